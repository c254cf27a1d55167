//! An episode in which a [`Guesser`] makes the guesses, so that a wrong one is not the end.

use std::sync::Arc;

use super::following::{Event, Runs};
use super::guesser::Guesser;
use super::payment::{Earned, Ending, Payment, Phase, RunStep, Transition};
use super::shaping::Shaping;
use super::tracker::Outcome;
use crate::Error;
use crate::models::objective::Reward;

/// What a [`Transition`] comes to under a [`Scorer`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// What the agent observes next.
    pub runs: Runs,
    /// What became of the runs that were followed.
    pub event: Event,
    /// The reward.
    pub reward: f64,
    /// The factor on all later rewards; 0 once the episode is over.
    pub discount: f64,
    /// Whether the property is decided. An episode that a slip ends is lost.
    pub outcome: Option<Outcome>,
    /// 1 in the step that loses the episode, and else 0.
    pub cost: f64,
}

/// The [`Referee`](super::Referee) of a [`Guesser`]. The discounted sum of its rewards is at most
/// 1 unless they are [shaped](Scorer::shaped).
#[derive(Clone, Debug)]
pub struct Scorer {
    guesser: Arc<Guesser>,
    payment: Payment,
}

impl Scorer {
    /// The arguments are those of [`Referee::new`](super::Referee::new).
    ///
    /// # Errors
    /// Unless `zeta` lies strictly between 0 and 1.
    pub fn new(
        guesser: Arc<Guesser>,
        reward_and_zeta: (Reward, f64),
        ending: Ending,
        stops_when_decided: bool,
    ) -> Result<Self, Error> {
        Ok(Self { guesser, payment: Payment::new(reward_and_zeta, ending, stops_when_decided)? })
    }

    /// The same with this `shaping`, in place of any other.
    ///
    /// # Errors
    /// As [`Referee::shaped`](super::Referee::shaped).
    pub fn shaped(self, shaping: Shaping) -> Result<Self, Error> {
        Ok(Self { payment: self.payment.shaped(shaping, self.guesser.tracker())?, ..self })
    }

    /// Its guesser.
    pub fn guesser(&self) -> &Guesser {
        &self.guesser
    }

    /// The step from the observed `runs`. A slip reads [`Transition::draw`] too.
    pub fn step(&self, runs: &Runs, transition: Transition<'_>, phase: Phase) -> Score {
        self.step_with(runs, transition, phase, 0.0)
    }

    /// The same, with the environment's own reward for [`Shaping::inner_weight`].
    pub fn step_with(
        &self,
        runs: &Runs,
        transition: Transition<'_>,
        phase: Phase,
        inner_reward: f64,
    ) -> Score {
        let (guesser, Transition { before, choice, after, .. }) = (&self.guesser, transition);
        let (next, event) = guesser.step(runs, before, choice, after);
        let repeats = |&state| guesser.tracker().accepts_repeated(state, after);
        let step = RunStep {
            event,
            decided: guesser.outcome(&next, after),
            from_and_to: [runs.leading(), next.leading()],
            followed: &next.followed,
            was_lost: &|| guesser.outcome(runs, before) == Some(Outcome::Lost),
            accepts_repeated: &|| next.reached.iter().any(repeats),
        };
        let Earned { reward, discount, outcome, cost } =
            self.payment.for_step(transition, &step, phase, inner_reward);
        Score { runs: next, event, reward, discount, outcome, cost }
    }
}
