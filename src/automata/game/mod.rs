//! Simulation games on listed positions: fair simulation, and the accepting-end-component (AEC)
//! simulations of Hahn et al. (TACAS 2020).
//!
//! There is one solver, Zielonka's in [`parity`], and each game is only an arena for it. *She* is
//! the spoiler, and *he* the duplicator. The *classic* game is that of fair simulation.

mod claims;
mod gaec;
mod games;
pub(crate) mod parity;
mod players;
mod simulation;

pub(crate) use gaec::wins_gaec;
pub(crate) use games::Games;
pub(crate) use players::{Choice, Choices, JointAnswer, JointMove, Move, Pair, Pairs, Players};
pub(crate) use simulation::{ClassicWin, classic_wins};
