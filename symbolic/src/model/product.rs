//! The product of a model and an automaton, split by whether the best probability of accepting is
//! 0, 1 or in between.
//!
//! In a pair `(s,q)` the policy picks an edge of `q` for the letter of `s`, then a choice of `s`,
//! and then chance moves.

use num_bigint::BigUint;

use super::layout;
use super::memory::{Memory, MemoryState};
use super::region::Region;
use super::system::System;
use crate::Limit;

/// What the graph alone tells of a probability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chance {
    /// It is 0.
    Zero,
    /// It is above 0 and below 1.
    Between,
    /// It is 1.
    One,
}

/// A product whose pairs are classified.
pub struct Product<'a> {
    arena: Arena<'a>,
    one: Region,
    between: Region,
}

struct Arena<'a> {
    system: &'a System,
    memory: Memory,
}

/// For each move, the states and choices that are not to be taken.
type Forbidden = Vec<Region>;

/// The least superset of `set` to which `step` adds nothing, for any index below `moves`.
///
/// Each move is followed until it adds nothing, and the next starts from all that is known. That
/// keeps the sets close to products, where the layers of a breadth-first search would have to count
/// the steps of all modules together.
pub(super) fn closure(
    mut set: Region,
    moves: usize,
    mut step: impl FnMut(usize, &Region) -> Result<Region, Limit>,
) -> Result<Region, Limit> {
    let (mut index, mut idle) = (0, 0);
    while idle < moves {
        let larger = set.or(&step(index, &set)?)?;
        if larger == set {
            (index, idle) = ((index + 1) % moves, idle + 1);
        } else {
            (set, idle) = (larger, 0);
        }
    }
    Ok(set)
}

impl Arena<'_> {
    /// The pairs with one of `edges` into `targets`.
    fn before(&self, edges: &Region, targets: &Region) -> Result<Region, Limit> {
        targets.preimage(edges, &self.memory.written)
    }

    /// The choices that may lead, after an edge, to one of `pairs` that is not `inside`.
    fn leaving(&self, pairs: &Region, inside: &Region) -> Result<Forbidden, Limit> {
        let System { moves, layout, is_chain, .. } = self.system;
        let outside = pairs.minus(inside)?;
        let risks = moves.iter().map(|it| outside.preimage(&it.by_choice, &it.written));
        if *is_chain {
            return Ok(vec![layout.space().any(risks)?; moves.len()]);
        }
        risks.collect()
    }

    /// The pairs of `among` that, after their edge, have a choice that is allowed.
    fn with_choice(&self, among: &Region, forbidden: &Forbidden) -> Result<Region, Limit> {
        let mut stuck = among.clone();
        for (way, forbidden) in self.system.moves.iter().zip(forbidden) {
            if stuck.is_empty() {
                break;
            }
            stuck =
                stuck.minus(&stuck.and(&way.enabled)?.minus(forbidden)?.exists(&way.choices)?)?;
        }
        among.minus(&stuck)
    }

    /// `μY. goal ∨ (inside ∧ some choice that is allowed can lead to Y)`.
    fn attractor(
        &self,
        goal: Region,
        inside: &Region,
        forbidden: Option<&Forbidden>,
    ) -> Result<Region, Limit> {
        let moves = &self.system.moves;
        closure(goal, moves.len(), |index, known| {
            if known == inside {
                return Ok(known.clone());
            }
            let way = &moves[index];
            let sources = match forbidden.map(|all| &all[index]).filter(|it| !it.is_empty()) {
                None => known.preimage(&way.steps, &way.written)?,
                Some(forbidden) => {
                    let choices = known.preimage(&way.by_choice, &way.written)?;
                    choices.minus(forbidden)?.exists(&way.choices)?
                }
            };
            self.before(&self.memory.edges, &sources)?.and(inside)
        })
    }

    /// `νZ. μY. some choice that stays in Z takes an accepting edge, or can lead to Y`.
    fn almost_sure(&self, pairs: &Region, report: &dyn Fn()) -> Result<Region, Limit> {
        let (mut inside, mut safe) = (pairs.clone(), pairs.clone());
        loop {
            report();
            let forbidden = self.leaving(pairs, &inside)?;
            safe = self.with_choice(&safe, &forbidden)?;
            // Pairs that cannot stay at all are dropped first, which takes no inner fixpoint.
            let mut smaller = self.before(&self.memory.edges, &safe)?.and(&inside)?;
            if smaller == inside {
                let goal = self.before(&self.memory.accepting, &safe)?.and(&inside)?;
                // Mostly nothing is left of these, and then the choices need not be told apart.
                let forbidden = forbidden.iter().map(|choices| choices.and(pairs));
                let forbidden = forbidden.collect::<Result<_, _>>()?;
                smaller = self.attractor(goal, &inside, Some(&forbidden))?;
            }
            if smaller == inside {
                return Ok(inside);
            }
            inside = smaller;
        }
    }

    /// The pairs of the initial state of the automaton.
    fn start(&self) -> Result<Region, Limit> {
        let Memory { bits, initial, .. } = &self.memory;
        self.system.layout.space().cube(bits.iter().copied().zip(initial.iter().copied()))
    }
}

impl<'a> Product<'a> {
    /// Classifies the pairs, as far as that matters for runs that start in the reachable states
    /// `roots`. `report` is called in each round.
    ///
    /// # Errors
    /// At a limit.
    pub fn solve(
        system: &'a System,
        memory: Memory,
        roots: &Region,
        report: &dyn Fn(),
    ) -> Result<Self, Limit> {
        let pairs = system.reachable.and(&memory.states)?;
        let arena = Arena { system, memory };
        let one = arena.almost_sure(&pairs, report)?;
        let positive = match roots.and(&arena.start()?)?.minus(&one)?.is_empty() {
            true => one.clone(),
            false => arena.attractor(one.clone(), &pairs, None)?,
        };
        Ok(Self { between: positive.minus(&one)?, one, arena })
    }

    /// Those of `roots` from which the best probability is of this kind.
    ///
    /// # Errors
    /// At a limit.
    pub fn states_with(&self, chance: Chance, roots: &Region) -> Result<Region, Limit> {
        let pairs = roots.and(&self.arena.start()?)?;
        let pairs = match chance {
            Chance::Zero => pairs.minus(&self.one)?.minus(&self.between)?,
            Chance::Between => pairs.and(&self.between)?,
            Chance::One => pairs.and(&self.one)?,
        };
        pairs.exists(&self.arena.memory.written)
    }

    /// Whether runs from `roots` can visit more than `most` pairs before their value is 0 or 1.
    ///
    /// # Errors
    /// At a limit.
    pub fn has_more_undecided(&self, roots: &Region, most: usize) -> Result<bool, Limit> {
        let Arena { system: System { moves, layout, .. }, memory } = &self.arena;
        let mut levels = [&layout.all_bits[..], &memory.bits].concat();
        levels.sort_unstable();
        let is_more = |pairs: &Region| Ok::<_, Limit>(pairs.count(&levels)? > BigUint::from(most));
        if !is_more(&self.between)? {
            return Ok(false);
        }
        let start = roots.and(&self.arena.start()?)?.and(&self.between)?;
        let mut calls = 0_usize;
        let mut has_passed = false;
        let visited = closure(start, moves.len(), |index, known| {
            calls += 1;
            has_passed = has_passed || (calls.is_power_of_two() && is_more(known)?);
            if has_passed {
                return Ok(known.clone());
            }
            let after_edge = known.image(&memory.edges, &memory.written)?;
            after_edge.image(&moves[index].steps, &moves[index].written)?.and(&self.between)
        })?;
        is_more(&visited)
    }

    /// The initial state of the automaton.
    pub fn initial_memory(&self) -> &MemoryState {
        &self.arena.memory.initial
    }

    /// The kind of a pair that is reached from the roots through pairs in between.
    pub fn chance(&self, state: &[u32], memory: &[bool]) -> Chance {
        let value_of = |level| layout::read(level, state, memory);
        if self.between.holds(value_of) {
            Chance::Between
        } else if self.one.holds(value_of) {
            Chance::One
        } else {
            Chance::Zero
        }
    }

    /// The states that the automaton can take next in a pair.
    ///
    /// # Errors
    /// At a limit.
    pub fn next_memories(&self, state: &[u32], memory: &[bool]) -> Result<Vec<MemoryState>, Limit> {
        let Memory { bits, edges, .. } = &self.arena.memory;
        let next: Vec<_> = bits.iter().map(|level| level + 1).collect();
        edges.valuations(&next, |level| layout::read(level, state, memory), usize::MAX)
    }
}
