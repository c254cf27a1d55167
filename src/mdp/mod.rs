//! Model checking of Markov decision processes.
//!
//! A [`Checker`] answers properties in PRISM's language, plain formulas and automata:
//!
//! ```
//! use slimaut::mdp::{Checker, Options, Value};
//! use slimaut::{Budget, Source};
//!
//! let budget = Budget::unlimited();
//! let checker = Checker::read("data/cases/ferry.nm", None, &[], &budget)?;
//! let query = checker.query(&Source::new("property", "P>=0.75 [ F pier=2 ]"), &budget)?;
//! assert_eq!(checker.answer(&query, &Options::default(), &budget)?.result(), Value::Truth(true));
//! # Ok::<(), slimaut::Error>(())
//! ```
//!
//! Below it, a [`Model`] solves one [`Property`], which is an automaton:
//!
//! ```
//! use slimaut::mdp::{Model, Property};
//! use slimaut::{Budget, Source, format};
//!
//! let budget = Budget::unlimited();
//! let model = Model::parse(&Source::read("data/models/coin.prism")?, &[], &budget)?;
//!
//! // This automaton accepts every word, but only by guessing the next letter.
//! let guesser = format::parse_str(include_str!("../../data/examples/guess-next.hoa"))?;
//! assert_eq!(model.solve(&Property::new(&guesser, &budget)?, &budget)?.probability().value, 1.0);
//! assert_eq!(model.solve(&Property::as_given(&guesser), &budget)?.probability().value, 0.0);
//! # Ok::<(), slimaut::Error>(())
//! ```

mod check;
mod explicit;
mod explore;
mod followed;
mod fraction;
mod horizon;
mod induced;
mod labelling;
mod model;
mod needed;
mod prism;
mod probability;
mod product;
mod progress;
mod property;
mod size;
mod solution;
mod solver;
mod space;
mod strategy;
mod symbolic;
mod transitions;

pub use check::{Answer, Checker, Explore, Method, Options, Value};
pub use explicit::ModelBuilder;
pub use followed::{InducedChain, Move};
pub(crate) use labelling::Labelling;
pub use model::Model;
pub use prism::{Estimate, Program, PropertyFile, Query};
pub use probability::Probability;
pub use progress::{Observer, Stage};
pub(crate) use property::Stepper;
pub use property::{Choice, Property};
pub use size::Size;
#[doc(hidden)]
pub use solution::check_precision;
pub use solution::{DEFAULT_PRECISION, Solution};
pub use space::{StateLetters, StateSpace};
pub use strategy::{Decision, Strategy};

use crate::{Automaton, Budget, Error, Source};

/// The best probability with which `automaton`, unchanged, accepts a run of the PRISM model in
/// `prism`.
///
/// # Errors
/// As [`Model::parse`] and [`Model::solve`].
#[doc(hidden)]
pub fn as_given_probability(
    prism: &str,
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Probability, Error> {
    let model = Model::parse(&Source::new("the model", prism), &[], budget)?;
    Ok(model.solve(&Property::as_given(automaton), budget)?.probability())
}
