//! The accepting-end-component games, after the spoiler has claimed an edge.
//!
//! The stored edge lies in BDD variables of its own, so all claims are solved in one fixpoint.

use super::board::Board;
use super::classic::Classic;
use super::positions::{self, Arena, Component, Positions};
use crate::Limit;
use crate::encoding::Relation;
use crate::set::{Set, Variables};

struct Claimed<'a> {
    board: &'a Board<'a>,
    positions: Positions,
    steps: &'a Positions,
    /// The accepting steps, each with itself as the stored edge.
    repeats: Positions,
    stored: Variables,
    may_update: bool,
}

impl Claimed<'_> {
    /// The repeats from `state` that force the duplicator as [`Board::forcing`] says.
    fn forcing_repeats(
        &self,
        state: usize,
        after_accepting: &Positions,
        after_plain: &Positions,
    ) -> Result<Set, Limit> {
        let forcing = self.board.forcing(
            state,
            &self.board.spoiler.accepting,
            after_accepting,
            after_plain,
        )?;
        self.repeats.0[state].intersect(&forcing, self.board.budget)
    }
}

impl Arena for Claimed<'_> {
    fn positions(&self) -> &Positions {
        &self.positions
    }

    fn attractor(
        &self,
        component: &Component,
        won: &Positions,
        recurring: &Positions,
    ) -> Result<Positions, Limit> {
        let (board, budget) = (self.board, self.board.budget);
        let repeats = won.with(component, |state| self.forcing_repeats(state, won, recurring))?;
        let seeds = won.with(component, |state| {
            let seeds = repeats.0[state]
                .exists(&board.choice, budget)?
                .intersect(&recurring.0[state], budget)?;
            seeds.union(&won.0[state], budget)
        })?;
        // The duplicator may store any accepting edge that she takes, so she must win that way too.
        let offers = self
            .may_update
            .then(|| won.with(component, |state| repeats.0[state].exists(&self.stored, budget)))
            .transpose()?;
        let mut offer = offers
            .as_ref()
            .map(|offers| board.approach(offers, &board.spoiler.accepting, Some(won)));
        let mut step = board.approach(
            self.steps,
            if self.may_update { &board.spoiler.plain } else { &board.any_edge },
            Some(won),
        );
        seeds.close_under(component, budget, |state, goal| {
            let offered = offer.as_mut().map_or(Ok(Set::empty()), |offer| offer(state, goal))?;
            step(state, goal)?.union(&offered, budget)?.intersect(&recurring.0[state], budget)
        })
    }
}

/// Whether the spoiler `wins` before any claim, given the positions she wins in the classic game.
/// The duplicator wins all others without looking at claims.
///
/// A claim that stores only some variables of an edge is easier for her to keep. So the game is
/// solved for more and more of them, each time only where she has won so far.
pub(super) fn spoiler_wins(
    classic: &Classic,
    classic_won: &Positions,
    may_update: bool,
    wins: impl Fn(&Positions) -> Result<bool, Limit>,
) -> Result<bool, Limit> {
    let (board, budget, spoiler) = (classic.board, classic.board.budget, classic.board.spoiler);
    let each = |set: &dyn Fn(usize) -> Result<Set, Limit>| Positions::tabulate(board.states(), set);
    let keeping = |edges| {
        each(&|state| {
            classic.steps.0[state]
                .intersect(&board.forcing(state, edges, classic_won, classic_won)?, budget)
        })
    };
    let (steps, accepting_steps) = (keeping(&board.any_edge)?, keeping(&spoiler.accepting)?);
    let (letter, all) = (spoiler.alphabet.0.len(), spoiler.stored.len());
    let mut stages = vec![
        (letter, false),
        (letter + (all - letter) / 4, false),
        (letter + (all - letter) / 2, false),
        (all, false),
        (all, may_update),
    ];
    stages.dedup();
    let mut won = classic_won.clone();
    for (variables, may_update) in stages {
        let mut stored = spoiler.stored[..variables].to_vec();
        stored.sort_unstable();
        let is_stored =
            Relation::new(stored.iter().map(|&pair| Set::equal([pair], budget)), budget)?;
        let repeats = each(&|state| is_stored.intersect(&accepting_steps.0[state], budget))?;
        let stored = stored.into_iter().map(|(_, stored)| stored).collect();
        let claimed = Claimed { board, positions: won, steps: &steps, repeats, stored, may_update };
        won = positions::solve(&claimed, &board.components)?;
        // μ X. winning_claims ∪ controllable_predecessors(X)
        let claim = board.choice.and(&claimed.stored);
        let mut waiting =
            each(&|state| claimed.forcing_repeats(state, &won, &won)?.exists(&claim, budget))?;
        for component in &board.components {
            waiting = waiting.close_under(
                component,
                budget,
                board.approach(&steps, &board.any_edge, None),
            )?;
        }
        if !wins(&waiting)? {
            return Ok(false);
        }
    }
    Ok(true)
}
