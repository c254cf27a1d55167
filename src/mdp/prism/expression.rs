//! Compiled expressions. Their types are checked once, so every value is an `f64`: a Boolean is 0
//! or 1, and an integer is exact.

use std::fmt;

/// The largest integer that is exact together with its neighbours, 2^53 − 1.
pub(super) const MAX_INTEGER: f64 = 9_007_199_254_740_991.0;

/// Each numeric type includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Type {
    Bool,
    Int,
    /// Made of integers with `/`. PRISM takes it for a double and Storm for an integer, so here it
    /// serves as an integer where its value is one.
    Quotient,
    Double,
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Bool => "a Boolean",
            Self::Int => "an integer",
            Self::Quotient | Self::Double => "a double",
        })
    }
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Undefined {
    #[error("`mod` needs a positive divisor")]
    Modulus,
    #[error("a quotient must be an integer but is not (`floor` rounds it)")]
    Fraction,
    #[error("an integer power has a negative exponent")]
    NegativeExponent,
    #[error("an integer is infinite or passes 2^53")]
    Overflow,
    #[error("a value is not a number, as in 0/0")]
    NotANumber,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Pow,
    Mod,
    Log,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Iff,
}

impl Operator {
    #[inline]
    pub fn apply(self, left: f64, right: f64, result: Type) -> Result<f64, Undefined> {
        let value = match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Pow if result == Type::Int && right < 0.0 => {
                return Err(Undefined::NegativeExponent);
            }
            Self::Pow => left.powf(right),
            Self::Mod if right <= 0.0 => return Err(Undefined::Modulus),
            Self::Mod => (whole(left)? as i64).rem_euclid(whole(right)? as i64) as f64,
            Self::Log => left.ln() / right.ln(),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::Less => return Ok((left < right).into()),
            Self::AtMost => return Ok((left <= right).into()),
            Self::Greater => return Ok((left > right).into()),
            Self::AtLeast => return Ok((left >= right).into()),
            Self::Equal | Self::Iff => return Ok((left == right).into()),
            Self::Unequal => return Ok((left != right).into()),
        };
        match result {
            Type::Int => exact(value),
            _ if value.is_nan() => Err(Undefined::NotANumber),
            _ => Ok(value),
        }
    }
}

fn exact(integer: f64) -> Result<f64, Undefined> {
    // Adding zero turns −0 into 0, which a later division would tell apart.
    if integer.abs() <= MAX_INTEGER { Ok(integer + 0.0) } else { Err(Undefined::Overflow) }
}

fn whole(quotient: f64) -> Result<f64, Undefined> {
    if quotient == quotient as i64 as f64 { Ok(quotient) } else { Err(Undefined::Fraction) }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    /// The value must be an integer already.
    Forbidden,
    Down,
    Up,
    /// Ties go up, also below zero.
    Nearest,
}

impl Rounding {
    pub fn apply(self, value: f64) -> Result<f64, Undefined> {
        exact(match self {
            Self::Forbidden => whole(value)?,
            Self::Down => value.floor(),
            Self::Up => value.ceil(),
            Self::Nearest => value.floor() + f64::from(value - value.floor() >= 0.5),
        })
    }
}

/// An operator with its right operand and the type of its result.
pub(crate) type Step = (Operator, Expression, Type);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    Constant(f64),
    Variable(usize),
    /// In a property, a value that is computed for each state beforehand. It is read like a
    /// variable, from a place after the last one, but need not be an integer.
    Column(usize),
    /// `low <= variable <= high`: the form of most tests in guards.
    Within {
        variable: usize,
        low: f64,
        high: f64,
    },
    /// A long disjunction of such tests on one variable, as sorted ranges that do not overlap.
    Among {
        variable: usize,
        ranges: Vec<(f64, f64)>,
    },
    Not(Box<Self>),
    Round(Rounding, Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Chain(Box<Self>, Vec<Step>),
    Cases(Vec<(Self, Self)>, Box<Self>),
}

impl Expression {
    /// Its value where the variables have these values.
    #[inline]
    pub fn value(&self, values: &[f64]) -> Result<f64, Undefined> {
        match *self {
            Self::Constant(value) => Ok(value),
            Self::Variable(place) | Self::Column(place) => Ok(values[place]),
            Self::Within { variable, low, high } => {
                Ok((low..=high).contains(&values[variable]).into())
            }
            _ => self.compound_value(values),
        }
    }

    #[inline]
    pub fn holds(&self, values: &[f64]) -> Result<bool, Undefined> {
        Ok(self.value(values)? != 0.0)
    }

    fn compound_value(&self, values: &[f64]) -> Result<f64, Undefined> {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Column(_) | Self::Within { .. } => {
                self.value(values)
            }
            Self::Not(inner) => Ok(1.0 - inner.value(values)?),
            Self::Round(rounding, inner) => rounding.apply(inner.value(values)?),
            Self::All(parts) | Self::Any(parts) => {
                let decisive = matches!(self, Self::Any(_));
                for part in parts {
                    if part.holds(values)? == decisive {
                        return Ok(decisive.into());
                    }
                }
                Ok((!decisive).into())
            }
            Self::Among { variable, ranges } => {
                let place = ranges.partition_point(|range| range.1 < values[*variable]);
                Ok(ranges.get(place).is_some_and(|range| range.0 <= values[*variable]).into())
            }
            Self::Chain(first, steps) => chain(first, steps, values),
            Self::Cases(cases, otherwise) => {
                for (condition, value) in cases {
                    if condition.holds(values)? {
                        return value.value(values);
                    }
                }
                otherwise.value(values)
            }
        }
    }

    /// Whether `test` holds for every direct operand.
    pub fn all_operands(&self, mut test: impl FnMut(&Self) -> bool) -> bool {
        match self {
            Self::Constant(_)
            | Self::Variable(_)
            | Self::Column(_)
            | Self::Within { .. }
            | Self::Among { .. } => true,
            Self::Not(inner) | Self::Round(_, inner) => test(inner),
            Self::All(parts) | Self::Any(parts) => parts.iter().all(test),
            Self::Chain(first, steps) => test(first) && steps.iter().all(|step| test(&step.1)),
            Self::Cases(cases, otherwise) => {
                test(otherwise)
                    && cases.iter().all(|(condition, value)| test(condition) && test(value))
            }
        }
    }

    /// Whether it reads only the first `count` variables.
    pub fn reads_only(&self, count: usize) -> bool {
        match self {
            Self::Variable(variable)
            | Self::Column(variable)
            | Self::Within { variable, .. }
            | Self::Among { variable, .. } => *variable < count,
            _ => self.all_operands(|operand| operand.reads_only(count)),
        }
    }

    /// Adds the place of each column that it reads.
    pub fn columns(&self, found: &mut Vec<usize>) {
        if let Self::Column(place) = self {
            found.push(*place);
        }
        self.all_operands(|operand| {
            operand.columns(found);
            true
        });
    }

    /// The parts of a conjunction; any other expression is its own only part.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::All(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Its number of terms, as a measure of the work to evaluate it.
    pub fn size(&self) -> usize {
        let mut size = 1;
        self.all_operands(|operand| {
            size += operand.size();
            true
        });
        size
    }
}

/// The value of a run of operators.
fn chain(first: &Expression, steps: &[Step], values: &[f64]) -> Result<f64, Undefined> {
    let mut value = first.value(values)?;
    let (mut largest_summand, mut summands) = (0.0_f64, 1.0);
    for &(operator, ref right, result) in steps {
        let before = value;
        value = operator.apply(value, right.value(values)?, result)?;
        if result != Type::Int && matches!(operator, Operator::Add | Operator::Subtract) {
            (largest_summand, summands) = (largest_summand.max(before.abs()), summands + 1.0);
            value = without_residue(value, largest_summand, summands);
        }
    }
    Ok(value)
}

/// What is left of 1 − 0.7 − 0.3 is rounding, and as a probability it would add a transition.
pub(crate) fn without_residue(sum: f64, largest_summand: f64, summands: f64) -> f64 {
    if sum.abs() < summands * f64::EPSILON * largest_summand { 0.0 } else { sum }
}
