//! `check --against`.

use serde_json::{Value, json};
use slimaut::gfm::{self, Difference, Lasso};
use slimaut::ltl::Formula;
use slimaut::{Automaton, Budget, Error, Guard, Source};

use crate::cli::output::{self, Answer, Status, one_line};
use crate::cli::word;

pub struct Against(Formula);

impl Against {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let source = Source::new("--against", text);
        let formula = Formula::parse(&source)?;
        for warning in Formula::warnings(&source) {
            output::diagnose(&format!("warning: {warning}"));
        }
        Ok(Self(formula))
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
        let names = automaton.propositions();
        for unknown in self.0.propositions().iter().filter(|name| !names.contains(name)) {
            let unknown = one_line(unknown);
            warnings.push(format!("--against reads `{unknown}`, which the automaton does not"));
        }
        let budget =
            &effort.map_or_else(|| budget.clone(), |it| budget.with_steps(gfm::steps_for(it)));
        match named_letters {
            true => gfm::compare_on_named_letters(automaton, &self.0, budget),
            false => gfm::compare(automaton, &self.0, &Guard::TRUE, budget),
        }
    }
}

/// Adds the outcome to `answer`, and gives whether the two are known to be equivalent.
pub fn report(
    outcome: Result<Option<Difference>, Error>,
    answer: &mut Answer,
) -> Result<bool, Error> {
    let equivalent = match outcome {
        Ok(None) => {
            answer.text += "  It has the formula's language.\n";
            Some(true)
        }
        Ok(Some(difference)) => {
            answer.text += &describe(&difference);
            let Difference { word: Lasso { prefix, cycle }, propositions, is_accepted, .. } =
                &difference;
            let [prefix, cycle] = [prefix, cycle].map(|part| word::json(part, propositions));
            answer.json.insert("word".into(), json!({ "prefix": prefix, "cycle": cycle }));
            answer.json.insert("word_accepted".into(), Value::Bool(*is_accepted));
            Some(false)
        }
        Err(Error::Limit(limit)) => {
            answer.text +=
                &format!("  Whether it has the formula's language is unknown ({limit}).\n");
            answer.status = answer.status.max(Status::Limited);
            answer.limit.get_or_insert(limit);
            None
        }
        Err(other) => return Err(other),
    };
    answer.json.insert("equivalent".into(), equivalent.into());
    Ok(equivalent == Some(true))
}

fn describe(Difference { word: lasso, propositions, is_accepted, .. }: &Difference) -> String {
    let slip = if *is_accepted {
        "accepts this word, on which the formula fails"
    } else {
        "rejects this word, on which the formula holds"
    };
    let [prefix, cycle] = [&lasso.prefix, &lasso.cycle].map(|part| word::text(part, propositions));
    let first = if prefix.is_empty() { prefix } else { prefix + ", then " };
    format!("  It does not have the formula's language. It {slip}:\n    {first}{cycle} for ever\n")
}
