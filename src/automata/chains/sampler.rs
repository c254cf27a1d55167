//! Random testing: small Markov chains that are likely to tell the states of an automaton apart.

use indexmap::IndexSet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use super::chain::{Chain, Lasso, Node};
use super::paths::{ShortestPaths, SourcedEdge};
use super::trimmed::Trimmed;
use crate::{Budget, Edge, Guard, Letter, Limit, PropId, StateId};

const MAX_RANDOM_NODES: usize = 6;
/// The cycles through one state that are paired with each other. The pairs are few, as each is
/// tried.
const MAX_PETALS: usize = 6;

/// An edge on one letter.
#[derive(PartialEq, Eq, Hash)]
struct LetteredEdge {
    source: StateId,
    letter: Letter,
    target: StateId,
}

/// Draws lassos, lassos with detours and random chains, small ones first.
pub(crate) struct Sampler<'a> {
    paths: ShortestPaths<'a>,
    /// The components whose flowers have been made.
    flowered: usize,
    /// Those not yet drawn, the smallest last.
    flowers: Vec<Chain>,
    /// The accepting edges on cycles, by component.
    recurring: Vec<Vec<SourcedEdge<'a>>>,
    rng: Xoshiro256PlusPlus,
    drawn: usize,
    /// How often a proposition holds where a guard leaves it free; it changes from chain to chain.
    density: f64,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(automaton: &'a Trimmed, seed: u64) -> Self {
        let paths = ShortestPaths::new(automaton);
        let mut recurring = vec![Vec::new(); paths.components.count];
        for state in automaton.states() {
            let edges = paths.within_component(state).filter(|edge| edge.accepting);
            let own = paths.components.of[state.index()] as usize;
            recurring[own].extend(edges.map(|edge| (state, edge)));
        }
        recurring.retain(|edges| !edges.is_empty());
        Self {
            paths,
            flowered: 0,
            flowers: Vec::new(),
            recurring,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            drawn: 0,
            density: 0.0,
        }
    }

    pub(crate) fn draw(&mut self, budget: &Budget) -> Result<Chain, Limit> {
        self.drawn += 1;
        self.density = [0.5, 0.0, 0.5, 1.0, 0.5][self.drawn % 5];
        let reach = (self.drawn / self.recurring.len()).max(1).ilog2() as usize;
        let edges = &self.recurring[self.drawn / 3 % self.recurring.len()];
        let accepting = edges[self.rng.random_range(0..edges.len())];
        let chain = match self.drawn % 3 {
            0 => self.random_chain(accepting, reach, budget)?,
            1 => self.detours(accepting, reach, 0, budget)?,
            _ => self.detours(accepting, reach, 1 + reach / 4, budget)?,
        };
        chain.merged(budget)
    }

    /// A word that the automaton accepts: a random walk, and then a random accepting cycle.
    pub(crate) fn word(&mut self, budget: &Budget) -> Result<Lasso, Limit> {
        self.drawn += 1;
        self.density = 0.5;
        let (automaton, reach) = (self.paths.automaton, self.drawn.ilog2() as usize);
        let (mut steps, mut at) = (Vec::new(), automaton.start());
        for _ in 0..self.rng.random_range(0..=reach) {
            let edge = &automaton.edges(at)[self.rng.random_range(0..automaton.edges(at).len())];
            steps.push((std::mem::replace(&mut at, edge.target), edge));
        }
        let (approach, accepting) = self.paths.to_accepting_cycle(&[at], budget)?;
        let letters = |all: Vec<LetteredEdge>| all.into_iter().map(|step| step.letter).collect();
        Ok(Lasso {
            prefix: letters(self.on_letters(steps.into_iter().chain(approach), budget)?),
            cycle: letters(self.cycle(accepting, reach, budget)?),
        })
    }

    /// The next *flower*, while there is one: two shortest cycles that meet in the state with the
    /// most choices, on the letters with the fewest or the most propositions. These are the chains
    /// on which a long guess fails, and a random draw hardly ever keeps a pattern up for so long.
    pub(crate) fn flower(&mut self, budget: &Budget) -> Result<Option<Chain>, Limit> {
        while self.flowers.is_empty() && self.flowered < self.recurring.len() {
            let petals = self.petals(self.recurring[self.flowered][0].0, budget)?;
            let mut flowers = Vec::new();
            for (place, long) in petals.iter().enumerate().rev() {
                for (short, density) in
                    petals[..place].iter().rev().flat_map(|it| [(it, 0.0), (it, 1.0)])
                {
                    self.density = density;
                    let transitions = self.on_letters(long.iter().chain(short).copied(), budget)?;
                    flowers.push(joined(transitions).merged(budget)?);
                }
            }
            (self.flowers, self.flowered) = (flowers, self.flowered + 1);
        }
        Ok(self.flowers.pop())
    }

    /// The shortest cycles through the hub of the component of `member` that each take one choice.
    fn petals(&self, member: StateId, budget: &Budget) -> Result<Vec<Vec<SourcedEdge<'a>>>, Limit> {
        let (paths, component) = (&self.paths, &self.paths.components.of);
        budget.spend(component.len())?;
        let choices = |state: &StateId| paths.within_component(*state).count();
        let states = paths.automaton.states();
        let states = states.filter(|state| component[state.index()] == component[member.index()]);
        let hub = states.clone().max_by_key(choices).unwrap_or(member);
        let mut petals = Vec::new();
        for state in std::iter::once(hub).chain(states.filter(|state| choices(state) > 1)) {
            for edge in paths.within_component(state) {
                let mut petal = paths.between(hub, state, budget)?;
                petal.push((state, edge));
                petal.extend(paths.between(edge.target, hub, budget)?);
                if !petals.contains(&petal) {
                    petals.push(petal);
                }
            }
            if petals.len() >= MAX_PETALS {
                break;
            }
        }
        petals.sort_by_key(Vec::len);
        petals.truncate(MAX_PETALS);
        Ok(petals)
    }

    fn on_letters(
        &mut self,
        steps: impl IntoIterator<Item = SourcedEdge<'a>>,
        budget: &Budget,
    ) -> Result<Vec<LetteredEdge>, Limit> {
        let transition = |(source, edge): SourcedEdge| {
            Ok(LetteredEdge {
                source,
                letter: self.letter(&edge.guard, budget)?,
                target: edge.target,
            })
        };
        steps.into_iter().map(transition).collect()
    }

    /// A cycle through `first` that wanders for up to `reach` steps, with a letter for each edge.
    fn cycle(
        &mut self,
        first: SourcedEdge<'a>,
        reach: usize,
        budget: &Budget,
    ) -> Result<Vec<LetteredEdge>, Limit> {
        let (mut steps, mut at) = (vec![first], first.1.target);
        for _ in 0..self.rng.random_range(0..=reach) {
            let edges: Vec<&Edge> = self.paths.within_component(at).collect();
            let edge = edges[self.rng.random_range(0..edges.len())];
            steps.push((std::mem::replace(&mut at, edge.target), edge));
        }
        steps.extend(self.paths.between(at, first.0, budget)?);
        self.on_letters(steps, budget)
    }

    /// A lasso in which up to `count` nodes have a twin with another letter, so a guess can fail.
    fn detours(
        &mut self,
        first: SourcedEdge<'a>,
        reach: usize,
        count: usize,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let cycle = self.cycle(first, reach, budget)?.into_iter().map(|step| step.letter).collect();
        let mut chain = Chain::lasso(Lasso { prefix: Vec::new(), cycle });
        let length = chain.len();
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

    /// A strongly connected chain of any shape, on letters that the component of `first` reads.
    fn random_chain(
        &mut self,
        first: SourcedEdge<'a>,
        reach: usize,
        budget: &Budget,
    ) -> Result<Chain, Limit> {
        let nodes = self.rng.random_range(2..=MAX_RANDOM_NODES.min(2 + reach / 2));
        let pool = self.cycle(first, 2 * nodes, budget)?;
        let branching = *[0.2, 0.5, 1.0].choose(&mut self.rng).unwrap_or(&1.0);
        let node = |node: usize| {
            let letter = pool[self.rng.random_range(0..pool.len())].letter.clone();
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
        for proposition in (0..self.paths.automaton.propositions().len()).map(PropId::new) {
            budget.spend(1 + rest.size() / 4)?;
            let (low, high) = rest.cofactors(proposition);
            let holds = low.is_false() || (!high.is_false() && self.rng.random_bool(self.density));
            rest = if holds { high } else { low };
            holding.extend(holds.then_some(proposition));
        }
        Ok(holding.into_iter().collect())
    }
}

/// The chain with a node for each of `transitions`, which form cycles.
fn joined(transitions: Vec<LetteredEdge>) -> Chain {
    let transitions: IndexSet<LetteredEdge> = transitions.into_iter().collect();
    let mut leaving: FxHashMap<StateId, Vec<usize>> = FxHashMap::default();
    for (node, transition) in transitions.iter().enumerate() {
        leaving.entry(transition.source).or_default().push(node);
    }
    let node = |step: LetteredEdge| Node {
        letter: step.letter,
        successors: leaving[&step.target].clone(),
    };
    Chain(transitions.into_iter().map(node).collect())
}
