//! Verdicts: proofs, witnesses, and `unknown`.

mod common;

use common::{
    data, example, outside_data, random_automaton, random_guesser, rng, slimaut,
    slimaut_with_input, tsv,
};
use slimaut::gfm::{self, Check, CheckOptions, Method, Verdict};
use slimaut::{Automaton, Budget, Construction, Engine, format, generate};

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

#[test]
fn the_corpus_has_its_verdicts_and_methods() {
    let automata = format::read_file(data("random-ltl/automata.hoa")).unwrap();
    for (automaton, row) in automata
        .iter()
        .zip(tsv(data("random-ltl/expected.tsv")))
        .filter(|(_, row)| row["verdict"] != "-")
    {
        let found = check(automaton, &CheckOptions::default());
        let method = if row["method"] == "-" { "witness" } else { &row["method"] };
        assert_eq!(
            (found.verdict.name(), found.method.map(Method::name)),
            (&*row["verdict"], Some(method)),
            "line {}",
            row["line"]
        );
        if method.starts_with("sim") && row["slim"].parse::<usize>().unwrap() < 130 {
            assert_eq!(
                check(automaton, &CheckOptions::default().with_engine(Engine::Symbolic)).method,
                found.method
            );
        }
    }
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
    for seed in 0..900 {
        let draw = if seed % 3 == 0 { random_automaton } else { random_guesser };
        let automaton = draw(&mut rng(seed), 5, 1 + seed as usize % 2);
        let verdict = |method| {
            let effort = if method == Method::Witness { 1e-4 } else { 5e-3 };
            check(&automaton, &only(method).with_seed(seed).with_effort(Some(effort)))
                .verdict
                .name()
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
        assert!(
            !verdicts.contains(&"gfm") || !verdicts.contains(&"not-gfm"),
            "seed {seed}: {verdicts:?}"
        );
        assert!(
            verdicts[..4].is_sorted_by_key(|&verdict| verdict == "gfm"),
            "seed {seed}: {verdicts:?}"
        );
        let [_, sim0, .., exact, witness] = verdicts;
        refuted += usize::from(witness == "not-gfm");
        only_exact += usize::from(exact == "gfm" && sim0 == "unknown");
        open += usize::from(exact == "unknown");
    }
    assert!(
        refuted > 100 && only_exact > 20 && open < 45,
        "{refuted} refuted, {only_exact} beyond sim0, {open} open"
    );
}

#[test]
fn jumps_to_single_states_are_not_gfm_but_serve_as_a_spoiler() {
    // Each state guesses the next letter, and all words are accepted.
    let guesser = format::parse_str(r#"HOA: v1 Start: 0 Start: 1 AP: 1 "a" Acceptance: 1 Inf(0) --BODY-- State: [0] 0 {0} 0 1 State: [!0] 1 {0} 0 1 --END--"#).unwrap();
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
fn no_gfm_construction_is_refuted() {
    for seed in 0..200 {
        let kind =
            [Construction::Slim, Construction::Cautious, Construction::Sldba][seed as usize % 3];
        let built = slimaut::build(
            &random_automaton(&mut rng(seed), 3, 2),
            kind,
            None,
            &Budget::unlimited(),
        )
        .unwrap();
        let options = CheckOptions::default()
            .with_methods(&[Method::Witness, Method::Exact])
            .with_effort(Some(3e-4));
        assert!(!matches!(check(&built, &options).verdict, Verdict::NotGfm(_)), "seed {seed}");
    }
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
