//! Reachability by listing the states, breadth first.

use slimaut_symbolic::{Condition, Reached, Side};

use super::rules::Label;
use super::unfolding::Unfolding;
use crate::{Automaton, Budget, Construction, Limit, StateId};

pub(crate) fn reach(
    automaton: &Automaton,
    kind: Construction,
    condition: Option<&Condition>,
    budget: &Budget,
) -> Result<Reached, Limit> {
    let mut found = Reached::default();
    if automaton.initial().is_empty() {
        return Ok(found);
    }
    let mut unfolding = Unfolding::new(automaton, kind, budget)?;
    let mut transitions_by_class: Vec<u64> = Vec::new();
    // The edge by which each state was first met, kept until a state matches.
    let mut parents = vec![(0, 0)];
    let (mut next, mut layer_end, mut matching) = (0, 1, 0_usize);
    while next < unfolding.len() {
        if next == layer_end {
            (found.depth, layer_end) = (found.depth + 1, unfolding.len());
        }
        let (first, tracing) = (next, condition.is_some() && matching == 0);
        next = unfolding.expand_from(
            first,
            layer_end,
            budget,
            |Label { source, class, .. }, target| {
                let class = class as usize;
                if transitions_by_class.len() <= class {
                    transitions_by_class.resize(class + 1, 0);
                }
                transitions_by_class[class] += 1;
                if tracing && target.index() == parents.len() {
                    parents.push((source.index(), class));
                }
            },
        )?;
        let matches = |state: &usize| {
            condition
                .is_some_and(|condition| satisfies(&unfolding, StateId::new(*state), condition))
        };
        for state in (first..next).filter(matches) {
            matching += 1;
            found.word.get_or_insert_with(|| {
                let path = std::iter::successors(Some(state), |&state| Some(parents[state].0))
                    .take(found.depth);
                let mut word: Vec<_> = path
                    .filter_map(|state| unfolding.classes()[parents[state].1].some_letter())
                    .collect();
                word.reverse();
                word
            });
        }
        budget.report_progress(next as f64);
    }
    for (transitions, class) in transitions_by_class.into_iter().zip(unfolding.classes()) {
        budget.spend(class.size())?;
        found.transitions += class.count_letters(automaton.propositions().len()) * transitions;
    }
    Ok(Reached { states: next.into(), matching: matching.into(), ..found })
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
