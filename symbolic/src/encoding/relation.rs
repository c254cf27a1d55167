//! A partitioned transition relation: a conjunction of clusters, with early quantification of each
//! variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Alphabet;
use crate::dd::set::{Set, Variable, Variables};
use crate::{Budget, Event, Guard, Limit};

const CLUSTER_NODES: usize = 2000;
/// Functions with more nodes than this, on average, belong to an irregular automaton.
const REGULAR_FUNCTION_NODES: usize = 10;

/// "If `source` holds now and the letter satisfies `guard`, then `target` holds next."
pub(crate) struct Flow<'a> {
    pub(crate) source: Variable,
    pub(crate) guard: &'a Guard,
    pub(crate) target: Variable,
}

pub(crate) struct Relation {
    pub(super) clusters: Vec<Set>,
    supports: Vec<Vec<Variable>>,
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

    /// Where each of `targets` holds exactly if one of `flows` sets it.
    pub(super) fn of_flows(
        flows: &[Flow],
        targets: &Variables,
        alphabet: &Alphabet,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let letters = alphabet.guards(flows.iter().map(|flow| flow.guard), budget)?;
        let mut flows: Vec<&Flow> = flows.iter().collect();
        flows.sort_by_key(|flow| (flow.target, flow.source));
        let targets = targets.in_order();
        let mut functions: FxHashMap<_, _> =
            targets.iter().map(|&target| (target, Set::empty())).collect();
        let mut nodes = 0;
        for incoming in flows.chunk_by(|a, b| a.target == b.target) {
            let terms = incoming
                .iter()
                .map(|flow| Set::holds(flow.source).intersect(&letters[flow.guard], budget));
            let function = Set::any(terms, budget)?;
            nodes += function.nodes();
            // Then a race need not wait for the first layers to tell the pace.
            if nodes > REGULAR_FUNCTION_NODES * targets.len() {
                budget.report(Event::Irregular);
            }
            functions.insert(incoming[0].target, function);
        }
        let parts =
            targets.iter().map(|target| Set::holds(*target).iff(&functions[target], budget));
        Self::new(parts, budget)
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
