//! Many growing unions of guards from one list, without a [`Guard`] for each.

use crate::{Budget, Forest, Guard, Limit, Tree};

/// Numbered sets of letters. A guard is known by its place in the list.
pub struct GuardUnions(Sets);

enum Sets {
    /// Truth tables of one length, end to end.
    Tables {
        length: usize,
        guards: Vec<u64>,
        unions: Vec<u64>,
    },
    Trees {
        forest: Box<Forest>,
        guards: Vec<Tree>,
        unions: Vec<Tree>,
    },
}

#[expect(clippy::missing_errors_doc, reason = "each fails when the budget of `new` ends")]
impl GuardUnions {
    /// `count` empty unions.
    pub fn new(guards: &[&Guard], count: usize, budget: &Budget) -> Result<Self, Limit> {
        let Some(tables) = guards.iter().map(|guard| guard.words()).collect::<Option<Vec<_>>>()
        else {
            let mut forest = Box::new(Forest::new(budget));
            let guards =
                guards.iter().map(|guard| forest.letters(guard)).collect::<Result<_, _>>()?;
            return Ok(Self(Sets::Trees { forest, guards, unions: vec![Tree::FALSE; count] }));
        };
        let length = tables.iter().map(|table| table.len()).max().unwrap_or(1);
        budget.reserve(8 * length * (tables.len() + count))?;
        let mut guards = Vec::with_capacity(length * tables.len());
        for table in tables {
            (0..length / table.len()).for_each(|_| guards.extend_from_slice(table));
        }
        Ok(Self(Sets::Tables { length, guards, unions: vec![0; length * count] }))
    }

    /// About how many of the other operations make a step, apart from what a forest spends.
    pub fn operations_per_step(&self) -> usize {
        match self.0 {
            Sets::Tables { length, .. } => 128 / (8 + length),
            Sets::Trees { .. } => 4,
        }
    }

    /// Adds `guard` to a union, or else makes it all of it if it is the `first`.
    #[inline]
    pub fn add(&mut self, union: usize, guard: usize, first: bool) -> Result<(), Limit> {
        match &mut self.0 {
            Sets::Tables { length, guards, unions } => {
                let kept = if first { 0 } else { u64::MAX };
                let words = unions[union * *length..][..*length].iter_mut();
                words
                    .zip(&guards[guard * *length..])
                    .for_each(|(old, new)| *old = *old & kept | new);
            }
            Sets::Trees { forest, guards, unions } => {
                let kept = if first { Tree::FALSE } else { unions[union] };
                unions[union] = forest.or(kept, guards[guard])?;
            }
        }
        Ok(())
    }

    /// Whether a union has all letters of `guard`.
    #[inline]
    pub fn covers(&mut self, union: usize, guard: usize) -> Result<bool, Limit> {
        Ok(match &mut self.0 {
            Sets::Tables { length, guards, unions } => {
                let words = unions[union * *length..][..*length].iter();
                let lacked = words.zip(&guards[guard * *length..]).map(|(has, needs)| needs & !has);
                lacked.fold(0, |all, word| all | word) == 0
            }
            Sets::Trees { forest, guards, unions } => {
                forest.and(unions[union], guards[guard])? == guards[guard]
            }
        })
    }
}
