//! The syntax tree of a formula, stored flat so that nothing that walks it needs recursion.

use std::fmt;

use indexmap::IndexSet;

use super::lexer::is_plain_name;
use crate::{MAX_PROPOSITIONS, PropId};

/// How deep operators may nest. Parentheses do not count, and a chain of `&` or of `|` counts once.
pub const MAX_NESTING: usize = 2_000;
/// How many operators and operands a formula may have.
pub const MAX_SIZE: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Next,
    Eventually,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
    Until,
    Release,
    WeakUntil,
    StrongRelease,
}

impl Unary {
    fn symbol(self) -> &'static str {
        match self {
            Self::Not => "!",
            Self::Next => "X",
            Self::Eventually => "F",
            Self::Always => "G",
        }
    }
}

impl Binary {
    fn symbol(self) -> &'static str {
        match self {
            Self::And => " & ",
            Self::Or => " | ",
            Self::Xor => " xor ",
            Self::Implies => " -> ",
            Self::Equivalent => " <-> ",
            Self::Until => " U ",
            Self::Release => " R ",
            Self::WeakUntil => " W ",
            Self::StrongRelease => " M ",
        }
    }

    pub(super) fn chains(self) -> bool {
        matches!(self, Self::And | Self::Or)
    }
}

/// The only or right operand of a node is the node before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Constant(bool),
    Proposition(PropId),
    Unary(Unary),
    /// The left operand is this many nodes back.
    Binary(Binary, u32),
}

/// A formula of linear temporal logic, as it was written.
///
/// It prints in a form that [`Formula::parse`] and Spot read back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// In postfix order.
    pub(super) nodes: Vec<Node>,
    propositions: Vec<String>,
}

impl Formula {
    /// The names of its propositions in order of appearance, indexed by [`PropId`].
    pub fn propositions(&self) -> &[String] {
        &self.propositions
    }

    /// The formula that holds on exactly the other words, over the same propositions.
    pub fn negated(&self) -> Self {
        let mut negated = self.clone();
        if negated.nodes.pop_if(|root| *root == Node::Unary(Unary::Not)).is_none() {
            negated.nodes.push(Node::Unary(Unary::Not));
        }
        negated
    }

    /// The number of its operators and operands.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        enum Piece {
            Text(&'static str),
            Node { at: usize, bare: bool },
        }
        let mut pieces = vec![Piece::Node { at: self.nodes.len() - 1, bare: true }];
        while let Some(piece) = pieces.pop() {
            let (at, bare) = match piece {
                Piece::Text(text) => {
                    formatter.write_str(text)?;
                    continue;
                }
                Piece::Node { at, bare } => (at, bare),
            };
            match self.nodes[at] {
                Node::Constant(value) => write!(formatter, "{value}")?,
                Node::Proposition(id) => match &self.propositions[id.index()] {
                    name if is_plain_name(name) => formatter.write_str(name)?,
                    name => write!(
                        formatter,
                        "\"{}\"",
                        name.replace('\\', "\\\\").replace('"', "\\\"")
                    )?,
                },
                Node::Unary(operator) => {
                    formatter.write_str(operator.symbol())?;
                    pieces.push(Piece::Node { at: at - 1, bare: false });
                }
                Node::Binary(operator, back) => {
                    // Tools differ on precedence, so only a chain goes without parentheses.
                    if !bare {
                        formatter.write_str("(")?;
                        pieces.push(Piece::Text(")"));
                    }
                    let left = at - back as usize;
                    let in_chain =
                        matches!(self.nodes[left], Node::Binary(inner, _) if inner == operator);
                    pieces.push(Piece::Node { at: at - 1, bare: false });
                    pieces.push(Piece::Text(operator.symbol()));
                    pieces.push(Piece::Node { at: left, bare: in_chain && operator.chains() });
                }
            }
        }
        Ok(())
    }
}

/// Builds a formula in postfix order. An error is the text of the limit that was passed.
#[derive(Default)]
pub(crate) struct Builder {
    nodes: Vec<Node>,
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
        self.push(Node::Constant(value), Operand { start: self.nodes.len(), nesting: 0 })
    }

    pub(crate) fn proposition(&mut self, name: &str) -> Result<(), String> {
        let known = self.propositions.get_index_of(name);
        let index = known.unwrap_or_else(|| self.propositions.insert_full(name.to_owned()).0);
        if index >= MAX_PROPOSITIONS {
            return Err(format!("the formula passes the limit of {MAX_PROPOSITIONS} propositions"));
        }
        self.push(
            Node::Proposition(PropId::new(index)),
            Operand { start: self.nodes.len(), nesting: 0 },
        )
    }

    pub(crate) fn unary(&mut self, operator: Unary) -> Result<(), String> {
        let operand = self.pop();
        self.push(Node::Unary(operator), Operand { nesting: operand.nesting + 1, ..operand })
    }

    pub(crate) fn binary(&mut self, operator: Binary) -> Result<(), String> {
        let (right, left) = (self.pop(), self.pop());
        let nesting_over = |operand: Operand, root: usize| match self.nodes[root] {
            Node::Binary(inner, _) if inner == operator && operator.chains() => operand.nesting,
            _ => operand.nesting + 1,
        };
        let nesting =
            nesting_over(left, right.start - 1).max(nesting_over(right, self.nodes.len() - 1));
        let back = (self.nodes.len() - right.start + 1) as u32;
        self.push(Node::Binary(operator, back), Operand { start: left.start, nesting })
    }

    /// Adds a copy of the last operand.
    pub(super) fn repeat(&mut self) -> Result<(), String> {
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

    fn push(&mut self, node: Node, operand: Operand) -> Result<(), String> {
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
