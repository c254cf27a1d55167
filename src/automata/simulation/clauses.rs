//! Regions as conjunctions of a few clauses, each a bit vector of atoms.
//!
//! She is in a region if she has an atom of each clause. The complements of the clauses are an
//! antichain: the largest `(S,B)` that he wins against. To drop a clause gives her more.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::product::Flow;
use super::regions::{Made, Regions, Rounded, Step, first_atom};
use crate::{Budget, Limit, StateId};

pub(super) struct Clauses {
    atoms: usize,
}

impl Clauses {
    pub(super) fn new(states: usize) -> Self {
        Self { atoms: first_atom(states) }
    }

    fn spend_on(&self, operations: usize, budget: &Budget) -> Result<(), Limit> {
        budget.spend(1 + operations * (2 + self.atoms / 512) / 4)
    }

    /// Up to `most` of the `clauses` that hold no other, the shortest first; and whether that is
    /// all of those.
    fn shortest(
        &self,
        mut clauses: Vec<FixedBitSet>,
        most: usize,
        budget: &Budget,
    ) -> Rounded<Self> {
        self.spend_on(8 * clauses.len(), budget)?;
        clauses.sort_unstable();
        clauses.sort_by_cached_key(|clause| clause.count_ones(..));
        let mut kept: Vec<FixedBitSet> = Vec::new();
        for clause in clauses {
            self.spend_on(kept.len() / 2, budget)?;
            if !kept.iter().any(|shorter| shorter.is_subset(&clause)) {
                if kept.len() == most {
                    return Ok((kept.into(), false));
                }
                kept.push(clause);
            }
        }
        Ok((kept.into(), true))
    }
}

fn implies(region: &[FixedBitSet], clause: &FixedBitSet) -> bool {
    region.iter().any(|own| own.is_subset(clause))
}

impl Regions for Clauses {
    type Region = Rc<[FixedBitSet]>;

    fn empty(&self) -> Self::Region {
        [FixedBitSet::with_capacity(self.atoms)].into()
    }

    fn having(&mut self, members: &FixedBitSet, _: &Budget) -> Made<Self> {
        let mut clause = FixedBitSet::with_capacity(self.atoms);
        clause.extend(members.ones().map(first_atom).flat_map(|atom| [atom, atom + 1]));
        Ok([clause].into())
    }

    fn intersection(&mut self, a: &Self::Region, b: &Self::Region, budget: &Budget) -> Made<Self> {
        for (small, large) in [(a, b), (b, a)] {
            if self.is_subset([small, large], budget)? {
                return Ok(small.clone());
            }
        }
        Ok(self.shortest([&a[..], b].concat(), usize::MAX, budget)?.0)
    }

    fn union(&mut self, [a, b]: [&Self::Region; 2], most: usize, budget: &Budget) -> Rounded<Self> {
        self.spend_on(2 * a.len() * b.len(), budget)?;
        // A clause that both imply is one of the union, and shorter than all that it is part of.
        let (mut clauses, only_a): (Vec<_>, Vec<_>) = a.iter().partition(|it| implies(b, it));
        let (shared, only_b): (Vec<_>, Vec<_>) = b.iter().partition(|it| implies(a, it));
        clauses.extend(shared);
        budget.reserve(only_a.len() * only_b.len() * (32 + self.atoms / 8))?;
        let joined = only_a.iter().flat_map(|&own| only_b.iter().map(move |&other| own | other));
        let clauses = clauses.into_iter().cloned().chain(joined).collect();
        self.shortest(clauses, most, budget)
    }

    fn is_subset(&mut self, [a, b]: [&Self::Region; 2], budget: &Budget) -> Result<bool, Limit> {
        self.spend_on(a.len() * b.len() / 2, budget)?;
        Ok(b.iter().all(|clause| implies(a, clause)))
    }

    fn before(
        &mut self,
        region: &Self::Region,
        step: Step,
        flows: &[Flow],
        budget: &Budget,
    ) -> Made<Self> {
        budget.spend(region.len() * (2 + flows.len() / 4))?;
        let causes = |clause| step.causes(clause, flows);
        match &region[..] {
            [only] => Ok([causes(only)].into()),
            all => Ok(self.shortest(all.iter().map(causes).collect(), usize::MAX, budget)?.0),
        }
    }

    fn needs_one_member(&self, region: &Self::Region) -> bool {
        region.len() == 1
    }

    fn contains(&self, region: &Self::Region, members: &[(StateId, bool)]) -> bool {
        let atoms =
            members.iter().map(|&(it, is_second)| first_atom(it.index()) + is_second as usize);
        region.iter().all(|clause| atoms.clone().any(|atom| clause.contains(atom)))
    }
}
