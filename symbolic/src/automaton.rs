//! Büchi automata with acceptance on edges.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::graph::{self, Components};
use crate::{Budget, Guard, Letter, Limit, MAX_PROPOSITIONS, PropId};

/// A state, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    /// The state with this number.
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(u32::try_from(index).expect("state numbers fit in 32 bits"))
    }

    /// Its number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for StateId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The transitions to one state on a set of letters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// The letters it reads.
    pub guard: Guard,
    /// Where it leads.
    pub target: StateId,
    /// Whether it is accepting.
    pub accepting: bool,
}

/// A nondeterministic Büchi automaton: a run accepts if it takes accepting edges infinitely often.
///
/// Several initial states act as one fresh state with all their edges.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Automaton {
    name: Option<String>,
    propositions: Vec<String>,
    initial: Vec<StateId>,
    edges: Vec<Vec<Edge>>,
}

impl Automaton {
    /// An automaton with no states over these distinct propositions.
    pub fn new(propositions: Vec<String>) -> Self {
        Self { propositions, ..Self::default() }
    }

    /// An automaton with no states, and the name and propositions of this one.
    #[doc(hidden)]
    pub fn blank_copy(&self) -> Self {
        Self { name: self.name.clone(), ..Self::new(self.propositions.clone()) }
    }

    /// Its name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Gives it a name.
    pub fn set_name(&mut self, name: impl Into<String>) {
        self.name = Some(name.into());
    }

    /// The names of its propositions, indexed by [`PropId`].
    pub fn propositions(&self) -> &[String] {
        &self.propositions
    }

    /// Its initial states, in order.
    pub fn initial(&self) -> &[StateId] {
        &self.initial
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.edges.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }

    /// Its states, in order.
    pub fn states(
        &self,
    ) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + Clone + use<> {
        (0..self.edges.len()).map(StateId::new)
    }

    /// The edges that leave `state`.
    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[state.index()]
    }

    /// The edges that leave `state` on `letter`.
    pub fn edges_on<'a>(
        &'a self,
        state: StateId,
        letter: &'a Letter,
    ) -> impl Iterator<Item = &'a Edge> {
        self.edges(state).iter().filter(move |edge| edge.guard.contains(letter))
    }

    /// Adds a state with no edges.
    pub fn add_state(&mut self) -> StateId {
        self.edges.push(Vec::new());
        StateId::new(self.edges.len() - 1)
    }

    /// Adds states until `state` exists.
    pub fn ensure_state(&mut self, state: StateId) {
        if self.edges.len() <= state.index() {
            self.edges.resize(state.index() + 1, Vec::new());
        }
    }

    /// Makes `state` initial, adding it if need be.
    pub fn add_initial(&mut self, state: StateId) {
        self.ensure_state(state);
        if let Err(place) = self.initial.binary_search(&state) {
            self.initial.insert(place, state);
        }
    }

    /// Adds an edge unless its guard is false, and its two states if need be.
    pub fn add_edge(&mut self, source: StateId, guard: Guard, target: StateId, accepting: bool) {
        self.ensure_state(source.max(target));
        if !guard.is_false() {
            self.edges[source.index()].push(Edge { guard, target, accepting });
        }
    }

    /// Replaces the edges of `source`, adding states if need be. No guard may be false.
    pub fn set_edges(&mut self, source: StateId, edges: Vec<Edge>) {
        self.ensure_state(edges.iter().map(|edge| edge.target).fold(source, StateId::max));
        self.edges[source.index()] = edges;
    }

    /// Joins parallel edges, and drops the letters of a plain edge that an accepting one beside it
    /// reads too. Keeps the language and GFM-ness.
    pub fn merge_edges(&mut self, budget: &Budget) -> Result<(), Limit> {
        self.edges.iter_mut().try_for_each(|edges| Edge::merge(edges, budget))
    }

    /// Whether it has at most one initial state, and at most one successor on each letter.
    pub fn is_deterministic(&self, budget: &Budget) -> Result<bool, Limit> {
        if self.initial.len() > 1 {
            return Ok(false);
        }
        for edges in &self.edges {
            let mut edges = edges.clone();
            Edge::merge(&mut edges, budget)?;
            let mut read = Guard::FALSE;
            for edge in &edges {
                if !read.and_within(&edge.guard, budget)?.is_false() {
                    return Ok(false);
                }
                read = read.or_within(&edge.guard, budget)?;
            }
        }
        Ok(true)
    }

    /// The most edges that one letter enables in one state.
    pub fn branching(&self, budget: &Budget) -> Result<usize, Limit> {
        let mut most = 0;
        for edges in &self.edges {
            if edges.len() <= most {
                continue;
            }
            let guards = edges.iter().map(|edge| edge.guard.clone());
            let (mut common, mut left_out) = (Guard::TRUE, 0);
            for guard in guards.clone() {
                match common.and_within(&guard, budget)? {
                    none if none.is_false() => left_out += 1,
                    shared => common = shared,
                }
            }
            // Count whichever a letter can have fewer of: enabled edges, or disabled ones.
            most = most.max(if 2 * left_out < edges.len() {
                let disabled = overlaps(guards.map(|guard| guard.not()), left_out, budget)?;
                edges.len() - disabled.iter().filter(|letters| letters.is_true()).count()
            } else {
                overlaps(guards, usize::MAX, budget)?.len()
            });
        }
        Ok(most)
    }

    /// Whether [`Automaton::branching`] is above `most`, which is cheaper to tell.
    pub fn branches_more_than(&self, most: usize, budget: &Budget) -> Result<bool, Limit> {
        for edges in self.edges.iter().filter(|edges| edges.len() > most) {
            if overlaps(edges.iter().map(|edge| edge.guard.clone()), most + 1, budget)?.len() > most
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The letters on which `state` has no edge.
    pub fn missing_letters(&self, state: StateId, budget: &Budget) -> Result<Guard, Limit> {
        self.edges(state)
            .iter()
            .try_fold(Guard::TRUE, |missing, edge| missing.minus_within(&edge.guard, budget))
    }

    /// Adds a rejecting sink, if some letter has no edge. Keeps the language and GFM-ness.
    pub fn complete(&mut self, budget: &Budget) -> Result<(), Limit> {
        let sink = StateId::new(self.state_count());
        for state in self.states() {
            let missing = self.missing_letters(state, budget)?;
            if !missing.is_false() {
                self.add_edge(state, missing, sink, false);
            }
        }
        if self.initial.is_empty() {
            self.add_initial(sink);
        }
        if self.state_count() > sink.index() {
            self.add_edge(sink, Guard::TRUE, sink, false);
        }
        Ok(())
    }

    /// Its strongly connected components.
    #[doc(hidden)]
    pub fn components(&self) -> Components {
        graph::components(self.state_count(), |state| {
            self.edges[state].iter().map(|edge| edge.target.index())
        })
    }

    /// For each state, whether it accepts some word.
    pub fn live_states(&self) -> Vec<bool> {
        let edges = |state: usize| {
            self.edges[state].iter().map(|edge| (edge.target.index(), edge.accepting))
        };
        graph::reaches_marked_cycle(self.state_count(), edges)
    }

    /// The reachable states that accept some word, in breadth-first order. Keeps the language and
    /// GFM-ness; the empty language gives no states.
    pub fn trimmed(&self) -> Self {
        let live = self.live_states();
        let is_live = |state: &usize| live[*state];
        let roots = self.initial.iter().map(|state| state.index()).filter(is_live);
        let kept = graph::reachable(self.state_count(), roots, |state| {
            self.edges[state].iter().map(|edge| edge.target.index()).filter(is_live)
        });
        let mut renumbered = vec![None; self.state_count()];
        for (new, &old) in kept.iter().enumerate() {
            renumbered[old] = Some(StateId::new(new));
        }
        let moved =
            |edge: &Edge| Some(Edge { target: renumbered[edge.target.index()]?, ..edge.clone() });
        Self {
            initial: self.initial.iter().filter_map(|state| renumbered[state.index()]).collect(),
            edges: kept
                .iter()
                .map(|&old| self.edges[old].iter().filter_map(moved).collect())
                .collect(),
            ..self.blank_copy()
        }
    }

    /// The automaton with exactly one initial state: a fresh one with the edges of all, unless it
    /// has one already. Keeps the language and GFM-ness.
    pub fn with_one_initial_state(mut self) -> Self {
        if self.initial.len() != 1 {
            let edges = self.initial.iter().flat_map(|&state| self.edges(state)).cloned().collect();
            self.initial = vec![StateId::new(self.state_count())];
            self.edges.push(edges);
        }
        self
    }

    /// The same automaton over a list of propositions that starts with the distinct names `first`,
    /// and goes on with its own other ones.
    pub fn over_propositions(&self, first: &[String], budget: &Budget) -> Result<Self, Limit> {
        let mut propositions = first.to_vec();
        let mut place = |name: &String| {
            first.iter().position(|other| other == name).unwrap_or_else(|| {
                propositions.push(name.clone());
                propositions.len() - 1
            })
        };
        let places: Vec<usize> = self.propositions.iter().map(&mut place).collect();
        if propositions.len() > MAX_PROPOSITIONS {
            return Err(Limit::Size(format!("more than {MAX_PROPOSITIONS} propositions")));
        }
        let mut result = Self { propositions, ..self.clone() };
        let mut renamed: FxHashMap<Guard, Guard> = FxHashMap::default();
        for edge in result.edges.iter_mut().flatten() {
            if !renamed.contains_key(&edge.guard) {
                let guard = edge.guard.rename(|old| PropId::new(places[old.index()]), budget)?;
                renamed.insert(edge.guard.clone(), guard);
            }
            edge.guard = renamed[&edge.guard].clone();
        }
        Ok(result)
    }

    /// Whether it accepts `prefix` followed by `cycle` for ever. An empty cycle is no word.
    pub fn accepts(&self, prefix: &[Letter], cycle: &[Letter]) -> bool {
        if cycle.is_empty() {
            return false;
        }
        let word: Vec<&Letter> = prefix.iter().chain(cycle).collect();
        let states = self.state_count();
        let live = graph::reaches_marked_cycle(word.len() * states, |node| {
            let (place, state) = (node / states, StateId::new(node % states));
            let next = if place + 1 < word.len() { place + 1 } else { prefix.len() };
            self.edges_on(state, word[place])
                .map(move |edge| (next * states + edge.target.index(), edge.accepting))
        });
        self.initial.iter().any(|state| live[state.index()])
    }
}

/// For each `k` below `levels`, the letters in more than `k` of `guards`, as far as there are any.
fn overlaps(
    guards: impl Iterator<Item = Guard>,
    levels: usize,
    budget: &Budget,
) -> Result<Vec<Guard>, Limit> {
    let mut more_than: Vec<Guard> = Vec::new();
    for mut carry in guards {
        budget.spend(1 + more_than.len() / 8)?;
        for letters in &mut more_than {
            (*letters, carry) =
                (letters.or_within(&carry, budget)?, letters.and_within(&carry, budget)?);
        }
        more_than.extend((!carry.is_false() && more_than.len() < levels).then_some(carry));
    }
    Ok(more_than)
}

impl Edge {
    /// [`Automaton::merge_edges`] for the edges of one state, which end up sorted by target.
    #[doc(hidden)]
    pub fn merge(edges: &mut Vec<Edge>, budget: &Budget) -> Result<(), Limit> {
        budget.spend(edges.len())?;
        edges.sort_unstable_by_key(|edge| (edge.target, !edge.accepting));
        let mut merged: Vec<Edge> = Vec::with_capacity(edges.len());
        for parallel in edges.chunk_by(|a, b| a.target == b.target) {
            let mut read = Guard::FALSE;
            for alike in parallel.chunk_by(|a, b| a.accepting == b.accepting) {
                let all = alike
                    .iter()
                    .try_fold(Guard::FALSE, |all, edge| all.or_within(&edge.guard, budget))?;
                read = all.minus_within(&read, budget)?;
                if !read.is_false() {
                    merged.push(Edge { guard: read.clone(), ..alike[0] });
                }
            }
        }
        merged.shrink_to_fit();
        *edges = merged;
        Ok(())
    }
}
