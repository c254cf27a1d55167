//! How the edges of each state share the letters: merging, determinism, branching and completion.

use super::{Automaton, Edge, StateId};
use crate::{Budget, Coverage, Guard, Limit};

impl Automaton {
    /// Joins parallel edges, and drops the letters of a plain edge that an accepting one beside it
    /// reads too. Keeps the language and GFM-ness.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn merge_edges(&mut self, budget: &Budget) -> Result<(), Limit> {
        self.edges.iter_mut().try_for_each(|edges| Edge::merge(edges, budget))
    }

    /// Whether it has at most one initial state, and at most one successor on each letter.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn is_deterministic(&self, budget: &Budget) -> Result<bool, Limit> {
        if self.initial.len() > 1 {
            return Ok(false);
        }
        for edges in &self.edges {
            let mut edges = edges.clone();
            Edge::merge(&mut edges, budget)?;
            if !Edge::are_disjoint(&edges, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The most edges that one letter enables in one state.
    ///
    /// # Errors
    /// If the budget ends.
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
    ///
    /// # Errors
    /// If the budget ends.
    pub fn branches_more_than(&self, most: usize, budget: &Budget) -> Result<bool, Limit> {
        for edges in self.edges.iter().filter(|edges| edges.len() > most) {
            let guards = edges.iter().map(|edge| edge.guard.clone());
            if overlaps(guards, most + 1, budget)?.len() > most {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The letters on which `state` has no edge.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn missing_letters(&self, state: StateId, budget: &Budget) -> Result<Guard, Limit> {
        self.edges(state)
            .iter()
            .try_fold(Guard::TRUE, |missing, edge| missing.minus_within(&edge.guard, budget))
    }

    /// Adds a rejecting sink, if some letter has no edge. Keeps the language and GFM-ness.
    ///
    /// # Errors
    /// If the budget ends.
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
    /// Whether no letter enables two of the `edges`.
    ///
    /// # Errors
    /// If the budget ends.
    #[doc(hidden)]
    pub fn are_disjoint(edges: &[Edge], budget: &Budget) -> Result<bool, Limit> {
        Coverage::are_disjoint(edges.iter().map(|edge| &edge.guard), budget)
    }

    /// [`Automaton::merge_edges`] for the edges of one state, which end up sorted by target.
    ///
    /// # Errors
    /// If the budget ends.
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
