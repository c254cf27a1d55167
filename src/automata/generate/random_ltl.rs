//! Random formulas, grown from the root as by Spot's `randltl`.

use std::ops::RangeInclusive;

use rand::Rng;
use rustc_hash::FxHashSet;

use super::shared::{generator, numbered_propositions, require};
use crate::automata::ltl::{self, Binary, Builder, Formula, MAX_SIZE, Unary};
use crate::{Budget, Error, Limit, MAX_PROPOSITIONS};

/// The search for one formula with the wished translation ends after this many candidates, or once
/// it has spent this many steps.
const MOST_CANDIDATES: usize = 10_000;
const SEARCH_STEPS: u64 = 1_000_000_000;
/// It ends after a tenth of either, if this many candidates or more are translated and none has a
/// tenth of the wished states.
const TELLING_CANDIDATES: usize = 20;
/// A candidate is passed over if its translation takes more than so many steps for each wished
/// state, within these bounds.
const STEPS_PER_STATE: u64 = 40_000;
const CANDIDATE_STEPS: (u64, u64) = (15_000_000, 150_000_000);

#[derive(Clone, Copy)]
enum LtlSymbol {
    Proposition,
    Constant(bool),
    Unary(Unary),
    Binary(Binary),
}

impl LtlSymbol {
    fn operands(self) -> usize {
        match self {
            Self::Proposition | Self::Constant(_) => 0,
            Self::Unary(_) => 1,
            Self::Binary(_) => 2,
        }
    }
}

const SYMBOLS: [(&str, LtlSymbol); 16] = [
    ("ap", LtlSymbol::Proposition),
    ("false", LtlSymbol::Constant(false)),
    ("true", LtlSymbol::Constant(true)),
    ("not", LtlSymbol::Unary(Unary::Not)),
    ("F", LtlSymbol::Unary(Unary::Eventually)),
    ("G", LtlSymbol::Unary(Unary::Always)),
    ("X", LtlSymbol::Unary(Unary::Next)),
    ("equiv", LtlSymbol::Binary(Binary::Equivalent)),
    ("implies", LtlSymbol::Binary(Binary::Implies)),
    ("xor", LtlSymbol::Binary(Binary::Xor)),
    ("R", LtlSymbol::Binary(Binary::Release)),
    ("U", LtlSymbol::Binary(Binary::Until)),
    ("W", LtlSymbol::Binary(Binary::WeakUntil)),
    ("M", LtlSymbol::Binary(Binary::StrongRelease)),
    ("and", LtlSymbol::Binary(Binary::And)),
    ("or", LtlSymbol::Binary(Binary::Or)),
];

/// A distribution of formulas.
#[derive(Clone, Debug)]
pub struct RandomLtl {
    propositions: Vec<String>,
    sizes: RangeInclusive<usize>,
    weights: [f64; SYMBOLS.len()],
    min_states: usize,
    nondeterministic: bool,
}

impl RandomLtl {
    /// Formulas over `p0`, `p1`, … with a number of operators and operands from `sizes`. Every
    /// operator, constant and proposition has weight 1.
    ///
    /// # Errors
    /// If there are more than [`MAX_PROPOSITIONS`], or `sizes` is empty or not within 1 to
    /// [`MAX_SIZE`].
    pub fn new(propositions: usize, sizes: RangeInclusive<usize>) -> Result<Self, Error> {
        require(propositions <= MAX_PROPOSITIONS, || {
            format!("at most {MAX_PROPOSITIONS} propositions are supported")
        })?;
        require(!sizes.is_empty() && *sizes.start() >= 1 && *sizes.end() <= MAX_SIZE, || {
            format!("sizes must go upwards, from 1 to at most {MAX_SIZE}")
        })?;
        let mut weights = [1.0; SYMBOLS.len()];
        weights[0] = propositions as f64;
        let propositions = numbered_propositions(propositions);
        Ok(Self { propositions, sizes, weights, min_states: 0, nondeterministic: false })
    }

    /// Sets how likely one symbol is: `ap` (all propositions together), `false`, `true`, `not`,
    /// `F`, `G`, `X`, `equiv`, `implies`, `xor`, `R`, `U`, `W`, `M`, `and` or `or`.
    ///
    /// # Errors
    /// If there is no such symbol, or the weight is not from 0 to 1e9.
    pub fn with_weight(mut self, symbol: &str, weight: f64) -> Result<Self, Error> {
        let names = SYMBOLS.map(|(name, _)| name);
        let Some(index) = names.iter().position(|name| *name == symbol) else {
            return Err(Error::Invalid(format!(
                "`{symbol}` has no weight; these have: {}",
                names.join(", ")
            )));
        };
        require((0.0..=1e9).contains(&weight), || {
            format!("the weight of `{symbol}` must be from 0 to 1e9")
        })?;
        require(index > 0 || weight == 0.0 || !self.propositions.is_empty(), || {
            "there are no propositions to weigh".into()
        })?;
        self.weights[index] = weight;
        Ok(self)
    }

    /// Only formulas whose [translation](ltl::translate) has at least this many states.
    pub fn with_min_states(self, min_states: usize) -> Self {
        Self { min_states, ..self }
    }

    /// If true, only formulas whose [translation](ltl::translate) is not deterministic.
    pub fn with_nondeterministic(self, nondeterministic: bool) -> Self {
        Self { nondeterministic, ..self }
    }

    /// The formula at `index` of the sequence that `seed` names. It is smaller than the size drawn
    /// only where no symbol with a weight fits.
    ///
    /// # Errors
    /// If no leaf has a weight, the formula nests too deeply, or a bounded search finds none with
    /// the wished translation.
    pub fn sample(&self, seed: u64, index: u64) -> Result<Formula, Error> {
        self.sample_within(seed, index, &Budget::unlimited())
    }

    /// [`RandomLtl::sample`] under limits. They can stop the search, but never change its result:
    /// a candidate that is too costly to translate is passed over after a fixed number of steps.
    ///
    /// # Errors
    /// As [`RandomLtl::sample`], or if `budget` ends.
    pub fn sample_within(&self, seed: u64, index: u64, budget: &Budget) -> Result<Formula, Error> {
        let mut random = generator(seed, index);
        if self.min_states <= 1 && !self.nondeterministic {
            return self.grow(&mut random);
        }
        let steps = (self.min_states as u64).saturating_mul(STEPS_PER_STATE);
        let steps = steps.clamp(CANDIDATE_STEPS.0, CANDIDATE_STEPS.1);
        let (mut tried, mut spent, mut costly, mut largest) = (FxHashSet::default(), 0, 0, 0);
        for drawn in 1..=MOST_CANDIDATES {
            budget.check()?;
            let formula = self.grow(&mut random)?;
            if !tried.insert(formula.to_string()) {
                continue;
            }
            let own = budget.with_own_steps();
            match own.attempt(steps, |budget| self.judge(&formula, budget))? {
                Some((_, true)) => return Ok(formula),
                Some((states, false)) => largest = largest.max(states),
                None => costly += 1,
            }
            spent += own.spent();
            let is_hopeless = (10 * spent >= SEARCH_STEPS || 10 * drawn >= MOST_CANDIDATES)
                && tried.len() - costly >= TELLING_CANDIDATES
                && 10 * largest < self.min_states;
            if is_hopeless || spent >= SEARCH_STEPS {
                break;
            }
        }
        Err(self.unmet(tried.len(), costly, largest))
    }

    /// The states of the translation, and whether it is as wished.
    fn judge(&self, formula: &Formula, budget: &Budget) -> Result<(usize, bool), Limit> {
        let automaton = ltl::translate(formula, budget)?;
        let states = automaton.state_count();
        let fits = states >= self.min_states
            && !(self.nondeterministic && automaton.is_deterministic(budget)?);
        log::info!("a candidate has {states} states, after {} steps", budget.spent());
        Ok((states, fits))
    }

    fn unmet(&self, tried: usize, costly: usize, largest: usize) -> Error {
        let size = (self.min_states > 1).then(|| format!("has {} states or more", self.min_states));
        let choice = self.nondeterministic.then(|| "is nondeterministic".to_owned());
        let wish = Vec::from_iter(size.into_iter().chain(choice)).join(" and ");
        let advice = if 2 * costly > tried { "a smaller" } else { "a larger" };
        Error::Invalid(format!(
            "found no formula whose translation {wish}: of {tried} candidates, {costly} took too \
             much work, and the others have at most {largest} states; try {advice} size or other \
             weights, or ask for less"
        ))
    }

    fn grow(&self, random: &mut impl Rng) -> Result<Formula, Error> {
        enum Task {
            Grow(usize),
            Add(LtlSymbol),
        }
        let mut builder = Builder::default();
        let mut tasks = vec![Task::Grow(random.random_range(self.sizes.clone()))];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Grow(size) => {
                    let symbol = self.draw(size, random)?;
                    tasks.push(Task::Add(symbol));
                    match symbol.operands() {
                        0 => {}
                        1 => tasks.push(Task::Grow(size - 1)),
                        _ => {
                            let left = random.random_range(1..size - 1);
                            tasks.extend([Task::Grow(size - 1 - left), Task::Grow(left)]);
                        }
                    }
                }
                Task::Add(symbol) => match symbol {
                    LtlSymbol::Proposition => builder.proposition(
                        &self.propositions[random.random_range(0..self.propositions.len())],
                    ),
                    LtlSymbol::Constant(value) => builder.constant(value),
                    LtlSymbol::Unary(operator) => builder.unary(operator),
                    LtlSymbol::Binary(operator) => builder.binary(operator),
                }
                .map_err(Error::Invalid)?,
            }
        }
        Ok(builder.finish())
    }

    /// An operator that fits into `size`, or else a leaf.
    fn draw(&self, size: usize, random: &mut impl Rng) -> Result<LtlSymbol, Error> {
        let weighted: [_; SYMBOLS.len()] =
            std::array::from_fn(|index| (SYMBOLS[index].1, self.weights[index]));
        let mut among = |operands: std::ops::Range<usize>| {
            let weight = |&(symbol, weight): &(LtlSymbol, f64)| {
                if operands.contains(&symbol.operands()) { weight } else { 0.0 }
            };
            let total: f64 = weighted.iter().map(weight).sum();
            let mut point = random.random::<f64>() * total;
            let mut drawn = None;
            for entry in weighted.iter().filter(|entry| weight(entry) > 0.0) {
                if point >= 0.0 {
                    drawn = Some(entry.0);
                }
                point -= entry.1;
            }
            drawn
        };
        among(1..size).or_else(|| among(0..1)).ok_or_else(|| {
            Error::Invalid("one of `ap`, `true` and `false` needs a weight above 0".into())
        })
    }
}
