//! Compiles the operators on paths: `P`, `R`, `T`, `E` and `A`.

use super::compile_path::CompiledPath;
use super::compiler::{Compiler, TypedExpression};
use super::fault::{Fault, Span};
use super::syntax::{Form, Over, ProbabilityOf, RewardOf, Term};
use crate::models::expr::{Expression, Number, Operator, Type};
use crate::models::model::{Measure, RewardStructure};
use crate::models::query::{Column, Direction, Expectation, Goal, Objective, Period};

type Threshold = Option<(Operator, Number)>;

impl Compiler<'_> {
    pub fn probability(
        &mut self,
        written: &ProbabilityOf,
        span: &Span,
    ) -> Result<TypedExpression, Fault> {
        let threshold = self.threshold(&written.threshold, 1.0)?;
        let direction =
            self.direction(written.direction, &threshold, ("P", "probability"), span)?;
        let is_extreme =
            |(_, bound): &(_, Number)| bound.is_double() && matches!(bound.value(), 0.0 | 1.0);
        let is_qualitative = threshold.as_ref().is_some_and(is_extreme);
        let objective = Objective { is_qualitative, ..self.objective(&written.path, direction)? };
        Ok(compared(self.column(Column::Probability(objective)), threshold))
    }

    pub fn reward(&mut self, written: &RewardOf, span: &Span) -> Result<TypedExpression, Fault> {
        let (measure, words) = match written.is_time {
            true => (Measure::Steps, ("T", "expected time")),
            false => {
                let structure = self.structure(written.structure.as_ref(), span)?;
                (Measure::Rewards(structure), ("R", "expected reward"))
            }
        };
        let threshold = self.threshold(&written.threshold, f64::INFINITY)?;
        let direction = self.direction(written.direction, &threshold, words, span)?;
        let anything = Term { form: Form::Literal(1.0.into(), Type::Bool), span: span.clone() };
        let (period, path) = match &written.over {
            Over::Path(path) => (Period::UntilGoal, path),
            Over::Steps(bound) => (Period::Steps(self.step(bound, -1.0)?), &anything),
            Over::Instant(bound) => (Period::Instant(self.step(bound, 0.0)?), &anything),
            Over::Total => (Period::Total, &anything),
        };
        let objective = self.objective(path, direction)?;
        let is_co_safe = matches!(&objective.goal, Goal::Formula(formula) if formula.is_co_safe());
        if !is_co_safe && self.property.next.is_none() {
            let message = "a reward needs a co-safe formula, which a finite path can satisfy: with \
                           negations moved inwards, it has no `G`, `W` or `R` without a last step";
            return Err(Fault::at(&path.span, message));
        }
        Ok(compared(
            self.column(Column::Reward(objective, Expectation { measure, period })),
            threshold,
        ))
    }

    /// All paths satisfy a formula if none satisfies its negation.
    pub fn quantified(
        &mut self,
        is_universal: bool,
        path: &Term,
    ) -> Result<TypedExpression, Fault> {
        let mut objective = Objective { until: None, ..self.objective(path, Direction::Max)? };
        if let (true, Goal::Formula(formula)) = (is_universal, &mut objective.goal) {
            *formula = formula.negated();
        }
        let exists = self.column(Column::Exists(objective));
        Ok((if is_universal { Expression::Not(Box::new(exists)) } else { exists }, Type::Bool))
    }

    /// For `P>=1` and `P<=0`, the property whose path would show that they are false.
    pub fn path_hint(&mut self, term: &Term) -> Option<String> {
        let Form::Probability(written) = &term.form else { return None };
        let (operator, bound) = self.threshold(&written.threshold, 1.0).ok()??;
        let quantifier = match (operator, bound.value()) {
            (Operator::AtLeast, 1.0) => "A",
            (Operator::AtMost, 0.0) => "E",
            _ => return None,
        };
        Some(format!("{quantifier} [ {} ]", self.property.texts.text(&written.path.span)))
    }

    fn objective(&mut self, path: &Term, direction: Direction) -> Result<Objective, Fault> {
        let CompiledPath { formula, atoms, until } = self.path(path)?;
        Ok(Objective {
            goal: Goal::Formula(formula),
            until,
            atoms,
            direction,
            is_qualitative: false,
        })
    }

    fn threshold(
        &mut self,
        written: &Option<(Operator, Term)>,
        most: f64,
    ) -> Result<Threshold, Fault> {
        let Some((operator, term)) = written else { return Ok(None) };
        let bound = self.constant(term, Type::Double)?;
        if !(0.0..=most).contains(&bound.value()) {
            let problem = if most == 1.0 { "is not in [0,1]" } else { "is negative" };
            return Err(Fault::at(
                &term.span,
                format!("the threshold {} {problem}", bound.value()),
            ));
        }
        Ok(Some((*operator, bound)))
    }

    fn direction(
        &self,
        written: Option<Direction>,
        threshold: &Threshold,
        (letter, noun): (&str, &str),
        span: &Span,
    ) -> Result<Direction, Fault> {
        Ok(match (written, threshold) {
            _ if self.property.is_chain => Direction::Max,
            (Some(direction), _) => direction,
            // A threshold is about every policy, and so about the worst one.
            (None, Some((Operator::Greater | Operator::AtLeast, _))) => Direction::Min,
            (None, Some(_)) => Direction::Max,
            (None, None) => {
                let message = format!(
                    "in an MDP the {noun} depends on the policy: ask for `{letter}max=?` or `{letter}min=?`"
                );
                return Err(Fault::at(span, message));
            }
        })
    }

    /// The place of a reward structure: by its name, by its number from 1, or else the first.
    fn structure(&mut self, written: Option<&Term>, span: &Span) -> Result<usize, Fault> {
        let all = self.property.rewards;
        let place = match written {
            None => Some(0),
            Some(Term { form: Form::Label(name), .. }) => {
                all.iter().position(|it| it.name == *name)
            }
            Some(number) => (self.constant(number, Type::Int)?.value() as usize).checked_sub(1),
        };
        match place.and_then(|place| Some((place, &all.get(place)?.fault))) {
            Some((place, None)) => {
                if !matches!(written, Some(Term { form: Form::Label(_), .. })) {
                    self.property.by_position.get_or_insert_with(|| (span.clone(), place));
                }
                Ok(place)
            }
            Some((_, Some(fault))) => Err(Fault::Placed(fault.clone())),
            None if all.is_empty() => Err(Fault::at(span, "the model has no rewards")),
            None => {
                let known = RewardStructure::names(all).join(", ");
                let message = format!("the model has no such reward structure, but {known}");
                Err(Fault::at(written.map_or(span, |term| &term.span), message))
            }
        }
    }
}

fn compared(value: Expression, threshold: Threshold) -> TypedExpression {
    let Some((operator, bound)) = threshold else { return (value, Type::Double) };
    let step = (operator, Expression::Constant(bound), Type::Bool);
    (Expression::Chain(Box::new(value), vec![step]), Type::Bool)
}
