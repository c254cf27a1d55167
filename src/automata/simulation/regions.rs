//! Sets of the spoiler's states, as the abstraction holds them.
//!
//! A larger `S` or `B` never harms her there. So a region that she wins is a monotone function of
//! two *atoms* for each state `p` of her automaton: `p ∈ S`, and `p ∈ B`.

use std::hash::Hash;
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::product::{Flow, Letters};
use crate::{Budget, Limit, StateId};

/// One kind of move, from her states beside one of his.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub duplicator: usize,
    pub letters: Letters,
    /// Whether she takes her accepting edge to `(R',∅)`, or her plain one to `(R,R')`.
    pub accepts: bool,
}

/// The atom `state ∈ S`. The next one is `state ∈ B`.
pub(super) fn first_atom(state: usize) -> usize {
    2 * state
}

impl Step {
    /// Visits each atom after this step that `flow` can set, after an atom before it that does so.
    /// As `B ⊆ S`, whatever `p ∈ S` sets, `p ∈ B` sets too.
    #[inline]
    pub(super) fn for_each_cause(self, flow: &Flow, mut visit: impl FnMut(usize, usize)) {
        let (source, target) = (first_atom(flow.source as usize), first_atom(flow.target as usize));
        if !self.accepts {
            visit(source, target);
            visit(source + 1, target);
        }
        let seen = if self.accepts { target } else { target + 1 };
        if flow.accepting {
            visit(source, seen);
        }
        visit(source + 1, seen);
    }

    /// The atoms before this step that set one of `clause` by one of `flows`.
    pub(super) fn causes(self, clause: &FixedBitSet, flows: &[Flow]) -> FixedBitSet {
        let mut causes = FixedBitSet::with_capacity(clause.len());
        for flow in flows {
            self.for_each_cause(flow, |cause, atom| {
                if clause.contains(atom) {
                    causes.insert(cause);
                }
            });
        }
        causes
    }
}

/// The operations on regions. Each is exact, but for [`Regions::union`].
pub(super) trait Regions {
    type Region: Clone + Eq + Hash;

    /// Tells it the budget of the operations that follow.
    fn charge_to(&mut self, _: &Budget) {}

    fn empty(&self) -> Self::Region;

    /// Her states that have one of these `members`.
    fn having(&mut self, members: &FixedBitSet, budget: &Budget) -> Made<Self>;

    fn intersection(&mut self, a: &Self::Region, b: &Self::Region, budget: &Budget) -> Made<Self>;

    /// The union, or a larger region if it has more than about `most` clauses.
    fn union(&mut self, regions: [&Self::Region; 2], most: usize, budget: &Budget)
    -> Rounded<Self>;

    fn is_subset(&mut self, regions: [&Self::Region; 2], budget: &Budget) -> Result<bool, Limit>;

    /// Her states from which `step` leads into `region`, if each member may take any of `flows`.
    fn before(
        &mut self,
        region: &Self::Region,
        step: Step,
        flows: &[Flow],
        budget: &Budget,
    ) -> Made<Self>;

    /// Whether one member is enough to be in `region`. Then she gains nothing if her members may
    /// read different letters.
    fn needs_one_member(&self, region: &Self::Region) -> bool;

    /// Whether it has the state with these `members`, in order, each with whether it is in `B`.
    fn contains(&self, region: &Self::Region, members: &[(StateId, bool)]) -> bool;
}

pub(super) type Made<R> = Result<<R as Regions>::Region, Limit>;
/// A region, and whether it is exact.
pub(super) type Rounded<R> = Result<(<R as Regions>::Region, bool), Limit>;

/// For a spoiler as given. Her state is one of her automaton, so a region is a bit vector.
pub(super) struct SingleStates {
    pub count: usize,
}

impl Regions for SingleStates {
    type Region = Rc<FixedBitSet>;

    fn empty(&self) -> Self::Region {
        FixedBitSet::with_capacity(self.count).into()
    }

    fn having(&mut self, members: &FixedBitSet, _: &Budget) -> Made<Self> {
        Ok(members.clone().into())
    }

    fn intersection(&mut self, a: &Self::Region, b: &Self::Region, budget: &Budget) -> Made<Self> {
        budget.spend(2 + self.count / 512).map(|()| (&**a & &**b).into())
    }

    fn union(&mut self, [a, b]: [&Self::Region; 2], _: usize, budget: &Budget) -> Rounded<Self> {
        budget.spend(2 + self.count / 512).map(|()| ((&**a | &**b).into(), true))
    }

    fn is_subset(&mut self, [a, b]: [&Self::Region; 2], _: &Budget) -> Result<bool, Limit> {
        Ok(a.is_subset(b))
    }

    fn before(
        &mut self,
        region: &Self::Region,
        step: Step,
        flows: &[Flow],
        budget: &Budget,
    ) -> Made<Self> {
        let mut sources = FixedBitSet::with_capacity(self.count);
        for flow in flows.iter().filter(|flow| flow.accepting == step.accepts) {
            if region.contains(flow.target as usize) {
                sources.insert(flow.source as usize);
            }
        }
        budget.spend(2 + flows.len() / 8).map(|()| sources.into())
    }

    fn needs_one_member(&self, _: &Self::Region) -> bool {
        true
    }

    fn contains(&self, region: &Self::Region, members: &[(StateId, bool)]) -> bool {
        members.iter().any(|(member, _)| region.contains(member.index()))
    }
}
