//! The jobs that answer a question about automata.

use std::fs::File;
use std::path::PathBuf;

use pyo3::prelude::*;
use slimaut::certificate::{self, Verification};
use slimaut::gfm::{self, CheckOptions, Method, Verdict};
use slimaut::{Construction, Engine, Error, Letter};

use crate::automaton::Task;
use crate::background::{self, Job};
use crate::errors::{PyOutcome, named};

/// Letters, each as the names that hold.
pub type Word = Vec<Vec<String>>;

pub fn word(letters: &[Letter], propositions: &[String]) -> Word {
    let names =
        |letter: &Letter| letter.iter().map(|it| propositions[it.index()].clone()).collect();
    letters.iter().map(names).collect()
}

pub fn engine(name: &str) -> Result<Engine, Error> {
    named(
        "engine",
        name,
        &[Engine::Auto, Engine::Symbolic, Engine::Explicit].map(|it| (it.name(), it)),
    )
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Checking {
    against: Option<String>,
    methods: Option<Vec<String>>,
    engine: String,
    effort: Option<f64>,
    seed: u64,
    certificate: bool,
}

#[derive(IntoPyObject)]
pub struct Check {
    verdict: &'static str,
    method: Option<&'static str>,
    engine: &'static str,
    reason: Option<String>,
    witness: Option<WitnessRecord>,
    equivalent: Option<bool>,
    difference: Option<(Word, Word, bool)>,
    certificate: Option<String>,
}

#[derive(IntoPyObject)]
pub struct WitnessRecord {
    labels: Word,
    successors: Vec<Vec<usize>>,
    prism: String,
    dot: String,
}

impl WitnessRecord {
    pub fn new(chain: &gfm::Witness) -> Self {
        let states = || 0..chain.state_count();
        let letters: Vec<_> = states().map(|state| chain.letter(state).clone()).collect();
        let successors: Vec<_> = states().map(|state| chain.successors(state).to_vec()).collect();
        Self {
            labels: word(&letters, chain.propositions()),
            successors,
            prism: chain.to_prism(),
            dot: chain.to_dot(),
        }
    }
}

impl Checking {
    fn options(&self, effort: Option<f64>) -> Result<CheckOptions, Error> {
        let all: Vec<_> = Method::ALL.iter().map(|&method| (method.name(), method)).collect();
        let methods = match &self.methods {
            Some(names) => {
                names.iter().map(|it| named("a method", it, &all)).collect::<Result<_, _>>()?
            }
            None => Method::ALL.to_vec(),
        };
        if methods.is_empty() || effort.is_some_and(|effort| effort.is_nan() || effort <= 0.0) {
            return Err(Error::Invalid("check needs a method, and a positive effort".to_owned()));
        }
        let options = CheckOptions::default().with_methods(&methods).with_seed(self.seed);
        Ok(options.with_engine(engine(&self.engine)?).with_effort(effort))
    }
}

/// It gets half of the time, so that the verdict does not wait for ever.
fn compare(
    automaton: &slimaut::Automaton,
    task: &Task,
    (text, effort): (&str, Option<f64>),
    job: &mut Job,
) -> Result<Option<gfm::Difference>, Error> {
    let (formula, notes) = (job.formula("against", text)?, task.notes());
    let unread = formula.propositions().iter().filter(|it| !automaton.propositions().contains(it));
    job.warn_all(
        unread.map(|name| format!("against reads `{name}`, which the automaton does not")),
    );
    let letters = notes.alphabet.letters(job)?.over(automaton.propositions(), &job.budget)?;
    let budget = job.budget.with_half_the_time();
    let budget = &effort.map_or_else(|| budget.clone(), |it| budget.with_steps(gfm::steps_for(it)));
    match notes.named_letters {
        true => gfm::compare_on_named_letters(automaton, &formula, budget),
        false => gfm::compare(automaton, &formula, &letters, budget),
    }
}

#[pyfunction]
pub fn check(py: Python<'_>, task: Task, how: Checking, timeout: Option<f64>) -> PyOutcome<Check> {
    let effort = how.effort.or(timeout.is_none().then_some(1.0));
    let options = how.options(effort)?;
    background::run(py, timeout, |job| {
        let automaton = &*task.automaton(job)?;
        if automaton.trimmed().state_count() == 0 {
            job.warn_all(["the automaton accepts no word, which makes it trivially GFM"]);
        }
        let compared =
            how.against.as_deref().map(|text| compare(automaton, &task, (text, effort), job));
        let compared = match compared.transpose() {
            Err(Error::Limit(limit)) => {
                job.warn_all([format!(
                    "whether it has the formula's language is unknown ({limit})"
                )]);
                None
            }
            other => other?,
        };
        let found = gfm::check(automaton, &options, &job.budget);
        let (mut certificate, mut witness, mut reason) = (None, None, None);
        match &found.verdict {
            Verdict::Gfm(proved) if how.certificate => {
                match proved.certificate(&options, &job.budget).map_err(Error::from) {
                    Ok(proof) => certificate = Some(proof.to_string()),
                    Err(Error::Limit(limit)) => reason = Some(format!("no certificate ({limit})")),
                    Err(fault) => return Err(fault),
                }
            }
            Verdict::Gfm(_) => {}
            Verdict::NotGfm(chain) => witness = Some(WitnessRecord::new(chain)),
            Verdict::Unknown(unknown) => reason = Some(unknown.to_string()),
        }
        Ok(Check {
            verdict: found.verdict.name(),
            method: found.method.map(Method::name),
            engine: found.engine.name(),
            reason,
            witness,
            certificate,
            equivalent: compared.as_ref().map(Option::is_none),
            difference: compared.flatten().map(|it| {
                let [prefix, cycle] =
                    [it.word.prefix, it.word.cycle].map(|part| word(&part, &it.propositions));
                (prefix, cycle, it.is_accepted)
            }),
        })
    })
}

/// The step, the line and the reason of the first flaw in the file, or else in `text`.
#[pyfunction]
pub fn verify(
    py: Python<'_>,
    task: Task,
    path: Option<PathBuf>,
    text: &[u8],
    timeout: Option<f64>,
) -> PyOutcome<Option<(&'static str, usize, String)>> {
    background::run(py, timeout, |job| {
        let source = match &path {
            Some(path) => {
                let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
                certificate::read(&path.display().to_string(), file)?
            }
            None => certificate::read("<certificate>", text)?,
        };
        Ok(match certificate::verify(&*task.automaton(job)?, &source, &job.budget)? {
            Verification::Valid => None,
            Verification::Invalid(flaw) => Some((flaw.step, flaw.line, flaw.reason)),
        })
    })
}

pub fn construction(argument: &str, name: &str) -> Result<Construction, Error> {
    named(argument, name, &Vec::from_iter(Construction::ALL.iter().map(|&it| (it.name(), it))))
}
