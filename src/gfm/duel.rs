//! The setting in which one pair `(p,q)` is decided: her breakpoint automaton from `({p},∅)`
//! against the automaton from `q`.

use super::overlap::Overlap;
use super::trimmed::Trimmed;
use crate::automata::edges::map_edges;
use crate::game::{JointAnswer, JointMove, Pair, Pairs, Players};
use crate::{Budget, Construction, Limit, StateId};

pub(super) struct Duel {
    pub players: Players,
    /// The pairs of a breakpoint state and one of his that no chain separates.
    pub proved: Pairs,
    pub overlap: Overlap,
    /// The components of the automaton. A run leaves one only finitely often.
    pub component: Vec<u32>,
}

impl Duel {
    /// The one in `place`, which is made on first use.
    pub(super) fn kept_in<'a>(
        place: &'a mut Option<Self>,
        automaton: &Trimmed,
        budget: &Budget,
    ) -> Result<&'a mut Self, Limit> {
        match place {
            Some(duel) => Ok(duel),
            empty => Ok(empty.insert(Self::new(automaton, budget)?)),
        }
    }

    pub(super) fn new(automaton: &Trimmed, budget: &Budget) -> Result<Self, Limit> {
        // An accepting run ends up in one component, so her breakpoint automata need not leave it.
        let component = automaton.components().of;
        let confined = map_edges(automaton, |source, edge| {
            (component[edge.target.index()] == component[source.index()]).then(|| edge.clone())
        });
        let players = Players::new(automaton, &confined, Some(Construction::Breakpoint), budget)?;
        Ok(Self { players, proved: Pairs::default(), overlap: Overlap::default(), component })
    }

    /// `(({p},∅), q)`.
    pub(super) fn start(&mut self, (p, q): Pair, budget: &Budget) -> Result<Pair, Limit> {
        budget.spend(2)?;
        Ok((self.players.spoiler.singleton(p, budget)?, q))
    }

    /// Her moves against all of `states`, but for those that let one of them into a proved pair.
    pub(super) fn moves(
        &mut self,
        spoiler: StateId,
        states: &[StateId],
        budget: &Budget,
    ) -> Result<Vec<JointMove>, Limit> {
        let mut moves = self.players.joint_moves(spoiler, states, budget)?;
        moves.retain(|step| {
            !step.answers.iter().any(|answer| self.proved.contains(&(step.target, answer.target)))
        });
        Ok(moves)
    }

    /// Whether `answer`, an edge of one of `states`, stays in its component.
    pub(super) fn stays(&self, states: &[StateId], answer: &JointAnswer) -> bool {
        self.component[states[answer.source].index()] == self.component[answer.target.index()]
    }
}
