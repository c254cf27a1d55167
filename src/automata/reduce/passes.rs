//! Reduction by simulation: quotients and pruning by direct, delayed and backward simulation, and
//! the loops that repeat them.

use super::delayed::delayed_simulation;
use crate::automata::algebra::bisimulation::bisimulation;
use crate::automata::algebra::direct::Simulation;
use crate::automata::algebra::edges::{map_edges, merged, with_marks_on_cycles, with_most_marks};
use crate::automata::algebra::generalised::{Counting, Generalised};
use crate::automata::algebra::layered::{Layered, Move, Quotient};
use crate::automata::algebra::product::Product;
use crate::automata::algebra::relation::Relation;
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// Which passes are worth their steps.
mod effort {
    /// Past this many steps for one degeneralisation, no other way of counting is tried…
    pub(super) const CHEAP_COUNTING: u64 = 300_000;
    /// …unless it is deterministic with at most this many edges, and so likely to be the result.
    pub(super) const FEW_EDGES: usize = 1_000;
    /// An automaton counts as large if its edges, times this, pass the steps for one relation.
    pub(super) const STEPS_PER_EDGE: u64 = 15_000;
    /// Up to this many states, merging bisimilar ones first costs more than it saves a simulation.
    pub(super) const FEW_STATES: usize = 128;
    /// Simulation is repeated with other accepting edges only until the steps for one relation,
    /// divided by this, are spent. A repeat saves a few states in a thousand.
    pub(super) const REMARKING_SHARE: u64 = 20;
    /// The passes are repeated only while they have taken less than this part of the steps. A
    /// second round seldom saves more than a state.
    pub(super) const REPEATING_SHARE: u64 = 60;
    /// The same for backward simulation, whose later rounds still save a few states in a hundred.
    pub(super) const BACKWARD_SHARE: u64 = 10;
}

/// How an automaton is reduced.
#[derive(Clone, Copy)]
pub(crate) struct Reducer {
    /// The steps that one simulation relation may take. Past them, that pass is left out.
    pub effort: u64,
    /// A pass is undone if it leaves a state with more successors than this on one letter.
    pub max_branching: Option<usize>,
}

/// For the many reductions on the way to one automaton.
pub(crate) const REDUCER: Reducer = Reducer { effort: 30_000_000, max_branching: None };

/// What a reduction tries to lower.
pub(crate) fn size(automaton: &Automaton) -> (usize, usize) {
    (automaton.state_count(), automaton.edge_count())
}

/// The size of `automaton`, for a line of the log.
pub(crate) fn size_text(automaton: &Automaton) -> String {
    format!("{} states, {} edges", automaton.state_count(), automaton.edge_count())
}

impl Reducer {
    /// An automaton that simulates `automaton` and has its language, so it is GFM if that is.
    pub(crate) fn forward(
        self,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let (start, trimmed) = (budget.spent(), automaton.trimmed());
        // Without choices, states that simulate each other directly are bisimilar.
        let has_choices = trimmed.branches_more_than(1, budget)?;
        // On a large automaton, the marks that it has and the most marks are enough.
        let is_large = trimmed.edge_count() as u64 > self.effort / effort::STEPS_PER_EDGE;
        let (mut current, mut affordable) = self.direct(&trimmed, has_choices, budget)?;
        let mut delayed_affordable = affordable || !has_choices;
        loop {
            let before = size(&current);
            // Marks that change no run still decide which states simulate each other.
            for remark in &[with_most_marks, with_marks_on_cycles][..2 - usize::from(is_large)] {
                let remarked = remark(&current);
                if remarked != current {
                    affordable &= budget.spent() - start < self.effort / effort::REMARKING_SHARE;
                    (current, affordable) = self.direct(&remarked, affordable, budget)?;
                }
            }
            delayed_affordable &= self.affords_delay(&current);
            if delayed_affordable && current.state_count() > 1 {
                match budget.attempt(self.effort / 4, |budget| delayed(&current, budget))? {
                    Some(Some(smaller)) => {
                        let smaller = self.direct(&smaller, true, budget)?.0;
                        if self.allows(&smaller, budget)? {
                            current = smaller;
                        }
                    }
                    Some(None) => {}
                    None => delayed_affordable = false,
                }
            }
            let has_cost_much = budget.spent() - start > self.effort / effort::REPEATING_SHARE;
            if size(&current) >= before || has_cost_much {
                return Ok(with_marks_on_cycles(&current));
            }
        }
    }

    /// Goes on from [`Reducer::forward`] with backward simulation. Keeps the language, not
    /// GFM-ness, and leaves a deterministic automaton as it is.
    pub(crate) fn both_ways(
        self,
        mut current: Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        if !current.branches_more_than(1, budget)? {
            return Ok(current);
        }
        let end = budget.spent() + self.effort / effort::BACKWARD_SHARE;
        'smaller: while current.state_count() > 1 && budget.spent() < end {
            for remark in [with_marks_on_cycles, with_most_marks] {
                let Some(merged) =
                    budget.attempt(self.effort, |budget| backward(&remark(&current), budget))?
                else {
                    break 'smaller;
                };
                if size(&merged) < size(&current) {
                    let reduced = self.forward(&merged.with_one_initial_state(), budget)?;
                    if size(&reduced) < size(&current) {
                        current = reduced;
                        continue 'smaller;
                    }
                }
            }
            break;
        }
        Ok(current)
    }

    /// Gives `automaton` all the marks that bring no word of `complement`, and reduces it again.
    /// More marks only help a strategy, so this keeps the language and GFM-ness.
    pub(crate) fn with_complement(
        self,
        automaton: Automaton,
        complement: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let marked = budget.attempt(self.effort / 8, |budget| {
            Product::recurrent(&automaton, complement, budget)?.left_marked_apart(budget)
        })?;
        match marked.filter(|marked| *marked != with_most_marks(&automaton)) {
            Some(marked) => Ok(std::cmp::min_by_key(
                self.forward(&marked, budget)?,
                automaton,
                Automaton::state_count,
            )),
            None => Ok(automaton),
        }
    }

    /// The smallest reduced degeneralisation found. Keeps the language and GFM-ness.
    pub(crate) fn degeneralise(
        self,
        mut generalised: Generalised,
        blank: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let has_several_promises = generalised.promise_count(budget)? > 1;
        if has_several_promises {
            generalised = budget
                .attempt(self.effort, |budget| generalised.reduced(budget))?
                .unwrap_or(generalised);
        }
        let counted = |backwards, carries_over| {
            self.forward(
                &generalised.degeneralised(blank, Counting { backwards, carries_over }, budget)?,
                budget,
            )
        };
        let start = budget.spent();
        let mut smallest = counted(false, false)?;
        let is_cheap = budget.spent() - start < effort::CHEAP_COUNTING;
        let is_small = smallest.edge_count() <= effort::FEW_EDGES;
        if has_several_promises
            && (is_cheap || (is_small && !smallest.branches_more_than(1, budget)?))
        {
            for (backwards, carries_over) in [(true, false), (false, true), (true, true)] {
                smallest = std::cmp::min_by_key(smallest, counted(backwards, carries_over)?, size);
            }
        }
        Ok(smallest)
    }

    /// Whether delayed simulation is worth beginning. It takes about a step for a pair of edges.
    pub(crate) fn affords_delay(self, automaton: &Automaton) -> bool {
        (automaton.edge_count() as u64).saturating_pow(2) < self.effort
    }

    pub(crate) fn allows(self, automaton: &Automaton, budget: &Budget) -> Result<bool, Limit> {
        self.max_branching.map_or(Ok(true), |most| Ok(!automaton.branches_more_than(most, budget)?))
    }

    /// Merges bisimilar states, then uses direct simulation if `affordable`, and says whether it
    /// still is.
    fn direct(
        self,
        automaton: &Automaton,
        affordable: bool,
        budget: &Budget,
    ) -> Result<(Automaton, bool), Limit> {
        let system = Layered::new(automaton, true);
        if affordable
            && automaton.state_count() <= effort::FEW_STATES
            && let Some(Simulation { quotient, .. }) =
                budget.attempt(self.effort, |budget| Simulation::of_system(&system, budget))?
        {
            return Ok((quotient.automaton(automaton, budget)?.trimmed(), true));
        }
        let affordable = affordable && automaton.state_count() > effort::FEW_STATES;
        let bisimilar = bisimulation(&system, budget)?;
        let effort = if affordable { self.effort } else { 0 };
        let simulation =
            budget.attempt(effort, |budget| Simulation::of_quotient(&bisimilar, budget))?;
        let quotient = simulation.as_ref().map_or(&bisimilar, |simulation| &simulation.quotient);
        Ok((quotient.automaton(automaton, budget)?.trimmed(), simulation.is_some()))
    }
}

/// Merges the states that simulate each other with delay, or else prunes; `None` if nothing
/// changes.
fn delayed(automaton: &Automaton, budget: &Budget) -> Result<Option<Automaton>, Limit> {
    let order = delayed_simulation(automaton, budget)?;
    let first_equivalent = |state: StateId| {
        let equivalent =
            order.rows[state.index()].ones().find(|&other| order.holds(other, state.index()));
        equivalent.map_or(state, StateId::new)
    };
    let representatives: Vec<StateId> = automaton.states().map(first_equivalent).collect();
    if automaton.states().ne(representatives.iter().copied()) {
        return Ok(Some(
            merged(automaton, |state| representatives[state.index()], budget)?.trimmed(),
        ));
    }
    let pruned = pruned_by_exits(automaton, &order, budget)?;
    Ok((pruned != *automaton).then(|| pruned.trimmed()))
}

/// Takes from each edge the letters on which another leaves the component for a better state. A run
/// changes components only finitely often, so the delays do not add up for ever.
fn pruned_by_exits(
    automaton: &Automaton,
    order: &Relation,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let components = automaton.components();
    let mut pruned = map_edges(automaton, |_, _| None);
    for state in automaton.states() {
        let edges = automaton.edges(state);
        let exits: Vec<&Edge> = edges
            .iter()
            .filter(|exit| components.of[exit.target.index()] != components.of[state.index()])
            .collect();
        budget.spend(edges.len() * exits.len() / 8)?;
        for edge in edges {
            let mut better = exits.iter().filter(|exit| {
                exit.target != edge.target && order.holds(edge.target.index(), exit.target.index())
            });
            let guard = better.try_fold(edge.guard.clone(), |rest, exit| {
                rest.minus_within(&exit.guard, budget)
            })?;
            pruned.add_edge(state, guard, edge.target, edge.accepting);
        }
    }
    Ok(pruned)
}

/// Direct simulation on the reversed automaton, in which a loop in layer 2 marks the initial
/// states.
fn backward(automaton: &Automaton, budget: &Budget) -> Result<Automaton, Limit> {
    let mut reversed = Layered::new(automaton, true).reversed();
    for state in automaton.initial() {
        reversed.moves[state.index()].push(Move {
            layer: 2,
            target: state.index() as u32,
            guard: Guard::TRUE,
        });
    }
    let Quotient { class_of, system } = Simulation::new(&reversed, budget)?.quotient;
    Ok(Quotient { class_of, system: system.reversed() }.automaton(automaton, budget)?.trimmed())
}
