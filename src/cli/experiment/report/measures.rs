//! What the plots and tables of a sweep measure, for each variant.

use super::grid::{Line, ResultGrid};
use crate::cli::experiment::median::median;
use crate::cli::experiment::plan::{CaseTask, Variant};
use crate::cli::experiment::row::ResultRow;

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// The states of the automaton that a formula is translated to.
    Input,
    States,
    /// In place of `States`, for counts that pass the range of floating point, or of an axis.
    Magnitude,
    Nodes,
    Time,
    Memory,
}

const LARGEST_PLOTTED_COUNT: f64 = 1e30;

impl Measure {
    pub fn all(grid: &ResultGrid<'_>) -> [Self; 5] {
        [Self::Input, Self::states(grid), Self::Nodes, Self::Time, Self::Memory]
    }

    pub fn states(grid: &ResultGrid<'_>) -> Self {
        let mut counts = grid.all_rows().filter_map(|row| row.quantity("states"));
        if counts.any(|count| count > LARGEST_PLOTTED_COUNT) {
            Self::Magnitude
        } else {
            Self::States
        }
    }

    /// A part of a plot's file name.
    pub fn file(self) -> &'static str {
        match self {
            Self::Input => "input-states",
            Self::States | Self::Magnitude => "states",
            Self::Nodes => "bdd-nodes",
            Self::Time => "time",
            Self::Memory => "memory",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Input => "states of the translation",
            Self::States => "states",
            Self::Magnitude => "log₁₀ of the states",
            Self::Nodes => "BDD nodes",
            Self::Time => "seconds",
            Self::Memory => "peak MiB",
        }
    }

    /// Infinite if the case has no answer, and `None` if its answer has no such value.
    pub fn of(self, grid: &ResultGrid<'_>, row: &ResultRow) -> Option<f64> {
        match self {
            Self::Input if !row.values.contains_key("translate_seconds") => None,
            Self::Input => Some(row.quantity("input_states").unwrap_or(f64::INFINITY)),
            _ if !row.is_decided() => Some(f64::INFINITY),
            Self::States => row.quantity("states"),
            Self::Magnitude => magnitude(row),
            Self::Nodes => row.quantity("bdd_nodes"),
            // A logarithmic axis could not show a time below the clock's resolution.
            Self::Time => Some(grid.seconds(row).max(1e-6)),
            Self::Memory => row.peak_bytes.map(|bytes| bytes as f64 / 1048576.0),
        }
    }

    /// Variants with the same name here agree on the value, as sizes do not depend on the engine.
    fn curve_name(self, variant: &Variant, grid: &ResultGrid<'_>) -> String {
        match (self, &variant.task) {
            (Self::Input, _) => {
                let mut variants = grid.group.variants.iter();
                let first = variants.find(|it| it.translator == variant.translator);
                let name = first.filter(|it| it.translator.is_some()).map(|it| it.name.as_str());
                name.unwrap_or("slimaut").to_owned()
            }
            (Self::Time | Self::Memory, _) => variant.name.clone(),
            (_, CaseTask::Reach { kind, .. }) => {
                name_without_engine(variant).unwrap_or_else(|| kind.clone())
            }
            _ => variant.name.clone(),
        }
    }

    /// The curves that have a value.
    pub fn curves<'a>(self, grid: &'a ResultGrid<'a>) -> Vec<Curve<'a>> {
        let mut curves: Vec<Curve<'a>> = Vec::new();
        for (column, variant) in grid.group.variants.iter().enumerate() {
            let name = self.curve_name(variant, grid);
            match curves.iter_mut().find(|curve| curve.name == name) {
                Some(curve) => curve.variants.push(column),
                None => curves.push(Curve { name, variants: vec![column], measure: self, grid }),
            }
        }
        // A variant that never answers still has its place in the plots of time.
        let is_shown = |value: f64| value.is_finite() || self == Self::Time;
        curves.retain(|curve| grid.lines.iter().filter_map(|line| curve.on(line)).any(is_shown));
        curves
    }
}

fn magnitude(row: &ResultRow) -> Option<f64> {
    let Some(digits) = row.text("states") else { return row.quantity("states").map(f64::log10) };
    let (leading, rest) = digits.split_at_checked(digits.len().min(15))?;
    Some(leading.parse::<f64>().ok()?.log10() + rest.len() as f64)
}

/// What tells `variant` from those that differ in more than the engine, if anything.
pub fn name_without_engine(variant: &Variant) -> Option<String> {
    let parts = variant.name.split(", ").filter(|&part| Some(part) != variant.task.engine());
    Some(Vec::from_iter(parts).join(", ")).filter(|name| !name.is_empty())
}

/// One measure of some variants that agree on it: a series of a plot, and a column of a table.
pub struct Curve<'a> {
    pub name: String,
    pub variants: Vec<usize>,
    pub measure: Measure,
    grid: &'a ResultGrid<'a>,
}

impl Curve<'_> {
    /// The value on one subject, as [`Measure::of`] gives it.
    pub fn on(&self, line: &Line<'_>) -> Option<f64> {
        let rows = self.variants.iter().filter_map(|&variant| line[variant]);
        rows.filter_map(|row| self.measure.of(self.grid, row)).reduce(f64::min)
    }

    /// Infinite unless more than half have an answer, and `None` if none has run.
    pub fn median(&self, lines: &[&Line<'_>]) -> Option<f64> {
        let values: Vec<_> = lines.iter().filter_map(|line| self.on(line)).map(Some).collect();
        (!values.is_empty()).then(|| median(values).unwrap_or(f64::INFINITY))
    }
}
