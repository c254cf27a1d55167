//! Reachability questions about a construction.

use num_bigint::BigUint;

use super::{explicit, race};
use crate::{Automaton, Budget, Construction, Engine, Error, Letter, Query};

/// What [`reach`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reachability {
    /// The number of reachable states.
    pub states: BigUint,
    /// The number of their transitions: triples of a state, one letter and a successor.
    pub transitions: BigUint,
    /// The greatest distance of a state from the initial one.
    pub depth: usize,
    /// The engine that answered.
    pub engine: Engine,
    /// The size of the BDD of the states, if the symbolic engine answered.
    pub bdd_nodes: Option<usize>,
    /// With a query, the number of reachable states that satisfy it.
    pub matching: Option<BigUint>,
    /// A shortest word that leads to one of those.
    pub word: Option<Vec<Letter>>,
}

/// Explores the construction `kind` on `automaton`, exactly as given, and answers `query` on it.
pub fn reach(
    automaton: &Automaton,
    kind: Construction,
    query: Option<&Query>,
    engine: Engine,
    budget: &Budget,
) -> Result<Reachability, Error> {
    query.map(|query| query.check(automaton)).transpose()?;
    let condition = query.map(|query| &query.condition);
    let (found, engine) = race::run(
        engine,
        race::Trust::COUNTING,
        budget,
        |budget| explicit::reach(automaton, kind, condition, budget),
        |budget| slimaut_symbolic::reach(automaton, kind, condition, budget),
    )?;
    let slimaut_symbolic::Reached { states, transitions, depth, bdd_nodes, matching, word } = found;
    Ok(Reachability {
        states,
        transitions,
        depth,
        engine,
        bdd_nodes,
        matching: query.map(|_| matching),
        word,
    })
}
