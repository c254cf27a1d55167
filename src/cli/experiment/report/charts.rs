//! The parts that several reports' charts share.

use crate::cli::plot::{Axis, Chart, Series};

const UNANSWERED: &str = "no answer (×)";

pub fn axis(label: &str, log: bool) -> Axis {
    Axis { label: label.to_owned(), log, ..Axis::default() }
}

/// For each k the k-th smallest value, so that the curve that reaches furthest right answered most.
pub fn ranked(name: String, values: impl Iterator<Item = f64>) -> Series {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let line: Vec<_> =
        values.into_iter().zip(1_u32..).map(|(value, rank)| (f64::from(rank), value)).collect();
    // Few points are all marked; of many, the last answer and the cases with none.
    let answers = line.iter().filter(|point| point.1.is_finite()).count();
    let dots = line[if answers <= 30 { 0 } else { answers - 1 }..].to_vec();
    Series { name, line, dots, ..Series::default() }
}

pub fn reference(name: &str, line: Vec<(f64, f64)>) -> Series {
    Series { name: name.to_owned(), line, is_reference: true, ..Series::default() }
}

/// Where cases with no answer are drawn: at the time `limit`, or else well above all `values`.
fn ceiling(values: impl Iterator<Item = f64>, log: bool, limit: Option<f64>) -> f64 {
    let finite = values.filter(|value| value.is_finite() && *value > 0.0);
    let ends = finite.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    match (limit, ends.unwrap_or((1.0, 1.0))) {
        (Some(limit), _) => ends.map_or(limit, |(_, high)| limit.max(high)),
        (None, (low, high)) if log => high * (high / low).powf(0.12).max(1.5),
        (None, (_, high)) => high * 1.12,
    }
}

/// Moves infinite values to `ceiling`, where dots become crosses. It tells if there were any.
fn cap(all: &mut [Series], ceiling: f64) -> bool {
    let capped =
        |(x, y): (f64, f64)| [x, y].map(|it| if it.is_finite() { it } else { ceiling }).into();
    for series in &mut *all {
        let (answers, others): (Vec<_>, Vec<_>) =
            series.dots.iter().partition(|(x, y)| x.is_finite() && y.is_finite());
        (series.dots, series.crosses) = (answers, others.into_iter().map(capped).collect());
        series.line.iter_mut().for_each(|point| *point = capped(*point));
    }
    all.iter().any(|series| !series.crosses.is_empty())
}

/// Draws the cases with no answer, whose values are infinite, on a line above the others.
pub fn with_unanswered(mut chart: Chart, limit: Option<f64>) -> Chart {
    let points: Vec<_> = chart.series.iter().flat_map(Series::points).collect();
    let ceiling = ceiling(points.iter().map(|point| point.1), chart.y.log, limit);
    if cap(&mut chart.series, ceiling) {
        let places = || points.iter().map(|point| point.0);
        let ends = [places().reduce(f64::min), places().reduce(f64::max)].into_iter().flatten();
        chart.series.push(reference(UNANSWERED, ends.map(|x| (x, ceiling)).collect()));
    }
    chart
}

/// One measure of two variants, with the diagonal. A case with no answer is drawn on the border.
pub fn scatter(
    title: String,
    labels: [String; 2],
    mut series: Vec<Series>,
    limit: Option<f64>,
) -> Chart {
    let values = |series: &[Series]| {
        Vec::from_iter(series.iter().flat_map(Series::points).flat_map(|(x, y)| [x, y]))
    };
    let ceiling = ceiling(values(&series).into_iter(), true, limit);
    let is_capped = cap(&mut series, ceiling);
    let shown = values(&series).into_iter().filter(|&value| value > 0.0);
    if let Some((low, high)) = shown.clone().reduce(f64::min).zip(shown.reduce(f64::max)) {
        series.push(reference("equal", vec![(low, low), (high, high)]));
        let border = vec![(low, high), (high, high), (high, low)];
        series.extend(is_capped.then(|| reference(UNANSWERED, border)));
    }
    let [x, y] = labels.map(|label| axis(&label, true));
    Chart { title, x, y, series }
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
