//! Damaged property files and explicit models are read or refused, and never cause a panic.

use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use slimaut::mdp::{Checker, Model, Options, PropertyFile};
use slimaut::{Budget, Error, Source};

use super::common::data;
use super::explicit::{LAB, STA, TRA};
use super::{case, count_cases};

const PIECES: &str = "( ) [ ] { } ; : , \" ? & | ! - / = < > 0 1 2 1e999 99999999999 0.5 é \0 // \
    # @ \
    \n \t F G X U R P min filter init state action true";

fn mutated(text: String) -> impl Strategy<Value = Source> {
    let edit = (
        any::<Index>(),
        0..4_usize,
        select(PIECES.split(' ').chain([" ", ""]).collect::<Vec<_>>()),
    );
    vec(edit, 0..3).prop_map(move |edits| {
        let mut text: Vec<char> = text.chars().collect();
        for (place, length, piece) in edits {
            let at = place.index(text.len());
            text.splice(at..(at + length).min(text.len()), piece.chars());
        }
        Source::new("in", text.into_iter().collect::<String>())
    })
}

fn budget() -> Budget {
    Budget::unlimited().with_steps(300_000)
}

fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    match &result {
        Err(Error::Input(fault)) => assert!(fault.with_excerpt().contains('^')),
        Err(error @ Error::Internal(_)) => panic!("{error}"),
        _ => {}
    }
    result.ok()
}

#[test]
fn a_mutated_property_file_or_formula() {
    let file = r#"const k = 2; label "l" = pier<k; "a": Pmax=? [ "l" U[1,k] pier=2 {"init"}{max} ];
        filter(count, P>=0.5 [ G (F<=k !cargo) ] & "a" > 0.1, pier>0)"#;
    let ferry = case("ferry.nm");
    let is_answered = |checker: &Checker, query| {
        accepted(query)
            .and_then(|it| accepted(checker.answer(&it, &Options::default(), &budget())))
            .is_some()
    };
    let answered = count_cases(3000, mutated(file.to_owned()), |source| {
        let file = accepted(PropertyFile::parse(source));
        let checker = file.and_then(|file| accepted(ferry.with_properties(&file, &[], &budget())));
        checker.is_some_and(|checker| is_answered(&checker, checker.file_query(1, &budget())))
    });
    assert!((1000..2500).contains(&answered), "{answered}");
    let formula = mutated("F (pier + 1) = 3 & \"loaded\" U[] max(pier, 1)<2".to_owned());
    let answered =
        count_cases(1000, formula, |text| is_answered(&ferry, ferry.query(&text, &budget())));
    assert!((300..900).contains(&answered), "{answered}");
}

#[test]
fn a_mutated_explicit_model() {
    let relay = fs::read_to_string(data("cases/relay.drn")).unwrap();
    let read = count_cases(5000, mutated(relay), |source| {
        accepted(Checker::parse(&source, None, &[], &budget())).is_some()
    });
    assert!((1500..4000).contains(&read), "{read}");
    let files = [TRA, LAB, STA].map(|text| mutated(text.to_owned()));
    let read = count_cases(8000, files, |[tra, lab, sta]| {
        accepted(Model::parse_explicit(&tra, &lab, Some(&sta), &budget())).is_some()
    });
    assert!((200..4000).contains(&read), "{read}");
}
