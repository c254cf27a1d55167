//! The smallest automaton that we can vouch for.
//!
//! ```
//! use slimaut::{Budget, best};
//!
//! let found = best::for_formula(&"FG a | GF b".parse()?, best::Options::default(), &Budget::unlimited())?;
//! assert_eq!(found.automaton().state_count(), 2);
//! println!("{}", found.reason());
//! # Ok::<(), slimaut::Error>(())
//! ```

mod breakpoint;
mod complement;
mod jumps;
mod language;
mod pool;
mod reason;
mod recurrent;
mod restart;
mod search;
mod shrink;

use self::pool::Candidate;
use crate::gfm::Gfm;
use crate::ltl::{Formula, Translator};
use crate::reduce::REDUCER;
use crate::{Automaton, Budget, Error};

/// The steps granted to a piece of optional work.
const EFFORT: u64 = 4_000_000;

/// What the automaton must keep to.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most successors that a state may have on one letter; at least 2.
    pub max_branching: Option<usize>,
    /// The search gives up, with a size limit, once it is unlikely to end with so few states.
    pub max_states: Option<usize>,
}

impl Options {
    fn validate(self) -> Result<(), Error> {
        let cause = "the branching must be at least 2, as not every language has a deterministic Büchi automaton";
        if self.max_branching.is_some_and(|most| most < 2) {
            Err(Error::Invalid(cause.into()))
        } else {
            Ok(())
        }
    }
}

/// A small GFM automaton for the words that satisfy `formula`, over its propositions and with
/// one initial state.
///
/// Optional work is bounded by steps and not by time, so the result is the same on every machine.
pub fn for_formula(formula: &Formula, options: Options, budget: &Budget) -> Result<Gfm, Error> {
    options.validate()?;
    if let Some(counting) = formula.with_counters(crate::ltl::TRANSLATOR_BOUND, budget)? {
        return for_automaton(&counting, options, budget);
    }
    let (mut translator, root) = Translator::new(formula, budget)?;
    Ok(vouch_for(search::for_term(&mut translator, root, 0, options, budget)?))
}

/// A small GFM automaton with the language, propositions and name of `automaton`, and one initial
/// state.
pub fn for_automaton(
    automaton: &Automaton,
    options: Options,
    budget: &Budget,
) -> Result<Gfm, Error> {
    options.validate()?;
    automaton.validate()?;
    Ok(vouch_for(search::for_automaton(automaton, options, budget)?))
}

fn vouch_for(Candidate { automaton, reason }: Candidate) -> Gfm {
    Gfm::vouched(automaton, reason.to_string())
}
