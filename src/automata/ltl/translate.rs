//! From a formula to a small Büchi automaton: the translator's, made smaller or deterministic.

use std::cmp::min_by_key;

use super::formula::Formula;
use super::letters::Letters;
use super::terms::Term;
use super::translator::{Forms, Translator, guard_of};
use crate::automata::algebra::edges::with_marks_on_cycles;
use crate::automata::algebra::residual::{Residuals, exact_footprints, marked_for_language};
use crate::automata::algebra::weak::accepting_states;
use crate::automata::reduce::{REDUCER, size, size_text};
use crate::{Automaton, Budget, Error, Limit};

/// The steps granted to translating the negation, and to the search for a deterministic automaton.
const COMPLEMENT_EFFORT: u64 = 4_000_000;
/// The steps granted to the minimal automaton of an obligation. Where it takes more, it is likely
/// to be exponentially larger than the tableau.
const MINIMAL_EFFORT: u64 = 20_000_000;
/// The steps granted to a rival of that automaton. One with under half its states is quickly found.
const RIVAL_EFFORT: u64 = 1_000_000;
/// The steps granted to building a large conjunction from its parts, and then to its tableau.
const PARTS_EFFORT: u64 = 20_000_000;
const WHOLE_EFFORT: u64 = 4_000_000;

/// A small Büchi automaton for the words that satisfy `formula`, over its propositions and with one
/// initial state. It need not be GFM.
///
/// An obligation property gets its minimal deterministic automaton, unless that has over twice the
/// states of the nondeterministic one or takes more than a fixed amount of work.
///
/// # Errors
/// If `budget` ends.
pub fn translate(formula: &Formula, budget: &Budget) -> Result<Automaton, Limit> {
    translate_on(formula, &Letters::all(), budget)
}

/// [`translate`] for the words of these letters alone.
///
/// # Errors
/// If `budget` ends.
pub fn translate_on(
    formula: &Formula,
    letters: &Letters,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    if let Some(counting) = formula.with_counters(super::TRANSLATOR_BOUND, budget)? {
        return Ok(letters.restrict(&counting, budget)?.trimmed().with_one_initial_state());
    }
    let (mut translator, root) = Translator::new(formula, letters, budget)?;
    let start = budget.spent();
    let minimal = budget.attempt(MINIMAL_EFFORT, |budget| translator.minimal(root, budget))?;
    let automaton = if let Some(minimal) = minimal.flatten() {
        let effort = RIVAL_EFFORT + budget.spent() - start;
        let rival = budget.attempt(effort, |budget| smaller_form(&mut translator, root, budget))?;
        rival.filter(|rival| 2 * rival.state_count() < minimal.state_count()).unwrap_or(minimal)
    } else if let Some(composed) =
        budget.attempt(PARTS_EFFORT, |budget| translator.by_parts(root, budget))?.flatten()
    {
        match budget.attempt(WHOLE_EFFORT, |budget| smaller_form(&mut translator, root, budget))? {
            Some(whole) => {
                min_by_key(composed, improved(whole, &mut translator, root, budget)?, size)
            }
            None => REDUCER.both_ways(composed, budget)?,
        }
    } else {
        improved(smaller_form(&mut translator, root, budget)?, &mut translator, root, budget)?
    };
    log::info!("translation: {}", size_text(&automaton));
    translator.decoded(automaton.with_one_initial_state(), budget)
}

fn smaller_form(
    translator: &mut Translator,
    root: Term,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let Forms { first, second, .. } = translator.forms(root, budget)?;
    let mut smallest = REDUCER.both_ways(first, budget)?;
    if let Some((_, second)) = second {
        smallest = min_by_key(smallest, REDUCER.both_ways(second, budget)?, size);
    }
    Ok(smallest)
}

/// `automaton` made smaller or deterministic, if the negation comes cheaply.
fn improved(
    automaton: Automaton,
    translator: &mut Translator,
    root: Term,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    if automaton.state_count() > 1
        && let Some(complement) =
            budget.attempt(COMPLEMENT_EFFORT, |budget| translator.complement(root, budget))?
    {
        return with_complement(automaton, &complement, budget);
    }
    Ok(automaton)
}

/// A deterministic automaton for the language of `automaton` if that is worth its size, or else one
/// that is no larger.
fn with_complement(
    automaton: Automaton,
    complement: &Automaton,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let marked = REDUCER.with_complement(automaton.clone(), complement, budget)?;
    let smallest = if size(&marked) < size(&automaton) {
        REDUCER.both_ways(marked, budget)?
    } else {
        automaton
    };
    let deterministic = budget.attempt(COMPLEMENT_EFFORT, |budget| {
        let footprints = exact_footprints(&smallest, complement, budget)?;
        let residuals = Residuals::new(&smallest, &footprints, 2 * smallest.state_count(), budget)?;
        marked_for_language(&residuals.automaton, &smallest, complement, budget)
    })?;
    let is_worth_it = |found: &Automaton| {
        found.state_count() <= smallest.state_count() || accepting_states(found).is_some()
    };
    Ok(deterministic
        .flatten()
        .filter(is_worth_it)
        .map_or(smallest, |found| with_marks_on_cycles(&found)))
}

impl Letters {
    /// Those that satisfy a Boolean formula.
    ///
    /// # Errors
    /// If the formula speaks of later letters, if none satisfies it, or if `budget` ends.
    pub fn satisfying(formula: &Formula, budget: &Budget) -> Result<Self, Error> {
        let allowed = guard_of(formula, budget)?.ok_or_else(|| {
            let cause = "must be Boolean, with no temporal operator";
            Error::Invalid(format!("the formula for the letters {cause}, but it is `{formula}`"))
        })?;
        Self::new(formula.propositions().to_vec(), allowed)
    }
}
