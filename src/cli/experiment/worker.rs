//! Runs a case in a process of its own, so that its crash costs nothing else and its memory is its
//! own.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;
use slimaut::Error;

use super::measure::{WorkerJob, WorkerRequest};
use super::processes;
use super::row::{CaseStatus, Measurement, seconds_since};

/// A worker ends itself at its time limits. It is killed if it overruns those by this much.
const GRACE: Duration = Duration::from_secs(3);
/// A scheduler that cancels a job signals its processes one by one. A worker's death is a crash
/// only if this process outlives it for so long.
const CANCELLATION_DELAY: Duration = Duration::from_millis(500);

/// A command that reads one line, prints [`super::measure::answer`] to it, and ends early if its input
/// closes.
pub struct Worker {
    program: PathBuf,
    arguments: Vec<OsString>,
}

impl Worker {
    /// One that `launcher` starts, or else the running executable.
    pub fn new(launcher: &[OsString]) -> Result<Self, Error> {
        let program = match launcher.first() {
            Some(program) => program.into(),
            None => {
                std::env::current_exe().map_err(|cause| Error::io("the slimaut binary", cause))?
            }
        };
        let own = ["experiment", "--worker", "--jobs", "1"].map(OsString::from);
        let arguments = launcher.iter().skip(1).cloned().chain(own).collect();
        Ok(Self { program, arguments })
    }

    /// Fails only if no process can be started.
    pub(super) fn ask(&self, request: &WorkerRequest) -> Result<Measurement, Error> {
        let failed = |cause| Error::io(&self.program, cause);
        let mut command = Command::new(&self.program);
        command
            .args(&self.arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        // Ctrl-Z must not stop a case while its clock runs on.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let (start, mut child) = (Instant::now(), command.spawn().map_err(failed)?);
        let (mut input, output, diagnostics) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let timeout = request.limits.preparation() + request.limits.timeout;
        let timeout = Duration::try_from_secs_f64(timeout).unwrap_or(Duration::MAX);

        let (sender, replies) = mpsc::channel();
        let (reply, diagnostics) = thread::scope(|scope| {
            let diagnostics = scope.spawn(|| text(diagnostics));
            scope.spawn(|| {
                // A worker that does not take its request gives no reply, and that is reported.
                let line = json!(request).to_string() + "\n";
                let _ = input.as_mut().map(|input| input.write_all(line.as_bytes()));
                let _ = sender.send(text(output));
            });
            let reply = replies.recv_timeout(timeout.saturating_add(GRACE)).ok();
            // A worker that has died may have left a tool running.
            processes::end_group(child.id());
            if reply.is_none() {
                let _ = child.kill();
            }
            (reply, diagnostics.join().unwrap_or_default())
        });
        let (status, seconds) = (child.wait().map_err(failed)?, seconds_since(start));
        let Some(reply) = reply else {
            let error =
                format!("timeout: killed after no answer within {} s", request.limits.timeout);
            return Ok(Measurement::failed(CaseStatus::Timeout, seconds, error));
        };
        let Ok(mut measurement) = serde_json::from_str::<Measurement>(&reply) else {
            thread::sleep(CANCELLATION_DELAY);
            let words = diagnostics.split_whitespace().collect::<Vec<_>>().join(" ");
            let error = format!("the process ended with no answer ({status}) {words:.300}");
            return Ok(Measurement::failed(
                CaseStatus::Crash,
                seconds,
                error.trim_end().to_owned(),
            ));
        };
        if request.counts_process && matches!(request.job, WorkerJob::Task(_)) {
            measurement.seconds = seconds;
            // A tool is stopped at the limit, so our answer must not count if it comes later.
            if measurement.status == CaseStatus::Ok && seconds > request.limits.timeout {
                let error = format!("timeout: no answer within {} s", request.limits.timeout);
                (measurement.status, measurement.error) = (CaseStatus::Timeout, Some(error));
                measurement.values.clear();
            }
        }
        Ok(measurement)
    }
}

/// All that a pipe gives until it closes or fails.
fn text(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    let _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(all(test, unix))]
mod tests {
    use super::super::plan::{CaseGroup, CaseInput, CaseSubject, CaseTask, Limits};
    use super::*;

    fn ask(timeout: f64, arguments: &'static [&'static str]) -> Measurement {
        let group = CaseGroup { limits: Limits::new(timeout), ..CaseGroup::default() };
        let subject = CaseSubject::new("a", 1, CaseInput::Formula("a".to_owned()));
        let request = WorkerRequest::new(&group, &subject, WorkerJob::Task(CaseTask::Translate));
        let arguments = arguments.iter().map(Into::into).collect();
        Worker { program: "sh".into(), arguments }.ask(&request).unwrap()
    }

    #[test]
    fn a_worker_that_dies_is_a_crash_with_its_last_words() {
        let measurement = ask(600.0, &["-c", "echo out of luck >&2; exit 7"]);
        assert_eq!(measurement.status, CaseStatus::Crash);
        assert_eq!(
            measurement.error.unwrap(),
            "the process ended with no answer (exit status: 7) out of luck"
        );
    }

    #[test]
    fn a_worker_that_ignores_its_time_limit_is_killed() {
        assert_eq!(ask(0.01, &["-c", "exec sleep 600"]).status, CaseStatus::Timeout);
    }
}
