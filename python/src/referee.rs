//! The step of the Gymnasium wrappers.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyFrozenSet, PyString};
use slimaut::episode::{self, Ending, Outcome::Won, Tracker, Transition};
use slimaut::learn::Reward;
use slimaut::{Error, Letter, StateId};

use crate::automaton::Automaton;
use crate::errors::{Outcome, named};

/// The names that hold, given as a collection of them, or as a dict of truth values.
#[pyfunction]
pub fn holding<'py>(names: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyFrozenSet>> {
    if let Ok(set) = names.cast::<PyFrozenSet>() {
        return Ok(set.clone());
    }
    let mut holding = Vec::new();
    if let Ok(truths) = names.cast::<PyDict>() {
        for (name, truth) in truths {
            holding.extend(truth.is_truthy()?.then_some(name));
        }
    } else {
        // A string is a collection too, of its characters.
        let items = names.try_iter().ok().filter(|_| !names.is_instance_of::<PyString>());
        holding = items.ok_or_else(|| no_names(names))?.collect::<PyResult<_>>()?;
    }
    PyFrozenSet::new(names.py(), holding)
}

fn no_names(given: &Bound<'_, PyAny>) -> PyErr {
    PyTypeError::new_err(format!(
        "expected the names that hold, such as {{'a', 'b'}}, not {given:?}"
    ))
}

pub fn letter(tracker: &Tracker, names: &Bound<'_, PyAny>) -> Outcome<Letter> {
    let texts = holding(names)?.iter().map(|name| name.extract::<PyBackedStr>());
    let texts = texts.collect::<Result<Vec<_>, _>>().map_err(|_| no_names(names))?;
    Ok(tracker.letter(texts.iter().map(|text| &**text))?)
}

pub fn reward(name: &str) -> Result<Reward, Error> {
    named("reward", name, &[("discounted", Reward::Discounted), ("terminal", Reward::Terminal)])
}

#[pyclass(frozen, module = "slimaut._native")]
pub struct Referee(episode::Referee);

/// The next state, the reward, the discount, whether the edge accepts, and whether it is won.
type Step = (usize, f64, f64, bool, Option<bool>);

#[pymethods]
impl Referee {
    #[new]
    fn new(
        automaton: &Bound<'_, Automaton>,
        scheme: &str,
        zeta: f64,
        at_end: &str,
        stop: bool,
    ) -> Outcome<Self> {
        let ending =
            named("at_end", at_end, &[("repeat", Ending::Repeat), ("lose", Ending::Lose)])?;
        let tracker = automaton.get().tracker(automaton.py())?.clone();
        Ok(Self(episode::Referee::new(tracker, (reward(scheme)?, zeta), ending, stop)?))
    }

    fn start(&self, names: &Bound<'_, PyAny>) -> Outcome<usize> {
        Ok(self.0.start(&letter(self.0.tracker(), names)?).index())
    }

    fn is_won(&self, state: usize, names: &Bound<'_, PyAny>) -> Outcome<Option<bool>> {
        let tracker = self.0.tracker();
        Ok(tracker.outcome(StateId::new(state), &letter(tracker, names)?).map(|it| it == Won))
    }

    /// How many choices the next action may pick from.
    fn choice_count(&self, state: usize, names: &Bound<'_, PyAny>) -> Outcome<usize> {
        let (tracker, letter) = (self.0.tracker(), letter(self.0.tracker(), names)?);
        Ok(tracker.choices(StateId::new(state), &letter).count().max(1))
    }

    fn step(
        &self,
        state: usize,
        before: &Bound<'_, PyAny>,
        choice: usize,
        after: &Bound<'_, PyAny>,
        has_ended: bool,
        draw: f64,
    ) -> Outcome<Step> {
        let tracker = self.0.tracker();
        let (before, after) = (&letter(tracker, before)?, &letter(tracker, after)?);
        let step =
            self.0.step(StateId::new(state), Transition { before, choice, after, has_ended, draw });
        let is_won = step.outcome.map(|outcome| outcome == Won);
        Ok((step.state.index(), step.reward, step.discount, step.accepting, is_won))
    }
}
