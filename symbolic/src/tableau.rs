//! The algebra of an LTL tableau: what a formula asks of this letter and of the rest of the word.
//!
//! An [`Expansion`] is a Boolean function of the letter, of the obligations left for the next step,
//! and of the promises put off. It is split by its obligations, which name the successor state.
//! Letters and promises stay symbolic, so `GF p1 & … & GF pn` has one branch and not `2^n`.

use std::cmp::Ordering;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Budget, Coverage, Guard, Limit};

/// For some promises, in order, the letters on which each is put off.
pub type Postponed = Vec<(u32, Guard)>;

/// A set of obligations, by their numbers. Its last word is not empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Obligations(SmallVec<[u64; 2]>);

impl FromIterator<usize> for Obligations {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut words = SmallVec::new();
        for number in numbers {
            words.resize(words.len().max(number / 64 + 1), 0);
            words[number / 64] |= 1 << (number % 64);
        }
        Self(words)
    }
}

impl Obligations {
    /// Its members, in order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        crate::guard::ones(self.0.iter().copied())
    }

    fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members of either.
    pub fn union(&self, other: &Self) -> Self {
        let (long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        let mut words = SmallVec::from_slice(&long.0);
        words.iter_mut().zip(&short.0).for_each(|(own, other)| *own |= other);
        Self(words)
    }

    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    /// Lexicographically, if they have one size.
    fn compare(&self, other: &Self) -> Ordering {
        let differing = self.0.iter().zip(&other.0).find(|(a, b)| a != b);
        differing.map_or(Ordering::Equal, |(a, b)| b.reverse_bits().cmp(&a.reverse_bits()))
    }

    /// A word that has a subset of the bits of any superset's word.
    fn digest(&self) -> u64 {
        self.0.iter().fold(0, |digest, word| digest | word)
    }
}

/// One way to go on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    /// What must hold from the next letter on.
    pub obligations: Obligations,
    /// Those, and some that are known to follow from one of them.
    implied: Obligations,
    /// Some that are known to contradict one of those.
    excluded: Obligations,
    /// The letters it reads.
    pub guard: Guard,
    /// The promises it puts off, each on a non-empty part of the guard.
    pub postponed: Postponed,
}

/// The letters on which `promise` is put off.
pub fn postponed_on(postponed: &Postponed, promise: u32) -> &Guard {
    static NEVER: Guard = Guard::FALSE;
    postponed.binary_search_by_key(&promise, |entry| entry.0).map_or(&NEVER, |at| &postponed[at].1)
}

impl Branch {
    fn and(&self, other: &Self, budget: &Budget) -> Result<Option<Self>, Limit> {
        if self.guard.shadow() & other.guard.shadow() == 0
            || self.excluded.meets(&other.obligations)
        {
            return Ok(None);
        }
        let guard = self.guard.and_within(&other.guard, budget)?;
        if guard.is_false() {
            return Ok(None);
        }
        let postponed = self
            .combine_promises(other, |a, b| a.or_within(b, budget)?.and_within(&guard, budget))?;
        let obligations = self.obligations.union(&other.obligations);
        let excluded = self.excluded.union(&other.excluded);
        let implied = self.implied.union(&other.implied);
        Ok(Some(Self { obligations, implied, excluded, guard, postponed }))
    }

    /// Joins a branch with the same obligations. A run can take the two in turn, so a promise is
    /// put off only where neither keeps it.
    fn absorb(&mut self, other: &Self, budget: &Budget) -> Result<(), Limit> {
        let guard = self.guard.or_within(&other.guard, budget)?;
        self.postponed = self.combine_promises(other, |a, b| {
            let kept = self
                .guard
                .minus_within(a, budget)?
                .or_within(&other.guard.minus_within(b, budget)?, budget)?;
            guard.minus_within(&kept, budget)
        })?;
        self.guard = guard;
        Ok(())
    }

    fn combine_promises(
        &self,
        other: &Self,
        combine: impl Fn(&Guard, &Guard) -> Result<Guard, Limit>,
    ) -> Result<Postponed, Limit> {
        let (mut own, mut others) =
            (self.postponed.iter().peekable(), other.postponed.iter().peekable());
        let (mut combined, never) = (Postponed::new(), &Guard::FALSE);
        while let Some(promise) = own.peek().into_iter().chain(others.peek()).map(|it| it.0).min() {
            let [a, b] = [&mut own, &mut others]
                .map(|list| list.next_if(|it| it.0 == promise).map_or(never, |it| &it.1));
            let letters = combine(a, b)?;
            if !letters.is_false() {
                if combined.is_empty() {
                    combined.reserve_exact(self.postponed.len() + other.postponed.len());
                }
                combined.push((promise, letters));
            }
        }
        Ok(combined)
    }

    /// Gives up the letters on which `easier`, whose obligations follow from its own, puts off no more.
    fn yield_to(&mut self, easier: &Self, budget: &Budget) -> Result<(), Limit> {
        let mut lost = self.guard.and_within(&easier.guard, budget)?;
        for (promise, letters) in &easier.postponed {
            if lost.is_false() {
                break;
            }
            let worse = letters.minus_within(postponed_on(&self.postponed, *promise), budget)?;
            lost = lost.minus_within(&worse, budget)?;
        }
        if !lost.is_false() {
            self.guard = self.guard.minus_within(&lost, budget)?;
            for (_, letters) in &mut self.postponed {
                *letters = letters.minus_within(&lost, budget)?;
            }
            self.postponed.retain(|(_, letters)| !letters.is_false());
        }
        Ok(())
    }
}

/// Branches with distinct obligations.
#[derive(Default)]
struct Alternatives {
    branches: Vec<Branch>,
    places: FxHashMap<Obligations, usize>,
}

impl Alternatives {
    fn add(&mut self, branch: Branch, budget: &Budget) -> Result<(), Limit> {
        let steps = 8 + branch.postponed.len() / 2 + branch.obligations.0.len() / 2;
        match self.places.entry(branch.obligations.clone()) {
            Entry::Occupied(place) => self.branches[*place.get()].absorb(&branch, budget)?,
            Entry::Vacant(place) => {
                place.insert(self.branches.len());
                self.branches.push(branch);
            }
        }
        budget.spend(steps)
    }
}

/// A disjunction of branches, of which none is needless on any of its letters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expansion {
    branches: Vec<Branch>,
    /// Whether no letter has two branches.
    exclusive: bool,
}

impl Expansion {
    /// This letter is in `guard`.
    pub fn now(guard: Guard) -> Self {
        let branch = Branch {
            obligations: Obligations::default(),
            implied: Obligations::default(),
            excluded: Obligations::default(),
            guard,
            postponed: Vec::new(),
        };
        Self {
            branches: if branch.guard.is_false() { Vec::new() } else { vec![branch] },
            exclusive: true,
        }
    }

    /// The `obligations` hold from the next letter on, which puts off `promise`. A word that satisfies
    /// them satisfies all the `implied`, and none of the `excluded`.
    pub fn later(
        obligations: Obligations,
        [implied, excluded]: [Obligations; 2],
        promise: Option<u32>,
    ) -> Self {
        let implied = implied.union(&obligations);
        let postponed = promise.map(|promise| (promise, Guard::TRUE)).into_iter().collect();
        Self {
            branches: vec![Branch {
                obligations,
                implied,
                excluded,
                guard: Guard::TRUE,
                postponed,
            }],
            exclusive: true,
        }
    }

    /// Its branches, those with fewer obligations first.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// [`Expansion::branches`], by value.
    pub fn into_branches(self) -> Vec<Branch> {
        self.branches
    }

    /// The conjunction.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn and(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        if let [only] = &self.branches[..]
            && only.guard.is_true()
            && only.obligations.0.is_empty()
        {
            return budget.spend(4 * other.branches.len()).map(|()| other.clone());
        }
        let mut branches = Alternatives::default();
        let expected = self.branches.len().max(other.branches.len());
        branches.branches.reserve(2 * expected);
        branches.places.reserve(2 * expected);
        for left in &self.branches {
            budget.spend(1 + other.branches.len() / 8)?;
            for right in &other.branches {
                left.and(right, budget)?.map_or(Ok(()), |both| branches.add(both, budget))?;
            }
        }
        Self::minimal(branches, self.exclusive && other.exclusive, budget)
    }

    /// The disjunction.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn any<'a>(
        cases: impl IntoIterator<Item = &'a Self>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut branches = Alternatives::default();
        for branch in cases.into_iter().flat_map(|case| &case.branches) {
            branches.add(branch.clone(), budget)?;
        }
        Self::minimal(branches, false, budget)
    }

    fn minimal(all: Alternatives, known_exclusive: bool, budget: &Budget) -> Result<Self, Limit> {
        let sizes = all.branches.iter().map(|own| [own.implied.len(), own.obligations.len()]);
        let mut order: Vec<_> = sizes.zip(0..).collect();
        let own = |place: usize| &all.branches[place].obligations;
        order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| own(a.1).compare(own(b.1))));
        let mut unsorted: Vec<_> = all.branches.into_iter().map(Some).collect();
        let branches = order.iter().filter_map(|&(_, place)| unsorted[place].take());
        if known_exclusive {
            return Ok(Self { branches: branches.collect(), exclusive: true });
        }
        let mut kept = Vec::<Branch>::with_capacity(order.len());
        let mut digests = Vec::<[u64; 2]>::with_capacity(order.len());
        let mut read = Coverage::EMPTY;
        for mut branch in branches {
            budget.spend(1 + kept.len() / 16)?;
            let (digest, mut shadow) = (branch.implied.digest(), branch.guard.shadow());
            for (easier, &[other, letters]) in digests.iter().enumerate() {
                if other & !digest == 0
                    && letters & shadow != 0
                    && kept[easier].obligations.is_subset(&branch.implied)
                {
                    branch.yield_to(&kept[easier], budget)?;
                    shadow = branch.guard.shadow();
                    if shadow == 0 {
                        break;
                    }
                }
            }
            if !branch.guard.is_false() {
                if read.disjoint {
                    read.add(&branch.guard, budget)?;
                }
                digests.push([branch.obligations.digest(), branch.guard.shadow()]);
                kept.push(branch);
            }
        }
        kept.shrink_to_fit();
        Ok(Self { branches: kept, exclusive: read.disjoint })
    }
}
