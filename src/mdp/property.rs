//! What is asked of a model: an automaton, and how it is made good for MDPs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Probability;
use crate::automata::complement::complement_from_each_state;
use crate::gfm::{self, CheckOptions, Gfm, Verdict};
use crate::{
    Automaton, Budget, Construction, Error, LazyAutomaton, Letter, Limit, PropId, StateId, best,
};

/// The work spent on proving an automaton good for MDPs, before it is made so.
const PROOF_STEPS: u64 = 2_000_000;
/// The most work spent on one search for a small automaton.
const MOST_SEARCH_STEPS: u64 = 200_000_000;

/// An ω-regular property whose probability is to be made as large, or as small, as possible.
///
/// Its automaton is good for MDPs unless the caller opts out with [`Property::as_given`].
#[derive(Clone, Debug)]
pub struct Property {
    automaton: Arc<Automaton>,
    plan: Plan,
    /// Whether `automaton` accepts the words that violate the property.
    is_minimised: bool,
}

/// How the automaton is made good for MDPs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plan {
    AsGiven,
    /// Applied on the fly.
    Construction(Construction),
    /// The slim construction on the fly, unless a small automaton is found sooner.
    Any,
}

impl Property {
    /// The language of any automaton. One that is quickly proved good for MDPs is used as it is,
    /// and any other is made so.
    pub fn new(automaton: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        automaton.validate()?;
        let verdict =
            gfm::check(automaton, &CheckOptions::default(), &budget.with_steps(PROOF_STEPS))
                .verdict;
        budget.check()?;
        Ok(match verdict {
            Verdict::Gfm(_) => Self::as_given(automaton),
            _ => Self { plan: Plan::Any, ..Self::as_given(&automaton.trimmed()) },
        })
    }

    /// An automaton that is known to be good for MDPs.
    pub fn gfm(automaton: &Gfm) -> Self {
        Self::as_given(automaton.automaton())
    }

    /// A construction on the automaton, built only as far as it is reached. See
    /// [`Construction::is_gfm`] for those that may give too low a probability.
    pub fn construction(automaton: &Automaton, kind: Construction) -> Self {
        Self { plan: Plan::Construction(kind), ..Self::as_given(automaton) }
    }

    /// The automaton unchanged. Unless it is good for MDPs, the probability may be too low.
    pub fn as_given(automaton: &Automaton) -> Self {
        Self { automaton: Arc::new(automaton.clone()), plan: Plan::AsGiven, is_minimised: false }
    }

    /// The opposite property, minimised. So the least probability of a formula is that of
    /// `Property::new(&automaton_of_its_negation, budget)?.negated()`.
    pub fn negated(self) -> Self {
        Self { is_minimised: !self.is_minimised, ..self }
    }

    /// The language of a deterministic automaton, minimised. Any other automaton is refused.
    pub fn minimised(automaton: &Automaton, budget: &Budget) -> Result<Self, Error> {
        automaton.validate()?;
        let mut given = automaton.trimmed();
        if !given.is_deterministic(budget)? {
            return Err(Error::Invalid(
                "a minimum needs the complement, and this automaton cannot be complemented, as it is \
                 not deterministic; give the property as a formula, or maximise an automaton \
                 for its negation and subtract the result from 1"
                    .to_owned(),
            ));
        }
        given.merge_edges(budget)?;
        let complement = complement_from_each_state(&given, budget)?;
        Ok(Self::as_given(&complement.trimmed()).negated())
    }

    /// The names of its propositions.
    pub fn propositions(&self) -> &[String] {
        self.automaton.propositions()
    }

    /// The letter in which just those propositions hold for whose names `holds` is true.
    pub fn letter(&self, mut holds: impl FnMut(&str) -> bool) -> Letter {
        let names = self.propositions().iter().enumerate();
        names.filter(|(_, name)| holds(name)).map(|(index, _)| PropId::new(index)).collect()
    }

    /// Whether its automaton accepts the words that violate it.
    pub(crate) fn is_minimised(&self) -> bool {
        self.is_minimised
    }

    /// The probabilities of the property, from those with which its automaton accepts.
    pub(crate) fn oriented(&self, accepted: Vec<Probability>) -> Vec<Probability> {
        if self.is_minimised() {
            accepted.into_iter().map(Probability::complement).collect()
        } else {
            accepted
        }
    }

    /// Does `work` with this property. Where any automaton will do, it takes turns with the search
    /// for a small one, from `steps` each upwards, so that neither can hold the other up.
    pub(super) fn with_cheapest<T>(
        &self,
        mut steps: u64,
        budget: &Budget,
        work: impl Fn(&Self, &Budget) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        while self.plan == Plan::Any && steps <= MOST_SEARCH_STEPS {
            match best::for_automaton(
                &self.automaton,
                best::Options::default(),
                &budget.with_steps(steps),
            ) {
                Ok(small) => return work(&Self::gfm(&small), budget),
                Err(Error::Limit(Limit::Effort)) => budget.check()?,
                Err(_) => break,
            }
            match budget.attempt(steps, |budget| work(self, budget))? {
                Some(result) => return Ok(result),
                None => steps *= 8,
            }
        }
        work(self, budget)
    }

    pub(crate) fn unfold(&self, budget: &Budget) -> Result<Stepper, Limit> {
        self.automaton.validate()?;
        let automaton = match self.plan {
            Plan::AsGiven => LazyAutomaton::as_given(&self.automaton),
            Plan::Construction(kind) => LazyAutomaton::construction(&self.automaton, kind, budget)?,
            Plan::Any => LazyAutomaton::construction(&self.automaton, Construction::Slim, budget)?,
        };
        Ok(Stepper { automaton, known: FxHashMap::default(), choices: Vec::new() })
    }
}

/// An edge of the automaton that the letter at hand allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The next state of the automaton.
    pub target: StateId,
    /// Whether the edge is accepting.
    pub accepting: bool,
}

/// Steps the automaton of a property, and remembers each answer.
pub(crate) struct Stepper {
    automaton: LazyAutomaton,
    /// By state and number of the letter, a part of `choices`.
    known: FxHashMap<(StateId, u32), (usize, usize)>,
    choices: Vec<Choice>,
}

impl Stepper {
    pub fn initial(&self) -> StateId {
        self.automaton.initial()
    }

    /// The automaton states that exist so far.
    pub fn state_count(&self) -> usize {
        self.automaton.state_count()
    }

    /// The choices on `letter`, which the caller must always give the same `number`.
    #[inline]
    pub fn choices(
        &mut self,
        state: StateId,
        letter: &Letter,
        number: u32,
        budget: &Budget,
    ) -> Result<&[Choice], Limit> {
        let (start, end) = match self.known.get(&(state, number)) {
            Some(&part) => part,
            None => self.discover(state, letter, number, budget)?,
        };
        Ok(&self.choices[start..end])
    }

    #[cold]
    fn discover(
        &mut self,
        state: StateId,
        letter: &Letter,
        number: u32,
        budget: &Budget,
    ) -> Result<(usize, usize), Limit> {
        let start = self.choices.len();
        let edges = self.automaton.step(state, letter, budget)?;
        self.choices
            .extend(edges.into_iter().map(|(target, accepting)| Choice { target, accepting }));
        self.known.insert((state, number), (start, self.choices.len()));
        Ok((start, self.choices.len()))
    }
}
