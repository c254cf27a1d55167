//! The paths that an operator is about.

use std::sync::Arc;

use crate::automata::ltl::{FiniteTask, Formula};
use crate::{Automaton, Letter, PropId};

/// Which policy a probability is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Max,
    Min,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modality {
    Next,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,
}

/// A path formula that is one operator other than `X` on propositions, as an until or its negation.
#[derive(Clone, Debug)]
pub(crate) struct Until {
    pub modality: Modality,
    pub left: Option<PropId>,
    pub right: PropId,
    pub first: u32,
    pub last: Option<u32>,
}

impl Until {
    pub fn is_negated(&self) -> bool {
        !matches!(self.modality, Modality::Eventually | Modality::Until)
    }

    /// Whether the until's left operand holds, so that it may wait.
    pub fn may_wait(&self, letter: &Letter) -> bool {
        self.left.is_none_or(|left| match self.modality {
            Modality::Release => !letter.contains(left),
            Modality::WeakUntil => letter.contains(left) && !letter.contains(self.right),
            _ => letter.contains(left),
        })
    }

    /// Whether the until's right operand holds.
    pub fn is_goal(&self, letter: &Letter) -> bool {
        match (self.modality, self.left) {
            (Modality::WeakUntil, Some(left)) if letter.contains(left) => false,
            _ => letter.contains(self.right) != self.is_negated(),
        }
    }
}

/// The paths that count.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    Formula(Formula),
    Accepted(Arc<Automaton>),
    Rejected(Arc<Automaton>),
    Finite(Arc<FiniteTask>),
}

impl Goal {
    pub fn propositions(&self) -> &[String] {
        match self {
            Self::Formula(formula) => formula.propositions(),
            Self::Finite(task) => task.propositions(),
            Self::Accepted(automaton) | Self::Rejected(automaton) => automaton.propositions(),
        }
    }
}
