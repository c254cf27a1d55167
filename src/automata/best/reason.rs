//! Why an automaton is GFM.

use std::fmt;

use crate::automata::gfm::Method;

#[derive(Clone, Copy)]
pub(super) struct Reason {
    pub origin: Origin,
    /// Whether states were merged or choices dropped by trial.
    pub shrunk: bool,
    /// What became of the wish for a forgiving automaton, if there was one.
    pub forgiveness: Option<Forgiveness>,
}

impl From<Origin> for Reason {
    fn from(origin: Origin) -> Self {
        Self { origin, shrunk: false, forgiveness: None }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Forgiveness {
    /// No guess can lose a word.
    NothingToForgive,
    SecondChances,
    NoneFound,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Deterministic,
    Checked(Method),
    Restarts,
    LimitDeterministic,
    SecondPart,
    Slim,
    Combination,
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Deterministic => "a deterministic automaton",
            Self::Checked(method) => return write!(formatter, "an automaton proved by {method}"),
            Self::Restarts => "an automaton that can restart after any wrong guess",
            Self::LimitDeterministic => {
                "a limit-deterministic automaton that jumps to recurrent breakpoints"
            }
            Self::SecondPart => "a GFM automaton that jumps to its own breakpoints",
            Self::Slim => "a slim automaton",
            Self::Combination => "a product of GFM automata for the parts of the formula",
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = Self { forgiveness: None, ..*self };
        match self.forgiveness {
            None => self.describe_origin(formatter),
            Some(Forgiveness::NothingToForgive) => write!(formatter, "{plain}; forgiving as it is"),
            Some(Forgiveness::SecondChances) => {
                write!(
                    formatter,
                    "forgiving: it adds second chances, and no word, to an automaton {plain}"
                )
            }
            Some(Forgiveness::NoneFound) => {
                write!(
                    formatter,
                    "{plain}; no way of forgiving a guess was found that adds no word"
                )
            }
        }
    }
}

impl Reason {
    /// Whether a choice may lead to a state that lacks words which another choice keeps.
    pub(super) fn may_lose_words(self) -> bool {
        self.shrunk || !matches!(self.origin, Origin::Deterministic | Origin::Restarts)
    }

    fn describe_origin(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.origin == Origin::Deterministic && !self.shrunk {
            return formatter.write_str("deterministic");
        }
        let how = if self.shrunk {
            "equivalent to, and proved to simulate,"
        } else {
            "reduced by simulation from"
        };
        write!(formatter, "{how} {}", self.origin)
    }
}
