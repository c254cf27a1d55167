//! Sets of the duplicator's states in a few words, and his edges as tables of them.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use slimaut_symbolic::partition;

use crate::automata::chains::trimmed::Trimmed;
use crate::{Budget, Guard, Letter, Limit, StateId};

const WORDS: usize = 4;
/// Each class of letters is an edge of its own in every graph.
const MOST_CLASSES: usize = 1024;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct StateBits([u64; WORDS]);

impl StateBits {
    pub(super) fn only(state: StateId) -> Self {
        let mut set = Self::default();
        set.0[state.index() / 64] = 1 << (state.index() % 64);
        set
    }

    pub(super) fn is_empty(self) -> bool {
        self.0.iter().fold(0, |bits, word| bits | word) == 0
    }

    pub(super) fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub(super) fn members(mut self) -> impl Iterator<Item = StateId> {
        std::iter::from_fn(move || {
            let (place, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
            let bit = word.trailing_zeros() as usize;
            *word &= *word - 1;
            Some(StateId::new(64 * place + bit))
        })
    }

    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|place| operation(self.0[place], other.0[place])))
    }
}

impl BitOr for StateBits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
}

impl BitOrAssign for StateBits {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for StateBits {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
}

impl Sub for StateBits {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }
}

/// Where some states lead on one class of letters.
#[derive(Clone, Copy, Default)]
pub(super) struct BitImage {
    pub all: StateBits,
    /// By accepting edges.
    pub accepting: StateBits,
}

pub(super) struct SuccessorTable {
    /// The classes of letters that the automaton's guards tell apart, and one letter of each.
    pub classes: Vec<Guard>,
    pub letters: Vec<Letter>,
    /// By class, and then by state.
    images: Vec<Vec<BitImage>>,
}

impl SuccessorTable {
    /// A size limit if there are too many states or classes of letters.
    pub(super) fn new(automaton: &Trimmed, budget: &Budget) -> Result<Self, Limit> {
        if automaton.state_count() > 64 * WORDS {
            return Err(Limit::Size(format!("more than {} states", 64 * WORDS)));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let edges = automaton.states().flat_map(|state| automaton.edges(state));
        let guards = edges.map(|edge| &edge.guard).filter(|&guard| seen.insert(guard));
        let classes = partition(&Guard::TRUE, guards, MOST_CLASSES, budget)?.into_iter();
        let classes: Vec<_> = classes.map(|class| class.letters).collect();
        let letters: Vec<_> = classes.iter().filter_map(Guard::some_letter).collect();
        budget.spend(letters.len() * automaton.edge_count())?;
        let image = |state, letter| {
            automaton.edges_on(state, letter).fold(BitImage::default(), |mut image, edge| {
                image.all |= StateBits::only(edge.target);
                if edge.accepting {
                    image.accepting |= StateBits::only(edge.target);
                }
                image
            })
        };
        let row = |letter| automaton.states().map(|state| image(state, letter)).collect();
        Ok(Self { images: letters.iter().map(row).collect(), classes, letters })
    }

    pub(super) fn image(&self, states: StateBits, class: u32) -> BitImage {
        let row = &self.images[class as usize];
        states.members().fold(BitImage::default(), |sum, state| BitImage {
            all: sum.all | row[state.index()].all,
            accepting: sum.accepting | row[state.index()].accepting,
        })
    }
}
