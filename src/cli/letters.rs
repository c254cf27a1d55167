//! The flags that say which letters occur, and the inputs for those letters.

use slimaut::ltl::{Formula, Letters};
use slimaut::{Automaton, Budget, Error, Source};

use super::input::{Input, Reading};
use super::job::Job;
use super::output;

#[derive(clap::Args)]
pub struct LetterArgs {
    /// Only letters that satisfy this Boolean formula occur; the result has no edge on the others
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    letters: Vec<String>,
    /// At most one of these propositions holds at a time; may be repeated for further groups
    #[arg(long, value_name = "NAME,NAME,…")]
    exclusive: Vec<String>,
}

impl LetterArgs {
    /// The letters that all the flags allow.
    pub fn letters(&self, budget: &Budget) -> Result<Letters, Error> {
        let mut letters = Letters::all();
        for text in &self.letters {
            let source = Source::new("--letters", text.as_str());
            Formula::warnings(&source).iter().for_each(output::warn);
            let formula = Formula::parse(&source)?;
            letters = letters.and(&Letters::satisfying(&formula, budget)?, budget)?;
        }
        for group in &self.exclusive {
            letters = letters.and(&Letters::exclusive(&names(group)?, budget)?, budget)?;
        }
        Ok(letters)
    }
}

/// The automaton of `input`, for the words of these letters alone.
pub fn automaton(
    input: &Input,
    reading: &Reading,
    letters: &Letters,
    job: &mut Job,
) -> Result<Automaton, Error> {
    let Input::Formula(source) = input else {
        return Ok(letters.restrict(&reading.automaton(input, job)?, &job.budget)?);
    };
    let mut automaton =
        reading.formula.translate_on(&reading.parse_formula(source, job)?, letters, &job.budget)?;
    automaton.set_name(source.text().trim());
    Ok(automaton)
}

/// The names in a list with commas, of which any may be in double quotes.
fn names(list: &str) -> Result<Vec<String>, Error> {
    let (mut names, mut name) = (Vec::new(), String::new());
    let (mut characters, mut is_quoted) = (list.chars(), false);
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted => name.extend(characters.next()),
            ',' if !is_quoted => names.push(std::mem::take(&mut name)),
            _ => name.push(character),
        }
    }
    if is_quoted {
        return Err(Error::Invalid(format!("--exclusive: a quote in `{list}` is never closed")));
    }
    Ok(names.iter().chain([&name]).map(|name| name.trim().to_owned()).collect())
}
