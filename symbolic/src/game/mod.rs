//! Simulation games against a construction, solved on BDDs by attractors and nested fixpoints: fair
//! simulation, the AEC simulations, lookahead and the safety game.
//!
//! The state of the spoiler (*she*) is in BDD variables. That of the duplicator (*he*) indexes an
//! array of BDDs.

mod board;
mod claimed;
mod classic;
mod lookahead;
mod positions;
mod safety;
mod shared;

use crate::encoding::{self, Breakpoints};
use crate::{Automaton, Budget, Construction, Limit};
use board::Board;
use classic::Classic;
pub use lookahead::looks_ahead;
use positions::Positions;
pub use safety::{SafetyWin, Turn, play_safety};

/// What the spoiler must claim, from the game that is hardest for the duplicator to the easiest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// Nothing: the classic game.
    Nothing,
    /// One accepting edge that she will take infinitely often.
    Edge,
    /// The same, but the duplicator may replace it by any accepting edge that she takes.
    UpdatedEdge,
}

/// Whether `duplicator` simulates `spoiler`, or its construction `kind`, in the game with `claim`.
///
/// Both automata are over the same propositions. A duplicator with no edge plays on in a rejecting
/// sink.
///
/// # Errors
/// A limit of `budget`, or too many states for the variables.
pub fn simulates(
    duplicator: &Automaton,
    spoiler: &Automaton,
    kind: Option<Construction>,
    claim: Claim,
    budget: &Budget,
) -> Result<bool, Limit> {
    shared::with_stack(spoiler, || play(duplicator, spoiler, kind, claim, budget))
}

fn play(
    duplicator: &Automaton,
    spoiler: &Automaton,
    kind: Option<Construction>,
    claim: Claim,
    budget: &Budget,
) -> Result<bool, Limit> {
    let spoiler = match kind {
        Some(kind) => Breakpoints::new(spoiler, kind, budget)?.encoded,
        None => encoding::encode_given(spoiler, budget)?,
    };
    let mut duplicator = duplicator.trimmed().with_one_initial_state();
    duplicator.merge_edges(budget)?;
    duplicator.complete(budget)?;
    let (board, start) =
        (Board::new(&duplicator, &spoiler, budget)?, duplicator.initial()[0].index());
    let wins_at_start = |won: &Positions| Ok(!won.0[start].and(&board.initial)?.is_empty());

    let positions = board.reachable(duplicator.initial()[0], None)?;
    let steps = Positions::tabulate(board.states(), |state| board.steps.and(&positions.0[state]))?;
    log::info!("the symbolic engine has the reachable positions, and solves the game");
    let classic = Classic { board: &board, positions, steps };

    let classic_won = positions::solve(&classic, &board.components)?;
    let may_update = claim == Claim::UpdatedEdge;
    let spoiler_wins = wins_at_start(&classic_won)?
        && (claim == Claim::Nothing
            || claimed::spoiler_wins(&classic, &classic_won, may_update, wins_at_start)?);
    Ok(!spoiler_wins)
}
