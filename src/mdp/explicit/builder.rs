//! A model from numbers.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};

use crate::mdp::model::{Listed, Space};
use crate::mdp::prism::{ListedVariable, SUM_TOLERANCE};
use crate::mdp::transitions::{Transitions, merge_branches};
use crate::mdp::{Model, Program};
use crate::{Budget, Error, Source};

/// A state's number is a variable, which has 32 bits and a sign.
pub(super) const MOST_STATES: usize = i32::MAX as usize;

#[derive(Clone, Debug)]
struct Choice {
    state: u32,
    action: u32,
    branches: Range<usize>,
}

/// Builds a model whose states are numbered from 0. All of them are kept, reachable or not, and one
/// without a choice gets a self-loop. If none has two choices, it is a Markov chain.
///
/// ```
/// use slimaut::Budget;
/// use slimaut::mdp::ModelBuilder;
///
/// let mut builder = ModelBuilder::new(2);
/// builder.add_choice(0, "toss", &[(0, 0.5), (1, 0.5)])?;
/// builder.add_initial(0)?;
/// builder.add_label("heads", &[1])?;
/// assert_eq!(builder.finish(&Budget::unlimited())?.transition_count(), 3);
/// # Ok::<(), slimaut::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    pub(super) states: usize,
    choices: Vec<Choice>,
    branches: Vec<(u32, f64)>,
    action_names: IndexSet<String>,
    pub(super) initial: IndexSet<u32>,
    labels: IndexMap<String, Vec<u32>>,
    variables: Vec<ListedVariable>,
}

impl ModelBuilder {
    /// For a model with this many states.
    pub fn new(states: usize) -> Self {
        // The first action is the one without a name.
        Self { states, action_names: [String::new()].into(), ..Self::default() }
    }

    pub(super) fn state(&self, state: usize) -> Result<u32, Error> {
        if state < self.states.min(MOST_STATES) {
            return Ok(state as u32);
        }
        let count = self.states;
        Err(Error::Invalid(format!(
            "the state {state} is out of range: there are {count} states, numbered from 0"
        )))
    }

    /// Gives `state` one more choice: targets with their probabilities. `action` may be empty.
    ///
    /// # Errors
    /// If a state is out of range, a probability is not in \[0,1\], or they do not sum to 1 within
    /// 1e-5. Within that they are scaled.
    pub fn add_choice(
        &mut self,
        state: usize,
        action: &str,
        branches: &[(usize, f64)],
    ) -> Result<(), Error> {
        let (state, mut merged) = (self.state(state)?, Vec::with_capacity(branches.len()));
        for &(target, probability) in branches {
            if !(0.0..=1.0 + SUM_TOLERANCE).contains(&probability) {
                return Err(Error::Invalid(format!(
                    "the probability {probability} is not in [0,1]"
                )));
            }
            merged.extend(Some((self.state(target)?, probability)).filter(|branch| branch.1 > 0.0));
        }
        let sum = merged.iter().fold(0.0, |sum, branch| sum + branch.1);
        if (sum - 1.0).abs() > SUM_TOLERANCE {
            return Err(Error::Invalid(format!(
                "the probabilities of this choice of state {state} sum to {}, not 1",
                sum as f32
            )));
        }
        merge_branches(&mut merged);
        let known = self.action_names.get_index_of(action);
        let action = known.unwrap_or_else(|| self.action_names.insert_full(action.to_owned()).0);
        let start = self.branches.len();
        self.branches.extend(merged.into_iter().map(|(target, share)| (target, share / sum)));
        self.choices.push(Choice {
            state,
            action: action as u32,
            branches: start..self.branches.len(),
        });
        Ok(())
    }

    /// Makes a state initial.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn add_initial(&mut self, state: usize) -> Result<(), Error> {
        self.initial.insert(self.state(state)?);
        Ok(())
    }

    /// Declares a label, or adds states to it. Those of `init` become initial.
    ///
    /// # Errors
    /// If a state is out of range.
    pub fn add_label(&mut self, name: &str, states: &[usize]) -> Result<(), Error> {
        let states =
            states.iter().map(|&state| self.state(state)).collect::<Result<Vec<_>, _>>()?;
        match self.labels.get_mut(name) {
            _ if name == "init" => self.initial.extend(states),
            Some(known) => known.extend(states),
            None => drop(self.labels.insert(name.to_owned(), states)),
        }
        Ok(())
    }

    /// Adds an integer variable, for properties to use, with its value in each state.
    ///
    /// # Errors
    /// If the name is taken, or there is not one value for each state.
    pub fn add_variable(&mut self, name: &str, values: Vec<i32>) -> Result<(), Error> {
        self.add_listed(ListedVariable { name: name.to_owned(), is_boolean: false, values })
    }

    pub(super) fn add_listed(&mut self, variable: ListedVariable) -> Result<(), Error> {
        let (name, given, states) = (&variable.name, variable.values.len(), self.states);
        let problem = if self.variables.iter().any(|other| other.name == *name) {
            "is declared twice".to_owned()
        } else if given != states {
            format!("has {given} values for {states} states")
        } else {
            self.variables.push(variable);
            return Ok(());
        };
        Err(Error::Invalid(format!("the variable `{name}` {problem}")))
    }

    /// The model.
    ///
    /// # Errors
    /// If no state is initial, there are 2^31 or more, or at a limit.
    pub fn finish(self, budget: &Budget) -> Result<Model, Error> {
        self.finish_as(Source::new("the model", ""), budget)
    }

    /// `notes` has the model's name and comments.
    pub(super) fn finish_as(mut self, notes: Source, budget: &Budget) -> Result<Model, Error> {
        if self.initial.is_empty() || self.states > MOST_STATES {
            let problem =
                if self.initial.is_empty() { "no initial state" } else { "too many states" };
            return Err(Error::Invalid(format!("{} has {problem}", notes.name())));
        }
        budget.reserve(48 * self.states + 12 * self.branches.len())?;
        self.initial.sort_unstable();
        let others = (0..self.states as u32).filter(|state| !self.initial.contains(state));
        let numbers: Vec<u32> = self.initial.iter().copied().chain(others).collect();
        let mut space = self.matrix(numbers, budget)?;
        let numbers = space.listed.iter().flat_map(|listed| &listed.numbers);
        if let Some(labelled) = self.labels.get_mut("deadlock") {
            let stuck =
                numbers.clone().enumerate().filter(|(state, _)| space.deadlocks.contains(*state));
            labelled.extend(stuck.map(|(_, number)| number));
        }
        let is_chain = space.transitions.choice_count() == self.states;
        let program = Program::of_listing(notes, is_chain, &self.variables, self.labels);
        for &number in numbers {
            budget.spend(1 + self.variables.len())?;
            let own = self.variables.iter().map(|variable| variable.values[number as usize].into());
            space
                .states
                .extend(program.pack(&[number.into()].into_iter().chain(own).collect::<Vec<_>>()));
        }
        Ok(Model::new(Arc::new(program), space))
    }

    /// All of the space but its packed states, with the states in the order of `numbers`.
    fn matrix(&mut self, numbers: Vec<u32>, budget: &Budget) -> Result<Space, Error> {
        let mut place = vec![0; self.states];
        (0..).zip(&numbers).for_each(|(state, &number)| place[number as usize] = state);
        self.choices.sort_by_key(|choice| place[choice.state as usize]);
        let mut choices = self.choices.iter().peekable();
        let (mut transitions, mut deadlocks) = (Transitions::default(), FixedBitSet::new());
        let mut actions = Vec::new();
        for (state, &number) in numbers.iter().enumerate() {
            budget.spend(1)?;
            if choices.peek().is_none_or(|choice| choice.state != number) {
                deadlocks.grow_and_insert(state);
                actions.push(0);
                transitions.add_absorbing_state()?;
                continue;
            }
            while let Some(choice) = choices.next_if(|choice| choice.state == number) {
                for &(target, probability) in &self.branches[choice.branches.clone()] {
                    transitions.add_branch(place[target as usize], probability);
                }
                actions.push(choice.action);
                transitions.end_choice()?;
            }
            transitions.end_state()?;
        }
        let listed =
            Some(Listed { numbers, actions, action_names: self.action_names.drain(..).collect() });
        Ok(Space {
            initial_count: self.initial.len(),
            deadlocks,
            transitions,
            listed,
            ..Space::default()
        })
    }
}
