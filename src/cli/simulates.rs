//! The `simulates` command.

use serde_json::json;
use slimaut::reduce::AnyGame;
use slimaut::{Construction, Engine, Error, Game, format};

use super::common::Common;
use super::input::{Input, InputArgs, Origin};
use super::output::{Answer, Status, one_line};
use super::{batch, common};

/// Play one simulation game on two automata: the duplicator's first, then the spoiler's
#[derive(clap::Args)]
#[command(
    override_usage = "slimaut simulates [OPTIONS] DUPLICATOR SPOILER",
    after_help = "\
Example:
  slimaut simulates --game sim2 data/examples/gfa-or-gfb.hoa data/examples/gfa-or-gfb-det.hoa"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// direct, delayed, sim0, sim1, sim2, or gaec:L for claims of L edges
    #[arg(long, default_value_t = AnyGame::Fair(Game::default()))]
    game: AnyGame,
    /// Play against this construction of the spoiler's automaton, without building it
    #[arg(long, value_name = "KIND", value_parser = common::construction())]
    spoiler_kind: Option<Construction>,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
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
        let (simulates, engine) =
            args.game.play((&first, &second), args.spoiler_kind, common.engine, &job.budget)?;
        if common.engine == Engine::Symbolic && engine != Engine::Symbolic {
            job.warnings.push(format!(
                "{} has no symbolic solver, so the explicit engine played it",
                args.game
            ));
        }
        let verb = if simulates { "simulates" } else { "does not simulate" };
        let kind =
            args.spoiler_kind.map_or(String::new(), |kind| format!("the {kind} automaton of "));
        Ok(Answer::new(
            format!(
                "{simulates}: {} {verb} {kind}{} ({}, {engine})\n",
                one_line(&job.name),
                one_line(&second_name),
                args.game
            ),
            json!({
                "simulates": simulates,
                "spoiler": second_name,
                "game": args.game.to_string(),
                "engine": engine.name(),
            }),
        ))
    }))
}

/// The two automata: one from each of two sources, or both from one.
fn two_inputs(input: &InputArgs, common: &Common) -> Result<(Input, Input), Error> {
    let wrong = |found: String| {
        Error::Invalid(format!(
            "`simulates` takes two automata, the duplicator's and the spoiler's, but {found}"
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
