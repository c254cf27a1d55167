//! Qualitative analysis (Prob1E) of the product of a Markov chain and an automaton: where it can
//! accept with probability 1.
//!
//! That product is an MDP with a Büchi objective, which reduces to a Büchi game. At each random
//! step an opponent may pick the successor herself, which counts as acceptance, or leave the pick
//! to the automaton. It wins that game exactly where it accepts almost surely.

use super::chain::Chain;
use crate::automata::game::parity::{self, Arena, Player};
use crate::{Budget, LazyAutomaton, Limit, StateId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ProductStage {
    /// The automaton reads the node's letter.
    Read,
    /// It has taken an edge, and the chain moves.
    Moved,
    /// The opponent picks the successor, after an accepting edge or at her own wish.
    Rewarded,
    /// The automaton picks the successor.
    Steered,
}

struct ChainProduct<'a> {
    chain: &'a Chain,
    automaton: &'a mut LazyAutomaton,
}

impl Arena for ChainProduct<'_> {
    type Node = (ProductStage, u32, StateId);

    fn expand(
        &mut self,
        &(stage, node, state): &Self::Node,
        moves: &mut Vec<Self::Node>,
        budget: &Budget,
    ) -> Result<(Player, u32), Limit> {
        let own = &self.chain.0[node as usize];
        match stage {
            ProductStage::Read => {
                moves.extend(self.automaton.step(state, &own.letter, budget)?.into_iter().map(
                    |(target, accepting)| match (accepting, &own.successors[..]) {
                        (true, _) => (ProductStage::Rewarded, node, target),
                        (false, &[only]) => (ProductStage::Read, only as u32, target),
                        (false, _) => (ProductStage::Moved, node, target),
                    },
                ));
                Ok((Player::Duplicator, 1))
            }
            ProductStage::Moved => {
                moves.extend([
                    (ProductStage::Rewarded, node, state),
                    (ProductStage::Steered, node, state),
                ]);
                Ok((Player::Spoiler, 1))
            }
            ProductStage::Rewarded | ProductStage::Steered => {
                moves.extend(
                    own.successors.iter().map(|&next| (ProductStage::Read, next as u32, state)),
                );
                Ok(if stage == ProductStage::Rewarded {
                    (Player::Spoiler, 2)
                } else {
                    (Player::Duplicator, 1)
                })
            }
        }
    }
}

/// For each pair of a node and a state, whether the automaton can accept almost surely from there.
pub(crate) fn accepts(
    chain: &Chain,
    automaton: &mut LazyAutomaton,
    starts: &[(usize, StateId)],
    budget: &Budget,
) -> Result<Vec<bool>, Limit> {
    let roots = starts.iter().map(|&(node, state)| (ProductStage::Read, node as u32, state));
    let solution = parity::solve(&mut ChainProduct { chain, automaton }, roots.clone(), budget)?;
    Ok(roots.map(|root| solution.winner(&root) == Some(Player::Duplicator)).collect())
}
