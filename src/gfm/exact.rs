//! Decides for states `p` and `q` whether some chain separates them: the breakpoint automaton from
//! `p` accepts it almost surely, and the automaton from `q` does not.
//!
//! The spoiler builds the chain node by node, and keeps a set of states that must fail from there.
//! For each edge of those states she shows one of two things. Either it is not accepting and its
//! target fails in every successor (she *tracks* it), or its target fails for a simpler reason in
//! some successor (she *traps* it, in a branch of its own). "Simpler" means that no thread of edges
//! is trapped infinitely often. One more branch traps nothing; it must lead to an accepting edge of
//! hers. The other player picks the branch. docs/deciding.md has the proof.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::chain::{self, Chain};
use super::history::{History, Link, QUIET};
use super::overlap::Overlap;
use crate::game::parity::{self, Arena, Player, Solution};
use crate::game::{JointAnswer, Pair, Pairs, Players, classic_wins};
use crate::{Automaton, Budget, Construction, Guard, Limit, StateId};

pub(super) struct Exact {
    players: Players,
    /// The pairs that no chain separates.
    proved: Pairs,
    overlap: Overlap,
    /// The components of the automaton. A thread leaves one only finitely often.
    component: Vec<u32>,
}

/// Her state, the threads by the number of their tree, and the highest colour since her last
/// progress.
type Position = (StateId, u32, u32);

/// A position after she has picked a letter.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Step {
    /// With her new state.
    position: Position,
    accepting: bool,
    links: Box<[(Link, StateId)]>,
    /// The targets that she may track; she must trap the others.
    trackable: Box<[StateId]>,
}

/// Sets of trackable targets, as bits.
type Targets = u64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// She picks a letter.
    Build(Position),
    /// He picks the trackable targets of a step that he insists on.
    Insist(u32),
    /// She picks those of them that she traps.
    Declare(u32, Targets),
    /// He picks a branch, given the targets that she tracks and those that she traps.
    Branch(u32, Targets, Targets),
    Coloured(Position, u32),
}

/// How the players are restricted. A win against an unrestricted opponent counts.
#[derive(Clone, Copy)]
enum Rules {
    /// He follows at most this many trackable targets, one of them at home if he can.
    Narrow(usize),
    /// She tracks all that she can.
    Tracking,
}

struct Game<'a> {
    exact: &'a mut Exact,
    rules: Rules,
    /// The component in which he started. He waits there, and opens threads from there.
    home: u32,
    trees: IndexSet<History, FxBuildHasher>,
    steps: IndexSet<Step, FxBuildHasher>,
}

impl Exact {
    /// The automaton is trimmed, and has one initial state.
    pub(super) fn new(automaton: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        // An accepting run ends up in one component, so her breakpoint automata need not leave it.
        let component = automaton.components().of;
        let mut confined = automaton.clone();
        for state in automaton.states() {
            let staying = automaton
                .edges(state)
                .iter()
                .filter(|edge| component[edge.target.index()] == component[state.index()]);
            confined.set_edges(state, staying.cloned().collect());
        }
        let players = Players::new(automaton, &confined, Some(Construction::Breakpoint), budget)?;
        Ok(Self { players, proved: Pairs::default(), overlap: Overlap::default(), component })
    }

    /// A chain whose node 0 separates `p` from `q`, or else the pair is now proved.
    pub(super) fn separate(
        &mut self,
        p: StateId,
        q: StateId,
        budget: &Budget,
    ) -> Result<Option<Chain>, Limit> {
        budget.spend(2)?;
        let pair = (self.players.spoiler.singleton(p, budget)?, q);
        if !self.proved.contains(&pair) {
            let won = classic_wins(&mut self.players, pair, &self.proved, budget)?;
            self.proved.extend(won);
            self.overlap.explore(&mut self.players, pair, budget)?;
        }
        for width in 2.. {
            if self.proved.contains(&pair) {
                break;
            }
            let before = budget.spent();
            let mut found = self.play(pair, Rules::Narrow(width), budget)?;
            if found.is_none() && !self.proved.contains(&pair) {
                found = budget
                    .attempt(4 * (budget.spent() - before), |budget| {
                        self.play(pair, Rules::Tracking, budget)
                    })?
                    .flatten();
            }
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Records the pairs that this game proves, and gives the chain that it finds.
    fn play(
        &mut self,
        (spoiler, state): Pair,
        rules: Rules,
        budget: &Budget,
    ) -> Result<Option<Chain>, Limit> {
        let mut game = Game {
            home: self.component[state.index()],
            exact: self,
            rules,
            trees: IndexSet::from_iter([History::start(state)]),
            steps: IndexSet::default(),
        };
        let start = (spoiler, 0, QUIET);
        let solution = parity::solve(&mut game, [Node::Build(start)], budget)?;
        // Her strategy is read first, since new proofs would take moves out of the game.
        let she_wins = solution.winner(&Node::Build(start)) == Some(Player::Spoiler);
        let chain = if she_wins { game.chain(&solution, start, budget)? } else { None };
        for node in solution.won_by(Player::Duplicator) {
            if let (Rules::Narrow(_), &Node::Build((spoiler, tree, _))) = (rules, node)
                && let [state] = game.trees[tree as usize].states[..]
            {
                game.exact.proved.insert((spoiler, state));
            }
        }
        Ok(chain)
    }
}

/// The subsets of `set` with at most `most` members.
fn subsets(set: Targets, most: usize, budget: &Budget) -> Result<Vec<Targets>, Limit> {
    let mut subsets: Vec<Targets> = vec![0];
    for member in (0..Targets::BITS).map(|place| 1 << place).filter(|member| set & member != 0) {
        budget.spend(subsets.len())?;
        let larger: Vec<_> = subsets
            .iter()
            .filter(|subset| (subset.count_ones() as usize) < most)
            .map(|subset| subset | member)
            .collect();
        subsets.extend(larger);
    }
    Ok(subsets)
}

impl Step {
    fn all_trackable(&self) -> Targets {
        (1 << self.trackable.len()) - 1
    }
}

impl Game<'_> {
    /// Her letters at a position, each with its step.
    fn steps(
        &mut self,
        (spoiler, tree, highest): Position,
        budget: &Budget,
    ) -> Result<Vec<(Guard, u32)>, Limit> {
        let (states, Exact { players, proved, overlap, component }) =
            (&self.trees[tree as usize].states, &mut *self.exact);
        let link = |answer: &JointAnswer| match answer.accepting {
            _ if component[states[answer.source].index()] != component[answer.target.index()] => {
                Link::Fresh
            }
            true => Link::Marked(answer.source),
            false => Link::Plain(answer.source),
        };
        let mut steps = Vec::new();
        for step in players.joint_moves(spoiler, states, budget)? {
            if step.answers.iter().any(|answer| proved.contains(&(step.target, answer.target))) {
                continue;
            }
            // A state that shares no word with hers fails on any chain that she accepts.
            let answers =
                step.answers.iter().filter(|answer| overlap.holds((step.target, answer.target)));
            let links: Box<[_]> = answers.map(|answer| (link(answer), answer.target)).collect();
            let mut trackable: Vec<_> = links
                .iter()
                .filter(|(link, _)| matches!(link, Link::Plain(_)))
                .map(|&(_, target)| target)
                .collect();
            trackable.dedup();
            if trackable.len() >= Targets::BITS as usize {
                return Err(Limit::Size(format!(
                    "the exact game follows at most {} states at once",
                    Targets::BITS - 1
                )));
            }
            let own = Step {
                position: (step.target, tree, highest),
                accepting: step.accepting,
                links,
                trackable: trackable.into(),
            };
            steps.push((step.letters, self.steps.insert_full(own).0 as u32));
        }
        Ok(steps)
    }

    fn at_home(&self, step: u32) -> Targets {
        let trackable = self.steps[step as usize].trackable.iter().enumerate();
        trackable
            .filter(|(_, target)| self.exact.component[target.index()] == self.home)
            .map(|(place, _)| 1 << place)
            .sum()
    }

    /// The branches of a node of the chain, each with the colour of taking it.
    fn branches(
        &mut self,
        step: u32,
        tracked: Targets,
        trapped: Targets,
        budget: &Budget,
    ) -> Result<Vec<(Position, u32)>, Limit> {
        let Step { position: (spoiler, tree, highest), accepting, ref links, ref trackable } =
            self.steps[step as usize];
        let is_in = |set: Targets, target| {
            trackable.binary_search(&target).ok().map(|place| set >> place & 1 == 1)
        };
        let targets = links.chunk_by(|a, b| a.1 == b.1).map(|parallel| parallel[0].1);
        let mut branches = Vec::new();
        for trap in std::iter::once(None)
            .chain(targets.filter(|&target| is_in(trapped, target) != Some(false)).map(Some))
        {
            budget.spend(8 + links.len())?;
            let crowded = matches!(self.rules, Rules::Narrow(width) if tracked.count_ones() as usize >= width);
            let opens = |trap: StateId| {
                links.iter().all(|&(link, target)| target != trap || link == Link::Fresh)
            };
            let tracked = if crowded && trap.is_some_and(opens) {
                tracked & self.at_home(step)
            } else {
                tracked
            };
            let kept = links.iter().filter_map(|&(link, target)| match link {
                Link::Plain(source) if Some(target) == trap => Some((Link::Marked(source), target)),
                _ => (Some(target) == trap || is_in(tracked, target) == Some(true))
                    .then_some((link, target)),
            });
            let (next, colour) =
                self.trees[tree as usize].advance(kept, self.exact.component.len() as u32 + 2);
            let (tree, highest) = (self.trees.insert_full(next).0 as u32, highest.max(colour));
            // Colours count only when she makes progress, so she loses if she stops making it.
            let progress = trap.is_some() || accepting;
            branches.push(if progress {
                ((spoiler, tree, QUIET), highest)
            } else {
                ((spoiler, tree, highest), 0)
            });
        }
        Ok(branches)
    }

    /// Her winning strategy from `start`, unless it meets a step at which he was restricted.
    fn chain(
        &mut self,
        solution: &Solution<Node>,
        start: Position,
        budget: &Budget,
    ) -> Result<Option<Chain>, Limit> {
        let mut positions: IndexSet<Position, FxBuildHasher> = IndexSet::from_iter([start]);
        let mut chain = Chain::default();
        while let Some(&position) = positions.get_index(chain.len()) {
            let Some(&Node::Insist(step)) = solution.choice(&Node::Build(position)) else {
                unreachable!("she has a move where she wins")
            };
            let Some(&Node::Branch(_, tracked, trapped)) =
                solution.choice(&Node::Declare(step, self.steps[step as usize].all_trackable()))
            else {
                return Ok(None);
            };
            if matches!(self.rules, Rules::Narrow(width) if tracked.count_ones() as usize >= width)
            {
                return Ok(None);
            }
            let letters =
                self.steps(position, budget)?.into_iter().find(|&(_, other)| other == step);
            let letter = letters
                .and_then(|(letters, _)| letters.some_letter())
                .expect("her move has a letter");
            let branches = self.branches(step, tracked, trapped, budget)?;
            chain.0.push(chain::Node {
                letter,
                successors: branches
                    .into_iter()
                    .map(|(next, _)| positions.insert_full(next).0)
                    .collect(),
            });
        }
        chain.merged(budget).map(Some)
    }
}

impl Arena for Game<'_> {
    type Node = Node;

    fn expand(
        &mut self,
        node: &Node,
        moves: &mut Vec<Node>,
        budget: &Budget,
    ) -> Result<(Player, u32), Limit> {
        let (width, most_traps) = match self.rules {
            Rules::Narrow(width) => (width, width),
            Rules::Tracking => (usize::MAX, 0),
        };
        match *node {
            Node::Build(position) => moves.extend(
                self.steps(position, budget)?.into_iter().map(|(_, step)| Node::Insist(step)),
            ),
            Node::Insist(step) => {
                let all = self.steps[step as usize].all_trackable();
                let choices = if all.count_ones() as usize <= width {
                    vec![all]
                } else {
                    subsets(all, width, budget)?
                };
                let largest = choices
                    .into_iter()
                    .filter(|&kept| kept == all || kept.count_ones() as usize == width);
                let home = self.at_home(step);
                moves.extend(
                    largest
                        .filter(|&kept| home == 0 || kept & home != 0)
                        .map(|kept| Node::Declare(step, kept)),
                );
            }
            Node::Declare(step, kept) => {
                moves.extend(
                    subsets(kept, most_traps, budget)?
                        .into_iter()
                        .map(|trapped| Node::Branch(step, kept ^ trapped, trapped)),
                );
            }
            Node::Branch(step, tracked, trapped) => {
                let branches = self.branches(step, tracked, trapped, budget)?.into_iter();
                moves.extend(branches.map(|(next, colour)| {
                    if colour == 0 { Node::Build(next) } else { Node::Coloured(next, colour) }
                }));
            }
            Node::Coloured(next, _) => moves.push(Node::Build(next)),
        }
        Ok(match *node {
            Node::Build(_) | Node::Declare(..) => (Player::Spoiler, 0),
            Node::Insist(_) | Node::Branch(..) => (Player::Duplicator, 0),
            Node::Coloured(_, colour) => (Player::Spoiler, colour),
        })
    }
}
