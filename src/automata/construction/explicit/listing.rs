//! An unfolding as the real construction, on which the searches for a query try their paths.

use slimaut_symbolic::directed::Listing;
use slimaut_symbolic::{Condition, Pair, Path, Side};

use super::rules::Phase;
use super::unfolding::Unfolding;
use crate::{Budget, Letter, Limit, StateId};

impl Unfolding {
    /// The path on `word` that never promotes, if it ends in a match.
    pub(crate) fn path_to_match(
        &mut self,
        word: Vec<Letter>,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Option<Path>, Limit> {
        let (mut state, mut path) = (StateId::new(Self::INITIAL), Vec::new());
        for letter in word {
            let mut targets = Vec::new();
            self.step(state, &letter, budget, |target, _| targets.push(target))?;
            // The breakpoint edge comes first.
            let Some(&target) = targets.first() else { return Ok(None) };
            path.push((letter, self.pair(target)));
            state = target;
        }
        Ok(self.pair(state).satisfies(condition).then_some(path))
    }
}

impl Listing for Unfolding {
    fn successors(
        &mut self,
        state: StateId,
        budget: &Budget,
    ) -> Result<Vec<(u32, StateId)>, Limit> {
        let mut successors = Vec::new();
        self.expand(state, budget, |label, target| successors.push((label.class, target)))?;
        Ok(successors)
    }

    fn jump(&mut self, members: &[StateId], budget: &Budget) -> Result<StateId, Limit> {
        self.start(Phase::Breakpoint, members, budget)
    }

    fn letter(&self, class: u32) -> Letter {
        self.classes()[class as usize].some_letter().expect("no class is empty")
    }

    fn pair(&self, state: StateId) -> Pair {
        let [first, second] =
            [Side::First, Side::Second].map(|it| self.members(state, it).collect());
        Pair { first, second, in_subset_phase: self.in_subset_phase(state) }
    }

    #[inline]
    fn contains(&self, state: StateId, side: Side, member: StateId) -> bool {
        self.has_member(state, side, member)
    }

    fn in_subset_phase(&self, state: StateId) -> bool {
        self.phase(state) == Phase::Subset
    }
}
