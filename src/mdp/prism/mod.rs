//! The PRISM language: from text to a compiled program whose states can be listed.

mod cursor;
mod expression;
mod guard_index;
mod initial;
mod lexer;
mod modules;
mod parse_file;
mod parse_term;
mod propositions;
mod scope;
mod simplify;
mod successors;
mod syntax;
mod system;
mod variables;

use std::fmt::Display;

use indexmap::IndexMap;

use self::expression::{Expression, Type};
use self::guard_index::GuardIndex;
use self::modules::Command;
pub(crate) use self::propositions::Labeller;
use self::scope::{Compiler, Meaning, Scope};
pub(crate) use self::successors::Successors;
use self::syntax::{Constant, File, Span};
use self::system::Move;
use self::variables::Variables;
use crate::{Budget, Error, InputError, Limit, Source};

/// How deeply expressions may nest, counting the formulas they use.
const MAX_NESTING: usize = 500;
/// How many terms a model may have once its formulas and copies are written out.
const MAX_TERMS: usize = 10_000_000;

/// An error that does not know its source yet.
#[derive(Debug)]
enum Fault {
    At(Span, String),
    Limit(Limit),
}

impl Fault {
    #[cold]
    fn at(span: &Span, message: impl Into<String>) -> Self {
        Self::At(span.clone(), message.into())
    }

    #[cold]
    fn too_deep(span: &Span) -> Self {
        Self::at(span, format!("this is nested more deeply than the limit of {MAX_NESTING} levels"))
    }

    fn within(self, source: &Source) -> Error {
        match self {
            Self::At(span, message) => source.error(span, message).into(),
            Self::Limit(limit) => limit.into(),
        }
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A checked and compiled `mdp` or `dtmc` in the PRISM language, whose states are not listed yet.
#[derive(Debug)]
pub struct Program {
    source: Source,
    is_chain: bool,
    scope: Scope,
    variables: Variables,
    labels: IndexMap<String, Expression>,
    initial: Option<(Expression, Span)>,
    commands: Vec<Command>,
    guards: GuardIndex,
    module_of_group: Vec<String>,
    /// For each group, the moves in which it comes first.
    moves_led_by: Vec<Vec<Move>>,
    /// The mean size of a command, by which a state is charged to the budget.
    terms_per_command: usize,
    warnings: Vec<InputError>,
}

impl Program {
    /// Reads a model. `constants` gives names and values, such as `("p", "0.1")`, to the constants
    /// that the model leaves open.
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

    /// Fails unless each proposition is a label, a Boolean variable or a Boolean expression.
    pub fn check_propositions(
        &self,
        propositions: &[String],
        budget: &Budget,
    ) -> Result<(), Error> {
        Labeller::new(self, propositions, budget).map(drop)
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
        for way in system::moves(file.system.as_ref(), &instances, &groups, budget)? {
            moves_led_by[way.groups[0]].push(way);
        }

        let mut labels = IndexMap::new();
        for (name, term) in &file.labels {
            if labels.insert(name.text.clone(), compiler.typed(term, Type::Bool)?).is_some() {
                return Err(Fault::at(
                    &name.span,
                    format!("the label {:?} is declared twice", name.text),
                ));
            }
        }
        let initial = match &file.initial {
            Some(term) => Some((compiler.typed(term, Type::Bool)?, term.span.clone())),
            None => None,
        };

        let values: Vec<_> =
            compiler.values.iter().map(|(&name, &value)| (name.to_owned(), value)).collect();
        scope.settle(values);
        Ok(Self {
            source: source.clone(),
            is_chain: file.is_chain,
            scope,
            variables,
            labels,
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

    /// The words in a packed state.
    pub(crate) fn words(&self) -> usize {
        self.variables.words()
    }

    /// A packed state as text.
    pub(crate) fn describe(&self, state: &[u64]) -> String {
        self.variables.describe(state)
    }

    #[cold]
    fn fault_in(&self, state: &[u64], span: &Span, cause: impl Display) -> Error {
        self.source
            .error(span.clone(), format!("{cause} in the state {}", self.describe(state)))
            .into()
    }
}

/// The value that the caller gives to each constant.
fn given_values(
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
fn declare(file: &File, given: &[Option<f64>], scope: &mut Scope) -> Result<(), Fault> {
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
