//! Why an automaton is GFM.

use std::fmt;

use crate::gfm::Method;

#[derive(Clone, Copy)]
pub(super) struct Reason {
    pub origin: Origin,
    /// Whether states were merged or choices dropped by trial.
    pub shrunk: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Deterministic,
    Checked(Method),
    Restarts,
    LimitDeterministic,
    Slim,
    Combination,
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = match self.origin {
            Origin::Deterministic if !self.shrunk => return formatter.write_str("deterministic"),
            Origin::Deterministic => "a deterministic automaton",
            Origin::Checked(method) => &format!("an automaton proved by {method}"),
            Origin::Restarts => "an automaton that can restart after any wrong guess",
            Origin::LimitDeterministic => {
                "a limit-deterministic automaton that jumps to recurrent breakpoints"
            }
            Origin::Slim => "a slim automaton",
            Origin::Combination => "a product of GFM automata for the parts of the formula",
        };
        let how = if self.shrunk {
            "equivalent to, and proved to simulate,"
        } else {
            "reduced by simulation from"
        };
        write!(formatter, "{how} {source}")
    }
}
