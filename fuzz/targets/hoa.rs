//! Streams of HOA, read in every way.
#![no_main]

use std::io::Cursor;

use slimaut::format::{Pieces, ReadOptions};
use slimaut_fuzz::{accepted, check_automaton};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for piece in Pieces::new("in", Cursor::new(bytes.to_vec())).filter_map(accepted) {
        for (remove_epsilon, complement) in [(false, false), (true, false), (true, true)] {
            let mut options = ReadOptions::default();
            (options.remove_epsilon, options.complement) = (remove_epsilon, complement);
            check_automaton(&piece, options);
        }
    }
});
