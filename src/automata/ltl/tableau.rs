//! The tableau translation of LTL to a generalised Büchi automaton, in Couvreur's style. A state is a
//! set of terms that must hold, and each `U` or `M` is a promise that may not be put off for ever.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use slimaut_symbolic::tableau::{Expansion, Obligations};

use super::rewrite::Rewriter;
use super::terms::{Shape, Side, Term, Terms, Wait};
use crate::automata::algebra::edges::SharedGuards;
use crate::automata::algebra::{Generalised, GeneralisedEdge, Worklist};
use crate::{Budget, Guard, Limit};

/// Past this many steps, it pays to find out which terms imply or contradict each other…
const SMALL_TABLEAU: u64 = 100_000;
/// …unless there are more than this many.
const MOST_COMPARED: usize = 500;

impl Rewriter<'_> {
    /// The tableau of `root`, which starts in state 0. No state has a term and its negation.
    pub(super) fn tableau(&self, root: Term, budget: &Budget) -> Result<Generalised, Limit> {
        let mut expander = Expander::new(self.terms, obligations_below(self.terms, root), budget);
        for (own, term) in expander.numbered.iter().enumerate() {
            let negation = self.negations.get(term).map(|it| expander.numbered.binary_search(it));
            if let Some(Ok(other)) = negation {
                expander.facts.exclude(own, other);
            }
        }
        explore(expander, root)
    }

    /// Whether a tableau of at most `steps` shows that no word satisfies both; `None` if it takes more.
    pub(super) fn contradict(
        &mut self,
        both: [Term; 2],
        steps: u64,
    ) -> Result<Option<bool>, Limit> {
        let both = self.refuelled().join(Side::And, both)?;
        self.budget.attempt(steps, |budget| self.tableau(both, budget)?.is_empty(budget))
    }

    /// [`Self::tableau`] for a term that may be deep. For a large one it pays to compare the terms
    /// first. Most sets of them are contradictory, or ask more than another.
    pub(super) fn deep_tableau(&mut self, root: Term) -> Result<Generalised, Limit> {
        let (budget, numbered) = (self.budget, obligations_below(self.terms, root));
        let steps = if numbered.len() > MOST_COMPARED { u64::MAX } else { SMALL_TABLEAU };
        if let Some(small) = budget.attempt(steps, |budget| self.tableau(root, budget))? {
            return Ok(small);
        }
        let mut facts = Facts::none(numbered.len());
        for (own, &term) in numbered.iter().enumerate() {
            let negation = self.negation(term)?;
            for (other, &rival) in numbered.iter().enumerate().filter(|it| it.0 != own) {
                if self.terms.implies(Side::Or, rival, negation, budget)? {
                    facts.exclude(own, other);
                } else if self.terms.implies(Side::Or, term, rival, budget)? {
                    facts.implied[own].push(other);
                }
            }
        }
        explore(Expander { facts, ..Expander::new(self.terms, numbered, budget) }, root)
    }
}

/// For each obligation, some others that follow from it, and some that contradict it.
struct Facts {
    implied: Vec<Vec<usize>>,
    excluded: Vec<Vec<usize>>,
}

impl Facts {
    fn none(obligations: usize) -> Self {
        Self { implied: vec![Vec::new(); obligations], excluded: vec![Vec::new(); obligations] }
    }

    fn exclude(&mut self, a: usize, b: usize) {
        self.excluded[a].push(b);
        self.excluded[b].push(a);
    }
}

/// The terms that can be obligations in the tableau of `root`, in order.
fn obligations_below(terms: &Terms, root: Term) -> Vec<Term> {
    let mut found = terms.items(Side::And, root);
    for term in terms.bottom_up(root, |_| false, Shape::operands) {
        match *terms.shape(term) {
            Shape::Next(inner) => found.extend(terms.items(Side::And, inner)),
            Shape::Wait(Wait { side: Side::And, right, .. }) => {
                found.extend(terms.items(Side::And, right).into_iter().chain([term]));
            }
            Shape::Wait(_) => found.push(term),
            _ => {}
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

fn explore(mut expander: Expander, root: Term) -> Result<Generalised, Limit> {
    let budget = expander.budget;
    // Sets of obligations with the same expansion are one state.
    let mut states = Worklist::default();
    let mut state_of: FxHashMap<Obligations, usize> = FxHashMap::default();
    states.number(expander.expand_all(&expander.obligations(root))?);
    let (mut edges, mut guards) = (Vec::new(), SharedGuards::default());
    while let Some((_, state)) = states.pop() {
        let mut leaving = Vec::new();
        for mut branch in state.into_branches() {
            budget.spend(4)?;
            guards.share(&mut branch.guard);
            branch.postponed.iter_mut().for_each(|(_, letters)| guards.share(letters));
            let target = match state_of.get(&branch.obligations) {
                Some(&known) => known,
                None => {
                    let target = states.number(expander.expand_all(&branch.obligations)?);
                    state_of.insert(branch.obligations, target);
                    target
                }
            };
            leaving.push(GeneralisedEdge {
                guard: branch.guard,
                target,
                postponed: branch.postponed,
            });
        }
        edges.push(leaving);
    }
    Ok(Generalised { edges })
}

struct Expander<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    /// The terms that can be obligations, in order.
    numbered: Vec<Term>,
    facts: Facts,
    expansions: FxHashMap<Term, Expansion>,
    /// The conjunctions of the first few terms of the lists so far. States share most of them.
    conjunctions: Vec<Expansion>,
    /// For one of those and a further term, the place of their conjunction.
    extended: FxHashMap<(usize, Term), usize>,
}

impl<'a> Expander<'a> {
    fn new(terms: &'a Terms, numbered: Vec<Term>, budget: &'a Budget) -> Self {
        Self {
            terms,
            budget,
            facts: Facts::none(numbered.len()),
            numbered,
            expansions: FxHashMap::default(),
            conjunctions: vec![Expansion::now(Guard::TRUE)],
            extended: FxHashMap::default(),
        }
    }

    /// That `term` holds from the next letter on, which puts off `promise`.
    fn later(&self, term: Term, promise: Option<u32>) -> Expansion {
        let obligations = self.obligations(term);
        let known = [&self.facts.implied, &self.facts.excluded]
            .map(|facts| obligations.iter().flat_map(|own| &facts[own]).copied().collect());
        Expansion::later(obligations, known, promise)
    }

    /// The conjuncts of `term`, and those that their expansions contain: `G a` brings `a`.
    fn obligations(&self, term: Term) -> Obligations {
        let contained = |shape: &Shape| match shape {
            Shape::Join(Side::And, items) => items.clone(),
            Shape::Wait(Wait { side: Side::And, right, .. }) => vec![*right],
            _ => Vec::new(),
        };
        let all = self.terms.bottom_up(term, |term| term == Term::TRUE, contained).into_iter();
        all.filter(|&term| !matches!(self.terms.shape(term), Shape::Join(Side::And, _)))
            .map(|term| self.numbered.binary_search(&term).expect("every obligation has a number"))
            .collect()
    }

    fn expand_all(&mut self, obligations: &Obligations) -> Result<Expansion, Limit> {
        let obligations: Vec<Term> = obligations.iter().map(|own| self.numbered[own]).collect();
        let mut contained = vec![false; obligations.len()];
        for &obligation in &obligations {
            if let Shape::Wait(Wait { side: Side::And, right, .. }) = self.terms.shape(obligation) {
                for item in self.terms.items(Side::And, *right) {
                    if let Ok(at) = obligations.binary_search(&item) {
                        contained[at] = true;
                    }
                }
            }
        }
        self.budget.spend(obligations.len())?;
        let roots: Vec<Term> = obligations
            .iter()
            .zip(contained)
            .filter(|(_, contained)| !contained)
            .map(|(&term, _)| term)
            .collect();
        for &root in &roots {
            let needed_now = |shape: &Shape| {
                if let Shape::Next(_) = shape { Vec::new() } else { shape.operands() }
            };
            for term in
                self.terms.bottom_up(root, |term| self.expansions.contains_key(&term), needed_now)
            {
                let expansion = self.expand(term)?;
                self.expansions.insert(term, expansion);
            }
        }
        self.conjunction(&roots)
    }

    fn conjunction(&mut self, items: &[Term]) -> Result<Expansion, Limit> {
        let mut items = items.to_vec();
        items.sort_by_key(|item| self.expansions[item].branches().len());
        let Some((last, earlier)) = items.split_last() else {
            return Ok(Expansion::now(Guard::TRUE));
        };
        let mut place = 0;
        for item in earlier {
            place = match self.extended.entry((place, *item)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    let both = self.conjunctions[place].and(&self.expansions[item], self.budget)?;
                    self.conjunctions.push(both);
                    *new.insert(self.conjunctions.len() - 1)
                }
            };
        }
        self.conjunctions[place].and(&self.expansions[last], self.budget)
    }

    /// Expands a term whose operands are expanded.
    fn expand(&mut self, term: Term) -> Result<Expansion, Limit> {
        let budget = self.budget;
        match self.terms.shape(term) {
            Shape::Letters(guard) => Ok(Expansion::now(guard.clone())),
            Shape::Next(inner) => Ok(self.later(*inner, None)),
            Shape::Join(Side::And, items) => self.conjunction(items),
            Shape::Join(Side::Or, items) => {
                Expansion::any(items.iter().map(|item| &self.expansions[item]), budget)
            }
            Shape::Wait(wait) => {
                let (left, right) = (&self.expansions[&wait.left], &self.expansions[&wait.right]);
                let again = self.later(term, wait.must_end().then_some(term.0));
                match wait.side {
                    Side::Or => Expansion::any([right, &left.and(&again, budget)?], budget),
                    Side::And => right.and(&Expansion::any([left, &again], budget)?, budget),
                }
            }
        }
    }
}
