//! The kinds of decision diagram. Every operation on them spends from a budget.
//!
//! | module | diagram | used for |
//! | --- | --- | --- |
//! | [`set`], over [`biodivine`] | BDDs that each own their nodes | the breakpoint relation |
//! | [`region`], [`labelled`], over [`store`] | BDDs and MTBDDs in one table of nodes | the states of a model, and the positions of a game |
//! | [`forest`], over [`store`] too | MTBDDs from letters to successors | translation, the directed search and games |
//! | [`zdd`] | ZDDs | images of irregular automata |

pub(crate) mod biodivine;
mod counting;
pub(crate) mod forest;
pub(crate) mod labelled;
mod operations;
pub(crate) mod region;
pub(crate) mod set;
pub(crate) mod store;
pub(crate) mod zdd;
