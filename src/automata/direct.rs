//! Direct simulation, by refining a partition and an order on its classes together. The work
//! depends on the number of classes, which is often far below that of the states.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::bisimulation::bisimulation;
use super::layered::{Layered, Move, Quotient};
use super::relation::Relation;
use crate::{Automaton, Budget, Limit};

/// The classes of states that simulate each other, without the moves that a better one makes
/// needless.
pub(crate) struct Simulation {
    pub quotient: Quotient,
    /// Relates each class to those that simulate it.
    pub order: Relation,
}

impl Simulation {
    pub(crate) fn new(system: &Layered, budget: &Budget) -> Result<Self, Limit> {
        Self::of_quotient(&bisimulation(system, budget)?, budget)
    }

    pub(crate) fn of_quotient(merged: &Quotient, budget: &Budget) -> Result<Self, Limit> {
        let system = &merged.system;
        let mut class_of = vec![0; system.moves.len()];
        let mut order = Relation::identity(class_of.len().min(1), budget)?;
        loop {
            let mut classes = IndexSet::<(u32, Vec<Move>), FxBuildHasher>::default();
            let mut refined = Vec::with_capacity(class_of.len());
            for (state, &class) in class_of.iter().enumerate() {
                let signature =
                    best_moves(system.signature(state, &class_of, budget)?, &order, budget)?;
                refined.push(classes.insert_full((class, signature)).0 as u32);
            }
            let classes: Vec<_> = classes.into_iter().collect();
            let finer = refine(&order, &classes, budget)?;
            // Classes are numbered by their first state, so without a split they keep their
            // numbers.
            if finer == order {
                let class_of =
                    merged.class_of.iter().map(|&state| class_of[state as usize]).collect();
                let moves = classes.into_iter().map(|(_, moves)| moves).collect();
                return Ok(Self {
                    quotient: Quotient { class_of, system: Layered { moves } },
                    order,
                });
            }
            (class_of, order) = (refined, finer);
        }
    }

    /// Whether state `duplicator` simulates state `spoiler`.
    pub(crate) fn holds(&self, spoiler: usize, duplicator: usize) -> bool {
        self.order.holds(
            self.quotient.class_of[spoiler] as usize,
            self.quotient.class_of[duplicator] as usize,
        )
    }

    /// Relates each state to those that simulate it.
    pub(crate) fn on_states(&self, budget: &Budget) -> Result<Relation, Limit> {
        let states = self.quotient.class_of.len();
        let mut relation = Relation::empty(states, budget)?;
        for (spoiler, row) in relation.rows.iter_mut().enumerate() {
            budget.spend(states / 8)?;
            row.extend((0..states).filter(|&duplicator| self.holds(spoiler, duplicator)));
        }
        Ok(relation)
    }
}

/// Relates each state to those that simulate it directly.
pub(crate) fn direct_simulation(automaton: &Automaton, budget: &Budget) -> Result<Relation, Limit> {
    Simulation::new(&Layered::new(automaton, true), budget)?.on_states(budget)
}

/// Takes from each move the letters on which its layer has a move to a better class.
fn best_moves(mut moves: Vec<Move>, order: &Relation, budget: &Budget) -> Result<Vec<Move>, Limit> {
    for layer in moves.chunk_by_mut(|a, b| a.layer == b.layer) {
        budget.spend(layer.len() * layer.len() / 16)?;
        for own in 0..layer.len() {
            let better = &order.rows[layer[own].target as usize];
            for other in 0..layer.len() {
                if other != own && better.contains(layer[other].target as usize) {
                    layer[own].guard =
                        layer[own].guard.minus_within(&layer[other].guard, budget)?;
                }
            }
        }
    }
    moves.retain(|step| !step.guard.is_false());
    Ok(moves)
}

/// The order on `classes`, each given by its class under `order` and its moves.
fn refine(
    order: &Relation,
    classes: &[(u32, Vec<Move>)],
    budget: &Budget,
) -> Result<Relation, Limit> {
    let mut parts = vec![Vec::new(); order.rows.len()];
    classes.iter().enumerate().for_each(|(class, (whole, _))| parts[*whole as usize].push(class));
    let mut finer = Relation::empty(classes.len(), budget)?;
    for (class, (whole, moves)) in classes.iter().enumerate() {
        let mut compared = 0;
        for &other in order.rows[*whole as usize].ones().flat_map(|above| &parts[above]) {
            if other == class || answers(moves, &classes[other].1, order, &mut compared, budget)? {
                finer.rows[class].insert(other);
            }
        }
        budget.spend(1 + compared / 8)?;
    }
    Ok(finer)
}

/// Whether `replies` match each of `moves` on all its letters, with a target at least as good.
fn answers(
    moves: &[Move],
    mut replies: &[Move],
    order: &Relation,
    compared: &mut usize,
    budget: &Budget,
) -> Result<bool, Limit> {
    for step in moves {
        while replies.first().is_some_and(|reply| reply.layer < step.layer) {
            replies = &replies[1..];
        }
        *compared += 4 + replies.len() / 2;
        let in_layer = replies.iter().take_while(|reply| reply.layer == step.layer);
        let good =
            in_layer.filter(|reply| order.holds(step.target as usize, reply.target as usize));
        if !step.guard.is_covered(good.map(|reply| &reply.guard), budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}
