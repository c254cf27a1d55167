//! How a query is answered, and what is wanted beside its result.

use crate::ltl::ExternalTranslator;
use crate::mdp::{DEFAULT_PRECISION, check_precision};
use crate::{Construction, Engine, Error};

/// How much of a model is listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Explore {
    /// Every reachable state.
    All,
    /// Stop where the property is decided.
    Needed,
}

/// Which automaton stands for a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever that is good for MDPs comes cheapest.
    #[default]
    Any,
    /// The smallest known to be good for MDPs.
    Best,
    /// This construction, on the fly. Some are not always good for MDPs.
    Construction(Construction),
    /// The automaton unchanged. Unless it is good for MDPs, the probability may be too low.
    AsGiven,
}

impl Method {
    /// Whether it always gives the true probability.
    pub fn is_gfm(self) -> bool {
        match self {
            Self::Construction(kind) => kind.is_gfm(),
            _ => self != Self::AsGiven,
        }
    }
}

/// The options of [`Checker::answer`](super::Checker::answer).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most that the bounds may differ, relative to the value.
    pub precision: f64,
    /// By default, `Needed` for a property in PRISM's language. For a plain one, or where a policy
    /// is wanted, it is `All`, and then `Needed` if that meets a limit.
    pub explore: Option<Explore>,
    /// How states are held. What is asked for by state is always found by listing them.
    pub engine: Engine,
    /// The automaton.
    pub method: Method,
    /// Another program to translate formulas.
    pub translator: Option<ExternalTranslator>,
    /// Whether [`Answer::by_state`](super::Answer::by_state) is wanted.
    pub every_state: bool,
    /// Whether [`Answer::strategy`](super::Answer::strategy) is wanted.
    pub policy: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            precision: DEFAULT_PRECISION,
            explore: None,
            engine: Engine::Auto,
            method: Method::Any,
            translator: None,
            every_state: false,
            policy: false,
        }
    }
}

impl Options {
    /// What they ask for that takes a list of the states, if anything.
    pub(super) fn need_for_list(&self) -> Option<&'static str> {
        match self {
            Self { policy: true, .. } => Some("a policy"),
            Self { every_state: true, .. } => Some("the value of each state"),
            Self { method: Method::AsGiven, .. } => Some("an automaton as given"),
            _ => None,
        }
    }

    /// Checks what does not depend on the query.
    ///
    /// # Errors
    /// If an option is out of range, or two of them conflict.
    pub fn check(&self) -> Result<(), Error> {
        check_precision(self.precision)?;
        let conflict = match self.explore {
            Some(Explore::Needed) if self.engine == Engine::Symbolic => {
                "the symbolic engine takes the whole model, not --explore needed"
            }
            Some(Explore::Needed) if self.every_state => {
                "the values of all states need the whole model, not --explore needed"
            }
            Some(Explore::Needed) if !self.method.is_gfm() => {
                "an automaton that may not be good for MDPs needs the whole model, not --explore \
                 needed"
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(conflict.to_owned()))
    }
}
