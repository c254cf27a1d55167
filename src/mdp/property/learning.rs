//! The automaton that a learner gets for a query.

use super::Property;
use crate::ltl::{self, ExternalTranslator, Letters};
use crate::mdp::{Method, Model, Query};
use crate::{Budget, Construction, Error, best};

/// It is learned more reliably than the smallest automaton.
const DEFAULT_KIND: Construction = Construction::Cautious;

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
        self.require_maximum()?;
        let method = match method {
            Method::Any if options.forgiving => Method::Best,
            Method::Construction(kind) => options.check_construction(kind).map(|()| method)?,
            _ => method,
        };
        let automaton = match (self.formula(), self.automaton()) {
            (Some(formula), _) => {
                let letters = match method {
                    Method::AsGiven => Letters::all(),
                    _ => model.letters(formula.propositions(), budget)?,
                };
                match (translator, method) {
                    (Some(other), _) => {
                        letters.restrict(&other.translate(formula, budget)?, budget)?
                    }
                    (None, Method::Any | Method::Best) => {
                        let options = (method == Method::Best).then_some(options);
                        let property = Property::for_learning(formula, &letters, options, budget)?;
                        let whole = options.map_or(DEFAULT_KIND.name(), |_| "best");
                        let name = if property.is_in_parts() { "parts" } else { whole };
                        return Ok((property, name));
                    }
                    (None, _) => ltl::translate_on(formula, &letters, budget)?,
                }
            }
            (None, Some(automaton)) => automaton.clone(),
            (None, None) => return Err(Error::Internal("a maximum has no goal".to_owned())),
        };
        Ok(match method {
            Method::AsGiven => (Property::as_given(&automaton), "as-given"),
            Method::Construction(kind) => (Property::construction(&automaton, kind), kind.name()),
            Method::Best => {
                let letters = model.letters(automaton.propositions(), budget)?;
                let found = best::for_automaton_on(&automaton, &letters, options, budget)?;
                (Property::gfm(&found), "best")
            }
            Method::Any => {
                (Property::construction(&automaton.trimmed(), DEFAULT_KIND), DEFAULT_KIND.name())
            }
        })
    }

    /// Refuses a query that cannot be learned.
    ///
    /// # Errors
    /// Unless [`Query::is_maximum`].
    pub fn require_maximum(&self) -> Result<(), Error> {
        if self.is_maximum() {
            return Ok(());
        }
        Err(Error::Invalid(
            "`learn` maximises one probability: give a plain formula, an automaton, or \
             `Pmax=? [ … ]`"
                .to_owned(),
        ))
    }
}
