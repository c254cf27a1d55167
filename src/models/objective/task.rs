//! The memory of an expected reward: a deterministic automaton that tells when the sum is over.

use std::sync::Arc;

use slimaut_symbolic::graph::Adjacency;

use super::stepper::{Choice, Stepper, Unfold};
use crate::automata::algebra::Worklist;
use crate::automata::algebra::bisimulation::coarsest_classes;
use crate::automata::ltl::{CoSafe, FiniteTask, Formula, Letters, Rest};
use crate::{Budget, Error, Letter, Limit, StateId};

/// It reads letters by their numbers, and has no edge once it is over, for better or for worse.
#[derive(Clone)]
pub(crate) enum Task {
    /// For each state, what each letter leaves.
    Table(Arc<[Vec<Rest>]>),
    /// It is over after this many steps.
    Counter(u32),
    Endless,
}

impl Task {
    /// The minimal automaton for these letters.
    pub fn co_safe(formula: &Formula, letters: &[Letter], budget: &Budget) -> Result<Self, Limit> {
        let (mut reader, mut rows) = (CoSafe::new(formula), Vec::new());
        while rows.len() < reader.state_count() {
            let row = letters.iter().map(|letter| reader.step(rows.len() as u32, letter, budget));
            rows.push(row.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(Self::Table(minimised(&rows, budget)?))
    }

    /// The same for a task on finite traces, which is over with the trace that satisfies it.
    pub fn finite(task: &FiniteTask, letters: &[Letter], budget: &Budget) -> Result<Self, Error> {
        let listed = Letters::listed(task.propositions(), letters, budget)?;
        let automaton = task.punctual_objective(&listed, budget)?.with_one_initial_state();
        let (mut states, mut rows) = (Worklist::from_iter([automaton.initial()[0]]), Vec::new());
        while let Some((_, state)) = states.pop() {
            budget.spend(letters.len() * automaton.edges(state).len() / 4)?;
            let rest = |letter| match automaton.edges_on(state, letter).next() {
                None => Rest::Refuted,
                Some(edge) if edge.accepting => Rest::Shown,
                Some(edge) => Rest::Open(states.number(edge.target) as u32),
            };
            rows.push(letters.iter().map(rest).collect());
        }
        Ok(Self::Table(minimised(&rows, budget)?))
    }

    pub fn rest(&self, state: StateId, letter: u32) -> Rest {
        match *self {
            Self::Table(ref rows) => rows[state.index()][letter as usize],
            Self::Counter(steps) if state.index() == steps as usize => Rest::Shown,
            Self::Counter(_) => Rest::Open(state.index() as u32 + 1),
            Self::Endless => Rest::Open(0),
        }
    }

    pub fn stepper(&self) -> Stepper {
        Stepper::new(self.clone())
    }
}

/// The minimal DFA, whose states are in the order of their first members.
fn minimised(rows: &[Vec<Rest>], budget: &Budget) -> Result<Arc<[Vec<Rest>]>, Limit> {
    let open = |rest: &Rest| if let Rest::Open(to) = *rest { Some(to as usize) } else { None };
    let renamed = |state: usize, class_of: &[u32]| {
        let rename = |rest| open(rest).map_or(*rest, |to| Rest::Open(class_of[to]));
        budget.spend(1 + rows[state].len()).map(|()| Vec::from_iter(rows[state].iter().map(rename)))
    };
    let before = Adjacency::predecessors(rows.len(), |state| rows[state].iter().filter_map(open));
    let mut class_of = coarsest_classes(&before, |state, of, _| renamed(state, of), budget)?;
    let (mut classes, mut firsts) = (Worklist::default(), Vec::new());
    for (state, class) in class_of.iter_mut().enumerate() {
        *class = classes.number(*class) as u32;
        firsts.extend((classes.len() > firsts.len()).then_some(state));
    }
    firsts.into_iter().map(|state| renamed(state, &class_of)).collect()
}

impl Unfold for Task {
    fn initial(&self) -> StateId {
        StateId::new(0)
    }

    fn state_count(&self) -> usize {
        match self {
            Self::Table(rows) => rows.len(),
            Self::Counter(steps) => *steps as usize + 1,
            Self::Endless => 1,
        }
    }

    fn step(
        &mut self,
        state: StateId,
        (_, letter): (&Letter, u32),
        choices: &mut Vec<Choice>,
        _: &Budget,
    ) -> Result<(), Limit> {
        if let Rest::Open(next) = self.rest(state, letter) {
            choices.push(Choice { target: StateId::new(next as usize), accepting: false });
        }
        Ok(())
    }
}
