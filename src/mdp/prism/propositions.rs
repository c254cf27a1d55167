//! What the propositions of a property mean in a model.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Type};
use super::parse_term::whole_term;
use super::scope::Compiler;
use super::{Fault, Program};
use crate::{Budget, Error, Letter, PropId};

enum Test {
    Holds(Expression),
    Initial,
    Deadlock,
}

/// Reads the letter of a state.
pub(crate) struct Labeller<'a> {
    program: &'a Program,
    names: &'a [String],
    tests: Vec<Test>,
    values: Vec<f64>,
    /// Which propositions held in the last state read.
    truths: Vec<bool>,
}

impl<'a> Labeller<'a> {
    pub fn new(program: &'a Program, names: &'a [String], budget: &Budget) -> Result<Self, Error> {
        let aliases = aliases(program.source.text());
        let test = |name: &String| program.test(aliases.get(name).copied().unwrap_or(name), budget);
        let tests = names.iter().map(test).collect::<Result<_, _>>()?;
        Ok(Self { program, names, tests, values: Vec::new(), truths: vec![false; names.len()] })
    }

    /// Whether each proposition holds in `state`.
    pub fn read(
        &mut self,
        state: &[u64],
        is_initial: bool,
        is_deadlock: bool,
    ) -> Result<&[bool], Error> {
        self.program.variables.unpack(state, &mut self.values);
        for ((truth, test), name) in self.truths.iter_mut().zip(&self.tests).zip(self.names) {
            *truth = match test {
                Test::Initial => is_initial,
                Test::Deadlock => is_deadlock,
                Test::Holds(condition) => condition.holds(&self.values).map_err(|cause| {
                    let state = self.program.describe(state);
                    Error::Invalid(format!(
                        "the proposition {name:?} has no value in the state {state}: {cause}"
                    ))
                })?,
            };
        }
        Ok(&self.truths)
    }

    /// The steps that reading one state takes.
    pub fn work(&self) -> usize {
        let size =
            |test: &Test| if let Test::Holds(condition) = test { condition.size() } else { 1 };
        1 + self.tests.iter().map(size).sum::<usize>() / 8
    }

    pub fn letter(truths: &[bool]) -> Letter {
        (0..truths.len()).filter(|&index| truths[index]).map(PropId::new).collect()
    }
}

impl Program {
    fn test(&self, name: &str, budget: &Budget) -> Result<Test, Error> {
        if let Some(condition) = self.labels.get(name) {
            return Ok(Test::Holds(condition.clone()));
        }
        let compiled = whole_term(name)
            .and_then(|term| Compiler::new(&self.scope, budget).typed(&term, Type::Bool));
        match (compiled, name) {
            (Ok(condition), _) => Ok(Test::Holds(condition)),
            (Err(Fault::Limit(limit)), _) => Err(limit.into()),
            (_, "init") => Ok(Test::Initial),
            (_, "deadlock") => Ok(Test::Deadlock),
            (Err(Fault::At(_, cause)), _) => {
                let labels: Vec<String> =
                    self.labels.keys().map(|label| format!("{label:?}")).collect();
                let labels = match labels.len() {
                    0 => "the model has no labels".to_owned(),
                    _ => format!("the model's labels are {}", labels.join(", ")),
                };
                Err(Error::Invalid(format!(
                    "the proposition {name:?} is no label of {}, nor a Boolean expression over its variables \
                     ({cause}); {labels}",
                    self.source.name()
                )))
            }
        }
    }
}

/// The label for each proposition that a line `// label "ap0" is the proposition "x > 3"` names.
fn aliases(text: &str) -> FxHashMap<String, &str> {
    let mut aliases = FxHashMap::default();
    for line in text.lines() {
        let quoted =
            line.trim().strip_prefix("// label \"").and_then(|rest| rest.strip_suffix('"'));
        if let Some((label, escaped)) =
            quoted.and_then(|rest| rest.split_once("\" is the proposition \""))
        {
            aliases.insert(unescape(escaped), label);
        }
    }
    aliases
}

fn unescape(escaped: &str) -> String {
    let mut characters = escaped.chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|character| match character {
            'n' => '\n',
            'r' => '\r',
            other => other,
        }),
        other => Some(other),
    };
    std::iter::from_fn(next).collect()
}
