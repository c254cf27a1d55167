//! If-then-else, and the replacement of atoms by functions, for trees that may negate their atoms.

use super::{BOTTOM, Forest, Fork, Grown, Memo, Tree};
use crate::dd::store::Operation;

impl Forest {
    /// How many nodes it has made.
    pub(crate) fn nodes(&self) -> usize {
        self.store.used
    }

    /// `high` where `test` holds, and `low` elsewhere.
    ///
    /// # Errors
    /// As for every operation of a [`Forest`].
    pub fn choose(&mut self, test: Tree, high: Tree, low: Tree) -> Grown {
        match (test, high, low) {
            (Tree::TRUE, ..) => return Ok(high),
            (Tree::FALSE, ..) => return Ok(low),
            _ if high == low => return Ok(low),
            (_, Tree::TRUE, _) => return self.or(test, low),
            (.., Tree::FALSE) => return self.and(test, high),
            _ => {}
        }
        self.cached(Operation::Tagged, [test, high, low], |forest| {
            let level =
                forest.top(test).level.min(forest.top(high).level).min(forest.top(low).level);
            let [tests, highs, lows] = [test, high, low].map(|tree| forest.halves(tree, level));
            let without = forest.choose(tests[0], highs[0], lows[0])?;
            let with = forest.choose(tests[1], highs[1], lows[1])?;
            Ok(forest.node(level, without, with))
        })
    }

    /// The negation.
    ///
    /// # Errors
    /// As for every operation of a [`Forest`].
    pub fn not(&mut self, tree: Tree) -> Grown {
        self.choose(tree, Tree::FALSE, Tree::TRUE)
    }

    /// `end` with each atom replaced by the image at its number, all at once.
    ///
    /// # Errors
    /// As for every operation of a [`Forest`].
    pub fn compose(&mut self, end: Tree, images: &[Tree], memo: &mut Memo) -> Grown {
        let Fork { level, low, high } = self.top(end);
        if level == BOTTOM {
            return Ok(end);
        }
        if let Some(&known) = memo.get(&end) {
            return Ok(known);
        }
        let result = self.descend(|forest| match images[(BOTTOM - 1 - level) as usize] {
            Tree::FALSE => forest.compose(low, images, memo),
            Tree::TRUE => forest.compose(high, images, memo),
            image => {
                let low = forest.compose(low, images, memo)?;
                let high = forest.compose(high, images, memo)?;
                forest.choose(image, high, low)
            }
        })?;
        memo.insert(end, result);
        Ok(result)
    }

    /// `end` with these atoms, whose numbers are sorted, set to `value`.
    pub(crate) fn fix(
        &mut self,
        end: Tree,
        atoms: &[usize],
        value: bool,
        memo: &mut Memo,
    ) -> Grown {
        let Fork { level, low, high } = self.top(end);
        if level == BOTTOM {
            return Ok(end);
        }
        let atom = (BOTTOM - 1 - level) as usize;
        let atoms = &atoms[..atoms.partition_point(|&other| other <= atom)];
        let Some(&first_read) = atoms.last() else { return Ok(end) };
        if let Some(&known) = memo.get(&end) {
            return Ok(known);
        }
        let result = self.descend(|forest| {
            if first_read == atom {
                return forest.fix(if value { high } else { low }, atoms, value, memo);
            }
            let low = forest.fix(low, atoms, value, memo)?;
            let high = forest.fix(high, atoms, value, memo)?;
            Ok(forest.node(level, low, high))
        })?;
        memo.insert(end, result);
        Ok(result)
    }
}
