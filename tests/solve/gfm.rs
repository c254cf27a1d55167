//! The verdicts of `check`, held against the probabilities that the solver computes.

use slimaut::gfm::{CheckOptions, Method, Verdict, check};
use slimaut::mdp::{Property, as_given_probability};
use slimaut::{Automaton, Budget, Construction, format};

use super::common::{data, random_automaton, rng, slimaut, slimaut_with_input};
use super::random::Mdp;
use super::{model, probability};

fn random_automata() -> impl Iterator<Item = Automaton> {
    (0..1500).map(|seed| random_automaton(&mut rng(seed), 5, 2))
}

#[test]
fn every_witness_has_probability_1_and_less_as_given() {
    let budget = Budget::unlimited();
    let corpus = format::read_file(data("random-ltl/automata.hoa")).unwrap();
    let mut witnesses = 0;
    for automaton in corpus.into_iter().chain(random_automata()) {
        let options = CheckOptions::default();
        let Verdict::NotGfm(witness) =
            check(&automaton, &options, &budget.with_steps(2_000_000)).verdict
        else {
            continue;
        };
        let prism = witness.to_prism();
        let slim = Property::construction(&automaton, Construction::Slim);
        assert_eq!(probability(&model(&prism), &slim).lower, 1.0, "{prism}");
        assert!(as_given_probability(&prism, &automaton, &budget).unwrap().value < 1.0, "{prism}");
        witnesses += 1;
    }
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
    let mut nondeterministic = 0;
    for (automaton, seed) in random_automata().zip(0..) {
        let outcome = check(&automaton, &CheckOptions::default(), &Budget::unlimited());
        let Verdict::Gfm(proved) = outcome.verdict else { continue };
        nondeterministic += usize::from(outcome.method != Some(Method::Det));
        let mut rng = rng(seed);
        for _ in 0..10 {
            let model = model(&Mdp::random(&mut rng).prism());
            let given = probability(&model, &Property::gfm(&proved));
            let slim = probability(&model, &Property::construction(&automaton, Construction::Slim));
            assert!(
                !given.is_below(&slim) && !slim.is_below(&given),
                "seed {seed}: {given:?}, {slim:?}"
            );
        }
    }
    assert!(nondeterministic > 300, "{nondeterministic}");
}
