//! Reachability by listing the states, breadth first.

use slimaut_symbolic::{Condition, Reached, Side};

use super::rules::Label;
use super::unfolding::Unfolding;
use crate::{Automaton, Budget, Construction, Extent, Letter, Limit, StateId};

/// The transition by which a state was first met.
#[derive(Clone, Copy)]
struct Arrival {
    source: StateId,
    class: u32,
}

/// The counterpart of [`slimaut_symbolic::reach_into`].
pub(crate) fn reach_into(
    found: &mut Reached,
    automaton: &Automaton,
    kind: Construction,
    condition: Option<&Condition>,
    extent: Extent,
    budget: &Budget,
) -> Result<(), Limit> {
    if automaton.initial().is_empty() {
        return Ok(());
    }
    let mut search = Search {
        unfolding: Unfolding::new(automaton, kind, budget)?,
        expanded: 0,
        layer_end: 1,
        depth: 0,
        arrivals: Vec::new(),
        transitions_by_class: Vec::new(),
    };
    let outcome = search.run(found, condition, extent, budget);
    let states = search.unfolding.len();
    (found.states, found.depth) =
        (states.into(), search.depth + usize::from(states > search.layer_end));
    outcome?;
    for (transitions, class) in search.transitions_by_class.iter().zip(search.unfolding.classes()) {
        budget.spend(class.size())?;
        found.transitions += class.count_letters(automaton.propositions().len()) * transitions;
    }
    Ok(())
}

struct Search {
    unfolding: Unfolding,
    expanded: usize,
    /// The first state beyond the layer that is being expanded.
    layer_end: usize,
    /// The distance of that layer.
    depth: usize,
    /// For each state but the initial one, until a state matches.
    arrivals: Vec<Arrival>,
    transitions_by_class: Vec<u64>,
}

impl Search {
    /// Each state is tested as soon as it is met, which is a whole layer before it is expanded.
    fn run(
        &mut self,
        found: &mut Reached,
        condition: Option<&Condition>,
        extent: Extent,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut tested = 0;
        loop {
            if let Some(condition) = condition {
                let fresh = (tested..self.unfolding.len()).map(StateId::new);
                for state in fresh.filter(|&state| satisfies(&self.unfolding, state, condition)) {
                    found.matching += 1_u8;
                    found.word.get_or_insert_with(|| self.word_to(state));
                }
                tested = self.unfolding.len();
            }
            let has_match = found.word.is_some();
            if self.expanded == self.unfolding.len() || (has_match && extent == Extent::FirstMatch)
            {
                return Ok(());
            }
            self.expand(condition.is_some() && !has_match, budget)?;
        }
    }

    fn expand(&mut self, is_tracing: bool, budget: &Budget) -> Result<(), Limit> {
        if self.expanded == self.layer_end {
            (self.depth, self.layer_end) = (self.depth + 1, self.unfolding.len());
        }
        let visit = |Label { source, class, .. }, target: StateId| {
            if self.transitions_by_class.len() <= class as usize {
                self.transitions_by_class.resize(class as usize + 1, 0);
            }
            self.transitions_by_class[class as usize] += 1;
            if is_tracing && target.index() > self.arrivals.len() {
                self.arrivals.push(Arrival { source, class });
            }
        };
        self.expanded = self.unfolding.expand_from(self.expanded, self.layer_end, budget, visit)?;
        budget.report_progress(self.expanded as f64);
        Ok(())
    }

    fn word_to(&self, state: StateId) -> Vec<Letter> {
        let arrival = |state: StateId| state.index().checked_sub(1).map(|at| self.arrivals[at]);
        let back = std::iter::successors(arrival(state), |step| arrival(step.source));
        let letter = |step: Arrival| self.unfolding.classes()[step.class as usize].some_letter();
        let mut word: Vec<_> = back.filter_map(letter).collect();
        word.reverse();
        word
    }
}

fn satisfies(unfolding: &Unfolding, state: StateId, condition: &Condition) -> bool {
    let members = |side: &Side| unfolding.members(state, *side);
    match condition {
        Condition::Contains(side, member) => members(side).any(|other| other == *member),
        Condition::Size(side, sizes) => sizes.contains(&members(side).count()),
        Condition::Not(inner) => !satisfies(unfolding, state, inner),
        Condition::All(parts) => parts.iter().all(|part| satisfies(unfolding, state, part)),
        Condition::Any(parts) => parts.iter().any(|part| satisfies(unfolding, state, part)),
    }
}
