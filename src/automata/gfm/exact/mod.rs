//! Decides for states `p` and `q` whether some chain separates them: the breakpoint automaton from
//! `p` accepts it almost surely, and the automaton from `q` does not.
//!
//! The spoiler builds the chain node by node, and keeps a set of states that must fail from there.
//! For each edge of those states she shows one of two things. Either it is not accepting and its
//! target fails in every successor (she *tracks* it), or its target fails for a simpler reason in
//! some successor (she *traps* it, in a branch of its own). "Simpler" means that no thread of edges
//! is trapped infinitely often. One more branch traps nothing; it must lead to an accepting edge of
//! hers. The other player picks the branch. docs/internals/proofs.md has the proof.
//!
//! A Safra tree follows the threads, which makes this a parity game. It is complete while she has
//! at most 63 targets to track in one step. But it is large, so [`nested`] lookahead first proves
//! what it can.

mod arena;
mod strategy;
mod targets;

use rustc_hash::FxHashMap;
use slimaut_symbolic::TooLarge;

use self::arena::{ExactGame, ExactNode};
use self::strategy::ExactStrategy;
use super::nested;
use super::round::{EXACT_GAME_PART, MOST_DEPTH};
use crate::automata::chains::chain::Chain;
use crate::automata::chains::duel::Duel;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::parity::Player;
use crate::automata::game::{ClassicWin, Pair};
use crate::{Budget, Limit};

/// The threads that he may follow in the first game: one to wait in, and one to guess with.
const FIRST_WIDTH: usize = 2;

/// How far the pairs have come, so that a later round repeats only what was cut short.
#[derive(Default)]
pub(super) struct Exact {
    /// For each pair, the first depth of nested lookahead that has not been tried on it.
    depths: FxHashMap<Pair, usize>,
    /// For each pair that fair simulation has left open, the width of its next game.
    widths: FxHashMap<Pair, usize>,
}

impl Exact {
    /// One of `pairs` with a chain that separates it, or else all are now proved. The budget ends
    /// after about `steps`.
    pub(super) fn separate_one(
        &mut self,
        automaton: &Trimmed,
        duel: &mut Duel,
        pairs: &[Pair],
        steps: u64,
        budget: &Budget,
    ) -> Result<Option<(Pair, Chain)>, Limit> {
        let starts = pairs.iter().map(|&pair| duel.start(pair, budget));
        let starts = starts.collect::<Result<Vec<_>, _>>()?;
        budget.attempt_with(steps - steps / EXACT_GAME_PART, TooLarge::Fails, |budget| {
            self.look_ahead(automaton, duel, &starts, budget)
        })?;
        for (&pair, start) in pairs.iter().zip(starts) {
            while !duel.proved.contains(&start) {
                if let Some(chain) = self.play(duel, start, budget)? {
                    return Ok(Some((pair, chain)));
                }
            }
        }
        Ok(None)
    }

    /// Nested lookahead, ever deeper, on those of `starts` that are still open.
    fn look_ahead(
        &mut self,
        automaton: &Trimmed,
        duel: &mut Duel,
        starts: &[Pair],
        budget: &Budget,
    ) -> Result<(), Limit> {
        for depth in 0..=MOST_DEPTH {
            let is_due = |start: &&Pair| {
                !duel.proved.contains(*start)
                    && self.depths.get(start).is_none_or(|&next| next <= depth)
            };
            let due: Vec<Pair> = starts.iter().filter(is_due).copied().collect();
            if due.is_empty() {
                continue;
            }
            log::info!("nested lookahead tries {} pairs at depth {depth}", due.len());
            let next = match nested::prove(automaton, duel, &due, depth, budget) {
                Err(Limit::Size(_) | Limit::Memory(_)) => usize::MAX,
                other => other.map(|()| depth + 1)?,
            };
            self.depths.extend(due.into_iter().map(|start| (start, next)));
        }
        Ok(())
    }

    /// Plays the next game for `start`, from the cheapest on. Each adds to the proved pairs.
    fn play(
        &mut self,
        duel: &mut Duel,
        start: Pair,
        budget: &Budget,
    ) -> Result<Option<Chain>, Limit> {
        let Some(width) = self.widths.get_mut(&start) else {
            let win = ClassicWin::new(&mut duel.players, [start], &duel.proved, budget)?;
            duel.prove(win.pairs(), || win);
            self.widths.insert(start, FIRST_WIDTH);
            return Ok(None);
        };
        log::info!("the exact game is played on one pair, with {width} threads");
        duel.overlap.explore(&mut duel.players, [start], budget)?;
        let found = play_game(duel, start, *width, budget)?;
        *width += 1;
        Ok(found)
    }
}

/// Records the pairs that one game proves, and gives the chain that it finds.
fn play_game(
    duel: &mut Duel,
    pair: Pair,
    width: usize,
    budget: &Budget,
) -> Result<Option<Chain>, Limit> {
    let (mut game, start, solution) = ExactGame::solve(duel, pair, width, budget)?;
    // Her strategy is read first, since new proofs would take moves out of the game.
    let she_wins = solution.winner(&ExactNode::Build(start)) == Some(Player::Spoiler);
    let chain = if she_wins { game.chain(&solution, start, budget)? } else { None };
    let mut won = Vec::new();
    for node in solution.won_by(Player::Duplicator) {
        if let &ExactNode::Build(position) = node
            && let [state] = game.tree(position.tree).states[..]
        {
            won.push(((position.spoiler, state), position));
        }
    }
    let strategy = match game.duel.evidence {
        Some(_) => ExactStrategy::new(&mut game, &solution, &won, budget)?,
        None => ExactStrategy::default(),
    };
    game.duel.prove(won.into_iter().map(|(pair, _)| pair), || strategy);
    Ok(chain)
}
