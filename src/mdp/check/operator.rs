//! The automaton for one `P` operator, and the explicit engine's answer to it.

use super::options::{Method, Options};
use crate::ltl::{self, Formula, Letters};
use crate::mdp::labelling::Labelling;
use crate::mdp::prism::{Direction, Goal, Objective};
use crate::mdp::solver::Accuracy;
use crate::mdp::{Model, Observer, Probability, Property, Solution, horizon};
use crate::{Automaton, Budget, Error, best};

/// What is asked of one operator.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub objective: &'a Objective,
    /// Whether the value of every state is wanted, and not only those of the initial ones.
    pub is_everywhere: bool,
    pub accuracy: Accuracy,
    pub wants_policy: bool,
    pub options: &'a Options,
}

pub(super) struct Outcome {
    /// By state.
    pub values: Vec<Probability>,
    /// Whether no rounding has added up in them.
    pub is_exact: bool,
    /// `None` if no product was built.
    pub solution: Option<Solution<'static>>,
}

pub(super) fn solve(
    model: Model,
    labelling: Labelling,
    request: Request<'_>,
    budget: &Budget,
    observer: Observer<'_>,
) -> Result<Outcome, Error> {
    let Request { objective, accuracy, options, .. } = request;
    let roots = if request.is_everywhere { model.state_count() } else { model.initial_count() };
    let needs_automaton = request.wants_policy
        || accuracy == Accuracy::Exact
        || options.method != Method::Any
        || options.translator.is_some();
    if let Some(until) = objective.until.as_ref().filter(|_| !needs_automaton)
        && let Some(last) = until.last
    {
        let (graph, direction) = (model.transitions(), objective.direction);
        let mut values =
            horizon::solve(graph, &labelling, (until, last), direction, budget, observer)?;
        values.truncate(roots);
        return Ok(Outcome { values, is_exact: false, solution: None });
    }
    let property = property(objective, Some(&labelling), options, budget)?;
    let solution = Solution::new(model, labelling, &property, roots, accuracy, budget, observer)?;
    let (values, is_exact) = (solution.values.clone(), solution.is_exact);
    Ok(Outcome { values, is_exact, solution: Some(solution) })
}

/// A minimum is 1 minus the maximum of the opposite.
pub(super) fn property(
    objective: &Objective,
    labelling: Option<&Labelling>,
    options: &Options,
    budget: &Budget,
) -> Result<Property, Error> {
    Ok(match (&objective.goal, objective.direction) {
        (Goal::Formula(formula), Direction::Max) => {
            of_formula(formula, labelling, options, budget)?
        }
        (Goal::Formula(formula), Direction::Min) => {
            of_formula(&formula.negated(), labelling, options, budget)?.negated()
        }
        (Goal::Accepted(automaton), Direction::Max) => of_automaton(automaton, options, budget)?,
        (Goal::Accepted(automaton), Direction::Min) => Property::minimised(automaton, budget)?,
        (Goal::Rejected(automaton), _) => of_automaton(automaton, options, budget)?.negated(),
    })
}

/// The automaton need be right only on the letters of `labelling`, if those are known.
fn of_formula(
    formula: &Formula,
    labelling: Option<&Labelling>,
    options: &Options,
    budget: &Budget,
) -> Result<Property, Error> {
    let letters = &match labelling {
        Some(labelling) => Letters::listed(formula.propositions(), &labelling.letters, budget)?,
        None => Letters::all(),
    };
    if let Some(translator) = &options.translator {
        let automaton = letters.restrict(&translator.translate(formula, budget)?, budget)?;
        return of_automaton(&automaton, options, budget);
    }
    match options.method {
        Method::Any => match formula.with_counters(0, budget)? {
            Some(counting) => Ok(Property::as_given(&counting)),
            None => Property::for_formula(formula, letters, budget),
        },
        Method::Best => {
            Ok(Property::gfm(&best::for_formula_on(formula, letters, Default::default(), budget)?))
        }
        Method::Construction(_) => {
            of_automaton(&ltl::translate_on(formula, letters, budget)?, options, budget)
        }
        // This is a question about the automaton that `translate` prints.
        Method::AsGiven => of_automaton(&ltl::translate(formula, budget)?, options, budget),
    }
}

fn of_automaton(
    automaton: &Automaton,
    options: &Options,
    budget: &Budget,
) -> Result<Property, Error> {
    Ok(match options.method {
        Method::Any => Property::new(automaton, budget)?,
        Method::Best => {
            Property::gfm(&best::for_automaton(automaton, best::Options::default(), budget)?)
        }
        Method::Construction(kind) => Property::construction(automaton, kind),
        Method::AsGiven => Property::as_given(automaton),
    })
}
