//! BA files.
#![no_main]

use slimaut::Source;
use slimaut::format::ReadOptions;
use slimaut_fuzz::check_automaton;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_automaton(&Source::from_bytes("in.ba", bytes.to_vec()), ReadOptions::default());
});
