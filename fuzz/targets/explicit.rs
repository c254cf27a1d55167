//! Explicit models: DRN, and `.tra`, `.lab` and `.sta` with `~` between them.
#![no_main]

use slimaut::Source;
use slimaut::mdp::{Checker, Model};
use slimaut_fuzz::{accepted, budget};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = bytes.split(|&byte| byte == b'~');
    let files: Vec<_> = files.map(|file| Source::from_bytes("in", file.to_vec())).collect();
    let model = match &files[..] {
        [tra, lab, rest @ ..] => accepted(Model::parse_explicit(tra, lab, rest.first(), &budget())),
        _ => accepted(Checker::parse(&files[0], None, &[], &budget()))
            .and_then(|checker| accepted(checker.model(&budget(), &|_, _, _| {}))),
    };
    assert!(model.is_none_or(|model| model.choice_count() >= model.state_count()));
});
