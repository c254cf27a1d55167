//! The search for large sets: breadth first, on the antichain of the largest `(S,S')`.
//!
//! It follows `(R,R')` on each letter, and never resets or promotes. So each state that a word
//! reaches in any construction lies inside the pair that it reaches here. Successors grow with
//! their source, so a pair inside one that was met no later need not be followed.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::directed::Exclusion;
use slimaut_symbolic::{Condition, Side};

use super::images::{Images, SetForm};
use crate::{Automaton, Budget, Letter, Limit, StateId};

/// What the largest sets show of a query.
pub(crate) enum SizeBound {
    /// No state matches.
    NoMatch(Exclusion),
    /// No shorter word than these leads to a match. Each of them may.
    FirstChances(Vec<Vec<Letter>>),
}

/// More words than these seldom hold a match that those do not.
const MOST_CHANCES: usize = 256;

/// `S` and `S'`, in the form of the images.
type Sets = [Box<[u64]>; 2];

/// Whether `condition` tests a size, and whether it reads `S'`.
pub(crate) fn reads(condition: &Condition) -> [bool; 2] {
    match condition {
        Condition::Contains(side, _) => [false, *side == Side::Second],
        Condition::Size(side, _) => [true, *side == Side::Second],
        Condition::Not(inner) => reads(inner),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().map(reads).fold([false; 2], |[a, b], [c, d]| [a || c, b || d])
        }
    }
}

/// Whether `condition` may have the `value` in a state that lies inside `sets`.
fn may_be(value: bool, condition: &Condition, sets: &Sets, form: SetForm) -> bool {
    let of_part = |part| may_be(value, part, sets, form);
    match condition {
        Condition::Contains(side, state) => {
            !value || form.contains(&sets[*side as usize], state.index())
        }
        Condition::Size(side, sizes) => {
            let most = form.members(&sets[*side as usize]).count();
            // No construction has a state with an empty `S`.
            let least = usize::from(*side == Side::First);
            if value {
                *sizes.start() <= most
            } else {
                !sizes.contains(&least) || *sizes.end() < most
            }
        }
        Condition::Not(inner) => may_be(!value, inner, sets, form),
        Condition::All(parts) | Condition::Any(parts) => {
            if value == matches!(condition, Condition::All(_)) {
                parts.iter().all(of_part)
            } else {
                parts.iter().any(of_part)
            }
        }
    }
}

/// Sets of numbers, stored by number: each block has a word for each, with a bit for each of 64 sets.
struct Antichain {
    blocks: Vec<Vec<u64>>,
    numbers: usize,
    len: usize,
}

impl Antichain {
    /// Adds the set of `members`, unless an earlier one has them all.
    fn add(&mut self, members: &[usize], budget: &Budget) -> Result<bool, Limit> {
        let mut steps = members.len();
        // Late states are the rarer ones, and so rule out a block sooner.
        let is_covered = self.blocks.iter().rev().any(|block| {
            let narrow = |sets: u64, &member: &usize| {
                steps += 1;
                Some(sets & block[member]).filter(|&sets| sets != 0)
            };
            members.iter().rev().try_fold(u64::MAX, narrow).is_some()
        });
        budget.spend(steps / 16)?;
        if !is_covered {
            self.blocks.resize_with(self.len / 64 + 1, || vec![0; self.numbers]);
            members.iter().for_each(|&it| self.blocks[self.len / 64][it] |= 1 << (self.len % 64));
            self.len += 1;
        }
        Ok(!is_covered)
    }
}

/// Searches until a layer may hold a match, or no larger set is left.
pub(crate) fn bound(
    automaton: &Automaton,
    condition: &Condition,
    budget: &Budget,
) -> Result<SizeBound, Limit> {
    let (mut images, states) = (Images::new(automaton, true, budget)?, automaton.state_count());
    let (form, [_, reads_second]) = (images.form, reads(condition));
    let (mut initial, mut empty) = (Vec::new(), Vec::new());
    form.write(automaton.initial().iter().map(|state| state.index()), &mut initial);
    form.write([], &mut empty);
    let members = |[first, second]: &Sets| {
        Vec::from_iter(form.members(first).chain(form.members(second).map(|it| states + it)))
    };
    let mut met = IndexSet::<Sets, FxBuildHasher>::default();
    met.extend((!automaton.initial().is_empty()).then(|| [initial.into(), empty[..].into()]));
    // For each pair but the first, the one before it and the class of letters between them.
    let mut arrivals: Vec<(usize, usize)> = Vec::new();
    let mut largest = Antichain { blocks: Vec::new(), numbers: 2 * states, len: 0 };
    let mut layer = 0..met.len();
    while !layer.is_empty() {
        let chances = layer.clone().filter(|&pair| may_be(true, condition, &met[pair], form));
        let word = |pair: usize| {
            let arrival = |pair: usize| Some(arrivals[pair.checked_sub(1)?]);
            let back = std::iter::successors(arrival(pair), |&(source, _)| arrival(source));
            let classes: Vec<_> = back.map(|(_, class)| &images.classes[class]).collect();
            classes.iter().rev().filter_map(|class| class.some_letter()).collect()
        };
        let words: Vec<_> = chances.take(MOST_CHANCES).map(word).collect();
        if !words.is_empty() {
            return Ok(SizeBound::FirstChances(words));
        }
        let mut pairs: Vec<usize> = layer.clone().collect();
        pairs.sort_by_cached_key(|&pair| std::cmp::Reverse(members(&met[pair]).len()));
        for source in pairs {
            let sets = met[source].clone();
            if largest.add(&members(&sets), budget)? {
                images.for_each((&sets[0], &sets[1]), budget, |class, image| {
                    let second = if reads_second { image.seen } else { &empty };
                    if met.insert([image.all.into(), second.into()]) {
                        arrivals.push((source, class));
                        budget.spend(states / 32)?;
                    }
                    Ok(())
                })?;
            }
        }
        layer = layer.end..met.len();
    }
    let mut exclusion = Exclusion::default();
    (exclusion.tracked, exclusion.visited) = ((0..states).map(StateId::new).collect(), largest.len);
    Ok(SizeBound::NoMatch(exclusion))
}
