//! Model checking: the `solve` command, and the solver against independent answers.

mod asking;
mod command;
mod explicit;
mod exports;
mod extremes;
mod gfm;
mod limits;
mod mutation;
mod numerics;
mod pitfalls;
mod plain;
mod product;
mod properties;
mod published;
mod quotients;
mod random;
mod random_properties;
mod rewards;
mod stiff;
mod symbolic;
mod syntax;

use std::cell::Cell;

use proptest::strategy::Strategy;
use proptest::test_runner::TestRunner;
use slimaut::mdp::{Answer, Checker, Model, Options, Probability, Property, Value};
use slimaut::{Automaton, Budget, Engine, Error, Source, ltl};

use crate::common;

fn model(text: &str) -> Model {
    Model::parse(&Source::new("model", text), &[], &Budget::unlimited()).unwrap()
}

fn translated(formula: &str) -> Automaton {
    ltl::translate(&formula.parse().unwrap(), &Budget::unlimited()).unwrap()
}

fn property(automaton: &Automaton) -> Property {
    Property::new(automaton, &Budget::unlimited()).unwrap()
}

fn probability(model: &Model, property: &Property) -> Probability {
    model.solve(property, &Budget::unlimited()).unwrap().probability()
}

/// Runs `test` on seeded cases, shrinks one on which it panics, and counts those for which it is
/// true: so a test can show that its inputs are not all trivial.
fn count_cases<S: Strategy>(cases: u32, inputs: S, test: impl Fn(S::Value) -> bool) -> usize {
    let count = Cell::new(0);
    let run = TestRunner::new(common::strategies::config(cases)).run(&inputs, |input| {
        count.set(count.get() + usize::from(test(input)));
        Ok(())
    });
    run.unwrap_or_else(|failure| panic!("{failure}"));
    count.get()
}

/// For a model in the PRISM language or in DRN.
fn checker(text: &str) -> Checker {
    Checker::parse(&Source::new("model", text), None, &[], &Budget::unlimited()).unwrap()
}

fn case(name: &str) -> Checker {
    Checker::read(common::data(&format!("cases/{name}")), None, &[], &Budget::unlimited()).unwrap()
}

fn ask_with(checker: &Checker, text: &str, options: &Options) -> Result<Answer, Error> {
    let budget = Budget::unlimited();
    checker.answer(&checker.query(&Source::new("p", text), &budget)?, options, &budget)
}

#[track_caller]
fn ask(checker: &Checker, text: &str) -> Answer {
    ask_with(checker, text, &Options::default()).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// A Boolean counts as 0 or 1.
#[track_caller]
fn number(value: Value) -> f64 {
    match value {
        Value::Number(estimate) => estimate.value,
        Value::Truth(truth) => truth.into(),
        other => panic!("{other:?}"),
    }
}

fn on(engine: Engine) -> Options {
    let mut options = Options::default();
    options.engine = engine;
    options
}

#[track_caller]
fn refusal(checker: &Checker, text: &str) -> String {
    ask_with(checker, text, &Options::default()).err().expect(text).to_string()
}

#[track_caller]
fn assert_results(checker: &Checker, cases: &[(&str, f64)]) {
    for &(text, expected) in cases {
        let found = number(ask(checker, text).result());
        assert!(
            (found - expected).abs() <= 2e-6 * expected.abs(),
            "{text}: {found}, not {expected}"
        );
    }
}
