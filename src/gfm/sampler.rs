//! Small chains that are likely to tell the states of an automaton apart.

use indexmap::IndexSet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;
use slimaut_symbolic::graph::Components;

use super::chain::{Chain, Node};
use crate::{Automaton, Budget, Edge, Guard, Letter, Limit, PropId, StateId};

const MAX_RANDOM_NODES: usize = 6;

type Step<'a> = (StateId, &'a Edge);

/// Draws lassos, pieces of the automaton's own graph and random chains, small ones first.
pub(super) struct Sampler<'a> {
    /// Trimmed, and not empty.
    automaton: &'a Automaton,
    components: Components,
    /// The accepting edges on cycles, by component.
    recurring: Vec<Vec<Step<'a>>>,
    rng: Xoshiro256PlusPlus,
    drawn: usize,
    /// How often a proposition holds where a guard leaves it free; it changes from chain to chain.
    density: f64,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(automaton: &'a Automaton, seed: u64) -> Self {
        let components = automaton.components();
        let mut recurring = vec![Vec::new(); components.count];
        for state in automaton.states() {
            let own = components.of[state.index()];
            let edges = automaton
                .edges(state)
                .iter()
                .filter(|edge| edge.accepting && components.of[edge.target.index()] == own);
            recurring[own as usize].extend(edges.map(|edge| (state, edge)));
        }
        recurring.retain(|edges| !edges.is_empty());
        Self {
            automaton,
            components,
            recurring,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            drawn: 0,
            density: 0.0,
        }
    }

    pub(super) fn draw(&mut self, budget: &Budget) -> Result<Chain, Limit> {
        self.drawn += 1;
        self.density = [0.5, 0.0, 0.5, 1.0, 0.5][self.drawn % 5];
        let reach = (self.drawn / self.recurring.len()).max(1).ilog2() as usize;
        let edges = &self.recurring[self.drawn / 4 % self.recurring.len()];
        let accepting = edges[self.rng.random_range(0..edges.len())];
        let chain = match self.drawn % 4 {
            0 => self.random_chain(accepting, reach, budget)?,
            1 => self.detours(accepting, reach, 0, budget)?,
            2 => self.detours(accepting, reach, 1 + reach / 4, budget)?,
            _ => self.piece(accepting, reach, budget)?,
        };
        chain.merged(budget)
    }

    /// A short lasso that one of `states` accepts.
    pub(super) fn accepted_lasso(
        &self,
        states: impl Iterator<Item = StateId>,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let on_cycle = |state: StateId| self.within_component(state).find(|edge| edge.accepting);
        let (start, prefix) =
            self.path(states, |state| on_cycle(state).is_some(), false, budget)?;
        let edge = on_cycle(start)
            .expect("a trimmed automaton reaches an accepting cycle from every state");
        let (_, back) =
            self.path([edge.target].into_iter(), |state| state == start, true, budget)?;
        let steps = prefix.iter().copied().chain([(start, edge)]).chain(back);
        Ok(Chain::lasso(
            steps.filter_map(|(_, edge)| edge.guard.some_letter()).collect(),
            prefix.len(),
        ))
    }

    fn within_component(&self, state: StateId) -> impl Iterator<Item = &'a Edge> {
        let own = self.components.of[state.index()];
        self.automaton
            .edges(state)
            .iter()
            .filter(move |edge| self.components.of[edge.target.index()] == own)
    }

    /// The nearest state that satisfies `goal`, which must exist, and the steps to it.
    fn path(
        &self,
        starts: impl Iterator<Item = StateId>,
        goal: impl Fn(StateId) -> bool,
        stay: bool,
        budget: &Budget,
    ) -> Result<(StateId, Vec<Step<'a>>), Limit> {
        let mut seen: IndexSet<StateId, rustc_hash::FxBuildHasher> = starts.collect();
        let mut arrival: FxHashMap<StateId, Step> = FxHashMap::default();
        let mut next = 0;
        while !goal(seen[next]) {
            let state = seen[next];
            budget.spend(1 + self.automaton.edges(state).len())?;
            for edge in self.automaton.edges(state) {
                let allowed = !stay
                    || self.components.of[edge.target.index()] == self.components.of[state.index()];
                if allowed && seen.insert(edge.target) {
                    arrival.insert(edge.target, (state, edge));
                }
            }
            next += 1;
        }
        let mut steps: Vec<Step> =
            std::iter::successors(arrival.get(&seen[next]), |(from, _)| arrival.get(from))
                .copied()
                .collect();
        steps.reverse();
        Ok((seen[next], steps))
    }

    /// A cycle through `first` that wanders for up to `reach` steps, with a letter for each edge.
    fn cycle(
        &mut self,
        first: Step<'a>,
        reach: usize,
        budget: &Budget,
    ) -> Result<Vec<(StateId, Letter, StateId)>, Limit> {
        let (mut steps, mut at) = (vec![first], first.1.target);
        for _ in 0..self.rng.random_range(0..=reach) {
            let edges: Vec<&Edge> = self.within_component(at).collect();
            let edge = edges[self.rng.random_range(0..edges.len())];
            steps.push((std::mem::replace(&mut at, edge.target), edge));
        }
        steps.extend(self.path([at].into_iter(), |state| state == first.0, true, budget)?.1);
        steps
            .into_iter()
            .map(|(from, edge)| Ok((from, self.letter(&edge.guard, budget)?, edge.target)))
            .collect()
    }

    /// A lasso in which up to `count` nodes have a twin with another letter, so that a guess can
    /// fail.
    fn detours(
        &mut self,
        first: Step<'a>,
        reach: usize,
        count: usize,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let word: Vec<Letter> =
            self.cycle(first, reach, budget)?.into_iter().map(|(_, letter, _)| letter).collect();
        let (length, mut chain) = (word.len(), Chain::lasso(word, 0));
        for twin in length..length + count {
            let node = if self.rng.random() { 0 } else { self.rng.random_range(0..length) };
            let letter = self.letter(&Guard::TRUE, budget)?;
            chain.0.push(Node { letter, successors: chain.0[node].successors.clone() });
            chain
                .0
                .iter_mut()
                .filter(|before| before.successors.contains(&node))
                .for_each(|before| before.successors.push(twin));
        }
        Ok(chain)
    }

    /// A few cycles through one edge, joined wherever they meet in the automaton.
    fn piece(&mut self, first: Step<'a>, reach: usize, budget: &Budget) -> Result<Chain, Limit> {
        let mut steps = IndexSet::new();
        for _ in 0..self.rng.random_range(2..=3) {
            steps.extend(self.cycle(first, reach, budget)?);
        }
        let mut leaving: FxHashMap<StateId, Vec<usize>> = FxHashMap::default();
        steps
            .iter()
            .enumerate()
            .for_each(|(node, (from, ..))| leaving.entry(*from).or_default().push(node));
        Ok(Chain(
            steps
                .into_iter()
                .map(|(_, letter, to)| Node { letter, successors: leaving[&to].clone() })
                .collect(),
        ))
    }

    /// A strongly connected chain of any shape, on letters that the component of `first` reads.
    fn random_chain(
        &mut self,
        first: Step<'a>,
        reach: usize,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let nodes = self.rng.random_range(2..=MAX_RANDOM_NODES.min(2 + reach / 2));
        let pool = self.cycle(first, 2 * nodes, budget)?;
        let branching = *[0.2, 0.5, 1.0].choose(&mut self.rng).unwrap_or(&1.0);
        let node = |node: usize| {
            let letter = pool[self.rng.random_range(0..pool.len())].1.clone();
            Node {
                letter,
                successors: (0..nodes)
                    .filter(|&next| next == (node + 1) % nodes || self.rng.random_bool(branching))
                    .collect(),
            }
        };
        Ok(Chain((0..nodes).map(node).collect()))
    }

    /// A random letter of a guard that is not false.
    fn letter(&mut self, guard: &Guard, budget: &Budget) -> Result<Letter, Limit> {
        let mut rest = guard.clone();
        let mut holding = Vec::new();
        for proposition in (0..self.automaton.propositions().len()).map(PropId::new) {
            budget.spend(1 + rest.size() / 4)?;
            let (low, high) = rest.cofactors(proposition);
            let holds = low.is_false() || (!high.is_false() && self.rng.random_bool(self.density));
            rest = if holds { high } else { low };
            holding.extend(holds.then_some(proposition));
        }
        Ok(holding.into_iter().collect())
    }
}
