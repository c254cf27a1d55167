//! The product of two automata, for questions about the words that both accept.

use super::edges::map_edges;
use super::pairs::{PairGraph, Step};
use super::{Generalised, GeneralisedEdge, Worklist};
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// The places of the two edges of a step among those of their sources.
type Places = [u32; 2];

pub(crate) struct Product<'a> {
    factors: [&'a Automaton; 2],
    graph: PairGraph<[StateId; 2], Places>,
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
        let mut pairs = Worklist::default();
        for root in roots {
            budget.spend(1)?;
            pairs.number(root);
        }
        let graph = PairGraph::explore(pairs, |[left, right], pairs, steps| {
            let (left, right) = (factors[0].edges(left), factors[1].edges(right));
            let before = steps.len();
            for (first, a) in (0..).zip(left) {
                for (second, b) in (0..).zip(right) {
                    if a.guard.meets(&b.guard, budget)? {
                        let pair = [a.target, b.target];
                        let target =
                            if grows { Some(pairs.number(pair)) } else { pairs.find(&pair) };
                        steps.extend(target.map(|target| Step {
                            target: target as u32,
                            accepting: [a.accepting, b.accepting],
                            label: [first, second],
                        }));
                    }
                }
            }
            budget.spend(4 + left.len() * right.len() / 16 + steps.len() - before)
        })?;
        Ok(Self { factors, graph })
    }

    fn edge(&self, pair: usize, step: &Step<Places>, side: usize) -> &'a Edge {
        &self.factors[side].edges(self.graph.pairs()[pair][side])[step.label[side] as usize]
    }

    /// Whether no word is accepted from both states of any of its pairs.
    pub(crate) fn is_empty(&self) -> bool {
        self.graph.is_empty()
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = [StateId; 2]> {
        self.graph.pairs().keys().copied()
    }

    /// The pairs whose two states accept a common word.
    pub(crate) fn overlapping_pairs(&self) -> impl Iterator<Item = [StateId; 2]> {
        self.graph.overlaps().filter_map(|(pair, overlaps)| overlaps.then_some(pair))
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
        let edges = (0..self.graph.pairs().len())
            .map(|pair| self.graph.steps(pair).iter().map(|step| edge(pair, step)).collect());
        Ok(Generalised { edges: edges.collect::<Result<_, Limit>>()? })
    }

    /// The pairs that a cycle enters on an accepting edge of the right factor.
    pub(crate) fn after_recurring_right_marks(&self) -> Vec<[StateId; 2]> {
        let mut entered = vec![false; self.graph.pairs().len()];
        for (_, step) in self.graph.steps_on_cycles() {
            entered[step.target as usize] |= step.accepting[1];
        }
        self.pairs().zip(entered).filter_map(|(pair, entered)| entered.then_some(pair)).collect()
    }

    /// The left factor with all the marks it can have while it accepts no word of the right one.
    pub(crate) fn left_marked_apart(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let left = self.factors[0];
        let mut forbidden: Vec<Vec<Guard>> =
            left.states().map(|state| vec![Guard::FALSE; left.edges(state).len()]).collect();
        for (pair, step) in self.graph.steps_on_cycles() {
            if self.graph.accepts_around(pair)[1] {
                let source = self.graph.pairs()[pair][0];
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
