//! A probability with bounds on it.

use std::fmt;

use num_traits::ToPrimitive;

use super::Estimate;
use super::fraction::{Fraction, simple};

/// The share by which computed bounds are moved outwards to cover rounding.
const ROUNDING: f64 = 1e-14;
pub(super) const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

/// A probability that lies between two bounds. Its value is 0 or 1 only if that is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Probability {
    /// What the policy that was found attains.
    pub value: f64,
    /// A lower bound.
    pub lower: f64,
    /// An upper bound.
    pub upper: f64,
}

impl Probability {
    pub(super) fn exactly(value: f64) -> Self {
        Self { value, lower: value, upper: value }
    }

    /// One that is known to be neither 0 nor 1.
    pub(super) fn between([lower, upper]: [f64; 2]) -> Self {
        let value = lower.clamp(f64::MIN_POSITIVE, BELOW_ONE);
        let upper = (upper.max(value) * (1.0 + ROUNDING)).min(1.0);
        Self { value, lower: lower.min(value) * (1.0 - ROUNDING), upper }
    }

    /// The same for bounds on minus the probability, of which the policy attains the lower one.
    pub(super) fn of_loss([lower, upper]: [f64; 2]) -> Self {
        let value = (-lower).clamp(f64::MIN_POSITIVE, BELOW_ONE);
        Self { value, ..Self::between([upper.abs(), -lower]) }
    }

    /// With bounds that cover a relative error of `share`, where that is more than they do already.
    pub(super) fn widened(self, share: f64) -> Self {
        let more = (share - ROUNDING).max(0.0);
        Self {
            lower: self.lower * (1.0 - more),
            upper: (self.upper * (1.0 + more)).min(1.0),
            ..self
        }
    }

    /// Exactly `fraction` if a double stands for it, and else the doubles around it.
    pub(super) fn of_fraction(fraction: &Fraction) -> Self {
        let nearest = fraction.to_f64().unwrap_or(0.0);
        if simple(nearest).or_else(|| Fraction::from_float(nearest)).as_ref() == Some(fraction) {
            return Self::exactly(nearest);
        }
        let value = nearest.clamp(f64::MIN_POSITIVE, BELOW_ONE);
        Self { value, lower: nearest.next_down().max(0.0), upper: value.next_up() }
    }

    /// The probability of the opposite event.
    pub(crate) fn complement(self) -> Self {
        if self.lower == self.upper {
            return Self::exactly(1.0 - self.value);
        }
        let value = (1.0 - self.value).min(BELOW_ONE);
        let lower = (1.0 - self.upper - f64::EPSILON).max(0.0);
        Self { value, lower, upper: (1.0 - self.lower + f64::EPSILON).min(1.0) }
    }

    /// The least and the greatest of one or more.
    pub(crate) fn range(all: &[Self]) -> [Self; 2] {
        [f64::min, f64::max].map(|pick| {
            all.iter().fold(all[0], |a, b| Self {
                value: pick(a.value, b.value),
                lower: pick(a.lower, b.lower),
                upper: pick(a.upper, b.upper),
            })
        })
    }

    /// Whether it is certain to be less than `other`.
    pub fn is_below(&self, other: &Self) -> bool {
        self.upper < other.lower
            || (other.lower == 1.0 && self.value < 1.0)
            || (self.upper == 0.0 && other.value > 0.0)
    }
}

/// As an [`Estimate`].
impl fmt::Display for Probability {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Estimate::from(*self).fmt(formatter)
    }
}

impl From<Probability> for Estimate {
    fn from(Probability { value, lower, upper }: Probability) -> Self {
        Self { value, lower, upper }
    }
}
