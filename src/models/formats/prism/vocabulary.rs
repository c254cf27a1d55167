//! From a text or an automaton to a query, with the names of a model and its property file.

use std::sync::Arc;

use super::compiler::{Compiler, PropertyState};
use super::fault::{Fault, Texts};
use super::finite::TraceEnd;
use super::plain;
use super::program::{declare, given_values};
use super::property_file::{PropertyEntry, PropertyFile, has_operator, parse_last, whole_property};
use super::scope::{Binding, Quoted, Scope};
use super::syntax::{ConstantDeclaration, Name, Term};
use crate::automata::ltl::{Finite, Formula, Next};
use crate::models::expr::{Expression, Type};
use crate::models::model::{Definition, RewardStructure, STATE_NUMBER, Signature};
use crate::models::query::{Column, Direction, Goal, Objective, Query};
use crate::{Budget, Error, InputError, Source};

/// The names that properties may use.
#[derive(Debug, Clone)]
pub(crate) struct Vocabulary {
    pub signature: Arc<Signature>,
    files: Vec<Source>,
    /// The properties of the last file.
    entries: Vec<PropertyEntry>,
    /// The names of the model and of the files.
    scope: Scope,
    pub identity: Arc<()>,
    /// If paths are read on finite traces, how.
    pub finite: Option<Finite>,
}

impl Vocabulary {
    pub fn new(signature: Arc<Signature>) -> Self {
        let (scope, identity) = (Scope::of(&signature), Arc::new(()));
        Self { signature, files: Vec::new(), entries: Vec::new(), scope, identity, finite: None }
    }

    /// With the names of `file` added. `constants` are for the file.
    pub fn extended(
        &self,
        file: &PropertyFile,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let files: Vec<Source> = self.files.iter().chain([&file.source]).cloned().collect();
        let (definitions, entries) = parse_last(&files)?;
        let given = given_values(&definitions.constants, constants, budget)?;
        let mut scope = self.scope.clone();
        let mut declare_all = || {
            declare(&definitions, &given, &mut scope)?;
            for (name, term) in &definitions.labels {
                scope.declare_quoted(name, Quoted::FileLabel(term.clone()))?;
            }
            for entry in &entries {
                // Storm's files often name a property after the label that it asks about.
                if let Some(name) = entry.name.as_ref().filter(|name| !scope.has_label(&name.text))
                {
                    scope.declare_quoted(name, Quoted::Property(entry.term.clone()))?;
                }
            }
            Ok::<(), Fault>(())
        };
        declare_all().map_err(|fault| Texts { files: &files, ..Texts::default() }.error(fault))?;
        Ok(self.with_names(files, entries, scope))
    }

    fn with_names(&self, files: Vec<Source>, entries: Vec<PropertyEntry>, scope: Scope) -> Self {
        let (signature, finite) = (Arc::clone(&self.signature), self.finite.clone());
        Self { signature, files, entries, scope, identity: Arc::new(()), finite }
    }

    /// With other values for some constants that the model does not read.
    pub fn with_constants(
        &self,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut scope = self.scope.clone();
        for &(name, text) in constants {
            let is_unread = self.signature.unread.iter().any(|unread| unread == name);
            let Some(Binding::Defined(Definition::Expression(value, kind))) =
                scope.meanings.get_mut(name).filter(|_| is_unread)
            else {
                return Err(Error::Invalid(format!(
                    "the constant `{name}` cannot change without a new model"
                )));
            };
            let declared = ConstantDeclaration {
                name: Name { text: name.to_owned(), span: 0..0 },
                kind: *kind,
                value: None,
            };
            let given = given_values(&[declared], &[(name, text)], budget)?.into_iter().flatten();
            given.for_each(|number| *value = Expression::Constant(number));
        }
        Ok(self.with_names(self.files.clone(), self.entries.clone(), scope))
    }

    fn compiler<'a>(&'a self, text: Option<&'a Source>, budget: &'a Budget) -> Compiler<'a> {
        let mut compiler = Compiler::new(&self.scope, budget);
        compiler.property.is_chain = self.signature.is_chain;
        compiler.property.rewards = &self.signature.rewards;
        compiler.property.texts.files = &self.files;
        compiler.property.texts.property = text;
        compiler.property.next = self.finite.as_ref().map(|it| it.next.unwrap_or(Next::Strong));
        compiler
    }

    fn trace_end(&self, compiler: &mut Compiler<'_>) -> Result<Option<TraceEnd>, Error> {
        self.finite.as_ref().map(|finite| compiler.trace_end(finite, &self.signature)).transpose()
    }

    /// A text in either language.
    pub fn query(&self, source: &Source, budget: &Budget) -> Result<Query, Error> {
        let (text, compiler) = (source.text(), self.compiler(Some(source), budget));
        let is_mentioned = |(name, meaning): (&String, &Quoted)| {
            matches!(meaning, Quoted::Property(_)) && text.contains(&format!("\"{name}\""))
        };
        let is_about_results = compiler.scope.quoted.iter().any(is_mentioned);
        match whole_property(text) {
            Ok(term) if is_about_results => self.property(compiler, Ok(&term)),
            term if has_operator(text) => self.property(compiler, term.as_ref()),
            _ => self.formula(compiler, source),
        }
    }

    /// The property at `index` in the last file.
    pub fn file_query(&self, index: usize, budget: &Budget) -> Result<Query, Error> {
        let entry = self.entries.get(index);
        let entry =
            entry.ok_or_else(|| Error::Invalid(format!("no property has the index {index}")))?;
        self.property(self.compiler(None, budget), entry.term.as_ref())
    }

    /// The best probability of a goal, or the least if it is that an automaton rejects.
    pub fn goal_query(&self, goal: Goal, budget: &Budget) -> Result<Query, Error> {
        self.plain(self.compiler(None, budget), goal, Vec::new())
    }

    fn property(
        &self,
        mut compiler: Compiler<'_>,
        term: Result<&Term, &Fault>,
    ) -> Result<Query, Error> {
        let (texts, end) = (compiler.property.texts, self.trace_end(&mut compiler)?);
        let compiled = term.map_err(Fault::clone).and_then(|term| compiler.whole_property(term));
        let ((value, kind), greatest) = compiled.map_err(|fault| texts.error(fault))?;
        let warnings = self.state_number(&compiler).into_iter().chain(self.by_position(&compiler));
        let mut warnings: Vec<_> = warnings.collect();
        let path_hint =
            term.ok().filter(|_| end.is_none()).and_then(|term| compiler.path_hint(term));
        if let Some(end) = end {
            end.apply(&mut compiler.property.columns)?;
            warnings.extend(end.warnings);
        }
        let (PropertyState { columns, printouts, .. }, maker) =
            (compiler.property, self.identity.clone());
        Ok(Query {
            value,
            kind,
            greatest,
            columns,
            printouts,
            path_hint,
            is_plain: false,
            warnings,
            maker,
        })
    }

    /// A warning if a reward structure was picked by its place, where a file has lost their order.
    fn by_position(&self, compiler: &Compiler<'_>) -> Option<InputError> {
        let Signature { name: model, rewards, has_unordered_rewards, .. } = &*self.signature;
        let (span, place) = compiler.property.by_position.as_ref()?;
        let (source, span) = compiler.property.texts.locate(span)?;
        let (names, example) = (RewardStructure::names(rewards), &rewards[*place].name);
        let (all, picked) = (names.join(", "), &names[*place]);
        let advice = match &**example {
            "" => String::new(),
            _ => format!("; name the one that you mean, as in `R{{{picked}}}`"),
        };
        let message = format!(
            "this takes {picked} of the reward structures {all}, whose order in {model} need not be \
             that of the model it was exported from{advice}"
        );
        (*has_unordered_rewards && rewards.len() > 1).then(|| source.error(span, message))
    }

    /// A warning if the number of the state was read, where a file has lost its variables.
    fn state_number(&self, compiler: &Compiler<'_>) -> Option<InputError> {
        let (span, texts) = (compiler.property.state_number.as_ref()?, compiler.property.texts);
        let model = &self.signature.name;
        let mut message =
            format!("{model} has no variables, so `{STATE_NUMBER}` is the number of the state");
        let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let names_it =
            |label: &&String| label.split(|it| !is_in_word(it)).any(|it| it == STATE_NUMBER);
        if let Some(label) = self.signature.labels.keys().find(names_it) {
            message += &format!("; for its label, write `{label:?}` with the quotes");
        }
        Some(match (texts.locate(span), texts.property) {
            (Some((source, span)), _) => source.error(span, message),
            (None, Some(formula)) => formula.error(0..formula.text().len(), message),
            (None, None) => Source::new(model, "").error(0..0, message),
        })
    }

    fn formula(&self, compiler: Compiler<'_>, source: &Source) -> Result<Query, Error> {
        let scope = compiler.scope;
        let finite = self.finite.as_ref().map(|finite| finite.next);
        let parsed =
            Formula::parse_as(source, Some(&|text| plain::comparison(text, scope)), finite)?;
        let split = plain::split_names(source, &parsed, scope);
        let mut second = self.compiler(Some(source), compiler.budget);
        let mut warnings = [split.clone(), second.ambiguous_names(source, &parsed)].concat();
        let is_told = |it: &InputError| split.iter().any(|told| told.column() == it.column());
        warnings.extend(parsed.split_words(source).into_iter().filter(|it| !is_told(it)));
        warnings.extend(plain::shadowed_last(source, &parsed, scope));
        warnings.extend(second.other_reading(source, &parsed.formula)?);
        // If the model has no `tt`, the error should say what was meant.
        let hints = [split, parsed.warnings(source)].concat();
        self.plain(compiler, Goal::Formula(parsed.formula), warnings).map_err(|error| {
            match (error, hints.first()) {
                (Error::Invalid(cause), Some(hint)) => {
                    Error::Invalid(format!("{cause}; {}", hint.message()))
                }
                (error, _) => error,
            }
        })
    }

    fn plain(
        &self,
        mut compiler: Compiler<'_>,
        goal: Goal,
        mut warnings: Vec<InputError>,
    ) -> Result<Query, Error> {
        let end = self.trace_end(&mut compiler)?;
        let atoms = compiler.propositions(goal.propositions(), &self.signature)?;
        warnings.extend(self.state_number(&compiler));
        let is_rejected = matches!(goal, Goal::Rejected(_));
        let direction = if is_rejected { Direction::Min } else { Direction::Max };
        let objective = Objective { goal, until: None, atoms, direction, is_qualitative: false };
        let value = compiler.column(Column::Probability(objective));
        if let Some(end) = end {
            end.apply(&mut compiler.property.columns)?;
            warnings.extend(end.warnings);
        }
        Ok(Query {
            value,
            kind: Type::Double,
            greatest: None,
            columns: compiler.property.columns,
            printouts: Vec::new(),
            path_hint: None,
            is_plain: true,
            warnings,
            maker: self.identity.clone(),
        })
    }
}
