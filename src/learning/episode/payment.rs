//! The rewards and the end of an episode, whoever makes the automaton's guesses.
//!
//! A step that pays earns 1 − ζ, and discounts what follows by ζ (Hahn et al., TACAS 2019). A slip
//! ends the episode with probability √(1 − ζ). So to pay for ever earns 1, to slip for ever earns
//! O(√(1 − ζ)), and finitely many slips cost as little. As ζ tends to 1, the best return after the
//! warm-up therefore tends to the best probability of the language, and the policies that earn it
//! attain that probability. `docs/internals/learning.md` has the argument for a [`Shaping`].

use super::following::{Event, in_accepting_component};
use super::shaping::{Shaping, nearness};
use super::tracker::{Outcome, Tracker};
use crate::models::objective::{Reward, check_zeta};
use crate::{Error, Letter, StateId};

/// What the episode is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// A slip may end the episode. Until `step` reaches `warmup`, a step that does not pay earns an
    /// allowance, which falls evenly to 0.
    Training {
        /// How many steps of training went before.
        step: u64,
        /// How many steps have an allowance.
        warmup: u64,
    },
    /// There is neither that toll nor an allowance, and progress earns nothing.
    Evaluation,
}

/// What it means for the property that the environment has ended an episode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The last letter repeats for ever, as in a deadlock of a model.
    Repeat,
    /// It is lost, unless it has been won.
    Lose,
}

/// One step of the environment, with the choice that the agent made along with its action.
#[derive(Clone, Copy, Debug)]
pub struct Transition<'a> {
    /// The letter of the state that it left.
    pub before: &'a Letter,
    /// The number of the choice; see [`Tracker::choice`].
    pub choice: usize,
    /// The letter of the state that it reached.
    pub after: &'a Letter,
    /// Whether the environment has ended there.
    pub has_ended: bool,
    /// A random number from 0 to 1, which only [`Reward::Terminal`] reads.
    pub draw: f64,
}

/// What a [`Transition`] has done to the runs of the automaton.
pub(super) struct RunStep<'a> {
    pub event: Event,
    /// What the automaton has shown by then.
    pub decided: Option<Outcome>,
    /// The states that stand for the runs, before the step and after it.
    pub from_and_to: [&'a [StateId]; 2],
    /// The states of the runs that are followed after it.
    pub followed: &'a [StateId],
    /// Whether the episode was lost before it.
    pub was_lost: &'a dyn Fn() -> bool,
    /// Whether the automaton accepts the last letter for ever.
    pub accepts_repeated: &'a dyn Fn() -> bool,
}

/// What a [`Step`](super::Step) and a [`Score`](super::Score) share.
pub(super) struct Earned {
    pub reward: f64,
    pub discount: f64,
    pub outcome: Option<Outcome>,
    pub cost: f64,
}

/// The rules that a [`Referee`](super::Referee) and a [`Scorer`](super::Scorer) share.
#[derive(Clone, Debug)]
pub(super) struct Payment {
    reward: Reward,
    zeta: f64,
    ending: Ending,
    stops_when_decided: bool,
    shaping: Shaping,
    /// Each state's [`nearness`] to acceptance, if progress is rewarded.
    nearness: Vec<f64>,
    /// Whether a run in each state holds a guess, if that is rewarded.
    holds_guess: Vec<bool>,
}

impl Payment {
    pub fn new(
        (reward, zeta): (Reward, f64),
        ending: Ending,
        stops_when_decided: bool,
    ) -> Result<Self, Error> {
        check_zeta(zeta)?;
        let (shaping, nearness, holds_guess) = Default::default();
        Ok(Self { reward, zeta, ending, stops_when_decided, shaping, nearness, holds_guess })
    }

    pub fn shaped(self, shaping: Shaping, tracker: &Tracker) -> Result<Self, Error> {
        shaping.check()?;
        let nearness = if shaping.progress > 0.0 { nearness(tracker) } else { Vec::new() };
        let holds_guess = match shaping.holding > 0.0 && !tracker.reads_at_once() {
            true => in_accepting_component(tracker.automaton()),
            false => Vec::new(),
        };
        Ok(Self { shaping, nearness, holds_guess, ..self })
    }

    pub fn for_step(
        &self,
        transition: Transition<'_>,
        step: &RunStep<'_>,
        phase: Phase,
        inner_reward: f64,
    ) -> Earned {
        let (mut reward, mut discount, outcome) = self.for_property(transition, step, phase);
        if let Some(gamma) = self.shaping.gamma {
            discount = f64::from(discount > 0.0);
            if phase != Phase::Evaluation {
                // The end of an episode has no potential, or else how it ends would earn something.
                let [before, after] = step.from_and_to.map(|states| self.potential(states));
                reward += gamma * discount * after - before;
            }
        }
        if self.shaping.inner_weight != 0.0 {
            reward += self.shaping.inner_weight * inner_reward;
        }
        let is_lost = outcome == Some(Outcome::Lost);
        let cost = f64::from(is_lost && (self.stops_when_decided || !(step.was_lost)()));
        Earned { reward, discount, outcome, cost }
    }

    /// The reward, the discount and the outcome of a step, by the property and the warm-up alone.
    fn for_property(
        &self,
        Transition { has_ended, draw, .. }: Transition<'_>,
        step: &RunStep<'_>,
        phase: Phase,
    ) -> (f64, f64, Option<Outcome>) {
        let at_end = || match self.ending == Ending::Repeat && (step.accepts_repeated)() {
            true => Outcome::Won,
            false => Outcome::Lost,
        };
        let outcome = step.decided.or_else(|| has_ended.then(at_end));
        if has_ended || (self.stops_when_decided && outcome.is_some()) {
            return (if outcome == Some(Outcome::Won) { self.win() } else { 0.0 }, 0.0, outcome);
        }
        let (toll, allowance) = self.toll_and_allowance(step, phase);
        match step.event {
            _ if outcome == Some(Outcome::Lost) => (0.0, 1.0, outcome),
            Event::Pays => {
                let earned = self.reward.pay(self.zeta, true, || draw);
                let outcome = if earned.is_final() { Some(Outcome::Won) } else { outcome };
                (earned.reward, earned.discount, outcome)
            }
            Event::Slips if outcome.is_none() && draw < toll => (0.0, 0.0, Some(Outcome::Lost)),
            // Without the discount, waiting would earn without bound.
            _ if allowance > 0.0 => (allowance, self.zeta, outcome),
            _ => (0.0, 1.0, outcome),
        }
    }

    /// What pay on every step for ever is worth to the learner.
    fn win(&self) -> f64 {
        let goes_on = if self.reward == Reward::Terminal { self.zeta } else { 1.0 };
        self.shaping.gamma.map_or(1.0, |gamma| (1.0 - self.zeta) / (1.0 - gamma * goes_on))
    }

    fn potential(&self, states: &[StateId]) -> f64 {
        let nearness = states.iter().filter_map(|state| self.nearness.get(state.index()));
        self.shaping.progress * self.win() * nearness.fold(0.0, |most, &it| it.max(most))
    }

    /// The probability that a slip ends the episode, and what the step earns if it does not pay.
    fn toll_and_allowance(&self, step: &RunStep<'_>, phase: Phase) -> (f64, f64) {
        let Phase::Training { step: trained, warmup } = phase else { return (0.0, 0.0) };
        let left = warmup.saturating_sub(trained) as f64 / warmup.max(1) as f64;
        let holds_guess = |state: &StateId| self.holds_guess.get(state.index()) == Some(&true);
        let holds = step.event == Event::Waits && step.followed.iter().any(holds_guess);
        let share = self.shaping.allowance + if holds { self.shaping.holding } else { 0.0 };
        // To get this on every step for ever is worth a win.
        let pay = self.win() * (1.0 - self.shaping.gamma.unwrap_or(self.zeta));
        ((1.0 - self.zeta).sqrt(), share * left * pay)
    }
}
