//! Deterministic finite automata (DFA) on non-empty words, with one MTBDD for each state.
//!
//! A row reads one more proposition, which holds in the last letter of a word. It then ends in "true"
//! or "false". So a DFA is a [weak](super::weak) automaton, and is minimised as one.

use slimaut_symbolic::{Forest, Memo, Tree};

use super::merging::leads_to;
use super::weak::{Explored, Weak, append};
use crate::{Automaton, Limit, StateId};

/// Its states are Boolean functions of atoms.
pub(crate) struct Dfa {
    pub initial: Tree,
    /// What each atom asks of this letter and of the atoms at the next.
    pub rows: Vec<Tree>,
}

/// Which prefixes of an infinite word are judged.
#[derive(Clone, Copy)]
pub(crate) struct Prefixes {
    /// The proposition that marks the last letter.
    pub last: Tree,
    /// Only that up to the first of these letters, or else all.
    pub end: Option<Tree>,
}

impl Dfa {
    /// Its minimal form, in which a state that accepts every word is "true".
    pub(crate) fn minimal(&self, forest: &mut Forest) -> Result<Weak, Limit> {
        let explored = Explored::new(forest, self.initial, &self.rows)?;
        let failure = Vec::from_iter(explored.states.find(&Tree::FALSE));
        let (may_fail, budget) = (leads_to(failure, &explored.successors), forest.budget().clone());
        Weak::minimal(forest, &explored, |_, cycle| Ok(!may_fail[cycle[0]]), &budget)
    }

    /// The same as a DFA. Its rows end in single atoms.
    pub(crate) fn minimised(&self, forest: &mut Forest) -> Result<Self, Limit> {
        self.minimal(forest).map(|Weak { initial, rows, .. }| Self { initial, rows })
    }

    /// The Boolean combination `join` of it and another, whose rows must end in single atoms.
    pub(crate) fn joined(
        mut self,
        other: &Self,
        join: impl FnOnce(&mut Forest, Tree, Tree) -> Result<Tree, Limit>,
        forest: &mut Forest,
    ) -> Result<Self, Limit> {
        let other = append(&mut self.rows, (other.initial, &other.rows), forest)?;
        Ok(Self { initial: join(forest, self.initial, other)?, ..self })
    }

    /// The minimal automaton for the infinite words in which it accepts one of the `prefixes`.
    pub(crate) fn objective(self, prefixes: Prefixes, forest: &mut Forest) -> Result<Weak, Limit> {
        let (explored, budget) = (self.watching(prefixes, forest)?, forest.budget().clone());
        let accepts = |_: &mut _, cycle: &[usize]| Ok(explored.states[cycle[0]] == Tree::TRUE);
        Weak::minimal(forest, &explored, accepts, &budget)
    }

    /// A trimmed automaton for the same words, whose first accepting edge is the one that ends the
    /// accepted prefix. The minimal one accepts as soon as that edge is sure to come.
    pub(crate) fn punctual_objective(
        &self,
        prefixes: Prefixes,
        blank: &Automaton,
        forest: &mut Forest,
    ) -> Result<Automaton, Limit> {
        let explored = self.minimised(forest)?.watching(prefixes, forest)?;
        let mut automaton = blank.blank_copy();
        automaton.add_initial(StateId::new(0));
        for (source, &row) in explored.rows.iter().enumerate() {
            for (end, guard) in forest.edges(row)? {
                let target = explored.states.find(&end).expect("every end was explored");
                let [source, target] = [source, target].map(StateId::new);
                automaton.add_edge(source, guard, target, end == Tree::TRUE);
            }
        }
        Ok(automaton.trimmed())
    }

    /// Its states on infinite words. Only an accepted prefix leads to "true".
    fn watching(
        mut self,
        Prefixes { last, end }: Prefixes,
        forest: &mut Forest,
    ) -> Result<Explored, Limit> {
        let (waiting, goes_on) = (forest.atom(self.rows.len()), forest.not(last)?);
        self.rows.push(Tree::TRUE);
        let mut still_waiting =
            |_: &mut _, state| if state == Tree::TRUE { waiting } else { state };
        let root = if self.initial == Tree::TRUE { waiting } else { self.initial };
        let [mut composed, mut waited] = <[Memo; 2]>::default();
        Explored::by(forest, root, |forest, state| {
            if state == Tree::TRUE {
                return Ok(state);
            }
            let row = forest.compose(state, &self.rows, &mut composed)?;
            let (accepted, next) = (forest.constrain(row, last)?, forest.constrain(row, goes_on)?);
            let next = forest.map_ends(next, &mut still_waiting, &mut waited)?;
            forest.choose(end.unwrap_or(accepted), accepted, next)
        })
    }
}
