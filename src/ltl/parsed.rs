//! A formula with the places of its names, for warnings about them.

use std::ops::Range;

use super::formula::Formula;
use crate::{InputError, Source};

/// A formula with the places of its propositions.
pub(crate) struct Parsed {
    pub formula: Formula,
    pub names: Vec<Mention>,
}

/// One place where a proposition stands.
pub(crate) struct Mention {
    pub name: String,
    pub span: Range<usize>,
    /// For a name without quotes, where its word starts: at the `G` of `GFa`.
    pub word_start: Option<usize>,
}

impl Parsed {
    pub fn warnings(&self, source: &Source) -> Vec<InputError> {
        let warning = |(name, constant): (&str, bool)| {
            let mut bare = self.names.iter().filter(|mention| mention.word_start.is_some());
            let message = format!(
                "`{name}` is a proposition here, as in Spot, but Owl reads the constant \
                 {constant}; write `{constant}` or `\"{name}\"`"
            );
            Some(source.error(bare.find(|mention| mention.name == name)?.span.clone(), message))
        };
        [("tt", true), ("ff", false)].into_iter().filter_map(warning).collect()
    }
}
