//! An automaton in the form that another tool takes: with ε-edges, or with its marks on states.

use std::fmt;
use std::str::FromStr;

use crate::automata::algebra::choices::is_limit_deterministic;
use crate::automata::algebra::edges::map_edges;
use crate::automata::algebra::state_marks::with_marks_on_states;
use crate::{Automaton, Budget, Edge, Error, Limit, StateId};

/// The proposition that stands for no letter in [`Dialect::Mungojerrie`].
pub(super) const EPSILON: &str = "epsilon";

/// A way to write ε-edges in HOA, which has none of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// As edges with no label, which DeepLTL and CSRL read too.
    Rabinizer,
    /// As edges whose label is the proposition `epsilon`.
    Mungojerrie,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] = &[Self::Rabinizer, Self::Mungojerrie];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rabinizer => "rabinizer",
            Self::Mungojerrie => "mungojerrie",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|dialect| dialect.name() == name);
        found.ok_or_else(|| format!("`{name}` is no dialect; there are rabinizer and mungojerrie"))
    }
}

/// An automaton for another tool. It may have ε-edges, which read no letter and which
/// [`best::with_epsilon_edges`](crate::best::with_epsilon_edges) gives, and marks on its states.
///
/// ```
/// use slimaut::format::Form;
/// use slimaut::{Budget, ltl};
///
/// let budget = Budget::unlimited();
/// let form = Form::from(ltl::translate(&"GF a".parse()?, &budget)?).state_based(&budget)?;
/// assert_eq!(form.letter_edges().state_count(), 2);
/// assert!(form.to_hoa(&[], &budget)?.contains("State: 1 {0}"));
/// # Ok::<(), slimaut::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Form {
    pub(super) automaton: Automaton,
    pub(super) extras: Extras,
}

/// What a form has beyond an [`Automaton`]. States past the end of a list have nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Extras {
    pub dialect: Option<Dialect>,
    /// The targets of each state's ε-edges. These have no ε-edges themselves.
    jumps: Vec<Vec<StateId>>,
    accepting: Option<Vec<bool>>,
}

impl Extras {
    pub(super) fn jumps(&self, state: StateId) -> &[StateId] {
        self.jumps.get(state.index()).map_or(&[], Vec::as_slice)
    }

    pub(super) fn jump_count(&self) -> usize {
        self.jumps.iter().map(Vec::len).sum()
    }

    pub(super) fn is_state_based(&self) -> bool {
        self.accepting.is_some()
    }

    pub(super) fn accepts_in(&self, state: StateId) -> bool {
        self.accepting.as_ref().is_some_and(|marks| marks.get(state.index()) == Some(&true))
    }

    /// Whether `edge` is written with a mark.
    pub(super) fn accepts_on(&self, edge: &Edge) -> bool {
        edge.accepting && !self.is_state_based()
    }
}

impl From<Automaton> for Form {
    fn from(automaton: Automaton) -> Self {
        Self { automaton, extras: Extras::default() }
    }
}

impl Form {
    /// `automaton` is deterministic. Only states that no accepting edge leads to have `jumps`.
    pub(crate) fn with_jumps(
        automaton: Automaton,
        jumps: Vec<Vec<StateId>>,
        dialect: Dialect,
    ) -> Result<Self, Error> {
        if dialect == Dialect::Mungojerrie
            && automaton.propositions().iter().any(|it| it == EPSILON)
        {
            let cause =
                "Mungojerrie keeps the name \"epsilon\" for ε-edges; rename that proposition";
            return Err(Error::Invalid(cause.to_owned()));
        }
        Ok(Self { automaton, extras: Extras { dialect: Some(dialect), jumps, accepting: None } })
    }

    /// Gives it a name.
    pub fn set_name(&mut self, name: impl Into<String>) {
        self.automaton.set_name(name);
    }

    /// Its states, with the edges that read a letter. Those of an accepting state are accepting.
    pub fn letter_edges(&self) -> &Automaton {
        &self.automaton
    }

    /// [`Form::letter_edges`], without the rest.
    pub fn into_letter_edges(self) -> Automaton {
        self.automaton
    }

    /// The targets of the ε-edges of `state`. No ε-edge is accepting.
    pub fn epsilon_edges(&self, state: StateId) -> &[StateId] {
        self.extras.jumps(state)
    }

    /// The number of edges, of both kinds.
    pub fn edge_count(&self) -> usize {
        self.automaton.edge_count() + self.extras.jump_count()
    }

    /// The accepting states, if its marks are on states.
    pub fn accepting_states(&self) -> Option<Vec<StateId>> {
        let accepting = self.automaton.states().filter(|&state| self.extras.accepts_in(state));
        self.extras.is_state_based().then(|| accepting.collect())
    }

    /// The most choices in one state: the edges on one letter, and all its ε-edges.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn branching(&self, budget: &Budget) -> Result<usize, Limit> {
        let choices = |at| self.epsilon_edges(at).len() + self.automaton.edges(at).len().min(1);
        let beside_jumps = self.automaton.states().map(choices).max().unwrap_or(0);
        Ok(self.automaton.branching(budget)?.max(beside_jumps))
    }

    /// Whether it has at most one initial state, no ε-edge, and no two edges on one letter.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn is_deterministic(&self, budget: &Budget) -> Result<bool, Limit> {
        let is_plain = self.automaton.initial().len() <= 1 && self.extras.jump_count() == 0;
        Ok(is_plain && !self.automaton.branches_more_than(1, budget)?)
    }

    /// Whether no choice can follow an accepting edge.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn is_limit_deterministic(&self, budget: &Budget) -> Result<bool, Limit> {
        is_limit_deterministic(&self.automaton, budget)
    }

    /// With a rejecting sink, if some letter has no edge. Keeps the language and GFM-ness.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn completed(mut self, budget: &Budget) -> Result<Self, Limit> {
        self.automaton.complete(budget)?;
        Ok(if self.extras.is_state_based() { self.with_marks_of_states() } else { self })
    }

    /// With its marks on states. Each state keeps its number, and gets at most one copy. The runs
    /// correspond one to one, so this keeps the language, GFM-ness, the branching and
    /// limit-determinism.
    ///
    /// # Errors
    /// If it is ill-formed, or the budget ends.
    pub fn state_based(mut self, budget: &Budget) -> Result<Self, Limit> {
        self.automaton.validate()?;
        let (marked, accepting) = with_marks_on_states(&self.automaton, budget)?;
        (self.automaton, self.extras.accepting) = (marked, Some(accepting));
        Ok(self.with_marks_of_states())
    }

    fn with_marks_of_states(self) -> Self {
        let automaton = map_edges(&self.automaton, |source, edge| {
            Some(Edge { accepting: self.extras.accepts_in(source), ..edge.clone() })
        });
        Self { automaton, ..self }
    }
}
