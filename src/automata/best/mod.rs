//! The smallest automaton that we can vouch for.
//!
//! ```
//! use slimaut::{Budget, best};
//!
//! let (formula, options) = ("FG a | GF b".parse()?, best::Options::default());
//! let found = best::for_formula(&formula, options, &Budget::unlimited())?;
//! assert_eq!(found.automaton().state_count(), 2);
//! println!("{}", found.reason());
//! # Ok::<(), slimaut::Error>(())
//! ```

mod breakpoint;
mod complement;
mod effort;
mod epsilon;
mod forgiving;
mod jumps;
mod language;
mod monitor;
mod pool;
mod reason;
mod recurrent;
mod restart;
mod route;
mod search;
mod shape;
mod sharing;
mod shrink;

use self::pool::GfmCandidate;
use crate::automata::formats::{Dialect, Form};
use crate::automata::gfm::Gfm;
use crate::automata::ltl::{FiniteTask, Formula, Letters};
use crate::{Automaton, Budget, Construction, Error};

/// What the automaton must keep to.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most successors that a state may have on one letter; at least 2.
    pub max_branching: Option<usize>,
    /// The search gives up, with a size limit, once it is unlikely to end with so few states.
    pub max_states: Option<usize>,
    /// Whether a run whose guess fails gets another chance, where that is known to add no word.
    /// This costs states, and helps a learner.
    pub forgiving: bool,
    /// Whether no choice may follow an accepting edge. That rules out `forgiving`.
    pub limit_deterministic: bool,
}

impl Options {
    /// Whether the construction `kind` keeps to them, if it takes the place of the search.
    ///
    /// # Errors
    /// If it does not.
    pub fn check_construction(self, kind: Construction) -> Result<(), Error> {
        self.validate()?;
        let cause = if self.forgiving {
            "cannot be made forgiving; use `best`"
        } else if self.max_branching.is_some() && kind.starts_with_subsets() {
            "cannot keep to a bound on branching; use `best`, `slim` or `cautious`"
        } else if self.limit_deterministic && kind != Construction::Sldba {
            "is not always limit-deterministic and GFM; use `best` or `sldba`"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(format!("`{kind}` {cause}")))
    }

    /// Whether they can all be met.
    ///
    /// # Errors
    /// If they cannot.
    pub fn validate(self) -> Result<(), Error> {
        if self.forgiving && self.limit_deterministic {
            let cause = "a second chance is a choice after an accepting edge";
            return Err(Error::Invalid(format!(
                "an automaton cannot be both forgiving and limit-deterministic, as {cause}"
            )));
        }
        if self.max_branching.is_some_and(|most| most < 2) {
            let cause = "not every language has a deterministic Büchi automaton";
            return Err(Error::Invalid(format!("the branching must be at least 2, as {cause}")));
        }
        Ok(())
    }
}

/// A small GFM automaton for the words that satisfy `formula`, over its propositions and with
/// one initial state.
///
/// Optional work is bounded by steps and not by time, so the result is the same on every machine.
///
/// # Errors
/// If an option is out of range, `budget` ends, or the search gives up at [`Options::max_states`].
pub fn for_formula(formula: &Formula, options: Options, budget: &Budget) -> Result<Gfm, Error> {
    for_formula_on(formula, &Letters::all(), options, budget)
}

/// [`for_formula`] for the words of these letters alone, which is often smaller and faster.
///
/// # Errors
/// As for [`for_formula`].
pub fn for_formula_on(
    formula: &Formula,
    letters: &Letters,
    options: Options,
    budget: &Budget,
) -> Result<Gfm, Error> {
    options.validate()?;
    Ok(vouch_for(route::for_formula(formula, letters, options, budget)?))
}

/// A small GFM automaton with the language, propositions and name of `automaton`, and one initial
/// state.
///
/// # Errors
/// As for [`for_formula`], and if the automaton fails [`Automaton::validate`].
pub fn for_automaton(
    automaton: &Automaton,
    options: Options,
    budget: &Budget,
) -> Result<Gfm, Error> {
    for_automaton_on(automaton, &Letters::all(), options, budget)
}

/// [`for_automaton`] for the words of these letters alone.
///
/// # Errors
/// As for [`for_automaton`].
pub fn for_automaton_on(
    automaton: &Automaton,
    letters: &Letters,
    options: Options,
    budget: &Budget,
) -> Result<Gfm, Error> {
    options.validate()?;
    Ok(vouch_for(route::for_automaton(automaton, letters, options, budget)?))
}

/// [`FiniteTask::objective`], which is deterministic and so meets all options.
///
/// # Errors
/// If an option is out of range, or `budget` ends.
pub fn for_finite(
    task: &FiniteTask,
    letters: &Letters,
    options: Options,
    budget: &Budget,
) -> Result<Gfm, Error> {
    options.validate()?;
    Ok(vouch_for(GfmCandidate::deterministic(task.objective(letters, budget)?)))
}

/// Refuses the construction `kind` where ε-edges are wanted, as only the search gives those.
///
/// # Errors
/// If they are.
#[doc(hidden)]
pub fn check_epsilon_edges(kind: Construction, are_wanted: bool) -> Result<(), Error> {
    if are_wanted {
        return Err(Error::Invalid(format!("`{kind}` has no ε-edges; use `best`")));
    }
    Ok(())
}

/// A GFM automaton with the language of `gfm`, whose only choices are ε-edges.
///
/// They lead from a first part without marks to a second part, and no other edge joins the two. A
/// deterministic automaton stays as it is. Any other will do, but the best
/// [limit-deterministic](Options::limit_deterministic) one gives a small result quickly.
///
/// ```
/// use slimaut::format::Dialect;
/// use slimaut::{Budget, best};
///
/// let (mut options, budget) = (best::Options::default(), Budget::unlimited());
/// options.limit_deterministic = true;
/// let found = best::for_formula(&"FG a".parse()?, options, &budget)?;
/// let form = best::with_epsilon_edges(&found, Dialect::Rabinizer, options, &budget)?;
/// assert!(form.to_hoa(&[], &budget)?.contains("State: 0\n[t] 0\n1\nState: 1\n[0] 1 {0}"));
/// # Ok::<(), slimaut::Error>(())
/// ```
///
/// # Errors
/// If the result [branches](Form::branching) more than `options` allow, the dialect reserves the
/// name of a proposition, or `budget` ends.
pub fn with_epsilon_edges(
    gfm: &Gfm,
    dialect: Dialect,
    options: Options,
    budget: &Budget,
) -> Result<Form, Error> {
    Options { limit_deterministic: true, ..options }.validate()?;
    let (automaton, jumps) = route::with_epsilon_edges(gfm.automaton(), budget)?;
    let form = Form::with_jumps(automaton, jumps, dialect)?;
    let Some(most) = options.max_branching else { return Ok(form) };
    match form.branching(budget)? {
        found if found <= most => Ok(form),
        found => Err(Error::Invalid(format!(
            "with ε-edges a state has {found} choices, and the bound on branching is {most}; a \
             limit-deterministic automaton without ε-edges can keep to it"
        ))),
    }
}

fn vouch_for(GfmCandidate { automaton, reason }: GfmCandidate) -> Gfm {
    Gfm::vouched(automaton, reason.to_string())
}
