//! The Markov chain that a policy leaves of a model, in Storm's DRN format.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::chain::{Chain, Move};
use super::strategy::Strategy;
use crate::files::write_whole;
use crate::models::formats::DrnText;
use crate::models::model::Measure;
use crate::{Budget, Error, Limit, StateId};

impl Strategy<'_> {
    /// The chain as DRN. Its states are the pairs of a model state and a memory that the policy
    /// reaches; once the automaton has rejected, it takes each state's first choice.
    ///
    /// It has the model's labels, and one for each other proposition of the property. One that is
    /// no identifier, such as `x>3`, is named `ap0`, `ap1`, …, and a comment tells which is which.
    /// The chain of a policy for a reward has that one reward structure.
    ///
    /// # Errors
    /// If a label has no value in some state, or at a limit.
    pub fn to_drn(&self, budget: &Budget) -> Result<String, Error> {
        let mut actions = Vec::new();
        let (model, chain) = (&self.model, self.chain(&mut actions, budget)?);
        let structure = self.reward.map(|measure| match measure {
            Measure::Steps => "steps",
            Measure::Rewards(place) => &model.signature().rewards[place].name,
        });
        let title = "The Markov chain of a policy, written by slimaut";
        let mut text = DrnText::new(model, title, structure.as_slice(), budget)?;
        let taken = chain.pairs().map(|pair| pair.0).zip(actions);
        let rewards = self.reward.map(|it| model.rewards_apart(it, taken, budget)).transpose()?;
        for (number, &(state, _)) in chain.pairs().enumerate() {
            let reward = |part: usize| rewards.iter().map(move |all| all[number][part]);
            text.state(state, number < model.initial_count(), reward(0));
            text.choice("0", reward(1), chain.graph().branches(number))?;
        }
        Ok(text.finish(true)?)
    }

    /// Writes [`Strategy::to_drn`] to a file, whole or not at all.
    ///
    /// # Errors
    /// As that, and if the file cannot be written.
    pub fn write_drn(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<(), Error> {
        let text = self.to_drn(budget)?;
        write_whole(path, |file| file.write_all(text.as_bytes()))
    }

    /// Its chain, in which every pair has one move. Adds the action of each pair to `actions`.
    fn chain(&self, actions: &mut Vec<usize>, budget: &Budget) -> Result<Chain, Limit> {
        const REJECTED: usize = usize::MAX;
        let decisions: FxHashMap<_, _> = self
            .decisions
            .iter()
            .map(|made| ((made.state as usize, made.memory.index()), made))
            .collect();
        let start = (self.model.initial_count(), self.decisions[0].memory.index());
        Chain::of_policy(&self.model, start, budget, |state, memory| {
            let made = decisions.get(&(state, memory));
            let next = made.and_then(|made| made.next).map_or(REJECTED, StateId::index);
            let action = made.map_or(0, |made| made.action as usize);
            actions.push(action);
            Ok([Move::new(action, next)])
        })
    }
}
