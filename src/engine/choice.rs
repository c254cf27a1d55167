//! The choice between the two engines.

use std::fmt;

/// How sets of breakpoint states are held.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Engine {
    /// Race the two others, with most of the work going to whichever is ahead.
    #[default]
    Auto,
    /// BDDs: for structured automata, whose constructions are too large to list.
    Symbolic,
    /// Bit vectors: for irregular automata, such as those of random formulas.
    Explicit,
}

impl Engine {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Symbolic => "symbolic",
            Self::Explicit => "explicit",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
