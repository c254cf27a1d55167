//! Guard operations that are charged to a budget, for guards that may be large.
//!
//! Guards are mostly disjoint or nested. Their shadows, or a short walk over two diagrams, settle
//! those cases without building a third.

use biodivine_lib_bdd::{Bdd, BddPointer, op_function};

use super::wide;
use crate::dd::biodivine::{self, Operator};
use crate::{Budget, Guard, Limit};

/// The pairs of nodes that a walk may visit. It remembers few of them, so it must stay short.
const LONGEST_WALK: usize = 256;
/// What it costs to set up a diagram operation, in steps.
const SETUP_STEPS: usize = 40;
/// How many words of a truth table make a step.
const WORDS_PER_STEP: usize = 16;

#[inline]
fn are_words(a: &Guard, b: &Guard) -> bool {
    a.word().is_some() && b.word().is_some()
}

/// [`wide::compare`], if both have truth tables.
#[inline]
fn compare(a: &Guard, b: &Guard, budget: &Budget) -> Result<Option<[bool; 3]>, Limit> {
    let (Some(a), Some(b)) = (a.words(), b.words()) else { return Ok(None) };
    // A few words take less time than it takes to count a step.
    if let steps @ 1.. = a.len().max(b.len()) / WORDS_PER_STEP {
        budget.spend(steps)?;
    }
    Ok(Some(wide::compare(a, b)))
}

impl Guard {
    /// [`Guard::intersects`], charged to `budget`.
    ///
    /// # Errors
    /// If the budget ends.
    #[doc(hidden)]
    #[inline(always)]
    pub fn meets(&self, other: &Self, budget: &Budget) -> Result<bool, Limit> {
        if are_words(self, other) {
            return Ok(self.intersects(other));
        }
        self.meets_past_one_word(other, budget)
    }

    fn meets_past_one_word(&self, other: &Self, budget: &Budget) -> Result<bool, Limit> {
        let (own, others) = (self.shadows(), other.shadows());
        if let (Some(a), Some(b)) = (self.words(), other.words()) {
            return Ok(wide::meet(a, b, own.0[1] & others.0[1]));
        }
        if !own.may_meet(&others) {
            return Ok(false);
        }
        walk(self, other, true, budget)?.map_or_else(
            || Ok(!self.combine_within(other, |a, b| a & b, op_function::and, budget)?.is_false()),
            Ok,
        )
    }

    /// [`Guard::implies`], charged to `budget`.
    ///
    /// # Errors
    /// If the budget ends.
    #[doc(hidden)]
    #[inline]
    pub fn is_inside(&self, other: &Self, budget: &Budget) -> Result<bool, Limit> {
        if are_words(self, other) {
            return Ok(self.implies(other));
        }
        if !self.shadows().may_be_inside(&other.shadows()) {
            return Ok(false);
        }
        if let Some([_, outside, _]) = compare(self, other, budget)? {
            return Ok(!outside);
        }
        walk(self, other, false, budget)?.map_or_else(
            || {
                Ok(self
                    .combine_within(other, |a, b| a & !b, op_function::and_not, budget)?
                    .is_false())
            },
            |outside| Ok(!outside),
        )
    }

    /// Whether every letter of it is in one of `others`.
    ///
    /// # Errors
    /// If the budget ends.
    #[doc(hidden)]
    #[inline]
    pub fn is_covered<'a>(
        &'a self,
        others: impl Iterator<Item = &'a Self>,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let mut others = others.peekable();
        let mut rest = self.clone();
        if let Some(mut word) = self.word() {
            while let Some(other) = others.peek().and_then(|other| other.word()) {
                word &= !other;
                if word == 0 {
                    return Ok(true);
                }
                others.next();
            }
            rest = Self(super::Form::Table(word));
        }
        let mut partial = Vec::new();
        for other in others {
            if rest.meets(other, budget)? {
                if rest.is_inside(other, budget)? {
                    return Ok(true);
                }
                partial.push(other);
            }
        }
        let Some(last) = partial.pop() else { return Ok(rest.is_false()) };
        partial
            .into_iter()
            .try_fold(rest, |rest, other| rest.minus_within(other, budget))?
            .is_inside(last, budget)
    }

    /// [`Guard::and`], charged to `budget`.
    ///
    /// # Errors
    /// If the budget ends.
    #[inline]
    pub fn and_within(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        if are_words(self, other) {
            return Ok(self.and(other));
        }
        match overlap(self, other, budget)? {
            Nesting::None => Ok(Guard::FALSE),
            Nesting::AllOfFirst => Ok(self.clone()),
            Nesting::AllOfSecond => Ok(other.clone()),
            Nesting::Unknown => self.combine_within(other, |a, b| a & b, op_function::and, budget),
        }
    }

    /// [`Guard::or`], charged to `budget`.
    ///
    /// # Errors
    /// If the budget ends.
    #[inline]
    pub fn or_within(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        if are_words(self, other) || self.is_false() || other.is_false() {
            return Ok(self.or(other));
        }
        match overlap(self, other, budget)? {
            Nesting::AllOfFirst => Ok(other.clone()),
            Nesting::AllOfSecond => Ok(self.clone()),
            _ => self.combine_within(other, |a, b| a | b, op_function::or, budget),
        }
    }

    /// [`Guard::minus`], charged to `budget`.
    ///
    /// # Errors
    /// If the budget ends.
    #[inline]
    pub fn minus_within(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        if are_words(self, other) {
            return Ok(self.minus(other));
        }
        match overlap(self, other, budget)? {
            Nesting::None => Ok(self.clone()),
            Nesting::AllOfFirst => Ok(Guard::FALSE),
            _ => self.combine_within(other, |a, b| a & !b, op_function::and_not, budget),
        }
    }

    fn combine_within(
        &self,
        other: &Self,
        on_words: impl Fn(u64, u64) -> u64,
        operator: impl Operator,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        if let (Some(a), Some(b)) = (self.words(), other.words()) {
            budget.spend(1 + a.len().max(b.len()) / WORDS_PER_STEP)?;
            return Ok(Self(wide::combine(a, b, on_words)));
        }
        budget.spend(SETUP_STEPS)?;
        biodivine::apply(&self.to_bdd(), &other.to_bdd(), operator, budget).map(Self::from_bdd)
    }
}

enum Nesting {
    None,
    AllOfFirst,
    AllOfSecond,
    Unknown,
}

fn overlap(first: &Guard, second: &Guard, budget: &Budget) -> Result<Nesting, Limit> {
    let (own, other) = (first.shadows(), second.shadows());
    if !own.may_meet(&other) {
        return Ok(Nesting::None);
    }
    if first == second {
        return Ok(Nesting::AllOfFirst);
    }
    if let Some(found) = compare(first, second, budget)? {
        return Ok(match found {
            [false, ..] => Nesting::None,
            [_, false, _] => Nesting::AllOfFirst,
            [.., false] => Nesting::AllOfSecond,
            _ => Nesting::Unknown,
        });
    }
    Ok(if walk(first, second, true, budget)? == Some(false) {
        Nesting::None
    } else if own.may_be_inside(&other) && walk(first, second, false, budget)? == Some(false) {
        Nesting::AllOfFirst
    } else if other.may_be_inside(&own) && walk(second, first, false, budget)? == Some(false) {
        Nesting::AllOfSecond
    } else {
        Nesting::Unknown
    })
}

/// Whether `second` has the value `wanted` on some letter of `first`, if a short walk shows it.
fn walk(
    first: &Guard,
    second: &Guard,
    wanted: bool,
    budget: &Budget,
) -> Result<Option<bool>, Limit> {
    // Against one word, the shadow on its propositions says all.
    match (first.word(), second.word()) {
        (_, Some(word)) => {
            return Ok(Some(first.shadow() & if wanted { word } else { !word } != 0));
        }
        (Some(word), _) if wanted => return Ok(Some(word & second.shadow() != 0)),
        _ => {}
    }
    let (first, second) = (first.to_bdd(), second.to_bdd());
    let mut walk =
        Walk { diagrams: [&first, &second], wanted, fuel: LONGEST_WALK, failed: [0; 64] };
    let found = walk.search(first.root_pointer(), second.root_pointer());
    budget.spend(1 + (LONGEST_WALK - walk.fuel) / 4).map(|()| found)
}

struct Walk<'a> {
    diagrams: [&'a Bdd; 2],
    wanted: bool,
    fuel: usize,
    /// Some pairs of nodes below which nothing was found.
    failed: [u32; 64],
}

impl Walk<'_> {
    #[inline]
    fn search(&mut self, own: BddPointer, other: BddPointer) -> Option<bool> {
        if own.is_zero() || other.is_terminal() {
            return Some(!own.is_zero() && other.is_one() == self.wanted);
        }
        if own.is_one() { Some(true) } else { self.descend(own, other) }
    }

    fn descend(&mut self, own: BddPointer, other: BddPointer) -> Option<bool> {
        let ([first, second], places) = (self.diagrams, [own.to_index(), other.to_index()]);
        let key = (places[0] | places[1] < 1 << 16).then_some((places[0] << 16 | places[1]) as u32);
        let slot = (places[0] * 7 + places[1]) % self.failed.len();
        if key == Some(self.failed[slot]) {
            return Some(false);
        }
        self.fuel = self.fuel.checked_sub(1)?;
        let top = first.var_of(own).min(second.var_of(other));
        let halves = |bdd: &Bdd, at| match bdd.var_of(at) == top {
            true => [bdd.low_link_of(at), bdd.high_link_of(at)],
            false => [at; 2],
        };
        let (own, other) = (halves(first, own), halves(second, other));
        let found = self.search(own[0], other[0])? || self.search(own[1], other[1])?;
        self.failed[slot] = key.filter(|_| !found).unwrap_or(0);
        Some(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PropId;

    #[test]
    fn the_quick_operations_agree_with_the_plain_ones() {
        let budget = Budget::unlimited();
        let mut guards: Vec<_> =
            [0, 5, 6, 9, 14].map(|index| Guard::proposition(PropId::new(index))).into();
        // Parity has too many paths for a walk.
        let parity = (0..14)
            .map(|index| Guard::proposition(PropId::new(index)))
            .fold(Guard::FALSE, |sum, next| sum.minus(&next).or(&next.minus(&sum)));
        guards.extend([Guard::TRUE, Guard::FALSE, parity.not(), parity]);
        for step in 0..40 {
            let (a, b) =
                (&guards[step * 5 % guards.len()], &guards[(step * step + 3) % guards.len()]);
            guards.push([a.and(b), a.or(b), a.minus(b)][step % 3].clone());
        }
        for (a, b) in guards.iter().flat_map(|a| guards.iter().map(move |b| (a, b))) {
            assert_eq!(
                (a.meets(b, &budget), a.is_inside(b, &budget)),
                (Ok(a.intersects(b)), Ok(a.implies(b)))
            );
            let results =
                [a.and_within(b, &budget), a.or_within(b, &budget), a.minus_within(b, &budget)];
            assert_eq!(results, [a.and(b), a.or(b), a.minus(b)].map(Ok));
            for c in guards.iter().step_by(7) {
                assert_eq!(a.is_covered([b, c].into_iter(), &budget), Ok(a.implies(&b.or(c))));
            }
        }
    }
}
