//! Truth tables of several words, for guards over the first twelve propositions. An operation on
//! two of them takes a fraction of the time of the smallest one on BDDs.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::shadows::Shadows;
use super::{Form, table};
use crate::dd::biodivine::Builder;

/// A table over this many propositions has 64 words, and the size of a middling BDD.
pub(super) const WIDTH: usize = 12;

/// Word `i` is the table over the first six propositions, where the later ones spell `i`.
pub(super) type Words = SmallVec<[u64; 16]>;

/// A table that reads the last of its propositions, so its two halves differ.
#[derive(Debug)]
pub(super) struct WideTable {
    pub words: Words,
    pub shadows: Shadows,
    /// That of the words. A guard is hashed far more often than it is made.
    hash: u64,
    /// It is needed beside guards that read later propositions, and then again and again.
    bdd: OnceLock<Bdd>,
}

impl PartialEq for WideTable {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.words == other.words
    }
}

impl Eq for WideTable {}

impl Hash for WideTable {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

/// The canonical form of a table whose length is a power of two.
pub(super) fn form(mut words: Words, bdd: Option<Bdd>) -> Form {
    while let (low @ [first, ..], high) = words.split_at(words.len() / 2)
        && *first == high[0]
        && low == high
    {
        words.truncate(words.len() / 2);
    }
    if let [word] = words[..] {
        return Form::Table(word);
    }
    let shadows = Shadows::of_words(&words);
    let bdd = bdd.map_or_else(OnceLock::new, OnceLock::from);
    let hash = FxBuildHasher.hash_one(&words[..]);
    Form::Wide(Arc::new(WideTable { words, shadows, hash, bdd }))
}

/// Applies `operator` word by word. The shorter table repeats, as it reads fewer propositions.
#[inline]
pub(super) fn combine(a: &[u64], b: &[u64], operator: impl Fn(u64, u64) -> u64) -> Form {
    fn along(long: &[u64], short: &[u64], operator: impl Fn(u64, u64) -> u64) -> Form {
        let mut words = Words::from_slice(long);
        for part in words.chunks_exact_mut(short.len()) {
            part.iter_mut().zip(short).for_each(|(own, &other)| *own = operator(*own, other));
        }
        form(words, None)
    }
    if a.len() < b.len() { along(b, a, |b, a| operator(a, b)) } else { along(a, b, operator) }
}

/// Whether some letter is in both tables. `used` has a bit for each word that neither leaves empty.
#[inline]
pub(super) fn meet(a: &[u64], b: &[u64], used: u64) -> bool {
    let (mut rest, length) = (used, a.len().max(b.len()));
    while let index = rest.trailing_zeros() as usize
        && index < length
    {
        if a[index & (a.len() - 1)] & b[index & (b.len() - 1)] != 0 {
            return true;
        }
        rest &= rest - 1;
    }
    false
}

/// Whether some letter is in both tables, in the first alone, and in the second alone.
#[inline]
pub(super) fn compare(a: &[u64], b: &[u64]) -> [bool; 3] {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let (mut both, mut only_long, mut only_short) = (0, 0, 0);
    for part in long.chunks_exact(short.len()) {
        for (own, other) in part.iter().zip(short) {
            both |= own & other;
            only_long |= own & !other;
            only_short |= other & !own;
        }
    }
    let [only_a, only_b] =
        if a.len() < b.len() { [only_short, only_long] } else { [only_long, only_short] };
    [both != 0, only_a != 0, only_b != 0]
}

/// The form of `bdd`, which is a table unless it reads a later proposition.
pub(super) fn from_bdd(bdd: Bdd) -> Form {
    let inner = || bdd.pointers().skip(2);
    let last = inner().map(|at| bdd.var_of(at).to_index()).max().unwrap_or(0);
    if last >= WIDTH {
        return Form::diagram(bdd);
    }
    let length = 1 << (last + 1).saturating_sub(table::WIDTH);
    let mut tables = vec![0; length * bdd.size().max(2)];
    tables[length..2 * length].fill(u64::MAX);
    for at in inner() {
        let (below, own) = tables.split_at_mut(at.to_index() * length);
        let [low, high] = [bdd.low_link_of(at), bdd.high_link_of(at)]
            .map(|half| &below[half.to_index() * length..][..length]);
        let read = bdd.var_of(at).to_index();
        for (index, word) in own[..length].iter_mut().enumerate() {
            let test = match read.checked_sub(table::WIDTH) {
                None => table::PROPOSITION[read],
                Some(bit) => (index as u64 >> bit & 1).wrapping_neg(),
            };
            *word = test & high[index] | !test & low[index];
        }
    }
    form(Words::from_slice(&tables[bdd.root_pointer().to_index() * length..][..length]), Some(bdd))
}

impl WideTable {
    /// How many propositions it is over.
    pub fn width(&self) -> usize {
        table::WIDTH + self.words.len().ilog2() as usize
    }

    /// Its value on the letter that spells `number`.
    pub fn holds(&self, number: usize) -> bool {
        self.words[number / 64] >> (number % 64) & 1 == 1
    }

    /// The propositions that it reads, from `least` on.
    pub fn support(&self, least: usize) -> impl Iterator<Item = usize> {
        (least..self.width()).filter(|&read| match read.checked_sub(table::WIDTH) {
            None => self.words.iter().any(|&word| table::reads(word, read)),
            Some(bit) => (self.words.iter().enumerate())
                .any(|(index, &word)| word != self.words[index ^ 1 << bit]),
        })
    }

    /// The table with one of its propositions set to `value`.
    pub fn cofactor(&self, proposition: usize, value: bool) -> Form {
        let word = |index: usize| match proposition.checked_sub(table::WIDTH) {
            None if value => table::cofactors(self.words[index], proposition).1,
            None => table::cofactors(self.words[index], proposition).0,
            Some(bit) => self.words[index & !(1 << bit) | usize::from(value) << bit],
        };
        form((0..self.words.len()).map(word).collect(), None)
    }

    pub fn bdd(&self) -> &Bdd {
        self.bdd.get_or_init(|| {
            let (mut builder, support) = (Builder::default(), Vec::from_iter(self.support(0)));
            let root = self.build(&support, 0, &mut builder);
            builder.finish(root)
        })
    }

    /// The BDD over `open`, where the other propositions are as in the letter that spells `number`.
    fn build(&self, open: &[usize], number: usize, builder: &mut Builder) -> BddPointer {
        let [first, rest @ ..] = open else { return BddPointer::from_bool(self.holds(number)) };
        let low = self.build(rest, number, builder);
        let high = self.build(rest, number | 1 << first, builder);
        builder.node(BddVariable::from_index(*first), low, high)
    }
}
