//! The fraction that a double stands for: 1/3 for `1/3`, and 3/10 for `1 - 0.7`.

use num_rational::BigRational;
use num_traits::ToPrimitive;

pub(crate) type Fraction = BigRational;

/// Fractions up to this denominator are thousands of roundings apart.
const LARGEST_DENOMINATOR: f64 = 1e6;
/// A decimal with up to this many significant digits is taken as it is written.
const DECIMAL_DIGITS: usize = 12;

pub(crate) fn whole(number: i64) -> Fraction {
    Fraction::from_integer(number.into())
}

/// The fraction with a small denominator, or else the short decimal, that is within rounding of
/// `probability`. It is 0 or 1 only if `probability` is.
pub(crate) fn simple(probability: f64) -> Option<Fraction> {
    if probability == 0.0 || probability == 1.0 {
        return Some(whole(probability as i64));
    }
    let found = convergent(probability).or_else(|| decimal(probability));
    found.filter(|found| *found > whole(0) && *found < whole(1))
}

/// The double that is nearest to [`simple`], if there is that, and else `probability`.
pub(crate) fn nearest_simple(probability: f64) -> f64 {
    simple(probability).and_then(|fraction| fraction.to_f64()).unwrap_or(probability)
}

/// By the continued fraction.
fn convergent(value: f64) -> Option<Fraction> {
    let (mut numerators, mut denominators, mut rest) = ([1.0, 0.0], [0.0, 1.0], value);
    loop {
        rest = 1.0 / rest.fract();
        let next = |[before, last]: [f64; 2]| [last, rest.floor() * last + before];
        (numerators, denominators) = (next(numerators), next(denominators));
        let (numerator, denominator) = (numerators[1], denominators[1]);
        if !(1.0..=LARGEST_DENOMINATOR).contains(&denominator) {
            return None;
        }
        if (numerator / denominator - value).abs() <= f64::EPSILON {
            return Some(whole(numerator as i64) / whole(denominator as i64));
        }
    }
}

fn decimal(value: f64) -> Option<Fraction> {
    let text = format!("{value:.*e}", DECIMAL_DIGITS - 1);
    if (text.parse::<f64>().ok()? - value).abs() > 2.0 * f64::EPSILON * value {
        return None;
    }
    let (digits, exponent) = text.split_once('e')?;
    let scale = exponent.parse::<i32>().ok()? + 1 - DECIMAL_DIGITS as i32;
    Some(whole(digits.replace('.', "").parse().ok()?) * whole(10).pow(scale))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_stands_for_the_fraction_that_was_written() {
        for (value, numerator, denominator) in [
            (1.0 / 3.0, 1, 3),
            (1.0 - 0.7, 3, 10),
            (1.0 - 0.9998, 1, 5000),
            (0.1 * 0.3 * 0.7, 21, 1000),
            (0.1666666666, 1_666_666_666, 10_000_000_000),
            (3e-9, 3, 1_000_000_000),
        ] {
            assert_eq!(simple(value), Some(whole(numerator) / whole(denominator)), "{value}");
        }
        assert_eq!(simple(0.5 + 1e-14), None);
        assert_eq!(simple(1.0 - f64::EPSILON / 2.0), None);
    }
}
