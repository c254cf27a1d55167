//! The breakpoint construction (Miyano and Hayashi) on sets that are closed under simulation.
//!
//! Giving each edge also the targets that its own target simulates changes no language, and makes
//! sets with the same best members equal. The paper's theorems apply to that automaton as to any.

use fixedbitset::{Block, FixedBitSet};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::effort;
use crate::automata::algebra::residual::unions_by_letter;
use crate::automata::algebra::{Relation, Worklist, direct_simulation};
use crate::automata::construction::explicit::rules::breakpoint_rule;
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

pub(super) struct ClosedBreakpoints<'a> {
    original: &'a Automaton,
    /// Relates each state to those that it simulates.
    below: Relation,
    /// Relates each state to those that simulate it and that it does not simulate.
    better: Relation,
    /// The states `[S, S']` met so far.
    pairs: Worklist<[FixedBitSet; 2]>,
}

impl<'a> ClosedBreakpoints<'a> {
    pub(super) fn new(original: &'a Automaton, budget: &Budget) -> Result<Self, Limit> {
        let order =
            budget.attempt(effort::SIMULATION, |budget| direct_simulation(original, budget))?;
        let mut better =
            order.map_or_else(|| Relation::identity(original.state_count(), budget), Ok)?;
        let below = better.transposed(budget)?;
        better
            .rows
            .iter_mut()
            .zip(&below.rows)
            .for_each(|(above, below)| above.difference_with(below));
        Ok(Self { original, below, better, pairs: Worklist::default() })
    }

    /// `states` and all that they simulate.
    pub(super) fn closure(&self, states: impl IntoIterator<Item = usize>) -> FixedBitSet {
        let mut closure = FixedBitSet::with_capacity(self.original.state_count());
        states.into_iter().for_each(|state| closure.union_with(&self.below.rows[state]));
        closure
    }

    /// The state `(set, ∅)`.
    pub(super) fn start(&mut self, set: FixedBitSet) -> StateId {
        let nothing = FixedBitSet::with_capacity(set.len());
        self.pairs.state([set, nothing])
    }

    /// The `S` of a state.
    pub(super) fn tracked(&self, state: StateId) -> &FixedBitSet {
        &self.pairs[state.index()][0]
    }

    /// All that the states met so far reach by `δ_B`, and by `γ_{2,1}` if `promotes`; none is
    /// initial.
    pub(super) fn explore(
        &mut self,
        promotes: bool,
        most: usize,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let states = self.original.state_count();
        // What an edge into a state adds to `(R, R')`, laid end to end: to `R` alone, and to both.
        let words = states.div_ceil(Block::BITS as usize);
        let effect = |below: &FixedBitSet, halves: usize| {
            let blocks = (0..halves).flat_map(|_| below.as_slice()[..words].iter().copied());
            FixedBitSet::with_capacity_and_blocks(2 * words * Block::BITS as usize, blocks)
        };
        budget.spend(states * (1 + states / 64))?;
        let effects: Vec<[FixedBitSet; 2]> =
            self.below.rows.iter().map(|below| [effect(below, 1), effect(below, 2)]).collect();
        let mut automaton = self.original.blank_copy();
        while let Some((source, pair)) = self.pairs.pop() {
            if self.pairs.len() > most {
                return Err(Limit::Size(format!("more than {most} states")));
            }
            let letters = self.letters_by_target(&pair, budget)?;
            let letters = letters.into_iter().map(|((target, seen), guard)| {
                (guard, &effects[target.index()][usize::from(seen)])
            });
            let mut edges = Vec::new();
            for (guard, image) in unions_by_letter(letters.collect(), budget)? {
                budget.spend(12 + words)?;
                let [all, seen] = &[0, words].map(|start| {
                    let blocks = image.as_slice()[start..][..words].iter().copied();
                    FixedBitSet::with_capacity_and_blocks(states, blocks)
                });
                let promoted = || (promotes && !seen.is_clear()).then_some(seen);
                breakpoint_rule([all, seen], all == seen, promoted, |first, second| {
                    let target = match second {
                        Some(second) => self.pairs.state([first.clone(), second.clone()]),
                        None => self.start(first.clone()),
                    };
                    edges.push(Edge { guard: guard.clone(), target, accepting: second.is_none() });
                });
            }
            Edge::merge(&mut edges, budget)?;
            automaton.set_edges(StateId::new(source), edges);
        }
        Ok(automaton)
    }

    /// The letters that lead from a state to each target, and whether past an accepting edge.
    fn letters_by_target(
        &self,
        pair: &[FixedBitSet; 2],
        budget: &Budget,
    ) -> Result<IndexMap<(StateId, bool), Guard, FxBuildHasher>, Limit> {
        let mut letters_into = IndexMap::default();
        for (set, seen) in pair.iter().zip([false, true]) {
            for state in set.ones().filter(|&state| self.better.rows[state].is_disjoint(set)) {
                let edges = self.original.edges(StateId::new(state));
                budget.spend(1 + edges.len())?;
                for edge in edges {
                    let letters = letters_into
                        .entry((edge.target, seen || edge.accepting))
                        .or_insert(Guard::FALSE);
                    *letters = edge.guard.or_within(letters, budget)?;
                }
            }
        }
        Ok(letters_into)
    }
}

/// The slim automaton if `promotes`, which is GFM and has the language of `original`. Otherwise the
/// breakpoint automaton, which is deterministic and may accept less.
pub(super) fn from_the_start(
    original: &Automaton,
    promotes: bool,
    most: usize,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let mut breakpoints = ClosedBreakpoints::new(original, budget)?;
    let start = breakpoints
        .start(breakpoints.closure(original.initial().iter().map(|state| state.index())));
    let mut automaton = breakpoints.explore(promotes, most, budget)?;
    automaton.add_initial(start);
    Ok(automaton)
}
