//! The shape that the search must keep to, and the reductions that keep it.

use super::Options;
use super::breakpoint::ClosedBreakpoints;
use crate::automata::algebra::choices::{
    is_limit_deterministic, reaches_choice, unmarked_before_choices,
};
use crate::automata::algebra::edges::{append, cycles_only, map_edges};
use crate::automata::algebra::product::Product;
use crate::automata::reduce::{REDUCER, Reducer};
use crate::{Automaton, Budget, Limit, StateId};

#[derive(Clone, Copy)]
pub(super) struct Shape {
    reducer: Reducer,
    pub is_limit_deterministic: bool,
}

impl Shape {
    pub(super) const DETERMINISTIC: Self = Self {
        reducer: Reducer { max_branching: Some(1), ..REDUCER },
        is_limit_deterministic: false,
    };

    pub(super) fn of(options: Options) -> Self {
        let reducer = Reducer { max_branching: options.max_branching, ..REDUCER };
        Self { reducer, is_limit_deterministic: options.limit_deterministic }
    }

    pub(super) fn allows(self, automaton: &Automaton, budget: &Budget) -> Result<bool, Limit> {
        Ok(self.allows_marks(automaton, budget)? && self.reducer.allows(automaton, budget)?)
    }

    /// [`Shape::allows`] without the bound on branching, which a reduction may yet meet.
    pub(super) fn allows_marks(
        self,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        Ok(!self.is_limit_deterministic || is_limit_deterministic(automaton, budget)?)
    }

    /// [`Reducer::forward`], for an automaton whose marks it allows.
    pub(super) fn reduced(
        self,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        // Delayed simulation may merge a state that has choices into an accepting component. The
        // second reducer undoes each such pass on an automaton with choices.
        for reducer in [self.reducer, Self::DETERMINISTIC.reducer] {
            let reduced = reducer.forward(automaton, budget)?;
            if self.allows_marks(&reduced, budget)? {
                return Ok(reduced);
            }
        }
        Ok(automaton.trimmed())
    }

    /// `automaton` with all the marks that the shape allows, and that bring no word of `complement`.
    pub(super) fn marked_apart(
        self,
        automaton: &Automaton,
        complement: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let marked =
            Product::reachable(automaton, complement, budget)?.left_marked_apart(budget)?;
        if self.is_limit_deterministic {
            unmarked_before_choices(&marked, budget)
        } else {
            Ok(marked)
        }
    }

    /// [`Reducer::with_complement`], for an automaton whose marks it allows.
    pub(super) fn with_complement(
        self,
        automaton: Automaton,
        complement: &Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        if !self.is_limit_deterministic {
            return self.reducer.with_complement(automaton, complement, budget);
        }
        let reduced = budget.attempt(self.reducer.effort / 8, |budget| {
            self.reduced(&self.marked_apart(&automaton, complement, budget)?, budget)
        })?;
        Ok(reduced.filter(|it| it.state_count() <= automaton.state_count()).unwrap_or(automaton))
    }
}

/// A limit-deterministic automaton with the language of `gfm`, and GFM too. It is `None` if that
/// takes a breakpoint construction, and more than `steps` for it.
///
/// Each component that accepts and reaches a choice loses its marks. Beside each of its accepting
/// edges comes a jump to its breakpoint automaton, which is a copy of it if it is deterministic
/// within. The proofs have the argument.
pub(super) fn with_second_part(
    gfm: &Automaton,
    steps: u64,
    budget: &Budget,
) -> Result<Option<Automaton>, Limit> {
    let (cycles, reaches) = (cycles_only(gfm), reaches_choice(gfm, budget)?);
    let accepts = cycles.live_states();
    let inner = map_edges(&cycles, |source, edge| {
        (accepts[source.index()] && reaches[source.index()]).then(|| edge.clone())
    });
    let edges =
        inner.states().flat_map(|state| inner.edges(state).iter().map(move |it| (state, it)));
    let accepting: Vec<_> = edges.filter(|(_, edge)| edge.accepting).collect();
    let targets = accepting.iter().map(|(_, edge)| edge.target);
    let breakpoints = |budget: &Budget| {
        let mut breakpoints = ClosedBreakpoints::new(&inner, budget)?;
        let start = |target: StateId| breakpoints.start(breakpoints.closure([target.index()]));
        let entries: Vec<StateId> = targets.clone().map(start).collect();
        Ok((breakpoints.explore(false, usize::MAX, budget)?, entries))
    };
    let second = match inner.branches_more_than(1, budget)? {
        true => budget.attempt(steps, breakpoints)?,
        false => Some((inner.clone(), targets.clone().collect())),
    };
    let Some((second, entries)) = second else { return Ok(None) };
    let mut both = unmarked_before_choices(gfm, budget)?;
    let moved = append(&mut both, &second);
    for ((source, edge), entry) in accepting.iter().zip(entries) {
        both.add_edge(*source, edge.guard.clone(), moved(entry), false);
    }
    both.merge_edges(budget)?;
    Ok(Some(both.trimmed()))
}
