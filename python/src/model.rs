//! A model, whose states are listed when something first needs them.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use slimaut::mdp::{Checker, ModelBuilder, PropertyFile, Query, Size, StateSpace};
use slimaut::{BigUint, Budget, Engine, Error, Source};

use crate::automaton::{FORMULA, Task};
use crate::background::{self, Job};
use crate::deciding::word;
use crate::errors::PyOutcome;
use crate::finite::FiniteReading;

#[pyclass(frozen, module = "slimaut._native")]
pub struct Model {
    pub checker: Checker,
    properties: Option<PropertyFile>,
    /// For a model from arrays, the numbers that the actions of each state have there.
    action_numbers: Option<Vec<Vec<usize>>>,
    /// How likely each of several initial states is, if that was given. It is sorted.
    pub distribution: Option<Vec<(usize, f64)>>,
    /// For a model of an environment, the states in which that has ended its episode, sorted.
    ends: Vec<usize>,
    space: OnceLock<StateSpace>,
    has_warned_of_deadlocks: AtomicBool,
}

impl Model {
    fn new(checker: Checker, properties: Option<PropertyFile>) -> Self {
        let (action_numbers, distribution, ends, space, has_warned_of_deadlocks) =
            Default::default();
        Self {
            checker,
            properties,
            action_numbers,
            distribution,
            ends,
            space,
            has_warned_of_deadlocks,
        }
    }

    /// For a product of this model, which has its initial states in their order.
    pub fn of_product(&self, product: &slimaut::mdp::Model) -> Self {
        let mut own = Self::new(Checker::of_model(product), None);
        if let Some(distribution) = &self.distribution {
            let space = StateSpace::new(product);
            let actions = |state| Vec::from_iter(0..space.action_count(state));
            own.action_numbers = Some((0..product.state_count()).map(actions).collect());
            own.distribution = Some(distribution.iter().map(|it| it.1).enumerate().collect());
        }
        own
    }

    /// Whether this is the state that a [`DrawnStart`](slimaut::episode::DrawnStart) adds.
    pub fn is_drawn_start(&self, state: usize) -> bool {
        self.action_numbers.as_ref().is_some_and(|all| state == all.len())
    }

    pub fn query(
        &self,
        task: &Task,
        finite: Option<&FiniteReading>,
        job: &mut Job,
    ) -> Result<Query, Error> {
        let checker = match finite {
            Some(finite) => &self.checker.on_finite_traces(finite.settings()?),
            None => &self.checker,
        };
        let query = match task {
            Task::Automaton(given) if finite.is_some() => {
                checker.automaton_query(given.get().on_finite_words()?, &job.budget)?
            }
            Task::Automaton(given) => {
                checker.automaton_query(given.get().given.clone(), &job.budget)?
            }
            Task::Formula(text) => match self.properties().iter().position(|it| it == text) {
                Some(index) => checker.file_query(index, &job.budget)?,
                None => checker.query(&Source::new(FORMULA, text), &job.budget)?,
            },
        };
        job.warn_all(query.warnings());
        Ok(query)
    }

    pub fn note_deadlocks(&self, size: &Size, job: &mut Job) {
        if let Some(first) = &size.first_deadlock
            && !self.has_warned_of_deadlocks.swap(true, Relaxed)
        {
            let count = &size.deadlocks;
            job.warn_all([format!(
                "each state without an action gets a self-loop; there are {count}, and the \
                 first is {first}"
            )]);
        }
    }

    pub fn space_within(&self, py: Python<'_>, budget: &Budget) -> PyOutcome<&StateSpace> {
        if let Some(known) = self.space.get() {
            return Ok(known);
        }
        let space = background::run_within(py, budget, |job| {
            let model = self.checker.model(&job.budget, &|_, _, _| {})?;
            self.note_deadlocks(&model.size(), job);
            Ok(StateSpace::new(&model))
        })?;
        Ok(self.space.get_or_init(|| space))
    }

    fn space(&self, py: Python<'_>) -> PyOutcome<&StateSpace> {
        self.space.get().map_or_else(|| self.space_within(py, &background::budget(None)?), Ok)
    }

    /// The number by which the user knows the action at this place in its state.
    pub fn action_number(&self, state: usize, place: usize) -> usize {
        self.action_numbers.as_ref().and_then(|all| all[state].get(place).copied()).unwrap_or(place)
    }

    /// The reverse; `None` if the state lacks that action.
    pub fn action_place(&self, space: &StateSpace, state: usize, number: usize) -> Option<usize> {
        (0..space.action_count(state)).find(|&place| self.action_number(state, place) == number)
    }
}

/// A column of a table of transitions.
type TransitionColumn<'py, T> = PyReadonlyArray1<'py, T>;

#[pymethods]
impl Model {
    /// Reads a file, or else `text`.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: Option<PathBuf>,
        text: &str,
        properties: Option<PathBuf>,
        constants: Vec<(String, String)>,
        timeout: Option<f64>,
    ) -> PyOutcome<Self> {
        background::run(py, timeout, |job| {
            let properties = properties.map(PropertyFile::read).transpose()?;
            let constants: Vec<_> =
                constants.iter().map(|(name, value)| (&**name, &**value)).collect();
            let (file, budget) = (properties.as_ref(), &job.budget);
            let checker = match path {
                Some(path) => Checker::read(path, file, &constants, budget)?,
                None => Checker::parse(&Source::new("<text>", text), file, &constants, budget)?,
            };
            job.warn_all(checker.warnings());
            Ok(Self::new(checker, properties))
        })
    }

    /// `columns` are the states, actions and targets of the transitions, sorted by the first two.
    /// `episodes` has the initial states, their probabilities if they are drawn, and the ends.
    /// Each of `rewards` has a name, and a reward for each state or for each state and action.
    #[staticmethod]
    fn from_columns(
        py: Python<'_>,
        states: usize,
        columns: [TransitionColumn<'_, usize>; 3],
        probabilities: TransitionColumn<'_, f64>,
        labels: Vec<(String, Vec<usize>)>,
        episodes: (Vec<usize>, Option<Vec<f64>>, Vec<usize>),
        rewards: Vec<(String, Vec<f64>, Vec<Vec<f64>>)>,
    ) -> PyOutcome<Self> {
        let (initial, shares, ends) = episodes;
        assert!(ends.is_sorted() && (shares.is_none() || initial.is_sorted()));
        let [sources, actions, targets] = columns.map(|column| column.as_array().to_vec());
        let branches: Vec<_> = targets.into_iter().zip(probabilities.as_array().to_vec()).collect();
        background::run(py, None, |job| {
            let (mut builder, mut numbers) = (ModelBuilder::new(states), vec![Vec::new(); states]);
            let pairs: Vec<_> = sources.into_iter().zip(actions).collect();
            let mut rest = &branches[..];
            for choice in pairs.chunk_by(|a, b| a == b) {
                job.budget.spend(choice.len())?;
                let ((state, action), own) =
                    (choice[0], rest.split_off(..choice.len()).unwrap_or_default());
                let placed =
                    |cause| Error::Invalid(format!("transitions[{state}, {action}]: {cause}"));
                builder.add_choice(state, &action.to_string(), own).map_err(placed)?;
                numbers[state].push(action);
            }
            for (name, states) in &labels {
                let placed = |cause| Error::Invalid(format!("labels[{name:?}]: {cause}"));
                builder.add_label(name, states).map_err(placed)?;
            }
            for (name, of_state, of_action) in &rewards {
                let offered = |(row, own): (&Vec<f64>, &Vec<usize>)| {
                    own.iter().map(|&action| row[action]).collect()
                };
                let of_choice: Vec<_> = of_action.iter().zip(&numbers).map(offered).collect();
                builder.add_rewards(name, of_state, &of_choice)?;
            }
            let placed = |cause| Error::Invalid(format!("initial: {cause}"));
            initial.iter().try_for_each(|&state| builder.add_initial(state)).map_err(placed)?;
            Ok(Self {
                action_numbers: Some(numbers),
                distribution: shares.map(|shares| initial.into_iter().zip(shares).collect()),
                ends,
                ..Self::new(Checker::of_model(&builder.finish(&job.budget)?), None)
            })
        })
    }

    /// The name of each property of its file, or else its text.
    #[getter]
    fn properties(&self) -> Vec<&str> {
        let Some(file) = &self.properties else { return Vec::new() };
        (0..file.len()).map(|at| file.name(at).or(file.text(at)).unwrap_or_default()).collect()
    }

    /// Its states, choices and transitions.
    fn size(&self, py: Python<'_>, timeout: Option<f64>) -> PyOutcome<(BigUint, BigUint, BigUint)> {
        background::run(py, timeout, |job| {
            let size = self.checker.size(Engine::Auto, &job.budget, &|_, _, _| {})?;
            self.note_deadlocks(&size, job);
            Ok((size.states, size.choices, size.transitions))
        })
    }

    fn to_drn(&self, py: Python<'_>, timeout: Option<f64>) -> PyOutcome<String> {
        background::run(py, timeout, |job| {
            let model = self.checker.model(&job.budget, &|_, _, _| {})?;
            self.note_deadlocks(&model.size(), job);
            let faults = model.reward_faults(&job.budget)?.into_iter();
            job.warn_all(faults.map(|fault| format!("{fault}; these rewards are left out")));
            let lost = "DRN has initial states, but no distribution over them";
            job.warn_all(self.distribution.as_ref().map(|_| lost));
            model.to_drn(&job.budget)
        })
    }

    fn initial(&self, py: Python<'_>) -> PyOutcome<Vec<usize>> {
        Ok(self.space(py)?.initial().collect())
    }

    pub fn has_ended_in(&self, state: usize) -> bool {
        self.ends.binary_search(&state).is_ok()
    }

    fn distribution(&self) -> Option<Vec<(usize, f64)>> {
        self.distribution.clone()
    }

    fn state_names(&self, py: Python<'_>) -> PyOutcome<Vec<String>> {
        Ok(self.space(py)?.model().state_names().collect())
    }

    fn label_names(&self, py: Python<'_>) -> PyOutcome<Vec<String>> {
        Ok(self.space(py)?.labels())
    }

    /// One more than the greatest number of an action.
    pub fn action_count(&self, py: Python<'_>) -> PyOutcome<usize> {
        let space = self.space(py)?;
        let last = |state| self.action_number(state, space.action_count(state) - 1);
        Ok(1 + (0..space.model().state_count()).map(last).max().unwrap_or(0))
    }

    fn actions(&self, py: Python<'_>, state: usize) -> PyOutcome<Vec<usize>> {
        let places = 0..self.space(py)?.action_count(state);
        Ok(places.map(|place| self.action_number(state, place)).collect())
    }

    fn action_names(&self, py: Python<'_>, state: usize) -> PyOutcome<Vec<String>> {
        Ok(self.space(py)?.action_names(state, &Budget::unlimited())?)
    }

    /// The successors with their probabilities. The first action stands in for one that the state
    /// lacks.
    fn branches(
        &self,
        py: Python<'_>,
        state: usize,
        action: usize,
    ) -> PyOutcome<Vec<(usize, f64)>> {
        let space = self.space(py)?;
        Ok(space.branches(state, self.action_place(space, state, action).unwrap_or(0))?.collect())
    }

    /// The one of those on which `draw`, from 0 to 1, falls.
    fn sample(&self, py: Python<'_>, state: usize, action: usize, draw: f64) -> PyOutcome<usize> {
        let space = self.space(py)?;
        Ok(space.sample(state, self.action_place(space, state, action).unwrap_or(0), draw)?)
    }

    /// The sets of these names that hold together, and each state's place among them.
    fn letters(
        &self,
        py: Python<'_>,
        names: Vec<String>,
    ) -> PyOutcome<(Vec<Vec<String>>, Vec<u32>)> {
        let space = self.space(py)?;
        let shown = background::run(py, None, |job| space.letters(&names, &job.budget))?;
        Ok((word(&shown.letters, &names), shown.of_state))
    }
}
