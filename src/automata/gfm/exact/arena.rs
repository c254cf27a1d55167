//! The positions and moves of the exact game.
//!
//! One node of the chain is four moves: she picks a letter, he says which targets he insists on,
//! she says which of those she traps, and he picks a branch.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::targets::Targets;
use crate::automata::algebra::Worklist;
use crate::automata::chains::chain::{self, Chain};
use crate::automata::chains::duel::Duel;
use crate::automata::game::parity::{self, Arena, Player, Solution};
use crate::automata::game::{JointAnswer, Pair};
use crate::automata::gfm::history::{History, ThreadLink, TreeColour};
use crate::{Budget, Guard, Limit, StateId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TreeId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct StepId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ExactPosition {
    pub spoiler: StateId,
    /// The states that must fail, with the history of their threads.
    pub tree: TreeId,
    /// The highest colour since her last progress: an accepting edge of hers, or a trap.
    highest: TreeColour,
}

/// A position after she has picked a letter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LetterStep {
    /// With her new state, and the old tree.
    position: ExactPosition,
    accepting: bool,
    links: Box<[(ThreadLink, StateId)]>,
    /// The targets of plain links, which she may track. She traps the others at no cost.
    trackable: Box<[StateId]>,
    all: Targets,
    /// Those in the SCC in which he started. He waits there, and guesses from there.
    at_home: Targets,
}

impl LetterStep {
    /// The place of `target` among the trackable ones.
    pub(super) fn place(&self, target: StateId) -> Option<usize> {
        self.trackable.binary_search(&target).ok()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TrapChoice {
    pub tracked: Targets,
    pub trapped: Targets,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ExactNode {
    /// She picks a letter.
    Build(ExactPosition),
    /// He picks the trackable targets that he insists on.
    Insist(StepId),
    /// She picks those of them that she traps.
    Declare(StepId, Targets),
    /// He picks a branch.
    Branch(StepId, TrapChoice),
    /// She has made progress, and the colour since the last time counts.
    Progress(ExactPosition, TreeColour),
}

pub(super) struct ExactGame<'a> {
    pub duel: &'a mut Duel,
    /// He follows at most this many trackable targets, one of them in his first SCC if he can. So
    /// his win is a proof, but hers counts only if this bound played no part in it.
    width: usize,
    home: u32,
    trees: IndexSet<History, FxBuildHasher>,
    steps: IndexSet<LetterStep, FxBuildHasher>,
}

impl<'a> ExactGame<'a> {
    /// The game for one pair, its first position, and who wins where.
    pub(super) fn solve(
        duel: &'a mut Duel,
        (spoiler, state): Pair,
        width: usize,
        budget: &Budget,
    ) -> Result<(Self, ExactPosition, Solution<ExactNode>), Limit> {
        let (home, trees) =
            (duel.component[state.index()], IndexSet::from_iter([History::start(state)]));
        let mut game = Self { duel, width, home, trees, steps: IndexSet::default() };
        let start = ExactPosition { spoiler, tree: TreeId(0), highest: TreeColour::QUIET };
        let solution = parity::solve(&mut game, [ExactNode::Build(start)], budget)?;
        Ok((game, start, solution))
    }

    pub(super) fn tree(&self, tree: TreeId) -> &History {
        &self.trees[tree.0 as usize]
    }

    pub(super) fn step(&self, step: StepId) -> &LetterStep {
        &self.steps[step.0 as usize]
    }

    /// Whether he has no room for a thread beside the `tracked` ones.
    fn is_crowded(&self, tracked: Targets) -> bool {
        tracked.len() >= self.width
    }

    /// Her letters at a position, each with its step.
    pub(super) fn letters(
        &mut self,
        position: ExactPosition,
        budget: &Budget,
    ) -> Result<Vec<(Guard, StepId)>, Limit> {
        let states = &self.trees[position.tree.0 as usize].states;
        let moves = self.duel.moves(position.spoiler, states, budget)?;
        let link = |answer: &JointAnswer| match answer.accepting {
            _ if !self.duel.stays(states, answer) => (ThreadLink::Fresh, answer.target),
            true => (ThreadLink::Marked(answer.source), answer.target),
            false => (ThreadLink::Plain(answer.source), answer.target),
        };
        let mut letters = Vec::new();
        for own in moves {
            // A state that shares no word with hers fails on any chain that she accepts.
            let matters =
                |answer: &&JointAnswer| self.duel.overlap.holds((own.target, answer.target));
            let links: Box<[_]> = own.answers.iter().filter(matters).map(link).collect();
            let plain = links.iter().filter(|(link, _)| matches!(link, ThreadLink::Plain(_)));
            let mut trackable: Vec<_> = plain.map(|&(_, target)| target).collect();
            trackable.dedup();
            let all = Targets::all(trackable.len())?;
            let step = LetterStep {
                position: ExactPosition { spoiler: own.target, ..position },
                accepting: own.accepting,
                links,
                all,
                at_home: all.filter(|at| self.duel.component[trackable[at].index()] == self.home),
                trackable: trackable.into(),
            };
            letters.push((own.letters, StepId(self.steps.insert_full(step).0 as u32)));
        }
        Ok(letters)
    }

    /// The sets of targets that he may insist on.
    fn insisted(&self, step: StepId, budget: &Budget) -> Result<Vec<Targets>, Limit> {
        let &LetterStep { all, at_home, .. } = self.step(step);
        if all.len() <= self.width {
            return Ok(vec![all]);
        }
        let mut sets = all.subsets(self.width, budget)?;
        sets.retain(|set| {
            set.len() == self.width && (at_home.is_empty() || !set.and(at_home).is_empty())
        });
        Ok(sets)
    }

    /// The branches of a node of the chain: one with no trap, and one for each trapped target.
    pub(super) fn branches(
        &mut self,
        step: StepId,
        declared: TrapChoice,
        budget: &Budget,
    ) -> Result<Vec<(Option<StateId>, ExactNode)>, Limit> {
        let step = &self.steps[step.0 as usize];
        let place = |target| step.place(target);
        let by_target = step.links.chunk_by(|a, b| a.1 == b.1);
        let traps = by_target
            .filter(|links| place(links[0].1).is_none_or(|at| declared.trapped.contains(at)));
        let mut branches = Vec::new();
        for trap in std::iter::once(&[][..]).chain(traps) {
            budget.spend(8 + step.links.len())?;
            // To make room for a new guess, he lets go of his old ones.
            let is_guess =
                !trap.is_empty() && trap.iter().all(|&(link, _)| link == ThreadLink::Fresh);
            let tracked = match declared.tracked {
                all if is_guess && self.is_crowded(all) => all.and(step.at_home),
                all => all,
            };
            let trapped = trap.first().map(|&(_, target)| target);
            let is_trapped = |target| trapped == Some(target);
            let links = step.links.iter().filter_map(|&(link, target)| match link {
                ThreadLink::Plain(source) if is_trapped(target) => {
                    Some((ThreadLink::Marked(source), target))
                }
                _ if is_trapped(target) => Some((link, target)),
                _ => place(target).is_some_and(|at| tracked.contains(at)).then_some((link, target)),
            });
            let (tree, colour) =
                self.tree(step.position.tree).advance(links, self.duel.component.len());
            let tree = TreeId(self.trees.insert_full(tree).0 as u32);
            let next =
                ExactPosition { tree, highest: step.position.highest.max(colour), ..step.position };
            // Colours count only when she makes progress, so she loses if she stops making it.
            let branch = if step.accepting || !trap.is_empty() {
                ExactNode::Progress(
                    ExactPosition { highest: TreeColour::QUIET, ..next },
                    next.highest,
                )
            } else {
                ExactNode::Build(next)
            };
            branches.push((trapped, branch));
        }
        Ok(branches)
    }

    /// Her winning strategy from `start`, unless it meets a step at which he was restricted.
    pub(super) fn chain(
        &mut self,
        solution: &Solution<ExactNode>,
        start: ExactPosition,
        budget: &Budget,
    ) -> Result<Option<Chain>, Limit> {
        let (mut positions, mut chain) = (Worklist::from_iter([start]), Chain::default());
        while let Some((_, position)) = positions.pop() {
            let chosen = solution.choice(&ExactNode::Build(position));
            let mut letters = self.letters(position, budget)?.into_iter();
            let (letters, step) =
                letters.find(|&(_, step)| chosen == Some(&ExactNode::Insist(step))).ok_or_else(
                    || Limit::Internal("the exact game has a win with no move".to_owned()),
                )?;
            let declared = match solution.choice(&ExactNode::Declare(step, self.step(step).all)) {
                Some(&ExactNode::Branch(_, declared)) if !self.is_crowded(declared.tracked) => {
                    declared
                }
                _ => return Ok(None),
            };
            let successor = |(_, branch)| match branch {
                ExactNode::Build(next) | ExactNode::Progress(next, _) => {
                    Some(positions.number(next))
                }
                _ => None,
            };
            chain.0.push(chain::Node {
                letter: letters.some_letter().unwrap_or_default(),
                successors: self
                    .branches(step, declared, budget)?
                    .into_iter()
                    .filter_map(successor)
                    .collect(),
            });
        }
        chain.merged(budget).map(Some)
    }
}

impl Arena for ExactGame<'_> {
    type Node = ExactNode;

    fn expand(
        &mut self,
        node: &ExactNode,
        moves: &mut Vec<ExactNode>,
        budget: &Budget,
    ) -> Result<(Player, u32), Limit> {
        match *node {
            ExactNode::Build(position) => {
                let letters = self.letters(position, budget)?.into_iter();
                moves.extend(letters.map(|(_, step)| ExactNode::Insist(step)));
                Ok((Player::Spoiler, 0))
            }
            ExactNode::Insist(step) => {
                moves.extend(
                    self.insisted(step, budget)?
                        .into_iter()
                        .map(|set| ExactNode::Declare(step, set)),
                );
                Ok((Player::Duplicator, 0))
            }
            ExactNode::Declare(step, insisted) => {
                moves.extend(insisted.subsets(insisted.len(), budget)?.into_iter().map(
                    |trapped| {
                        ExactNode::Branch(
                            step,
                            TrapChoice { tracked: insisted.minus(trapped), trapped },
                        )
                    },
                ));
                Ok((Player::Spoiler, 0))
            }
            ExactNode::Branch(step, declared) => {
                let branches = self.branches(step, declared, budget)?.into_iter();
                moves.extend(branches.map(|(_, branch)| branch));
                Ok((Player::Duplicator, 0))
            }
            ExactNode::Progress(next, colour) => {
                moves.push(ExactNode::Build(next));
                Ok((Player::Spoiler, colour.0))
            }
        }
    }
}
