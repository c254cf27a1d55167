//! A report as tables, notes and plots, before it becomes a page or text.

use slimaut::Error;

use super::charts::span_decades;
use crate::cli::plot::{Chart, Series};

/// A cell with nothing to say.
pub const NOTHING: &str = "";
/// The cell of a median where too many cases have no answer.
const NO_MEDIAN: &str = "-";

pub struct Document {
    pub title: String,
    pub status: Vec<String>,
    /// The main table, which is also printed.
    pub summary: ReportTable,
    pub sections: Vec<Section>,
}

#[derive(Default)]
pub struct Section {
    pub heading: String,
    pub notes: Vec<String>,
    pub tables: Vec<ReportTable>,
    pub plots: Vec<Plot>,
}

#[derive(Default)]
pub struct ReportTable {
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// Whether it is printed after the summary.
    pub is_printed: bool,
}

pub struct Plot {
    /// With no folder or extension.
    pub file: String,
    pub svg: String,
}

impl Section {
    pub fn new(heading: impl Into<String>) -> Self {
        Self { heading: heading.into(), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.notes.is_empty() && self.tables.is_empty() && self.plots.is_empty()
    }

    /// Adds `chart` unless it has nothing to show.
    pub fn plot(&mut self, file: String, mut chart: Chart) -> Result<(), Error> {
        chart.series.retain(|series| series.points().next().is_some());
        let points = || chart.series.iter().flat_map(Series::points);
        span_decades(&mut chart.x, points().map(|point| point.0));
        span_decades(&mut chart.y, points().map(|point| point.1));
        if !chart.series.is_empty() {
            self.plots.push(Plot { file, svg: chart.to_svg()? });
        }
        Ok(())
    }
}

impl ReportTable {
    pub fn new(caption: &str, header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { caption: caption.to_owned(), header: cells(header), ..Self::default() }
    }

    pub fn printed(
        caption: &str,
        header: impl IntoIterator<Item = impl ToString>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self { rows: rows.into_iter().collect(), is_printed: true, ..Self::new(caption, header) }
    }

    /// Whether a column holds only numbers, which then line up on the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().filter_map(|row| row.get(column)).all(|cell| {
            [NOTHING, NO_MEDIAN].contains(&cell.as_str()) || cell.parse::<f64>().is_ok()
        })
    }

    fn to_text(&self) -> String {
        // A long heading such as `group: variant` takes two lines.
        let halves = self
            .header
            .iter()
            .map(|heading| heading.split_once(": ").unwrap_or((NOTHING, heading)));
        let (above, header): (Vec<_>, Vec<_>) =
            halves.map(|(above, below)| (above.to_owned(), below.to_owned())).unzip();
        let above = above.iter().any(|half| !half.is_empty()).then_some(&above);
        let lines = || above.into_iter().chain([&header]).chain(&self.rows);
        let width =
            |column: usize| lines().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let columns: Vec<_> = (0..self.header.len())
            .map(|column| (width(column).min(60), self.is_numeric(column)))
            .collect();
        let cell = |(text, &(width, is_numeric)): (&String, &(usize, bool))| {
            if is_numeric { format!("{text:>width$}") } else { format!("{text:width$}") }
        };
        let line =
            |line: &Vec<String>| line.iter().zip(&columns).map(cell).collect::<Vec<_>>().join("  ");
        let caption = Some(self.caption.clone()).filter(|caption| !caption.is_empty());
        let lines = caption.into_iter().chain(lines().map(line));
        lines.map(|line| printable(line.trim_end()) + "\n").collect()
    }
}

impl Document {
    pub fn to_text(&self) -> String {
        let printed = self
            .sections
            .iter()
            .flat_map(|section| &section.tables)
            .filter(|table| table.is_printed);
        let tables: String = std::iter::once(&self.summary)
            .chain(printed)
            .map(|table| table.to_text() + "\n")
            .collect();
        format!("{}: {}\n\n{tables}", printable(&self.title), self.status.join(" "))
    }
}

pub fn cells(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

/// `text` with no character that a terminal acts on, or that HTML forbids.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A measured number in a few digits; whole numbers stay exact while they are short.
pub fn short(value: f64) -> String {
    if value >= 1e9 {
        format!("{value:.2e}")
    } else if value.fract() == 0.0 || value >= 100.0 {
        format!("{value:.0}")
    } else {
        format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize)
    }
}

/// A median that is infinite where too many cases have no answer.
pub fn median_cell(median: Option<f64>) -> String {
    match median {
        Some(value) if value.is_finite() => short(value),
        Some(_) => NO_MEDIAN.to_owned(),
        None => NOTHING.to_owned(),
    }
}

/// A part of a file name that is safe on every system.
pub fn slug(name: &str) -> String {
    let words =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    format!("{:.40}", words.collect::<Vec<_>>().join("-").to_ascii_lowercase())
}
