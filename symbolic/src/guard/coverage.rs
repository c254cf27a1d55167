//! What some guards read together, and whether they are disjoint.

use super::Guard;
use crate::{Budget, Limit};

/// The union of the guards added so far.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// The letters in at least one of them.
    pub letters: Guard,
    /// Whether no letter is in two of them.
    pub disjoint: bool,
}

impl Coverage {
    /// The coverage of no guards.
    pub const EMPTY: Self = Self { letters: Guard::FALSE, disjoint: true };

    /// Adds a guard.
    ///
    /// # Errors
    /// If the budget ends.
    #[inline]
    pub fn add(&mut self, guard: &Guard, budget: &Budget) -> Result<(), Limit> {
        self.disjoint = self.disjoint && !self.letters.meets(guard, budget)?;
        self.letters = self.letters.or_within(guard, budget)?;
        Ok(())
    }

    /// Whether no letter is in two of `guards`. Stops at the first that overlaps.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn are_disjoint<'a>(
        guards: impl IntoIterator<Item = &'a Guard>,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let mut coverage = Self::EMPTY;
        for guard in guards {
            coverage.add(guard, budget)?;
            if !coverage.disjoint {
                break;
            }
        }
        Ok(coverage.disjoint)
    }
}
