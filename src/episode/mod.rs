//! A listed automaton beside someone else's learner: its choices in a fixed order, the rewards of
//! an episode, and the exact worth of the policy that was learned.
//!
//! ```
//! use slimaut::episode::Tracker;
//! use slimaut::ltl::Letters;
//! use slimaut::{Budget, best};
//!
//! let budget = Budget::unlimited();
//! let found = best::for_formula(&"F goal".parse()?, best::Options::default(), &budget)?;
//! let tracker = Tracker::new(found.automaton(), &Letters::all(), &budget)?;
//! let goal = tracker.letter(["goal"])?;
//! assert!(tracker.choices(tracker.initial(), &goal).all(|choice| tracker.is_won(choice.target)));
//! # Ok::<(), slimaut::Error>(())
//! ```

mod order;
mod policy;
mod referee;
#[cfg(test)]
mod tests;
mod tracker;

pub use policy::Pick;
pub use referee::{Ending, Outcome, Referee, Step, Transition};
pub use tracker::Tracker;
