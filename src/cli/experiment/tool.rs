//! Runs another translator under the limits of a case, and measures it.

use std::env;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use slimaut::format::Pieces;
use slimaut::ltl::ExternalTranslator;
use slimaut::{Error, Limit, Source};
use wait_timeout::ChildExt;

use super::plan::Limits;
use super::processes::{self, Processes};
use super::row::{Measurement, seconds_since};

/// How often its memory is looked at.
const POLL: Duration = Duration::from_millis(10);
/// How much of its complaint an error repeats.
const COMPLAINT_BYTES: u64 = 600;

/// A command that prints HOA. It gets the formula in place of each `%f`, or as its last argument.
pub struct Tool {
    name: String,
    program: PathBuf,
    arguments: Vec<String>,
    folder: PathBuf,
}

impl Tool {
    /// The tool that `command` names. It will run in `folder`, where relative paths start.
    pub fn find(command: &str, folder: &Path) -> Result<Self, Error> {
        command.parse::<ExternalTranslator>()?;
        let mut words = shlex::split(command).unwrap_or_default().into_iter();
        let (name, mut arguments) = (words.next().unwrap_or_default(), Vec::from_iter(words));
        let has =
            |code: &str| arguments.iter().flat_map(|it| it.split("%%")).any(|it| it.contains(code));
        if let Some(code) = ["%F", "%O", "%H"].into_iter().find(|code| has(code)) {
            return Err(Error::Invalid(format!(
                "a sweep has no {code}: its tools get the formula as %f, and print the automaton"
            )));
        }
        if !has("%f") {
            arguments.push("%f".to_owned());
        }
        let folder = path::absolute(folder.join(".")).map_err(|cause| Error::io(folder, cause))?;
        let (places, cause) = match name.contains(path::is_separator) {
            true => (vec![folder.clone()], "is no file that can be run"),
            false => {
                let paths = env::var_os("PATH").unwrap_or_default();
                (env::split_paths(&paths).collect(), "is not on the PATH")
            }
        };
        let spellings = [name.clone(), format!("{name}{}", env::consts::EXE_SUFFIX)];
        let files = places.iter().flat_map(|place| spellings.iter().map(|it| place.join(it)));
        let program = files.filter(|file| can_run(file)).find_map(|it| path::absolute(it).ok());
        let program = program.ok_or_else(|| fault(&name, cause))?;
        Ok(Self { name, program, arguments, folder })
    }

    /// The text of its automaton. What it has used is left in `measured`, also if it fails.
    pub fn run(
        &self,
        formula: &str,
        limits: Limits,
        measured: &mut Measurement,
    ) -> Result<Source, Error> {
        let failed = |cause: io::Error| fault(&self.name, &format!("could not be run: {cause}"));
        // Files, unlike pipes, never make it wait for us.
        let (mut output, mut complaints) =
            (tempfile::tempfile().map_err(failed)?, tempfile::tempfile().map_err(failed)?);
        let filled = |word: &String| {
            Vec::from_iter(word.split("%%").map(|part| part.replace("%f", formula))).join("%")
        };
        let mut command = Command::new(&self.program);
        command
            .args(self.arguments.iter().map(filled))
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(output.try_clone().map_err(failed)?)
            .stderr(complaints.try_clone().map_err(failed)?);
        processes::keep_hold_of(&mut command);
        let (before, start) = (processes::usage(Processes::Descendants), Instant::now());
        let mut child = command.spawn().map_err(failed)?;
        let ended = watch(&mut child, start, [&output, &complaints], limits, measured);
        measured.seconds = seconds_since(start);
        let _ = child.kill().and_then(|()| child.wait());
        processes::end_descendants();
        if let Some((before, after)) = before.zip(processes::usage(Processes::Descendants)) {
            let microseconds = after.cpu_microseconds - before.cpu_microseconds;
            measured.cpu_seconds = Some(microseconds as f64 / 1e6);
            measured.peak_bytes = measured.peak_bytes.max(Some(after.resident_bytes));
        }
        if measured.peak_bytes > Some(limits.max_memory) {
            return Err(Limit::Memory(limits.max_memory).into());
        }
        let status = ended?;
        output.rewind().and(complaints.rewind()).map_err(failed)?;
        if !status.success() {
            let mut complaint = Vec::new();
            complaints.take(COMPLAINT_BYTES).read_to_end(&mut complaint).map_err(failed)?;
            let complaint = String::from_utf8_lossy(&complaint).replace(char::is_control, " ");
            return Err(fault(&self.name, format!("failed ({status}) {complaint}").trim_end()));
        }
        let mut pieces = Pieces::new(format!("<output of {}>", self.name), BufReader::new(output));
        match (pieces.next().transpose()?, pieces.next()) {
            (Some(piece), None) if piece.text().contains("HOA:") => Ok(piece),
            _ => Err(fault(&self.name, "did not print exactly one automaton in HOA")),
        }
    }
}

/// Waits until `child` ends or meets a limit. What it has `written` must fit into the memory too.
fn watch(
    child: &mut Child,
    start: Instant,
    written: [&File; 2],
    limits: Limits,
    measured: &mut Measurement,
) -> Result<ExitStatus, Error> {
    let timeout = Duration::try_from_secs_f64(limits.timeout).unwrap_or(Duration::MAX);
    loop {
        let left = timeout.checked_sub(start.elapsed()).ok_or(Limit::Time(timeout))?;
        let ended = child.wait_timeout(left.min(POLL)).map_err(|it| Error::io("the tool", it))?;
        let length: u64 = written.iter().flat_map(|file| file.metadata()).map(|it| it.len()).sum();
        if length > limits.max_memory {
            return Err(Limit::Memory(limits.max_memory).into());
        }
        if let Some(status) = ended {
            return Ok(status);
        }
        let resident = processes::resident_bytes_of_descendants();
        measured.peak_bytes = measured.peak_bytes.max(Some(resident));
        if resident > limits.max_memory {
            return Err(Limit::Memory(limits.max_memory).into());
        }
    }
}

fn can_run(file: &Path) -> bool {
    let Ok(metadata) = file.metadata() else { return false };
    #[cfg(unix)]
    if std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 == 0 {
        return false;
    }
    metadata.is_file()
}

fn fault(name: &str, what: &str) -> Error {
    Error::Invalid(format!("the tool `{name}` {what}"))
}

/// The `States:` of a HOA header, which counts them before any conversion to Büchi acceptance.
pub fn declared_states(hoa: &str) -> Option<usize> {
    let (mut code, mut characters) = (String::new(), hoa.chars().peekable());
    let (mut is_quoted, mut comments) = (false, 0);
    while let Some(character) = characters.next().filter(|_| !code.ends_with("--BODY--")) {
        match character {
            '\\' if is_quoted => drop(characters.next()),
            '"' if comments == 0 => is_quoted = !is_quoted,
            '/' if !is_quoted && characters.next_if_eq(&'*').is_some() => comments += 1,
            '*' if comments > 0 && characters.next_if_eq(&'/').is_some() => comments -= 1,
            _ => code.push(if is_quoted || comments > 0 { ' ' } else { character }),
        }
    }
    let (_, rest) = code.split_once("States:")?;
    rest.trim_start().split(|it: char| !it.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::declared_states;

    #[test]
    fn only_the_header_itself_declares_states() {
        let hoa = r#"HOA: v1 name: "\" States: 1" /* /* " */ States: 2 */ States:34 --BODY--"#;
        assert_eq!(declared_states(hoa), Some(34));
        assert_eq!(declared_states("HOA: v1 --BODY-- States: 3"), None);
    }
}
