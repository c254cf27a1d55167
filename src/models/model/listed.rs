//! A model whose states are listed.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;

use super::program::Program;
use super::signature::{Definition, STATE_NUMBER, Signature};
use super::spellings::{ListedShare, Spellings};
use super::transitions::Transitions;

/// An MDP or a Markov chain with its states listed. A clone shares them.
#[derive(Clone, Debug)]
pub struct Model {
    signature: Arc<Signature>,
    space: Arc<ListedStates>,
    /// Propositions that were computed beforehand, with the states in which they hold.
    pub(crate) given: Arc<IndexMap<String, FixedBitSet>>,
}

#[derive(Debug)]
pub(super) struct ListedStates {
    /// The packed states, one after the other. The initial ones come first.
    pub states: Vec<u64>,
    pub initial_count: usize,
    pub deadlocks: FixedBitSet,
    /// The states whose successors were not needed. Each has a self-loop instead.
    pub cut: FixedBitSet,
    pub transitions: Transitions,
    pub origin: Origin,
}

/// Where the choices of a model come from.
#[derive(Debug)]
pub(crate) enum Origin {
    Program(Arc<Program>),
    List(Box<GivenList>),
}

/// What is kept of a model that was given state by state.
#[derive(Debug)]
pub(crate) struct GivenList {
    /// Each state's number in the list.
    pub numbers: Vec<u32>,
    /// In the order of the matrix.
    pub choices: Vec<ListedChoice>,
    pub action_names: Vec<String>,
    pub shares: Vec<ListedShare>,
    pub spellings: Spellings,
    /// For each reward structure, sorted.
    pub rewards: Vec<Vec<Earning>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ListedChoice {
    /// Its place in the names of actions.
    pub action: u32,
    pub shares: Range<usize>,
}

/// A reward of a model that is given as a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Earning {
    /// By its number in the list.
    pub state: u32,
    /// `None` for the state's own reward.
    pub choice: Option<u32>,
    /// The place among the choice's shares of the one that earns it; `None` if they all do.
    pub share: Option<u32>,
    pub spelling: u32,
}

impl Model {
    pub(super) fn new(signature: Arc<Signature>, mut space: ListedStates) -> Self {
        space.transitions.shrink_to_fit();
        space.states.shrink_to_fit();
        Self { signature, space: Arc::new(space), given: Arc::default() }
    }

    /// Whether no state was left out as needless for a property.
    pub fn is_whole(&self) -> bool {
        self.space.cut.is_clear()
    }

    /// Each state as text: its variables, or else its number. A model that was given as a list has
    /// the order of that list, and any other has its initial states first.
    pub fn state_names(&self) -> impl Iterator<Item = String> + '_ {
        self.public_order().into_iter().map(|state| self.describe(state))
    }

    /// A state's place in [`Model::state_names`].
    pub(crate) fn public_number(&self, state: usize) -> usize {
        match self.origin() {
            Origin::Program(_) => state,
            Origin::List(list) => list.numbers[state] as usize,
        }
    }

    /// The states in the order of [`Model::state_names`].
    pub(crate) fn public_order(&self) -> Vec<usize> {
        let mut order = vec![0; self.state_count()];
        (0..self.state_count()).for_each(|state| order[self.public_number(state)] = state);
        order
    }

    pub(crate) fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    /// Whether its states have nothing but their numbers, which properties know as [`STATE_NUMBER`].
    pub(crate) fn has_state_number(&self) -> bool {
        let definition = self.signature.definitions.get(STATE_NUMBER);
        self.signature.variables.are_only_numbered()
            && matches!(definition, Some(Definition::StateNumber | Definition::Expression(..)))
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.space.origin
    }

    pub(crate) fn is_cut(&self, state: usize) -> bool {
        self.space.cut.contains(state)
    }

    pub(crate) fn is_deadlock(&self, state: usize) -> bool {
        self.space.deadlocks.contains(state)
    }

    /// The number of states: the reachable ones, or all those of a model that is given as a list.
    pub fn state_count(&self) -> usize {
        self.space.transitions.state_count()
    }

    /// The number of pairs of a state and an action; a chain has one for each state.
    pub fn choice_count(&self) -> usize {
        self.space.transitions.choice_count()
    }

    /// The number of triples of a state, an action and a successor.
    pub fn transition_count(&self) -> usize {
        self.space.transitions.branch_count()
    }

    /// The number of initial states.
    pub fn initial_count(&self) -> usize {
        self.space.initial_count
    }

    /// The states that were given a self-loop for want of an enabled command, as text.
    pub fn deadlocks(&self) -> impl Iterator<Item = String> + '_ {
        self.space.deadlocks.ones().map(|state| self.describe(state))
    }

    /// How many [`Model::deadlocks`] there are.
    pub fn deadlock_count(&self) -> usize {
        self.space.deadlocks.count_ones(..)
    }

    pub(crate) fn transitions(&self) -> &Transitions {
        &self.space.transitions
    }

    pub(crate) fn packed(&self, state: usize) -> &[u64] {
        let words = self.signature.variables.words();
        &self.space.states[state * words..][..words]
    }

    pub(crate) fn describe(&self, state: usize) -> String {
        self.signature.variables.describe(self.packed(state))
    }
}
