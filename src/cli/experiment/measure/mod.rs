//! What a worker process does: one job on one input, timed.

mod building;
mod deciding;
mod models;
mod request;
mod work;

use serde_json::json;
use slimaut::Error;

pub(super) use self::request::{HoaUse, WorkerJob, WorkerRequest};
use self::work::Work;
use super::plan::CaseTask;
use super::row::CaseStatus;

/// The reply to a request, both as one line of JSON.
pub fn answer(request: &str) -> Result<String, Error> {
    let request: WorkerRequest = serde_json::from_str(request)
        .map_err(|cause| Error::Invalid(format!("this is no request for a case: {cause}")))?;
    let mut work = Work::new(&request);
    let failure = run(&request.job, &mut work).err();
    work.read_clock();
    work.measured.status = failure.as_ref().map_or(CaseStatus::Ok, CaseStatus::of);
    work.measured.error = failure.map(|error| error.to_string());
    Ok(json!(work.measured).to_string() + "\n")
}

fn run(job: &WorkerJob, work: &mut Work<'_>) -> Result<(), Error> {
    let task = match job {
        WorkerJob::Task(task) => task,
        WorkerJob::Tool(command) => return work.run_tool(command),
        WorkerJob::Comparison { names, hoas } => return work.compare(names, hoas),
    };
    match task {
        CaseTask::Reach { kind, engine } => work.reach(kind, engine),
        CaseTask::Query { kind, engine, query } => work.query(kind, engine, query.as_deref()),
        CaseTask::Check { methods, spoiler, engine } => work.check(methods, spoiler, engine),
        CaseTask::Simulates { game, kind, engine } => work.simulates(game, kind, engine),
        CaseTask::Build { kind } => work.build(kind),
        CaseTask::Reduce => work.reduce(),
        CaseTask::Translate => work.translate(),
        CaseTask::Solve { kind, engine } => work.solve(kind.as_deref(), engine),
        CaseTask::Learn { study, scheme, automaton, episodes } => {
            work.learn(study, scheme, automaton, *episodes)
        }
    }
}
