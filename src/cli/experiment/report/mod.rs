//! The files that are derived from a folder's plan and journal.

mod bands;
mod bars;
mod charts;
mod data;
mod document;
mod engines;
mod grid;
mod latex;
mod learning;
mod measures;
mod page;
mod pairs;
mod paper;
mod sweep;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use slimaut::Error;
use slimaut::files::write_whole;

use self::document::Document;
use self::grid::ResultGrid;
use super::folder::{Folder, Results};
use super::outputs::{PAGE, PLOTS, ROWS_CSV, ROWS_JSON, SUMMARY_CSV, SUMMARY_TEX};
use super::plan::{ExperimentPlan, PageLayout};
use super::row::ResultRow;

/// Writes the rows, the plots and the page. It returns a summary as text, and whether every case
/// has a row.
pub fn publish(folder: &Folder) -> Result<(String, bool), Error> {
    let mut results = folder.results()?;
    loop {
        let document = document(&folder.plan, &results)?;
        write(folder, &document, &results)?;
        // Another shard may have ended meanwhile, and its fuller report been replaced by this one.
        let latest = folder.results()?;
        if latest.lines == results.lines {
            return Ok((document.to_text(), results.rows.len() == folder.plan.case_count()));
        }
        results = latest;
    }
}

fn write(folder: &Folder, document: &Document, results: &Results) -> Result<(), Error> {
    let (path, plots) = (&folder.path, folder.path.join(PLOTS));
    write_whole(path.join(ROWS_JSON), |file| {
        results.rows.values().try_for_each(|row| file.write_all(row.to_line().as_bytes()))
    })?;
    write_whole(path.join(ROWS_CSV), |file| data::write_csv(&data::rows_table(results), file))?;
    write_whole(path.join(SUMMARY_CSV), |file| data::write_csv(&document.summary, file))?;
    write_whole(path.join(SUMMARY_TEX), |file| latex::write(document, file))?;
    fs::create_dir_all(&plots).map_err(|cause| Error::io(&plots, cause))?;
    for plot in document.sections.iter().flat_map(|section| &section.plots) {
        write_whole(plots.join(format!("{}.svg", plot.file)), |file| {
            file.write_all(plot.svg.as_bytes())
        })?;
    }
    write_whole(path.join(PAGE), |file| page::write(document, results, file))
}

fn document(plan: &ExperimentPlan, results: &Results) -> Result<Document, Error> {
    let grids = ResultGrid::all(plan, results);
    let (summary, mut sections) = match plan.layout {
        PageLayout::Paper => paper::report(&grids)?,
        PageLayout::Sweep => sweep::report(&grids)?,
        PageLayout::Learning => learning::report(&grids)?,
    };
    for section in &mut sections {
        section.tables.retain(|table| !table.rows.is_empty());
    }
    sections.retain(|section| !section.is_empty());
    Ok(Document { title: plan.name.clone(), status: status(plan, results), summary, sections })
}

/// How far the experiment has come, and under which limits.
fn status(plan: &ExperimentPlan, results: &Results) -> Vec<String> {
    let mut outcomes = BTreeMap::new();
    results.rows.values().for_each(|row| *outcomes.entry(row.status).or_insert(0) += 1);
    let outcomes: Vec<_> =
        outcomes.iter().map(|(outcome, count)| format!("{count} {}", outcome.name())).collect();
    let (done, all) = (results.rows.len(), plan.case_count());
    if done == 0 {
        return vec![format!("None of the {all} cases has run.")];
    }
    let span = |value: fn(&ResultRow) -> f64, unit: &str| {
        let values = || results.rows.values().map(value);
        let (least, most) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
        if least == most { format!("{least} {unit}") } else { format!("{least} to {most} {unit}") }
    };
    let mebibytes = |row: &ResultRow| (row.max_memory as f64 / 1048.576).round() / 1000.0;
    let releases = Vec::from_iter(
        results.rows.values().map(|row| row.slimaut.as_str()).collect::<BTreeSet<_>>(),
    );
    vec![
        format!("{done} of {all} cases have run: {}.", outcomes.join(", ")),
        format!(
            "Each had {} and {}. Seed {}, slimaut {}.",
            span(|row| row.timeout, "s"),
            span(mebibytes, "MiB"),
            plan.seed,
            releases.join(" and ")
        ),
    ]
}
