//! Automata that give a failed guess another chance.

use proptest::prelude::*;
use slimaut::ltl;

use super::common::{example, strategies};
use super::*;

fn both_options() -> [Options; 2] {
    [Options::default(), slim_only()].map(|mut options| {
        options.forgiving = true;
        options
    })
}

proptest! {
    #![proptest_config(strategies::config(150))]

    #[test]
    fn forgiving_a_formula_adds_no_word(text in formulas()) {
        let formula = parsed(&text);
        for options in both_options() {
            let found = best_for(&formula, options);
            assert_gfm(&found, options, |prefix, cycle| formula.holds(prefix, cycle));
        }
    }

    #[test]
    fn forgiving_an_automaton_adds_no_word(
        input in prop_oneof![strategies::automaton(6, 2), strategies::guesser(4, 2)],
    ) {
        for options in both_options() {
            let found = best::for_automaton(&input, options, &unlimited())?.into_automaton();
            assert_gfm(&found, options, |prefix, cycle| input.accepts(prefix, cycle));
        }
    }
}

#[track_caller]
fn assert_accepts_from_every_state(found: &Automaton, recurrent: &str) {
    let part = best_for(&parsed(recurrent), Options::default());
    let part = part.over_propositions(found.propositions(), &unlimited()).unwrap();
    let mut rng = rng(1);
    let words = (0..300).map(|_| random_lasso(&mut rng, part.propositions().len()));
    let words: Vec<_> = words.filter(|(prefix, cycle)| part.accepts(prefix, cycle)).collect();
    assert!(words.len() > 20, "{recurrent}");
    for state in found.states() {
        let moved = starting_in(found, state);
        let accepts = |(prefix, cycle): &(Vec<_>, Vec<_>)| moved.accepts(prefix, cycle);
        assert!(words.iter().all(accepts), "{recurrent} from {state} of {found:?}");
    }
}

#[test]
fn every_state_accepts_the_recurrent_part_of_a_disjunction() {
    for (guessed, recurrent) in [
        ("FG x", "GF y"),
        ("FG x | FG z", "GF y"),
        ("FG x & GF z", "GF y"),
        ("FG x", "GF y & GF z"),
        ("FG x", "GF (y & X z)"),
        ("FG (x | X z)", "GF (y & (x U z))"),
        ("F (z & G x)", "GF y"),
        ("G z | FG x", "GF y | GF (z & X !z)"),
        ("FG x", "GF (y & X[4] z)"),
    ] {
        let formula = parsed(&format!("({guessed}) | ({recurrent})"));
        for options in both_options() {
            let found = best_for(&formula, options);
            assert_gfm(&found, options, |prefix, cycle| formula.holds(prefix, cycle));
            assert_accepts_from_every_state(&found, recurrent);
        }
    }
}

#[test]
fn an_automaton_without_its_formula_is_forgiven_too() {
    let translated = |text| ltl::translate(&parsed(text), &unlimited()).unwrap();
    for (input, recurrent) in [
        (example("unforgiving"), "GF y"),
        (translated("FG x | FG z | GF y"), "GF y"),
        (translated("FG x | GF y & GF z"), "GF y & GF z"),
        (translated("FG x | GF (y & X z)"), "GF (y & X z)"),
    ] {
        for options in both_options() {
            let found = best::for_automaton(&input, options, &unlimited()).unwrap();
            assert_accepts_from_every_state(found.automaton(), recurrent);
        }
    }
}

#[test]
fn the_example_of_the_paper_is_matched() {
    let (found, papers) =
        (best_for(&parsed("FG x | GF y"), both_options()[1]), example("forgiving"));
    assert_eq!(found.state_count(), papers.state_count());
    for state in papers.states() {
        let own = starting_in(&papers, state);
        assert!(found.states().any(|other| {
            let other = starting_in(&found, other);
            simulates(&own, &other) && simulates(&other, &own)
        }));
    }
}
