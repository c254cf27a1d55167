//! The complement of a deterministic Büchi automaton (DBA), by Kurshan's construction: it guesses
//! where the last accepting edge was.

use super::edges::{append, map_edges};
use super::product::Product;
use crate::{Automaton, Budget, Edge, Limit};

/// An automaton whose first states accept what those of a deterministic one reject. Its initial
/// states accept the complement, and it is not trimmed.
///
/// It is GFM: on a Markov chain the guess can wait for a bottom component of the product.
pub(crate) fn complement_from_each_state(
    deterministic: &Automaton,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    debug_assert_eq!(deterministic.branches_more_than(1, &Budget::unlimited()), Ok(false));
    let mut complete = deterministic.clone();
    complete.complete(budget)?;
    let mut complement =
        map_edges(&complete, |_, edge| Some(Edge { accepting: false, ..edge.clone() }));
    let rejecting = map_edges(&complete, |_, edge| {
        (!edge.accepting).then(|| Edge { accepting: true, ..edge.clone() })
    });
    let copy = append(&mut complement, &rejecting);
    for state in complete.states() {
        for edge in rejecting.edges(state) {
            complement.add_edge(state, edge.guard.clone(), copy(edge.target), false);
        }
    }
    Ok(complement)
}

/// Whether `deterministic` accepts every word of `other`.
pub(crate) fn accepts_all_of(
    deterministic: &Automaton,
    other: &Automaton,
    budget: &Budget,
) -> Result<bool, Limit> {
    let complement = complement_from_each_state(deterministic, budget)?;
    Ok(Product::recurrent(other, &complement, budget)?.is_empty())
}
