//! Minimisation of a DGBA, which need not reach the minimum. Classes of states are guessed, and
//! merged if that keeps the language.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::graph::{self, Adjacency};
use slimaut_symbolic::{Forest, Memo, Tree};

use super::Worklist;
use super::bisimulation::coarsest_classes;
use super::dgba::{Dgba, PutOff, Subgraph, letters_of, sccs};
use crate::Limit;

/// The languages of states are compared in pairs if those have at most so many edges. Products
/// start small, so most needless states are gone before they reach that size.
const MOST_PAIRED_EDGES: usize = 20_000;

/// A partition of the states, as the first member of the class of each.
type Firsts = Vec<usize>;

impl Dgba {
    /// An automaton for the same language that is trimmed, in normal form, and no larger.
    pub(crate) fn minimised(self, forest: &mut Forest) -> Result<Self, Limit> {
        let (mut this, successors) = self.trimmed(forest)?;
        this.normalise(forest)?;
        // States with the same language can read the same finite words.
        let alike = this.bisimilar(|_| (), &successors, forest)?;
        if this.merge(&alike, forest)? {
            return Ok(this);
        }
        let classes = members(&alike);
        let pairs = |class: &Vec<usize>| {
            let edges: usize = class.iter().map(|&own| successors.of(own as u32).len()).sum();
            edges * class.len().saturating_sub(1)
        };
        if classes.iter().map(pairs).sum::<usize>() <= MOST_PAIRED_EDGES {
            let equivalent = this.equivalent(&classes, forest)?;
            // A run changes SCCs only finitely often, so it may go on from any equivalent state.
            let (scc, classes) = (sccs(&successors), members(&equivalent));
            let lowest = |class: &Vec<usize>| class.iter().copied().min_by_key(|&own| scc[own]);
            let lowest: Vec<_> = classes.iter().map(lowest).collect();
            let redirect = |own: usize| {
                lowest[equivalent[own]].map(|to| if scc[to] < scc[own] { to } else { own })
            };
            let origins;
            (this, origins) = this.redirected(redirect(0).unwrap_or(0), redirect, forest)?;
            this.normalise(forest)?;
            if this.merge(&firsts(origins.iter().map(|&own| equivalent[own])), forest)? {
                return Ok(this);
            }
        }
        this.merge_bisimilar(forest).map(|()| this)
    }

    /// Merges the states that put off promises on the same letters now and after every prefix, if
    /// that keeps the language.
    pub(crate) fn merge_bisimilar(&mut self, forest: &mut Forest) -> Result<(), Limit> {
        let waits = |state: usize| {
            let mut letters: Vec<Tree> = self.put_off[state].iter().map(|entry| entry.1).collect();
            letters.sort_unstable();
            letters.dedup();
            letters
        };
        let guess = self.bisimilar(waits, &self.successors(forest)?, forest)?;
        self.merge(&guess, forest).map(drop)
    }

    /// Without the states that accept no word, and with the successors of the others.
    fn trimmed(self, forest: &mut Forest) -> Result<(Self, Adjacency), Limit> {
        let (states, successors) = (self.rows.len(), self.successors(forest)?);
        let everything = (0..states).map(|state| (state, Tree::TRUE)).collect();
        let accepting = self.accepting_among([everything], &self.put_off, forest)?;
        let is_live = leads_to(accepting, &successors);
        if !is_live.contains(&false) {
            return Ok((self, successors));
        }
        let (live, _) = self.redirected(0, |state| is_live[state].then_some(state), forest)?;
        let successors = live.successors(forest)?;
        Ok((live, successors))
    }

    /// A state of each SCC of these `subgraphs` that keeps all the promises in `put_off`.
    fn accepting_among(
        &self,
        subgraphs: impl IntoIterator<Item = Subgraph>,
        put_off: &[PutOff],
        forest: &mut Forest,
    ) -> Result<Vec<usize>, Limit> {
        let mut accepting = Vec::new();
        for subgraph in subgraphs {
            for cycle in self.cycles(&subgraph, forest)? {
                accepting
                    .extend((!rejects(&cycle, put_off, |_| true, forest)?).then_some(cycle[0].0));
            }
        }
        Ok(accepting)
    }

    /// Brings its promises into normal form.
    pub(crate) fn normalise(&mut self, forest: &mut Forest) -> Result<(), Limit> {
        let mut cycles = Vec::new();
        for subgraph in by_promise(&self.put_off) {
            cycles.extend(self.cycles(&subgraph, forest)?);
        }
        let all = by_state(cycles.iter(), self.rows.len());
        let mut is_kept = vec![true; cycles.len()];
        for (own, cycle) in cycles.iter().enumerate().rev() {
            let is_other = |other: u32| other as usize != own && is_kept[other as usize];
            is_kept[own] = !rejects(cycle, &all, is_other, forest)?;
        }
        let kept =
            cycles.iter().zip(is_kept).filter_map(|(cycle, is_kept)| is_kept.then_some(cycle));
        self.put_off = by_state(kept, self.rows.len());
        Ok(())
    }

    /// The coarsest classes whose members have one `colour`, and successors in the same classes.
    fn bisimilar<C: Hash + Eq>(
        &self,
        colour: impl Fn(usize) -> C,
        successors: &Adjacency,
        forest: &mut Forest,
    ) -> Result<Firsts, Limit> {
        let (budget, mut memo, mut memo_round) = (forest.budget().clone(), Memo::default(), 0);
        let signature = |state: usize, class_of: &[u32], round: usize| {
            if std::mem::replace(&mut memo_round, round) != round {
                memo = Memo::default();
            }
            let mut class = |forest: &mut Forest, end| {
                forest.atom_number(end).map_or(end, |to| forest.atom(class_of[to] as usize))
            };
            Ok((colour(state), forest.map_ends(self.rows[state], &mut class, &mut memo)?))
        };
        Ok(firsts(coarsest_classes(&successors.reversed(), signature, &budget)?))
    }

    /// The classes of states with the same language. No two of different `classes` have one.
    fn equivalent(&self, classes: &[Vec<usize>], forest: &mut Forest) -> Result<Firsts, Limit> {
        let differ = |[left, right]: [Option<usize>; 2]| left != right;
        let all = classes.iter().flat_map(|class| {
            class.iter().flat_map(move |&a| class.iter().map(move |&b| [Some(a), Some(b)]))
        });
        let mut pairs: Worklist<_> = all.filter(|&pair| differ(pair)).collect();
        let rows = self.product(self, &mut pairs, true, differ, forest)?;
        let [left, right] = [0, 1].map(|side| {
            Vec::from_iter(pairs.keys().filter_map(|pair| Some(self.put_off[pair[side]?].clone())))
        });
        let product = Self { rows, put_off: left };
        // In these pairs, some cycle rejects on the left and accepts on the right.
        let apart = product.accepting_among(by_promise(&product.put_off), &right, forest)?;
        let is_apart = leads_to(apart, &product.successors(forest)?);
        let has_all_of =
            |a, b| pairs.find(&[Some(a), Some(b)]).is_none_or(|number| !is_apart[number]);
        let mut firsts = vec![0; self.rows.len()];
        for class in classes {
            for &own in class {
                let mut equal =
                    class.iter().filter(|&&it| has_all_of(it, own) && has_all_of(own, it));
                firsts[own] = *equal.next().expect("a state is equivalent to itself");
            }
        }
        Ok(firsts)
    }

    /// Makes one state of each class if that keeps the language, and says whether it does. The
    /// members of a class must have successors in the same classes. The normal form is kept.
    pub(crate) fn merge(&mut self, firsts: &[usize], forest: &mut Forest) -> Result<bool, Limit> {
        if firsts.iter().copied().eq(0..firsts.len()) {
            return Ok(true);
        }
        // A class puts off what any member does. That adds no word, but may lose one.
        let (classes, mut merged) = (members(firsts), Worklist::default());
        for subgraph in by_promise(&self.put_off) {
            let mut letters_by_class = IndexMap::<usize, Tree, FxBuildHasher>::default();
            for &(state, letters) in &subgraph {
                let all = letters_by_class.entry(firsts[state]).or_insert(letters);
                *all = forest.or(*all, letters)?;
            }
            let each = |(first, letters): (usize, Tree)| {
                classes[first].iter().map(move |&own| (own, letters))
            };
            let mut widened: Subgraph = letters_by_class.into_iter().flat_map(each).collect();
            forest.budget().spend(widened.len())?;
            widened.sort_unstable();
            if widened != subgraph
                && merged.find(&widened).is_none()
                && !self.accepting_among([widened.clone()], &self.put_off, forest)?.is_empty()
            {
                return Ok(false);
            }
            merged.number(widened);
        }
        self.put_off = by_state(merged.keys(), self.rows.len());
        *self = self.redirected(0, |state| Some(firsts[state]), forest)?.0;
        self.normalise(forest).map(|()| true)
    }
}

/// Whether one promise that `counts` is put off on all edges of `cycle`.
fn rejects(
    cycle: &Subgraph,
    put_off: &[PutOff],
    counts: impl Fn(u32) -> bool,
    forest: &mut Forest,
) -> Result<bool, Limit> {
    'promises: for &(promise, _) in put_off[cycle[0].0].iter().filter(|entry| counts(entry.0)) {
        for &(state, letters) in cycle {
            forest.budget().spend(1)?;
            if forest.and(letters, letters_of(&put_off[state], promise))? != letters {
                continue 'promises;
            }
        }
        return Ok(true);
    }
    Ok(false)
}

/// For each promise, the edges that put it off.
fn by_promise(put_off: &[PutOff]) -> Vec<Subgraph> {
    let mut subgraphs = IndexMap::<u32, Subgraph, FxBuildHasher>::default();
    for (state, own) in put_off.iter().enumerate() {
        for &(promise, letters) in own {
            subgraphs.entry(promise).or_default().push((state, letters));
        }
    }
    subgraphs.into_values().collect()
}

/// The inverse of [`by_promise`].
fn by_state<'a>(subgraphs: impl Iterator<Item = &'a Subgraph>, states: usize) -> Vec<PutOff> {
    let mut put_off = vec![PutOff::new(); states];
    for (promise, subgraph) in (0..).zip(subgraphs) {
        subgraph.iter().for_each(|&(state, letters)| put_off[state].push((promise, letters)));
    }
    put_off
}

/// For each node, whether it reaches one of `goals`.
pub(super) fn leads_to(goals: Vec<usize>, successors: &Adjacency) -> Vec<bool> {
    let (before, mut leads) = (successors.reversed(), vec![false; successors.node_count()]);
    let sources = |node: usize| before.of(node as u32).iter().map(|&source| source as usize);
    graph::reachable(leads.len(), goals, sources).into_iter().for_each(|node| leads[node] = true);
    leads
}

/// The partition in which states with equal `keys` are one class.
pub(crate) fn firsts<K: Hash + Eq>(keys: impl IntoIterator<Item = K>) -> Firsts {
    let mut seen = IndexMap::<K, usize, FxBuildHasher>::default();
    keys.into_iter().enumerate().map(|(state, key)| *seen.entry(key).or_insert(state)).collect()
}

/// For each state, the class whose first member it is, which is mostly none.
fn members(firsts: &[usize]) -> Vec<Vec<usize>> {
    let mut classes = vec![Vec::new(); firsts.len()];
    firsts.iter().enumerate().for_each(|(state, &first)| classes[first].push(state));
    classes
}
