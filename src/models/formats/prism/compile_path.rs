//! From a path formula in PRISM's syntax to a formula of LTL.

use indexmap::IndexMap;

use super::compiler::Compiler;
use super::fault::{Fault, MAX_NESTING, Span};
use super::syntax::{Bound, Form, Temporal, Term};
use crate::PropId;
use crate::automata::ltl::{Binary, Builder, Formula, MAX_STEPS, Next, Steps, Unary};
use crate::models::expr::{Expression, Operator, Type};
use crate::models::query::{Modality, Until};

pub(super) struct CompiledPath {
    pub formula: Formula,
    /// The condition of each proposition.
    pub atoms: Vec<Expression>,
    pub until: Option<Until>,
}

/// What becomes a proposition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grain {
    /// Each largest part without a temporal operator, which keeps the automaton small.
    Coarse,
    /// Each name and comparison, as in a plain formula. They are not compiled.
    Fine,
}

/// The steps that an operator is about.
#[derive(Clone, Copy)]
struct Window {
    first: u32,
    last: Option<u32>,
}

/// A conjunction of operands, each as it is or negated.
type SignedOperands<'t> = [(&'t Term, bool)];

struct PathBuilder<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    grain: Grain,
    builder: Builder,
    atoms: IndexMap<String, Expression>,
}

impl Compiler<'_> {
    pub fn path(&mut self, term: &Term) -> Result<CompiledPath, Fault> {
        let mut path = PathBuilder::new(self, Grain::Coarse);
        path.add(term)?;
        let until = path.until_of(term)?;
        Ok(CompiledPath {
            formula: path.builder.finish(),
            atoms: path.atoms.into_values().collect(),
            until,
        })
    }

    /// The step of a bound. A strict one lies one step `inwards`.
    pub fn step(&mut self, Bound { step, is_strict }: &Bound, inwards: f64) -> Result<u32, Fault> {
        let written = self.constant(step, Type::Int)?.value();
        let value = written + if *is_strict { inwards } else { 0.0 };
        let problem = match value {
            _ if written < 0.0 => format!("a bound cannot be negative, as {written} is"),
            ..0.0 => "no step is below 0".to_owned(),
            _ if value > MAX_STEPS.into() => format!("this passes the limit of {MAX_STEPS} steps"),
            _ => return Ok(value as u32),
        };
        Err(Fault::at(&step.span, problem))
    }

    /// The plain formula that means the same as `term`.
    pub fn as_plain_formula(&mut self, term: &Term) -> Result<Formula, Fault> {
        let mut path = PathBuilder::new(self, Grain::Fine);
        path.add(term)?;
        Ok(path.builder.finish())
    }
}

fn is_equivalence(rest: &[(Operator, Term)]) -> bool {
    rest.iter().all(|(operator, _)| *operator == Operator::Iff)
}

fn is_temporal(term: &Term) -> bool {
    match &term.form {
        Form::Temporal(_) => true,
        Form::Not(inner) => is_temporal(inner),
        Form::All(parts) | Form::Any(parts) => parts.iter().any(is_temporal),
        Form::Chain(first, rest) if is_equivalence(rest) => {
            is_temporal(first) || rest.iter().any(|(_, term)| is_temporal(term))
        }
        _ => false,
    }
}

/// `text` without the parentheses around all of it.
fn bare(mut text: &str) -> &str {
    while let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        let depth = |depth: usize, byte| match byte {
            b'(' => Some(depth + 1),
            b')' => depth.checked_sub(1),
            _ => Some(depth),
        };
        if inner.bytes().try_fold(0, depth).is_none() {
            break;
        }
        text = inner.trim();
    }
    text
}

impl<'c, 'a> PathBuilder<'c, 'a> {
    fn new(compiler: &'c mut Compiler<'a>, grain: Grain) -> Self {
        Self { compiler, grain, builder: Builder::default(), atoms: IndexMap::new() }
    }

    /// Makes one step of the builder, whose error is that of a limit.
    fn emit(
        &mut self,
        span: &Span,
        step: impl FnOnce(&mut Builder) -> Result<(), String>,
    ) -> Result<(), Fault> {
        self.compiler.budget.spend(1)?;
        step(&mut self.builder).map_err(|message| Fault::at(span, message))
    }

    /// Its levels count as the compiler's, since paths nest in each other through named properties.
    fn add(&mut self, term: &Term) -> Result<(), Fault> {
        if self.compiler.depth == MAX_NESTING {
            return Err(Fault::too_deep(&term.span));
        }
        self.compiler.depth += 1;
        let added = self.add_form(term);
        self.compiler.depth -= 1;
        added
    }

    fn add_form(&mut self, term: &Term) -> Result<(), Fault> {
        let span = &term.span;
        match &term.form {
            Form::Literal(value, Type::Bool) if self.grain == Grain::Fine => {
                self.emit(span, |builder| builder.constant(value.value() != 0.0))
            }
            _ if self.grain == Grain::Coarse && !is_temporal(term) => self.add_atom(term),
            Form::Temporal(temporal) => self.add_temporal(temporal, span),
            Form::Not(inner) => self.add_side(&[(inner, false)]),
            Form::All(parts) => self.add_joined(Binary::And, &mut parts.iter()),
            Form::Any(parts) => self.add_joined(Binary::Or, &mut parts.iter()),
            Form::Chain(first, rest) if is_equivalence(rest) => {
                let rest = rest.iter().map(|(_, term)| term);
                self.add_joined(Binary::Equivalent, &mut [&**first].into_iter().chain(rest))
            }
            _ => self.add_atom(term),
        }
    }

    fn add_atom(&mut self, term: &Term) -> Result<(), Fault> {
        let name = self.name(term);
        match (self.grain, &term.form) {
            (Grain::Fine, Form::Label(_)) => {}
            _ if self.atoms.contains_key(&name) => {}
            _ => drop(self.atoms.insert(name.clone(), self.compiler.typed(term, Type::Bool)?)),
        }
        self.emit(&term.span, |builder| builder.proposition(&name))
    }

    /// A label keeps its name, and anything else is named by its text.
    fn name(&self, term: &Term) -> String {
        let text = bare(self.compiler.property.texts.text(&term.span));
        let is_label = self.compiler.scope.quoted.contains_key(text) || text == "deadlock";
        match &term.form {
            Form::Label(name) => name.clone(),
            _ if is_label && self.grain == Grain::Coarse => format!("({text})"),
            _ => text.to_owned(),
        }
    }

    fn add_joined(
        &mut self,
        operator: Binary,
        parts: &mut dyn Iterator<Item = &Term>,
    ) -> Result<(), Fault> {
        for (index, part) in parts.enumerate() {
            self.add(part)?;
            if index > 0 {
                self.emit(&part.span, |builder| builder.binary(operator))?;
            }
        }
        Ok(())
    }

    fn add_side(&mut self, side: &SignedOperands<'_>) -> Result<(), Fault> {
        for (index, &(term, holds)) in side.iter().enumerate() {
            self.add(term)?;
            if !holds {
                self.emit(&term.span, |builder| builder.unary(Unary::Not))?;
            }
            if index > 0 {
                self.emit(&term.span, |builder| builder.binary(Binary::And))?;
            }
        }
        Ok(())
    }

    fn add_temporal(&mut self, temporal: &Temporal, span: &Span) -> Result<(), Fault> {
        let (window, right) = (self.window(temporal, span)?, &temporal.right);
        let Some(left) = &temporal.left else {
            self.add(right)?;
            let next = self.compiler.property.next;
            return self.emit(span, |builder| add_prefix(builder, temporal.modality, window, next));
        };
        if window.first == 0 && window.last.is_none() {
            let operator = match temporal.modality {
                Modality::WeakUntil => Binary::WeakUntil,
                Modality::Release => Binary::Release,
                _ => Binary::Until,
            };
            return self.add_joined(operator, &mut [left, right].into_iter());
        }
        // PRISM defines the bounded `W` and `R` as these negated untils.
        match temporal.modality {
            Modality::WeakUntil => {
                let (waiting, failed) =
                    ([(left, true), (right, false)], [(left, false), (right, false)]);
                self.add_until(&waiting, &failed, window, span)?;
            }
            Modality::Release => {
                self.add_until(&[(left, false)], &[(right, false)], window, span)?
            }
            _ => return self.add_until(&[(left, true)], &[(right, true)], window, span),
        }
        self.emit(span, |builder| builder.unary(Unary::Not))
    }

    /// `a U[2,5] b` is `X[2]((a U b) & F[0:3] b) & G[0:1] a`.
    fn add_until(
        &mut self,
        left: &SignedOperands<'_>,
        right: &SignedOperands<'_>,
        Window { first, last }: Window,
        span: &Span,
    ) -> Result<(), Fault> {
        let and_for = |steps| {
            move |builder: &mut Builder| {
                builder.steps(steps).and_then(|()| builder.binary(Binary::And))
            }
        };
        self.add_side(left)?;
        self.add_side(right)?;
        self.emit(span, |builder| builder.binary(Binary::Until))?;
        if let Some(last) = last {
            self.add_side(right)?;
            self.emit(span, and_for(Steps { every: false, first: 0, last: last - first }))?;
        }
        if first > 0 {
            self.emit(span, |builder| builder.steps(Steps::at(first)))?;
            self.add_side(left)?;
            self.emit(span, and_for(Steps { every: true, first: 0, last: first - 1 }))?;
        }
        Ok(())
    }

    fn window(&mut self, temporal: &Temporal, span: &Span) -> Result<Window, Fault> {
        let mut step = |bound: &Option<Bound>, inwards| {
            bound.as_ref().map(|it| self.compiler.step(it, inwards)).transpose()
        };
        let (first, last) = (step(&temporal.first, 1.0)?.unwrap_or(0), step(&temporal.last, -1.0)?);
        if last.is_some_and(|last| first > last) {
            return Err(Fault::at(span, "the first step comes after the last"));
        }
        Ok(Window { first, last })
    }

    /// `term`, which has been added, if it is a simple until.
    fn until_of(&mut self, term: &Term) -> Result<Option<Until>, Fault> {
        let Form::Temporal(temporal) = &term.form else { return Ok(None) };
        let Temporal { modality, left, right, .. } = &**temporal;
        if *modality == Modality::Next || left.iter().chain([right]).any(is_temporal) {
            return Ok(None);
        }
        let Window { first, last } = self.window(temporal, &term.span)?;
        let atom = |term| self.atoms.get_index_of(&self.name(term)).map(PropId::new);
        let left = left.as_ref().and_then(atom);
        Ok(atom(right).map(|right| Until { modality: *modality, left, right, first, last }))
    }
}

/// With a meaning for `next` it is on finite traces, where `G` asks nothing of the steps past the end.
fn add_prefix(
    builder: &mut Builder,
    modality: Modality,
    window: Window,
    next: Option<Next>,
) -> Result<(), String> {
    let (every, first) = (modality == Modality::Always, window.first);
    let own = if every && next.is_some() { Next::Weak } else { Next::Strong };
    match window.last {
        _ if modality == Modality::Next && next == Some(Next::Weak) => {
            builder.steps_as(Next::Weak, Steps::at(1))
        }
        _ if modality == Modality::Next => builder.unary(Unary::Next),
        Some(last) => builder.steps_as(own, Steps { every, first, last }),
        None => {
            builder.unary(if every { Unary::Always } else { Unary::Eventually })?;
            if first > 0 { builder.steps_as(own, Steps::at(first)) } else { Ok(()) }
        }
    }
}
