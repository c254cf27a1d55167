//! Another program as the translator.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::str::FromStr;
use std::time::Duration;

use tempfile::NamedTempFile;
use wait_timeout::ChildExt;

use super::formula::Formula;
use crate::automata::formats::{self, Pieces, ReadOptions};
use crate::{Automaton, Budget, Error};

/// How often the limits are looked at while the program runs.
const POLL: Duration = Duration::from_millis(20);
/// How much of the program's complaint an error repeats.
const COMPLAINT_BYTES: u64 = 600;

/// A command that prints an automaton for a formula in HOA, such as `ltl2tgba -B`.
///
/// It is split into words by a shell's rules for quotes, but no shell runs it. These have the
/// meaning that Spot's `ltldo` gives them, and its other sequences, such as `%s`, are refused:
///
/// | sequence | stands for |
/// | --- | --- |
/// | `%f` | the formula; with neither this nor `%F`, it is the last argument |
/// | `%F` | a file with the formula |
/// | `%O`, `%H` | the file for the automaton; with none, or with `> %O`, that is standard output |
/// | `%%` | `%` |
#[derive(Clone, Debug)]
pub struct ExternalTranslator {
    program: String,
    arguments: Vec<Vec<Piece>>,
}

/// A part of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Piece {
    Character(char),
    Formula,
    FormulaFile,
    AutomatonFile,
}

fn invalid(cause: &str) -> Error {
    Error::Invalid(format!("the translator's command {cause}"))
}

fn pieces(word: &str) -> Result<Vec<Piece>, Error> {
    let (mut pieces, mut characters) = (Vec::new(), word.chars().peekable());
    while let Some(character) = characters.next() {
        let code = characters.next_if(|&next| character == '%' && "%fFOHsSlLwWNTD[".contains(next));
        let syntax = "write %f or %F, which are in Spot's syntax";
        let refusal = |what: &str, advice: &str| {
            let code = code.unwrap_or_default();
            Err(invalid(&format!("has %{code}, {what}, which is not supported; {advice}")))
        };
        pieces.push(match code {
            None | Some('%') => Piece::Character(character),
            Some('f') => Piece::Formula,
            Some('F') => Piece::FormulaFile,
            Some('O' | 'H') => Piece::AutomatonFile,
            Some('s' | 'S') => return refusal("the formula in Spin's syntax", syntax),
            Some('l' | 'L') => return refusal("the formula in LBT's syntax", syntax),
            Some('w' | 'W') => return refusal("the formula in Wring's syntax", syntax),
            Some('[') => return refusal("a list of operators to rewrite", syntax),
            Some(_) => return refusal("an automaton that is not in HOA", "write %O, for HOA"),
        });
    }
    Ok(pieces)
}

impl FromStr for ExternalTranslator {
    type Err = Error;

    fn from_str(command: &str) -> Result<Self, Error> {
        let mut words =
            shlex::split(command).ok_or_else(|| invalid("has an unclosed quote"))?.into_iter();
        let program = words.next().ok_or_else(|| invalid("is empty"))?;
        let mut arguments = words.map(|word| pieces(&word)).collect::<Result<Vec<_>, _>>()?;
        // Standard output is read anyway, so `> %O` at the end needs no shell.
        let redirection = [Piece::Character('>'), Piece::AutomatonFile];
        let mut tails = (0..arguments.len()).rev().take(2);
        if let Some(start) = tails.find(|&start| arguments[start..].concat() == redirection) {
            arguments.truncate(start);
        }
        let needs_shell = |word: &Vec<Piece>| match word[..] {
            [Piece::Character('<' | '>' | '|')] => true,
            [Piece::Character('<' | '>'), next] => !matches!(next, Piece::Character(_)),
            _ => false,
        };
        if arguments.iter().any(needs_shell) {
            return Err(invalid("has a pipe or a redirection, but no shell runs it; use `sh -c`"));
        }
        let is_formula = |piece: &Piece| matches!(piece, Piece::Formula | Piece::FormulaFile);
        if !arguments.iter().flatten().any(is_formula) {
            arguments.push(vec![Piece::Formula]);
        }
        Ok(Self { program, arguments })
    }
}

impl ExternalTranslator {
    /// The automaton that the command prints, over the propositions of `formula`. Its language is
    /// taken on trust. The program is ended when `budget` runs out.
    ///
    /// # Errors
    /// If the program cannot be run, fails, or prints anything but one automaton; or at a limit.
    pub fn translate(&self, formula: &Formula, budget: &Budget) -> Result<Automaton, Error> {
        // Not every program reads bounds, so they are written out where that is possible.
        let text = formula.unrolled().as_deref().unwrap_or(formula).to_string();
        let failed = |cause: io::Error| self.fault(&format!("could not be run: {cause}"));
        // Files, unlike pipes, never make the program wait for us.
        let (mut output, mut complaints) =
            (tempfile::tempfile().map_err(failed)?, tempfile::tempfile().map_err(failed)?);
        let formula_file =
            self.file_for(Piece::FormulaFile, &format!("{text}\n")).map_err(failed)?;
        let automaton_file = self.file_for(Piece::AutomatonFile, "").map_err(failed)?;
        let argument = |pieces: &Vec<Piece>| {
            let mut word = OsString::new();
            for piece in pieces {
                match piece {
                    Piece::Character(character) => word.push(character.to_string()),
                    Piece::Formula => word.push(&text),
                    Piece::FormulaFile => {
                        word.extend(formula_file.iter().map(|it| it.path().as_os_str()))
                    }
                    Piece::AutomatonFile => {
                        word.extend(automaton_file.iter().map(|it| it.path().as_os_str()))
                    }
                }
            }
            word
        };
        let mut child = Command::new(&self.program)
            .args(self.arguments.iter().map(argument))
            .stdin(Stdio::null())
            .stdout(output.try_clone().map_err(failed)?)
            .stderr(complaints.try_clone().map_err(failed)?)
            .spawn()
            .map_err(failed)?;
        let named = automaton_file.iter().map(NamedTempFile::as_file);
        let written = Vec::from_iter(named.chain([&output, &complaints]));
        let status = self.wait(&mut child, &written, budget).inspect_err(|_| {
            // It may have ended by itself in the meantime.
            let _ = child.kill().and_then(|()| child.wait());
        })?;
        if !status.success() {
            let mut complaint = Vec::new();
            complaints
                .rewind()
                .and_then(|()| complaints.take(COMPLAINT_BYTES).read_to_end(&mut complaint))
                .map_err(failed)?;
            let complaint = String::from_utf8_lossy(&complaint).replace(char::is_control, " ");
            return Err(self.fault(format!("failed ({status}) {complaint}").trim_end()));
        }
        match &automaton_file {
            // The program may have put another file in its place.
            Some(file) => output = File::open(file.path()).map_err(failed)?,
            None => output.rewind().map_err(failed)?,
        }
        let mut automaton =
            self.read(output, budget)?.over_propositions(formula.propositions(), budget)?;
        if let Some(stranger) = automaton.propositions().get(formula.propositions().len()) {
            return Err(self.fault(&format!(
                "used the proposition {stranger:?}, which the formula does not have"
            )));
        }
        automaton.set_name(text);
        Ok(automaton)
    }

    /// A file with this content, if the command has `piece`.
    fn file_for(&self, piece: Piece, content: &str) -> io::Result<Option<NamedTempFile>> {
        if !self.arguments.iter().flatten().any(|&own| own == piece) {
            return Ok(None);
        }
        let mut file = NamedTempFile::new()?;
        file.write_all(content.as_bytes()).map(|()| Some(file))
    }

    fn wait(
        &self,
        child: &mut Child,
        written: &[&File],
        budget: &Budget,
    ) -> Result<ExitStatus, Error> {
        loop {
            if let Some(status) =
                child.wait_timeout(POLL).map_err(|cause| Error::io(&self.program, cause))?
            {
                return Ok(status);
            }
            budget.check()?;
            let bytes: u64 =
                written.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
            budget.reserve(usize::try_from(bytes).unwrap_or(usize::MAX))?;
        }
    }

    fn read(&self, output: File, budget: &Budget) -> Result<Automaton, Error> {
        let mut pieces =
            Pieces::new(format!("<output of {}>", self.program), BufReader::new(output));
        let first = pieces.next().ok_or_else(|| self.fault("printed no automaton"))??;
        if !first.text().contains("HOA:") {
            return Err(self.fault("printed something other than HOA"));
        }
        let automaton = formats::parse(&first, ReadOptions::default(), budget)?.automaton;
        if pieces.next().is_some() {
            Err(self.fault("printed more than one automaton"))
        } else {
            Ok(automaton)
        }
    }

    fn fault(&self, what: &str) -> Error {
        Error::Invalid(format!("the translator `{}` {what}", self.program))
    }
}
