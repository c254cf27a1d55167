//! Runs the cases that a folder still lacks.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use slimaut::Error;

use super::case::{CaseRunner, SharedWork};
use super::folder::{Folder, Results};
use super::plan::{ExperimentCase, ExperimentPlan};
use super::row::{CaseStatus, ResultRow};
use super::selection::Selection;
use super::worker::Worker;

/// The selected cases of a plan, by whether they have to run.
pub struct CaseSchedule<'a> {
    seed: u64,
    selected: Vec<ExperimentCase<'a>>,
    /// Each with whether it has a row already.
    open: Vec<(ExperimentCase<'a>, bool)>,
    known: BTreeMap<usize, ResultRow>,
    /// How many open cases have a row with no answer.
    pub repeated: usize,
}

pub enum RunEvent<'a> {
    /// One more case is in the journal.
    Progress,
    /// The next selected case in the plan's order, whether it ran now or earlier.
    Row(&'a ExperimentCase<'a>, &'a ResultRow),
}

impl<'a> CaseSchedule<'a> {
    /// A case with no answer runs again if the limit that it hit is now higher, or with `retry`.
    pub fn new(
        plan: &'a ExperimentPlan,
        selection: Selection,
        results: Results,
        retry: bool,
    ) -> Self {
        let selected: Vec<_> = plan.cases().filter(|case| selection.contains(case)).collect();
        let (mut known, mut open, mut repeated) = (results.rows, Vec::new(), 0);
        for &case in &selected {
            let is_settled = |row: &ResultRow| {
                matches!(row.status, CaseStatus::Ok | CaseStatus::Skipped)
                    || !(retry || row.had_less_than(case.group.limits))
            };
            if !known.get(&case.index).is_some_and(is_settled) {
                let has_row = known.remove(&case.index).is_some();
                repeated += usize::from(has_row);
                open.push((case, has_row));
            }
        }
        Self { seed: plan.seed, selected, open, known, repeated }
    }

    pub fn selected(&self) -> usize {
        self.selected.len()
    }

    pub fn open(&self) -> usize {
        self.open.len()
    }
}

/// Runs the open cases, `jobs` at a time. Each row is in the journal before `observe` hears of it.
pub fn run(
    schedule: CaseSchedule<'_>,
    folder: &Folder,
    worker: &Worker,
    jobs: usize,
    mut observe: impl FnMut(RunEvent<'_>),
) -> Result<(), Error> {
    let CaseSchedule { seed, selected, open, mut known, .. } = schedule;
    let (jobs, mut journal) = (jobs.min(open.len()), folder.journal());
    // The cases of one input follow each other, and what they share ends with the last of them.
    let inputs = open.chunk_by(|(one, _), (next, _)| have_same_input(one, next));
    let queue = &Mutex::new(inputs.flat_map(|cases| {
        let shared = Arc::new(SharedWork::default());
        cases.iter().map(move |&(case, is_repeated)| CaseRunner {
            case,
            is_repeated,
            seed,
            worker,
            shared: shared.clone(),
        })
    }));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    thread::scope(|scope| {
        let (sender, rows) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, jobs) {
            scope.spawn(move || {
                while let Some(runner) = next()
                    && sender.send(runner.row()).is_ok()
                {}
            });
        }
        for case in &selected {
            while !known.contains_key(&case.index) {
                let row = rows
                    .recv()
                    .map_err(|_| Error::Invalid("internal error: a case was lost".to_owned()))??;
                journal.append(&row)?;
                known.insert(row.index, row);
                observe(RunEvent::Progress);
            }
            observe(RunEvent::Row(case, &known[&case.index]));
        }
        Ok(())
    })
}

/// An input is listed once for each of its random queries, so its place does not tell.
fn have_same_input(one: &ExperimentCase<'_>, other: &ExperimentCase<'_>) -> bool {
    std::ptr::eq(one.group, other.group)
        && (one.subject.size, one.subject.number) == (other.subject.size, other.subject.number)
}
