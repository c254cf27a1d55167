//! The automaton that the methods work on, and the lines that tie it to the given one.

use slimaut_symbolic::{graph, partition};

use super::draft::{Draft, StateNumbers};
use super::nodes;
use crate::automata::algebra::direct::Simulation;
use crate::automata::algebra::layered::Layered;
use crate::automata::chains::evidence::{Node, Plan, missing};
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::Pair;
use crate::automata::gfm::round::MOST_LISTED_PROPOSITIONS;
use crate::{Automaton, Budget, Guard, Limit, StateId};

pub(super) struct WorkingAutomaton {
    pub automaton: Trimmed,
    pub names: StateNumbers,
    /// It has made the initial state of `automaton` the start.
    pub draft: Draft,
}

/// An automaton, with the numbers of its states in the certificate.
pub(super) type Named<'a> = (&'a Automaton, &'a [StateId]);

impl WorkingAutomaton {
    /// `None` if it accepts no word.
    pub(super) fn new(given: &Automaton, budget: &Budget) -> Result<Option<Self>, Limit> {
        given.validate()?;
        let given = given.clone().with_one_initial_state();
        let draft = Draft::new(given.state_count());
        Ok(trim(&given, budget)?.map(|(automaton, names)| Self { automaton, names, draft }))
    }

    pub(super) fn named(&self) -> Named<'_> {
        (&self.automaton, &self.names)
    }

    /// Every method lists the choices of a state, so none need start where those are too many.
    pub(super) fn require_few_classes(&self, budget: &Budget) -> Result<(), Limit> {
        let (automaton, most) = (&self.automaton, 1 << MOST_LISTED_PROPOSITIONS);
        if automaton.propositions().len() <= MOST_LISTED_PROPOSITIONS {
            return Ok(());
        }
        automaton.states().try_for_each(|state| {
            let guards = automaton.edges(state).iter().map(|edge| &edge.guard);
            match partition(&Guard::TRUE, guards, most, budget) {
                Err(Limit::Size(_)) => Err(Limit::Size(format!(
                    "the proof is too large to list, as the edges of state {} tell more than \
                     {most} classes of letters apart",
                    self.names[state.index()]
                ))),
                other => other.map(drop),
            }
        })
    }

    /// Its quotient by direct simulation as helper states, if that has fewer states.
    pub(super) fn quotient(&self, budget: &Budget) -> Result<Option<Self>, Limit> {
        let Simulation { quotient, order } =
            Simulation::new(&Layered::new(&self.automaton, true), budget)?;
        let smaller = trim(&quotient.automaton(&self.automaton, budget)?, budget)?;
        let Some((automaton, classes)) =
            smaller.filter(|(smaller, _)| smaller.state_count() < self.automaton.state_count())
        else {
            return Ok(None);
        };
        let mut draft = self.draft.clone();
        let names = draft.helpers(&automaton, budget)?;
        let old = |state: StateId| quotient.class_of[state.index()] as usize;
        let new = |state: StateId| classes[state.index()].index();
        let (larger, smaller) = (self.named(), (&*automaton, &names[..]));
        simulate(&mut draft, larger, smaller, |(p, q)| order.holds(old(p), new(q)), budget)?;
        simulate(&mut draft, smaller, larger, |(p, q)| order.holds(new(p), old(q)), budget)?;
        draft.line(format_args!("start {}", names[automaton.start().index()]), budget)?;
        Ok(Some(Self { automaton, names, draft }))
    }
}

/// An automaton with one initial state, trimmed, and the old number of each state that is left.
pub(super) fn trim(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Option<(Trimmed, Vec<StateId>)>, Limit> {
    let Some(trimmed) = Trimmed::new(automaton, budget)? else { return Ok(None) };
    // Trimming numbers the states breadth first.
    let live = automaton.live_states();
    let kept = graph::reachable(live.len(), [automaton.initial()[0].index()], |state| {
        let targets = automaton.edges(StateId::new(state)).iter().map(|edge| edge.target.index());
        targets.filter(|&target| live[target])
    });
    debug_assert_eq!(kept.len(), trimmed.state_count());
    Ok(Some((trimmed, kept.into_iter().map(StateId::new).collect())))
}

/// Writes the lemma for the two initial states, where `is_related` is a direct simulation.
pub(super) fn simulate(
    draft: &mut Draft,
    (hers, her_names): Named,
    (his, his_names): Named,
    is_related: impl Fn(Pair) -> bool,
    budget: &Budget,
) -> Result<(), Limit> {
    let node = |(p, q): Pair| {
        let mut plans = Vec::new();
        for edge in hers.edges(p) {
            budget.spend(1 + his.edges(q).len() / 4)?;
            let mut open = edge.guard.clone();
            for answer in his.edges(q) {
                let next = (edge.target, answer.target);
                if answer.accepting >= edge.accepting && is_related(next) {
                    let letters = open.and_within(&answer.guard, budget)?;
                    if !letters.is_false() {
                        open = open.minus_within(&letters, budget)?;
                        plans.push(Plan::to_pair(letters, next, next, answer.accepting));
                    }
                }
            }
            if !open.is_false() {
                return Err(missing("an edge"));
            }
        }
        Ok(Node::of_pair((her_names[p.index()], q), plans))
    };
    nodes::write(draft, [(hers.initial()[0], his.initial()[0])], his_names, node, budget)
}
