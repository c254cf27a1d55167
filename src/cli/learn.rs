//! The `learn` command.

use std::path::PathBuf;

use serde_json::{Value, json};
use slimaut::learn::{CLOSE, Learner, Reward, Run, Settings};
use slimaut::ltl::Formula;
use slimaut::mdp::{self, Probability, Property};
use slimaut::{Automaton, Budget, Construction, Error, best, files};

use super::batch;
use super::common::{BEST, Kind, kind};
use super::input::Input;
use super::job::Job;
use super::output::{self, Answer, one_line};
use super::plot::Curves;
use super::solve::progress::Progress;
use super::solve::subject::{self, Subject, SubjectArgs, counted};
use super::{Common, Status};

/// The points on a learning curve.
const CHECKPOINTS: u64 = 50;

/// Learn a policy by Q-learning, with a PRISM model as the simulator
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Example:
  slimaut learn data/models/forgiveness.prism -f 'FG x | GF y' --runs 4 --plot curves.svg"
)]
pub struct Args {
    #[command(flatten)]
    subject: SubjectArgs,
    /// The automaton to learn with: the smallest known to be GFM, or a construction built on the
    /// fly
    #[arg(long, value_parser = kind(), conflicts_with = "as_given")]
    kind: Option<Kind>,
    /// Use the automaton unchanged, even if it is not good for MDPs
    #[arg(long)]
    as_given: bool,
    /// Episodes in a run
    #[arg(long, value_name = "N", default_value_t = Settings::default().episodes)]
    episodes: u64,
    /// The most steps in an episode
    #[arg(long, value_name = "N", default_value_t = Settings::default().episode_length)]
    episode_length: u64,
    /// How accepting edges pay
    #[arg(long, value_enum, default_value_t = Settings::default().reward)]
    reward: Reward,
    /// The ζ of the reward, above 0 and below 1
    #[arg(long, default_value_t = Settings::default().zeta)]
    zeta: f64,
    /// The step size at the start, above 0 and at most 1
    #[arg(long, default_value_t = Settings::default().alpha)]
    alpha: f64,
    /// The probability of a random choice at the start
    #[arg(long, default_value_t = Settings::default().explore)]
    explore: f64,
    /// The discount on every step, above 0 and at most 1
    #[arg(long, default_value_t = Settings::default().discount)]
    discount: f64,
    /// Textbook Q-learning: constant rates, random exploration alone, and an update after each step
    #[arg(long)]
    plain: bool,
    /// Repeat with this many seeds, from --seed up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    runs: u32,
    /// Write the policy of the best run as CSV
    #[arg(long, value_name = "FILE")]
    strategy: Option<PathBuf>,
    /// Draw the learning curves, with their spread over the runs
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    args.settings().check()?;
    args.subject.check_output(args.strategy.as_deref())?;
    args.subject.check_output(args.plot.as_deref())?;
    if args.strategy.is_some() && args.strategy == args.plot {
        return Err(Error::Invalid("--strategy and --plot name the same file".to_owned()));
    }
    let file_flag =
        args.strategy.as_ref().map(|_| "--strategy").or(args.plot.as_ref().map(|_| "--plot"));
    let Some(inputs) = args.subject.properties(file_flag, common)? else {
        return Err(Error::Invalid(
            "`learn` needs a property: -f FORMULA or --automaton FILE".to_owned(),
        ));
    };
    if let Some(Kind::Construction(kind)) = args.kind {
        output::warn_unless_gfm(kind);
    }
    let subject = args.subject.subject();
    let seeds: Vec<u64> = (0..args.runs).map(|run| common.seed.wrapping_add(run.into())).collect();
    Ok(batch::run(inputs.into_iter(), common, |input, job| {
        args.answer(&subject, &seeds, input, job)
    }))
}

impl Args {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.episodes, settings.episode_length) = (self.episodes, self.episode_length);
        (settings.reward, settings.zeta, settings.discount) =
            (self.reward, self.zeta, self.discount);
        (settings.alpha, settings.explore, settings.plain) = (self.alpha, self.explore, self.plain);
        settings
    }

    /// The automaton to learn with, and its name.
    fn property(
        &self,
        input: &Input,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<(Property, &'static str), Error> {
        let best = || match input {
            Input::Formula(source) => self.subject.reading.formula.best(
                &Formula::parse(source)?,
                Default::default(),
                budget,
            ),
            Input::Automaton(_) => best::for_automaton(automaton, Default::default(), budget),
        };
        Ok(match self.kind {
            _ if self.as_given => (Property::as_given(automaton), "as-given"),
            Some(Kind::Construction(kind)) => {
                (Property::construction(automaton, kind), kind.name())
            }
            Some(Kind::Best) => (Property::gfm(&best()?), BEST),
            None => {
                (Property::construction(&automaton.trimmed(), Construction::Cautious), "cautious")
            }
        })
    }

    fn answer(
        &self,
        subject: &Subject<'_>,
        seeds: &[u64],
        input: &Input,
        job: &mut Job,
    ) -> Result<Answer, Error> {
        let progress = Progress::new();
        let observer = &progress.observer();
        let automaton = self.subject.reading.automaton(input, job)?;
        let model = subject.model(automaton.propositions(), job, observer)?;
        let budget = &job.budget;
        let truth = Property::new(&automaton, budget)?;
        let optimum =
            model.solve_with(&truth, mdp::DEFAULT_PRECISION, budget, observer)?.probability();
        let (property, kind) = self.property(input, &automaton, budget)?;
        let learner = Learner::new(model, &property, &self.settings(), budget)?;
        let runs = learner
            .with_checkpoints(if self.plot.is_some() { CHECKPOINTS } else { 1 })
            .run_all(seeds, budget, observer)?;

        let best = runs.iter().rev().max_by(|a, b| value(a).total_cmp(&value(b)));
        if let (Some(path), Some(best)) = (&self.strategy, best) {
            best.strategy.write(path, budget)?;
        }
        if let Some(path) = &self.plot {
            let mut plot = Curves::new(&job.name, optimum.value);
            let points = runs
                .iter()
                .flat_map(|run| &run.curve)
                .map(|point| (point.episodes, point.probability.value));
            plot.add(&format!("{kind}, {}", counted(runs.len(), "run")), points);
            let svg = plot.to_svg()?;
            files::write_whole(path, |file| file.write_all(svg.as_bytes()))?;
        }
        let mut answer = self.report(&job.name, kind, &runs, optimum);
        answer.json.extend(subject::size(model).json);
        Ok(answer)
    }

    fn report(&self, name: &str, kind: &str, runs: &[Run<'_>], optimum: Probability) -> Answer {
        let steps: u64 = runs.iter().map(|run| run.result.steps).sum();
        let mean = runs.iter().map(value).sum::<f64>() / runs.len() as f64;
        let (learned, spread) = match runs {
            [run] => (run.result.probability.to_string(), String::new()),
            _ => {
                let (least, greatest) = (
                    runs.iter().map(value).fold(1.0, f64::min),
                    runs.iter().map(value).fold(0.0, f64::max),
                );
                let close = runs.iter().filter(|run| value(run) >= optimum.value - CLOSE).count();
                let spread = format!(
                    "  runs from {least:.4} to {greatest:.4}; {close} of {} within {CLOSE} of the optimum\n",
                    runs.len()
                );
                (format!("{mean:.4} on average"), spread)
            }
        };
        let text = format!(
            "{}: learned probability {learned}, optimum {optimum}\n{spread}  automaton: {kind}; {} of {}; {}\n",
            one_line(name),
            counted(runs.len(), "run"),
            counted(self.episodes as usize, "episode"),
            counted(steps as usize, "step"),
        );
        let each = |run: &Run<'_>| json!({"seed": run.seed, "probability": value(run), "steps": run.result.steps});
        let keys = json!({
            "probability": mean,
            "optimum": optimum.value,
            "episodes": self.episodes,
            "steps": steps,
            "kind": kind,
            "runs": runs.iter().map(each).collect::<Value>(),
        });
        Answer::new(text, keys)
    }
}

fn value(run: &Run<'_>) -> f64 {
    run.result.probability.value
}
