//! The explicit engine: sets of states as flat bit vectors, explored one state at a time.

mod batch;
mod images;
pub(super) mod largest;
mod listing;
mod reach;
pub(crate) mod rules;
pub(crate) mod unfolding;

pub(crate) use reach::reach_into;
