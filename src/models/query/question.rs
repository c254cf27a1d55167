//! A compiled property. It names no engine: it is expressions over a model's variables, and over
//! columns, which are values that an engine computes for each state.

use std::sync::Arc;

use super::goal::{Direction, Goal, Until};
use crate::automata::ltl::{FiniteTask, Formula};
use crate::models::expr::{Expression, Number, Scalar, Type};
use crate::models::model::Measure;
use crate::{Automaton, Error, InputError};

/// One `P` operator: the greatest or least probability of a goal.
#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub goal: Goal,
    /// The goal once more, if it has this simple form.
    pub until: Option<Until>,
    /// The condition of each proposition of the goal.
    pub atoms: Vec<Expression>,
    pub direction: Direction,
    /// Whether the value is only compared with 0 or 1.
    pub is_qualitative: bool,
}

/// Over which steps rewards count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Period {
    /// Until the goal, which is a co-safe formula or a task on finite traces, has been shown.
    UntilGoal,
    /// The first so many.
    Steps(u32),
    /// Only the state's own reward after so many.
    Instant(u32),
    Total,
}

/// What an `R` or `T` operator asks beside its [`Objective`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expectation {
    pub measure: Measure,
    pub period: Period,
}

/// The states whose values `filter(print, …)` lists.
#[derive(Clone, Debug)]
pub(crate) struct Printout {
    pub value: Expression,
    pub is_boolean: bool,
    pub states: Expression,
    /// Whether it also lists the values 0 and false.
    pub has_all: bool,
}

impl Printout {
    pub fn lists(&self, value: &Number) -> bool {
        self.has_all || value.truth() != Some(false)
    }
}

/// How a filter combines the values of its states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// Also `forall`, as false is 0.
    Min,
    /// Also `exists`.
    Max,
    /// Also `count`.
    Sum,
    Average,
    First,
    Only,
    ArgMin,
    ArgMax,
}

#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub reduction: Reduction,
    pub value: Expression,
    pub is_boolean: bool,
    /// `None` for the initial states.
    pub states: Option<Expression>,
    /// Its text, for an error.
    pub text: String,
}

/// It reads only earlier columns.
#[derive(Clone, Debug)]
pub(crate) enum Column {
    Initial,
    Deadlock,
    Probability(Objective),
    Reward(Objective, Expectation),
    /// Whether some path satisfies the goal.
    Exists(Objective),
    Filter(Filter),
}

impl Column {
    /// That of an operator on paths.
    pub fn objective(&self) -> Option<&Objective> {
        match self {
            Self::Probability(objective) | Self::Reward(objective, _) | Self::Exists(objective) => {
                Some(objective)
            }
            Self::Initial | Self::Deadlock | Self::Filter(_) => None,
        }
    }
}

/// A question about one model, made by a [`Checker`](crate::mdp::Checker): a property in PRISM's
/// language, or the best probability of a plain formula or an automaton.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) value: Expression,
    pub(crate) kind: Type,
    /// For `filter(range, …)`, the other end.
    pub(crate) greatest: Option<Expression>,
    pub(crate) columns: Vec<Column>,
    pub(crate) printouts: Vec<Printout>,
    /// The property that gives a path, should this one be false.
    pub(crate) path_hint: Option<String>,
    pub(crate) is_plain: bool,
    pub(crate) warnings: Vec<InputError>,
    /// Is shared with the checker that made it, and with no other.
    pub(crate) maker: Arc<()>,
}

impl Query {
    /// Whether it is a plain formula or an automaton, and not in PRISM's property language.
    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// The places that were read, but may not mean what their author wants.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// Whether it asks for one greatest probability, as `Pmax=? [ … ]` and plain formulas do.
    pub fn is_maximum(&self) -> bool {
        self.is_probability()
            && self.objective().is_some_and(|objective| objective.direction == Direction::Max)
    }

    /// The path formula, if the query has one outermost `P` operator.
    pub fn formula(&self) -> Option<&Formula> {
        match &self.objective()?.goal {
            Goal::Formula(formula) => Some(formula),
            _ => None,
        }
    }

    /// The automaton, if the query is about the words that one accepts.
    pub fn automaton(&self) -> Option<&Automaton> {
        match &self.objective()?.goal {
            Goal::Accepted(automaton) => Some(automaton),
            _ => None,
        }
    }

    /// The task, if the query is about one on finite traces.
    pub fn finite_task(&self) -> Option<&FiniteTask> {
        match &self.objective()?.goal {
            Goal::Finite(task) => Some(task),
            _ => None,
        }
    }

    /// The least probability of a plain formula, or of a deterministic automaton.
    ///
    /// # Errors
    /// For a property in PRISM's language, which says itself what it asks.
    pub fn minimised(mut self) -> Result<Self, Error> {
        match self.columns.last_mut() {
            Some(Column::Probability(objective)) if self.is_plain => {
                objective.direction = Direction::Min;
                Ok(self)
            }
            _ => Err(Error::Invalid(
                "--min is for plain formulas and automata; in a property, write `Pmin=?`"
                    .to_owned(),
            )),
        }
    }

    /// Whether its value is that of one `P` operator.
    pub fn is_probability(&self) -> bool {
        matches!(self.value, Expression::Column(_)) && self.objective().is_some()
    }

    /// The last step of the outermost operator, if that is `P` or `R` and sweeps can answer it.
    pub(crate) fn last_step(&self) -> Option<u32> {
        match self.main()? {
            Column::Probability(objective) => objective.until.as_ref()?.last,
            Column::Reward(
                _,
                Expectation { period: Period::Steps(last) | Period::Instant(last), .. },
            ) => Some(*last),
            _ => None,
        }
    }

    /// Whether its value is that of one `R` operator.
    pub fn is_reward(&self) -> bool {
        matches!((&self.value, self.main()), (Expression::Column(_), Some(Column::Reward(..))))
    }

    /// A property with `A` or `E` whose path would show why this one is false, if it is.
    pub fn path_hint(&self) -> Option<&str> {
        self.path_hint.as_deref()
    }

    /// The columns that an expression reads.
    pub(crate) fn read_by<'a>(expressions: impl IntoIterator<Item = &'a Expression>) -> Vec<usize> {
        let mut places = Vec::new();
        expressions.into_iter().for_each(|expression| expression.columns(&mut places));
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The column of an operator on paths, if the value depends on no other column.
    pub(crate) fn main_column(&self) -> Option<usize> {
        match Self::read_by([&self.value])[..] {
            [only] if self.columns[only].objective().is_some() => Some(only),
            _ => None,
        }
    }

    pub(crate) fn main(&self) -> Option<&Column> {
        self.main_column().map(|column| &self.columns[column])
    }

    /// That of the outermost operator, if it is `P`.
    pub(crate) fn objective(&self) -> Option<&Objective> {
        match self.main()? {
            Column::Probability(objective) => Some(objective),
            _ => None,
        }
    }

    /// For each column, whether it is read in more than the initial states.
    pub(crate) fn read_everywhere(&self, is_value_everywhere: bool) -> Vec<bool> {
        let mut everywhere = vec![false; self.columns.len()];
        let inner = self.columns.iter().flat_map(|column| match column {
            Column::Filter(Filter { value, states: Some(states), .. }) => vec![value, states],
            _ => column.objective().iter().flat_map(|it| &it.atoms).collect(),
        });
        let inner = inner.chain(self.printouts.iter().flat_map(|it| [&it.value, &it.states]));
        for column in Self::read_by(inner.chain(is_value_everywhere.then_some(&self.value))) {
            everywhere[column] = true;
        }
        everywhere
    }

    /// Whether a part of the model can never be enough.
    pub(crate) fn needs_whole_model(&self) -> bool {
        !self.printouts.is_empty()
            || self.columns.iter().zip(self.read_everywhere(false)).any(|column| match column {
                (Column::Initial, _) => false,
                (Column::Deadlock | Column::Filter(Filter { states: Some(_), .. }), _) => true,
                (_, is_read_everywhere) => is_read_everywhere,
            })
    }
}
