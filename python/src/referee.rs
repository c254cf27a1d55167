//! The step of the Gymnasium wrappers. Under a `Referee` the agent makes the automaton's guesses,
//! and under a `Scorer` the wrapper does.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use slimaut::episode::{
    self, Ending, Event, Outcome::Won, Phase, Runs, Scorer, Shaping, Tracker, Transition,
};
use slimaut::learn::Reward;
use slimaut::{Error, StateId};

use crate::automaton::Automaton;
use crate::errors::{PyOutcome, named};
use crate::names::letter;

type Object<'py> = Bound<'py, PyAny>;

/// The letter that is left, the choice, the next letter, whether it is the last, and a draw.
type GivenTransition<'py> = (Object<'py>, usize, Object<'py>, bool, f64);

/// What the agent observes next, the reward, the discount, the cost, and whether the step pays, is
/// won, and slips.
type ShownStep<'py> = (Object<'py>, f64, f64, f64, bool, Option<bool>, bool);

/// The arguments of a wrapper that bear on its rewards.
#[derive(FromPyObject)]
struct Rules {
    guess: String,
    reward: String,
    zeta: f64,
    at_end: String,
    #[pyo3(from_py_with = PyAnyMethods::is_truthy)]
    stop_when_decided: bool,
    gamma: Option<f64>,
    progress: f64,
    inner_weight: f64,
    allowance: f64,
    holding: f64,
}

impl Rules {
    fn shaping(&self) -> Shaping {
        let mut shaping = Shaping::default();
        (shaping.gamma, shaping.progress) = (self.gamma, self.progress);
        (shaping.allowance, shaping.holding) = (self.allowance, self.holding);
        shaping.inner_weight = self.inner_weight;
        shaping
    }
}

fn ending(name: &str) -> Result<Ending, Error> {
    named("at_end", name, &[("repeat", Ending::Repeat), ("lose", Ending::Lose)])
}

pub fn reward(name: &str) -> Result<Reward, Error> {
    named("reward", name, &[("discounted", Reward::Discounted), ("terminal", Reward::Terminal)])
}

fn given_state(state: &Object<'_>) -> PyResult<StateId> {
    Ok(StateId::new(state.extract()?))
}

fn given_runs(runs: &Object<'_>) -> PyResult<Runs> {
    let (reached, followed) = runs.extract()?;
    let states = |all: Vec<u32>| all.into_iter().map(|it| StateId::new(it as usize)).collect();
    Ok(Runs { reached: states(reached), followed: states(followed) })
}

/// The states that are reached and those that are followed, as tuples, which can be keys.
pub fn shown<'py>(py: Python<'py>, runs: &Runs) -> PyResult<Object<'py>> {
    let tuple = |states: &[StateId]| PyTuple::new(py, states.iter().map(|state| state.index()));
    (tuple(&runs.reached)?, tuple(&runs.followed)?).into_bound_py_any(py)
}

enum Guessing {
    /// What the agent observes is a state.
    Agent(episode::Referee),
    /// What it observes are the runs.
    Wrapper(Scorer),
}

#[pyclass(frozen, module = "slimaut._native")]
pub struct Referee(Guessing);

impl Referee {
    fn tracker(&self) -> &Tracker {
        match &self.0 {
            Guessing::Agent(referee) => referee.tracker(),
            Guessing::Wrapper(scorer) => scorer.guesser().tracker(),
        }
    }
}

#[pymethods]
impl Referee {
    #[new]
    fn new(automaton: &Bound<'_, Automaton>, rules: Rules) -> PyOutcome<Self> {
        let (py, automaton, shaping) = (automaton.py(), automaton.get(), rules.shaping());
        let (scheme, ending) = ((reward(&rules.reward)?, rules.zeta), ending(&rules.at_end)?);
        let stops = rules.stop_when_decided;
        Ok(Self(if rules.guess == "wrapper" {
            let scorer = Scorer::new(automaton.guesser(py)?.clone(), scheme, ending, stops)?;
            Guessing::Wrapper(scorer.shaped(shaping)?)
        } else {
            let referee =
                episode::Referee::new(automaton.tracker(py)?.clone(), scheme, ending, stops)?;
            Guessing::Agent(referee.shaped(shaping)?)
        }))
    }

    fn start<'py>(&self, names: &Object<'py>) -> PyOutcome<Object<'py>> {
        let (py, first) = (names.py(), &letter(self.tracker(), names)?);
        Ok(match &self.0 {
            Guessing::Agent(referee) => referee.start(first).index().into_bound_py_any(py)?,
            Guessing::Wrapper(scorer) => shown(py, &scorer.guesser().start(first))?,
        })
    }

    /// Whether its automaton accepts no word.
    #[getter]
    fn accepts_nothing(&self) -> bool {
        self.tracker().is_lost(self.tracker().initial())
    }

    #[getter]
    fn looks_finite(&self) -> bool {
        self.tracker().looks_finite()
    }

    fn is_won(&self, state: &Object<'_>, names: &Object<'_>) -> PyOutcome<Option<bool>> {
        let letter = &letter(self.tracker(), names)?;
        let outcome = match &self.0 {
            Guessing::Agent(referee) => referee.tracker().outcome(given_state(state)?, letter),
            Guessing::Wrapper(scorer) => scorer.guesser().outcome(&given_runs(state)?, letter),
        };
        Ok(outcome.map(|outcome| outcome == Won))
    }

    /// How many choices the next action may pick from.
    fn choice_count(&self, state: &Object<'_>, names: &Object<'_>) -> PyOutcome<usize> {
        let letter = &letter(self.tracker(), names)?;
        Ok(match &self.0 {
            Guessing::Agent(_) => {
                self.tracker().choices(given_state(state)?, letter).count().max(1)
            }
            Guessing::Wrapper(scorer) => scorer.guesser().choice_count(&given_runs(state)?, letter),
        })
    }

    /// `training` has the steps so far and those of the warm-up, unless this is an evaluation.
    fn step<'py>(
        &self,
        state: &Object<'py>,
        made: GivenTransition<'py>,
        training: Option<(u64, u64)>,
        inner_reward: f64,
    ) -> PyOutcome<ShownStep<'py>> {
        let (py, (before, choice, after, has_ended, draw)) = (state.py(), made);
        let (before, after) = (&letter(self.tracker(), &before)?, &letter(self.tracker(), &after)?);
        let transition = Transition { before, choice, after, has_ended, draw };
        let phase =
            training.map_or(Phase::Evaluation, |(step, warmup)| Phase::Training { step, warmup });
        let (next, reward, discount, cost, event, outcome) = match &self.0 {
            Guessing::Agent(referee) => {
                let step = referee.step_with(given_state(state)?, transition, phase, inner_reward);
                let event = if step.accepting { Event::Pays } else { Event::Waits };
                let next = step.state.index().into_bound_py_any(py)?;
                (next, step.reward, step.discount, step.cost, event, step.outcome)
            }
            Guessing::Wrapper(scorer) => {
                let score = scorer.step_with(&given_runs(state)?, transition, phase, inner_reward);
                let next = shown(py, &score.runs)?;
                (next, score.reward, score.discount, score.cost, score.event, score.outcome)
            }
        };
        let is_won = outcome.map(|outcome| outcome == Won);
        Ok((next, reward, discount, cost, event == Event::Pays, is_won, event == Event::Slips))
    }
}
