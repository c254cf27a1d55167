//! What a reader is asked, and what it gives.

use crate::automata::algebra::edges::map_edges;
use crate::{Automaton, Edge, Error, InputError, StateId};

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
    /// Where its marks stood in the text.
    pub marks: Marks,
    /// Things that the user should know.
    pub warnings: Vec<InputError>,
}

/// Where the marks of an automaton stood in its text. That matters only on finite words.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Marks {
    /// A run accepts a finite word if its last edge is marked, as in Spot's `ltlf2dfa`.
    #[default]
    OnEdges,
    /// It accepts if it ends in one of these states, which are sorted.
    OnStates(Vec<StateId>),
    /// On both, or the automaton has ε-edges or several acceptance sets.
    Other,
}

impl Marks {
    /// The `automaton` that was read with them, with just those edges accepting that end a finite word
    /// which it accepts.
    ///
    /// # Errors
    /// For [`Marks::Other`].
    pub fn on_finite_words(&self, automaton: &Automaton) -> Result<Automaton, Error> {
        match self {
            Self::OnEdges => Ok(automaton.clone()),
            Self::OnStates(finals) => Ok(map_edges(automaton, |_, edge| {
                Some(Edge { accepting: finals.binary_search(&edge.target).is_ok(), ..edge.clone() })
            })),
            Self::Other => Err(Error::Invalid(
                "a finite automaton has one acceptance set, with its marks either on states or on \
                 edges, and no ε-edges"
                    .to_owned(),
            )),
        }
    }
}
