//! Fair simulation, the *classic* game: each accepting edge of the spoiler has colour 1.

use super::board::Board;
use super::positions::{DuplicatorScc, Positions, SymbolicArena};
use crate::Limit;

pub(super) struct Classic<'a> {
    pub(super) board: &'a Board<'a>,
    pub(super) positions: Positions,
    /// The spoiler's steps from those positions.
    pub(super) steps: Positions,
}

impl SymbolicArena for Classic<'_> {
    fn positions(&self) -> &Positions {
        &self.positions
    }

    fn attractor(
        &self,
        component: &DuplicatorScc,
        won: &Positions,
        recurring: &Positions,
    ) -> Result<Positions, Limit> {
        let Self { board, steps, .. } = self;
        let seeds = won.with(component, |state| {
            let forcing = board.forcing(state, &board.accepting, won, recurring)?;
            board.controllable_predecessors(&steps.0[state], &forcing)?.or(&won.0[state])
        })?;
        seeds.close_under(component, board.budget, board.approach(steps, &board.plain, Some(won)))
    }
}
