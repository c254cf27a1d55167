//! The flags for tasks on finite traces.

use slimaut::ltl::{Finite, FiniteTask, Next};
use slimaut::{Error, Source};

use super::input::{Input, Reading};
use super::job::Job;

#[derive(clap::Args)]
pub struct FiniteArgs {
    /// Read formulas (LTLf) and automata on finite traces; a path satisfies the task if some
    /// non-empty prefix does
    #[arg(long, conflicts_with = "translator")]
    finite: bool,
    /// Judge only the prefix up to the first step in which this holds; a path without one fails
    #[arg(long, value_name = "CONDITION", requires = "finite", allow_hyphen_values = true)]
    end: Option<String>,
    /// What a bare X means in the last step; X[!] is always strong, and WX weak [default: strong]
    #[arg(long, value_enum, requires = "finite")]
    next: Option<Next>,
}

impl FiniteArgs {
    /// `None` on infinite words.
    pub fn settings(&self) -> Option<Finite> {
        let end = self.end.as_deref().map(|text| Source::new("--end", text));
        self.finite.then_some(Finite { next: self.next, end })
    }

    /// The task of `input`, if that is on finite traces.
    pub fn task(
        &self,
        input: &Input,
        reading: &Reading,
        job: &mut Job,
    ) -> Result<Option<FiniteTask>, Error> {
        let Some(finite) = self.settings() else { return Ok(None) };
        let task = match input {
            Input::Formula(source) => {
                reading.note_no_epsilon_edge(job);
                finite.formula(source)?
            }
            Input::Automaton(source) => finite.automaton(self.automaton(source, reading, job)?)?,
        };
        job.warnings.extend(task.warnings().iter().map(ToString::to_string));
        Ok(Some(task))
    }

    /// The automaton in `source`. With `--finite`, its accepting edges are those that end a trace.
    pub fn automaton(
        &self,
        source: &Source,
        reading: &Reading,
        job: &mut Job,
    ) -> Result<slimaut::Automaton, Error> {
        let parsed = reading.parse_automaton(source, job)?;
        job.warnings.extend(self.next.map(|_| "--next has no effect on an automaton".to_owned()));
        if self.finite {
            parsed.marks.on_finite_words(&parsed.automaton)
        } else {
            Ok(parsed.automaton)
        }
    }
}
