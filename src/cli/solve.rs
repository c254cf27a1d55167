//! The `solve` command.

pub mod progress;
pub mod subject;

use std::path::PathBuf;

use serde_json::json;
use slimaut::ltl::Formula;
use slimaut::mdp::{self, Model, Observer, Probability, Property, Solution};
use slimaut::{Automaton, Error, Source, format};

use self::progress::Progress;
use self::subject::{Subject, SubjectArgs, counted};
use super::batch;
use super::input::Input;
use super::job::Job;
use super::output::{Answer, one_line};
use super::{Common, Status};

/// The best probability of a property on a PRISM model; with no property, the model's size
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slimaut solve data/models/forgiveness.prism -f 'FG x | GF y' --strategy policy.csv
  slimaut solve data/models/coin.prism --automaton data/examples/guess-next.hoa --as-given")]
pub struct Args {
    #[command(flatten)]
    subject: SubjectArgs,
    /// The least probability instead; an automaton must be deterministic
    #[arg(long, conflicts_with = "as_given")]
    min: bool,
    /// Use the automaton unchanged, and tell if that loses probability
    #[arg(long)]
    as_given: bool,
    /// The most that the lower and upper bounds may differ
    #[arg(long, default_value_t = mdp::DEFAULT_PRECISION, allow_negative_numbers = true)]
    precision: f64,
    /// Write an optimal policy as CSV
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    mdp::check_precision(args.precision)?;
    args.subject.check_output(args.strategy.as_deref())?;
    let subject = args.subject.subject();
    match args.subject.properties(args.strategy.as_ref().map(|_| "--strategy"), common)? {
        Some(inputs) => Ok(batch::run(inputs.into_iter(), common, |input, job| {
            args.answer(&subject, input, job)
        })),
        None if args.min || args.as_given => Err(Error::Invalid(
            "--min and --as-given need a property: -f FORMULA or --automaton FILE".to_owned(),
        )),
        None => {
            // The model is the batch's one input, and is named as a file of automata would be.
            let input = Input::Automaton(Source::new(subject.name(), ""));
            Ok(batch::run([Ok(input)].into_iter(), common, |_, job| {
                let size = subject::size(subject.model(&[], job, &Progress::new().observer())?);
                Ok(Answer { text: format!("{}: {}\n", one_line(&job.name), size.text), ..size })
            }))
        }
    }
}

impl Args {
    fn answer(&self, subject: &Subject<'_>, input: &Input, job: &mut Job) -> Result<Answer, Error> {
        let progress = Progress::new();
        let observer = &progress.observer();
        let automaton = match input {
            Input::Formula(source) if self.min => self
                .subject
                .reading
                .formula
                .translate(&Formula::parse(source)?.negated(), &job.budget)?,
            _ => self.subject.reading.automaton(input, job)?,
        };
        let model = subject.model(automaton.propositions(), job, observer)?;
        let property = match input {
            _ if self.as_given => Property::as_given(&automaton),
            _ if !self.min => Property::new(&automaton, &job.budget)?,
            Input::Formula(_) => Property::new(&automaton, &job.budget)?.negated(),
            // With `Fin`, the Büchi form of a deterministic automaton is not deterministic.
            Input::Automaton(source) => {
                match format::parse(source, self.subject.reading.options(true), &job.budget) {
                    Ok(complement) => Property::new(&complement.automaton, &job.budget)?.negated(),
                    Err(_) => Property::minimised(&automaton, &job.budget)?,
                }
            }
        };
        let mut solution = model.solve_with(&property, self.precision, &job.budget, observer)?;
        if let Some(path) = &self.strategy {
            solution.strategy(&job.budget)?.write(path, &job.budget)?;
        }
        let answer = self.report(model, &solution, job);
        if !self.as_given {
            return Ok(answer);
        }
        let syntactic = solution.by_initial_state().to_vec();
        drop(solution);
        self.compare(answer, &syntactic, model, &automaton, job, observer)
    }

    fn report(&self, model: &Model, solution: &Solution<'_>, job: &mut Job) -> Answer {
        let [least, greatest] = solution.range();
        if solution
            .by_initial_state()
            .iter()
            .any(|value| value.upper - value.lower > self.precision)
        {
            job.warnings
                .push("floating point cannot bring the bounds within the precision".to_owned());
        }
        let kind = match (self.as_given, self.min) {
            (true, _) => "as-given",
            (_, true) => "minimal",
            _ => "maximal",
        };
        let bounds = match least.lower == greatest.upper {
            true => "exact".to_owned(),
            false => format!("bounds [{:?}, {:?}]", least.lower, greatest.upper),
        };
        let size = subject::size(model);
        let text = format!(
            "{}: {kind} probability {}\n  {bounds}; model: {}; product: {}\n",
            one_line(&job.name),
            self.show([least, greatest]),
            size.text,
            counted(solution.product_states(), "state"),
        );
        let keys =
            json!({"probability": least.value, "lower": least.lower, "upper": greatest.upper});
        let mut answer = Answer::new(text, keys);
        if model.initial_count() > 1 {
            answer = answer.with("range", [least.value, greatest.value]);
        }
        answer.json.extend(size.json);
        answer
            .with("product_states", solution.product_states())
            .with("automaton_states", solution.automaton_states())
    }

    /// Adds the true probability to an answer for the automaton as given.
    fn compare(
        &self,
        mut answer: Answer,
        syntactic: &[Probability],
        model: &Model,
        automaton: &Automaton,
        job: &mut Job,
        observer: Observer<'_>,
    ) -> Result<Answer, Error> {
        let solve = || {
            model.solve_with(
                &Property::new(automaton, &job.budget)?,
                self.precision,
                &job.budget,
                observer,
            )
        };
        let truth = match solve() {
            Err(Error::Limit(limit)) => {
                job.warnings.push(format!("the true probability is not known: {limit}"));
                return Ok(Answer { status: Status::Limited, limit: Some(limit), ..answer });
            }
            truth => truth?,
        };
        let is_below = syntactic
            .iter()
            .zip(truth.by_initial_state())
            .any(|(given, best)| given.is_below(best));
        let shown = self.show(truth.range());
        answer.text += &match is_below {
            true => {
                format!(
                    "  this is below the true probability, {shown}: the automaton is not good for MDPs\n"
                )
            }
            false => "  the true probability is the same\n".to_owned(),
        };
        Ok(answer.with("true_probability", truth.probability().value).with("below_true", is_below))
    }

    /// A probability, or its range over the initial states, with the digits that the precision
    /// supports.
    fn show(&self, range: [Probability; 2]) -> String {
        let digits = (-self.precision.log10()).round().max(2.0) as usize;
        let [least, greatest] = range.map(|probability| format!("{probability:.digits$}"));
        if least == greatest {
            least
        } else {
            format!("from {least} to {greatest}, by initial state")
        }
    }
}
