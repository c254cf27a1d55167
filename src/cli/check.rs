//! The `check` command.

mod against;

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};
use slimaut::gfm::{self, Check, CheckOptions, Gfm, Method, Unknown, Verdict, Witness};
use slimaut::{Automaton, Construction, Error, Limit, files, mdp};

use self::against::Against;
use super::batch;
use super::common::Common;
use super::input::InputArgs;
use super::job::Job;
use super::output::{Answer, Status, one_line};

/// Text output shows a witness of up to this many states.
const SHOWN_STATES: usize = 12;

/// Decide whether an automaton is good for MDPs, with a proof or a witness
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slimaut check data/examples/guess-next.hoa data/examples/forgiving.hoa")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Write each refutation as DIR/<index>.prism
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    /// Write each proof as DIR/<index>.cert, for `verify`, beside the Büchi automaton that it is about
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,
    /// Also tell whether the automaton accepts exactly the words of this LTL formula
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    against: Option<String>,
    /// The same for the words of the one automaton in this file
    #[arg(long, value_name = "FILE", conflicts_with = "against")]
    against_automaton: Option<PathBuf>,
    /// Exit with status 1 unless every input is proved GFM, and with --against… equivalent too
    #[arg(long)]
    require_gfm: bool,
    /// Use these methods alone [default: all]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "LIST")]
    method: Vec<Method>,
    /// The construction that the games are played against
    #[arg(long, default_value = "sldba-single", value_parser = spoiler())]
    spoiler: Construction,
    /// Give up after this multiple of the usual work [default: 1, or no bound with --timeout]
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    effort: Option<f64>,
}

fn spoiler() -> impl TypedValueParser<Value = Construction> {
    let names =
        Construction::ALL.iter().filter(|kind| kind.keeps_language()).map(|kind| kind.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Construction>())
}

fn factor(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|&factor: &f64| factor > 0.0)
        .ok_or_else(|| "expected a positive number".to_owned())
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    let effort = args.effort.or(common.timeout.is_none().then_some(1.0));
    let options = CheckOptions::default()
        .with_methods(if args.method.is_empty() { Method::ALL } else { &args.method })
        .with_spoiler(args.spoiler)?
        .with_engine(common.engine)
        .with_seed(common.seed)
        .with_effort(effort);
    for folder in args.witness.iter().chain(&args.certificate) {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    }
    let other = args.against_automaton.iter().map(|path| Against::read(path, &args.input, common));
    let against =
        args.against.iter().map(|text| Against::parse(text)).chain(other).next().transpose()?;
    let common = &Common { is_guard: args.require_gfm, ..common.clone() };
    let status = batch::run(args.input.inputs(common), common, |input, job| {
        let (automaton, named_letters) = args.input.reading.automaton_and_alphabet(input, job)?;
        if automaton.trimmed().state_count() == 0 {
            let name = one_line(&job.name);
            job.warnings.push(format!("{name:.60} accepts no word, which makes it trivially GFM"));
        }
        // The two questions share the time, so neither may take it all while the other waits.
        let comparison = against.as_ref().map(|against| {
            let budget = job.budget.with_half_the_time();
            against.compare(&automaton, named_letters, effort, &budget, &mut job.warnings)
        });
        let check = gfm::check(&automaton, &options, &job.budget);
        let mut answer = answer(&check, &automaton, &args, job, common)?;
        if let Some(folder) = &args.certificate {
            answer = match &check.verdict {
                Verdict::Gfm(proved) => certify(answer, proved, &options, folder, job)?,
                other => without_certificate(answer, format!("the verdict is {}", other.name())),
            };
        }
        if let Some((against, comparison)) = against.as_ref().zip(comparison) {
            let is_equivalent = against.report(comparison, &mut answer)?;
            if args.require_gfm && !is_equivalent {
                answer.status = Status::Unmet;
            }
        }
        Ok(answer)
    });
    // An input that a limit left unread is not proved either.
    Ok(if args.require_gfm && status == Status::Limited { Status::Unmet } else { status })
}

fn answer(
    check: &Check,
    automaton: &Automaton,
    args: &Args,
    job: &Job,
    common: &Common,
) -> Result<Answer, Error> {
    let (verdict, method) = (check.verdict.name(), check.method.map(Method::name));
    let how = method.map_or(String::new(), |method| format!(" ({method})"));
    let mut answer = Answer::new(
        format!("{}: {verdict}{how}\n", one_line(&job.name)),
        json!({ "verdict": verdict, "method": method, "engine": check.engine.name() }),
    )
    .with("input_states", automaton.state_count());
    match &check.verdict {
        Verdict::Gfm(_) => return Ok(answer),
        Verdict::NotGfm(witness) => {
            if !common.json {
                answer.text += &describe_witness(witness, automaton, job)?;
            }
            answer = answer.with("witness_states", witness.state_count());
            if let Some(folder) = &args.witness {
                let path = folder.join(format!("{}.prism", job.index));
                files::write_whole(&path, |file| file.write_all(witness.to_prism().as_bytes()))?;
                answer = answer.with("witness", path.display().to_string());
            }
        }
        Verdict::Unknown(unknown) => {
            let reason = describe_unknown(unknown);
            answer.text += &format!("  {reason}\n");
            answer = answer.with("reason", reason);
            answer.status =
                if unknown.limit.is_some() { Status::Limited } else { Status::Answered };
            answer.limit.clone_from(&unknown.limit);
        }
    }
    if args.require_gfm {
        answer.status = Status::Unmet;
    }
    Ok(answer)
}

/// A limit leaves the verdict and the exit status as they are.
fn certify(
    mut answer: Answer,
    proved: &Gfm,
    options: &CheckOptions,
    folder: &Path,
    job: &mut Job,
) -> Result<Answer, Error> {
    // The verdict stands beside an error too.
    job.so_far =
        Answer { text: answer.text.clone(), json: answer.json.clone(), ..Answer::default() }
            .with("certificate", Value::Null);
    let texts = proved.certificate(options, &job.budget).and_then(|certificate| {
        Ok((certificate, slimaut::format::to_hoa(proved.automaton(), &[], &job.budget)?))
    });
    match texts.map_err(Error::from) {
        Ok((certificate, hoa)) => {
            let automaton = folder.join(format!("{}.cert.hoa", job.index));
            files::write_whole(automaton, |file| file.write_all(hoa.as_bytes()))?;
            let path = folder.join(format!("{}.cert", job.index));
            files::write_whole(&path, |file| file.write_all(certificate.text().as_bytes()))?;
            Ok(answer.with("certificate", path.display().to_string()))
        }
        Err(Error::Limit(limit)) => {
            let advice = larger(&limit).map_or(String::new(), |flag| format!("; try {flag}"));
            let reason = format!("no certificate ({limit}){advice}");
            answer.text += &format!("  {reason}\n");
            Ok(without_certificate(answer, reason))
        }
        Err(fault) => Err(fault),
    }
}

/// An unknown verdict keeps its own reason.
fn without_certificate(mut answer: Answer, reason: String) -> Answer {
    answer.json.insert("certificate".to_owned(), Value::Null);
    answer.json.entry("reason").or_insert(reason.into());
    answer
}

fn describe_witness(witness: &Witness, automaton: &Automaton, job: &Job) -> Result<String, Error> {
    let states = witness.state_count();
    let value = match mdp::as_given_probability(&witness.to_prism(), automaton, &job.budget) {
        Ok(found) => Some(found.value),
        Err(fault @ Error::Internal(_)) => return Err(fault),
        // The verdict stands without the figure.
        Err(_) => None,
    };
    let accepted = match value.map(|value| (value * 1e4).round() / 1e4) {
        Some(value) if value < 1.0 => format!("probability {value}"),
        _ => "a lower one".to_owned(),
    };
    let mut text = format!(
        "  On a Markov chain of {states} states its language has probability 1, but it accepts \
         with {accepted}"
    );
    if states > SHOWN_STATES {
        return Ok(text + "; --witness DIR writes it.\n");
    }
    text += ":\n";
    let lines = witness.to_string();
    Ok(lines.lines().fold(text, |text, line| format!("{text}    {}\n", one_line(line))))
}

/// The flag that moves `limit`, if there is one.
fn larger(limit: &Limit) -> Option<&'static str> {
    match limit {
        Limit::Time(_) => Some("a longer --timeout"),
        Limit::Memory(_) => Some("a larger --max-memory"),
        Limit::Effort => Some("a larger --effort, such as --effort 10"),
        _ => None,
    }
}

fn describe_unknown(unknown: &Unknown) -> String {
    // These two decide pairs on listed states, whatever the engine and the spoiler are.
    let is_on_pairs = |method: &Method| matches!(method, Method::Exact | Method::Witness);
    let tried = unknown.exhausted.len() + unknown.unfinished.len();
    let advice = match unknown.limit.as_ref().map(larger) {
        Some(Some(flag)) => flag,
        Some(None) if !unknown.unfinished.iter().all(is_on_pairs) => {
            "another --engine or --spoiler"
        }
        Some(None) if tried == Method::ALL.len() => {
            "`slimaut reduce` first, or `slimaut build` for a GFM automaton of its language"
        }
        _ => "more methods, or no --method at all",
    };
    format!("{unknown}; try {advice}")
}
