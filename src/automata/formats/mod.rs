//! Automata as text: HOA and RABIT's BA in, HOA and DOT out.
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
mod buchi;
mod dot;
mod epsilon;
mod form;
mod guard_text;
mod hoa;
mod letters;
mod marked;
mod parsed;
mod stream;
mod zones;

use std::path::Path;

pub(crate) use dot::dot_label;
pub use dot::to_dot;
pub use form::{Dialect, Form};
#[doc(hidden)]
pub use guard_text::{letter_text, quoted};
pub use hoa::to_hoa;
pub use letters::share_letters;
pub use parsed::{Marks, Parsed, ReadOptions};
pub use stream::Pieces;

pub use crate::automata::algebra::MAX_STATES;
use crate::{Automaton, Budget, Error, Source};

/// Reads one automaton, in HOA or BA. [`Pieces`] cuts a stream into such sources.
///
/// # Errors
/// [`Error::Input`] for a fault in the text, [`Error::Invalid`] if a complement is asked of a
/// nondeterministic automaton, or a limit.
pub fn parse(source: &Source, options: ReadOptions, budget: &Budget) -> Result<Parsed, Error> {
    let parsed = if ba::looks_like_ba(source) && !options.complement {
        ba::parse(source, budget)?
    } else {
        hoa::parse(source, options, budget)?
    };
    let automaton = &parsed.automaton;
    log::info!(
        "read a Büchi automaton with {} states, {} edges and {} propositions",
        automaton.state_count(),
        automaton.edge_count(),
        automaton.propositions().len()
    );
    Ok(parsed)
}

/// Reads one automaton from a string, with no limits, and drops the warnings.
///
/// # Errors
/// As [`parse`].
pub fn parse_str(text: &str) -> Result<Automaton, Error> {
    Ok(parse(&Source::new("<text>", text), ReadOptions::default(), &Budget::unlimited())?.automaton)
}

/// Reads every automaton of a file, with no limits, and drops the warnings.
///
/// # Errors
/// If the file cannot be read, or the first error of [`parse`].
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<Automaton>, Error> {
    let read =
        |piece: Result<Source, Error>| parse(&piece?, ReadOptions::default(), &Budget::unlimited());
    Pieces::open(path)?.map(|piece| Ok(read(piece)?.automaton)).collect()
}
