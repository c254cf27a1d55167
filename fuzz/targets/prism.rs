//! PRISM models, read and explored.
#![no_main]

use slimaut::Source;
use slimaut::mdp::Model;
use slimaut_fuzz::{accepted, budget};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    accepted(Model::parse(&Source::from_bytes("in", bytes.to_vec()), &[], &budget()));
});
