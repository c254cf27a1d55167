//! A case of the lookahead proof that takes polynomial time: the automaton can be pruned to a
//! semantically deterministic one.
//!
//! An edge is *safe* on a letter if its target accepts all that is left of its source's language.
//! If the safe edges alone accept each state's language, they match every accepting run of any
//! spoiler, and never leave `Z`. Both inclusions are shown by fair simulation.

use crate::automata::algebra::edges::map_edges;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::{Choices, Pairs, Players, classic_wins};
use crate::{Automaton, Budget, Limit, StateId};

/// Safe edges that prove `automaton` GFM, if it has enough.
pub(super) fn sufficient(automaton: &Trimmed, budget: &Budget) -> Result<Option<Automaton>, Limit> {
    let mut safe = safe_part(automaton, budget)?;
    loop {
        let mut players = Players::new(&safe, automaton, None, budget)?;
        let selves = safe.states().map(|state| (state, state));
        let won = classic_wins(&mut players, selves, &Pairs::default(), budget)?;
        let keeps_language = |state: StateId| won.contains(&(state, state));
        if !keeps_language(automaton.start()) {
            return Ok(None);
        }
        let smaller = map_edges(&safe, |_, edge| keeps_language(edge.target).then(|| edge.clone()));
        if smaller.edge_count() == safe.edge_count() {
            return Ok(Some(safe));
        }
        safe = smaller;
    }
}

/// The edges whose target simulates every other target of their source on the same letter.
fn safe_part(automaton: &Trimmed, budget: &Budget) -> Result<Automaton, Limit> {
    let (mut choices, mut rivals) = (Choices::new(automaton), Pairs::default());
    for state in automaton.states() {
        for &(_, choice) in choices.at(state, budget)?.iter() {
            let targets = || choices.answers(choice).iter().map(|&(target, _)| target);
            budget.spend(targets().len().pow(2))?;
            let pairs = targets().flat_map(|own| targets().map(move |other| (other, own)));
            rivals.extend(pairs.filter(|(other, own)| other != own));
        }
    }
    let mut players = Players::new(automaton, automaton, None, budget)?;
    let selves = automaton.states().map(|state| (state, state)).collect();
    let won = classic_wins(&mut players, rivals, &selves, budget)?;
    let mut safe = map_edges(automaton, |_, _| None);
    for state in automaton.states() {
        for (letters, choice) in choices.at(state, budget)?.iter() {
            let answers = choices.answers(*choice);
            for &(own, accepting) in answers.iter().filter(|(own, _)| *own != choices.sink()) {
                if answers.iter().all(|&(other, _)| other == own || won.contains(&(other, own))) {
                    safe.add_edge(state, letters.clone(), own, accepting);
                }
            }
        }
    }
    safe.merge_edges(budget).map(|()| safe)
}
