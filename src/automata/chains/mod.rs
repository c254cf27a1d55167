//! Markov chains that tell two automata apart: the language of hers holds on one almost surely,
//! and his fails on it. *She* is the spoiler and *he* the duplicator, and they may have the same
//! automaton.
//!
//! [`sampler`] draws small chains, and [`ranks`] finds one for a given pair of states, in a
//! [`duel`]. [`separators`] notes the pairs that each tells apart, by the analysis of
//! [`almost_sure`]. In the game of [`safety`] she tries to force him into such a pair. If she can,
//! her strategy is a chain too, which [`witness`] checks.

pub(crate) mod almost_sure;
pub(crate) mod chain;
pub(crate) mod duel;
pub(crate) mod evidence;
pub(crate) mod overlap;
pub(crate) mod paths;
pub(crate) mod ranks;
pub(crate) mod safety;
pub(crate) mod sampler;
pub(crate) mod separators;
pub(crate) mod trimmed;
pub(crate) mod witness;
