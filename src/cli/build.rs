//! The `build` command.

use slimaut::ltl::Formula;
use slimaut::{Construction, Error, best, reduce};

use super::common::{BEST, Kind, kind};
use super::input::{Input, InputArgs};
use super::job::Job;
use super::output::{self, Answer, AutomatonOutput};
use super::{Common, Status, batch};

/// Build a good-for-MDPs Büchi automaton
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  slimaut build -f 'FG a | GF b'\n  slimaut build --kind slim data/examples/guess-next.hoa"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The smallest automaton that can be vouched for, or exactly one construction
    #[arg(long, default_value = BEST, value_parser = kind())]
    kind: Kind,
    /// Reduce the construction by simulation, which keeps it GFM; `best` is always reduced
    #[arg(long)]
    reduce: bool,
    /// At most this many successors on one letter; 2 gives slim automata, for learning
    #[arg(long, value_name = "N", value_parser = branching)]
    max_branching: Option<usize>,
    #[command(flatten)]
    output: AutomatonOutput,
}

fn branching(text: &str) -> Result<usize, &'static str> {
    let most = text.parse().ok().filter(|&most| most >= 2);
    most.ok_or("expected 2 or more, as not every language has a deterministic Büchi automaton")
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    if let Kind::Construction(kind) = args.kind {
        if args.max_branching.is_some() && kind.starts_with_subsets() {
            return Err(Error::Invalid(format!(
                "`{kind}` cannot keep to --max-branching; use `best`, `slim` or `cautious`"
            )));
        }
        output::warn_unless_gfm(kind);
    }
    Ok(batch::run(args.input.inputs(common), common, |input, job| match args.kind {
        Kind::Best => args.best(input, job, common.json),
        Kind::Construction(kind) => args.construction(kind, input, job, common.json),
    }))
}

impl Args {
    fn best(&self, input: &Input, job: &mut Job, json: bool) -> Result<Answer, Error> {
        let mut options = best::Options::default();
        (options.max_branching, options.max_states) = (self.max_branching, self.output.max_states);
        let found = match input {
            Input::Formula(source) => {
                job.warnings.extend(Formula::warnings(source).iter().map(ToString::to_string));
                self.input.reading.formula.best(&Formula::parse(source)?, options, &job.budget)?
            }
            Input::Automaton(_) => best::for_automaton(
                &self.input.reading.automaton(input, job)?,
                options,
                &job.budget,
            )?,
        };
        let reason = found.reason().to_owned();
        let mut automaton = found.into_automaton();
        if let Input::Formula(_) = input {
            automaton.set_name(input.name());
        }
        self.output.answer(automaton, BEST, &[("gfm-reason", &reason)], json, &job.budget)
    }

    fn construction(
        &self,
        kind: Construction,
        input: &Input,
        job: &mut Job,
        json: bool,
    ) -> Result<Answer, Error> {
        let automaton = self.input.reading.automaton(input, job)?;
        let mut built = slimaut::build(&automaton, kind, self.output.max_states, &job.budget)?;
        if self.reduce {
            built = reduce::reduce(&built, &job.budget)?;
        }
        self.output.answer(built, kind.name(), &[], json, &job.budget)
    }
}
