//! The `build` command.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use slimaut::format::{Dialect, Form};
use slimaut::ltl::Letters;
use slimaut::{Construction, Error, best, reduce};

use super::batch;
use super::common::{BEST, Common, Kind, kind};
use super::finite::FiniteArgs;
use super::input::{Input, InputArgs};
use super::job::Job;
use super::letters::{self, LetterArgs};
use super::output::{self, Answer, AutomatonOutput, Status};

/// Build a good-for-MDPs Büchi automaton
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slimaut build -f 'FG a | GF b' --forgiving
  slimaut build -f '!a U (b & F c)' --exclusive a,b,c
  slimaut build -f 'FG a | GF b' --epsilon-edges rabinizer
  slimaut build -f 'G safe & F goal' --finite --end done
  slimaut build --kind slim data/examples/guess-next.hoa")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The smallest automaton that can be vouched for, or exactly one construction
    #[arg(long, default_value = BEST, value_parser = kind())]
    kind: Kind,
    /// Reduce the construction by simulation, which keeps it GFM; `best` is always reduced
    #[arg(long)]
    reduce: bool,
    /// At most this many successors on one letter; 2 suits learning. For the slim construction, see
    /// --kind
    #[arg(long, value_name = "N", value_parser = branching)]
    max_branching: Option<usize>,
    /// Give a run whose guess fails another chance, where that adds no word; for learning
    #[arg(long)]
    forgiving: bool,
    /// Leave no choice after an accepting edge
    #[arg(long)]
    limit_deterministic: bool,
    /// The same, with ε-edges as the only choices, written as this tool does
    #[arg(long, value_name = "TOOL", value_parser = dialect())]
    epsilon_edges: Option<Dialect>,
    #[command(flatten)]
    finite: FiniteArgs,
    #[command(flatten)]
    letters: LetterArgs,
    #[command(flatten)]
    output: AutomatonOutput,
}

fn branching(text: &str) -> Result<usize, &'static str> {
    let most = text.parse().ok().filter(|&most| most >= 2);
    most.ok_or("expected 2 or more, as not every language has a deterministic Büchi automaton")
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name()))
        .try_map(|name| name.parse::<Dialect>())
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    common.warn_of_engine("`build` lists the automaton that it prints");
    args.options().validate()?;
    if let Kind::Construction(kind) = args.kind {
        best::check_epsilon_edges(kind, args.epsilon_edges.is_some())?;
        args.options().check_construction(kind)?;
        output::warn_unless_gfm(kind);
    }
    let letters = args.letters.letters(&common.budget())?;
    Ok(batch::run(args.input.inputs(common), common, |input, job| match args.kind {
        Kind::Best => args.best(input, &letters, job, common.json),
        Kind::Construction(kind) => args.construction(kind, input, &letters, job, common.json),
    }))
}

impl Args {
    fn options(&self) -> best::Options {
        let mut options = best::Options::default();
        (options.max_branching, options.max_states) = (self.max_branching, self.output.max_states);
        options.forgiving = self.forgiving;
        options.limit_deterministic = self.limit_deterministic || self.epsilon_edges.is_some();
        options
    }

    fn best(
        &self,
        input: &Input,
        letters: &Letters,
        job: &mut Job,
        json: bool,
    ) -> Result<Answer, Error> {
        let (reading, options) = (&self.input.reading, self.options());
        let found = match (self.finite.task(input, reading, job)?, input) {
            (Some(task), _) => best::for_finite(&task, letters, options, &job.budget)?,
            (None, Input::Formula(source)) => reading.formula.best(
                &reading.parse_formula(source, job)?,
                letters,
                options,
                &job.budget,
            )?,
            (None, Input::Automaton(_)) => best::for_automaton_on(
                &reading.automaton(input, job)?,
                letters,
                options,
                &job.budget,
            )?,
        };
        let reason = found.reason().to_owned();
        let mut form = match self.epsilon_edges {
            Some(dialect) => best::with_epsilon_edges(&found, dialect, options, &job.budget)?,
            None => Form::from(found.into_automaton()),
        };
        if let Input::Formula(_) = input {
            form.set_name(input.name());
        }
        self.output.answer(form, BEST, &[("gfm-reason", &reason)], json, &job.budget)
    }

    fn construction(
        &self,
        kind: Construction,
        input: &Input,
        letters: &Letters,
        job: &mut Job,
        json: bool,
    ) -> Result<Answer, Error> {
        let automaton = match self.finite.task(input, &self.input.reading, job)? {
            Some(task) => {
                let mut objective = task.objective(letters, &job.budget)?;
                objective.set_name(job.name.clone());
                objective
            }
            None => letters::automaton(input, &self.input.reading, letters, job)?,
        };
        let mut built = slimaut::build(&automaton, kind, self.output.max_states, &job.budget)?;
        if self.reduce {
            built = reduce::reduce(&built, &job.budget)?;
        }
        let form = Form::from(built);
        if self.limit_deterministic && !form.is_limit_deterministic(&job.budget)? {
            let cause =
                "--reduce has put a choice after an accepting edge; leave it out, or use `best`";
            return Err(Error::Invalid(cause.to_owned()));
        }
        self.output.answer(form, kind.name(), &[], json, &job.budget)
    }
}
