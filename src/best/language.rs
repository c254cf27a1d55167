//! What is known about the language that an automaton is sought for.

use fixedbitset::FixedBitSet;

use crate::automata::residual::{Residuals, exact_footprints};
use crate::automata::{Relation, direct_simulation};
use crate::reduce::{REDUCER, delayed_simulation, size};
use crate::{Automaton, Budget, Limit};

/// The steps granted to telling sets of states apart exactly.
const EXACT_EFFORT: u64 = 30_000_000;
/// The steps granted to each simulation relation that may stand in for that.
const SIMULATION_EFFORT: u64 = 10_000_000;

pub(super) struct Language {
    /// Trimmed automata for it with one initial state, the smallest first.
    pub automata: Vec<Automaton>,
    /// An automaton for the other words, if one came cheaply.
    pub complement: Option<Automaton>,
    /// Whether no finite prefix is known to bear on it.
    pub ignores_prefixes: bool,
}

/// The footprints of the states of one automaton, and whether they tell languages apart exactly.
pub(super) struct Footprints {
    sets: Vec<FixedBitSet>,
    pub exact: bool,
}

impl Language {
    /// The language of these reduced automata. Each is kept beside what backward simulation makes
    /// of it, which is smaller but may have lost GFM-ness.
    pub(super) fn new(
        reduced: impl IntoIterator<Item = Automaton>,
        complement: Option<Automaton>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut automata = Vec::new();
        for mut automaton in reduced {
            if let Some(complement) = &complement {
                automaton = REDUCER.with_complement(automaton, complement, budget)?;
            }
            let smaller = REDUCER.both_ways(automaton.clone(), budget)?;
            automata.extend((smaller.state_count() < automaton.state_count()).then_some(smaller));
            automata.push(automaton);
        }
        automata.sort_by_key(size);
        automata.dedup();
        Ok(Self { automata, complement, ignores_prefixes: false })
    }

    pub(super) fn smallest(&self) -> &Automaton {
        &self.automata[0]
    }

    /// The best footprints for one of its automata that a fixed amount of work gives.
    pub(super) fn footprints(
        &self,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Footprints, Limit> {
        if self.ignores_prefixes {
            return Ok(Footprints {
                sets: vec![FixedBitSet::from_iter([0]); automaton.state_count()],
                exact: true,
            });
        }
        if let Some(complement) = &self.complement
            && let Some(sets) = budget
                .attempt(EXACT_EFFORT, |budget| exact_footprints(automaton, complement, budget))?
        {
            return Ok(Footprints { sets, exact: true });
        }
        for simulation in [delayed_simulation, direct_simulation] {
            if let Some(order) =
                budget.attempt(SIMULATION_EFFORT, |budget| simulation(automaton, budget))?
            {
                return Ok(Footprints { sets: order.transposed(budget)?.rows, exact: false });
            }
        }
        Ok(Footprints {
            sets: Relation::identity(automaton.state_count(), budget)?.rows,
            exact: false,
        })
    }
}

impl Footprints {
    pub(super) fn residuals(
        &self,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Residuals, Limit> {
        Residuals::new(automaton, &self.sets, usize::MAX, budget)
    }
}
