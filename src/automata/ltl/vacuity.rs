//! Drops the parts of a large term that do not bear on it, which are called *vacuous*.
//!
//! A *mutation* replaces a subterm by a constant, or `F a` or `G a` by `a`. Its values on the sample
//! words are carried upwards until some term hides the change. In negation normal form that term can
//! only get weaker, or only stronger, so one tableau proves that it stays the same.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::rewrite::Rewriter;
use super::samples::{SampleValues, Samples};
use super::terms::{Shape, Side, Term, Terms};
use crate::Limit;

/// The most terms in one that is tried. A proof about a larger one seldom ends.
const MOST_TERMS: usize = 60;
/// The steps granted to one proof, and to all.
const PROOF_EFFORT: u64 = 40_000;
const TOTAL_EFFORT: u64 = 1_000_000;
/// A term is given up after this many proofs that did not end.
const PATIENCE: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mutation {
    old: Term,
    new: Term,
    weakens: bool,
}

/// The mutations in a term that no operand of it hides.
struct Mutants {
    /// Those that change its values, in order.
    visible: Vec<(Mutation, SampleValues)>,
    hidden: Vec<Mutation>,
}

impl Rewriter<'_> {
    pub(super) fn without_vacuous_parts(
        &mut self,
        root: Term,
        samples: &mut Samples,
    ) -> Result<Term, Limit> {
        let (mut mutants, end) = (FxHashMap::default(), self.budget.spent() + TOTAL_EFFORT);
        let size = |terms: &Terms, term| terms.bottom_up(term, |_| false, Shape::operands).len();
        let found = self.simplified(root, true, |this, mut term| {
            'simpler: while size(this.terms, term) <= MOST_TERMS {
                let mut patience = PATIENCE;
                for Mutation { old, new, weakens } in this.hidden(term, samples, &mut mutants)? {
                    if patience == 0 || this.budget.spent() > end {
                        break;
                    }
                    let mutant = this.substitute(term, old, new)?;
                    if size(this.terms, mutant) >= size(this.terms, term) {
                        continue;
                    }
                    let negations = [this.negation(term)?, this.negation(mutant)?];
                    let difference =
                        if weakens { [mutant, negations[0]] } else { [term, negations[1]] };
                    match this.contradict(difference, PROOF_EFFORT)? {
                        Some(true) => {
                            term = mutant;
                            continue 'simpler;
                        }
                        Some(false) => {}
                        None => patience -= 1,
                    }
                }
                break;
            }
            Ok(term)
        })?;
        let [before, after] = [root, found].map(|term| size(self.terms, term));
        log::info!("dropping vacuous parts: from {before} subformulas to {after}");
        Ok(found)
    }

    /// The mutations that `root` is the first to hide and that have not been given out, those of
    /// large subterms first.
    fn hidden(
        &self,
        root: Term,
        samples: &mut Samples,
        mutants: &mut FxHashMap<Term, Mutants>,
    ) -> Result<Vec<Mutation>, Limit> {
        for term in self.terms.bottom_up(root, |term| mutants.contains_key(&term), Shape::operands)
        {
            let (shape, values) = (self.terms.shape(term), samples.values(self.terms, term));
            let below = shape.operands().into_iter().flat_map(|operand| &mutants[&operand].visible);
            let mut mutations: Vec<Mutation> = below.map(|visible| visible.0).collect();
            self.budget.spend(8 * mutations.len())?;
            mutations.sort_unstable();
            mutations.dedup();
            let mut all = Vec::new();
            for mutation in mutations {
                let changed = |operand: Term| {
                    let visible = &mutants[&operand].visible;
                    Some(&visible[visible.binary_search_by_key(&mutation, |it| it.0).ok()?].1)
                };
                all.push((mutation, samples.evaluate(shape, changed)));
            }
            let inner = |side| Some((self.terms.under(side, term)?, side == Side::And));
            let own = [
                Some((Term::FALSE, false)),
                Some((Term::TRUE, true)),
                inner(Side::Or),
                inner(Side::And),
            ];
            for (new, weakens) in own.into_iter().flatten().filter(|_| term > Term::TRUE) {
                all.push((Mutation { old: term, new, weakens }, samples.values(self.terms, new)));
            }
            let hidden = all.extract_if(.., |mutant| mutant.1 == values).map(|it| it.0).collect();
            mutants.insert(term, Mutants { visible: all, hidden });
        }
        let mut hidden =
            mutants.get_mut(&root).map(|it| std::mem::take(&mut it.hidden)).unwrap_or_default();
        hidden.sort_by_key(|mutation| Reverse(mutation.old));
        Ok(hidden)
    }
}
