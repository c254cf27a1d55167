//! An automaton that is stepped letter by letter.

use rustc_hash::FxHashMap;
use slimaut_symbolic::graph;

use super::order::{put_waiting_first, reaching};
use crate::automata::formats::letter_text;
use crate::automata::ltl::Letters;
use crate::models::objective::Choice;
use crate::{Automaton, Budget, Edge, Error, Guard, Letter, Limit, PropId, StateId};

/// How an episode is decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The property holds, or [`Reward::Terminal`](crate::learn::Reward::Terminal) has paid.
    Won,
    /// The run cannot accept any more.
    Lost,
}

/// An automaton with its choices in a fixed order, and with the states in which an episode is
/// decided.
///
/// It keeps the numbers of the states. Unless there is exactly one initial state, it adds one. The
/// next free number is [`Tracker::sink`].
#[derive(Clone, Debug)]
pub struct Tracker {
    automaton: Automaton,
    places: FxHashMap<String, PropId>,
    allowed: Guard,
    live: Vec<bool>,
    won: Vec<bool>,
    branching: usize,
}

impl Tracker {
    /// For an automaton that is right on these `letters` alone.
    ///
    /// # Errors
    /// If the automaton fails [`Automaton::validate`], or `budget` ends.
    pub fn new(automaton: &Automaton, letters: &Letters, budget: &Budget) -> Result<Self, Limit> {
        let allowed = letters.over(automaton.propositions(), budget)?;
        let mut automaton = letters.restrict(automaton, budget)?.with_one_initial_state();
        automaton.merge_edges(budget)?;
        let (live, branching) = (automaton.live_states(), automaton.branching(budget)?.max(1));
        if branching > 1 {
            put_waiting_first(&mut automaton, &live, budget)?;
        }
        let won = won_by_waiting(&automaton, &allowed, budget)?;
        Ok(Self { places: places(&automaton), automaton, allowed, live, won, branching })
    }

    /// For its own automaton with one more state, which is initial and leads to the old one.
    pub(super) fn behind_new_start(&self, automaton: Automaton) -> Self {
        assert_eq!(automaton.initial(), [self.sink()]);
        let extended = |flags: &[bool]| [flags, &[flags[self.initial().index()]]].concat();
        let (live, won, allowed) =
            (extended(&self.live), extended(&self.won), self.allowed.clone());
        Self { places: places(&automaton), automaton, allowed, live, won, ..*self }
    }

    /// The automaton, with one initial state.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The state in which a run starts.
    pub fn initial(&self) -> StateId {
        self.automaton.initial()[0]
    }

    /// Where a run goes that has no edge.
    pub fn sink(&self) -> StateId {
        StateId::new(self.automaton.state_count())
    }

    /// The most choices on one letter, and at least 1.
    pub fn branching(&self) -> usize {
        self.branching
    }

    /// The letter in which just these names hold. Those that are no propositions play no part.
    ///
    /// # Errors
    /// If the automaton was not built for that letter.
    pub fn letter(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Letter, Error> {
        let place = |name: &str| self.places.get(name).copied();
        let letter = names.into_iter().filter_map(|name| place(name.as_ref())).collect();
        self.require(&letter).map(|()| letter)
    }

    /// The letters that the automaton is for.
    pub(super) fn allowed(&self) -> &Guard {
        &self.allowed
    }

    pub(super) fn require(&self, letter: &Letter) -> Result<(), Error> {
        if self.allowed.contains(letter) {
            return Ok(());
        }
        let text = letter_text(letter, self.automaton.propositions());
        Err(Error::Invalid(format!("{text} is none of the letters that the automaton is for")))
    }

    /// The edges of `state` on `letter`. The first waits: as far as can be told, it gives up no
    /// word and keeps the guess for later.
    pub fn choices<'a>(
        &'a self,
        state: StateId,
        letter: &'a Letter,
    ) -> impl Iterator<Item = Choice> + 'a {
        let edges = self.automaton.edges_on(state, letter);
        edges.map(|edge| Choice { target: edge.target, accepting: edge.accepting })
    }

    /// The choice with this number. The first stands in for one that does not exist, and if there
    /// is none, a move to the sink.
    pub fn choice(&self, state: StateId, letter: &Letter, number: usize) -> Choice {
        let nth = |number| self.choices(state, letter).nth(number);
        nth(number).or_else(|| nth(0)).unwrap_or(Choice { target: self.sink(), accepting: false })
    }

    /// Whether always taking the first choice accepts every word from `state`.
    pub fn is_won(&self, state: StateId) -> bool {
        self.won.get(state.index()) == Some(&true)
    }

    /// Whether `state` accepts no word.
    pub fn is_lost(&self, state: StateId) -> bool {
        self.live.get(state.index()) != Some(&true)
    }

    /// Whether it accepts no word, and looks like an automaton on finite words (DFA or NFA): a run
    /// can take an accepting edge, or get to a state without edges, which a final state often is.
    pub fn looks_finite(&self) -> bool {
        let edges = |state: usize| self.automaton.edges(StateId::new(state));
        let targets = |state| edges(state).iter().map(|edge| edge.target.index());
        let is_final = |edge: &Edge| edge.accepting || edges(edge.target.index()).is_empty();
        self.is_lost(self.initial())
            && graph::reachable(self.sink().index(), [self.initial().index()], targets)
                .into_iter()
                .any(|state| edges(state).iter().any(is_final))
    }

    /// Whether it has no choices, so that an agent observes the state after the current letter.
    pub fn reads_at_once(&self) -> bool {
        self.branching() == 1
    }

    /// What an agent observes when `state` is about to read `letter`.
    pub(super) fn observed(&self, state: StateId, letter: &Letter) -> StateId {
        if self.reads_at_once() { self.choice(state, letter, 0).target } else { state }
    }

    /// Whether the property is decided where an agent observes `state` along with `letter`.
    pub fn outcome(&self, state: StateId, letter: &Letter) -> Option<Outcome> {
        let (is_won, is_lost) = match self.reads_at_once() {
            true => (self.is_won(state), self.is_lost(state)),
            false => (
                self.choices(state, letter).any(|choice| self.is_won(choice.target)),
                self.choices(state, letter).all(|choice| self.is_lost(choice.target)),
            ),
        };
        is_won.then_some(Outcome::Won).or(is_lost.then_some(Outcome::Lost))
    }

    /// Whether `state` accepts `letter` repeated for ever.
    pub fn accepts_repeated(&self, state: StateId, letter: &Letter) -> bool {
        let edges = |state: usize| {
            let choices = self.choices(StateId::new(state), letter);
            choices.map(|choice| (choice.target.index(), choice.accepting))
        };
        !self.is_lost(state)
            && graph::reaches_marked_cycle(self.automaton.state_count(), edges)[state.index()]
    }
}

fn places(automaton: &Automaton) -> FxHashMap<String, PropId> {
    automaton.propositions().iter().cloned().zip((0..).map(PropId::new)).collect()
}

/// The states from which the first choices reach neither a state that lacks an allowed letter nor a
/// cycle without an accepting edge.
fn won_by_waiting(
    automaton: &Automaton,
    allowed: &Guard,
    budget: &Budget,
) -> Result<Vec<bool>, Limit> {
    let (mut firsts, mut faulty) = (Vec::new(), Vec::new());
    for state in automaton.states() {
        let (mut unread, mut own) = (allowed.clone(), Vec::new());
        for edge in automaton.edges(state) {
            if edge.guard.meets(&unread, budget)? {
                own.push((edge.target.index(), edge.accepting));
                unread = unread.minus_within(&edge.guard, budget)?;
            }
        }
        faulty.extend((!unread.is_false()).then_some(state.index()));
        firsts.push(own);
    }
    let idle = |state: usize| firsts[state].iter().filter(|it| !it.1).map(|it| (it.0, true));
    let idles_for_ever = graph::reaches_marked_cycle(firsts.len(), idle);
    faulty.extend((0..firsts.len()).filter(|&state| idles_for_ever[state]));
    let may_fail = reaching(firsts.len(), faulty, |state| firsts[state].iter().map(|it| it.0));
    Ok(may_fail.into_iter().map(|may_fail| !may_fail).collect())
}
