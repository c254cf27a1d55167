//! Random inputs for proptest, which shrink towards few states, few edges and plain guards.
//!
//! Use them under `#![proptest_config(strategies::config(CASES))]`.

use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestRunner};
use slimaut::{Automaton, Guard, Letter, PropId, StateId};

/// Tries the same `cases` inputs on every run, and writes no files.
pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(2020),
        max_shrink_iters: 4096,
        ..ProptestConfig::default()
    }
}

/// Runs `test` on `cases` inputs, and shrinks one that fails. Unlike `proptest!`, it lets a test go
/// on to assert that its inputs were varied enough.
pub fn for_all<S: Strategy>(cases: u32, inputs: S, test: impl FnMut(S::Value)) {
    let test = std::cell::RefCell::new(test);
    let outcome = TestRunner::new(config(cases)).run(&inputs, |input| {
        test.borrow_mut()(input);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// Either kind of automaton, over one or two propositions.
pub fn any_automaton(states: usize) -> impl Strategy<Value = Automaton> {
    prop_oneof![automaton(states, 1), automaton(states, 2), guesser(states, 1), guesser(states, 2)]
}

/// An automaton with no states over `p0`, `p1`, ….
fn blank(propositions: usize) -> Automaton {
    Automaton::new((0..propositions).map(|index| format!("p{index}")).collect())
}

/// A conjunction of about two literals or fewer.
fn cube(propositions: usize) -> impl Strategy<Value = Guard> + Clone {
    let is_read = 2.0 / (2 * propositions + 1).max(3) as f64;
    vec(proptest::option::weighted(is_read, any::<bool>()), propositions).prop_map(|values| {
        let literals = values.into_iter().enumerate();
        Guard::cube(literals.filter_map(|(index, value)| Some((PropId::new(index), value?))))
    })
}

/// A guard over the first `propositions`: mostly a cube.
pub fn guard(propositions: usize) -> impl Strategy<Value = Guard> {
    let cube = cube(propositions);
    let mixed = vec(cube.clone(), 4).prop_map(|of| of[0].minus(&of[1]).or(&of[2].and(&of[3])));
    prop_oneof![3 => cube, 1 => mixed]
}

/// An automaton of up to `states` states over `p0`, `p1`, …, with any guards and initial states.
pub fn automaton(states: usize, propositions: usize) -> impl Strategy<Value = Automaton> {
    // A state is drawn as any number and wrapped, so that dropping a state leaves an automaton.
    let state = 0..states * states * 6;
    let edge = (guard(propositions), state.clone(), 0.0..1.0, weighted(0.15));
    let second_start = proptest::option::weighted(0.15, state);
    (vec(vec(edge, 1..=4), 1..=states), second_start, 0.4..0.85, any::<bool>()).prop_map(
        move |(rows, second_start, accepting_from, mostly_forward)| {
            let (mut automaton, states) = (blank(propositions), rows.len());
            automaton.add_initial(StateId::new(0));
            automaton.add_initial(StateId::new(second_start.unwrap_or(0) % states));
            for (source, edges) in rows.into_iter().enumerate() {
                for (guard, target, level, may_go_back) in edges {
                    // Forward edges give several components, as automata from formulas have.
                    let least = if mostly_forward && !may_go_back { source } else { 0 };
                    let target = StateId::new(least + target % (states - least));
                    automaton.add_edge(StateId::new(source), guard, target, level > accepting_from);
                }
            }
            automaton
        },
    )
}

/// An automaton of 3 to `states` states that waits in its first one, and then guesses a nearly
/// deterministic continuation. These are the ones on which the games differ.
pub fn guesser(states: usize, propositions: usize) -> impl Strategy<Value = Automaton> {
    let edge = (weighted(0.4), 0..states * states * 6, weighted(0.4));
    let on_letter = (vec(edge, 2), select(&[0_usize, 1, 1, 1, 1, 1, 2][..]));
    vec(vec(on_letter, 1 << propositions), 3..=states).prop_map(move |rows| {
        let (mut automaton, states, waiting) = (blank(propositions), rows.len(), StateId::new(0));
        automaton.add_initial(waiting);
        automaton.add_edge(waiting, Guard::TRUE, waiting, false);
        for (source, row) in rows.into_iter().enumerate() {
            for (bits, (edges, kept)) in row.into_iter().enumerate() {
                let literal = |index| (PropId::new(index), bits >> index & 1 == 1);
                let letter = Guard::cube((0..propositions).map(literal));
                let kept = if source == 0 { edges.len() } else { kept };
                for &(moves, target, accepting) in &edges[..kept] {
                    let moves = moves || source == 0;
                    let target = if moves { 1 + target % (states - 1) } else { source };
                    let (source, target) = (StateId::new(source), StateId::new(target));
                    automaton.add_edge(source, letter.clone(), target, accepting);
                }
            }
        }
        automaton
    })
}

/// A letter over the first `propositions`.
pub fn letter(propositions: usize) -> impl Strategy<Value = Letter> {
    vec(any::<bool>(), propositions)
        .prop_map(|holds| (0..holds.len()).filter(|&at| holds[at]).map(PropId::new).collect())
}

/// A prefix and a cycle.
pub fn lasso(propositions: usize) -> impl Strategy<Value = (Vec<Letter>, Vec<Letter>)> {
    (vec(letter(propositions), 0..4), vec(letter(propositions), 1..5))
}

/// The text of an LTL formula over `p0`, `p1`, …, with operators nested at most `depth` deep.
pub fn formula(propositions: usize, depth: u32) -> impl Strategy<Value = String> {
    const UNARY: &[&str] = &["!", "X", "F", "G"];
    const BINARY: &[&str] = &["&", "|", "U", "R", "W", "M", "->", "<->", "xor"];
    let leaf = prop_oneof![
        12 => (0..propositions).prop_map(|index| format!("p{index}")),
        1 => any::<bool>().prop_map(|value| value.to_string()),
    ];
    leaf.prop_recursive(depth, 6 * depth, 2, |inner| {
        prop_oneof![
            (select(UNARY), inner.clone()).prop_map(|(sign, of)| format!("{sign}({of})")),
            (inner.clone(), select(BINARY), inner)
                .prop_map(|(left, sign, right)| format!("({left} {sign} {right})")),
        ]
    })
}
