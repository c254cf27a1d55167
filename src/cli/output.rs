//! Answers, the two output streams, and the exit status.

use std::io::{self, Write};

use serde_json::{Map, Value};
use slimaut::format::Form;
use slimaut::{Budget, Construction, Error, Limit};

/// How a run ended. Of several, the last in this list wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Answered,
    Limited,
    Unmet,
    Bad,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Answered => 0,
            Self::Unmet => 1,
            Self::Bad => 2,
            Self::Limited => 3,
        }
    }

    pub fn of(error: &Error) -> Self {
        if matches!(error, Error::Limit(_)) { Self::Limited } else { Self::Bad }
    }
}

/// What a command says about one input.
#[derive(Default)]
pub struct Answer {
    /// For people; it ends with a line end.
    pub text: String,
    /// For `--json`; the batch adds `index`, `name` and `seconds`.
    pub json: Map<String, Value>,
    pub status: Status,
    /// The limit that left the answer incomplete.
    pub limit: Option<Limit>,
}

impl Answer {
    /// From its text and a `json!({…})` object.
    pub fn new(text: String, json: Value) -> Self {
        let json = if let Value::Object(keys) = json { keys } else { Map::new() };
        Self { text, json, ..Self::default() }
    }

    /// The answer, unless what stopped it is no limit but a fault.
    pub fn unless_faulty(self) -> Result<Self, Error> {
        match self.limit.clone().map(Error::from) {
            None | Some(Error::Limit(_)) => Ok(self),
            Some(fault) => Err(fault),
        }
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.json.insert(key.to_owned(), value.into());
        self
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Hoa,
    Dot,
}

/// How a command prints an automaton.
#[derive(clap::Args)]
pub struct AutomatonOutput {
    /// Write HOA, or DOT for a picture
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Add a rejecting sink, so that every letter has an edge
    #[arg(long)]
    complete: bool,
    /// Put the marks on states, which may double them
    #[arg(long)]
    state_based: bool,
    /// Give up on an automaton with more states; a construction is counted before --reduce
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
}

impl AutomatonOutput {
    /// Each of `notes` becomes a HOA header, and a JSON key with `_` for `-`.
    pub fn answer(
        &self,
        automaton: impl Into<Form>,
        kind: &str,
        notes: &[(&str, &str)],
        json: bool,
        budget: &Budget,
    ) -> Result<Answer, Error> {
        let mut form = automaton.into();
        if self.complete {
            form = form.completed(budget)?;
        }
        if self.state_based {
            form = form.state_based(budget)?;
        }
        let states = form.letter_edges().state_count();
        if let Some(most) = self.max_states.filter(|&most| states > most) {
            return Err(Limit::Size(format!("the automaton has more than {most} states")).into());
        }
        let hoa = || form.to_hoa(notes, budget);
        let dot = || form.to_dot(budget);
        if !json {
            return Ok(Answer {
                text: if self.format == Format::Dot { dot()? } else { hoa()? },
                ..Answer::default()
            });
        }
        let sizes = Answer::default()
            .with("states", states)
            .with("edges", form.edge_count())
            .with("branching", form.branching(budget)?)
            .with("deterministic", form.is_deterministic(budget)?)
            .with("limit_deterministic", form.is_limit_deterministic(budget)?)
            .with("kind", kind);
        let answer = notes
            .iter()
            .fold(sizes, |answer, (key, note)| answer.with(&key.replace('-', "_"), *note));
        let hoa = hoa()?;
        // The JSON line holds the text once more, in a buffer that doubles.
        budget.reserve(2 * hoa.len())?;
        let answer = answer.with("hoa", hoa);
        Ok(if self.format == Format::Dot { answer.with("dot", dot()?) } else { answer })
    }
}

/// Writes to standard output. A closed pipe ends the run quietly.
pub fn print(text: &str) {
    print_or_end(text, Status::Answered);
}

/// [`print`], where a closed pipe ends the run with `status`.
pub fn print_or_end(text: &str, status: Status) {
    let mut output = io::stdout().lock();
    if let Err(cause) = output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        let closed = cause.kind() == io::ErrorKind::BrokenPipe;
        let status = if closed { status } else { fail(&Error::io("standard output", cause)) };
        std::process::exit(status.code().into());
    }
}

/// Writes a line to standard error, where a failure has nowhere to be reported.
pub fn diagnose(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(warning: impl std::fmt::Display) {
    diagnose(&format!("warning: {warning}"));
}

pub fn warn_unless_gfm(kind: Construction) {
    if !kind.keeps_language() {
        warn(format!(
            "the {kind} automaton may lose words: in general it is neither GFM for the \
             input's language nor equivalent"
        ));
    } else if !kind.is_gfm() {
        warn(format!(
            "the {kind} automaton is equivalent to the input, but not always GFM; `check` tells, \
             and `sldba` always is"
        ));
    }
}

/// Reports an error that ends the run.
pub fn fail(error: &Error) -> Status {
    diagnose(&describe(error));
    Status::of(error)
}

pub fn describe(error: &Error) -> String {
    match error {
        Error::Input(fault) => fault.with_excerpt(),
        other => format!("error: {other}"),
    }
}

/// A name on one line, with no character that a terminal would act on.
pub fn one_line(name: &str) -> String {
    name.chars().map(|character| if character.is_control() { ' ' } else { character }).collect()
}
