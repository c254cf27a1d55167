//! Büchi automata, from a formula or a file to a small one that is known to be good for MDPs.
//!
//! An automaton comes from a file ([`formats`]), from a formula ([`ltl`]), or from [`generate`].
//! [`construction`] makes it GFM with subsets and breakpoints, and [`reduce`] shrinks it by
//! simulation. [`gfm`] decides whether it was GFM to begin with, by the games of [`simulation`] and
//! the Markov chains of [`chains`], and writes a proof that [`certificate`] checks. [`best`] tries
//! all of these, and keeps the smallest result that has a proof. They share the products and
//! quotients of [`algebra`], and the solver of [`game`].
//!
//! Nothing here knows of models.

pub(crate) mod algebra;
pub mod best;
pub mod certificate;
pub(crate) mod chains;
pub(crate) mod construction;
pub mod formats;
pub(crate) mod game;
pub mod generate;
pub mod gfm;
pub mod ltl;
pub mod reduce;
pub mod simulation;
