//! A decision process on pairs of states, from samples or from a model, solved for the reward.

use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph::components;

use crate::mdp::{Model, ModelBuilder, Property};
use crate::{Budget, Error, format};

/// The label that is to hold infinitely often, and an automaton for that.
const GOAL: &str = "goal";
const RECURRING_GOAL: &str = "HOA: v1 Start: 0 AP: 1 \"goal\" Acceptance: 1 Inf(0) --BODY-- \
                              State: 0 [0] 0 {0} [!0] 0 --END--";

struct Move {
    accepting: bool,
    branches: Range<usize>,
}

/// A pair without moves has lost, and so has a move without branches.
pub(super) struct Process<Pair> {
    /// The starts come first.
    pairs: IndexSet<Pair, FxBuildHasher>,
    starts: usize,
    /// Each pair's part of `moves`.
    rows: Vec<Range<usize>>,
    moves: Vec<Move>,
    branches: Vec<(usize, f64)>,
}

impl<Pair: Clone + Eq + Hash> Process<Pair> {
    /// What is reached from `starts`, where `expand` adds the moves of one pair.
    pub fn explore(
        starts: impl IntoIterator<Item = Pair>,
        budget: &Budget,
        mut expand: impl FnMut(Pair, &mut Self) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let pairs: IndexSet<_, _> = starts.into_iter().collect();
        let (starts, rows, moves, branches) = (pairs.len(), Vec::new(), Vec::new(), Vec::new());
        let mut process = Self { pairs, starts, rows, moves, branches };
        while let Some(pair) = process.pairs.get_index(process.rows.len()).cloned() {
            let (first, size) = (process.moves.len(), process.size());
            expand(pair, &mut process)?;
            process.rows.push(first..process.moves.len());
            budget.spend(1 + process.size() - size)?;
        }
        Ok(process)
    }

    /// Gives the pair that is being expanded one more move, with a weight for each successor.
    pub fn add_move(&mut self, accepting: bool, weights: impl IntoIterator<Item = (Pair, f64)>) {
        let first = self.branches.len();
        for (pair, weight) in weights {
            self.branches.push((self.pairs.insert_full(pair).0, weight));
        }
        let total: f64 = self.branches[first..].iter().map(|branch| branch.1).sum();
        self.branches[first..].iter_mut().for_each(|branch| branch.1 /= total);
        self.moves.push(Move { accepting, branches: first..self.branches.len() });
    }

    /// The pair with this number.
    pub fn pair(&self, number: usize) -> &Pair {
        &self.pairs[number]
    }

    /// Its pairs, in the order of their numbers.
    pub fn pairs(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter()
    }

    /// Whether the pair with this number has an accepting move.
    pub fn accepts(&self, pair: usize) -> bool {
        self.moves[self.rows[pair].clone()].iter().any(|made| made.accepting)
    }

    /// Its moves and branches.
    pub fn size(&self) -> usize {
        self.moves.len() + self.branches.len()
    }

    fn branches_of(&self, pair: usize) -> impl Iterator<Item = (usize, f64)> {
        let moves = self.moves[self.rows[pair].clone()].iter();
        moves.flat_map(|made| self.branches[made.branches.clone()].iter().copied())
    }

    /// Each move, as a pair and a place in its row, with whether it may lead where there is no way
    /// back.
    pub fn exits(&self) -> impl Iterator<Item = (&Pair, usize, bool)> {
        let part = components(self.rows.len(), |pair| self.branches_of(pair).map(|to| to.0)).of;
        let places = |pair: usize| (0..self.rows[pair].len()).map(move |place| (pair, place));
        (0..self.rows.len()).flat_map(places).map(move |(pair, place)| {
            let branches =
                &self.branches[self.moves[self.rows[pair].start + place].branches.clone()];
            (self.pair(pair), place, branches.iter().any(|to| part[to.0] != part[pair]))
        })
    }

    /// A policy that earns most, as a place in the row of each pair that it reaches. It never
    /// idles where it can earn, even without a discount.
    pub fn best_policy(
        &self,
        zeta: f64,
        discount: f64,
        budget: &Budget,
    ) -> Result<Vec<Option<usize>>, Error> {
        // The return is the probability of reaching `won`.
        let (won, lost) = (self.rows.len(), self.rows.len() + 1);
        let (mut builder, mut branches) = (ModelBuilder::new(lost + 1), Vec::new());
        for (pair, row) in self.rows.iter().enumerate() {
            for made in &self.moves[row.clone()] {
                let unpaid = if made.accepting { zeta } else { 1.0 };
                let onward = if made.branches.is_empty() { 0.0 } else { unpaid * discount };
                let known = self.branches[made.branches.clone()].iter();
                branches.clear();
                branches.extend(known.map(|&(target, share)| (target, share * onward)));
                branches.extend([(won, 1.0 - unpaid), (lost, unpaid - onward)]);
                budget.spend(branches.len())?;
                builder.add_choice(pair, "", &branches)?;
            }
        }
        let (model, property) = self.finish(builder, &[won], budget)?;
        let mut policy = vec![None; self.rows.len()];
        for decision in model.solve(&property, budget)?.strategy(budget)?.decisions() {
            let pair = decision.state as usize;
            if self.rows.get(pair).is_some_and(|row| !row.is_empty()) {
                policy[pair] = Some(decision.action as usize);
            }
        }
        Ok(policy)
    }

    /// The chain that `policy` leaves. It has lost where it has no move.
    pub fn under(
        &self,
        policy: &[Option<usize>],
        budget: &Budget,
    ) -> Result<Process<usize>, Error> {
        Process::explore(0..self.starts, budget, |pair, chain| {
            let row = &self.moves[self.rows[pair].clone()];
            if let Some(made) = policy[pair].and_then(|place| row.get(place)) {
                chain.add_move(made.accepting, self.branches[made.branches.clone()].to_vec());
            }
            Ok(())
        })
    }

    /// For a chain: the probability, from each start, of accepting infinitely often.
    pub fn acceptance(&self, budget: &Budget) -> Result<Vec<f64>, Error> {
        self.recurrence(|_| false, budget)
    }

    /// [`Process::acceptance`], if the moves of the marked pairs accepted too.
    pub fn recurrence(
        &self,
        is_marked: impl Fn(&Pair) -> bool,
        budget: &Budget,
    ) -> Result<Vec<f64>, Error> {
        let (mut builder, mut goals) = (ModelBuilder::new(self.rows.len()), Vec::new());
        for (pair, row) in self.rows.iter().enumerate() {
            if let [made] = &self.moves[row.clone()]
                && !made.branches.is_empty()
            {
                builder.add_choice(pair, "", &self.branches[made.branches.clone()])?;
                goals.extend((made.accepting || is_marked(self.pair(pair))).then_some(pair));
            }
        }
        let (model, property) = self.finish(builder, &goals, budget)?;
        let solution = model.solve(&property, budget)?;
        Ok(solution.by_initial_state().iter().map(|probability| probability.value).collect())
    }

    /// For a chain: how often each pair is visited, on average, within `steps` of a random start.
    pub fn visits(&self, steps: u64, budget: &Budget) -> Result<Vec<f64>, Error> {
        let [mut visits, mut now, mut next] = [(); 3].map(|()| vec![0.0; self.rows.len()]);
        now[..self.starts].fill(1.0 / self.starts as f64);
        for _ in 0..steps {
            budget.spend(1 + self.size())?;
            for (pair, share) in now.iter_mut().map(std::mem::take).enumerate() {
                // Subnormal numbers are slow, and too small to matter.
                if share >= f64::EPSILON {
                    visits[pair] += share;
                    self.branches_of(pair).for_each(|(to, chance)| next[to] += share * chance);
                }
            }
            std::mem::swap(&mut now, &mut next);
        }
        Ok(visits)
    }

    fn finish(
        &self,
        mut builder: ModelBuilder,
        goals: &[usize],
        budget: &Budget,
    ) -> Result<(Model, Property), Error> {
        (0..self.starts).try_for_each(|start| builder.add_initial(start))?;
        builder.add_label(GOAL, goals)?;
        Ok((builder.finish(budget)?, Property::as_given(&format::parse_str(RECURRING_GOAL)?)))
    }
}

/// The result of `work` unless it needs more than `steps`, and the steps that it took. Other runs
/// that draw on `budget` change neither.
pub(super) fn attempt<T>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce(&Budget) -> Result<T, Error>,
) -> Result<(Option<T>, u64), Error> {
    let own = budget.with_own_steps();
    let result = own.attempt(steps, |budget| match work(budget) {
        Err(Error::Limit(limit)) => Err(limit),
        result => Ok(result),
    })?;
    Ok((result.transpose()?, own.spent()))
}
