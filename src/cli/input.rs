//! The inputs of a command: files, standard input and formulas, in the order they are given.

use std::fs::File;
use std::io::{self, BufReader, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Command, FromArgMatches};
use slimaut::format::{self, Parsed, Pieces, ReadOptions};
use slimaut::ltl::Formula;
use slimaut::{Automaton, Error, Source};

use super::common::Common;
use super::formula::FormulaArgs;
use super::job::Job;
use super::output;

const STANDARD_INPUT: &str = "<stdin>";

/// One input, as text.
#[derive(Clone)]
pub enum Input {
    Automaton(Source),
    Formula(Source),
}

impl Input {
    /// The `-f` flag with this number, from 1.
    pub fn formula(text: &str, number: usize) -> Self {
        Self::Formula(Source::new(
            if number == 1 { "-f".to_owned() } else { format!("-f #{number}") },
            text,
        ))
    }

    /// Its name until it is parsed: the formula, or the file.
    pub fn name(&self) -> String {
        match self {
            Self::Automaton(source) => source.name().to_owned(),
            Self::Formula(source) => source.text().trim().to_owned(),
        }
    }
}

pub type Inputs = Box<dyn Iterator<Item = Result<Input, Error>> + Send>;

/// How an input becomes an automaton.
#[derive(clap::Args, Clone)]
pub struct Reading {
    /// Remove ε-edges: Rabinizer's, with no label, and Mungojerrie's, which read "epsilon"
    #[arg(long)]
    remove_epsilon: bool,
    /// An old name of --remove-epsilon
    #[arg(long, hide = true)]
    epsilon: bool,
    #[command(flatten)]
    pub formula: FormulaArgs,
}

impl Reading {
    pub fn options(&self, complement: bool) -> ReadOptions {
        let (mut options, removes) = (ReadOptions::default(), self.remove_epsilon || self.epsilon);
        (options.remove_epsilon, options.complement) = (removes, complement);
        options
    }

    /// To a user of Owl, `--epsilon` asks for ε-edges. So it draws a warning where it removes none.
    pub fn note_no_epsilon_edge(&self, job: &mut Job) {
        let advice = "--epsilon is an old name of --remove-epsilon, and this input has no ε-edge; \
                      `build --epsilon-edges` writes them";
        job.warnings.extend(self.epsilon.then(|| advice.to_owned()));
    }

    /// The formula in `source`. Any warnings go to `job`.
    pub fn parse_formula(&self, source: &Source, job: &mut Job) -> Result<Formula, Error> {
        job.warnings.extend(Formula::warnings(source).iter().map(ToString::to_string));
        self.note_no_epsilon_edge(job);
        Ok(Formula::parse(source)?)
    }

    /// The automaton of `input`. Its name and any warnings go to `job`.
    pub fn automaton(&self, input: &Input, job: &mut Job) -> Result<Automaton, Error> {
        self.automaton_and_alphabet(input, job).map(|(automaton, _)| automaton)
    }

    /// Also whether its propositions stand for letters, as in BA and under `Alphabet:`.
    pub fn automaton_and_alphabet(
        &self,
        input: &Input,
        job: &mut Job,
    ) -> Result<(Automaton, bool), Error> {
        let source = match input {
            Input::Formula(source) => {
                let formula = self.parse_formula(source, job)?;
                let mut automaton = self.formula.translate(&formula, &job.budget)?;
                automaton.set_name(input.name());
                return Ok((automaton, false));
            }
            Input::Automaton(source) => source,
        };
        self.parse_automaton(source, job).map(|parsed| (parsed.automaton, parsed.named_letters))
    }

    /// The automaton in `source`. Its name and any warnings go to `job`.
    pub fn parse_automaton(&self, source: &Source, job: &mut Job) -> Result<Parsed, Error> {
        let parsed = format::parse(source, self.options(false), &job.budget)?;
        job.warnings.extend(parsed.warnings.iter().map(ToString::to_string));
        if !parsed.had_epsilon_edges {
            self.note_no_epsilon_edge(job);
        }
        if let Some(name) = parsed.automaton.name() {
            name.clone_into(&mut job.name);
        }
        Ok(parsed)
    }
}

#[derive(clap::Args)]
struct Flags {
    /// HOA streams or BA files; `-` or nothing for standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// An LTL formula; may be repeated
    #[arg(short = 'f', long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    formulas: Vec<String>,
    /// A file with one formula a line; blank lines and comments are skipped
    #[arg(short = 'F', long = "formula-file", value_name = "FILE")]
    formula_files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone)]
pub enum Origin {
    Automata(PathBuf),
    Formula(String, usize),
    Formulas(PathBuf),
}

/// The input flags. Written out, as the derived parser forgets the order between different flags.
pub struct InputArgs {
    pub origins: Vec<Origin>,
    pub reading: Reading,
}

impl clap::Args for InputArgs {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}

impl FromArgMatches for InputArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flags = Flags::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let formulas =
            flags.formulas.into_iter().zip(1..).map(|(text, number)| Origin::Formula(text, number));
        let mut origins: Vec<_> = (places("files")
            .zip(flags.files.into_iter().map(Origin::Automata)))
        .chain(places("formulas").zip(formulas))
        .chain(places("formula_files").zip(flags.formula_files.into_iter().map(Origin::Formulas)))
        .collect();
        origins.sort_by_key(|&(place, _)| place);
        Ok(Self {
            origins: origins.into_iter().map(|(_, origin)| origin).collect(),
            reading: flags.reading,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl InputArgs {
    pub fn reads_standard_input(&self) -> bool {
        let is_piped = |origin: &Origin| matches!(origin, Origin::Automata(path) | Origin::Formulas(path) if path == Path::new("-"));
        self.origins.is_empty() || self.origins.iter().any(is_piped)
    }

    /// The inputs, each read when it is asked for. With none named, automata from standard input.
    pub fn inputs(&self, common: &Common) -> Inputs {
        let mut origins = self.origins.clone();
        if origins.is_empty() {
            if io::stdin().is_terminal() {
                output::diagnose(
                    "reading automata from standard input; see --help for the other inputs",
                );
            }
            origins.push(Origin::Automata("-".into()));
        }
        let common = common.clone();
        Box::new(origins.into_iter().flat_map(move |origin| origin.inputs(&common)))
    }
}

impl Origin {
    pub fn inputs(&self, common: &Common) -> Inputs {
        let inputs: Result<Inputs, Error> = match self {
            Self::Formula(text, number) => {
                Ok(Box::new([Ok(Input::formula(text, *number))].into_iter()))
            }
            Self::Automata(path) => open(path).map(|(name, reader)| -> Inputs {
                // The text is held twice while it is cut.
                let room = usize::try_from(common.memory_limit() / 2).unwrap_or(usize::MAX);
                Box::new(
                    Pieces::new(name, reader)
                        .at_most(room.max(1 << 20))
                        .map(|piece| piece.map(Input::Automaton)),
                )
            }),
            Self::Formulas(path) => open(path).map(|(name, reader)| -> Inputs {
                let skipped = |line: &Source| has_no_formula(line.text());
                let lines = Source::lines(name, reader)
                    .filter(move |line| !line.as_ref().is_ok_and(skipped));
                Box::new(lines.map(|line| line.map(Input::Formula)))
            }),
        };
        let mut inputs =
            inputs.unwrap_or_else(|error| Box::new([Err(error)].into_iter())).peekable();
        if let (Self::Automata(path) | Self::Formulas(path), None) = (self, inputs.peek()) {
            let name = if path == Path::new("-") { Path::new(STANDARD_INPUT) } else { path };
            let empty = Error::io(name, io::Error::other("there is no input in it"));
            if common.is_guard {
                return Box::new([Err(empty)].into_iter());
            }
            output::warn(empty);
        }
        Box::new(inputs)
    }
}

/// Whether a line of a file of formulas is blank, or has only comments.
pub fn has_no_formula(line: &str) -> bool {
    let mut rest = line.trim_start();
    while let Some((_, after)) = rest.strip_prefix("/*").and_then(|it| it.split_once("*/")) {
        rest = after.trim_start();
    }
    rest.is_empty() || rest.starts_with('#') || rest.starts_with("//")
}

fn open(path: &Path) -> Result<(String, BufReader<Box<dyn io::Read + Send>>), Error> {
    let (name, reader): (_, Box<dyn io::Read + Send>) = if path == Path::new("-") {
        (STANDARD_INPUT.to_owned(), Box::new(io::stdin()))
    } else {
        (
            path.display().to_string(),
            Box::new(File::open(path).map_err(|cause| Error::io(path, cause))?),
        )
    };
    Ok((name, BufReader::with_capacity(1 << 16, reader)))
}
