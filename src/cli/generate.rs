//! The `gen` command.

use std::ops::RangeInclusive;
use std::time::Instant;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};
use slimaut::generate::{Family, RandomLtl, RandomNba};
use slimaut::ltl::Formula;
use slimaut::{Automaton, Budget, Error};

use super::common::Common;
use super::output::{self, Answer, AutomatonOutput, Status};

/// Generate formulas and automata for experiments
#[derive(clap::Args)]
#[command(after_help = "Example:
  slimaut gen ltl --count 5 --seed 1 | slimaut build -F -")]
pub struct Args {
    #[command(subcommand)]
    what: What,
}

#[derive(clap::Subcommand)]
enum What {
    /// Random formulas, one a line
    #[command(after_help = "\
Examples:
  slimaut gen ltl --count 5 --size 10..20 --weights xor=0,equiv=0,U=2
  slimaut gen ltl --size 25 --min-states 8 --nondeterministic")]
    Ltl {
        /// How many
        #[arg(long, short = 'n', value_name = "N", default_value_t = 1)]
        count: u64,
        /// Operators and operands in each: a number, or a range such as 10..20
        #[arg(long, alias = "tree-size", value_name = "N", default_value = "15")]
        #[arg(value_parser = range)]
        size: RangeInclusive<usize>,
        /// How many propositions, named p0, p1 and so on
        #[arg(long, visible_alias = "aps", alias = "props", value_name = "N", default_value_t = 4)]
        propositions: usize,
        /// How likely each symbol is: ap, false, true, not, F, G, X, equiv, implies, xor, R, U, W,
        /// M, and, or [default: ap the number of propositions, the others 1]
        #[arg(long, alias = "ltl-priorities", value_name = "SYMBOL=WEIGHT,…")]
        #[arg(value_delimiter = ',', value_parser = weight)]
        weights: Vec<(String, f64)>,
        /// Only formulas whose translation has at least this many states
        #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
        min_states: usize,
        /// Only formulas whose translation is not deterministic
        #[arg(long)]
        nondeterministic: bool,
    },
    /// Random automata in the model of Tabakov and Vardi
    #[command(after_help = "Example:\n  slimaut gen nba --count 3 --states 8 | slimaut reduce")]
    Nba {
        /// How many
        #[arg(long, short = 'n', value_name = "N", default_value_t = 1)]
        count: u64,
        /// States of each
        #[arg(long, value_name = "N", default_value_t = 10)]
        states: usize,
        /// How many propositions; each of their valuations is a letter
        #[arg(long, visible_alias = "aps", alias = "props", value_name = "N", default_value_t = 1)]
        propositions: usize,
        /// Transitions on each letter, divided by the number of states
        #[arg(long, alias = "density", value_name = "RATIO", default_value_t = 1.5)]
        transition_density: f64,
        /// Share of the states that accept
        #[arg(long, value_name = "SHARE", default_value_t = 0.3)]
        acceptance_density: f64,
        #[command(flatten)]
        output: AutomatonOutput,
    },
    /// Members of a scalable family: automata for any-stable and lookback, formulas for the others
    #[command(after_help = "Example:\n  slimaut gen family response 1..3")]
    Family {
        /// The family
        #[arg(value_name = "NAME", value_parser = family())]
        family: Family,
        /// The size: a number, or a range such as 1..10
        #[arg(value_name = "N", value_parser = range)]
        sizes: RangeInclusive<usize>,
        /// Print the formula, also for a family of automata
        #[arg(long)]
        ltl: bool,
        #[command(flatten)]
        output: AutomatonOutput,
    },
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    common.warn_of_engine("`gen` has no engine");
    let answer = |automaton: Automaton, name: String, output: &AutomatonOutput, budget: &Budget| {
        Ok((name, output.answer(automaton, "nba", &[], common.json, budget)?))
    };
    match args.what {
        What::Ltl { count, size, propositions, weights, min_states, nondeterministic } => {
            let mut random = RandomLtl::new(propositions, size)?
                .with_min_states(min_states)
                .with_nondeterministic(nondeterministic);
            for (symbol, weight) in weights {
                random = random.with_weight(&symbol, weight)?;
            }
            print_each(0..count, common, |index, budget| {
                let formula = random.sample_within(common.seed, index, budget)?;
                Ok((formula.to_string(), formula_answer(&formula)))
            })
        }
        What::Nba {
            count,
            states,
            propositions,
            transition_density,
            acceptance_density,
            output,
        } => {
            let random = RandomNba { states, propositions, transition_density, acceptance_density };
            print_each(0..count, common, |index, budget| {
                let mut automaton = random.sample(common.seed, index)?;
                let name = format!("random {} of seed {}", index + 1, common.seed);
                automaton.set_name(&name);
                answer(automaton, name, &output, budget)
            })
        }
        What::Family { family, sizes, ltl, output } => print_each(sizes, common, |n, budget| {
            let name = format!("{} {n}", family.name());
            match family.automaton(n)?.filter(|_| !ltl) {
                Some(automaton) => answer(automaton, name, &output, budget),
                None => Ok((name, formula_answer(&family.formula(n)?))),
            }
        }),
    }
}

fn formula_answer(formula: &Formula) -> Answer {
    Answer::new(
        format!("{formula}\n"),
        json!({ "formula": formula.to_string(), "size": formula.size() }),
    )
}

/// Prints the named answer for each item. An error lies in the options, so it ends the run.
fn print_each<T>(
    items: impl Iterator<Item = T>,
    common: &Common,
    generate: impl Fn(T, &Budget) -> Result<(String, Answer), Error>,
) -> Result<Status, Error> {
    for (index, item) in (1_u64..).zip(items) {
        let start = Instant::now();
        let (name, answer) = generate(item, &common.budget())?;
        log::info!("generated item {index} in {:.1?}", start.elapsed());
        if common.json {
            let mut line = Answer::default().with("index", index).with("name", name);
            line.json.extend(answer.json);
            let line = line.with("seconds", start.elapsed().as_micros() as f64 / 1e6);
            output::print(&format!("{}\n", Value::Object(line.json)));
        } else {
            output::print(&answer.text);
        }
    }
    Ok(Status::Answered)
}

fn family() -> impl TypedValueParser<Value = Family> {
    PossibleValuesParser::new(Family::ALL.iter().map(Family::name))
        .try_map(|name| name.parse::<Family>())
}

fn range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a number, or a rising range such as 10..20"),
    }
}

fn weight(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(symbol, weight)| Some((symbol.trim().to_owned(), weight.trim().parse().ok()?)));
    parsed.ok_or("expected a symbol and its weight, as in U=2")
}
