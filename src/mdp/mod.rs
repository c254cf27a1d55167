//! Model checking of Markov decision processes written in the PRISM language.
//!
//! ```
//! use slimaut::mdp::{Model, Property};
//! use slimaut::{Budget, Source, format};
//!
//! let budget = Budget::unlimited();
//! let coin = Source::new("coin", "dtmc module coin a : bool; [] true -> 0.5 : (a'=true) + 0.5 : (a'=false); endmodule");
//! let model = Model::parse(&coin, &[], &budget)?;
//!
//! // This automaton accepts every word, but only by guessing the next letter.
//! let guesser = format::parse_str(include_str!("../../data/examples/guess-next.hoa"))?;
//! assert_eq!(model.solve(&Property::new(&guesser, &budget)?, &budget)?.probability().value, 1.0);
//! assert_eq!(model.solve(&Property::as_given(&guesser), &budget)?.probability().value, 0.0);
//! # Ok::<(), slimaut::Error>(())
//! ```

mod model;
mod prism;
mod probability;
mod product;
mod progress;
mod property;
mod solution;
mod solver;
mod strategy;
mod transitions;

pub(crate) use model::Labelling;
pub use model::Model;
pub use prism::Program;
pub use probability::Probability;
pub use progress::{Observer, Stage};
pub(crate) use property::Stepper;
pub use property::{Choice, Property};
#[doc(hidden)]
pub use solution::check_precision;
pub use solution::{DEFAULT_PRECISION, Solution};
pub use strategy::Strategy;

use crate::{Automaton, Budget, Error, Source};

/// The best probability with which `automaton`, unchanged, accepts a run of the PRISM model in
/// `prism`.
#[doc(hidden)]
pub fn as_given_probability(
    prism: &str,
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Probability, Error> {
    let model = Model::parse(&Source::new("the model", prism), &[], budget)?;
    Ok(model.solve(&Property::as_given(automaton), budget)?.probability())
}
