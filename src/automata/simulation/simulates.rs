//! One game between two automata, with or without its evidence.

use slimaut_symbolic::Claim;

use super::opponents::Opponents;
use super::parts::Parts;
use super::rules::Game;
use super::search::{Method, Search, race};
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::chains::witness::Witness;
use crate::automata::game::wins_gaec;
use crate::{Automaton, Budget, Construction, Engine, Error};

/// What [`simulates`] found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// Whether the duplicator wins.
    pub simulates: bool,
    /// The engine that answered.
    pub engine: Engine,
}

/// What [`play`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Played {
    /// Whether the duplicator wins.
    pub simulates: bool,
    /// The engine that answered.
    pub engine: Engine,
    /// How it did.
    pub method: Method,
    /// A Markov chain on whose words the spoiler wins: her language has probability 1 on it, and
    /// his automaton accepts with less. She may win where there is none, or none is found.
    pub witness: Option<Witness>,
}

/// What [`play`] plays, and how. The default is `sim0` against the spoiler as given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    game: Game,
    spoiler_kind: Option<Construction>,
    engine: Engine,
    seed: u64,
}

impl Options {
    /// Plays this game.
    pub fn with_game(self, game: Game) -> Self {
        Self { game, ..self }
    }

    /// Lets the spoiler play this construction on her automaton, which is never built.
    pub fn with_spoiler_kind(self, spoiler_kind: Option<Construction>) -> Self {
        Self { spoiler_kind, ..self }
    }

    /// Solves the game with this engine.
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Seeds the search for a chain. The winner does not depend on it.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// Whether `duplicator` wins `game` against `spoiler`, or against its construction `spoiler_kind`,
/// which is then explored only as far as the game needs.
///
/// Propositions are matched by name. A duplicator with no edge plays on in a rejecting sink.
///
/// # Errors
/// A limit, or an automaton that fails [`Automaton::validate`].
pub fn simulates(
    duplicator: &Automaton,
    spoiler: &Automaton,
    spoiler_kind: Option<Construction>,
    game: Game,
    engine: Engine,
    budget: &Budget,
) -> Result<Simulation, Error> {
    let options = Options { game, spoiler_kind, engine, seed: 0 };
    let Played { simulates, engine, .. } = decide(duplicator, spoiler, options, false, budget)?;
    Ok(Simulation { simulates, engine })
}

/// As [`simulates`], and it tells how the game was won. Where the spoiler wins `sim0`, `sim1` or
/// `sim2`, it looks a little longer for a witness.
///
/// # Errors
/// As [`simulates`].
pub fn play(
    duplicator: &Automaton,
    spoiler: &Automaton,
    options: Options,
    budget: &Budget,
) -> Result<Played, Error> {
    decide(duplicator, spoiler, options, true, budget)
}

fn decide(
    duplicator: &Automaton,
    spoiler: &Automaton,
    Options { game, spoiler_kind: kind, engine, seed }: Options,
    wants_witness: bool,
    budget: &Budget,
) -> Result<Played, Error> {
    duplicator.validate().and(spoiler.validate())?;
    let duplicator = &duplicator.trimmed().over_propositions(spoiler.propositions(), budget)?;
    let spoiler = spoiler.over_propositions(duplicator.propositions(), budget)?;
    log::info!(
        "playing {game} with {} states against {}{} states",
        duplicator.state_count(),
        kind.map_or_else(String::new, |kind| format!("the {kind} construction on ")),
        spoiler.state_count()
    );
    let spoiler = &if kind.is_some() { spoiler } else { spoiler.with_one_initial_state() };
    let (hers, his) = (Trimmed::new(spoiler, budget)?, Trimmed::new(duplicator, budget)?);
    let parts = hers.as_ref().map(|hers| Parts::new(hers, his.as_ref(), seed));
    let mut search = Search::new(Opponents { duplicator, spoiler, kind }, parts, engine);
    let claim = match game {
        Game::Sim0 => Claim::Nothing,
        Game::Sim1 => Claim::Edge,
        Game::Sim2 => Claim::UpdatedEdge,
        Game::Gaec(length) => {
            let simulates = wins_gaec(search.games(budget)?, length.get(), budget)?;
            let (engine, method) = (Engine::Explicit, Method::Whole);
            return Ok(Played { simulates, engine, method, witness: None });
        }
    };
    let ((simulates, method), engine) = race(&mut search, claim, engine, budget)?;
    let winner = if simulates { "duplicator" } else { "spoiler" };
    log::info!("the {winner} wins, as the {engine} engine found ({method})");
    let witness =
        if wants_witness && !simulates { search.into_witness(claim, budget)? } else { None };
    Ok(Played { simulates, engine, method, witness })
}
