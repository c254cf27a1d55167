//! Lists the nodes that some lemmas need, and writes bisimilar ones as one.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::hash::Hash;

use slimaut_symbolic::graph::Adjacency;

use super::draft::{self, Draft};
use crate::automata::algebra::Worklist;
use crate::automata::algebra::bisimulation::coarsest_classes;
use crate::automata::chains::evidence::{Node, Slot};
use crate::{Budget, Guard, Limit, StateId};

/// The traps, the free node and the kind of a plan.
type Course = (Vec<(StateId, u32)>, u32, usize);

/// Writes the nodes that `roots` lead to. Their spoilers have their numbers in the certificate
/// already, and the duplicator's states get theirs from `names`.
pub(super) fn write<K: Clone + Hash + Eq>(
    draft: &mut Draft,
    roots: impl IntoIterator<Item = K>,
    names: &[StateId],
    mut node: impl FnMut(K) -> Result<Node<K>, Limit>,
    budget: &Budget,
) -> Result<(), Limit> {
    let (mut keys, mut nodes) = (Worklist::from_iter(roots), Vec::new());
    while let Some((_, key)) = keys.pop() {
        let node = node(key)?.with_keys(|next| keys.number(next));
        budget.spend(4 + node.plans.iter().map(|plan| 1 + plan.traps.len()).sum::<usize>())?;
        nodes.push(node);
    }
    let predecessors = Adjacency::predecessors(nodes.len(), |at| {
        let plans = nodes[at].plans.iter();
        plans.flat_map(|plan| plan.traps.iter().map(|&(_, next)| next).chain([plan.free]))
    });
    // Alike nodes have the same endless paths, so the descent stays as it was.
    let signature = |at: usize, class_of: &[u32], _| -> Result<(StateId, &[Slot], _), Limit> {
        Ok((nodes[at].spoiler, &nodes[at].slots, plans(&nodes[at], class_of, budget)?))
    };
    let class_of = coarsest_classes(&predecessors, signature, budget)?;
    let mut classes = Worklist::default();
    let numbers = class_of.iter().map(|&class| (draft.nodes + classes.number(class)) as u32);
    let numbers: Vec<_> = numbers.collect();
    for (node, &number) in nodes.iter().zip(&numbers) {
        if (number as usize) < draft.nodes {
            continue;
        }
        draft.nodes += 1;
        let slots: String =
            node.slots.iter().map(|slot| format!(" {}", draft::set(slot, names))).collect();
        draft.line(format_args!("node {number} {}{slots}", node.spoiler), budget)?;
        for ((traps, free, _), letters) in plans(node, &numbers, budget)? {
            let mut listed = String::new();
            for (target, next) in traps {
                let _ = write!(listed, "{}:{next} ", names[target.index()]);
            }
            draft.guarded("plan", &letters, format_args!("{listed}{free}"), budget)?;
        }
    }
    Ok(())
}

/// The letters of each course that the plans of `node` take, where nodes have these `numbers`.
fn plans(
    node: &Node<usize>,
    numbers: &[u32],
    budget: &Budget,
) -> Result<BTreeMap<Course, Guard>, Limit> {
    let mut plans = BTreeMap::new();
    for plan in &node.plans {
        budget.spend(2 + plan.traps.len())?;
        let traps = plan.traps.iter().map(|&(target, next)| (target, numbers[next])).collect();
        let letters = plans.entry((traps, numbers[plan.free], plan.kind)).or_insert(Guard::FALSE);
        *letters = letters.or_within(&plan.letters, budget)?;
    }
    Ok(plans)
}
