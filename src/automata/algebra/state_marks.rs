//! Acceptance on states in place of edges. The runs of the two automata correspond one to one, and
//! one accepts just if the other does.

use slimaut_symbolic::graph;

use super::edges::{cycles_only, map_edges};
use crate::{Automaton, Budget, Edge, Limit, StateId};

/// The steps for finding marks that others make needless. Each try searches a whole component.
const THINNING: u64 = 4_000_000;

/// The automaton without marks on its edges, and for each state whether it accepts. The states keep
/// their numbers, and an accepting copy of some comes after them.
pub(crate) fn with_marks_on_states(
    given: &Automaton,
    budget: &Budget,
) -> Result<(Automaton, Vec<bool>), Limit> {
    budget.spend(8 * given.edge_count())?;
    // A state accepts by itself if it lies on a cycle, and on no rejecting one.
    let cycles = cycles_only(given);
    let rejecting = cycles_only(&map_edges(given, |_, it| (!it.accepting).then(|| it.clone())));
    let accepts = |state| !cycles.edges(state).is_empty() && rejecting.edges(state).is_empty();
    let mut accepting: Vec<bool> = given.states().map(accepts).collect();
    // On the cycles that avoid those, an accepting edge leads to an accepting copy of its target.
    let others = cycles_only(&map_edges(given, |at, it| (!accepts(at)).then(|| it.clone())));
    let is_copied = needed_targets(&others, budget)?;
    let (mut marked, mut copies) = (map_edges(given, |_, _| None), vec![None; accepting.len()]);
    for source in given.states() {
        for edge in given.edges(source) {
            let mut target = edge.target;
            if edge.accepting && is_copied[target.index()] {
                target = *copies[target.index()].get_or_insert_with(|| marked.add_state());
            }
            marked.add_edge(source, edge.guard.clone(), target, false);
        }
    }
    marked.merge_edges(budget)?;
    for (original, copy) in given.states().zip(copies) {
        if let Some(copy) = copy {
            marked.set_edges(copy, marked.edges(original).to_vec());
        }
    }
    accepting.resize(marked.state_count(), true);
    Ok((marked, accepting))
}

/// States such that each accepting cycle enters one of them by an accepting edge.
fn needed_targets(cycles: &Automaton, budget: &Budget) -> Result<Vec<bool>, Limit> {
    let (count, edges) = (cycles.state_count(), |state| cycles.edges(StateId::new(state)).iter());
    let mut is_needed = vec![false; count];
    for edge in (0..count).flat_map(edges) {
        is_needed[edge.target.index()] |= edge.accepting;
    }
    budget.attempt(THINNING, |budget| {
        for state in (0..count).rev() {
            if is_needed[state] {
                budget.spend(cycles.edge_count())?;
                let counts = |edge: &Edge| edge.accepting && is_needed[edge.target.index()];
                let plain = |at| edges(at).filter(|it| !counts(it)).map(|it| it.target.index());
                let mut last = graph::reachable(count, [state], plain).into_iter().flat_map(edges);
                is_needed[state] = last.any(|edge| edge.accepting && edge.target.index() == state);
            }
        }
        Ok(())
    })?;
    Ok(is_needed)
}
