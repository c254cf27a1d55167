//! The tasks that ask something about an automaton.

use serde_json::json;
use slimaut::generate::random_query;
use slimaut::gfm::{self, CheckOptions, Method, Verdict};
use slimaut::reduce::AnyGame;
use slimaut::{Error, Exploration, Extent, Query, Source};

use super::request::WorkerRequest;
use super::work::{Work, construction, named};

impl Work<'_> {
    pub fn reach(&mut self, kind: &str, engine: &str) -> Result<(), Error> {
        let (kind, engine, automaton) = (construction(kind)?, named(engine)?, self.automaton()?);
        let found = slimaut::reach(&automaton, kind, None, engine, &self.budget)?;
        self.note(json!({
            "states": found.states.to_string(),
            "transitions": found.transitions.to_string(),
            "depth": found.depth,
            "engine": found.engine.name(),
            "bdd_nodes": found.bdd_nodes,
        }));
        Ok(())
    }

    pub fn query(&mut self, kind: &str, engine: &str, text: Option<&str>) -> Result<(), Error> {
        let (automaton, WorkerRequest { seed, ordinal, .. }) = (self.automaton()?, self.request);
        let drawn = || random_query(automaton.state_count(), *seed, *ordinal);
        let text = text.map_or_else(drawn, str::to_owned);
        self.note(json!({ "query": text }));
        let query = Query::parse(&Source::new("query", text))?;
        let (kind, engine, extent) = (construction(kind)?, named(engine)?, Extent::FirstMatch);
        match slimaut::explore(&automaton, kind, Some(&query), extent, engine, &self.budget)? {
            Exploration::Searched(found) => self.note(json!({
                "matches": found.matches,
                "word_length": found.word.map(|word| word.len()),
                "tracked_states": found.exclusion.map(|exclusion| exclusion.tracked.len()),
                "engine": found.engine.name(),
            })),
            Exploration::Stopped(limit, _) => return Err(limit.into()),
            Exploration::Counted(_) => unreachable!("a search for the first match counts nothing"),
        }
        Ok(())
    }

    pub fn check(&mut self, methods: &[String], spoiler: &str, engine: &str) -> Result<(), Error> {
        let methods =
            methods.iter().map(|method| named(method)).collect::<Result<Vec<Method>, _>>()?;
        let options = CheckOptions::default()
            .with_methods(if methods.is_empty() { Method::ALL } else { &methods })
            .with_spoiler(construction(spoiler)?)?
            .with_engine(named(engine)?)
            .with_seed(self.request.seed)
            .with_effort(None);
        let check = gfm::check(&self.automaton()?, &options, &self.budget);
        let method = check.method.map(Method::name);
        let (verdict, engine) = (check.verdict.name(), check.engine.name());
        self.note(json!({ "verdict": verdict, "method": method, "engine": engine }));
        match check.verdict {
            Verdict::Unknown(unknown) => unknown.limit.map_or(Ok(()), |limit| Err(limit.into())),
            _ => Ok(()),
        }
    }

    pub fn simulates(&mut self, game: &str, kind: &str, engine: &str) -> Result<(), Error> {
        let game: AnyGame = game.parse().map_err(Error::Invalid)?;
        let (kind, engine, automaton) = (construction(kind)?, named(engine)?, self.automaton()?);
        self.note(json!({ "game": game.to_string() }));
        let (simulates, engine) =
            game.play((&automaton, &automaton), Some(kind), engine, &self.budget)?;
        self.note(json!({ "simulates": simulates, "engine": engine.name() }));
        Ok(())
    }
}
