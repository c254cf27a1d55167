//! The syntax tree of a formula, stored flat so that nothing that walks it needs recursion.

use std::fmt;

use super::lexer::is_plain_name;
pub(super) use super::operators::{Binary, Steps, Unary};
use crate::PropId;

/// How deep operators may nest. Parentheses do not count, and a chain of `&` or of `|` counts once.
pub const MAX_NESTING: usize = 2_000;
/// How many operators and operands a formula may have.
pub const MAX_SIZE: usize = 1_000_000;

/// The only or right operand of a node is the node before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LtlNode {
    Constant(bool),
    Proposition(PropId),
    Unary(Unary),
    /// A unary operator too. A short one is written out with `X` instead.
    Steps(Steps),
    /// The left operand is this many nodes back.
    Binary(Binary, u32),
}

impl LtlNode {
    pub(super) fn is_temporal_prefix(self) -> bool {
        matches!(
            self,
            Self::Steps(_) | Self::Unary(Unary::Next | Unary::Eventually | Unary::Always)
        )
    }
}

/// A formula of linear temporal logic, as it was written.
///
/// It prints in a form that [`Formula::parse`] and Spot read back. With `{:#}`, that is
/// `(F a) & b` in place of `Fa & b`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// In postfix order.
    pub(super) nodes: Vec<LtlNode>,
    pub(super) propositions: Vec<String>,
}

impl Formula {
    /// The names of its propositions in order of appearance, indexed by [`PropId`].
    pub fn propositions(&self) -> &[String] {
        &self.propositions
    }

    /// The formula that holds on exactly the other words, over the same propositions.
    pub fn negated(&self) -> Self {
        let mut negated = self.clone();
        if negated.nodes.pop_if(|root| *root == LtlNode::Unary(Unary::Not)).is_none() {
            negated.nodes.push(LtlNode::Unary(Unary::Not));
        }
        negated
    }

    /// The number of its operators and operands.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The last step of each bounded operator that is not written out.
    pub(crate) fn bounds(&self) -> impl Iterator<Item = u32> + '_ {
        self.nodes.iter().filter_map(|node| match node {
            LtlNode::Steps(steps) => Some(steps.last),
            _ => None,
        })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        enum ToPrint {
            Text(&'static str),
            Node { at: usize, bare: bool },
        }
        let mut pieces = vec![ToPrint::Node { at: self.nodes.len() - 1, bare: true }];
        while let Some(piece) = pieces.pop() {
            let (at, bare) = match piece {
                ToPrint::Text(text) => {
                    formatter.write_str(text)?;
                    continue;
                }
                ToPrint::Node { at, bare } => (at, bare),
            };
            let is_spelled_out = formatter.alternate() && self.nodes[at].is_temporal_prefix();
            if is_spelled_out && !bare {
                formatter.write_str("(")?;
                pieces.push(ToPrint::Text(")"));
            }
            let operand = |at: usize| {
                let bare = is_spelled_out && self.nodes[at - 1].is_temporal_prefix();
                ToPrint::Node { at: at - 1, bare }
            };
            match self.nodes[at] {
                LtlNode::Constant(value) => write!(formatter, "{value}")?,
                LtlNode::Proposition(id) => match &self.propositions[id.index()] {
                    name if is_plain_name(name) => formatter.write_str(name)?,
                    name => write!(
                        formatter,
                        "\"{}\"",
                        name.replace('\\', "\\\\").replace('"', "\\\"")
                    )?,
                },
                LtlNode::Unary(operator) => {
                    formatter.write_str(operator.symbol())?;
                    formatter.write_str(if is_spelled_out { " " } else { "" })?;
                    pieces.push(operand(at));
                }
                LtlNode::Steps(steps) => {
                    write!(formatter, "{steps}{}", if is_spelled_out { " " } else { "" })?;
                    pieces.push(operand(at));
                }
                LtlNode::Binary(operator, back) => {
                    // Tools differ on precedence, so only a chain goes without parentheses.
                    if !bare {
                        formatter.write_str("(")?;
                        pieces.push(ToPrint::Text(")"));
                    }
                    let left = at - back as usize;
                    let in_chain =
                        matches!(self.nodes[left], LtlNode::Binary(inner, _) if inner == operator);
                    pieces.push(ToPrint::Node { at: at - 1, bare: false });
                    pieces.push(ToPrint::Text(operator.symbol()));
                    pieces.push(ToPrint::Node { at: left, bare: in_chain && operator.chains() });
                }
            }
        }
        Ok(())
    }
}
