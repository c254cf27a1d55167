//! The `simulates` command.

use std::path::PathBuf;

use serde_json::json;
use slimaut::gfm::Witness;
use slimaut::reduce::AnyGame;
use slimaut::simulation::{self, Method, Options, Played};
use slimaut::{Automaton, Construction, Engine, Error, Game, files, format};

use super::common::Common;
use super::input::{Input, InputArgs, Origin};
use super::job::Job;
use super::output::{Answer, Status, one_line};
use super::{batch, common};

/// Text output shows a witness of up to this many states.
const SHOWN_STATES: usize = 12;

/// Play one simulation game on two automata: the duplicator's first, then the spoiler's
#[derive(clap::Args)]
#[command(
    override_usage = "slimaut simulates [OPTIONS] DUPLICATOR SPOILER
       slimaut simulates [OPTIONS] --self [FILE]...",
    after_help = "\
Examples:
  slimaut simulates --game sim2 data/examples/gfa-or-gfb.hoa data/examples/gfa-or-gfb-det.hoa
  slimaut simulates --self data/examples/guess-next.hoa data/examples/forgiving.hoa"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// direct, delayed, sim0, sim1, sim2, or gaec:L for claims of L edges
    #[arg(long, default_value_t = AnyGame::Fair(Game::default()))]
    game: AnyGame,
    /// Play against this construction of the spoiler's automaton, without building it [default
    /// with --self: slim]
    #[arg(long, value_name = "KIND", value_parser = common::construction())]
    spoiler_kind: Option<Construction>,
    /// Play each input against its own construction
    #[arg(long = "self")]
    against_self: bool,
    /// Where the spoiler wins on the words of a Markov chain, write that as DIR/<index>.prism
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
}

pub fn run(mut args: Args, common: &Common) -> Result<Status, Error> {
    if let Some(folder) = &args.witness {
        if !matches!(args.game, AnyGame::Fair(Game::Sim0 | Game::Sim1 | Game::Sim2)) {
            let game = args.game;
            return Err(Error::Invalid(format!(
                "--witness is for sim0, sim1 and sim2, not {game}"
            )));
        }
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    }
    if args.against_self {
        args.spoiler_kind.get_or_insert(Construction::Slim);
        return Ok(batch::run(args.input.inputs(common), common, |input, job| {
            let automaton = args.input.reading.automaton(input, job)?;
            args.answer([&automaton; 2], &job.name.clone(), job, common)
        }));
    }
    let (duplicator, spoiler) = match two_inputs(&args.input, common) {
        Ok(inputs) => inputs,
        Err(error) => {
            return Ok(batch::run([Err(error)].into_iter(), common, |_, _| Ok(Answer::default())));
        }
    };
    Ok(batch::run([Ok(duplicator)].into_iter(), common, |duplicator, job| {
        let (mut first, first_has_letters) =
            args.input.reading.automaton_and_alphabet(duplicator, job)?;
        let first_name = std::mem::replace(&mut job.name, spoiler.name());
        let (mut second, second_has_letters) =
            args.input.reading.automaton_and_alphabet(&spoiler, job)?;
        let second_name = std::mem::replace(&mut job.name, first_name);
        if first_has_letters && second_has_letters {
            (first, second) = (
                format::share_letters(&first, &second, &job.budget)?,
                format::share_letters(&second, &first, &job.budget)?,
            );
        } else if first_has_letters != second_has_letters
            && first.propositions() != second.propositions()
        {
            let advice = "the letters of a BA file exclude each other, but the other automaton \
                          is free in any that it does not name";
            job.warnings.push(advice.to_owned());
        }
        args.answer([&first, &second], &second_name, job, common)
    }))
}

impl Args {
    fn answer(
        &self,
        [duplicator, spoiler]: [&Automaton; 2],
        spoiler_name: &str,
        job: &mut Job,
        common: &Common,
    ) -> Result<Answer, Error> {
        let (game, kind) = (self.game, self.spoiler_kind);
        job.so_far = Answer::default().with("input_states", duplicator.state_count());
        let (simulates, engine, method, witness) = if let AnyGame::Fair(game) = game {
            let options = Options::default().with_game(game).with_spoiler_kind(kind);
            let options = options.with_engine(common.engine).with_seed(common.seed);
            let Played { simulates, engine, method, witness, .. } =
                simulation::play(duplicator, spoiler, options, &job.budget)?;
            (simulates, engine, method, witness)
        } else {
            let (simulates, engine) =
                game.play((duplicator, spoiler), kind, common.engine, &job.budget)?;
            (simulates, engine, Method::Whole, None)
        };
        if common.engine == Engine::Symbolic && engine != Engine::Symbolic {
            job.warnings
                .push(format!("{game} has no symbolic solver, so the explicit engine played it"));
        }
        let verb = if simulates { "simulates" } else { "does not simulate" };
        let opponent = match kind {
            Some(kind) if self.against_self => format!("its own {kind} automaton"),
            Some(kind) => format!("the {kind} automaton of {}", one_line(spoiler_name)),
            None => one_line(spoiler_name).to_string(),
        };
        let (name, how) = (one_line(&job.name), describe_method(simulates, method));
        let mut answer = Answer::new(
            format!("{simulates}: {name} {verb} {opponent} ({game}, {engine})\n  {how}\n"),
            json!({
                "simulates": simulates,
                "spoiler": spoiler_name,
                "game": game.to_string(),
                "engine": engine.name(),
                "method": method.name(),
                "input_states": duplicator.state_count(),
                "spoiler_states": spoiler.state_count(),
            }),
        );
        match (&witness, &self.witness) {
            (Some(witness), folder) => {
                answer.text += &describe_witness(witness, folder.is_some());
                answer = answer.with("witness_states", witness.state_count());
                if let Some(folder) = folder {
                    let path = folder.join(format!("{}.prism", job.index));
                    files::write_whole(&path, |file| {
                        file.write_all(witness.to_prism().as_bytes())
                    })?;
                    answer = answer.with("witness", path.display().to_string());
                }
            }
            (None, Some(_)) if !simulates => {
                answer.text += "  No Markov chain was found that shows it, so none is written.\n";
            }
            (None, _) => {}
        }
        Ok(answer)
    }
}

fn describe_method(simulates: bool, method: Method) -> &'static str {
    match (simulates, method) {
        (_, Method::Part) => "The spoiler wins even if she is held to the words of a Markov chain.",
        (true, Method::Abstraction) => "The duplicator wins even if the spoiler may do more.",
        (false, Method::Abstraction) => "The spoiler wins in an abstraction that is exact here.",
        (true, _) => "The duplicator wins the whole game.",
        (false, _) => "The spoiler wins the whole game.",
    }
}

fn describe_witness(witness: &Witness, is_written: bool) -> String {
    let states = witness.state_count();
    let text = format!(
        "  On a chain of {states} states her language has probability 1, but he accepts with less"
    );
    match (states > SHOWN_STATES, is_written) {
        (true, true) => text + ".\n",
        (true, false) => text + "; --witness DIR writes it.\n",
        (false, _) => (witness.to_string().lines())
            .fold(text + ":\n", |text, line| format!("{text}    {}\n", one_line(line))),
    }
}

/// The two automata: one from each of two sources, or both from one.
fn two_inputs(input: &InputArgs, common: &Common) -> Result<(Input, Input), Error> {
    let wrong = |found: String| {
        Error::Invalid(format!(
            "`simulates` takes two automata, the duplicator's and the spoiler's, but {found}; with \
             --self it plays each input against its own construction"
        ))
    };
    let mut inputs: Vec<Input> = Vec::new();
    let is_stdin =
        |origin: &Origin| matches!(origin, Origin::Automata(at) if at.as_os_str() == "-");
    match &input.origins[..] {
        [first, second] if !(is_stdin(first) && is_stdin(second)) => {
            for (origin, role) in [(first, "duplicator"), (second, "spoiler")] {
                let found = origin.inputs(common).take(2).collect::<Result<Vec<_>, _>>()?;
                if found.len() != 1 {
                    return Err(wrong(format!(
                        "the {role}'s file has {}",
                        if found.is_empty() { "none" } else { "several" }
                    )));
                }
                inputs.extend(found);
            }
        }
        _ => inputs = input.inputs(common).take(3).collect::<Result<_, _>>()?,
    }
    let found = ["none", "one", "two", "more"][inputs.len()];
    <[Input; 2]>::try_from(inputs).map(Into::into).map_err(|_| wrong(format!("got {found}")))
}
