//! Tasks on finite traces.

use pyo3::prelude::*;
use slimaut::ltl::{Finite, FiniteTask, Next};
use slimaut::{Error, Source};

use crate::automaton::{Automaton, FORMULA, Notes, Task};
use crate::background::{self, Job};
use crate::errors::{PyOutcome, named};

/// The arguments `end` and `next`, where `finite` is true.
#[derive(FromPyObject)]
pub struct FiniteReading(Option<String>, Option<String>);

impl FiniteReading {
    pub fn settings(&self) -> Result<Finite, Error> {
        let meanings = [("strong", Next::Strong), ("weak", Next::Weak)];
        let mut finite = Finite::default();
        finite.end = self.0.as_deref().map(|text| Source::new("end", text));
        finite.next = self.1.as_deref().map(|name| named("next", name, &meanings)).transpose()?;
        Ok(finite)
    }

    /// Errors attribute a formula to `name`.
    pub fn task(&self, task: &Task, name: &str, job: &mut Job) -> Result<FiniteTask, Error> {
        let read = match task {
            Task::Formula(text) => self.settings()?.formula(&Source::new(name, text))?,
            Task::Automaton(given) => self.settings()?.automaton(given.get().on_finite_words()?)?,
        };
        job.warn_all(read.warnings());
        Ok(read)
    }
}

/// The automaton that judges an episode by its own trace.
#[pyfunction]
pub fn episode_automaton(
    py: Python<'_>,
    task: Task,
    finite: FiniteReading,
    timeout: Option<f64>,
) -> PyOutcome<Automaton> {
    background::run(py, timeout, |job| {
        let mut automaton = finite.task(&task, FORMULA, job)?.for_episodes(&job.budget)?;
        if let Task::Formula(text) = &task {
            automaton.set_name(text.trim());
        }
        Ok(Automaton::new(automaton, Notes::default()))
    })
}
