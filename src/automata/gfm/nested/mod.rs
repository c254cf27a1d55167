//! Nested lookahead: proves many pairs inseparable at once, long before the exact game could.
//!
//! It is a proof by least counterexample. Suppose that some pair of a set `Z` fails on a chain, and
//! take one that the fixpoint for almost-sure acceptance (Prob1E) removes first. Then all his runs
//! from there that stay in `Z` fail too, and none takes an accepting edge. That confines the chain
//! to the paths with no such edge. Plain lookahead succeeds if she accepts none of those. Here each
//! SCC of them becomes a smaller *case*, in which those runs are known to fail, and the same
//! argument is tried again. docs/internals/proofs.md has the proof.

mod case;
mod fixpoint;
mod levels;
mod states;

use rustc_hash::FxHashMap;

use self::case::{Case, CaseArc, CaseNode};
use self::fixpoint::{NestedProof, Verdicts};
use self::levels::{Levels, NestingLevel};
use self::states::{StateBits, SuccessorTable};
use crate::automata::algebra::Worklist;
use crate::automata::algebra::bisimulation::bisimulation;
use crate::automata::algebra::layered::{Layered, Move};
use crate::automata::chains::duel::Duel;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::Pair;
use crate::{Budget, Guard, Limit, StateId};

/// Adds to the proved pairs of `duel` those below `starts` that `depth` levels of cases prove.
/// A size limit if the automaton has too many states or classes of letters.
pub(super) fn prove(
    automaton: &Trimmed,
    duel: &mut Duel,
    starts: &[Pair],
    depth: usize,
    budget: &Budget,
) -> Result<(), Limit> {
    let table = SuccessorTable::new(automaton, budget)?;
    let (mut case, node_of) = first_case(duel, starts, &table, budget)?;
    let mut wanted = vec![StateBits::default(); case.0.len()];
    for &(spoiler, state) in &duel.proved {
        // The sink has no place in a set.
        if let Some(&node) =
            node_of.get(&spoiler).filter(|_| state != duel.players.duplicator.sink())
        {
            case.0[node].won |= StateBits::only(state);
        }
    }
    starts.iter().for_each(|&(spoiler, state)| wanted[node_of[&spoiler]] |= StateBits::only(state));
    let mut verdicts = Verdicts::default();
    let held = NestedProof { table: &table, verdicts: &mut verdicts, budget }
        .held(&case, wanted, depth)?;
    let mut nodes: Vec<_> = node_of.into_iter().collect();
    nodes.sort_unstable();
    let pairs = |&(spoiler, node): &(StateId, usize)| {
        (held[node] | case.0[node].won).members().map(move |state| (spoiler, state))
    };
    let pairs: Vec<Pair> = nodes.iter().flat_map(pairs).collect();
    duel.prove(pairs, || {
        Levels::new(NestingLevel::outermost(case, held, depth), nodes, table, verdicts)
    });
    Ok(())
}

/// Her breakpoint automaton from `starts`, with bisimilar states merged, and the node of each
/// state.
fn first_case(
    duel: &mut Duel,
    starts: &[Pair],
    table: &SuccessorTable,
    budget: &Budget,
) -> Result<(Case, FxHashMap<StateId, usize>), Limit> {
    let mut states: Worklist<StateId> = starts.iter().map(|&(spoiler, _)| spoiler).collect();
    let mut moves = Vec::new();
    while let Some((_, state)) = states.pop() {
        let edges = duel.players.spoiler_edges(state, budget)?;
        budget.spend(table.letters.len())?;
        // A layer for each class of letters and each kind of edge.
        let step = |(letter, class): (_, u32)| {
            let edge = edges.iter().find(|edge| edge.guard.contains(letter))?;
            let (layer, target) =
                (2 * class + u32::from(edge.accepting), states.number(edge.target));
            Some(Move { layer, target: target as u32, guard: Guard::TRUE })
        };
        moves.push(table.letters.iter().zip(0..).filter_map(step).collect());
    }
    let quotient = bisimulation(&Layered { moves }, budget)?;
    let arc = |step: &Move| CaseArc {
        class: step.layer / 2,
        target: step.target,
        accepting: step.layer % 2 == 1,
    };
    let node = |moves: &Vec<Move>| CaseNode {
        arcs: moves.iter().map(arc).collect(),
        ..CaseNode::default()
    };
    let mut case = Case(quotient.system.moves.iter().map(node).collect());
    case.trim();
    let classes = quotient.class_of.iter().map(|&class| class as usize);
    Ok((case, states.keys().copied().zip(classes).collect()))
}
