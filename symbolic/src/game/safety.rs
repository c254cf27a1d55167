//! The safety game on pairs `(S,q)`, where `S` comes from the subset construction.
//!
//! The spoiler picks letters and the duplicator picks edges. He loses in the sink, and where some
//! `p` in `S` is separated from `q`. The game is one attractor. Its layers are her shortest
//! strategy, so only the positions that this visits are ever listed.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::board::Board;
use super::positions::Positions;
use super::shared;
use crate::dd::region::Region;
use crate::dd::set::Variable;
use crate::encoding::Breakpoints;
use crate::{Automaton, Budget, Letter, Limit, Side, StateId};

/// Who wins the safety game, and how.
#[derive(Clone, Debug)]
pub enum SafetyWin {
    /// The positions that her strategy visits, the initial one first.
    Spoiler(Vec<Turn>),
    /// The pairs `(p,q)` with `p` in `S` of the positions that his strategy visits.
    Duplicator(Vec<(StateId, StateId)>),
}

/// A position on the spoiler's winning strategy.
#[derive(Clone, Debug)]
pub enum Turn {
    /// She plays on.
    Forced {
        /// Her letter.
        letter: Letter,
        /// The places of the positions that he can answer with.
        answers: Vec<usize>,
    },
    /// He has lost.
    Lost {
        /// `S`.
        subset: Vec<StateId>,
        /// `q`, unless it is the sink.
        state: Option<StateId>,
    },
}

/// Solves the game on `automaton`, in which `separates(p, q)` tells the separated pairs.
///
/// # Errors
/// A limit of `budget`, or too many states for the variables.
///
/// # Panics
/// If `automaton` has no initial state. It must have exactly one, and merged edges.
pub fn play_safety(
    automaton: &Automaton,
    separates: impl Fn(StateId, StateId) -> bool + Send,
    budget: &Budget,
) -> Result<SafetyWin, Limit> {
    shared::with_stack(automaton, || play(automaton, separates, budget))
}

fn play(
    automaton: &Automaton,
    separates: impl Fn(StateId, StateId) -> bool,
    budget: &Budget,
) -> Result<SafetyWin, Limit> {
    debug_assert_eq!(automaton.initial().len(), 1);
    let subsets = Breakpoints::subsets(automaton, budget)?;
    let mut duplicator = automaton.clone();
    duplicator.complete(budget)?;
    let game = SymbolicSafetyGame {
        automaton,
        duplicator: &duplicator,
        board: Board::new(&duplicator, &subsets.encoded, budget)?,
        subsets: &subsets,
    };
    let reachable = game.board.steps.exists(&game.board.choice)?;
    let lost = Positions::tabulate(game.board.states(), |state| {
        if game.is_sink(state) {
            return Ok(reachable.clone());
        }
        budget.spend(1 + automaton.state_count() / 8)?;
        let separated = automaton.states().filter(|&p| separates(p, StateId::new(state)));
        game.board.space.any(separated.map(|p| game.containing(p)))?.and(&reachable)
    })?;
    game.solve(lost)
}

struct SymbolicSafetyGame<'a> {
    automaton: &'a Automaton,
    /// The automaton with its sink, if it needs one.
    duplicator: &'a Automaton,
    subsets: &'a Breakpoints,
    board: Board<'a>,
}

impl SymbolicSafetyGame<'_> {
    fn is_sink(&self, state: usize) -> bool {
        state == self.automaton.state_count()
    }

    fn containing(&self, state: StateId) -> Result<Region, Limit> {
        self.board.space.import(&self.subsets.containing(Side::First, state))
    }

    /// `μ X. lost ∪ controllable_predecessors(X)`, up to the layer with the initial position.
    fn solve(&self, lost: Positions) -> Result<SafetyWin, Limit> {
        let board = &self.board;
        // His state is always one of hers.
        let steps = Positions::tabulate(board.states(), |state| {
            board.steps.and(&self.containing(StateId::new(state))?)
        })?;
        let mut approach = board.approach(&steps, &board.plain, None);
        let start = self.automaton.initial()[0].index();
        let mut layers = vec![lost];
        loop {
            let last = &layers[layers.len() - 1];
            if !last.0[start].and(&board.initial)?.is_empty() {
                return self.spoilers_strategy(&layers).map(SafetyWin::Spoiler);
            }
            let next = Positions::tabulate(board.states(), |state| {
                last.0[state].or(&approach(state, last)?)
            })?;
            if next == *last {
                return self.pairs_avoiding(last).map(SafetyWin::Duplicator);
            }
            layers.push(next);
        }
    }

    /// From each position she forces him into the layer below its own.
    fn spoilers_strategy(&self, layers: &[Positions]) -> Result<Vec<Turn>, Limit> {
        let (board, budget, spoiler) = (&self.board, self.board.budget, self.board.spoiler);
        let initial = self.automaton.initial();
        let mut positions = vec![(initial.to_vec(), initial[0])];
        let mut places = FxHashMap::from_iter([(positions[0].clone(), 0)]);
        let mut turns = Vec::new();
        while let Some((subset, state)) = positions.get(turns.len()).cloned() {
            let here = board.space.import(&self.subsets.subset(&subset))?;
            let members = here.pick().unwrap_or_default();
            let is_member = |level| members.contains(Variable::from_index(level as usize));
            budget.spend(layers.len() * subset.len())?;
            let below = layers.partition_point(|layer| !layer.0[state.index()].holds(is_member));
            let Some(goal) = layers[..below].last() else {
                let state = (!self.is_sink(state.index())).then_some(state);
                turns.push(Turn::Lost { subset, state });
                continue;
            };
            let forcing = board.forcing(state.index(), &board.plain, goal, goal)?;
            let chosen = board.steps.and(&here)?.and(&forcing)?.pick();
            let chosen = chosen.ok_or_else(|| {
                Limit::Internal("a position of an attractor has no move".to_owned())
            })?;
            let letter = spoiler.alphabet.letter(&chosen);
            let edges = subset.iter().flat_map(|&member| self.automaton.edges_on(member, &letter));
            let mut next: Vec<StateId> = edges.map(|edge| edge.target).collect();
            next.sort_unstable();
            next.dedup();
            let answers = self.duplicator.edges_on(state, &letter).map(|edge| {
                match places.entry((next.clone(), edge.target)) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        positions.push(new.key().clone());
                        *new.insert(positions.len() - 1)
                    }
                }
            });
            let answers = answers.collect();
            turns.push(Turn::Forced { letter, answers });
        }
        Ok(turns)
    }

    /// The pairs that he meets if he always takes his first edge that avoids `lost`.
    fn pairs_avoiding(&self, lost: &Positions) -> Result<Vec<(StateId, StateId)>, Limit> {
        let visited = self.board.reachable(self.automaton.initial()[0], Some(lost))?;
        let mut pairs = Vec::new();
        for (q, subsets) in self.automaton.states().zip(&visited.0) {
            for p in self.automaton.states().filter(|_| !subsets.is_empty()) {
                if !subsets.and(&self.containing(p)?)?.is_empty() {
                    pairs.push((p, q));
                }
            }
        }
        Ok(pairs)
    }
}
