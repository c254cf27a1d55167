//! A memoryless strategy for the duplicator in the safety game, which does not look at the subset.
//!
//! If the automaton is GFM, he has one that always takes the same edge from the same choice of
//! edges. The pairs `(p,q)` that it meets are those of a product of two automata, so no subset is
//! listed. The search for it is greedy, and where that fails the game itself must be played.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::automata::algebra::Worklist;
use crate::automata::algebra::pairs::{PairGraph, Step};
use crate::automata::chains::safety::{Reliance, Wait};
use crate::automata::chains::separators::Separators;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::{Choice, Choices, Pair, Players};
use crate::{Budget, Edge, Limit, StateId};

/// The pairs that such a strategy relies on, if one is found that meets no separated pair. It
/// tries his picks in turn.
pub(super) fn strategy(
    automaton: &Trimmed,
    separators: &Separators,
    budget: &Budget,
) -> Result<Option<Reliance>, Limit> {
    let players = &mut Players::new(automaton, automaton, None, budget)?;
    let (component, sink) = (automaton.components().of, players.duplicator.sink());
    let is_lost = |(p, q): Pair| q == sink || separators.separates(p, q);
    if is_lost(players.initial()) {
        return Ok(None);
    }
    // For each choice the targets that are left, the one that he takes last.
    let mut picks: FxHashMap<Choice, Vec<StateId>> = FxHashMap::default();
    loop {
        let mut failed = None;
        let roots = Worklist::from_iter([players.initial()]);
        let graph = PairGraph::explore(roots, |pair, pairs, steps| {
            let moves = if failed.is_none() { players.moves(pair, budget)? } else { Vec::new() };
            for step in &moves {
                let answers = players.duplicator.answers(step.choice);
                let left = picks
                    .entry(step.choice)
                    .or_insert_with(|| candidates(answers, &component, is_lost));
                match left.last().map(|&pick| (step.target, pick)).filter(|&next| !is_lost(next)) {
                    Some(next) => steps.push(Step {
                        target: pairs.number(next) as u32,
                        accepting: [step.accepting, false],
                        label: (),
                    }),
                    None => failed = Some(step.choice),
                }
            }
            budget.spend(4 + 2 * moves.len())
        })?;
        let Some(failed) = failed else {
            let waits = waits(&mut players.duplicator, &picks, budget)?;
            return Ok(Some(reliance(&graph, waits, &component)));
        };
        if picks.get_mut(&failed).and_then(Vec::pop).is_none() {
            return Ok(None);
        }
    }
}

/// The targets from which no other target of the choice is separated. Those in the earliest SCC
/// come last and so are tried first, as they keep the most guesses open.
fn candidates(
    answers: &[(StateId, bool)],
    component: &[u32],
    is_lost: impl Fn(Pair) -> bool,
) -> Vec<StateId> {
    let targets = || answers.iter().map(|&(target, _)| target);
    let mut left: Vec<StateId> =
        targets().filter(|&own| !targets().any(|other| is_lost((other, own)))).collect();
    left.sort_by_key(|&target| (component[target.index()], Reverse(target)));
    left
}

/// The states that his `picks` lead through.
fn waits(
    choices: &mut Choices,
    picks: &FxHashMap<Choice, Vec<StateId>>,
    budget: &Budget,
) -> Result<Vec<Wait>, Limit> {
    let (mut states, mut waits) = (Worklist::from_iter([choices.initial()]), Vec::new());
    while let Some((_, state)) = states.pop() {
        let classes = choices.at(state, budget)?;
        let steps = classes.iter().filter_map(|(letters, choice)| {
            let target = states.state(*picks.get(choice)?.last()?);
            Some(Edge { guard: letters.clone(), target, accepting: false })
        });
        waits.push(Wait { state, steps: steps.collect() });
    }
    Ok(waits)
}

/// He can wait until the chain is in a bottom SCC. So a pair needs a proof only if an accepting
/// edge of hers enters it on a cycle of the product.
fn reliance(graph: &PairGraph<Pair>, waits: Vec<Wait>, component: &[u32]) -> Reliance {
    let entered = graph.steps_on_cycles().filter(|(_, step)| step.accepting[0]);
    let mut to_prove: Vec<Pair> =
        entered.map(|(_, step)| graph.pairs()[step.target as usize]).collect();
    // The proofs of earlier pairs can use those of later ones.
    to_prove.sort_unstable_by_key(|&(p, q)| (component[q.index()], component[p.index()], p, q));
    to_prove.dedup();
    let met = graph.pairs().keys().copied().collect();
    Reliance { met, to_prove, is_complete: true, waits: Some(waits) }
}
