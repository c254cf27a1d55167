//! Conjunction and disjunction of automata with one initial state and the same propositions.
//!
//! On a finite Markov chain, a GFM automaton has a strategy that accepts almost every word of its
//! language. Two such strategies can run side by side, so GFM operands give GFM results.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::edges::append;
use super::{Generalised, GeneralisedEdge};
use crate::{Automaton, Budget, Guard, Limit, StateId};

/// The words that both accept.
pub(crate) fn both(
    left: &Automaton,
    right: &Automaton,
    budget: &Budget,
) -> Result<Generalised, Limit> {
    product(left, right, |left, right| [left, right], budget)
}

/// The words that either accepts.
pub(crate) fn either(
    mut left: Automaton,
    mut right: Automaton,
    budget: &Budget,
) -> Result<Generalised, Limit> {
    left.complete(budget)?;
    right.complete(budget)?;
    product(&left, &right, |left, right| [left || right, true], budget)
}

/// The words that either accepts, where no prefix bears on the language of `limit`. In a bottom
/// component of a chain that language has probability 0 or 1, so the choice can wait until then.
pub(crate) fn either_in_the_end(
    mut other: Automaton,
    limit: &Automaton,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    other.complete(budget)?;
    let states = other.states();
    let start = append(&mut other, limit)(limit.initial()[0]);
    budget.spend(states.len())?;
    states.for_each(|state| other.add_edge(state, Guard::TRUE, start, false));
    Ok(other)
}

/// `kept` says which of two promises a pair of edges keeps, by whether each is accepting.
fn product(
    left: &Automaton,
    right: &Automaton,
    kept: impl Fn(bool, bool) -> [bool; 2],
    budget: &Budget,
) -> Result<Generalised, Limit> {
    let mut pairs = IndexSet::<[StateId; 2], FxBuildHasher>::from_iter([[
        left.initial()[0],
        right.initial()[0],
    ]]);
    let mut edges = Vec::new();
    while let Some(&[first, second]) = pairs.get_index(edges.len()) {
        let mut leaving = Vec::new();
        for a in left.edges(first) {
            budget.spend(2 * right.edges(second).len())?;
            for b in right.edges(second) {
                let guard = a.guard.and_within(&b.guard, budget)?;
                if !guard.is_false() {
                    let promises = (0..).zip(kept(a.accepting, b.accepting));
                    let postponed = promises
                        .filter(|(_, kept)| !kept)
                        .map(|(promise, _)| (promise, guard.clone()))
                        .collect();
                    leaving.push(GeneralisedEdge {
                        guard,
                        target: pairs.insert_full([a.target, b.target]).0,
                        postponed,
                    });
                }
            }
        }
        edges.push(leaving);
    }
    Ok(Generalised { edges })
}
