//! Sets and relations as handles into a shared store, which keeps a diagram while it has a handle.

use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{Computed, FALSE, Id, Level, Operation, Store, TRUE};
use crate::{Budget, Limit, fold_in_pairs};

/// The diagrams of one model, and the budget that all operations on them spend from.
#[derive(Clone)]
pub struct Space(Rc<RefCell<Store>>);

/// A set of states, or a relation. Only regions of one [`Space`] may be combined.
pub struct Region {
    space: Space,
    id: Id,
}

impl Space {
    pub(super) fn new(budget: &Budget) -> Self {
        Self(Rc::new(RefCell::new(Store::new(budget))))
    }

    /// The budget that operations spend from.
    pub fn budget(&self) -> Budget {
        self.0.borrow().budget.clone()
    }

    /// Does `work` with another budget.
    pub fn spending<T>(&self, budget: &Budget, work: impl FnOnce() -> T) -> T {
        let before = std::mem::replace(&mut self.0.borrow_mut().budget, budget.clone());
        let result = work();
        self.0.borrow_mut().budget = before;
        result
    }

    fn hold(&self, id: Id) -> Region {
        *self.0.borrow_mut().roots.entry(id).or_default() += 1;
        Region { space: self.clone(), id }
    }

    fn compute(&self, work: impl FnOnce(&mut Store) -> Computed) -> Result<Region, Limit> {
        let mut store = self.0.borrow_mut();
        store.tidy();
        let id = store.step().and_then(|()| work(&mut store)).map_err(|limit| *limit)?;
        drop(store);
        Ok(self.hold(id))
    }

    /// Everything, or nothing.
    pub fn constant(&self, value: bool) -> Region {
        self.hold(value.into())
    }

    /// The conjunction of literals on distinct levels.
    pub(super) fn cube(
        &self,
        literals: impl IntoIterator<Item = (Level, bool)>,
    ) -> Result<Region, Limit> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        self.compute(|store| {
            literals.iter().rev().try_fold(TRUE, |rest, &(level, value)| match value {
                true => store.node(level, FALSE, rest),
                false => store.node(level, rest, FALSE),
            })
        })
    }

    /// Levels, in the form that quantifiers and relations take them.
    pub(super) fn levels(&self, levels: impl IntoIterator<Item = Level>) -> Result<Region, Limit> {
        self.cube(levels.into_iter().map(|level| (level, true)))
    }

    /// The union.
    ///
    /// # Errors
    /// At a limit.
    pub fn any(
        &self,
        parts: impl IntoIterator<Item = Result<Region, Limit>>,
    ) -> Result<Region, Limit> {
        Ok(fold_in_pairs(parts, Region::or)?.unwrap_or_else(|| self.constant(false)))
    }

    /// The intersection.
    ///
    /// # Errors
    /// At a limit.
    pub fn all(
        &self,
        parts: impl IntoIterator<Item = Result<Region, Limit>>,
    ) -> Result<Region, Limit> {
        Ok(fold_in_pairs(parts, Region::and)?.unwrap_or_else(|| self.constant(true)))
    }
}

impl Region {
    fn apply(&self, operation: Operation, other: &Self) -> Result<Self, Limit> {
        debug_assert!(Rc::ptr_eq(&self.space.0, &other.space.0));
        self.space.compute(|store| store.apply(operation, self.id, other.id))
    }

    /// Whether it has no member.
    pub fn is_empty(&self) -> bool {
        self.id == FALSE
    }

    /// The intersection.
    ///
    /// # Errors
    /// At a limit.
    pub fn and(&self, other: &Self) -> Result<Self, Limit> {
        self.apply(Operation::And, other)
    }

    /// The union.
    ///
    /// # Errors
    /// At a limit.
    pub fn or(&self, other: &Self) -> Result<Self, Limit> {
        self.apply(Operation::Or, other)
    }

    /// The difference.
    ///
    /// # Errors
    /// At a limit.
    pub fn minus(&self, other: &Self) -> Result<Self, Limit> {
        self.apply(Operation::Minus, other)
    }

    /// The complement.
    ///
    /// # Errors
    /// At a limit.
    pub fn not(&self) -> Result<Self, Limit> {
        self.space.constant(true).minus(self)
    }

    pub(super) fn iff(&self, other: &Self) -> Result<Self, Limit> {
        self.and(other)?.or(&self.or(other)?.not()?)
    }

    pub(super) fn exists(&self, levels: &Self) -> Result<Self, Limit> {
        self.space.compute(|store| store.exists(self.id, levels.id))
    }

    /// The successors under a relation that changes only the levels `written`.
    pub(super) fn image(&self, relation: &Self, written: &Self) -> Result<Self, Limit> {
        self.space.compute(|it| it.follow(Operation::Image, self.id, relation.id, written.id))
    }

    /// The predecessors under a relation that changes only the levels `written`.
    pub(super) fn preimage(&self, relation: &Self, written: &Self) -> Result<Self, Limit> {
        self.space.compute(|it| it.follow(Operation::Preimage, self.id, relation.id, written.id))
    }

    /// The first level that it tests; for a constant, one below all others.
    pub(super) fn top(&self) -> Level {
        self.space.0.borrow().at(self.id).level
    }

    /// With both branches of its top level changed. It must not be constant.
    pub(super) fn map_branches(
        &self,
        mut change: impl FnMut(&Self) -> Result<Self, Limit>,
    ) -> Result<Self, Limit> {
        let node = self.space.0.borrow().at(self.id);
        let low = change(&self.space.hold(node.low))?;
        let high = change(&self.space.hold(node.high))?;
        self.space.compute(|store| store.node(node.level, low.id, high.id))
    }

    /// What [`Region::note_closure`] was told, if the cache still has it.
    pub(super) fn closure(&self, moves: usize) -> Option<Self> {
        let known = self.space.0.borrow().recall(Operation::Closure, [self.id, moves as Id, FALSE]);
        known.map(|id| self.space.hold(id))
    }

    pub(super) fn note_closure(&self, moves: usize, closed: &Self) {
        self.space.0.borrow_mut().note(
            Operation::Closure,
            [self.id, moves as Id, FALSE],
            closed.id,
        );
    }

    /// The levels that it depends on, in order.
    pub(super) fn support(&self) -> Result<Vec<Level>, Limit> {
        let store = self.space.0.borrow();
        let (mut seen, mut waiting, mut levels) = (FxHashSet::default(), vec![self.id], Vec::new());
        while let Some(id) = waiting.pop() {
            if id > TRUE && seen.insert(id) {
                store.budget.spend(1)?;
                levels.push(store.at(id).level);
                waiting.extend([store.at(id).low, store.at(id).high]);
            }
        }
        levels.sort_unstable();
        levels.dedup();
        Ok(levels)
    }

    /// The number of valuations of `levels`, which are sorted and cover its support.
    pub(super) fn count(&self, levels: &[Level]) -> Result<BigUint, Limit> {
        let store = self.space.0.borrow();
        let rank = |id| levels.partition_point(|&level| level < store.at(id).level);
        let mut counts = FxHashMap::default();
        counts.extend([FALSE, TRUE].map(|id| (id, (BigUint::from(id), levels.len()))));
        let mut waiting = vec![self.id];
        while let Some(&id) = waiting.last().filter(|_| !counts.contains_key(&self.id)) {
            store.budget.spend(1)?;
            let node = store.at(id);
            match (counts.get(&node.low), counts.get(&node.high)) {
                (None, _) => waiting.push(node.low),
                (_, None) => waiting.push(node.high),
                (Some((low, low_rank)), Some((high, high_rank))) => {
                    let own = rank(id);
                    let count = (low << (low_rank - own - 1)) + (high << (high_rank - own - 1));
                    counts.insert(id, (count, own));
                    waiting.pop();
                }
            }
        }
        let (count, rank) = &counts[&self.id];
        Ok(count << *rank)
    }

    /// Whether it holds where the levels have these values.
    pub(super) fn holds(&self, value_of: impl Fn(Level) -> bool) -> bool {
        let (store, mut id) = (self.space.0.borrow(), self.id);
        while id > TRUE {
            let node = store.at(id);
            id = if value_of(node.level) { node.high } else { node.low };
        }
        id == TRUE
    }

    /// The first `most` valuations of the sorted levels `free` for which it holds, where all others
    /// have the values `fixed`.
    pub(super) fn valuations(
        &self,
        free: &[Level],
        fixed: impl Fn(Level) -> bool,
        most: usize,
    ) -> Result<Vec<Vec<bool>>, Limit> {
        let store = self.space.0.borrow();
        let (mut found, mut path) = (Vec::new(), Vec::new());
        // Each is a node, the length of the path before its last value, and that value.
        let mut waiting = vec![(self.id, 0, None)];
        while let Some((mut id, length, value)) = waiting.pop().filter(|_| found.len() < most) {
            store.budget.spend(1)?;
            path.truncate(length);
            path.extend(value);
            let next = free.get(path.len()).copied();
            while store.at(id).level < next.unwrap_or(Level::MAX) {
                let node = store.at(id);
                id = if fixed(node.level) { node.high } else { node.low };
            }
            match (next, store.at(id)) {
                _ if id == FALSE => {}
                (None, _) => found.push(path.clone()),
                (Some(level), node) => {
                    let [low, high] =
                        if node.level == level { [node.low, node.high] } else { [id, id] };
                    waiting.push((high, path.len(), Some(true)));
                    waiting.push((low, path.len(), Some(false)));
                }
            }
        }
        Ok(found)
    }
}

impl PartialEq for Region {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Clone for Region {
    fn clone(&self) -> Self {
        self.space.hold(self.id)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        let roots = &mut self.space.0.borrow_mut().roots;
        match roots.get_mut(&self.id) {
            Some(holders @ 2..) => *holders -= 1,
            _ => drop(roots.remove(&self.id)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_collection_keeps_what_is_held() -> Result<(), Limit> {
        let space = Space::new(&Budget::unlimited());
        // With all of one word above the other, their equality takes 2^20 nodes.
        let equal = |offset: Level| {
            let same = |bit| space.levels([offset + bit])?.iff(&space.levels([100 + bit])?);
            space.all((0..19).map(same))
        };
        let kept = equal(0)?;
        drop(equal(20)?);
        assert!(equal(0)? == kept);
        assert_eq!(kept.count(&kept.support()?)?, BigUint::from(1_u32 << 19));
        Ok(())
    }
}
