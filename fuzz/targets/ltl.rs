//! Formulas. One that is read must read back the same from its text.
#![no_main]

use slimaut::Source;
use slimaut::ltl::Formula;
use slimaut_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(formula) = accepted(Formula::parse(&Source::from_bytes("in", bytes.to_vec()))) {
        let text = formula.to_string();
        assert_eq!(text.parse::<Formula>().unwrap().to_string(), text);
    }
});
