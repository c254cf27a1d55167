//! The constructions, reachability and games, on both engines.

use crate::common::strategies::{self, for_all};
use crate::common::{data, example, reference, shuffled, slimaut, slimaut_with_input, tsv};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use slimaut::{
    Automaton, BigUint, Budget, Construction, Engine, Exploration, Extent, Game, Guard,
    LazyAutomaton, Limit, PropId, Query, Reachability, Source, StateId, format, generate,
};

const ENGINES: [Engine; 2] = [Engine::Explicit, Engine::Symbolic];
const GAMES: [Game; 3] = [Game::Sim0, Game::Sim1, Game::Sim2];

fn reach(
    automaton: &Automaton,
    kind: Construction,
    query: Option<&str>,
    engine: Engine,
) -> Reachability {
    let query = query.map(|text| Query::parse(&Source::new("query", text)).unwrap());
    slimaut::reach(automaton, kind, query.as_ref(), engine, &Budget::unlimited()).unwrap()
}

fn build(automaton: &Automaton, kind: Construction) -> Automaton {
    slimaut::build(automaton, kind, None, &Budget::unlimited()).unwrap()
}

fn simulates(
    duplicator: &Automaton,
    spoiler: &Automaton,
    kind: Option<Construction>,
    game: Game,
    engine: Engine,
) -> bool {
    slimaut::simulates(duplicator, spoiler, kind, game, engine, &Budget::unlimited())
        .unwrap()
        .simulates
}

fn gaec(length: usize) -> Game {
    format!("gaec:{length}").parse().unwrap()
}

#[test]
fn the_examples_have_their_sizes() {
    for row in tsv(data("examples/expected.tsv")) {
        let automaton = example(row["file"].trim_end_matches(".hoa"));
        for kind in [Construction::Slim, Construction::Cautious, Construction::Breakpoint] {
            assert_eq!(build(&automaton, kind).state_count().to_string(), row[kind.name()]);
            for engine in ENGINES {
                assert_eq!(
                    reach(&automaton, kind, None, engine).states.to_string(),
                    row[kind.name()]
                );
            }
        }
    }
    assert_eq!(build(&example("gfa-two-starts"), Construction::Sldba).state_count(), 5);
}

#[test]
fn the_corpus_has_its_sizes() {
    let automata = format::read_file(data("random-ltl/automata.hoa")).unwrap();
    for (automaton, row) in automata.iter().zip(tsv(data("random-ltl/expected.tsv"))) {
        for kind in [Construction::Slim, Construction::Cautious, Construction::Breakpoint] {
            let Ok(expected) = row[kind.name()].parse::<usize>() else { continue };
            let found = reach(automaton, kind, None, Engine::Auto);
            assert_eq!(found.states, expected.into(), "line {}, {kind}", row["line"]);
            if expected < 1000 {
                let other = reach(automaton, kind, None, Engine::Symbolic);
                assert_eq!(
                    (other.states, other.transitions, other.depth),
                    (found.states, found.transitions, found.depth)
                );
            }
        }
    }
}

#[test]
fn the_families_are_counted_however_they_are_numbered() {
    let power = |base: u8, exponent| BigUint::from(base).pow(exponent);
    // A bound on the work, which listing the states or the letters would pass by far.
    let budget = || Budget::unlimited().with_steps(30_000_000);
    for seed in 0..3 {
        for (automaton, expected) in [
            (generate::any_stable(40).unwrap(), power(3, 40) + power(2, 40) - 1_u8),
            (generate::lookback(60).unwrap(), power(2, 59) * 62_u8),
        ] {
            let found = slimaut::reach(
                &shuffled(&automaton, seed),
                Construction::Slim,
                None,
                Engine::Auto,
                &budget(),
            )
            .unwrap();
            assert_eq!((found.states, found.engine), (expected, Engine::Symbolic));
        }
    }
    let stable = shuffled(&generate::any_stable(40).unwrap(), 7);
    let against = |kind| {
        slimaut::simulates(&stable, &stable, Some(kind), Game::Sim0, Engine::Auto, &budget())
            .unwrap()
            .simulates
    };
    assert!(against(Construction::SldbaSingle));
    // She can promote to two stable propositions, and drop the one that he has chosen.
    assert!(!against(Construction::Slim));
}

#[test]
fn both_engines_follow_the_definitions_of_the_constructions() {
    // Eight propositions take the guards past one word.
    let automata = prop_oneof![9 => strategies::automaton(6, 2), 1 => strategies::automaton(4, 8)];
    for_all(250, automata, |automaton| {
        for &kind in Construction::ALL {
            let (states, transitions, depth) = reference::sizes(&automaton, kind);
            for engine in ENGINES {
                let found = reach(&automaton, kind, None, engine);
                assert_eq!(
                    (found.states, found.transitions, found.depth),
                    (states.into(), transitions.into(), depth),
                    "{kind}, {engine}"
                );
            }
        }
    });
}

#[test]
fn the_engines_agree_on_large_and_wide_automata() {
    let corpus = format::read_file(data("random-ltl/automata.hoa")).unwrap();
    let mut long = example("guess-or-die");
    long.ensure_state(StateId::new(3000));
    let wide = generate::any_stable(7).unwrap();
    let cases = [
        (&corpus[14], Construction::SldbaSingle),
        (&corpus[30], Construction::Sldba),
        (&long, Construction::Slim),
        (&wide, Construction::Breakpoint),
    ];
    for (automaton, kind) in cases {
        let [explicit, symbolic] =
            ENGINES.map(|engine| reach(automaton, kind, Some("|S| = 2 | B(1)"), engine));
        assert_eq!(
            (explicit.states, explicit.transitions, explicit.matching),
            (symbolic.states, symbolic.transitions, symbolic.matching)
        );
    }
}

#[test]
fn a_word_is_shortest_and_leads_to_a_matching_state() {
    let budget = Budget::unlimited();
    const QUERY: &str = "S(2) & !B(0) & (|S| >= 2 | |B| != 0) & |S| < 5";
    let query = Query::parse(&Source::new("query", QUERY)).unwrap();
    let mut with_word = 0;
    for_all(
        200,
        (strategies::automaton(6, 2), select(Construction::ALL)),
        |(mut automaton, kind)| {
            automaton.ensure_state(StateId::new(2));
            let found = ENGINES.map(|engine| reach(&automaton, kind, Some(QUERY), engine));
            for (engine, whole) in ENGINES.into_iter().zip(&found) {
                let first = slimaut::explore(
                    &automaton,
                    kind,
                    Some(&query),
                    Extent::FirstMatch,
                    engine,
                    &budget,
                );
                let Ok(Exploration::Searched(first)) = first else { panic!("{first:?}") };
                assert!(first.word == whole.word && first.states <= whole.states);
            }
            assert!(found.iter().all(|found| found.matches == Some(found.word.is_some())));
            with_word += usize::from(found[0].word.is_some());
            assert_eq!(found[0].matching, found[1].matching);
            assert_eq!(found[0].word.as_ref().map(Vec::len), found[1].word.as_ref().map(Vec::len));
            assert_eq!(found[0].word.is_some(), found[0].matching != Some(BigUint::ZERO));
            for word in found.iter().filter_map(|found| found.word.as_ref()) {
                let mut lazy = LazyAutomaton::construction(&automaton, kind, &budget).unwrap();
                let mut states = vec![lazy.initial()];
                for letter in word {
                    states = states
                        .iter()
                        .flat_map(|&state| lazy.step(state, letter, &budget).unwrap())
                        .map(|(target, _)| target)
                        .collect();
                }
                assert!(states.iter().map(|&state| lazy.describe(state) + "|").any(|text| {
                    let sets: Vec<_> = text.split('|').collect();
                    let size = |set: &str| set.matches(char::is_numeric).count();
                    sets[0].contains('2')
                        && !sets[1].contains('0')
                        && (size(sets[0]) >= 2 || size(sets[1]) != 0)
                        && size(sets[0]) < 5
                }));
            }
        },
    );
    assert!(with_word > 20, "{with_word}");
}

#[test]
fn the_constructions_keep_the_language_and_slim_ones_are_slim() {
    for_all(
        300,
        (strategies::automaton(5, 2), vec(strategies::lasso(2), 12)),
        |(automaton, words)| {
            for &kind in Construction::ALL {
                let built = build(&automaton, kind);
                let most = match kind {
                    Construction::Breakpoint => 1,
                    Construction::Slim | Construction::Cautious => 2,
                    _ => usize::MAX,
                };
                let enabled = |state| {
                    reference::letters(&built)
                        .iter()
                        .map(|letter| built.edges_on(state, letter).count())
                        .max()
                };
                let branching = built.states().filter_map(enabled).max().unwrap_or(0);
                assert!(
                    branching <= most && built.branching(&Budget::unlimited()) == Ok(branching),
                    "{kind}"
                );
                for (prefix, cycle) in &words {
                    let (given, found) =
                        (automaton.accepts(prefix, cycle), built.accepts(prefix, cycle));
                    assert!(given == found || (given && !kind.keeps_language()), "{kind}");
                }
            }
        },
    );
}

#[test]
fn both_engines_follow_the_definitions_of_the_games() {
    let mut first_wins = [0; 4];
    let opponents = |propositions| {
        let duplicator = prop_oneof![
            strategies::automaton(4, propositions),
            strategies::guesser(4, propositions)
        ];
        let kind = proptest::option::weighted(0.67, select(Construction::ALL));
        (
            duplicator,
            strategies::automaton(3, propositions),
            kind,
            vec(strategies::lasso(propositions), 20),
        )
    };
    for_all(1500, prop_oneof![opponents(1), opponents(2)], |(duplicator, other, kind, words)| {
        let spoiler = if kind.is_some() { duplicator.clone() } else { other };
        let mut listed = kind
            .map_or_else(|| spoiler.clone(), |kind| build(&spoiler, kind))
            .with_one_initial_state();
        listed.merge_edges(&Budget::unlimited()).unwrap();
        if listed.state_count() > 14 {
            return;
        }
        let expected = GAMES.map(|game| reference::simulates(&duplicator, &listed, game));
        assert!(expected.is_sorted(), "a win in one game is a win in the next");
        first_wins[expected.iter().filter(|&&won| !won).count()] += 1;
        for engine in ENGINES {
            assert_eq!(
                GAMES.map(|game| simulates(&duplicator, &spoiler, kind, game, engine)),
                expected,
                "{engine}"
            );
        }
        if let Ok(found) = slimaut::simulates(
            &duplicator,
            &spoiler,
            kind,
            gaec(1),
            Engine::Auto,
            &Budget::unlimited().with_steps(300_000),
        ) {
            assert!(found.simulates || !expected[2]);
            for (prefix, cycle) in words.iter().filter(|_| found.simulates) {
                assert!(duplicator.accepts(prefix, cycle) || !listed.accepts(prefix, cycle));
            }
        }
    });
    assert!(first_wins[0] > 100 && first_wins[1] > 5 && first_wins[3] > 100, "{first_wins:?}");
}

#[test]
fn the_papers_example_needs_the_update() {
    let (guessing, deterministic) = (example("gfa-or-gfb"), example("gfa-or-gfb-det"));
    for engine in ENGINES {
        assert_eq!(
            GAMES.map(|game| simulates(&guessing, &deterministic, None, game, engine)),
            [false, false, true]
        );
    }
    for length in [1, 2] {
        assert!(simulates(&guessing, &deterministic, None, gaec(length), Engine::Auto));
    }
}

#[test]
fn an_update_is_not_free() {
    // With free updates, a duplicator who accepts nothing would win against a cycle of two
    // accepting edges.
    let parse = |body: &str| {
        format::parse_str(&format!("HOA: v1 Start: 0 Acceptance: 1 Inf(0) --BODY-- {body} --END--"))
            .unwrap()
    };
    let (empty, cycle) = (parse("State: 0 [t] 0"), parse("State: 0 [t] 1 {0} State: 1 [t] 0 {0}"));
    // This one accepts a word too, so that it is not trimmed to the sink.
    let mut choosy = Automaton::new(vec!["a".into()]);
    let (state, a) = (choosy.add_state(), Guard::proposition(PropId::new(0)));
    choosy.add_initial(state);
    choosy.add_edge(state, a.not(), state, false);
    choosy.add_edge(state, a, state, true);
    for engine in ENGINES {
        assert!(!simulates(&empty, &cycle, None, Game::Sim2, engine));
        assert!(!simulates(&choosy, &cycle, None, Game::Sim2, engine));
    }
}

#[test]
fn longer_claims_tell_the_duplicator_more() {
    // He must settle on GF(a ∧ X a) or on FG ¬(a ∧ X a), which the letters alone do not reveal.
    let parse = |body: &str| {
        format::parse_str(&format!(
            "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0) --BODY-- {body} --END--"
        ))
        .unwrap()
    };
    let duplicator = parse(
        "State: 0 [t] 0 [t] 1 [t] 3  State: 1 [!0] 1 [0] 2  State: 2 [0] 2 {0} [!0] 1
         State: 3 [!0] 3 {0} [0] 4  State: 4 [!0] 3 {0}",
    );
    let anything = parse("State: 0 [t] 0 {0}");
    assert!(!simulates(&duplicator, &anything, None, gaec(1), Engine::Auto));
    assert!(simulates(&duplicator, &anything, None, gaec(2), Engine::Auto));
    let refused = slimaut::simulates(
        &example("guess-or-die"),
        &example("guess-or-die"),
        Some(Construction::Slim),
        gaec(9),
        Engine::Auto,
        &Budget::unlimited(),
    );
    assert!(matches!(refused, Err(slimaut::Error::Limit(Limit::Size(_)))), "{refused:?}");
}

#[test]
fn the_commands_report_their_answers() {
    let found = slimaut(&["reach", "--json", "--query", "|B| > 0", "data/examples/fga.hoa"])
        .expect(0)
        .json()
        .remove(0);
    assert_eq!(
        (&found["states"], &found["transitions"], &found["depth"]),
        (&"4".into(), &"9".into(), &2.into())
    );
    assert_eq!(found["input_states"], 2);
    assert_eq!(
        (&found["matching"], &found["word"]),
        (&"1".into(), &serde_json::json!([["a"], ["a"]]))
    );
    let files = ["data/examples/gfa-or-gfb.hoa", "data/examples/gfa-or-gfb-det.hoa"];
    for (game, expected) in [("sim1", false), ("gaec:1", true)] {
        assert_eq!(
            slimaut(&["simulates", "--json", "--game", game, files[0], files[1]]).expect(0).json()
                [0]["simulates"],
            expected
        );
    }
    assert!(slimaut(&["simulates", files[0]]).expect(2).stderr.contains("takes two automata"));
    assert!(
        slimaut(&["reach", "--query", "S(1) & |S| >", files[0]])
            .expect(2)
            .stderr
            .contains("--query:1:13: expected a number")
    );
    assert!(
        slimaut(&["reach", "--query", "S(3)", files[0]])
            .expect(2)
            .stderr
            .contains("state 3 does not exist")
    );
}

#[test]
fn paths_that_run_in_step_are_counted_however_they_are_numbered() {
    let automata = format::read_file(data("hard/restarts.hoa")).unwrap();
    let expected = [589_824_u64, 23_089_744_183_296, (1 << 35) - 1];
    for ((automaton, expected), seed) in
        automata.iter().zip(expected).flat_map(|it| [(it, 0), (it, 1)])
    {
        let (automaton, budget) =
            (shuffled(automaton, seed), Budget::unlimited().with_steps(20_000_000));
        let found = slimaut::reach(&automaton, Construction::Slim, None, Engine::Symbolic, &budget)
            .unwrap();
        assert_eq!(found.states, expected.into());
        assert!(found.bdd_nodes.unwrap() < 1000, "{found:?}");
    }
    assert_eq!(
        reach(&automata[0], Construction::Slim, None, Engine::Explicit).states,
        expected[0].into()
    );
}

/// The automaton of line 689 of the corpus: it has 1,009 states, and cannot be counted.
fn line_689() -> String {
    let corpus = std::fs::read_to_string(data("random-ltl/automata.hoa")).unwrap();
    let place = tsv(data("random-ltl/expected.tsv")).iter().position(|row| row["line"] == "689");
    corpus.split_inclusive("--END--\n").nth(place.unwrap()).unwrap().to_owned()
}

#[test]
fn queries_on_large_automata_have_their_known_answers() {
    let automata = format::read_file(data("queries/automata.hoa")).unwrap();
    for row in tsv(data("queries/expected.tsv")).iter().filter(|row| row["matches"] != "-") {
        let automaton = &automata[row["automaton"].parse::<usize>().unwrap() - 1];
        let query = Query::parse(&Source::new("query", &row["query"])).unwrap();
        let (kind, budget) = (Construction::Slim, Budget::unlimited().with_steps(50_000_000));
        let found = slimaut::explore(
            automaton,
            kind,
            Some(&query),
            Extent::FirstMatch,
            Engine::Auto,
            &budget,
        );
        let Ok(Exploration::Searched(found)) = found else { panic!("{row:?}: {found:?}") };
        assert_eq!(found.matches, row["matches"].parse().ok(), "{row:?}");
        assert_eq!(found.word.is_some(), found.exclusion.is_none(), "{row:?}");
    }
}

#[test]
fn no_match_is_an_answer_even_where_the_counts_meet_a_limit() {
    let huge = line_689();
    let run = |flags: &[&str]| {
        slimaut_with_input(&[&["reach", "--query", "S(20) & S(300)"], flags].concat(), &huge)
    };
    for engine in ["auto", "symbolic"] {
        let first = run(&["--json", "--first", "--engine", engine]).expect(0).json().remove(0);
        assert!(first["matches"] == false && first["word"].is_null(), "{first}");
        assert!((2..50).contains(&first["tracked"].as_array().unwrap().len()), "{first}");
    }
    assert!(run(&["--first"]).stdout.contains("no state matches; the proof tracks"));
    let stopped = run(&["--json", "--max-memory", "40M"]).expect(3).json().remove(0);
    assert_eq!((&stopped["limit"], &stopped["matches"]), (&"memory".into(), &false.into()));
    assert!(stopped.get("states").is_none() && stopped.get("matching").is_none(), "{stopped}");
}

#[test]
fn the_largest_set_of_a_large_automaton_is_found_and_bounds_the_others() {
    let automaton = &format::read_file(data("queries/automata.hoa")).unwrap()[0];
    for (size, letters) in [(120, Some(7)), (121, None)] {
        let query = Query::parse(&Source::new("query", format!("|S| >= {size}"))).unwrap();
        let (extent, budget) = (Extent::FirstMatch, Budget::unlimited().with_steps(20_000_000));
        let kind = Construction::Slim;
        let found = slimaut::explore(automaton, kind, Some(&query), extent, Engine::Auto, &budget);
        let Ok(Exploration::Searched(found)) = found else { panic!("{found:?}") };
        assert_eq!(
            (found.matches, found.word.map(|it| it.len())),
            (Some(letters.is_some()), letters)
        );
    }
}

#[test]
fn a_limit_or_a_state_out_of_range_is_never_no_match() {
    let huge = line_689();
    for (flags, status) in [
        (&["--query", "S(20) & S(300)", "--engine", "explicit", "--max-memory", "40M"][..], 3),
        (&["--query", "|B| = 900 | |S| = 300 & |B| = 299", "--timeout", "0.1"], 3),
        (&["--query", "S(1009)"], 2),
    ] {
        for extent in [&["--first"][..], &[]] {
            let run = |json| slimaut_with_input(&[&["reach"], flags, extent, json].concat(), &huge);
            let row = run(&["--json"]).expect(status).json().remove(0);
            assert!(row.get("matches").unwrap().is_null() && row.get("word").is_none(), "{row}");
            assert!(!run(&[]).expect(status).stdout.contains("no state matches"));
        }
    }
}

#[test]
fn a_search_that_ends_early_tells_what_it_has_found() {
    let huge = &line_689();
    let run = |flags: &[&str]| {
        slimaut_with_input(&[&["reach", "--json", "--query", "|S| >= 3"], flags].concat(), huge)
    };

    let first = run(&["--first"]).expect(0).json().remove(0);
    assert!(first["word"].is_array() && first.get("states").is_none(), "{first}");

    let stopped = run(&["--max-memory", "40M", "--engine", "explicit"]).expect(3).json().remove(0);
    assert_eq!((&stopped["limit"], &stopped["word"]), (&"memory".into(), &first["word"]));
    assert!(stopped["states_so_far"].as_str().unwrap().parse::<u64>().unwrap() > 1000);
    assert!(stopped["depth_so_far"].as_u64() > Some(1) && stopped.get("states").is_none());

    let none =
        slimaut(&["reach", "--json", "--first", "--query", "|S| > 2", "data/examples/fga.hoa"]);
    assert!(none.expect(0).json()[0]["word"].is_null());
    assert!(
        slimaut(&["reach", "--first", "data/examples/fga.hoa"])
            .expect(2)
            .stderr
            .contains("--query")
    );
}

#[test]
fn what_a_limit_leaves_is_a_lower_bound_on_either_engine() {
    let automaton = generate::lookback(14).unwrap();
    let whole = reach(&automaton, Construction::Slim, None, Engine::Symbolic);
    for engine in ENGINES {
        let mut stops = 0;
        for steps in (10..22).map(|power| 1 << power) {
            let budget = Budget::unlimited().with_steps(steps);
            let found = slimaut::explore(
                &automaton,
                Construction::Slim,
                None,
                Extent::Whole,
                engine,
                &budget,
            );
            if let Exploration::Stopped(limit, found) = found.unwrap() {
                assert!(
                    limit == Limit::Effort
                        && found.states <= whole.states
                        && found.depth <= whole.depth
                );
                stops += usize::from(found.depth > 0);
            }
        }
        assert!(stops > 0, "{engine}");
    }
}
