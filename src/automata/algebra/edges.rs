//! Small rewritings of edges that the reductions share.

use rustc_hash::{FxHashMap, FxHashSet};
use slimaut_symbolic::graph;

use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// `automaton` with `change` applied to each edge and its source. It keeps its states.
pub(crate) fn map_edges(
    automaton: &Automaton,
    change: impl Fn(StateId, &Edge) -> Option<Edge>,
) -> Automaton {
    let mut changed = automaton.blank_copy();
    // The last state comes first, which makes room for all at once.
    for state in automaton.states().rev() {
        let mut edges = Vec::with_capacity(automaton.edges(state).len());
        edges.extend(automaton.edges(state).iter().filter_map(|edge| change(state, edge)));
        changed.set_edges(state, edges);
    }
    automaton.initial().iter().for_each(|&state| changed.add_initial(state));
    changed
}

/// `automaton` with `change` applied to each distinct guard. It keeps its states.
pub(crate) fn map_guards(
    automaton: &Automaton,
    mut change: impl FnMut(&Guard) -> Result<Guard, Limit>,
) -> Result<Automaton, Limit> {
    let mut changed = FxHashMap::<&Guard, Guard>::default();
    for edge in automaton.states().flat_map(|state| automaton.edges(state)) {
        if !changed.contains_key(&edge.guard) {
            changed.insert(&edge.guard, change(&edge.guard)?);
        }
    }
    Ok(map_edges(automaton, |_, edge| {
        let guard = changed[&edge.guard].clone();
        (!guard.is_false()).then_some(Edge { guard, ..*edge })
    }))
}

/// Makes equal guards share their memory, which keeps later passes in the processor's cache.
#[derive(Default)]
pub(crate) struct SharedGuards(FxHashSet<Guard>);

impl SharedGuards {
    #[inline]
    pub(crate) fn share(&mut self, guard: &mut Guard) {
        if guard.word().is_none() {
            match self.0.get(guard) {
                Some(known) => *guard = known.clone(),
                None => drop(self.0.insert(guard.clone())),
            }
        }
    }
}

/// Marks every edge that lies on no rejecting cycle. The accepting runs stay the same.
pub(crate) fn with_most_marks(automaton: &Automaton) -> Automaton {
    let rejecting = graph::components(automaton.state_count(), |state| {
        automaton
            .edges(StateId::new(state))
            .iter()
            .filter(|edge| !edge.accepting)
            .map(|edge| edge.target.index())
    });
    map_edges(automaton, |source, edge| {
        let leaves = rejecting.of[source.index()] != rejecting.of[edge.target.index()];
        Some(Edge { accepting: edge.accepting || leaves, ..edge.clone() })
    })
}

/// Unmarks every edge that lies on no cycle. The accepting runs stay the same.
pub(crate) fn with_marks_on_cycles(automaton: &Automaton) -> Automaton {
    let components = automaton.components();
    map_edges(automaton, |source, edge| {
        let stays = components.of[source.index()] == components.of[edge.target.index()];
        Some(Edge { accepting: edge.accepting && stays, ..edge.clone() })
    })
}

/// Drops every edge that lies on no cycle. It keeps its states.
pub(crate) fn cycles_only(automaton: &Automaton) -> Automaton {
    let component = automaton.components().of;
    map_edges(automaton, |source, edge| {
        (component[source.index()] == component[edge.target.index()]).then(|| edge.clone())
    })
}

/// Drops every edge that lies on no cycle with an accepting edge. It keeps its states.
pub(crate) fn accepting_cycles_only(automaton: &Automaton) -> Automaton {
    let graph::Components { of, count } = automaton.components();
    let stays = |source: StateId, edge: &Edge| of[source.index()] == of[edge.target.index()];
    let mut accepts = vec![false; count];
    for state in automaton.states() {
        let is_marked = automaton.edges(state).iter().any(|it| it.accepting && stays(state, it));
        accepts[of[state.index()] as usize] |= is_marked;
    }
    map_edges(automaton, |source, edge| {
        (stays(source, edge) && accepts[of[source.index()] as usize]).then(|| edge.clone())
    })
}

/// `automaton` with every edge turned round.
pub(crate) fn reversed(automaton: &Automaton) -> Automaton {
    let mut reversed = map_edges(automaton, |_, _| None);
    for state in automaton.states() {
        for edge in automaton.edges(state) {
            reversed.add_edge(edge.target, edge.guard.clone(), state, edge.accepting);
        }
    }
    reversed
}

/// Merges each state into its `representative`, which gets the edges of all. The result simulates
/// `automaton`, and may accept more.
pub(crate) fn merged(
    automaton: &Automaton,
    representative: impl Fn(StateId) -> StateId,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let mut merged = automaton.blank_copy();
    for state in automaton.states() {
        for edge in automaton.edges(state) {
            merged.add_edge(
                representative(state),
                edge.guard.clone(),
                representative(edge.target),
                edge.accepting,
            );
        }
    }
    automaton.initial().iter().for_each(|&state| merged.add_initial(representative(state)));
    merged.merge_edges(budget)?;
    Ok(merged)
}

/// Adds the states and edges of `other` after those of `automaton`, and gives their new names.
pub(crate) fn append(
    automaton: &mut Automaton,
    other: &Automaton,
) -> impl Fn(StateId) -> StateId + use<> {
    let offset = automaton.state_count();
    let moved = move |state: StateId| StateId::new(offset + state.index());
    for state in other.states() {
        let edges = other
            .edges(state)
            .iter()
            .map(|edge| Edge { target: moved(edge.target), ..edge.clone() });
        automaton.set_edges(moved(state), edges.collect());
    }
    moved
}

/// Whether every state accepts some word, unless the language is empty.
pub(crate) fn is_trimmed(automaton: &Automaton) -> bool {
    automaton.edge_count() == 0 || !automaton.live_states().contains(&false)
}
