//! Which pairs of states accept a common word: emptiness of the product, for all its states at
//! once.

use rustc_hash::FxHashMap;

use crate::automata::algebra::Worklist;
use crate::automata::algebra::pairs::{PairGraph, Step};
use crate::automata::game::{Pair, Players};
use crate::{Budget, Limit};

#[derive(Default)]
pub(crate) struct CommonWords(FxHashMap<Pair, bool>);

impl CommonWords {
    /// The pair must lie below a root that has been explored.
    pub(crate) fn holds(&self, pair: Pair) -> bool {
        self.0[&pair]
    }

    /// Decides all pairs that `roots` reach.
    pub(crate) fn explore(
        &mut self,
        players: &mut Players,
        roots: impl IntoIterator<Item = Pair>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let roots = roots.into_iter().filter(|root| !self.0.contains_key(root));
        let graph = PairGraph::explore(roots.collect::<Worklist<_>>(), |pair, pairs, steps| {
            let before = steps.len();
            let mut add = |target, accepting| {
                steps.push(Step { target: pairs.number(target) as u32, accepting, label: () });
            };
            if let Some(&overlaps) = self.0.get(&pair) {
                // A loop stands for all that is known to lie below.
                add(pair, [overlaps; 2]);
            } else {
                for step in players.moves(pair, budget)? {
                    for &(answer, accepting) in players.duplicator.answers(step.choice) {
                        add((step.target, answer), [step.accepting, accepting]);
                    }
                }
            }
            budget.spend(4 + 3 * (steps.len() - before))
        })?;
        self.0.extend(graph.overlaps());
        Ok(())
    }
}
