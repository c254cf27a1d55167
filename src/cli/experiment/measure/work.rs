//! The input of a job, its clock and its limits.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use serde_json::{Value, json};
use slimaut::generate::{Family, RandomNba};
use slimaut::ltl::{FiniteTask, Formula, Letters};
use slimaut::{Automaton, Budget, Construction, Error, InputError, format};

use super::request::WorkerRequest;
use crate::cli::experiment::plan::CaseInput;
use crate::cli::experiment::processes::{self, Processes};
use crate::cli::experiment::row::{Measurement, seconds_since};
use crate::cli::memory;

/// A job has three parts: getting its input, the work that is measured, and describing the result.
/// Each starts with a new budget.
pub struct Work<'a> {
    pub request: &'a WorkerRequest,
    pub budget: Budget,
    /// What is known so far; it is kept when a limit ends the work.
    pub measured: Measurement,
    /// When the clock was started, and the microseconds of CPU until then; `None` once it stands.
    clock: Option<(Instant, u64)>,
}

fn budget(request: &WorkerRequest, seconds: f64) -> Budget {
    Budget::unlimited()
        .with_memory_limit(request.limits.max_memory, memory::gauge)
        .with_timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

impl<'a> Work<'a> {
    pub fn new(request: &'a WorkerRequest) -> Self {
        let (budget, clock) = (budget(request, request.limits.preparation()), (Instant::now(), 0));
        Self { request, budget, measured: Measurement::default(), clock: Some(clock) }
    }

    /// The input is ready.
    pub fn start(&mut self) {
        self.budget = budget(self.request, self.request.limits.timeout);
        if !self.request.counts_process {
            let before = processes::usage(Processes::This).map_or(0, |it| it.cpu_microseconds);
            self.clock = Some((Instant::now(), before));
        }
    }

    /// The result is there. Describing it counts only where the whole process does.
    pub fn stop(&mut self) {
        if !self.request.counts_process {
            self.read_clock();
            self.leave_clock();
        }
    }

    /// What `measured` holds of time and memory is final.
    pub fn leave_clock(&mut self) {
        self.clock = None;
        self.budget = budget(self.request, self.request.limits.preparation());
    }

    pub fn read_clock(&mut self) {
        let Some((start, before)) = self.clock else { return };
        self.measured.seconds = seconds_since(start);
        let usage = processes::usage(Processes::This);
        self.measured.cpu_seconds =
            usage.as_ref().map(|usage| (usage.cpu_microseconds - before) as f64 / 1e6);
        let resident = usage.filter(|_| self.request.counts_process).map(|it| it.resident_bytes);
        self.measured.peak_bytes = Some(resident.unwrap_or_else(memory::peak));
    }

    pub fn note(&mut self, values: Value) {
        self.measured.note(values);
    }

    pub fn note_warnings(&mut self, warnings: &[InputError]) {
        let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
        self.note(json!({ "warning": (!warnings.is_empty()).then(|| warnings.join("; ")) }));
    }

    pub fn letters(&self) -> Result<Letters, Error> {
        match self.request.settings.letter_flags.is_empty() {
            true => Ok(Letters::all()),
            false => self.request.settings.letters(&self.budget),
        }
    }

    /// Reads the input, and starts the clock.
    pub fn formula(&mut self) -> Result<Formula, Error> {
        let CaseInput::Formula(text) = &self.request.input else { return Err(unfit("a formula")) };
        let formula = Formula::parse(&self.request.place.source(text))?;
        self.start();
        Ok(formula)
    }

    /// Reads the input if it is a task on finite traces, and then starts the clock.
    pub fn finite_task(&mut self) -> Result<Option<FiniteTask>, Error> {
        let Some(finite) = self.request.settings.finite()? else { return Ok(None) };
        let task = match &self.request.input {
            CaseInput::Formula(text) => finite.formula(&self.request.place.source(text))?,
            _ => finite.automaton(self.automaton()?)?,
        };
        self.note_warnings(task.warnings());
        self.start();
        Ok(Some(task))
    }

    /// Reads or generates the input, and starts the clock.
    pub fn automaton(&mut self) -> Result<Automaton, Error> {
        let WorkerRequest { input, place, settings, seed, .. } = self.request;
        let automaton = match *input {
            CaseInput::Automaton(ref text) => {
                let parsed =
                    format::parse(&place.source(text), settings.read_options(), &self.budget)?;
                self.note_warnings(&parsed.warnings);
                match settings.finite_flags.is_empty() {
                    true => parsed.automaton,
                    false => parsed.marks.on_finite_words(&parsed.automaton)?,
                }
            }
            CaseInput::Family { ref name, size } => {
                name.parse::<Family>()?.automaton(size)?.ok_or_else(|| unfit("an automaton"))?
            }
            CaseInput::RandomNba {
                states,
                propositions,
                transition_density,
                acceptance_density,
                index,
            } => RandomNba { states, propositions, transition_density, acceptance_density }
                .sample(*seed, index)?,
            _ => return Err(unfit("an automaton")),
        };
        self.note(json!({ "input_states": automaton.state_count() }));
        self.start();
        Ok(automaton)
    }
}

pub fn unfit(needed: &str) -> Error {
    Error::Invalid(format!("this command needs {needed}"))
}

pub fn construction(name: &str) -> Result<Construction, Error> {
    name.parse().map_err(Error::Invalid)
}

pub fn named<T: ValueEnum>(name: &str) -> Result<T, Error> {
    T::from_str(name, false).map_err(Error::Invalid)
}
