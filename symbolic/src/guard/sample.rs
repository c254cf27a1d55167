//! Sixty-four letters at a time. On them any guard is one word, however many propositions it reads.

use super::{Form, Guard, wide};
use crate::{Budget, Limit};

/// Some letters, each with its place in a word.
pub struct LetterSample {
    /// For each proposition, the places at which it holds. Later ones hold nowhere.
    values: Vec<u64>,
    /// The number that each letter spells in a truth table.
    numbers: [u16; 64],
}

impl LetterSample {
    /// The letters in which each proposition has the bits of its word in `values`.
    pub fn new(values: Vec<u64>) -> Self {
        let spelled = |place: usize| {
            let early = values.iter().take(wide::WIDTH).rev();
            early.fold(0, |number, word| number << 1 | (word >> place & 1) as u16)
        };
        Self { numbers: std::array::from_fn(spelled), values }
    }

    /// Scattered letters, each in one of `guards`. Those drawn from the whole alphabet would
    /// seldom satisfy a guard with many literals.
    pub fn within(guards: &[&Guard]) -> Self {
        let mut values: Vec<u64> = (0..wide::WIDTH).map(scattered).collect();
        for place in 0..64 * usize::from(!guards.is_empty()) {
            let mut set = |read: usize, value: &dyn Fn(bool) -> bool| {
                values.extend((values.len()..=read).map(scattered));
                let value = value(values[read] >> place & 1 == 1);
                values[read] = values[read] & !(1 << place) | u64::from(value) << place;
                value
            };
            let guard = guards[place * guards.len() / 64];
            if let Some(words) = guard.words() {
                let (letters, start) = (64 * words.len(), scattered(!place) as u16 as usize);
                let mut numbers = (start..start + letters).map(|number| number % letters);
                let number = numbers.find(|number| words[number / 64] >> (number % 64) & 1 == 1);
                for read in 0..letters.ilog2() as usize {
                    set(read, &|_| number.unwrap_or(0) >> read & 1 == 1);
                }
                continue;
            }
            let bdd = guard.to_bdd();
            let mut at = bdd.root_pointer();
            while !at.is_terminal() {
                let [low, high] = [bdd.low_link_of(at), bdd.high_link_of(at)];
                let nearest = |wish| low.is_zero() || (wish && !high.is_zero());
                at = if set(bdd.var_of(at).to_index(), &nearest) { high } else { low };
            }
        }
        Self::new(values)
    }

    /// The places whose letters satisfy `guard`.
    pub fn places(&self, guard: &Guard) -> u64 {
        if let Some(words) = guard.words() {
            let holds =
                |number: usize| words[(number / 64) & (words.len() - 1)] >> (number % 64) & 1;
            return self.numbers.iter().rev().fold(0, |all, &own| all << 1 | holds(own.into()));
        }
        let (bdd, mut below) = (guard.to_bdd(), vec![0, u64::MAX]);
        for at in bdd.pointers().skip(2) {
            let test = self.values.get(bdd.var_of(at).to_index()).copied().unwrap_or(0);
            let [low, high] = [bdd.low_link_of(at), bdd.high_link_of(at)];
            below.push(test & below[high.to_index()] | !test & below[low.to_index()]);
        }
        below[bdd.root_pointer().to_index()]
    }

    /// `guard` over six propositions, which spell the places.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn renumbered(&self, guard: &Guard, budget: &Budget) -> Result<Guard, Limit> {
        budget.spend(2 + guard.size() / 8)?;
        Ok(Guard(Form::Table(self.places(guard))))
    }
}

/// A word that looks random, by the finaliser of SplitMix64.
fn scattered(seed: usize) -> u64 {
    let word = (seed as u64).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Letter, PropId};

    #[test]
    fn a_sample_hits_each_of_a_few_guards_and_evaluates_all_forms() {
        let cube = |reads: std::ops::Range<usize>| {
            Guard::cube(reads.map(|read| (PropId::new(read), read % 3 == 0)))
        };
        let guards = [cube(0..6), cube(1..12), cube(3..30), cube(0..2).or(&cube(40..42))];
        let sample = LetterSample::within(&guards.each_ref());
        for guard in &guards {
            let places = sample.places(guard);
            assert!(places.count_ones() >= 16);
            for place in 0..64 {
                let holds = |&read: &usize| sample.values[read] >> place & 1 == 1;
                let letter: Letter =
                    (0..sample.values.len()).filter(holds).map(PropId::new).collect();
                assert_eq!(places >> place & 1 == 1, guard.contains(&letter));
            }
        }
    }
}
