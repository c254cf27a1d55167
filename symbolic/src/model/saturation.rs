//! The reachable states, by saturation (Ciardo, Lüttgen and Siminiceanu, TACAS 2001).
//!
//! A move changes nothing above the first level that it reads or writes. So each part of a diagram
//! is closed under the moves that lie wholly within it, before any move further up is taken. The
//! sets on the way then stay about as small as the result.

use num_bigint::BigUint;

use super::layout::Layout;
use super::region::Region;
use super::store::Level;
use crate::{Budget, Limit};

/// A move's relation, with the levels that it changes.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub relation: &'a Region,
    pub written: &'a Region,
}

impl Steps<'_> {
    fn top(&self) -> Level {
        self.relation.top().min(self.written.top()) & !1
    }
}

struct Saturation<'a> {
    /// From the top down.
    moves: Vec<Steps<'a>>,
    layout: &'a Layout,
    report: &'a dyn Fn(&BigUint),
    budget: Budget,
    first_step: u64,
    next_report: u64,
    most_found: BigUint,
}

/// `report` is told now and then a number of states that are known. The results are cached by the
/// moves' places, so this is for one call on a layout.
pub(super) fn reachable(
    initial: &Region,
    mut moves: Vec<Steps<'_>>,
    layout: &Layout,
    report: &dyn Fn(&BigUint),
) -> Result<Region, Limit> {
    moves.sort_by_key(Steps::top);
    let budget = layout.space().budget();
    let (first_step, most_found) = (budget.spent(), BigUint::ZERO);
    Saturation { moves, layout, report, budget, first_step, next_report: 0, most_found }
        .close(initial, 0)
}

impl Saturation<'_> {
    /// The closure of a set under the moves from `first` on.
    fn close(&mut self, set: &Region, first: usize) -> Result<Region, Limit> {
        let Some(top) = self.moves.get(first).map(Steps::top).filter(|_| !set.is_empty()) else {
            return Ok(set.clone());
        };
        if let Some(known) = set.closure(first) {
            return Ok(known);
        }
        let closed = if set.top() < top {
            set.map_branches(|branch| self.close(branch, first))?
        } else {
            self.close_at(top, set.clone(), first)?
        };
        set.note_closure(first, &closed);
        closed.note_closure(first, &closed);
        Ok(closed)
    }

    /// The same for a set that tests nothing above `top`, where the move `first` begins.
    fn close_at(&mut self, top: Level, mut set: Region, first: usize) -> Result<Region, Limit> {
        let lower = self.moves.partition_point(|steps| steps.top() <= top);
        loop {
            set = self.close(&set, lower)?;
            let before = set.clone();
            for index in first..lower {
                let Steps { relation, written } = self.moves[index];
                loop {
                    self.tell(&set, top)?;
                    let larger = set.or(&set.image(relation, written)?)?;
                    if larger == set {
                        break;
                    }
                    set = larger;
                }
            }
            if set == before {
                return Ok(set);
            }
        }
    }

    /// Counting costs as much as an image, so it is done ever more rarely.
    fn tell(&mut self, set: &Region, top: Level) -> Result<(), Limit> {
        if self.budget.spent() >= self.next_report {
            let bits = &self.layout.all_bits;
            let found = set.count(&bits[bits.partition_point(|&level| level < top)..])?;
            self.most_found = found.max(std::mem::take(&mut self.most_found));
            (self.report)(&self.most_found);
            let spent = self.budget.spent();
            self.next_report = spent + 1 + (spent - self.first_step) / 8;
        }
        Ok(())
    }
}
