//! The languages of two automata.

use pyo3::prelude::*;
use slimaut::gfm;

use crate::automaton::Task;
use crate::background;
use crate::deciding::word;
use crate::errors::PyOutcome;

/// A prefix and a cycle, and whether it is the first automaton that accepts them.
type Difference = (Vec<Vec<String>>, Vec<Vec<String>>, bool);

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    task: Task,
    other: Task,
    timeout: Option<f64>,
) -> PyOutcome<Option<Difference>> {
    background::run(py, timeout, |job| {
        let (notes, other_notes) = (task.notes(), other.notes());
        let (own, other) = (task.automaton(job)?, other.automaton(job)?);
        let (allowed, budget) =
            (notes.alphabet.and(&other_notes.alphabet).letters(job)?, &job.budget);
        let found = if notes.named_letters || other_notes.named_letters {
            let (own, other) = (allowed.restrict(&own, budget)?, allowed.restrict(&other, budget)?);
            let sides = ((&own, notes.named_letters), (&other, other_notes.named_letters));
            gfm::compare_automata_on_named_letters(sides.0, sides.1, budget)?
        } else {
            let names = other.over_propositions(own.propositions(), budget)?;
            let own = own.over_propositions(names.propositions(), budget)?;
            gfm::compare_automata(&own, &other, &allowed.over(own.propositions(), budget)?, budget)?
        };
        Ok(found.map(|it| {
            let [prefix, cycle] =
                [&it.word.prefix, &it.word.cycle].map(|part| word(part, &it.propositions));
            (prefix, cycle, it.is_accepted)
        }))
    })
}
