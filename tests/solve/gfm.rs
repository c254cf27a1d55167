//! The verdicts of `check`, held against the probabilities that the solver computes.

use proptest::collection::vec;
use slimaut::gfm::{CheckOptions, Method, Verdict, check};
use slimaut::mdp::{Property, as_given_probability};
use slimaut::{Automaton, Budget, Construction, format};

use super::common::{data, slimaut, slimaut_with_input, strategies};
use super::random::mdp;
use super::{count_cases, model, probability};

/// Whether the automaton has a witness, which must then show the loss.
fn has_sound_witness(automaton: Automaton) -> bool {
    let budget = Budget::unlimited();
    let outcome = check(&automaton, &CheckOptions::default(), &budget.with_steps(2_000_000));
    let Verdict::NotGfm(witness) = outcome.verdict else { return false };
    let prism = witness.to_prism();
    let slim = Property::construction(&automaton, Construction::Slim);
    assert_eq!(probability(&model(&prism), &slim).lower, 1.0, "{prism}");
    assert!(as_given_probability(&prism, &automaton, &budget).unwrap().value < 1.0, "{prism}");
    true
}

#[test]
fn every_witness_has_probability_1_and_less_as_given() {
    let corpus = format::read_file(data("random-ltl/automata.hoa")).unwrap();
    let witnesses = corpus.into_iter().map(has_sound_witness).filter(|&has| has).count()
        + count_cases(1500, strategies::automaton(5, 2), has_sound_witness);
    assert!(witnesses > 500, "{witnesses}");
}

#[test]
fn solve_reads_the_witness_of_an_automaton_with_awkward_names() {
    let folder = tempfile::tempdir().unwrap();
    let witness = folder.path().join("1.prism");
    let hoa = std::fs::read_to_string(data("examples/guess-next.hoa")).unwrap();
    for name in ["a", "x > 3", "init", "s", "s=0", "two\nlines", r#"\"é\\n\""#] {
        let renamed = hoa.replace("\"a\"", &format!("\"{name}\""));
        slimaut_with_input(&["check", "--witness", folder.path().to_str().unwrap()], &renamed)
            .expect(0);
        let arguments =
            ["solve", witness.to_str().unwrap(), "--automaton", "-", "--as-given", "--json"];
        let found = &slimaut_with_input(&arguments, &renamed).expect(0).json()[0];
        assert_eq!(
            (&found["true_probability"], &found["below_true"]),
            (&1.0.into(), &true.into()),
            "{name}"
        );
    }
    slimaut(&["solve", witness.to_str().unwrap()]).expect(0);
}

#[test]
fn an_automaton_proved_gfm_has_the_value_of_its_slim_automaton() {
    let case = (strategies::automaton(5, 2), vec(mdp(), 10));
    let nondeterministic = count_cases(1200, case, |(automaton, mdps)| {
        let outcome = check(&automaton, &CheckOptions::default(), &Budget::unlimited());
        let Verdict::Gfm(proved) = outcome.verdict else { return false };
        for model in mdps.iter().map(|mdp| model(&mdp.prism())) {
            let given = probability(&model, &Property::gfm(&proved));
            let slim = probability(&model, &Property::construction(&automaton, Construction::Slim));
            assert!(!given.is_below(&slim) && !slim.is_below(&given), "{given:?}, {slim:?}");
        }
        outcome.method != Some(Method::Det)
    });
    assert!(nondeterministic > 200, "{nondeterministic}");
}

#[test]
fn a_guess_is_made_only_where_it_may_come_true() {
    let counter = "mdp module m x : [0..99]; [] true -> (x'=min(x+1,99)); endmodule";
    let answer = super::ask(&super::checker(counter), "GF x>50 & FG x=99");
    assert_eq!(answer.solution().unwrap().product_states(), 101);
}
