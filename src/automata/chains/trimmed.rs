//! The form in which the methods take an automaton.

use std::ops::Deref;

use crate::automata::algebra::direct::Simulation;
use crate::automata::algebra::layered::Layered;
use crate::{Automaton, Budget, Limit, StateId};

/// An automaton with one initial state and merged edges, in which each state is reached and accepts
/// some word.
pub(crate) struct Trimmed(Automaton);

/// Their names play no part.
impl PartialEq for Trimmed {
    fn eq(&self, other: &Self) -> bool {
        self.initial() == other.initial()
            && self.states().map(|it| self.edges(it)).eq(other.states().map(|it| other.edges(it)))
    }
}

impl Trimmed {
    /// It accepts each chain with the same probability as `automaton`; `None` if that has no word.
    pub(crate) fn new(automaton: &Automaton, budget: &Budget) -> Result<Option<Self>, Limit> {
        let mut trimmed = automaton.trimmed();
        if trimmed.initial().len() > 1 {
            trimmed = trimmed.with_one_initial_state().trimmed();
        }
        trimmed.merge_edges(budget)?;
        Ok((trimmed.state_count() > 0).then_some(Self(trimmed)))
    }

    pub(crate) fn start(&self) -> StateId {
        self.initial()[0]
    }

    /// Its quotient by direct simulation, if that is smaller. The two simulate each other, so they
    /// accept each chain with the same probability.
    pub(crate) fn quotient(&self, budget: &Budget) -> Result<Option<Self>, Limit> {
        let simulation = Simulation::new(&Layered::new(self, true), budget)?;
        let quotient = Self::new(&simulation.quotient.automaton(self, budget)?, budget)?;
        let size = |automaton: &Self| (automaton.state_count(), automaton.edge_count());
        Ok(quotient.filter(|quotient| size(quotient) < size(self)))
    }
}

impl Deref for Trimmed {
    type Target = Automaton;

    fn deref(&self) -> &Automaton {
        &self.0
    }
}
