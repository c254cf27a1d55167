//! Combines the values of a set of states.

use crate::mdp::labelling::{Reader, Values, work};
use crate::mdp::prism::{Filter, Reduction};
use crate::mdp::{Estimate, Model};
use crate::{Budget, Error};

/// The filter's value; `None` if bounds leave its states undecided.
pub(super) fn apply(
    filter: &Filter,
    model: &Model,
    columns: &[Values],
    budget: &Budget,
) -> Result<Option<Values>, Error> {
    let mut reader = Reader::new(model.program(), columns);
    let work = work(filter.states.iter().chain([&filter.value]));
    let candidates =
        if filter.states.is_some() { model.state_count() } else { model.initial_count() };
    let (mut states, mut values) = (Vec::new(), Vec::new());
    // PRISM orders states by the values of their variables.
    let mut first: Option<(Vec<f64>, Estimate)> = None;
    for state in 0..candidates {
        budget.spend(work)?;
        reader.move_to(model, state);
        match filter.states.as_ref().map(|states| reader.value(states)).transpose()? {
            Some(is_in) if !is_in.is_exact() => return Ok(None),
            Some(is_in) if is_in.value == 0.0 => continue,
            _ => {}
        }
        let value = reader.value(&filter.value)?;
        if first.as_ref().is_none_or(|(least, _)| reader.variables() < &least[..]) {
            first = Some((reader.variables().to_vec(), value));
        }
        states.push(state);
        values.push(value);
    }
    let fold = |start: f64, combine: fn(f64, f64) -> f64| {
        values.iter().fold(Estimate::exactly(start), |all, value| all.with(*value, combine))
    };
    let count = values.len();
    let refusal = |problem: String| Err(Error::Invalid(format!("`{}` {problem}", filter.text)));
    Ok(Some(Values::Same(match (filter.reduction, first) {
        (Reduction::Sum, _) => fold(0.0, |a, b| a + b),
        (Reduction::Min, _) if filter.is_boolean => fold(1.0, f64::min),
        (Reduction::Max, _) if filter.is_boolean => fold(0.0, f64::max),
        (_, None) => return refusal("filters no reachable state".to_owned()),
        (Reduction::Only, _) if count > 1 => {
            return refusal(format!("needs one state, but {count} satisfy the filter"));
        }
        (Reduction::Only | Reduction::First, Some((_, value))) => value,
        (Reduction::Min, _) => fold(f64::INFINITY, f64::min),
        (Reduction::Max, _) => fold(f64::NEG_INFINITY, f64::max),
        (Reduction::Average, _) => {
            fold(0.0, |a, b| a + b).with(Estimate::exactly(count as f64), |sum, count| sum / count)
        }
        (Reduction::ArgMin | Reduction::ArgMax, _) => {
            let mut all = vec![Estimate::exactly(0.0); candidates];
            let is_best = extremes(&values, filter.reduction == Reduction::ArgMax);
            states.into_iter().zip(is_best).for_each(|(state, is_best)| all[state] = is_best);
            return Ok(Some(Values::ByState(all)));
        }
    })))
}

/// For each value, whether it is the least, or the greatest.
fn extremes(values: &[Estimate], greatest: bool) -> impl Iterator<Item = Estimate> {
    let bounds = move |value: &Estimate| match greatest {
        true => (-value.upper, -value.lower),
        false => (value.lower, value.upper),
    };
    let ceiling = values.iter().map(|value| bounds(value).1).fold(f64::INFINITY, f64::min);
    let may_be = move |value: &Estimate| bounds(value).0 <= ceiling;
    let rivals = || values.iter().filter(|value| may_be(value));
    let is_settled = rivals().count() == 1 || rivals().all(Estimate::is_exact);
    values.iter().map(move |value| match may_be(value) {
        true if !is_settled => Estimate { value: 1.0, lower: 0.0, upper: 1.0 },
        truth => Estimate::exactly(truth.into()),
    })
}
