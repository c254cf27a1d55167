//! Reachability in a construction, without listing its states.

use std::mem::take;

use num_bigint::BigUint;

use crate::encoding::{Breakpoints, Encoded};
use crate::query::Condition;
use crate::set::Set;
use crate::{Automaton, Budget, Construction, Letter, Limit};

/// The reachable part of a construction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reached {
    /// The number of states.
    pub states: BigUint,
    /// The number of triples of a state, one letter and a successor.
    pub transitions: BigUint,
    /// The greatest distance of a state from the initial one.
    pub depth: usize,
    /// The size of the BDD of the states.
    pub bdd_nodes: Option<usize>,
    /// The number of states that satisfy the condition.
    pub matching: BigUint,
    /// A shortest word that leads to one of them.
    pub word: Option<Vec<Letter>>,
}

/// How far a search goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// Through all states, which it counts.
    #[default]
    Whole,
    /// To the first state that satisfies the query.
    FirstMatch,
}

/// Explores the construction `kind` on `automaton`, exactly as given.
///
/// # Errors
/// A limit of `budget`, or too many states for the variables.
pub fn reach(
    automaton: &Automaton,
    kind: Construction,
    condition: Option<&Condition>,
    budget: &Budget,
) -> Result<Reached, Limit> {
    let mut found = Reached::default();
    reach_into(&mut found, automaton, kind, condition, Extent::Whole, budget).map(|()| found)
}

/// As [`reach`]. Where a limit or the extent ends it early, `found` has the states, the depth and
/// the word so far.
///
/// # Errors
/// As [`reach`].
pub fn reach_into(
    found: &mut Reached,
    automaton: &Automaton,
    kind: Construction,
    condition: Option<&Condition>,
    extent: Extent,
    budget: &Budget,
) -> Result<(), Limit> {
    let construction = Breakpoints::new(automaton, kind, budget)?;
    let encoded = &construction.encoded;
    let (mut search, mut earlier) = (encoded.search(budget)?, Vec::new());
    while !search.layer.is_empty() {
        found.states += search.layer.count(&encoded.now, budget)?;
        found.depth = search.depth;
        if let Some(condition) = condition.filter(|_| found.word.is_none()) {
            let matching = select(&construction, &search.layer, condition, budget)?;
            if matching.is_empty() {
                earlier.push(search.layer.clone());
            } else {
                found.word = Some(word_to(encoded, matching, take(&mut earlier), budget)?);
                if extent == Extent::FirstMatch {
                    return Ok(());
                }
            }
        }
        search.advance()?;
        search.report_pace();
    }
    if extent == Extent::Whole {
        let states = &search.reached;
        if let Some(condition) = condition {
            let matching = select(&construction, states, condition, budget)?;
            found.matching = matching.count(&encoded.now, budget)?;
        }
        found.transitions = construction.count_transitions(states, budget)?;
        found.bdd_nodes = Some(states.nodes());
    }
    Ok(())
}

/// For benchmarks: a function that computes the image of all reachable states, and gives its nodes.
///
/// # Errors
/// As [`reach`].
#[doc(hidden)]
pub fn image_of_reachable(
    automaton: &Automaton,
    kind: Construction,
    budget: &Budget,
) -> Result<impl Fn() -> Result<usize, Limit>, Limit> {
    let encoded = Breakpoints::new(automaton, kind, budget)?.encoded;
    let states = encoded.reachable(budget)?;
    Ok(move || Ok(encoded.images(budget)?(&states)?.nodes()))
}

/// The members of `states` that satisfy `condition`.
fn select(
    construction: &Breakpoints,
    states: &Set,
    condition: &Condition,
    budget: &Budget,
) -> Result<Set, Limit> {
    let part = |states: &Set, condition| select(construction, states, condition, budget);
    match condition {
        Condition::Contains(side, state) => {
            states.intersect(&construction.containing(*side, *state), budget)
        }
        Condition::Size(side, sizes) => states.intersect(
            &Set::with_count(&construction.variables(*side), sizes.clone(), budget)?,
            budget,
        ),
        Condition::Not(inner) => states.minus(&part(states, inner)?, budget),
        Condition::All(parts) => {
            parts.iter().try_fold(states.clone(), |left, condition| part(&left, condition))
        }
        Condition::Any(parts) => {
            Set::any(parts.iter().map(|condition| part(states, condition)), budget)
        }
    }
}

/// Walks back from one of `targets` through the `layers` before it.
fn word_to(
    encoded: &Encoded,
    targets: Set,
    layers: Vec<Set>,
    budget: &Budget,
) -> Result<Vec<Letter>, Limit> {
    let mut word = Vec::new();
    let mut chosen = targets.pick().unwrap_or_default();
    for layer in layers.iter().rev() {
        let state = Set::cube(
            encoded.now.in_order().iter().map(|&variable| (variable, chosen.contains(variable))),
        );
        chosen = encoded
            .preimage(&state, layer, budget)?
            .pick()
            .expect("a state has a predecessor in the layer before it");
        word.push(encoded.alphabet.letter(&chosen));
    }
    word.reverse();
    Ok(word)
}
