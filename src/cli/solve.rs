//! The `solve` command.

pub mod arguments;
mod checkers;
pub mod progress;
mod ranges;
mod report;
pub mod subject;
mod sweep_plot;
mod work;

use std::path::PathBuf;

use slimaut::mdp::{self, Checker, Explore, Method, Options, Query};
use slimaut::{Error, format};

use self::arguments::SubjectArgs;
use self::progress::Progress;
use self::subject::Subject;
use self::sweep_plot::SweepPlot;
use self::work::PropertyWork;
use super::common::{Common, Kind, kind};
use super::input::Input;
use super::job::Job;
use super::output::{self, Answer, Status, one_line};

/// Answer properties on an MDP or a Markov chain; with no property, print the model's size
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slimaut solve data/cases/ferry.nm data/cases/ferry.props
  slimaut solve data/cases/ferry.nm -f 'Pmax=? [ F<=3 pier=2 ]' --values values.csv
  slimaut solve data/models/forgiveness.prism -f 'FG x | GF y' --strategy policy.csv
  slimaut solve data/cases/yard.nm -f 'R{\"moves\"}min=? [ F spot>=2 ]'
  slimaut solve data/cases/lamp.pm data/cases/lamp.props --const p=0.1,days=1:30 --plot lamp.svg
  slimaut solve data/models/coin.prism --automaton data/examples/guess-next.hoa --as-given")]
pub struct Args {
    #[command(flatten)]
    subject: SubjectArgs,
    /// The least probability of a plain formula, or of a deterministic automaton
    #[arg(long, conflicts_with = "as_given")]
    min: bool,
    /// The automaton to solve with: the smallest known to be GFM, or a construction built on the
    /// fly
    #[arg(long, value_parser = kind(), conflicts_with = "as_given")]
    kind: Option<Kind>,
    /// Use the automaton unchanged, and tell if that loses probability
    #[arg(long)]
    as_given: bool,
    /// How much of the model to list [default: needed for PRISM's properties; else all, and needed
    /// if that meets a limit]
    #[arg(long, value_enum)]
    explore: Option<Explore>,
    /// The most that the lower and upper bounds may differ, relative to the value
    #[arg(long, default_value_t = mdp::DEFAULT_PRECISION, allow_negative_numbers = true)]
    precision: f64,
    /// Write an optimal policy as CSV
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
    /// Give the policy a row for every state, also for those that it does not reach
    #[arg(long, requires = "strategy")]
    all_states: bool,
    /// Write a policy with a last step by where it changes [default: if it is very large]
    #[arg(long, requires = "strategy")]
    by_step: bool,
    /// Draw the results against the ranges of --const
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write the value of each state as CSV
    #[arg(long, value_name = "FILE")]
    values: Option<PathBuf>,
    /// Write the Markov chain of an optimal policy, for Storm to read
    #[arg(long, value_name = "FILE.drn")]
    induced: Option<PathBuf>,
    /// Write the product with the automaton; on it, 'Pmax=? [ G F "accepting" ]' is the maximum
    #[arg(long, value_name = "FILE.drn")]
    product: Option<PathBuf>,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    let options = args.options(common);
    options.check()?;
    let file_flag = args.subject.check_outputs(&[
        ("--strategy", "csv", &args.strategy),
        ("--values", "csv", &args.values),
        ("--induced", "drn", &args.induced),
        ("--product", "drn", &args.product),
    ])?;
    args.subject.check_outputs(&[("--plot", "svg", &args.plot)])?;
    let subject = Subject::new(&args.subject, file_flag, common)?;
    if let Some(Kind::Construction(kind)) = args.kind {
        output::warn_unless_gfm(kind);
    }
    if args.subject.has_properties() {
        let plot = args
            .plot
            .as_ref()
            .map(|_| SweepPlot::new(subject.grid(), subject.input_count()))
            .transpose()?;
        let status = subject.run(common, |input, checker, job| {
            let (mut options, query) =
                (options.clone(), args.query(&subject, input, checker, job)?);
            options.is_one_of_many = subject.is_swept();
            let work = PropertyWork {
                args: &args,
                subject: &subject,
                checker,
                query: &query,
                is_json: common.json,
                plot: plot.as_ref(),
            };
            work.answer(&options, job)
        });
        plot.zip(args.plot.as_ref())
            .map(|(plot, path)| plot.write(path, &subject.name()))
            .transpose()?;
        return Ok(status);
    }
    if args.min
        || options.method != Method::Any
        || args.explore == Some(Explore::Needed)
        || args.plot.is_some()
    {
        return Err(Error::Invalid(
            "--min, --as-given, --kind, --plot and --explore needed need a property: -f FORMULA or \
             --automaton FILE"
                .to_owned(),
        ));
    }
    Ok(subject.run(common, |_, checker, job| {
        let size = checker.size(common.engine, &job.budget, &Progress::new().observer())?;
        let size = subject.size(&size, job).with("engine", size.engine.name());
        Ok(Answer { text: format!("{}: {}\n", one_line(&job.name), size.text), ..size })
    }))
}

impl Args {
    fn options(&self, common: &Common) -> Options {
        let mut options = Options::default();
        (options.precision, options.explore) = (self.precision, self.explore);
        (options.engine, options.every_state) = (common.engine, self.values.is_some());
        options.policy = self.strategy.is_some() || self.induced.is_some();
        (options.all_states, options.by_step) = (self.all_states, self.by_step);
        options.translator.clone_from(&self.subject.reading.formula.translator);
        options.method = Kind::method(self.kind, self.as_given);
        options
    }

    fn query(
        &self,
        subject: &Subject<'_>,
        input: &Input,
        checker: &Checker,
        job: &mut Job,
    ) -> Result<Query, Error> {
        let query = subject.query(input, checker, job)?;
        if self.as_given && !query.is_maximum() {
            let message = "--as-given is for an automaton, a plain formula, or `Pmax=? [ … ]`";
            return Err(Error::Invalid(message.to_owned()));
        }
        match input {
            _ if !self.min => Ok(query),
            Input::Formula(_) => query.minimised(),
            _ if query.finite_task().is_some() => query.minimised(),
            // With `Fin`, the Büchi form of a deterministic automaton is not deterministic.
            Input::Automaton(source) => {
                match format::parse(source, self.subject.reading.options(true), &job.budget) {
                    Ok(other) => checker.complement_query(other.automaton, &job.budget),
                    Err(Error::Input(_) | Error::Invalid(_)) => query.minimised(),
                    Err(error) => Err(error),
                }
            }
        }
    }
}
