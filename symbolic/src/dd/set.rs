//! Sets and relations as BDDs. Every operation is charged to a budget.

use std::ops::RangeInclusive;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable, op_function};
use num_bigint::BigUint;

use crate::dd::biodivine::{self, Builder, Operator};
use crate::{Budget, Limit, fold_in_pairs};

pub(crate) type Variable = BddVariable;

/// A set of valuations of the variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set(Arc<Bdd>);

impl From<Bdd> for Set {
    fn from(bdd: Bdd) -> Self {
        Self(Arc::new(bdd))
    }
}

/// Some of the variables, to be quantified or counted over.
#[derive(Clone, Default)]
pub(crate) struct Variables {
    sorted: Vec<Variable>,
    member: Vec<bool>,
}

impl FromIterator<Variable> for Variables {
    fn from_iter<I: IntoIterator<Item = Variable>>(variables: I) -> Self {
        let mut sorted: Vec<_> = variables.into_iter().collect();
        sorted.sort_unstable();
        sorted.dedup();
        let mut member = vec![false; sorted.last().map_or(0, |last| last.to_index() + 1)];
        sorted.iter().for_each(|variable| member[variable.to_index()] = true);
        Self { sorted, member }
    }
}

impl Variables {
    pub(crate) fn contains(&self, variable: Variable) -> bool {
        self.member.get(variable.to_index()) == Some(&true)
    }

    pub(crate) fn in_order(&self) -> &[Variable] {
        &self.sorted
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        self.sorted.iter().chain(&other.sorted).copied().collect()
    }
}

impl Set {
    pub(crate) fn empty() -> Self {
        Self::from(biodivine::constant(false))
    }

    pub(crate) fn everything() -> Self {
        Self::from(biodivine::constant(true))
    }

    pub(crate) fn cube(literals: impl IntoIterator<Item = (Variable, bool)>) -> Self {
        Self::from(biodivine::cube(literals))
    }

    pub(crate) fn holds(variable: Variable) -> Self {
        Self::cube([(variable, true)])
    }

    /// Where the number of true `variables` lies in `allowed`.
    pub(crate) fn with_count(
        variables: &Variables,
        allowed: RangeInclusive<usize>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        // Counts from `cap` on cannot be told apart.
        let total = variables.sorted.len();
        let cap =
            if *allowed.end() >= total { *allowed.start() } else { allowed.end() + 1 }.min(total);
        let mut builder = Builder::default();
        let mut by_count: Vec<_> =
            (0..=cap).map(|count| BddPointer::from_bool(allowed.contains(&count))).collect();
        for &variable in variables.sorted.iter().rev() {
            budget.spend(1 + cap)?;
            by_count = (0..=cap)
                .map(|count| builder.node(variable, by_count[count], by_count[cap.min(count + 1)]))
                .collect();
        }
        Ok(Self::from(builder.finish(by_count[0])))
    }

    pub(crate) fn bdd(&self) -> &Bdd {
        &self.0
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_false()
    }

    pub(crate) fn nodes(&self) -> usize {
        self.0.size()
    }

    pub(crate) fn support(&self) -> Vec<Variable> {
        biodivine::support(&self.0)
    }

    fn combine(
        &self,
        other: &Self,
        operator: impl Operator,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        // biodivine would walk the whole of one operand to find that it is the result.
        for (constant, rest, on) in [
            (self, other, &(|known, value| operator(known, Some(value))) as &dyn Fn(_, _) -> _),
            (other, self, &|known, value| operator(Some(value), known)),
        ] {
            let known = constant.0.as_bool();
            if known.is_some() && (on(known, false), on(known, true)) == (Some(false), Some(true)) {
                return Ok(rest.clone());
            }
        }
        biodivine::apply(&self.0, &other.0, operator, budget).map(Self::from)
    }

    pub(crate) fn union(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        self.combine(other, op_function::or, budget)
    }

    pub(crate) fn intersect(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        self.combine(other, op_function::and, budget)
    }

    pub(crate) fn minus(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        self.combine(other, op_function::and_not, budget)
    }

    pub(crate) fn implies(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        self.combine(other, op_function::imp, budget)
    }

    pub(crate) fn iff(&self, other: &Self, budget: &Budget) -> Result<Self, Limit> {
        self.combine(other, op_function::iff, budget)
    }

    /// `∃ quantified. self ∧ other`.
    pub(crate) fn join(
        &self,
        other: &Self,
        quantified: &Variables,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        if self.is_empty() || other.is_empty() {
            return Ok(Self::empty());
        }
        biodivine::and_exists(&self.0, &other.0, |variable| quantified.contains(variable), budget)
            .map(Self::from)
    }

    pub(crate) fn exists(&self, quantified: &Variables, budget: &Budget) -> Result<Self, Limit> {
        self.join(&Self::everything(), quantified, budget)
    }

    pub(crate) fn all(
        sets: impl IntoIterator<Item = Result<Self, Limit>>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Ok(fold_in_pairs(sets, |a, b| a.intersect(b, budget))?.unwrap_or_else(Self::everything))
    }

    pub(crate) fn any(
        sets: impl IntoIterator<Item = Result<Self, Limit>>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Ok(fold_in_pairs(sets, |a, b| a.union(b, budget))?.unwrap_or_else(Self::empty))
    }

    /// Where the two variables of each pair agree.
    pub(crate) fn equal(
        pairs: impl IntoIterator<Item = (Variable, Variable)>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::all(
            pairs.into_iter().map(|(a, b)| Self::holds(a).iff(&Self::holds(b), budget)),
            budget,
        )
    }

    /// The number of valuations of `variables`, which cover its support.
    pub(crate) fn count(&self, variables: &Variables, budget: &Budget) -> Result<BigUint, Limit> {
        budget.reserve(64 * self.nodes())?;
        budget.spend(2 * self.nodes())?;
        Ok(biodivine::exact_count(&self.0, &variables.sorted))
    }

    /// [`Set::count`] in floating point.
    pub(crate) fn estimate(&self, variables: &Variables) -> f64 {
        biodivine::count(&self.0, &variables.sorted, |count: &f64, times| {
            count * 2_f64.powi(times.min(1000) as i32)
        })
    }

    /// The most of `variables` that are true in one member.
    pub(crate) fn largest(&self, variables: &Variables) -> usize {
        let (bdd, mut fewest_false) = (self.bdd(), vec![usize::MAX, 0]);
        for at in bdd.pointers().skip(2) {
            let low = fewest_false[bdd.low_link_of(at).to_index()]
                .saturating_add(variables.contains(bdd.var_of(at)).into());
            fewest_false.push(low.min(fewest_false[bdd.high_link_of(at).to_index()]));
        }
        variables.sorted.len().saturating_sub(fewest_false[bdd.root_pointer().to_index()])
    }

    /// The true variables of one member.
    pub(crate) fn pick(&self) -> Option<Variables> {
        biodivine::least_valuation(&self.0).map(Variables::from_iter)
    }
}
