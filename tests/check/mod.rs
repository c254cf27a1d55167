//! Verdicts: proofs, their certificates, witnesses, and `unknown`.

mod certificates;
mod verify;

use crate::common::strategies::{self, for_all};
use crate::common::{data, example, outside_data, shuffled, slimaut, slimaut_with_input, tsv};
use proptest::collection::vec;
use proptest::sample::select;
use serde_json::json;
use slimaut::gfm::{self, Check, CheckOptions, Method, Verdict};
use slimaut::{Automaton, Budget, Construction, Engine, Guard, best, format, generate, ltl};

fn check(automaton: &Automaton, options: &CheckOptions) -> Check {
    gfm::check(automaton, options, &Budget::unlimited())
}

fn only(method: Method) -> CheckOptions {
    CheckOptions::default().with_methods(&[method])
}

#[test]
fn the_examples_have_their_verdicts() {
    for row in tsv(data("examples/expected.tsv")) {
        let automaton = example(row["file"].trim_end_matches(".hoa"));
        for options in [
            CheckOptions::default(),
            CheckOptions::default().with_engine(Engine::Symbolic),
            only(Method::Exact),
        ] {
            assert_eq!(
                check(&automaton, &options).verdict.name(),
                row["verdict"],
                "{}",
                row["file"]
            );
        }
    }
    assert_eq!(
        check(&example("guess-or-restart"), &CheckOptions::default()).method,
        Some(Method::Lookahead)
    );
}

/// The default options, with a bound on the work that listing the subsets would pass by far.
fn quick() -> CheckOptions {
    CheckOptions::default().with_effort(Some(0.03))
}

fn hard(name: &str) -> Vec<Automaton> {
    format::read_file(data(&format!("hard/{name}.hoa"))).unwrap()
}

#[test]
fn the_corpus_has_its_verdicts_and_its_first_games() {
    let automata = format::read_file(data("random-ltl/automata.hoa")).unwrap();
    let games = CheckOptions::default().with_methods(&[Method::Det, Method::Sim0, Method::Sim1]);
    for (automaton, row) in automata.iter().zip(tsv(data("random-ltl/expected.tsv"))) {
        let expected = match &*row["verdict"] {
            "-" if row["line"] == "689" => "not-gfm",
            "-" => "gfm",
            known => known,
        };
        assert_eq!(check(automaton, &quick()).verdict.name(), expected, "line {}", row["line"]);
        if row["verdict"] == "gfm" {
            let method = check(automaton, &games).method;
            assert_eq!(method.map(Method::name), Some(&*row["method"]), "line {}", row["line"]);
            if row["slim"].parse::<usize>().unwrap() < 130 {
                let symbolic = games.clone().with_engine(Engine::Symbolic);
                assert_eq!(check(automaton, &symbolic).method, method);
            }
        }
    }
}

#[test]
fn automata_that_start_over_are_proved_and_refuted_however_they_are_numbered() {
    let text = std::fs::read_to_string(data("hard/restarts.hoa")).unwrap();
    let mut refuted = 0;
    for (text, seed) in text.split_inclusive("--END--\n").flat_map(|text| [(text, 0), (text, 1)]) {
        let verdict = |text: &str| {
            check(&shuffled(&format::parse_str(text).unwrap(), seed), &quick()).verdict.name()
        };
        assert_eq!(verdict(text), "gfm");
        for restart in
            ["[!1] 0\n", "[!0] 0\n", "[0] 0\n"].into_iter().filter(|it| text.contains(it))
        {
            assert_eq!(verdict(&text.replace(restart, "")), "not-gfm", "without {restart}");
            refuted += 1;
        }
    }
    assert_eq!(refuted, 8);
    let found = check(&hard("restarts")[1], &only(Method::Lookahead).with_engine(Engine::Symbolic));
    assert_eq!((found.verdict.name(), found.engine), ("gfm", Engine::Symbolic));
}

#[test]
fn a_flaw_behind_a_long_guess_is_found_on_bdds() {
    // He must tell which `a` comes 30 letters before the first `b`.
    let path: String = (1..30).map(|state| format!("State: {state} [!1] {} ", state + 1)).collect();
    let text = format!(
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY--
        State: 0 [!1] 0 [0&!1] 1 {path} State: 30 [1] 31 State: 31 [t] 31 {{0}} --END--"#
    );
    let found = check(&format::parse_str(&text).unwrap(), &quick());
    assert_eq!((found.verdict.name(), found.engine), ("not-gfm", Engine::Symbolic));
}

#[test]
fn the_hard_automata_are_settled() {
    let verdicts = |name| {
        let automata = hard(name);
        automata.iter().map(|it| check(it, &quick()).verdict.name()).collect::<Vec<_>>()
    };
    assert_eq!([verdicts("five-states"), verdicts("four-states")], [["not-gfm"]; 2]);
    assert_eq!(verdicts("built"), ["gfm"; 9]);
    let dense = verdicts("dense");
    let count = |verdict| dense.iter().filter(|&&found| found == verdict).count();
    assert_eq!([count("gfm"), count("not-gfm")], [99, 51]);
}

#[test]
fn the_engines_agree_on_each_method_alone() {
    let mut counts = [0; 3];
    let spoilers = [
        Construction::SldbaSingle,
        Construction::Sldba,
        Construction::Slim,
        Construction::Cautious,
    ];
    for_all(
        400,
        (strategies::any_automaton(5), select(spoilers.to_vec())),
        |(automaton, spoiler)| {
            let mut agreed = |method| {
                let [explicit, symbolic] = [Engine::Explicit, Engine::Symbolic].map(|engine| {
                    let options = only(method).with_spoiler(spoiler).unwrap().with_engine(engine);
                    let found = check(&automaton, &options);
                    assert!(found.engine == engine);
                    found.verdict.name()
                });
                assert_eq!(explicit, symbolic, "{method}");
                counts[["gfm", "not-gfm", "unknown"]
                    .iter()
                    .position(|&it| it == explicit)
                    .unwrap()] += 1;
                explicit
            };
            let by_lookahead = agreed(Method::Lookahead);
            // Where there is no witness, the search for one would only use up its time.
            if agreed(Method::Exact) != "gfm" {
                assert_eq!((agreed(Method::Witness), by_lookahead), ("not-gfm", "unknown"));
            }
        },
    );
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn the_families_are_decided_without_listing_their_states() {
    let found = check(&generate::any_stable(40).unwrap(), &CheckOptions::default());
    assert_eq!((found.method, found.engine), (Some(Method::Sim0), Engine::Symbolic));
    assert_eq!(
        check(&generate::lookback(40).unwrap(), &CheckOptions::default()).verdict.name(),
        "not-gfm"
    );
}

#[test]
fn no_two_methods_disagree() {
    let (mut refuted, mut only_exact, mut open) = (0, 0, 0);
    for_all(900, strategies::any_automaton(5), |automaton| {
        let verdict = |method| {
            let effort = if method == Method::Witness { 2e-4 } else { 5e-3 };
            check(&automaton, &only(method).with_effort(Some(effort))).verdict.name()
        };
        let verdicts = [
            Method::Det,
            Method::Sim0,
            Method::Sim1,
            Method::Sim2,
            Method::Lookahead,
            Method::Exact,
            Method::Witness,
        ]
        .map(verdict);
        assert!(!verdicts.contains(&"gfm") || !verdicts.contains(&"not-gfm"), "{verdicts:?}");
        assert!(verdicts[..4].is_sorted_by_key(|&verdict| verdict == "gfm"), "{verdicts:?}");
        let [_, sim0, .., exact, witness] = verdicts;
        refuted += usize::from(witness == "not-gfm");
        only_exact += usize::from(exact == "gfm" && sim0 == "unknown");
        open += usize::from(exact == "unknown");
    });
    assert!(
        refuted > 100 && only_exact > 20 && open < 10,
        "{refuted} refuted, {only_exact} beyond sim0, {open} open"
    );
}

#[test]
fn jumps_to_single_states_are_not_gfm_but_serve_as_a_spoiler() {
    // Each state guesses the next letter, and all words are accepted.
    let guesser = format::parse_str(
        r#"HOA: v1 Start: 0 Start: 1 AP: 1 "a" Acceptance: 1 Inf(0)
        --BODY-- State: [0] 0 {0} 0 1 State: [!0] 1 {0} 0 1 --END--"#,
    )
    .unwrap();
    let verdict = |kind| {
        check(
            &slimaut::build(&guesser, kind, None, &Budget::unlimited()).unwrap(),
            &CheckOptions::default(),
        )
        .verdict
        .name()
    };
    assert_eq!([Construction::SldbaSingle, Construction::Sldba].map(verdict), ["not-gfm", "gfm"]);
    let is_vouched_for = |kind| gfm::Gfm::construct(&guesser, kind, &Budget::unlimited()).is_ok();
    assert_eq!([Construction::SldbaSingle, Construction::Sldba].map(is_vouched_for), [false, true]);
    // Such an automaton is the hardest case for that spoiler: it must not be proved GFM against it.
    let single =
        slimaut::build(&guesser, Construction::SldbaSingle, None, &Budget::unlimited()).unwrap();
    let proofs = CheckOptions::default().with_methods(&[
        Method::Sim0,
        Method::Sim1,
        Method::Sim2,
        Method::Lookahead,
    ]);
    assert_eq!(
        [&guesser, &single].map(|automaton| check(automaton, &proofs).verdict.name()),
        ["unknown"; 2]
    );
}

#[test]
fn every_gfm_construction_is_proved() {
    let kinds = [Construction::Slim, Construction::Cautious, Construction::Sldba];
    let mut with_choices = 0;
    for_all(200, (strategies::automaton(3, 2), select(kinds.to_vec())), |(automaton, kind)| {
        let budget = &Budget::unlimited();
        let built = slimaut::build(&automaton, kind, None, budget).unwrap();
        let options = quick().with_methods(&[Method::Witness, Method::Exact]);
        assert_eq!(check(&built, &options).verdict.name(), "gfm");
        with_choices += usize::from(!built.trimmed().is_deterministic(budget).unwrap());
    });
    assert!(with_choices > 50, "{with_choices}");
}

#[test]
fn an_empty_language_is_gfm_by_every_proof() {
    for text in [
        "HOA: v1 States: 0 Acceptance: 0 t --BODY-- --END--",
        "HOA: v1 Start: 0 Start: 1 Acceptance: 0 f --BODY-- State: 0 [t] 0 [t] 1 --END--",
    ] {
        for &method in Method::ALL {
            let expected = if method == Method::Witness { "unknown" } else { "gfm" };
            assert_eq!(
                check(
                    &format::parse_str(text).unwrap(),
                    &only(method).with_engine(Engine::Symbolic)
                )
                .verdict
                .name(),
                expected
            );
        }
    }
}

#[test]
fn a_witness_is_written_with_safe_labels() {
    let folder = tempfile::tempdir().unwrap();
    let text = std::fs::read_to_string(data("examples/guess-next.hoa"))
        .unwrap()
        .replace(r#"AP: 1 "a""#, r#"AP: 4 "x > \"3\"" "init" "ap0" "s""#);
    let arguments =
        ["check", "data/examples/fga.hoa", "-", "--witness", folder.path().to_str().unwrap()];
    let run = slimaut_with_input(&arguments, text).expect(0);
    assert!(
        run.stdout.contains("not-gfm (witness)")
            && run.stdout.contains("accepts with probability 0:"),
        "{}",
        run.stdout
    );
    assert!(!folder.path().join("1.prism").exists());
    let witness = std::fs::read_to_string(folder.path().join("2.prism")).unwrap();
    for line in [
        r#"// label "ap0_" is the proposition "x > \"3\"""#,
        r#"label "ap1" = false;"#,
        r#"label "s" = false;"#,
        "  s_ : [0..1] init 0;",
    ] {
        assert!(witness.lines().any(|found| found == line), "{witness}");
    }
}

#[test]
fn unknown_says_what_was_tried_and_what_to_try() {
    let file = "data/examples/guess-next.hoa";
    let papers =
        slimaut(&["check", "--json", "--method", "det,sim0,sim1,sim2", "--spoiler", "sldba", file])
            .expect(0)
            .json()
            .remove(0);
    assert_eq!(papers["verdict"], "unknown");
    assert!(
        papers["reason"]
            .as_str()
            .unwrap()
            .starts_with("no verdict by det, sim0, sim1, sim2; try more methods")
    );
    let tired = slimaut(&["check", "--json", "--effort", "1e-7", file]).expect(3).json().remove(0);
    assert_eq!((&tired["verdict"], &tired["limit"]), (&"unknown".into(), &"effort".into()));
    assert!(tired["reason"].as_str().unwrap().contains("--effort"));
}

#[test]
fn require_gfm_passes_only_on_proofs() {
    slimaut(&["check", "--require-gfm", "data/examples/fga.hoa"]).expect(0);
    slimaut(&["check", "--require-gfm", "data/examples/fga.hoa", "data/examples/guess-next.hoa"])
        .expect(1);
    slimaut(&["check", "--require-gfm", "--method", "det", "data/examples/fga.hoa"]).expect(1);
    slimaut(&["check", "--require-gfm", "data/examples/guess-next.hoa", "missing.hoa"]).expect(2);
    slimaut(&["check", "--require-gfm", "data/examples/fga.hoa", "-"]).expect(2);
    slimaut_with_input(&["check", "--require-gfm"], "error, cannot map x->y").expect(2);
}

#[test]
#[ignore = "needs SLIMAUT_TEST_DATA"]
fn a_slim_automaton_after_a_general_simplifier_is_refuted() {
    let automaton = format::read_file(outside_data("public-automata/seminator-slim-optimised.hoa"))
        .unwrap()
        .remove(0);
    assert_eq!(check(&automaton, &CheckOptions::default()).verdict.name(), "not-gfm");
}

#[test]
#[ignore = "needs SLIMAUT_TEST_DATA"]
fn large_public_automata_are_proved() {
    for name in ["autohyper-planning", "autohyper-bakery", "ldba-4"] {
        let automata = format::read_file(outside_data(&format!("public-automata/{name}.hoa")));
        assert_eq!(check(&automata.unwrap()[0], &quick()).verdict.name(), "gfm", "{name}");
    }
}

#[test]
fn unknown_lists_as_finished_just_the_games_that_did_finish() {
    let (automaton, games) = (example("guess-or-die"), [Method::Sim0, Method::Sim1, Method::Sim2]);
    let steps_of = |methods: &[Method]| {
        let budget = Budget::unlimited();
        gfm::check(&automaton, &CheckOptions::default().with_methods(methods), &budget);
        budget.spent()
    };
    let budget = Budget::unlimited().with_steps(steps_of(&games[..1]) + 1);
    let found = gfm::check(&automaton, &CheckOptions::default().with_methods(&games), &budget);
    let Verdict::Unknown(unknown) = found.verdict else { panic!("{found:?}") };
    assert_eq!((&unknown.exhausted[..], &unknown.unfinished[..]), games.split_at(1));
}

#[test]
fn an_automaton_differs_from_a_formula_exactly_where_a_word_shows_it() {
    let (budget, mut counts) = (&Budget::unlimited(), [0; 3]);
    let inputs =
        (strategies::formula(2, 3), strategies::formula(2, 2), vec(strategies::lasso(2), 30));
    for_all(250, inputs, |(text, other, words)| {
        let formula: ltl::Formula = text.parse().unwrap();
        let good = best::for_formula(&formula, best::Options::default(), budget).unwrap();
        let translated = ltl::translate(&formula, budget).unwrap();
        let jumping = slimaut::build(&translated, Construction::SldbaSingle, None, budget).unwrap();
        for automaton in [good.automaton(), &jumping] {
            assert!(gfm::compare(automaton, &formula, &Guard::TRUE, budget).unwrap().is_none());
        }
        // Both come first, so that the letters of the words mean the same to all.
        let over_both =
            |text: String| format!("(p0 | p1 | true) & ({text})").parse::<ltl::Formula>().unwrap();
        let automaton = jumping.over_propositions(&["p0".into(), "p1".into()], budget).unwrap();
        for changed in
            [format!("({text}) | ({other})"), format!("({text}) & ({other})")].map(over_both)
        {
            match gfm::compare(&automaton, &changed, &Guard::TRUE, budget).unwrap() {
                Some(gfm::Difference {
                    word: gfm::Lasso { prefix, cycle }, is_accepted, ..
                }) => {
                    assert_eq!(automaton.accepts(&prefix, &cycle), is_accepted);
                    assert_ne!(changed.holds(&prefix, &cycle), is_accepted);
                    counts[usize::from(is_accepted)] += 1;
                }
                None => {
                    assert!(
                        words.iter().all(|(u, v)| automaton.accepts(u, v) == changed.holds(u, v))
                    );
                    counts[2] += 1;
                }
            }
        }
    });
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn a_word_that_no_draw_would_hit_is_found() {
    // It loses only the words that have `b` forty times in a row before the first `a`.
    let path: String =
        (0..40).map(|at| format!("State: {at} [0] 41 [!0&1] {} [!0&!1] 0 ", at + 1)).collect();
    let text = format!(
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY--
        {path} State: 40 State: 41 [t] 41 {{0}} --END--"#
    );
    let (automaton, formula) = (format::parse_str(&text).unwrap(), "F a".parse().unwrap());
    let found =
        gfm::compare(&automaton, &formula, &Guard::TRUE, &Budget::unlimited()).unwrap().unwrap();
    assert!(!found.is_accepted && found.word.prefix.len() >= 40, "{found:?}");
}

#[test]
fn against_reports_the_language_beside_the_verdict() {
    let run = |formula, flags: &[&str]| {
        slimaut(
            &[&["check", "--json", "data/examples/fga.hoa", "--against", formula], flags].concat(),
        )
    };
    let same = run("FG a", &["--require-gfm"]).expect(0).json().remove(0);
    assert_eq!(
        (&same["verdict"], &same["equivalent"], same.get("word")),
        (&json!("gfm"), &json!(true), None)
    );
    let other = run("G a", &[]).expect(0).json().remove(0);
    assert_eq!((&other["equivalent"], &other["word_accepted"]), (&json!(false), &json!(true)));
    assert_eq!(other["word"], json!({ "prefix": [[]], "cycle": [["a"]] }));
    run("G a", &["--require-gfm"]).expect(1);
    assert!(run("FG b", &[]).expect(0).stderr.contains("reads `b`, which the automaton does not"));
    assert!(run("FG (a", &[]).expect(2).stderr.contains("--against:1:"));
    let tired = run("FG a", &["--effort", "1e-8"]).expect(3).json().remove(0);
    assert!(tired["equivalent"].is_null() && tired["limit"] == "effort", "{tired}");

    // In BA, each letter is one proposition and no other.
    let ba = "[0]\na,[0]->[1]\nb,[0]->[0]\na,[1]->[1]\nb,[1]->[0]\n[1]\n";
    for (formula, expected) in [("GF a", true), ("GF !b", true), ("GF b", false)] {
        let found = slimaut_with_input(&["check", "--json", "--against", formula], ba).expect(0);
        assert_eq!(found.json()[0]["equivalent"], expected, "{formula}");
    }
}

#[test]
fn against_automaton_compares_with_the_one_automaton_of_a_file() {
    let run = |other: &str, flags: &[&str]| {
        let arguments = ["check", "--json", "data/examples/fga.hoa", "--against-automaton", "-"];
        slimaut_with_input(&[&arguments, flags].concat(), other)
    };
    let built = |flags: &[&str]| slimaut(&[&["build", "-f"], flags].concat()).stdout;
    let silent = built(&["FG a", "--epsilon-edges", "rabinizer"]);
    let same = run(&silent, &["--remove-epsilon", "--require-gfm"]).expect(0).json().remove(0);
    assert_eq!((&same["equivalent"], &same["input_states"]), (&json!(true), &json!(2)));
    for (formula, is_accepted) in [("G a", true), ("GF a", false)] {
        let found = run(&built(&[formula]), &["--require-gfm"]).expect(1).json().remove(0);
        assert_eq!(found["word_accepted"], is_accepted);
    }
    for (other, flags, cause) in [
        (&*silent.repeat(2), &["--remove-epsilon"][..], "has several"),
        ("", &[], "no input"),
        (&silent, &[], "<stdin>:"),
        (&silent, &["-"], "only once"),
        (&silent, &["--against", "a"], "cannot be used with"),
    ] {
        assert!(run(other, flags).expect(2).stderr.contains(cause), "{cause}");
    }
    // In BA, each letter is one proposition and no other.
    let ba = "[0]\na,[0]->[0]\nb,[0]->[0]\na,[0]->[1]\na,[1]->[1]\n[1]\n";
    assert_eq!(run(ba, &[]).expect(0).json()[0]["equivalent"], true);
}

#[test]
fn two_automata_differ_just_if_their_formulas_do() {
    let (budget, mut same) = (&Budget::unlimited(), 0);
    let formula = || strategies::formula(2, 3);
    for_all(200, (formula(), select(&["&", "|", "U"][..]), formula()), |(first, sign, second)| {
        let second = format!("({second}) {sign} ({first})").parse().unwrap();
        let own = slimaut::ltl::translate(&first.parse().unwrap(), budget).unwrap();
        let other = slimaut::ltl::translate(&second, budget).unwrap();
        let other = slimaut::build(&other, Construction::Slim, None, budget).unwrap();
        let found = gfm::compare_automata(&own, &other, &slimaut::Guard::TRUE, budget).unwrap();
        let expected = gfm::compare(&own, &second, &slimaut::Guard::TRUE, budget).unwrap();
        assert_eq!(found.is_none(), expected.is_none());
        same += usize::from(found.is_none());
    });
    assert!((20..180).contains(&same), "{same}");
}

#[test]
fn an_automaton_with_no_word_draws_a_warning() {
    let unmarked = std::fs::read_to_string(data("examples/fga.hoa")).unwrap().replace("{0}", "");
    assert!(slimaut_with_input(&["check"], unmarked).expect(0).stderr.contains("accepts no word"));
    assert_eq!(slimaut(&["check", "data/examples/fga.hoa"]).expect(0).stderr, "");
}

#[test]
fn the_limit_of_the_exact_game_draws_no_hint_at_flags_that_cannot_help() {
    // It may guess at any distance, and has too many states for nested lookahead.
    let guesses: String = (1..=300).map(|state| format!("[t] {state} ")).collect();
    let path: String = (1..300).map(|state| format!("State: {state} [t] {} ", state + 1)).collect();
    let text = format!(
        r#"HOA: v1 Start: 0 AP: 1 "b" Acceptance: 1 Inf(0) --BODY--
        State: 0 [t] 0 {guesses} {path} State: 300 [0] 0 {{0}} [!0] 0 --END--"#
    );
    let run = slimaut_with_input(&["check", "--method", "exact"], text).expect(3);
    assert!(run.stdout.contains("at most 63 states at once); try more methods"), "{}", run.stdout);
}
