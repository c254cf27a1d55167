//! Relations on small numbers, as matrices of bits.

use fixedbitset::FixedBitSet;

use crate::{Budget, Limit};

/// The most rows of a relation, which then takes 128 MiB.
pub(super) const MOST_ROWS: usize = 1 << 15;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Relation {
    /// For each number, those that it is related to.
    pub rows: Vec<FixedBitSet>,
}

impl Relation {
    pub(crate) fn empty(size: usize, budget: &Budget) -> Result<Self, Limit> {
        if size > MOST_ROWS {
            return Err(Limit::Size(format!(
                "a simulation relation on more than {MOST_ROWS} classes of states"
            )));
        }
        budget.reserve(size * size / 8)?;
        budget.spend(size + size * size / 2048)?;
        Ok(Self { rows: vec![FixedBitSet::with_capacity(size); size] })
    }

    pub(crate) fn identity(size: usize, budget: &Budget) -> Result<Self, Limit> {
        let mut identity = Self::empty(size, budget)?;
        identity.rows.iter_mut().enumerate().for_each(|(own, row)| row.insert(own));
        Ok(identity)
    }

    pub(crate) fn full(size: usize, budget: &Budget) -> Result<Self, Limit> {
        let mut full = Self::empty(size, budget)?;
        full.rows.iter_mut().for_each(|row| row.insert_range(..));
        Ok(full)
    }

    #[inline]
    pub(crate) fn holds(&self, a: usize, b: usize) -> bool {
        self.rows[a].contains(b)
    }

    pub(crate) fn pairs(&self) -> usize {
        self.rows.iter().map(|row| row.count_ones(..)).sum()
    }

    pub(crate) fn transposed(&self, budget: &Budget) -> Result<Self, Limit> {
        let mut transposed = Self::empty(self.rows.len(), budget)?;
        for (a, row) in self.rows.iter().enumerate() {
            budget.spend(row.count_ones(..) / 8)?;
            row.ones().for_each(|b| transposed.rows[b].insert(a));
        }
        Ok(transposed)
    }
}
