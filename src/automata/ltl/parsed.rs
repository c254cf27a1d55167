//! A formula with the places of its names, for warnings about them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::formula::Formula;
use crate::{InputError, Source};

/// A formula with the places of its propositions.
pub(crate) struct Parsed {
    pub formula: Formula,
    pub names: Vec<Mention>,
    /// On finite traces, the first place of the constant `last`.
    pub last: Option<Range<usize>>,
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
        [self.foreign_constants(source), self.split_words(source)].concat()
    }

    /// Where a word such as `Gate` is read as an operator and a name. In `GFa` and `Fp0` that is
    /// meant, and so it is if the name also stands alone.
    pub fn split_words(&self, source: &Source) -> Vec<InputError> {
        let is_split = |it: &&Mention| it.word_start.is_some_and(|start| start < it.span.start);
        let mut told: FxHashSet<&str> =
            self.names.iter().filter(|it| !is_split(it)).map(|it| &*it.name).collect();
        // These draw a warning of their own.
        told.extend(["tt", "ff"]);
        let mut warnings = Vec::new();
        for Mention { name, span, word_start } in self.names.iter().filter(is_split) {
            let is_letter_and_number = name.starts_with(char::is_alphabetic)
                && !name.chars().skip(1).any(char::is_alphabetic);
            if !is_letter_and_number && told.insert(name) {
                let start = word_start.unwrap_or(span.start);
                let (word, operators) =
                    (&source.text()[start..span.end], &source.text()[start..span.start]);
                let message = format!(
                    "`{word}` is read as `{operators} {name}`; write that with the space, or \
                     `\"{word}\"` for a proposition"
                );
                warnings.push(source.error(start..span.end, message));
            }
        }
        warnings
    }

    fn foreign_constants(&self, source: &Source) -> Vec<InputError> {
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
