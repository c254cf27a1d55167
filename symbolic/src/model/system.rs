//! A model as one relation for each way to move, with its reachable states and their counts.
//!
//! The commands of a group are joined in one relation, where a few choice bits tell those apart
//! that can be enabled together. No relation is built for the whole model.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::layout::{self, Layout, Zone};
use super::region::Region;
use super::saturation::{self, Steps};
use super::store::Level;
use crate::Limit;

/// One outcome of a command.
pub struct Update {
    /// The steps that it makes with a positive probability, in terms of [`Layout::becomes`].
    pub steps: Region,
    /// The variables whose next values `steps` gives.
    pub written: Vec<usize>,
}

/// A guard with its outcomes.
pub struct Command {
    /// Where it is enabled.
    pub guard: Region,
    /// Where taking it would be a mistake in the model.
    pub faulty: Region,
    /// Its outcomes.
    pub updates: Vec<Update>,
}

/// A model, as it is handed over.
pub struct Description {
    /// The commands, by module and action.
    pub groups: Vec<Vec<Command>>,
    /// Each takes one enabled command from each of some groups, which write different variables.
    pub moves: Vec<Vec<usize>>,
    /// The initial states.
    pub initial: Region,
    /// Whether chance, and not a policy, picks among the enabled commands.
    pub is_chain: bool,
}

/// The size of a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The reachable states.
    pub states: BigUint,
    /// The pairs of a state and an action; a chain has one for each state.
    pub choices: BigUint,
    /// The triples of a state, an action and a successor.
    pub transitions: BigUint,
}

/// The commands of a group as one.
struct Group {
    steps: Region,
    enabled: Region,
    faulty: Region,
    written: BTreeSet<usize>,
    choice_bits: Vec<Level>,
}

pub(super) struct Move {
    /// On a state, a choice, and the next values of the written variables.
    pub by_choice: Region,
    /// The same for any choice.
    pub steps: Region,
    /// The levels that it changes.
    pub written: Region,
    /// The levels of its choices.
    pub choices: Region,
    /// The states and choices for which it is enabled.
    pub enabled: Region,
    variables: BTreeSet<usize>,
    choice_bits: Vec<Level>,
}

/// A model with its reachable states. Each has a move: a deadlock gets a self-loop.
pub struct System {
    /// Its variables.
    pub layout: Layout,
    /// The initial states.
    pub initial: Region,
    /// The reachable states.
    pub reachable: Region,
    /// The reachable states in which no command is enabled.
    pub deadlocks: Region,
    /// The reachable states in which a faulty command can be taken. Nothing is reached through it.
    pub faults: Region,
    pub(super) moves: Vec<Move>,
    pub(super) is_chain: bool,
}

impl Group {
    /// `taken` has, for each block, the number of choice bits that are in use.
    fn new(
        commands: &[Command],
        is_chain: bool,
        layout: &Layout,
        taken: &mut [usize],
    ) -> Result<Self, Limit> {
        let space = layout.space();
        let updates = commands.iter().flat_map(|command| &command.updates);
        let written: BTreeSet<usize> = updates.flat_map(|it| it.written.iter().copied()).collect();
        // Commands whose guards are disjoint share a code. Each code has its guard and its steps.
        let mut codes: Vec<(Region, Vec<Region>)> = Vec::new();
        for Command { guard, faulty, updates } in commands {
            let completed = updates.iter().map(|update| {
                let kept = written.iter().copied().filter(|it| !update.written.contains(it));
                guard.and(&update.steps)?.and(&layout.keeps(kept)?)
            });
            let steps = space.any(completed)?.minus(faulty)?;
            let mut code = 0;
            while code < codes.len() && !is_chain && !codes[code].0.and(guard)?.is_empty() {
                code += 1;
            }
            if code == codes.len() {
                codes.push((space.constant(false), Vec::new()));
            }
            codes[code].0 = codes[code].0.or(guard)?;
            codes[code].1.push(steps);
        }
        let block = written.first().map_or(0, |variable| variable + 1);
        let indices = taken[block]..taken[block] + layout::width(codes.len());
        taken[block] = indices.end;
        let choice_bits = indices.map(|index| layout::level(block, Zone::Choice, index));
        let choice_bits = choice_bits.collect::<Result<Vec<_>, _>>()?;
        let enabled = space.any(codes.iter().map(|(guard, _)| Ok(guard.clone())))?;
        let steps = space.any(codes.into_iter().enumerate().map(|(code, (_, steps))| {
            space
                .any(steps.into_iter().map(Ok))?
                .and(&space.cube(layout::spell(&choice_bits, code))?)
        }))?;
        let faulty = space.any(commands.iter().map(|it| it.guard.and(&it.faulty)))?;
        Ok(Self { steps, enabled, faulty, written, choice_bits })
    }
}

impl Move {
    fn new(
        by_choice: Region,
        variables: BTreeSet<usize>,
        choice_bits: Vec<Level>,
        layout: &Layout,
    ) -> Result<Self, Limit> {
        let space = layout.space();
        let written = space.levels(variables.iter().flat_map(|&it| layout.bits[it].clone()))?;
        let choices = space.levels(choice_bits.iter().copied())?;
        let steps = by_choice.exists(&choices)?;
        let enabled = space.constant(true).preimage(&by_choice, &written)?;
        Ok(Self { by_choice, steps, written, choices, enabled, variables, choice_bits })
    }

    fn together(groups: &[&Group], layout: &Layout) -> Result<Self, Limit> {
        let steps = layout.space().all(groups.iter().map(|group| Ok(group.steps.clone())))?;
        let variables = groups.iter().flat_map(|group| group.written.iter().copied()).collect();
        let choice_bits = groups.iter().flat_map(|group| group.choice_bits.clone()).collect();
        Self::new(steps, variables, choice_bits, layout)
    }
}

impl System {
    /// Finds the reachable states. `report` is told now and then how many are known.
    ///
    /// # Errors
    /// At a limit.
    pub fn explore(
        layout: Layout,
        description: Description,
        report: &dyn Fn(&BigUint),
    ) -> Result<Self, Limit> {
        let Description { groups, moves: ways, initial, is_chain } = description;
        let (space, mut taken) = (layout.space(), vec![0; layout.bits.len() + 1]);
        let groups = groups.into_iter().map(|it| Group::new(&it, is_chain, &layout, &mut taken));
        let groups = groups.collect::<Result<Vec<_>, _>>()?;
        let ways: Vec<Vec<&Group>> =
            ways.iter().map(|way| way.iter().map(|&group| &groups[group]).collect()).collect();
        let moves = ways.iter().map(|way| Move::together(way, &layout));
        let mut moves = moves.collect::<Result<Vec<_>, _>>()?;
        moves.retain(|it| !it.steps.is_empty());
        // From the bottom of the order up, as what lies below a change is shared.
        moves.sort_by_key(|it| std::cmp::Reverse(it.variables.last().copied()));

        let steps = moves.iter().map(|it| Steps { relation: &it.steps, written: &it.written });
        let reachable = saturation::reachable(&initial, steps.collect(), &layout, report)?;

        let (mut deadlocks, mut faults) = (reachable.clone(), space.constant(false));
        for way in &ways {
            let enabled = space.all(way.iter().map(|group| Ok(group.enabled.clone())))?;
            deadlocks = deadlocks.minus(&enabled)?;
            for group in way {
                faults = faults.or(&group.faulty.and(&enabled)?.and(&reachable)?)?;
            }
        }
        if !deadlocks.is_empty() {
            moves.push(Move::new(deadlocks.clone(), BTreeSet::new(), Vec::new(), &layout)?);
        }
        Ok(Self { layout, initial, reachable, deadlocks, faults, moves, is_chain })
    }

    /// Its size.
    ///
    /// # Errors
    /// At a limit.
    pub fn counts(&self) -> Result<Counts, Limit> {
        let Self { layout, reachable, .. } = self;
        let count = |region: &Region, choice_bits: &[Level], next: &mut dyn Iterator<Item = _>| {
            let mut levels = [&layout.all_bits, choice_bits].concat();
            levels.extend(next.flat_map(|it: usize| &layout.bits[it]).map(|level| level + 1));
            levels.sort_unstable();
            reachable.and(region)?.count(&levels)
        };
        let mut counts = Counts { states: layout.count(reachable)?, ..Counts::default() };
        if self.is_chain {
            // Two moves may lead to the same state, and that is one transition.
            let steps = layout.space().any(self.moves.iter().map(|it| {
                let kept = (0..layout.bits.len()).filter(|other| !it.variables.contains(other));
                reachable.and(&it.steps)?.and(&layout.keeps(kept)?)
            }))?;
            let transitions = count(&steps, &[], &mut (0..layout.bits.len()))?;
            return Ok(Counts { choices: counts.states.clone(), transitions, ..counts });
        }
        for Move { by_choice, enabled, variables, choice_bits, .. } in &self.moves {
            counts.choices += count(enabled, choice_bits, &mut std::iter::empty())?;
            counts.transitions += count(by_choice, choice_bits, &mut variables.iter().copied())?;
        }
        Ok(counts)
    }
}
