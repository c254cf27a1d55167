//! Automata with any acceptance condition, and their conversion to Büchi acceptance.
//!
//! The conversion keeps the language, and GFM-ness both ways: a counter adds no choice, and the
//! jump for `Fin` can wait until the product with an MDP has settled in an end component.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use slimaut_symbolic::graph;

use super::MAX_STATES;
use super::acceptance::Condition;
use crate::{Automaton, Budget, Error, Guard, Limit, StateId};

/// A set of atoms of the condition, by its number in [`Marked`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Colour(u32);

#[derive(Clone, Debug)]
pub(super) struct MarkedEdge {
    pub(super) source: StateId,
    pub(super) guard: Guard,
    pub(super) target: StateId,
    pub(super) colour: Colour,
}

pub(super) struct Marked {
    pub(super) propositions: Vec<String>,
    pub(super) edges: Vec<MarkedEdge>,
    initial: Vec<StateId>,
    states: usize,
    colours: IndexSet<Vec<usize>>,
}

/// A strongly connected set of edges, in which a run accepts if it satisfies a condition without
/// `Fin`.
struct Zone {
    edges: Vec<usize>,
    condition: Condition,
}

impl Marked {
    pub(super) fn new(propositions: Vec<String>, initial: Vec<StateId>) -> Self {
        let states = initial.iter().map(|state| state.index() + 1).max().unwrap_or(0);
        Self { propositions, edges: Vec::new(), initial, states, colours: IndexSet::new() }
    }

    pub(super) fn mention(&mut self, state: StateId) {
        self.states = self.states.max(state.index() + 1);
    }

    pub(super) fn add_edge(&mut self, edge: MarkedEdge) {
        self.mention(edge.source.max(edge.target));
        if !edge.guard.is_false() {
            self.edges.push(edge);
        }
    }

    pub(super) fn colour(&mut self, mut atoms: Vec<usize>) -> Colour {
        atoms.sort_unstable();
        atoms.dedup();
        Colour(self.colours.insert_full(atoms).0 as u32)
    }

    pub(super) fn atoms(&self, colour: Colour) -> &[usize] {
        &self.colours[colour.0 as usize]
    }

    /// Completes a deterministic automaton, and gives the condition under which it accepts the
    /// other words.
    pub(super) fn complement(
        &mut self,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Condition, Error> {
        budget.reserve(self.states * size_of::<Guard>())?;
        let mut unread = vec![Guard::TRUE; self.states + 1];
        self.initial.dedup();
        let mut is_deterministic = self.initial.len() <= 1;
        for MarkedEdge { source, guard, .. } in &self.edges {
            budget.spend(1)?;
            is_deterministic &= guard.is_inside(&unread[source.index()], budget)?;
            unread[source.index()] = unread[source.index()].minus_within(guard, budget)?;
        }
        if !is_deterministic {
            return Err(Error::Invalid(
                "only a deterministic automaton can be complemented".to_owned(),
            ));
        }
        // The edges into the sink meet an atom of their own.
        let (sink, colour) = (StateId::new(self.states), self.colour(vec![usize::MAX]));
        for (source, guard) in unread.into_iter().enumerate() {
            self.add_edge(MarkedEdge { source: StateId::new(source), guard, target: sink, colour });
        }
        self.initial.resize(1, sink);
        Ok(Condition::join(false, [condition.negated(), Condition::Inf(usize::MAX)]))
    }

    pub(super) fn into_buchi(
        self,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        budget.reserve(self.states * size_of::<Vec<()>>())?;
        let mut automaton = Automaton::new(self.propositions.clone());
        self.initial.iter().for_each(|&state| automaton.add_initial(state));
        self.states
            .checked_sub(1)
            .into_iter()
            .for_each(|last| automaton.ensure_state(StateId::new(last)));
        if self.is_buchi_in_effect(condition, budget)? {
            let accepting: Vec<bool> =
                self.colours.iter().map(|atoms| condition.holds(atoms)).collect();
            for edge in self.edges {
                budget.spend(1)?;
                automaton.add_edge(
                    edge.source,
                    edge.guard,
                    edge.target,
                    accepting[edge.colour.0 as usize],
                );
            }
        } else {
            self.convert(condition, &mut automaton, budget)?;
        }
        Ok(automaton)
    }

    /// Whether a set of this automaton's colours is accepting exactly if one of its members is.
    fn is_buchi_in_effect(&self, condition: &Condition, budget: &Budget) -> Result<bool, Limit> {
        let (only, used) = (StateId::new(0), self.edges.iter().map(|edge| edge.colour));
        let mut flower =
            Self { colours: self.colours.clone(), ..Self::new(Vec::new(), vec![only]) };
        for colour in used.collect::<IndexSet<_, FxBuildHasher>>() {
            flower.add_edge(MarkedEdge { source: only, guard: Guard::TRUE, target: only, colour });
        }
        let accepts = |edge: &usize| condition.holds(self.atoms(flower.edges[*edge].colour));
        let all: Vec<usize> = (0..flower.edges.len()).collect();
        // The negation can be exponentially harder than the condition, so this is only tried.
        let verdict = budget.attempt(2_000_000, |budget| {
            let plain = all.iter().copied().filter(|edge| !accepts(edge)).collect();
            Ok(flower.zones(plain, condition, budget)?.is_empty()
                && !flower
                    .zones(all.clone(), &condition.negated(), budget)?
                    .iter()
                    .any(|zone| zone.edges.iter().any(accepts)))
        })?;
        Ok(verdict.unwrap_or(false))
    }

    /// The strongly connected sets among `edges`.
    fn cycles(&self, edges: &[usize]) -> Vec<Vec<usize>> {
        let mut leaving: indexmap::IndexMap<StateId, Vec<StateId>, FxBuildHasher> =
            indexmap::IndexMap::default();
        for &edge in edges {
            leaving.entry(self.edges[edge].source).or_default().push(self.edges[edge].target);
        }
        let found = graph::components(leaving.len(), |node| {
            leaving[node].iter().filter_map(|target| leaving.get_index_of(target))
        });
        let component =
            |state: StateId| leaving.get_index_of(&state).map(|node| found.of[node] as usize);
        let mut cycles = vec![Vec::new(); found.count];
        for &edge in edges {
            if let Some(own) = component(self.edges[edge].source)
                .filter(|&own| Some(own) == component(self.edges[edge].target))
            {
                cycles[own].push(edge);
            }
        }
        cycles.retain(|cycle| !cycle.is_empty());
        cycles
    }

    /// Zones such that a run within `edges` accepts exactly if it ends up accepted in one of them.
    fn zones(
        &self,
        edges: Vec<usize>,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Vec<Zone>, Limit> {
        let mut zones = Vec::new();
        let mut open = vec![(edges, condition.clone())];
        while let Some((edges, condition)) = open.pop() {
            for cycle in self.cycles(&edges) {
                budget.spend(4 * cycle.len() + condition.size())?;
                let atoms_of = |edge: &usize| self.atoms(self.edges[*edge].colour);
                let met: IndexSet<usize, FxBuildHasher> =
                    cycle.iter().flat_map(atoms_of).copied().collect();
                let condition = condition.given(&|leaf| match leaf {
                    Condition::Inf(atom) if !met.contains(atom) => Some(false),
                    Condition::Fin(atom) if !met.contains(atom) => Some(true),
                    _ => None,
                });
                match (condition.some_fin(), condition) {
                    (_, Condition::Constant(false)) => {}
                    (None, condition) => zones.push(Zone { edges: cycle, condition }),
                    (_, Condition::Join { all: false, parts }) => {
                        open.extend(parts.into_iter().map(|part| (cycle.clone(), part)))
                    }
                    (Some(atom), condition) => {
                        let avoiding = cycle
                            .iter()
                            .copied()
                            .filter(|edge| !atoms_of(edge).contains(&atom))
                            .collect();
                        let recurring = condition
                            .given(&|leaf| (*leaf == Condition::Fin(atom)).then_some(false));
                        open.extend([(avoiding, condition), (cycle, recurring)]);
                    }
                }
            }
        }
        Ok(zones)
    }

    /// A zone that is a whole component gets its counter in place, so that a deterministic
    /// automaton without `Fin` stays deterministic. Any other gets a copy, which a run may enter at
    /// any time.
    fn convert(
        &self,
        condition: &Condition,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Result<(), Limit> {
        // The clauses of each layer, and for each edge its layer in place and its copies.
        let mut layers: Vec<Vec<Vec<usize>>> = Vec::new();
        let mut in_place = vec![None; self.edges.len()];
        let mut copies = vec![Vec::new(); self.edges.len()];
        for cycle in self.cycles(&(0..self.edges.len()).collect::<Vec<_>>()) {
            let zones = self.zones(cycle.clone(), condition, budget)?;
            let (whole, partial): (Vec<_>, Vec<_>) =
                zones.into_iter().partition(|zone| zone.edges.len() == cycle.len());
            cycle.iter().for_each(|&edge| in_place[edge] = Some(layers.len()));
            layers.push(
                Condition::join(false, whole.into_iter().map(|zone| zone.condition))
                    .clauses(budget)?,
            );
            for zone in partial {
                zone.edges.iter().for_each(|&edge| copies[edge].push(layers.len()));
                layers.push(zone.condition.clauses(budget)?);
            }
        }
        let mut leaving: FxHashMap<StateId, Vec<usize>> = FxHashMap::default();
        self.edges
            .iter()
            .enumerate()
            .for_each(|(number, edge)| leaving.entry(edge.source).or_default().push(number));
        // A state, the copy it lies in, and its counter. The given states keep their numbers.
        budget.reserve(self.states * 64)?;
        let mut states: IndexSet<_, FxBuildHasher> =
            automaton.states().map(|state| (state, None, 0)).collect();
        let mut next = 0;
        while let Some(&(state, copy, counter)) = states.get_index(next) {
            for &number in leaving.get(&state).into_iter().flatten() {
                let edge = &self.edges[number];
                let mut follow = |copy: Option<usize>, (counter, accepting): (usize, bool)| {
                    let target = StateId::new(states.insert_full((edge.target, copy, counter)).0);
                    automaton.add_edge(StateId::new(next), edge.guard.clone(), target, accepting);
                };
                let count =
                    |layer: usize| advance(&layers[layer], counter, self.atoms(edge.colour));
                budget.spend(1 + copies[number].len())?;
                match copy {
                    Some(layer) if copies[number].contains(&layer) => follow(copy, count(layer)),
                    Some(_) => {}
                    None => {
                        follow(None, in_place[number].map_or((0, false), count));
                        copies[number].iter().for_each(|&layer| follow(Some(layer), (0, false)));
                    }
                }
            }
            next += 1;
            if states.len() > MAX_STATES {
                return Err(Limit::Size(format!(
                    "Büchi acceptance would take more than {MAX_STATES} states"
                )));
            }
        }
        Ok(())
    }
}

/// The counter after an edge that meets `atoms`, and whether it has passed all clauses.
fn advance(clauses: &[Vec<usize>], counter: usize, atoms: &[usize]) -> (usize, bool) {
    let met = |clause: &&Vec<usize>| clause.iter().any(|atom| atoms.binary_search(atom).is_ok());
    let counter = counter + clauses[counter..].iter().take_while(met).count();
    if counter == clauses.len() { (0, true) } else { (counter, false) }
}
