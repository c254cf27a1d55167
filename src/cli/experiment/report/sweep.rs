//! The report of a sweep: the totals, and for each group how each measure grows with the size.

use slimaut::Error;

use super::charts::{axis, ranked, reference, with_unanswered};
use super::document::{NOTHING, ReportTable, Section, cells, median_cell, slug};
use super::grid::ResultGrid;
use super::measures::{Curve, Measure};
use super::{bands, engines, pairs};
use crate::cli::experiment::plan::{CaseTask, FORMULA_SIZE};
use crate::cli::experiment::row::ResultRow;
use crate::cli::plot::{Chart, Series};

const MEDIANS: &str = "A dot is one answer. A cross is a case with none, and stands above them all. \
    Lines and tables give medians, in which it counts as larger than all others. Unless most cases \
    have an answer there is no median: the line then joins the crosses, and the table has a dash.";
const WITH_TRANSLATION: &str =
    "Some variants start from the formula, so all times and limits include the translation.";
const WITHOUT_TRANSLATION: &str = "The times leave out the translation of the formulas.";
const WITH_PROCESS: &str = "Another tool takes part, so every time includes starting the process \
    and writing the automaton, and the memory is the resident one.";

pub fn report(grids: &[ResultGrid<'_>]) -> Result<(ReportTable, Vec<Section>), Error> {
    let header = "group,variant,run,answered,at a limit,failed,largest size answered,seconds,\
                  CPU seconds,unknown,no automaton";
    let mut summary = ReportTable::new("", header.split(','));
    let mut sections = vec![engines::section(grids)?, pairs::section(grids)];
    for (grid, number) in grids.iter().zip(1..) {
        summary.rows.extend(grid.variants().map(|(variant, name)| totals(grid, variant, name)));
        let file = format!("{number}-{}", slug(&grid.group.name));
        if grid.all_rows().next().is_some() {
            sections.extend([section(grid, &file)?, bands::section(grid, &file)?]);
        }
    }
    Ok((summary, sections))
}

/// Each case that has run counts in one column.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Answered,
    AtLimit,
    Failed,
    /// All of its methods ended with no verdict.
    Unknown,
    /// The translation met a limit, so the command never ran.
    NoAutomaton,
}

fn outcome(row: &ResultRow) -> Outcome {
    match row.status {
        _ if row.is_decided() => Outcome::Answered,
        _ if row.is_answered() => Outcome::Unknown,
        status if status.is_fault() => Outcome::Failed,
        _ if row.is_untranslated() => Outcome::NoAutomaton,
        _ => Outcome::AtLimit,
    }
}

fn totals(grid: &ResultGrid<'_>, variant: usize, name: &str) -> Vec<String> {
    let count = |wanted| grid.rows(variant).filter(|row| outcome(row) == wanted).count();
    let largest = grid.rows(variant).filter(|row| row.is_decided()).filter_map(|it| it.size).max();
    let seconds = grid.rows(variant).fold(0.0, |sum, row| sum + grid.seconds(row));
    let cpu = grid.rows(variant).try_fold(0.0, |sum, row| Some(sum + grid.cpu_seconds(row)?));
    [
        cells([&grid.group.name, name]),
        cells([grid.rows(variant).count()]),
        cells([Outcome::Answered, Outcome::AtLimit, Outcome::Failed].map(count)),
        vec![largest.map_or(NOTHING.to_owned(), |size| size.to_string())],
        cells(
            [Some(seconds), cpu].map(|it| it.map_or(NOTHING.to_owned(), |it| format!("{it:.2}"))),
        ),
        cells([Outcome::Unknown, Outcome::NoAutomaton].map(count)),
    ]
    .concat()
}

fn section(grid: &ResultGrid<'_>, file: &str) -> Result<Section, Error> {
    let (mut section, group) = (Section::new(&grid.group.name), grid.group);
    let is_translated = grid.all_rows().any(|row| row.values.contains_key("translate_seconds"));
    let translation =
        if group.counts_translation() { WITH_TRANSLATION } else { WITHOUT_TRANSLATION };
    let notes = [
        Some(MEDIANS),
        is_translated.then_some(translation),
        group.counts_processes().then_some(WITH_PROCESS),
    ];
    section.notes.push(Vec::from_iter(notes.into_iter().flatten()).join(" "));
    section.notes.extend(trivial_formulas(grid));
    section.plot(format!("{file}-cactus"), cactus(grid))?;
    for measure in Measure::all(grid) {
        let curves = measure.curves(grid).into_iter();
        let (x, series) = match (&group.size_label, measure) {
            (Some(label), _) => (label.as_str(), curves.map(|it| growth(grid, it)).collect()),
            (None, Measure::Time) => {
                ("place in the list", curves.map(|it| listed(grid, it)).collect())
            }
            _ => ("inputs, by rising value", curves.map(|it| ranking(grid, it)).collect()),
        };
        let chart = Chart {
            title: format!("{:.40}: {}", group.name, measure.label()),
            x: axis(x, false),
            y: axis(measure.label(), measure != Measure::Magnitude),
            series,
        };
        let limit = grid.time_limit().filter(|_| measure == Measure::Time);
        section.plot(format!("{file}-{}", measure.file()), with_unanswered(chart, limit))?;
    }
    pairs::plot(grid, file, &mut section)?;
    section.tables.extend(group.size_label.as_deref().map(|label| by_size(grid, label)));
    section.tables.extend(verdicts(grid));
    Ok(section)
}

/// A note on random formulas whose automaton has a single state, as they pull the medians down.
fn trivial_formulas(grid: &ResultGrid<'_>) -> Option<String> {
    let is_trivial = |row: &&ResultRow| {
        row.quantity("input_states").or(row.quantity("states")).is_some_and(|states| states <= 1.0)
    };
    let count = grid.lines.iter().filter(|line| line.iter().flatten().any(is_trivial)).count();
    (count > 0 && grid.group.size_label.as_deref() == Some(FORMULA_SIZE)).then(|| {
        format!(
            "For {count} of the formulas, one state is enough. Large random formulas are often \
             trivial, and then their medians tell little. The key min-states leaves those out."
        )
    })
}

/// For each k, the time within which a variant answers k inputs.
fn cactus(grid: &ResultGrid<'_>) -> Chart {
    let series = |curve: Curve<'_>| {
        let times = grid.lines.iter().filter_map(|line| curve.on(line));
        ranked(curve.name.clone(), times.filter(|time| time.is_finite()))
    };
    let mut series: Vec<_> = Measure::Time.curves(grid).into_iter().map(series).collect();
    let inputs = grid.lines.iter().filter(|line| line.iter().any(Option::is_some)).count() as f64;
    // With no answer at all, the limit is all that there is to show.
    let is_empty = series.iter().all(|series| series.line.is_empty());
    let given = grid.all_rows().map(|row| row.timeout).reduce(f64::max).filter(|_| is_empty);
    let line = |limit| reference("time limit", vec![(0.0, limit), (inputs, limit)]);
    series.extend(grid.time_limit().or(given).map(line));
    let mut x = axis(&format!("inputs answered, of {inputs}"), false);
    x.includes = vec![0.0, inputs];
    let title = format!("{:.40}: answers within a time", grid.group.name);
    Chart { title, x, y: axis("seconds for each", true), series }
}

fn growth(grid: &ResultGrid<'_>, curve: Curve<'_>) -> Series {
    let mut series = Series { name: curve.name.clone(), ..Series::default() };
    for (size, lines) in grid.by_size() {
        series.dots.extend(lines.iter().filter_map(|line| Some((size as f64, curve.on(line)?))));
        series.line.extend(curve.median(&lines).map(|median| (size as f64, median)));
    }
    series
}

fn listed(grid: &ResultGrid<'_>, curve: Curve<'_>) -> Series {
    let places = grid.group.subjects.iter().map(|subject| subject.number as f64);
    let dots = places.zip(&grid.lines).filter_map(|(place, line)| Some((place, curve.on(line)?)));
    Series { dots: dots.collect(), name: curve.name, ..Series::default() }
}

fn ranking(grid: &ResultGrid<'_>, curve: Curve<'_>) -> Series {
    ranked(curve.name.clone(), grid.lines.iter().filter_map(|line| curve.on(line)))
}

fn by_size(grid: &ResultGrid<'_>, label: &str) -> ReportTable {
    let curves = Vec::from_iter(Measure::all(grid).into_iter().flat_map(|it| it.curves(grid)));
    let answered = grid.variants().map(|(_, name)| format!("answered, {name}"));
    let measured = curves.iter().map(|curve| format!("{}, {}", curve.measure.label(), curve.name));
    let header = cells([label, "inputs"]).into_iter().chain(answered).chain(measured);
    let mut table = ReportTable::new("Medians by size", header);
    for (size, lines) in grid.by_size() {
        let answered = |(variant, _): (usize, _)| {
            lines.iter().filter(|line| line[variant].is_some_and(ResultRow::is_decided)).count()
        };
        let mut row = cells([size, lines.len()].into_iter().chain(grid.variants().map(answered)));
        row.extend(curves.iter().map(|curve| median_cell(curve.median(&lines))));
        table.rows.push(row);
    }
    table
}

/// One table for the variants of `check`, and one for those of `simulates`.
fn verdicts(grid: &ResultGrid<'_>) -> Vec<ReportTable> {
    let table = |is_check: bool, key: &str, answers: [(&str, serde_json::Value); 2]| {
        let row = |(variant, name): (usize, &str)| {
            let count =
                |is: &dyn Fn(&ResultRow) -> bool| grid.rows(variant).filter(|it| is(it)).count();
            let [yes, no] =
                [0, 1].map(|it| count(&|row| row.values.get(key) == Some(&answers[it].1)));
            let open = count(&|row| matches!(outcome(row), Outcome::Unknown | Outcome::AtLimit));
            let untranslated = count(&|row| outcome(row) == Outcome::NoAutomaton);
            [cells([&grid.group.name, name]), cells([yes, no, open, untranslated])].concat()
        };
        let variants = grid.variants().filter(|&(it, _)| match grid.group.variants[it].task {
            CaseTask::Check { .. } => is_check,
            CaseTask::Simulates { .. } => !is_check,
            _ => false,
        });
        let header = ["group", "variant", answers[0].0, answers[1].0, "unknown", "no automaton"];
        ReportTable::printed(if is_check { "Verdicts" } else { "Games" }, header, variants.map(row))
    };
    vec![
        table(true, "verdict", ["gfm", "not-gfm"].map(|verdict| (verdict, verdict.into()))),
        table(false, "simulates", [("simulates", true.into()), ("does not", false.into())]),
    ]
}
