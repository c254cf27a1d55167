//! Model checking: the `solve` command, and the solver against independent answers.

mod command;
#[path = "../common/mod.rs"]
mod common;
mod gfm;
mod numerics;
mod random;
mod syntax;

use slimaut::mdp::{Model, Probability, Property};
use slimaut::{Automaton, Budget, Source, ltl};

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
