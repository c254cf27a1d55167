//! The duplicator's strategy in the exact game, as the nodes of a certificate.
//!
//! Each node of the Safra tree becomes a slot, with stars on the states of its children. A step
//! leaves alone the slots that are older than the first node to die or to be fulfilled. If that
//! node is fulfilled, the step lowers its slot. docs/internals/certificates.md defines these words.

use rustc_hash::FxHashMap;

use super::arena::{ExactGame, ExactNode, ExactPosition, StepId, TrapChoice};
use super::targets::Targets;
use crate::automata::algebra::Worklist;
use crate::automata::chains::evidence::{self, Evidence, Key, Plan, missing};
use crate::automata::game::parity::Solution;
use crate::automata::game::{Pair, Players};
use crate::{Budget, Guard, Limit};

#[derive(Default)]
pub(super) struct ExactStrategy {
    nodes: Vec<evidence::Node<Key>>,
    node_of: FxHashMap<Pair, usize>,
}

impl ExactStrategy {
    /// From the positions of the pairs that he has `won`, before those count as proved.
    pub(super) fn new(
        game: &mut ExactGame,
        solution: &Solution<ExactNode>,
        won: &[(Pair, ExactPosition)],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let (mut positions, mut node_of) = (Worklist::default(), FxHashMap::default());
        for &(pair, position) in won {
            node_of.entry(pair).or_insert_with(|| positions.number(position));
        }
        let mut nodes = Vec::new();
        while let Some((_, position)) = positions.pop() {
            let (tree, mut plans) = (game.tree(position.tree).clone(), Vec::new());
            // A letter that leads into a proved pair was no move of the game.
            for own in game.duel.players.joint_moves(position.spoiler, &tree.states, budget)? {
                let mut pairs = own.answers.iter().map(|it| (own.target, it.target));
                if let Some(pair) = pairs.find(|pair| game.duel.proved.contains(pair)) {
                    plans.push(Plan::to_pair(own.letters, pair, Key::Proved(pair), false));
                }
            }
            for (letters, step) in game.letters(position, budget)? {
                let plan = plan(game, solution, (letters, step), &mut positions, budget)?;
                // Any two steps may differ in what they do to the tree.
                plans.push(Plan { kind: 1 + plans.len(), ..plan });
            }
            nodes.push(evidence::Node { spoiler: position.spoiler, slots: tree.slots(), plans });
        }
        Ok(Self { nodes, node_of })
    }
}

/// She traps all targets, and he picks the branch of one. She tracks that one instead, and so on,
/// until he picks the branch with no trap, or that of a target which she cannot track.
fn plan(
    game: &mut ExactGame,
    solution: &Solution<ExactNode>,
    (letters, step): (Guard, StepId),
    positions: &mut Worklist<ExactPosition>,
    budget: &Budget,
) -> Result<Plan<Key>, Limit> {
    let Some(&ExactNode::Declare(_, insisted)) = solution.choice(&ExactNode::Insist(step)) else {
        return Err(missing("a set of targets"));
    };
    let (mut tracked, mut traps) = (Targets::NONE, Vec::new());
    loop {
        let declared = TrapChoice { tracked, trapped: insisted.minus(tracked) };
        let chosen = solution.choice(&ExactNode::Branch(step, declared));
        let mut branches = game.branches(step, declared, budget)?.into_iter();
        let Some((trap, ExactNode::Build(next) | ExactNode::Progress(next, _))) =
            branches.find(|(_, branch)| Some(branch) == chosen)
        else {
            return Err(missing("a branch"));
        };
        let key = Key::Own(positions.number(next));
        traps.extend(trap.map(|target| (target, key)));
        match trap.and_then(|target| game.step(step).place(target)) {
            Some(place) => tracked = tracked.with(place),
            None => return Ok(Plan { letters, spoiler: next.spoiler, traps, free: key, kind: 0 }),
        }
    }
}

impl Evidence for ExactStrategy {
    fn node(
        &mut self,
        key: Key,
        _: &mut Players,
        _: &Budget,
    ) -> Result<evidence::Node<Key>, Limit> {
        let number = match key {
            Key::Proved(pair) => *self.node_of.get(&pair).ok_or_else(|| missing("a pair"))?,
            Key::Own(number) => number,
        };
        Ok(self.nodes[number].clone())
    }
}
