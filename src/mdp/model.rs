//! The reachable states of a PRISM program.

use std::hash::BuildHasher;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::prism::{Labeller, Successors};
use super::progress::STATES_PER_REPORT;
use super::transitions::{Transitions, merge_branches, numbered};
use super::{Observer, Program, Stage};
use crate::{Budget, Error, Letter, Limit, Source};

/// An MDP or a Markov chain with all its reachable states listed.
#[derive(Debug)]
pub struct Model {
    program: Arc<Program>,
    /// The packed states, one after the other. The initial ones come first.
    states: Vec<u64>,
    initial_count: usize,
    deadlocks: FixedBitSet,
    transitions: Transitions,
}

/// The letter of each state of a model.
pub(crate) struct Labelling {
    /// The letters that occur.
    pub letters: Vec<Letter>,
    /// Each state's place in `letters`.
    pub of_state: Vec<u32>,
}

/// Numbers packed states in the order they are found.
struct StateTable {
    words: usize,
    states: Vec<u64>,
    numbers: HashTable<u32>,
}

impl StateTable {
    #[inline]
    fn number(&mut self, state: &[u64]) -> Result<u32, Limit> {
        let hash =
            |state: &[u64]| state.iter().fold(0, |hash, word| FxBuildHasher.hash_one(hash ^ word));
        let stored = |number: &u32| &self.states[*number as usize * self.words..][..self.words];
        let is_same = |number: &u32| stored(number).iter().zip(state).all(|(a, b)| a == b);
        let count = self.numbers.len();
        match self.numbers.entry(hash(state), is_same, |number| hash(stored(number))) {
            Entry::Occupied(entry) => Ok(*entry.get()),
            Entry::Vacant(entry) => {
                let number = *entry.insert(numbered(count)?).get();
                self.states.extend(state.iter().copied());
                Ok(number)
            }
        }
    }
}

impl Model {
    /// [`Program::parse`], then [`Model::explore`].
    pub fn parse(
        source: &Source,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        Self::explore(Program::parse(source, constants, budget)?, budget, &|_, _, _| {})
    }

    /// Lists the reachable states. One with no enabled command gets a self-loop.
    pub fn explore(
        program: impl Into<Arc<Program>>,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let program = program.into();
        let words = program.words();
        let mut table = StateTable { words, states: Vec::new(), numbers: HashTable::new() };
        program.initial_states(budget, |state| Ok(table.number(state).map(drop)?))?;
        let initial_count = table.numbers.len();
        let mut successors = Successors::new(&program);
        let (mut transitions, mut deadlocks) = (Transitions::default(), FixedBitSet::new());
        let (mut state, mut branches) = (vec![0; words], Vec::new());
        while transitions.state_count() < table.numbers.len() {
            let number = transitions.state_count();
            if number.is_multiple_of(STATES_PER_REPORT) {
                observer(Stage::Model, number, table.numbers.len());
            }
            state.copy_from_slice(&table.states[number * words..][..words]);
            let mut count = 0;
            successors.for_each_choice(&state, budget, |choice| {
                count += 1;
                for (successor, probability) in choice.successors() {
                    budget.spend(words)?;
                    branches.push((table.number(successor)?, probability));
                }
                if !program.is_chain() {
                    add_choice(&mut transitions, &mut branches, 1)?;
                }
                Ok(())
            })?;
            if count == 0 {
                deadlocks.grow_and_insert(number);
                branches.push((number as u32, 1.0));
            }
            if !branches.is_empty() {
                add_choice(&mut transitions, &mut branches, count.max(1))?;
            }
            transitions.end_state()?;
        }
        transitions.shrink_to_fit();
        table.states.shrink_to_fit();
        Ok(Self { program, states: table.states, initial_count, deadlocks, transitions })
    }

    /// The number of reachable states.
    pub fn state_count(&self) -> usize {
        self.transitions.state_count()
    }

    /// The number of pairs of a state and an action; a chain has one for each state.
    pub fn choice_count(&self) -> usize {
        self.transitions.choice_count()
    }

    /// The number of triples of a state, an action and a successor.
    pub fn transition_count(&self) -> usize {
        self.transitions.branch_count()
    }

    /// The number of initial states.
    pub fn initial_count(&self) -> usize {
        self.initial_count
    }

    /// The states that were given a self-loop for want of an enabled command, as text.
    pub fn deadlocks(&self) -> impl Iterator<Item = String> + '_ {
        self.deadlocks.ones().map(|state| self.describe(state))
    }

    /// How many [`Model::deadlocks`] there are.
    pub fn deadlock_count(&self) -> usize {
        self.deadlocks.count_ones(..)
    }

    pub(crate) fn transitions(&self) -> &Transitions {
        &self.transitions
    }

    pub(crate) fn packed(&self, state: usize) -> &[u64] {
        &self.states[state * self.program.words()..][..self.program.words()]
    }

    pub(crate) fn describe(&self, state: usize) -> String {
        self.program.describe(self.packed(state))
    }

    pub(crate) fn successors(&self) -> Successors<'_> {
        Successors::new(&self.program)
    }

    pub(crate) fn labelling(
        &self,
        propositions: &[String],
        budget: &Budget,
    ) -> Result<Labelling, Error> {
        let mut labeller = Labeller::new(&self.program, propositions, budget)?;
        let mut seen: IndexSet<Vec<bool>, FxBuildHasher> = IndexSet::default();
        let (mut of_state, work) = (Vec::with_capacity(self.state_count()), labeller.work());
        for state in 0..self.state_count() {
            budget.spend(work)?;
            let truths = labeller.read(
                self.packed(state),
                state < self.initial_count,
                self.deadlocks.contains(state),
            )?;
            of_state.push(
                seen.get_index_of(truths).unwrap_or_else(|| seen.insert_full(truths.to_vec()).0)
                    as u32,
            );
        }
        Ok(Labelling {
            letters: seen.iter().map(|truths| Labeller::letter(truths)).collect(),
            of_state,
        })
    }
}

/// Empties `branches`, which sum to `total`, into a new choice.
fn add_choice(
    transitions: &mut Transitions,
    branches: &mut Vec<(u32, f64)>,
    total: usize,
) -> Result<(), Limit> {
    if branches.len() > 1 {
        merge_branches(branches);
    }
    for (target, probability) in branches.drain(..) {
        transitions.add_branch(target, probability / total as f64);
    }
    transitions.end_choice()
}
