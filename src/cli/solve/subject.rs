//! The model and the properties that `solve` and `learn` work on.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde_json::json;
use slimaut::mdp::{Model, Observer, Program};
use slimaut::{Error, Source};

use crate::cli::Common;
use crate::cli::input::{Input, Origin, Reading};
use crate::cli::job::Job;
use crate::cli::output::{Answer, one_line};

#[derive(clap::Args)]
pub struct SubjectArgs {
    /// An `mdp` or `dtmc` in the PRISM language; `-` for standard input
    model: PathBuf,
    /// The property, as an LTL formula over labels, Boolean variables and quoted expressions; may
    /// be repeated
    #[arg(short = 'f', long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    formulas: Vec<String>,
    /// A file with one formula a line
    #[arg(short = 'F', long = "formula-file", value_name = "FILE")]
    formula_files: Vec<PathBuf>,
    /// The property, as an automaton in HOA; `-` for standard input
    #[arg(short = 'a', long = "automaton", value_name = "FILE")]
    automata: Vec<PathBuf>,
    /// Values for the constants that the model leaves open
    #[arg(long = "const", value_name = "NAME=VALUE,…", value_delimiter = ',', value_parser = constant)]
    constants: Vec<(String, String)>,
    #[command(flatten)]
    pub reading: Reading,
}

fn constant(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in N=5,p=0.1")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

impl SubjectArgs {
    /// The properties: formulas, then files of formulas, then automata. `None` if no flag names
    /// any. `file_flag` is a flag in use that writes one file, and so allows one property.
    pub fn properties(
        &self,
        file_flag: Option<&str>,
        common: &Common,
    ) -> Result<Option<Vec<Result<Input, Error>>>, Error> {
        let origins: Vec<_> = (self
            .formulas
            .iter()
            .zip(1..)
            .map(|(text, number)| Origin::Formula(text.clone(), number)))
        .chain(self.formula_files.iter().cloned().map(Origin::Formulas))
        .chain(self.automata.iter().cloned().map(Origin::Automata))
        .collect();
        let files = [&self.model].into_iter().chain(&self.formula_files).chain(&self.automata);
        if files.filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::Invalid("standard input can be read only once".to_owned()));
        }
        let inputs: Vec<_> = origins.iter().flat_map(|origin| origin.inputs(common)).collect();
        match file_flag {
            Some(flag) if inputs.len() != 1 => Err(Error::Invalid(format!(
                "{flag} needs exactly one property, not {}",
                inputs.len()
            ))),
            _ => Ok((!origins.is_empty()).then_some(inputs)),
        }
    }

    /// Fails if writing `output` would fail at the end of the work, or would replace an input.
    pub fn check_output(&self, output: Option<&Path>) -> Result<(), Error> {
        let Some(output) = output else { return Ok(()) };
        let mut inputs = [&self.model].into_iter().chain(&self.formula_files).chain(&self.automata);
        if output.canonicalize().is_ok_and(|output| {
            inputs.any(|input| input.canonicalize().is_ok_and(|input| input == output))
        }) {
            return Err(Error::Invalid(format!(
                "{} is an input, and will not be overwritten",
                output.display()
            )));
        }
        if output.is_dir() {
            return Err(Error::io(output, io::ErrorKind::IsADirectory.into()));
        }
        let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
        folder.map_or(Ok(()), |folder| {
            folder.metadata().map(drop).map_err(|cause| Error::io(output, cause))
        })
    }

    pub fn subject(&self) -> Subject<'_> {
        Subject { args: self, program: OnceLock::new(), model: OnceLock::new() }
    }

    fn source(&self) -> Result<Source, Error> {
        if self.model != Path::new("-") {
            return Source::read(&self.model);
        }
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map_err(|cause| Error::io("<stdin>", cause))?;
        Ok(Source::from_bytes("<stdin>", bytes))
    }
}

/// A model that is read and explored once, by the first property that needs it.
pub struct Subject<'a> {
    args: &'a SubjectArgs,
    program: OnceLock<Result<Arc<Program>, Error>>,
    model: OnceLock<Result<Model, Error>>,
}

impl Subject<'_> {
    pub fn name(&self) -> String {
        self.args.model.display().to_string()
    }

    /// The model. A proposition that it lacks is an error before any state is listed.
    pub fn model(
        &self,
        propositions: &[String],
        job: &mut Job,
        observer: Observer<'_>,
    ) -> Result<&Model, Error> {
        let parse = || {
            let constants: Vec<_> =
                self.args.constants.iter().map(|(name, value)| (&**name, &**value)).collect();
            let program = Program::parse(&self.args.source()?, &constants, &job.budget)?;
            job.warnings.extend(program.warnings().iter().map(ToString::to_string));
            Ok(Arc::new(program))
        };
        let program = self.program.get_or_init(parse).as_ref().map_err(again)?;
        program.check_propositions(propositions, &job.budget)?;
        let explore = || {
            let model = Model::explore(Arc::clone(program), &job.budget, observer)?;
            job.warnings.extend(model.deadlocks().next().map(|first| {
                let (name, count) = (one_line(&self.name()), counted(model.deadlock_count(), "state"));
                format!("{name}: no command is enabled in {count}; each deadlock gets a self-loop; the first is {first}")
            }));
            Ok(model)
        };
        self.model.get_or_init(explore).as_ref().map_err(again)
    }
}

/// The same error, for one more input.
fn again(error: &Error) -> Error {
    match error {
        Error::Input(fault) => fault.clone().into(),
        Error::Limit(limit) => limit.clone().into(),
        Error::Io { path, cause } => {
            Error::io(path, io::Error::new(cause.kind(), cause.to_string()))
        }
        other => Error::Invalid(other.to_string()),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The size of a model. The text has no line end.
pub fn size(model: &Model) -> Answer {
    let (states, choices, transitions) =
        (model.state_count(), model.choice_count(), model.transition_count());
    let initial = match model.initial_count() {
        1 => String::new(),
        count => format!(" ({count} initial)"),
    };
    let parts = [
        counted(states, "state") + &initial,
        counted(choices, "choice"),
        counted(transitions, "transition"),
    ];
    let keys = json!({
        "model_states": states,
        "model_choices": choices,
        "model_transitions": transitions,
        "initial_states": model.initial_count(),
        "deadlocks": model.deadlock_count(),
    });
    Answer::new(parts.join(", "), keys)
}
