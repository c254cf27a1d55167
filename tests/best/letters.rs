//! Automata for some letters alone.

use proptest::collection::vec;
use proptest::prelude::*;
use slimaut::ltl::{self, Letters};
use slimaut::{Guard, PropId};

use super::common::strategies::{self, automaton, guard, letter};
use super::*;

/// Both sides of the six propositions that fit in a word.
const WIDTHS: [usize; 2] = [3, 8];

fn every_letter(propositions: usize) -> impl Iterator<Item = Letter> {
    (0..1_usize << propositions).map(move |bits| {
        (0..propositions).filter(|index| bits >> index & 1 == 1).map(PropId::new).collect()
    })
}

/// A few letters, or many.
fn allowed(propositions: usize) -> impl Strategy<Value = Vec<Letter>> {
    let outside = move |guard: Guard| {
        let others = every_letter(propositions).filter(|letter| !guard.contains(letter));
        others.chain([Letter::default()]).collect()
    };
    prop_oneof![vec(letter(propositions), 1..10), guard(propositions).prop_map(outside)]
}

/// `found` has the language `expected` on the `allowed` letters, and no edge on any other.
#[track_caller]
fn assert_language_on(
    found: &Automaton,
    allowed: &[Letter],
    expected: impl Fn(&[Letter], &[Letter]) -> bool,
) {
    let width = found.propositions().len();
    for letter in every_letter(width).filter(|letter| !allowed.contains(letter)) {
        assert!(found.states().all(|state| found.edges_on(state, &letter).next().is_none()));
    }
    let mut rng = rng(0);
    for _ in 0..60 {
        let (prefix, cycle) = random_lasso(&mut rng, 8);
        let pick = |letter: &Letter| {
            let number: usize = letter.iter().map(|held| 1 << held.index()).sum();
            allowed[number % allowed.len()].clone()
        };
        let [prefix, cycle]: [Vec<_>; 2] =
            [prefix, cycle].map(|word| word.iter().map(pick).collect());
        assert_eq!(
            found.accepts(&prefix, &cycle),
            expected(&prefix, &cycle),
            "{prefix:?} {cycle:?}"
        );
    }
}

fn any_options() -> impl Strategy<Value = Options> {
    any::<[bool; 2]>().prop_map(|[is_slim, forgiving]| {
        let mut options = if is_slim { slim_only() } else { Options::default() };
        options.forgiving = forgiving;
        options
    })
}

#[test]
fn a_formula_keeps_its_language_on_the_letters() {
    for width in WIDTHS {
        let names: Vec<_> = (0..width).map(|index| format!("p{index}")).collect();
        let inputs = (formulas(), allowed(width), any_options());
        proptest!(strategies::config(100), |((text, allowed, options) in inputs)| {
            // The first conjunct is true, and fixes the propositions and their order.
            let text = text.replace("p2", &names[width - 1]);
            let formula = parsed(&format!("({} | true) & {text}", names.join(" | ")));
            let holds = |prefix: &[Letter], cycle: &[Letter]| formula.holds(prefix, cycle);
            let letters = Letters::listed(&names, &allowed, &unlimited())?;
            let found = best::for_formula_on(&formula, &letters, options, &unlimited())?;
            assert_language_on(found.automaton(), &allowed, holds);
            prop_assert_ne!(verdict(found.automaton()), "not-gfm");
            let translated = ltl::translate_on(&formula, &letters, &unlimited())?;
            assert_language_on(&translated, &allowed, holds);
        });
    }
}

#[test]
fn an_automaton_keeps_its_language_on_the_letters() {
    for width in WIDTHS {
        let inputs = (automaton(4, width), allowed(width), any_options());
        proptest!(strategies::config(100), |((input, allowed, options) in inputs)| {
            let letters = Letters::listed(input.propositions(), &allowed, &unlimited())?;
            let found = best::for_automaton_on(&input, &letters, options, &unlimited())?;
            let accepts = |prefix: &[Letter], cycle: &[Letter]| input.accepts(prefix, cycle);
            assert_language_on(found.automaton(), &allowed, accepts);
            prop_assert_ne!(verdict(found.automaton()), "not-gfm");
        });
    }
}

#[test]
fn letters_are_matched_by_name() {
    let budget = unlimited();
    let exclusive = Letters::exclusive(&["unused", "c", "b", "a", "other"], &budget).unwrap();
    let implied = Letters::satisfying(&parsed("d -> unused"), &budget).unwrap();
    let letters = exclusive.and(&implied, &budget).unwrap();
    let formula = parsed("a | b | c | d | free | true");
    let found = ltl::translate_on(&formula, &letters, &budget).unwrap();
    let named = |letter: &Letter| letter.iter().filter(|held| held.index() < 4).count();
    let allowed: Vec<_> = every_letter(5).filter(|letter| named(letter) <= 1).collect();
    assert_language_on(&found, &allowed, |_, _| true);
    assert!(Letters::listed(&["a"], &[], &budget).is_err());
    assert!(Letters::listed(&["a"], &[Letter::from_iter([PropId::new(1)])], &budget).is_err());
}
