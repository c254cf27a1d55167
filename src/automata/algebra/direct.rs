//! Direct simulation, by refining a partition and a preorder on its classes together. The work
//! depends on the number of classes, which is often far below that of the states. Systems with
//! few letters and states go to [`Letterwise`] instead, which is several times as fast. Those with many
//! letters are solved on a sample of them, and that relation is then [narrowed].

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph::Adjacency;

use super::bisimulation::bisimulation;
use super::layered::{Layered, Move, Quotient};
use super::letterwise::Letterwise;
use super::narrowing::narrowed;
use super::relation::{MOST_ROWS, Relation};
use crate::{Automaton, Budget, Limit};

/// Up to this many states, all pairs are narrowed sooner than a sample of letters is solved.
const FEW_STATES: usize = 32;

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
        let mut found = Self::of_system(&merged.system, budget)?;
        let classes = &mut found.quotient.class_of;
        *classes = merged.class_of.iter().map(|&state| classes[state as usize]).collect();
        Ok(found)
    }

    /// Without merging bisimilar states first. Classes are numbered by their first state.
    pub(crate) fn of_system(system: &Layered, budget: &Budget) -> Result<Self, Limit> {
        match preorder(system, budget)? {
            Some(order) => Self::of_preorder(system, order, budget),
            None => Self::by_partition(system, budget),
        }
    }

    fn of_preorder(system: &Layered, mut order: Relation, budget: &Budget) -> Result<Self, Limit> {
        let (mut class_of, mut firsts) = (Vec::with_capacity(order.rows.len()), Vec::new());
        for (state, row) in order.rows.iter().enumerate() {
            match row.ones().take_while(|&other| other < state).find(|&o| order.holds(o, state)) {
                Some(first) => class_of.push(class_of[first]),
                None => {
                    class_of.push(firsts.len() as u32);
                    firsts.push(state);
                }
            }
        }
        budget.spend(order.pairs() / 16)?;
        if firsts.len() < class_of.len() {
            let mut on_classes = Relation::empty(firsts.len(), budget)?;
            for (row, &first) in on_classes.rows.iter_mut().zip(&firsts) {
                order.rows[first].ones().for_each(|other| row.insert(class_of[other] as usize));
            }
            order = on_classes;
        }
        let best = |&first| best_moves(system.signature(first, &class_of, budget)?, &order, budget);
        let moves = firsts.iter().map(best).collect::<Result<_, _>>()?;
        Ok(Self { quotient: Quotient { class_of, system: Layered { moves } }, order })
    }

    pub(crate) fn by_partition(system: &Layered, budget: &Budget) -> Result<Self, Limit> {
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
        let class_of = &self.quotient.class_of;
        let class = |state: usize| std::iter::once(class_of[state] as usize);
        let members = Adjacency::predecessors(class_of.len(), class);
        let mut relation = Relation::empty(class_of.len(), budget)?;
        for (row, &own) in relation.rows.iter_mut().zip(class_of) {
            let better = self.order.rows[own as usize].ones().flat_map(|it| members.of(it as u32));
            let pairs = better.map(|&duplicator| row.insert(duplicator as usize)).count();
            budget.spend(1 + pairs / 8)?;
        }
        Ok(relation)
    }
}

/// Relates each state to those that simulate it directly.
pub(crate) fn direct_simulation(automaton: &Automaton, budget: &Budget) -> Result<Relation, Limit> {
    let system = Layered::new(automaton, true);
    match preorder(&system, budget)? {
        Some(order) => Ok(order),
        None => Simulation::new(&system, budget)?.on_states(budget),
    }
}

/// The relation on the states, unless refining a partition suits `system` better.
fn preorder(system: &Layered, budget: &Budget) -> Result<Option<Relation>, Limit> {
    let states = system.moves.len();
    if system.has_few_letters() || states > MOST_ROWS {
        return Letterwise::attempt(system, Letterwise::direct, budget);
    }
    let coarser = if states <= FEW_STATES {
        Relation::full(states, budget)?
    } else {
        let sampled = system.sampled(budget)?;
        match Letterwise::attempt(&sampled, Letterwise::direct, budget)? {
            Some(order) => order,
            None => Simulation::by_partition(&sampled, budget)?.on_states(budget)?,
        }
    };
    narrowed(system, coarser, budget).map(Some)
}

/// Takes from each move the letters on which its layer has a move to a better class: the pruning
/// of "little brothers".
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
    let below = order.transposed(budget)?;
    let mut offers = Offers::new(classes, order.rows.len());
    let mut finer = Relation::empty(classes.len(), budget)?;
    for (duplicator, (whole, replies)) in classes.iter().enumerate() {
        let rivals = &below.rows[*whole as usize];
        let mut compared = 0;
        finer.rows[duplicator].insert(duplicator);
        let spoilers =
            rivals.ones().flat_map(|whole| &parts[whole]).filter(|&&own| own != duplicator);
        let table = offers.as_mut().filter(|_| spoilers.clone().nth(FEW_SPOILERS).is_some());
        let table = table.map(|table| table.fill(replies, &below, &mut compared));
        for &spoiler in spoilers {
            let moves = &classes[spoiler].1;
            let is_answered = match table {
                Some(table) => table.answers(moves, &mut compared),
                None => answers(moves, replies, order, &mut compared, budget)?,
            };
            if is_answered {
                finer.rows[spoiler].insert(duplicator);
            }
        }
        budget.spend(1 + compared / 8)?;
    }
    Ok(finer)
}

/// Up to this many spoilers, going through the replies for each is quicker than tabulating them.
const FEW_SPOILERS: usize = 2;

/// For each layer and class, the letters on which one duplicator can move there or to a better one.
struct Offers {
    /// As truth tables.
    letters: Vec<u64>,
    classes: usize,
}

impl Offers {
    /// An empty table, if all guards are single words. Unions of diagrams cost more than it saves.
    fn new(states: &[(u32, Vec<Move>)], classes: usize) -> Option<Self> {
        let mut moves = states.iter().flat_map(|(_, moves)| moves);
        let layers = moves.try_fold(0, |layers, step| {
            step.guard.word().map(|_| (step.layer as usize + 1).max(layers))
        })?;
        Some(Self { letters: vec![0; layers * classes], classes })
    }

    fn fill(&mut self, replies: &[Move], below: &Relation, compared: &mut usize) -> &Self {
        self.letters.fill(0);
        *compared += (self.letters.len() + replies.len() * self.classes / 4) / 32;
        for reply in replies {
            let layer = &mut self.letters[reply.layer as usize * self.classes..];
            let read = reply.guard.word().unwrap_or(0);
            for worse in below.rows[reply.target as usize].ones() {
                layer[worse] |= read;
                *compared += 1;
            }
        }
        self
    }

    fn answers(&self, moves: &[Move], compared: &mut usize) -> bool {
        moves.iter().all(|step| {
            *compared += 1;
            let offered = self.letters[step.layer as usize * self.classes + step.target as usize];
            step.guard.word().is_some_and(|read| read & !offered == 0)
        })
    }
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
