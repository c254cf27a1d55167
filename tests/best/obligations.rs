//! Obligations, which go straight to their minimal deterministic automaton.

use proptest::prelude::*;
use proptest::sample::select;
use slimaut::ltl;

use super::common::{data, strategies};
use super::*;

/// Formulas with these temporal operators and no negation above them.
fn positive(unary: &'static str, binary: [&'static str; 2]) -> BoxedStrategy<String> {
    let leaf = select(&["p0", "p1", "p2", "!p0", "!p1", "!p2"][..]).prop_map(str::to_owned);
    let grow = move |inner: BoxedStrategy<String>| {
        let signs = select(vec!["&", "|", binary[0], binary[1]]);
        prop_oneof![
            (select(vec![unary, "X"]), inner.clone()).prop_map(|(sign, a)| format!("{sign}({a})")),
            (inner.clone(), signs, inner).prop_map(|(a, sign, b)| format!("({a} {sign} {b})")),
        ]
    };
    leaf.prop_recursive(3, 8, 2, grow).boxed()
}

fn obligations() -> impl Strategy<Value = String> {
    let (cosafe, safe) = (positive("F", ["U", "M"]), positive("G", ["R", "W"]));
    prop_oneof![cosafe.clone(), safe.clone()].prop_recursive(2, 4, 2, move |inner| {
        let signs = select(&["&", "|", "xor", "& X", "| X"][..]);
        prop_oneof![
            3 => (inner.clone(), signs, inner.clone())
                .prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (inner.clone(), cosafe.clone()).prop_map(|(a, b)| format!("({a} U {b})")),
            1 => (safe.clone(), inner).prop_map(|(a, b)| format!("({a} W {b})")),
        ]
    })
}

/// No two states of a deterministic automaton accept the same words.
#[track_caller]
fn assert_minimal(automaton: &Automaton) {
    assert!(automaton.is_deterministic(&unlimited()).unwrap());
    let starts: Vec<_> = automaton.states().map(|state| starting_in(automaton, state)).collect();
    for (place, a) in starts.iter().enumerate().take(8) {
        let are_equal = |b: &Automaton| simulates(a, b) && simulates(b, a);
        assert!(!starts[place + 1..].iter().any(are_equal), "{automaton:?}");
    }
}

proptest! {
    #![proptest_config(strategies::config(300))]

    #[test]
    fn an_obligation_gets_its_minimal_automaton(text in obligations()) {
        let (formula, options) = (parsed(&text), Options::default());
        let found = best_for(&formula, options);
        prop_assert!(assert_gfm(&found, options, |prefix, cycle| formula.holds(prefix, cycle)));
        assert_minimal(&found);
        let translated = ltl::translate(&formula, &unlimited())?;
        assert_language(&translated, |prefix, cycle| formula.holds(prefix, cycle));
    }

    #[test]
    fn a_weak_deterministic_input_is_minimised(text in obligations()) {
        let small = best_for(&parsed(&text), Options::default());
        // Two copies, between which every edge switches.
        let mut doubled = Automaton::new(small.propositions().to_vec());
        let copy = |state: StateId, side: usize| StateId::new(2 * state.index() + side);
        doubled.add_initial(copy(small.initial()[0], 0));
        for (state, side) in small.states().flat_map(|state| [(state, 0), (state, 1)]) {
            for edge in small.edges(state) {
                let (target, accepting) = (copy(edge.target, 1 - side), edge.accepting);
                doubled.add_edge(copy(state, side), edge.guard.clone(), target, accepting);
            }
        }
        let found = best::for_automaton(&doubled, Options::default(), &unlimited())?;
        prop_assert_eq!(found.automaton().state_count(), small.state_count());
        assert_language(found.automaton(), |prefix, cycle| small.accepts(prefix, cycle));
    }
}

#[test]
fn goal_sequences_get_their_languages() {
    for line in std::fs::read_to_string(data("tasks/sequences.ltl")).unwrap().lines() {
        let formula = parsed(line);
        let found = best_for(&formula, Options::default());
        assert!(found.is_deterministic(&unlimited()).unwrap());
        assert_language(&found, |prefix, cycle| formula.holds(prefix, cycle));
    }
}

#[test]
fn the_work_on_a_chain_grows_with_its_length() {
    let chains: [fn(usize) -> String; 4] = [
        |length| format!("X[{length}] a"),
        |length| format!("{}a", "X ".repeat(length)),
        |length| format!("F[0:{length}] a"),
        |length| format!("G(a -> F[0:{length}] b)"),
    ];
    for chain in chains {
        let [short, long] = [150, 1500].map(|length| {
            let budget = unlimited();
            let found = best::for_formula(&parsed(&chain(length)), Options::default(), &budget);
            assert!((length..length + 3).contains(&found.unwrap().automaton().state_count()));
            budget.spent()
        });
        assert!(long <= 12 * short, "{}: {short} and {long} steps", chain(1));
    }
}

#[test]
fn a_bound_on_states_ends_an_exponential_product() {
    let mut options = Options::default();
    options.max_states = Some(10);
    let goals: Vec<_> = (0..40).map(|index| format!("F p{index}")).collect();
    let refusal = best::for_formula(&parsed(&goals.join(" & ")), options, &unlimited());
    assert!(refusal.unwrap_err().to_string().contains("at most 10 states"));
}
