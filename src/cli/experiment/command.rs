//! The `experiment` command.

use std::io;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, Command, FromArgMatches, value_parser};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use slimaut::Error;

use super::built_in;
use super::choices::Overrides;
use super::draw;
use super::folder::Folder;
use super::measure;
use super::outputs;
use super::plan::ExperimentPlan;
use super::processes;
use super::report;
use super::run::{self as runner, CaseSchedule, RunEvent};
use super::selection::{Selection, Shard};
use super::worker::Worker;
use crate::cli::common::Common;
use crate::cli::output::{self, Status, one_line};

/// Run an experiment into a folder: CSV, JSON Lines, SVG plots and one HTML page
#[derive(clap::Args)]
#[command(after_help = "\
Here --timeout and --max-memory hold for each case, and --jobs cases run at a time, each on one
thread. By default a case has 2G, and 1 s in `paper`, 2 s in `scaling`, `queries` and `frontier`,
60 s in `learning` and 10 s in a sweep. A case that hits a limit is a row like any other, and leaves
the exit status 0. The same command again resumes the run; with a higher limit, it also repeats the
cases that hit the old one.

Examples:
  slimaut experiment paper --out paper --sample 20
  slimaut experiment scaling --out scaling --timeout 20
  parallel slimaut experiment scaling --jobs 1 --shard {}/4 --out part-{} ::: 1 2 3 4
  slimaut experiment merge part-1 part-2 part-3 part-4 --out scaling

A sweep file:
  timeout = 5
  [[sweep]]
  command = \"reach\"        # or query, check, simulates, build, reduce, translate, solve
  family = \"lookback\"      # or random = \"ltl\" or \"nba\", formulas, formula-files, files
  sizes = [2, 4, \"8..12\"]
  engines = [\"explicit\", \"symbolic\"]")]
pub struct Args {
    /// `paper`, `scaling`, `queries`, `frontier`, `learning`, a sweep in a TOML file, or `merge`
    #[arg(value_name = "NAME", required_unless_present = "worker")]
    name: Option<PathBuf>,
    /// For `merge`, the folders to take rows from; with none, it only writes the reports of --out
    /// anew
    #[arg(value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, short, value_name = "DIR", required_unless_present_any = ["worker", "list"])]
    out: Option<PathBuf>,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Run only the first N inputs of each group; a later run adds the rest
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    sample: Option<u32>,
    /// Run the cases with no answer again, even under the same limits
    #[arg(long)]
    retry: bool,
    /// Print the cases, and run nothing
    #[arg(long)]
    list: bool,
    /// Exit with status 1 unless every case of the experiment has a row
    #[arg(long)]
    require_complete: bool,
    /// For `learning`, the seeds for each automaton [default: 20]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    runs: Option<u16>,
    /// For `learning`, the episodes of each run [default: 20000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    episodes: Option<u64>,
    /// Answer one case from standard input
    #[arg(long, hide = true)]
    worker: bool,
    #[command(flatten)]
    typed: TypedFlags,
}

/// Which common flags with a default were typed, as only those win over a sweep file.
struct TypedFlags {
    seed: bool,
    engine: bool,
}

impl clap::Args for TypedFlags {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

impl FromArgMatches for TypedFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let typed = |flag| matches.value_source(flag) == Some(ValueSource::CommandLine);
        Ok(Self { seed: typed("seed"), engine: typed("engine") })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    let Some(name) = args.name.as_deref().filter(|_| !args.worker) else { return work() };
    if name == Path::new("merge") {
        return args.merge(common);
    }
    if let Some(extra) = args.folders.first() {
        return Err(Error::Invalid(format!(
            "`{}`: only `merge` takes further arguments",
            extra.display()
        )));
    }
    let choices = Overrides {
        timeout: common.timeout,
        max_memory: common.max_memory,
        seed: args.typed.seed.then_some(common.seed),
        engine: args.typed.engine.then_some(common.engine),
        runs: args.runs.map(usize::from),
        episodes: args.episodes,
    };
    let mut plan = built_in::plan(name, &choices)?;
    let selection =
        Selection { shard: args.shard, sample: args.sample.map(|sample| sample as usize) };
    let out = args.out.as_deref().filter(|_| !args.list);
    if !out.is_some_and(Folder::has_plan) {
        draw::fill_in(&mut plan)?;
    }
    let Some(out) = out else {
        list(&plan, selection, common);
        return Ok(Status::Answered);
    };
    let folder = Folder::for_plan(out, &plan)?;
    if plan.other_draw(&folder.plan).is_some() {
        output::warn("this release draws other formulas; the run goes on with the folder's own");
    }
    plan.take_inputs_from(&folder.plan);
    let results = folder.results()?;
    results.warnings.iter().for_each(output::warn);
    let status =
        run_cases(CaseSchedule::new(&plan, selection, results, args.retry), &folder, common)?;
    Ok(status.max(args.publish(&folder, out, common)?))
}

impl Args {
    fn merge(&self, common: &Common) -> Result<Status, Error> {
        let selects = self.shard.is_some() || self.sample.is_some() || self.retry || self.list;
        let out = self
            .out
            .as_deref()
            .filter(|_| !selects && self.runs.is_none() && self.episodes.is_none());
        let out = out.ok_or_else(|| {
            Error::Invalid(
                "`merge` runs no case: it takes folders, --out and --require-complete".to_owned(),
            )
        })?;
        let (folder, mut warnings) = Folder::merge(&self.folders, out)?;
        let results = folder.results()?;
        warnings.extend(results.warnings);
        let (missing, all) =
            (folder.plan.case_count() - results.rows.len(), folder.plan.case_count());
        warnings.extend((missing > 0).then(|| {
            format!(
                "{missing} of the {all} cases are missing; merge the other shards, or run the \
                 experiment into this folder"
            )
        }));
        warnings.iter().for_each(output::warn);
        if common.json {
            results.rows.values().for_each(|row| output::print(&row.to_line()));
        }
        self.publish(&folder, out, common)
    }

    fn publish(&self, folder: &Folder, out: &Path, common: &Common) -> Result<Status, Error> {
        let (summary, is_complete) = report::publish(folder)?;
        if !common.json {
            output::print(&format!("{summary}Report: {}\n", out.join(outputs::PAGE).display()));
        }
        Ok(if self.require_complete && !is_complete { Status::Unmet } else { Status::Answered })
    }
}

fn list(plan: &ExperimentPlan, selection: Selection, common: &Common) {
    for case in plan.cases().filter(|case| selection.contains(case)) {
        let [group, name, variant] = case.names();
        output::print(&if common.json {
            format!(
                "{}\n",
                json!({ "index": case.index, "group": group, "name": name, "variant": variant })
            )
        } else {
            format!("{}: {}\n", case.index, case.label())
        });
    }
}

fn run_cases(
    schedule: CaseSchedule<'_>,
    folder: &Folder,
    common: &Common,
) -> Result<Status, Error> {
    let worker = Worker::new(&common.launcher)?;
    let (all, open, repeated) = (schedule.selected(), schedule.open(), schedule.repeated);
    if open < all || repeated > 0 {
        let again = if repeated > 0 {
            format!(", {repeated} of them again as they have no answer")
        } else {
            String::new()
        };
        output::diagnose(&format!(
            "resuming: {} of {all} cases are done; {open} to run{again}",
            all - open
        ));
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} cases in {elapsed}");
    let progress = ProgressBar::new(open as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let mut status = Status::Answered;
    let ran = runner::run(schedule, folder, &worker, common.jobs(), |event| match event {
        RunEvent::Progress => progress.inc(1),
        RunEvent::Row(case, row) => {
            if row.status.is_fault() {
                status = Status::Bad;
                let (label, cause) =
                    (case.label(), one_line(row.error.as_deref().unwrap_or_default()));
                progress.suspend(|| {
                    output::diagnose(&format!("error: case {} ({label:.80}): {cause}", case.index))
                });
            }
            if let Some(warning) = row.text("warning") {
                progress.suspend(|| output::warn(one_line(warning)));
            }
            if let Some(difference) = row.text("difference") {
                let (index, name) = (case.index, one_line(&row.name));
                let warning = format!("case {index} ({name:.80}): {}", one_line(difference));
                progress.suspend(|| output::warn(warning));
            }
            if common.json {
                progress.suspend(|| output::print(&row.to_line()));
            }
        }
    });
    progress.finish_and_clear();
    ran.map(|()| status)
}

fn work() -> Result<Status, Error> {
    let mut request = String::new();
    io::stdin().read_line(&mut request).map_err(|cause| Error::io("standard input", cause))?;
    // The input closes when the run ends, however it is killed, and no worker may outlive it.
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        if processes::kill_children() {
            // The thread that waits for a tool now ends what that has started, and then the process.
            std::thread::sleep(std::time::Duration::from_secs(5));
        }
        processes::end_group(std::process::id());
        std::process::exit(Status::Limited.code().into());
    });
    output::print(&measure::answer(&request)?);
    Ok(Status::Answered)
}
