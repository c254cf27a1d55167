//! Build, check and use good-for-MDPs (GFM) Büchi automata: those whose product with any Markov
//! decision process gives the true probability of their language.
//!
//! ```
//! use slimaut::gfm::{self, CheckOptions};
//! use slimaut::{Budget, Construction, format};
//!
//! let budget = Budget::unlimited();
//! let guesser = format::parse_str(include_str!("../data/examples/guess-next.hoa"))?;
//! assert_eq!(gfm::check(&guesser, &CheckOptions::default(), &budget).verdict.name(), "not-gfm");
//!
//! let slim = slimaut::build(&guesser, Construction::Slim, None, &budget)?;
//! assert_eq!(gfm::check(&slim, &CheckOptions::default(), &budget).verdict.name(), "gfm");
//! print!("{}", format::to_hoa(&slim, &[], &budget)?);
//! # Ok::<(), slimaut::Error>(())
//! ```
//!
//! | job | call |
//! | --- | --- |
//! | Read and write automata | [`mod@format`] |
//! | Decide GFM-ness | [`gfm::check`] |
//! | Write and check a proof of that | [`gfm::Gfm::certificate`], [`certificate::verify`] |
//! | A small GFM automaton | [`best`] |
//! | One construction: listed, counted, or on the fly | [`build`], [`reach`], [`LazyAutomaton`] |
//! | Simulation | [`simulates`], [`simulation`], [`reduce`] |
//! | Formulas | [`ltl`] |
//! | Solve an MDP, or learn a policy | [`mdp`], [`learn`] |
//! | Reward your own learner, and evaluate its policy | [`episode`] |
//!
//! Every call that can take long is given a [`Budget`], and stops with a [`Limit`] when that ends.
//! The library prints nothing. It tells its stages to the [`log`] crate, at the level `Info`.

// The command line sees the library as any other program does.
#[cfg(feature = "cli")]
extern crate self as slimaut;

mod automata;
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(rustdoc::invalid_html_tags, reason = "its comments are the text of --help")]
pub mod cli;
mod learning;
pub mod mdp;
mod models;
#[cfg(test)]
mod testing;

pub use automata::construction::{
    Exploration, LazyAutomaton, Progress, Query, Reachability, build, explore, reach,
};
pub use automata::simulation::{Game, Simulation, simulates};
pub use automata::{best, certificate, formats as format, generate, gfm, ltl, reduce, simulation};
pub use base::engine::Engine;
pub use base::text::{Error, InputError, Source};
#[doc(hidden)]
pub use base::{events, text::files};
pub use learning::{episode, tabular as learn};
pub use num_bigint::BigUint;
pub use slimaut_symbolic::directed::Exclusion;
pub use slimaut_symbolic::{
    Automaton, Budget, Construction, Cube, Edge, Extent, Guard, Letter, Limit, MAX_PROPOSITIONS,
    PropId, StateId,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
