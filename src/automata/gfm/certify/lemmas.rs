//! The lemmas for proved pairs: the breakpoint automata, with one helper for all bisimilar states,
//! and the nodes that their proofs have left.

use rustc_hash::FxHashMap;

use super::draft::{self, Draft};
use super::nodes;
use super::subject::WorkingAutomaton;
use crate::automata::algebra::Worklist;
use crate::automata::algebra::bisimulation::bisimulation;
use crate::automata::algebra::layered::Layered;
use crate::automata::chains::duel::Duel;
use crate::automata::chains::evidence::{Key, Node, missing};
use crate::automata::game::{Pair, Players};
use crate::{Automaton, Budget, Edge, Limit, StateId};

/// The draft of the subject, with a lemma for each of `pairs`. `duel` has the evidence for them, and
/// the first state of each lies in an accepting component.
pub(super) fn write(
    subject: &WorkingAutomaton,
    duel: &mut Duel,
    pairs: &[Pair],
    budget: &Budget,
) -> Result<Draft, Limit> {
    let starts = pairs.iter().map(|&pair| duel.start(pair, budget));
    let (starts, mut draft) = (starts.collect::<Result<Vec<_>, _>>()?, subject.draft.clone());
    let copies = BreakpointHelpers::write(&mut draft, subject, duel, &starts, budget)?;
    write_nodes(&mut draft, subject, duel, &starts, &copies, budget)?;
    Ok(draft)
}

/// For the breakpoint states that have a helper and accept some word, that helper.
struct BreakpointHelpers(FxHashMap<StateId, StateId>);

impl BreakpointHelpers {
    /// Writes the helpers and the breakpoint lines for all that `starts` reach.
    fn write(
        draft: &mut Draft,
        subject: &WorkingAutomaton,
        duel: &mut Duel,
        starts: &[Pair],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut states: Worklist<_> = starts.iter().map(|&(spoiler, _)| spoiler).collect();
        let mut listed = subject.automaton.blank_copy();
        unfold(&mut states, &mut listed, &mut duel.players, budget)?;
        let needed = states.len();
        // The proof for one state may rest on that for a bisimilar one, which no start reaches.
        duel.proved.iter().for_each(|&(spoiler, _)| _ = states.number(spoiler));
        unfold(&mut states, &mut listed, &mut duel.players, budget)?;
        let quotient = bisimulation(&Layered::new(&listed, true), budget)?;
        let merged = quotient.automaton(&listed, budget)?;

        let mut classes: Worklist<_> = quotient.class_of[..needed].iter().copied().collect();
        let mut helpers = listed.blank_copy();
        while let Some((helper, class)) = classes.pop() {
            let moved = |edge: &Edge| Edge {
                target: classes.state(edge.target.index() as u32),
                ..edge.clone()
            };
            let edges = merged.edges(StateId::new(class as usize)).iter().map(moved).collect();
            helpers.set_edges(StateId::new(helper), edges);
        }
        let (names, live) = (draft.helpers(&helpers, budget)?, helpers.live_states());
        let mut copies = FxHashMap::default();
        for (number, (&state, class)) in states.keys().zip(&quotient.class_of).enumerate() {
            let Some(helper) = classes.find(class) else { continue };
            if number < needed {
                let set = draft::set(&duel.players.spoiler.members(state), &subject.names);
                draft.line(format_args!("breakpoint {set} {}", names[helper]), budget)?;
            }
            copies.extend(live[helper].then_some((state, names[helper])));
        }
        Ok(Self(copies))
    }
}

/// Adds to `listed` the states that are still open, and all that they reach.
fn unfold(
    states: &mut Worklist<StateId>,
    listed: &mut Automaton,
    players: &mut Players,
    budget: &Budget,
) -> Result<(), Limit> {
    while let Some((number, state)) = states.pop() {
        let edges = players.spoiler_edges(state, budget)?;
        budget.spend(1 + edges.len())?;
        let moved = |edge: &Edge| Edge { target: states.state(edge.target), ..edge.clone() };
        listed.set_edges(StateId::new(number), edges.iter().map(moved).collect());
    }
    Ok(())
}

fn write_nodes(
    draft: &mut Draft,
    subject: &WorkingAutomaton,
    Duel { players, proved, evidence, .. }: &mut Duel,
    starts: &[Pair],
    BreakpointHelpers(copies): &BreakpointHelpers,
    budget: &Budget,
) -> Result<(), Limit> {
    let evidence = evidence.as_mut().ok_or_else(|| missing("all evidence"))?;
    // For each pair the proof that has it, or the first proof of a pair with the same helper. So a
    // proof leans on earlier ones alone.
    let (mut first, mut keys) = (FxHashMap::default(), FxHashMap::default());
    let mut proof = 0;
    for (place, &pair) in proved.iter().enumerate() {
        budget.spend(2)?;
        while evidence[proof].0 <= place {
            proof += 1;
        }
        if let Some(&helper) = copies.get(&pair.0) {
            let own = (proof, Key::Proved(pair));
            let first = *first.entry((helper, pair.1)).or_insert(own);
            keys.insert(pair, if first.0 < proof { first } else { own });
        }
    }
    let node = |(proof, key): (usize, Key)| {
        let mut node = evidence[proof].1.node(key, players, budget)?;
        node.plans.retain(|plan| copies.contains_key(&plan.spoiler));
        let node = node.with_keys(|next| match next {
            Key::Proved(pair) => keys[&pair],
            Key::Own(_) => (proof, next),
        });
        Ok(Node { spoiler: copies[&node.spoiler], ..node })
    };
    nodes::write(draft, starts.iter().map(|start| keys[start]), &subject.names, node, budget)
}
