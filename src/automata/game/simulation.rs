//! The arenas of fair simulation (`sim0`), and of the two AEC simulations in which the spoiler
//! claims an accepting edge (`sim1`, `sim2`; Hahn et al., TACAS 2020).
//!
//! Each is a parity game with three colours: 2 if the duplicator's edge accepts, else 1 if the
//! spoiler's edge *counts*, else 0.

use rustc_hash::FxHashSet;
use slimaut_symbolic::Turn;

use super::claims::{Claims, StoredEdge};
use super::parity::{self, Arena, Player, Solution};
use super::players::{Choice, Move, Pair, Pairs, Players};
use crate::automata::algebra::Worklist;
use crate::{Budget, LazyAutomaton, Limit, StateId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SimNode {
    /// The spoiler moves.
    Turn { pair: Pair, stored: Option<StoredEdge> },
    /// The duplicator chooses whether the edge that she just took replaces the stored one.
    Offer { spoiler: StateId, choice: Choice, stored: StoredEdge, offered: StoredEdge },
    /// The duplicator moves; `counts` gives her edge colour 1.
    Reply { spoiler: StateId, choice: Choice, stored: Option<StoredEdge>, counts: bool },
    /// His edge was accepting.
    Accepted { pair: Pair, stored: Option<StoredEdge> },
}

impl SimNode {
    pub(super) fn turn(pair: Pair) -> Self {
        Self::Turn { pair, stored: None }
    }

    pub(super) fn reply(step: &Move, stored: Option<StoredEdge>, counts: bool) -> Self {
        Self::Reply { spoiler: step.target, choice: step.choice, stored, counts }
    }
}

/// Tells pairs in which he is known to win the classic game.
pub(crate) type KnownWins<'a> = &'a dyn Fn(&LazyAutomaton, Pair) -> bool;

#[derive(Clone, Copy)]
pub(super) enum SimRules<'a> {
    /// Each accepting edge counts. He wins at once in these pairs, and takes one where he can.
    Classic { known: KnownWins<'a> },
    /// Nothing counts, but she wins at once in the pairs with a winning claim.
    Waiting { claims: &'a Claims, claimable: &'a Pairs },
    /// Only these edges count. He wins at once outside `region`.
    Repeating { claims: &'a Claims, edges: &'a FxHashSet<StoredEdge>, region: Option<&'a Pairs> },
    /// As `Waiting`, but she may also claim an edge that he can update.
    Updating { claims: &'a Claims, claimable: &'a Pairs },
}

pub(super) fn solve(
    players: &mut Players,
    rules: SimRules,
    roots: impl IntoIterator<Item = SimNode>,
    budget: &Budget,
) -> Result<Solution<SimNode>, Limit> {
    parity::solve(&mut SimulationArena { players, rules }, roots, budget)
}

/// The pairs that `player` wins with no edge stored.
pub(super) fn pairs_won_by(solution: &Solution<SimNode>, player: Player) -> Pairs {
    let unclaimed = |node: &SimNode| {
        if let SimNode::Turn { pair, stored: None } = node { Some(*pair) } else { None }
    };
    solution.won_by(player).filter_map(unclaimed).collect()
}

/// The pairs below `roots` that he wins in the classic game, if he wins in those of `won`.
pub(crate) fn classic_wins(
    players: &mut Players,
    roots: impl IntoIterator<Item = Pair>,
    won: &Pairs,
    budget: &Budget,
) -> Result<Pairs, Limit> {
    Ok(ClassicWin::new(players, roots, won, budget)?.pairs())
}

/// Where and how he wins the classic game.
pub(crate) struct ClassicWin(Solution<SimNode>);

impl ClassicWin {
    /// Below `roots`, if he wins in the pairs of `won`.
    pub(crate) fn new(
        players: &mut Players,
        roots: impl IntoIterator<Item = Pair>,
        won: &Pairs,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let rules = SimRules::Classic { known: &|_, pair| won.contains(&pair) };
        solve(players, rules, roots.into_iter().map(SimNode::turn), budget).map(Self)
    }

    pub(crate) fn pairs(&self) -> Pairs {
        pairs_won_by(&self.0, Player::Duplicator)
    }

    /// The pair after his answer to a move from a pair that he wins, and whether his edge accepts.
    pub(crate) fn answer(&self, step: &Move) -> Option<(Pair, bool)> {
        match *self.0.choice(&SimNode::reply(step, None, step.accepting))? {
            SimNode::Turn { pair, .. } => Some((pair, false)),
            SimNode::Accepted { pair, .. } => Some((pair, true)),
            _ => None,
        }
    }

    /// If she wins the initial pair: the positions that her strategy visits, that one first.
    pub(crate) fn spoilers_strategy(
        &self,
        players: &mut Players,
        budget: &Budget,
    ) -> Result<Option<Vec<Turn>>, Limit> {
        if self.0.winner(&SimNode::turn(players.initial())) != Some(Player::Spoiler) {
            return Ok(None);
        }
        let (mut pairs, mut turns) = (Worklist::from_iter([players.initial()]), Vec::new());
        while let Some((_, pair)) = pairs.pop() {
            let chosen = self.0.choice(&SimNode::turn(pair));
            let is_chosen =
                |step: &Move| chosen == Some(&SimNode::reply(step, None, step.accepting));
            let Some(step) = players.moves(pair, budget)?.into_iter().find(is_chosen) else {
                return Err(Limit::Internal("a winning strategy lacks a move".to_owned()));
            };
            let answers = players.duplicator.answers(step.choice).iter();
            let answers = answers.map(|&(answer, _)| pairs.number((step.target, answer)));
            let letter = step.letters.some_letter().unwrap_or_default();
            turns.push(Turn::Forced { letter, answers: answers.collect() });
        }
        Ok(Some(turns))
    }
}

struct SimulationArena<'a> {
    players: &'a mut Players,
    rules: SimRules<'a>,
}

impl SimulationArena<'_> {
    /// Adds her moves, and gives the player who loses if there are none.
    fn turn(
        &mut self,
        pair: Pair,
        stored: Option<StoredEdge>,
        moves: &mut Vec<SimNode>,
        budget: &Budget,
    ) -> Result<Player, Limit> {
        let source = pair.0;
        match (self.rules, stored) {
            (SimRules::Classic { known }, _) if known(&self.players.spoiler, pair) => {}
            (SimRules::Classic { .. }, _) => {
                moves.extend(
                    self.players
                        .moves(pair, budget)?
                        .iter()
                        .map(|step| SimNode::reply(step, None, step.accepting)),
                );
            }
            (SimRules::Waiting { claimable, .. } | SimRules::Updating { claimable, .. }, None)
                if claimable.contains(&pair) =>
            {
                return Ok(Player::Duplicator);
            }
            (SimRules::Waiting { claims, .. }, _) => moves
                .extend(claims.moves[&pair].iter().map(|step| SimNode::reply(step, None, false))),
            (SimRules::Repeating { region: Some(region), .. }, _) if !region.contains(&pair) => {}
            (SimRules::Repeating { claims, edges, .. }, _) => {
                let steps = claims.moves[&pair].iter().filter(|step| claims.stays(source, step));
                moves.extend(steps.map(|step| {
                    SimNode::reply(
                        step,
                        None,
                        claims.claims_of(source, step).any(|edge| edges.contains(&edge)),
                    )
                }));
            }
            (SimRules::Updating { claims, .. }, None) => {
                for step in &claims.moves[&pair] {
                    moves.extend(
                        claims
                            .claims_of(source, step)
                            .map(Some)
                            .chain([None])
                            .map(|stored| SimNode::reply(step, stored, false)),
                    );
                }
            }
            (SimRules::Updating { claims, .. }, Some(stored)) => {
                for step in claims.moves[&pair].iter().filter(|step| claims.stays(source, step)) {
                    let offer = |offered| SimNode::Offer {
                        spoiler: step.target,
                        choice: step.choice,
                        stored,
                        offered,
                    };
                    moves.extend(claims.claims_of(source, step).map(offer));
                    moves.extend(
                        (!step.accepting).then(|| SimNode::reply(step, Some(stored), false)),
                    );
                }
            }
        }
        Ok(Player::Spoiler)
    }
}

impl Arena for SimulationArena<'_> {
    type Node = SimNode;

    fn expand(
        &mut self,
        node: &SimNode,
        moves: &mut Vec<SimNode>,
        budget: &Budget,
    ) -> Result<(Player, u32), Limit> {
        match *node {
            SimNode::Turn { pair, stored } => Ok((self.turn(pair, stored, moves, budget)?, 0)),
            // Storing costs colour 1. If it were free, he could store for ever and never be caught.
            SimNode::Offer { spoiler, choice, stored, offered } => {
                let reply = |stored| SimNode::Reply {
                    spoiler,
                    choice,
                    stored: Some(stored),
                    counts: stored == offered,
                };
                moves.extend([reply(stored), reply(offered)]);
                Ok((Player::Duplicator, 0))
            }
            SimNode::Reply { spoiler, choice, stored, counts } => {
                let mut answers = self.players.duplicator.answers(choice);
                if let (SimRules::Classic { known }, [_, _, ..]) = (self.rules, answers) {
                    let wins =
                        |it: &&(StateId, bool)| known(&self.players.spoiler, (spoiler, it.0));
                    answers = answers.iter().find(wins).map_or(answers, std::slice::from_ref);
                }
                moves.extend(answers.iter().map(|&(answer, accepting)| {
                    let pair = (spoiler, answer);
                    if accepting {
                        SimNode::Accepted { pair, stored }
                    } else {
                        SimNode::Turn { pair, stored }
                    }
                }));
                Ok((Player::Duplicator, counts.into()))
            }
            SimNode::Accepted { pair, stored } => {
                moves.push(SimNode::Turn { pair, stored });
                Ok((Player::Duplicator, 2))
            }
        }
    }
}
