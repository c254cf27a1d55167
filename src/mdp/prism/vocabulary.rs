//! From a text or an automaton to a query, with the names of a model and its property file.

use std::sync::Arc;

use super::compiler::{Compiler, PropertyState};
use super::expression::{Expression, Type};
use super::fault::{Fault, Texts};
use super::plain;
use super::program::{Program, declare, given_values};
use super::property_file::{Entry, PropertyFile, has_operator, parse_last, whole_property};
use super::query::{Column, Direction, Goal, Objective, Query};
use super::scope::{Quoted, Scope};
use super::syntax::Term;
use crate::ltl::Formula;
use crate::{Budget, Error, InputError, Source};

/// The names that properties may use.
#[derive(Debug)]
pub(crate) struct Vocabulary {
    pub program: Arc<Program>,
    files: Vec<Source>,
    /// The properties of the last file.
    entries: Vec<Entry>,
    /// The program's scope with the names of the files added, if there are any.
    scope: Option<Scope>,
    pub identity: Arc<()>,
}

impl Program {
    /// Checks that each proposition is a label, a Boolean variable or a Boolean expression.
    ///
    /// # Errors
    /// For the first that is not, or at a limit.
    pub fn check_propositions(
        &self,
        propositions: &[String],
        budget: &Budget,
    ) -> Result<(), Error> {
        self.conditions(propositions, budget).map(drop)
    }

    /// The condition of each proposition, and the columns that they read.
    pub(crate) fn conditions(
        &self,
        propositions: &[String],
        budget: &Budget,
    ) -> Result<(Vec<Expression>, Vec<Column>), Error> {
        let mut compiler = self.compiler(&self.scope, budget);
        Ok((compiler.propositions(propositions)?, compiler.property.columns))
    }

    fn compiler<'a>(&'a self, scope: &'a Scope, budget: &'a Budget) -> Compiler<'a> {
        let mut compiler = Compiler::new(scope, budget);
        compiler.property = PropertyState {
            texts: Texts { model: Some(&self.source), ..Texts::default() },
            is_chain: self.is_chain,
            variables: self.variable_count(),
            ..PropertyState::default()
        };
        compiler
    }
}

impl Vocabulary {
    pub fn new(program: Arc<Program>) -> Self {
        Self {
            program,
            files: Vec::new(),
            entries: Vec::new(),
            scope: None,
            identity: Arc::new(()),
        }
    }

    fn scope(&self) -> &Scope {
        self.scope.as_ref().unwrap_or(&self.program.scope)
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
        let mut scope = self.scope().clone();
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
        Ok(Self { files, entries, scope: Some(scope), ..Self::new(Arc::clone(&self.program)) })
    }

    fn compiler<'a>(&'a self, text: Option<&'a Source>, budget: &'a Budget) -> Compiler<'a> {
        let mut compiler = self.program.compiler(self.scope(), budget);
        compiler.property.texts.files = &self.files;
        compiler.property.texts.property = text;
        compiler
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
        let texts = compiler.property.texts;
        let compiled = term.map_err(Fault::clone).and_then(|term| compiler.whole_property(term));
        let ((value, kind), greatest) = compiled.map_err(|fault| texts.error(fault))?;
        let placed = |fault| match texts.error(fault) {
            Error::Input(warning) => Some(warning),
            _ => None,
        };
        let PropertyState { columns, variables, warnings, .. } = compiler.property;
        let (warnings, maker) =
            (warnings.into_iter().filter_map(placed).collect(), self.identity.clone());
        Ok(Query { value, kind, greatest, columns, variables, is_plain: false, warnings, maker })
    }

    fn formula(&self, compiler: Compiler<'_>, source: &Source) -> Result<Query, Error> {
        let scope = compiler.scope;
        let parsed = Formula::parse_with(source, Some(&|text| plain::comparison(text, scope)))?;
        let split = plain::split_names(source, &parsed, scope);
        let mut second = self.compiler(Some(source), compiler.budget);
        let mut warnings = [split.clone(), second.ambiguous_names(source, &parsed)].concat();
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
        warnings: Vec<InputError>,
    ) -> Result<Query, Error> {
        let atoms = compiler.propositions(goal.propositions())?;
        let is_rejected = matches!(goal, Goal::Rejected(_));
        let direction = if is_rejected { Direction::Min } else { Direction::Max };
        let objective = Objective { goal, until: None, atoms, direction, is_qualitative: false };
        Ok(Query {
            value: compiler.column(Column::Probability(objective)),
            kind: Type::Double,
            greatest: None,
            columns: compiler.property.columns,
            variables: compiler.property.variables,
            is_plain: true,
            warnings,
            maker: self.identity.clone(),
        })
    }
}
