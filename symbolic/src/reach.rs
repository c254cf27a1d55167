//! Reachability in a construction, without listing its states.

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

/// Explores the construction `kind` on `automaton`, exactly as given.
pub fn reach(
    automaton: &Automaton,
    kind: Construction,
    condition: Option<&Condition>,
    budget: &Budget,
) -> Result<Reached, Limit> {
    let construction = Breakpoints::new(automaton, kind, budget)?;
    let encoded = &construction.encoded;
    let (mut layers, mut earlier, mut word) = (0_usize, Vec::new(), None);
    let states = encoded.reachable(budget, |layer| {
        layers += 1;
        if let Some(condition) = condition.filter(|_| word.is_none()) {
            match select(&construction, layer, condition, budget)? {
                found if found.is_empty() => earlier.push(layer.clone()),
                found => {
                    word = Some(word_to(encoded, found, std::mem::take(&mut earlier), budget)?)
                }
            }
        }
        Ok(())
    })?;
    let matching = condition
        .map_or(Ok(Set::empty()), |condition| select(&construction, &states, condition, budget))?;
    Ok(Reached {
        states: states.count(&encoded.now, budget)?,
        transitions: construction.count_transitions(&states, budget)?,
        depth: layers.saturating_sub(1),
        bdd_nodes: Some(states.nodes()),
        matching: matching.count(&encoded.now, budget)?,
        word,
    })
}

/// For benchmarks: a function that computes the image of all reachable states, and gives its nodes.
#[doc(hidden)]
pub fn image_of_reachable(
    automaton: &Automaton,
    kind: Construction,
    budget: &Budget,
) -> Result<impl Fn() -> Result<usize, Limit>, Limit> {
    let encoded = Breakpoints::new(automaton, kind, budget)?.encoded;
    let states = encoded.reachable(budget, |_| Ok(()))?;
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
