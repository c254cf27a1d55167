//! What the states and choices of a listed model earn.

use std::cell::LazyCell;

use super::guard_memo::GuardMemo;
use super::listed::{Earning, GivenList, Model, Origin};
use super::program::{Program, RewardItems};
use super::successors::Successors;
use crate::models::expr::{Fraction, Number, Operator, Scalar, Type, distribution};
use crate::{Budget, Error, InputError, Limit};

/// What an expectation adds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The rewards of a structure, by its place in the model.
    Rewards(usize),
    /// 1 for each step.
    Steps,
}

/// The rewards of one structure.
pub(crate) struct RewardTable {
    pub of_state: Vec<f64>,
    /// By the choices of the matrix: the expected reward, without that of the state.
    pub of_action: Vec<f64>,
}

/// The name of a structure, and its rewards or why it has none.
type NamedTable<'a> = (&'a str, Result<RewardTable, InputError>);

pub(crate) fn check_reward(reward: f64) -> Result<(), String> {
    match reward {
        ..0.0 => Err(format!("the reward {reward} is negative, which is not supported")),
        _ if !reward.is_finite() => Err(format!("the reward {reward} is not finite")),
        _ => Ok(()),
    }
}

fn sum<S: Scalar>(left: S, right: S) -> S {
    left.apply(Operator::Add, right, Type::Double).expect("no reward is negative or NaN")
}

fn scaled<S: Scalar>(reward: S, operator: Operator, by: S) -> S {
    reward.apply(operator, by, Type::Double).expect("both are finite")
}

/// Works out the rewards of one measure, and keeps its buffers from state to state.
struct Earner<'a> {
    model: &'a Model,
    measure: Measure,
    successors: Option<Successors<'a>>,
    values: Vec<f64>,
    candidates: Vec<usize>,
    budget: &'a Budget,
}

impl<'a> Earner<'a> {
    fn new(model: &'a Model, measure: Measure, budget: &'a Budget) -> Self {
        let (successors, values, candidates) = (None, Vec::new(), Vec::new());
        Self { model, measure, successors, values, candidates, budget }
    }

    fn of_state<S: Scalar>(&mut self, state: usize) -> Result<S, Error> {
        self.budget.spend(1)?;
        let Measure::Rewards(structure) = self.measure else { return Ok(1.0.into()) };
        match self.model.origin() {
            Origin::Program(program) => {
                program.variables().unpack(self.model.packed(state), &mut self.values);
                let items = (&program.rewards[structure], None);
                program.earned(items, &self.values, &mut self.candidates, self.budget)
            }
            Origin::List(list) => {
                let own = list.earnings(structure, state).iter().filter(|it| it.choice.is_none());
                Ok(own.map(|it| list.spelled(it.spelling)).fold(0.0.into(), sum))
            }
        }
    }

    /// Appends what each choice of `state` earns, with the state's own reward. A state whose
    /// successors were not needed earns nothing.
    fn of_choices<S: Scalar>(&mut self, state: usize, rewards: &mut Vec<S>) -> Result<(), Error> {
        let own = if self.model.is_cut(state) { 0.0.into() } else { self.of_state::<S>(state)? };
        self.of_actions(state, own, rewards)
    }

    /// The same with `own` for the reward of the state, which must have been worked out last.
    fn of_actions<S: Scalar>(
        &mut self,
        state: usize,
        own: S,
        rewards: &mut Vec<S>,
    ) -> Result<(), Error> {
        let (model, first, budget) = (self.model, rewards.len(), self.budget);
        let choices = model.transitions().choices(state);
        rewards.extend(choices.clone().map(|_| own.clone()));
        let mut add = |choice: usize, more| {
            rewards[first + choice] = sum(rewards[first + choice].clone(), more)
        };
        let Measure::Rewards(structure) = self.measure else { return Ok(()) };
        match model.origin() {
            Origin::Program(program) => {
                let items = &program.rewards[structure];
                if model.is_cut(state) || items.by_action.is_empty() {
                    return Ok(());
                }
                let successors = self
                    .successors
                    .get_or_insert_with(|| Successors::with_memo(program, GuardMemo::default()));
                let (mut offers, mut total) = (0, S::from(0.0));
                successors.for_each_choice(model.packed(state), budget, |offer| {
                    let items = (items, offer.action().or(Some("")));
                    let earned =
                        program.earned(items, &self.values, &mut self.candidates, budget)?;
                    if program.is_chain() {
                        total = sum(total.clone(), earned)
                    } else {
                        add(offers, earned)
                    }
                    offers += 1;
                    Ok(())
                })?;
                if program.is_chain() && offers > 0 {
                    add(0, scaled(total, Operator::Divide, (offers as f64).into()));
                }
            }
            Origin::List(list) => {
                for earnings in
                    list.earnings(structure, state).chunk_by(|a, b| a.choice == b.choice)
                {
                    let Some(choice) = earnings[0].choice.map(|it| it as usize) else { continue };
                    budget.spend(earnings.len())?;
                    add(choice, list.expected(choices.start + choice, earnings));
                }
            }
        }
        Ok(())
    }
}

impl GivenList {
    fn spelled<S: Scalar>(&self, place: u32) -> S {
        S::rounding_of(self.spellings.value(place), || self.spellings.fraction(place))
    }

    fn earnings(&self, structure: usize, state: usize) -> &[Earning] {
        let (all, number) = (&self.rewards[structure], self.numbers[state]);
        let later = &all[all.partition_point(|it| it.state < number)..];
        &later[..later.iter().take_while(|it| it.state == number).count()]
    }

    /// The expected sum of the `earnings` of a choice of the matrix.
    fn expected<S: Scalar>(&self, choice: usize, earnings: &[Earning]) -> S {
        let shares = &self.shares[self.choices[choice].shares.clone()];
        let total: f64 = shares.iter().map(|it| self.spellings.value(it.spelling)).sum();
        let fractions = LazyCell::new(|| {
            distribution(shares.iter().map(|it| self.spellings.fraction(it.spelling)))
        });
        let weighted = |earning: &Earning| {
            let reward = self.spelled::<S>(earning.spelling);
            let Some(place) = earning.share.map(|it| it as usize) else { return reward };
            let chance = self.spellings.value(shares[place].spelling) / total;
            let exact = || Some(fractions.as_ref()?[place].clone());
            scaled(reward, Operator::Multiply, S::rounding_of(chance, exact))
        };
        earnings.iter().map(weighted).fold(0.0.into(), sum)
    }
}

impl Program {
    /// The sum of a structure's items for an action, or with `None` for the state.
    fn earned<S: Scalar>(
        &self,
        (items, action): (&RewardItems, Option<&str>),
        values: &[f64],
        candidates: &mut Vec<usize>,
        budget: &Budget,
    ) -> Result<S, Error> {
        let index = action.map_or(Some(&items.of_states), |action| items.by_action.get(action));
        candidates.clear();
        index.inspect(|index| index.candidates(values, candidates));
        // They are added as they are written, since rounding depends on the order.
        candidates.sort_unstable();
        budget.spend(candidates.len() * items.steps_per_item)?;
        let mut total = S::from(0.0);
        for item in candidates.iter().map(|&place| &items.all[place]) {
            let fault =
                |cause: String| self.fault_in(&self.variables().pack(values), &item.span, cause);
            if item.guard.holds(values).map_err(|cause| fault(cause.to_string()))? {
                let reward = item.value.value(values).map_err(|cause| fault(cause.to_string()))?;
                check_reward(reward).map_err(|cause| fault(cause + ","))?;
                let exact = || item.value.number(values).ok()?.fraction();
                total = sum(total, S::rounding_of(reward, exact));
            }
        }
        Ok(total)
    }
}

impl Model {
    /// The reward of each state alone.
    pub(crate) fn state_rewards(
        &self,
        measure: Measure,
        budget: &Budget,
    ) -> Result<Vec<f64>, Error> {
        let mut earner = Earner::new(self, measure, budget);
        (0..self.state_count()).map(|state| earner.of_state(state)).collect()
    }

    /// The expected reward of each choice, with that of its state.
    pub(crate) fn choice_rewards(
        &self,
        measure: Measure,
        budget: &Budget,
    ) -> Result<Vec<f64>, Error> {
        budget.reserve(8 * self.choice_count())?;
        let (mut earner, mut all) =
            (Earner::new(self, measure, budget), Vec::with_capacity(self.choice_count()));
        (0..self.state_count()).try_for_each(|state| earner.of_choices(state, &mut all))?;
        Ok(all)
    }

    pub(crate) fn reward_tables(&self, budget: &Budget) -> Result<Vec<NamedTable<'_>>, Error> {
        let table = |structure: usize| {
            budget.reserve(8 * (self.state_count() + self.choice_count()))?;
            let mut earner = Earner::new(self, Measure::Rewards(structure), budget);
            let (mut of_state, mut of_action) = (Vec::new(), Vec::new());
            for state in 0..self.state_count() {
                of_state.push(earner.of_state(state)?);
                earner.of_actions(state, 0.0, &mut of_action)?;
            }
            Ok(RewardTable { of_state, of_action })
        };
        let mut tables = Vec::new();
        for (place, structure) in self.signature().rewards.iter().enumerate() {
            let table =
                match structure.fault.clone().map_or_else(|| table(place), |it| Err(it.into())) {
                    Err(Error::Input(fault)) => Err(fault),
                    table => Ok(table?),
                };
            tables.push((&*structure.name, table));
        }
        Ok(tables)
    }

    /// For each reward structure that cannot be used, such as one with a negative reward, the cause.
    ///
    /// # Errors
    /// At a limit.
    pub fn reward_faults(&self, budget: &Budget) -> Result<Vec<InputError>, Error> {
        Ok(self.reward_tables(budget)?.into_iter().filter_map(|(_, table)| table.err()).collect())
    }

    /// For each state and one of its actions, the rewards of the two apart.
    pub(crate) fn rewards_apart(
        &self,
        measure: Measure,
        taken: impl Iterator<Item = (usize, usize)>,
        budget: &Budget,
    ) -> Result<Vec<[f64; 2]>, Error> {
        let (mut earner, mut all) = (Earner::new(self, measure, budget), Vec::new());
        let both = |(state, action)| {
            let own = earner.of_state(state)?;
            all.clear();
            earner.of_actions(state, 0.0, &mut all).map(|()| [own, all[action]])
        };
        taken.map(both).collect()
    }

    /// A reward as it was written: that of a choice, or with `None` of the state.
    pub(crate) fn written_reward(
        &self,
        measure: Measure,
        (state, action): (usize, Option<usize>),
        budget: &Budget,
    ) -> Result<Option<Fraction>, Limit> {
        let (mut earner, mut all) = (Earner::new(self, measure, budget), Vec::<Number>::new());
        let reward = match action {
            Some(action) => earner.of_choices(state, &mut all).map(|()| all.swap_remove(action)),
            None => earner.of_state(state),
        };
        Ok(reward.map_err(Error::in_second_pass)?.fraction())
    }
}
