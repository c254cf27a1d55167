//! From a case to its row: the translation, the repeated runs, and the comparison of languages.
//! Each of those is a request to a worker.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::json;
use slimaut::Error;

use super::measure::{HoaUse, WorkerJob, WorkerRequest};
use super::median::median;
use super::plan::{CaseInput, CaseTask, ExperimentCase, Variant};
use super::row::{CaseStatus, Measurement, ResultRow};
use super::worker::Worker;

/// A comparison ends by its steps. It has at least this long, so that the clock does not decide.
const COMPARISON_SECONDS: f64 = 20.0;

/// The measurements that several cases of one input need. The first to need one makes it.
#[derive(Default)]
pub struct SharedWork(Mutex<HashMap<Stage, Arc<Mutex<Option<Measurement>>>>>);

#[derive(PartialEq, Eq, Hash)]
enum Stage {
    /// By this command, or by slimaut.
    Translation(Option<String>),
    /// The variant at this place.
    Automaton(usize),
}

impl SharedWork {
    fn once(
        &self,
        stage: Stage,
        measure: impl FnOnce() -> Result<Measurement, Error>,
    ) -> Result<Measurement, Error> {
        let slot = Arc::clone(
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(stage).or_default(),
        );
        match &mut *slot.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(known) => Ok(known.clone()),
            unknown => Ok(unknown.insert(measure()?).clone()),
        }
    }
}

pub struct CaseRunner<'a> {
    pub case: ExperimentCase<'a>,
    /// Whether an earlier run has left it with no answer.
    pub is_repeated: bool,
    pub seed: u64,
    pub worker: &'a Worker,
    pub shared: Arc<SharedWork>,
}

impl CaseRunner<'_> {
    /// Fails only if no process can be started.
    pub fn row(&self) -> Result<ResultRow, Error> {
        let case = &self.case;
        log::info!("case {}: starting on {:.200}", case.index, case.label());
        let compared = self.compared_columns();
        let measurement = if compared.len() > 1 && compared.contains(&case.column) {
            self.compared(&compared)?
        } else {
            self.measure(case.variant, HoaUse::None)?
        };
        let (status, seconds) = (measurement.status.name(), measurement.seconds);
        log::info!("case {}: ended with the status {status}, after {seconds} s", case.index);
        Ok(ResultRow::new(case, measurement))
    }

    /// The variants that each give an automaton for the formula.
    fn compared_columns(&self) -> Vec<usize> {
        let is_formula = matches!(self.case.subject.input, CaseInput::Formula(_));
        let (variants, settings) = (&self.case.group.variants, &self.case.group.settings);
        // On finite traces a tool gives a DFA for the traces, and we give an objective for paths.
        let is_alike = |it: &Variant| it.translator.is_none() || settings.finite_flags.is_empty();
        let is_compared = |it: &Variant| is_formula && it.task.keeps_language() && is_alike(it);
        (0..variants.len()).filter(|&column| is_compared(&variants[column])).collect()
    }

    /// Its own measurement, compared with the first earlier variant that gives an automaton.
    fn compared(&self, columns: &[usize]) -> Result<Measurement, Error> {
        let ExperimentCase { group, column: own, .. } = self.case;
        let made = |column: usize| {
            let measure = || self.measure(&group.variants[column], HoaUse::Comparison);
            self.shared.once(Stage::Automaton(column), measure)
        };
        let mut measurement = made(own)?;
        if measurement.status != CaseStatus::Ok {
            return Ok(measurement);
        }
        let hoa = measurement.take_hoa();
        // If it had no automaton in an earlier run, the later variants have not met it either.
        for &other in columns.iter().filter(|&&it| it < own || (it > own && self.is_repeated)) {
            let mut theirs = made(other)?;
            if theirs.status != CaseStatus::Ok {
                continue;
            }
            let names = [own, other].map(|column| group.variants[column].name.clone());
            measurement.note(json!({ "compared_with": names[1] }));
            // An automaton that is too large to compare is not sent, and the outcome stays unknown.
            let Some(hoas) = hoa.clone().zip(theirs.take_hoa()).map(Into::into) else { continue };
            let mut request = self.request(WorkerJob::Comparison { names, hoas });
            request.limits.timeout = request.limits.timeout.max(COMPARISON_SECONDS);
            let Measurement { status, values, error, .. } = self.worker.ask(&request)?;
            measurement.values.extend(values);
            let fault = error.filter(|_| status.is_fault());
            measurement.note(json!({ "warning": fault.map(|it| format!("no comparison: {it}")) }));
            break;
        }
        Ok(measurement)
    }

    fn request(&self, job: WorkerJob) -> WorkerRequest {
        let (seed, ordinal) = (self.seed, self.case.ordinal as u64);
        WorkerRequest {
            seed,
            ordinal,
            ..WorkerRequest::new(self.case.group, self.case.subject, job)
        }
    }

    fn measure(&self, variant: &Variant, hoa: HoaUse) -> Result<Measurement, Error> {
        let task = WorkerRequest { hoa, ..self.request(WorkerJob::Task(variant.task.clone())) };
        match &self.case.subject.input {
            CaseInput::Missing(reason) => {
                Ok(Measurement::failed(CaseStatus::Skipped, 0.0, reason.clone()))
            }
            CaseInput::Formula(_) if !self.case.group.takes_formulas(variant) => {
                self.after_translation(variant, task)
            }
            _ if variant.task == CaseTask::Translate => {
                self.repeated(&WorkerRequest { job: translation_job(variant), ..task })
            }
            _ => self.repeated(&task),
        }
    }

    /// Another process translates, or the translator's memory would hide the task's.
    fn after_translation(
        &self,
        variant: &Variant,
        mut task: WorkerRequest,
    ) -> Result<Measurement, Error> {
        let limits = task.limits;
        let mut translation =
            self.shared.once(Stage::Translation(variant.translator.clone()), || {
                let mut request = self.request(translation_job(variant));
                (request.hoa, request.limits.timeout) = (HoaUse::Input, limits.preparation());
                self.repeated(&request)
            })?;
        translation.note(json!({
            "translate_seconds": translation.seconds,
            "translate_cpu_seconds": translation.cpu_seconds,
            "translate_timeout": limits.translate_timeout.map(|_| limits.preparation()),
        }));
        let Some(hoa) = translation.take_hoa() else {
            let error = translation.error.map(|error| format!("{error} (in the translation)"));
            return Ok(Measurement { error, ..translation });
        };
        let is_counted = self.case.group.counts_translation();
        (task.input, task.settings.remove_epsilon) = (CaseInput::Automaton(hoa), false);
        if is_counted {
            task.limits.translate_timeout = Some(limits.timeout);
            task.limits.timeout = (limits.timeout - translation.seconds).max(0.0);
        }
        let measurement = self.repeated(&task)?;
        let peak_bytes = measurement.peak_bytes.max(translation.peak_bytes.filter(|_| is_counted));
        translation.values.extend(measurement.values);
        Ok(Measurement { values: translation.values, peak_bytes, ..measurement })
    }

    /// The median of the runs that the sweep asks for. They stop once half have no answer.
    fn repeated(&self, request: &WorkerRequest) -> Result<Measurement, Error> {
        let Some(repeats) = request.settings.repeats else { return self.worker.ask(request) };
        let (mut runs, mut unanswered) = (Vec::new(), 0);
        while runs.len() < repeats {
            let run = self.worker.ask(request)?;
            unanswered += usize::from(run.status != CaseStatus::Ok);
            if run.status.is_fault() || 2 * unanswered >= repeats {
                return Ok(run);
            }
            runs.push(run);
        }
        let median = |of: fn(&Measurement) -> Option<f64>| {
            let answers = runs.iter().map(|run| of(run).filter(|_| run.status == CaseStatus::Ok));
            median(answers).map(|seconds| (seconds * 1e6).round() / 1e6)
        };
        let (seconds, cpu_seconds) = (median(|run| Some(run.seconds)), median(|it| it.cpu_seconds));
        let all: Vec<_> = runs.iter().map(|run| run.seconds).collect();
        let mut first = runs.into_iter().find(|it| it.status == CaseStatus::Ok).unwrap_or_default();
        first.note(json!({ "run_seconds": all }));
        Ok(Measurement { seconds: seconds.unwrap_or(first.seconds), cpu_seconds, ..first })
    }
}

fn translation_job(variant: &Variant) -> WorkerJob {
    variant.translator.clone().map_or(WorkerJob::Task(CaseTask::Translate), WorkerJob::Tool)
}
