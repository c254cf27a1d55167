//! The best policy for a model, and the worth of any other.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use slimaut::episode::Pick;
use slimaut::mdp::{Answer, Explore, Move, Options, Property, Strategy, Value};
use slimaut::{Error, Limit};

use crate::automaton::{Automaton, Task};
use crate::background::{self, Job};
use crate::building::method;
use crate::deciding::engine;
use crate::errors::{Failure, Outcome};
use crate::model::Model;

/// The arguments of `solve`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Question {
    model: Py<Model>,
    task: Task,
    minimum: bool,
    kind: Option<String>,
    engine: String,
    precision: f64,
    timeout: Option<f64>,
}

impl Question {
    fn answer(&self, mut options: Options, job: &mut Job) -> Result<Answer, Error> {
        let model = self.model.get();
        (options.precision, options.engine) = (self.precision, engine(&self.engine)?);
        if let Some(kind) = &self.kind {
            options.method = method(kind, job)?;
        }
        let query = model.query(&self.task, job)?;
        let query = if self.minimum { query.minimised()? } else { query };
        let answer = model.checker.answer(&query, &options, &job.budget)?;
        model.note_deadlocks(answer.size(), job);
        Ok(answer)
    }

    /// For a second answer, whose warnings have been told.
    fn answer_by_state(&self, mut options: Options, job: &mut Job) -> Result<Answer, Error> {
        options.explore = Some(Explore::All);
        let answer = self.answer(options, job);
        job.warnings.clear();
        answer
    }
}

#[derive(IntoPyObject)]
enum Truth {
    Known(bool),
    Number(f64),
}

#[derive(IntoPyObject)]
pub struct Solution {
    result: Truth,
    lower: Option<f64>,
    upper: Option<f64>,
    engine: &'static str,
}

#[pyfunction]
pub fn solve(py: Python<'_>, question: Question) -> Outcome<Solution> {
    background::run(py, question.timeout, |job| {
        let answer = question.answer(Options::default(), job)?;
        let engine = answer.engine().name();
        match answer.result() {
            Value::Truth(truth) => {
                Ok(Solution { result: Truth::Known(truth), lower: None, upper: None, engine })
            }
            Value::Number(it) => {
                let (lower, upper) = (Some(it.lower), Some(it.upper));
                Ok(Solution { result: Truth::Number(it.value), lower, upper, engine })
            }
            _ => Err(Limit::Size(Answer::TIE.to_owned()).into()),
        }
    })
}

/// A truth value is 0 or 1, and a tie is NaN.
#[pyfunction]
pub fn values(py: Python<'_>, question: Question) -> Outcome<Bound<'_, PyArray1<f64>>> {
    let mut options = Options::default();
    options.every_state = true;
    let values = background::run(py, question.timeout, |job| {
        question.answer_by_state(options, job)?.by_state()
    })?;
    let number = |value| match value {
        Value::Truth(truth) => f64::from(truth),
        Value::Number(estimate) => estimate.value,
        _ => f64::NAN,
    };
    Ok(values.into_iter().map(number).collect::<Vec<_>>().into_pyarray(py))
}

/// A state and a memory, with the action and the next memory. Those of initial states come first.
pub type Decisions = Vec<((u32, usize), (usize, Option<usize>))>;

pub fn decisions(model: &Model, strategy: &Strategy<'_>) -> Decisions {
    let row = |made: slimaut::mdp::Decision| {
        let action = model.action_number(made.state as usize, made.action as usize);
        ((made.state, made.memory.index()), (action, made.next.map(|next| next.index())))
    };
    strategy.decisions().map(row).collect()
}

#[pyfunction]
pub fn policy(py: Python<'_>, question: Question) -> Outcome<Decisions> {
    let mut options = Options::default();
    options.policy = true;
    background::run(py, question.timeout, |job| {
        let strategy = question.answer_by_state(options, job)?.strategy(&job.budget)?;
        Ok(decisions(question.model.get(), &strategy))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Evaluation {
    /// The first memory of a policy that keeps its own; `None` if that is the automaton's state.
    memory: Option<usize>,
    own_run: bool,
    precision: f64,
    timeout: Option<f64>,
}

/// For a state and a memory, `decide` gives each action with its probability, and between them the
/// next memory or the automaton's choice. It runs on the caller's thread, where the user's models
/// expect to be called.
#[pyfunction]
pub fn evaluate(
    model: &Model,
    automaton: &Automaton,
    decide: &Bound<'_, PyAny>,
    how: Evaluation,
) -> Outcome<f64> {
    let (py, budget) = (decide.py(), &background::budget(how.timeout)?);
    let space = model.space_within(py, budget)?;
    let (actions, mut lacking) = (model.action_count(py)?, None);
    let mut ask = |state: usize, memory: usize| -> Outcome<Vec<Pick>> {
        // A call may take far longer than a step.
        budget.check().map_err(Error::from)?;
        let picks: Vec<(i64, Option<usize>, f64)> = decide.call1((state, memory))?.extract()?;
        let pick = |(given, choice, probability): (i64, Option<usize>, f64)| {
            let Some(number) = usize::try_from(given).ok().filter(|&it| it < actions) else {
                let cause = format!(
                    "the policy picks the action {given} in the state {state}, but the model has \
                     {actions}"
                );
                return Err(Failure::from(Error::Invalid(cause)));
            };
            let place = model.action_place(space, state, number);
            lacking = lacking.or(place.is_none().then_some((state, number)));
            Ok(Pick { action: place.unwrap_or(0), choice, probability })
        };
        picks.into_iter().filter(|pick| pick.2 != 0.0).map(pick).collect()
    };
    let chain = match how.memory {
        None => automaton
            .tracker(py)?
            .follow(space, budget, |state, memory| ask(state, memory.index()))?,
        Some(first) => space.follow(first, budget, |state, memory| {
            let moved = |pick: Pick| {
                let mut step = Move::new(pick.action, pick.choice.unwrap_or(memory));
                step.probability = pick.probability;
                step
            };
            Outcome::Ok(ask(state, memory)?.into_iter().map(moved).collect())
        })?,
    };
    background::run_within(py, budget, |job| {
        job.warn_all(lacking.map(|(state, action)| {
            format!(
                "the policy picks the action {action} in the state {state}, which lacks it; the \
                 first action stands in, as in ModelEnv"
            )
        }));
        let property = match automaton.notes.gfm_reason {
            _ if how.own_run => return Ok(chain.accepted(how.precision, &job.budget)?.value),
            Some(_) => Property::as_given(&automaton.given),
            None => Property::new(&automaton.given, &job.budget)?,
        };
        Ok(chain.probability(&property, how.precision, &job.budget)?.value)
    })
}
