//! Follows the runs that accept, so that nobody has to guess one.
//!
//! This is a breakpoint construction with one Rabin pair: a step *pays* if it is in the pair's
//! `Inf` set, and *slips* if it is in its `Fin` set. A word on which it pays infinitely often and
//! slips finitely often is accepted, by König's lemma. The converse holds for weak and for
//! deterministic automata, and [`super::completeness`] decides it for others.

use super::Tracker;
use crate::automata::algebra::edges::{with_marks_on_cycles, with_most_marks};
use crate::automata::algebra::weak::accepting_states;
use crate::{Automaton, Edge, Letter, StateId};

/// Where the runs of an automaton are. Both lists are sorted, and have no state twice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Runs {
    /// The states of all runs that can still accept. If there is none, the episode is lost.
    pub reached: Vec<StateId>,
    /// The states of the runs that are taken for the accepting ones.
    pub followed: Vec<StateId>,
}

impl Runs {
    /// The states of the runs that are followed, or else of all.
    pub(super) fn leading(&self) -> &[StateId] {
        if self.followed.is_empty() { &self.reached } else { &self.followed }
    }
}

/// What a step means for the runs that are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Nothing has happened to them.
    Waits,
    /// They have taken an accepting edge.
    Pays,
    /// The last of them has failed, but other runs go on.
    Slips,
}

#[derive(Clone, Debug)]
pub(super) struct Following {
    /// The tracker's automaton, with marks on the edges that pay.
    marked: Automaton,
    /// For each state, whether a run that is followed may go there.
    is_promising: Vec<bool>,
    /// Whether the shape of the automaton shows that no accepted word is missed.
    pub is_plainly_complete: bool,
}

impl Following {
    pub fn new(tracker: &Tracker) -> Self {
        let automaton = tracker.automaton();
        if tracker.reads_at_once() {
            // The only run is followed wherever it goes, so it never slips.
            let is_promising = vec![true; automaton.state_count()];
            return Self { marked: automaton.clone(), is_promising, is_plainly_complete: true };
        }
        let marked = with_marks_on_cycles(&with_most_marks(automaton));
        Self {
            is_promising: in_accepting_component(&marked),
            is_plainly_complete: accepting_states(&marked).is_some(),
            marked,
        }
    }

    /// The runs that take an accepting edge are followed, from among all if none was. Without such
    /// an edge, those that were followed go on while they can.
    pub fn read(&self, tracker: &Tracker, runs: &Runs, letter: &Letter) -> (Runs, Event) {
        let targets = |sources: &[StateId], is_kept: &dyn Fn(&Edge) -> bool| {
            let edges = sources.iter().flat_map(|&state| self.marked.edges_on(state, letter));
            live_set(tracker, edges.filter(|edge| is_kept(edge)).map(|edge| edge.target))
        };
        let reached = targets(&runs.reached, &|_| true);
        let paying = targets(runs.leading(), &|edge| edge.accepting);
        if !paying.is_empty() {
            return (Runs { reached, followed: paying }, Event::Pays);
        }
        let followed = targets(&runs.followed, &|edge| self.is_promising[edge.target.index()]);
        let slips = followed.is_empty() && !runs.followed.is_empty() && !reached.is_empty();
        (Runs { reached, followed }, if slips { Event::Slips } else { Event::Waits })
    }
}

/// For each state, whether its strongly connected component has an accepting edge inside.
pub(super) fn in_accepting_component(automaton: &Automaton) -> Vec<bool> {
    let components = automaton.components();
    let component = |state: StateId| components.of[state.index()] as usize;
    let mut accepts = vec![false; components.count];
    for state in automaton.states() {
        let is_inside = |edge: &Edge| edge.accepting && component(edge.target) == component(state);
        accepts[component(state)] |= automaton.edges(state).iter().any(is_inside);
    }
    automaton.states().map(|state| accepts[component(state)]).collect()
}

/// Those of `states` that accept some word, as a list of [`Runs`].
pub(super) fn live_set(tracker: &Tracker, states: impl Iterator<Item = StateId>) -> Vec<StateId> {
    let mut set: Vec<_> = states.filter(|&state| !tracker.is_lost(state)).collect();
    set.sort_unstable();
    set.dedup();
    set
}
