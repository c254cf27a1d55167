//! Where an automaton has choices, and so whether it is limit-deterministic (semi-deterministic).

use slimaut_symbolic::graph::{self, Adjacency};

use super::edges::map_edges;
use crate::{Automaton, Budget, Edge, Limit, StateId};

/// For each state, whether it leads to one in which some letter enables two edges, or is one.
pub(crate) fn reaches_choice(automaton: &Automaton, budget: &Budget) -> Result<Vec<bool>, Limit> {
    let (count, mut choosing) = (automaton.state_count(), Vec::new());
    for state in automaton.states() {
        budget.spend(1)?;
        if !Edge::are_disjoint(automaton.edges(state), budget)? {
            choosing.push(state.index());
        }
    }
    let predecessors = Adjacency::predecessors(count, |state| {
        automaton.edges(StateId::new(state)).iter().map(|edge| edge.target.index())
    });
    let before = |state: usize| predecessors.of(state as u32).iter().map(|&it| it as usize);
    let mut reaches = vec![false; count];
    graph::reachable(count, choosing, before).into_iter().for_each(|state| reaches[state] = true);
    Ok(reaches)
}

/// Whether no choice can follow an accepting edge.
pub(crate) fn is_limit_deterministic(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<bool, Limit> {
    let reaches = reaches_choice(automaton, budget)?;
    let mut edges = automaton.states().flat_map(|state| automaton.edges(state));
    Ok(!edges.any(|edge| edge.accepting && reaches[edge.target.index()]))
}

/// Unmarks every edge that a choice can follow. That makes it limit-deterministic, and may lose
/// words.
pub(crate) fn unmarked_before_choices(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let reaches = reaches_choice(automaton, budget)?;
    Ok(map_edges(automaton, |_, edge| {
        Some(Edge { accepting: edge.accepting && !reaches[edge.target.index()], ..edge.clone() })
    }))
}
