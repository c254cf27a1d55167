//! What a reader is asked, and what it gives.

use crate::{Automaton, InputError};

/// How to read an automaton.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Remove ε-edges: those that need the proposition `epsilon`, as Mungojerrie writes them, and
    /// those with no label, as Rabinizer does.
    pub remove_epsilon: bool,
    /// Give an automaton for the other words. The input must be deterministic HOA, with any
    /// acceptance.
    pub complement: bool,
}

/// An automaton that was read, and what its reader noticed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The automaton, with Büchi acceptance. It is GFM exactly if the one in the text is.
    pub automaton: Automaton,
    /// Whether it came as BA or with `Alphabet:`, so that each proposition stands for one letter.
    pub named_letters: bool,
    /// Whether [`ReadOptions::remove_epsilon`] has found any to remove.
    pub had_epsilon_edges: bool,
    /// Things that the user should know.
    pub warnings: Vec<InputError>,
}
