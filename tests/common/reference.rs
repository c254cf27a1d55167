//! The constructions and games straight from their definitions, on listed letters, to test against.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use slimaut::{Automaton, Construction, Game, Letter, PropId, StateId};

pub fn letters(automaton: &Automaton) -> Vec<Letter> {
    let count = automaton.propositions().len();
    (0..1 << count)
        .map(|bits: usize| {
            (0..count).filter(|index| bits >> index & 1 == 1).map(PropId::new).collect()
        })
        .collect()
}

/// The states, transitions and depth of a construction.
pub fn sizes(automaton: &Automaton, kind: Construction) -> (usize, usize, usize) {
    type Set = BTreeSet<StateId>;
    let start = (
        kind.starts_with_subsets(),
        automaton.initial().iter().copied().collect::<Set>(),
        Set::new(),
    );
    let (mut states, mut depths, mut transitions) = (IndexSet::from([start]), vec![0], 0);
    for next in 0.. {
        let Some((in_subsets, first, second)) = states.get_index(next).cloned() else { break };
        for letter in letters(automaton) {
            let post = |set: &Set, accepting_only: bool| -> Set {
                let edges = set.iter().flat_map(|&state| automaton.edges_on(state, &letter));
                edges
                    .filter(|edge| edge.accepting || !accepting_only)
                    .map(|edge| edge.target)
                    .collect()
            };
            let (all, carried) = (post(&first, false), post(&second, false));
            let seen = &carried | &post(&first, true);
            let restart = |set: Set| (false, set, Set::new());
            let mut targets = BTreeSet::new();
            if in_subsets {
                let subsets = all.iter().fold(vec![Set::new()], |sets, &state| {
                    sets.iter().flat_map(|set| [set.clone(), set | &Set::from([state])]).collect()
                });
                targets.extend(
                    subsets
                        .into_iter()
                        .filter(|set| kind == Construction::Sldba || set.len() == 1)
                        .map(restart),
                );
                targets.insert((true, all, Set::new()));
            } else if all == seen {
                targets.insert(restart(all));
            } else {
                targets.insert((false, all, seen.clone()));
                targets.extend((kind == Construction::Slim).then(|| restart(seen)));
                targets.extend((kind == Construction::Cautious).then(|| restart(carried)));
            }
            targets.retain(|(_, first, _)| !first.is_empty());
            transitions += targets.len();
            states.extend(targets);
            depths.resize(states.len(), depths[next] + 1);
        }
    }
    (states.len(), transitions, depths[depths.len() - 1])
}

/// Whether the duplicator wins `sim0`, `sim1` or `sim2`.
pub fn simulates(duplicator: &Automaton, spoiler: &Automaton, game: Game) -> bool {
    let mut duplicator = duplicator.clone().with_one_initial_state();
    duplicator.complete(&slimaut::Budget::unlimited()).unwrap();
    let spoiler = spoiler.clone().with_one_initial_state();
    let mut positions = IndexSet::from([(spoiler.initial()[0], duplicator.initial()[0], None)]);
    // For each position and each move of the spoiler, the answers with their colours.
    let mut moves: Vec<Vec<Vec<(usize, u8)>>> = Vec::new();
    while let Some(&(hers, his, stored)) = positions.get_index(moves.len()) {
        let mut own = Vec::new();
        for (number, letter) in letters(&spoiler).iter().enumerate() {
            for edge in spoiler.edges_on(hers, letter) {
                let taken = Some((hers, number, edge.target));
                // Each move offers him some stored edges, each with its colour.
                let offers = match (game, stored) {
                    (Game::Sim0, _) => vec![vec![(None, edge.accepting)]],
                    (_, None) if edge.accepting => vec![vec![(None, false)], vec![(taken, false)]],
                    (Game::Sim2, _) if edge.accepting => {
                        vec![vec![(stored, stored == taken), (taken, true)]]
                    }
                    _ => vec![vec![(stored, stored == taken)]],
                };
                for offer in offers {
                    let answers = duplicator
                        .edges_on(his, letter)
                        .flat_map(|answer| offer.iter().map(move |&kept| (answer, kept)));
                    let answer = |(answer, (stored, counts)): (&slimaut::Edge, (_, bool))| {
                        (
                            positions.insert_full((edge.target, answer.target, stored)).0,
                            if answer.accepting { 2 } else { counts.into() },
                        )
                    };
                    own.push(answers.map(answer).collect());
                }
            }
        }
        moves.push(own);
    }
    let fixpoint = |start: bool, step: &dyn Fn(&[bool]) -> Vec<bool>| {
        let sets = std::iter::successors(Some(vec![start; moves.len()]), |set| {
            Some(step(set)).filter(|next| next != set)
        });
        sets.last().unwrap()
    };
    // ν Z. μ Y. ν X. every move has an answer of colour 2 into Z, 1 into Y or 0 into X
    fixpoint(true, &|z| {
        fixpoint(false, &|y| {
            fixpoint(true, &|x| {
                let good = |&(target, colour): &(usize, u8)| [x, y, z][usize::from(colour)][target];
                moves.iter().map(|own| own.iter().all(|answers| answers.iter().any(good))).collect()
            })
        })
    })[0]
}
