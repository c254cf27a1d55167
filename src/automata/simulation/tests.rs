//! Each method of the search alone, against the whole game.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use slimaut_symbolic::Claim;

use super::abstraction::{self, Standing};
use super::{Opponents, Parts, Search, race};
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::formats;
use crate::automata::game::Games;
use crate::automata::generate::RandomNba;
use crate::testing::{config, dense_automaton};
use crate::{Automaton, Budget, Construction, Engine, Limit};

const CLAIMS: [Claim; 3] = [Claim::Nothing, Claim::Edge, Claim::UpdatedEdge];
const ENGINES: [Engine; 2] = [Engine::Explicit, Engine::Symbolic];

/// Two automata over the same propositions. He has hers, a subset of her edges, or another one.
fn automata() -> impl Strategy<Value = (Automaton, Automaton)> {
    let sparse = || {
        (2..5_usize, 0.9..1.8, 0.2..0.7, any::<u64>()).prop_map(|drawn| {
            let (states, transition_density, acceptance_density, index) = drawn;
            let shape =
                RandomNba { states, propositions: 2, transition_density, acceptance_density };
            shape.sample(0, index).unwrap()
        })
    };
    let pairs = prop_oneof![(dense_automaton(4), dense_automaton(4)), (sparse(), sparse())];
    (pairs, 0..4).prop_map(|((other, mut hers), relation)| {
        // Then her edges read letters that he tells apart, and the other way round.
        hers.merge_edges(&Budget::unlimited()).unwrap();
        let (mut his, start) =
            (if relation == 0 { other } else { hers.clone() }, hers.initial()[0]);
        if relation == 1 {
            his.set_edges(start, hers.edges(start).iter().skip(1).cloned().collect());
        }
        (his.trimmed(), hers)
    })
}

/// Runs `test` on random opponents, with whether he wins each whole game. It counts what it saw.
fn for_all(
    cases: u32,
    test: impl Fn(Opponents, [bool; 3], &mut dyn FnMut(String)),
) -> BTreeMap<String, usize> {
    let kinds = Vec::from_iter(Construction::ALL.iter().copied().map(Some).chain([None]));
    let seen = RefCell::new(BTreeMap::new());
    let outcome = TestRunner::new(config(cases)).run(&(automata(), select(kinds)), |drawn| {
        let (((duplicator, spoiler), kind), budget) = (&drawn, &Budget::unlimited());
        let opponents = Opponents { duplicator, spoiler, kind: *kind };
        let mut whole = Games::new(opponents.players(budget).unwrap());
        let expected = CLAIMS.map(|claim| whole.wins(claim, &|_, _| false, budget).unwrap());
        test(opponents, expected, &mut |event| *seen.borrow_mut().entry(event).or_default() += 1);
        Ok(())
    });
    outcome.unwrap();
    seen.into_inner()
}

fn with_search(opponents: Opponents, engine: Engine, work: impl FnOnce(Search)) {
    let trimmed = |automaton| Trimmed::new(automaton, &Budget::unlimited()).unwrap();
    let (hers, his) = (trimmed(opponents.spoiler), trimmed(opponents.duplicator));
    let parts = hers.as_ref().map(|hers| Parts::new(hers, his.as_ref(), 0));
    work(Search::new(opponents, parts, engine));
}

#[test]
fn each_method_alone_agrees_with_the_whole_game() {
    let seen = for_all(300, |opponents, expected, count| {
        for engine in ENGINES {
            with_search(opponents, engine, |mut search| {
                for (claim, expected) in CLAIMS.into_iter().zip(expected) {
                    let methods = [Search::play_abstractly, Search::play_on_parts];
                    let mut wins = Vec::from_iter(methods.into_iter().filter_map(|method| {
                        method(&mut search, claim, &Budget::unlimited()).unwrap()
                    }));
                    if wins.is_empty() {
                        count(format!("{engine}: left open"));
                        wins.push(
                            race(&mut search, claim, engine, &Budget::unlimited()).unwrap().0,
                        );
                    }
                    for (wins, method) in wins {
                        assert_eq!(wins, expected, "{engine}, {claim:?}, {method}");
                        count(format!("{engine}: {wins} by {method}"));
                    }
                }
            });
        }
    });
    for engine in ENGINES {
        let seen = |event: &str| seen.get(&format!("{engine}: {event}")).copied().unwrap_or(0);
        let counts = ["true by abstraction", "false by part", "left open"].map(seen);
        assert!(matches!(counts, [(300..), (150..), (5..150)]), "{engine}: {counts:?}");
    }
}

#[test]
fn the_abstraction_is_sound_at_each_level_and_decides_fair_simulation_against_slim() {
    let seen = for_all(1000, |opponents, [expected, ..], count| {
        for engine in ENGINES {
            let budget = &Budget::unlimited();
            let mut abstraction = abstraction::on_engine(opponents, engine, budget).unwrap();
            let mut levels =
                std::iter::repeat_with(|| abstraction.refine(budget).unwrap()).zip(0..);
            let (last, level) = levels.find(|(it, _)| *it != Standing::TooCoarse).unwrap();
            match (last, opponents.kind) {
                (Standing::Inconclusive, Some(Construction::Slim | Construction::Cautious)) => {
                    panic!()
                }
                (Standing::Inconclusive, _) => {}
                _ => assert_eq!(last == Standing::DuplicatorWins, expected, "{engine}"),
            }
            count(format!("{last:?}{}", if level > 0 { ", refined" } else { "" }));
        }
    });
    let counts = ["DuplicatorWins", "SpoilerWins", "SpoilerWins, refined"];
    assert!(counts.iter().all(|&event| seen.get(event) >= Some(&10)), "{seen:?}");
}

#[test]
fn a_finer_level_lets_the_duplicator_tell_letters_apart() {
    // Her first letter says whether `b` will always hold or never. His edges do not read it.
    let parse = |first: &str| {
        let header = r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY--"#;
        let body = format!("State: 0 {first} State: 1 [1] 1 {{0}} State: 2 [!1] 2 {{0}}");
        formats::parse_str(&format!("{header} {body} --END--")).unwrap()
    };
    let (duplicator, spoiler) = (&parse("[t] 1 [t] 2"), &parse("[0] 1 [!0] 2"));
    let opponents = Opponents { duplicator, spoiler, kind: Some(Construction::Slim) };
    for engine in ENGINES {
        let budget = &Budget::unlimited();
        let mut abstraction = abstraction::on_engine(opponents, engine, budget).unwrap();
        let levels = [0, 1].map(|_| abstraction.refine(budget).unwrap());
        assert_eq!(levels, [Standing::TooCoarse, Standing::DuplicatorWins]);
    }
}

#[test]
fn a_limit_is_never_an_answer_and_spoils_no_later_one() {
    let seen = for_all(100, |opponents, expected, count| {
        for engine in ENGINES {
            with_search(opponents, engine, |mut search| {
                for (claim, expected) in CLAIMS.into_iter().zip(expected) {
                    let play = |power| {
                        race(
                            &mut search,
                            claim,
                            engine,
                            &Budget::unlimited().with_steps(1_u64 << power),
                        )
                    };
                    let mut outcomes =
                        (0..40).map(play).inspect(|it| count(it.is_ok().to_string()));
                    let answer = outcomes.find(|outcome| *outcome != Err(Limit::Effort));
                    assert_eq!(
                        answer.unwrap().map(|((wins, _), _)| wins),
                        Ok(expected),
                        "{engine}"
                    );
                }
            });
        }
    });
    assert!(seen["false"] > 1000, "{seen:?}");
}
