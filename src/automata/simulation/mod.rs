//! Simulation games that look only where they must, and tell how they were won.
//!
//! ```
//! use slimaut::simulation::{self, Method, Options};
//! use slimaut::{Budget, Construction, format};
//!
//! let guesser = format::parse_str(include_str!("../../../data/examples/guess-next.hoa"))?;
//! let options = Options::default().with_spoiler_kind(Some(Construction::Slim));
//! let played = simulation::play(&guesser, &guesser, options, &Budget::unlimited())?;
//! assert_eq!((played.simulates, played.method), (false, Method::Part));
//! assert!(played.witness.is_some_and(|chain| chain.to_prism().contains("dtmc")));
//! # Ok::<(), slimaut::Error>(())
//! ```
//!
//! *She* is the spoiler, and *he* the duplicator. docs/internals/algorithms.md explains the methods,
//! and docs/internals/proofs.md why they are right.

// `search` gives turns to three of them. She wins on a part of her moves (`parts`). He wins in an
// `abstraction` that gives her more, whose sets of positions are `regions`: `clauses` on the
// explicit engine, and `diagrams` on the symbolic one. What those leave open is the whole game's.

mod abstraction;
mod clauses;
mod diagrams;
mod opponents;
mod parts;
mod product;
mod regions;
mod rules;
mod search;
mod simulates;
#[cfg(test)]
mod tests;

pub(crate) use opponents::Opponents;
pub(crate) use parts::Parts;
pub use rules::Game;
pub use search::Method;
pub(crate) use search::{Search, race};
pub use simulates::{Options, Played, Simulation, play, simulates};
