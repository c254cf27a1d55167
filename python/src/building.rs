//! The jobs that give automata.

use std::collections::BTreeMap;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rayon::prelude::*;
use slimaut::cli::verbose;
use slimaut::events;
use slimaut::format::{Dialect, Form};
use slimaut::ltl::{self, Letters};
use slimaut::mdp::Method;
use slimaut::{Construction, Error, Limit, StateId, best};

use crate::automaton::{Alphabet, Automaton, FORMULA, Notes, Task};
use crate::background::{self, Job};
use crate::errors::{PyOutcome, Raised, named};
use crate::finite::FiniteReading;

/// `best`, or the name of a construction.
pub fn method(kind: &str, job: &mut Job) -> Result<Method, Error> {
    let constructions = Construction::ALL.iter().map(|&it| (it.name(), Method::Construction(it)));
    let method =
        named("kind", kind, &Vec::from_iter(constructions.chain([("best", Method::Best)])))?;
    if !method.is_gfm() {
        job.warn_all([format!("the {kind} construction is not always good for MDPs")]);
    }
    Ok(method)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Recipe {
    kind: String,
    max_branching: Option<usize>,
    max_states: Option<usize>,
    forgiving: bool,
    limit_deterministic: bool,
    alphabet: Alphabet,
    finite: Option<FiniteReading>,
}

/// A [`Recipe`] that has been read.
struct CheckedRecipe<'a> {
    method: Method,
    options: best::Options,
    letters: Letters,
    alphabet: &'a Alphabet,
    dialect: Option<Dialect>,
    finite: Option<&'a FiniteReading>,
}

impl Recipe {
    fn plan(&self, dialect: Option<Dialect>, job: &mut Job) -> Result<CheckedRecipe<'_>, Error> {
        let (method, mut options) = (method(&self.kind, job)?, best::Options::default());
        (options.max_branching, options.max_states) = (self.max_branching, self.max_states);
        options.forgiving = self.forgiving;
        options.limit_deterministic = self.limit_deterministic || dialect.is_some();
        if let Method::Construction(kind) = method {
            best::check_epsilon_edges(kind, dialect.is_some())?;
            options.check_construction(kind)?;
        }
        Ok(CheckedRecipe {
            method,
            options,
            letters: self.alphabet.letters(job)?,
            alphabet: &self.alphabet,
            dialect,
            finite: self.finite.as_ref(),
        })
    }
}

impl CheckedRecipe<'_> {
    fn build(&self, task: &Task, name: &str, job: &mut Job) -> Result<Automaton, Error> {
        let (form, notes) = self.form(task, name, job)?;
        self.check_size(&form)?;
        Ok(Automaton::new(form.into_letter_edges(), notes))
    }

    fn check_size(&self, form: &Form) -> Result<(), Limit> {
        match self.options.max_states.filter(|&most| form.letter_edges().state_count() > most) {
            Some(most) => Err(Limit::Size(format!("the automaton has more than {most} states"))),
            None => Ok(()),
        }
    }

    /// Errors attribute a formula to `name`.
    fn form(&self, task: &Task, name: &str, job: &mut Job) -> Result<(Form, Notes), Error> {
        let (letters, options, budget) = (&self.letters, self.options, &job.budget.clone());
        let finite = self.finite.map(|finite| finite.task(task, name, job)).transpose()?;
        let (mut built, gfm_reason): (Form, _) = match self.method {
            Method::Construction(kind) => {
                let input = match (&finite, task) {
                    (Some(finite), _) => finite.objective(letters, budget)?,
                    (None, Task::Formula(text)) => {
                        ltl::translate_on(&job.formula(name, text)?, letters, budget)?
                    }
                    (None, Task::Automaton(given)) => {
                        letters.restrict(&given.get().given, budget)?
                    }
                };
                let reason = kind.is_gfm().then(|| format!("the {kind} construction"));
                (slimaut::build(&input, kind, options.max_states, budget)?.into(), reason)
            }
            _ => {
                let found = match (&finite, task) {
                    (Some(finite), _) => best::for_finite(finite, letters, options, budget)?,
                    (None, Task::Formula(text)) => {
                        best::for_formula_on(&job.formula(name, text)?, letters, options, budget)?
                    }
                    (None, Task::Automaton(given)) => {
                        best::for_automaton_on(&given.get().given, letters, options, budget)?
                    }
                };
                let reason = found.reason().to_owned();
                let form = match self.dialect {
                    Some(dialect) => best::with_epsilon_edges(&found, dialect, options, budget)?,
                    None => Form::from(found.into_automaton()),
                };
                (form, Some(reason))
            }
        };
        if let Task::Formula(text) = task {
            built.set_name(text.trim());
        }
        let known = task.notes();
        Ok((built, Notes { alphabet: known.alphabet.and(self.alphabet), gfm_reason, ..known }))
    }
}

#[pyfunction]
pub fn build(
    py: Python<'_>,
    task: Task,
    recipe: Recipe,
    timeout: Option<f64>,
) -> PyOutcome<Automaton> {
    background::run(py, timeout, |job| recipe.plan(None, job)?.build(&task, FORMULA, job))
}

#[derive(IntoPyObject)]
pub struct FormRecord {
    initial: usize,
    epsilon_edges: BTreeMap<usize, Vec<usize>>,
    accepting_states: Option<Vec<usize>>,
    hoa: String,
    dot: String,
}

/// The form, and its edges that read letters.
#[pyfunction]
pub fn build_form(
    py: Python<'_>,
    task: Task,
    recipe: Recipe,
    shape: (Option<String>, bool, bool),
    timeout: Option<f64>,
) -> PyOutcome<(FormRecord, Automaton)> {
    let (dialect, state_based, complete) = shape;
    let dialect = dialect.map(|name| name.parse().map_err(Error::Invalid)).transpose()?;
    background::run(py, timeout, |job| {
        let plan = recipe.plan(dialect, job)?;
        let ((mut form, notes), budget) = (plan.form(&task, FORMULA, job)?, &job.budget);
        if complete {
            form = form.completed(budget)?;
        }
        if state_based {
            form = form.state_based(budget)?;
        }
        plan.check_size(&form)?;
        let numbers = |states: &[StateId]| Vec::from_iter(states.iter().map(|it| it.index()));
        let jumps =
            form.letter_edges().states().map(|at| (at.index(), numbers(form.epsilon_edges(at))));
        let record = FormRecord {
            initial: form.letter_edges().initial().first().map_or(0, |state| state.index()),
            epsilon_edges: jumps.filter(|(_, targets)| !targets.is_empty()).collect(),
            accepting_states: form.accepting_states().as_deref().map(numbers),
            hoa: form.to_hoa(&notes.headers(), budget)?,
            dot: form.to_dot(budget)?,
        };
        Ok((record, Automaton::new(form.into_letter_edges(), notes)))
    })
}

/// For each task its automaton or its exception. The timeout is for each.
#[pyfunction]
pub fn build_many(
    py: Python<'_>,
    tasks: Vec<Task>,
    recipe: Recipe,
    timeout: Option<f64>,
) -> PyOutcome<Vec<Py<PyAny>>> {
    background::budget(timeout)?;
    let results = background::run(py, None, |job| {
        let plan = recipe.plan(None, job)?;
        let listener = events::listener();
        let one = |(index, task): (usize, &Task)| {
            let mut own = job.part(timeout)?;
            let build = || plan.build(task, &format!("<formula {index}>"), &mut own);
            let built = events::heard_by(listener.clone(), || verbose::about("task", index, build));
            Ok((built, own.warnings))
        };
        let all: Vec<_> =
            tasks.par_iter().with_max_len(1).enumerate().map(one).collect::<Result<_, Error>>()?;
        let (results, warnings): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        job.warn_all(warnings.concat());
        Ok(results)
    })?;
    let object = |result: Result<Automaton, Error>| match result {
        Ok(automaton) => automaton.into_py_any(py),
        Err(error) => PyErr::from(Raised::from(error)).into_py_any(py),
    };
    Ok(results.into_iter().map(object).collect::<PyResult<_>>()?)
}

#[pyfunction]
pub fn translate(
    py: Python<'_>,
    formula: &str,
    alphabet: Alphabet,
    timeout: Option<f64>,
) -> PyOutcome<Automaton> {
    background::run(py, timeout, |job| {
        let (parsed, letters) = (job.formula(FORMULA, formula)?, alphabet.letters(job)?);
        let mut translated = ltl::translate_on(&parsed, &letters, &job.budget)?;
        translated.set_name(formula.trim());
        Ok(Automaton::new(translated, Notes { alphabet, ..Notes::default() }))
    })
}

#[pyfunction]
pub fn reduce(py: Python<'_>, task: Task, timeout: Option<f64>) -> PyOutcome<Automaton> {
    background::run(py, timeout, |job| {
        let reduced = slimaut::reduce::reduce(&*task.automaton(job)?, &job.budget)?;
        Ok(Automaton::new(reduced, task.notes()))
    })
}
