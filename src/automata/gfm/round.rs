//! Every allowance of `check`: how long a round is, and who gets what share of it.
//!
//! All are in steps of a [`Budget`], so the same method wins on every machine.

use std::time::Instant;

use slimaut_symbolic::TooLarge;

use crate::{Budget, Limit};

/// The steps of effort 1: about half a minute.
const USUAL_STEPS: f64 = 1e9;
/// Enough to refute a typical automaton of a formula.
const FIRST: u64 = 2_000;
/// A proof starts afresh in each round. With this growth, all its earlier tries cost a third of the
/// last one.
const GROWTH: u64 = 4;
/// For the same reason a proof gets this many times the steps of the search, which loses no work.
const PROOF_SHARE: u64 = 4;
/// The first two rounds test chains in the cheap way only.
const FIRST_THOROUGH: u64 = 32_000;
/// The first round has no games, as most automata are refuted in it.
const FIRST_WITH_GAMES: u64 = 8_000;
/// From here on the automaton is not an easy one, and it pays to make the problem smaller.
const FIRST_WITH_SHORTCUTS: u64 = 32_000;
/// Until here the simulation games go first, as a win in one of them is the plainest proof.
const FIRST_IMPATIENT: u64 = 128_000;
/// Drawn chains find what they can find early, so they stop at this many steps for each edge.
const SAMPLING_PER_EDGE: u64 = 40_000;
/// On a separated pair, nested lookahead would go deeper for ever. Proofs seldom need half of this.
pub(super) const MOST_DEPTH: usize = 8;
/// Nested lookahead proves far more for its steps than the exact game. But only the game finds
/// chains, so it gets one part in this many.
pub(super) const EXACT_GAME_PART: u64 = 8;
/// No certificate is sought where one state has more choices than so many propositions can give.
/// Listing that many takes about a second, and the proofs go through them for each pair.
pub(super) const MOST_LISTED_PROPOSITIONS: usize = 16;

/// The steps that an effort stands for.
#[doc(hidden)]
pub fn steps_for(effort: f64) -> u64 {
    (effort * USUAL_STEPS) as u64
}

/// One turn of each method, by its length.
#[derive(Clone, Copy)]
pub(super) struct Round(u64);

impl Round {
    pub(super) const FIRST: Self = Self(FIRST);
    /// For a certificate. The verdict is known, and the shortcuts give the shortest proofs.
    pub(super) const FIRST_TO_CERTIFY: Self = Self(FIRST_WITH_SHORTCUTS);
    /// For methods that have no others to make way for.
    pub(super) const ENDLESS: Self = Self(u64::MAX);

    pub(super) fn next(self) -> Self {
        Self(self.0.saturating_mul(GROWTH))
    }

    /// For a search that goes on in the next round.
    pub(super) fn search_steps(self) -> u64 {
        self.0
    }

    /// For work that is lost unless it ends.
    pub(super) fn proof_steps(self) -> u64 {
        self.0.saturating_mul(PROOF_SHARE)
    }

    /// For the safety game, once the search for a memoryless strategy has failed. Then the spoiler
    /// is likely to win it, and the proofs are likely to be in vain.
    pub(super) fn pressing_steps(self) -> u64 {
        self.proof_steps().saturating_mul(PROOF_SHARE)
    }

    /// For drawing chains; `None` once that has had its time.
    pub(super) fn sampling_steps(self, edges: usize) -> Option<u64> {
        let most = SAMPLING_PER_EDGE * edges as u64;
        (self.0 / GROWTH <= most).then_some(self.0.min(most))
    }

    pub(super) fn is_thorough(self) -> bool {
        self.0 >= FIRST_THOROUGH
    }

    pub(super) fn has_games(self) -> bool {
        self.0 >= FIRST_WITH_GAMES
    }

    /// Whether to try the quotient, and a strategy that needs no subsets.
    pub(super) fn has_shortcuts(self) -> bool {
        self.0 >= FIRST_WITH_SHORTCUTS
    }

    /// Whether a method may start before the cheaper ones have ended.
    pub(super) fn is_impatient(self) -> bool {
        self.0 >= FIRST_IMPATIENT
    }
}

/// An attempt by the method `name`, which logs its allowance and what it took.
pub(super) fn take_turn<T>(
    name: &str,
    steps: u64,
    too_large: TooLarge,
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<T, Limit>,
) -> Result<Option<T>, Limit> {
    match steps {
        u64::MAX => log::info!("{name} runs to its end"),
        _ => log::info!("{name} gets {steps} steps"),
    }
    let (start, before) = (log::log_enabled!(log::Level::Info).then(Instant::now), budget.spent());
    let outcome = budget.attempt_with(steps, too_large, work);
    if let Some(start) = start {
        let how = if matches!(outcome, Ok(Some(_))) { "ended" } else { "stopped" };
        log::info!(
            "{name} {how} after {} steps and {:.1?}",
            budget.spent() - before,
            start.elapsed()
        );
    }
    outcome
}
