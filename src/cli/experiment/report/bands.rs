//! The share of inputs that each variant answers, and its growth, against the automaton's states.

use std::collections::BTreeMap;

use slimaut::Error;

use super::charts::{axis, with_unanswered};
use super::document::{NOTHING, ReportTable, Section, cells, median_cell, short};
use super::grid::{Line, ResultGrid};
use super::measures::{Curve, Measure};
use crate::cli::experiment::plan::CaseTask;
use crate::cli::experiment::row::ResultRow;
use crate::cli::plot::{Chart, Series};

/// The first band of sizes holds the automata below this many states. Each later one doubles.
const SMALL_STATES: usize = 16;
const NOTE: &str = "The size of a formula says little about that of its automaton, which the work \
                    depends on. Here an input counts once it has its automaton, so a translation \
                    that meets a limit is left out.";

/// By the end of a band, the lines whose automata lie in it.
type Bands<'a> = BTreeMap<usize, Vec<&'a Line<'a>>>;

/// Empty unless the automata of the group are known.
pub fn section(grid: &ResultGrid<'_>, file: &str) -> Result<Section, Error> {
    let mut section = Section::new(format!("{}, by the automaton's states", grid.group.name));
    let times = Measure::Time.curves(grid);
    if times.iter().all(|curve| bands(grid, curve).is_empty()) {
        return Ok(section);
    }
    let asks = grid.group.variants.iter().any(|it| matches!(it.task, CaseTask::Query { .. }));
    section.notes.push(NOTE.to_owned());
    section.tables.push(table(grid, &times, asks));

    let x = axis("states of the automaton", true);
    let title = |what: &str| format!("{:.40}: {what}", grid.group.name);
    let shares = |curve: &Curve<'_>| {
        let point = |lines: Vec<_>| Some((middle(grid, curve, &lines), share(curve, &lines)?));
        let line: Vec<_> = bands(grid, curve).into_values().filter_map(point).collect();
        Series { name: curve.name.clone(), dots: line.clone(), line, ..Series::default() }
    };
    let (mut y, series) = (axis("% answered", false), times.iter().map(shares).collect());
    y.includes = vec![0.0, 100.0];
    let chart = Chart { title: title("share answered"), x: x.clone(), y, series };
    section.plot(format!("{file}-answered"), chart)?;

    for measure in [Measure::Time, Measure::states(grid)] {
        let series = measure.curves(grid).iter().map(|curve| growth(grid, curve)).collect();
        let y = axis(measure.label(), measure != Measure::Magnitude);
        let chart = Chart {
            title: title(&format!("{}, by the input's states", measure.label())),
            x: x.clone(),
            y,
            series,
        };
        let limit = grid.time_limit().filter(|_| measure == Measure::Time);
        let name = match measure {
            Measure::Time if asks => format!("{file}-query-time"),
            _ => format!("{file}-{}-by-states", measure.file()),
        };
        section.plot(name, with_unanswered(chart, limit))?;
    }
    Ok(section)
}

/// The states of the automaton that the variants of `curve` got. One that starts from the formula
/// borrows those that another variant got, or those of our translation.
fn states(grid: &ResultGrid<'_>, curve: &Curve<'_>, line: &Line<'_>) -> Option<f64> {
    let mut own = curve.variants.iter().filter_map(|&variant| line[variant]).peekable();
    own.peek()?;
    let input = |row: &ResultRow| row.quantity("input_states");
    let states = if grid.group.takes_formulas(&grid.group.variants[curve.variants[0]]) {
        let mut variants = grid.group.variants.iter();
        let ours =
            variants.position(|it| it.task == CaseTask::Translate && it.translator.is_none());
        line.iter().flatten().find_map(|row| input(row)).or_else(|| line[ours?]?.quantity("states"))
    } else {
        own.find_map(input)
    };
    // A logarithmic axis has no place for an automaton without states.
    states.map(|states| states.max(1.0))
}

fn bands<'a>(grid: &'a ResultGrid<'a>, curve: &Curve<'_>) -> Bands<'a> {
    let mut bands = Bands::new();
    for line in &grid.lines {
        if let Some(states) = states(grid, curve, line) {
            let end = (states as usize + 1).next_power_of_two().max(SMALL_STATES);
            bands.entry(end).or_default().push(line);
        }
    }
    bands
}

/// Where a band stands on the axis: at the geometric mean of its automata.
fn middle(grid: &ResultGrid<'_>, curve: &Curve<'_>, lines: &[&Line<'_>]) -> f64 {
    let logarithms = lines.iter().filter_map(|line| states(grid, curve, line)).map(f64::ln);
    (logarithms.sum::<f64>() / lines.len() as f64).exp()
}

/// In per cent.
fn share(time: &Curve<'_>, lines: &[&Line<'_>]) -> Option<f64> {
    let answered = lines.iter().filter(|line| time.on(line).is_some_and(f64::is_finite)).count();
    (!lines.is_empty()).then(|| 100.0 * answered as f64 / lines.len() as f64)
}

fn growth(grid: &ResultGrid<'_>, curve: &Curve<'_>) -> Series {
    let dot = |line: &Line<'_>| states(grid, curve, line).zip(curve.on(line));
    let point = |lines: Vec<_>| Some((middle(grid, curve, &lines), curve.median(&lines)?));
    Series {
        name: curve.name.clone(),
        dots: grid.lines.iter().filter_map(dot).collect(),
        line: bands(grid, curve).into_values().filter_map(point).collect(),
        ..Series::default()
    }
}

fn table(grid: &ResultGrid<'_>, times: &[Curve<'_>], asks: bool) -> ReportTable {
    let bands: Vec<_> = times.iter().map(|curve| bands(grid, curve)).collect();
    let counts: &[_] = if asks { &["inputs", "query: yes", "query: no"] } else { &["inputs"] };
    let for_each = |what| times.iter().map(move |curve| format!("{what}: {}", curve.name));
    let header = cells(["states"].iter().chain(counts)).into_iter();
    let header = header.chain(for_each("% answered")).chain(for_each("median ms"));
    let row = |&end: &usize| {
        let columns = || {
            let lines = bands.iter().map(|bands| bands.get(&end).map_or(&[][..], Vec::as_slice));
            times.iter().zip(lines)
        };
        let fullest = columns().map(|it| it.1).max_by_key(|lines| lines.len()).unwrap_or_default();
        let with_answer = |matches: bool| {
            let has_it = |row: &&ResultRow| row.values.get("matches") == Some(&matches.into());
            fullest.iter().filter(|line| line.iter().flatten().any(has_it)).count()
        };
        let least = if end == SMALL_STATES { 0 } else { end / 2 };
        let mut row = vec![format!("{least} to {}", end - 1)];
        row.extend(cells(&[fullest.len(), with_answer(true), with_answer(false)][..counts.len()]));
        let shares = columns().map(|(curve, lines)| share(curve, lines));
        row.extend(shares.map(|share| share.map_or(NOTHING.to_owned(), |it| short(it.floor()))));
        row.extend(
            columns().map(|(curve, lines)| median_cell(curve.median(lines).map(|it| 1e3 * it))),
        );
        row
    };
    let ends = std::collections::BTreeSet::from_iter(bands.iter().flat_map(Bands::keys));
    let caption = format!("{}, by states", grid.group.name);
    ReportTable {
        is_printed: asks,
        ..ReportTable::printed(&caption, header, ends.into_iter().map(row))
    }
}
