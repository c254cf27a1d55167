//! The simulation games between two automata, each solved at most once.
//!
//! Each costs far more than the one before, and the duplicator wins it where he wins that one. So
//! they are solved in order.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use slimaut_symbolic::Claim;

use super::claims::{Claims, StoredEdge};
use super::parity::Player;
use super::players::{Pair, Pairs, Players};
use super::simulation::{self, KnownWins, SimNode, SimRules, pairs_won_by};
use crate::{Budget, Limit};

pub(crate) struct Games {
    pub(crate) players: Players,
    /// For each game solved so far, pairs that he wins with no claim made yet.
    solved: Vec<(Claim, Rc<Pairs>)>,
}

impl Games {
    pub(crate) fn new(players: Players) -> Self {
        Self { players, solved: Vec::new() }
    }

    /// Pairs that the duplicator wins in any of the games solved so far.
    pub(crate) fn pooled(&self) -> impl Iterator<Item = Pair> {
        self.solved.iter().flat_map(|(_, won)| won.iter().copied())
    }

    /// Whether the duplicator wins the game with this claim, if he wins the classic game in the
    /// `known` pairs.
    pub(crate) fn wins(
        &mut self,
        claim: Claim,
        known: KnownWins,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let initial = self.players.initial();
        let games = [Claim::Nothing, Claim::Edge, Claim::UpdatedEdge];
        for game in games.into_iter().filter(|&game| game <= claim) {
            if self.won(game, known, budget)?.contains(&initial) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn claims(&mut self, budget: &Budget) -> Result<Claims, Limit> {
        let won = self.won(Claim::Nothing, &|_, _| false, budget)?;
        Claims::new(&mut self.players, &won, budget)
    }

    fn won(&mut self, claim: Claim, known: KnownWins, budget: &Budget) -> Result<Rc<Pairs>, Limit> {
        if let Some((_, won)) = self.solved.iter().find(|(solved, _)| *solved == claim) {
            return Ok(won.clone());
        }
        let initial = self.players.initial();
        let won = Rc::new(if claim == Claim::Nothing {
            let (rules, roots) = (SimRules::Classic { known }, [SimNode::turn(initial)]);
            let solution = simulation::solve(&mut self.players, rules, roots, budget)?;
            pairs_won_by(&solution, Player::Duplicator)
        } else {
            let claims = self.claims(budget)?;
            // Against the sink she wins every game, by claiming an edge of any accepting cycle.
            let sink = self.players.duplicator.sink();
            let claimable: Pairs =
                claims.moves.keys().copied().filter(|pair| pair.1 == sink).collect();
            match self.safe_pairs(&claims, &claimable, budget)? {
                None => Pairs::default(),
                Some(safe) if claim == Claim::Edge => {
                    self.refute_claims(&claims, claimable, safe, budget)?.unwrap_or_default()
                }
                Some(safe) => {
                    let claimable =
                        claims.moves.keys().copied().filter(|pair| !safe.contains(pair)).collect();
                    let rules = SimRules::Updating { claims: &claims, claimable: &claimable };
                    pairs_won_by(
                        &simulation::solve(
                            &mut self.players,
                            rules,
                            [SimNode::turn(initial)],
                            budget,
                        )?,
                        Player::Duplicator,
                    )
                }
            }
        });
        log::info!(
            "the explicit engine has solved a game on {} states of the spoiler",
            self.players.spoiler.state_count()
        );
        self.solved.push((claim, won.clone()));
        Ok(won)
    }

    /// The pairs from which he can avoid all `claimable` ones, if the initial pair is among them.
    pub(super) fn safe_pairs(
        &mut self,
        claims: &Claims,
        claimable: &Pairs,
        budget: &Budget,
    ) -> Result<Option<Pairs>, Limit> {
        let initial = self.players.initial();
        let solution = simulation::solve(
            &mut self.players,
            SimRules::Waiting { claims, claimable },
            [SimNode::turn(initial)],
            budget,
        )?;
        Ok(Some(pairs_won_by(&solution, Player::Duplicator)).filter(|safe| safe.contains(&initial)))
    }

    /// Shrinks `safe` until she has no winning claim in it.
    ///
    /// If he wins while all edges of a group count, he wins for each of them alone. So a group is
    /// halved only while she wins it from some safe pair. Edges on like letters stay together
    /// longest.
    fn refute_claims(
        &mut self,
        claims: &Claims,
        mut claimable: Pairs,
        mut safe: Pairs,
        budget: &Budget,
    ) -> Result<Option<Pairs>, Limit> {
        let mut openings: IndexMap<StoredEdge, Vec<(Pair, SimNode)>, FxBuildHasher> =
            IndexMap::default();
        for (pair, step) in
            safe.iter().flat_map(|&pair| claims.moves[&pair].iter().map(move |step| (pair, step)))
        {
            budget.spend(2)?;
            claims.claims_of(pair.0, step).for_each(|edge| {
                openings.entry(edge).or_default().push((pair, SimNode::reply(step, None, false)))
            });
        }
        let mut all: Vec<StoredEdge> = openings.keys().copied().collect();
        all.sort_by_cached_key(|&edge| {
            (claims.component[edge.0.index()], claims.letters(edge).some_letter(), edge)
        });
        let mut groups: Vec<(Vec<StoredEdge>, Option<Rc<Pairs>>)> = vec![(all, None)];
        while let Some((mut group, region)) = groups.pop() {
            let open =
                |edge: &StoredEdge| openings[edge].iter().filter(|(pair, _)| safe.contains(pair));
            group.retain(|edge| open(edge).next().is_some());
            let edges: FxHashSet<StoredEdge> = group.iter().copied().collect();
            let rules = SimRules::Repeating { claims, edges: &edges, region: region.as_deref() };
            let solution = simulation::solve(
                &mut self.players,
                rules,
                group.iter().flat_map(open).map(|&(_, node)| node),
                budget,
            )?;
            let winning = |edge: &StoredEdge| {
                open(edge).filter(|(_, node)| solution.winner(node) == Some(Player::Spoiler))
            };
            if let [edge] = group[..] {
                let known = claimable.len();
                claimable.extend(winning(&edge).map(|&(pair, _)| pair));
                if claimable.len() > known {
                    let Some(smaller) = self.safe_pairs(claims, &claimable, budget)? else {
                        return Ok(None);
                    };
                    safe = smaller;
                }
            } else {
                group.retain(|edge| winning(edge).next().is_some());
                let region = Some(Rc::new(pairs_won_by(&solution, Player::Spoiler)));
                groups.extend(
                    group
                        .chunks(group.len().div_ceil(2).max(1))
                        .map(|half| (half.to_vec(), region.clone())),
                );
            }
        }
        Ok(Some(safe))
    }
}
