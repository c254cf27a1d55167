//! Bounds for a block by policy iteration, in ever more digits until they meet.
//!
//! The value of any policy is a lower bound. For the upper one, each step is paid a small bonus. The
//! best values of that problem are a little too high, and by so much that no choice improves on them
//! even with rounding, which is checked. The bonus is a few units of the last digit, so the longer a
//! policy can stay in the block, the more digits it takes.

use super::block::Block;
use super::double_word::DoubleWord;
use super::elimination::{Sums, evaluate};
use super::real::{Digits, Float, Long, Wide};
use super::rounding::{LOWER, UNIT, UPPER, above, below, larger, raised, representable};
use crate::{Budget, Limit};

/// The bonus, in multiples of the rounding of one step. A quarter of it is worth a change of policy.
const BONUS: f64 = 256.0;

/// How far the search has come. A limit loses only the policy in hand.
pub(super) struct PolicyIteration {
    /// The precision that is tried next.
    pub bits: usize,
    policy: Vec<u32>,
    /// Whether the lower bound is that of a policy which cannot be improved in doubles.
    pub has_lower: bool,
    /// Whether its error bound goes into the block's bounds at once, where other methods can still
    /// narrow them. Otherwise it is kept apart, so that a value such as 0.25 comes out as that.
    widens: bool,
}

impl PolicyIteration {
    pub fn new(widens: bool) -> Self {
        Self { bits: f64::PRECISION, policy: Vec::new(), has_lower: false, widens }
    }

    /// Brings each bound within a relative `allowance` of what its side of the exits gives, or as
    /// near as the rounding of the input allows. Is false if an infinite exit forbids that.
    pub fn solve(
        &mut self,
        block: &mut Block,
        allowance: f64,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        if !self.has_lower {
            let is_first = self.policy.is_empty();
            self.policy.clone_from(&block.policy);
            if is_first && block.range.iter().all(|end| end.is_finite()) {
                block.choose_optimistically(&mut self.policy);
            }
        }
        loop {
            // A failed round may have gone back to the block's policy, so each round asks again.
            if self.policy.iter().any(|&it| block.exit_values[it as usize][LOWER].is_infinite()) {
                return Ok(false);
            }
            let is_solved = match self.bits {
                f64::PRECISION => self.bound::<Wide<f64>>(block, allowance, budget)?,
                DoubleWord::PRECISION => {
                    self.bound::<Wide<DoubleWord>>(block, allowance, budget)?
                }
                _ => self.bound::<Long>(block, allowance, budget)?,
            };
            if is_solved {
                return Ok(true);
            }
            self.bits =
                if self.bits == f64::PRECISION { DoubleWord::PRECISION } else { 4 * self.bits };
        }
    }

    /// Tightens both bounds, and tells whether these digits were enough.
    fn bound<R: Float>(
        &mut self,
        block: &mut Block,
        allowance: f64,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let (bits, nodes) = (self.bits, self.policy.len());
        let of_input = block.error_of_input();
        let tolerance = larger(allowance / 4.0, of_input);
        let is_bounded = block.exit_values.iter().all(|exit| exit[UPPER].is_finite());
        let unit = R::unit(bits).times(&R::new((block.widest + 4) as f64, bits));
        let bonus = unit.times(&R::new(BONUS, bits));
        let arithmetic = Arithmetic { bits, unit, bonus, budget };
        let exit = |block: &Block, choice: usize, side: usize| match block.exit_values[choice][side]
        {
            value if value.is_finite() => R::new(value, bits),
            _ => R::new(0.0, bits),
        };

        let (mut before, widens) = (None, self.widens);
        let as_bounds = |block: &mut Block, value: &R, error: f64| {
            block.error = larger(block.error, if widens { 0.0 } else { error });
            let (value, share) = (value.to_f64(), error.exp_m1() + 2.0 * UNIT);
            let widened = [below(value, share, 0.0), above(value, share, 0.0)];
            representable(if widens { widened } else { [value; 2] }, 2, block.range)
        };
        let (values, error) = loop {
            let gains = |_, choice| [LOWER, UPPER].map(|side| exit(block, choice, side));
            let Some(Sums { values, roundings }) =
                evaluate::<R>(block, (&self.policy, bits), gains, budget)?
            else {
                self.policy.clone_from(&block.policy);
                return Ok(false);
            };
            let error = R::unit(bits).times(&R::new(roundings as f64, bits)).to_f64() + UNIT;
            if error > tolerance {
                return Ok(false);
            }
            for (node, value) in values.iter().enumerate() {
                let [lower, _] = as_bounds(block, &value[LOWER], of_input + error);
                block.raise_lower(node, lower, self.policy[node]);
            }
            let gain = |_, choice| exit(block, choice, LOWER);
            if !arithmetic.improve(block, (&values, LOWER), &before, gain, &mut self.policy)? {
                break (values, of_input + error);
            }
            before = Some(values);
        };
        self.has_lower = true;
        if !is_bounded {
            return Ok(true);
        }

        let mut uppers = values;
        if block.graph.choice_count() > nodes {
            let bonuses =
                Vec::from_iter(uppers.iter().map(|it| it[UPPER].size().times(&arithmetic.bonus)));
            let gain = |node: usize, choice| exit(block, choice, UPPER).plus(&bonuses[node]);
            let gains = |node, choice| [exit(block, choice, UPPER), gain(node, choice)];
            let (mut policy, mut before) = (self.policy.clone(), None);
            let is_near = |[plain, paid]: &[R; 2]| {
                !paid.minus(plain).exceeds(&plain.size().times(&R::new(2.0 * tolerance, bits)))
            };
            uppers = loop {
                let sums = evaluate(block, (&policy, bits), gains, budget)?;
                let Some(Sums { values, .. }) = sums.filter(|it| it.values.iter().all(is_near))
                else {
                    return Ok(false);
                };
                if !arithmetic.improve(block, (&values, UPPER), &before, gain, &mut policy)? {
                    break values;
                }
                before = Some(values);
            };
            if !arithmetic.is_upper_bound(block, &uppers)? {
                return Ok(false);
            }
        }
        for (node, value) in uppers.iter().enumerate() {
            let [_, upper] = as_bounds(block, &value[UPPER], error);
            block.lower_upper(node, upper);
        }
        // The last gains may be too small to show in a double, and still decide where a run ends.
        block.policy.clone_from(&self.policy);
        Ok(true)
    }
}

/// The sums of policy iteration in one precision.
struct Arithmetic<'a, R> {
    bits: usize,
    /// The relative error of a sum over the branches of a choice.
    unit: R,
    /// As a share of a node's value.
    bonus: R,
    budget: &'a Budget,
}

impl<R: Float> Arithmetic<'_, R> {
    /// The terms whose sum tells by how much taking `choice` once improves on the value of `node`,
    /// apart from what the choice gains. They are differences, so the shares need not sum to 1.
    fn changes<'a>(
        &'a self,
        block: &'a Block,
        (values, lane): (&'a [[R; 2]], usize),
        (node, choice): (usize, usize),
    ) -> Result<impl Iterator<Item = R> + 'a, Limit> {
        self.budget
            .spend((1 + block.graph.targets(choice).len()) * R::half_steps(self.bits) / 2)?;
        let own = &values[node][lane];
        let inside = block.graph.branches(choice).map(move |(target, share)| {
            R::new(share, self.bits).times(&values[target][lane].minus(own))
        });
        Ok(inside.chain([R::new(-block.exit_probabilities[choice], self.bits).times(own)]))
    }

    /// Switches each node to its best choice, and tells whether any changed. None does if the last
    /// changes gained nothing over `before`, as rounding could then lead in circles.
    fn improve(
        &self,
        block: &Block,
        (values, lane): (&[[R; 2]], usize),
        before: &Option<Vec<[R; 2]>>,
        gain: impl Fn(usize, usize) -> R,
        policy: &mut [u32],
    ) -> Result<bool, Limit> {
        let [quarter, eighth] = [0.25, 0.125].map(|it| self.bonus.times(&R::new(it, self.bits)));
        let has_gained = |(new, old): (&[R; 2], &[R; 2])| {
            new[lane].minus(&old[lane]).exceeds(&old[lane].size().times(&eighth))
        };
        if before.as_ref().is_some_and(|before| !values.iter().zip(before).any(has_gained)) {
            return Ok(false);
        }
        let mut has_changed = false;
        for (node, chosen) in policy.iter_mut().enumerate() {
            let (mut best, current) = (values[node][lane].size().times(&quarter), *chosen as usize);
            let is_rival = |&it: &usize| it != current && block.exit_values[it][lane].is_finite();
            for choice in block.graph.choices(node).filter(is_rival) {
                let changes = self.changes(block, (values, lane), (node, choice))?;
                let advantage = changes.fold(gain(node, choice), |sum, it| sum.plus(&it));
                if advantage.exceeds(&best) {
                    (best, *chosen, has_changed) = (advantage, choice as u32, true);
                }
            }
        }
        Ok(has_changed)
    }

    /// Whether no choice improves on the upper values, however the sums were rounded.
    fn is_upper_bound(&self, block: &Block, values: &[[R; 2]]) -> Result<bool, Limit> {
        for node in 0..values.len() {
            for choice in block.graph.choices(node) {
                let gain = R::new(block.exit_values[choice][UPPER], self.bits);
                let changes = self.changes(block, (values, UPPER), (node, choice))?;
                let (size, sum) = changes.fold((gain.size(), gain), |(size, sum), change| {
                    (size.plus(&change.size()), sum.plus(&change))
                });
                if sum.plus(&size.times(&self.unit)).is_positive() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl Block {
    /// Takes the choices that are best if the upper bounds are the values. That finds gains which
    /// take too many steps to show in any one.
    fn choose_optimistically(&self, policy: &mut [u32]) {
        let worth = |choice: usize| {
            let inside = self.graph.branches(choice).map(|(to, it)| it * self.values[to][UPPER]);
            self.exit_values[choice][UPPER] + inside.sum::<f64>()
        };
        for (node, chosen) in policy.iter_mut().enumerate() {
            let mut best = raised(worth(*chosen as usize), self.rounding);
            for (choice, worth) in self.graph.choices(node).map(|choice| (choice, worth(choice))) {
                if worth > best {
                    (best, *chosen) = (worth, choice as u32);
                }
            }
        }
    }
}
