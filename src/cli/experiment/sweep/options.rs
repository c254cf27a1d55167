//! The keys that stand for flags of `build`, `translate` and `reduce`.

use slimaut::format::Dialect;
use slimaut::{Budget, Construction, Error, best};

use super::fields::{Field, Fields};
use crate::cli::experiment::plan::{CaseTask, Variant};
use crate::cli::experiment::settings::{BuildSettings, GroupSettings};

/// The work for the set of letters, which must not hold up the start of a run.
const LETTER_STEPS: u64 = 50_000_000;

/// It takes only the keys that have an effect on `commands`.
pub fn read(
    sweep: &mut Fields<'_>,
    commands: &[&str],
    variants: &[Variant],
) -> Result<GroupSettings, Error> {
    let mut settings = GroupSettings::default();
    if sweep.take("files").is_some() || variants.iter().any(|it| it.translator.is_some()) {
        settings.remove_epsilon = sweep.flag("remove-epsilon")?;
    }
    if commands.iter().all(|command| ["build", "translate"].contains(command)) {
        read_letters(sweep, &mut settings)?;
    }
    if matches!(commands, ["build" | "solve"]) && variants[0].translator.is_none() {
        read_finite(sweep, &mut settings)?;
    }
    let (build, most) = (&mut settings.build, u32::MAX.into());
    if variants.iter().any(|variant| variant.task.gives_automaton()) {
        build.complete = sweep.flag("complete")?;
        build.state_based = sweep.flag("state-based")?;
        build.max_states = sweep.get("max-states", |it| Ok(it.whole(0, most)? as usize))?;
    }
    if commands.contains(&"build") {
        let dialects = Vec::from_iter(Dialect::ALL.iter().map(|dialect| dialect.name()));
        build.reduce = sweep.flag("reduce")?;
        build.max_branching = sweep.get("max-branching", |it| Ok(it.whole(2, most)? as usize))?;
        build.forgiving = sweep.flag("forgiving")?;
        build.limit_deterministic = sweep.flag("limit-deterministic")?;
        build.epsilon_edges = sweep.get("epsilon-edges", |it| Ok(it.one_of(&dialects)?.into()))?;
        check_kinds(build, variants).map_err(|cause| sweep.error(cause.to_string()))?;
    }
    Ok(settings)
}

fn read_letters(sweep: &mut Fields<'_>, settings: &mut GroupSettings) -> Result<(), Error> {
    for key in ["letters", "exclusive"] {
        for item in sweep.get(key, |field| field.items())?.unwrap_or_default() {
            let text = item.text()?;
            // Else `["a", "b"]` would silently be two groups that exclude nothing.
            if key == "exclusive" && !text.contains(',') {
                return Err(item.expected("groups of names with commas, such as \"a,b,c\""));
            }
            settings.letter_flags.push(format!("--{key}={text}"));
            let letters = settings.letters(&Budget::unlimited().with_steps(LETTER_STEPS));
            letters.map_err(|cause| item.error(cause))?;
        }
    }
    Ok(())
}

fn read_finite(sweep: &mut Fields<'_>, settings: &mut GroupSettings) -> Result<(), Error> {
    if !sweep.flag("finite")? {
        return Ok(());
    }
    settings.finite_flags.push("--finite".to_owned());
    if let Some(next) = sweep.get("next", |field| field.one_of(&["strong", "weak"]))? {
        settings.finite_flags.push(format!("--next={next}"));
    }
    if let Some(end) = sweep.get("end", Field::text)? {
        settings.finite_flags.push(format!("--end={end}"));
    }
    Ok(())
}

/// Fails where `build` would refuse the flags beside a `--kind`.
fn check_kinds(build: &BuildSettings, variants: &[Variant]) -> Result<(), Error> {
    build.options().validate()?;
    for variant in variants {
        if let CaseTask::Build { kind } = &variant.task
            && let Ok(kind) = kind.parse::<Construction>()
        {
            best::check_epsilon_edges(kind, build.epsilon_edges.is_some())?;
            if build.limit_deterministic && build.reduce {
                let cause = "may not stay limit-deterministic under `reduce`; use `best`";
                return Err(Error::Invalid(format!("`{kind}` {cause}")));
            }
            build.options().check_construction(kind)?;
        }
    }
    Ok(())
}
