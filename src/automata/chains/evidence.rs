//! What a proof of pairs leaves behind for a certificate: the nodes of
//! docs/internals/certificates.md, each made when it is asked for.

use crate::automata::game::{ClassicWin, Pair, Players};
use crate::{Budget, Guard, Limit, StateId};

/// States in order, each with whether it has a star.
pub(crate) type Slot = Vec<(StateId, bool)>;

/// A node, whose plans name other nodes by keys of type `K`.
#[derive(Clone)]
pub(crate) struct Node<K> {
    pub spoiler: StateId,
    pub slots: Vec<Slot>,
    pub plans: Vec<Plan<K>>,
}

#[derive(Clone)]
pub(crate) struct Plan<K> {
    pub letters: Guard,
    /// The target of her edge.
    pub spoiler: StateId,
    pub traps: Vec<(StateId, K)>,
    pub free: K,
    /// Two plans with the same nodes may still lower different slots. Those of one kind do not, and
    /// may be joined.
    pub kind: usize,
}

impl<K> Node<K> {
    /// One in which he has a single state.
    pub(crate) fn of_pair((spoiler, state): Pair, plans: Vec<Plan<K>>) -> Self {
        Self { spoiler, slots: vec![vec![(state, false)]], plans }
    }

    pub(crate) fn with_keys<L>(self, mut key: impl FnMut(K) -> L) -> Node<L> {
        let plan = |Plan { letters, spoiler, traps, free, kind }| {
            let traps = traps.into_iter().map(|(target, next)| (target, key(next))).collect();
            Plan { letters, spoiler, traps, free: key(free), kind }
        };
        let plans = self.plans.into_iter().map(plan).collect();
        Node { spoiler: self.spoiler, slots: self.slots, plans }
    }
}

impl<K: Copy> Plan<K> {
    /// The two go to `pair`, whose node is `next`, whatever the chain does.
    pub(crate) fn to_pair(letters: Guard, pair: Pair, next: K, is_accepting: bool) -> Self {
        let (spoiler, target) = pair;
        Self {
            letters,
            spoiler,
            traps: vec![(target, next)],
            free: next,
            kind: is_accepting.into(),
        }
    }
}

/// How one proof names a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    /// That of a pair which it has proved, or an earlier proof has.
    Proved(Pair),
    /// Another of its own.
    Own(usize),
}

pub(crate) trait Evidence {
    /// A pair in `key` must be one that this proof was the first to prove.
    fn node(
        &mut self,
        key: Key,
        players: &mut Players,
        budget: &Budget,
    ) -> Result<Node<Key>, Limit>;
}

/// His strategy in the classic game has one slot, which each accepting edge of his lowers.
impl Evidence for ClassicWin {
    fn node(
        &mut self,
        key: Key,
        players: &mut Players,
        budget: &Budget,
    ) -> Result<Node<Key>, Limit> {
        let Key::Proved(pair) = key else { return Err(missing("a pair")) };
        let mut plans = Vec::new();
        for step in players.moves(pair, budget)? {
            let (next, is_accepting) = self.answer(&step).ok_or_else(|| missing("an answer"))?;
            plans.push(Plan::to_pair(step.letters, next, Key::Proved(next), is_accepting));
        }
        Ok(Node::of_pair(pair, plans))
    }
}

/// The fault of a proof that cannot show what it has claimed.
pub(crate) fn missing(what: &str) -> Limit {
    Limit::Internal(format!("a proof lacks {what} for its certificate"))
}
