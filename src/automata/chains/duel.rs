//! A *duel* decides whether some Markov chain separates the state `p` from the state `q`.
//!
//! The spoiler plays the breakpoint automaton from `({p},∅)`, and the duplicator his automaton
//! itself from `q`. This is what all methods share that play one: the two automata, and the pairs
//! proved.

use super::evidence::Evidence;
use super::overlap::CommonWords;
use super::trimmed::Trimmed;
use crate::automata::algebra::edges::map_edges;
use crate::automata::game::{JointAnswer, JointMove, Pair, Pairs, Players};
use crate::{Budget, Construction, Limit, StateId};

pub(crate) struct Duel {
    pub players: Players,
    /// The pairs of a breakpoint state and one of his that no chain separates.
    pub proved: Pairs,
    pub overlap: CommonWords,
    /// The SCC of each of his states. A run changes its SCC only finitely often.
    pub component: Vec<u32>,
    /// If a certificate is wanted: each proof in turn, after the number of pairs proved by its end.
    pub evidence: Option<Vec<(usize, Box<dyn Evidence>)>>,
}

impl Duel {
    /// The duel that `place` holds. It is made on first use.
    pub(crate) fn kept_in<'a>(
        place: &'a mut Option<Self>,
        automaton: &Trimmed,
        budget: &Budget,
    ) -> Result<&'a mut Self, Limit> {
        match place {
            Some(duel) => Ok(duel),
            empty => Ok(empty.insert(Self::new(automaton, automaton, budget)?)),
        }
    }

    pub(crate) fn new(hers: &Trimmed, his: &Trimmed, budget: &Budget) -> Result<Self, Limit> {
        // An accepting run ends up in one component, so her breakpoint automata need not leave it.
        let own = hers.components().of;
        let confined = map_edges(hers, |source, edge| {
            (own[edge.target.index()] == own[source.index()]).then(|| edge.clone())
        });
        let players = Players::new(his, &confined, Some(Construction::Breakpoint), budget)?;
        let (proved, overlap) = (Pairs::default(), CommonWords::default());
        Ok(Self { players, proved, overlap, component: his.components().of, evidence: None })
    }

    /// Adds proved pairs. `evidence` is asked for only if it is kept, and some pair is new.
    pub(crate) fn prove<E: Evidence + 'static>(
        &mut self,
        pairs: impl IntoIterator<Item = Pair>,
        evidence: impl FnOnce() -> E,
    ) {
        let known = self.proved.len();
        self.proved.extend(pairs);
        if let Some(kept) = self.evidence.as_mut().filter(|_| self.proved.len() > known) {
            kept.push((self.proved.len(), Box::new(evidence())));
        }
    }

    /// The first position for the pair `(p,q)`, which is `(({p},∅), q)`.
    pub(crate) fn start(&mut self, (p, q): Pair, budget: &Budget) -> Result<Pair, Limit> {
        budget.spend(2)?;
        Ok((self.players.spoiler.singleton(p, budget)?, q))
    }

    /// Her moves against all of `states`, but for those that let one of them into a proved pair.
    pub(crate) fn moves(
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
    pub(crate) fn stays(&self, states: &[StateId], answer: &JointAnswer) -> bool {
        self.component[states[answer.source].index()] == self.component[answer.target.index()]
    }
}
