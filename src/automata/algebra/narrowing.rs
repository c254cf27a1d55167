//! Direct simulation with any guards, by narrowing a relation that contains it.
//!
//! For a state `p`, each duplicator gets one set of letters: those on which it can move to a state
//! that simulates `p`. It answers a move into `p` if that set covers the guard. So no edge is compared
//! with another, and the work follows the pairs that are left.

use fixedbitset::FixedBitSet;
use slimaut_symbolic::GuardUnions;

use super::layered::Layered;
use super::letterwise::StateQueue;
use super::relation::Relation;
use crate::{Budget, Limit};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    layer: u32,
    source: u32,
    /// Its number among the distinct ones.
    guard: u32,
}

/// The greatest direct simulation in `order`.
pub(super) fn narrowed(
    system: &Layered,
    mut order: Relation,
    budget: &Budget,
) -> Result<Relation, Limit> {
    let (states, (guards, numbers)) = (system.moves.len(), system.guards());
    budget.spend(states + numbers.len())?;
    let (mut arrivals, mut numbers) = (vec![Vec::new(); states], numbers.into_iter());
    for (source, moves) in (0..).zip(&system.moves) {
        for (step, guard) in moves.iter().zip(&mut numbers) {
            arrivals[step.target as usize].push(Arrival { layer: step.layer, source, guard });
        }
    }
    arrivals.iter_mut().for_each(|own| own.sort_unstable());
    let mut offers = GuardUnions::new(&guards, states, budget)?;
    let [mut asked, mut offering] = [0, 1].map(|_| FixedBitSet::with_capacity(states));
    let ((components, component_of), mut queue) = (system.components(), StateQueue::new(states));
    let mut losers = Vec::new();
    for component in 0..states as u32 {
        components.of(component).iter().rev().for_each(|&state| queue.push(state));
        while let Some(target) = queue.pop() {
            let mut operations = 0;
            for moves in arrivals[target].chunk_by(|a, b| a.layer == b.layer) {
                asked.clear();
                offering.clear();
                moves.iter().for_each(|own| asked.union_with(&order.rows[own.source as usize]));
                operations += moves.len() * (1 + states / 256);
                for replies in order.rows[target].ones().map(|better| &arrivals[better]) {
                    let replies =
                        &replies[replies.partition_point(|it| it.layer < moves[0].layer)..];
                    for reply in replies.iter().take_while(|it| it.layer == moves[0].layer) {
                        let duplicator = reply.source as usize;
                        if asked.contains(duplicator) {
                            offers.add(
                                duplicator,
                                reply.guard as usize,
                                !offering.put(duplicator),
                            )?;
                        }
                        operations += 1;
                    }
                }
                for &Arrival { source, guard, .. } in moves {
                    let row = &mut order.rows[source as usize];
                    for duplicator in row.ones().filter(|&other| other != source as usize) {
                        if !(offering.contains(duplicator)
                            && offers.covers(duplicator, guard as usize)?)
                        {
                            losers.push(duplicator);
                        }
                        operations += 1;
                    }
                    if !losers.is_empty() && component_of[source as usize] == component {
                        queue.push(source);
                    }
                    losers.drain(..).for_each(|duplicator| row.remove(duplicator));
                }
            }
            budget.spend(1 + operations / offers.operations_per_step())?;
        }
    }
    Ok(order)
}
