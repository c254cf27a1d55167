//! Guards, letters and names as text.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::{Budget, Guard, Letter, Limit, PropId};

/// A guard with more cubes is written through aliases, one for each node of its BDD.
const MAX_CUBES: usize = 256;
/// Where there are no aliases, a guard with more cubes is a size limit.
const MAX_CUBES_WITHOUT_ALIASES: usize = 1 << 16;

/// `text` in double quotes, with backslashes before quotes and backslashes, and `\n` for a line
/// end.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(['\n', '\r'], "\\n"))
}

/// The name of a proposition as a formula would spell it.
pub(super) fn proposition_text(name: &str) -> String {
    let plain = name.starts_with(|first: char| first.is_ascii_lowercase() || first == '_')
        && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    if plain { name.to_owned() } else { quoted(name) }
}

/// A letter as the set of the propositions that hold, such as `{a,b}`. One that has no name is
/// given by its number.
pub fn letter_text(letter: &Letter, propositions: &[String]) -> String {
    let name = |index: usize| {
        propositions.get(index).map_or_else(|| index.to_string(), |name| proposition_text(name))
    };
    let names: Vec<_> = letter.iter().map(PropId::index).map(name).collect();
    format!("{{{}}}", names.join(","))
}

/// Writes each distinct guard once, as a short sum of products.
pub(super) struct GuardTexts {
    names: Vec<String>,
    and: &'static str,
    most_cubes: usize,
    known: FxHashMap<Guard, String>,
    /// The definitions of `@g0`, `@g1`, …, each of which names earlier ones only.
    pub(super) aliases: Vec<String>,
}

impl GuardTexts {
    pub(super) fn new(names: Vec<String>, and: &'static str) -> Self {
        let known =
            [(Guard::TRUE, "t".to_owned()), (Guard::FALSE, "f".to_owned())].into_iter().collect();
        Self { names, and, most_cubes: MAX_CUBES, known, aliases: Vec::new() }
    }

    /// For a reader that knows no aliases.
    pub(super) fn without_aliases(self) -> Self {
        Self { most_cubes: MAX_CUBES_WITHOUT_ALIASES, ..self }
    }

    pub(super) fn text(&mut self, guard: &Guard, budget: &Budget) -> Result<&str, Limit> {
        if !self.known.contains_key(guard) {
            match guard.cubes(self.most_cubes, budget)? {
                Some(cubes) => {
                    let product = |cube: &Vec<_>| {
                        cube.iter()
                            .map(|&literal| self.literal(literal))
                            .collect::<Vec<_>>()
                            .join(self.and)
                    };
                    let text = cubes.iter().map(product).collect::<Vec<_>>().join(" | ");
                    self.known.insert(guard.clone(), text);
                }
                None if self.most_cubes == MAX_CUBES => self.define_alias(guard, budget)?,
                None => {
                    let most = self.most_cubes;
                    return Err(Limit::Size(format!("a label has more than {most} cubes")));
                }
            }
        }
        Ok(&self.known[guard])
    }

    fn literal(&self, (proposition, value): (PropId, bool)) -> String {
        format!("{}{}", if value { "" } else { "!" }, self.names[proposition.index()])
    }

    fn define_alias(&mut self, guard: &Guard, budget: &Budget) -> Result<(), Limit> {
        let Some(first) = guard.first_proposition().filter(|_| !self.known.contains_key(guard))
        else {
            return Ok(());
        };
        budget.spend(guard.size())?;
        let (low, high) = guard.cofactors(first);
        let mut definition = String::new();
        for (rest, value, before) in [(high, true, ""), (low, false, " | ")] {
            self.define_alias(&rest, budget)?;
            let _ = write!(
                definition,
                "{before}{}{}({})",
                self.literal((first, value)),
                self.and,
                self.known[&rest]
            );
        }
        self.known.insert(guard.clone(), format!("@g{}", self.aliases.len()));
        self.aliases.push(definition);
        Ok(())
    }
}
