//! Pairs of her state `p` and his state `q`, with a chain that the language of `p` holds on almost
//! surely, and that his automaton does not accept almost surely from `q`.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use slimaut_symbolic::Turn;

use super::almost_sure;
use super::chain::{Chain, Node};
use super::paths::ShortestPaths;
use super::sampler::Sampler;
use super::trimmed::Trimmed;
use crate::automata::game::Pair;
use crate::{Budget, Construction, LazyAutomaton, Limit, StateId};

/// The work for the breakpoint automata on one chain, for each pair of a node and a state.
const BREAKPOINT_STEPS: u64 = 400;
/// They start from this many nodes only. On a long chain, each start is costly and adds little.
const BREAKPOINT_NODES: usize = 6;

/// For each `q`, the states `p` that are separated from it.
pub(crate) struct Separated(Vec<FixedBitSet>);

impl Separated {
    pub(crate) fn holds(&self, p: StateId, q: StateId) -> bool {
        self.0[q.index()].contains(p.index())
    }
}

/// A node of a chain, which separates each state of `holds` from each state of `fails`.
struct Separator {
    chain: usize,
    node: usize,
    holds: FixedBitSet,
    fails: FixedBitSet,
}

pub(crate) struct Separators {
    his: LazyAutomaton,
    /// `None` if she has the same automaton.
    hers: Option<LazyAutomaton>,
    breakpoints: LazyAutomaton,
    chains: Vec<Chain>,
    separators: Vec<Separator>,
    separated: Separated,
    /// The drawn chains that have had a thorough test.
    tested: FxHashSet<Chain>,
    /// The one that a limit has interrupted.
    interrupted: Option<Chain>,
}

impl Separators {
    pub(crate) fn new(hers: &Trimmed, his: &Trimmed, budget: &Budget) -> Result<Self, Limit> {
        Ok(Self {
            his: LazyAutomaton::as_given(his),
            hers: (hers != his).then(|| LazyAutomaton::as_given(hers)),
            breakpoints: LazyAutomaton::construction(hers, Construction::Breakpoint, budget)?,
            chains: Vec::new(),
            separators: Vec::new(),
            separated: Separated(vec![FixedBitSet::new(); his.state_count()]),
            tested: FxHashSet::default(),
            interrupted: None,
        })
    }

    /// It grows with each new pair.
    pub(crate) fn count(&self) -> usize {
        self.separators.len()
    }

    pub(crate) fn separates(&self, p: StateId, q: StateId) -> bool {
        self.separated.holds(p, q)
    }

    pub(crate) fn pairs(&self) -> &Separated {
        &self.separated
    }

    /// The smallest chain, and its node, that separates one of `states` from `q`.
    fn chain(&self, states: &[StateId], q: StateId) -> Option<(&Chain, usize)> {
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

    /// Her winning strategy in the safety game, as a chain.
    ///
    /// A position emits her letter, and branches to one node for each answer. Where he has lost, a
    /// separating chain or an accepted lasso follows.
    pub(crate) fn chain_of(
        &self,
        turns: &[Turn],
        hers: &Trimmed,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let (mut chain, mut node_of) = (Chain::default(), Vec::new());
        let mut offsets: FxHashMap<Chain, usize> = FxHashMap::default();
        let paths = ShortestPaths::new(hers);
        for turn in turns {
            budget.spend(32)?;
            node_of.push(match turn {
                Turn::Forced { letter, .. } => {
                    chain.0.push(Node { letter: letter.clone(), successors: Vec::new() });
                    chain.len() - 1
                }
                Turn::Lost { subset, state } => {
                    let (leaf, node) = match state.and_then(|q| self.chain(subset, q)) {
                        Some((leaf, node)) => (leaf.clone(), node),
                        None => (Chain::lasso(paths.accepted_lasso(subset, budget)?), 0),
                    };
                    node + *offsets.entry(leaf).or_insert_with_key(|leaf| chain.append(leaf))
                }
            });
        }
        for (turn, &node) in turns.iter().zip(&node_of) {
            if let Turn::Forced { answers, .. } = turn {
                chain.0[node].successors = answers.iter().map(|&next| node_of[next]).collect();
            }
        }
        Ok(chain.starting_at(node_of[0]))
    }

    /// Tests drawn chains until the budget ends, or until one of the `relied` pairs is separated.
    /// Without those, all pairs are of interest.
    pub(crate) fn sample(
        &mut self,
        sampler: &mut Sampler,
        thorough: bool,
        relied: Option<&[Pair]>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut wanted = FixedBitSet::with_capacity(self.separated.0.len());
        match relied {
            _ if !thorough => {}
            Some(pairs) => wanted.extend(pairs.iter().map(|(_, q)| q.index())),
            None => wanted.insert_range(..),
        }
        for turn in 0_usize.. {
            let mut next = self.interrupted.take();
            if next.is_none() && thorough && turn % 2 == 0 {
                next = sampler.flower(budget)?;
            }
            let chain = next.map_or_else(|| sampler.draw(budget), Ok)?;
            if self.tested.contains(&chain) {
                continue;
            }
            let known = self.count();
            self.interrupted = Some(chain.clone());
            self.test(chain, &wanted, budget)?;
            self.tested.extend(self.interrupted.take().filter(|_| thorough));
            let is_separated = |&(p, q): &Pair| self.separates(p, q);
            if self.count() > known && relied.is_some_and(|pairs| pairs.iter().any(is_separated)) {
                break;
            }
        }
        Ok(())
    }

    /// Records what `chain` separates. Her automaton itself shows cheaply where a language holds.
    /// Where a `wanted` state fails, the breakpoint automata are asked too, which find more.
    fn test(&mut self, chain: Chain, wanted: &FixedBitSet, budget: &Budget) -> Result<(), Limit> {
        let mut holds = accepting_states(&chain, &mut self.his, budget)?;
        let fails: Vec<FixedBitSet> = holds.iter().map(|it| it.zeroes().collect()).collect();
        if let Some(hers) = &mut self.hers {
            holds = accepting_states(&chain, hers, budget)?;
        }
        let nodes = (0..chain.len()).filter(|&node| !fails[node].is_disjoint(wanted));
        let open: Vec<_> = nodes
            .take(BREAKPOINT_NODES)
            .flat_map(|node| holds[node].zeroes().map(move |state| (node, StateId::new(state))))
            .collect();
        let root = |&(node, state): &_| Ok((node, self.breakpoints.singleton(state, budget)?));
        let roots = open.iter().map(root).collect::<Result<Vec<_>, Limit>>()?;
        let found = budget
            .attempt(BREAKPOINT_STEPS * (chain.len() * holds[0].len()) as u64, |budget| {
                almost_sure::accepts(&chain, &mut self.breakpoints, &roots, budget)
            })?;
        for ((node, state), _) in open.iter().zip(found.unwrap_or_default()).filter(|(_, it)| *it) {
            holds[*node].insert(state.index());
        }
        self.record(chain, holds.into_iter().zip(fails), budget)
    }

    /// Records a chain whose node 0 is known to separate `(p,q)`, and what else `steps` show of it.
    pub(crate) fn add(
        &mut self,
        chain: Chain,
        (p, q): Pair,
        steps: u64,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let only = |state: StateId| [state.index()].into_iter().collect();
        self.record(chain.clone(), [(only(p), only(q))].into_iter(), budget)?;
        budget.attempt(steps, |budget| self.test(chain, &FixedBitSet::new(), budget)).map(drop)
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
            if fails.ones().any(|q| !holds.is_subset(&self.separated.0[q])) {
                budget.reserve(fails.len() * holds.len() / 8)?;
                fails.ones().for_each(|q| self.separated.0[q].union_with(&holds));
                self.separators.push(Separator { chain: number, node, holds, fails });
            }
        }
        if self.separators.len() == known {
            self.chains.pop();
        }
        Ok(())
    }
}

/// For each node of `chain`, the states from which `automaton` accepts it almost surely.
fn accepting_states(
    chain: &Chain,
    automaton: &mut LazyAutomaton,
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Limit> {
    let states = automaton.state_count();
    budget.reserve(64 * chain.len() * states)?;
    let starts: Vec<_> = (0..chain.len())
        .flat_map(|node| (0..states).map(move |state| (node, StateId::new(state))))
        .collect();
    let members = |row: &[bool]| {
        let mut members = FixedBitSet::with_capacity(states);
        members.extend((0..states).filter(|&state| row[state]));
        members
    };
    Ok(almost_sure::accepts(chain, automaton, &starts, budget)?
        .chunks(states)
        .map(members)
        .collect())
}
