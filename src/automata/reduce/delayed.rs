//! Delayed simulation (Etessami, Wilke and Schuller): the duplicator must answer each accepting edge
//! with one of his own, then or later.

use std::collections::VecDeque;

use slimaut_symbolic::graph::Adjacency;

use crate::automata::algebra::direct::Simulation;
use crate::automata::algebra::layered::Layered;
use crate::automata::algebra::letterwise::Letterwise;
use crate::automata::algebra::relation::Relation;
use crate::{Automaton, Budget, Edge, Limit, StateId};

/// Relates each state to those that simulate it with delay.
///
/// With `p → p'` the spoiler's edge and `q → q'` the duplicator's, this is the `Free` of
///
/// ```text
/// νFree. ∀p' ∃q'. Owing(p',q') ∨ Free(p',q') ∧ (his edge accepts ∨ hers does not), where
/// μOwing. ∀p' ∃q'. Owing(p',q') ∨ Free(p',q') ∧ his edge accepts
/// ```
pub(crate) fn delayed_simulation(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Relation, Limit> {
    let system = Layered::new(automaton, true);
    let is_whole = system.has_few_letters();
    let solved = if is_whole { system } else { system.sampled(budget)? };
    let coarser = match Letterwise::attempt(&solved, Letterwise::delayed, budget)? {
        Some(order) if is_whole => return Ok(order),
        Some(order) => order,
        None => Simulation::new(&Layered::new(automaton, false), budget)?.on_states(budget)?,
    };
    pair_by_pair(automaton, coarser, budget)
}

/// For guards and automata of any size. `free` starts as a relation that contains the result.
fn pair_by_pair(
    automaton: &Automaton,
    mut free: Relation,
    budget: &Budget,
) -> Result<Relation, Limit> {
    let predecessors = Adjacency::predecessors(automaton.state_count(), |state| {
        automaton.edges(StateId::new(state)).iter().map(|edge| edge.target.index())
    });
    let game = DelayedGame { automaton, predecessors, budget };
    loop {
        let mut owing = Relation::empty(automaton.state_count(), budget)?;
        game.until_stable(|spoiler| {
            let open: Vec<usize> = free.rows[spoiler].difference(&owing.rows[spoiler]).collect();
            let mut changed = false;
            for duplicator in open {
                if game.survives_round(spoiler, duplicator, true, &free, &owing)? {
                    owing.rows[spoiler].insert(duplicator);
                    changed = true;
                }
            }
            Ok(changed)
        })?;
        let before = free.pairs();
        game.until_stable(|spoiler| {
            let open: Vec<usize> = free.rows[spoiler].difference(&owing.rows[spoiler]).collect();
            let mut changed = false;
            for duplicator in open {
                if !game.survives_round(spoiler, duplicator, false, &free, &owing)? {
                    free.rows[spoiler].remove(duplicator);
                    changed = true;
                }
            }
            Ok(changed)
        })?;
        if free.pairs() == before {
            return Ok(free);
        }
    }
}

struct DelayedGame<'a> {
    automaton: &'a Automaton,
    predecessors: Adjacency,
    budget: &'a Budget,
}

impl DelayedGame<'_> {
    /// Updates each of the spoiler's states, and again whenever a successor has changed.
    fn until_stable(
        &self,
        mut update: impl FnMut(usize) -> Result<bool, Limit>,
    ) -> Result<(), Limit> {
        let mut queue: VecDeque<usize> = (0..self.predecessors.node_count()).rev().collect();
        let mut queued = vec![true; queue.len()];
        while let Some(state) = queue.pop_front() {
            self.budget.spend(1 + queued.len() / 512)?;
            queued[state] = false;
            if update(state)? {
                let before = self.predecessors.of(state as u32).iter().map(|&state| state as usize);
                queue.extend(before.filter(|&state| !std::mem::replace(&mut queued[state], true)));
            }
        }
        Ok(())
    }

    fn survives_round(
        &self,
        spoiler: usize,
        duplicator: usize,
        owes_mark: bool,
        free: &Relation,
        owing: &Relation,
    ) -> Result<bool, Limit> {
        let replies = self.automaton.edges(StateId::new(duplicator));
        let mut compared = 0;
        let mut survives = true;
        for edge in self.automaton.edges(StateId::new(spoiler)) {
            let (free, owing) = (&free.rows[edge.target.index()], &owing.rows[edge.target.index()]);
            let is_good = |reply: &&Edge| {
                let settled = reply.accepting || !(owes_mark || edge.accepting);
                (if settled { free } else { owing }).contains(reply.target.index())
            };
            compared += replies.len();
            if !edge
                .guard
                .is_covered(replies.iter().filter(is_good).map(|reply| &reply.guard), self.budget)?
            {
                survives = false;
                break;
            }
        }
        self.budget.spend(1 + compared / 8).map(|()| survives)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::automata::algebra::direct_simulation;
    use crate::{Guard, PropId};

    /// Only vast automata get the methods that compare edges, so other tests seldom reach them.
    #[test]
    fn comparing_edges_gives_the_relations_of_going_letter_by_letter() -> Result<(), Limit> {
        let (budget, mut random) = (Budget::unlimited(), Xoshiro256PlusPlus::seed_from_u64(0));
        let mut strictly_more = 0;
        for (round, read) in [[0, 1], [2, 9], [7, 15]].repeat(100).into_iter().enumerate() {
            let (mut automaton, states) =
                (Automaton::default(), if round < 30 { 40 } else { 6_u8 });
            automaton.ensure_state(StateId::new(usize::from(states) - 1));
            for edge in 0..3 * states {
                let literals = read
                    .map(|at| random.random::<bool>().then(|| (PropId::new(at), random.random())));
                let [source, target] =
                    [edge / 3, random.random_range(0..states)].map(|at| StateId::new(at.into()));
                automaton.add_edge(
                    source,
                    Guard::cube(literals.into_iter().flatten()),
                    target,
                    random.random(),
                );
            }
            let direct = direct_simulation(&automaton, &budget)?;
            let by_partition = Simulation::by_partition(&Layered::new(&automaton, true), &budget)?;
            assert!(by_partition.on_states(&budget)? == direct, "{automaton:?}");
            let delayed = delayed_simulation(&automaton, &budget)?;
            assert!(
                pair_by_pair(&automaton, Relation::full(states.into(), &budget)?, &budget)?
                    == delayed,
                "{automaton:?}"
            );
            strictly_more += usize::from(delayed.pairs() > direct.pairs());
        }
        assert!(strictly_more > 10, "{strictly_more}");
        Ok(())
    }
}
