//! The checker for each combination of constants. A model is read once for all combinations that
//! leave it the same, and is dropped after the last of their inputs.

use std::io;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use slimaut::mdp::{Checker, PropertyFile};
use slimaut::{Error, Source};

use super::arguments::{SubjectArgs, is_standard_input, read};
use super::ranges::{Combinations, GivenConstant};
use crate::cli::job::Job;

type SharedChecker = Arc<OnceLock<Result<Checker, Error>>>;

pub struct Checkers<'a> {
    args: &'a SubjectArgs,
    pub grid: Combinations<'a>,
    /// The file of the second argument comes first, and its definitions serve all properties.
    pub files: Vec<PropertyFile>,
    /// The model's text, if it came from standard input.
    piped: OnceLock<Result<Source, Error>>,
    /// The constants that the model declares and does not read.
    ignored: OnceLock<Vec<String>>,
    /// By the values that shape it, a model and the number of inputs that have been done with it.
    models: Mutex<FxHashMap<String, (SharedChecker, usize)>>,
    /// The checker that was made last, which the next input mostly needs too.
    last: Mutex<Option<(Purpose, Checker)>>,
}

/// The combination of constants and the property file, each by its number.
type Purpose = (usize, Option<usize>);

impl<'a> Checkers<'a> {
    pub fn new(args: &'a SubjectArgs) -> Result<Self, Error> {
        let (piped, ignored, models, last) = Default::default();
        Ok(Self {
            args,
            grid: Combinations::new(&args.constants)?,
            files: Vec::new(),
            piped,
            ignored,
            models,
            last,
        })
    }

    fn is_of_file(&self, constant: &GivenConstant) -> bool {
        self.files.iter().any(|file| file.declares(&constant.name))
    }

    fn shapes_model(&self, constant: &GivenConstant) -> bool {
        !self.is_of_file(constant)
            && self.ignored.get().is_none_or(|it| !it.contains(&constant.name))
    }

    /// How many combinations have the same model.
    pub fn sharing(&self) -> usize {
        self.grid.len_of(|constant| !self.shapes_model(constant))
    }

    fn read(&self, combination: usize, job: &mut Job) -> Result<Checker, Error> {
        let values = self.grid.values(combination);
        let (constants, path) = (named(&values, |it| !self.is_of_file(it)), &self.args.model);
        let checker = match is_standard_input(path) {
            true => {
                let text = self.piped.get_or_init(|| read(path)).as_ref().map_err(again)?;
                Checker::parse(text, None, &constants, &job.budget)?
            }
            false => Checker::read(path, None, &constants, &job.budget)?,
        };
        job.warnings.extend(checker.warnings().iter().map(ToString::to_string));
        Ok(checker)
    }

    fn model(&self, combination: usize, job: &mut Job) -> Result<Checker, Error> {
        // Any model tells which constants it ignores, and so the keys of all.
        let mut first = None;
        self.ignored.get_or_init(|| {
            let checker = first.insert(self.read(combination, job)).as_ref();
            let names = self.grid.0.iter().map(|constant| constant.name.clone());
            names.filter(|name| checker.is_ok_and(|it| it.ignores(name))).collect()
        });
        let slot =
            self.with_entry(combination, |key, models| models.entry(key).or_default().0.clone());
        let model = slot.get_or_init(|| first.unwrap_or_else(|| self.read(combination, job)));
        model.as_ref().map_err(again).cloned()
    }

    fn with_entry<T>(
        &self,
        combination: usize,
        work: impl FnOnce(String, &mut FxHashMap<String, (SharedChecker, usize)>) -> T,
    ) -> T {
        let key = self.grid.text(combination, |constant| self.shapes_model(constant));
        work(key, &mut self.models.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The checker with the definitions of the second argument, and of the `file` with this place.
    pub fn checker(
        &self,
        combination: usize,
        file: Option<usize>,
        job: &mut Job,
    ) -> Result<Checker, Error> {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, checker)) =
            last().as_ref().filter(|(made_for, _)| *made_for == (combination, file))
        {
            return Ok(checker.clone());
        }
        let (mut checker, values) = (self.model(combination, job)?, self.grid.values(combination));
        let ignored = named(&values, |it| it.is_range() && checker.ignores(&it.name));
        if !ignored.is_empty() {
            checker = checker.with_constants(&ignored, &job.budget)?;
        }
        let common = self.args.properties.iter().map(|_| 0);
        for place in common.chain(file.filter(|&it| it > 0 || self.args.properties.is_none())) {
            let file = &self.files[place];
            checker = checker.with_properties(
                file,
                &named(&values, |it| file.declares(&it.name)),
                &job.budget,
            )?;
        }
        if let Some(finite) = self.args.finite.settings() {
            checker = checker.on_finite_traces(finite);
        }
        *last() = Some(((combination, file), checker.clone()));
        Ok(checker)
    }

    /// Tells that one of the `inputs` of a combination is done.
    pub fn release(&self, combination: usize, inputs: usize) {
        let users = inputs * self.sharing();
        // It is freed after the lock.
        let _model = self.with_entry(combination, |key, models| {
            let (_, done) = models.get_mut(&key)?;
            *done += 1;
            (*done >= users).then(|| models.remove(&key))
        });
    }
}

fn named<'v>(
    values: &'v [(&GivenConstant, String)],
    keep: impl Fn(&GivenConstant) -> bool,
) -> Vec<(&'v str, &'v str)> {
    values.iter().filter(|(it, _)| keep(it)).map(|(it, value)| (&*it.name, &**value)).collect()
}

/// The same error, for one more input.
pub(super) fn again(error: &Error) -> Error {
    match error {
        Error::Input(fault) => fault.clone().into(),
        Error::Limit(limit) => limit.clone().into(),
        Error::Io { path, cause } => {
            Error::io(path, io::Error::new(cause.kind(), cause.to_string()))
        }
        other => Error::Invalid(other.to_string()),
    }
}
