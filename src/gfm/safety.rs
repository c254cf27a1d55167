//! The safety game on pairs `(S,q)`, where `S` comes from the subset construction.
//!
//! The spoiler picks letters and the duplicator picks edges. He loses in the sink, and where some
//! `p` in `S` is separated from `q`. The game is explored breadth first, as far as it is needed.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::Side;

use super::separators::Separators;
use crate::engine::explicit::unfolding::Unfolding;
use crate::game::{Choice, Choices, Move};
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// A pair `(S,q)`, by its number. The initial one is 0.
pub(super) type Position = usize;

/// The spoiler's letters that lead to one subset and leave the duplicator one choice.
type Reply = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Open,
    /// He loses here and now.
    Lost,
    /// He loses after this reply, whatever he answers.
    Forced(Reply),
}

pub(super) struct Safety {
    subsets: Unfolding,
    subset_edges: Vec<Option<Rc<[Edge]>>>,
    duplicator: Choices,
    positions: IndexSet<(StateId, StateId), FxBuildHasher>,
    standing: Vec<Standing>,
    /// The moves of the positions that have been explored, which are the first ones.
    moves: Vec<Vec<(Guard, Reply)>>,
    replies: IndexSet<(StateId, Choice), FxBuildHasher>,
    answers: Vec<Vec<Position>>,
    /// For each reply, the positions that can play it, and its answers that are still open.
    askers: Vec<(Vec<Position>, usize)>,
    /// For each position, the replies that it answers.
    answered: Vec<Vec<Reply>>,
}

impl Safety {
    pub(super) fn new(automaton: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        let duplicator = Choices::new(automaton);
        Ok(Self {
            subsets: Unfolding::subsets(automaton, budget)?,
            subset_edges: Vec::new(),
            positions: IndexSet::from_iter([(
                StateId::new(Unfolding::INITIAL),
                duplicator.initial(),
            )]),
            duplicator,
            standing: vec![Standing::Open],
            moves: Vec::new(),
            replies: IndexSet::default(),
            answers: Vec::new(),
            askers: Vec::new(),
            answered: vec![Vec::new()],
        })
    }

    pub(super) fn standing(&self, position: Position) -> Standing {
        self.standing[position]
    }

    pub(super) fn is_explored(&self) -> bool {
        self.moves.len() == self.positions.len()
    }

    /// `S`, and `q` unless it is the sink.
    pub(super) fn states(
        &self,
        position: Position,
    ) -> (impl Iterator<Item = StateId>, Option<StateId>) {
        let (subset, state) = self.positions[position];
        (
            self.subsets.members(subset, Side::First),
            Some(state).filter(|&state| state != self.duplicator.sink()),
        )
    }

    /// The spoiler's letters, each with the positions that can follow; `None` if not yet explored.
    pub(super) fn moves(
        &self,
        position: Position,
    ) -> Option<impl Iterator<Item = (&Guard, Reply, &[Position])>> {
        Some(
            self.moves
                .get(position)?
                .iter()
                .map(|(letters, reply)| (letters, *reply, &self.answers[*reply][..])),
        )
    }

    fn is_lost(&self, position: Position, separators: &Separators) -> bool {
        let (mut members, state) = self.states(position);
        state.is_none_or(|q| members.any(|p| separators.separates(p, q)))
    }

    /// Explores until the duplicator loses the initial position, or nothing is left. A limit leaves
    /// the game in order, to be explored further.
    pub(super) fn explore(
        &mut self,
        separators: &Separators,
        budget: &Budget,
    ) -> Result<(), Limit> {
        while !self.is_explored() && self.standing[0] == Standing::Open {
            let position = self.moves.len();
            let open = self.standing[position] == Standing::Open;
            let letters = if open { self.letters(position, budget)? } else { Vec::new() };
            let moves: Vec<_> = letters
                .into_iter()
                .map(|step| (step.letters, self.reply((step.target, step.choice), separators)))
                .collect();
            moves.iter().for_each(|&(_, reply)| self.askers[reply].0.push(position));
            let winning =
                moves.iter().map(|&(_, reply)| reply).find(|&reply| self.askers[reply].1 == 0);
            self.moves.push(moves);
            if let Some(reply) = winning {
                self.standing[position] = Standing::Forced(reply);
                self.propagate(vec![position]);
            }
        }
        Ok(())
    }

    fn letters(&mut self, position: Position, budget: &Budget) -> Result<Vec<Move>, Limit> {
        let (subset, state) = self.positions[position];
        self.subset_edges.resize(self.subsets.len(), None);
        let edges = match &self.subset_edges[subset.index()] {
            Some(edges) => edges.clone(),
            None => self.subset_edges[subset.index()]
                .insert(self.subsets.edges(subset, budget)?.into())
                .clone(),
        };
        let moves = self.duplicator.split(state, &edges, budget)?;
        budget.spend(8 + 6 * moves.len())?;
        Ok(moves)
    }

    fn reply(&mut self, (subset, choice): (StateId, Choice), separators: &Separators) -> Reply {
        let (reply, is_new) = self.replies.insert_full((subset, choice));
        if is_new {
            let answers: Vec<_> = self
                .duplicator
                .answers(choice)
                .iter()
                .map(|&(state, _)| self.positions.insert_full((subset, state)).0)
                .collect();
            for position in self.standing.len()..self.positions.len() {
                self.standing.push(if self.is_lost(position, separators) {
                    Standing::Lost
                } else {
                    Standing::Open
                });
                self.answered.push(Vec::new());
            }
            answers.iter().for_each(|&position| self.answered[position].push(reply));
            self.askers.push((
                Vec::new(),
                answers
                    .iter()
                    .filter(|&&position| self.standing[position] == Standing::Open)
                    .count(),
            ));
            self.answers.push(answers);
        }
        reply
    }

    /// Solves the explored part afresh, which gives the spoiler her shortest strategy there.
    pub(super) fn solve(&mut self, separators: &Separators, budget: &Budget) -> Result<(), Limit> {
        budget.spend(2 * self.positions.len() + self.replies.len())?;
        let lost: Vec<Position> = (0..self.positions.len())
            .filter(|&position| self.is_lost(position, separators))
            .collect();
        self.standing.fill(Standing::Open);
        lost.iter().for_each(|&position| self.standing[position] = Standing::Lost);
        self.askers
            .iter_mut()
            .zip(&self.answers)
            .for_each(|((_, open), answers)| *open = answers.len());
        self.propagate(lost);
        Ok(())
    }

    /// The spoiler's attractor to positions that he has just lost.
    fn propagate(&mut self, mut lost: Vec<Position>) {
        let mut next = 0;
        while let Some(&position) = lost.get(next) {
            next += 1;
            for &reply in &self.answered[position] {
                let (askers, open) = &mut self.askers[reply];
                *open -= 1;
                for &asker in askers.iter().filter(|_| *open == 0) {
                    if self.standing[asker] == Standing::Open {
                        self.standing[asker] = Standing::Forced(reply);
                        lost.push(asker);
                    }
                }
            }
        }
    }
}
