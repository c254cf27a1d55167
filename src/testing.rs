//! What the unit tests share.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Automaton, Guard, PropId, StateId};

/// Tries the same `cases` inputs on every run, and writes no files.
pub(crate) fn config(cases: u32) -> Config {
    Config { cases, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..Config::default() }
}

/// An automaton of 2 to `states` states over two letters, with up to three edges on each.
pub(crate) fn dense_automaton(states: usize) -> impl Strategy<Value = Automaton> {
    // A target is drawn as any number and wrapped, so that dropping a state leaves an automaton.
    let on_letter = vec((0..60_usize, prop::bool::weighted(0.2)), 0..=3);
    vec(vec(on_letter, 2), 2..=states).prop_map(|rows| {
        let mut automaton = Automaton::new(vec!["a".to_owned()]);
        automaton.add_initial(StateId::new(0));
        for (source, row) in rows.iter().enumerate() {
            for (edges, holds) in row.iter().zip([false, true]) {
                for &(target, accepting) in edges {
                    let letter = Guard::cube([(PropId::new(0), holds)]);
                    let target = StateId::new(target % rows.len());
                    automaton.add_edge(StateId::new(source), letter, target, accepting);
                }
            }
        }
        automaton
    })
}
