//! Accepting-end-component (AEC) simulation (Hahn et al., TACAS 2020, section 4), in which the
//! spoiler claims an accepting edge.
//!
//! She waits, then names an accepting edge as she takes it, and must *repeat* it infinitely often
//! while the duplicator does not accept. The named edge is stored in BDD variables of its own, so
//! all claims are solved in one fixpoint.

use super::board::Board;
use super::classic::Classic;
use super::positions::{self, DuplicatorScc, Positions, SymbolicArena};
use super::shared::level;
use crate::Limit;
use crate::dd::region::Region;
use crate::dd::set::Set;
use crate::encoding::Encoded;

/// Whether the spoiler `wins` before any claim, given the positions she wins in the classic game.
/// The duplicator wins all others without looking at claims.
pub(super) fn spoiler_wins(
    classic: &Classic,
    classic_won: &Positions,
    may_update: bool,
    wins: impl Fn(&Positions) -> Result<bool, Limit>,
) -> Result<bool, Limit> {
    let steps = UsefulSteps::staying_in(classic_won, classic)?;
    let mut won = classic_won.clone();
    for stage in ClaimStage::all(classic.board.spoiler, may_update) {
        let claimed = Claimed::new(classic.board, &steps, stage, won)?;
        won = positions::solve(&claimed, &classic.board.components)?;
        if !wins(&claimed.can_wait_for_claim(&won)?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A game on the way to the real one. A claim that stores only some variables of an edge is easier
/// for her to keep, so each stage need be solved only where she has won the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ClaimStage {
    stored_variables: usize,
    may_update: bool,
}

impl ClaimStage {
    /// The letter alone, then with a quarter, a half and all of her state; updates come last.
    fn all(spoiler: &Encoded, may_update: bool) -> Vec<Self> {
        let (letter, all) = (spoiler.alphabet.0.len(), spoiler.stored.len());
        let state = all - letter;
        let mut stages = [0, state / 4, state / 2, state]
            .map(|part| Self { stored_variables: letter + part, may_update: false })
            .to_vec();
        stages.push(Self { stored_variables: all, may_update });
        stages.dedup();
        stages
    }
}

/// The steps that are of use to her.
struct UsefulSteps {
    any: Positions,
    accepting: Positions,
}

impl UsefulSteps {
    /// Those after which every answer leads into `region`.
    fn staying_in(region: &Positions, classic: &Classic) -> Result<Self, Limit> {
        let board = classic.board;
        let over = |edges| {
            Positions::tabulate(board.states(), |state| {
                let staying = board.forcing(state, edges, region, region)?;
                classic.steps.0[state].and(&staying)
            })
        };
        Ok(Self { any: over(&board.any_edge)?, accepting: over(&board.accepting)? })
    }
}

/// The game after the claim. A repeat has colour 1.
struct Claimed<'a> {
    board: &'a Board<'a>,
    positions: Positions,
    steps: &'a Positions,
    /// The accepting steps, each with itself as the stored edge.
    repeats: Positions,
    stored: Region,
    may_update: bool,
}

impl<'a> Claimed<'a> {
    fn new(
        board: &'a Board<'a>,
        steps: &'a UsefulSteps,
        stage: ClaimStage,
        positions: Positions,
    ) -> Result<Self, Limit> {
        let copies = &board.spoiler.stored[..stage.stored_variables];
        let is_stored = board.space.import(&Set::equal(copies.iter().copied(), board.budget)?)?;
        Ok(Self {
            board,
            positions,
            steps: &steps.any,
            repeats: Positions::tabulate(board.states(), |state| {
                is_stored.and(&steps.accepting.0[state])
            })?,
            stored: board.space.levels(copies.iter().map(|&(_, stored)| level(stored)))?,
            may_update: stage.may_update,
        })
    }

    /// The repeats from `state` that force the duplicator as [`Board::forcing`] says.
    fn forcing_repeats(
        &self,
        state: usize,
        after_accepting: &Positions,
        after_plain: &Positions,
    ) -> Result<Region, Limit> {
        let board = self.board;
        let forcing = board.forcing(state, &board.accepting, after_accepting, after_plain)?;
        self.repeats.0[state].and(&forcing)
    }

    /// The positions without a claim from which she can force her way to one that leads into `won`.
    ///
    /// `μ X. winning_claims ∪ controllable_predecessors(X)`
    fn can_wait_for_claim(&self, won: &Positions) -> Result<Positions, Limit> {
        let (board, budget) = (self.board, self.board.budget);
        let claim = board.choice.and(&self.stored)?;
        let mut waiting = Positions::tabulate(board.states(), |state| {
            self.forcing_repeats(state, won, won)?.exists(&claim)
        })?;
        for component in &board.components {
            let step = board.approach(self.steps, &board.any_edge, None);
            waiting = waiting.close_under(component, budget, step)?;
        }
        Ok(waiting)
    }
}

impl SymbolicArena for Claimed<'_> {
    fn positions(&self) -> &Positions {
        &self.positions
    }

    /// `μ X. won ∪ repeats(→ recurring) ∪ steps(→ X)`, where his accepting edges must lead to
    /// `won`.
    ///
    /// If he may update, he can store any accepting edge that she takes. Such a step is then an
    /// *offer*: it must lead to `X` as it is, and also be a winning repeat of itself.
    fn attractor(
        &self,
        component: &DuplicatorScc,
        won: &Positions,
        recurring: &Positions,
    ) -> Result<Positions, Limit> {
        let (board, budget) = (self.board, self.board.budget);
        let repeats = won.with(component, |state| self.forcing_repeats(state, won, recurring))?;
        let seeds = won.with(component, |state| {
            let can_repeat = repeats.0[state].exists(&board.choice)?;
            can_repeat.and(&recurring.0[state])?.or(&won.0[state])
        })?;
        let offers = self
            .may_update
            .then(|| won.with(component, |state| repeats.0[state].exists(&self.stored)))
            .transpose()?;
        let mut offer =
            offers.as_ref().map(|offers| board.approach(offers, &board.accepting, Some(won)));
        let other_edges = if self.may_update { &board.plain } else { &board.any_edge };
        let mut step = board.approach(self.steps, other_edges, Some(won));
        seeds.close_under(component, budget, |state, goal| {
            let offered = offer
                .as_mut()
                .map_or(Ok(board.space.constant(false)), |offer| offer(state, goal))?;
            step(state, goal)?.or(&offered)?.and(&recurring.0[state])
        })
    }
}
