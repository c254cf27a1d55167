//! The keys and values of a TOML table, with errors that point at them.

use std::ops::Range;

use slimaut::{Error, Source};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// One value of the file, and the key that it stands under.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub source: &'a Source,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table whose keys are taken one by one.
pub struct Fields<'a> {
    source: &'a Source,
    span: Range<usize>,
    left: Vec<(Range<usize>, Field<'a>)>,
}

/// People write `max_memory` for `max-memory`, and `engine` for a list of one.
fn is_same_key(written: &str, key: &str) -> bool {
    let plain = |key: &str| {
        key.replace('_', "-").replace("families", "family").trim_end_matches('s').to_owned()
    };
    plain(written) == plain(key)
}

impl<'a> Fields<'a> {
    /// Fails on a key that is not among `known`.
    pub fn new(
        source: &'a Source,
        table: &'a DeTable<'a>,
        span: Range<usize>,
        known: &[&str],
    ) -> Result<Self, Error> {
        let mut left: Vec<_> = table
            .iter()
            .map(|(key, value)| (key.span(), Field { source, key: key.get_ref(), value }))
            .collect();
        left.sort_by_key(|(span, _)| span.start);
        for (place, (span, Field { key, .. })) in left.iter().enumerate() {
            let message = if !known.iter().any(|known| is_same_key(key, known)) {
                format!(
                    "unknown key `{}`; the keys here are {}",
                    key.escape_debug(),
                    known.join(", ")
                )
            } else if let Some((_, earlier)) =
                left[..place].iter().find(|(_, earlier)| is_same_key(key, earlier.key))
            {
                format!("`{key}` repeats `{}`", earlier.key)
            } else {
                continue;
            };
            return Err(source.error(span.clone(), message).into());
        }
        Ok(Self { source, span, left })
    }

    pub fn take(&mut self, key: &str) -> Option<Field<'a>> {
        let place = self.left.iter().position(|(_, field)| is_same_key(field.key, key))?;
        Some(self.left.remove(place).1)
    }

    /// The value of `key` as `read` reads it, if the key is there.
    pub fn get<T>(
        &mut self,
        key: &str,
        read: impl FnOnce(Field<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.take(key).map(read).transpose()
    }

    /// An error about the table as a whole.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(self.span.clone(), message).into()
    }

    /// Fails on a key that nothing took, as it would have no effect.
    pub fn finish(self, context: &str) -> Result<(), Error> {
        self.left.first().map_or(Ok(()), |(span, Field { key, .. })| {
            Err(self
                .source
                .error(span.clone(), format!("`{key}` does not go with {context}"))
                .into())
        })
    }
}

impl<'a> Field<'a> {
    pub fn span(&self) -> Range<usize> {
        self.value.span()
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        self.source.error(self.span(), message.to_string().replace(char::is_control, " ")).into()
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error(format!("`{}` must be {what}", self.key))
    }

    /// The items of a list, which must have some. Any other value is a list of one.
    pub fn items(self) -> Result<Vec<Self>, Error> {
        match self.value.get_ref() {
            DeValue::Array(items) if items.is_empty() => {
                Err(self.error(format!("`{}` is empty", self.key)))
            }
            DeValue::Array(items) => Ok(items.iter().map(|value| Self { value, ..self }).collect()),
            _ => Ok(vec![self]),
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value.get_ref(), DeValue::Table(_))
    }

    pub fn table(self, known: &[&str]) -> Result<Fields<'a>, Error> {
        match self.value.get_ref() {
            DeValue::Table(table) => Fields::new(self.source, table, self.span(), known),
            _ => Err(self.expected(&format!("a table, written [[{}]]", self.key))),
        }
    }

    pub fn text(self) -> Result<&'a str, Error> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn one_of(self, names: &[&str]) -> Result<&'a str, Error> {
        let name = self.text().ok().filter(|name| names.contains(name));
        name.ok_or_else(|| self.expected(&format!("one of \"{}\"", names.join("\", \""))))
    }

    /// Distinct names, in the order written.
    pub fn some_of(self, names: &[&str]) -> Result<Vec<&'a str>, Error> {
        let mut chosen = Vec::new();
        for item in self.items()? {
            let name = item.one_of(names)?;
            if chosen.contains(&name) {
                return Err(item.error(format!("`{name}` is listed twice")));
            }
            chosen.push(name);
        }
        Ok(chosen)
    }

    pub fn whole(self, least: u64, most: u64) -> Result<u64, Error> {
        let integer = self.value.get_ref().as_integer();
        let number =
            integer.and_then(|integer| u64::from_str_radix(integer.as_str(), integer.radix()).ok());
        let number = number.filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| self.expected(&format!("a whole number from {least} to {most}")))
    }

    /// A number that `is_allowed`, as `what` describes it.
    pub fn number(self, what: &str, is_allowed: impl Fn(f64) -> bool) -> Result<f64, Error> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.whole(0, u64::MAX).ok().map(|whole| whole as f64),
        };
        number
            .filter(|&number| number.is_finite() && is_allowed(number))
            .ok_or_else(|| self.expected(what))
    }
}
