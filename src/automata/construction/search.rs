//! The searches of a construction, and who runs when.
//!
//! Each engine has a forward search, which counts the states and finds shallow matches. The
//! directed search (CEGAR) answers the query alone, mostly without visiting many states. It belongs
//! to the symbolic engine. The explicit one has the search for large sets, for queries on sizes.
//! Those two take turns with the forward searches until the query has its answer.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use slimaut_symbolic::directed::{self, Exclusion};
use slimaut_symbolic::{Condition, Path, Question, Reached};

use super::explicit::largest::{self, SizeBound};
use super::explicit::unfolding::Unfolding;
use super::{explicit, replay};
use crate::base::race;
use crate::base::throughput::Throughput;
use crate::{Automaton, Budget, Construction, Engine, Extent, Letter, Limit};

/// What the searches have found.
#[derive(Default)]
pub(super) struct SearchFindings {
    /// By the forward search that has ended, or else by the one that came furthest.
    pub reached: Reached,
    pub engine: Engine,
    pub answer: Option<QueryAnswer>,
}

/// The answer to a query.
pub(super) struct QueryAnswer {
    /// A shortest word to a match, which has been replayed. `None` if no state matches.
    pub word: Option<Vec<Letter>>,
    pub exclusion: Option<Exclusion>,
    pub engine: Engine,
}

pub(super) struct SearchRace<'a> {
    automaton: &'a Automaton,
    kind: Construction,
    condition: Option<&'a Condition>,
    extent: Extent,
    findings: Mutex<SearchFindings>,
    /// Raised with the first answer, to end the directed search while the count goes on.
    is_answered: Arc<AtomicBool>,
    /// A failed check of one search, which the success of another must not hide.
    fault: OnceLock<Limit>,
}

/// What a forward search that has ended found, and its engine.
type Ended = (Reached, Engine);

impl<'a> SearchRace<'a> {
    pub fn new(
        automaton: &'a Automaton,
        kind: Construction,
        condition: Option<&'a Condition>,
        extent: Extent,
    ) -> Self {
        let (findings, is_answered, fault) = Default::default();
        Self { automaton, kind, condition, extent, findings, is_answered, fault }
    }

    /// Whether it came as far as its extent asks, and what it found either way.
    pub fn run(self, engine: Engine, budget: &Budget) -> (Result<(), Limit>, SearchFindings) {
        log::info!(
            "exploring the {} construction on {} states",
            self.kind,
            self.automaton.state_count()
        );
        let ended = self.race(engine, budget);
        let mut findings = std::mem::take(&mut *self.findings());
        let ending = match (self.fault.into_inner(), ended) {
            (Some(fault), _) => Err(fault),
            (None, Err(limit)) => Err(limit),
            (None, Ok(None)) => Ok(()),
            (None, Ok(Some(ended))) => {
                (findings.reached, findings.engine) = ended;
                Ok(())
            }
        };
        (ending, findings)
    }

    /// `None` if a search for the query alone was first.
    fn race(&self, engine: Engine, budget: &Budget) -> Result<Option<Ended>, Limit> {
        let explicit = |budget: &Budget| self.forward(Engine::Explicit, budget);
        let symbolic = |budget: &Budget| self.forward(Engine::Symbolic, budget);
        let has_size = self.condition.is_some_and(|condition| largest::reads(condition)[0]);
        let Some(condition) = self.condition.filter(|_| engine != Engine::Explicit || has_size)
        else {
            let (ended, _) = race::run(engine, Throughput::COUNTING, budget, explicit, symbolic)?;
            return Ok(Some(ended));
        };
        if engine != Engine::Symbolic
            && let Some(ended) = budget.attempt(race::HEAD_START, explicit)?
        {
            return Ok(Some(ended));
        }
        let forward = |budget: &Budget| {
            let ended = match engine {
                Engine::Auto => race::in_turns(Throughput::COUNTING, budget, explicit, symbolic),
                _ => self.forward(engine, budget),
            };
            ended.map(Some)
        };
        let answer = |budget: &Budget| {
            let budget = &budget.with_own_steps().with_interrupt(self.is_answered.clone());
            budget.check()?;
            let by_sizes = |budget: &Budget| self.by_largest_sets(condition, budget);
            let directed = |budget: &Budget| self.directed(condition, budget);
            match engine {
                Engine::Explicit => by_sizes(budget),
                Engine::Auto if has_size => {
                    race::in_turns(Throughput::SIZES, budget, by_sizes, directed)
                }
                _ => directed(budget),
            }
        };
        let directed = |budget: &Budget| match answer(budget) {
            Ok(()) if self.extent == Extent::FirstMatch => Ok(None),
            Err(limit) if !self.is_answered.load(Relaxed) => Err(limit),
            // The count goes on alone. A race reports the forward lane's limit before this one.
            _ => Err(Limit::Size("the directed search counts nothing".to_owned())),
        };
        match race::in_turns(Throughput::QUERY, budget, forward, directed) {
            // The memory was shared, and the directed search alone needs far less.
            Err(limit @ Limit::Memory(_)) if !self.is_answered.load(Relaxed) => {
                directed(budget).map_err(|own| if own == Limit::Interrupted { own } else { limit })
            }
            ended => ended,
        }
    }

    fn forward(&self, engine: Engine, budget: &Budget) -> Result<Ended, Limit> {
        let search = match engine {
            Engine::Explicit => explicit::reach_into,
            _ => slimaut_symbolic::reach_into,
        };
        let has_match = Cell::new(false);
        let on_match = &|path| {
            has_match.set(true);
            self.note(Some(path), None, engine)
        };
        let extent = self.extent;
        let question = self.condition.map(|condition| Question { condition, extent, on_match });
        let mut reached = Reached::default();
        let ending = search(&mut reached, self.automaton, self.kind, question, budget);
        let how = if ending.is_ok() { "ended" } else { "stopped" };
        let Reached { states, depth, .. } = &reached;
        log::info!("the {} search {how} with {states} states, at depth {depth}", engine.name());
        if let Err(limit) = ending {
            let mut findings = self.findings();
            if reached.states >= findings.reached.states {
                (findings.reached, findings.engine) = (reached, engine);
            }
            return Err(limit);
        }
        if question.is_some() && !has_match.get() {
            self.note(None, None, engine)?;
        }
        Ok((reached, engine))
    }

    fn directed(&self, condition: &Condition, budget: &Budget) -> Result<(), Limit> {
        let mut listing = Unfolding::new(self.automaton, self.kind, budget)?.without_jumps();
        let found = directed::search(self.automaton, self.kind, condition, &mut listing, budget);
        match found.map_err(|limit| self.noted(limit))? {
            directed::Answer::Match(path) => self.note(Some(path), None, Engine::Symbolic),
            directed::Answer::NoMatch(how) => self.note(None, Some(how), Engine::Symbolic),
        }
    }

    fn by_largest_sets(&self, condition: &Condition, budget: &Budget) -> Result<(), Limit> {
        let words = match largest::bound(self.automaton, condition, budget)? {
            SizeBound::NoMatch(how) => return self.note(None, Some(how), Engine::Explicit),
            SizeBound::FirstChances(words) => words,
        };
        let mut real = Unfolding::by_letters(self.automaton, self.kind, budget)?.without_jumps();
        for word in words {
            if let Some(path) = real.path_to_match(word, condition, budget)? {
                return self.note(Some(path), None, Engine::Explicit);
            }
        }
        Err(Limit::Size("the largest sets leave the query open".to_owned()))
    }

    /// Checks an answer, also against an earlier one, and keeps the first.
    fn note(
        &self,
        path: Option<Path>,
        exclusion: Option<Exclusion>,
        engine: Engine,
    ) -> Result<(), Limit> {
        let replayed =
            |(path, condition)| replay::word_of(path, self.automaton, self.kind, condition);
        let word =
            path.zip(self.condition).map(replayed).transpose().map_err(|it| self.noted(it))?;
        let length = |word: &Option<Vec<Letter>>| word.as_ref().map(Vec::len);
        let answer = &mut self.findings().answer;
        if answer.as_ref().is_some_and(|earlier| length(&earlier.word) != length(&word)) {
            return Err(self.noted(Limit::Internal("two searches disagree on a query".to_owned())));
        }
        match length(&word) {
            Some(letters) => {
                log::info!("the {} engine has a match after {letters} letters", engine.name())
            }
            None => log::info!("the {} engine has shown that no state matches", engine.name()),
        }
        answer.get_or_insert(QueryAnswer { word, exclusion, engine });
        self.is_answered.store(true, Relaxed);
        Ok(())
    }

    /// `limit`, which is remembered if it is a fault.
    fn noted(&self, limit: Limit) -> Limit {
        if matches!(limit, Limit::Internal(_)) {
            self.fault.get_or_init(|| limit.clone());
        }
        limit
    }

    fn findings(&self) -> MutexGuard<'_, SearchFindings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
