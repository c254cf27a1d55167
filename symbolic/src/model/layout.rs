//! The order of a model's bits.
//!
//! Each variable has a block of levels, in the order of declaration: first the bits that choose
//! among the commands that write it, then its own from the most significant, then those of the
//! automaton states that read it. Block 0 belongs to no variable. The levels have gaps, so an
//! automaton joins a model that is encoded already.

use num_bigint::BigUint;

use super::region::{Region, Space};
use super::store::Level;
use crate::{Budget, Limit};

/// The most bits of a model, and of an automaton. Operations recurse once for each.
pub(super) const MOST_BITS: usize = 2048;
const INDEX_BITS: u32 = 15;
const ZONE_BITS: u32 = 2;

/// A state of a model: how far each variable is above its least value.
pub type State = Vec<u32>;

#[derive(Clone, Copy)]
pub(super) enum Zone {
    Choice,
    Variable,
    Memory,
}

pub(super) fn level(block: usize, zone: Zone, index: usize) -> Result<Level, Limit> {
    if index >> INDEX_BITS != 0 {
        return Err(Limit::Size("too many choices depend on one variable".to_owned()));
    }
    Ok((((block as Level) << ZONE_BITS | zone as Level) << INDEX_BITS | index as Level) << 1)
}

pub(super) fn block_of(level: Level) -> usize {
    (level >> (1 + INDEX_BITS + ZONE_BITS)) as usize
}

pub(super) fn index_of(level: Level) -> usize {
    (level as usize >> 1) & ((1 << INDEX_BITS) - 1)
}

/// The weight of a variable's bit, as an exponent.
fn place_of(level: Level) -> usize {
    31 - index_of(level)
}

/// The value of a bit of the model or of the automaton.
pub(super) fn read(level: Level, state: &[u32], memory: &[bool]) -> bool {
    if (level >> (1 + INDEX_BITS)) % (1 << ZONE_BITS) == Zone::Memory as Level {
        return memory[index_of(level)];
    }
    state[block_of(level) - 1] >> place_of(level) & 1 == 1
}

/// The bits that tell `count` things apart.
pub(super) fn width(count: usize) -> usize {
    count.next_power_of_two().trailing_zeros() as usize
}

/// The literals that spell `number` on these levels, of which the first is the most significant.
pub(super) fn spell(levels: &[Level], number: usize) -> impl Iterator<Item = (Level, bool)> + '_ {
    levels.iter().rev().enumerate().map(move |(place, &level)| (level, number >> place & 1 == 1))
}

/// The variables of a model.
#[derive(Clone)]
pub struct Layout {
    space: Space,
    /// By variable.
    pub(super) bits: Vec<Vec<Level>>,
    pub(super) all_bits: Vec<Level>,
}

impl Layout {
    /// For variables that run from 0 to these values. All operations will spend from `budget`.
    ///
    /// # Errors
    /// If they need too many bits.
    pub fn new(greatest: &[u32], budget: &Budget) -> Result<Self, Limit> {
        let first_index = |greatest: &u32| greatest.leading_zeros() as usize;
        if greatest.iter().map(|it| (32 - first_index(it)).max(1)).sum::<usize>() > MOST_BITS {
            return Err(Limit::Size(format!(
                "the symbolic engine takes states of at most {MOST_BITS} bits"
            )));
        }
        let bits = greatest.iter().zip(1..).map(|(greatest, block)| {
            (first_index(greatest)..32).map(|index| level(block, Zone::Variable, index)).collect()
        });
        let bits: Vec<Vec<Level>> = bits.collect::<Result<_, _>>()?;
        Ok(Self { space: Space::new(budget), all_bits: bits.concat(), bits })
    }

    /// Where its diagrams are.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The states in which a variable has a value.
    ///
    /// # Errors
    /// At a limit.
    pub fn is(&self, variable: usize, value: u32) -> Result<Region, Limit> {
        self.space.cube(spell(&self.bits[variable], value as usize))
    }

    /// The steps after which a variable has a value.
    ///
    /// # Errors
    /// At a limit.
    pub fn becomes(&self, variable: usize, value: u32) -> Result<Region, Limit> {
        let now = spell(&self.bits[variable], value as usize);
        self.space.cube(now.map(|(level, value)| (level + 1, value)))
    }

    /// The states in which a variable is at most a value that its bits can hold.
    ///
    /// # Errors
    /// At a limit.
    pub fn at_most(&self, variable: usize, value: u32) -> Result<Region, Limit> {
        let mut bits = spell(&self.bits[variable], value as usize);
        bits.try_fold(self.space.constant(true), |lesser_bits, (level, is_set)| {
            let is_clear = self.space.cube([(level, false)])?;
            if is_set { is_clear.or(&lesser_bits) } else { is_clear.and(&lesser_bits) }
        })
    }

    /// The steps that leave these variables as they are.
    pub(super) fn keeps(&self, variables: impl Iterator<Item = usize>) -> Result<Region, Limit> {
        let keeps = |&bit: &Level| self.space.levels([bit])?.iff(&self.space.levels([bit + 1])?);
        self.space.all(variables.flat_map(|variable| &self.bits[variable]).map(keeps))
    }

    /// The set of one state.
    ///
    /// # Errors
    /// At a limit.
    pub fn only(&self, state: &[u32]) -> Result<Region, Limit> {
        self.space.cube(self.all_bits.iter().map(|&level| (level, read(level, state, &[]))))
    }

    /// Whether a set has a state.
    pub fn contains(&self, states: &Region, state: &[u32]) -> bool {
        states.holds(|level| read(level, state, &[]))
    }

    /// The size of a set of states.
    ///
    /// # Errors
    /// At a limit.
    pub fn count(&self, states: &Region) -> Result<BigUint, Limit> {
        states.count(&self.all_bits)
    }

    /// The `most` least states of a set, ordered by the values of their variables.
    ///
    /// # Errors
    /// At a limit.
    pub fn list(&self, states: &Region, most: usize) -> Result<Vec<State>, Limit> {
        let state = |values: Vec<bool>| {
            let mut state = vec![0; self.bits.len()];
            for (&level, value) in self.all_bits.iter().zip(values) {
                state[block_of(level) - 1] |= u32::from(value) << place_of(level);
            }
            state
        };
        Ok(states.valuations(&self.all_bits, |_| false, most)?.into_iter().map(state).collect())
    }
}
