//! A table of reduced BDD nodes with a cache of results. Equal functions are equal numbers.

use rustc_hash::FxHashMap;

use crate::{Budget, Limit};

/// A variable's place in the order. An even one is a bit now, and the one after it that bit next.
pub(super) type Level = u32;
pub(super) type Id = u32;

pub(super) const FALSE: Id = 0;
pub(super) const TRUE: Id = 1;
const TERMINAL: Level = Level::MAX;

/// A key of the cache holds an operation above a node.
const ID_BITS: u32 = 29;
const FIRST_BUCKETS: usize = 1 << 10;
/// A larger cache costs more in misses of the processor's own than it saves.
const MOST_CACHED: usize = 1 << 21;
/// Collecting empties the cache, so it waits for this many nodes, or twice those that it kept.
const FIRST_COLLECTION: usize = 1 << 20;
/// A node takes a look into the cache, one into the table, and an entry in the cache.
const STEPS_PER_NODE: usize = 3;
/// The steps that are counted here before the budget is told.
const BATCH: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub level: Level,
    pub low: Id,
    pub high: Id,
    /// The next node in its bucket or in the free list, or `FALSE`.
    link: Id,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    And = 1,
    Or,
    Minus,
    Exists,
    Image,
    Preimage,
    Closure,
}

/// Boxed, so that the result of each recursive call stays small.
pub(super) type Computed = Result<Id, Box<Limit>>;

pub(super) struct Store {
    nodes: Vec<Node>,
    buckets: Vec<Id>,
    free: Id,
    used: usize,
    next_collection: usize,
    cache: Vec<([u32; 3], Id)>,
    /// The nodes that regions hold, each with how many do.
    pub roots: FxHashMap<Id, usize>,
    pub budget: Budget,
    steps: usize,
}

#[inline]
fn key(operation: Operation, [a, b, c]: [Id; 3]) -> [u32; 3] {
    [a, b, c | (operation as u32) << ID_BITS]
}

#[inline]
fn slot([a, b, c]: [u32; 3], slots: usize) -> usize {
    let mixed = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed.rotate_left(29) ^ u64::from(c)).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    (mixed >> 32) as usize & (slots - 1)
}

impl Store {
    pub fn new(budget: &Budget) -> Self {
        let terminal = |id| Node { level: TERMINAL, low: id, high: id, link: FALSE };
        Self {
            nodes: vec![terminal(FALSE), terminal(TRUE)],
            buckets: vec![FALSE; FIRST_BUCKETS],
            free: FALSE,
            used: 2,
            next_collection: FIRST_COLLECTION,
            cache: vec![Default::default(); FIRST_BUCKETS],
            roots: FxHashMap::default(),
            budget: budget.clone(),
            steps: 0,
        }
    }

    #[inline]
    pub fn at(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    /// The cofactors by `level`, which must not lie below the node.
    #[inline]
    fn split(&self, id: Id, level: Level) -> [Id; 2] {
        let node = self.at(id);
        if node.level == level { [node.low, node.high] } else { [id, id] }
    }

    /// "If `level` then `high` else `low`"; both must lie below `level`.
    #[inline]
    pub fn node(&mut self, level: Level, low: Id, high: Id) -> Computed {
        debug_assert!(level < self.at(low).level.min(self.at(high).level));
        self.step()?;
        if low == high {
            return Ok(low);
        }
        let bucket = slot([level, low, high], self.buckets.len());
        let mut id = self.buckets[bucket];
        while id != FALSE {
            let node = self.at(id);
            if (node.level, node.low, node.high) == (level, low, high) {
                return Ok(id);
            }
            id = node.link;
        }
        let node = Node { level, low, high, link: self.buckets[bucket] };
        if self.free == FALSE {
            id = self.nodes.len() as Id;
            self.nodes.push(node);
        } else {
            id = self.free;
            self.free = std::mem::replace(&mut self.nodes[id as usize], node).link;
        }
        self.buckets[bucket] = id;
        self.used += 1;
        if self.used > self.buckets.len() {
            self.grow()?;
        }
        Ok(id)
    }

    #[inline]
    pub fn step(&mut self) -> Result<(), Box<Limit>> {
        self.steps += STEPS_PER_NODE;
        if self.steps >= BATCH {
            self.budget.spend(std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Limit> {
        let size = 2 * self.buckets.len();
        if size >= 1 << ID_BITS {
            return Err(Limit::Size(format!("the BDDs pass {} nodes", self.used)));
        }
        self.budget.reserve(size * (size_of::<Id>() + size_of::<Node>() / 2))?;
        self.buckets = vec![FALSE; size];
        self.relink();
        if size <= MOST_CACHED {
            for entry in std::mem::replace(&mut self.cache, vec![Default::default(); size]) {
                self.cache[slot(entry.0, size)] = entry;
            }
        }
        Ok(())
    }

    /// Fills the empty buckets and the free list. A free node has the level of the terminals.
    fn relink(&mut self) {
        (self.free, self.used) = (FALSE, 2);
        let size = self.buckets.len();
        for (id, node) in self.nodes.iter_mut().enumerate().skip(2).rev() {
            let head = if node.level == TERMINAL {
                &mut self.free
            } else {
                self.used += 1;
                &mut self.buckets[slot([node.level, node.low, node.high], size)]
            };
            node.link = std::mem::replace(head, id as Id);
        }
    }

    /// Frees the nodes that no root needs, if it is time to. No operation may be under way.
    pub fn tidy(&mut self) {
        if self.used < self.next_collection {
            return;
        }
        let mut is_needed = vec![false; self.nodes.len()];
        let mut waiting: Vec<Id> = self.roots.keys().copied().collect();
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut is_needed[id as usize], true) {
                waiting.extend([self.at(id).low, self.at(id).high]);
            }
        }
        for (node, _) in self.nodes.iter_mut().zip(is_needed).filter(|(_, is_needed)| !is_needed) {
            node.level = TERMINAL;
        }
        self.buckets.fill(FALSE);
        self.relink();
        self.cache.fill(Default::default());
        self.next_collection = self.next_collection.max(2 * self.used);
    }

    #[inline]
    pub fn recall(&self, operation: Operation, operands: [Id; 3]) -> Option<Id> {
        let key = key(operation, operands);
        let (known, result) = self.cache[slot(key, self.cache.len())];
        (known == key).then_some(result)
    }

    #[inline]
    pub fn note(&mut self, operation: Operation, operands: [Id; 3], result: Id) {
        let key = key(operation, operands);
        let place = slot(key, self.cache.len());
        self.cache[place] = (key, result);
    }

    #[inline]
    fn cached(
        &mut self,
        operation: Operation,
        operands: [Id; 3],
        compute: impl FnOnce(&mut Self) -> Computed,
    ) -> Computed {
        if let Some(known) = self.recall(operation, operands) {
            return Ok(known);
        }
        let result = compute(self)?;
        self.note(operation, operands, result);
        Ok(result)
    }

    /// For `And`, `Or` and `Minus`.
    pub fn apply(&mut self, operation: Operation, a: Id, b: Id) -> Computed {
        use Operation::{And, Minus, Or};
        let (a, b) = if operation != Minus && b < a { (b, a) } else { (a, b) };
        match (operation, a, b) {
            (And | Minus, FALSE, _) | (Minus, _, TRUE) => return Ok(FALSE),
            (And, TRUE, _) | (Or, FALSE, _) => return Ok(b),
            (Or, TRUE, _) | (Minus, _, FALSE) => return Ok(a),
            _ if a == b => return Ok(if operation == Minus { FALSE } else { a }),
            _ => {}
        }
        self.cached(operation, [a, b, FALSE], |store| {
            let level = store.at(a).level.min(store.at(b).level);
            let ([a0, a1], [b0, b1]) = (store.split(a, level), store.split(b, level));
            let (low, high) = (store.apply(operation, a0, b0)?, store.apply(operation, a1, b1)?);
            store.node(level, low, high)
        })
    }

    /// The conjunction of variables `cube`, without those above `level`.
    #[inline]
    fn from(&self, level: Level, mut cube: Id) -> Id {
        while self.at(cube).level < level {
            cube = self.at(cube).high;
        }
        cube
    }

    pub fn exists(&mut self, set: Id, cube: Id) -> Computed {
        let Node { level, low, high, .. } = self.at(set);
        let cube = if set <= TRUE { TRUE } else { self.from(level, cube) };
        if cube == TRUE {
            return Ok(set);
        }
        self.cached(Operation::Exists, [set, FALSE, cube], |store| {
            let (low, high) = (store.exists(low, cube)?, store.exists(high, cube)?);
            if store.at(cube).level != level {
                return store.node(level, low, high);
            }
            store.step()?;
            store.apply(Operation::Or, low, high)
        })
    }

    /// The `Image` or `Preimage` of a set under a relation that changes only the bits in the cube
    /// `written`, and names the next values of no others.
    pub fn follow(&mut self, way: Operation, set: Id, relation: Id, written: Id) -> Computed {
        if set == FALSE || relation == FALSE {
            return Ok(FALSE);
        }
        if set == TRUE && relation == TRUE {
            return Ok(TRUE);
        }
        let level = self.at(set).level.min(self.at(relation).level) & !1;
        let written = self.from(level, written);
        if written == TRUE {
            return self.apply(Operation::And, set, relation);
        }
        self.cached(way, [set, relation, written], |store| {
            let ([set0, set1], [from0, from1]) =
                (store.split(set, level), store.split(relation, level));
            if store.at(written).level != level {
                let low = store.follow(way, set0, from0, written)?;
                let high = store.follow(way, set1, from1, written)?;
                return store.node(level, low, high);
            }
            let ([stay0, rise], [fall, stay1]) =
                (store.split(from0, level + 1), store.split(from1, level + 1));
            let (across0, across1) =
                if way == Operation::Image { (fall, rise) } else { (rise, fall) };
            let mut either = |of_set0, of_set1| {
                let first = store.follow(way, set0, of_set0, written)?;
                let second = store.follow(way, set1, of_set1, written)?;
                store.apply(Operation::Or, first, second)
            };
            let (low, high) = (either(stay0, across0)?, either(across1, stay1)?);
            store.node(level, low, high)
        })
    }
}
