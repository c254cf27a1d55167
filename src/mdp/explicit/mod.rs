//! Models that are given state by state: as arrays, in DRN, or as `.tra` with `.lab` and `.sta`.

mod builder;
mod drn;
mod lines;
mod sidecars;
mod tra;

use std::io;
use std::path::Path;

pub use builder::ModelBuilder;

use super::Model;
use crate::{Budget, Error, Source};

fn refusal(name: &str, format: &str, flag: &str) -> Error {
    Error::Invalid(format!(
        "{name} is a {format} model, which is not supported; Storm converts it to DRN, which is: \
         `storm {flag} {name} --buildfull --exportbuild model.drn`"
    ))
}

/// The model of a file whose name tells that it is a list; `None` if its content must tell.
pub(super) fn read_by_name(path: &Path, budget: &Budget) -> Result<Option<Model>, Error> {
    let (name, lower) = (path.display().to_string(), path.to_string_lossy().to_lowercase());
    let unpacked =
        [".gz", ".xz", ".tar"].iter().fold(&*lower, |rest, end| rest.trim_end_matches(end));
    let extension = unpacked.rsplit_once('.').map_or("", |(_, extension)| extension);
    let invalid = |cause: &str| Err(Error::Invalid(format!("{name} {cause}")));
    match extension {
        "jani" => Err(refusal(&name, "JANI", "--jani")),
        "umb" => Err(refusal(&name, "UMB", "--explicit-umb")),
        "drn" | "tra" if unpacked != lower => invalid("is compressed; unpack it first"),
        "lab" | "sta" => invalid("is only a part of a model; name the `.tra` file beside it"),
        "drn" => drn::parse(&Source::read(path)?, budget).map(Some),
        "tra" => {
            let transitions = Source::read(path)?;
            let Some(labels) = beside(path, "lab")? else {
                let cause = format!("not found; {name} needs it for its initial state and labels");
                return Err(Error::io(path.with_extension("lab"), io::Error::other(cause)));
            };
            Model::parse_explicit(&transitions, &labels, beside(path, "sta")?.as_ref(), budget)
                .map(Some)
        }
        _ => Ok(None),
    }
}

fn beside(path: &Path, extension: &str) -> Result<Option<Source>, Error> {
    let paths =
        [extension.to_owned(), extension.to_uppercase()].map(|end| path.with_extension(end));
    paths.iter().find(|path| path.exists()).map(Source::read).transpose()
}

/// The model of a text in DRN; `None` for a text that may be in the PRISM language.
pub(super) fn parse_by_content(source: &Source, budget: &Budget) -> Result<Option<Model>, Error> {
    let mut lines = source.text().lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or("");
    match first.chars().next() {
        Some('@') => drn::parse(source, budget).map(Some),
        Some('{') => Err(refusal(source.name(), "JANI", "--jani")),
        // It is a tar archive with an index.
        _ if first.contains("\0ustar") => Err(refusal(source.name(), "UMB", "--explicit-umb")),
        _ => Ok(None),
    }
}

impl Model {
    /// Reads the texts of a `.tra`, a `.lab` and perhaps a `.sta` file, in either spelling.
    ///
    /// # Errors
    /// If they are no Markov chain or MDP, or at a limit.
    pub fn parse_explicit(
        transitions: &Source,
        labels: &Source,
        states: Option<&Source>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut builder = tra::parse(transitions, budget)?;
        sidecars::labels(labels, &mut builder, budget)?;
        states.map_or(Ok(()), |states| sidecars::variables(states, &mut builder, budget))?;
        builder.finish_as(Source::new(transitions.name(), ""), budget)
    }
}
