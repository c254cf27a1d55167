//! Runs a job on the engine that was asked for, or races the two.
//!
//! In a race, the symbolic engine gets a small share of the work until it has found that the model
//! is vast. It leaves a model that is quickly listed to the explicit engine, whose answers say
//! more.

use std::cell::Cell;
use std::sync::OnceLock;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::engine::race::{self, Trust};
use crate::mdp::symbolic::Encoded;
use crate::mdp::{Observer, Program, Stage};
use crate::{Budget, Engine, Error, Limit};

/// A model of up to this many states is listed within seconds.
const QUICKLY_LISTED: u64 = 4_000_000;
/// One of more states than this hardly fits in memory as a list.
const VAST: u64 = 100_000_000;
/// The explicit engine cannot number more states.
const NEVER_LISTED: u64 = u32::MAX as u64;

/// A job, with the explicit engine's way to do it.
pub(super) struct Job<'a, T> {
    pub program: &'a Program,
    pub explicit: &'a dyn Fn(&Budget) -> Result<T, Error>,
    /// Whether that has to list every state.
    pub needs_whole: bool,
    pub observer: Observer<'a>,
}

/// The symbolic engine's way to do a job.
type Symbolic<'a, T> = &'a (dyn Fn(&Encoded<'_>) -> Result<T, Error> + Sync);

impl<T: Send> Job<'_, T> {
    pub fn run(
        &self,
        engine: Engine,
        budget: &Budget,
        symbolic: Symbolic<'_, T>,
    ) -> Result<T, Error> {
        match engine {
            Engine::Explicit => (self.explicit)(budget),
            Engine::Symbolic => symbolic(&self.encode(budget)?),
            Engine::Auto => self.race(budget, symbolic),
        }
    }

    /// For a job that takes a list, for the sake of `need`. The symbolic engine can only refuse it
    /// before the memory is full.
    pub fn list(&self, need: &str, engine: Engine, budget: &Budget) -> Result<T, Error> {
        let admit = |model: &Encoded<'_>, most: u64| match model.state_count()? {
            states if states <= most.into() => Ok(()),
            states => Err(Limit::Size(format!(
                "{need} takes a list of the states, which is not made for more than {most}, and \
                 the model has {states}"
            ))),
        };
        match engine {
            Engine::Symbolic => admit(&self.encode(budget)?, VAST)?,
            Engine::Auto => {
                return Job { needs_whole: true, ..*self }.race(budget, &|model| {
                    admit(model, NEVER_LISTED)?;
                    Err(Limit::Effort.into())
                });
            }
            Engine::Explicit => {}
        }
        (self.explicit)(budget)
    }

    fn encode(&self, budget: &Budget) -> Result<Encoded<'_>, Error> {
        Encoded::explore(self.program, budget, &|states| {
            (self.observer)(Stage::Reachable, states.to_usize().unwrap_or(usize::MAX), 0);
        })
    }

    /// The symbolic engine declines a job with [`Limit::Effort`].
    fn race(&self, budget: &Budget, symbolic: Symbolic<'_, T>) -> Result<T, Error> {
        let (program, needs_whole) = (self.program, self.needs_whole);
        let rival = Rival { program, symbolic, needs_whole, given_up: OnceLock::new() };
        // Each engine counts its own steps, so it makes the choices that it would make alone.
        let explicit = |turns: &Budget| match (self.explicit)(&turns.with_own_steps()) {
            Err(Error::Limit(limit)) => Err(limit),
            result => Ok(result),
        };
        let raced = race::run(Engine::Auto, Trust::MODEL, budget, explicit, |turns| {
            // The caller's threads may all be waiting for their turns, so it cannot lean on those.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(race::STACK_BYTES);
            pool.build().map_err(|_| Limit::Effort)?.install(|| rival.run(turns))
        });
        match (raced, rival.given_up.into_inner()) {
            (Ok((result, _)), _) => result,
            (Err(Limit::Effort), _) => Err(Limit::Effort.into()),
            (Err(limit), Some(known)) => Err(Limit::Size(format!("{known}; {limit}")).into()),
            // The symbolic engine may have stood back, or dropped out for want of memory.
            (Err(limit @ (Limit::Memory(_) | Limit::Size(_))), None) => {
                match self.encode(budget).map(|model| symbolic(&model)) {
                    Ok(known @ Err(Error::Limit(Limit::Size(_)))) => known,
                    Ok(Err(Error::Limit(_))) | Err(Error::Limit(_)) => Err(limit.into()),
                    Ok(result) => result,
                    Err(mistake) => Err(mistake),
                }
            }
            (Err(limit), None) => Err(limit.into()),
        }
    }
}

/// The symbolic engine's side of a race.
struct Rival<'a, T> {
    program: &'a Program,
    symbolic: Symbolic<'a, T>,
    needs_whole: bool,
    /// What it has to say, if it found the states but no answer.
    given_up: OnceLock<String>,
}

impl<T> Rival<'_, T> {
    /// What it gives ends the race. After a limit, the explicit engine goes on alone.
    fn run(&self, turns: &Budget) -> Result<Result<T, Error>, Limit> {
        let stand_back = || Err(Limit::Size("left to the explicit engine".to_owned()));
        let is_vast = Cell::new(false);
        let found = |states: &BigUint| {
            is_vast.set(*states > VAST.into());
            race::fall_behind(turns, !is_vast.get());
        };
        found(&BigUint::ZERO);
        // It drops out at half of the memory, so as not to cost the explicit engine its answer.
        let budget = turns.with_own_steps().with_half_the_memory();
        let model = match Encoded::explore(self.program, &budget, &found) {
            Ok(model) => model,
            // Otherwise the explicit engine soon finds the mistake, or need not go where it lies.
            Err(mistake @ Error::Input(_)) if self.needs_whole && is_vast.get() => {
                return Ok(Err(mistake));
            }
            Err(_) => return stand_back(),
        };
        let states = model.state_count()?;
        if states <= QUICKLY_LISTED.into() {
            return stand_back();
        }
        found(&states);
        match (self.symbolic)(&model) {
            Ok(result) => Ok(Ok(result)),
            Err(Error::Limit(Limit::Time(_) | Limit::Memory(_) | Limit::Effort)) => stand_back(),
            Err(error) if self.needs_whole && states > NEVER_LISTED.into() => Ok(Err(error)),
            Err(Error::Limit(Limit::Size(known))) => {
                self.given_up.get_or_init(|| known);
                stand_back()
            }
            Err(_) => stand_back(),
        }
    }
}
