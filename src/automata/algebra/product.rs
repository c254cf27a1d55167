//! The product of two automata, for questions about the words that both accept.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::edges::{accepting_cycles_only, map_edges, reversed};
use super::letterwise::bits;
use super::pairs::{Step, StepGraph};
use super::{Generalised, GeneralisedEdge, pair_sets};
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// The places of the two edges of a step among those of their sources.
type Places = [u32; 2];

/// A table of all pairs is used once it has at most this many cells for each pair met, and for
/// this many more.
const CELLS_PER_PAIR: usize = 32;

/// Numbers pairs of states as they are met: by hashing while they are sparse, and then in a table.
struct Numbering {
    met: Vec<[StateId; 2]>,
    sizes: [usize; 2],
    sparse: FxHashMap<[StateId; 2], u32>,
    /// Empty, or for each pair its number or `UNMET`.
    table: Vec<u32>,
}

impl Numbering {
    const UNMET: u32 = u32::MAX;

    fn new(sizes: [usize; 2]) -> Self {
        Self { met: Vec::new(), sizes, sparse: FxHashMap::default(), table: Vec::new() }
    }

    #[inline]
    fn cell(&self, [left, right]: [StateId; 2]) -> usize {
        left.index() * self.sizes[1] + right.index()
    }

    #[inline(always)]
    fn find(&self, pair: [StateId; 2]) -> Option<u32> {
        if self.table.is_empty() {
            return self.sparse.get(&pair).copied();
        }
        Some(self.table[self.cell(pair)]).filter(|&number| number != Self::UNMET)
    }

    #[inline(always)]
    fn number(&mut self, pair: [StateId; 2]) -> u32 {
        self.find(pair).unwrap_or_else(|| self.add(pair))
    }

    fn add(&mut self, pair: [StateId; 2]) -> u32 {
        debug_assert!(pair[0].index() < self.sizes[0] && pair[1].index() < self.sizes[1]);
        let (number, cells) = (self.met.len(), self.sizes[0].saturating_mul(self.sizes[1]));
        self.met.push(pair);
        if cells / CELLS_PER_PAIR > number + CELLS_PER_PAIR {
            self.sparse.insert(pair, number as u32);
            return number as u32;
        }
        if self.table.is_empty() {
            self.table = vec![Self::UNMET; cells];
            for (pair, number) in std::mem::take(&mut self.sparse) {
                let cell = self.cell(pair);
                self.table[cell] = number;
            }
        }
        let cell = self.cell(pair);
        self.table[cell] = number as u32;
        number as u32
    }
}

pub(crate) struct Product<'a> {
    factors: [Cow<'a, Automaton>; 2],
    pairs: Vec<[StateId; 2]>,
    graph: StepGraph<Places>,
}

impl<'a> Product<'a> {
    /// The part that the initial states reach.
    pub(crate) fn reachable(
        left: &'a Automaton,
        right: &'a Automaton,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::from(left, right, initial_pairs(left, right), budget)
    }

    /// Of that part, at least the SCCs with an accepting edge of the right factor.
    pub(crate) fn recurrent(
        left: &'a Automaton,
        right: &'a Automaton,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        if !pair_sets::suits([left, right]) {
            return Self::reachable(left, right, budget);
        }
        let reached = pair_sets::reached([left, right], initial_pairs(left, right), budget)?;
        let (component, cycles) = (left.components().of, accepting_cycles_only(right));
        let on_cycles: FixedBitSet = with_edges(&cycles).map(StateId::index).collect();
        let pairs = left.states().flat_map(|own| {
            reached[own.index()].intersection(&on_cycles).map(move |it| [own, StateId::new(it)])
        });
        let stays = |from: StateId, to: StateId| component[from.index()] == component[to.index()];
        Self::new([Cow::Borrowed(left), Cow::Owned(cycles)], pairs, false, stays, budget)
    }

    /// The part that `roots` reach.
    pub(crate) fn from(
        left: &'a Automaton,
        right: &'a Automaton,
        roots: impl IntoIterator<Item = [StateId; 2]>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::new([left, right].map(Cow::Borrowed), roots, true, |_, _| true, budget)
    }

    /// The part on these pairs alone.
    pub(crate) fn among(
        left: &'a Automaton,
        right: &'a Automaton,
        pairs: impl IntoIterator<Item = [StateId; 2]>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::new([left, right].map(Cow::Borrowed), pairs, false, |_, _| true, budget)
    }

    /// It has only the left edges whose source and target are `wanted`.
    fn new(
        factors: [Cow<'a, Automaton>; 2],
        roots: impl IntoIterator<Item = [StateId; 2]>,
        grows: bool,
        wanted: impl Fn(StateId, StateId) -> bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut pairs = Numbering::new(factors.each_ref().map(|factor| factor.state_count()));
        for root in roots {
            budget.spend(1)?;
            pairs.number(root);
        }
        let (mut steps, mut starts) = (Vec::new(), vec![0]);
        while let Some(&[source, right]) = pairs.met.get(starts.len() - 1) {
            let (left, right) = (factors[0].edges(source), factors[1].edges(right));
            let (before, mut compared) = (steps.len(), 0);
            for (first, a) in (0..).zip(left).filter(|(_, edge)| wanted(source, edge.target)) {
                compared += right.len();
                for second in may_meet(&a.guard, right) {
                    let b = &right[second];
                    if a.guard.meets(&b.guard, budget)? {
                        let pair = [a.target, b.target];
                        let target =
                            if grows { Some(pairs.number(pair)) } else { pairs.find(pair) };
                        if let Some(target) = target {
                            let accepting = [a.accepting, b.accepting];
                            steps.push(Step { target, accepting, label: [first, second as u32] });
                        }
                    }
                }
            }
            starts.push(steps.len());
            budget.spend(4 + compared / 16 + steps.len() - before)?;
        }
        Ok(Self { factors, pairs: pairs.met, graph: StepGraph::new(steps, starts) })
    }

    fn edge(&self, pair: usize, step: &Step<Places>, side: usize) -> &Edge {
        &self.factors[side].edges(self.pairs[pair][side])[step.label[side] as usize]
    }

    /// Whether no word is accepted from both states of any of its pairs.
    pub(crate) fn is_empty(&self) -> bool {
        self.graph.is_empty()
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = [StateId; 2]> {
        self.pairs.iter().copied()
    }

    /// The pairs whose two states accept a common word.
    pub(crate) fn overlapping_pairs(&self) -> impl Iterator<Item = [StateId; 2]> {
        self.pairs()
            .zip(self.graph.have_common_words())
            .filter_map(|(pair, overlaps)| overlaps.then_some(pair))
    }

    /// It as an automaton that starts in its first pair. `kept` says which of two promises a pair
    /// of edges keeps, by whether each is accepting.
    pub(crate) fn generalised(
        &self,
        kept: impl Fn([bool; 2]) -> [bool; 2],
        budget: &Budget,
    ) -> Result<Generalised, Limit> {
        let edge = |pair: usize, step: &Step<Places>| {
            budget.spend(2)?;
            let [left, right] = [0, 1].map(|side| &self.edge(pair, step, side).guard);
            let guard = left.and_within(right, budget)?;
            let put_off = (0..).zip(kept(step.accepting)).filter(|(_, kept)| !kept);
            let postponed = put_off.map(|(promise, _)| (promise, guard.clone())).collect();
            Ok(GeneralisedEdge { guard, target: step.target as usize, postponed })
        };
        let edges = (0..self.pairs.len())
            .map(|pair| self.graph.steps(pair).iter().map(|step| edge(pair, step)).collect());
        Ok(Generalised { edges: edges.collect::<Result<_, Limit>>()? })
    }

    /// The pairs that a cycle enters on an accepting edge of the right factor.
    pub(crate) fn after_recurring_right_marks(&self) -> Vec<[StateId; 2]> {
        let mut entered = vec![false; self.pairs.len()];
        for (_, step) in self.graph.steps_on_cycles() {
            entered[step.target as usize] |= step.accepting[1];
        }
        self.pairs().zip(entered).filter_map(|(pair, entered)| entered.then_some(pair)).collect()
    }

    /// The left factor with all the marks it can have while it accepts no word of the right one.
    pub(crate) fn left_marked_apart(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let left = &*self.factors[0];
        let mut forbidden: Vec<Vec<Guard>> =
            left.states().map(|state| vec![Guard::FALSE; left.edges(state).len()]).collect();
        for (pair, step) in self.graph.steps_on_cycles() {
            if self.graph.accepts_around(pair)[1] {
                let source = self.pairs[pair][0];
                let letters = &mut forbidden[source.index()][step.label[0] as usize];
                *letters = letters.or_within(&self.edge(pair, step, 1).guard, budget)?;
            }
        }
        let mut marked = map_edges(left, |_, _| None);
        for state in left.states() {
            for (edge, forbidden) in left.edges(state).iter().zip(&forbidden[state.index()]) {
                marked.add_edge(
                    state,
                    edge.guard.minus_within(forbidden, budget)?,
                    edge.target,
                    true,
                );
                marked.add_edge(
                    state,
                    edge.guard.and_within(forbidden, budget)?,
                    edge.target,
                    false,
                );
            }
        }
        marked.merge_edges(budget)?;
        Ok(marked)
    }
}

/// For each left state, the right ones with which it shares a word.
pub(crate) fn overlaps(
    left: &Automaton,
    right: &Automaton,
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Limit> {
    if pair_sets::suits([left, right]) {
        let [own, other] = [left, right].map(accepting_cycles_only);
        let pairs = with_edges(&own).flat_map(|a| with_edges(&other).map(move |b| [a, b]));
        let cycles = Product::among(&own, &other, pairs, budget)?;
        let backwards = [left, right].map(reversed);
        return pair_sets::reached(backwards.each_ref(), cycles.overlapping_pairs(), budget);
    }
    let pairs = left.states().flat_map(|a| right.states().map(move |b| [a, b]));
    let product = Product::among(left, right, pairs, budget)?;
    let mut overlaps = vec![FixedBitSet::with_capacity(right.state_count()); left.state_count()];
    product
        .overlapping_pairs()
        .for_each(|[own, other]| overlaps[own.index()].insert(other.index()));
    Ok(overlaps)
}

fn initial_pairs(left: &Automaton, right: &Automaton) -> impl Iterator<Item = [StateId; 2]> {
    left.initial().iter().flat_map(|&a| right.initial().iter().map(move |&b| [a, b]))
}

fn with_edges(automaton: &Automaton) -> impl Iterator<Item = StateId> {
    automaton.states().filter(|&state| !automaton.edges(state).is_empty())
}

/// The places of the edges that share a letter with `guard`, and of some others where a guard is no
/// single word. A test without branches is quicker here, as no pattern predicts its outcome.
#[inline]
fn may_meet<'a>(guard: &Guard, edges: &'a [Edge]) -> impl Iterator<Item = usize> + use<'a> {
    let own = guard.shadow();
    edges.chunks(64).enumerate().flat_map(move |(index, chunk)| {
        let meets = |edge: &Edge| u64::from(edge.guard.shadow() & own != 0);
        let places = chunk.iter().rev().fold(0, |places, edge| places << 1 | meets(edge));
        bits(places).map(move |place| 64 * index + place)
    })
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::PropId;

    /// Its edges mostly lead forwards, so it has many SCCs.
    fn drawn(read: [usize; 3], random: &mut impl Rng) -> Automaton {
        let mut automaton = Automaton::default();
        automaton.add_initial(StateId::new(0));
        for source in (0..240_usize).map(|edge| edge / 4) {
            let literals = read.map(|at| (PropId::new(at), random.random()));
            let guard = Guard::cube(literals[random.random_range(0..2)..].iter().copied());
            let target = (source + random.random_range(0..6)).saturating_sub(1).min(59);
            let accepting = random.random_ratio(1, 4);
            automaton.add_edge(StateId::new(source), guard, StateId::new(target), accepting);
        }
        automaton
    }

    #[test]
    fn sets_of_pairs_give_the_answers_of_the_listed_product() -> Result<(), Limit> {
        let (budget, mut random) = (Budget::unlimited(), Xoshiro256PlusPlus::seed_from_u64(0));
        for read in [[0, 1, 2], [2, 7, 9], [3, 8, 15]].repeat(3) {
            let [left, right] = &[0, 1].map(|_| drawn(read, &mut random));
            assert!(pair_sets::suits([left, right]));
            let all = left.states().flat_map(|a| right.states().map(move |b| [a, b]));
            let listed =
                Vec::from_iter(Product::among(left, right, all, &budget)?.overlapping_pairs());
            let rows = overlaps(left, right, &budget)?;
            let pairs = left
                .states()
                .flat_map(|a| rows[a.index()].ones().map(move |b| [a, StateId::new(b)]));
            assert_eq!(Vec::from_iter(pairs), listed);
            assert!((100..3500).contains(&listed.len()), "{}", listed.len());
            let [whole, part] =
                [Product::reachable, Product::recurrent].map(|it| it(left, right, &budget));
            let (whole, part) = (whole?, part?);
            assert_eq!(part.is_empty(), whole.is_empty());
            assert_eq!(part.left_marked_apart(&budget)?, whole.left_marked_apart(&budget)?);
        }
        Ok(())
    }
}
