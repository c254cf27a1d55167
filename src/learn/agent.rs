//! Tabular Q-learning. It is generic over a [`Simulator`], and so cannot read probabilities.

use std::ops::Range;

use rand::Rng;
use rustc_hash::FxHashMap;

use super::settings::Rates;
use super::{Objective, Settings};
use crate::mdp::Choice;
use crate::{Budget, Letter, Limit, StateId};

/// Steps are replayed, and charged to the budget, at most this many at a time.
const LONGEST_TRAIL: usize = 4096;
/// How much less an untried decision attracts for each step that it is away.
const NOVELTY_DISCOUNT: f64 = 0.95;
/// The step size for novelty, which goes stale quickly.
const NOVELTY_STEP: f64 = 0.3;

/// All that the learner can do with its environment.
pub(super) trait Simulator {
    /// Goes to an initial state.
    fn reset(&mut self, rng: &mut impl Rng);
    /// Tells the current state from all others.
    fn observation(&self) -> usize;
    /// The propositions that hold now.
    fn label(&self) -> &Letter;
    /// How many actions there are now; at least 1.
    fn actions(&self) -> usize;
    /// Takes an action.
    fn step(&mut self, action: usize, rng: &mut impl Rng);
}

/// An edge of the automaton with an action. Those of one row are numbered
/// `edge × actions + action`.
struct Decision {
    choice: Choice,
    action: usize,
    tries: f64,
}

/// A step whose value is still to be updated.
struct Experience {
    taken: usize,
    alpha: f64,
    reward: f64,
    discount: f64,
    next: Range<usize>,
}

#[derive(Default)]
pub(super) struct Agent {
    /// Each visited pair's part of the three tables below.
    rows: FxHashMap<(usize, StateId), Range<usize>>,
    decisions: Vec<Decision>,
    values: Vec<f64>,
    /// How near each decision leads to one that has seldom been tried.
    novelties: Vec<f64>,
    trail: Vec<Experience>,
    pub steps: u64,
}

impl Agent {
    /// Runs the episode with this number.
    pub fn train(
        &mut self,
        episode: u64,
        simulator: &mut impl Simulator,
        objective: &mut Objective,
        settings: &Settings,
        rng: &mut impl Rng,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let Rates { alpha, explore, is_curious } = settings.rates(episode);
        simulator.reset(rng);
        objective.reset();
        let mut row = self.row(simulator, objective)?;
        for _ in 0..settings.episode_length {
            let offset = match row.len() {
                0 => break,
                1 => 0,
                _ if is_curious => any_best(&self.novelties[row.clone()], rng),
                count if rng.random::<f64>() < explore => {
                    rng.random_range(0..count as u32) as usize
                }
                _ => any_best(&self.values[row.clone()], rng),
            };
            let taken = row.start + offset;
            let decision = &mut self.decisions[taken];
            decision.tries += 1.0;
            let rarity = 1.0 / decision.tries;
            let feedback = objective.take(decision.choice, rng);
            simulator.step(decision.action, rng);
            row = if feedback.is_final() { 0..0 } else { self.row(simulator, objective)? };
            if is_curious {
                let novelty = rarity.max(NOVELTY_DISCOUNT * largest(&self.novelties[row.clone()]));
                self.novelties[taken] += NOVELTY_STEP * (novelty - self.novelties[taken]);
            }
            let alpha = if settings.plain { alpha } else { alpha.max(rarity) };
            let (reward, discount) = (feedback.reward, settings.discount * feedback.discount);
            self.trail.push(Experience { taken, alpha, reward, discount, next: row.clone() });
            if settings.plain || self.trail.len() == LONGEST_TRAIL {
                self.learn(budget)?;
            }
        }
        self.learn(budget)
    }

    /// Updates the last step first, so that a reward reaches the start of its episode at once.
    #[inline]
    fn learn(&mut self, budget: &Budget) -> Result<(), Limit> {
        let steps = self.trail.len();
        while let Some(Experience { taken, alpha, reward, discount, next }) = self.trail.pop() {
            let target = reward + discount * largest(&self.values[next]);
            self.values[taken] += alpha * (target - self.values[taken]);
        }
        self.steps += steps as u64;
        budget.spend(1 + steps)
    }

    /// The first decision with the best value; 0 where nothing is known.
    pub fn decide(&self, observation: usize, state: StateId) -> usize {
        let values =
            self.rows.get(&(observation, state)).map_or(&[][..], |row| &self.values[row.clone()]);
        let best = largest(values);
        values.iter().position(|&value| value == best).unwrap_or(0)
    }

    #[inline]
    fn row(
        &mut self,
        simulator: &impl Simulator,
        objective: &mut Objective,
    ) -> Result<Range<usize>, Limit> {
        let key = (simulator.observation(), objective.state());
        if let Some(row) = self.rows.get(&key) {
            return Ok(row.clone());
        }
        for &choice in objective.choices(simulator.label())? {
            self.decisions.extend((0..simulator.actions()).map(|action| Decision {
                choice,
                action,
                tries: 0.0,
            }));
        }
        let row = self.values.len()..self.decisions.len();
        self.values.resize(row.end, 0.0);
        self.novelties.resize(row.end, 1.0);
        self.rows.insert(key, row.clone());
        Ok(row)
    }
}

/// No value is negative.
#[inline]
fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |best, &value| if value > best { value } else { best })
}

/// The place of a largest value. Ties are broken at random, so an agent that knows nothing walks at
/// random.
#[inline]
fn any_best(values: &[f64], rng: &mut impl Rng) -> usize {
    let best = largest(values);
    let mut places = (0..values.len()).filter(|&place| values[place] == best);
    let skipped = match places.clone().count() {
        0 | 1 => 0,
        ties => rng.random_range(0..ties as u32) as usize,
    };
    places.nth(skipped).unwrap_or(0)
}
