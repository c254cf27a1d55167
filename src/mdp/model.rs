//! A model whose states are listed.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;

use super::Program;
use super::prism::Successors;
use super::transitions::Transitions;

/// An MDP or a Markov chain with its states listed. A clone shares them.
#[derive(Clone, Debug)]
pub struct Model {
    program: Arc<Program>,
    space: Arc<Space>,
    /// Propositions that were computed beforehand, with the states in which they hold.
    pub(super) given: Arc<IndexMap<String, FixedBitSet>>,
}

#[derive(Debug, Default)]
pub(super) struct Space {
    /// The packed states, one after the other. The initial ones come first.
    pub states: Vec<u64>,
    pub initial_count: usize,
    pub deadlocks: FixedBitSet,
    /// The states whose successors were not needed. Each has a self-loop instead.
    pub cut: FixedBitSet,
    pub transitions: Transitions,
    pub listed: Option<Listed>,
}

/// What is kept of a model that was given state by state.
#[derive(Debug)]
pub(super) struct Listed {
    /// Each state's number in the list.
    pub numbers: Vec<u32>,
    /// Each choice's place in `action_names`.
    pub actions: Vec<u32>,
    pub action_names: Vec<String>,
}

impl Listed {
    /// A name that tells the choice with this `index` from the other `choices` of its state.
    pub fn action_name(&self, choices: Range<usize>, index: usize) -> String {
        let actions = &self.actions[choices];
        let name = &self.action_names[actions[index] as usize];
        match actions.iter().filter(|&&other| other == actions[index]).count() {
            _ if name.is_empty() => index.to_string(),
            1 => name.clone(),
            _ => format!("{name}:{index}"),
        }
    }
}

impl Model {
    pub(super) fn new(program: Arc<Program>, mut space: Space) -> Self {
        space.transitions.shrink_to_fit();
        space.states.shrink_to_fit();
        Self { program, space: Arc::new(space), given: Arc::default() }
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
    pub(super) fn public_number(&self, state: usize) -> usize {
        self.listed().map_or(state, |listed| listed.numbers[state] as usize)
    }

    /// The states in the order of [`Model::state_names`].
    pub(super) fn public_order(&self) -> Vec<usize> {
        let mut order = vec![0; self.state_count()];
        (0..self.state_count()).for_each(|state| order[self.public_number(state)] = state);
        order
    }

    pub(super) fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub(super) fn listed(&self) -> Option<&Listed> {
        self.space.listed.as_ref()
    }

    pub(super) fn is_cut(&self, state: usize) -> bool {
        self.space.cut.contains(state)
    }

    pub(super) fn is_deadlock(&self, state: usize) -> bool {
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
        &self.space.states[state * self.program.words()..][..self.program.words()]
    }

    pub(crate) fn describe(&self, state: usize) -> String {
        self.program.describe(self.packed(state))
    }

    pub(crate) fn successors(&self) -> Successors<'_> {
        Successors::new(&self.program)
    }
}
