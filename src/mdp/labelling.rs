//! Which propositions hold in each state of a model.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::prism::{Column, Estimate, Expression};
use super::{Model, Program};
use crate::{Budget, Error, Letter, PropId};

/// The letter of each state of a model.
#[derive(Clone, Default)]
pub(crate) struct Labelling {
    /// The letters that occur.
    pub letters: Vec<Letter>,
    /// Each state's place in `letters`.
    pub of_state: Vec<u32>,
}

impl Labelling {
    pub fn letter(&self, state: usize) -> &Letter {
        &self.letters[self.of_state[state] as usize]
    }

    /// The states in which a proposition holds.
    pub(super) fn states_with(&self, proposition: usize) -> FixedBitSet {
        let holds = |state: &usize| self.letter(*state).contains(PropId::new(proposition));
        (0..self.of_state.len()).filter(holds).collect()
    }
}

/// Builds a labelling state by state.
#[derive(Default)]
pub(super) struct Labeller {
    pub labelling: Labelling,
    seen: IndexSet<Vec<bool>, FxBuildHasher>,
    truths: Vec<bool>,
}

impl Labeller {
    fn add(&mut self) {
        let Labelling { letters, of_state } = &mut self.labelling;
        // Neighbours mostly have the same letter.
        let last = of_state.last().map(|&last| last as usize);
        let known = last.filter(|&last| self.seen[last] == self.truths);
        let number = known.or_else(|| self.seen.get_index_of(&self.truths)).unwrap_or_else(|| {
            let holding = (0..self.truths.len()).filter(|&index| self.truths[index]);
            letters.push(holding.map(PropId::new).collect());
            self.seen.insert_full(self.truths.clone()).0
        });
        of_state.push(number as u32);
    }

    /// Adds the state that `reader` is at. Is false if bounds leave a condition undecided.
    pub fn read(&mut self, reader: &Reader<'_>, atoms: &[Expression]) -> Result<bool, Error> {
        self.truths.clear();
        for atom in atoms {
            let truth = reader.value(atom)?;
            if !truth.is_exact() {
                return Ok(false);
            }
            self.truths.push(truth.value != 0.0);
        }
        self.add();
        Ok(true)
    }
}

/// The values of a column.
pub(super) enum Values {
    Initial,
    Deadlock,
    Same(Estimate),
    /// For the first states; it is read in no others.
    ByState(Vec<Estimate>),
}

impl Values {
    /// Those of a column that takes no computing. Any other is given 0.
    pub fn built_in(column: &Column) -> Self {
        match column {
            Column::Initial => Self::Initial,
            Column::Deadlock => Self::Deadlock,
            _ => Self::Same(Estimate::exactly(0.0)),
        }
    }
}

/// Evaluates expressions in one state after another.
pub(super) struct Reader<'a> {
    program: &'a Program,
    columns: &'a [Values],
    variables: Vec<f64>,
    estimates: Vec<Estimate>,
}

impl<'a> Reader<'a> {
    pub fn new(program: &'a Program, columns: &'a [Values]) -> Self {
        Self { program, columns, variables: Vec::new(), estimates: Vec::new() }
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
        self.program.unpack(packed, &mut self.variables);
        self.estimates.clear();
        self.estimates.extend(self.columns.iter().map(|column| match column {
            Values::Initial => Estimate::exactly(is_initial.into()),
            Values::Deadlock => Estimate::exactly(is_deadlock.into()),
            Values::Same(estimate) => *estimate,
            Values::ByState(all) => all.get(state).copied().unwrap_or(Estimate::exactly(0.0)),
        }));
    }

    pub fn variables(&self) -> &[f64] {
        &self.variables
    }

    #[inline]
    pub fn value(&self, expression: &Expression) -> Result<Estimate, Error> {
        let value = match self.columns {
            [] => expression.value(&self.variables).map(Estimate::exactly),
            _ => expression.estimate(&self.variables, &self.estimates),
        };
        value.map_err(|cause| {
            let state = self.program.describe(&self.program.pack(&self.variables));
            Error::Invalid(format!("the property has no value in the state {state}: {cause}"))
        })
    }
}

/// The steps that evaluating these in one state takes.
pub(super) fn work<'a>(expressions: impl IntoIterator<Item = &'a Expression>) -> usize {
    1 + expressions.into_iter().map(Expression::size).sum::<usize>() / 8
}

impl Model {
    /// The labelling for propositions by name.
    pub(crate) fn labelling(&self, names: &[String], budget: &Budget) -> Result<Labelling, Error> {
        let given: Option<Vec<_>> = names.iter().map(|name| self.given.get(name)).collect();
        if let Some(given) = given {
            let mut labeller = Labeller::default();
            for state in 0..self.state_count() {
                budget.spend(1 + given.len() / 8)?;
                labeller.truths.clear();
                labeller.truths.extend(given.iter().map(|states| states.contains(state)));
                labeller.add();
            }
            return Ok(labeller.labelling);
        }
        let (atoms, columns) = self.program().conditions(names, budget)?;
        let columns: Vec<Values> = columns.iter().map(Values::built_in).collect();
        let labelling = self.labelling_by(&atoms, &columns, budget)?;
        labelling.ok_or_else(|| Error::Internal("a label is undecided".to_owned()))
    }

    /// The labelling for these conditions; `None` if bounds leave one undecided.
    pub(super) fn labelling_by(
        &self,
        atoms: &[Expression],
        columns: &[Values],
        budget: &Budget,
    ) -> Result<Option<Labelling>, Error> {
        let (mut reader, work) = (Reader::new(self.program(), columns), work(atoms));
        let mut labeller = Labeller::default();
        for state in 0..self.state_count() {
            budget.spend(work)?;
            reader.move_to(self, state);
            if !labeller.read(&reader, atoms)? {
                return Ok(None);
            }
        }
        Ok(Some(labeller.labelling))
    }
}
