//! Regions as BDDs over the atoms.
//!
//! A step makes each atom a disjunction of the atoms before it. So a pre-image is a substitution,
//! and needs neither a transition relation nor the reachable states. Beside each of his states,
//! only those of hers that can stand there have variables.

use std::collections::hash_map::Entry;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use slimaut_symbolic::{Forest, Memo, Tree};

use super::product::Flow;
use super::regions::{Made, Regions, Rounded, Step, first_atom};
use crate::{Budget, Limit, StateId};

pub(super) struct Diagrams {
    forest: Forest,
    atoms: usize,
    substitutions: FxHashMap<Step, Substitution>,
    /// For an intersection, its operands. Their pre-images are often far cheaper than its own.
    factors: FxHashMap<Tree, [Tree; 2]>,
}

struct Substitution {
    /// For each atom that the step can set, the disjunction of its causes.
    causes: FxHashMap<usize, Tree>,
    memo: Memo,
}

impl Diagrams {
    pub(super) fn new(states: usize, budget: &Budget) -> Self {
        let (substitutions, factors) = Default::default();
        Self { forest: Forest::new(budget), atoms: first_atom(states), substitutions, factors }
    }

    /// The atoms of `region`, the last first, if it is their disjunction.
    fn as_clause(&self, mut region: Tree) -> Option<Vec<usize>> {
        let mut atoms = Vec::new();
        while let Some(atom) = self.forest.atom_number(region) {
            let [without, Tree::TRUE] = self.forest.cofactors(region, atom) else { return None };
            atoms.push(atom);
            region = without;
        }
        Some(atoms)
    }

    /// The fewest atoms of which each state in `region` has one, the last first; and its nodes.
    /// As a region is monotone, they are those that are false on a path to "false".
    fn shortest_clause(&self, region: Tree) -> (Vec<usize>, usize) {
        let fork =
            |tree| self.forest.atom_number(tree).map(|it| (it, self.forest.cofactors(tree, it)));
        let mut lengths = FxHashMap::from_iter([(Tree::FALSE, 0), (Tree::TRUE, usize::MAX / 2)]);
        let mut open = vec![region];
        while let Some((tree, (_, [low, high]))) = open.last().and_then(|&it| Some((it, fork(it)?)))
        {
            match [low, high].map(|half| lengths.get(&half).copied().ok_or(half)) {
                [Err(half), _] | [_, Err(half)] => open.push(half),
                [Ok(low), Ok(high)] => {
                    lengths.insert(tree, high.min(low + 1));
                    open.pop();
                }
            }
        }
        let (mut clause, mut rest) = (Vec::new(), region);
        while let Some((atom, [low, high])) = fork(rest) {
            let is_needed = lengths[&low] < lengths[&high];
            clause.extend(is_needed.then_some(atom));
            rest = if is_needed { low } else { high };
        }
        (clause, lengths.len() - 2)
    }
}

/// The disjunction, built from the bottom up if the `atoms` are in order.
fn any(forest: &mut Forest, atoms: impl IntoIterator<Item = usize>) -> Result<Tree, Limit> {
    atoms.into_iter().try_fold(Tree::FALSE, |below, atom| {
        let atom = forest.atom(atom);
        forest.or(atom, below)
    })
}

impl Substitution {
    fn new(forest: &mut Forest, step: Step, flows: &[Flow]) -> Result<Self, Limit> {
        let mut pairs = Vec::new();
        for flow in flows {
            step.for_each_cause(flow, |cause, atom| pairs.push((atom, cause)));
        }
        forest.budget().spend(pairs.len())?;
        pairs.sort_unstable();
        let disjunction = |alike: &[(usize, usize)]| {
            Ok((alike[0].0, any(forest, alike.iter().map(|&(_, cause)| cause))?))
        };
        let causes = pairs.chunk_by(|a, b| a.0 == b.0).map(disjunction);
        Ok(Self { causes: causes.collect::<Result<_, Limit>>()?, memo: Memo::default() })
    }
}

impl Regions for Diagrams {
    type Region = Tree;

    fn charge_to(&mut self, budget: &Budget) {
        self.forest.charge_to(budget);
    }

    fn empty(&self) -> Tree {
        Tree::FALSE
    }

    fn having(&mut self, members: &FixedBitSet, _: &Budget) -> Made<Self> {
        any(&mut self.forest, members.ones().map(first_atom).flat_map(|atom| [atom, atom + 1]))
    }

    fn intersection(&mut self, a: &Tree, b: &Tree, _: &Budget) -> Made<Self> {
        let both = self.forest.and(*a, *b)?;
        if both != *a && both != *b {
            self.factors.entry(both).or_insert([*a, *b]);
        }
        Ok(both)
    }

    /// A union that is large beside its shortest clause is rounded up to that.
    fn union(&mut self, [a, b]: [&Tree; 2], most: usize, budget: &Budget) -> Rounded<Self> {
        let union = self.forest.or(*a, *b)?;
        let (clause, nodes) = self.shortest_clause(union);
        budget.spend(2 * nodes)?;
        if nodes <= clause.len().saturating_mul(most.saturating_mul(most)) {
            return Ok((union, true));
        }
        Ok((any(&mut self.forest, clause.into_iter().rev())?, false))
    }

    fn is_subset(&mut self, [a, b]: [&Tree; 2], _: &Budget) -> Result<bool, Limit> {
        Ok(self.forest.or(*a, *b)? == *b)
    }

    fn before(&mut self, region: &Tree, step: Step, flows: &[Flow], budget: &Budget) -> Made<Self> {
        // A substitution would take time in the square of a clause's length.
        if let Some(atoms) = self.as_clause(*region) {
            budget.spend((atoms.len() + flows.len()) / 4)?;
            let mut clause = FixedBitSet::with_capacity(self.atoms);
            clause.extend(atoms);
            return any(&mut self.forest, step.causes(&clause, flows).ones());
        }
        if let Some(&[a, b]) = self.factors.get(region) {
            let [a, b] =
                [self.before(&a, step, flows, budget)?, self.before(&b, step, flows, budget)?];
            return self.forest.and(a, b);
        }
        let Substitution { causes, memo } = match self.substitutions.entry(step) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Substitution::new(&mut self.forest, step, flows)?),
        };
        let image = |atom| causes.get(&atom).copied().unwrap_or(Tree::FALSE);
        self.forest.substitute(*region, &image, memo)
    }

    fn needs_one_member(&self, region: &Tree) -> bool {
        self.as_clause(*region).is_some()
    }

    fn contains(&self, region: &Tree, members: &[(StateId, bool)]) -> bool {
        self.forest.holds(*region, |atom| {
            let place = members.binary_search_by_key(&(atom / 2), |(member, _)| member.index());
            place.is_ok_and(|place| atom % 2 == 0 || members[place].1)
        })
    }
}
