//! Automata as text: HOA v1 and RABIT's BA in, HOA and DOT out.
//!
//! ```
//! use slimaut::{Budget, format};
//!
//! let text = r#"HOA: v1 Start: 0 AP: 1 "a" Acceptance: 1 Inf(0)
//!     --BODY-- State: 0 [0] 0 {0} [!0] 0 --END--"#;
//! let automaton = format::parse_str(text)?;
//! let written = format::to_hoa(&automaton, &[], &Budget::unlimited())?;
//! assert!(written.contains("deterministic"));
//! # Ok::<(), slimaut::Error>(())
//! ```

mod acceptance;
mod ba;
mod dot;
mod epsilon;
mod guard_text;
mod hoa;
mod marked;
mod stream;

use std::path::Path;

pub use ba::share_letters;
pub use dot::to_dot;
#[doc(hidden)]
pub use guard_text::{letter_text, quoted};
pub use hoa::to_hoa;
pub use stream::Pieces;

pub use crate::automata::MAX_STATES;
use crate::{Automaton, Budget, Error, InputError, Source};

/// How to read an automaton.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Take the proposition `epsilon` to mark ε-edges, as Mungojerrie does, and remove them.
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
    /// Whether it came as BA, so that each proposition stands for one letter.
    pub named_letters: bool,
    /// Things that the user should know.
    pub warnings: Vec<InputError>,
}

/// Reads one automaton, in HOA or BA. [`Pieces`] cuts a stream into such sources.
pub fn parse(source: &Source, options: ReadOptions, budget: &Budget) -> Result<Parsed, Error> {
    if ba::looks_like_ba(source) && !options.complement {
        ba::parse(source, budget)
    } else {
        hoa::parse(source, options, budget)
    }
}

/// Reads one automaton from a string, with no limits, and drops the warnings.
pub fn parse_str(text: &str) -> Result<Automaton, Error> {
    Ok(parse(&Source::new("<text>", text), ReadOptions::default(), &Budget::unlimited())?.automaton)
}

/// Reads every automaton of a file, with no limits, and drops the warnings.
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<Automaton>, Error> {
    let read =
        |piece: Result<Source, Error>| parse(&piece?, ReadOptions::default(), &Budget::unlimited());
    Pieces::open(path)?.map(|piece| Ok(read(piece)?.automaton)).collect()
}
