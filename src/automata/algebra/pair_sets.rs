//! Reachability in the product of two automata, for a set of right states at a time.
//!
//! It keeps no edge of the product. Which right edges share a letter with a left guard is found out
//! once, and is then a word for 64 of them.

use fixedbitset::FixedBitSet;

use super::Worklist;
use super::letterwise::{StateQueue, bits};
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// Below this many pairs of edges, the product itself is quicker.
const FEWEST_EDGE_PAIRS: usize = 50_000;
/// Past this many, its tables could take 128 MiB, and the product is sparse if it is feasible.
const MOST_EDGE_PAIRS: usize = 1 << 29;

/// Whether [`reached`] is the better way for these factors.
pub(super) fn suits(factors: [&Automaton; 2]) -> bool {
    let [left, right] = factors.map(|own| own.edge_count().max(own.state_count()));
    (FEWEST_EDGE_PAIRS..MOST_EDGE_PAIRS).contains(&left.saturating_mul(right))
}

/// Of 64 right edges, those that have been compared with a guard, and those that meet it.
#[derive(Clone, Copy, Default)]
struct Meetings {
    known: u64,
    met: u64,
}

/// For each left state, the right ones with which `roots` reach it.
pub(super) fn reached(
    [left, right]: [&Automaton; 2],
    roots: impl IntoIterator<Item = [StateId; 2]>,
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Limit> {
    let (mut edges, mut starts) = (Vec::<&Edge>::new(), vec![0]);
    for state in right.states() {
        edges.extend(right.edges(state));
        starts.push(edges.len());
    }
    let targets: Vec<u32> = edges.iter().map(|edge| edge.target.index() as u32).collect();
    let mut reached = vec![FixedBitSet::with_capacity(right.state_count()); left.state_count()];
    let mut fresh = vec![Vec::new(); left.state_count()];
    for [own, other] in roots {
        fresh[own.index()]
            .extend((!reached[own.index()].put(other.index())).then_some(other.index()));
    }
    budget.spend(edges.len() + left.edge_count() + reached.len() * right.state_count() / 512)?;
    let (mut guards, mut meetings) = (Worklist::<&Guard>::default(), Vec::<Vec<Meetings>>::new());
    let (component, mut queue) = (left.components().of, StateQueue::new(left.state_count()));
    let mut top_down: Vec<u32> = (0..left.state_count() as u32).collect();
    top_down.sort_by_key(|&state| std::cmp::Reverse(component[state as usize]));
    for members in top_down.chunk_by(|&a, &b| component[a as usize] == component[b as usize]) {
        members.iter().for_each(|&state| queue.push(state));
        while let Some(state) = queue.pop() {
            let leaving = edge_words(std::mem::take(&mut fresh[state]), &starts);
            let mut operations = 16;
            for edge in left.edges(StateId::new(state)).iter().filter(|_| !leaving.is_empty()) {
                let (guard, target) = (guards.number(&edge.guard), edge.target.index());
                if guard == meetings.len() {
                    operations += edges.len() / 64;
                    meetings.push(vec![Meetings::default(); edges.len().div_ceil(64)]);
                }
                for &(index, word) in &leaving {
                    let Meetings { known, met } = &mut meetings[guard][index];
                    for bit in bits(word & !*known) {
                        let meets = edge.guard.meets(&edges[64 * index + bit].guard, budget)?;
                        *met |= u64::from(meets) << bit;
                        operations += 2;
                    }
                    *known |= word;
                    for other in bits(word & *met).map(|bit| targets[64 * index + bit] as usize) {
                        if !reached[target].put(other) {
                            fresh[target].push(other);
                        }
                        operations += 1;
                    }
                }
                operations += 8 + leaving.len();
                if component[target] == component[state] && !fresh[target].is_empty() {
                    queue.push(target as u32);
                }
            }
            budget.spend(operations / 16)?;
        }
    }
    Ok(reached)
}

/// The edges of `states` as the words of a bit set that are not empty, each after its place.
fn edge_words(mut states: Vec<usize>, starts: &[usize]) -> Vec<(usize, u64)> {
    states.sort_unstable();
    let mut words: Vec<(usize, u64)> = Vec::new();
    for edge in states.into_iter().flat_map(|state| starts[state]..starts[state + 1]) {
        match words.last_mut() {
            Some((index, word)) if *index == edge / 64 => *word |= 1 << (edge % 64),
            _ => words.push((edge / 64, 1 << (edge % 64))),
        }
    }
    words
}
