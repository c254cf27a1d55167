//! From LTL on finite traces (LTLf) to a DFA. `X` is strong here, as the parser writes a weak one `!X!`.
//!
//! The states for a temporal subformula are its derivatives. The Boolean operators above those join
//! minimised automata, the smallest first.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use slimaut_symbolic::{Forest, Tree};

use super::formula::{Binary, Formula, LtlNode, Steps, Unary};
use crate::Limit;
use crate::automata::algebra::dfa::Dfa;

/// What the propositions of a formula mean in a forest.
#[derive(Clone, Copy)]
pub(super) struct Meanings<'a> {
    pub propositions: &'a [Tree],
    /// That the letter is not the last.
    pub goes_on: Tree,
}

/// Minimal automata, and the chain of `&` or of `|` that is still to join them.
struct Chain(Binary, Vec<Dfa>);

/// The DFA of `formula`. Its last product is not explored yet, as the caller may need little of it.
pub(super) fn dfa(
    formula: &Formula,
    meanings: Meanings,
    forest: &mut Forest,
) -> Result<Dfa, Limit> {
    let mut chains: Vec<Chain> = Vec::new();
    for (start, root) in formula.skeleton() {
        let mut pop = || chains.pop().expect("operands come before their operator");
        let chain = match (start, formula.nodes[root]) {
            (Some(start), _) => {
                let mut atoms = Derivatives::new(meanings, forest);
                let now = atoms.now(&formula.nodes[start..=root])?;
                let part = Dfa { initial: atoms.later(now)?, rows: atoms.rows };
                Chain(Binary::And, vec![part.minimised(forest)?])
            }
            (None, LtlNode::Binary(operator, _)) => {
                let mut parts = Vec::new();
                for operand in [pop(), pop()].into_iter().rev() {
                    match operand.0 == operator && operator.chains() {
                        true if parts.is_empty() => parts = operand.1,
                        true => parts.extend(operand.1),
                        false => parts.push(operand.minimised(forest)?),
                    }
                }
                Chain(operator, parts)
            }
            _ => {
                let inner = pop().minimised(forest)?;
                Chain(Binary::And, vec![Dfa { initial: forest.not(inner.initial)?, ..inner }])
            }
        };
        chains.push(chain);
    }
    chains.swap_remove(0).joined(forest)
}

/// The letters that satisfy a formula without temporal operators.
pub(super) fn letters(
    formula: &Formula,
    meanings: Meanings,
    forest: &mut Forest,
) -> Result<Tree, Limit> {
    Derivatives::new(meanings, forest).now(&formula.nodes)
}

impl Chain {
    fn minimised(self, forest: &mut Forest) -> Result<Dfa, Limit> {
        let is_minimal = self.1.len() == 1;
        let joined = self.joined(forest)?;
        if is_minimal { Ok(joined) } else { joined.minimised(forest) }
    }

    fn joined(self, forest: &mut Forest) -> Result<Dfa, Limit> {
        let Self(operator, mut parts) = self;
        loop {
            if operator.chains() {
                forest.budget().spend(parts.len() / 8)?;
                parts.sort_by_key(|part| Reverse(part.rows.len()));
            }
            let right = parts.pop().expect("a chain has a part");
            let Some(left) = parts.pop() else { return Ok(right) };
            let both =
                left.joined(&right, |forest, a, b| boolean(operator, a, b, forest), forest)?;
            parts.push(if parts.is_empty() { both } else { both.minimised(forest)? });
        }
    }
}

fn boolean(operator: Binary, a: Tree, b: Tree, forest: &mut Forest) -> Result<Tree, Limit> {
    let [high, low] = match operator {
        Binary::And => [b, Tree::FALSE],
        Binary::Or => [Tree::TRUE, b],
        Binary::Implies => [b, Tree::TRUE],
        Binary::Xor => [forest.not(b)?, b],
        _ => [b, forest.not(b)?],
    };
    forest.choose(a, high, low)
}

impl LtlNode {
    pub(super) fn is_temporal(self) -> bool {
        use Binary::{Release, StrongRelease, Until, WeakUntil};
        self.is_temporal_prefix()
            || matches!(self, Self::Binary(Until | WeakUntil | Release | StrongRelease, _))
    }
}

impl Formula {
    /// In postfix order, the Boolean operators that lie above a temporal one and below none, and
    /// their other operands. Each of those comes after its first node.
    fn skeleton(&self) -> Vec<(Option<usize>, usize)> {
        let temporal = (0..self.size()).filter(|&at| self.nodes[at].is_temporal());
        let temporal: Vec<usize> = temporal.collect();
        let (mut open, mut found) = (vec![(0, self.size() - 1)], Vec::new());
        while let Some((start, root)) = open.pop() {
            let first = temporal.get(temporal.partition_point(|&at| at < start));
            let is_operand = self.nodes[root].is_temporal() || first.is_none_or(|&at| at > root);
            found.push((is_operand.then_some(start), root));
            match self.nodes[root] {
                _ if is_operand => {}
                LtlNode::Binary(_, back) => {
                    let left = root - back as usize;
                    open.extend([(start, left), (left + 1, root - 1)]);
                }
                _ => open.push((start, root - 1)),
            }
        }
        found.reverse();
        found
    }
}

/// Each atom says that a subformula holds from the next letter on. A subformula is known by its
/// *row*: what it asks of this letter and of the atoms.
struct Derivatives<'a> {
    meanings: Meanings<'a>,
    forest: &'a mut Forest,
    rows: Vec<Tree>,
    /// For some rows, a function of atoms that has them.
    later: FxHashMap<Tree, Tree>,
    untils: FxHashMap<[Tree; 2], Tree>,
}

impl<'a> Derivatives<'a> {
    fn new(meanings: Meanings<'a>, forest: &'a mut Forest) -> Self {
        let later = [Tree::FALSE, Tree::TRUE].map(|constant| (constant, constant));
        Self {
            meanings,
            forest,
            rows: Vec::new(),
            later: later.into_iter().collect(),
            untils: FxHashMap::default(),
        }
    }

    /// The row of a subformula.
    fn now(&mut self, nodes: &[LtlNode]) -> Result<Tree, Limit> {
        let mut operands = Vec::new();
        for node in nodes {
            self.forest.budget().spend(1)?;
            let mut pop = || operands.pop().expect("operands come before their operator");
            let row = match *node {
                LtlNode::Constant(value) => Tree::constant(value),
                LtlNode::Proposition(id) => self.meanings.propositions[id.index()],
                LtlNode::Unary(Unary::Not) => self.forest.not(pop())?,
                LtlNode::Unary(Unary::Next) => self.steps(Steps::at(1), pop())?,
                LtlNode::Unary(Unary::Eventually) => self.until(Tree::TRUE, pop())?,
                LtlNode::Unary(Unary::Always) => self.release(Tree::FALSE, pop())?,
                LtlNode::Steps(steps) => self.steps(steps, pop())?,
                LtlNode::Binary(operator, _) => {
                    let (right, left) = (pop(), pop());
                    self.binary(operator, left, right)?
                }
            };
            operands.push(row);
        }
        Ok(operands[0])
    }

    fn binary(&mut self, operator: Binary, left: Tree, right: Tree) -> Result<Tree, Limit> {
        match operator {
            Binary::Until => self.until(left, right),
            Binary::Release => self.release(left, right),
            Binary::WeakUntil => {
                self.forest.or(left, right).and_then(|any| self.release(right, any))
            }
            Binary::StrongRelease => {
                self.forest.and(left, right).and_then(|both| self.until(right, both))
            }
            _ => boolean(operator, left, right, self.forest),
        }
    }

    /// That the subformula with this `row` holds from the next letter on, if there is one.
    fn later(&mut self, row: Tree) -> Result<Tree, Limit> {
        if let Some(&known) = self.later.get(&row) {
            return Ok(known);
        }
        let atom = self.forest.atom(self.rows.len());
        self.add(row, atom).map(|()| atom)
    }

    /// Gives the next atom its `row`, for which `later` then stands.
    fn add(&mut self, row: Tree, later: Tree) -> Result<(), Limit> {
        self.rows.push(row);
        self.later.entry(row).or_insert(later);
        self.later.entry(self.forest.not(row)?).or_insert(self.forest.not(later)?);
        Ok(())
    }

    fn until(&mut self, left: Tree, right: Tree) -> Result<Tree, Limit> {
        if let Some(&known) = self.untils.get(&[left, right]) {
            return Ok(known);
        }
        // It follows from its goal. Unless states show that, `a U (b U c)` has one for each set.
        let atom = self.forest.atom(self.rows.len());
        let later = self.forest.or(atom, self.later.get(&right).copied().unwrap_or(Tree::FALSE))?;
        let next = self.forest.and(self.meanings.goes_on, later)?;
        let waits = self.forest.and(left, next)?;
        let row = self.forest.or(right, waits)?;
        self.untils.insert([left, right], row);
        self.add(row, later).map(|()| row)
    }

    fn release(&mut self, left: Tree, right: Tree) -> Result<Tree, Limit> {
        let [left, right] = [self.forest.not(left)?, self.forest.not(right)?];
        self.until(left, right).and_then(|broken| self.forest.not(broken))
    }

    fn steps(&mut self, Steps { every, first, last }: Steps, inner: Tree) -> Result<Tree, Limit> {
        let join = if every { Binary::And } else { Binary::Or };
        let (mut row, mut shorter) = (inner, Tree::constant(every));
        for _ in first..last {
            // Joined with the shorter windows, only the one that matters most shows in a state.
            shorter = boolean(join, self.later(row)?, shorter, self.forest)?;
            let next = self.forest.and(self.meanings.goes_on, shorter)?;
            row = boolean(join, inner, next, self.forest)?;
            self.forest.budget().spend(1)?;
        }
        for _ in 0..first {
            let later = self.later(row)?;
            row = self.forest.and(self.meanings.goes_on, later)?;
            self.forest.budget().spend(1)?;
        }
        Ok(row)
    }
}
