//! Finds separating chains with bounded ranks: the exact game of `check`, with counters in place
//! of Safra trees, as in bounded synthesis.
//!
//! Each state that must fail carries the number of marks that its threads may still take. That
//! makes it a Büchi game, and her win is a separating chain. Her loss proves nothing.
//!
//! Fewer states, and more marks left, are easier for her. So her lost positions are kept as
//! antichains, and on each letter she has one best move: to trap all that she can. She tracks a
//! state only once its trap is known to lose. The game is solved on the fly: she keeps one move,
//! her *plan*, at each position that she meets, and replaces it when one of its branches turns out
//! lost.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::chain::{Chain, Node};
use super::duel::Duel;
use crate::automata::algebra::Worklist;
use crate::automata::game::{JointMove, Pair};
use crate::{Budget, Guard, Limit, StateId};

/// Each further mark multiplies the work of bounded ranks, and small witnesses need few.
const MOST_MARKS: u8 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    state: StateId,
    marks_left: u8,
}

/// Sorted by state.
type Threads = SmallVec<[Thread; 6]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct RankPosition {
    spoiler: StateId,
    threads: Threads,
}

/// A position, by its number.
type RankId = usize;

/// Her move: one node of the chain.
#[derive(Clone)]
struct RankMove {
    letters: Guard,
    accepting: bool,
    /// The branch with the tracked states alone. Unless her edge is accepting, it has a plan that
    /// is nearer to such an edge.
    free: RankId,
    traps: SmallVec<[RankId; 4]>,
}

impl RankMove {
    fn branches(&self) -> impl DoubleEndedIterator<Item = RankId> {
        std::iter::once(self.free).chain(self.traps.iter().copied())
    }
}

#[derive(Default)]
pub(crate) struct Ranks {
    positions: IndexSet<RankPosition, FxBuildHasher>,
    plans: FxHashMap<RankId, RankMove>,
    /// For each position, those whose plans have had it as a branch.
    users: FxHashMap<RankId, Vec<RankId>>,
    /// For each of her states, the easiest sets of threads against which she loses.
    lost: FxHashMap<StateId, Vec<Threads>>,
}

/// Whether `hard` has each state of `easy`, with at most as many marks left.
fn is_as_hard(hard: &[Thread], easy: &[Thread]) -> bool {
    let mut rest = hard.iter();
    easy.len() <= hard.len()
        && easy.iter().all(|wanted| {
            let found = rest.find(|thread| thread.state >= wanted.state);
            found.is_some_and(|it| it.state == wanted.state && it.marks_left <= wanted.marks_left)
        })
}

fn with(threads: &Threads, added: Thread) -> Threads {
    let mut larger = threads.clone();
    larger.insert(threads.partition_point(|thread| thread.state < added.state), added);
    larger
}

impl Ranks {
    /// One of `pairs` with a chain that separates it, from as few marks as possible.
    pub(crate) fn separate_one(
        &mut self,
        duel: &mut Duel,
        pairs: &[Pair],
        budget: &Budget,
    ) -> Result<Option<(Pair, Chain)>, Limit> {
        for marks_left in 0..=MOST_MARKS {
            for &pair in pairs {
                let (spoiler, state) = duel.start(pair, budget)?;
                if duel.proved.contains(&(spoiler, state)) {
                    continue;
                }
                let root =
                    self.place(spoiler, [Thread { state, marks_left }].into_iter().collect());
                if self.wins(duel, root, budget)? {
                    return Ok(Some((pair, self.chain(root).merged(budget)?)));
                }
            }
        }
        Ok(None)
    }

    fn place(&mut self, spoiler: StateId, threads: Threads) -> RankId {
        self.positions.insert_full(RankPosition { spoiler, threads }).0
    }

    fn is_lost(
        &self,
        spoiler: StateId,
        threads: &[Thread],
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let known = self.lost.get(&spoiler).map_or(&[][..], Vec::as_slice);
        budget.spend(1 + known.len() / 4)?;
        Ok(known.iter().any(|easy| is_as_hard(threads, easy)))
    }

    /// Follows her plans from `root` and mends them, until one whole pass needs no change.
    fn wins(&mut self, duel: &mut Duel, root: RankId, budget: &Budget) -> Result<bool, Limit> {
        loop {
            let (mut seen, mut has_lost) = (FxHashSet::default(), false);
            // Depth first, so that after a loss the position before it gets a new plan at once.
            let mut path = vec![root];
            while let Some(&place) = path.last() {
                budget.spend(2)?;
                if !self.has_plan(duel, place, budget)? {
                    if place == root {
                        return Ok(false);
                    }
                    has_lost = true;
                    path.pop();
                    continue;
                }
                seen.insert(place);
                match self.plans[&place].branches().rfind(|branch| !seen.contains(branch)) {
                    Some(branch) => path.push(branch),
                    None => drop(path.pop()),
                }
            }
            if !has_lost {
                return Ok(true);
            }
        }
    }

    /// Searches the free branches for an accepting edge of hers, or for a position with a plan.
    /// With neither, all that it has met are lost.
    fn has_plan(&mut self, duel: &mut Duel, start: RankId, budget: &Budget) -> Result<bool, Limit> {
        let RankPosition { spoiler, threads } = &self.positions[start];
        if self.is_lost(*spoiler, threads, budget)? {
            self.withdraw(start);
            return Ok(false);
        }
        if self.plans.contains_key(&start) {
            return Ok(true);
        }
        let mut met = Worklist::from_iter([start]);
        // For each position met after the first, the one before it and that one's plan.
        let mut arrivals: Vec<(usize, RankMove)> = Vec::new();
        while let Some((number, place)) = met.pop() {
            let mut plans = self.moves(duel, place, budget)?;
            plans.sort_by_key(|plan| self.unplanned(plan));
            for plan in plans {
                if plan.accepting || self.plans.contains_key(&plan.free) {
                    let mut step = Some((number, plan));
                    while let Some((number, plan)) = step {
                        self.adopt(met[number], plan);
                        step = number.checked_sub(1).map(|before| arrivals[before].clone());
                    }
                    return Ok(true);
                }
                if met.number(plan.free) > arrivals.len() {
                    arrivals.push((number, plan));
                }
            }
        }
        met.keys().try_for_each(|&place| self.lose(place, budget)).map(|()| false)
    }

    /// How many branches of `plan` have no plan yet, and so would have to be explored.
    fn unplanned(&self, plan: &RankMove) -> usize {
        plan.branches().filter(|branch| !self.plans.contains_key(branch)).count()
    }

    /// Her best move on each class of letters, where no branch of it is known to lose.
    fn moves(
        &mut self,
        duel: &mut Duel,
        place: RankId,
        budget: &Budget,
    ) -> Result<Vec<RankMove>, Limit> {
        let RankPosition { spoiler, threads } = self.positions[place].clone();
        let states: SmallVec<[StateId; 8]> = threads.iter().map(|thread| thread.state).collect();
        let mut plans = Vec::new();
        for step in duel.moves(spoiler, &states, budget)? {
            let Some(targets) = targets(duel, &states, &threads, &step) else { continue };
            let Some((tracked, trapped)) = self.fewest_tracked(step.target, targets, budget)?
            else {
                continue;
            };
            budget.spend(4 * trapped.len())?;
            let traps = trapped.into_iter().map(|trap| with(&tracked, trap));
            plans.push(RankMove {
                traps: traps.map(|threads| self.place(step.target, threads)).collect(),
                free: self.place(step.target, tracked),
                letters: step.letters,
                accepting: step.accepting,
            });
        }
        Ok(plans)
    }

    /// The threads that she must track and those that she can trap; `None` if the first ones lose.
    fn fewest_tracked(
        &self,
        spoiler: StateId,
        mut open: SmallVec<[Target; 8]>,
        budget: &Budget,
    ) -> Result<Option<(Threads, Threads)>, Limit> {
        let mut tracked = Threads::new();
        let mut next = 0;
        while let Some(target) = open.get(next) {
            match target.if_trapped {
                Some(trap) if !self.is_lost(spoiler, &with(&tracked, trap), budget)? => next += 1,
                _ => {
                    tracked = with(&tracked, open.remove(next).if_tracked);
                    next = 0;
                }
            }
        }
        let trapped = open.iter().filter_map(|target| target.if_trapped).collect();
        Ok((!self.is_lost(spoiler, &tracked, budget)?).then_some((tracked, trapped)))
    }

    fn adopt(&mut self, place: RankId, plan: RankMove) {
        plan.branches().for_each(|branch| self.users.entry(branch).or_default().push(place));
        self.plans.insert(place, plan);
    }

    fn lose(&mut self, place: RankId, budget: &Budget) -> Result<(), Limit> {
        self.withdraw(place);
        let RankPosition { spoiler, threads } = &self.positions[place];
        if !self.is_lost(*spoiler, threads, budget)? {
            let known = self.lost.entry(*spoiler).or_default();
            known.retain(|hard| !is_as_hard(hard, threads));
            known.push(threads.clone());
        }
        Ok(())
    }

    /// Drops the plans that branch to the `lost` position, and then each plan whose way to an
    /// accepting edge led through a dropped one.
    fn withdraw(&mut self, lost: RankId) {
        self.plans.remove(&lost);
        let mut dropped = vec![lost];
        while let Some(place) = dropped.pop() {
            let mut users = self.users.remove(&place).unwrap_or_default();
            users.retain(|user| {
                let Some(plan) = self.plans.get(user) else { return false };
                let uses = plan.branches().any(|branch| branch == place);
                let fails = uses && (place == lost || (plan.free == place && !plan.accepting));
                if fails {
                    self.plans.remove(user);
                    dropped.push(*user);
                }
                uses && !fails
            });
            self.users.insert(place, users);
        }
    }

    /// Her plans from `root`, where she has won.
    fn chain(&self, root: RankId) -> Chain {
        let (mut places, mut chain) = (Worklist::from_iter([root]), Chain::default());
        while let Some((_, place)) = places.pop() {
            let plan = &self.plans[&place];
            chain.0.push(Node {
                letter: plan.letters.some_letter().unwrap_or_default(),
                successors: plan.branches().map(|branch| places.number(branch)).collect(),
            });
        }
        chain
    }
}

/// A successor of the threads on one letter.
struct Target {
    if_tracked: Thread,
    /// `None` if it has no mark left for a trap.
    if_trapped: Option<Thread>,
}

/// The successors of `threads`; `None` if one takes an accepting edge with no mark left. An edge
/// that leaves its component takes no mark, as no thread has infinitely many of those.
fn targets(
    duel: &Duel,
    states: &[StateId],
    threads: &[Thread],
    step: &JointMove,
) -> Option<SmallVec<[Target; 8]>> {
    let mut targets = SmallVec::new();
    for parallel in step.answers.chunk_by(|a, b| a.target == b.target) {
        let after = |is_trapped: bool| {
            let marks_left = parallel.iter().try_fold(u8::MAX, |fewest, answer| {
                let is_marked = (is_trapped || answer.accepting) && duel.stays(states, answer);
                Some(fewest.min(threads[answer.source].marks_left.checked_sub(is_marked.into())?))
            })?;
            Some(Thread { state: parallel[0].target, marks_left })
        };
        targets.push(Target { if_tracked: after(false)?, if_trapped: after(true) });
    }
    Some(targets)
}
