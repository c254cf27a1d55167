//! Replaces terms by simpler ones that no rule suggests: sample words propose, and the tableau
//! proves.

use super::rewrite::Rewriter;
use super::samples::Samples;
use super::terms::{Shape, Side, Term};
use crate::Limit;

/// The most terms that a formula may have for this to be tried.
const MOST_TERMS: usize = 300;
/// From this many on, the search for vacuous parts takes less than it saves the tableau.
const MANY_TERMS: usize = 48;
/// The steps granted to one proof, and to all.
const PROOF_EFFORT: u64 = 40_000;
const TOTAL_EFFORT: u64 = 500_000;

impl Rewriter<'_> {
    pub(super) fn simplest_equivalent(
        &mut self,
        root: Term,
        propositions: usize,
    ) -> Result<Term, Limit> {
        let size = self.terms.bottom_up(root, |_| false, Shape::operands).len();
        if size <= 3 || size.max(propositions) > MOST_TERMS {
            return Ok(root);
        }
        let mut samples = Samples::new(propositions);
        let is_large = size >= MANY_TERMS;
        let root = if is_large { self.without_vacuous_parts(root, &mut samples)? } else { root };
        let end = self.budget.spent() + TOTAL_EFFORT;
        self.simplified(root, is_large, |rewriter, mut term| {
            term = rewriter.without_equal_goals(term, &mut samples, end)?;
            'simpler: while rewriter.budget.spent() < end {
                for simpler in rewriter.simpler_terms(term)? {
                    if simpler != term
                        && samples.agree(rewriter.terms, term, simpler)
                        && rewriter.proves(term, simpler)?
                        && rewriter.proves(simpler, term)?
                    {
                        term = simpler;
                        continue 'simpler;
                    }
                }
                break;
            }
            Ok(term)
        })
    }

    /// Under `GF`, drops each disjunct that recurs only if an earlier one does, as `!a & Xa` after
    /// `a & X!a`. No proof starts once `end` steps are spent.
    fn without_equal_goals(
        &mut self,
        term: Term,
        samples: &mut Samples,
        end: u64,
    ) -> Result<Term, Limit> {
        let under = |side, term| self.terms.under(side, term);
        let Some(goal) = under(Side::And, term).and_then(|inner| under(Side::Or, inner)) else {
            return Ok(term);
        };
        let goals = self.terms.items(Side::Or, goal);
        let mut kept: Vec<(Term, Term)> = Vec::new();
        'goals: for &goal in &goals {
            let recurs = self.refuelled().stably(Side::And, goal)?;
            for &(_, earlier) in &kept {
                if self.budget.spent() < end
                    && samples.agree(self.terms, recurs, earlier)
                    && self.proves(recurs, earlier)?
                {
                    continue 'goals;
                }
            }
            kept.push((goal, recurs));
        }
        if kept.len() == goals.len() {
            return Ok(term);
        }
        let goal = self.refuelled().join(Side::Or, kept.into_iter().map(|(goal, _)| goal))?;
        self.refuelled().stably(Side::And, goal)
    }

    /// Terms with fewer operators or a constant operand, the simplest first.
    fn simpler_terms(&mut self, term: Term) -> Result<Vec<Term>, Limit> {
        let mut simpler = vec![Term::FALSE, Term::TRUE];
        simpler.extend(self.terms.bottom_up(term, |_| false, Shape::operands));
        self.budget.spend(4 * simpler.len())?;
        match self.terms.shape(term).clone() {
            Shape::Letters(_) => simpler.clear(),
            Shape::Join(side, items) if items.len() > 2 => {
                for dropped in &items {
                    simpler.push(
                        self.refuelled()
                            .join(side, items.iter().copied().filter(|item| item != dropped))?,
                    );
                }
            }
            Shape::Wait(wait) if wait.left != wait.side.top() => {
                simpler.push(self.refuelled().eventually(wait.side, wait.right)?);
                simpler.push(self.refuelled().eventually(wait.side.dual(), wait.left)?);
                simpler.push(self.refuelled().join(wait.side, [wait.left, wait.right])?);
            }
            // Under `F`, a disjunct may be needless although it is not implied.
            Shape::Wait(wait) => {
                for side in [Side::Or, Side::And] {
                    let items = self.terms.items(side, wait.right);
                    for dropped in items.iter().filter(|_| items.len() > 1) {
                        let rest = self
                            .refuelled()
                            .join(side, items.iter().copied().filter(|item| item != dropped))?;
                        simpler.push(self.refuelled().eventually(wait.side, rest)?);
                    }
                }
            }
            _ => {}
        }
        Ok(simpler)
    }

    /// Whether a short tableau shows that `a` implies `b`.
    fn proves(&mut self, a: Term, b: Term) -> Result<bool, Limit> {
        let not_b = self.negation(b)?;
        Ok(self.contradict([a, not_b], PROOF_EFFORT)? == Some(true))
    }
}
