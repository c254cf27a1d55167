//! Büchi automata with acceptance on edges.

mod letters;

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{self, Components};
use crate::{Budget, Guard, Letter, Limit, MAX_PROPOSITIONS, PropId};

/// The most states that naming one state may add. A number further out is a mistake, and making
/// room for it would exhaust the memory.
const MOST_STATES_ADDED: usize = 1 << 26;

/// A state, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    /// The state with this number. Numbers past 32 bits all give the last id.
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(u32::try_from(index).unwrap_or(u32::MAX))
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
///
/// Building one never fails. A mistake in it is reported by [`Automaton::validate`], which every
/// job calls first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Automaton {
    name: Option<String>,
    propositions: Vec<String>,
    initial: Vec<StateId>,
    edges: Vec<Vec<Edge>>,
    /// The first state that was named, but lay too far out to be added.
    refused: Option<StateId>,
}

impl Automaton {
    /// An automaton with no states over these distinct propositions.
    pub fn new(propositions: Vec<String>) -> Self {
        Self { propositions, ..Self::default() }
    }

    /// An automaton with no states, and the name and propositions of this one.
    #[doc(hidden)]
    pub fn blank_copy(&self) -> Self {
        let blank = Self::new(self.propositions.clone());
        Self { name: self.name.clone(), refused: self.refused, ..blank }
    }

    /// Checks that it is well-formed, in one pass over its edges.
    ///
    /// # Errors
    /// [`Limit::Invalid`] if it has more than [`MAX_PROPOSITIONS`] propositions, or two of one
    /// name, if a guard reads a proposition that it lacks, or if a state could not be added.
    pub fn validate(&self) -> Result<(), Limit> {
        self.fault()
            .map_or(Ok(()), |fault| Err(Limit::Invalid(format!("ill-formed automaton: {fault}"))))
    }

    fn fault(&self) -> Option<String> {
        let declared = self.propositions.len();
        if declared > MAX_PROPOSITIONS {
            return Some(format!("it has {declared} propositions, of at most {MAX_PROPOSITIONS}"));
        }
        let mut names = FxHashSet::default();
        if let Some(name) = self.propositions.iter().find(|&name| !names.insert(name)) {
            return Some(format!("two propositions are named {name:?}"));
        }
        if let Some(state) = self.refused {
            return Some(format!("the state number {state} is too large"));
        }
        self.states().find_map(|state| {
            let mut guards = self.edges(state).iter().map(|edge| &edge.guard);
            let read = guards.find_map(|guard| guard.proposition_from(declared))?.index();
            Some(format!(
                "an edge of state {state} reads proposition {read}, but it declares only {declared}"
            ))
        })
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

    /// The edges that leave `state`: none, if there is no such state.
    #[inline]
    pub fn edges(&self, state: StateId) -> &[Edge] {
        self.edges.get(state.index()).map_or(&[], Vec::as_slice)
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

    /// Adds states until `state` exists. If that takes more than 2^26 new ones, it adds none, and
    /// the automaton is ill-formed from then on.
    pub fn ensure_state(&mut self, state: StateId) {
        self.make_room(state);
    }

    /// [`Automaton::ensure_state`], and whether the state exists now.
    #[inline]
    fn make_room(&mut self, state: StateId) -> bool {
        match state.index().checked_sub(self.edges.len()) {
            None => {}
            Some(..MOST_STATES_ADDED) => self.edges.resize(state.index() + 1, Vec::new()),
            Some(_) => self.refused = self.refused.or(Some(state)),
        }
        state.index() < self.edges.len()
    }

    /// Makes `state` initial, adding it if need be.
    pub fn add_initial(&mut self, state: StateId) {
        if self.make_room(state)
            && let Err(place) = self.initial.binary_search(&state)
        {
            self.initial.insert(place, state);
        }
    }

    /// Adds an edge unless its guard is false, and its two states if need be.
    pub fn add_edge(&mut self, source: StateId, guard: Guard, target: StateId, accepting: bool) {
        if self.make_room(source.max(target)) && !guard.is_false() {
            self.edges[source.index()].push(Edge { guard, target, accepting });
        }
    }

    /// Replaces the edges of `source` by those whose guard is not false, adding states if need be.
    pub fn set_edges(&mut self, source: StateId, mut edges: Vec<Edge>) {
        if self.make_room(edges.iter().map(|edge| edge.target).fold(source, StateId::max)) {
            edges.retain(|edge| !edge.guard.is_false());
            self.edges[source.index()] = edges;
        }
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
    ///
    /// # Errors
    /// If it is ill-formed, `first` repeats a name, the list grows past [`MAX_PROPOSITIONS`], or
    /// the budget ends.
    pub fn over_propositions(&self, first: &[String], budget: &Budget) -> Result<Self, Limit> {
        self.validate()?;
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
        Self::new(first.to_vec()).validate()?;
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
