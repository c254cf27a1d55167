//! The exact worth of a policy that someone else has found.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::labelling::Labelling;
use super::model::Space;
use super::prism::SUM_TOLERANCE;
use super::solver::{Accuracy, Aim, maximise};
use super::transitions::{Transitions, merge_branches, numbered};
use super::{Model, Probability, Property, Solution, StateSpace, check_precision};
use crate::{Budget, Error};

/// One thing that a policy with memory may do in a state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Move {
    /// The action, counted from 0 in its state.
    pub action: usize,
    /// The memory from then on.
    pub memory: usize,
    /// Whether it counts for [`InducedChain::accepted`].
    pub accepting: bool,
    /// How likely it is taken.
    pub probability: f64,
}

impl Move {
    /// A move that is certain, and does not accept.
    pub fn new(action: usize, memory: usize) -> Self {
        Self { action, memory, accepting: false, probability: 1.0 }
    }
}

/// The Markov chain that a policy leaves of a model.
#[derive(Debug)]
pub struct InducedChain {
    model: Model,
    /// Its states have one choice, or none where the policy has given up.
    chain: Model,
    /// For each of those, the row of its state in `model`.
    rows: Vec<usize>,
    accepting: FixedBitSet,
}

impl StateSpace {
    /// The chain of a policy whose memory starts as `memory`. It is asked once for each pair of a
    /// state and a memory that it reaches. Where it gives no move, the run has failed.
    ///
    /// # Errors
    /// Those of `policy`; an action that does not exist, or probabilities that do not sum to 1; or
    /// a limit.
    pub fn follow<E: From<Error>>(
        &self,
        memory: usize,
        budget: &Budget,
        mut policy: impl FnMut(usize, usize) -> Result<Vec<Move>, E>,
    ) -> Result<InducedChain, E> {
        let initial_count = self.model.initial_count();
        let mut walk = Walk::default();
        walk.pairs.extend((0..initial_count).map(|row| (row, memory)));
        while let Some(&(row, memory)) = walk.pairs.get_index(walk.transitions.state_count()) {
            let state = self.model.public_number(row);
            walk.add_state(self, state, &policy(state, memory)?, budget)?;
        }
        let space = Space { initial_count, transitions: walk.transitions, ..Space::default() };
        Ok(InducedChain {
            chain: Model::new(self.model.program().clone(), space),
            model: self.model.clone(),
            rows: walk.pairs.iter().map(|&(row, _)| row).collect(),
            accepting: walk.accepting,
        })
    }
}

#[derive(Default)]
struct Walk {
    pairs: IndexSet<(usize, usize), FxBuildHasher>,
    transitions: Transitions,
    accepting: FixedBitSet,
}

impl Walk {
    fn add_state(
        &mut self,
        space: &StateSpace,
        state: usize,
        moves: &[Move],
        budget: &Budget,
    ) -> Result<(), Error> {
        let shares = || moves.iter().map(|step| step.probability);
        let sum: f64 = shares().sum();
        let is_distribution =
            shares().all(|share| share >= 0.0) && (sum - 1.0).abs() <= SUM_TOLERANCE;
        if !is_distribution && !moves.is_empty() {
            return Err(Error::Invalid(format!(
                "in the state {state}, the policy's probabilities {:?} are no distribution",
                Vec::from_iter(shares())
            )));
        }
        let mut branches = Vec::new();
        for step in moves.iter().filter(|step| step.probability > 0.0) {
            let choice = space.choice(state, step.action)?;
            for (row, share) in space.model.transitions().branches(choice) {
                let target = numbered(self.pairs.insert_full((row, step.memory)).0)?;
                branches.push((target, share * step.probability / sum));
            }
            // A state that recurs takes each of its moves infinitely often.
            if step.accepting {
                self.accepting.grow_and_insert(self.transitions.choice_count());
            }
        }
        budget.spend(1 + branches.len())?;
        merge_branches(&mut branches);
        if !branches.is_empty() {
            branches.iter().for_each(|&(target, share)| self.transitions.add_branch(target, share));
            self.transitions.end_choice()?;
        }
        Ok(self.transitions.end_state()?)
    }
}

impl InducedChain {
    /// The probability that `property` holds and the policy never gives up; with several initial
    /// states, the least.
    ///
    /// # Errors
    /// As [`Model::solve_with`].
    pub fn probability(
        &self,
        property: &Property,
        precision: f64,
        budget: &Budget,
    ) -> Result<Probability, Error> {
        check_precision(precision)?;
        let Labelling { letters, of_state } =
            self.model.labelling(property.propositions(), budget)?;
        let labelling =
            Labelling { letters, of_state: self.rows.iter().map(|&row| of_state[row]).collect() };
        let (chain, roots, accuracy) =
            (self.chain.clone(), self.chain.initial_count(), Accuracy::Within(precision));
        Ok(Solution::new(chain, labelling, property, roots, accuracy, budget, &|_, _, _| {})?
            .probability())
    }

    /// The probability that the policy makes accepting moves infinitely often; with several initial
    /// states, the least.
    ///
    /// # Errors
    /// As [`Model::solve_with`].
    pub fn accepted(&self, precision: f64, budget: &Budget) -> Result<Probability, Error> {
        check_precision(precision)?;
        let (roots, accuracy) = (self.chain.initial_count(), Accuracy::Within(precision));
        let aim = Aim { roots, accuracy, is_loss: false };
        let optimum =
            maximise(self.chain.transitions(), &self.accepting, aim, budget, &|_, _, _| {})?;
        Ok(Probability::range(&optimum.values)[0])
    }
}
