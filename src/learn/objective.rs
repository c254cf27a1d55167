//! An ω-regular property as a reward (Hahn et al., TACAS 2019).

use indexmap::IndexSet;
use rand::Rng;
use rustc_hash::FxBuildHasher;

use crate::mdp::{Choice, Property, Stepper};
use crate::{Budget, Error, Letter, Limit, StateId};

/// How accepting edges pay. Both give a policy the same expected return, which tends to its
/// probability of acceptance as ζ tends to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Reward {
    /// An accepting edge ends the episode with reward 1, with probability 1 − ζ.
    Terminal,
    /// An accepting edge pays 1 − ζ, and discounts what follows by ζ.
    Discounted,
}

/// What one step earns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feedback {
    /// The reward.
    pub reward: f64,
    /// The factor on all later rewards; 0 once the episode is over.
    pub discount: f64,
}

impl Feedback {
    /// Whether the episode is over.
    pub fn is_final(&self) -> bool {
        self.discount == 0.0
    }
}

/// A property as the reward of any simulator. The agent observes [`Objective::state`] along with
/// the simulator's state, and picks one of the [`Objective::choices`] along with each action.
///
/// Only the automaton states that episodes reach are ever built.
pub struct Objective {
    stepper: Stepper,
    letters: IndexSet<Letter, FxBuildHasher>,
    state: StateId,
    reward: Reward,
    zeta: f64,
    budget: Budget,
}

impl Objective {
    /// An objective at the start of an episode.
    ///
    /// # Errors
    /// Unless `zeta` lies strictly between 0 and 1, if the automaton fails
    /// [`crate::Automaton::validate`], or if `budget` ends.
    pub fn new(
        property: &Property,
        reward: Reward,
        zeta: f64,
        budget: &Budget,
    ) -> Result<Self, Error> {
        check_zeta(zeta)?;
        let stepper = property.unfold(budget)?;
        let state = stepper.initial();
        Ok(Self {
            stepper,
            letters: IndexSet::default(),
            state,
            reward,
            zeta,
            budget: budget.clone(),
        })
    }

    /// Starts an episode.
    pub fn reset(&mut self) {
        self.state = self.stepper.initial();
    }

    /// The state of the automaton.
    #[inline]
    pub fn state(&self) -> StateId {
        self.state
    }

    /// The edges that may be taken now, always in the same order, given the propositions that hold
    /// in the simulator's current state (see [`Property::letter`]). With none, the episode is lost.
    ///
    /// # Errors
    /// If its budget ends while new states are built.
    #[inline]
    pub fn choices(&mut self, label: &Letter) -> Result<&[Choice], Limit> {
        let number = self
            .letters
            .get_index_of(label)
            .unwrap_or_else(|| self.letters.insert_full(label.clone()).0);
        self.stepper.choices(self.state, label, number as u32, &self.budget)
    }

    /// Takes one of the current [`Objective::choices`].
    #[inline]
    pub fn take(&mut self, choice: Choice, rng: &mut impl Rng) -> Feedback {
        self.state = choice.target;
        let (reward, discount) = match self.reward {
            Reward::Discounted if choice.accepting => (1.0 - self.zeta, self.zeta),
            Reward::Terminal if choice.accepting && rng.random::<f64>() >= self.zeta => (1.0, 0.0),
            _ => (0.0, 1.0),
        };
        Feedback { reward, discount }
    }

    /// Its automaton, whose letters are numbered as in [`Objective::with_letters`].
    pub(super) fn stepper(&mut self) -> &mut Stepper {
        &mut self.stepper
    }

    /// Fixes the numbers of the letters, before any is seen.
    pub(super) fn with_letters(self, letters: &[Letter]) -> Self {
        Self { letters: letters.iter().cloned().collect(), ..self }
    }
}

pub(crate) fn check_zeta(zeta: f64) -> Result<(), Error> {
    if zeta > 0.0 && zeta < 1.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!("zeta must be above 0 and below 1, not {zeta}")))
}
