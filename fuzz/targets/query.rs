//! Queries of `reach`. Both engines must count the same states for one that is read.
#![no_main]

use slimaut::{Construction, Engine, Query, Source, generate, reach};
use slimaut_fuzz::{accepted, budget};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::from_bytes("in", bytes.to_vec());
    let Some(query) = accepted(Query::parse(&source)) else { return };
    let automaton = generate::any_stable(2).unwrap();
    let count = |engine| {
        accepted(reach(&automaton, Construction::Slim, Some(&query), engine, &budget()))?.matching
    };
    if let (Some(explicit), Some(symbolic)) = (count(Engine::Explicit), count(Engine::Symbolic)) {
        assert_eq!(explicit, symbolic);
    }
});
