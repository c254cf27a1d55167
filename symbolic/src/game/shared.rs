//! The sets of a game, in one shared store. Nested fixpoints repeat most of their operations, and
//! the store's cache has those. Biodivine starts each one afresh.

use crate::dd::region::{Region, Space};
use crate::dd::set::{Set, Variable, Variables};
use crate::dd::store::{Computed, FALSE, Id, Key, Level, Operation, Store, TRUE};
use crate::{Automaton, Limit};

/// The store's operations recurse once for each variable. With more states than these, they get a
/// stack of their own.
const STATES_ON_ANY_STACK: usize = 500;
const STACK_BYTES: usize = 64 << 20;

/// Runs `game`, in which the spoiler has a construction on `automaton`, with enough stack.
pub(super) fn with_stack<T: Send>(
    automaton: &Automaton,
    game: impl FnOnce() -> Result<T, Limit> + Send,
) -> Result<T, Limit> {
    if automaton.state_count() <= STATES_ON_ANY_STACK {
        return game();
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, game);
        let thread = thread.map_err(|_| Limit::Size("there is no room for a stack".to_owned()))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

pub(super) fn level(variable: Variable) -> Level {
    variable.to_index() as Level
}

impl Space {
    pub(super) fn import(&self, set: &Set) -> Result<Region, Limit> {
        let bdd = set.bdd();
        self.compute(|store| {
            let mut ids = vec![FALSE, TRUE];
            for at in bdd.pointers().skip(2) {
                let [low, high] = [bdd.low_link_of(at), bdd.high_link_of(at)];
                let (low, high) = (ids[low.to_index()], ids[high.to_index()]);
                ids.push(store.node(level(bdd.var_of(at)), low, high)?);
            }
            Ok(ids[bdd.root_pointer().to_index()])
        })
    }

    /// `variables`, in the form that quantifiers take them.
    pub(super) fn variables(&self, variables: &Variables) -> Result<Region, Limit> {
        self.levels(variables.in_order().iter().copied().map(level))
    }
}

impl Region {
    /// `∃ quantified. self ∧ other`.
    pub(super) fn and_exists(&self, other: &Self, quantified: &Self) -> Result<Self, Limit> {
        self.space().compute(|store| and_exists(store, self.id(), other.id(), quantified.id()))
    }

    /// The true variables of one member.
    pub(super) fn pick(&self) -> Option<Variables> {
        let (store, mut at, mut chosen) = (self.space().store(), self.id(), Vec::new());
        while at > TRUE {
            let node = store.at(at);
            chosen.extend((node.low == FALSE).then(|| Variable::from_index(node.level as usize)));
            at = if node.low == FALSE { node.high } else { node.low };
        }
        (at == TRUE).then(|| chosen.into_iter().collect())
    }
}

fn and_exists(store: &mut Store, a: Id, b: Id, cube: Id) -> Computed {
    let (a, b) = (a.min(b), a.max(b));
    if a == FALSE {
        return Ok(FALSE);
    }
    if a == TRUE || a == b {
        return store.exists(b, cube);
    }
    let level = store.at(a).level.min(store.at(b).level);
    let cube = store.from(level, cube);
    if cube == TRUE {
        return store.and(a, b);
    }
    // No tag that the store hands out is 0.
    store.cached(Key::new(Operation::Tagged, [a, b, cube, 0]), |store| {
        let ([a0, a1], [b0, b1]) = (store.split(a, level), store.split(b, level));
        let (low, is_quantified) =
            (and_exists(store, a0, b0, cube)?, store.at(cube).level == level);
        if is_quantified && low == TRUE {
            return Ok(TRUE);
        }
        let high = and_exists(store, a1, b1, cube)?;
        if is_quantified {
            store.step().and_then(|()| store.or(low, high))
        } else {
            store.node(level, low, high)
        }
    })
}
