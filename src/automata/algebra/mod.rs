//! The algebra of automata that the other folders share: products, complements, quotients,
//! degeneralisation and residuals.

pub(crate) mod bisimulation;
pub(crate) mod choices;
pub(crate) mod combine;
pub(crate) mod complement;
pub(crate) mod dfa;
pub(crate) mod dgba;
pub(crate) mod direct;
pub(crate) mod edges;
pub(crate) mod generalised;
pub(crate) mod layered;
pub(crate) mod letterwise;
pub(crate) mod merging;
mod narrowing;
mod pair_sets;
pub(crate) mod pairs;
pub(crate) mod product;
pub(crate) mod relation;
pub(crate) mod residual;
pub(crate) mod state_marks;
pub(crate) mod weak;
mod worklist;

pub(crate) use direct::direct_simulation;
pub(crate) use generalised::{Generalised, GeneralisedEdge};
pub(crate) use relation::Relation;
pub(crate) use worklist::Worklist;

/// The most states that an automaton in a file may have.
pub const MAX_STATES: usize = 20_000_000;
