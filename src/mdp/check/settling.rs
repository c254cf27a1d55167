//! Evaluates a query ever more precisely until it is settled, for either engine.

use super::answer::Findings;
use super::options::Options;
use crate::Error;
use crate::mdp::prism::Type;
use crate::mdp::probability::BELOW_ONE;
use crate::mdp::solver::{Accuracy, FINEST_PRECISION};
use crate::mdp::{Estimate, Probability, Query};

/// The precision tried between the one asked for and the finest.
const MIDDLE_PRECISION: f64 = 1e-9;
/// The solver's bounds hold up to rounding. Before anything is decided on them, they are widened by
/// this share, and so a near tie is left to the fractions.
const MARGIN: f64 = 1e-11;

/// Those to try, in order.
pub(super) fn accuracies(options: &Options) -> Vec<Accuracy> {
    let asked = options.precision;
    let finer = [MIDDLE_PRECISION, FINEST_PRECISION].into_iter().filter(|&finer| finer < asked);
    [asked].into_iter().chain(finer).map(Accuracy::Within).chain([Accuracy::Exact]).collect()
}

/// `evaluate` gives `None` if a part of the query is undecided at an accuracy.
pub(super) fn settle(
    query: &Query,
    options: &Options,
    mut evaluate: impl FnMut(Accuracy) -> Result<Option<Findings>, Error>,
) -> Result<Option<Findings>, Error> {
    let mut findings = None;
    for accuracy in accuracies(options) {
        findings = evaluate(accuracy)?;
        if findings.as_ref().is_some_and(|it| is_settled(query, options, it, accuracy)) {
            return Ok(findings);
        }
    }
    // A Boolean that is open only in some states still has a value in the others.
    Ok(findings.filter(|_| query.kind == Type::Bool))
}

fn is_settled(query: &Query, options: &Options, findings: &Findings, accuracy: Accuracy) -> bool {
    let is_last = matches!(accuracy, Accuracy::Exact | Accuracy::Within(FINEST_PRECISION));
    let is_narrow = |estimate: &Estimate| {
        // A difference of close numbers may never be known to a relative precision.
        let scale = if is_last { estimate.value.abs().max(1.0) } else { estimate.value.abs() };
        estimate.upper - estimate.lower <= (options.precision + 4.0 * MARGIN) * scale
    };
    let mut all = findings.values.iter().chain(&findings.greatest);
    match query.kind {
        _ if query.is_probability() => true,
        Type::Bool if !options.every_state && all.clone().any(|one| one.upper == 0.0) => true,
        Type::Bool | Type::Int => all.all(Estimate::is_exact),
        _ => all.all(is_narrow),
    }
}

/// Makes the probabilities of a column fit to decide on. `is_exact` is whether no rounding has
/// added up in them.
pub(super) fn estimator(
    query: &Query,
    column: usize,
    is_exact: bool,
) -> impl Fn(Probability) -> Estimate {
    let is_result = query.main_column() == Some(column) && query.is_probability();
    move |probability| {
        let Probability { value, lower, upper } = probability;
        if is_result || lower == upper {
            return probability.into();
        }
        // It is known to be neither 0 nor 1, which settles those thresholds.
        let margin = if is_exact { 0.0 } else { MARGIN };
        let lower = (lower * (1.0 - margin)).clamp(0_f64.next_up(), BELOW_ONE.next_down());
        Estimate { value, lower, upper: (upper * (1.0 + margin)).min(BELOW_ONE) }
    }
}
