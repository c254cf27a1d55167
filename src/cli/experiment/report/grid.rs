//! The rows of one group, by subject and variant.

use std::collections::BTreeMap;

use crate::cli::experiment::folder::Results;
use crate::cli::experiment::plan::{CaseGroup, ExperimentPlan};
use crate::cli::experiment::row::{CaseStatus, ResultRow};

/// The rows of one subject, by variant. A case that has not run has none.
pub type Line<'a> = Vec<Option<&'a ResultRow>>;

pub struct ResultGrid<'a> {
    pub group: &'a CaseGroup,
    pub lines: Vec<Line<'a>>,
}

impl<'a> ResultGrid<'a> {
    pub fn all(plan: &'a ExperimentPlan, results: &'a Results) -> Vec<Self> {
        let mut rows = plan.cases().map(|case| results.rows.get(&case.index));
        let grid = |group: &'a CaseGroup| {
            let lines =
                group.subjects.iter().map(|_| rows.by_ref().take(group.variants.len()).collect());
            Self { group, lines: lines.collect() }
        };
        plan.groups.iter().map(grid).collect()
    }

    /// Each variant's place and name.
    pub fn variants(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.group.variants.iter().map(|variant| variant.name.as_str()).enumerate()
    }

    pub fn rows(&self, variant: usize) -> impl Iterator<Item = &'a ResultRow> {
        self.lines.iter().filter_map(move |line| *line.get(variant)?)
    }

    pub fn all_rows(&self) -> impl Iterator<Item = &'a ResultRow> {
        self.lines.iter().flatten().flatten().copied()
    }

    /// The time of a row that can be set beside those of the other variants.
    pub fn seconds(&self, row: &ResultRow) -> f64 {
        self.comparable(row, row.seconds, row.quantity("translate_seconds"))
    }

    pub fn cpu_seconds(&self, row: &ResultRow) -> Option<f64> {
        Some(self.comparable(row, row.cpu_seconds?, row.quantity("translate_cpu_seconds")))
    }

    /// The translation counts for all variants or for none.
    fn comparable(&self, row: &ResultRow, own: f64, translation: Option<f64>) -> f64 {
        // A row that ended in the translation has that time under both keys.
        let own = if row.is_untranslated() { 0.0 } else { own };
        own + translation.filter(|_| self.group.counts_translation()).unwrap_or(0.0)
    }

    /// The highest time limit that a case has hit.
    pub fn time_limit(&self) -> Option<f64> {
        let timeouts = self.all_rows().filter(|row| row.status == CaseStatus::Timeout);
        timeouts.map(|row| row.timeout).reduce(f64::max)
    }

    pub fn answers(&self, variant: usize) -> impl Iterator<Item = &'a ResultRow> {
        self.rows(variant).filter(|row| row.is_answered())
    }

    /// The lines of the subjects that have a size and a row, in rising order.
    pub fn by_size(&self) -> BTreeMap<usize, Vec<&Line<'a>>> {
        let mut sizes = BTreeMap::<_, Vec<_>>::new();
        for (subject, line) in self.group.subjects.iter().zip(&self.lines) {
            if let Some(size) = subject.size.filter(|_| line.iter().any(Option::is_some)) {
                sizes.entry(size).or_default().push(line);
            }
        }
        sizes
    }
}
