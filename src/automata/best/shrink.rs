//! Merges that no simulation relation suggests: each is tried, and kept if it can be proved.
//!
//! A trial gets all the marks it can have without a word of the complement, so it accepts no more
//! than the language. It is kept if it also simulates the automaton before it, which makes it GFM
//! and leaves it the whole language.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::language::Footprints;
use super::shape::Shape;
use crate::automata::algebra::complement::accepts_all_of;
use crate::automata::algebra::edges::{map_edges, merged};
use crate::automata::algebra::product::Product;
use crate::automata::algebra::residual::exact_footprints;
use crate::automata::game::{Pairs, Players, classic_wins};
use crate::automata::reduce::size;
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

pub(super) struct Shrinker<'a> {
    pub complement: &'a Automaton,
    pub shape: Shape,
    /// No GFM automaton for the language, with one initial state, has fewer states.
    pub fewest_states: usize,
}

/// Which merges are worth a trial.
struct Prospects {
    /// The states in order, but for the first with the footprint of each residual: a GFM automaton
    /// needs a state for each, and that is mostly the one.
    spare: Vec<StateId>,
    /// For each state, the states whose words all belong to the language after any prefix that
    /// leads to it.
    fits: Vec<FixedBitSet>,
}

impl Shrinker<'_> {
    /// Makes `current` smaller step by step, so that a limit leaves it right.
    pub(super) fn shrink(&self, current: &mut Automaton, budget: &Budget) -> Result<(), Limit> {
        if current.state_count() <= self.fewest_states {
            return Ok(());
        }
        let sets = exact_footprints(current, self.complement, budget)?;
        let footprints = Footprints { sets, exact: true };
        let members = footprints.residuals(current, budget)?.members;
        let residuals = members.iter().map(|members| footprints.of(members)).collect();
        let mut prospects = self.prospects(current, &footprints.sets, &residuals, budget)?;
        // After a success the search goes on where it was, as earlier failures mostly stay
        // failures.
        let (mut next, mut failures) = (0, 0);
        while failures < prospects.spare.len() && current.state_count() > self.fewest_states {
            let state = prospects.spare[prospects.spare.len() - 1 - next % prospects.spare.len()];
            match self.without(current, state, &prospects, budget)? {
                Some(smaller) => {
                    *current = self.shape.reduced(&smaller, budget)?;
                    let footprints = exact_footprints(current, self.complement, budget)?;
                    prospects = self.prospects(current, &footprints, &residuals, budget)?;
                    failures = 0;
                }
                None => (next, failures) = (next + 1, failures + 1),
            }
        }
        Ok(())
    }

    /// Takes away choices that are not needed, step by step.
    pub(super) fn thin(&self, current: &mut Automaton, budget: &Budget) -> Result<(), Limit> {
        for state in current.states() {
            for place in (0..current.edges(state).len()).rev() {
                let mut edges = current.edges(state).to_vec();
                let own = edges.remove(place);
                let alone = edges.iter().try_fold(own.guard.clone(), |rest, other| {
                    rest.minus_within(&other.guard, budget)
                })?;
                if alone == own.guard {
                    continue;
                }
                if alone != Guard::FALSE {
                    edges.insert(place, Edge { guard: alone, ..own });
                }
                let mut trial = current.clone();
                trial.set_edges(state, edges);
                if simulates(&trial, current, budget)? {
                    *current = trial;
                }
            }
        }
        Ok(())
    }

    /// `residuals` holds the footprint of each residual.
    fn prospects(
        &self,
        automaton: &Automaton,
        footprints: &[FixedBitSet],
        residuals: &FxHashSet<FixedBitSet>,
        budget: &Budget,
    ) -> Result<Prospects, Limit> {
        let mut served = FxHashSet::default();
        let mut is_spare = |own| !residuals.contains(own) || !served.insert(own);
        let spare =
            automaton.states().filter(|state| is_spare(&footprints[state.index()])).collect();
        let mut rivals =
            vec![FixedBitSet::with_capacity(self.complement.state_count()); footprints.len()];
        for [own, other] in Product::reachable(automaton, self.complement, budget)?.pairs() {
            rivals[own.index()].insert(other.index());
        }
        budget.spend(footprints.len() * footprints.len() / 4)?;
        let fitting = |rivals: &FixedBitSet| {
            (0..footprints.len()).filter(|&state| footprints[state].is_disjoint(rivals)).collect()
        };
        Ok(Prospects { spare, fits: rivals.iter().map(fitting).collect() })
    }

    /// An automaton as good as `current` that does without `state`.
    fn without(
        &self,
        current: &Automaton,
        state: StateId,
        Prospects { spare, fits }: &Prospects,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        let stripped = map_edges(current, |source, edge| (source != state).then(|| edge.clone()));
        if let Some(deleted) = self.proved(&stripped.trimmed(), current, budget)? {
            return Ok(Some(deleted));
        }
        for other in fits[state.index()].ones().map(StateId::new).filter(|&other| other != state) {
            let representative = |each: StateId| if each == state { other } else { each };
            if let Some(redirected) =
                self.proved(&merged(&stripped, representative, budget)?, current, budget)?
            {
                return Ok(Some(redirected));
            }
            if (other < state || spare.binary_search(&other).is_err())
                && fits[other.index()].contains(state.index())
                && let Some(united) =
                    self.proved(&merged(current, representative, budget)?, current, budget)?
            {
                return Ok(Some(united));
            }
        }
        Ok(None)
    }

    fn proved(
        &self,
        trial: &Automaton,
        current: &Automaton,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        budget.spend(50 + 4 * current.edge_count())?;
        let marked = self.shape.marked_apart(trial, self.complement, budget)?.trimmed();
        let is_good = size(&marked).0 < current.state_count()
            && self.shape.allows(&marked, budget)?
            && simulates(&marked, current, budget)?;
        Ok(is_good.then_some(marked))
    }
}

fn simulates(duplicator: &Automaton, spoiler: &Automaton, budget: &Budget) -> Result<bool, Limit> {
    if !duplicator.branches_more_than(1, budget)? {
        return accepts_all_of(duplicator, spoiler, budget);
    }
    // The two have the same propositions, so no guard needs renaming.
    let mut players = Players::new(duplicator, spoiler, None, budget)?;
    let initial = players.initial();
    Ok(classic_wins(&mut players, [initial], &Pairs::default(), budget)?.contains(&initial))
}
