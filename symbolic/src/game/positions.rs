//! Sets of positions, and the μ-calculus formula of a three-colour parity game, solved SCC by SCC.

use crate::dd::region::Region;
use crate::{Budget, Limit};

/// For each state of the duplicator, a set of states of the spoiler (with a stored edge, if any).
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Positions(pub(super) Vec<Region>);

/// A strongly connected component of the duplicator.
#[derive(Default)]
pub(super) struct DuplicatorScc {
    pub(super) states: Vec<usize>,
    /// For each of its states, the places in `states` of those with an edge to it.
    pub(super) predecessors: Vec<Vec<usize>>,
    pub(super) has_accepting_edge: bool,
}

impl Positions {
    pub(super) fn tabulate(
        states: usize,
        set: impl FnMut(usize) -> Result<Region, Limit>,
    ) -> Result<Self, Limit> {
        (0..states).map(set).collect::<Result<_, _>>().map(Self)
    }

    /// These positions, with `set` of each state of `component` in place of its own.
    pub(super) fn with(
        &self,
        component: &DuplicatorScc,
        mut set: impl FnMut(usize) -> Result<Region, Limit>,
    ) -> Result<Self, Limit> {
        let mut changed = self.clone();
        for &state in &component.states {
            changed.0[state] = set(state)?;
        }
        Ok(changed)
    }

    /// `μ X. self ∪ step(X)` on `component`. `step(state, X)` reads `X` at the successors of
    /// `state`.
    pub(super) fn close_under(
        mut self,
        component: &DuplicatorScc,
        budget: &Budget,
        mut step: impl FnMut(usize, &Self) -> Result<Region, Limit>,
    ) -> Result<Self, Limit> {
        let mut stale = vec![true; component.states.len()];
        while stale.contains(&true) {
            budget.spend(1 + self.0.len() / 4)?;
            for (place, &state) in component.states.iter().enumerate().rev() {
                if std::mem::take(&mut stale[place]) {
                    let grown = self.0[state].or(&step(state, &self)?)?;
                    if grown != self.0[state] {
                        self.0[state] = grown;
                        component.predecessors[place]
                            .iter()
                            .for_each(|&before| stale[before] = true);
                    }
                }
            }
        }
        Ok(self)
    }
}

/// A game in which each round has a colour: 2 if the duplicator's edge is accepting, else 1 or 0.
/// The spoiler wins a play if the highest colour that recurs is 1.
pub(super) trait SymbolicArena {
    /// The positions that count.
    fn positions(&self) -> &Positions;

    /// On `component`, and within `recurring`:
    ///
    /// `μ X. won ∪ controllable_predecessors(2 → won, 1 → recurring, 0 → X)`
    fn attractor(
        &self,
        component: &DuplicatorScc,
        won: &Positions,
        recurring: &Positions,
    ) -> Result<Positions, Limit>;
}

/// The positions that the spoiler wins. Each of `components` comes after those that it leads to.
///
/// `μ Z. ν Y. μ X. controllable_predecessors(2 → Z, 1 → Y, 0 → X)`
pub(super) fn solve(
    arena: &impl SymbolicArena,
    components: &[DuplicatorScc],
) -> Result<Positions, Limit> {
    let nothing = |region: &Region| region.space().constant(false);
    let mut won = Positions(arena.positions().0.iter().map(nothing).collect());
    for component in components {
        loop {
            let mut recurring =
                won.with(component, |state| Ok(arena.positions().0[state].clone()))?;
            loop {
                let attracted = arena.attractor(component, &won, &recurring)?;
                if attracted == recurring {
                    break;
                }
                recurring = attracted;
            }
            // Without colour 2, nothing in the component reads `Z`.
            if std::mem::replace(&mut won, recurring) == won || !component.has_accepting_edge {
                break;
            }
        }
    }
    Ok(won)
}
