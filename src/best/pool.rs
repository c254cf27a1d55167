//! The best automata found so far, all GFM and for the same language.

use super::language::Language;
use super::reason::{Origin, Reason};
use super::shrink::Shrinker;
use super::{EFFORT, REDUCER};
use crate::automata::edges::with_marks_on_cycles;
use crate::reduce::Reducer;
use crate::{Automaton, Budget, Limit};

/// How many candidates are kept, to be shrunk in the end.
const FINALISTS: usize = 2;

pub(super) struct Candidate {
    pub automaton: Automaton,
    pub reason: Reason,
}

pub(super) struct Pool<'a> {
    complement: Option<&'a Automaton>,
    reducer: Reducer,
    budget: &'a Budget,
    /// The best first, each with its rank.
    candidates: Vec<([usize; 3], Candidate)>,
    /// No GFM automaton has fewer states, as it needs one for each residual.
    pub fewest_states: usize,
}

impl<'a> Pool<'a> {
    pub(super) fn new(
        language: &'a Language,
        max_branching: Option<usize>,
        budget: &'a Budget,
    ) -> Self {
        let (complement, reducer) =
            (language.complement.as_ref(), Reducer { max_branching, ..REDUCER });
        Self { complement, reducer, budget, candidates: Vec::new(), fewest_states: 1 }
    }

    /// The states of the best candidate.
    pub(super) fn states(&self) -> Option<usize> {
        self.candidates.first().map(|(_, best)| best.automaton.state_count())
    }

    pub(super) fn is_minimal(&self) -> bool {
        self.states().is_some_and(|states| states <= self.fewest_states)
    }

    pub(super) fn allows(&self, automaton: &Automaton) -> Result<bool, Limit> {
        self.reducer.allows(automaton, self.budget)
    }

    /// Reduces a GFM automaton for the language, and keeps it if it is among the best.
    pub(super) fn offer(
        &mut self,
        automaton: Option<Automaton>,
        origin: Origin,
    ) -> Result<(), Limit> {
        let (Some(automaton), budget) = (automaton, self.budget) else { return Ok(()) };
        let mut reducer = self.reducer;
        if origin == Origin::Deterministic {
            reducer.max_branching = Some(1);
        }
        let mut automaton = reducer.forward(&automaton, budget)?;
        if let Some(complement) =
            self.complement.filter(|_| automaton.state_count() > self.fewest_states)
        {
            automaton = reducer.with_complement(automaton, complement, budget)?;
        }
        self.add(Candidate { automaton, reason: Reason { origin, shrunk: false } })
    }

    fn add(&mut self, candidate: Candidate) -> Result<(), Limit> {
        let automaton = &candidate.automaton;
        let exceeds = |most| automaton.branches_more_than(most, self.budget).map(usize::from);
        let rank = [automaton.state_count(), exceeds(1)? + exceeds(2)?, automaton.edge_count()];
        if let Err(place) = self.candidates.binary_search_by_key(&rank, |(rank, _)| *rank)
            && self.allows(automaton)?
        {
            self.candidates.insert(place, (rank, candidate));
            self.candidates.truncate(FINALISTS);
        }
        Ok(())
    }

    /// The smallest candidate after shrinking, with one initial state. There must be one.
    pub(super) fn into_best(mut self) -> Result<Candidate, Limit> {
        let (budget, reducer, fewest_states) = (self.budget, self.reducer, self.fewest_states);
        let shrinker =
            self.complement.map(|complement| Shrinker { complement, reducer, fewest_states });
        if let Some(shrinker) = &shrinker {
            for ([before, ..], mut candidate) in std::mem::take(&mut self.candidates) {
                if !self.is_minimal() && self.states().is_none_or(|best| before <= 4 + 2 * best) {
                    budget.attempt(EFFORT, |budget| {
                        shrinker.shrink(&mut candidate.automaton, budget)
                    })?;
                    candidate.reason.shrunk = candidate.automaton.state_count() < before;
                    self.add(candidate)?;
                }
            }
        }
        let Candidate { mut automaton, mut reason } = self.candidates.swap_remove(0).1;
        if let Some(shrinker) = &shrinker {
            let before = automaton.clone();
            budget.attempt(EFFORT / 4, |budget| shrinker.thin(&mut automaton, budget))?;
            reason.shrunk |= automaton != before;
        }
        let automaton = with_marks_on_cycles(&automaton.trimmed()).with_one_initial_state();
        if !automaton.branches_more_than(1, budget)? {
            reason = Reason { origin: Origin::Deterministic, shrunk: false };
        }
        Ok(Candidate { automaton, reason })
    }
}
