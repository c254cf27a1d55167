//! The syntax of plain formulas, and their step bounds.

use proptest::prelude::*;
use proptest::sample::select;
use slimaut::gfm::{self, CheckOptions};
use slimaut::ltl::{self, Formula};
use slimaut::{Budget, Source};

use super::common::{slimaut, strategies};

fn parsed(text: &str) -> Formula {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn what_spot_prints_is_read() {
    for (spelling, plain) in [
        ("□(a̅∨◇b)", "G(!a | Fb)"),
        ("◇a̅ U b̅", "F!a U !b"),
        ("Ⓧa ∧ XⓍb", "Xa & XXb"),
        ("X[!] a & X[2!] b & F[1:2!] c", "Xa & XXb & X(c | Xc)"),
        ("F[2:$] a & G[1..] b & F[2] c", "XXFa & XGb & XXc"),
        ("G /* a note */ a /* and * another */", "Ga"),
    ] {
        assert_eq!(parsed(spelling), parsed(plain), "{spelling}");
    }
    for (text, cause) in [
        ("G /* a", "never ends"),
        ("X[1:2] a", "steps are written"),
        ("![2] a", "steps are written"),
        ("F[0:1000000001] a", "size limit"),
        ("\u{305}a", "expected an operand"),
    ] {
        let error = text.parse::<Formula>().unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn the_constants_of_owl_draw_a_warning() {
    let warned = slimaut(&["translate", "-f", "tt U a"]).expect(0);
    assert!(warned.stdout.contains("\"tt\"") && warned.stderr.contains("Owl reads the constant"));
    assert!(Formula::warnings(&Source::new("f", "\"tt\" U butt")).is_empty());
    assert_eq!(Formula::warnings(&Source::new("f", "Gff")).len(), 1);
}

#[test]
fn a_long_bound_is_no_nesting_and_costs_one_state_a_step() {
    for (text, states) in [
        ("F[0:5000]a", 5002),
        ("X[5000]a", 5002),
        ("G(a -> F[0:5000]b)", 5001),
        ("F(a & G[0:5000]b)", 5002),
    ] {
        let formula = parsed(text);
        assert_eq!(formula.to_string(), text);
        let automaton = ltl::translate(&formula, &Budget::unlimited()).unwrap();
        assert!((states..states + 2).contains(&automaton.state_count()), "{text}");
    }
}

/// A formula with short bounds, beside one so long that it is translated with counters.
fn with_bounds() -> impl Strategy<Value = Formula> {
    let bound = select(&["F[0:2]", "G[0:2]", "F[1:9]", "G[1:9]", "F[0:10]", "G[0:10]", ""][..]);
    let outer = select(&["G", "F", "GF", "FG", "p0 U", "p1 W", "p0 R", ""][..]);
    let join = select(&["&", "|", "U", "<->"][..]);
    let part = || strategies::formula(2, 2);
    (outer, part(), join, bound, part()).prop_map(|(outer, left, join, bound, right)| {
        parsed(&format!("(p0 | p1 | G[0:9999]1) & {outer}(({left}) {join} {bound}({right}))"))
    })
}

proptest! {
    #![proptest_config(strategies::config(150))]

    #[test]
    fn counters_keep_the_language_and_are_not_refuted(
        formula in with_bounds(),
        words in proptest::collection::vec(strategies::lasso(2), 24),
    ) {
        let small = Budget::unlimited().with_steps(300_000);
        let Ok(automaton) = ltl::translate(&formula, &small) else {
            return Err(TestCaseError::reject("too large"));
        };
        for (prefix, cycle) in &words {
            prop_assert_eq!(automaton.accepts(prefix, cycle), formula.holds(prefix, cycle));
        }
        let effort = Budget::unlimited().with_steps(200_000);
        let verdict = gfm::check(&automaton, &CheckOptions::default(), &effort).verdict;
        prop_assert_ne!(verdict.name(), "not-gfm");
    }
}
