//! The names of the constructions, which both engines define.

use std::fmt;
use std::str::FromStr;

/// A construction on sets of states of a Büchi automaton (Hahn et al., TACAS 2020).
///
/// From `(S,S')` on a letter, `R` is the set of successors of `S`, and `R'` holds the successors of
/// `S'` and those reached from `S` by an accepting edge. There is no edge where `R` is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Construction {
    /// The breakpoint edge, and an accepting edge to `(R',∅)` if `R'` is not empty.
    #[default]
    Slim,
    /// The breakpoint edge, and if `R ≠ R'` an accepting edge to the successors of `S'`, if any.
    Cautious,
    /// The subset automaton, with jumps to the breakpoint states `(T,∅)` for all non-empty `T ⊆ R`.
    Sldba,
    /// The same with jumps to `({p},∅)` alone. Far smaller, and enough as a spoiler in a proof of
    /// GFM-ness, but not always GFM itself: a single state may die on the next letter.
    SldbaSingle,
    /// To `(R,∅)`, accepting, if `R = R'`; else to `(R,R')`. Deterministic, and may lose words.
    Breakpoint,
}

impl Construction {
    /// Every construction.
    pub const ALL: &[Self] =
        &[Self::Slim, Self::Cautious, Self::Sldba, Self::SldbaSingle, Self::Breakpoint];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Slim => "slim",
            Self::Cautious => "cautious",
            Self::Sldba => "sldba",
            Self::SldbaSingle => "sldba-single",
            Self::Breakpoint => "breakpoint",
        }
    }

    /// Whether its result is always GFM and equivalent to its input.
    pub fn is_gfm(self) -> bool {
        matches!(self, Self::Slim | Self::Cautious | Self::Sldba)
    }

    /// Whether its result always has the language of its input.
    pub fn keeps_language(self) -> bool {
        self != Self::Breakpoint
    }

    /// Whether it starts in the subset automaton and jumps from there.
    #[doc(hidden)]
    pub fn starts_with_subsets(self) -> bool {
        matches!(self, Self::Sldba | Self::SldbaSingle)
    }
}

impl fmt::Display for Construction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Construction {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|kind| kind.name()).collect();
            format!("`{name}` is no construction; there are {}", names.join(", "))
        })
    }
}
