//! The simulation games, by name.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

/// A simulation game. In each round the spoiler picks a letter and an edge, and the duplicator
/// answers with an edge on the same letter. Each game is easier for him than the one before it.
///
/// If he wins one against a GFM automaton of the same language, his automaton is GFM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Game {
    /// Fair simulation: he must accept if she does.
    #[default]
    Sim0,
    /// AEC simulation: he must accept if she names an accepting edge as she takes it, and takes it
    /// infinitely often.
    Sim1,
    /// The same, but he may replace the named edge by any accepting edge that she takes.
    Sim2,
    /// He must accept if she names all sequences of this many edges that she will take from then
    /// on, takes each infinitely often, and accepts. Exponential, and always played by the explicit
    /// engine.
    Gaec(NonZeroUsize),
}

impl fmt::Display for Game {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sim0 => formatter.pad("sim0"),
            Self::Sim1 => formatter.pad("sim1"),
            Self::Sim2 => formatter.pad("sim2"),
            Self::Gaec(length) => write!(formatter, "gaec:{length}"),
        }
    }
}

impl FromStr for Game {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let simple =
            [Self::Sim0, Self::Sim1, Self::Sim2].into_iter().find(|game| game.to_string() == name);
        let gaec = || name.strip_prefix("gaec:")?.parse().ok().map(Self::Gaec);
        simple.or_else(gaec).ok_or_else(|| {
            "expected sim0, sim1, sim2, or gaec:L with a length L of 1 or more".to_owned()
        })
    }
}
