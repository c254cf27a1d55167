//! The best probability of a property on a model.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use super::labelling::Labelling;
use super::product::{Pairs, Position, Product};
use super::property::Stepper;
use super::solver::{Accuracy, FINEST_PRECISION, Optimum};
use super::{Model, Observer, Probability, Property, Strategy};
use crate::{Budget, Error, Limit};

/// The precision of [`Model::solve`].
pub const DEFAULT_PRECISION: f64 = 1e-6;
/// The range of the work that a first try at the product gets: a few times the size of the model.
const FIRST_STEPS: RangeInclusive<u64> = 200_000..=100_000_000;

/// The optimal probabilities of a property, and what it takes to write a policy for them.
pub struct Solution<'a> {
    model: Model,
    /// The lifetime is part of the interface, though a model is shared and not borrowed.
    borrowed: PhantomData<&'a Model>,
    labelling: Labelling,
    stepper: Stepper,
    pairs: Pairs,
    policy: Vec<u32>,
    /// For the initial states, or for all.
    pub(super) values: Vec<Probability>,
    /// Whether they come from fractions or from the graph alone.
    pub(super) is_exact: bool,
}

impl Model {
    /// The best probability of `property` that any policy attains, within [`DEFAULT_PRECISION`].
    ///
    /// # Errors
    /// If the model lacks a proposition, or at a limit.
    pub fn solve(&self, property: &Property, budget: &Budget) -> Result<Solution<'_>, Error> {
        self.solve_with(property, DEFAULT_PRECISION, budget, &|_, _, _| {})
    }

    /// [`Model::solve`] with bounds at most `precision` apart, relative to the value, so that a
    /// small probability has as many right digits as a large one.
    ///
    /// # Errors
    /// As [`Model::solve`], and for a precision below 1e-12 or from 1 up.
    pub fn solve_with(
        &self,
        property: &Property,
        precision: f64,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Solution<'_>, Error> {
        check_precision(precision)?;
        let labelling = self.labelling(property.propositions(), budget)?;
        let (model, accuracy) = (self.clone(), Accuracy::Within(precision));
        Ok(Solution::new(
            model,
            labelling,
            property,
            self.initial_count(),
            accuracy,
            budget,
            observer,
        )?)
    }
}

/// Fails unless [`Model::solve_with`] takes this precision.
///
/// # Errors
/// If it does not.
pub fn check_precision(precision: f64) -> Result<(), Error> {
    if (FINEST_PRECISION..1.0).contains(&precision) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "the precision must be at least {FINEST_PRECISION:e} and below 1, not {precision}"
    )))
}

impl<'a> Solution<'a> {
    /// Solves for the first `roots` states of the model.
    pub(super) fn new(
        model: Model,
        labelling: Labelling,
        property: &Property,
        roots: usize,
        accuracy: Accuracy,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Self, Limit> {
        let steps =
            (4 * model.choice_count() as u64).clamp(*FIRST_STEPS.start(), *FIRST_STEPS.end());
        let (stepper, product) = property.with_cheapest(steps, budget, |property, budget| {
            let mut stepper = property.unfold(budget)?;
            let every = |position: Position<'_>| Ok(0..position.edges.len() * position.actions);
            let product =
                Product::explore(&model, roots, &labelling, &mut stepper, budget, observer, every)?;
            Ok((stepper, product))
        })?;
        let Optimum { values, is_exact, policy } =
            product.solve(accuracy, property.is_minimised(), budget, observer)?;
        let (borrowed, pairs) = (PhantomData, product.pairs);
        Ok(Self { model, borrowed, labelling, stepper, pairs, policy, values, is_exact })
    }

    /// The probability; with several initial states, the least of theirs.
    pub fn probability(&self) -> Probability {
        self.range()[0]
    }

    /// The least and the greatest probability over the initial states.
    pub fn range(&self) -> [Probability; 2] {
        Probability::range(self.by_initial_state())
    }

    /// The probability in each initial state.
    pub fn by_initial_state(&self) -> &[Probability] {
        &self.values[..self.model.initial_count()]
    }

    /// The number of pairs of a model state and an automaton state that are reachable.
    pub fn product_states(&self) -> usize {
        self.pairs.len()
    }

    /// The number of automaton states that exist: for a construction, those the model reaches.
    pub fn automaton_states(&self) -> usize {
        self.stepper.state_count()
    }

    /// A policy that attains the probability, in every initial state.
    ///
    /// # Errors
    /// At a limit.
    pub fn strategy(&mut self, budget: &Budget) -> Result<Strategy<'a>, Limit> {
        let pick =
            |state, memory| Ok(self.policy[self.pairs.number(state, memory)? as usize] as usize);
        Ok(Strategy::follow(&self.model, &self.labelling, &mut self.stepper, budget, pick)?.0)
    }
}
