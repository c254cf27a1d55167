//! The subset construction, with sets of the same language as one state: the automaton of the
//! residuals, or left quotients.
//!
//! Each state has a *footprint*, a set of bits that stands in for its language: if the footprints of
//! two sets of states have the same union, so have their languages. With a complement at hand, a
//! footprint is the states of the complement that share a word with the state, and then the converse
//! holds too. Without one it is the states that the state simulates.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Worklist;
use super::complement::accepts_all_of;
use super::edges::{SharedGuards, is_trimmed};
use super::product::{Product, overlaps};
use crate::{Automaton, Budget, Guard, Limit, StateId};

/// The footprints that tell the sets of states of `automaton` apart by their languages.
pub(crate) fn exact_footprints(
    automaton: &Automaton,
    complement: &Automaton,
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Limit> {
    let mut footprints = overlaps(automaton, complement, budget)?;
    // One more bit tells a state that shares no word with the complement from no state at all.
    footprints.iter_mut().for_each(|own| own.grow_and_insert(complement.state_count()));
    Ok(footprints)
}

/// A deterministic automaton without marks that follows what is left of a language after each
/// prefix.
pub(crate) struct Residuals {
    pub automaton: Automaton,
    /// For each of its states, states of the original whose languages add up to what is left.
    pub members: Vec<FixedBitSet>,
}

impl Residuals {
    /// The residuals of a trimmed automaton, if there are at most `most`.
    pub(crate) fn new(
        original: &Automaton,
        footprints: &[FixedBitSet],
        most: usize,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::explore(original, footprints, false, most, budget)
    }

    /// The same where the footprint of a state is those that it simulates.
    pub(crate) fn by_simulation(
        original: &Automaton,
        footprints: &[FixedBitSet],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::explore(original, footprints, true, usize::MAX, budget)
    }

    fn explore(
        original: &Automaton,
        footprints: &[FixedBitSet],
        are_simulated: bool,
        most: usize,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        debug_assert!(is_trimmed(original));
        let mut found = Self { automaton: original.blank_copy(), members: Vec::new() };
        let (mut unions, rarest) = (Worklist::default(), rarest_bits(footprints));
        let mut guards = SharedGuards::default();
        let starts =
            original.initial().iter().map(|state| (Guard::TRUE, &footprints[state.index()]));
        for (_, start) in unions_by_letter(starts.collect(), budget)? {
            found.automaton.add_initial(unions.state(start));
        }
        while let Some((source, union)) = unions.pop() {
            if unions.len() > most {
                return Err(Limit::Size(format!("more than {most} states")));
            }
            let (members, leaders) = if are_simulated {
                let leaders = leaders(&union, footprints, budget)?;
                (union, leaders)
            } else {
                budget.spend(footprints.len() * (1 + union.len() / 256) / 4)?;
                let mut members = FixedBitSet::with_capacity(footprints.len());
                members.extend((0..footprints.len()).filter(|&state| {
                    union.contains(rarest[state]) && footprints[state].is_subset(&union)
                }));
                (members.clone(), members)
            };
            let mut letters_into = IndexMap::<StateId, Guard, FxBuildHasher>::default();
            for edges in leaders.ones().map(|state| original.edges(StateId::new(state))) {
                budget.spend(edges.len() / 2)?;
                for edge in edges {
                    let letters = letters_into.entry(edge.target).or_insert(Guard::FALSE);
                    *letters = letters.or_within(&edge.guard, budget)?;
                }
            }
            let effects = letters_into
                .into_iter()
                .map(|(target, guard)| (guard, &footprints[target.index()]));
            for (mut guard, union) in unions_by_letter(effects.collect(), budget)? {
                guards.share(&mut guard);
                found.automaton.add_edge(StateId::new(source), guard, unions.state(union), false);
            }
            found.members.push(members);
        }
        Ok(found)
    }
}

/// States of `set` that simulate all its others, whose edges then add nothing.
fn leaders(
    set: &FixedBitSet,
    simulated: &[FixedBitSet],
    budget: &Budget,
) -> Result<FixedBitSet, Limit> {
    budget.spend(1 + set.count_ones(..) * (1 + set.len() / 256) / 4)?;
    let mut leaders = set.clone();
    for state in set.ones() {
        if leaders.contains(state) {
            leaders.difference_with(&simulated[state]);
            leaders.insert(state);
        }
    }
    Ok(leaders)
}

/// For each footprint, its bit that the fewest have. That bit mostly tells at once that the
/// footprint is not in a union.
fn rarest_bits(footprints: &[FixedBitSet]) -> Vec<usize> {
    let mut counts = vec![0_u32; footprints.first().map_or(0, FixedBitSet::len)];
    footprints.iter().flat_map(FixedBitSet::ones).for_each(|bit| counts[bit] += 1);
    let rarest = |own: &FixedBitSet| own.ones().min_by_key(|&bit| counts[bit]);
    footprints.iter().map(|own| rarest(own).expect("no footprint is empty")).collect()
}

/// A deterministic automaton for the language of `original` on the edges of `structure`, if one
/// exists.
pub(crate) fn marked_for_language(
    structure: &Automaton,
    original: &Automaton,
    complement: &Automaton,
    budget: &Budget,
) -> Result<Option<Automaton>, Limit> {
    let marked = Product::recurrent(structure, complement, budget)?.left_marked_apart(budget)?;
    Ok(accepts_all_of(&marked, original, budget)?.then_some(marked))
}

/// Splits the letters by the union of the sets whose guards they satisfy, leaving out those that
/// satisfy none. Large sets go first, since they often make a split on the small ones needless.
pub(crate) fn unions_by_letter(
    mut effects: Vec<(Guard, &FixedBitSet)>,
    budget: &Budget,
) -> Result<Vec<(Guard, FixedBitSet)>, Limit> {
    let Some(width) = effects.first().map(|(_, set)| set.len()) else { return Ok(Vec::new()) };
    effects.sort_by_cached_key(|(_, set)| Reverse(set.count_ones(..)));
    let mut blocks = vec![(Guard::TRUE, FixedBitSet::with_capacity(width))];
    let mut distinct = 16;
    for (guard, set) in effects {
        budget.spend(1 + blocks.len() * (1 + width / 256) / 2)?;
        let shadow = guard.shadow();
        for index in 0..blocks.len() {
            let (letters, union) = &mut blocks[index];
            if letters.shadow() & shadow == 0 || set.is_subset(union) {
                continue;
            }
            let inside = letters.and_within(&guard, budget)?;
            if inside == *letters {
                union.union_with(set);
            } else if !inside.is_false() {
                *letters = letters.minus_within(&guard, budget)?;
                let mut larger = union.clone();
                larger.union_with(set);
                blocks.push((inside, larger));
            }
        }
        if blocks.len() > 2 * distinct {
            blocks = join_equal(blocks, budget)?;
            distinct = distinct.max(blocks.len());
        }
    }
    blocks.retain(|(_, union)| !union.is_clear());
    join_equal(blocks, budget)
}

fn join_equal(
    blocks: Vec<(Guard, FixedBitSet)>,
    budget: &Budget,
) -> Result<Vec<(Guard, FixedBitSet)>, Limit> {
    budget.spend(4 * blocks.len())?;
    let mut joined = IndexMap::<FixedBitSet, Guard, FxBuildHasher>::default();
    for (guard, union) in blocks {
        let letters = joined.entry(union).or_insert(Guard::FALSE);
        *letters = letters.or_within(&guard, budget)?;
    }
    Ok(joined.into_iter().map(|(union, guard)| (guard, union)).collect())
}
