//! From a formula to a small Büchi automaton: the translator's, made smaller or deterministic.

use std::cmp::min_by_key;

use super::formula::Formula;
use super::translator::{Forms, Translator};
use crate::automata::edges::with_marks_on_cycles;
use crate::automata::residual::{Residuals, exact_footprints, marked_for_language};
use crate::reduce::{REDUCER, size};
use crate::{Automaton, Budget, Limit};

/// The steps granted to translating the negation, and to the search for a deterministic automaton.
const COMPLEMENT_EFFORT: u64 = 4_000_000;

/// A small Büchi automaton for the words that satisfy `formula`, over its propositions and with one
/// initial state. It need not be GFM.
///
/// An obligation property gets its minimal deterministic automaton, unless that has over twice the
/// states of the nondeterministic one or takes more than a fixed amount of work.
pub fn translate(formula: &Formula, budget: &Budget) -> Result<Automaton, Limit> {
    if let Some(counting) = formula.with_counters(super::TRANSLATOR_BOUND, budget)? {
        return Ok(counting);
    }
    let (mut translator, root) = Translator::new(formula, budget)?;
    let Forms { first, second } = translator.forms(root, budget)?;
    let mut smallest = REDUCER.both_ways(first, budget)?;
    if let Some((_, second)) = second {
        smallest = min_by_key(smallest, REDUCER.both_ways(second, budget)?, size);
    }
    if smallest.state_count() > 1
        && let Some(complement) =
            budget.attempt(COMPLEMENT_EFFORT, |budget| translator.complement(root, budget))?
    {
        smallest = with_complement(smallest, &complement, budget)?;
    }
    Ok(smallest.with_one_initial_state())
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
    let is_worth_it =
        |found: &Automaton| found.state_count() <= smallest.state_count() || is_weak(found);
    Ok(deterministic
        .flatten()
        .filter(is_worth_it)
        .map_or(smallest, |found| with_marks_on_cycles(&found)))
}

/// Whether no component has both accepting and other edges.
fn is_weak(automaton: &Automaton) -> bool {
    let components = automaton.components();
    let mut accepting = vec![None; components.count];
    automaton.states().all(|state| {
        let own = components.of[state.index()];
        let mut inside =
            automaton.edges(state).iter().filter(|edge| components.of[edge.target.index()] == own);
        inside.all(|edge| *accepting[own as usize].get_or_insert(edge.accepting) == edge.accepting)
    })
}
