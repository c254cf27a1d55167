//! Merges that no simulation relation suggests: each is tried, and kept if it can be proved.
//!
//! A trial gets all the marks it can have without a word of the complement, so it accepts no more
//! than the language. It is kept if it also simulates the automaton before it, which makes it GFM
//! and leaves it the whole language.

use fixedbitset::FixedBitSet;

use crate::automata::complement::accepts_all_of;
use crate::automata::edges::{map_edges, merged};
use crate::automata::product::Product;
use crate::automata::residual::exact_footprints;
use crate::reduce::{Reducer, size};
use crate::{Automaton, Budget, Edge, Engine, Error, Game, Guard, Limit, StateId};

pub(super) struct Shrinker<'a> {
    pub complement: &'a Automaton,
    pub reducer: Reducer,
    /// No GFM automaton for the language has fewer states.
    pub fewest_states: usize,
}

impl Shrinker<'_> {
    /// Makes `current` smaller step by step, so that a limit leaves it right.
    pub(super) fn shrink(&self, current: &mut Automaton, budget: &Budget) -> Result<(), Limit> {
        // After a success the search goes on where it was, as earlier failures mostly stay
        // failures.
        let (mut next, mut failures) = (0, 0);
        let mut fits = self.fits(current, budget)?;
        while failures < current.state_count() && current.state_count() > self.fewest_states.max(1)
        {
            let state = StateId::new(current.state_count() - 1 - next % current.state_count());
            match self.without(current, state, &fits, budget)? {
                Some(smaller) => {
                    *current = self.reducer.forward(&smaller, budget)?;
                    (fits, failures) = (self.fits(current, budget)?, 0);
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

    /// For each state, the states whose words all belong to the language after any prefix that
    /// leads to it.
    fn fits(&self, automaton: &Automaton, budget: &Budget) -> Result<Vec<FixedBitSet>, Limit> {
        let footprints = exact_footprints(automaton, self.complement, budget)?;
        let mut rivals =
            vec![FixedBitSet::with_capacity(self.complement.state_count()); footprints.len()];
        for [own, other] in Product::reachable(automaton, self.complement, budget)?.pairs() {
            rivals[own.index()].insert(other.index());
        }
        budget.spend(footprints.len() * footprints.len() / 4)?;
        let fitting = |rivals: &FixedBitSet| {
            (0..footprints.len()).filter(|&state| footprints[state].is_disjoint(rivals)).collect()
        };
        Ok(rivals.iter().map(fitting).collect())
    }

    /// An automaton as good as `current` that does without `state`.
    fn without(
        &self,
        current: &Automaton,
        state: StateId,
        fits: &[FixedBitSet],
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
            if other < state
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
        let marked = Product::reachable(trial, self.complement, budget)?
            .left_marked_apart(budget)?
            .trimmed();
        let is_good = size(&marked).0 < current.state_count()
            && self.reducer.allows(&marked, budget)?
            && simulates(&marked, current, budget)?;
        Ok(is_good.then_some(marked))
    }
}

fn simulates(duplicator: &Automaton, spoiler: &Automaton, budget: &Budget) -> Result<bool, Limit> {
    if !duplicator.branches_more_than(1, budget)? {
        return accepts_all_of(duplicator, spoiler, budget);
    }
    match crate::simulates(duplicator, spoiler, None, Game::Sim0, Engine::Explicit, budget) {
        Ok(found) => Ok(found.simulates),
        Err(Error::Limit(limit)) => Err(limit),
        Err(_) => Ok(false),
    }
}
