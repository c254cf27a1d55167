//! The best policy for a model.

use std::sync::{Mutex, MutexGuard, PoisonError};

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use slimaut::mdp::{
    Answer, Estimate, Explore, Method, Options, Query, StateSpace, Strategy, Value,
};
use slimaut::{Error, Limit};

use crate::automaton::Task;
use crate::background::{self, Job};
use crate::building::method;
use crate::deciding::engine;
use crate::errors::PyOutcome;
use crate::finite::FiniteReading;
use crate::model::Model;

/// The arguments of `solve`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Question {
    model: Py<Model>,
    task: Task,
    finite: Option<FiniteReading>,
    minimum: bool,
    kind: Option<String>,
    as_given: bool,
    engine: String,
    precision: f64,
    timeout: Option<f64>,
}

impl Question {
    fn read(&self, job: &mut Job) -> Result<(Query, Options), Error> {
        let mut options = Options::default();
        (options.precision, options.engine) = (self.precision, engine(&self.engine)?);
        if let Some(kind) = &self.kind {
            options.method = method(kind, job)?;
        }
        let query = self.model.get().query(&self.task, self.finite.as_ref(), job)?;
        let query = if self.minimum { query.minimised()? } else { query };
        if self.as_given {
            if self.kind.is_some() || !query.is_maximum() {
                let cause = "as_given is for the greatest probability of an automaton, a plain \
                             formula or `Pmax=? [ … ]`, and goes with neither kind nor minimum";
                return Err(Error::Invalid(cause.to_owned()));
            }
            options.method = Method::AsGiven;
        }
        Ok((query, options))
    }
}

#[derive(IntoPyObject)]
enum BoolOrNumber {
    Known(bool),
    Number(f64),
}

#[derive(IntoPyObject)]
pub struct Solution {
    result: BoolOrNumber,
    lower: Option<f64>,
    upper: Option<f64>,
    engine: &'static str,
}

#[pyfunction]
pub fn solve(py: Python<'_>, question: Question) -> PyOutcome<Solution> {
    background::run(py, question.timeout, |job| {
        let (model, (query, options)) = (question.model.get(), question.read(job)?);
        let answer = model.checker.answer(&query, &options, &job.budget)?;
        model.note_deadlocks(answer.size(), job);
        let engine = answer.engine().name();
        match (answer.result(), &model.distribution) {
            (Value::Truth(truth), distribution) => {
                job.warn_all(distribution.as_ref().map(|_| UNWEIGHTED));
                Ok(Solution {
                    result: BoolOrNumber::Known(truth),
                    lower: None,
                    upper: None,
                    engine,
                })
            }
            (Value::Number(least), distribution) => {
                let it = distribution.as_ref().map_or(least, |shares| mean(&answer, shares, least));
                let (lower, upper) = (Some(it.lower), Some(it.upper));
                Ok(Solution { result: BoolOrNumber::Number(it.value), lower, upper, engine })
            }
            _ => Err(Limit::Size(Answer::TIE.to_owned()).into()),
        }
    })
}

#[pyfunction]
pub fn product(py: Python<'_>, question: Question) -> PyOutcome<Model> {
    background::run(py, question.timeout, |job| {
        let (model, (query, options)) = (question.model.get(), question.read(job)?);
        // They were told with the result.
        job.warnings.clear();
        Ok(model.of_product(&model.checker.product(
            &query,
            &options,
            &job.budget,
            &|_, _, _| {},
        )?))
    })
}

const UNWEIGHTED: &str = "a truth value must hold in every initial state, so the initial \
                          distribution plays no part; ask for the probability, and compare that";

/// The mean over the initial states, with bounds that cover its rounding.
fn mean(answer: &Answer, distribution: &[(usize, f64)], least: Estimate) -> Estimate {
    let space = StateSpace::new(answer.model());
    let weighted = |(state, value)| {
        let place = distribution.binary_search_by_key(&state, |it| it.0).ok()?;
        let Value::Number(estimate) = value else { return None };
        Some((distribution[place].1, estimate))
    };
    let parts: Vec<_> =
        space.initial().zip(answer.by_initial_state()).filter_map(weighted).collect();
    let rounding = 2.0 * parts.len() as f64 * f64::EPSILON;
    let mean_of = |end: fn(&Estimate) -> f64, outwards: f64| {
        let ends = || parts.iter().map(|(_, estimate)| end(estimate));
        let terms = || parts.iter().map(|(share, estimate)| share * end(estimate));
        let size: f64 = terms().map(f64::abs).filter(|it| it.is_finite()).sum();
        let sum = terms().sum::<f64>() + outwards * rounding * size;
        if sum.is_nan() {
            return sum;
        }
        // Equal values keep theirs, so a sure outcome is still exactly 1.
        sum.clamp(ends().fold(f64::INFINITY, f64::min), ends().fold(f64::NEG_INFINITY, f64::max))
    };
    let mut mean = least;
    mean.value = mean_of(|it| it.value, 0.0);
    (mean.lower, mean.upper) = (mean_of(|it| it.lower, -1.0), mean_of(|it| it.upper, 1.0));
    mean
}

/// The answer in every state, and perhaps what a policy is made of.
#[pyclass(frozen, module = "slimaut._native")]
pub struct Solved {
    question: Question,
    answer: Mutex<Answer>,
    #[pyo3(get)]
    has_policy: bool,
}

impl Solved {
    fn answer(&self) -> MutexGuard<'_, Answer> {
        self.answer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Solved {
    /// For a plain task the policy comes with the values. For others it can cost far more.
    #[new]
    fn new(py: Python<'_>, question: Question, needs_policy: bool) -> PyOutcome<Self> {
        let (answer, has_policy) = background::run(py, question.timeout, |job| {
            let (query, mut options) = question.read(job)?;
            // They were told with the result.
            job.warnings.clear();
            (options.explore, options.every_state) = (Some(Explore::All), true);
            options.policy = needs_policy || query.is_plain();
            Ok((
                question.model.get().checker.answer(&query, &options, &job.budget)?,
                options.policy,
            ))
        })?;
        Ok(Self { question, answer: Mutex::new(answer), has_policy })
    }

    /// A truth value is 0 or 1, and a tie is NaN.
    fn values<'py>(&self, py: Python<'py>) -> PyOutcome<Bound<'py, PyArray1<f64>>> {
        let number = |value| match value {
            Value::Truth(truth) => f64::from(truth),
            Value::Number(estimate) => estimate.value,
            _ => f64::NAN,
        };
        let values = background::run(py, None, |_| self.answer().by_state())?;
        Ok(values.into_iter().map(number).collect::<Vec<_>>().into_pyarray(py))
    }

    fn policy(&self, py: Python<'_>) -> PyOutcome<Decisions> {
        background::run(py, self.question.timeout, |job| {
            Ok(decisions(self.question.model.get(), &self.answer().strategy(&job.budget)?))
        })
    }
}

/// A state and a memory, with the action and the next memory. Those of initial states come first.
pub type Decisions = Vec<((u32, usize), (usize, Option<usize>))>;

pub fn decisions(model: &Model, strategy: &Strategy<'_>) -> Decisions {
    let row = |made: slimaut::mdp::Decision| {
        let action = model.action_number(made.state as usize, made.action as usize);
        ((made.state, made.memory.index()), (action, made.next.map(|next| next.index())))
    };
    // A drawn start is no state of the user's model.
    strategy
        .decisions()
        .filter(|made| !model.is_drawn_start(made.state as usize))
        .map(row)
        .collect()
}
