//! The symbolic engine's answer to one `P` operator.

use slimaut_symbolic::model::{Chance, Memory, Product, Region};

use super::encoded::Encoded;
use super::undecided::{self, Solved};
use crate::mdp::solver::Accuracy;
use crate::mdp::{Observer, Probability, Property, Stage};
use crate::{Construction, Error, Limit};

/// The steps that the search for a small automaton gets before the slim relation has its first
/// turn.
const FIRST_STEPS: u64 = 3_000_000;

impl Encoded<'_> {
    /// Solves for the reachable states `roots`. `labels` has a set for each proposition.
    pub fn solve(
        &self,
        property: &Property,
        labels: &[Region],
        roots: &Region,
        accuracy: Accuracy,
        observer: Observer<'_>,
    ) -> Result<Solved, Error> {
        let (layout, space) = (self.layout(), self.space());
        let product =
            property.with_cheapest(FIRST_STEPS, &space.budget(), |property, budget| {
                space.spending(budget, || {
                    let memory = match property.whole(budget)? {
                        (automaton, None) => Memory::as_given(&automaton, labels, layout)?,
                        (automaton, Some(Construction::Slim)) => {
                            Memory::slim(&automaton, labels, layout)?
                        }
                        (automaton, Some(kind)) => {
                            let listed = crate::engine::build(&automaton, kind, None, budget)?;
                            Memory::as_given(&listed, labels, layout)?
                        }
                    };
                    Product::solve(&self.system, memory, roots, &|| {
                        observer(Stage::Fixpoints, 0, 0)
                    })
                })
            })?;
        let is_loss = property.is_minimised();
        let mut values = vec![
            (Probability::exactly(is_loss.into()), product.states_with(Chance::Zero, roots)?),
            (Probability::exactly((!is_loss).into()), product.states_with(Chance::One, roots)?),
        ];
        let between = product.states_with(Chance::Between, roots)?;
        if between.is_empty() || accuracy == Accuracy::Graph {
            let is_exact = between.is_empty();
            values.push((Probability::between([0.0, 1.0]), between));
            return Ok(Solved { values, is_exact });
        }
        match undecided::solve(self, &product, &between, (accuracy, is_loss), observer) {
            Ok(listed) => {
                values.extend(listed.values);
                Ok(Solved { values, ..listed })
            }
            Err(Error::Limit(limit @ (Limit::Size(_) | Limit::Memory(_)))) => {
                let place = if between == self.system.initial { "" } else { "in some states " };
                let cause = if let Limit::Size(cause) = limit { cause } else { limit.to_string() };
                let known = format!("{place}the probability is above 0 and below 1");
                Err(Limit::Size(format!("{known}, but its value is out of reach ({cause})")).into())
            }
            Err(error) => Err(error),
        }
    }
}
