//! Reduction by simulation, and the best GFM automaton.

mod common;

use common::{
    data, example, outside_data, random_automaton, random_lasso, rng, slimaut, slimaut_with_input,
    tsv,
};
use slimaut::best::{self, Options};
use slimaut::generate::{self, Family, RandomLtl};
use slimaut::gfm::{self, CheckOptions};
use slimaut::ltl::Formula;
use slimaut::reduce::{reduce, simulates_directly, simulates_with_delay};
use slimaut::{Automaton, Budget, Construction, Engine, Game, Letter, PropId, StateId, format};

fn unlimited() -> Budget {
    Budget::unlimited()
}

fn slim_only() -> Options {
    let mut options = Options::default();
    options.max_branching = Some(2);
    options
}

fn best_for(formula: &Formula, options: Options) -> Automaton {
    best::for_formula(formula, options, &unlimited()).unwrap().into_automaton()
}

fn verdict(automaton: &Automaton) -> &'static str {
    gfm::check(automaton, &CheckOptions::default().with_effort(Some(0.02)), &unlimited())
        .verdict
        .name()
}

fn simulates(duplicator: &Automaton, spoiler: &Automaton) -> bool {
    slimaut::simulates(duplicator, spoiler, None, Game::Sim0, Engine::Explicit, &unlimited())
        .unwrap()
        .simulates
}

#[track_caller]
fn assert_language(automaton: &Automaton, expected: impl Fn(&[Letter], &[Letter]) -> bool) {
    let mut rng = rng(automaton.edge_count() as u64);
    for _ in 0..60 {
        let (prefix, cycle) = random_lasso(&mut rng, automaton.propositions().len());
        assert_eq!(
            automaton.accepts(&prefix, &cycle),
            expected(&prefix, &cycle),
            "{automaton:?} on {prefix:?} {cycle:?}"
        );
    }
}

/// Checks the automata of `best` with and without a bound on branching, and gives how many `check`
/// proved.
#[track_caller]
fn assert_gfm_for(
    best: impl Fn(Options) -> Automaton,
    expected: impl Fn(&[Letter], &[Letter]) -> bool,
) -> usize {
    let (free, slim) = (best(Options::default()), best(slim_only()));
    assert!(slim.branching(&unlimited()).unwrap() <= 2, "{slim:?}");
    let is_proved = |automaton: &&Automaton| {
        assert_eq!(automaton.initial().len(), 1);
        assert_language(automaton, &expected);
        let verdict = verdict(automaton);
        assert_ne!(verdict, "not-gfm", "{automaton:?}");
        verdict == "gfm"
    };
    [free, slim].iter().filter(is_proved).count()
}

#[test]
fn the_best_automata_of_random_formulas_are_gfm_and_equivalent() {
    let plain = RandomLtl::new(3, 5..=20).unwrap();
    let limits = [
        ("F", 5.0),
        ("G", 5.0),
        ("X", 3.0),
        ("and", 3.0),
        ("or", 3.0),
        ("true", 0.0),
        ("false", 0.0),
    ];
    let weighted = limits.iter().fold(plain.clone(), |random, &(symbol, weight)| {
        random.with_weight(symbol, weight).unwrap()
    });
    let mut proved = 0;
    for (random, index) in [&plain, &weighted].into_iter().cycle().zip(0..300) {
        let formula = random.sample(7, index).unwrap();
        proved += assert_gfm_for(
            |options| best_for(&formula, options),
            |prefix, cycle| formula.holds(prefix, cycle),
        );
    }
    assert!(proved >= 590, "{proved}");
}

#[test]
fn the_best_automata_of_random_automata_are_gfm_and_equivalent() {
    let (mut rng, mut proved) = (rng(11), 0);
    for _ in 0..300 {
        let input = random_automaton(&mut rng, 6, 2);
        let best =
            |options| best::for_automaton(&input, options, &unlimited()).unwrap().into_automaton();
        proved += assert_gfm_for(best, |prefix, cycle| input.accepts(prefix, cycle));
        if input.initial().len() == 1 && verdict(&input) == "gfm" {
            assert!(best(Options::default()).state_count() <= input.state_count(), "{input:?}");
        }
    }
    assert!(proved >= 590, "{proved}");
}

#[test]
fn known_languages_get_their_small_automata() {
    for (text, states, reason) in [
        ("false", 1, "deterministic"),
        ("G(a -> Fb)", 2, "deterministic"),
        ("FGa | GFb", 2, "limit-deterministic"),
        ("GF(a & XXXb)", 4, "restart"),
        ("GF(a & X[40]b) & GF(c & X[20]d)", 62, "restart"),
        ("Gc & GF(a & X[30]b)", 31, "product"),
        ("FGc | GF(a & X[30]b)", 33, "product"),
    ] {
        let found =
            best::for_formula(&text.parse().unwrap(), Options::default(), &unlimited()).unwrap();
        assert!(
            found.automaton().state_count() <= states && found.reason().contains(reason),
            "{text}: {found:?}"
        );
    }
    let states = |input: &Automaton, options| {
        best::for_automaton(input, options, &unlimited()).unwrap().automaton().state_count()
    };
    assert_eq!(states(&example("guess-next"), Options::default()), 1);
    assert_eq!(states(&generate::lookback(60).unwrap(), slim_only()), 61);
    assert_eq!(states(&generate::any_stable(40).unwrap(), Options::default()), 41);
    assert!(states(&generate::any_stable(40).unwrap(), slim_only()) <= 81);
}

#[test]
fn the_patterns_are_gfm_and_equivalent() {
    for family in Family::ALL {
        let formula = family.formula(2).unwrap();
        assert_eq!(
            assert_gfm_for(
                |options| best_for(&formula, options),
                |prefix, cycle| formula.holds(prefix, cycle)
            ),
            2
        );
    }
}

/// Every state of the input guesses the next letter, so a jump to any single one dies on a fair
/// coin.
#[test]
fn jumps_go_to_sets_of_states() {
    let input = format::parse_str(
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY--
        State: 0 [t] 0 [t] 1 [t] 2
        State: 1 {0} [0&1] 1 [0&1] 2
        State: 2 {0} [!0&1] 1 [!0&1] 2 --END--"#,
    )
    .unwrap();
    let found =
        best::for_automaton(&input, Options::default(), &unlimited()).unwrap().into_automaton();
    assert_eq!((found.state_count(), verdict(&found)), (2, "gfm"));
}

#[test]
#[ignore = "needs SLIMAUT_TEST_DATA"]
fn the_literature_never_needs_more_states_than_with_owl() {
    let mut total = 0;
    for row in tsv(outside_data("literature/owl-sizes.tsv")) {
        let formula: Formula = row["formula"].parse().unwrap();
        let found = best_for(&formula, Options::default());
        assert!(found.state_count() <= row["owl"].parse().unwrap(), "{formula}");
        assert_language(&found, |prefix, cycle| formula.holds(prefix, cycle));
        assert_ne!(verdict(&found), "not-gfm", "{formula}");
        total += found.state_count();
    }
    assert!(total <= 1020, "{total}");
}

#[test]
fn a_reduction_simulates_its_input_and_keeps_its_language_and_shape() {
    let (mut rng, mut saved) = (rng(5), 0);
    for round in 0..900 {
        let (states, propositions) = [(6, 1), (5, 2), (3, 8)][round / 3 % 3];
        let random = random_automaton(&mut rng, states, propositions);
        let kind = [None, Some(Construction::Slim), Some(Construction::Breakpoint)][round % 3];
        let input = kind.map_or(random.clone(), |kind| {
            slimaut::build(&random, kind, None, &unlimited()).unwrap()
        });
        let reduced = reduce(&input, &unlimited()).unwrap();
        assert_language(&reduced, |prefix, cycle| input.accepts(prefix, cycle));
        assert!(simulates(&reduced, &input), "{input:?}");
        let (before, after) =
            (input.branching(&unlimited()).unwrap(), reduced.branching(&unlimited()).unwrap());
        assert!(before > 2 || after <= before, "{input:?}");
        saved += input.trimmed().state_count() - reduced.state_count();
    }
    assert!(saved > 500, "{saved}");
}

#[test]
fn a_slim_automaton_of_a_hundred_thousand_states_is_reduced() {
    let slim =
        slimaut::build(&generate::lookback(14).unwrap(), Construction::Slim, None, &unlimited())
            .unwrap();
    let reduced = reduce(&slim, &unlimited()).unwrap();
    assert!(
        slim.state_count() > 100_000 && reduced.state_count() < slim.state_count() / 2,
        "{}",
        reduced.state_count()
    );
    let formula = "lookback".parse::<Family>().unwrap().formula(14).unwrap();
    for (prefix, cycle) in (0..5).map(|seed| random_lasso(&mut rng(seed), 2)) {
        assert_eq!(reduced.accepts(&prefix, &cycle), formula.holds(&prefix, &cycle));
    }
}

/// The games on concrete letters, by plain iteration over all positions `(hers, his, in debt)`.
fn wins_by_definition(duplicator: &Automaton, spoiler: &Automaton, with_delay: bool) -> bool {
    let (duplicator, spoiler) =
        (duplicator.clone().with_one_initial_state(), spoiler.trimmed().with_one_initial_state());
    let letters = [Letter::default(), Letter::from_iter([PropId::new(0)])];
    let positions: Vec<(StateId, StateId, bool)> = spoiler
        .states()
        .flat_map(|hers| {
            duplicator.states().flat_map(move |his| [(hers, his, false), (hers, his, true)])
        })
        .collect();
    let step = |settled: &[_], nearer: &[_]| {
        let survives = |&(hers, his, in_debt): &(StateId, StateId, bool)| {
            letters.iter().all(|letter| {
                spoiler.edges_on(hers, letter).all(|edge| {
                    duplicator.edges_on(his, letter).any(|reply| {
                        let owes = (in_debt || edge.accepting) && !reply.accepting;
                        let next = (edge.target, reply.target, owes);
                        if owes {
                            with_delay && nearer.contains(&next)
                        } else {
                            settled.contains(&next)
                        }
                    })
                })
            })
        };
        positions.iter().copied().filter(survives).collect::<Vec<_>>()
    };
    let rounds = || 0..=positions.len();
    let won = rounds().fold(positions.clone(), |settled, _| {
        rounds().fold(Vec::new(), |nearer, _| step(&settled, &nearer))
    });
    won.contains(&(spoiler.initial()[0], duplicator.initial()[0], false))
}

#[test]
fn direct_and_delayed_simulation_follow_their_definitions() {
    let (mut rng, mut outcomes) = (rng(3), [0; 3]);
    for _ in 0..1500 {
        let (duplicator, spoiler) =
            (random_automaton(&mut rng, 4, 1), random_automaton(&mut rng, 3, 1));
        let direct = simulates_directly(&duplicator, &spoiler, &unlimited()).unwrap();
        let delayed = simulates_with_delay(&duplicator, &spoiler, &unlimited()).unwrap();
        let expected =
            [false, true].map(|with_delay| wins_by_definition(&duplicator, &spoiler, with_delay));
        assert_eq!([direct, delayed], expected, "{duplicator:?} {spoiler:?}");
        assert!(!delayed || simulates(&duplicator, &spoiler));
        outcomes[usize::from(direct) + usize::from(delayed)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn the_commands_build_reduce_and_compare() {
    let built = slimaut(&["build", "-f", "FG a | GF b", "--json"]).expect(0).json().remove(0);
    assert_eq!((&built["kind"], &built["states"]), (&"best".into(), &2.into()));
    let hoa = built["hoa"].as_str().unwrap();
    assert!(hoa.contains(&format!("gfm-reason: {}", built["gfm_reason"])), "{hoa}");
    slimaut_with_input(&["check", "--require-gfm"], hoa).expect(0);

    let input = "data/examples/guess-or-die.hoa";
    let states = |arguments: &[&str]| {
        slimaut(&[arguments, &[input, "--json"]].concat()).expect(0).json()[0]["states"]
            .as_u64()
            .unwrap()
    };
    assert_eq!(states(&["build"]), 4);
    assert!(
        states(&["build", "--kind", "slim", "--reduce"]) < states(&["build", "--kind", "slim"])
    );
    assert_eq!(states(&["reduce"]), 4);
    slimaut(&["build", input, "--max-states", "3"]).expect(3);
    slimaut(&["build", input, "--max-branching", "1"]).expect(2);
    slimaut(&["build", input, "--max-branching", "2", "--kind", "sldba"]).expect(2);

    let wins = |game, duplicator, spoiler| {
        slimaut(&["simulates", "--json", "--game", game, "-f", duplicator, "-f", spoiler])
            .expect(0)
            .json()[0]["simulates"]
            == true
    };
    assert!(wins("direct", "GF(a | b)", "GFb") && !wins("delayed", "GFb", "GF(a | b)"));
    assert!(wins("delayed", "FGa", "Ga") && !wins("direct", "FGa", "Ga"));
}

#[test]
fn the_number_of_threads_does_not_change_the_automata() {
    let formulas = std::fs::read_to_string(data("random-ltl/formulas.ltl")).unwrap();
    let some = formulas.lines().take(25).collect::<Vec<_>>().join("\n");
    let built =
        |jobs| slimaut_with_input(&["build", "-F", "-", "--jobs", jobs], &some).expect(0).stdout;
    assert_eq!(built("1"), built("3"));
}
