//! A model from numbers.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};

use super::listed::{Earning, GivenList, ListedChoice, ListedStates, Model, Origin};
use super::rewards::check_reward;
use super::signature::{Definition, RewardStructure, STATE_NUMBER, Signature};
use super::spellings::{ListedShare, Spellings};
use super::successors::SUM_TOLERANCE;
use super::transitions::{Transitions, merge_branches};
use crate::models::expr::{Expression, Type, Variables};
use crate::{Budget, Error, Limit};

/// A state's number is a variable, which has 32 bits and a sign.
pub(crate) const MOST_STATES: usize = i32::MAX as usize;

/// A variable with its value in each state.
#[derive(Clone, Debug)]
pub(crate) struct ListedVariable {
    pub name: String,
    pub is_boolean: bool,
    pub values: Vec<i32>,
}

#[derive(Clone, Debug)]
struct Added {
    state: u32,
    choice: ListedChoice,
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
    pub(crate) states: usize,
    choices: Vec<Added>,
    shares: Vec<ListedShare>,
    pub(crate) spellings: Spellings,
    branches: Vec<(u32, f64)>,
    action_names: IndexSet<String>,
    pub(crate) initial: IndexSet<u32>,
    labels: IndexMap<String, Vec<u32>>,
    variables: Vec<ListedVariable>,
    pub(crate) rewards: Vec<(RewardStructure, Vec<Earning>)>,
}

impl ModelBuilder {
    /// For a model with this many states.
    pub fn new(states: usize) -> Self {
        // The first action is the one without a name.
        Self { states, action_names: [String::new()].into(), ..Self::default() }
    }

    pub(crate) fn state(&self, state: usize) -> Result<u32, Error> {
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
        let spelled = |&(target, share): &(usize, f64)| (target, self.spellings.of_double(share));
        let branches: Vec<_> = branches.iter().map(spelled).collect();
        self.add_spelled(state, action, &branches)
    }

    /// [`ModelBuilder::add_choice`] for probabilities from its [`Spellings`].
    pub(crate) fn add_spelled(
        &mut self,
        state: usize,
        action: &str,
        branches: &[(usize, (u32, f64))],
    ) -> Result<(), Error> {
        let (state, mut merged) = (self.state(state)?, Vec::with_capacity(branches.len()));
        for &(target, (_, probability)) in branches {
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
        let (first, taken) = (self.shares.len(), branches.iter().filter(|(_, it)| it.1 > 0.0));
        self.shares
            .extend(taken.map(|&(to, (spelling, _))| ListedShare { target: to as u32, spelling }));
        let choice = ListedChoice { action: action as u32, shares: first..self.shares.len() };
        self.choices.push(Added { state, choice, branches: start..self.branches.len() });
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

    pub(crate) fn add_listed(&mut self, variable: ListedVariable) -> Result<(), Error> {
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

    /// Adds a reward structure, with a reward for each state and for each choice. The choices of a
    /// state are in the order in which they were added. Either list may be empty, and so may `name`.
    ///
    /// # Errors
    /// If the name is taken, a list has another length, or a reward is negative or not finite.
    pub fn add_rewards(
        &mut self,
        name: &str,
        of_state: &[f64],
        of_choice: &[Vec<f64>],
    ) -> Result<(), Error> {
        let refusal =
            |problem: String| Error::Invalid(format!("the reward structure {name:?} {problem}"));
        if !name.is_empty() && self.rewards.iter().any(|(other, _)| other.name == name) {
            return Err(refusal("is declared twice".to_owned()));
        }
        if let Some(count) =
            [of_state.len(), of_choice.len()].into_iter().find(|&it| it != 0 && it != self.states)
        {
            return Err(refusal(format!("has {count} rows for {} states", self.states)));
        }
        let counts = self.choice_counts();
        if let Some(state) =
            (0..of_choice.len()).find(|&it| of_choice[it].len() != counts[it] as usize)
        {
            let (given, count) = (of_choice[state].len(), counts[state]);
            return Err(refusal(format!(
                "has {given} rewards for the {count} choices of state {state}"
            )));
        }
        let own = (0..).zip(of_state).map(|(state, &reward)| (state, None, reward));
        let by_choice = (0..).zip(of_choice).flat_map(|(state, row)| {
            (0..).zip(row).map(move |(choice, &reward)| (state, Some(choice), reward))
        });
        let all = own.chain(by_choice);
        for (state, _, reward) in all.clone() {
            check_reward(reward)
                .map_err(|cause| refusal(format!("in the state {state}: {cause}")))?;
        }
        self.rewards.push((RewardStructure { name: name.to_owned(), fault: None }, Vec::new()));
        let structure = self.rewards.len() - 1;
        all.for_each(|(state, choice, reward)| self.earn(structure, state, choice, reward));
        Ok(())
    }

    /// Adds a reward that has been checked to a structure: for a choice, or with `None` for a state.
    pub(crate) fn earn(
        &mut self,
        structure: usize,
        state: usize,
        choice: Option<usize>,
        reward: f64,
    ) {
        if reward != 0.0 {
            let (state, choice) = (state as u32, choice.map(|choice| choice as u32));
            let spelling = self.spellings.of_double(reward).0;
            self.rewards[structure].1.push(Earning { state, choice, share: None, spelling });
        }
    }

    /// For each state, how many choices it has been given.
    pub(crate) fn choice_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.states.min(MOST_STATES)];
        self.choices.iter().for_each(|added| counts[added.state as usize] += 1);
        counts
    }

    /// Each transition so far, sorted: a state, its choice from 0, a target, and the place of that
    /// among the choice's shares. A choice may list a target several times.
    pub(crate) fn transitions(&self) -> Vec<[u32; 4]> {
        let (mut counts, mut all) = (vec![0; self.states], Vec::with_capacity(self.shares.len()));
        for Added { state, choice: ListedChoice { shares, .. }, .. } in &self.choices {
            let (choice, shares) = (counts[*state as usize], &self.shares[shares.clone()]);
            all.extend((0..).zip(shares).map(|(place, it)| [*state, choice, it.target, place]));
            counts[*state as usize] += 1;
        }
        all.sort_unstable();
        all
    }

    /// The model.
    ///
    /// # Errors
    /// If no state is initial, there are 2^31 or more, or at a limit.
    pub fn finish(self, budget: &Budget) -> Result<Model, Error> {
        let mut signature = Signature { name: "the model".to_owned(), ..Signature::default() };
        if self.has_state_number() {
            let number = Definition::Expression(Expression::Variable(0), Type::Int);
            signature.definitions.insert(STATE_NUMBER.to_owned(), number);
        }
        self.finish_as(signature, budget)
    }

    /// Whether the name [`STATE_NUMBER`] is free, and no variable tells the states apart.
    pub(crate) fn has_state_number(&self) -> bool {
        self.variables.is_empty() && !self.labels.contains_key(STATE_NUMBER)
    }

    /// `signature` has what a reader knows beside the variables and labels.
    pub(crate) fn finish_as(
        mut self,
        mut signature: Signature,
        budget: &Budget,
    ) -> Result<Model, Error> {
        if self.initial.is_empty() || self.states > MOST_STATES {
            let problem =
                if self.initial.is_empty() { "no initial state" } else { "too many states" };
            return Err(Error::Invalid(format!("{} has {problem}", signature.name)));
        }
        budget.reserve(72 * self.states + 12 * self.branches.len())?;
        self.initial.sort_unstable();
        let others = (0..self.states as u32).filter(|state| !self.initial.contains(state));
        let numbers: Vec<u32> = self.initial.iter().copied().chain(others).collect();
        let (transitions, deadlocks, choices) = self.matrix(&numbers, budget)?;
        if let Some(labelled) = self.labels.get_mut("deadlock") {
            labelled.extend(deadlocks.ones().map(|state| numbers[state]));
        }
        signature.is_chain = transitions.choice_count() == self.states;
        self.declare(&mut signature);
        let mut states = Vec::new();
        for &number in &numbers {
            budget.spend(1 + self.variables.len())?;
            let own = self.variables.iter().map(|variable| variable.values[number as usize].into());
            let values: Vec<f64> = [number.into()].into_iter().chain(own).collect();
            states.extend(signature.variables.pack(&values));
        }
        let Self { shares, spellings, action_names, initial, rewards, .. } = self;
        let mut earnings: Vec<Vec<Earning>>;
        (signature.rewards, earnings) = rewards.into_iter().unzip();
        earnings.iter_mut().for_each(|earnings| earnings.sort_unstable());
        let action_names = action_names.into_iter().collect();
        let origin = Origin::List(Box::new(GivenList {
            numbers,
            choices,
            action_names,
            shares,
            spellings,
            rewards: earnings,
        }));
        let (initial_count, cut) = (initial.len(), FixedBitSet::new());
        let space = ListedStates { states, initial_count, deadlocks, cut, transitions, origin };
        Ok(Model::new(Arc::new(signature), space))
    }

    /// The first variable is the number of the state, and a label is a test of that.
    fn declare(&mut self, signature: &mut Signature) {
        signature.variables = Variables::numbered();
        for (ListedVariable { name, is_boolean, values }, index) in self.variables.iter().zip(1..) {
            let kind = if *is_boolean { Type::Bool } else { Type::Int };
            let bound = |found: Option<&i32>| found.copied().unwrap_or(0);
            let (low, high) = (bound(values.iter().min()), bound(values.iter().max()));
            signature.variables.add(name.clone(), kind, (low, high), low);
            let variable = Definition::Expression(Expression::Variable(index), kind);
            signature.definitions.insert(name.clone(), variable);
        }
        for (name, mut states) in self.labels.drain(..) {
            states.sort_unstable();
            let runs = states.chunk_by(|a, b| b - a <= 1);
            let ranges = runs.map(|run| (run[0].into(), run[run.len() - 1].into())).collect();
            signature.labels.insert(name, Expression::Among { variable: 0, ranges });
        }
    }

    /// The matrix with its states in the order of `numbers`, its deadlocks, and its choices.
    fn matrix(
        &mut self,
        numbers: &[u32],
        budget: &Budget,
    ) -> Result<(Transitions, FixedBitSet, Vec<ListedChoice>), Limit> {
        let mut place = vec![0; self.states];
        (0..).zip(numbers).for_each(|(state, &number)| place[number as usize] = state);
        self.choices.sort_by_key(|added| place[added.state as usize]);
        let mut rest = self.choices.drain(..).peekable();
        let (mut transitions, mut deadlocks) = (Transitions::default(), FixedBitSet::new());
        let mut choices = Vec::new();
        for (state, &number) in numbers.iter().enumerate() {
            budget.spend(1)?;
            if rest.peek().is_none_or(|added| added.state != number) {
                deadlocks.grow_and_insert(state);
                choices.push(ListedChoice::default());
                transitions.add_absorbing_state()?;
                continue;
            }
            while let Some(added) = rest.next_if(|added| added.state == number) {
                for &(target, probability) in &self.branches[added.branches] {
                    transitions.add_branch(place[target as usize], probability);
                }
                choices.push(added.choice);
                transitions.end_choice()?;
            }
            transitions.end_state()?;
        }
        Ok((transitions, deadlocks, choices))
    }
}
