//! Property files and plain formulas, read and answered on a small model.
#![no_main]

use slimaut::Source;
use slimaut::mdp::{Checker, Options, PropertyFile};
use slimaut_fuzz::{accepted, budget};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (source, budget) = (Source::from_bytes("in", bytes.to_vec()), budget());
    let model = Source::new("model", include_str!("../../data/cases/ferry.nm"));
    let checker = Checker::parse(&model, None, &[], &budget).unwrap();
    let answer = |checker: &Checker, query| {
        accepted(query).map(|query| accepted(checker.answer(&query, &Options::default(), &budget)));
    };
    answer(&checker, checker.query(&source, &budget));
    PropertyFile::recognises(source.text());
    let Some(file) = accepted(PropertyFile::parse(source)) else { return };
    let Some(checker) = accepted(checker.with_properties(&file, &[], &budget)) else { return };
    (0..file.len()).for_each(|index| answer(&checker, checker.file_query(index, &budget)));
});
