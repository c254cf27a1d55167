//! Removes Mungojerrie's ε-edges: those that need the proposition `epsilon`.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::marked::{Marked, MarkedEdge};
use crate::{Budget, Guard, Limit, PropId, StateId};

/// Replaces each path of ε-edges and one ordinary edge by a single edge with all their marks, and
/// drops the proposition. The letter is known when an ε-edge is chosen, so GFM-ness is kept.
pub(super) fn remove(
    mut marked: Marked,
    epsilon: PropId,
    budget: &Budget,
) -> Result<Marked, Limit> {
    let close_gap = |old: PropId| PropId::new(old.index() - usize::from(old > epsilon));
    // For each state its edges, and whether they are silent.
    let mut leaving: FxHashMap<StateId, Vec<(MarkedEdge, bool)>> = FxHashMap::default();
    for edge in std::mem::take(&mut marked.edges) {
        let (without, with) = edge.guard.cofactors(epsilon);
        for (guard, silent) in [(with.minus_within(&without, budget)?, true), (without, false)] {
            let guard = guard.rename(close_gap, budget)?;
            leaving
                .entry(edge.source)
                .or_default()
                .push((MarkedEdge { guard, ..edge.clone() }, silent));
        }
    }
    marked.propositions.remove(epsilon.index());
    let mut sources: Vec<StateId> = leaving.keys().copied().collect();
    sources.sort_unstable();
    for source in sources {
        let mut paths = IndexSet::from([(source, Guard::TRUE, marked.colour(Vec::new()))]);
        let mut next = 0;
        while let Some((state, guard, colour)) = paths.get_index(next).cloned() {
            for (edge, silent) in leaving.get(&state).into_iter().flatten() {
                budget.spend(4)?;
                let guard = guard.and_within(&edge.guard, budget)?;
                let colour =
                    marked.colour([marked.atoms(colour), marked.atoms(edge.colour)].concat());
                if !silent {
                    marked.add_edge(MarkedEdge { source, guard, target: edge.target, colour });
                } else if !guard.is_false() {
                    paths.insert((edge.target, guard, colour));
                }
            }
            next += 1;
        }
    }
    Ok(marked)
}
