//! The variants that one `[[sweep]]` table runs on each input.

use std::path::Path;

use slimaut::gfm::Method;
use slimaut::reduce::AnyGame;
use slimaut::{Construction, Engine, Error, Query};

use super::fields::{Field, Fields};
use crate::cli::experiment::plan::{BEST, CaseTask, InputPlace, Variant};
use crate::cli::experiment::tool::Tool;

pub const COMMANDS: [&str; 8] =
    ["reach", "query", "check", "simulates", "build", "reduce", "translate", "solve"];

/// Ours for each command, and then those of the other tools. `engine` wins over the file's.
pub fn read(
    sweep: &mut Fields<'_>,
    commands: &[&str],
    engine: Option<Engine>,
    folder: &Path,
) -> Result<Vec<Variant>, Error> {
    let mut ours = Vec::new();
    for &command in commands {
        let variants = of_command(sweep, command, engine)?;
        let is_alone = variants.len() == 1;
        ours.extend(variants.into_iter().map(|variant| match commands.len() {
            1 => variant,
            _ if is_alone => Variant::new(command, variant.task),
            _ => Variant::new(format!("{command}, {}", variant.name), variant.task),
        }));
    }
    if commands == ["solve"] {
        return Ok(ours);
    }
    let command_line = |field: Field<'_>| {
        let text = field.text()?;
        Tool::find(text, folder).map(|_| text.to_owned()).map_err(|cause| field.error(cause))
    };
    let translator = sweep.get("translator", command_line)?;
    let mut all: Vec<_> =
        ours.iter().map(|own| Variant { translator: translator.clone(), ..own.clone() }).collect();
    let tools = sweep.get("tools", |field| field.entries("{ spot = \"ltl2tgba -B %f\" }"))?;
    for tool in tools.unwrap_or_default() {
        let translator = Some(command_line(tool)?);
        // It stands beside a command that makes automata of formulas. Any other gets its automata.
        let (rivals, users): (Vec<_>, Vec<_>) = (ours.iter())
            .partition(|own| matches!(own.task, CaseTask::Build { .. } | CaseTask::Translate));
        let alone = (!rivals.is_empty()).then(|| (tool.key.to_owned(), CaseTask::Translate));
        let used = users.into_iter().map(|own| match ours.len() {
            1 => (tool.key.to_owned(), own.task.clone()),
            _ => (format!("{}, {}", own.name, tool.key), own.task.clone()),
        });
        for (name, task) in alone.into_iter().chain(used) {
            if all.iter().any(|other| other.name == name) {
                return Err(tool.error(format!("another variant is called `{name}`")));
            }
            all.push(Variant { name, task, translator: translator.clone() });
        }
    }
    Ok(all)
}

/// The values of one key, and whether a variant's name has its value even if there is only one.
struct Choice {
    values: Vec<String>,
    is_always_named: bool,
}

impl Choice {
    fn read(
        sweep: &mut Fields<'_>,
        key: &str,
        names: &[&str],
        default: &str,
    ) -> Result<Self, Error> {
        let values = sweep.get(key, |field| field.some_of(names))?.unwrap_or(vec![default]);
        Ok(Self { values: values.into_iter().map(str::to_owned).collect(), is_always_named: false })
    }

    fn named(self) -> Self {
        Self { is_always_named: true, ..self }
    }
}

/// A variant for each way to pick one value of each choice. The last choice changes fastest.
fn combinations<const N: usize>(
    choices: [Choice; N],
    task: impl Fn([String; N]) -> CaseTask,
) -> Vec<Variant> {
    let count = |choices: &[Choice]| choices.iter().map(|it| it.values.len()).product::<usize>();
    let variant = |number: usize| {
        let picked: [String; N] = std::array::from_fn(|place| {
            let values = &choices[place].values;
            values[number / count(&choices[place + 1..]) % values.len()].clone()
        });
        let named = choices.iter().zip(&picked);
        let named = named.filter(|(choice, _)| choice.is_always_named || choice.values.len() > 1);
        let name = Vec::from_iter(named.map(|(_, value)| value.as_str())).join(", ");
        Variant::new(name, task(picked))
    };
    (0..count(&choices)).map(variant).collect()
}

fn of_command(
    sweep: &mut Fields<'_>,
    command: &str,
    engine: Option<Engine>,
) -> Result<Vec<Variant>, Error> {
    let constructions = Vec::from_iter(Construction::ALL.iter().map(|kind| kind.name()));
    let with_best = [&[BEST], &constructions[..]].concat();
    let kinds = |sweep: &mut Fields<'_>| Choice::read(sweep, "kinds", &constructions, "slim");
    let engines = |sweep: &mut Fields<'_>| {
        let names = [Engine::Auto, Engine::Explicit, Engine::Symbolic].map(Engine::name);
        let listed = Choice::read(sweep, "engines", &names, "auto")?;
        let values = engine.map_or(listed.values, |engine| vec![engine.name().to_owned()]);
        Ok::<_, Error>(Choice { values, is_always_named: true })
    };
    Ok(match command {
        "reach" => combinations([kinds(sweep)?, engines(sweep)?], |[kind, engine]| {
            CaseTask::Reach { kind, engine }
        }),
        "query" => {
            let query = sweep.get("query", query)?;
            combinations([kinds(sweep)?, engines(sweep)?], |[kind, engine]| CaseTask::Query {
                kind,
                engine,
                query: query.clone(),
            })
        }
        "check" => {
            let methods = Vec::from_iter(Method::ALL.iter().map(|method| method.name()));
            let methods = sweep.get("methods", |field| field.some_of(&methods))?;
            let methods = Vec::from_iter(methods.into_iter().flatten().map(str::to_owned));
            let spoilers = Construction::ALL.iter().filter(|kind| kind.keeps_language());
            let spoilers = Vec::from_iter(spoilers.map(|kind| kind.name()));
            let spoilers = Choice::read(sweep, "spoiler", &spoilers, "sldba-single")?;
            combinations([spoilers, engines(sweep)?], |[spoiler, engine]| CaseTask::Check {
                methods: methods.clone(),
                spoiler,
                engine,
            })
        }
        "simulates" => {
            let games = sweep.get("games", |field| field.distinct(game))?;
            let games =
                Choice { values: games.unwrap_or(vec!["sim0".into()]), is_always_named: true };
            let engines = Choice { is_always_named: false, ..engines(sweep)? };
            combinations([games, kinds(sweep)?, engines], |[game, kind, engine]| {
                CaseTask::Simulates { game, kind, engine }
            })
        }
        "build" => {
            let kinds = Choice::read(sweep, "kinds", &with_best, BEST)?.named();
            combinations([kinds], |[kind]| CaseTask::Build { kind })
        }
        "solve" => {
            let kinds = Choice::read(sweep, "kinds", &with_best, "")?;
            combinations([kinds, engines(sweep)?], |[kind, engine]| CaseTask::Solve {
                kind: Some(kind).filter(|kind| !kind.is_empty()),
                engine,
            })
        }
        "reduce" => vec![Variant::new(command, CaseTask::Reduce)],
        _ => vec![Variant::new(command, CaseTask::Translate)],
    })
}

fn game(field: Field<'_>) -> Result<String, Error> {
    Ok(field.text()?.parse::<AnyGame>().map_err(|cause| field.error(cause))?.to_string())
}

/// The text of a query, if it is well-formed.
fn query(field: Field<'_>) -> Result<String, Error> {
    let text = field.text()?;
    Query::parse(&InputPlace::of(field.source, field.span().start + 1).source(text))?;
    Ok(text.to_owned())
}
