//! Walks that build rewritten terms: from a formula as written, by negation, and by replacement.

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::formula::{Binary, Formula, LtlNode, Unary};
use super::rewrite::Rewriter;
use super::terms::{Shape, Side, Term, Wait};
use crate::{Guard, Limit};

impl Rewriter<'_> {
    pub(super) fn normal_form(
        &mut self,
        formula: &Formula,
        alphabet: &mut Alphabet,
    ) -> Result<Term, Limit> {
        // An operand is a junction that is still open, so that a long chain is rewritten once.
        let mut operands: Vec<(Side, Vec<Term>)> = Vec::new();
        for node in &formula.nodes {
            let mut pop = || operands.pop().expect("operands come before their operator");
            let term = match *node {
                LtlNode::Constant(value) => {
                    if value {
                        Term::TRUE
                    } else {
                        Term::FALSE
                    }
                }
                LtlNode::Proposition(id) => {
                    self.terms.add(Shape::Letters(alphabet.encode(&Guard::proposition(id))?))
                }
                LtlNode::Steps(_) => {
                    return Err(Limit::Internal("a bound was not unrolled".into()));
                }
                LtlNode::Unary(operator) => {
                    let inner = self.close(pop())?;
                    match operator {
                        Unary::Not => self.negation(inner)?,
                        Unary::Next => self.next(inner),
                        Unary::Eventually => self.refuelled().eventually(Side::Or, inner)?,
                        Unary::Always => self.refuelled().eventually(Side::And, inner)?,
                    }
                }
                LtlNode::Binary(operator, _) if operator.chains() => {
                    let side = if operator == Binary::Or { Side::Or } else { Side::And };
                    let mut items = |operand: (Side, Vec<Term>)| {
                        if operand.0 == side {
                            Ok(operand.1)
                        } else {
                            self.close(operand).map(|term| vec![term])
                        }
                    };
                    let mut both = [items(pop())?, items(pop())?];
                    both.sort_by_key(Vec::len);
                    let [shorter, mut longer] = both;
                    longer.extend(shorter);
                    operands.push((side, longer));
                    continue;
                }
                LtlNode::Binary(operator, _) => {
                    let (right, left) = (self.close(pop())?, self.close(pop())?);
                    self.binary(operator, left, right)?
                }
            };
            operands.push((Side::And, vec![term]));
        }
        self.close(operands.swap_remove(0))
    }

    fn close(&mut self, (side, items): (Side, Vec<Term>)) -> Result<Term, Limit> {
        if let [only] = items[..] { Ok(only) } else { self.refuelled().join(side, items) }
    }

    fn binary(&mut self, operator: Binary, left: Term, right: Term) -> Result<Term, Limit> {
        let wait = |side, lax| Wait { side, lax, left, right };
        match operator {
            Binary::And => self.refuelled().join(Side::And, [left, right]),
            Binary::Or => self.refuelled().join(Side::Or, [left, right]),
            Binary::Implies => {
                let unless = self.negation(left)?;
                self.binary(Binary::Or, unless, right)
            }
            Binary::Xor => {
                let other = self.negation(right)?;
                self.binary(Binary::Equivalent, left, other)
            }
            Binary::Equivalent => {
                let (not_left, not_right) = (self.negation(left)?, self.negation(right)?);
                let both = self.binary(Binary::And, left, right)?;
                let neither = self.binary(Binary::And, not_left, not_right)?;
                let same = self.binary(Binary::Or, both, neither)?;
                // Written as a disjunction too, the negation has exclusive cases.
                let only_left = self.binary(Binary::And, left, not_right)?;
                let only_right = self.binary(Binary::And, not_left, right)?;
                let different = self.binary(Binary::Or, only_left, only_right)?;
                self.record_negations(same, different);
                Ok(same)
            }
            Binary::Until => self.refuelled().wait(wait(Side::Or, false)),
            Binary::WeakUntil => self.refuelled().wait(wait(Side::Or, true)),
            Binary::Release => self.refuelled().wait(wait(Side::And, false)),
            Binary::StrongRelease => self.refuelled().wait(wait(Side::And, true)),
        }
    }

    pub(super) fn negation(&mut self, root: Term) -> Result<Term, Limit> {
        for term in
            self.terms.bottom_up(root, |term| self.negations.contains_key(&term), Shape::operands)
        {
            let negated = match self.terms.shape(term).clone() {
                Shape::Letters(guard) => {
                    self.terms.add(Shape::Letters(Guard::TRUE.minus_within(&guard, self.budget)?))
                }
                Shape::Next(inner) => self.next(self.negations[&inner]),
                Shape::Join(side, items) => {
                    let items = items.iter().map(|item| self.negations[item]).collect();
                    self.close((side.dual(), items))?
                }
                Shape::Wait(wait) => {
                    let (left, right) = (self.negations[&wait.left], self.negations[&wait.right]);
                    self.refuelled().wait(Wait {
                        side: wait.side.dual(),
                        lax: wait.lax,
                        left,
                        right,
                    })?
                }
            };
            self.record_negations(term, negated);
        }
        Ok(self.negations[&root])
    }

    /// Builds `root` anew from the bottom up, with `change` applied to each term.
    pub(super) fn rebuild(
        &mut self,
        root: Term,
        mut change: impl FnMut(&mut Self, Term) -> Result<Term, Limit>,
    ) -> Result<Term, Limit> {
        let mut rebuilt = FxHashMap::<Term, Term>::default();
        for term in self.terms.bottom_up(root, |_| false, Shape::operands) {
            self.budget.spend(2)?;
            let same = self.on_new_operands(term, &rebuilt)?;
            rebuilt.insert(term, change(self, same)?);
        }
        Ok(rebuilt[&root])
    }

    /// [`Self::rebuild`] where `simplify` keeps the meaning. A term and its negation are simplified
    /// once, and stay known as negations. `with_negation` includes the terms that only that of `root` has.
    pub(super) fn simplified(
        &mut self,
        root: Term,
        with_negation: bool,
        mut simplify: impl FnMut(&mut Self, Term) -> Result<Term, Limit>,
    ) -> Result<Term, Limit> {
        let mut terms = self.terms.bottom_up(root, |_| false, Shape::operands);
        if with_negation {
            let negation = self.negation(root)?;
            terms.extend(self.terms.bottom_up(negation, |_| false, Shape::operands));
            terms.sort_unstable();
            terms.dedup();
        }
        let is_disjunction =
            |this: &Self, term| matches!(this.terms.shape(term), Shape::Join(Side::Or, _));
        let mut simplified = FxHashMap::<Term, Term>::default();
        for term in terms {
            self.budget.spend(2)?;
            let twin = self.negations.get(&term).and_then(|it| simplified.get(it)).copied();
            let own = match twin {
                // The negation of `a <-> b` is better written as it was than by duality.
                Some(twin) if !(is_disjunction(self, term) && is_disjunction(self, twin)) => {
                    self.negation(twin)?
                }
                _ => {
                    let same = self.on_new_operands(term, &simplified)?;
                    simplify(self, same)?
                }
            };
            match twin {
                Some(twin) if is_disjunction(self, own) && is_disjunction(self, twin) => {
                    self.negations.extend([(own, twin), (twin, own)]);
                }
                Some(twin) => self.record_negations(own, twin),
                None => {}
            }
            simplified.insert(term, own);
        }
        Ok(simplified[&root])
    }

    /// `term` with each operand replaced. It is not rewritten again if none changes.
    fn on_new_operands(&mut self, term: Term, new: &FxHashMap<Term, Term>) -> Result<Term, Limit> {
        let shape = self.terms.shape(term).clone();
        let is_unchanged = shape.operands().iter().all(|operand| new[operand] == *operand);
        if is_unchanged { Ok(term) } else { self.refuelled().with_operands(shape, new) }
    }

    /// The term of `shape` with each operand replaced.
    pub(super) fn with_operands(
        &mut self,
        shape: Shape,
        new: &FxHashMap<Term, Term>,
    ) -> Result<Term, Limit> {
        match shape {
            Shape::Letters(_) => Ok(self.terms.add(shape)),
            Shape::Next(inner) => Ok(self.next(new[&inner])),
            Shape::Join(side, items) => self.join(side, items.iter().map(|item| new[item])),
            Shape::Wait(wait) => {
                self.wait(Wait { left: new[&wait.left], right: new[&wait.right], ..wait })
            }
        }
    }

    fn record_negations(&mut self, a: Term, b: Term) {
        self.negations.entry(a).or_insert(b);
        self.negations.entry(b).or_insert(a);
    }
}
