//! The best automaton found so far, of several that are GFM and have the same language.

use super::effort;
use super::language::Language;
use super::reason::{Origin, Reason};
use super::shape::Shape;
use super::shrink::Shrinker;
use crate::automata::algebra::edges::with_marks_on_cycles;
use crate::automata::reduce::size_text;
use crate::{Automaton, Budget, Limit};

pub(super) struct GfmCandidate {
    pub automaton: Automaton,
    pub reason: Reason,
}

impl GfmCandidate {
    pub(super) fn deterministic(automaton: Automaton) -> Self {
        Self { automaton: automaton.with_one_initial_state(), reason: Origin::Deterministic.into() }
    }
}

/// The less the better, in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    states: usize,
    has_choices: bool,
    has_over_two_choices: bool,
    edges: usize,
}

pub(super) struct Pool<'a> {
    complement: Option<&'a Automaton>,
    pub shape: Shape,
    budget: &'a Budget,
    best: Option<(Rank, GfmCandidate)>,
    /// No GFM automaton with one initial state has fewer states, as it needs one for each residual.
    pub fewest_states: usize,
}

impl<'a> Pool<'a> {
    pub(super) fn new(language: &'a Language, shape: Shape, budget: &'a Budget) -> Self {
        let complement = language.complement.as_ref();
        Self { complement, shape, budget, best: None, fewest_states: 1 }
    }

    /// The states of the best candidate.
    pub(super) fn states(&self) -> Option<usize> {
        self.best.as_ref().map(|(_, best)| best.automaton.state_count())
    }

    pub(super) fn is_minimal(&self) -> bool {
        self.states().is_some_and(|states| states <= self.fewest_states)
    }

    /// The most states of a construction that is worth reducing.
    pub(super) fn largest_rival(&self) -> usize {
        self.states().map_or(usize::MAX, |best| best + best / 2 + effort::RIVAL_SLACK)
    }

    /// `steps` for an attempt at a smaller candidate, or more if there is much to gain.
    pub(super) fn worth(&self, steps: u64) -> u64 {
        let is_far = self.states().is_some_and(|best| best > 2 * self.fewest_states);
        if is_far && self.complement.is_some() { steps * effort::FAR_FROM_MINIMAL } else { steps }
    }

    pub(super) fn allows(&self, automaton: &Automaton) -> Result<bool, Limit> {
        self.shape.allows(automaton, self.budget)
    }

    /// Reduces a GFM automaton for the language, and keeps it if it is the best.
    pub(super) fn offer(
        &mut self,
        automaton: Option<Automaton>,
        origin: Origin,
    ) -> Result<(), Limit> {
        let automaton = automaton.filter(|rival| rival.state_count() <= self.largest_rival());
        let (Some(automaton), budget) = (automaton, self.budget) else { return Ok(()) };
        let shape = if origin == Origin::Deterministic { Shape::DETERMINISTIC } else { self.shape };
        if !shape.allows_marks(&automaton, budget)? {
            return Ok(());
        }
        let mut automaton = shape.reduced(&automaton, budget)?;
        if let Some(complement) =
            self.complement.filter(|_| automaton.state_count() > self.fewest_states)
        {
            automaton = shape.with_complement(automaton, complement, budget)?;
        }
        log::info!("candidate: {origin}, reduced to {}", size_text(&automaton));
        self.add(GfmCandidate { automaton, reason: origin.into() })
    }

    fn add(&mut self, candidate: GfmCandidate) -> Result<(), Limit> {
        let automaton = &candidate.automaton;
        let rank = Rank {
            states: automaton.state_count(),
            has_choices: automaton.branches_more_than(1, self.budget)?,
            has_over_two_choices: automaton.branches_more_than(2, self.budget)?,
            edges: automaton.edge_count(),
        };
        if self.best.as_ref().is_none_or(|(best, _)| rank < *best) && self.allows(automaton)? {
            self.best = Some((rank, candidate));
        }
        Ok(())
    }

    /// The smallest candidate after shrinking, with one initial state. There must be one.
    pub(super) fn into_best(mut self) -> Result<GfmCandidate, Limit> {
        let (budget, shape, fewest_states) = (self.budget, self.shape, self.fewest_states);
        let merges = self.worth(effort::MERGES);
        let (_, GfmCandidate { mut automaton, mut reason }) =
            self.best.take().expect("the search has a candidate");
        if let Some(complement) = self.complement {
            let (shrinker, before) =
                (Shrinker { complement, shape, fewest_states }, automaton.clone());
            let pairs = automaton.state_count() * complement.state_count();
            if pairs as u64 * effort::MERGES_PER_PAIR <= merges {
                budget.attempt(merges, |budget| shrinker.shrink(&mut automaton, budget))?;
            }
            budget.attempt(effort::THINNING, |budget| shrinker.thin(&mut automaton, budget))?;
            reason.shrunk = automaton != before;
        }
        let automaton = with_marks_on_cycles(&automaton.trimmed()).with_one_initial_state();
        if !automaton.branches_more_than(1, budget)? {
            reason = Origin::Deterministic.into();
        }
        let why = match automaton.state_count() <= fewest_states {
            true => "it is minimal, with one state for each residual",
            false => "it has the fewest states, and then the fewest choices and edges",
        };
        log::info!("chose {}, with {}: {why}", reason.origin, size_text(&automaton));
        Ok(GfmCandidate { automaton, reason })
    }
}
