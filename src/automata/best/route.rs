//! From an input to its automaton: into the working alphabet, through the search or past it, and
//! back.

use rustc_hash::FxHashSet;
use slimaut_symbolic::fold_in_pairs;

use super::effort::{DERIVATIVES, MONITOR, MONITOR_STATES};
use super::epsilon::{self, EpsilonParts};
use super::forgiving::forgiving;
use super::language::Language;
use super::reason::Forgiveness;
use super::shape::{Shape, with_second_part};
use super::{GfmCandidate, Options, monitor, search};
use crate::automata::algebra::edges::{map_guards, with_marks_on_cycles};
use crate::automata::algebra::weak;
use crate::automata::ltl::{Alphabet, Formula, Letters, TRANSLATOR_BOUND, Term, Translator};
use crate::automata::reduce::REDUCER;
use crate::{Automaton, Budget, Guard, Limit};

pub(super) fn for_formula(
    formula: &Formula,
    letters: &Letters,
    options: Options,
    budget: &Budget,
) -> Result<GfmCandidate, Limit> {
    if let Some(counting) = formula.with_counters(TRANSLATOR_BOUND, budget)? {
        return for_automaton(&counting, letters, options, budget);
    }
    let (mut translator, root) = Translator::new(formula, letters, budget)?;
    let (best, mut language) =
        search::for_term(&mut translator, root, 0, any_shape(options), budget)?;
    let deterministic = |budget: &Budget| translator.deterministic(root, budget);
    let best =
        limit_deterministic_if_asked(best, language.as_ref(), deterministic, options, budget)?;
    if options.forgiving && best.reason.may_lose_words() && language.is_none() {
        language = Some(Language::of_automaton(&best.automaton.trimmed(), budget)?);
    }
    let monitor = |given: &Automaton| {
        monitor::widened(recurrent_part(&mut translator, root, options, budget)?, given, budget)
    };
    let best = forgiving_if_asked(best, language, monitor, options, budget)?;
    Ok(GfmCandidate { automaton: translator.decoded(best.automaton, budget)?, ..best })
}

pub(super) fn for_automaton(
    input: &Automaton,
    letters: &Letters,
    options: Options,
    budget: &Budget,
) -> Result<GfmCandidate, Limit> {
    let (input, alphabet) = encoded(&letters.restrict(input, budget)?.trimmed(), budget)?;
    let (best, language) = match weak::minimised(&input, budget)? {
        Some(minimal) => (GfmCandidate::deterministic(minimal), None),
        None => {
            let language = Language::of_automaton(&input, budget)?;
            (search::for_automaton(&language, any_shape(options), budget)?, Some(language))
        }
    };
    let best =
        limit_deterministic_if_asked(best, language.as_ref(), |_| Ok(None), options, budget)?;
    let monitor = |given: &Automaton| monitor::widened(given.blank_copy(), given, budget);
    let best = forgiving_if_asked(best, language, monitor, options, budget)?;
    Ok(GfmCandidate { automaton: alphabet.decoded(best.automaton, budget)?, ..best })
}

pub(super) fn with_epsilon_edges(gfm: &Automaton, budget: &Budget) -> Result<EpsilonParts, Limit> {
    let mut input = gfm.trimmed().with_one_initial_state();
    input.merge_edges(budget)?;
    if !input.branches_more_than(1, budget)? {
        return Ok((input, Vec::new()));
    }
    let (input, alphabet) = encoded(&input, budget)?;
    let ldba = with_second_part(&input, u64::MAX, budget)?.ok_or(Limit::Effort)?;
    let (automaton, jumps) = epsilon::with_epsilon_edges(&with_marks_on_cycles(&ldba), budget)?;
    Ok((alphabet.decoded(automaton, budget)?, jumps))
}

/// `input` over a working alphabet for the letters that it reads.
fn encoded(input: &Automaton, budget: &Budget) -> Result<(Automaton, Alphabet), Limit> {
    let guards = distinct_guards(input);
    let read = fold_in_pairs(guards.iter().cloned().map(Ok), |a, b| a.or_within(b, budget))?;
    let (read, propositions) = (read.unwrap_or(Guard::TRUE), input.propositions().len());
    let mut alphabet = Alphabet::new(read, propositions, |_| Ok(guards), budget)?;
    Ok((map_guards(input, |guard| alphabet.encode(guard))?, alphabet))
}

fn distinct_guards(automaton: &Automaton) -> Vec<Guard> {
    let mut seen = FxHashSet::default();
    let edges = automaton.states().flat_map(|state| automaton.edges(state));
    edges.filter(|edge| seen.insert(&edge.guard)).map(|edge| edge.guard.clone()).collect()
}

/// The first search takes any shape. Its result is often limit-deterministic, and otherwise gives a
/// good candidate for the second.
fn any_shape(options: Options) -> Options {
    Options { limit_deterministic: false, ..options }
}

/// `deterministic` may know a deterministic automaton, which `best` has beaten.
fn limit_deterministic_if_asked(
    best: GfmCandidate,
    language: Option<&Language>,
    deterministic: impl FnOnce(&Budget) -> Result<Option<Automaton>, Limit>,
    options: Options,
    budget: &Budget,
) -> Result<GfmCandidate, Limit> {
    if Shape::of(options).allows_marks(&best.automaton, budget)? {
        return Ok(best);
    }
    log::info!("that has choices after accepting edges, so the search goes on");
    let best = best.automaton.trimmed();
    let language = match language {
        Some(language) => language,
        None => &Language::of_automaton(&best, budget)?,
    };
    let deterministic = budget.attempt(DERIVATIVES, deterministic)?.flatten();
    search::limit_deterministic(language, &best, deterministic, options, budget)
}

/// With no `language`, there is nothing to forgive.
fn forgiving_if_asked(
    mut best: GfmCandidate,
    language: Option<Language>,
    monitor: impl FnOnce(&Automaton) -> Result<Automaton, Limit>,
    options: Options,
    budget: &Budget,
) -> Result<GfmCandidate, Limit> {
    best.reason.forgiveness = options.forgiving.then_some(Forgiveness::NothingToForgive);
    match language {
        Some(language) if options.forgiving && best.reason.may_lose_words() => {
            forgiving(best, &language, monitor, options, budget)
        }
        _ => Ok(best),
    }
}

/// A trimmed automaton for the recurrent part of `root`, in which no guess loses a word unless that
/// would be large.
fn recurrent_part(
    translator: &mut Translator,
    root: Term,
    options: Options,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let part = translator.recurrent_part(root, budget)?;
    let (best, _) = search::for_term(translator, part, 0, options, budget)?;
    if !best.reason.may_lose_words() {
        return Ok(best.automaton.trimmed());
    }
    let deterministic = budget.attempt(MONITOR, |budget| {
        let found = translator.deterministic(part, budget)?;
        found.map(|found| REDUCER.forward(&found, budget)).transpose()
    })?;
    let small = deterministic.flatten().filter(|found| found.state_count() <= MONITOR_STATES);
    Ok(small.unwrap_or_else(|| best.automaton.trimmed()))
}
