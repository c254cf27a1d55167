//! Löding's minimisation of weak deterministic Büchi automata (WDBA), with one MTBDD for each state.
//!
//! In a *weak* automaton all cycles of an SCC accept, or none does. Its states can be marked
//! so that two with the same language are also equal as states of a finite-word automaton, and
//! that is minimised as usual. The result has one state for each residual, which no GFM automaton
//! can beat.

use rustc_hash::FxHashMap;
use slimaut_symbolic::graph::{self, Adjacency};
use slimaut_symbolic::{Forest, Memo, Tree};

use super::Worklist;
use super::bisimulation::coarsest_classes;
use super::dgba::Dgba;
use super::edges::{with_marks_on_cycles, with_most_marks};
use crate::{Automaton, Budget, Edge, Limit, StateId};

/// A deterministic, complete automaton without marks. Its states are ends; the first is initial.
pub(crate) struct Explored {
    pub states: Worklist<Tree>,
    /// For each state, the tree whose ends are its successors.
    pub rows: Vec<Tree>,
    pub(super) successors: Adjacency,
}

impl Explored {
    /// All that `root` reaches, where `images` gives the row of each atom.
    pub(crate) fn new(forest: &mut Forest, root: Tree, images: &[Tree]) -> Result<Self, Limit> {
        let mut memo = Memo::default();
        Self::by(forest, root, |forest, state| forest.compose(state, images, &mut memo))
    }

    /// All that `root` reaches, where `row` gives that of each state.
    pub(super) fn by(
        forest: &mut Forest,
        root: Tree,
        mut row: impl FnMut(&mut Forest, Tree) -> Result<Tree, Limit>,
    ) -> Result<Self, Limit> {
        let mut states = Worklist::from_iter([root]);
        let (mut rows, mut successors) = (Vec::new(), Adjacency::default());
        while let Some((_, state)) = states.pop() {
            let row = row(forest, state)?;
            successors.push(forest.ends(row)?.into_iter().map(|end| states.number(end) as u32));
            rows.push(row);
        }
        Ok(Self { states, rows, successors })
    }

    fn successors(&self, state: usize) -> impl Iterator<Item = usize> + Clone {
        self.successors.of(state as u32).iter().map(|&target| target as usize)
    }

    /// A rank for each state that is even where runs accept. It is the least that never rises along
    /// an edge, so it depends only on the state's language.
    fn ranks(
        &self,
        mut accepts: impl FnMut(&[usize]) -> Result<bool, Limit>,
    ) -> Result<Vec<u32>, Limit> {
        let components = graph::components(self.rows.len(), |state| self.successors(state));
        let component = |state: usize| components.of[state] as usize;
        let mut bottom_up: Vec<usize> = (0..self.rows.len()).collect();
        bottom_up.sort_unstable_by_key(|&state| component(state));
        let mut ranks = vec![0; components.count];
        for members in bottom_up.chunk_by(|&a, &b| component(a) == component(b)) {
            let own = component(members[0]);
            let targets = members.iter().flat_map(|&state| self.successors(state));
            let below = targets.map(|target| ranks[component(target)]).max().unwrap_or(0);
            let misfits = match self.cycle(members[0], |state| component(state) == own) {
                Some(cycle) => accepts(&cycle)? != (below % 2 == 0),
                None => false,
            };
            ranks[own] = below + u32::from(misfits);
        }
        Ok((0..self.rows.len()).map(|state| ranks[component(state)]).collect())
    }

    /// The states of some cycle in the component of `start`.
    fn cycle(&self, start: usize, is_inside: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let mut path = Worklist::from_iter([start]);
        loop {
            let (place, state) = path.pop()?;
            let inside = self.successors(state).filter(|&target| is_inside(target));
            // Going back to a state on the path as soon as possible keeps the cycle short.
            if let Some(first) = inside.clone().filter_map(|target| path.find(&target)).max() {
                return Some((first..=place).map(|place| path[place]).collect());
            }
            path.number(inside.min()?);
        }
    }
}

/// A weak deterministic automaton. Its states are atoms, apart from the two that are constants.
pub(crate) struct Weak {
    pub(super) initial: Tree,
    /// For each atom, the tree whose ends are its successors.
    pub(super) rows: Vec<Tree>,
    /// For each atom, whether a run that comes back to it for ever accepts.
    accepting: Vec<bool>,
}

impl Weak {
    /// The minimal form of `explored`, given whether each cycle `accepts`. All cycles of a
    /// component must agree.
    pub(crate) fn minimal(
        forest: &mut Forest,
        explored: &Explored,
        mut accepts: impl FnMut(&mut Forest, &[usize]) -> Result<bool, Limit>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let ranks = explored.ranks(|cycle| accepts(forest, cycle))?;
        let number = |end: Tree| explored.states.find(&end).expect("every end was explored");
        let (mut memo, mut memo_round) = (Memo::default(), 0);
        let signature = |state: usize, class_of: &[u32], round: usize| {
            if std::mem::replace(&mut memo_round, round) != round {
                memo = Memo::default();
            }
            let mut class = |forest: &mut Forest, end| forest.atom(class_of[number(end)] as usize);
            Ok((ranks[state], forest.map_ends(explored.rows[state], &mut class, &mut memo)?))
        };
        let class_of = coarsest_classes(&explored.successors.reversed(), signature, budget)?;

        // A class that no word leaves is a constant, which later products can drop.
        let (mut members, mut names) = (Vec::new(), FxHashMap::default());
        for (state, &class) in class_of.iter().enumerate() {
            names.entry(class).or_insert_with(|| {
                if explored.successors(state).all(|target| class_of[target] == class) {
                    return Tree::constant(ranks[state] % 2 == 0);
                }
                members.push(state);
                forest.atom(members.len() - 1)
            });
        }
        let (mut name, mut memo) =
            (|_: &mut _, end| names[&class_of[number(end)]], Memo::default());
        let rows = members
            .iter()
            .map(|&state| forest.map_ends(explored.rows[state], &mut name, &mut memo));
        Ok(Self {
            initial: names[&class_of[0]],
            rows: rows.collect::<Result<_, _>>()?,
            accepting: members.iter().map(|&state| ranks[state] % 2 == 0).collect(),
        })
    }

    /// The minimal automaton for the conjunction or disjunction that `join` stands for.
    pub(crate) fn joined(
        mut self,
        other: &Self,
        join: impl Fn(&mut Forest, Tree, Tree) -> Result<Tree, Limit>,
        forest: &mut Forest,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let other_initial = append(&mut self.rows, (other.initial, &other.rows), forest)?;
        self.accepting.extend(&other.accepting);
        self.initial = join(forest, self.initial, other_initial)?;
        self.minimised(forest, budget)
    }

    /// Its minimal form. It may start in a junction of states that reach no common atom.
    fn minimised(&self, forest: &mut Forest, budget: &Budget) -> Result<Self, Limit> {
        let explored = Explored::new(forest, self.initial, &self.rows)?;
        // On a cycle of junctions, each of their atoms is on a cycle of its own.
        let accepts = |forest: &mut Forest, cycle: &[usize]| {
            Ok(forest.holds(explored.states[cycle[0]], |atom| self.accepting[atom]))
        };
        Self::minimal(forest, &explored, accepts, budget)
    }

    /// It with one promise, which its rejecting states put off.
    pub(crate) fn generalised(&self, forest: &mut Forest) -> Result<Dgba, Limit> {
        let (mut states, mut memo) = (Worklist::from_iter([self.initial]), Memo::default());
        let (mut rows, mut put_off) = (Vec::new(), Vec::new());
        while let Some((_, state)) = states.pop() {
            let atom = forest.atom_number(state);
            let mut name = |forest: &mut Forest, end| match end {
                Tree::FALSE => end,
                _ => forest.atom(states.number(end)),
            };
            let row = atom.map_or(state, |atom| self.rows[atom]);
            rows.push(forest.map_ends(row, &mut name, &mut memo)?);
            let rejects = atom.is_some_and(|atom| !self.accepting[atom]);
            put_off.push(Vec::from_iter(rejects.then_some((0, Tree::TRUE))));
        }
        let mut generalised = Dgba { rows, put_off };
        generalised.normalise(forest).map(|()| generalised)
    }

    /// It as a trimmed Büchi automaton with the name and propositions of `blank`.
    pub(crate) fn automaton(
        &self,
        forest: &mut Forest,
        blank: &Automaton,
    ) -> Result<Automaton, Limit> {
        let mut automaton = blank.blank_copy();
        if self.initial == Tree::FALSE {
            return Ok(automaton);
        }
        let mut states = Worklist::default();
        automaton.add_initial(states.state(self.initial));
        while let Some((source, state)) = states.pop() {
            let (row, accepting) = match forest.atom_number(state) {
                Some(atom) => (self.rows[atom], self.accepting[atom]),
                None => (Tree::TRUE, true),
            };
            let edge = |(end, guard)| Edge { guard, target: states.state(end), accepting };
            let mut edges: Vec<Edge> = forest.edges(row)?.into_iter().map(edge).collect();
            edges.sort_unstable_by_key(|edge| edge.target);
            automaton.set_edges(StateId::new(source), edges);
        }
        Ok(with_marks_on_cycles(&automaton))
    }
}

/// Adds the rows of another automaton, whose atoms move up, and gives its initial state.
pub(super) fn append(
    rows: &mut Vec<Tree>,
    (initial, others): (Tree, &[Tree]),
    forest: &mut Forest,
) -> Result<Tree, Limit> {
    let moved = Vec::from_iter((0..others.len()).map(|atom| forest.atom(rows.len() + atom)));
    let mut name = |forest: &mut Forest, end| forest.atom_number(end).map_or(end, |it| moved[it]);
    let mut memo = Memo::default();
    for &row in others {
        rows.push(forest.map_ends(row, &mut name, &mut memo)?);
    }
    forest.compose(initial, &moved, &mut Memo::default())
}

/// For each state, whether its component accepts; `None` unless `automaton` is weak.
pub(crate) fn accepting_states(automaton: &Automaton) -> Option<Vec<bool>> {
    let components = automaton.components();
    let component = |state: StateId| components.of[state.index()] as usize;
    let mut accepts = vec![None; components.count];
    for state in automaton.states() {
        for edge in
            automaton.edges(state).iter().filter(|edge| component(edge.target) == component(state))
        {
            if *accepts[component(state)].get_or_insert(edge.accepting) != edge.accepting {
                return None;
            }
        }
    }
    Some(automaton.states().map(|state| accepts[component(state)] == Some(true)).collect())
}

/// The minimal form of `automaton`, if it is deterministic and more marks can make it weak.
pub(crate) fn minimised(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Option<Automaton>, Limit> {
    let &[initial] = automaton.initial() else { return Ok(None) };
    if automaton.branches_more_than(1, budget)? {
        return Ok(None);
    }
    let Some(accepting) = accepting_states(&with_most_marks(automaton)) else { return Ok(None) };
    let (forest, mut rows) = (&mut Forest::new(budget), Vec::new());
    for state in automaton.states() {
        let mut row = Tree::FALSE;
        for edge in automaton.edges(state) {
            let (letters, target) =
                (forest.letters(&edge.guard)?, forest.atom(edge.target.index()));
            let step = forest.and(letters, target)?;
            row = forest.or(row, step)?;
        }
        rows.push(row);
    }
    let initial = forest.atom(initial.index());
    Weak { initial, rows, accepting }
        .minimised(forest, budget)?
        .automaton(forest, automaton)
        .map(Some)
}
