//! Removes ε-edges, which read no letter.
//!
//! Mungojerrie writes them as edges that need the proposition `epsilon`, and Rabinizer as edges
//! with no label.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::marked::{MarkSet, Marked, MarkedEdge};
use crate::{Budget, Guard, Limit, PropId, StateId};

/// The edges of an automaton, each with whether it is an ε-edge.
#[derive(Default)]
struct LeavingEdges(FxHashMap<StateId, Vec<(MarkedEdge, bool)>>);

impl LeavingEdges {
    fn add(&mut self, edge: MarkedEdge, is_silent: bool) {
        self.0.entry(edge.source).or_default().push((edge, is_silent));
    }
}

/// Where some ε-edges lead, on which next letters, and with which marks.
#[derive(Clone, PartialEq, Eq, Hash)]
struct EpsilonPath {
    end: StateId,
    guard: Guard,
    colour: MarkSet,
}

/// Whether [`remove`] finds an ε-edge.
pub(super) fn has_any(marked: &Marked, silent: &[MarkedEdge], proposition: Option<PropId>) -> bool {
    let needs = |epsilon: PropId, edge: &MarkedEdge| {
        let (without, with) = edge.guard.cofactors(epsilon);
        !with.implies(&without)
    };
    !silent.is_empty()
        || proposition.is_some_and(|it| marked.edges.iter().any(|edge| needs(it, edge)))
}

/// Replaces each path of ε-edges and one ordinary edge by a single edge with all their marks. The
/// letter is known when an ε-edge is chosen, so GFM-ness is kept.
///
/// The ε-edges are `silent`, and those of `marked` that need `proposition`, which is dropped.
pub(super) fn remove(
    mut marked: Marked,
    silent: Vec<MarkedEdge>,
    proposition: Option<PropId>,
    budget: &Budget,
) -> Result<Marked, Limit> {
    if silent.is_empty() && proposition.is_none() {
        return Ok(marked);
    }
    let mut leaving = LeavingEdges::default();
    for edge in std::mem::take(&mut marked.edges) {
        let Some(epsilon) = proposition else {
            leaving.add(edge, false);
            continue;
        };
        let close_gap = |old: PropId| PropId::new(old.index() - usize::from(old > epsilon));
        let (without, with) = edge.guard.cofactors(epsilon);
        for (guard, is_silent) in [(with.minus_within(&without, budget)?, true), (without, false)] {
            leaving.add(MarkedEdge { guard: guard.rename(close_gap, budget)?, ..edge }, is_silent);
        }
    }
    for edge in silent {
        marked.mention(edge.target);
        leaving.add(edge, true);
    }
    if let Some(epsilon) = proposition {
        marked.propositions.remove(epsilon.index());
    }
    let mut sources: Vec<StateId> = leaving.0.keys().copied().collect();
    sources.sort_unstable();
    for source in sources {
        add_shortcuts(source, &leaving, &mut marked, budget)?;
    }
    Ok(marked)
}

fn add_shortcuts(
    source: StateId,
    leaving: &LeavingEdges,
    marked: &mut Marked,
    budget: &Budget,
) -> Result<(), Limit> {
    let empty = EpsilonPath { end: source, guard: Guard::TRUE, colour: marked.colour(Vec::new()) };
    let (mut paths, mut next) = (IndexSet::from([empty]), 0);
    while let Some(path) = paths.get_index(next).cloned() {
        for (edge, is_silent) in leaving.0.get(&path.end).into_iter().flatten() {
            budget.spend(4)?;
            let guard = path.guard.and_within(&edge.guard, budget)?;
            let colour =
                marked.colour([marked.atoms(path.colour), marked.atoms(edge.colour)].concat());
            if !is_silent {
                marked.add_edge(MarkedEdge { source, guard, target: edge.target, colour });
            } else if !guard.is_false() {
                paths.insert(EpsilonPath { end: edge.target, guard, colour });
            }
        }
        next += 1;
    }
    Ok(())
}
