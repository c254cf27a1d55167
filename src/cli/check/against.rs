//! `check --against` and `--against-automaton`.

use std::io;
use std::path::Path;

use serde_json::{Value, json};
use slimaut::gfm::{self, Difference, Lasso};
use slimaut::ltl::Formula;
use slimaut::{Automaton, Budget, Error, Guard, Source};

use crate::cli::common::Common;
use crate::cli::input::{InputArgs, Origin};
use crate::cli::job::Job;
use crate::cli::output::{self, Answer, Status, one_line};
use crate::cli::word;

pub enum Against {
    Formula(Formula),
    /// With whether it has named letters.
    Automaton(Automaton, bool),
}

impl Against {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let source = Source::new("--against", text);
        let formula = Formula::parse(&source)?;
        Formula::warnings(&source).iter().for_each(output::warn);
        Ok(Self::Formula(formula))
    }

    /// The one automaton of a file, which is read as the `inputs` are.
    pub fn read(path: &Path, inputs: &InputArgs, common: &Common) -> Result<Self, Error> {
        if path == Path::new("-") && inputs.reads_standard_input() {
            return Err(Error::Invalid("standard input can be read only once".to_owned()));
        }
        let common = &Common { is_guard: true, ..common.clone() };
        let found = Origin::Automata(path.to_owned()).inputs(common).take(2);
        let [only] = &found.collect::<Result<Vec<_>, _>>()?[..] else {
            let cause = "--against-automaton takes one automaton, and this has several";
            return Err(Error::io(path, io::Error::other(cause)));
        };
        let mut job = Job::new(1, only.name(), common.budget());
        let (automaton, named_letters) = inputs.reading.automaton_and_alphabet(only, &mut job)?;
        job.warnings.iter().for_each(output::warn);
        Ok(Self::Automaton(automaton, named_letters))
    }

    /// With `named_letters`, as in BA, only words with one proposition at a time count.
    pub fn compare(
        &self,
        automaton: &Automaton,
        named_letters: bool,
        effort: Option<f64>,
        budget: &Budget,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Difference>, Error> {
        let (flag, read) = match self {
            Self::Formula(formula) => ("--against", formula.propositions()),
            Self::Automaton(other, _) => ("--against-automaton", other.propositions()),
        };
        for unknown in read.iter().filter(|name| !automaton.propositions().contains(name)) {
            let unknown = one_line(unknown);
            warnings.push(format!("{flag} reads `{unknown}`, which the automaton does not"));
        }
        let budget =
            &effort.map_or_else(|| budget.clone(), |it| budget.with_steps(gfm::steps_for(it)));
        match (self, named_letters) {
            (Self::Formula(formula), true) => {
                gfm::compare_on_named_letters(automaton, formula, budget)
            }
            (Self::Formula(formula), false) => {
                gfm::compare(automaton, formula, &Guard::TRUE, budget)
            }
            (Self::Automaton(other, false), false) => {
                gfm::compare_automata(automaton, other, &Guard::TRUE, budget)
            }
            (Self::Automaton(other, is_named), _) => {
                let sides = ((automaton, named_letters), (other, *is_named));
                gfm::compare_automata_on_named_letters(sides.0, sides.1, budget)
            }
        }
    }

    /// Adds the outcome to `answer`, and gives whether the two are known to be equivalent.
    pub fn report(
        &self,
        outcome: Result<Option<Difference>, Error>,
        answer: &mut Answer,
    ) -> Result<bool, Error> {
        let language = match self {
            Self::Formula(_) => "the formula's language",
            Self::Automaton(..) => "the other automaton's language",
        };
        let equivalent = match outcome {
            Ok(None) => {
                answer.text += &format!("  It has {language}.\n");
                Some(true)
            }
            Ok(Some(difference)) => {
                let slip = self.describe(&difference);
                answer.text += &format!("  It does not have {language}. It {slip}\n");
                let Difference { word: Lasso { prefix, cycle }, propositions, is_accepted, .. } =
                    &difference;
                let [prefix, cycle] = [prefix, cycle].map(|part| word::json(part, propositions));
                answer.json.insert("word".into(), json!({ "prefix": prefix, "cycle": cycle }));
                answer.json.insert("word_accepted".into(), Value::Bool(*is_accepted));
                Some(false)
            }
            Err(Error::Limit(limit)) => {
                answer.text += &format!("  Whether it has {language} is unknown ({limit}).\n");
                answer.status = answer.status.max(Status::Limited);
                answer.limit.get_or_insert(limit);
                None
            }
            Err(other) => return Err(other),
        };
        answer.json.insert("equivalent".into(), equivalent.into());
        Ok(equivalent == Some(true))
    }

    fn describe(
        &self,
        Difference { word: lasso, propositions, is_accepted, .. }: &Difference,
    ) -> String {
        let slip = match (self, is_accepted) {
            (Self::Formula(_), true) => "accepts this word, on which the formula fails",
            (Self::Formula(_), false) => "rejects this word, on which the formula holds",
            (Self::Automaton(..), true) => "accepts this word, which the other rejects",
            (Self::Automaton(..), false) => "rejects this word, which the other accepts",
        };
        let [prefix, cycle] =
            [&lasso.prefix, &lasso.cycle].map(|part| word::text(part, propositions));
        let first = if prefix.is_empty() { prefix } else { prefix + ", then " };
        format!("{slip}:\n    {first}{cycle} for ever")
    }
}
