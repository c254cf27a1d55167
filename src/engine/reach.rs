//! Reachability questions about a construction.

use std::sync::{Mutex, PoisonError};

use num_bigint::BigUint;
use slimaut_symbolic::{Condition, Reached, reach_into};

use super::{explicit, race};
use crate::{Automaton, Budget, Construction, Engine, Error, Extent, Letter, Limit, Query};

/// What [`reach`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reachability {
    /// The number of reachable states.
    pub states: BigUint,
    /// The number of their transitions: triples of a state, one letter and a successor.
    pub transitions: BigUint,
    /// The greatest distance of a state from the initial one.
    pub depth: usize,
    /// The engine that answered.
    pub engine: Engine,
    /// The size of the BDD of the states, if the symbolic engine answered.
    pub bdd_nodes: Option<usize>,
    /// With a query, the number of reachable states that satisfy it.
    pub matching: Option<BigUint>,
    /// A shortest word that leads to one of those.
    pub word: Option<Vec<Letter>>,
}

/// What a search had found when it ended early.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The number of states that it had met. There may be more.
    pub states: BigUint,
    /// The greatest distance of one of those from the initial state.
    pub depth: usize,
    /// A shortest word to a state that satisfies the query, if it had met one.
    pub word: Option<Vec<Letter>>,
    /// The engine that came so far.
    pub engine: Engine,
}

/// How [`explore`] ended.
#[derive(Clone, Debug)]
pub enum Exploration {
    /// With [`Extent::Whole`]: it has counted all states.
    Counted(Reachability),
    /// With [`Extent::FirstMatch`]: it has a word, or else no state satisfies the query.
    Searched(Progress),
    /// A limit stopped it.
    Stopped(Limit, Progress),
}

/// Explores the construction `kind` on `automaton`, exactly as given, and answers `query` on it.
///
/// # Errors
/// A limit, and those of [`explore`].
pub fn reach(
    automaton: &Automaton,
    kind: Construction,
    query: Option<&Query>,
    engine: Engine,
    budget: &Budget,
) -> Result<Reachability, Error> {
    let (found, engine) = Job::new(automaton, kind, query, Extent::Whole)?.run(engine, budget)?;
    Ok(counted(found, query, engine))
}

/// As [`reach`], but it can stop at the first match, and tells what it had found at a limit.
///
/// # Errors
/// An automaton that fails [`Automaton::validate`], a query on a state that it lacks, or
/// [`Extent::FirstMatch`] with no query.
pub fn explore(
    automaton: &Automaton,
    kind: Construction,
    query: Option<&Query>,
    extent: Extent,
    engine: Engine,
    budget: &Budget,
) -> Result<Exploration, Error> {
    let job = Job::new(automaton, kind, query, extent)?;
    Ok(match job.run(engine, budget).map_err(Error::from) {
        Ok((found, engine)) if extent == Extent::Whole => {
            Exploration::Counted(counted(found, query, engine))
        }
        Ok((found, engine)) => Exploration::Searched(progress(found, engine)),
        Err(Error::Limit(limit)) => {
            let furthest = job.furthest.into_inner().unwrap_or_else(PoisonError::into_inner);
            Exploration::Stopped(limit, furthest)
        }
        Err(other) => return Err(other),
    })
}

struct Job<'a> {
    automaton: &'a Automaton,
    kind: Construction,
    condition: Option<&'a Condition>,
    extent: Extent,
    /// Of the engines that a limit has stopped.
    furthest: Mutex<Progress>,
}

impl<'a> Job<'a> {
    fn new(
        automaton: &'a Automaton,
        kind: Construction,
        query: Option<&'a Query>,
        extent: Extent,
    ) -> Result<Self, Error> {
        automaton.validate()?;
        match query {
            Some(query) => query.check(automaton)?,
            None if extent == Extent::Whole => {}
            None => {
                return Err(Error::Invalid("a search for the first match needs a query".into()));
            }
        }
        let condition = query.map(|query| &query.condition);
        Ok(Self { automaton, kind, condition, extent, furthest: Mutex::default() })
    }

    fn run(&self, engine: Engine, budget: &Budget) -> Result<(Reached, Engine), Limit> {
        let on = |engine, budget: &Budget| {
            let search = if engine == Engine::Explicit { explicit::reach_into } else { reach_into };
            let mut found = Reached::default();
            match search(&mut found, self.automaton, self.kind, self.condition, self.extent, budget)
            {
                Ok(()) => Ok(found),
                Err(limit) => {
                    let mut furthest = self.furthest.lock().unwrap_or_else(PoisonError::into_inner);
                    if (found.word.is_some(), &found.states)
                        >= (furthest.word.is_some(), &furthest.states)
                    {
                        *furthest = progress(found, engine);
                    }
                    Err(limit)
                }
            }
        };
        race::run(
            engine,
            race::Trust::COUNTING,
            budget,
            |budget| on(Engine::Explicit, budget),
            |budget| on(Engine::Symbolic, budget),
        )
    }
}

fn counted(found: Reached, query: Option<&Query>, engine: Engine) -> Reachability {
    let Reached { states, transitions, depth, bdd_nodes, matching, word } = found;
    let matching = query.map(|_| matching);
    Reachability { states, transitions, depth, engine, bdd_nodes, matching, word }
}

fn progress(found: Reached, engine: Engine) -> Progress {
    Progress { states: found.states, depth: found.depth, word: found.word, engine }
}
