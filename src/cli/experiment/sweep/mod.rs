//! Reads a sweep file. `docs/reference/experiments.md` describes its keys.

mod fields;
mod inputs;
mod models;
mod options;
mod sizes;
mod variants;

use std::iter::repeat_n;
use std::path::Path;

use slimaut::{Error, Source};
use toml::de::DeTable;

use self::fields::{Field, Fields};
use self::inputs::SweepInputs;
use self::variants::COMMANDS;
use super::choices::Overrides;
use super::plan::{CaseGroup, CaseTask, ExperimentPlan, Limits, MAX_CASES, PageLayout};
use super::settings::GroupSettings;

const DEFAULT_SECONDS: f64 = 10.0;

const MOST_REPEATS: u64 = 1000;

const FILE_KEYS: &str = "name seed timeout max-memory repeats sweep";
const SWEEP_KEYS: &str = "name command family random formulas formula-files files sizes count \
    propositions weights min-states nondeterministic transition-density acceptance-density \
    engines kinds query queries methods spoiler games models constants size-constant tools \
    translator translate-timeout remove-epsilon letters exclusive reduce max-branching forgiving \
    limit-deterministic epsilon-edges complete state-based max-states finite end next \
    timeout max-memory repeats";

/// The plan in `source`. The files that it names are beside `path`, or among `built_in_files`.
pub(super) fn plan(
    source: &Source,
    path: &Path,
    built_in_files: &[(&str, &str)],
    choices: &Overrides,
) -> Result<ExperimentPlan, Error> {
    let keys = |text: &'static str| Vec::from_iter(text.split(' '));
    let document = DeTable::parse(source.text())
        .map_err(|fault| source.error(fault.span().unwrap_or(0..0), fault.message()))?;
    let mut file = Fields::new(source, document.get_ref(), 0..0, &keys(FILE_KEYS))?;
    let name = file.get("name", Field::text)?;
    let name = name.map_or_else(
        || path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        str::to_owned,
    );
    let seed = choices.seed.or(file.get("seed", |seed| seed.whole(0, u64::MAX))?).unwrap_or(0);
    let file_limits = limits(&mut file, Limits::new(DEFAULT_SECONDS))?;
    let file_repeats = file.get("repeats", repeats)?;
    let sweeps = file.take("sweep").ok_or_else(|| file.error("the file has no [[sweep]] table"))?;
    let folder = path.parent().unwrap_or(Path::new(""));

    let mut plan = ExperimentPlan { name, layout: PageLayout::Sweep, seed, groups: Vec::new() };
    for sweep in sweeps.items()? {
        let mut sweep = sweep.table(&keys(SWEEP_KEYS))?;
        let commands = sweep.get("command", commands)?.unwrap_or(vec!["reach"]);
        let variants = variants::read(&mut sweep, &commands, choices.engine, folder)?;
        let (name, mut limits) =
            (sweep.get("name", Field::text)?, limits(&mut sweep, file_limits)?);
        let is_solve = commands == ["solve"];
        let options = options::read(&mut sweep, &commands, &variants)?;
        let is_finite = !options.finite_flags.is_empty();
        if !is_solve && !is_finite && variants.iter().all(|it| it.task != CaseTask::Translate) {
            limits.translate_timeout = sweep.get("translate-timeout", seconds)?;
        }
        let settings = GroupSettings {
            repeats: sweep.get("repeats", repeats)?.or(file_repeats).filter(|&runs| runs > 1),
            translates_first: limits.translate_timeout.is_some(),
            ..options
        };
        let copies = match variants[0].task {
            CaseTask::Query { query: None, .. } if commands.len() == 1 => {
                sweep.get("queries", |field| field.whole(1, MAX_CASES as u64))?.unwrap_or(1)
                    as usize
            }
            _ => 1,
        };
        let formula_keys = [
            commands.contains(&"translate").then_some("translate"),
            variants[0].translator.as_ref().map(|_| "translator"),
            variants.iter().any(|variant| variant.translator.is_some()).then_some("tools"),
            limits.translate_timeout.map(|_| "translate-timeout"),
            // A generated automaton is one for infinite words.
            (is_finite && sweep.take("files").is_none()).then_some("finite"),
        ];
        let room = (MAX_CASES - plan.case_count()) / variants.len() / copies;
        let mut inputs = SweepInputs {
            sweep: &mut sweep,
            folder,
            built_in_files,
            seed,
            needs_formulas: formula_keys.into_iter().flatten().next(),
            takes_properties: is_solve,
            room,
        };
        let (key, mut lists) = inputs.read()?;
        if is_solve {
            lists = models::on_each_model(&mut sweep, &lists, folder, room)?;
        }
        let is_alone = lists.len() == 1;
        for list in lists {
            let name = match name {
                Some(name) if is_alone => name.to_owned(),
                Some(name) => format!("{name}: {}", list.name),
                None => list.name,
            };
            plan.groups.push(CaseGroup {
                name: unused(name, &plan.groups),
                size_label: list.size_label,
                propositions: list.propositions,
                settings: GroupSettings { draw: list.draw, model: list.model, ..settings.clone() },
                variants: variants.clone(),
                subjects: list.subjects.into_iter().flat_map(|it| repeat_n(it, copies)).collect(),
                limits,
                folder: folder.to_owned(),
            });
        }
        let fixed = matches!(variants[0].task, CaseTask::Query { query: Some(_), .. });
        let fixed = if fixed { " with a `query` of its own" } else { "" };
        let has_tools = variants.iter().any(|variant| variant.translator.is_some());
        let fixed = if has_tools { " with another translator" } else { fixed };
        sweep.finish(&format!("{key} and the command `{}`{fixed}", commands.join("`, `")))?;
    }
    Ok(plan)
}

fn commands(field: Field<'_>) -> Result<Vec<&str>, Error> {
    let commands = field.some_of(&COMMANDS)?;
    if commands.len() > 1 && commands.contains(&"solve") {
        return Err(field.error("`solve` has other inputs, so it needs a sweep of its own"));
    }
    Ok(commands)
}

fn repeats(field: Field<'_>) -> Result<usize, Error> {
    Ok(field.whole(1, MOST_REPEATS)? as usize)
}

fn seconds(field: Field<'_>) -> Result<f64, Error> {
    field.number("a positive number of seconds", |seconds| seconds > 0.0 && seconds < 1e18)
}

/// Rows name their group, so no two groups may share a name.
fn unused(name: String, groups: &[CaseGroup]) -> String {
    let is_free = |name: &String| groups.iter().all(|group| group.name != *name);
    let numbered = (2_usize..).map(|number| format!("{name} ({number})"));
    std::iter::once(name.clone()).chain(numbered).find(is_free).unwrap_or(name)
}

fn limits(table: &mut Fields<'_>, outer: Limits) -> Result<Limits, Error> {
    let bytes = |field: Field<'_>| {
        let parsed = field
            .text()
            .ok()
            .and_then(|text| parse_size::Config::new().with_binary().parse_size(text).ok());
        parsed
            .filter(|&bytes| bytes > 0)
            .ok_or_else(|| field.expected("a size in quotes, such as \"500M\" or \"4G\""))
    };
    Ok(Limits {
        timeout: table.get("timeout", seconds)?.unwrap_or(outer.timeout),
        max_memory: table.get("max-memory", bytes)?.unwrap_or(outer.max_memory),
        ..outer
    })
}
