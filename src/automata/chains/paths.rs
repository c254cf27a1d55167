//! Shortest paths and cycles in an automaton's own graph.

use rustc_hash::FxHashMap;
use slimaut_symbolic::graph::Components;

use super::chain::Lasso;
use super::trimmed::Trimmed;
use crate::automata::algebra::Worklist;
use crate::{Budget, Edge, Limit, StateId};

/// An edge with its source.
pub(crate) type SourcedEdge<'a> = (StateId, &'a Edge);

pub(crate) struct ShortestPaths<'a> {
    pub automaton: &'a Trimmed,
    pub components: Components,
}

impl<'a> ShortestPaths<'a> {
    pub(crate) fn new(automaton: &'a Trimmed) -> Self {
        Self { automaton, components: automaton.components() }
    }

    /// The edges of `state` that lie on cycles.
    pub(crate) fn within_component(&self, state: StateId) -> impl Iterator<Item = &'a Edge> {
        let of = &self.components.of;
        let edges = self.automaton.edges(state).iter();
        edges.filter(move |edge| of[edge.target.index()] == of[state.index()])
    }

    /// A shortest path between two states of one component.
    pub(crate) fn between(
        &self,
        from: StateId,
        to: StateId,
        budget: &Budget,
    ) -> Result<Vec<SourcedEdge<'a>>, Limit> {
        let edges = |state| self.within_component(state);
        Ok(shortest(&[from], edges, |state| (state == to).then_some(()), budget)?.0)
    }

    /// A shortest path from one of `states` to an accepting edge on a cycle, and that edge.
    pub(crate) fn to_accepting_cycle(
        &self,
        states: &[StateId],
        budget: &Budget,
    ) -> Result<(Vec<SourcedEdge<'a>>, SourcedEdge<'a>), Limit> {
        let accepting =
            |state| Some((state, self.within_component(state).find(|edge| edge.accepting)?));
        shortest(states, |state| self.automaton.edges(state).iter(), accepting, budget)
    }

    /// A short lasso that one of `states` accepts.
    pub(crate) fn accepted_lasso(
        &self,
        states: &[StateId],
        budget: &Budget,
    ) -> Result<Lasso, Limit> {
        let (prefix, first) = self.to_accepting_cycle(states, budget)?;
        let back = self.between(first.1.target, first.0, budget)?;
        let letter = |(_, edge): SourcedEdge| edge.guard.some_letter();
        Ok(Lasso {
            prefix: prefix.into_iter().filter_map(letter).collect(),
            cycle: [first].into_iter().chain(back).filter_map(letter).collect(),
        })
    }
}

/// The steps to the nearest state at which `goal` finds something, and that.
fn shortest<'a, T, Edges: Iterator<Item = &'a Edge>>(
    starts: &[StateId],
    edges: impl Fn(StateId) -> Edges,
    goal: impl Fn(StateId) -> Option<T>,
    budget: &Budget,
) -> Result<(Vec<SourcedEdge<'a>>, T), Limit> {
    let mut seen: Worklist<StateId> = starts.iter().copied().collect();
    let mut arrival: FxHashMap<StateId, SourcedEdge> = FxHashMap::default();
    while let Some((_, state)) = seen.pop() {
        if let Some(found) = goal(state) {
            let back = std::iter::successors(arrival.get(&state), |(from, _)| arrival.get(from));
            let mut steps: Vec<SourcedEdge> = back.copied().collect();
            steps.reverse();
            return Ok((steps, found));
        }
        for edge in edges(state) {
            budget.spend(1)?;
            if seen.len() == seen.number(edge.target) {
                arrival.insert(edge.target, (state, edge));
            }
        }
    }
    Err(Limit::Internal("a trimmed automaton lacks a path".to_owned()))
}
