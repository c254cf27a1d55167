//! Finite Markov chains whose states emit letters.
//!
//! Whether something happens with probability 1 depends only on which steps are possible, so a
//! chain has no numbers: each state moves to each of its successors with the same probability.

use indexmap::IndexSet;
use slimaut_symbolic::graph;

use crate::{Budget, Letter, Limit};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub(super) letter: Letter,
    /// At least one.
    pub(super) successors: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Chain(pub(super) Vec<Node>);

impl Chain {
    /// The chain that emits `word` and then repeats it from place `cycle_start`.
    pub(super) fn lasso(word: Vec<Letter>, cycle_start: usize) -> Self {
        let after = (1..word.len()).chain([cycle_start]);
        Self(
            word.into_iter()
                .zip(after)
                .map(|(letter, next)| Node { letter, successors: vec![next] })
                .collect(),
        )
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds the nodes of `other`, and gives the number that its node 0 gets.
    pub(super) fn append(&mut self, other: &Self) -> usize {
        let offset = self.len();
        self.0.extend(other.0.iter().map(|node| node.renumbered(|next| offset + next)));
        offset
    }

    /// The part that `start` reaches, numbered breadth first.
    pub(super) fn starting_at(&self, start: usize) -> Self {
        let order =
            graph::reachable(self.len(), [start], |node| self.0[node].successors.iter().copied());
        let mut number = vec![0; self.len()];
        order.iter().enumerate().for_each(|(new, &old)| number[old] = new);
        Self(order.into_iter().map(|old| self.0[old].renumbered(|next| number[next])).collect())
    }

    /// The chain from node 0 with its bisimilar nodes merged.
    pub(super) fn merged(&self, budget: &Budget) -> Result<Self, Limit> {
        let (mut class, mut count) = (vec![0; self.len()], 1);
        loop {
            budget.spend(8 * self.len())?;
            let mut signatures = IndexSet::new();
            let signature = |(node, own): (&Node, &usize)| {
                signatures.insert_full((*own, node.renumbered(|next| class[next]))).0
            };
            let refined: Vec<usize> = self.0.iter().zip(&class).map(signature).collect();
            if signatures.len() == count {
                return Ok(
                    Self(signatures.into_iter().map(|(_, node)| node).collect()).starting_at(0)
                );
            }
            (class, count) = (refined, signatures.len());
        }
    }

    /// The chain in which `kept` stands in for `dropped`, with the successors of both if `pool`.
    pub(super) fn fused(&self, kept: usize, dropped: usize, pool: bool) -> Self {
        let mut chain = self.clone();
        if pool {
            chain.0[kept].successors.extend(&self.0[dropped].successors);
        }
        let redirect = |node: usize| if node == dropped { kept } else { node };
        Self(chain.0.iter().map(|node| node.renumbered(redirect)).collect())
            .starting_at(redirect(0))
    }
}

impl Node {
    pub(super) fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let mut successors: Vec<usize> = self.successors.iter().map(|&next| number(next)).collect();
        successors.sort_unstable();
        successors.dedup();
        Self { letter: self.letter.clone(), successors }
    }
}
