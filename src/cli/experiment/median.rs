//! Medians in which a case with no answer counts as larger than all others. To leave it out would
//! flatter whoever gives up most.

/// The two values in the middle, which are one if their number is odd.
fn middle(values: impl IntoIterator<Item = Option<f64>>) -> Option<[f64; 2]> {
    let mut values: Vec<f64> =
        values.into_iter().map(|value| value.unwrap_or(f64::INFINITY)).collect();
    values.sort_by(f64::total_cmp);
    Some([values[values.len().checked_sub(1)? / 2], values[values.len() / 2]])
}

/// There is none unless more than half have an answer.
pub fn median(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    middle(values).map(|[lower, upper]| lower.midpoint(upper)).filter(|value| value.is_finite())
}

/// There is none unless at least half have an answer.
pub fn lower_median(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    middle(values).map(|[lower, _]| lower).filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_with_no_answer_raises_the_median() {
        assert_eq!(median([Some(3.0), None, Some(1.0)]), Some(3.0));
        assert_eq!(median([Some(3.0), None, Some(1.0), Some(2.0)]), Some(2.5));
        assert_eq!(median([None, Some(1.0)]), None);
        assert_eq!(lower_median([None, Some(1.0)]), Some(1.0));
        assert_eq!(median([]), None);
    }
}
