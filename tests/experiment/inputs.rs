//! Random formulas with a wished translation, in `gen ltl` and in sweeps.

use serde_json::{Value, json};
use slimaut::generate::RandomLtl;
use slimaut::{Budget, Error, Limit, ltl};

use super::{Lab, assert_has, column};
use crate::common::slimaut;

const WISHED: &str = "timeout = 600\n[[sweep]]\ncommand = 'check'\nrandom = 'ltl'\nsizes = 9\n\
                      count = 3\nmin-states = 4\nnondeterministic = true\nweights = { xor = 0 }\n";

#[test]
fn every_formula_has_the_wished_translation_under_any_limits() {
    let random = RandomLtl::new(2, 9..=9).unwrap().with_min_states(4).with_nondeterministic(true);
    let budget = Budget::unlimited();
    for index in 0..4 {
        let formula = random.sample(1, index).unwrap();
        let automaton = ltl::translate(&formula, &budget).unwrap();
        assert!(automaton.state_count() >= 4 && !automaton.is_deterministic(&budget).unwrap());
        let within = |steps| random.sample_within(1, index, &Budget::unlimited().with_steps(steps));
        assert_eq!(within(1 << 40).unwrap().to_string(), formula.to_string());
        assert!(matches!(within(10), Err(Error::Limit(Limit::Effort))));
    }
}

#[test]
fn a_wish_that_cannot_be_met_is_an_error() {
    let run = slimaut(&["gen", "ltl", "--size", "2", "--min-states", "9"]).expect(2);
    assert_has(&run.stderr, "no formula whose translation has 9 states or more: of 24 candidates");
    let lab = Lab::new("[[sweep]]\nrandom = 'ltl'\nsizes = 1\ncount = 1\nnondeterministic = true");
    let run = lab.run("out", &[]).expect(2);
    assert_has(&run.stderr, "sweep.toml:5:20: at size 1: found no formula");
    assert!(!std::path::Path::new(&lab.path("out")).exists());
}

#[test]
fn a_sweep_draws_as_gen_does_and_its_folder_keeps_the_formulas() {
    let lab = Lab::new(WISHED);
    lab.run("out", &["--jobs", "2"]).expect(0);
    let flags = "gen ltl -n 3 --size 9 --min-states 4 --nondeterministic --weights xor=0 --jobs 1";
    let drawn = slimaut(&Vec::from_iter(flags.split(' '))).expect(0).stdout;
    assert_eq!(column(&lab.rows("out"), "name"), Vec::from_iter(drawn.lines()));
    assert!(lab.rows("out").iter().all(|row| row["input_states"].as_u64() >= Some(4)));

    // A release with another translation has met a wish that this one cannot.
    let mut plan: Value = serde_json::from_str(&lab.read("out/experiment.json")).unwrap();
    plan["groups"][0]["settings"]["draw"]["min_states"] = json!(9999);
    lab.store("other", &plan.to_string(), "");
    assert_has(&lab.run("other", &[]).expect(2).stderr, "has other settings");
    lab.write("sweep.toml", WISHED.replace("states = 4", "states = 9999"));
    assert_eq!(lab.run("other", &[]).expect(0).stderr, "");
    assert_eq!(lab.answers("other"), lab.answers("out"));
}

#[test]
fn each_number_of_propositions_is_a_group() {
    let lab = Lab::new(
        "[[sweep]]\nrandom = 'ltl'\nsizes = 20\ncount = 1\npropositions = [1, 9]\n\
         weights = 'true=0,false=0'",
    );
    let cases = lab.run("out", &["--list", "--json"]).expect(0).json();
    assert_eq!(
        column(&cases, "group"),
        ["random LTL, 1 proposition", "random LTL, 9 propositions"]
    );
    let count = |name: &str| name.parse::<ltl::Formula>().unwrap().propositions().len();
    assert!(count(column(&cases, "name")[0]) == 1 && count(column(&cases, "name")[1]) > 1);
}
