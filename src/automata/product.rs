//! The product of two automata, for questions about the words that both accept.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph::{self, Components};

use super::edges::{append, map_edges};
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// An edge of the product, with the places of its two edges among those of their sources.
struct Step {
    target: u32,
    places: [u32; 2],
}

pub(crate) struct Product<'a> {
    factors: [&'a Automaton; 2],
    pairs: IndexSet<[StateId; 2], FxBuildHasher>,
    steps: Vec<Step>,
    /// Where the steps of each pair start, and where the last end.
    starts: Vec<usize>,
    components: Components,
    /// For each component and factor, whether it holds an accepting edge of that factor.
    accepts: Vec<[bool; 2]>,
}

impl<'a> Product<'a> {
    /// The part that the initial states reach.
    pub(crate) fn reachable(
        left: &'a Automaton,
        right: &'a Automaton,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let roots =
            left.initial().iter().flat_map(|&a| right.initial().iter().map(move |&b| [a, b]));
        Self::from(left, right, roots, budget)
    }

    /// The product on all pairs of states.
    pub(crate) fn full(
        left: &'a Automaton,
        right: &'a Automaton,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::from(
            left,
            right,
            left.states().flat_map(|a| right.states().map(move |b| [a, b])),
            budget,
        )
    }

    /// The part that `roots` reach.
    pub(crate) fn from(
        left: &'a Automaton,
        right: &'a Automaton,
        roots: impl IntoIterator<Item = [StateId; 2]>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::new([left, right], roots, true, budget)
    }

    /// The part on these pairs alone.
    pub(crate) fn among(
        left: &'a Automaton,
        right: &'a Automaton,
        pairs: impl IntoIterator<Item = [StateId; 2]>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::new([left, right], pairs, false, budget)
    }

    fn new(
        factors: [&'a Automaton; 2],
        roots: impl IntoIterator<Item = [StateId; 2]>,
        grows: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut pairs = IndexSet::default();
        for root in roots {
            budget.spend(1)?;
            pairs.insert(root);
        }
        let (mut steps, mut starts) = (Vec::new(), vec![0]);
        while let Some(&[left, right]) = pairs.get_index(starts.len() - 1) {
            let (left, right) = (factors[0].edges(left), factors[1].edges(right));
            let before = steps.len();
            for (first, a) in left.iter().enumerate() {
                for (second, b) in right.iter().enumerate() {
                    if a.guard.meets(&b.guard, budget)? {
                        let pair = [a.target, b.target];
                        let target = if grows {
                            Some(pairs.insert_full(pair).0)
                        } else {
                            pairs.get_index_of(&pair)
                        };
                        steps.extend(target.map(|target| Step {
                            target: target as u32,
                            places: [first as u32, second as u32],
                        }));
                    }
                }
            }
            budget.spend(4 + left.len() * right.len() / 16 + steps.len() - before)?;
            starts.push(steps.len());
        }
        let components = graph::components(pairs.len(), |pair| {
            steps[starts[pair]..starts[pair + 1]].iter().map(|step| step.target as usize)
        });
        let mut product = Self { factors, pairs, steps, starts, components, accepts: Vec::new() };
        let mut accepts = vec![[false; 2]; product.components.count];
        for (pair, step) in product.steps_on_cycles() {
            let seen = &mut accepts[product.components.of[pair] as usize];
            *seen = [0, 1].map(|side| seen[side] || product.edge(pair, step, side).accepting);
        }
        product.accepts = accepts;
        Ok(product)
    }

    fn edge(&self, pair: usize, step: &Step, side: usize) -> &'a Edge {
        &self.factors[side].edges(self.pairs[pair][side])[step.places[side] as usize]
    }

    fn steps(&self, pair: usize) -> impl Iterator<Item = &Step> {
        self.steps[self.starts[pair]..self.starts[pair + 1]].iter()
    }

    fn steps_on_cycles(&self) -> impl Iterator<Item = (usize, &Step)> {
        let all =
            (0..self.pairs.len()).flat_map(|pair| self.steps(pair).map(move |step| (pair, step)));
        all.filter(|(pair, step)| {
            self.components.of[*pair] == self.components.of[step.target as usize]
        })
    }

    /// Whether no word is accepted from both states of any of its pairs.
    pub(crate) fn is_empty(&self) -> bool {
        !self.accepts.contains(&[true; 2])
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = [StateId; 2]> {
        self.pairs.iter().copied()
    }

    /// The pairs whose two states accept a common word.
    pub(crate) fn overlapping_pairs(&self) -> impl Iterator<Item = [StateId; 2]> {
        let live = graph::reaches_marked_cycle(self.pairs.len(), |pair| {
            let accepts = self.accepts[self.components.of[pair] as usize] == [true; 2];
            self.steps(pair).map(move |step| (step.target as usize, accepts))
        });
        self.pairs().zip(live).filter_map(|(pair, live)| live.then_some(pair))
    }

    /// The pairs that a cycle enters on an accepting edge of the right factor.
    pub(crate) fn after_recurring_right_marks(&self) -> Vec<[StateId; 2]> {
        let mut entered = vec![false; self.pairs.len()];
        for (pair, step) in self.steps_on_cycles() {
            entered[step.target as usize] |= self.edge(pair, step, 1).accepting;
        }
        self.pairs().zip(entered).filter_map(|(pair, entered)| entered.then_some(pair)).collect()
    }

    /// The left factor with all the marks it can have while it accepts no word of the right one.
    pub(crate) fn left_marked_apart(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let left = self.factors[0];
        let mut forbidden: Vec<Vec<Guard>> =
            left.states().map(|state| vec![Guard::FALSE; left.edges(state).len()]).collect();
        for (pair, step) in self.steps_on_cycles() {
            if self.accepts[self.components.of[pair] as usize][1] {
                let letters = &mut forbidden[self.pairs[pair][0].index()][step.places[0] as usize];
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

/// An automaton whose first states accept what those of a deterministic one reject: it guesses the
/// last accepting edge.
pub(crate) fn complement_from_each_state(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let mut complete = automaton.clone();
    complete.complete(budget)?;
    let mut complement =
        map_edges(&complete, |_, edge| Some(Edge { accepting: false, ..edge.clone() }));
    let rejecting = map_edges(&complete, |_, edge| {
        (!edge.accepting).then(|| Edge { accepting: true, ..edge.clone() })
    });
    let copy = append(&mut complement, &rejecting);
    for state in complete.states() {
        for edge in rejecting.edges(state) {
            complement.add_edge(state, edge.guard.clone(), copy(edge.target), false);
        }
    }
    Ok(complement)
}

/// Whether `deterministic` accepts every word of `other`.
pub(crate) fn accepts_all_of(
    deterministic: &Automaton,
    other: &Automaton,
    budget: &Budget,
) -> Result<bool, Limit> {
    Ok(Product::reachable(other, &complement_from_each_state(deterministic, budget)?, budget)?
        .is_empty())
}
