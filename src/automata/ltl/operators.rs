//! The operators of a formula, and how they are printed.

use std::fmt;

/// The last step that a bounded operator may name.
pub const MAX_STEPS: u32 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Next,
    Eventually,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
    Until,
    Release,
    WeakUntil,
    StrongRelease,
}

/// What "next" means in the last step of a finite trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Next {
    /// It fails
    Strong,
    /// It holds
    Weak,
}

impl Unary {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Not => "!",
            Self::Next => "X",
            Self::Eventually => "F",
            Self::Always => "G",
        }
    }
}

impl Binary {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::And => " & ",
            Self::Or => " | ",
            Self::Xor => " xor ",
            Self::Implies => " -> ",
            Self::Equivalent => " <-> ",
            Self::Until => " U ",
            Self::Release => " R ",
            Self::WeakUntil => " W ",
            Self::StrongRelease => " M ",
        }
    }

    pub(super) fn chains(self) -> bool {
        matches!(self, Self::And | Self::Or)
    }
}

/// Asks for its operand at some step, or at every step, from `first` to `last`. Now is step 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Steps {
    pub every: bool,
    pub first: u32,
    pub last: u32,
}

impl Steps {
    /// `X[step]`.
    pub fn at(step: u32) -> Self {
        Self { every: true, first: step, last: step }
    }
}

impl fmt::Display for Steps {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { every, first, last } = *self;
        match every {
            _ if first == last => write!(formatter, "X[{first}]"),
            true => write!(formatter, "G[{first}:{last}]"),
            false => write!(formatter, "F[{first}:{last}]"),
        }
    }
}
