//! What the propositions of a plain formula or an automaton mean in a model.

use rustc_hash::FxHashMap;

use super::compiler::Compiler;
use super::expression::{Expression, Type};
use super::fault::Fault;
use super::parse_term::whole_term;
use super::syntax::{Form, Term};
use crate::Error;

impl Compiler<'_> {
    /// The condition of each proposition: a label, or else a Boolean expression.
    pub fn propositions(&mut self, names: &[String]) -> Result<Vec<Expression>, Error> {
        let aliases = aliases(self.property.texts.model.map_or("", |model| model.text()));
        let meant = |name| aliases.get(name).copied().unwrap_or(name);
        names.iter().map(|name| self.proposition(meant(name.as_str()))).collect()
    }

    fn proposition(&mut self, name: &str) -> Result<Expression, Error> {
        let (scope, texts) = (self.scope, self.property.texts);
        let is_quotable = ["init", "deadlock"].contains(&name) || scope.quoted.contains_key(name);
        if scope.has_label(name) || (is_quotable && !scope.meanings.contains_key(name)) {
            let label = Term { form: Form::Label(name.to_owned()), span: 0..0 };
            return self.typed(&label, Type::Bool).map_err(|fault| match fault {
                Fault::At(span, cause) if span == label.span => {
                    Error::Invalid(format!("the proposition {name:?}: {cause}"))
                }
                fault => texts.error(fault),
            });
        }
        let compiled = whole_term(name).and_then(|term| self.typed(&term, Type::Bool));
        compiled.map_err(|fault| match fault {
            Fault::At(_, cause) => Error::Invalid(format!(
                "the proposition {name:?} is no label of {}, nor a Boolean expression over its \
                 variables ({cause}); {}",
                texts.model.map_or("the model", |model| model.name()),
                scope.known_labels()
            )),
            Fault::Limit(limit) => limit.into(),
        })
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
