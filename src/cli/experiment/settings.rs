//! What all cases of a group have in common. It is stored in the plan, and so part of its format.

use std::collections::BTreeMap;

use clap::{Arg, Args, Command};
use serde::{Deserialize, Serialize};
use slimaut::format::ReadOptions;
use slimaut::generate::RandomLtl;
use slimaut::ltl::{Finite, Letters};
use slimaut::{Budget, Error, best};

use crate::cli::finite::FiniteArgs;
use crate::cli::letters::LetterArgs;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct GroupSettings {
    /// The runs of each case, if there are several.
    pub repeats: Option<usize>,
    /// Whether even `best` starts from a formula's translation.
    pub translates_first: bool,
    pub remove_epsilon: bool,
    /// The flags `--letters` and `--exclusive`, as on the command line.
    pub letter_flags: Vec<String>,
    /// The flags `--finite`, `--end` and `--next`, likewise.
    pub finite_flags: Vec<String>,
    pub build: BuildSettings,
    pub draw: DrawSettings,
    pub model: Option<ModelSettings>,
}

/// The flags of `build` with these names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct BuildSettings {
    pub reduce: bool,
    pub max_branching: Option<usize>,
    pub forgiving: bool,
    pub limit_deterministic: bool,
    pub epsilon_edges: Option<String>,
    pub complete: bool,
    pub state_based: bool,
    pub max_states: Option<usize>,
}

/// The flags of `gen ltl` with these names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct DrawSettings {
    pub weights: BTreeMap<String, f64>,
    pub min_states: usize,
    pub nondeterministic: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ModelSettings {
    /// As the sweep file names it. A model may be too large to store.
    pub file: String,
    /// Tells if the file has changed between two runs.
    pub checksum: String,
    pub constants: BTreeMap<String, String>,
    /// The constant whose value is the size of a case.
    pub size_constant: Option<String>,
}

impl GroupSettings {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn read_options(&self) -> ReadOptions {
        ReadOptions { remove_epsilon: self.remove_epsilon, ..ReadOptions::default() }
    }

    pub fn letters(&self, budget: &Budget) -> Result<Letters, Error> {
        parsed::<LetterArgs>(&self.letter_flags)?.letters(budget)
    }

    /// `None` on infinite words.
    pub fn finite(&self) -> Result<Option<Finite>, Error> {
        Ok(parsed::<FiniteArgs>(&self.finite_flags)?.settings())
    }
}

/// Flags as their own command reads them.
fn parsed<T: Args>(flags: &[String]) -> Result<T, Error> {
    // Some flags are declared to conflict with this one.
    let command = Command::new("sweep").no_binary_name(true).arg(Arg::new("translator"));
    let matches = T::augment_args(command).try_get_matches_from(flags);
    let parsed = matches.and_then(|matches| T::from_arg_matches(&matches));
    parsed.map_err(|cause| Error::Invalid(cause.to_string()))
}

impl BuildSettings {
    pub fn options(&self) -> best::Options {
        let mut options = best::Options::default();
        (options.max_branching, options.max_states) = (self.max_branching, self.max_states);
        options.forgiving = self.forgiving;
        options.limit_deterministic = self.limit_deterministic || self.epsilon_edges.is_some();
        options
    }
}

impl DrawSettings {
    /// Whether drawing a formula takes translations, and so may be slow.
    pub fn searches(&self) -> bool {
        self.min_states > 1 || self.nondeterministic
    }

    pub fn generator(&self, propositions: usize, size: usize) -> Result<RandomLtl, Error> {
        let random = RandomLtl::new(propositions, size..=size)?
            .with_min_states(self.min_states)
            .with_nondeterministic(self.nondeterministic);
        let mut weights = self.weights.iter();
        weights.try_fold(random, |random, (symbol, &weight)| random.with_weight(symbol, weight))
    }
}
