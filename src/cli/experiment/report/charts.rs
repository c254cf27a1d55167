//! The parts that several reports' charts share.

use crate::cli::plot::{Axis, Series};

pub fn axis(label: &str, log: bool) -> Axis {
    Axis { label: label.to_owned(), log, ..Axis::default() }
}

/// For each k the k-th smallest value, so that the curve that reaches furthest right answered most.
pub fn ranked(name: String, values: impl Iterator<Item = f64>) -> Series {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let line: Vec<_> =
        values.into_iter().zip(1_u32..).map(|(value, rank)| (f64::from(rank), value)).collect();
    // Few points are all marked; of many, the last.
    let dots = line[if line.len() <= 30 { 0 } else { line.len() - 1 }..].to_vec();
    Series { name, line, dots, ..Series::default() }
}

pub fn reference(name: &str, line: Vec<(f64, f64)>) -> Series {
    Series { name: name.to_owned(), line, is_reference: true, ..Series::default() }
}

/// Widens a logarithmic axis to powers of ten if it would otherwise pass fewer than two of these
/// marks.
pub fn span_decades(axis: &mut Axis, values: impl Iterator<Item = f64>) {
    let places =
        values.filter(|&value| axis.log && value > 0.0).map(|value| (value.log10(), value.log10()));
    if let Some((low, high)) = places.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        && high.floor() <= low.ceil()
    {
        axis.includes = vec![10_f64.powf(low.floor()), 10_f64.powf(high.ceil())];
    }
}
