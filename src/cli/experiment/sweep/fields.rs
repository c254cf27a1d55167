//! The keys and values of a TOML table, with errors that point at them.

use std::collections::BTreeMap;
use std::ops::Range;

use slimaut::{Error, Source};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// One value of the file, and the key that it stands under.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub source: &'a Source,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table whose keys are taken one by one.
pub struct Fields<'a> {
    source: &'a Source,
    span: Range<usize>,
    /// Each with the place of its key.
    all: Vec<(Range<usize>, Field<'a>)>,
    taken: Vec<bool>,
}

/// People write `max_memory` for `max-memory`, and `engine` for a list of one.
fn is_same_key(written: &str, key: &str) -> bool {
    let plain = |key: &str| {
        key.replace('_', "-").replace("families", "family").trim_end_matches('s').to_owned()
    };
    plain(written) == plain(key)
}

/// The values of `table` in the order written, each with the place of its key.
fn entries<'a>(source: &'a Source, table: &'a DeTable<'a>) -> Vec<(Range<usize>, Field<'a>)> {
    let mut all: Vec<_> = table
        .iter()
        .map(|(key, value)| (key.span(), Field { source, key: key.get_ref(), value }))
        .collect();
    all.sort_by_key(|(span, _)| span.start);
    all
}

impl<'a> Fields<'a> {
    /// Fails on a key that is not among `known`.
    pub fn new(
        source: &'a Source,
        table: &'a DeTable<'a>,
        span: Range<usize>,
        known: &[&str],
    ) -> Result<Self, Error> {
        let all = entries(source, table);
        for (place, (span, Field { key, .. })) in all.iter().enumerate() {
            let message = if !known.iter().any(|known| is_same_key(key, known)) {
                format!(
                    "unknown key `{}`; the keys here are {}",
                    key.escape_debug(),
                    known.join(", ")
                )
            } else if let Some((_, earlier)) =
                all[..place].iter().find(|(_, earlier)| is_same_key(key, earlier.key))
            {
                format!("`{key}` repeats `{}`", earlier.key)
            } else {
                continue;
            };
            return Err(source.error(span.clone(), message).into());
        }
        Ok(Self { source, span, taken: vec![false; all.len()], all })
    }

    pub fn take(&mut self, key: &str) -> Option<Field<'a>> {
        let place = self.all.iter().position(|(_, field)| is_same_key(field.key, key))?;
        self.taken[place] = true;
        Some(self.all[place].1)
    }

    /// A key that is false unless it is there.
    pub fn flag(&mut self, key: &str) -> Result<bool, Error> {
        let read = |field: Field<'_>| {
            field.value.get_ref().as_bool().ok_or_else(|| field.expected("true or false"))
        };
        Ok(self.get(key, read)?.unwrap_or(false))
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
        let left = self.all.iter().zip(&self.taken).find(|(_, is_taken)| !**is_taken);
        left.map_or(Ok(()), |((span, Field { key, .. }), _)| {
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

    /// The values of a table whose keys the user names, as in `example`.
    pub fn entries(self, example: &str) -> Result<Vec<Self>, Error> {
        match self.value.get_ref() {
            DeValue::Table(table) if !table.is_empty() => {
                Ok(entries(self.source, table).into_iter().map(|(_, field)| field).collect())
            }
            _ => Err(self.expected(&format!("a table such as {example}"))),
        }
    }

    /// The names and values of `{ N = 5, p = 0.1 }`, or of `"N=5,p=0.1"` as a flag takes them.
    pub fn assignments(self, example: &str) -> Result<BTreeMap<String, String>, Error> {
        let mut all = BTreeMap::new();
        if let Ok(text) = self.text() {
            for pair in text.split(',') {
                let wrong =
                    || self.expected(&format!("distinct names with values, as in {example}"));
                let (name, value) = pair.split_once('=').ok_or_else(wrong)?;
                if all.insert(name.trim().to_owned(), value.trim().to_owned()).is_some() {
                    return Err(wrong());
                }
            }
            return Ok(all);
        }
        for entry in self.entries(example)? {
            let value = match entry.value.get_ref() {
                DeValue::String(text) => text.to_string(),
                DeValue::Integer(number) => number.to_string(),
                DeValue::Float(number) => number.to_string(),
                DeValue::Boolean(truth) => truth.to_string(),
                _ => return Err(entry.expected("one value")),
            };
            all.insert(entry.key.to_owned(), value);
        }
        Ok(all)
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
        self.distinct(|item| item.one_of(names))
    }

    /// The items as `read` reads them, of which no two may be the same.
    pub fn distinct<T: PartialEq + std::fmt::Display>(
        self,
        read: impl Fn(Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut chosen = Vec::new();
        for item in self.items()? {
            let value = read(item)?;
            if chosen.contains(&value) {
                return Err(item.error(format!("`{value}` is listed twice")));
            }
            chosen.push(value);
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
