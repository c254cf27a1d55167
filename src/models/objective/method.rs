//! The choice of the automaton for a goal, for the solver and for a learner.

use super::formula::LEARNED_KIND;
use super::property::Property;
use crate::automata::best;
use crate::automata::ltl::{self, ExternalTranslator, Formula, Letters};
use crate::models::model::{Labelling, Model};
use crate::models::query::{Direction, Goal, Objective, Query};
use crate::{Automaton, Budget, Construction, Error};

/// Which automaton stands for a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever that is good for MDPs comes cheapest.
    #[default]
    Any,
    /// The smallest known to be good for MDPs.
    Best,
    /// This construction, on the fly. Some are not always good for MDPs.
    Construction(Construction),
    /// The automaton unchanged. Unless it is good for MDPs, the probability may be too low.
    AsGiven,
}

impl Method {
    /// Whether it always gives the true probability.
    pub fn is_gfm(self) -> bool {
        match self {
            Self::Construction(kind) => kind.is_gfm(),
            _ => self != Self::AsGiven,
        }
    }
}

/// All that bears on the choice.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub method: Method,
    /// Those of a learner; `None` for the solver.
    pub learning: Option<best::Options>,
    pub translator: Option<&'a ExternalTranslator>,
}

impl Recipe<'_> {
    /// It need be right only on the letters of `labelling`, if those are known. A minimum is 1 minus
    /// the maximum of the opposite.
    pub fn property(
        self,
        objective: &Objective,
        labelling: Option<&Labelling>,
        budget: &Budget,
    ) -> Result<Property, Error> {
        let letters = || match labelling {
            // As given, it is a question about the automaton that `translate` prints.
            Some(labelling) if self.method != Method::AsGiven => {
                Letters::listed(objective.goal.propositions(), &labelling.letters, budget)
            }
            _ => Ok(Letters::all()),
        };
        Ok(match (&objective.goal, objective.direction) {
            (Goal::Formula(formula), Direction::Max) => {
                self.of_formula(formula, &letters()?, budget)?
            }
            (Goal::Formula(formula), Direction::Min) => {
                self.of_formula(&formula.negated(), &letters()?, budget)?.negated()
            }
            (Goal::Accepted(automaton), Direction::Max) => {
                self.of_automaton(automaton, letters, budget)?
            }
            (Goal::Accepted(automaton), Direction::Min) => Property::minimised(automaton, budget)?,
            (Goal::Finite(task), direction) => {
                let letters = letters()?;
                let automaton = task.objective(&letters, budget)?;
                match (direction, self.method, self.learning) {
                    (Direction::Min, ..) => Property::minimised(&automaton, budget)?,
                    (_, Method::Any, None) => Property::as_given(&automaton),
                    _ => self.of_automaton(&automaton, || Ok(letters.clone()), budget)?,
                }
            }
            (Goal::Rejected(automaton), _) => {
                self.of_automaton(automaton, letters, budget)?.negated()
            }
        })
    }

    fn of_formula(
        self,
        formula: &Formula,
        letters: &Letters,
        budget: &Budget,
    ) -> Result<Property, Error> {
        let translated = match (self.translator, self.method, self.learning) {
            (Some(other), ..) => letters.restrict(&other.translate(formula, budget)?, budget)?,
            (None, Method::Any | Method::Best, Some(options)) => {
                let options = (self.method == Method::Best).then_some(options);
                return Property::for_learning(formula, letters, options, budget);
            }
            (None, Method::Any, None) => {
                return match formula.with_counters(0, budget)? {
                    Some(counting) => Ok(Property::as_given(&counting)),
                    None => Property::for_formula(formula, letters, budget),
                };
            }
            (None, Method::Best, None) => {
                return Property::best(formula, letters, best::Options::default(), budget);
            }
            (None, ..) => ltl::translate_on(formula, letters, budget)?,
        };
        self.of_automaton(&translated, || Ok(letters.clone()), budget)
    }

    fn of_automaton(
        self,
        automaton: &Automaton,
        letters: impl Fn() -> Result<Letters, Error>,
        budget: &Budget,
    ) -> Result<Property, Error> {
        Ok(match (self.method, self.learning) {
            (Method::Any, None) => Property::new(automaton, budget)?,
            (Method::Any, Some(_)) => Property::construction(&automaton.trimmed(), LEARNED_KIND),
            (Method::Best, options) => {
                let options = options.unwrap_or_default();
                Property::gfm(&best::for_automaton_on(automaton, &letters()?, options, budget)?)
            }
            (Method::Construction(kind), _) => Property::construction(automaton, kind),
            (Method::AsGiven, _) => Property::as_given(automaton),
        })
    }
}

impl Query {
    /// The property that a learner on `model` maximises, and the name of its kind of automaton.
    /// [`Method::Any`] is the cautious construction, or the best automaton if `options` forgive.
    ///
    /// # Errors
    /// Unless [`Query::is_maximum`]; if the method cannot keep to the options; or at a limit.
    pub fn for_learning(
        &self,
        model: &Model,
        (method, options): (Method, best::Options),
        translator: Option<&ExternalTranslator>,
        budget: &Budget,
    ) -> Result<(Property, &'static str), Error> {
        let objective = self.maximised()?;
        let (method, name) = match method {
            Method::Any if !options.forgiving => (method, LEARNED_KIND.name()),
            Method::Any | Method::Best => (Method::Best, "best"),
            Method::Construction(kind) => {
                options.check_construction(kind).map(|()| (method, kind.name()))?
            }
            Method::AsGiven => (method, "as-given"),
        };
        let labelling = model.labelling(objective.goal.propositions(), budget)?;
        let recipe = Recipe { method, learning: Some(options), translator };
        let property = recipe.property(objective, Some(&labelling), budget)?;
        let name = if property.is_in_parts() { "parts" } else { name };
        Ok((property, name))
    }

    /// Refuses a query that cannot be learned.
    ///
    /// # Errors
    /// Unless [`Query::is_maximum`].
    pub fn require_maximum(&self) -> Result<(), Error> {
        self.maximised().map(drop)
    }

    fn maximised(&self) -> Result<&Objective, Error> {
        self.objective().filter(|_| self.is_maximum()).ok_or_else(|| {
            let cause = "`learn` maximises one probability: give a plain formula, an automaton, or \
                         `Pmax=? [ … ]`";
            Error::Invalid(cause.to_owned())
        })
    }
}
