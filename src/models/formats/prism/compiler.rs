//! Name resolution and type checking: from terms to compiled expressions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Fault, MAX_NESTING, MAX_TERMS, Span, Texts};
use super::scope::{Binding, Renaming, Scope};
use super::syntax::{Form, Name, Term};
use crate::Budget;
use crate::automata::ltl::Next;
use crate::models::expr::{Expression, Number, Operator, Rounding, Type};
use crate::models::model::{Definition, RewardStructure};
use crate::models::query::{Column, Printout};

pub(super) type TypedExpression = (Expression, Type);

/// Compiles terms in one scope, and counts what they expand to.
pub(super) struct Compiler<'a> {
    pub scope: &'a Scope,
    pub budget: &'a Budget,
    pub renaming: Option<&'a Renaming>,
    /// The constants evaluated so far.
    pub values: FxHashMap<&'a str, (Number, Type)>,
    /// The definitions being expanded, to find those that refer to themselves.
    open: Vec<&'a str>,
    /// The names that have been read as [`Binding::Defined`].
    pub read: FxHashSet<&'a str>,
    pub depth: usize,
    pub terms: usize,
    /// What only a property needs.
    pub property: PropertyState<'a>,
}

/// The columns of a property so far, and what it takes to add more.
#[derive(Default)]
pub(super) struct PropertyState<'a> {
    pub texts: Texts<'a>,
    pub is_chain: bool,
    /// If its paths are read on finite traces, the meaning of `X`.
    pub next: Option<Next>,
    pub rewards: &'a [RewardStructure],
    /// Where it first picks a reward structure by its place, and that place.
    pub by_position: Option<(Span, usize)>,
    pub printouts: Vec<Printout>,
    /// Where it first reads [`Definition::StateNumber`].
    pub state_number: Option<Span>,
    pub columns: Vec<Column>,
    /// The names in quotes that are compiled, so that a named property is solved once.
    pub quoted: FxHashMap<String, TypedExpression>,
}

impl<'a> Compiler<'a> {
    pub fn new(scope: &'a Scope, budget: &'a Budget) -> Self {
        Self {
            scope,
            budget,
            renaming: None,
            values: FxHashMap::default(),
            open: Vec::new(),
            read: FxHashSet::default(),
            depth: 0,
            terms: 0,
            property: PropertyState::default(),
        }
    }

    pub fn renamed<'n>(&self, name: &'n str) -> &'n str
    where
        'a: 'n,
    {
        self.renaming.and_then(|renaming| renaming.get(name)).map_or(name, String::as_str)
    }

    /// Compiles a term that must have this type. An integer serves as a double.
    pub fn typed(&mut self, term: &Term, wanted: Type) -> Result<Expression, Fault> {
        let (expression, found) = self.compile(term)?;
        check(&term.span, found, wanted)?;
        Ok(match (found, wanted) {
            (Type::Quotient, Type::Int) => {
                Expression::Round(Rounding::Forbidden, Box::new(expression)).simplified()
            }
            _ => expression,
        })
    }

    /// The value of a term that must not read variables.
    pub fn constant(&mut self, term: &Term, wanted: Type) -> Result<Number, Fault> {
        let expression = self.typed(term, wanted)?;
        if !expression.is_constant() {
            return Err(Fault::at(&term.span, "this must be constant, but it reads a variable"));
        }
        expression.number(&[], &[]).map_err(|cause| Fault::at(&term.span, cause.to_string()))
    }

    pub fn compile(&mut self, term: &Term) -> Result<TypedExpression, Fault> {
        self.budget.spend(1)?;
        self.terms += 1;
        if self.depth == MAX_NESTING {
            return Err(Fault::too_deep(&term.span));
        }
        if self.terms > MAX_TERMS {
            return Err(too_large(&term.span));
        }
        self.depth += 1;
        let compiled = self.form(term);
        self.depth -= 1;
        compiled.map(|(expression, kind)| (expression.simplified(), kind))
    }

    fn form(&mut self, term: &Term) -> Result<TypedExpression, Fault> {
        Ok(match &term.form {
            Form::Literal(value, kind) => (Expression::Constant(value.clone()), *kind),
            Form::Name(name) => self.name(name, &term.span)?,
            Form::Not(inner) => {
                (Expression::Not(Box::new(self.typed(inner, Type::Bool)?)), Type::Bool)
            }
            Form::Minus(inner) => {
                let (operand, kind) = self.compile(inner)?;
                check(&inner.span, kind, Type::Double)?;
                let zero = Box::new(Expression::constant(0.0));
                (Expression::Chain(zero, vec![(Operator::Subtract, operand, kind)]), kind)
            }
            Form::Call(function, arguments) => self.call(function, arguments)?,
            Form::All(parts) => (Expression::All(self.conditions(parts)?), Type::Bool),
            Form::Any(parts) => (Expression::Any(self.conditions(parts)?), Type::Bool),
            Form::Chain(first, rest) => {
                self.chain(first, &mut rest.iter().map(|(op, term)| (*op, term)))?
            }
            Form::Cases(cases, otherwise) => self.cases(cases, otherwise)?,
            Form::Label(_)
            | Form::Temporal(_)
            | Form::Probability(_)
            | Form::Reward(_)
            | Form::Quantified(..)
            | Form::Filter(_) => self.property_form(term)?,
        })
    }

    fn call(&mut self, function: &Name, arguments: &[Term]) -> Result<TypedExpression, Fault> {
        let name = self.renamed(&function.text);
        let operator = match (name, arguments) {
            ("floor", [only]) => return self.round(Rounding::Down, only),
            ("ceil", [only]) => return self.round(Rounding::Up, only),
            ("round", [only]) => return self.round(Rounding::Nearest, only),
            ("min", _) => Operator::Min,
            ("max", _) => Operator::Max,
            ("pow", [_, _]) => Operator::Pow,
            ("mod", [_, _]) => Operator::Mod,
            ("log", [_, _]) => Operator::Log,
            _ => return Err(misused_function(name, &function.span)),
        };
        self.chain(&arguments[0], &mut arguments[1..].iter().map(|term| (operator, term)))
    }

    fn round(&mut self, rounding: Rounding, term: &Term) -> Result<TypedExpression, Fault> {
        Ok((Expression::Round(rounding, Box::new(self.typed(term, Type::Double)?)), Type::Int))
    }

    fn conditions(&mut self, terms: &[Term]) -> Result<Vec<Expression>, Fault> {
        let mut conditions = Vec::with_capacity(terms.len());
        for term in terms {
            conditions.push(self.typed(term, Type::Bool)?);
        }
        Ok(conditions)
    }

    /// Formulas are expanded before a module is copied, so the renaming reaches into them.
    pub fn name(&mut self, written: &str, span: &Span) -> Result<TypedExpression, Fault> {
        let meanings = &self.scope.meanings;
        let is_formula = matches!(meanings.get(written), Some(Binding::Formula(_)));
        let name = if is_formula { written } else { self.renamed(written) };
        let Some((name, meaning)) = meanings.get_key_value(name) else {
            let is_label = self.scope.quoted.contains_key(name);
            let hint = if is_label { "; a label is written in double quotes" } else { "" };
            return Err(Fault::at(span, format!("unknown name `{name}`{hint}")));
        };
        match *meaning {
            Binding::Defined(Definition::Expression(ref expression, kind)) => {
                self.read.insert(name);
                self.terms += expression.size() - 1;
                if self.terms > MAX_TERMS {
                    Err(too_large(span))
                } else {
                    Ok((expression.clone(), kind))
                }
            }
            Binding::Defined(Definition::Open) => Err(self.scope.missing_constants(span)),
            Binding::Defined(Definition::Unreadable(ref cause)) => Err(Fault::at(span, cause)),
            Binding::Defined(Definition::StateNumber) => {
                self.property.state_number.get_or_insert_with(|| span.clone());
                Ok((Expression::Variable(0), Type::Int))
            }
            Binding::Variable(index, kind) => Ok((Expression::Variable(index), kind)),
            Binding::Formula(ref term) => {
                self.expand(name, span, self.renaming.filter(|_| is_formula), |this| {
                    this.compile(term)
                })
            }
            Binding::Constant(ref term, kind) => {
                let (value, kind) = match self.values.get(name.as_str()) {
                    Some(known) => known.clone(),
                    None => self.expand(name, span, None, |this| this.definition(term, kind))?,
                };
                self.values.insert(name, (value.clone(), kind));
                Ok((Expression::Constant(value), kind))
            }
        }
    }

    /// The value of a constant. As in Storm, `const int half = 7/2` keeps its fraction.
    fn definition(&mut self, term: &Term, declared: Type) -> Result<(Number, Type), Fault> {
        let value =
            self.constant(term, if declared == Type::Int { Type::Quotient } else { declared })?;
        let is_fraction = declared == Type::Int && value.value().fract() != 0.0;
        Ok((value, if is_fraction { Type::Quotient } else { declared }))
    }

    pub fn expand<T>(
        &mut self,
        name: &'a str,
        span: &Span,
        renaming: Option<&'a Renaming>,
        compile: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.open.iter().any(|open| std::ptr::eq(*open, name)) {
            return Err(Fault::at(span, format!("`{name}` is defined in terms of itself")));
        }
        self.open.push(name);
        let outer = std::mem::replace(&mut self.renaming, renaming);
        let result = compile(self);
        self.renaming = outer;
        self.open.pop();
        result
    }

    fn chain(
        &mut self,
        first: &Term,
        rest: &mut dyn Iterator<Item = (Operator, &Term)>,
    ) -> Result<TypedExpression, Fault> {
        let (start, mut left) = self.compile(first)?;
        let mut left_span = first.span.clone();
        let mut steps = Vec::new();
        for (operator, term) in rest {
            let (operand, right) = self.compile(term)?;
            let (wanted, result) = signature(operator, left, right);
            check(&left_span, left, wanted)?;
            check(&term.span, right, wanted)?;
            (left, left_span.end) = (result, term.span.end);
            steps.push((operator, operand, result));
        }
        Ok((Expression::Chain(Box::new(start), steps), left))
    }

    fn cases(
        &mut self,
        cases: &[(Term, Term)],
        otherwise: &Term,
    ) -> Result<TypedExpression, Fault> {
        let (last, mut kind) = self.compile(otherwise)?;
        let mut compiled = Vec::with_capacity(cases.len());
        for (condition, term) in cases {
            let (condition, (value, found)) =
                (self.typed(condition, Type::Bool)?, self.compile(term)?);
            check(&term.span, found, if kind == Type::Bool { Type::Bool } else { Type::Double })?;
            kind = kind.max(found);
            compiled.push((condition, value));
        }
        Ok((Expression::Cases(compiled, Box::new(last)), kind))
    }
}

/// The type that an operator asks of both operands, and the type of its result.
fn signature(operator: Operator, left: Type, right: Type) -> (Type, Type) {
    use Operator::*;
    match operator {
        Iff => (Type::Bool, Type::Bool),
        Equal | Unequal if left == Type::Bool => (Type::Bool, Type::Bool),
        Equal | Unequal | Less | AtMost | Greater | AtLeast => (Type::Double, Type::Bool),
        Mod => (Type::Int, Type::Int),
        Add | Subtract | Multiply | Pow | Min | Max => (Type::Double, left.max(right)),
        Divide => (Type::Double, left.max(right).max(Type::Quotient)),
        Log => (Type::Double, Type::Double),
    }
}

pub(super) fn check(span: &Span, found: Type, wanted: Type) -> Result<(), Fault> {
    let message = match (found, wanted) {
        _ if found == wanted => return Ok(()),
        (Type::Int | Type::Quotient, Type::Int | Type::Quotient | Type::Double) => return Ok(()),
        (_, Type::Int | Type::Quotient) => format!("expected an integer, found {found}"),
        (_, Type::Double) => format!("expected a number, found {found}"),
        _ => format!("expected {wanted}, found {found}"),
    };
    Err(Fault::at(span, message))
}

#[cold]
fn too_large(span: &Span) -> Fault {
    Fault::at(
        span,
        format!(
            "with formulas and copies written out, the model passes the limit of {MAX_TERMS} terms"
        ),
    )
}

#[cold]
fn misused_function(name: &str, span: &Span) -> Fault {
    let problem = match name {
        "floor" | "ceil" | "round" => "takes one argument",
        "pow" | "mod" | "log" => "takes two arguments",
        _ => "is no function; there are min, max, floor, ceil, round, pow, mod and log",
    };
    Fault::at(span, format!("`{name}` {problem}"))
}
