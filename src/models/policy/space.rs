//! A model for those who step through it themselves.

use crate::models::model::{ActionNames, Model};
use crate::{Budget, Error, Letter};

/// The states of a model by their places in [`Model::state_names`], with their actions, successors
/// and labels.
#[derive(Clone, Debug)]
pub struct StateSpace {
    pub(crate) model: Model,
    /// The row of each state in the model's matrix.
    pub(crate) rows: Vec<usize>,
}

impl StateSpace {
    /// The states of `model`.
    pub fn new(model: &Model) -> Self {
        Self { model: model.clone(), rows: model.public_order() }
    }

    /// Its model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The initial states.
    pub fn initial(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.model.initial_count()).map(|row| self.model.public_number(row))
    }

    /// The number of actions of `state`: at least 1, or 0 if there is no such state.
    pub fn action_count(&self, state: usize) -> usize {
        self.rows.get(state).map_or(0, |&row| self.model.transitions().choices(row).len())
    }

    /// The names of the actions of `state`, which tell them apart.
    ///
    /// # Errors
    /// If there is no such state, or at a limit.
    pub fn action_names(&self, state: usize, budget: &Budget) -> Result<Vec<String>, Error> {
        let (row, mut names) = (self.row(state)?, ActionNames::new(&self.model));
        let name = |action| names.name(row, action, budget);
        (0..self.action_count(state)).map(name).collect()
    }

    /// The successors of `state` under an action, with their probabilities.
    ///
    /// # Errors
    /// If there is no such state or action.
    pub fn branches(
        &self,
        state: usize,
        action: usize,
    ) -> Result<impl Iterator<Item = (usize, f64)> + '_, Error> {
        let branches = self.model.transitions().branches(self.choice(state, action)?);
        Ok(branches.map(|(row, probability)| (self.model.public_number(row), probability)))
    }

    /// The one of the [`StateSpace::branches`] on which `draw`, from 0 to 1, falls.
    ///
    /// # Errors
    /// If there is no such state or action.
    pub fn sample(&self, state: usize, action: usize, draw: f64) -> Result<usize, Error> {
        let row = self.model.transitions().sample(self.choice(state, action)?, draw);
        Ok(self.model.public_number(row))
    }

    /// The names of the model's labels.
    pub fn labels(&self) -> Vec<String> {
        self.model.signature().labels.keys().cloned().collect()
    }

    /// The letter of each state, over these labels or Boolean expressions.
    ///
    /// # Errors
    /// If the model lacks a proposition, or at a limit.
    pub fn letters(&self, names: &[String], budget: &Budget) -> Result<StateLetters, Error> {
        let labelling = self.model.labelling(names, budget)?;
        let of_state = self.rows.iter().map(|&row| labelling.of_state[row]).collect();
        Ok(StateLetters { letters: labelling.letters, of_state })
    }

    fn row(&self, state: usize) -> Result<usize, Error> {
        self.rows.get(state).copied().ok_or_else(|| {
            Error::Invalid(format!("there is no state {state}: the model has {}", self.rows.len()))
        })
    }

    /// The place of an action in the model's matrix.
    pub(crate) fn choice(&self, state: usize, action: usize) -> Result<usize, Error> {
        let choices = self.model.transitions().choices(self.row(state)?);
        choices.clone().nth(action).ok_or_else(|| {
            Error::Invalid(format!(
                "the state {state} has no action {action}: it has {}",
                choices.len()
            ))
        })
    }
}

/// The letter of each state of a [`StateSpace`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StateLetters {
    /// The letters that occur.
    pub letters: Vec<Letter>,
    /// Each state's place in `letters`.
    pub of_state: Vec<u32>,
}
