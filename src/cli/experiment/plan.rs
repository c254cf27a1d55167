//! The cases of an experiment. A plan is stored with its results, so its fields are a file format.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use slimaut::{Construction, Source};

use super::settings::GroupSettings;

/// An experiment: groups, each of which runs all its variants on all its subjects.
#[derive(Debug, Serialize, Deserialize)]
pub struct ExperimentPlan {
    pub name: String,
    pub(super) layout: PageLayout,
    pub(super) seed: u64,
    pub(super) groups: Vec<CaseGroup>,
}

/// Which tables and plots the page has.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum PageLayout {
    Paper,
    Sweep,
    Learning,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct CaseGroup {
    pub name: String,
    /// What the sizes of its subjects count.
    pub size_label: Option<String>,
    /// For random formulas, how many propositions they were drawn over. Early folders lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub propositions: Option<usize>,
    #[serde(default, skip_serializing_if = "GroupSettings::is_default")]
    pub settings: GroupSettings,
    pub variants: Vec<Variant>,
    pub subjects: Vec<CaseSubject>,
    /// Not stored: each row has its own, as a later run may raise them.
    #[serde(skip)]
    pub limits: Limits,
    /// Where the paths of its tools and its model start. Not stored, so that they can be moved.
    #[serde(skip)]
    pub folder: PathBuf,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub(super) struct Limits {
    /// In seconds.
    pub timeout: f64,
    /// In bytes of heap.
    pub max_memory: u64,
    /// In seconds, where a translation may take longer than the case itself.
    pub translate_timeout: Option<f64>,
}

impl Limits {
    pub fn new(timeout: f64) -> Self {
        Self { timeout, max_memory: DEFAULT_MEMORY, translate_timeout: None }
    }

    /// The seconds for translating or reading the input, which are not the case's own.
    pub fn preparation(&self) -> f64 {
        self.translate_timeout.unwrap_or(0.0).max(self.timeout)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct CaseSubject {
    pub name: String,
    pub size: Option<usize>,
    /// Its place in its list, or among the random samples of its size, from 1.
    pub number: usize,
    pub input: CaseInput,
    /// Not stored, so that a sweep file can be moved or given a comment between two runs.
    #[serde(skip)]
    pub place: InputPlace,
}

/// Where the text of an input starts, for error messages.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct InputPlace {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum CaseInput {
    Formula(String),
    /// HOA or BA.
    Automaton(String),
    Family {
        name: String,
        size: usize,
    },
    RandomNba {
        states: usize,
        propositions: usize,
        transition_density: f64,
        acceptance_density: f64,
        index: u64,
    },
    /// The property at `index`, from 0, of the text of a property file.
    Property {
        file: String,
        index: usize,
    },
    /// The seed of one run of learning.
    Seed(u64),
    /// There is nothing to run, for this reason.
    Missing(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Variant {
    pub name: String,
    pub task: CaseTask,
    /// The command that translates its formulas, unless slimaut does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub translator: Option<String>,
}

/// Engines, constructions and methods go by their names on the command line, which do not change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "kebab-case")]
pub(super) enum CaseTask {
    Reach {
        kind: String,
        engine: String,
    },
    /// With no `query`, each input gets a random one.
    Query {
        kind: String,
        engine: String,
        query: Option<String>,
    },
    Check {
        methods: Vec<String>,
        spoiler: String,
        engine: String,
    },
    /// The input plays against its own construction.
    Simulates {
        game: String,
        kind: String,
        engine: String,
    },
    Build {
        kind: String,
    },
    Reduce,
    Translate,
    Solve {
        kind: Option<String>,
        engine: String,
    },
    Learn {
        study: String,
        scheme: String,
        automaton: String,
        episodes: u64,
    },
}

/// A plan is held in memory, and stored whole.
pub(super) const MAX_CASES: usize = 1_000_000;
const DEFAULT_MEMORY: u64 = 2 << 30;
/// The kind of `build` that is no single construction.
pub(super) const BEST: &str = "best";

/// The size labels of families and of random formulas. In a stored plan, they tell such groups
/// from those whose inputs the user wrote.
pub(super) const FAMILY_SIZE: &str = "n";
pub(super) const FORMULA_SIZE: &str = "size of the formula";

/// One variant on one subject.
#[derive(Clone, Copy)]
pub struct ExperimentCase<'a> {
    /// Its place in the plan, from 1.
    pub index: usize,
    pub(super) group: &'a CaseGroup,
    pub(super) subject: &'a CaseSubject,
    pub(super) variant: &'a Variant,
    /// The place of its variant in the group, from 0.
    pub(super) column: usize,
    /// The place of its subject in the group, from 0.
    pub(super) rank: usize,
    /// The place of its subject in the plan, from 0.
    pub(super) ordinal: usize,
}

impl ExperimentPlan {
    /// Every case, by group, then by subject, then by variant.
    pub fn cases(&self) -> impl Iterator<Item = ExperimentCase<'_>> {
        let subjects = self.groups.iter().flat_map(|group| {
            group.subjects.iter().enumerate().map(move |(rank, subject)| (group, rank, subject))
        });
        let cases = subjects.enumerate().flat_map(|(ordinal, (group, rank, subject))| {
            group.variants.iter().enumerate().map(move |(column, variant)| ExperimentCase {
                index: 0,
                group,
                subject,
                variant,
                column,
                rank,
                ordinal,
            })
        });
        cases.zip(1..).map(|(case, index)| ExperimentCase { index, ..case })
    }

    pub fn case_count(&self) -> usize {
        self.groups.iter().map(CaseGroup::case_count).sum()
    }
}

impl CaseGroup {
    pub fn case_count(&self) -> usize {
        self.subjects.len() * self.variants.len()
    }

    /// Whether `variant` works on a formula itself, and not on its translation.
    pub fn takes_formulas(&self, variant: &Variant) -> bool {
        match &variant.task {
            CaseTask::Translate | CaseTask::Solve { .. } => true,
            CaseTask::Build { .. } if !self.settings.finite_flags.is_empty() => true,
            CaseTask::Build { kind } => {
                kind == BEST && variant.translator.is_none() && !self.settings.translates_first
            }
            _ => false,
        }
    }

    /// If one variant translates as part of its work, the translation counts for all of them.
    pub fn counts_translation(&self) -> bool {
        self.variants.iter().any(|variant| self.takes_formulas(variant))
    }

    /// Another tool can only be measured as a whole process, so beside one all variants are.
    pub fn counts_processes(&self) -> bool {
        self.variants.iter().any(|it| it.task == CaseTask::Translate && it.translator.is_some())
    }
}

impl Variant {
    pub fn new(name: impl Into<String>, task: CaseTask) -> Self {
        Self { name: name.into(), task, translator: None }
    }
}

impl ExperimentCase<'_> {
    /// The names of its group, subject and variant.
    pub fn names(&self) -> [&str; 3] {
        [&self.group.name, &self.subject.name, &self.variant.name]
    }

    pub fn label(&self) -> String {
        self.names().join(" / ").replace(char::is_control, " ")
    }
}

impl CaseSubject {
    pub(super) fn new(name: impl Into<String>, number: usize, input: CaseInput) -> Self {
        Self { name: name.into(), size: None, number, input, place: InputPlace::default() }
    }
}

impl InputPlace {
    pub fn of(source: &Source, offset: usize) -> Self {
        let (line, column) = source.place(offset);
        Self { file: source.name().to_owned(), line, column }
    }

    pub fn source(&self, text: &str) -> Source {
        Source::new(&self.file, text).starting_at(self.line, self.column)
    }
}

impl Default for InputPlace {
    fn default() -> Self {
        Self { file: "<generated>".to_owned(), line: 1, column: 1 }
    }
}

impl CaseTask {
    pub fn engine(&self) -> Option<&str> {
        match self {
            Self::Reach { engine, .. }
            | Self::Query { engine, .. }
            | Self::Check { engine, .. }
            | Self::Simulates { engine, .. }
            | Self::Solve { engine, .. } => Some(engine),
            _ => None,
        }
    }

    pub fn gives_automaton(&self) -> bool {
        matches!(self, Self::Build { .. } | Self::Reduce | Self::Translate)
    }

    /// Whether it gives an automaton that must have the language of the input.
    pub fn keeps_language(&self) -> bool {
        match self {
            Self::Build { kind } => kind.parse().map_or(true, Construction::keeps_language),
            _ => self.gives_automaton(),
        }
    }
}
