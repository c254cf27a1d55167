//! A model with its names resolved and its commands compiled.

use std::fmt::Display;

use super::compiler::Compiler;
use super::expression::{Expression, Type};
use super::fault::Fault;
use super::guard_index::GuardIndex;
use super::modules::{self, Command};
use super::scope::{Meaning, Quoted, Scope};
use super::syntax::{Constant, File, Span};
use super::system::{self, Move};
use super::variables::Variables;
use super::{parse_file, parse_term};
use crate::{Budget, Error, InputError, Source};

/// As in PRISM, the variable that numbers the states of a listed model that has no others.
const STATE_NUMBER: &str = "x";

/// A variable of a model that is listed state by state.
#[derive(Clone, Debug)]
pub(crate) struct ListedVariable {
    pub name: String,
    pub is_boolean: bool,
    /// By state.
    pub values: Vec<i32>,
}

/// A checked and compiled `mdp` or `dtmc` in the PRISM language, whose states are not listed yet.
#[derive(Debug)]
pub struct Program {
    pub(super) source: Source,
    pub(super) is_chain: bool,
    pub(super) scope: Scope,
    pub(crate) variables: Variables,
    pub(crate) initial: Option<(Expression, Span)>,
    pub(crate) commands: Vec<Command>,
    pub(super) guards: GuardIndex,
    pub(super) module_of_group: Vec<String>,
    /// For each group, the moves in which it comes first.
    pub(crate) moves_led_by: Vec<Vec<Move>>,
    /// The mean size of a command, by which a state is charged to the budget.
    pub(super) terms_per_command: usize,
    warnings: Vec<InputError>,
}

impl Program {
    /// Reads a model. `constants` gives names and values, such as `("p", "0.1")`, to the constants
    /// that the model leaves open.
    ///
    /// # Errors
    /// If the text is no such model, a constant is missing or unknown, or at a limit.
    pub fn parse(
        source: &Source,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let file = parse_file::file(source.text()).map_err(|fault| fault.within(source))?;
        let mut scope = Scope::default();
        let given = given_values(&file.constants, constants, budget)?;
        declare(&file, &given, &mut scope)
            .and_then(|()| Self::compile(source, &file, scope, budget))
            .map_err(|fault| fault.within(source))
    }

    /// The places that were read, but may not mean what their author wants.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// The names of a model that is listed state by state, and so has no commands. Its first
    /// variable is the number of the state. `notes` are its comments.
    pub(crate) fn of_listing(
        notes: Source,
        is_chain: bool,
        listed: &[ListedVariable],
        labels: impl IntoIterator<Item = (String, Vec<u32>)>,
    ) -> Self {
        let (mut scope, mut variables) = (Scope::default(), Variables::numbered());
        for (index, ListedVariable { name, is_boolean, values }) in listed.iter().enumerate() {
            let kind = if *is_boolean { Type::Bool } else { Type::Int };
            let bound = |found: Option<&i32>| found.copied().unwrap_or(0);
            let (low, high) = (bound(values.iter().min()), bound(values.iter().max()));
            variables.add(name.clone(), kind, (low, high), low);
            scope.meanings.insert(name.clone(), Meaning::Variable(index + 1, kind));
        }
        for (name, mut states) in labels {
            states.sort_unstable();
            let runs = states.chunk_by(|a, b| b - a <= 1);
            let ranges = runs.map(|run| (run[0].into(), run[run.len() - 1].into())).collect();
            scope
                .quoted
                .insert(name, Quoted::ModelLabel(Expression::Among { variable: 0, ranges }));
        }
        if listed.is_empty() && !scope.quoted.contains_key(STATE_NUMBER) {
            scope.meanings.insert(STATE_NUMBER.to_owned(), Meaning::Variable(0, Type::Int));
        }
        Self {
            source: notes,
            is_chain,
            scope,
            variables,
            initial: None,
            commands: Vec::new(),
            guards: GuardIndex::default(),
            module_of_group: Vec::new(),
            moves_led_by: Vec::new(),
            terms_per_command: 0,
            warnings: Vec::new(),
        }
    }

    fn compile(
        source: &Source,
        file: &File,
        mut scope: Scope,
        budget: &Budget,
    ) -> Result<Self, Fault> {
        let instances = modules::instances(&file.modules, file.globals.len(), &mut scope)?;
        let mut compiler = Compiler::new(&scope, budget);
        let mut warnings = Vec::new();
        for Constant { name, .. } in
            file.constants.iter().filter(|constant| constant.value.is_some())
        {
            if let (Expression::Constant(value), Type::Quotient) =
                compiler.name(&name.text, &name.span)?
            {
                let message = format!(
                    "the integer constant `{}` is {value}, as `/` does not round; `floor` does",
                    name.text
                );
                warnings.push(source.error(name.span.clone(), message));
            }
        }
        for (name, _) in &file.formulas {
            compiler.name(&name.text, &name.span)?;
        }

        let mut variables = Variables::default();
        let locals = instances.iter().flat_map(|instance| {
            instance
                .body
                .variables
                .iter()
                .map(|declaration| (declaration, Some(&instance.renaming)))
        });
        for (declaration, renaming) in
            file.globals.iter().map(|global| (global, None)).chain(locals)
        {
            if let (Some(term), Some(_)) = (&declaration.initial, &file.initial) {
                return Err(Fault::at(
                    &term.span,
                    "a model with an `init` block gives no initial values",
                ));
            }
            compiler.renaming = renaming;
            declaration.lay_out(&mut compiler, &mut variables)?;
        }

        let before = compiler.terms;
        let (commands, groups) = modules::commands(&instances, &scope, &mut compiler)?;
        let terms_per_command = (compiler.terms - before) / commands.len().max(1);
        let mut moves_led_by: Vec<Vec<Move>> = groups.iter().map(|_| Vec::new()).collect();
        for way in system::moves(&file.systems, &instances, &groups, budget)? {
            moves_led_by[way.groups[0]].push(way);
        }

        let labels = file.labels.iter().map(|(_, term)| compiler.typed(term, Type::Bool));
        let labels = labels.collect::<Result<Vec<_>, _>>()?;
        let initial = match &file.initial {
            Some(term) => Some((compiler.typed(term, Type::Bool)?, term.span.clone())),
            None => None,
        };

        let values: Vec<_> =
            compiler.values.iter().map(|(&name, &value)| (name.to_owned(), value)).collect();
        scope.settle(values);
        for ((name, _), condition) in file.labels.iter().zip(labels) {
            scope.declare_quoted(name, Quoted::ModelLabel(condition))?;
        }
        Ok(Self {
            source: source.clone(),
            is_chain: file.is_chain,
            scope,
            variables,
            initial,
            guards: GuardIndex::new(&commands),
            commands,
            module_of_group: groups
                .iter()
                .map(|group| instances[group.module].name.text.clone())
                .collect(),
            moves_led_by,
            terms_per_command,
            warnings,
        })
    }

    /// Whether it is a `dtmc`, which picks uniformly among the enabled commands.
    pub(crate) fn is_chain(&self) -> bool {
        self.is_chain
    }

    /// Whether it only names the states of a model that came as a list.
    pub(crate) fn is_listing(&self) -> bool {
        self.variables.is_numbered
    }

    /// The words in a packed state.
    pub(crate) fn words(&self) -> usize {
        self.variables.words()
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables.list.len()
    }

    pub(crate) fn pack(&self, values: &[f64]) -> Vec<u64> {
        self.variables.pack(values)
    }

    /// Replaces `values` by those of the variables in a packed state.
    #[inline]
    pub(crate) fn unpack(&self, state: &[u64], values: &mut Vec<f64>) {
        self.variables.unpack(state, values);
    }

    /// The labels with their conditions.
    pub(crate) fn labels(&self) -> impl Iterator<Item = (&str, &Expression)> {
        self.scope.quoted.iter().filter_map(|(name, meaning)| match meaning {
            Quoted::ModelLabel(condition) => Some((name.as_str(), condition)),
            _ => None,
        })
    }

    /// A packed state as text.
    pub(crate) fn describe(&self, state: &[u64]) -> String {
        self.variables.describe(state)
    }

    #[cold]
    pub(crate) fn fault_in(&self, state: &[u64], span: &Span, cause: impl Display) -> Error {
        self.source
            .error(span.clone(), format!("{cause} in the state {}", self.describe(state)))
            .into()
    }
}

/// The value that the caller gives to each constant.
pub(super) fn given_values(
    constants: &[Constant],
    given: &[(&str, &str)],
    budget: &Budget,
) -> Result<Vec<Option<f64>>, Error> {
    let mut values = vec![None; constants.len()];
    for (name, text) in given {
        let invalid = |cause: &str| {
            Error::Invalid(format!("cannot set the constant `{name}` to `{text}`: {cause}"))
        };
        let Some(index) = constants.iter().position(|constant| constant.name.text == *name) else {
            let open = constants.iter().filter(|constant| constant.value.is_none());
            let open: Vec<&str> = open.map(|constant| constant.name.text.as_str()).collect();
            let open = if open.is_empty() { "none".to_owned() } else { open.join(", ") };
            return Err(invalid(&format!(
                "the model has no such constant (it leaves {open} open)"
            )));
        };
        if constants[index].value.is_some() {
            return Err(invalid("the model defines it already"));
        }
        let value = parse_term::whole_term(text).and_then(|term| {
            Compiler::new(&Scope::default(), budget).constant(&term, constants[index].kind)
        });
        match value {
            Ok(_) if values[index].is_some() => return Err(invalid("it is given twice")),
            Ok(value) => values[index] = Some(value),
            Err(Fault::At(_, cause)) => return Err(invalid(&cause)),
            Err(Fault::Limit(limit)) => return Err(limit.into()),
        }
    }
    Ok(values)
}

/// Declares the constants, formulas and global variables.
pub(super) fn declare(file: &File, given: &[Option<f64>], scope: &mut Scope) -> Result<(), Fault> {
    for (constant, given) in file.constants.iter().zip(given) {
        let meaning = match (&constant.value, given) {
            (Some(term), _) => Meaning::Constant(term.clone(), constant.kind),
            (None, Some(value)) => Meaning::Value(*value, constant.kind),
            (None, None) => Meaning::Missing,
        };
        scope.declare(&constant.name, meaning)?;
    }
    for (name, term) in &file.formulas {
        scope.declare(name, Meaning::Formula(term.clone()))?;
    }
    for (index, global) in file.globals.iter().enumerate() {
        scope.declare(&global.name, Meaning::Variable(index, global.kind()))?;
    }
    Ok(())
}
