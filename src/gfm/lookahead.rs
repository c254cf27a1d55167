//! The lookahead proof.
//!
//! `Z` is the largest set of pairs `(d,q)` such that each accepting run of the spoiler from `d` is
//! matched by a run from `q` that stays in `Z` up to and including an accepting edge. A finite
//! chain follows such a prefix with a probability bounded away from 0, and the duplicator is still
//! in `Z` when it does not. So he accepts almost surely wherever she does.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph;

use crate::game::{Pair, Pairs, Players};
use crate::{Budget, Limit, StateId};

/// Whether the initial pair is in `Z`. Reaching a pair that is `proved` already counts as success.
pub(super) fn holds(players: &mut Players, proved: &Pairs, budget: &Budget) -> Result<bool, Limit> {
    let mut failed = Pairs::default();
    while !failed.contains(&players.initial()) {
        let newly_failed = failures(players, proved, &failed, budget)?;
        if newly_failed.is_empty() {
            return Ok(true);
        }
        failed.extend(newly_failed);
    }
    Ok(false)
}

/// The reachable pairs with an accepting run of the spoiler that no run outside `failed` matches.
fn failures(
    players: &mut Players,
    proved: &Pairs,
    failed: &Pairs,
    budget: &Budget,
) -> Result<Vec<Pair>, Limit> {
    let mut candidates = Pairs::from_iter([players.initial()]);
    // The spoiler's state, and the states of the runs that are still on their way.
    let mut nodes: IndexSet<(StateId, Vec<StateId>), FxBuildHasher> = IndexSet::default();
    let (mut edges, mut roots): (Vec<Vec<(usize, bool)>>, Vec<usize>) = (Vec::new(), Vec::new());
    loop {
        roots.extend(
            candidates[roots.len()..]
                .iter()
                .map(|&(spoiler, state)| nodes.insert_full((spoiler, vec![state])).0),
        );
        let Some((spoiler, states)) = nodes.get_index(edges.len()).cloned() else { break };
        let mut own = Vec::new();
        for step in players.joint_moves(spoiler, &states, budget)? {
            let pairs =
                step.answers.iter().map(|answer| ((step.target, answer.target), answer.accepting));
            let pairs = pairs.filter(|(pair, _)| !failed.contains(pair));
            if pairs.clone().any(|(pair, _)| proved.contains(&pair)) {
                continue;
            }
            candidates.extend(pairs.clone().map(|(pair, _)| pair));
            if pairs.clone().all(|(_, accepting)| !accepting) {
                let mut targets: Vec<StateId> = pairs.map(|((_, target), _)| target).collect();
                targets.dedup();
                own.push((nodes.insert_full((step.target, targets)).0, step.accepting));
            }
        }
        edges.push(own);
    }
    let unmatched = graph::reaches_marked_cycle(edges.len(), |node| edges[node].iter().copied());
    Ok(candidates
        .iter()
        .zip(roots)
        .filter(|&(_, root)| unmatched[root])
        .map(|(&pair, _)| pair)
        .collect())
}
