//! What [`check`](super::check) can find.

use std::fmt;

use super::options::Method;
use crate::automata::chains::witness::Witness;
use crate::{Automaton, Budget, Construction, Engine, Error, Limit};

/// An automaton that is known to be good for MDPs, and why.
#[derive(Clone, Debug)]
pub struct Gfm {
    automaton: Automaton,
    reason: String,
}

impl Gfm {
    /// The caller vouches for the automaton, for this reason.
    pub(crate) fn vouched(automaton: Automaton, reason: impl Into<String>) -> Self {
        Self { automaton, reason: reason.into() }
    }

    /// A construction on `automaton`, as [`crate::build`] lists it. It must be one that gives GFM
    /// automata.
    ///
    /// # Errors
    /// Any other construction, and those of [`crate::build`].
    pub fn construct(
        automaton: &Automaton,
        kind: Construction,
        budget: &Budget,
    ) -> Result<Self, Error> {
        if !kind.is_gfm() {
            return Err(Error::Invalid(format!(
                "the {kind} construction does not always give GFM automata"
            )));
        }
        Ok(Self::vouched(
            crate::build(automaton, kind, None, budget)?,
            format!("the {kind} construction"),
        ))
    }

    /// The automaton.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The automaton, without its guarantee.
    pub fn into_automaton(self) -> Automaton {
        self.automaton
    }

    /// Why it is GFM, for people.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

/// Whether an automaton is good for MDPs.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is.
    Gfm(Gfm),
    /// It is not, as this chain shows.
    NotGfm(Witness),
    /// No method reached a verdict.
    Unknown(Unknown),
}

impl Verdict {
    /// `gfm`, `not-gfm` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Gfm(_) => "gfm",
            Self::NotGfm(_) => "not-gfm",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// Why there is no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unknown {
    /// The methods that ran to their end.
    pub exhausted: Vec<Method>,
    /// The methods that did not.
    pub unfinished: Vec<Method>,
    /// The limit that stopped those.
    pub limit: Option<Limit>,
}

/// Which methods ended, and what stopped the others.
impl fmt::Display for Unknown {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { exhausted, unfinished, limit } = self;
        let list = |methods: &[Method]| {
            methods.iter().map(|method| method.name()).collect::<Vec<_>>().join(", ")
        };
        let mut parts = Vec::new();
        if !exhausted.is_empty() {
            parts.push(format!("no verdict by {}", list(exhausted)));
        }
        parts.extend(limit.as_ref().map(|limit| format!("{} stopped ({limit})", list(unfinished))));
        formatter.pad(&parts.join("; "))
    }
}

/// What [`check`](super::check) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The verdict.
    pub verdict: Verdict,
    /// The method that reached it.
    pub method: Option<Method>,
    /// The engine that ran that method; with no verdict, the one asked for.
    pub engine: Engine,
}
