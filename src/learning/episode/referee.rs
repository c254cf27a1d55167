//! An episode in which the agent makes the automaton's guesses.

use std::sync::Arc;

use super::following::Event;
use super::payment::{Earned, Ending, Payment, Phase, RunStep, Transition};
use super::shaping::Shaping;
use super::tracker::{Outcome, Tracker};
use crate::models::objective::Reward;
use crate::{Error, Letter, StateId};

/// What a [`Transition`] comes to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The state that the agent observes next.
    pub state: StateId,
    /// Whether the edge was accepting.
    pub accepting: bool,
    /// The reward.
    pub reward: f64,
    /// The factor on all later rewards; 0 once the episode is over.
    pub discount: f64,
    /// Whether the property is decided.
    pub outcome: Option<Outcome>,
    /// 1 in the step that loses the episode, and else 0.
    pub cost: f64,
}

/// Turns the letters of an episode into rewards, whose discounted sum is at most 1 unless they are
/// [shaped](Referee::shaped).
///
/// A deterministic automaton reads each letter as it arrives. Any other reads it with the agent's
/// next action, since that brings the choice.
#[derive(Clone, Debug)]
pub struct Referee {
    tracker: Arc<Tracker>,
    payment: Payment,
}

impl Referee {
    /// With `stops_when_decided`, an episode is over as soon as it is won or lost, and a win pays
    /// the 1 that all its later accepting edges would.
    ///
    /// # Errors
    /// Unless `zeta` lies strictly between 0 and 1.
    pub fn new(
        tracker: Arc<Tracker>,
        reward_and_zeta: (Reward, f64),
        ending: Ending,
        stops_when_decided: bool,
    ) -> Result<Self, Error> {
        Ok(Self { tracker, payment: Payment::new(reward_and_zeta, ending, stops_when_decided)? })
    }

    /// The same with this `shaping`, in place of any other.
    ///
    /// # Errors
    /// If one of its numbers is out of range, or it has `progress` without `gamma`.
    pub fn shaped(self, shaping: Shaping) -> Result<Self, Error> {
        Ok(Self { payment: self.payment.shaped(shaping, &self.tracker)?, ..self })
    }

    /// Its automaton.
    pub fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    /// The state that the agent observes along with the `first` letter.
    pub fn start(&self, first: &Letter) -> StateId {
        self.tracker.observed(self.tracker.initial(), first)
    }

    /// The step from the observed `state`, in training with no warm-up.
    pub fn step(&self, state: StateId, transition: Transition<'_>) -> Step {
        self.step_with(state, transition, Phase::Training { step: 0, warmup: 0 }, 0.0)
    }

    /// The same in any `phase`, and with the environment's own reward for [`Shaping::inner_weight`].
    pub fn step_with(
        &self,
        state: StateId,
        transition: Transition<'_>,
        phase: Phase,
        inner_reward: f64,
    ) -> Step {
        let (tracker, Transition { before, choice, after, .. }) = (&self.tracker, transition);
        let edge =
            tracker.choice(state, if tracker.reads_at_once() { after } else { before }, choice);
        let step = RunStep {
            event: if edge.accepting { Event::Pays } else { Event::Waits },
            decided: tracker.outcome(edge.target, after),
            from_and_to: [&[state], &[edge.target]],
            followed: &[edge.target],
            was_lost: &|| tracker.outcome(state, before) == Some(Outcome::Lost),
            accepts_repeated: &|| tracker.accepts_repeated(edge.target, after),
        };
        let Earned { reward, discount, outcome, cost } =
            self.payment.for_step(transition, &step, phase, inner_reward);
        Step { state: edge.target, accepting: edge.accepting, reward, discount, outcome, cost }
    }
}
