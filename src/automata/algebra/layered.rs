//! Automata as plain transition systems, in which acceptance is part of the alphabet.
//!
//! Layer 0 holds every edge, and each further layer the edges of one acceptance set. A simulation
//! of such a system is a direct simulation. With several sets it still shows language inclusion,
//! since the duplicator can serve them in turn.

use slimaut_symbolic::LetterSample;
use slimaut_symbolic::graph::{self, Adjacency};

use super::Worklist;
use super::edges::SharedGuards;
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Move {
    pub layer: u32,
    pub target: u32,
    pub guard: Guard,
}

pub(crate) struct Layered {
    pub moves: Vec<Vec<Move>>,
}

/// A system whose states are the classes of another.
pub(crate) struct Quotient {
    pub class_of: Vec<u32>,
    pub system: Layered,
}

impl Layered {
    /// The edges of `automaton`, with the accepting ones in layer 1 if `with_acceptance`.
    pub(crate) fn new(automaton: &Automaton, with_acceptance: bool) -> Self {
        let in_layer = |layer| {
            move |edge: &Edge| Move {
                layer,
                target: edge.target.index() as u32,
                guard: edge.guard.clone(),
            }
        };
        let moves_of = |state| {
            let edges = automaton.edges(state);
            let accepting = edges.iter().filter(|edge| with_acceptance && edge.accepting);
            let mut moves = Vec::with_capacity(edges.len() + accepting.clone().count());
            moves.extend(edges.iter().map(in_layer(0)));
            moves.extend(accepting.map(in_layer(1)));
            moves
        };
        Self { moves: automaton.states().map(moves_of).collect() }
    }

    pub(crate) fn reversed(&self) -> Self {
        let mut moves = vec![Vec::new(); self.moves.len()];
        for (source, leaving) in self.moves.iter().enumerate() {
            for step in leaving {
                moves[step.target as usize].push(Move { target: source as u32, ..step.clone() });
            }
        }
        Self { moves }
    }

    /// The states of each SCC, the bottom ones first, and the SCC of each state.
    pub(super) fn components(&self) -> (Adjacency, Vec<u32>) {
        let targets = |state: usize| self.moves[state].iter().map(|step| step.target as usize);
        let of = graph::components(self.moves.len(), targets).of;
        (Adjacency::predecessors(of.len(), |state| std::iter::once(of[state] as usize)), of)
    }

    /// Whether each guard is one word.
    pub(crate) fn has_few_letters(&self) -> bool {
        self.moves.iter().flatten().all(|step| step.guard.word().is_some())
    }

    /// Its distinct guards, and the number of that of each move in turn.
    pub(super) fn guards(&self) -> (Vec<&Guard>, Vec<u32>) {
        let mut distinct = Worklist::default();
        let numbers = self.moves.iter().flatten().map(|it| distinct.number(&it.guard) as u32);
        let numbers = numbers.collect();
        (distinct.keys().copied().collect(), numbers)
    }

    /// The system on a sample of its letters, where each guard is one word. Fewer letters only
    /// help the duplicator, so its simulations contain those of the whole.
    pub(crate) fn sampled(&self, budget: &Budget) -> Result<Self, Limit> {
        let (guards, numbers) = self.guards();
        let sample = LetterSample::within(&guards);
        let words = guards.iter().map(|guard| sample.renumbered(guard, budget));
        let (words, mut numbers) = (words.collect::<Result<Vec<_>, _>>()?, numbers.into_iter());
        let on_sample = |moves: &Vec<Move>| {
            let moves = moves.iter().zip(&mut numbers);
            let moves =
                moves.map(|(step, own)| Move { guard: words[own as usize].clone(), ..*step });
            moves.filter(|step| !step.guard.is_false()).collect()
        };
        Ok(Self { moves: self.moves.iter().map(on_sample).collect() })
    }

    /// The moves of `state` into classes, sorted and one for each layer and class.
    pub(crate) fn signature(
        &self,
        state: usize,
        class_of: &[u32],
        budget: &Budget,
    ) -> Result<Vec<Move>, Limit> {
        budget.spend(4 + self.moves[state].len())?;
        let mut moves: Vec<Move> = self.moves[state]
            .iter()
            .map(|step| Move { target: class_of[step.target as usize], ..step.clone() })
            .collect();
        moves.sort_unstable_by_key(|step| (step.layer, step.target));
        let mut outcome = Ok(());
        moves.dedup_by(|step, last| {
            let is_parallel = (last.layer, last.target) == (step.layer, step.target);
            if is_parallel && outcome.is_ok() {
                outcome = last.guard.or_within(&step.guard, budget).map(|both| last.guard = both);
            }
            is_parallel
        });
        outcome.map(|()| moves)
    }
}

impl Quotient {
    /// The system on these classes, whose members must have the same signature.
    pub(crate) fn of_classes(
        system: &Layered,
        class_of: Vec<u32>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut member = vec![0; class_of.iter().max().map_or(0, |&last| last as usize + 1)];
        class_of.iter().enumerate().for_each(|(state, &class)| member[class as usize] = state);
        let moves = member.into_iter().map(|state| system.signature(state, &class_of, budget));
        Ok(Self { system: Layered { moves: moves.collect::<Result<_, _>>()? }, class_of })
    }

    /// The automaton on the classes of the states of `original`, read from layers 0 and 1.
    pub(crate) fn automaton(
        &self,
        original: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let (mut automaton, mut guards) = (original.blank_copy(), SharedGuards::default());
        for (class, moves) in self.system.moves.iter().enumerate() {
            let edge = |step: &Move| Edge {
                guard: step.guard.clone(),
                target: StateId::new(step.target as usize),
                accepting: step.layer == 1,
            };
            let mut edges = Vec::with_capacity(moves.len());
            edges.extend(moves.iter().filter(|step| step.layer < 2).map(edge));
            Edge::merge(&mut edges, budget)?;
            edges.iter_mut().for_each(|edge| guards.share(&mut edge.guard));
            automaton.set_edges(StateId::new(class), edges);
        }
        for state in original.initial() {
            automaton.add_initial(StateId::new(self.class_of[state.index()] as usize));
        }
        Ok(automaton)
    }
}
