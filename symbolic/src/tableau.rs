//! The algebra of an LTL tableau: what a formula asks of this letter and of the rest of the word.
//!
//! An [`Expansion`] is a Boolean function of the letter, of the obligations left for the next step,
//! and of the promises put off. It is split by its obligations, which name the successor state.
//! Letters and promises stay symbolic, so `GF p1 & … & GF pn` has one branch and not `2^n`.

use crate::{Budget, Coverage, Guard, Limit};

/// For some promises, in order, the letters on which each is put off.
pub type Postponed = Vec<(u32, Guard)>;

/// One way to go on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    /// What must hold from the next letter on, in order.
    pub obligations: Vec<u32>,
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
        let guard = self.guard.and_within(&other.guard, budget)?;
        if guard.is_false() {
            return Ok(None);
        }
        let postponed = self
            .combine_promises(other, |a, b| a.or_within(b, budget)?.and_within(&guard, budget))?;
        let mut obligations = [&self.obligations[..], &other.obligations[..]].concat();
        obligations.sort();
        obligations.dedup();
        budget.spend(4 + obligations.len() / 4)?;
        Ok(Some(Self { obligations, guard, postponed }))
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
        let mut promises: Vec<u32> =
            self.postponed.iter().chain(&other.postponed).map(|entry| entry.0).collect();
        promises.sort_unstable();
        promises.dedup();
        let mut combined = Postponed::new();
        for promise in promises {
            let letters = combine(
                postponed_on(&self.postponed, promise),
                postponed_on(&other.postponed, promise),
            )?;
            combined.extend((!letters.is_false()).then_some((promise, letters)));
        }
        Ok(combined)
    }

    /// Gives up the letters on which `easier`, which has fewer obligations, puts off no more.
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

    /// A word that has a subset of the bits of any superset's word.
    fn digest(&self) -> u64 {
        self.obligations.iter().fold(0, |digest, obligation| digest | 1 << (obligation % 64))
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
        let branch = Branch { obligations: Vec::new(), guard, postponed: Vec::new() };
        Self {
            branches: if branch.guard.is_false() { Vec::new() } else { vec![branch] },
            exclusive: true,
        }
    }

    /// The sorted `obligations` hold from the next letter on, which puts off `promise`.
    pub fn later(obligations: Vec<u32>, promise: Option<u32>) -> Self {
        let postponed = promise.map(|promise| (promise, Guard::TRUE)).into_iter().collect();
        Self {
            branches: vec![Branch { obligations, guard: Guard::TRUE, postponed }],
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
        let mut branches = Vec::new();
        for left in &self.branches {
            budget.spend(1 + other.branches.len() / 8)?;
            for right in &other.branches {
                branches.extend(left.and(right, budget)?);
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
        Self::minimal(
            cases.into_iter().flat_map(|case| &case.branches).cloned().collect(),
            false,
            budget,
        )
    }

    fn minimal(
        mut all: Vec<Branch>,
        known_exclusive: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.spend(4 * all.len())?;
        all.sort_unstable_by(|a, b| {
            (a.obligations.len(), &a.obligations).cmp(&(b.obligations.len(), &b.obligations))
        });
        let mut branches: Vec<Branch> = Vec::with_capacity(all.len());
        for branch in all {
            match branches.last_mut() {
                Some(last) if last.obligations == branch.obligations => {
                    last.absorb(&branch, budget)?
                }
                _ => branches.push(branch),
            }
        }
        if known_exclusive {
            return Ok(Self { branches, exclusive: true });
        }
        let (mut kept, mut digests) = (Vec::<Branch>::new(), Vec::<u64>::new());
        let mut read = Coverage::EMPTY;
        for mut branch in branches {
            budget.spend(1 + kept.len() / 16)?;
            let digest = branch.digest();
            for (easier, _) in kept.iter().zip(&digests).filter(|(_, other)| *other & !digest == 0)
            {
                let mut own = branch.obligations.iter();
                if easier.obligations.iter().all(|obligation| own.any(|other| other == obligation))
                {
                    branch.yield_to(easier, budget)?;
                    if branch.guard.is_false() {
                        break;
                    }
                }
            }
            if !branch.guard.is_false() {
                if read.disjoint {
                    read.add(&branch.guard, budget)?;
                }
                kept.push(branch);
                digests.push(digest);
            }
        }
        Ok(Self { branches: kept, exclusive: read.disjoint })
    }
}
