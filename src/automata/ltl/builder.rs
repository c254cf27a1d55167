//! Puts a formula together, and keeps it within the limits.

use std::borrow::Cow;

use indexmap::IndexSet;

use super::formula::{Formula, LtlNode, MAX_NESTING, MAX_SIZE};
use super::operators::{Binary, Next, Steps, Unary};
use crate::{Limit, MAX_PROPOSITIONS, PropId};

/// A bound up to this step, on an operand up to this size, is written out with `X`: the
/// translator's rules then apply, and the copies stay few even where bounds are nested.
const SHORT_BOUND: u32 = 8;
const SMALL_OPERAND: usize = 64;

/// Builds a formula in postfix order. An error is the text of the limit that was passed.
#[derive(Default)]
pub(crate) struct Builder {
    nodes: Vec<LtlNode>,
    propositions: IndexSet<String>,
    operands: Vec<Operand>,
}

#[derive(Clone, Copy)]
struct Operand {
    start: usize,
    nesting: usize,
}

impl Builder {
    pub(crate) fn constant(&mut self, value: bool) -> Result<(), String> {
        self.push(LtlNode::Constant(value), Operand { start: self.nodes.len(), nesting: 0 })
    }

    pub(crate) fn proposition(&mut self, name: &str) -> Result<(), String> {
        let known = self.propositions.get_index_of(name);
        let index = known.unwrap_or_else(|| self.propositions.insert_full(name.to_owned()).0);
        if index >= MAX_PROPOSITIONS {
            return Err(format!("the formula passes the limit of {MAX_PROPOSITIONS} propositions"));
        }
        self.push(
            LtlNode::Proposition(PropId::new(index)),
            Operand { start: self.nodes.len(), nesting: 0 },
        )
    }

    pub(crate) fn unary(&mut self, operator: Unary) -> Result<(), String> {
        let operand = self.pop();
        self.push(LtlNode::Unary(operator), Operand { nesting: operand.nesting + 1, ..operand })
    }

    pub(crate) fn binary(&mut self, operator: Binary) -> Result<(), String> {
        let (right, left) = (self.pop(), self.pop());
        let nesting_over = |operand: Operand, root: usize| match self.nodes[root] {
            LtlNode::Binary(inner, _) if inner == operator && operator.chains() => operand.nesting,
            _ => operand.nesting + 1,
        };
        let nesting =
            nesting_over(left, right.start - 1).max(nesting_over(right, self.nodes.len() - 1));
        let back = (self.nodes.len() - right.start + 1) as u32;
        self.push(LtlNode::Binary(operator, back), Operand { start: left.start, nesting })
    }

    pub(crate) fn steps(&mut self, mut steps: Steps) -> Result<(), String> {
        debug_assert!(steps.first <= steps.last);
        let operand = self.operands[self.operands.len() - 1];
        let size = self.nodes.len() - operand.start;
        if steps.last <= SHORT_BOUND && size <= SMALL_OPERAND {
            return self.unroll(steps);
        }
        steps.every |= steps.first == steps.last;
        self.pop();
        self.push(LtlNode::Steps(steps), Operand { nesting: operand.nesting + 1, ..operand })
    }

    /// [`Builder::steps`] on finite traces, where the trace may be too short for a weak one.
    pub(crate) fn steps_as(&mut self, next: Next, steps: Steps) -> Result<(), String> {
        if next == Next::Strong {
            return self.steps(steps);
        }
        self.unary(Unary::Not)?;
        self.steps(Steps { every: !steps.every, ..steps })?;
        self.unary(Unary::Not)
    }

    /// `F[1:3] a` is `X(a | X(a | Xa))`.
    fn unroll(&mut self, Steps { every, first, last }: Steps) -> Result<(), String> {
        let join = if every { Binary::And } else { Binary::Or };
        (first..last).try_for_each(|_| self.repeat())?;
        (first..last).try_for_each(|_| self.unary(Unary::Next).and_then(|()| self.binary(join)))?;
        (0..first).try_for_each(|_| self.unary(Unary::Next))
    }

    /// Adds a copy of the last operand.
    fn repeat(&mut self) -> Result<(), String> {
        let (last, start) = (self.operands[self.operands.len() - 1], self.nodes.len());
        self.nodes.extend_from_within(last.start..start - 1);
        self.push(self.nodes[start - 1], Operand { start, ..last })
    }

    pub(crate) fn finish(self) -> Formula {
        assert_eq!(self.operands.len(), 1, "every operand but the root has an operator");
        Formula { nodes: self.nodes, propositions: self.propositions.into_iter().collect() }
    }

    fn pop(&mut self) -> Operand {
        self.operands.pop().expect("operands come before their operator")
    }

    fn push(&mut self, node: LtlNode, operand: Operand) -> Result<(), String> {
        if operand.nesting > MAX_NESTING {
            return Err(format!("the formula passes the nesting limit of {MAX_NESTING} operators"));
        }
        if self.nodes.len() >= MAX_SIZE {
            return Err(format!(
                "the formula passes the size limit of {MAX_SIZE} operators and operands"
            ));
        }
        self.nodes.push(node);
        self.operands.push(operand);
        Ok(())
    }
}

impl Formula {
    /// The same formula with every bound written out with `X`, unless that passes a limit.
    pub(crate) fn unrolled(&self) -> Result<Cow<'_, Self>, Limit> {
        if self.bounds().next().is_none() {
            return Ok(Cow::Borrowed(self));
        }
        let propositions = self.propositions.iter().cloned().collect();
        let mut builder = Builder { propositions, ..Builder::default() };
        for node in &self.nodes {
            match *node {
                LtlNode::Constant(value) => builder.constant(value),
                LtlNode::Proposition(id) => builder.proposition(&self.propositions[id.index()]),
                LtlNode::Unary(operator) => builder.unary(operator),
                LtlNode::Steps(steps) => builder.unroll(steps),
                LtlNode::Binary(operator, _) => builder.binary(operator),
            }
            .map_err(|cause| Limit::Size(format!("with its bounds written out, {cause}")))?;
        }
        Ok(Cow::Owned(builder.finish()))
    }
}
