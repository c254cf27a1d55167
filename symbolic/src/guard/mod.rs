//! Guards: Boolean functions of the propositions.

mod cover;
mod coverage;
mod letter;
mod metered;
mod partition;
mod sample;
mod shadows;
mod table;
mod wide;

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddVariable, op_function};
use num_bigint::BigUint;

pub use cover::Cube;
pub use coverage::Coverage;
pub use letter::{Letter, MAX_PROPOSITIONS, PropId};
pub(crate) use partition::ones;
pub use partition::{LetterClass, partition};
pub use sample::LetterSample;

use self::shadows::Shadows;
use self::wide::WideTable;
use crate::dd::biodivine::{self, Operator};
use crate::{Budget, Limit};

/// A set of letters. Guards own their memory, clone cheaply, and are equal when their sets are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard(Form);

/// A guard has the first of these forms that can hold it, which makes most guards one word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    /// A function of the first six propositions.
    Table(u64),
    /// One of the first twelve.
    Wide(Arc<WideTable>),
    Diagram(Arc<Diagram>),
}

impl Form {
    fn diagram(bdd: Bdd) -> Self {
        Self::Diagram(Arc::new(Diagram { shadows: Shadows::of_bdd(&bdd), bdd }))
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Diagram {
    shadows: Shadows,
    bdd: Bdd,
}

impl Deref for Diagram {
    type Target = Bdd;

    fn deref(&self) -> &Bdd {
        &self.bdd
    }
}

fn variable(proposition: PropId) -> BddVariable {
    BddVariable::from_index(proposition.index())
}

impl Guard {
    /// No letter.
    pub const FALSE: Guard = Guard(Form::Table(0));
    /// Every letter.
    pub const TRUE: Guard = Guard(Form::Table(u64::MAX));

    /// The letters in which `proposition` holds.
    pub fn proposition(proposition: PropId) -> Self {
        match table::PROPOSITION.get(proposition.index()) {
            Some(&table) => Self(Form::Table(table)),
            None => Self::cube([(proposition, true)]),
        }
    }

    /// The letters that give each of these propositions its value: none, if one is given both.
    pub fn cube(literals: impl IntoIterator<Item = (PropId, bool)>) -> Self {
        let mut literals: Cube = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Self::FALSE;
        }
        Self::from_bdd(biodivine::cube(
            literals.into_iter().map(|(proposition, value)| (variable(proposition), value)),
        ))
    }

    /// The guard of a diagram whose variable `i` is proposition `i`.
    pub(crate) fn from_bdd(bdd: Bdd) -> Self {
        Self(wide::from_bdd(bdd))
    }

    pub(crate) fn to_bdd(&self) -> Cow<'_, Bdd> {
        match &self.0 {
            Form::Table(table) => Cow::Owned(table::to_bdd(*table)),
            Form::Wide(table) => Cow::Borrowed(table.bdd()),
            Form::Diagram(diagram) => Cow::Borrowed(&diagram.bdd),
        }
    }

    /// Whether no letter satisfies it.
    #[inline]
    pub fn is_false(&self) -> bool {
        matches!(self.0, Form::Table(0))
    }

    /// Whether every letter satisfies it.
    #[inline]
    pub fn is_true(&self) -> bool {
        matches!(self.0, Form::Table(u64::MAX))
    }

    /// A measure of what an operation on it costs: its BDD nodes, or far less for a table.
    #[doc(hidden)]
    #[inline]
    pub fn size(&self) -> usize {
        match &self.0 {
            Form::Table(_) => 1,
            Form::Wide(table) => 2 + table.words.len() / 8,
            Form::Diagram(bdd) => bdd.size(),
        }
    }

    /// Its truth table, if it reads only the first six propositions.
    #[doc(hidden)]
    #[inline]
    pub fn word(&self) -> Option<u64> {
        match self.0 {
            Form::Table(table) => Some(table),
            _ => None,
        }
    }

    /// Its truth table, if it has one.
    #[inline]
    pub(crate) fn words(&self) -> Option<&[u64]> {
        match &self.0 {
            Form::Table(table) => Some(std::slice::from_ref(table)),
            Form::Wide(table) => Some(&table.words),
            Form::Diagram(_) => None,
        }
    }

    /// A word that shares a bit with that of every guard with which it shares a letter.
    #[doc(hidden)]
    #[inline]
    pub fn shadow(&self) -> u64 {
        match &self.0 {
            Form::Table(table) => *table,
            _ => self.shadows().0[0],
        }
    }

    #[inline]
    fn shadows(&self) -> Shadows {
        match &self.0 {
            Form::Table(table) => Shadows::of_words(&[*table]),
            Form::Wide(table) => table.shadows,
            Form::Diagram(diagram) => diagram.shadows,
        }
    }

    /// The other letters.
    pub fn not(&self) -> Self {
        match &self.0 {
            Form::Table(table) => Self(Form::Table(!table)),
            Form::Wide(table) => Self(wide::combine(&table.words, &[0], |word, _| !word)),
            Form::Diagram(bdd) => Self(Form::diagram(bdd.not())),
        }
    }

    /// The letters in both.
    #[inline]
    pub fn and(&self, other: &Self) -> Self {
        self.shortcut(other, |a, b| a & b).unwrap_or_else(|| self.combine(other, op_function::and))
    }

    /// The letters in either.
    #[inline]
    pub fn or(&self, other: &Self) -> Self {
        self.shortcut(other, |a, b| a | b).unwrap_or_else(|| self.combine(other, op_function::or))
    }

    /// The letters that are not in `other`.
    #[inline]
    pub fn minus(&self, other: &Self) -> Self {
        self.shortcut(other, |a, b| a & !b)
            .unwrap_or_else(|| self.combine(other, op_function::and_not))
    }

    /// Whether every letter of it is in `other`.
    #[inline]
    pub fn implies(&self, other: &Self) -> bool {
        self.minus(other).is_false()
    }

    /// Whether some letter is in both.
    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        !self.and(other).is_false()
    }

    /// The result of a bitwise `operator`, where it takes no diagram operation.
    #[inline]
    fn shortcut(&self, other: &Self, operator: impl Fn(u64, u64) -> u64) -> Option<Self> {
        match (&self.0, &other.0) {
            (Form::Table(a), Form::Table(b)) => Some(Self(Form::Table(operator(*a, *b)))),
            _ => self.shortcut_past_one_word(other, operator),
        }
    }

    #[inline(never)]
    fn shortcut_past_one_word(
        &self,
        other: &Self,
        operator: impl Fn(u64, u64) -> u64,
    ) -> Option<Self> {
        // With one side constant, the result is the other side, its complement or a constant.
        let unary = |on_false: u64, on_true: u64, guard: &Self| match (on_false, on_true) {
            (0, u64::MAX) => guard.clone(),
            (u64::MAX, 0) => guard.not(),
            _ => Self(Form::Table(on_false)),
        };
        match (&self.0, &other.0) {
            (&Form::Table(a @ (0 | u64::MAX)), _) => {
                Some(unary(operator(a, 0), operator(a, u64::MAX), other))
            }
            (_, &Form::Table(b @ (0 | u64::MAX))) => {
                Some(unary(operator(0, b), operator(u64::MAX, b), self))
            }
            _ => Some(Self(wide::combine(self.words()?, other.words()?, operator))),
        }
    }

    fn combine(&self, other: &Self, operator: impl Operator) -> Self {
        Self::from_bdd(Bdd::binary_op(&self.to_bdd(), &other.to_bdd(), operator))
    }

    /// Whether `letter` satisfies it.
    pub fn contains(&self, letter: &Letter) -> bool {
        match &self.0 {
            Form::Table(table) => {
                let early =
                    letter.iter().map(PropId::index).take_while(|&index| index < table::WIDTH);
                table >> early.map(|index| 1 << index).sum::<u32>() & 1 == 1
            }
            Form::Wide(table) => {
                let read = letter.iter().map(PropId::index).take_while(|&at| at < table.width());
                table.holds(read.map(|index| 1 << index).sum())
            }
            Form::Diagram(bdd) => {
                let mut at = bdd.root_pointer();
                while !at.is_terminal() {
                    let holds = letter.contains(PropId::new(bdd.var_of(at).to_index()));
                    at = if holds { bdd.high_link_of(at) } else { bdd.low_link_of(at) };
                }
                at.is_one()
            }
        }
    }

    /// One letter that satisfies it, from which no proposition can be dropped.
    pub fn some_letter(&self) -> Option<Letter> {
        let Some(words) = self.words() else {
            let chosen = biodivine::least_valuation(&self.to_bdd())?;
            return Some(chosen.into_iter().map(|read| PropId::new(read.to_index())).collect());
        };
        let index = words.iter().position(|&word| word != 0)?;
        let least = 64 * index + words[index].trailing_zeros() as usize;
        Some((0..wide::WIDTH).filter(|read| least >> read & 1 == 1).map(PropId::new).collect())
    }

    /// How many letters over the first `propositions` satisfy it. No later one holds in them.
    pub fn count_letters(&self, propositions: usize) -> BigUint {
        let propositions = propositions.min(PropId::COUNT);
        if let Some(later) = self.proposition_from(propositions) {
            let unset = self.support().into_iter().filter(|&read| read >= later);
            let rest = unset.fold(self.clone(), |guard, read| guard.cofactors(read).0);
            return rest.count_letters(propositions);
        }
        match &self.0 {
            Form::Table(table) => BigUint::from(table.count_ones()) << propositions >> table::WIDTH,
            Form::Wide(table) => {
                let letters: u32 = table.words.iter().map(|word| word.count_ones()).sum();
                BigUint::from(letters) << propositions >> table.width()
            }
            Form::Diagram(bdd) => biodivine::exact_count(
                bdd,
                &(0..propositions).map(BddVariable::from_index).collect::<Vec<_>>(),
            ),
        }
    }

    /// The propositions that it depends on, in order.
    pub fn support(&self) -> Vec<PropId> {
        match &self.0 {
            Form::Table(table) => table::support(*table).map(PropId::new).collect(),
            Form::Wide(table) => table.support(0).map(PropId::new).collect(),
            Form::Diagram(bdd) => biodivine::support(bdd)
                .into_iter()
                .map(|read| PropId::new(read.to_index()))
                .collect(),
        }
    }

    /// The first proposition that it depends on, of those with at least this index.
    pub(crate) fn proposition_from(&self, least: usize) -> Option<PropId> {
        let found = match &self.0 {
            Form::Table(table) => (least..table::WIDTH).find(|&index| table::reads(*table, index)),
            Form::Wide(table) => table.support(least).next(),
            Form::Diagram(bdd) => {
                let read = bdd.pointers().skip(2).map(|at| bdd.var_of(at).to_index());
                read.filter(|&index| index >= least).min()
            }
        };
        found.map(PropId::new)
    }

    /// The first proposition that it depends on.
    #[doc(hidden)]
    pub fn first_proposition(&self) -> Option<PropId> {
        match &self.0 {
            Form::Table(table) => table::support(*table).next().map(PropId::new),
            Form::Wide(table) => table.support(0).next().map(PropId::new),
            Form::Diagram(bdd) => Some(PropId::new(bdd.var_of(bdd.root_pointer()).to_index())),
        }
    }

    /// The guard with `proposition` set to false, and set to true.
    #[doc(hidden)]
    pub fn cofactors(&self, proposition: PropId) -> (Self, Self) {
        match &self.0 {
            Form::Table(table) if proposition.index() < table::WIDTH => {
                let (low, high) = table::cofactors(*table, proposition.index());
                (Self(Form::Table(low)), Self(Form::Table(high)))
            }
            Form::Wide(table) if proposition.index() < table.width() => {
                [false, true].map(|value| Self(table.cofactor(proposition.index(), value))).into()
            }
            Form::Diagram(bdd) if self.first_proposition() == Some(proposition) => {
                let below = |root| Self::from_bdd(biodivine::subdiagram(bdd, root));
                (
                    below(bdd.low_link_of(bdd.root_pointer())),
                    below(bdd.high_link_of(bdd.root_pointer())),
                )
            }
            Form::Diagram(bdd) if self.first_proposition() < Some(proposition) => {
                let tested = variable(proposition);
                let fixed =
                    |value| Self::from_bdd(bdd.var_select(tested, value).var_exists(tested));
                (fixed(false), fixed(true))
            }
            _ => (self.clone(), self.clone()),
        }
    }

    /// The guard with each proposition replaced by `rename` of it.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn rename(
        &self,
        rename: impl Fn(PropId) -> PropId,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let moved = |old: BddVariable| variable(rename(PropId::new(old.to_index())));
        biodivine::rename(&self.to_bdd(), moved, budget).map(Self::from_bdd)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The propositions of the samples, for guards of each form.
    const READ: [usize; 6] = [0, 5, 6, 8, 11, 13];

    fn samples() -> Vec<Guard> {
        let mut guards: Vec<_> = READ.map(|index| Guard::proposition(PropId::new(index))).into();
        guards.extend([Guard::TRUE, Guard::FALSE]);
        for step in 0..60 {
            let (a, b) =
                (&guards[step * 7 % guards.len()], &guards[(step * step + 1) % guards.len()]);
            guards.push(
                [a.and(b), a.or(b), a.minus(b).or(&b.minus(a)), a.minus(b).not()][step % 4].clone(),
            );
        }
        guards
    }

    fn truth(guard: &Guard) -> Vec<bool> {
        let letter = |bits: usize| {
            (0..6).filter(|at| bits >> at & 1 == 1).map(|at| PropId::new(READ[at])).collect()
        };
        (0..64).map(|bits| guard.contains(&letter(bits))).collect()
    }

    #[test]
    fn operations_follow_the_truth_tables_and_stay_canonical() {
        for a in &samples() {
            assert_eq!(
                a.count_letters(14),
                (truth(a).iter().filter(|&&holds| holds).count() << 8).into()
            );
            assert_eq!(a.some_letter().is_some_and(|letter| a.contains(&letter)), !a.is_false());
            for b in &samples() {
                assert_eq!(a == b, truth(a) == truth(b));
                let expected: Vec<_> =
                    truth(a).into_iter().zip(truth(b)).map(|(x, y)| x && !y).collect();
                assert_eq!(truth(&a.minus(b)), expected);
                assert_eq!(a.or(b).not(), a.not().and(&b.not()));
            }
        }
    }

    #[test]
    fn cubes_cofactors_and_renaming_rebuild_the_guard() {
        let budget = Budget::unlimited();
        let mirror = |proposition: PropId| PropId::new(13 - proposition.index());
        for guard in samples() {
            let cubes = guard.cubes(1000, &budget).unwrap().unwrap();
            assert_eq!(
                cubes.into_iter().fold(Guard::FALSE, |sum, cube| sum.or(&Guard::cube(cube))),
                guard
            );
            assert_eq!(
                guard.rename(mirror, &budget).unwrap().rename(mirror, &budget).unwrap(),
                guard
            );
            for proposition in (0..14).map(PropId::new) {
                let ((low, high), test) =
                    (guard.cofactors(proposition), Guard::proposition(proposition));
                assert_eq!(low.minus(&test).or(&high.and(&test)), guard);
                assert_eq!(guard.support().contains(&proposition), low != high);
            }
        }
    }

    #[test]
    fn an_operation_stops_in_its_middle() {
        let pair =
            |index| Guard::cube([(PropId::new(index), true), (PropId::new(index + 40), true)]);
        let half = |start: usize| {
            (start..start + 14).fold(Guard::FALSE, |sum, index| sum.or(&pair(index)))
        };
        // The result would have 2^29 nodes.
        assert_eq!(
            half(0).or_within(&half(14), &Budget::unlimited().with_steps(100_000)),
            Err(Limit::Effort)
        );
    }
}
