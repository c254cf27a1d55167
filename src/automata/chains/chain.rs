//! Finite Markov chains whose states emit letters.
//!
//! Whether something happens with probability 1 depends only on which steps are possible, so a
//! chain has no numbers: each state moves to each of its successors with the same probability.

use slimaut_symbolic::graph;

use crate::automata::algebra::Worklist;
use crate::automata::algebra::bisimulation::bisimulation;
use crate::automata::algebra::layered::{Layered, Move};
use crate::{Budget, Guard, Letter, Limit};

/// An infinite word: a prefix, and then a cycle for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    /// The letters that come once.
    pub prefix: Vec<Letter>,
    /// The letters that repeat; at least one.
    pub cycle: Vec<Letter>,
}

impl Lasso {
    /// The same word, with the shortest prefix and cycle.
    pub(crate) fn shortened(self) -> Self {
        let Self { mut prefix, mut cycle } = self;
        let repeats = |&period: &usize| cycle.chunks(period).all(|part| *part == cycle[..period]);
        cycle.truncate((1..cycle.len()).find(repeats).unwrap_or(cycle.len()));
        while prefix.pop_if(|letter| cycle.last() == Some(letter)).is_some() {
            cycle.rotate_right(1);
        }
        Self { prefix, cycle }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub(crate) letter: Letter,
    /// At least one.
    pub(crate) successors: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Chain(pub(crate) Vec<Node>);

impl Chain {
    /// The chain that emits this word and no other.
    pub(crate) fn lasso(Lasso { prefix, cycle }: Lasso) -> Self {
        let after = (1..prefix.len() + cycle.len()).chain([prefix.len()]);
        let letters = prefix.into_iter().chain(cycle).zip(after);
        Self(letters.map(|(letter, next)| Node { letter, successors: vec![next] }).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds the nodes of `other`, and gives the number that its node 0 gets.
    pub(crate) fn append(&mut self, other: &Self) -> usize {
        let offset = self.len();
        self.0.extend(other.0.iter().map(|node| node.renumbered(|next| offset + next)));
        offset
    }

    /// The part that `start` reaches, numbered breadth first.
    pub(crate) fn starting_at(&self, start: usize) -> Self {
        let order =
            graph::reachable(self.len(), [start], |node| self.0[node].successors.iter().copied());
        let mut number = vec![0; self.len()];
        order.iter().enumerate().for_each(|(new, &old)| number[old] = new);
        Self(order.into_iter().map(|old| self.0[old].renumbered(|next| number[next])).collect())
    }

    /// The chain from node 0 with its bisimilar nodes merged.
    pub(crate) fn merged(&self, budget: &Budget) -> Result<Self, Limit> {
        // A node's letter is the layer of its moves.
        let mut letters = Worklist::default();
        let moves = self.0.iter().map(|node| {
            let layer = letters.number(&node.letter) as u32;
            let step = |&next: &usize| Move { layer, target: next as u32, guard: Guard::TRUE };
            node.successors.iter().map(step).collect()
        });
        let quotient = bisimulation(&Layered { moves: moves.collect() }, budget)?;
        let nodes = quotient.system.moves.iter().map(|moves| Node {
            letter: letters[moves[0].layer as usize].clone(),
            successors: moves.iter().map(|step| step.target as usize).collect(),
        });
        Ok(Self(nodes.collect()).starting_at(quotient.class_of[0] as usize))
    }

    /// The chain in which `kept` stands in for `dropped`, with the successors of both if `pool`.
    pub(crate) fn fused(&self, kept: usize, dropped: usize, pool: bool) -> Self {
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
    pub(crate) fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let mut successors: Vec<usize> = self.successors.iter().map(|&next| number(next)).collect();
        successors.sort_unstable();
        successors.dedup();
        Self { letter: self.letter.clone(), successors }
    }
}
