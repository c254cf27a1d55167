//! The formats of models and properties. Each gives a [`Program`] or a [`Model`]: PRISM's
//! languages, DRN, and `.tra` with the files beside it.

mod drn;
mod drn_writer;
mod lines;
mod parts;
mod prism;
mod reward_files;
mod sidecars;
mod tra;
mod valuations;

use std::path::{Path, PathBuf};

use self::parts::Parts;
use self::reward_files::RewardFile;
use crate::models::model::Model;
use crate::{Budget, Error, Source};

pub(crate) use self::drn_writer::DrnText;
pub use self::prism::PropertyFile;
pub(crate) use self::prism::Vocabulary;

fn refusal(name: &str, format: &str, flag: &str) -> Error {
    Error::Invalid(format!(
        "{name} is a {format} model, which is not supported; Storm converts it to DRN, which is: \
         `storm {flag} {name} --buildfull --exportbuild model.drn`"
    ))
}

/// The model of a file whose name tells that it is a list; `None` if its content must tell.
pub(crate) fn read_by_name(path: &Path, budget: &Budget) -> Result<Option<Model>, Error> {
    let (name, lower) = (path.display().to_string(), path.to_string_lossy().to_lowercase());
    let unpacked =
        [".gz", ".xz", ".tar"].iter().fold(&*lower, |rest, end| rest.trim_end_matches(end));
    let extension = unpacked.rsplit_once('.').map_or("", |(_, extension)| extension);
    let invalid = |cause: &str| Err(Error::Invalid(format!("{name} {cause}")));
    match extension {
        "jani" => Err(refusal(&name, "JANI", "--jani")),
        "umb" => Err(refusal(&name, "UMB", "--explicit-umb")),
        "drn" | "tra" | "pexp" if unpacked != lower => invalid("is compressed; unpack it first"),
        "lab" | "sta" | "srew" | "trew" | "rew" => {
            invalid("is only a part of a model; name the `.tra` file beside it")
        }
        "drn" => drn::parse(&Source::read(path)?, budget).map(Some),
        "tra" | "pexp" => {
            let mut parts = Parts::split(&Source::read(path)?);
            parts.labels = parts.labels.map_or_else(|| beside(path, "lab"), |own| Ok(Some(own)))?;
            parts.states = parts.states.map_or_else(|| beside(path, "sta"), |own| Ok(Some(own)))?;
            if parts.rewards.is_empty() {
                parts.rewards = rewards_beside(path)?;
            }
            parts.read(budget).map(Some)
        }
        _ => Ok(None),
    }
}

/// The files `model.srew` and `model.trew`; or else, as PRISM names those of several structures,
/// `model1.srew`, `model1.trew`, `model2.srew` and so on. Storm's come after those.
fn rewards_beside(path: &Path) -> Result<Vec<RewardFile>, Error> {
    let files_of = |path: &Path, structure| -> Result<Vec<RewardFile>, Error> {
        let both = [(beside(path, "srew")?, true), (beside(path, "trew")?, false)].into_iter();
        Ok(both
            .filter_map(|(source, is_of_states)| {
                Some(RewardFile { source: source?, is_of_states, structure, storm_name: None })
            })
            .collect())
    };
    let mut files = files_of(path, 0)?;
    if files.is_empty() {
        for structure in 0.. {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let numbered = path.with_file_name(format!("{stem}{}.tra", structure + 1));
            // Beside a `.tra` of that name, they are another model's.
            let more = if numbered.exists() { Vec::new() } else { files_of(&numbered, structure)? };
            if more.is_empty() {
                break;
            }
            files.extend(more);
        }
    }
    let first = files.last().map_or(0, |last| last.structure + 1);
    for (structure, alike) in (first..).zip(storm_rewards(path).chunk_by(|a, b| a.0 == b.0)) {
        for (name, is_of_transitions, path) in alike {
            let (source, storm_name) = (Source::read(path)?, Some(name.clone()));
            files.push(RewardFile {
                source,
                is_of_states: !is_of_transitions,
                structure,
                storm_name,
            });
        }
    }
    Ok(files)
}

/// The files `model.state.rew` and `model.trans.rew`, and the same with the name of a structure, as
/// in `model.time.state.rew`. They are sorted, each with that name and whether it is of transitions.
fn storm_rewards(path: &Path) -> Vec<(String, bool, PathBuf)> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let recognise = |entry: std::fs::DirEntry| {
        let file = entry.file_name();
        let (rest, ending) = file.to_str()?.strip_prefix(&*stem)?.rsplit_once('.')?;
        let (name, kind) = rest.rsplit_once('.').filter(|_| ending.eq_ignore_ascii_case("rew"))?;
        let is_of_transitions = kind.eq_ignore_ascii_case("trans");
        let name = if name.is_empty() { name } else { name.strip_prefix('.')? };
        // Beside a `.tra` that has a part of the name too, they are another model's.
        let mut ends = name.match_indices('.').map(|(end, _)| end).chain([name.len()]);
        let is_foreign = !name.is_empty()
            && ends.any(|end| path.with_file_name(format!("{stem}.{}.tra", &name[..end])).exists());
        ((is_of_transitions || kind.eq_ignore_ascii_case("state")) && !is_foreign)
            .then(|| (name.to_owned(), is_of_transitions, path.with_file_name(&file)))
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut found = Vec::from_iter(entries.filter_map(recognise));
    found.sort();
    found
}

fn beside(path: &Path, extension: &str) -> Result<Option<Source>, Error> {
    let paths =
        [extension.to_owned(), extension.to_uppercase()].map(|end| path.with_extension(end));
    paths.iter().find(|path| path.exists()).map(Source::read).transpose()
}

/// The model of a text that lists its states; `None` for a text that may be in the PRISM language.
pub(crate) fn parse_by_content(source: &Source, budget: &Budget) -> Result<Option<Model>, Error> {
    let mut lines = source.text().lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or("");
    match first.chars().next() {
        Some('@') => drn::parse(source, budget).map(Some),
        Some('{') => Err(refusal(source.name(), "JANI", "--jani")),
        _ if first.starts_with("# Transitions") => Parts::split(source).read(budget).map(Some),
        // It is a tar archive with an index.
        _ if first.contains("\0ustar") => Err(refusal(source.name(), "UMB", "--explicit-umb")),
        _ => Ok(None),
    }
}
