//! An expression as the list of its values, each with the set of states that give it.
//!
//! The arithmetic is that of [`Expression::value`], so both engines read a model alike.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use slimaut_symbolic::model::{Layout, Region, Space};

use crate::Limit;
use crate::mdp::prism::{Expression, Operator, Step, Type, without_residue};
use crate::mdp::{Estimate, Program};

/// The most values that a variable may have if anything is computed from it.
const MOST_VALUES: u32 = 1 << 20;

/// A function of the state. Its sets are disjoint and not empty.
#[derive(Clone)]
pub(crate) struct Table {
    pub entries: Vec<(Estimate, Region)>,
    /// Where it is undefined, or bounds leave a condition in it open. The entries mean nothing
    /// there.
    pub missing: Region,
}

/// A condition on the state.
pub(crate) struct Truth {
    pub holds: Region,
    /// As in a [`Table`].
    pub missing: Region,
}

/// Gathers sets by the exact bits of some numbers.
struct Classes<const N: usize>(IndexMap<[u64; N], Vec<Region>, FxBuildHasher>);

impl<const N: usize> Classes<N> {
    fn new() -> Self {
        Self(IndexMap::default())
    }

    fn add(&mut self, numbers: [f64; N], states: Region) {
        if !states.is_empty() {
            self.0.entry(numbers.map(f64::to_bits)).or_default().push(states);
        }
    }

    fn united(self, space: &Space) -> Result<Vec<([f64; N], Region)>, Limit> {
        let unite = |(bits, sets): ([u64; N], Vec<Region>)| {
            Ok((bits.map(f64::from_bits), space.any(sets.into_iter().map(Ok))?))
        };
        self.0.into_iter().map(unite).collect()
    }
}

impl Table {
    /// One that has a value wherever it is read. Entries may repeat a value, or be empty.
    pub fn new(
        entries: impl IntoIterator<Item = (Estimate, Region)>,
        space: &Space,
    ) -> Result<Self, Limit> {
        let mut classes = Classes::new();
        entries.into_iter().for_each(|(it, set)| classes.add([it.value, it.lower, it.upper], set));
        let entry =
            |([value, lower, upper], set): ([f64; 3], _)| (Estimate { value, lower, upper }, set);
        let entries = classes.united(space)?.into_iter().map(entry).collect();
        Ok(Self { entries, missing: space.constant(false) })
    }

    /// 1 in a set, and 0 elsewhere.
    pub fn of_set(states: &Region, space: &Space) -> Result<Self, Limit> {
        let [no, yes] = [0.0, 1.0].map(Estimate::exactly);
        Self::new([(no, states.not()?), (yes, states.clone())], space)
    }

    /// The states whose value passes a test.
    pub fn states_where(
        &self,
        space: &Space,
        test: impl Fn(&Estimate) -> bool,
    ) -> Result<Region, Limit> {
        space.any(self.entries.iter().filter(|entry| test(&entry.0)).map(|it| Ok(it.1.clone())))
    }

    /// The part of it on some states.
    pub fn on(&self, states: &Region) -> Result<Self, Limit> {
        let mut entries = Vec::new();
        for (value, set) in &self.entries {
            entries.extend(Some((*value, set.and(states)?)).filter(|entry| !entry.1.is_empty()));
        }
        Ok(Self { entries, missing: self.missing.and(states)? })
    }
}

/// Makes tables of the expressions of one program.
pub(crate) struct Tabulator<'a> {
    program: &'a Program,
    layout: &'a Layout,
    space: &'a Space,
    variables: FxHashMap<usize, Table>,
    /// Those of a query, as far as they are known.
    pub columns: Vec<Table>,
}

impl<'a> Tabulator<'a> {
    pub fn new(program: &'a Program, layout: &'a Layout) -> Self {
        let (variables, columns) = (FxHashMap::default(), Vec::new());
        Self { program, layout, space: layout.space(), variables, columns }
    }

    pub fn truth(&mut self, expression: &Expression) -> Result<Truth, Limit> {
        let space = self.space;
        let defined = |holds| Truth { holds, missing: space.constant(false) };
        Ok(match expression {
            Expression::Within { variable, low, high } => {
                defined(self.within(*variable, *low, *high)?)
            }
            Expression::Among { variable, ranges } => {
                defined(space.any(ranges.iter().map(|it| self.within(*variable, it.0, it.1)))?)
            }
            Expression::Not(inner) => {
                let Truth { holds, missing } = self.truth(inner)?;
                Truth { holds: holds.not()?, missing }
            }
            Expression::All(parts) | Expression::Any(parts) => {
                let is_any = matches!(expression, Expression::Any(_));
                // A part is read only where those before it leave the result open.
                let (mut open, mut missing) = (space.constant(true), space.constant(false));
                for part in parts {
                    let part = self.truth(part)?;
                    missing = missing.or(&open.and(&part.missing)?)?;
                    open = if is_any { open.minus(&part.holds)? } else { open.and(&part.holds)? };
                }
                Truth { holds: if is_any { open.not()? } else { open }, missing }
            }
            _ => {
                let table = self.table(expression)?;
                let open = table.states_where(space, |value| !value.is_exact())?;
                let holds = table.states_where(space, |value| value.value != 0.0)?;
                Truth { holds, missing: table.missing.or(&open)? }
            }
        })
    }

    pub fn table(&mut self, expression: &Expression) -> Result<Table, Limit> {
        let space = self.space;
        match expression {
            Expression::Constant(value) => {
                Table::new([(Estimate::exactly(*value), space.constant(true))], space)
            }
            Expression::Variable(variable) => self.variable(*variable),
            Expression::Column(place) => {
                Ok(self.columns[place - self.program.variable_count()].clone())
            }
            Expression::Round(rounding, inner) => {
                let Table { entries, mut missing } = self.table(inner)?;
                let mut rounded = Vec::new();
                for (value, states) in entries {
                    match value.rounded(*rounding) {
                        Ok(value) => rounded.push((value, states)),
                        Err(_) => missing = missing.or(&states)?,
                    }
                }
                Ok(Table { missing, ..Table::new(rounded, space)? })
            }
            Expression::Chain(first, steps) => self.chain(first, steps),
            Expression::Cases(cases, otherwise) => self.cases(cases, otherwise),
            Expression::Within { .. }
            | Expression::Among { .. }
            | Expression::Not(_)
            | Expression::All(_)
            | Expression::Any(_) => {
                let Truth { holds, missing } = self.truth(expression)?;
                Ok(Table { missing, ..Table::of_set(&holds, space)? })
            }
        }
    }

    /// The states with `low <= variable <= high`.
    pub fn within(&self, variable: usize, low: f64, high: f64) -> Result<Region, Limit> {
        let declared = &self.program.variables.list[variable];
        let (least, greatest) = (f64::from(declared.low), f64::from(declared.high));
        let (low, high) = (low.ceil().max(least) - least, high.floor().min(greatest) - least);
        if low > high {
            return Ok(self.space.constant(false));
        }
        let up_to = self.layout.at_most(variable, high as u32)?;
        match (low as u32).checked_sub(1) {
            Some(below) => up_to.minus(&self.layout.at_most(variable, below)?),
            None => Ok(up_to),
        }
    }

    fn variable(&mut self, variable: usize) -> Result<Table, Limit> {
        if !self.variables.contains_key(&variable) {
            let declared = &self.program.variables.list[variable];
            let greatest = declared.high.abs_diff(declared.low);
            if greatest >= MOST_VALUES {
                return Err(Limit::Size(format!(
                    "the symbolic engine computes only with variables of at most {MOST_VALUES} \
                     values, and `{}` has more",
                    declared.name
                )));
            }
            let entries = (0..=greatest).map(|offset| {
                let value = Estimate::exactly(f64::from(declared.low) + f64::from(offset));
                Ok((value, self.layout.is(variable, offset)?))
            });
            let entries = entries.collect::<Result<_, Limit>>()?;
            self.variables.insert(variable, Table { entries, missing: self.space.constant(false) });
        }
        Ok(self.variables[&variable].clone())
    }

    fn chain(&mut self, first: &Expression, steps: &[Step]) -> Result<Table, Limit> {
        let Table { entries, mut missing } = self.table(first)?;
        // The fourth number is the largest summand so far, which tells a residue from a value.
        let start = |(it, set): (Estimate, _)| ([it.value, it.lower, it.upper, 0.0], set);
        let mut so_far: Vec<([f64; 4], Region)> = entries.into_iter().map(start).collect();
        let mut summands = 1.0;
        for &(operator, ref right, result) in steps {
            let right = self.table(right)?;
            missing = missing.or(&right.missing)?;
            let may_round =
                result != Type::Int && matches!(operator, Operator::Add | Operator::Subtract);
            summands += f64::from(may_round);
            let mut classes = Classes::new();
            for &([value, lower, upper, largest], ref states) in &so_far {
                let largest = if may_round { largest.max(value.abs()) } else { largest };
                for (operand, others) in &right.entries {
                    let both = states.and(others)?;
                    match (Estimate { value, lower, upper }).apply(operator, *operand, result) {
                        Ok(it) if may_round && it.is_exact() => {
                            let value = without_residue(it.value, largest, summands);
                            classes.add([value, value, value, largest], both);
                        }
                        Ok(it) => classes.add([it.value, it.lower, it.upper, largest], both),
                        Err(_) => missing = missing.or(&both)?,
                    }
                }
            }
            so_far = classes.united(self.space)?;
        }
        let entry = |([value, lower, upper, _], set): ([f64; 4], _)| {
            (Estimate { value, lower, upper }, set)
        };
        Ok(Table { missing, ..Table::new(so_far.into_iter().map(entry), self.space)? })
    }

    fn cases(
        &mut self,
        cases: &[(Expression, Expression)],
        otherwise: &Expression,
    ) -> Result<Table, Limit> {
        let (mut open, mut missing) = (self.space.constant(true), self.space.constant(false));
        let mut entries = Vec::new();
        let always = Expression::Constant(1.0);
        for (condition, value) in
            cases.iter().map(|it| (&it.0, &it.1)).chain([(&always, otherwise)])
        {
            let condition = self.truth(condition)?;
            let part = self.table(value)?.on(&open.and(&condition.holds)?)?;
            missing = missing.or(&open.and(&condition.missing)?)?.or(&part.missing)?;
            entries.extend(part.entries);
            open = open.minus(&condition.holds)?;
        }
        Ok(Table { missing, ..Table::new(entries, self.space)? })
    }
}
