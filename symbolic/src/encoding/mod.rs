//! Automata as relations on BDD variables.
//!
//! A step has two halves. The partitioned `relation` takes a state (the `now` variables) and a
//! letter to a raw result (the `next` variables). Two small relations, `plain` and `accepting`,
//! take the raw result to the successor states (the `now` variables again).

mod breakpoint;
mod followers;
mod given;
mod layout;
mod order;
mod relation;
mod search;
mod walk;

use num_bigint::BigUint;

pub(crate) use breakpoint::Breakpoints;
pub(crate) use followers::Followers;
pub(crate) use given::encode_given;
pub(crate) use layout::Alphabet;

use crate::dd::set::{Set, Variable, Variables};
use crate::{Budget, Limit};
pub(crate) use relation::Relation;
use walk::Walk;

pub(crate) struct Encoded {
    pub(crate) alphabet: Alphabet,
    pub(crate) now: Variables,
    pub(crate) next: Variables,
    pub(crate) initial: Set,
    pub(crate) plain: Set,
    pub(crate) accepting: Set,
    /// The variables that identify an accepting edge, each with the one that stores it. The letter
    /// comes first.
    pub(crate) stored: Vec<(Variable, Variable)>,
    relation: Relation,
    /// Takes the relation's place in images, where it is faster.
    walk: Option<Walk>,
    /// The first layers after the initial one, if the choice of an order has computed them.
    known_layers: Vec<Set>,
}

impl Encoded {
    /// The edges of either kind, from raw results to states.
    pub(crate) fn landing(&self, budget: &Budget) -> Result<Set, Limit> {
        self.plain.union(&self.accepting, budget)
    }

    /// Takes each set to its successors, of which it may leave out those that it has given before.
    pub(crate) fn images<'a>(
        &'a self,
        budget: &'a Budget,
    ) -> Result<impl FnMut(&Set) -> Result<Set, Limit> + 'a, Limit> {
        let (landing, sources) = (self.landing(budget)?, self.now.and(&self.alphabet.variables()));
        let mut walk = self.walk.as_ref().map(|walk| walk.new_images(budget));
        Ok(move |set: &Set| {
            let raw = match &mut walk {
                Some(new_images) => new_images(set)?,
                None => self.relation.join(set, &sources, budget)?,
            };
            raw.join(&landing, &self.next, budget)
        })
    }

    /// The states of `within`, with the letters, that have an edge into `targets`.
    pub(crate) fn preimage(
        &self,
        targets: &Set,
        within: &Set,
        budget: &Budget,
    ) -> Result<Set, Limit> {
        let raw = targets.join(&self.landing(budget)?, &self.now, budget)?;
        self.relation.join(&raw.intersect(within, budget)?, &self.next, budget)
    }

    /// For each of `results`, the pairs of one of `sources` and a letter whose raw result is in it.
    fn count_steps(
        &self,
        sources: &Set,
        results: &[Set],
        budget: &Budget,
    ) -> Result<Vec<BigUint>, Limit> {
        if let Some(walk) = &self.walk
            && sources.count(&self.now, budget)?.bits() < 64
        {
            return walk.count(sources, results, self.alphabet.0.len(), budget);
        }
        let counted = self.now.and(&self.alphabet.variables());
        let count = |result: &Set| {
            self.relation
                .join(&sources.intersect(result, budget)?, &self.next, budget)?
                .count(&counted, budget)
        };
        results.iter().map(count).collect()
    }

    /// The first half of a step is their conjunction.
    pub(crate) fn clusters(&self) -> &[Set] {
        &self.relation.clusters
    }
}
