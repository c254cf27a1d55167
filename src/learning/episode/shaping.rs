//! What fits an episode's rewards to a learner with a constant discount, and what guides it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Tracker;
use crate::Error;
use crate::automata::algebra::edges::with_marks_on_cycles;

/// Changes to the rewards of a [`Referee`](super::Referee) or a [`Scorer`](super::Scorer). The
/// default changes nothing.
///
/// ```
/// use slimaut::episode::{Ending, Referee, Shaping, Tracker, Transition};
/// use slimaut::ltl::Letters;
/// use slimaut::{Budget, best, learn::Reward};
///
/// let budget = Budget::unlimited();
/// let found = best::for_formula(&"F(key & F door)".parse()?, Default::default(), &budget)?;
/// let tracker = Tracker::new(found.automaton(), &Letters::all(), &budget)?;
/// let (before, after) = (&tracker.letter(["hall"])?, &tracker.letter(["key"])?);
/// let mut shaping = Shaping::default();
/// (shaping.gamma, shaping.progress) = (Some(0.99), 1.0);
/// let referee = Referee::new(tracker.into(), (Reward::Discounted, 0.99), Ending::Lose, true)?;
/// let referee = referee.shaped(shaping)?;
/// let finding = Transition { before, choice: 0, after, has_ended: false, draw: 0.0 };
/// assert_eq!(referee.step(referee.start(before), finding).reward, 0.99 * 0.5);
/// # Ok::<(), slimaut::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shaping {
    /// The discount γ that the learner applies to every step. A win then earns as much as pay on
    /// every step for ever, and a step's own discount is 1 until the episode is over.
    pub gamma: Option<f64>,
    /// The potential of the states nearest to acceptance, as a share of a win. In training, a step
    /// gains γ times the potential after it, less the one before. That changes no optimum (Ng,
    /// Harada and Russell). It needs `gamma`.
    pub progress: f64,
    /// A step gains this much of the environment's own reward. The policy that earns most may then
    /// fail the property.
    pub inner_weight: f64,
    /// What a step earns at the start of the warm-up if it does not pay, as a share of the pay. It
    /// makes staying alive worth learning.
    pub allowance: f64,
    /// What that step earns on top while a guess holds. Without it, a guess earns nothing until it
    /// next pays, and only risks the toll.
    pub holding: f64,
}

impl Default for Shaping {
    fn default() -> Self {
        Self { gamma: None, progress: 0.0, inner_weight: 0.0, allowance: 0.5, holding: 0.0 }
    }
}

impl Shaping {
    pub(super) fn check(&self) -> Result<(), Error> {
        let Self { gamma, progress, inner_weight, allowance, holding } = *self;
        let fault = if let Some(gamma) = gamma.filter(|&it| !(it > 0.0 && it < 1.0)) {
            format!("gamma must be above 0 and below 1, not {gamma}")
        } else if !(0.0..f64::INFINITY).contains(&progress) {
            format!("progress must be finite and at least 0, not {progress}")
        } else if progress > 0.0 && gamma.is_none() {
            "progress needs gamma, the discount of the learner".to_owned()
        } else if !inner_weight.is_finite() {
            format!("inner_weight must be finite, not {inner_weight}")
        } else if !(allowance >= 0.0 && holding >= 0.0 && allowance + holding < 1.0) {
            format!(
                "allowance and holding must be at least 0, and together below 1, which is the \
                 pay; not {allowance} and {holding}"
            )
        } else {
            return Ok(());
        };
        Err(Error::Invalid(fault))
    }
}

/// For each state and the sink, how near it is to acceptance. The distinct [`distances`] are spread
/// evenly, from 0 for the farthest to 1 for the nearest. A lost state has 0.
pub(super) fn nearness(tracker: &Tracker) -> Vec<f64> {
    let distances = distances(tracker);
    let mut levels: Vec<_> = distances.iter().flatten().collect();
    levels.sort_unstable();
    levels.dedup();
    let farther = |distance| levels.len() - levels.partition_point(|&&it| it <= distance);
    let share = |distance| farther(distance) as f64 / (levels.len() - 1).max(1) as f64;
    distances.iter().map(|distance| distance.map_or(0.0, share)).collect()
}

/// For each state and the sink, the shortest way to a win or over an accepting edge on a cycle, by
/// Dijkstra's algorithm.
///
/// A count of edges would not do: the letter with all of `a`, `b` and `c` wins `F(a & F(b & F c))`
/// at once, from every state. So an edge that needs one more proposition to hold is longer than any
/// path of edges that need fewer.
fn distances(tracker: &Tracker) -> Vec<Option<u128>> {
    let automaton = with_marks_on_cycles(tracker.automaton());
    let count = automaton.state_count() + 1;
    let (mut entering, mut nearest) = (vec![Vec::new(); count], BinaryHeap::new());
    for state in automaton.states() {
        nearest.extend(tracker.is_won(state).then_some(Reverse((0, state.index()))));
        for edge in automaton.edges(state) {
            let Some(letter) = edge.guard.some_letter() else { continue };
            let length = (count as u128).saturating_pow(letter.iter().count() as u32);
            entering[edge.target.index()].push((state.index(), length));
            nearest.extend(edge.accepting.then_some(Reverse((length, state.index()))));
        }
    }
    let mut distances = vec![None; count];
    while let Some(Reverse((distance, state))) = nearest.pop() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            let via = |&(source, length)| Reverse((distance.saturating_add(length), source));
            nearest.extend(entering[state].iter().map(via));
        }
    }
    distances
}
