//! A relation kept as a conjunction of clusters, with each variable quantified as early as
//! possible.

use rustc_hash::FxHashSet;

use crate::set::{Set, Variables};
use crate::{Budget, Limit};

const CLUSTER_NODES: usize = 2000;

pub(crate) struct Relation {
    clusters: Vec<Set>,
    supports: Vec<Vec<crate::set::Variable>>,
}

impl Relation {
    /// The conjunction of `parts`, of which neighbours should share variables.
    pub(crate) fn new(
        parts: impl IntoIterator<Item = Result<Set, Limit>>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut clusters = Vec::new();
        let mut open = Set::everything();
        for part in parts {
            let part = part?;
            let joined = budget
                .attempt(40 * CLUSTER_NODES as u64, |budget| open.intersect(&part, budget))?;
            match joined.filter(|joined| joined.nodes() <= CLUSTER_NODES) {
                Some(joined) => open = joined,
                None => clusters.push(std::mem::replace(&mut open, part)),
            }
        }
        clusters.push(open);
        Ok(Self { supports: clusters.iter().map(Set::support).collect(), clusters })
    }

    pub(crate) fn nodes(&self) -> usize {
        self.clusters.iter().map(Set::nodes).sum()
    }

    /// `∃ quantified. set ∧ self`.
    pub(crate) fn join(
        &self,
        set: &Set,
        quantified: &Variables,
        budget: &Budget,
    ) -> Result<Set, Limit> {
        // A variable goes with the last cluster that reads it, or else with the first.
        let mut left: FxHashSet<_> = quantified.in_order().iter().copied().collect();
        let mut schedule: Vec<Variables> = Vec::new();
        for support in self.supports[1..].iter().rev() {
            schedule
                .push(support.iter().copied().filter(|variable| left.remove(variable)).collect());
        }
        schedule.push(left.into_iter().collect());
        let mut steps = self.clusters.iter().zip(schedule.iter().rev());
        steps.try_fold(set.clone(), |set, (cluster, done)| match done.in_order() {
            [] => set.intersect(cluster, budget),
            _ => set.join(cluster, done, budget),
        })
    }

    /// `set ∧ self`.
    pub(crate) fn intersect(&self, set: &Set, budget: &Budget) -> Result<Set, Limit> {
        self.join(set, &Variables::default(), budget)
    }
}
