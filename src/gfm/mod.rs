//! Whether an automaton is good for MDPs: a proof, or a Markov chain that shows it is not.
//!
//! ```
//! use slimaut::gfm::{self, CheckOptions, Verdict};
//! use slimaut::{Budget, format};
//!
//! let automaton = format::parse_str(include_str!("../../data/examples/guess-next.hoa"))?;
//! let Verdict::NotGfm(witness) = gfm::check(&automaton, &CheckOptions::default(), &Budget::unlimited()).verdict else {
//!     panic!("it must guess the next letter");
//! };
//! assert!(witness.to_prism().contains("dtmc"));
//! # Ok::<(), slimaut::Error>(())
//! ```

mod almost_sure;
mod chain;
mod exact;
mod history;
mod lookahead;
mod overlap;
mod portfolio;
mod refuter;
mod safety;
mod sampler;
mod separators;
mod witness;

use std::fmt;

pub use portfolio::check;
pub use witness::Witness;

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

/// A way to reach a verdict. All but [`Method::Witness`] prove that an automaton is GFM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// It is deterministic, once trimmed.
    Det,
    /// It wins the classic simulation game against a construction on itself.
    Sim0,
    /// It wins when the spoiler must claim an accepting edge.
    Sim1,
    /// It wins when the duplicator may also update that edge.
    Sim2,
    /// It can head for an accepting edge on every accepted word, and lose nothing if the word
    /// turns.
    Lookahead,
    /// A complete game, which rules out every Markov chain or finds a witness.
    Exact,
    /// A Markov chain shows that it is not GFM.
    Witness,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Det,
        Self::Sim0,
        Self::Sim1,
        Self::Sim2,
        Self::Lookahead,
        Self::Exact,
        Self::Witness,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Det => "det",
            Self::Sim0 => "sim0",
            Self::Sim1 => "sim1",
            Self::Sim2 => "sim2",
            Self::Lookahead => "lookahead",
            Self::Exact => "exact",
            Self::Witness => "witness",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// How [`check`] goes about it. The default uses every method.
#[derive(Clone, Debug)]
pub struct CheckOptions {
    methods: Vec<Method>,
    spoiler: Construction,
    engine: Engine,
    seed: u64,
    effort: Option<f64>,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            methods: Method::ALL.to_vec(),
            spoiler: Construction::SldbaSingle,
            engine: Engine::Auto,
            seed: 0,
            effort: Some(1.0),
        }
    }
}

impl CheckOptions {
    /// Uses these methods alone, still the cheapest first.
    pub fn with_methods(self, methods: &[Method]) -> Self {
        Self { methods: methods.to_vec(), ..self }
    }

    /// Plays the games against this construction, which must keep the language.
    pub fn with_spoiler(self, spoiler: Construction) -> Result<Self, Error> {
        if !spoiler.keeps_language() {
            return Err(Error::Invalid(format!(
                "a win against the {spoiler} construction proves nothing, as it may lose words"
            )));
        }
        Ok(Self { spoiler, ..self })
    }

    /// Solves the simulation games with this engine. The other methods are explicit.
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Seeds the search for a witness.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Gives up after this multiple of the usual work; with `None`, only when the budget ends.
    pub fn with_effort(self, effort: Option<f64>) -> Self {
        Self { effort, ..self }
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

/// What [`check`] found.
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
