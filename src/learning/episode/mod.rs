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
//!
//! Under a [`Referee`] the agent makes the automaton's guesses, and a wrong one loses the episode.
//! Under a [`Scorer`] a [`Guesser`] makes them, and a wrong one only slips:
//!
//! ```
//! use slimaut::episode::{Event, Guesser, Tracker};
//! use slimaut::ltl::{self, Letters};
//! use slimaut::Budget;
//!
//! let budget = Budget::unlimited();
//! let automaton = ltl::translate(&"FG calm".parse()?, &budget)?;
//! let tracker = Tracker::new(&automaton, &Letters::all(), &budget)?;
//! let (calm, rough) = (tracker.letter(["calm"])?, tracker.letter(["rough"])?);
//! let guesser = Guesser::new(tracker.into(), &budget)?;
//! let (runs, event) = guesser.step(&guesser.start(&calm), &calm, 0, &calm);
//! assert_eq!(event, Event::Pays);
//! assert_eq!(guesser.step(&runs, &calm, 0, &rough).1, Event::Slips);
//! # Ok::<(), slimaut::Error>(())
//! ```
//!
//! A [`Shaping`] fits the rewards of either to a learner with a constant discount.

mod completeness;
mod following;
mod guessed;
mod guesser;
#[cfg(test)]
mod guessing_tests;
mod order;
mod payment;
mod policy;
mod referee;
#[cfg(test)]
mod reward_tests;
mod scorer;
mod shaping;
mod start;
#[cfg(test)]
mod tests;
mod tracker;

pub use following::{Event, Runs};
pub use guesser::Guesser;
pub use payment::{Ending, Phase, Transition};
pub use policy::Pick;
pub use referee::{Referee, Step};
pub use scorer::{Score, Scorer};
pub use shaping::Shaping;
pub use start::DrawnStart;
pub use tracker::{Outcome, Tracker};
