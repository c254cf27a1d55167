//! Pairs of states `(p,q)` with a chain that the language of `p` holds on almost surely, and that
//! the automaton does not accept almost surely from `q`.

use fixedbitset::FixedBitSet;

use super::almost_sure;
use super::chain::Chain;
use crate::{Automaton, Budget, Construction, LazyAutomaton, Limit, StateId};

/// The work for the breakpoint automata on one chain, for each pair of a node and a state.
const BREAKPOINT_STEPS: u64 = 400;

/// A node of a chain, which separates each state of `holds` from each state of `fails`.
struct Separator {
    chain: usize,
    node: usize,
    holds: FixedBitSet,
    fails: FixedBitSet,
}

pub(super) struct Separators {
    given: LazyAutomaton,
    breakpoints: LazyAutomaton,
    chains: Vec<Chain>,
    separators: Vec<Separator>,
    /// For each `q`, the states `p` that are separated from it.
    separated: Vec<FixedBitSet>,
}

impl Separators {
    /// The automaton has one initial state.
    pub(super) fn new(automaton: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        Ok(Self {
            given: LazyAutomaton::as_given(automaton),
            breakpoints: LazyAutomaton::construction(automaton, Construction::Breakpoint, budget)?,
            chains: Vec::new(),
            separators: Vec::new(),
            separated: vec![FixedBitSet::new(); automaton.state_count()],
        })
    }

    /// It grows with each new pair.
    pub(super) fn count(&self) -> usize {
        self.separators.len()
    }

    pub(super) fn separates(&self, p: StateId, q: StateId) -> bool {
        self.separated[q.index()].contains(p.index())
    }

    /// The smallest chain, and its node, that separates one of `states` from `q`.
    pub(super) fn chain(&self, states: &[StateId], q: StateId) -> Option<(&Chain, usize)> {
        let fits = |separator: &&Separator| {
            separator.fails.contains(q.index())
                && states.iter().any(|p| separator.holds.contains(p.index()))
        };
        let found = self
            .separators
            .iter()
            .filter(fits)
            .map(|separator| (&self.chains[separator.chain], separator.node));
        found.min_by_key(|(chain, _)| chain.len())
    }

    /// Records what `chain` separates. The automaton itself shows cheaply where a language holds;
    /// if `thorough`, the breakpoint automata are asked too, which find more.
    pub(super) fn test(
        &mut self,
        chain: Chain,
        thorough: bool,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let states = self.separated.len();
        budget.reserve(64 * chain.len() * states)?;
        let starts: Vec<_> = (0..chain.len())
            .flat_map(|node| (0..states).map(move |state| (node, StateId::new(state))))
            .collect();
        let accepted = almost_sure::accepts(&chain, &mut self.given, &starts, budget)?;
        let mut holds = accepted.clone();
        if thorough {
            let open: Vec<usize> = (0..starts.len()).filter(|&start| !accepted[start]).collect();
            let root = |&start: &usize| {
                Ok((starts[start].0, self.breakpoints.singleton(starts[start].1, budget)?))
            };
            let roots = open.iter().map(root).collect::<Result<Vec<_>, Limit>>()?;
            let found = budget.attempt(BREAKPOINT_STEPS * starts.len() as u64, |budget| {
                almost_sure::accepts(&chain, &mut self.breakpoints, &roots, budget)
            })?;
            open.into_iter()
                .zip(found.unwrap_or_default())
                .for_each(|(start, found)| holds[start] = found);
        }
        let members = |row: &[bool], wanted: bool| {
            (0..states).filter(|&state| row[state] == wanted).collect::<FixedBitSet>()
        };
        let rows = holds.chunks(states).zip(accepted.chunks(states));
        self.record(
            chain,
            rows.map(|(holds, accepted)| (members(holds, true), members(accepted, false))),
            budget,
        )
    }

    /// Records a chain whose node 0 is known to separate `p` from `q`.
    pub(super) fn add(
        &mut self,
        chain: Chain,
        p: StateId,
        q: StateId,
        budget: &Budget,
    ) -> Result<(), Limit> {
        self.record(
            chain,
            [([p.index()].into_iter().collect(), [q.index()].into_iter().collect())].into_iter(),
            budget,
        )
    }

    fn record(
        &mut self,
        chain: Chain,
        nodes: impl Iterator<Item = (FixedBitSet, FixedBitSet)>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (known, number) = (self.separators.len(), self.chains.len());
        self.chains.push(chain);
        for (node, (holds, fails)) in nodes.enumerate() {
            budget.spend(1 + fails.len() * (1 + holds.len() / 512) / 4)?;
            if fails.ones().any(|q| !holds.is_subset(&self.separated[q])) {
                budget.reserve(fails.len() * holds.len() / 8)?;
                fails.ones().for_each(|q| self.separated[q].union_with(&holds));
                self.separators.push(Separator { chain: number, node, holds, fails });
            }
        }
        if self.separators.len() == known {
            self.chains.pop();
        }
        Ok(())
    }
}
