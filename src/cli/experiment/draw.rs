//! Random formulas that must be searched for, as `min-states` asks.
//!
//! The search is slow, and its result depends on the release's translation. So a plan is read with
//! blanks for them, which are filled from the folder if there is one, and else by a search.

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use slimaut::{Budget, Error};

use super::plan::{CaseGroup, CaseInput, CaseSubject, ExperimentPlan, InputPlace};
use crate::cli::memory;

/// The name and the input of a formula that is not drawn yet.
pub(super) fn blank() -> (String, CaseInput) {
    (String::new(), CaseInput::Missing("it is not drawn yet".to_owned()))
}

pub(super) fn is_drawn(subject: &CaseSubject) -> bool {
    !subject.name.is_empty()
}

/// Searches for the formulas of all blanks, on all threads.
pub(super) fn fill_in(plan: &mut ExperimentPlan) -> Result<(), Error> {
    let (seed, groups) = (plan.seed, plan.groups.iter_mut());
    for group in groups.filter(|group| group.settings.draw.searches()) {
        let CaseGroup { settings, propositions, subjects, .. } = group;
        let draw = |CaseSubject { size, number, place, .. }: &CaseSubject| {
            let (size, InputPlace { file, line, column }) = (size.unwrap_or(0), place);
            let budget =
                Budget::unlimited().with_memory_limit(memory::default_limit(), memory::gauge);
            let random = settings.draw.generator(propositions.unwrap_or(0), size)?;
            random.sample_within(seed, *number as u64 - 1, &budget).map_err(|cause| {
                Error::Invalid(format!("{file}:{line}:{column}: at size {size}: {cause}"))
            })
        };
        // An input is listed once for each of its random queries.
        let is_copy = |a: &CaseSubject, b: &CaseSubject| (a.size, a.number) == (b.size, b.number);
        let blanks: Vec<_> = subjects.chunk_by_mut(is_copy).collect();
        let style =
            ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} formulas drawn");
        let progress = ProgressBar::new(blanks.len() as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let filled = blanks.into_par_iter().try_for_each(|copies| {
            let text = draw(&copies[0])?.to_string();
            for copy in copies {
                (copy.name, copy.input) = (text.clone(), CaseInput::Formula(text.clone()));
            }
            progress.inc(1);
            Ok::<_, Error>(())
        });
        progress.finish_and_clear();
        filled?;
    }
    Ok(())
}
