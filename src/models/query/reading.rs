//! Evaluates the expressions of a query in listed states.

use indexmap::IndexMap;

use super::question::Column;
use crate::models::expr::{Expression, Number, Scalar, Undefined, Variables};
use crate::models::model::{Labeller, Labelling, Model};
use crate::{Budget, Error};

/// The values of a column.
pub(crate) enum Values {
    Initial,
    Deadlock,
    Same(Number),
    /// For the first states; it is read in no others.
    ByState(Vec<Number>),
}

impl Values {
    /// Those of a column that takes no computing. Any other is given 0.
    pub fn built_in(column: &Column) -> Self {
        match column {
            Column::Initial => Self::Initial,
            Column::Deadlock => Self::Deadlock,
            _ => Self::Same(0.0.into()),
        }
    }
}

/// Evaluates expressions in one state after another.
pub(crate) struct StateReader<'a> {
    declared: &'a Variables,
    columns: &'a [Values],
    variables: Vec<f64>,
    numbers: Vec<Number>,
}

impl<'a> StateReader<'a> {
    pub fn new(declared: &'a Variables, columns: &'a [Values]) -> Self {
        Self { declared, columns, variables: Vec::new(), numbers: Vec::new() }
    }

    pub fn move_to(&mut self, model: &Model, state: usize) {
        let is_initial = state < model.initial_count();
        self.move_to_packed(model.packed(state), state, is_initial, model.is_deadlock(state));
    }

    pub fn move_to_packed(
        &mut self,
        packed: &[u64],
        state: usize,
        is_initial: bool,
        is_deadlock: bool,
    ) {
        self.declared.unpack(packed, &mut self.variables);
        self.numbers.clear();
        self.numbers.extend(self.columns.iter().map(|column| match column {
            Values::Initial => f64::from(is_initial).into(),
            Values::Deadlock => f64::from(is_deadlock).into(),
            Values::Same(number) => number.clone(),
            Values::ByState(all) => all.get(state).cloned().unwrap_or(0.0.into()),
        }));
    }

    pub fn variables(&self) -> &[f64] {
        &self.variables
    }

    pub fn value(&self, expression: &Expression) -> Result<Number, Error> {
        expression.number(&self.variables, &self.numbers).map_err(|cause| self.undefined(cause))
    }

    /// `None` if bounds leave the condition undecided.
    #[inline]
    pub fn truth(&self, condition: &Expression) -> Result<Option<bool>, Error> {
        // Doubles alone are quicker, and tell if they lack a column that matters.
        match condition.holds(&self.variables) {
            Ok(truth) => Ok(Some(truth)),
            Err(_) => Ok(self.value(condition)?.truth()),
        }
    }

    /// Adds its state to `labeller`. Is false if bounds leave a condition undecided.
    pub fn label(&self, atoms: &[Expression], labeller: &mut Labeller) -> Result<bool, Error> {
        labeller.truths.clear();
        for atom in atoms {
            let Some(truth) = self.truth(atom)? else { return Ok(false) };
            labeller.truths.push(truth);
        }
        labeller.add();
        Ok(true)
    }

    #[cold]
    fn undefined(&self, cause: Undefined) -> Error {
        let state = self.declared.describe(&self.declared.pack(&self.variables));
        Error::Invalid(format!("the property has no value in the state {state}: {cause}"))
    }
}

/// The steps that evaluating these in one state takes.
pub(crate) fn work<'a>(expressions: impl IntoIterator<Item = &'a Expression>) -> usize {
    1 + expressions.into_iter().map(Expression::size).sum::<usize>() / 8
}

impl Model {
    /// The labelling for these conditions; `None` if bounds leave one undecided.
    pub(crate) fn labelling_by(
        &self,
        atoms: &[Expression],
        columns: &[Values],
        budget: &Budget,
    ) -> Result<Option<Labelling>, Error> {
        let (mut reader, work) =
            (StateReader::new(&self.signature().variables, columns), work(atoms));
        let mut labeller = Labeller::default();
        for state in 0..self.state_count() {
            budget.spend(work)?;
            reader.move_to(self, state);
            if !reader.label(atoms, &mut labeller)? {
                return Ok(None);
            }
        }
        Ok(Some(labeller.labelling))
    }

    /// Its labels, the propositions that were computed beforehand, and `deadlock` if there is one;
    /// each with its states.
    pub(crate) fn label_states(
        &self,
        budget: &Budget,
    ) -> Result<IndexMap<&str, Vec<usize>>, Error> {
        let (signature, rows, mut all) = (self.signature(), self.public_order(), IndexMap::new());
        let names = signature.labels.keys().chain(self.given.keys()).map(|name| &**name);
        for name in names.chain((self.deadlock_count() > 0).then_some("deadlock")) {
            let states: Vec<usize> = match (self.given.get(name), signature.labels.get(name)) {
                (Some(states), _) => states.ones().collect(),
                (None, None) => {
                    (0..self.state_count()).filter(|&it| self.is_deadlock(it)).collect()
                }
                // A listed model may have a label for each state, so not all states are tried.
                (None, Some(Expression::Among { ranges, .. }))
                    if signature.variables.is_numbered =>
                {
                    let own = ranges.iter().flat_map(|it| &rows[it.0 as usize..=it.1 as usize]);
                    own.copied().collect()
                }
                (None, Some(condition)) => {
                    let labelling =
                        self.labelling_by(std::slice::from_ref(condition), &[], budget)?;
                    labelling.unwrap_or_default().states_with(0).ones().collect()
                }
            };
            budget.spend(1 + states.len())?;
            all.insert(name, states);
        }
        Ok(all)
    }
}
