//! Turns the goals of a compiled property into tasks on finite traces.

use std::sync::Arc;

use super::compiler::Compiler;
use super::plain;
use crate::automata::ltl::{Finite, FiniteTask, Formula, Traces, condition};
use crate::models::expr::Expression;
use crate::models::model::Signature;
use crate::models::query::{Column, Expectation, Goal, Objective, Period};
use crate::{Error, InputError};

/// Where traces end. It is compiled before the property, which can read only earlier columns.
pub(super) struct TraceEnd {
    condition: Option<Formula>,
    /// The condition of each of its propositions.
    atoms: Vec<Expression>,
    pub warnings: Vec<InputError>,
    /// How many columns there were after it.
    columns: usize,
}

impl Compiler<'_> {
    pub(super) fn trace_end(
        &mut self,
        finite: &Finite,
        model: &Signature,
    ) -> Result<TraceEnd, Error> {
        let mut end =
            TraceEnd { condition: None, atoms: Vec::new(), warnings: Vec::new(), columns: 0 };
        if let Some(source) = &finite.end {
            let scope = self.scope;
            let parsed =
                Formula::parse_as(source, Some(&|text| plain::comparison(text, scope)), None)?;
            end.warnings = self.ambiguous_names(source, &parsed);
            let formula = end.condition.insert(condition(parsed, source)?);
            end.atoms = self.propositions(formula.propositions(), model)?;
        }
        Ok(TraceEnd { columns: self.property.columns.len(), ..end })
    }
}

impl TraceEnd {
    /// Changes the `columns` that were compiled after it.
    pub(super) fn apply(&self, columns: &mut [Column]) -> Result<(), Error> {
        let refusal = |cause: &str| Err(Error::Invalid(format!("--finite {cause}")));
        let mut has_path = false;
        for column in &mut columns[self.columns..] {
            match column {
                Column::Probability(objective)
                | Column::Reward(objective, Expectation { period: Period::UntilGoal, .. }) => {
                    self.change(objective)?;
                    has_path = true;
                }
                Column::Exists(_) => {
                    return refusal("does not go with `E` and `A`; ask for `Pmax>0`");
                }
                _ => {}
            }
        }
        if has_path { Ok(()) } else { refusal("needs a property with a path formula") }
    }

    fn change(&self, objective: &mut Objective) -> Result<(), Error> {
        // A prefix that satisfies a plain until shows it on the path too, and sweeps take any bound.
        if self.condition.is_none() && objective.until.as_ref().is_some_and(|it| !it.is_negated()) {
            return Ok(());
        }
        let traces = match &objective.goal {
            Goal::Formula(formula) => Traces::Formula(formula.clone()),
            Goal::Accepted(given) => Traces::Automaton((**given).clone()),
            Goal::Rejected(_) | Goal::Finite(_) => {
                let cause =
                    "on finite traces, minimise an automaton's own query, not its complement's";
                return Err(Error::Invalid(cause.to_owned()));
            }
        };
        let task = FiniteTask::new(traces, self.condition.clone())?;
        let own = objective.goal.propositions();
        let names = self.condition.iter().flat_map(Formula::propositions);
        let further = names.zip(&self.atoms).filter(|(name, _)| !own.contains(name));
        objective.atoms.extend(further.map(|(_, atom)| atom.clone()));
        (objective.goal, objective.until) = (Goal::Finite(Arc::new(task)), None);
        Ok(())
    }
}
