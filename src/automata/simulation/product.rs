//! The product of the two automata, on which the abstraction is solved: which of her states can
//! stand beside each of his, and their edges on each set of letters.

use std::collections::BTreeSet;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::opponents::Opponents;
use crate::automata::game::{Choice, Choices};
use crate::{Automaton, Budget, Guard, Limit, StateId};

/// A set of letters, by its number in a [`Product`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Letters(usize);

/// An edge of hers that reads some letter of a set.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub source: u32,
    pub target: u32,
    pub accepting: bool,
    /// Whether it reads all letters of the set.
    pub is_total: bool,
    /// Its place among the edges of its source.
    edge: u32,
}

/// The letters that leave him one choice in one state.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub letters: Letters,
    pub choice: Choice,
}

/// The flows on one set of letters, as far as they have been asked for.
#[derive(Default)]
struct FlowTable {
    by_source: FxHashMap<u32, Range<u32>>,
    flows: Vec<Flow>,
    /// For a source and one of its edges, the letters that it reads and the others.
    halves: FxHashMap<(u32, u32), [Letters; 2]>,
}

/// Her states that accept no word are left out. They never help her to win.
pub(super) struct Product<'a> {
    pub spoiler: &'a Automaton,
    is_live: Vec<bool>,
    pub duplicator: Choices,
    /// For each of his states, those of hers that some word reaches together with it.
    pub beside: Vec<FixedBitSet>,
    /// For each of his states, its cells. There are none if nothing stands beside it.
    pub cells: Vec<Vec<Cell>>,
    tables: IndexMap<Guard, FlowTable, FxBuildHasher>,
    /// The part of `beside` that has been followed, and his states at which more is left.
    followed: Vec<FixedBitSet>,
    open: BTreeSet<usize>,
}

impl<'a> Product<'a> {
    /// With the initial pairs alone.
    pub(super) fn new(opponents: Opponents<'a>, budget: &Budget) -> Result<Self, Limit> {
        let Opponents { spoiler, duplicator, .. } = opponents;
        let (his, hers) = (duplicator.state_count() + 2, spoiler.state_count());
        // Besides the two sets here, the solver keeps a region for each of his states.
        budget.reserve(his * hers / 2)?;
        budget.spend((spoiler.edge_count() + duplicator.edge_count() + his * hers / 64) / 4)?;
        let (duplicator, is_live) = (Choices::new(duplicator), spoiler.live_states());
        let followed = vec![FixedBitSet::with_capacity(hers); duplicator.sink().index() + 1];
        let (mut beside, start) = (followed.clone(), duplicator.initial().index());
        let initial = spoiler.initial().iter().map(|state| state.index());
        beside[start].extend(initial.filter(|&state| is_live[state]));
        let (cells, open) = (vec![Vec::new(); beside.len()], BTreeSet::from([start]));
        let tables = IndexMap::default();
        Ok(Self { spoiler, is_live, duplicator, beside, cells, tables, followed, open })
    }

    /// Finds all pairs. After a limit, it goes on where it stopped.
    pub(super) fn explore(&mut self, budget: &Budget) -> Result<(), Limit> {
        let (mut flows, mut targets) = (Vec::new(), FixedBitSet::new());
        while let Some(&state) = self.open.first() {
            if self.cells[state].is_empty() {
                let choices = self.duplicator.at(StateId::new(state), budget)?;
                let cell = |(guard, choice): &(Guard, Choice)| Cell {
                    letters: self.number(guard.clone()),
                    choice: *choice,
                };
                self.cells[state] = choices.iter().map(cell).collect();
            }
            let known = self.beside[state].clone();
            let fresh: Vec<usize> = known.difference(&self.followed[state]).collect();
            for Cell { letters, choice } in self.cells[state].clone() {
                self.gather(fresh.iter().copied(), letters, &mut flows, budget)?;
                targets.clone_from(&known);
                targets.clear();
                flows.iter().for_each(|flow| targets.insert(flow.target as usize));
                for (answer, _) in self.duplicator.answers(choice) {
                    if !targets.is_subset(&self.beside[answer.index()]) {
                        self.beside[answer.index()].union_with(&targets);
                        self.open.insert(answer.index());
                    }
                }
            }
            if self.beside[state] == known {
                self.open.remove(&state);
            }
            self.followed[state] = known;
        }
        Ok(())
    }

    /// Overwrites `flows` with those on `letters` from her states beside his `state`, in the order
    /// of their sources.
    pub(super) fn flows(
        &mut self,
        state: usize,
        letters: Letters,
        flows: &mut Vec<Flow>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let sources = std::mem::take(&mut self.beside[state]);
        let gathered = self.gather(sources.ones(), letters, flows, budget);
        self.beside[state] = sources;
        gathered
    }

    fn gather(
        &mut self,
        sources: impl Iterator<Item = usize>,
        letters: Letters,
        flows: &mut Vec<Flow>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (guard, table) = self.tables.get_index_mut(letters.0).expect("it was numbered here");
        let mut steps = 2;
        flows.clear();
        for source in sources.map(|source| source as u32) {
            steps += 1;
            if let Some(known) = table.by_source.get(&source) {
                flows.extend(&table.flows[known.start as usize..known.end as usize]);
                continue;
            }
            let (edges, before) = (self.spoiler.edges(StateId::new(source as usize)), flows.len());
            for (own, edge) in edges.iter().zip(0..) {
                if self.is_live[own.target.index()] && own.guard.meets(guard, budget)? {
                    let (target, accepting) = (own.target.index() as u32, own.accepting);
                    let is_total = guard.is_inside(&own.guard, budget)?;
                    flows.push(Flow { source, target, accepting, is_total, edge });
                }
            }
            steps += 2 + edges.len() / 4;
            let start = table.flows.len() as u32;
            table.flows.extend(&flows[before..]);
            table.by_source.insert(source, start..table.flows.len() as u32);
        }
        budget.spend(steps / 2 + flows.len() / 16)
    }

    /// Those of `letters` that `flow` reads, and the others.
    pub(super) fn halves(
        &mut self,
        letters: Letters,
        Flow { source, edge, .. }: Flow,
        budget: &Budget,
    ) -> Result<[Letters; 2], Limit> {
        let (all, table) = self.tables.get_index(letters.0).expect("it was numbered here");
        if let Some(&known) = table.halves.get(&(source, edge)) {
            return Ok(known);
        }
        let read = &self.spoiler.edges(StateId::new(source as usize))[edge as usize].guard;
        let halves = [all.and_within(read, budget)?, all.minus_within(read, budget)?];
        let halves = halves.map(|half| self.number(half));
        self.tables[letters.0].halves.insert((source, edge), halves);
        Ok(halves)
    }

    fn number(&mut self, letters: Guard) -> Letters {
        let entry = self.tables.entry(letters);
        let number = entry.index();
        entry.or_default();
        Letters(number)
    }
}
