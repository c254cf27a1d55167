//! Q-learning on a model.

use pyo3::prelude::*;
use slimaut::episode::DrawnStart;
use slimaut::learn::{Learner, Run, Settings};
use slimaut::mdp::{self, Checker, Method, Query, StateSpace};
use slimaut::{Budget, Error, best, ltl};

use crate::automaton::Task;
use crate::background;
use crate::building::method;
use crate::errors::PyOutcome;
use crate::finite::FiniteReading;
use crate::model::Model;
use crate::referee::reward;
use crate::solving::{Decisions, decisions};

/// The arguments of `learn`. A setting that is `None` has the library's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Training {
    kind: Option<String>,
    finite: Option<FiniteReading>,
    forgiving: bool,
    episodes: Option<u64>,
    episode_length: Option<u64>,
    reward: Option<String>,
    zeta: Option<f64>,
    alpha: Option<f64>,
    explore: Option<f64>,
    discount: Option<f64>,
    plain: bool,
    seed: u64,
    checkpoints: u64,
}

impl Training {
    fn settings(&self) -> Result<Settings, Error> {
        let mut it = Settings::default();
        it.episodes = self.episodes.unwrap_or(it.episodes);
        it.episode_length = self.episode_length.unwrap_or(it.episode_length);
        it.reward = self.reward.as_deref().map_or(Ok(it.reward), reward)?;
        it.zeta = self.zeta.unwrap_or(it.zeta);
        it.alpha = self.alpha.unwrap_or(it.alpha);
        it.explore = self.explore.unwrap_or(it.explore);
        it.discount = self.discount.unwrap_or(it.discount);
        it.plain = self.plain;
        it.check().map(|()| it)
    }
}

#[derive(IntoPyObject)]
pub struct Learned {
    probability: f64,
    optimum: f64,
    steps: u64,
    kind: &'static str,
    curve: Vec<(u64, f64)>,
    hint: Option<String>,
    policy: Decisions,
}

/// The same question on a model that starts by drawing its first state.
fn delayed(
    model: &mdp::Model,
    distribution: &[(usize, f64)],
    query: &Query,
    budget: &Budget,
) -> Result<(Checker, mdp::Model, Query), Error> {
    let automaton = match (query.formula(), query.automaton(), query.finite_task()) {
        (Some(formula), ..) => ltl::translate(formula, budget)?,
        (_, Some(given), _) => given.clone(),
        (.., Some(task)) => task.objective(&model.letters(task.propositions(), budget)?, budget)?,
        _ => return Err(Error::Internal("a maximum has no goal".to_owned())),
    };
    let space = StateSpace::new(model);
    let drawn = DrawnStart::new(&space, distribution, automaton.propositions(), budget)?;
    let checker = Checker::of_model(drawn.space().model());
    let query = checker.automaton_query(DrawnStart::delay(&automaton), budget)?;
    Ok((checker, drawn.space().model().clone(), query))
}

#[pyfunction]
pub fn learn(
    py: Python<'_>,
    model: &Model,
    task: Task,
    how: Training,
    timeout: Option<f64>,
) -> PyOutcome<Learned> {
    let mut settings = how.settings()?;
    // The draw of the first state is a step that the user has not asked for.
    let draws = u64::from(model.distribution.is_some());
    settings.episode_length = settings.episode_length.saturating_add(draws);
    background::run(py, timeout, |job| {
        let method = how.kind.as_deref().map_or(Ok(Method::Any), |kind| method(kind, job))?;
        let query = model.query(&task, how.finite.as_ref(), job)?;
        query.require_maximum()?;
        let listed = model.checker.model_for(&query, &job.budget, &|_, _, _| {})?;
        model.note_deadlocks(&listed.size(), job);
        let (mut options, budget) = (best::Options::default(), &job.budget);
        options.forgiving = how.forgiving;
        let delayed = model.distribution.as_ref().map(|it| delayed(&listed, it, &query, budget));
        let delayed = delayed.transpose()?;
        let (checker, listed, query) =
            delayed.as_ref().map_or((&model.checker, &listed, &query), |it| (&it.0, &it.1, &it.2));
        let optimum = checker.optimum(query, None, budget, &|_, _, _| {})?;
        let (property, kind) = query.for_learning(listed, (method, options), None, budget)?;
        let learner =
            Learner::new(listed, &property, &settings, budget)?.with_checkpoints(how.checkpoints);
        let run = &learner.run(how.seed, budget)?;
        let Run { result, curve, strategy, .. } = run;
        let hint = match learner.diagnose(run, optimum.value, budget) {
            // What was learned stands, even if no time is left to explain it.
            Err(Error::Limit(_)) => None,
            diagnosis => diagnosis?.map(|it| it.to_string()),
        };
        Ok(Learned {
            probability: result.probability.value,
            optimum: optimum.value,
            steps: result.steps.saturating_sub(draws * result.episodes),
            kind,
            curve: curve.iter().map(|point| (point.episodes, point.probability.value)).collect(),
            hint,
            policy: decisions(model, strategy),
        })
    })
}
