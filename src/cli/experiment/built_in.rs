//! From the name on the command line to a plan: a built-in experiment, or a sweep file.

use std::collections::HashMap;
use std::path::Path;

use slimaut::format::{Pieces, quoted};
use slimaut::gfm::Method;
use slimaut::learn::Study;
use slimaut::{Construction, Error, Source};

use super::choices::Overrides;
use super::plan::{
    CaseGroup, CaseInput, CaseSubject, CaseTask, ExperimentPlan, Limits, PageLayout, Variant,
};
use super::sweep;

const FORMULAS: &str = include_str!("../../../data/random-ltl/formulas.ltl");
const SPOT_AUTOMATA: &str = include_str!("../../../data/random-ltl/automata.hoa");
const SCALING: &str = include_str!("../../../data/sweeps/scaling.toml");
const QUERIES: &str = include_str!("../../../data/sweeps/queries.toml");
const FRONTIER: &str = include_str!("../../../data/sweeps/frontier.toml");
/// The files that the built-in sweeps name.
const FILES: &[(&str, &str)] = &[
    ("frontier-4.ltl", include_str!("../../../data/sweeps/frontier-4.ltl")),
    ("frontier-12.ltl", include_str!("../../../data/sweeps/frontier-12.ltl")),
];

const PAPER_SECONDS: f64 = 1.0;
const LEARNING_SECONDS: f64 = 60.0;
const LEARNING_RUNS: usize = 20;
const LEARNING_EPISODES: u64 = 20_000;

/// The plan of the built-in experiment with this name, or of the sweep file at this path.
pub fn plan(name: &Path, choices: &Overrides) -> Result<ExperimentPlan, Error> {
    let built_in =
        |text| sweep::plan(&Source::new(name.to_string_lossy(), text), name, FILES, choices);
    let mut plan = match name.to_str() {
        Some("learning") => learning(choices)?,
        _ if choices.runs.is_some() || choices.episodes.is_some() => {
            return Err(Error::Invalid(
                "--runs and --episodes are for the experiment `learning`".to_owned(),
            ));
        }
        Some("paper") => paper(choices)?,
        Some("scaling") => built_in(SCALING)?,
        Some("queries") => built_in(QUERIES)?,
        Some("frontier") => built_in(FRONTIER)?,
        _ if name.extension().is_none() && !name.exists() => {
            return Err(Error::Invalid(format!(
                "`{}` is no experiment; give paper, scaling, queries, frontier, learning, merge, or \
                 a TOML file",
                name.display()
            )));
        }
        _ => sweep::plan(&Source::read(name)?, name, &[], choices)?,
    };
    for CaseGroup { limits, .. } in &mut plan.groups {
        let timeout = choices.timeout.map_or(limits.timeout, |timeout| timeout.as_secs_f64());
        limits.timeout = rounded(timeout);
        limits.translate_timeout = limits.translate_timeout.map(rounded);
        limits.max_memory = choices.max_memory.unwrap_or(limits.max_memory);
    }
    Ok(plan)
}

/// To whole microseconds, so that a row's limit reads back as it was written.
fn rounded(seconds: f64) -> f64 {
    (seconds * 1e6).round().max(1.0) / 1e6
}

/// Two groups, Spot's automata and ours, each with the paper's procedure and then the full check.
fn paper(choices: &Overrides) -> Result<ExperimentPlan, Error> {
    let mut automata = HashMap::new();
    for piece in Pieces::new("automata.hoa", SPOT_AUTOMATA.as_bytes()) {
        let text = piece?.text().trim().to_owned();
        let name = text.lines().find_map(|line| line.strip_prefix("name: ")).unwrap_or_default();
        automata.insert(name.to_owned(), text);
    }
    let mut by_spot = |formula: &str| match automata.remove(&*quoted(formula)) {
        Some(hoa) => CaseInput::Automaton(hoa),
        None => {
            CaseInput::Missing("the corpus has no automaton, as Spot took over 20 s".to_owned())
        }
    };
    let check = |name: &str, methods: &[Method], spoiler: Construction| {
        let methods = methods.iter().map(Method::to_string).collect();
        let engine = choices.engine.unwrap_or_default().to_string();
        Variant::new(name, CaseTask::Check { methods, spoiler: spoiler.to_string(), engine })
    };
    let group = |name: &str, input: &mut dyn FnMut(&str) -> CaseInput| CaseGroup {
        name: name.to_owned(),
        variants: vec![
            check(
                "paper's procedure",
                &[Method::Det, Method::Sim0, Method::Sim1, Method::Sim2],
                Construction::Sldba,
            ),
            check("full check", &[], Construction::SldbaSingle),
        ],
        subjects: FORMULAS
            .lines()
            .zip(1..)
            .map(|(text, line)| CaseSubject::new(text, line, input(text)))
            .collect(),
        limits: Limits::new(PAPER_SECONDS),
        ..CaseGroup::default()
    };
    let groups = vec![
        group("Spot 2.13", &mut by_spot),
        group("slimaut translate", &mut |formula| CaseInput::Formula(formula.to_owned())),
    ];
    Ok(ExperimentPlan {
        name: "paper".to_owned(),
        layout: PageLayout::Paper,
        seed: choices.seed.unwrap_or(0),
        groups,
    })
}

/// A group for each study and scheme, with the seeds as subjects and the automata as variants.
fn learning(choices: &Overrides) -> Result<ExperimentPlan, Error> {
    let (seed, runs) = (choices.seed.unwrap_or(0), choices.runs.unwrap_or(LEARNING_RUNS));
    let run = |run: usize| {
        let seed = seed.wrapping_add(run as u64);
        CaseSubject::new(format!("seed {seed}"), run + 1, CaseInput::Seed(seed))
    };
    let mut groups = Vec::new();
    for study in Study::ALL {
        for (scheme, _) in Study::schemes() {
            let variant = |automaton: &str| {
                let task = CaseTask::Learn {
                    study: study.name().to_owned(),
                    scheme: scheme.to_owned(),
                    automaton: automaton.to_owned(),
                    episodes: choices.episodes.unwrap_or(LEARNING_EPISODES),
                };
                Variant::new(automaton, task)
            };
            groups.push(CaseGroup {
                name: format!("{}, {scheme}", study.name()),
                variants: study.automata()?.iter().map(|(name, _)| variant(name)).collect(),
                subjects: (0..runs).map(run).collect(),
                limits: Limits::new(LEARNING_SECONDS),
                ..CaseGroup::default()
            });
        }
    }
    Ok(ExperimentPlan { name: "learning".to_owned(), layout: PageLayout::Learning, seed, groups })
}
