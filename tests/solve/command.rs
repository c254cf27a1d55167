//! The `solve` command.

use serde_json::Value;

use super::common::{Run, outside_data, slimaut, slimaut_with_input, tsv};

const COIN: &str = "data/models/coin.prism";
const GUESS_NEXT: &str = "data/examples/guess-next.hoa";
/// `wait` keeps every value, so a greedy policy may never `go`.
const ROOMS: &str = "mdp module m s : [0..3];
    [wait] s<2 -> (s'=1-s);
    [go] s=1 -> 0.25 : (s'=2) + 0.75 : (s'=3);
    [] s=1 -> (s'=3);
    [] s>1 -> true;
  endmodule
  label \"goal\" = s=2;";

fn solve(prism: &str, arguments: &[&str]) -> Run {
    slimaut_with_input(&[&["solve", "-"], arguments].concat(), prism)
}

fn answer(prism: &str, arguments: &[&str]) -> Value {
    solve(prism, &[arguments, &["--json"]].concat()).expect(0).json().remove(0)
}

#[test]
fn guessing_the_next_toss_loses_only_as_given() {
    let run = |flags: &[&str]| {
        slimaut(&[&["solve", COIN, "--automaton", GUESS_NEXT], flags].concat()).expect(0)
    };
    assert_eq!(run(&["--json"]).json()[0]["probability"], 1.0);
    let given = &run(&["--json", "--as-given"]).json()[0];
    assert_eq!((&given["probability"], &given["true_probability"]), (&0.0.into(), &1.0.into()));
    assert!(run(&["--as-given"]).stdout.contains("below the true probability, 1"));
}

#[test]
fn with_no_property_it_prints_the_size() {
    assert_eq!(solve(ROOMS, &[]).expect(0).stdout, "-: 4 states, 6 choices, 7 transitions\n");
}

#[test]
fn the_strategy_leaves_an_end_component() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("policy.csv");
    assert_eq!(
        answer(ROOMS, &["-f", "F goal", "--strategy", path.to_str().unwrap()])["probability"],
        0.25
    );
    let written = std::fs::read_to_string(&path).unwrap();
    let expected = "model_state,automaton_state,action,next_automaton_state\n\
        s=0,0,wait,0\ns=1,0,go,0\ns=2,0,m#4,1\n";
    assert!(written.starts_with(expected), "{written}");

    let two = solve(ROOMS, &["-f", "F goal", "-f", "G goal", "--strategy", path.to_str().unwrap()])
        .expect(2);
    assert!(two.stderr.contains("exactly one property"));
    assert!(
        slimaut(&["solve", COIN, "-f", "a", "--strategy", "no/folder/p.csv"])
            .expect(2)
            .stderr
            .contains("no/folder")
    );
    let own = slimaut(&[
        "solve",
        path.to_str().unwrap(),
        "-f",
        "a",
        "--strategy",
        path.to_str().unwrap(),
    ]);
    assert!(own.expect(2).stderr.contains("is an input"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), written);
}

#[test]
fn a_minimum_needs_a_formula_or_a_deterministic_automaton() {
    assert_eq!(answer(ROOMS, &["-f", "G !goal", "--min"])["probability"], 0.75);
    let two_labels = format!("{ROOMS} label \"a\" = s<2; label \"b\" = s=3;");
    let flags = ["--automaton", "data/examples/gfa-or-gfb-det.hoa", "--min"];
    assert_eq!(answer(&two_labels, &flags)["probability"], 0.75);
    assert!(
        slimaut(&["solve", COIN, "--automaton", GUESS_NEXT, "--min"])
            .expect(2)
            .stderr
            .contains("cannot be complemented")
    );
}

#[test]
fn a_deterministic_automaton_with_fin_has_a_minimum() {
    let model = "mdp module m x : [0..3]; [] x=0 -> 0.5 : (x'=1) + 0.3 : (x'=2) + 0.2 : (x'=3); \
        [] x=0 -> (x'=1); endmodule";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stable.hoa");
    // FG x=1, and x is never 3: that letter has no edge.
    let text = r#"HOA: v1 Start: 0 AP: 2 "x=1" "x=3" Acceptance: 1 Fin(0)
        --BODY-- State: 0 [0&!1] 0 [!0&!1] 0 {0} --END--"#;
    std::fs::write(&path, text).unwrap();
    assert_eq!(
        answer(model, &["--automaton", path.to_str().unwrap(), "--min"])["probability"],
        0.5
    );
}

#[test]
fn a_tiny_probability_is_not_rounding() {
    let model = "dtmc const double p = 0.999999999999999; module m x : [0..1]; [] x=0 -> p : \
        true + 1-p : (x'=1); endmodule";
    assert_eq!(answer(model, &["-f", "F \"x=1\""])["probability"], 1.0);
}

#[test]
fn several_initial_states_give_a_range() {
    let prism = "dtmc module m x : [0..4]; [] x>0 & x<4 -> 0.5 : (x'=x-1) + 0.5 : (x'=x+1); \
        endmodule init x=1 | x=3 endinit";
    let run = solve(prism, &["-f", "F \"x = 4\""]).expect(0);
    assert!(run.stdout.contains("from 0.25 to 0.75"), "{}", run.stdout);
    assert!(
        run.stderr.contains("2 states; each deadlock gets a self-loop; the first is x=0"),
        "{}",
        run.stderr
    );
    let found = answer(prism, &["-f", "F \"x = 4\""]);
    assert!(found["lower"].as_f64().unwrap() <= 0.25 && found["upper"].as_f64().unwrap() >= 0.75);
}

#[test]
fn an_unknown_proposition_lists_the_labels_and_the_batch_goes_on() {
    let run = solve(ROOMS, &["-f", "F gaol", "-f", "F s", "-f", "F goal", "--json"]).expect(2);
    let answers = run.json();
    assert!(answers[0]["error"].as_str().unwrap().ends_with("the model's labels are \"goal\""));
    assert!(answers[1]["error"].as_str().unwrap().contains("expected a Boolean, found an integer"));
    assert_eq!(answers[2]["probability"], 0.25);
}

#[test]
fn a_comment_maps_a_proposition_to_its_label() {
    let prism = format!(
        "// label \"goal\" is the proposition \"s \\\\ \\\"0\\\"\"\n// label \"goal\" is the \
         proposition \"s=0\"\n{ROOMS}"
    );
    assert_eq!(answer(&prism, &["-f", "F \"s=0\""])["probability"], 0.25);
    let hoa = r#"HOA: v1 Start: 0 AP: 1 "s \\ \"0\"" Acceptance: 1 Inf(0)
        --BODY-- State: 0 [0] 0 {0} [!0] 0 --END--"#;
    let found = slimaut::mdp::as_given_probability(
        &prism,
        &slimaut::format::parse_str(hoa).unwrap(),
        &Default::default(),
    );
    assert_eq!(found.unwrap().value, 0.25);
}

#[test]
fn only_the_automaton_states_that_the_model_reaches_exist() {
    // The whole slim automaton must remember the last 30 letters.
    let formula = format!("GF(a & {} b)", "X ".repeat(30));
    let ring = "dtmc module m x : [0..9]; [] true -> (x'=mod(x+1, 10)); endmodule
        label \"a\" = x=0; label \"b\" = x=0;";
    let found = answer(ring, &["-f", &formula, "--max-memory", "200M"]);
    assert_eq!(found["probability"], 1.0);
    assert!(found["automaton_states"].as_u64().unwrap() < 5000, "{found}");
}

#[test]
fn limits_end_an_endless_model() {
    let endless =
        "mdp module m x : int; y : int; [] true -> (x'=x+1); [] true -> (y'=y+1); endmodule";
    assert_eq!(
        solve(endless, &["--timeout", "0.05", "--json"]).expect(3).json()[0]["limit"],
        "timeout"
    );
    assert_eq!(
        solve(endless, &["--max-memory", "20M", "--json"]).expect(3).json()[0]["limit"],
        "memory"
    );
}

#[test]
fn bad_flags_are_named() {
    for (flags, cause) in [
        (&["--precision", "0"][..], "precision"),
        (&["--precision", "-1"], "precision"),
        (&["--precision", "NaN"], "precision"),
        (&["--min"], "need a property"),
        (&["--const", "N"], "NAME=VALUE"),
        (&["--const", "N=1"], "no such constant"),
        (&["--automaton", "-"], "only once"),
    ] {
        assert!(solve(ROOMS, flags).expect(2).stderr.contains(cause), "{flags:?}");
    }
}

#[test]
fn the_case_studies_can_be_won() {
    for (name, states) in [("milk", 13), ("forgiveness", 18), ("oddChocolates", 371_293)] {
        let files = ["prism", "ltl"].map(|ending| format!("data/models/{name}.{ending}"));
        let found = &slimaut(&["solve", &files[0], "-F", &files[1], "--json"]).expect(0).json()[0];
        assert_eq!(
            (&found["probability"], &found["model_states"]),
            (&1.0.into(), &states.into()),
            "{name}"
        );
    }
}

fn solve_row(row: &std::collections::HashMap<String, String>, flags: &[&str]) -> Value {
    let path = outside_data("models").join(&row["model"]);
    let constants = if row["constants"] == "-" { &[][..] } else { &["--const", &row["constants"]] };
    slimaut(&[&["solve", path.to_str().unwrap(), "--json"], constants, flags].concat())
        .expect(0)
        .json()
        .remove(0)
}

#[test]
#[ignore = "needs SLIMAUT_TEST_DATA"]
fn model_sizes_are_those_of_storm() {
    for row in tsv(outside_data("models/sizes.tsv")) {
        let found = solve_row(&row, &[]);
        let sizes = ["model_states", "model_choices", "model_transitions", "initial_states"]
            .map(|key| found[key].to_string());
        assert_eq!(
            sizes,
            ["states", "choices", "transitions", "initial"].map(|key| row[key].clone()),
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "needs SLIMAUT_TEST_DATA"]
fn probabilities_are_those_of_storm() {
    for row in tsv(outside_data("models/probabilities.tsv")) {
        let direction = if row["direction"] == "min" { &["--min"][..] } else { &[] };
        let found = solve_row(&row, &[&["-f", &row["formula"]], direction].concat());
        let error =
            found["probability"].as_f64().unwrap() - row["probability"].parse::<f64>().unwrap();
        assert!(error.abs() <= 1e-5, "{row:?}: {found}");
    }
}
