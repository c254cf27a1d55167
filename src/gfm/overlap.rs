//! Which pairs of states accept a common word.

use rustc_hash::FxHashMap;
use slimaut_symbolic::graph;

use crate::game::{Pair, Pairs, Players};
use crate::{Budget, Limit};

#[derive(Default)]
pub(super) struct Overlap(FxHashMap<Pair, bool>);

impl Overlap {
    /// The pair must lie below a root that has been explored.
    pub(super) fn holds(&self, pair: Pair) -> bool {
        self.0[&pair]
    }

    /// Decides all pairs that `root` reaches.
    pub(super) fn explore(
        &mut self,
        players: &mut Players,
        root: Pair,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut pairs = Pairs::from_iter([root]);
        // Each edge with whether it is accepting for the spoiler, and for the duplicator.
        let mut edges: Vec<Vec<(usize, [bool; 2])>> = Vec::new();
        while let Some(&pair) = pairs.get_index(edges.len()) {
            let mut own = Vec::new();
            match self.0.get(&pair) {
                Some(&overlaps) => own.push((edges.len(), [overlaps; 2])),
                None => {
                    for step in players.moves(pair, budget)? {
                        let answers = players.duplicator.answers(step.choice).iter();
                        own.extend(answers.map(|&(answer, accepting)| {
                            (
                                pairs.insert_full((step.target, answer)).0,
                                [step.accepting, accepting],
                            )
                        }));
                    }
                }
            }
            budget.spend(4 + 3 * own.len())?;
            edges.push(own);
        }
        let components =
            graph::components(edges.len(), |node| edges[node].iter().map(|&(target, _)| target));
        let mut accepts = vec![[false; 2]; components.count];
        for (node, own) in edges.iter().enumerate() {
            for &(_, accepting) in
                own.iter().filter(|&&(target, _)| components.of[target] == components.of[node])
            {
                let seen = &mut accepts[components.of[node] as usize];
                *seen = [seen[0] || accepting[0], seen[1] || accepting[1]];
            }
        }
        let is_shared = |node: usize| accepts[components.of[node] as usize] == [true; 2];
        let live = graph::reaches_marked_cycle(edges.len(), |node| {
            edges[node].iter().map(move |&(target, _)| (target, is_shared(target)))
        });
        self.0.extend(pairs.into_iter().zip(live));
        Ok(())
    }
}
