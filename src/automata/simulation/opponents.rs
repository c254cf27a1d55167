//! The two automata of a game.

use slimaut_symbolic::Claim;

use crate::automata::game::Players;
use crate::{Automaton, Budget, Construction, Limit};

/// Both are over the same propositions, and the spoiler has one initial state unless she has a
/// `kind`.
#[derive(Clone, Copy)]
pub(crate) struct Opponents<'a> {
    pub duplicator: &'a Automaton,
    pub spoiler: &'a Automaton,
    /// The construction on her automaton that she plays, if she does not play it as given.
    pub kind: Option<Construction>,
}

impl Opponents<'_> {
    pub(super) fn is_spoiler_gfm(self) -> bool {
        self.kind.is_some_and(Construction::is_gfm)
    }

    pub(super) fn players(self, budget: &Budget) -> Result<Players, Limit> {
        Players::new(self.duplicator, self.spoiler, self.kind, budget)
    }

    /// Whether he wins the whole game, by attractors on BDDs.
    pub(super) fn play_on_bdds(self, claim: Claim, budget: &Budget) -> Result<bool, Limit> {
        slimaut_symbolic::simulates(self.duplicator, self.spoiler, self.kind, claim, budget)
    }
}
