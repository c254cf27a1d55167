//! Combines the values of a set of states.

use crate::mdp::labelling::{Reader, Values, work};
use crate::mdp::prism::{Filter, Reduction};
use crate::mdp::{Estimate, Model};
use crate::{Budget, Error};

/// Some states that have the same value.
pub(super) struct Class {
    pub value: Estimate,
    /// How many they are.
    pub states: f64,
}

pub(super) enum Reduced {
    Same(Estimate),
    /// Outside the filter it is 0.
    ByClass(Vec<Estimate>),
}

/// The filter's value on a listed model; `None` if bounds leave its states undecided.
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
    let (mut states, mut classes) = (Vec::new(), Vec::new());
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
        classes.push(Class { value, states: 1.0 });
    }
    Ok(Some(match reduce(filter, &classes, first.map(|(_, value)| value))? {
        Reduced::Same(value) => Values::Same(value),
        Reduced::ByClass(values) => {
            let mut all = vec![Estimate::exactly(0.0); candidates];
            states.into_iter().zip(values).for_each(|(state, value)| all[state] = value);
            Values::ByState(all)
        }
    }))
}

/// `first` is the value of the first state, if there is any.
pub(super) fn reduce(
    filter: &Filter,
    classes: &[Class],
    first: Option<Estimate>,
) -> Result<Reduced, Error> {
    let fold = |start: f64, combine: fn(f64, f64) -> f64| {
        classes.iter().fold(Estimate::exactly(start), |all, class| all.with(class.value, combine))
    };
    let total = |class: &Class| class.value.with(Estimate::exactly(class.states), |a, b| a * b);
    let sum =
        classes.iter().fold(Estimate::exactly(0.0), |all, it| all.with(total(it), |a, b| a + b));
    let count: f64 = classes.iter().map(|class| class.states).sum();
    let refusal = |problem: String| Err(Error::Invalid(format!("`{}` {problem}", filter.text)));
    Ok(Reduced::Same(match (filter.reduction, first) {
        (Reduction::Sum, _) => sum,
        (Reduction::Min, _) if filter.is_boolean => fold(1.0, f64::min),
        (Reduction::Max, _) if filter.is_boolean => fold(0.0, f64::max),
        (_, None) => return refusal("filters no reachable state".to_owned()),
        (Reduction::Only, _) if count > 1.0 => {
            return refusal(format!("needs one state, but {count} satisfy the filter"));
        }
        (Reduction::Only | Reduction::First, Some(value)) => value,
        (Reduction::Min, _) => fold(f64::INFINITY, f64::min),
        (Reduction::Max, _) => fold(f64::NEG_INFINITY, f64::max),
        (Reduction::Average, _) => sum.with(Estimate::exactly(count), |sum, count| sum / count),
        (Reduction::ArgMin | Reduction::ArgMax, _) => {
            return Ok(Reduced::ByClass(extremes(classes, filter.reduction == Reduction::ArgMax)));
        }
    }))
}

/// For each class, whether its value is the least, or the greatest.
fn extremes(classes: &[Class], greatest: bool) -> Vec<Estimate> {
    let bounds = |Class { value, .. }: &Class| match greatest {
        true => (-value.upper, -value.lower),
        false => (value.lower, value.upper),
    };
    let ceiling = classes.iter().map(|class| bounds(class).1).fold(f64::INFINITY, f64::min);
    let may_be = |class: &Class| bounds(class).0 <= ceiling;
    let rivals = || classes.iter().filter(|class| may_be(class));
    let is_settled = rivals().map(|class| class.states).sum::<f64>() == 1.0
        || rivals().all(|class| class.value.is_exact());
    let verdict = |class| match may_be(class) {
        true if !is_settled => Estimate { value: 1.0, lower: 0.0, upper: 1.0 },
        truth => Estimate::exactly(truth.into()),
    };
    classes.iter().map(verdict).collect()
}
