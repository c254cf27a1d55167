//! The explicit engine's answer to one `P` or `R` operator.

use fixedbitset::FixedBitSet;

use super::bounded::{Aside, Checkpoints, sweep_rewards, sweep_until};
use crate::automata::ltl::Rest;
use crate::models::checker::allowances::QUICKLY_LISTED;
use crate::models::checker::options::Options;
use crate::models::expr::{Estimate, Fraction, whole};
use crate::models::model::{Labelling, Model, Observer};
use crate::models::numerics::{Accuracy, Aim, Optimum, Payoff, expect};
use crate::models::objective::{LabelledModel, Product, Task};
use crate::models::policy::{Schedule, Solution};
use crate::models::query::{Direction, Expectation, Goal, Objective, Period};
use crate::{Budget, Error, StateId};

/// What is asked of one operator.
#[derive(Clone, Copy)]
pub(crate) struct OperatorRequest<'a> {
    pub objective: &'a Objective,
    /// Whether the value of every state is wanted, and not only those of the initial ones.
    pub is_everywhere: bool,
    pub accuracy: Accuracy,
    pub wants_policy: bool,
    pub options: &'a Options,
    /// Those of the model, if later queries will use it too.
    pub checkpoints: Option<&'a Checkpoints>,
}

pub(crate) struct OperatorValues {
    /// By state.
    pub values: Vec<Estimate>,
    /// Those that are known exactly.
    pub fractions: Vec<(usize, Fraction)>,
    /// `None` if no product was built.
    pub solution: Option<Solution<'static>>,
    /// The policy, if it was wanted and sweeps have found it.
    pub schedule: Option<Schedule>,
}

impl OperatorRequest<'_> {
    pub fn roots(&self, model: &Model) -> usize {
        if self.is_everywhere { model.state_count() } else { model.initial_count() }
    }

    /// Whether sweeps answer for this last step. Fractions take a product. So does a policy with a
    /// row for each step, unless there are too many.
    fn is_swept(&self, model: &Model, last: u32) -> bool {
        let is_large = (model.state_count() as u64).saturating_mul(last.into()) > QUICKLY_LISTED;
        self.accuracy != Accuracy::Exact && (!self.wants_policy || self.options.by_step || is_large)
    }

    fn swept(
        &self,
        model: &Model,
        last: u32,
        sweep: impl FnOnce(Aside<'_>) -> Result<Vec<Estimate>, Error>,
    ) -> Result<OperatorValues, Error> {
        let mut changes = self.wants_policy.then(Vec::new);
        let mut values = sweep(match (&mut changes, self.checkpoints) {
            (Some(changes), _) => Aside::Policy(changes),
            (None, Some(checkpoints)) => Aside::Resume(checkpoints),
            (None, None) => Aside::Nothing,
        })?;
        values.truncate(self.roots(model));
        let schedule = changes.map(|changes| Schedule::new(model.clone(), last, changes));
        Ok(OperatorValues { values, fractions: Vec::new(), solution: None, schedule })
    }
}

impl From<Solution<'static>> for OperatorValues {
    fn from(solution: Solution<'static>) -> Self {
        let Optimum { values, fractions, .. } = &solution.optimum;
        Self {
            values: values.clone(),
            fractions: fractions.clone(),
            solution: Some(solution),
            schedule: None,
        }
    }
}

pub(crate) fn solve_probability(
    model: Model,
    labelling: Labelling,
    request: OperatorRequest<'_>,
    budget: &Budget,
    observer: Observer<'_>,
) -> Result<OperatorValues, Error> {
    let OperatorRequest { objective, accuracy, options, .. } = request;
    if let Some(until) = objective.until.as_ref().filter(|_| !options.names_automaton())
        && let Some(last) = until.last.filter(|&last| request.is_swept(&model, last))
    {
        let labelled = LabelledModel { graph: model.transitions(), labelling: &labelling };
        return request.swept(&model, last, |aside| {
            Ok(sweep_until(labelled, (until, last), objective.direction, aside, budget, observer)?)
        });
    }
    let (property, roots) =
        (options.recipe().property(objective, Some(&labelling), budget)?, request.roots(&model));
    Ok(Solution::new(model, labelling, &property, roots, accuracy, budget, observer)?.into())
}

pub(crate) fn solve_reward(
    model: Model,
    labelling: Labelling,
    (request, reward): (OperatorRequest<'_>, &Expectation),
    budget: &Budget,
    observer: Observer<'_>,
) -> Result<OperatorValues, Error> {
    let (Expectation { measure, period }, direction) = (*reward, request.objective.direction);
    let task = match (period, &request.objective.goal) {
        (Period::Steps(last) | Period::Instant(last), _) if request.is_swept(&model, last) => {
            return request.swept(&model, last, |aside| {
                sweep_rewards(&model, (reward, last), direction, aside, budget, observer)
            });
        }
        (Period::Steps(last), _) => Task::Counter(last),
        (Period::Instant(last), _) => Task::Counter(last + 1),
        (Period::Total, _) => Task::Endless,
        (Period::UntilGoal, Goal::Formula(formula)) => {
            Task::co_safe(formula, &labelling.letters, budget)?
        }
        (Period::UntilGoal, Goal::Finite(task)) => Task::finite(task, &labelling.letters, budget)?,
        (Period::UntilGoal, _) => unreachable!("`R` has a formula"),
    };
    let (graph, roots) = (model.transitions(), request.roots(&model));
    let product = Product::explore(
        LabelledModel { graph, labelling: &labelling },
        roots,
        task.stepper(),
        budget,
        observer,
    )?;
    // `I=k` pays the state's own reward, at one step.
    let instant = if let Period::Instant(step) = period { Some(step as usize) } else { None };
    let is_paid = |memory: StateId| instant.is_none_or(|step| step == memory.index());
    let of_model = match instant {
        Some(_) => model.state_rewards(measure, budget)?,
        None => model.choice_rewards(measure, budget)?,
    };
    budget.reserve(8 * product.transitions.choice_count())?;
    let mut rewards = Vec::with_capacity(product.transitions.choice_count());
    let mut targets = FixedBitSet::with_capacity(product.pairs.len());
    for (pair, (state, memory)) in product.pairs.iter().enumerate() {
        budget.spend(1)?;
        match task.rest(memory, labelling.of_state[state]) {
            Rest::Shown => targets.insert(pair),
            Rest::Refuted => {}
            Rest::Open(_) => rewards.extend(graph.choices(state).map(|choice| match instant {
                _ if !is_paid(memory) => 0.0,
                Some(_) => of_model[state],
                None => of_model[choice],
            })),
        }
    }
    drop(of_model);
    let written = &|pair, action| model.written(product.pairs.get(pair).0, action, budget);
    let earned = &|pair, action| match product.pairs.get(pair) {
        (_, memory) if !is_paid(memory) => Ok(Some(whole(0))),
        (state, _) => {
            model.written_reward(measure, (state, instant.is_none().then_some(action)), budget)
        }
    };
    let payoff = Payoff {
        rewards: &rewards,
        written: earned,
        targets: (period != Period::Total).then_some(&targets),
    };
    let aim =
        Aim { roots, accuracy: request.accuracy, is_loss: direction == Direction::Min, written };
    let optimum = expect(&product.transitions, &payoff, aim, budget, observer)?;
    Ok(Solution::of_product(model, labelling, product, optimum).into())
}
