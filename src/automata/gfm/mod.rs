//! Whether an automaton is good for MDPs: a proof, or a Markov chain that shows it is not.
//!
//! ```
//! use slimaut::gfm::{self, CheckOptions, Verdict};
//! use slimaut::{Budget, format};
//!
//! let automaton = format::parse_str(include_str!("../../../data/examples/guess-next.hoa"))?;
//! let check = gfm::check(&automaton, &CheckOptions::default(), &Budget::unlimited());
//! let Verdict::NotGfm(witness) = check.verdict else { panic!("it must guess the next letter") };
//! assert!(witness.to_prism().contains("dtmc"));
//! # Ok::<(), slimaut::Error>(())
//! ```
//!
//! [`Gfm::certificate`] writes a proof down, for [`crate::certificate::verify`].
//! docs/internals/deciding.md explains the methods, and docs/internals/proofs.md why they are
//! right. In their games, *she* is the spoiler and *he* the duplicator.

// `portfolio` runs the methods in turns. Fair simulation, AEC simulation and lookahead (`proofs`)
// can only prove. `refuter` is complete: it solves a safety game on the subset construction, and
// refines that with Markov chains which tell two states apart. Those come from `chains`, or
// from a parity game (`exact`); `nested` proves that there is none.

mod agenda;
mod certify;
mod exact;
mod history;
mod language;
mod lookahead;
mod nested;
mod options;
mod portfolio;
mod proofs;
mod refuter;
mod round;
mod safe_edges;
#[cfg(test)]
mod tests;
mod verdict;
mod waiting;

pub use certify::Certificate;
pub use language::{
    Difference, compare, compare_automata, compare_automata_on_named_letters,
    compare_on_named_letters,
};
pub use options::{CheckOptions, Method};
pub use portfolio::check;
#[doc(hidden)]
pub use round::steps_for;
pub use verdict::{Check, Gfm, Unknown, Verdict};

pub use crate::automata::chains::chain::Lasso;
pub use crate::automata::chains::witness::Witness;
