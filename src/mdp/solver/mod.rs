//! The best probability of taking accepting choices infinitely often, and a policy that attains it.

mod block;
mod elimination;
mod end_components;
mod exact;
mod predecessors;
mod qualitative;
mod quantitative;

use fixedbitset::FixedBitSet;

use self::end_components::{EndComponents, end_components};
use self::predecessors::Predecessors;
use self::qualitative::{Chance, classify};
use self::quantitative::Quotient;
use super::fraction::whole;
use super::transitions::Transitions;
use super::{Observer, Probability, Stage};
use crate::{Budget, Limit};

/// No state, or no choice.
pub(crate) const NONE: u32 = u32::MAX;

/// How well the values strictly between 0 and 1 are to be known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Accuracy {
    /// Not at all. The policy is then optimal only where the value is 1.
    Graph,
    /// To this relative precision.
    Within(f64),
    /// As fractions if that is feasible, and else to [`FINEST_PRECISION`].
    Exact,
}

/// Finer bounds than this would be lost in rounding.
pub(crate) const FINEST_PRECISION: f64 = 1e-12;

/// What the solver is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// The number of states, from the first, whose values are wanted.
    pub roots: usize,
    pub accuracy: Accuracy,
    /// Whether to give the probability of losing instead.
    pub is_loss: bool,
}

pub(crate) struct Optimum {
    /// The value of each root.
    pub values: Vec<Probability>,
    /// Whether they come from fractions, so that no rounding has added up in them.
    pub is_exact: bool,
    /// A choice for each state; [`NONE`] where the value is 0 or the roots do not depend on it.
    pub policy: Vec<u32>,
}

/// A state with no choice has lost.
pub(crate) fn maximise(
    graph: &Transitions,
    accepting: &FixedBitSet,
    Aim { roots, accuracy, is_loss }: Aim,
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
    let by_graph = |chance: &Chance| match chance {
        Chance::Between => Probability::between([0.0, 1.0]),
        _ => Probability::exactly(((*chance == Chance::One) != is_loss).into()),
    };
    let mut values: Vec<_> = chances[..roots].iter().map(by_graph).collect();
    let open = || (0..roots).filter(|&root| chances[root] == Chance::Between);
    let mut is_exact = open().next().is_none();
    if !is_exact && accuracy != Accuracy::Graph {
        let precision =
            if let Accuracy::Within(given) = accuracy { given } else { FINEST_PRECISION };
        let floor = if is_loss { -1.0 } else { 0.0 };
        let mut quotient = Quotient::new(graph, &ends, &chances, roots, floor, budget)?;
        quotient.solve(precision / 2.0, &mut goals, budget, |done, all| {
            observer(Stage::Values, done, all)
        })?;
        let bounded = if is_loss { Probability::of_loss } else { Probability::between };
        // Rounding adds up along a long path, such as that of a counter.
        let drift = (states as f64 * f64::EPSILON).min(precision / 8.0);
        open().for_each(|root| values[root] = bounded(quotient.values[root]).widened(drift));
    }
    if !is_exact && accuracy == Accuracy::Exact {
        let open: Vec<usize> = open().collect();
        let problem = exact::Problem { graph, ends: &ends, chances: &chances };
        if let Some(fractions) = problem.solve(&open, &mut goals, budget)? {
            for (&root, gain) in open.iter().zip(fractions) {
                values[root] =
                    Probability::of_fraction(&if is_loss { whole(1) - gain } else { gain });
            }
            is_exact = true;
        }
    }
    Ok(Optimum { values, is_exact, policy: steer(&goals, &predecessors, &ends, budget)? })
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
