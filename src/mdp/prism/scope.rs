//! Name resolution and type checking: from terms to compiled expressions.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Operator, Rounding, Type};
use super::syntax::{Form, Name, Span, Term};
use super::{Fault, MAX_NESTING, MAX_TERMS};
use crate::Budget;

/// The new names in a copied module.
pub(super) type Renaming = FxHashMap<String, String>;

#[derive(Debug)]
pub(super) enum Meaning {
    Value(f64, Type),
    /// A constant that has not been evaluated yet.
    Constant(Term, Type),
    /// A constant that neither the model nor the caller defines.
    Missing,
    Formula(Term),
    Variable(usize, Type),
}

/// What each name of a model stands for.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub meanings: FxHashMap<String, Meaning>,
}

impl Scope {
    pub fn declare(&mut self, name: &Name, meaning: Meaning) -> Result<(), Fault> {
        match self.meanings.insert(name.text.clone(), meaning) {
            None => Ok(()),
            Some(_) => {
                Err(Fault::at(&name.span, format!("the name `{}` is declared twice", name.text)))
            }
        }
    }

    /// Replaces the definitions of these constants by their values.
    pub fn settle(&mut self, values: Vec<(String, (f64, Type))>) {
        self.meanings.extend(
            values.into_iter().map(|(name, (value, kind))| (name, Meaning::Value(value, kind))),
        );
    }

    fn missing_constants(&self, span: &Span) -> Fault {
        let missing =
            self.meanings.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Missing));
        let mut names: Vec<&str> = missing.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        let subject = if names.len() == 1 { "constant" } else { "constants" };
        let (list, flag) = (names.join("`, `"), names.join("=…,"));
        Fault::at(span, format!("no value for the {subject} `{list}`: use --const {flag}=…"))
    }
}

type Typed = (Expression, Type);

/// Compiles terms in one scope, and counts what they expand to.
pub(super) struct Compiler<'a> {
    scope: &'a Scope,
    budget: &'a Budget,
    pub renaming: Option<&'a Renaming>,
    /// The constants evaluated so far.
    pub values: FxHashMap<&'a str, (f64, Type)>,
    /// The definitions being expanded, to find those that refer to themselves.
    open: Vec<&'a str>,
    depth: usize,
    pub terms: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(scope: &'a Scope, budget: &'a Budget) -> Self {
        Self {
            scope,
            budget,
            renaming: None,
            values: FxHashMap::default(),
            open: Vec::new(),
            depth: 0,
            terms: 0,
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
    pub fn constant(&mut self, term: &Term, wanted: Type) -> Result<f64, Fault> {
        let expression = self.typed(term, wanted)?;
        if !expression.reads_only(0) {
            return Err(Fault::at(&term.span, "this must be constant, but it reads a variable"));
        }
        expression.value(&[]).map_err(|cause| Fault::at(&term.span, cause.to_string()))
    }

    pub fn compile(&mut self, term: &Term) -> Result<Typed, Fault> {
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

    fn form(&mut self, term: &Term) -> Result<Typed, Fault> {
        Ok(match &term.form {
            &Form::Literal(value, kind) => (Expression::Constant(value), kind),
            Form::Name(name) => self.name(name, &term.span)?,
            Form::Not(inner) => {
                (Expression::Not(Box::new(self.typed(inner, Type::Bool)?)), Type::Bool)
            }
            Form::Minus(inner) => {
                let (operand, kind) = self.compile(inner)?;
                check(&inner.span, kind, Type::Double)?;
                let zero = Box::new(Expression::Constant(0.0));
                (Expression::Chain(zero, vec![(Operator::Subtract, operand, kind)]), kind)
            }
            Form::Round(rounding, inner) => (
                Expression::Round(*rounding, Box::new(self.typed(inner, Type::Double)?)),
                Type::Int,
            ),
            Form::All(parts) => (Expression::All(self.conditions(parts)?), Type::Bool),
            Form::Any(parts) => (Expression::Any(self.conditions(parts)?), Type::Bool),
            Form::Chain(first, rest) => self.chain(first, rest)?,
            Form::Cases(cases, otherwise) => self.cases(cases, otherwise)?,
        })
    }

    fn conditions(&mut self, terms: &[Term]) -> Result<Vec<Expression>, Fault> {
        let mut conditions = Vec::with_capacity(terms.len());
        for term in terms {
            conditions.push(self.typed(term, Type::Bool)?);
        }
        Ok(conditions)
    }

    /// Formulas are expanded before a module is copied, so the renaming reaches into them.
    pub fn name(&mut self, written: &str, span: &Span) -> Result<Typed, Fault> {
        let meanings = &self.scope.meanings;
        let is_formula = matches!(meanings.get(written), Some(Meaning::Formula(_)));
        let name = if is_formula { written } else { self.renamed(written) };
        let Some((name, meaning)) = meanings.get_key_value(name) else {
            return Err(Fault::at(span, format!("unknown name `{name}`")));
        };
        match *meaning {
            Meaning::Value(value, kind) => Ok((Expression::Constant(value), kind)),
            Meaning::Variable(index, kind) => Ok((Expression::Variable(index), kind)),
            Meaning::Missing => Err(self.scope.missing_constants(span)),
            Meaning::Formula(ref term) => {
                self.expand(name, span, self.renaming.filter(|_| is_formula), |this| {
                    this.compile(term)
                })
            }
            Meaning::Constant(ref term, kind) => {
                let (value, kind) = match self.values.get(name.as_str()) {
                    Some(&known) => known,
                    None => self.expand(name, span, None, |this| this.definition(term, kind))?,
                };
                self.values.insert(name, (value, kind));
                Ok((Expression::Constant(value), kind))
            }
        }
    }

    /// The value of a constant. As in Storm, `const int half = 7/2` keeps its fraction.
    fn definition(&mut self, term: &Term, declared: Type) -> Result<(f64, Type), Fault> {
        let value =
            self.constant(term, if declared == Type::Int { Type::Quotient } else { declared })?;
        Ok((
            value,
            if declared == Type::Int && value.fract() != 0.0 { Type::Quotient } else { declared },
        ))
    }

    fn expand<T>(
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

    fn chain(&mut self, first: &Term, rest: &[(Operator, Term)]) -> Result<Typed, Fault> {
        let (start, mut left) = self.compile(first)?;
        let mut left_span = first.span.clone();
        let mut steps = Vec::with_capacity(rest.len());
        for (operator, term) in rest {
            let (operand, right) = self.compile(term)?;
            let (wanted, result) = signature(*operator, left, right);
            check(&left_span, left, wanted)?;
            check(&term.span, right, wanted)?;
            (left, left_span.end) = (result, term.span.end);
            steps.push((*operator, operand, result));
        }
        Ok((Expression::Chain(Box::new(start), steps), left))
    }

    fn cases(&mut self, cases: &[(Term, Term)], otherwise: &Term) -> Result<Typed, Fault> {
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

fn check(span: &Span, found: Type, wanted: Type) -> Result<(), Fault> {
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
