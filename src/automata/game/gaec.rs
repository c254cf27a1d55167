//! The ℓ-GAEC game: generalised accepting-end-component simulation (Hahn et al., TACAS 2020,
//! section 4).
//!
//! The spoiler claims the set of all sequences of ℓ edges that she will take from then on, and must
//! take each of them infinitely often. A claim is a strongly connected set of such sequences with
//! an accepting edge, and the game lists every one.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::{Claim, graph};

use super::claims::{Claims, StoredEdge};
use super::games::Games;
use super::parity::{self, Arena, Player};
use super::players::{Choice, Choices, Move, Pair, Pairs};
use crate::{Budget, Limit, StateId};

/// The most sequences in one component of the spoiler; each subset of them is tried.
const MAX_SEQUENCES: usize = 16;

type Sequence = Vec<StoredEdge>;

/// Whether the duplicator wins with claims of `length`, which is at least 1.
pub(crate) fn wins_gaec(games: &mut Games, length: usize, budget: &Budget) -> Result<bool, Limit> {
    if games.wins(Claim::Nothing, &|_, _| false, budget)? {
        return Ok(true);
    }
    let claims = games.claims(budget)?;
    // A longer claim tells him more, so a win with shorter ones settles it.
    for length in 1..=length {
        log::info!("trying the claims of length {length}");
        let board = GaecBoard { claims: &claims, duplicator: &games.players.duplicator };
        let components = board.components();
        let sequences = components
            .values()
            .map(|component| component.sequences(length))
            .collect::<Result<Vec<_>, _>>()?;
        let mut claimable = Pairs::default();
        for (component, sequences) in components.values().zip(&sequences) {
            board.find_winning_claims(component, sequences, &mut claimable, budget)?;
        }
        if games.safe_pairs(&claims, &claimable, budget)?.is_some() {
            return Ok(true);
        }
        budget.check()?;
        // Without a choice of edges, all lengths give the same claims.
        if components.values().all(|component| component.is_one_cycle()) {
            break;
        }
    }
    Ok(false)
}

#[derive(Clone, Copy)]
struct GaecBoard<'a> {
    claims: &'a Claims,
    duplicator: &'a Choices,
}

/// A component of the spoiler with an accepting edge.
#[derive(Default)]
struct SpoilerComponent {
    pairs: Vec<Pair>,
    /// Each edge with its target and whether it is accepting.
    edges: IndexMap<StoredEdge, (StateId, bool), FxBuildHasher>,
}

impl SpoilerComponent {
    fn is_one_cycle(&self) -> bool {
        self.edges.keys().map(|edge| edge.0).collect::<IndexSet<_>>().len() == self.edges.len()
    }

    fn sequences(&self, length: usize) -> Result<Vec<Sequence>, Limit> {
        let mut sequences: Vec<Sequence> = self.edges.keys().map(|&edge| vec![edge]).collect();
        for reached in 1.. {
            if sequences.len() > MAX_SEQUENCES {
                return Err(Limit::Size(format!(
                    "gaec:{length} is limited to {MAX_SEQUENCES} sequences of edges in one \
                     component of the spoiler, and this one has {} of length {reached}",
                    sequences.len()
                )));
            }
            if reached == length {
                break;
            }
            let longer = sequences.iter().flat_map(|sequence| {
                let end = self.edges[&sequence[reached - 1]].0;
                self.edges
                    .keys()
                    .filter(move |edge| edge.0 == end)
                    .map(move |&edge| [sequence, &[edge][..]].concat())
            });
            sequences = longer.collect();
        }
        Ok(sequences)
    }

    /// Whether a run can take exactly these sequences, each infinitely often, and accept.
    fn can_recur(&self, claim: &[&Sequence]) -> bool {
        let follows = |first: &Sequence, second: &Sequence| {
            first[1..] == second[..second.len() - 1]
                && self.edges[&first[first.len() - 1]].0 == second[second.len() - 1].0
        };
        let successors =
            |from: usize| (0..claim.len()).filter(move |&to| follows(claim[from], claim[to]));
        claim.iter().any(|sequence| self.edges[&sequence[0]].1)
            && successors(0).next().is_some()
            && graph::components(claim.len(), successors).count == 1
    }
}

impl GaecBoard<'_> {
    fn components(&self) -> IndexMap<u32, SpoilerComponent> {
        let mut components: IndexMap<u32, SpoilerComponent> = IndexMap::new();
        for (&pair, moves) in &self.claims.moves {
            let component = components.entry(self.claims.component[pair.0.index()]).or_default();
            component.pairs.push(pair);
            for step in moves {
                component.edges.extend(
                    self.claims
                        .edges_of(pair.0, step)
                        .map(|edge| (edge, (step.target, step.accepting))),
                );
            }
        }
        components.retain(|_, component| component.edges.values().any(|&(_, accepting)| accepting));
        components
    }

    /// Adds the pairs of `component` at which the spoiler has a winning claim.
    fn find_winning_claims(
        self,
        component: &SpoilerComponent,
        sequences: &[Sequence],
        claimable: &mut Pairs,
        budget: &Budget,
    ) -> Result<(), Limit> {
        for subset in 1..1_u32 << sequences.len() {
            budget.spend(8 * sequences.len())?;
            let claim: Vec<&Sequence> = (0..sequences.len())
                .filter(|place| subset >> place & 1 == 1)
                .map(|place| &sequences[place])
                .collect();
            let open: Vec<Pair> =
                component.pairs.iter().copied().filter(|pair| !claimable.contains(pair)).collect();
            if open.is_empty() {
                break;
            }
            if component.can_recur(&claim) {
                let root = |pair: &Pair| GaecNode::Turn(*pair, ClaimProgress::default());
                let game = &mut GaecGame { board: self, claim: &claim };
                let solution = parity::solve(game, open.iter().map(root), budget)?;
                claimable.extend(
                    open.iter()
                        .filter(|pair| solution.winner(&root(pair)) == Some(Player::Spoiler)),
                );
            }
        }
        Ok(())
    }
}

/// The spoiler's last edges since the claim, and the sequence of the claim that she owes next.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct ClaimProgress {
    recent: Sequence,
    owed: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum GaecNode {
    Turn(Pair, ClaimProgress),
    /// With whether she has just completed a round through all sequences of the claim.
    Reply(StateId, Choice, ClaimProgress, bool),
    Accepted(Pair, ClaimProgress),
}

/// The game after one claim.
struct GaecGame<'a> {
    board: GaecBoard<'a>,
    claim: &'a [&'a Sequence],
}

impl ClaimProgress {
    /// The progress after `edge` and whether it completes a round, if the claim allows that edge.
    fn after(&self, edge: StoredEdge, claim: &[&Sequence]) -> Option<(Self, bool)> {
        let mut recent = [&self.recent, &[edge][..]].concat();
        claim.iter().find(|sequence| sequence.starts_with(&recent))?;
        let owed = self.owed + usize::from(*claim[self.owed] == recent);
        if recent.len() == claim[0].len() {
            recent.remove(0);
        }
        Some((Self { recent, owed: owed % claim.len() }, owed == claim.len()))
    }
}

impl Arena for GaecGame<'_> {
    type Node = GaecNode;

    fn expand(
        &mut self,
        node: &GaecNode,
        moves: &mut Vec<GaecNode>,
        budget: &Budget,
    ) -> Result<(Player, u32), Limit> {
        budget.spend(8)?;
        match node {
            GaecNode::Turn(pair, progress) => {
                for step @ &Move { target, choice, .. } in &self.board.claims.moves[pair] {
                    let allowed = self
                        .board
                        .claims
                        .edges_of(pair.0, step)
                        .filter_map(|edge| progress.after(edge, self.claim));
                    moves.extend(allowed.map(|(progress, complete)| {
                        GaecNode::Reply(target, choice, progress, complete)
                    }));
                }
                Ok((Player::Spoiler, 0))
            }
            GaecNode::Reply(spoiler, choice, progress, complete) => {
                moves.extend(self.board.duplicator.answers(*choice).iter().map(
                    |&(answer, accepting)| {
                        (if accepting { GaecNode::Accepted } else { GaecNode::Turn })(
                            (*spoiler, answer),
                            progress.clone(),
                        )
                    },
                ));
                Ok((Player::Duplicator, u32::from(*complete)))
            }
            GaecNode::Accepted(pair, progress) => {
                moves.push(GaecNode::Turn(*pair, progress.clone()));
                Ok((Player::Duplicator, 2))
            }
        }
    }
}
