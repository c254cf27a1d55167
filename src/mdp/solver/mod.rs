//! The best probability of taking accepting choices infinitely often, and a policy that attains it.

mod block;
mod elimination;
mod end_components;
mod predecessors;
mod qualitative;
mod quantitative;

use fixedbitset::FixedBitSet;

use self::end_components::{EndComponents, end_components};
use self::predecessors::Predecessors;
use self::qualitative::{Chance, classify};
use self::quantitative::Quotient;
use super::transitions::Transitions;
use super::{Observer, Probability, Stage};
use crate::{Budget, Limit};

/// No state, or no choice.
pub(crate) const NONE: u32 = u32::MAX;

pub(crate) struct Optimum {
    /// The value of each root.
    pub values: Vec<Probability>,
    /// A choice for each state; [`NONE`] where the value is 0 or the roots do not depend on it.
    pub policy: Vec<u32>,
}

/// Solves for the first `roots` states, to a relative `precision`. A state with no choice has lost.
pub(crate) fn maximise(
    graph: &Transitions,
    accepting: &FixedBitSet,
    roots: usize,
    precision: f64,
    budget: &Budget,
    observer: Observer<'_>,
) -> Result<Optimum, Limit> {
    let states = graph.state_count();
    observer(Stage::EndComponents, 0, states);
    let predecessors = Predecessors::new(graph, budget)?;
    let ends = end_components(graph, &predecessors, budget, |done| {
        observer(Stage::EndComponents, done, states)
    })?;
    let mut goals = vec![NONE; states];
    let chances = classify(graph, accepting, &predecessors, &ends, &mut goals, budget)?;
    let mut quotient = Quotient::new(graph, &ends, &chances, roots, budget)?;
    quotient.solve(precision / 2.0, &mut goals, budget, |done, all| {
        observer(Stage::Values, done, all)
    })?;
    let value = |root: usize| match chances[root] {
        Chance::Zero => Probability::exactly(0.0),
        Chance::Between => Probability::between(quotient.values[root]),
        Chance::One => Probability::exactly(1.0),
    };
    let values = (0..roots).map(value).collect();
    drop(quotient);
    Ok(Optimum { values, policy: steer(&goals, &predecessors, &ends, budget)? })
}

/// Takes the goal of each end component, and elsewhere in it moves towards that goal. All choices
/// that stay inside have the same value, so a policy that is merely greedy could circle for ever.
fn steer(
    goals: &[u32],
    predecessors: &Predecessors,
    ends: &EndComponents,
    budget: &Budget,
) -> Result<Vec<u32>, Limit> {
    let mut policy = vec![NONE; goals.len()];
    let mut owners = Vec::new();
    for &goal in goals.iter().filter(|&&goal| goal != NONE) {
        let owner = predecessors.owner(goal as usize);
        policy[owner] = goal;
        owners.push(owner as u32);
    }
    predecessors.search(owners, budget, |choice, owner| {
        let leads_there = policy[owner] == NONE && ends.inside.contains(choice);
        if leads_there {
            policy[owner] = choice as u32;
        }
        leads_there
    })?;
    Ok(policy)
}
