//! Bisimulation by splitting classes on signatures. Only a state whose successor has moved is read
//! again.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph::Adjacency;

use super::layered::{Layered, Move, Quotient};
use crate::{Budget, Limit};

pub(crate) fn bisimulation(system: &Layered, budget: &Budget) -> Result<Quotient, Limit> {
    let states = system.moves.len();
    budget.spend(system.moves.iter().map(Vec::len).sum())?;
    let predecessors = Adjacency::predecessors(states, |state| {
        system.moves[state].iter().map(|step| step.target as usize)
    });
    let mut class_of = vec![0; states];
    let mut sizes = vec![states; states.min(1)];
    let mut unsettled: Vec<u32> = (0..states as u32).collect();
    let mut is_unsettled = vec![false; states];
    while !unsettled.is_empty() {
        unsettled.sort_unstable_by_key(|&state| (class_of[state as usize], state));
        let mut leaving: Vec<Vec<u32>> = Vec::new();
        for members in unsettled.chunk_by(|&a, &b| class_of[a as usize] == class_of[b as usize]) {
            let size = &mut sizes[class_of[members[0] as usize] as usize];
            if *size == 1 {
                continue;
            }
            let mut parts = IndexMap::<Vec<Move>, Vec<u32>, FxBuildHasher>::default();
            for &state in members {
                parts
                    .entry(system.signature(state as usize, &class_of, budget)?)
                    .or_default()
                    .push(state);
            }
            let mut parts: Vec<Vec<u32>> = parts.into_values().collect();
            // The class stays with its settled members, or else with its largest part.
            if members.len() == *size {
                parts.sort_by_key(Vec::len);
                parts.pop();
            }
            *size -= parts.iter().map(Vec::len).sum::<usize>();
            leaving.extend(parts);
        }
        unsettled.drain(..).for_each(|state| is_unsettled[state as usize] = false);
        for part in leaving {
            for &state in &part {
                class_of[state as usize] = sizes.len() as u32;
                let before = predecessors.of(state).iter();
                budget.spend(1 + before.len() / 4)?;
                unsettled.extend(before.filter(|&&source| {
                    !std::mem::replace(&mut is_unsettled[source as usize], true)
                }));
            }
            sizes.push(part.len());
        }
    }
    let mut member = vec![0; sizes.len()];
    class_of.iter().enumerate().for_each(|(state, &class)| member[class as usize] = state);
    let moves = member
        .into_iter()
        .map(|state| system.signature(state, &class_of, budget))
        .collect::<Result<_, _>>()?;
    Ok(Quotient { class_of, system: Layered { moves } })
}
