//! Expressions over values of which only bounds are known, by interval arithmetic.

use std::fmt;

use super::expression::{Expression, Operator, Rounding, Type, Undefined};

/// A number that lies between two bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best guess.
    pub value: f64,
    /// A lower bound.
    pub lower: f64,
    /// An upper bound.
    pub upper: f64,
}

impl Estimate {
    pub(crate) fn exactly(value: f64) -> Self {
        Self { value, lower: value, upper: value }
    }

    /// Whether its bounds meet. A Boolean is 0 or 1, and is undecided if they do not.
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    /// Its combination with `other` by a function that grows with each argument.
    pub(crate) fn with(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            value: combine(self.value, other.value),
            lower: combine(self.lower, other.lower),
            upper: combine(self.upper, other.upper),
        }
    }

    fn contains(&self, value: f64) -> bool {
        (self.lower..=self.upper).contains(&value)
    }

    /// With bounds that take in those of `other`.
    fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper), ..self }
    }

    pub(crate) fn rounded(self, rounding: Rounding) -> Result<Self, Undefined> {
        let bound = |bound| rounding.apply(bound).unwrap_or(bound);
        let value = rounding.apply(self.value)?;
        Ok(Self { value, lower: bound(self.lower), upper: bound(self.upper) })
    }

    pub(crate) fn apply(
        self,
        operator: Operator,
        right: Self,
        result: Type,
    ) -> Result<Self, Undefined> {
        let value = operator.apply(self.value, right.value, result);
        if self.is_exact() && right.is_exact() {
            return value.map(Self::exactly);
        }
        let value = value.unwrap_or(0.0);
        let (lower, upper) = if result == Type::Bool { (0.0, 1.0) } else { (f64::MIN, f64::MAX) };
        let anything = Self { value, lower, upper };
        // Where it is monotone in each operand, the extremes are at the corners.
        let is_monotone = match operator {
            Operator::Equal | Operator::Unequal | Operator::Iff => {
                self.upper < right.lower || right.upper < self.lower
            }
            Operator::Divide => !right.contains(0.0),
            Operator::Pow => self.lower >= 0.0 || (self.upper < 0.0 && right.is_exact()),
            Operator::Log => !right.contains(1.0),
            Operator::Mod => false,
            _ => true,
        };
        if !is_monotone {
            return Ok(anything);
        }
        let corners = [self.lower, self.upper]
            .into_iter()
            .flat_map(|left| [right.lower, right.upper].map(|right| (left, right)));
        Ok(corners.fold(Self::exactly(value), |all, (left, right)| {
            all.hull(operator.apply(left, right, result).map_or(anything, Self::exactly))
        }))
    }
}

/// Six significant digits unless a precision is given, and more where those would round to 1, or
/// change an integer.
impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = formatter.precision().unwrap_or(6).max(1);
        let rounded: f64 = format!("{:.*e}", digits - 1, self.value).parse().unwrap_or(self.value);
        let is_whole = self.is_exact() && self.value.fract() == 0.0;
        let shown = if rounded == 1.0 || is_whole { self.value } else { rounded };
        if shown != 0.0 && shown.abs() < 1e-4 {
            write!(formatter, "{shown:e}")
        } else {
            write!(formatter, "{shown}")
        }
    }
}

impl Expression {
    /// Its value where the variables have these values, and the columns these estimates.
    pub fn estimate(&self, variables: &[f64], columns: &[Estimate]) -> Result<Estimate, Undefined> {
        let of = |inner: &Self| inner.estimate(variables, columns);
        Ok(match self {
            Self::Constant(_) | Self::Variable(_) | Self::Within { .. } | Self::Among { .. } => {
                Estimate::exactly(self.value(variables)?)
            }
            Self::Column(place) => columns[place - variables.len()],
            Self::Not(inner) => {
                let Estimate { value, lower, upper } = of(inner)?;
                Estimate { value: 1.0 - value, lower: 1.0 - upper, upper: 1.0 - lower }
            }
            Self::Round(rounding, inner) => of(inner)?.rounded(*rounding)?,
            Self::All(parts) | Self::Any(parts) => {
                let is_any = matches!(self, Self::Any(_));
                let mut all = Estimate::exactly((!is_any).into());
                for part in parts {
                    if all == Estimate::exactly(is_any.into()) {
                        break;
                    }
                    all = all.with(of(part)?, if is_any { f64::max } else { f64::min });
                }
                all
            }
            Self::Chain(first, steps) => {
                steps.iter().try_fold(of(first)?, |left, (operator, right, result)| {
                    left.apply(*operator, of(right)?, *result)
                })?
            }
            Self::Cases(cases, otherwise) => {
                let (mut possible, mut last) = (Vec::new(), &**otherwise);
                for (condition, value) in cases {
                    match of(condition)? {
                        Estimate { lower: 1.0, .. } => {
                            last = value;
                            break;
                        }
                        Estimate { upper: 0.0, .. } => {}
                        _ => possible.push(of(value)?),
                    }
                }
                possible.into_iter().fold(of(last)?, Estimate::hull)
            }
        })
    }
}
