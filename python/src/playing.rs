//! Simulation games.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rayon::prelude::*;
use slimaut::cli::verbose;
use slimaut::reduce::AnyGame;
use slimaut::simulation::{self, Method, Options};
use slimaut::{Automaton, Construction, Engine, Error, events, format};

use crate::automaton::Task;
use crate::background::{self, Job};
use crate::deciding::{WitnessRecord, construction, engine};
use crate::errors::{PyOutcome, Raised};

/// The duplicator, and the spoiler unless she has the same automaton.
type Opponents = (Task, Option<Task>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Rules {
    game: String,
    spoiler_kind: Option<String>,
    engine: String,
    seed: u64,
    /// Whether to look for a witness once the spoiler has won.
    evidence: bool,
}

#[derive(IntoPyObject)]
struct Played {
    simulates: bool,
    method: &'static str,
    engine: &'static str,
    witness: Option<WitnessRecord>,
}

/// [`Rules`] that have been checked.
struct Match {
    game: AnyGame,
    kind: Option<Construction>,
    engine: Engine,
    seed: u64,
    evidence: bool,
}

impl Match {
    fn new(
        Rules { game, spoiler_kind, engine: name, seed, evidence }: Rules,
    ) -> Result<Self, Error> {
        let parsed = game.parse::<AnyGame>();
        let game =
            parsed.map_err(|cause| Error::Invalid(format!("game cannot be {game:?}; {cause}")))?;
        let kind = spoiler_kind.map(|name| construction("spoiler_kind", &name)).transpose()?;
        Ok(Self { game, kind, engine: engine(&name)?, seed, evidence })
    }

    fn play(&self, (duplicator, spoiler): &Opponents, job: &mut Job) -> Result<Played, Error> {
        let first = &*duplicator.automaton(job)?;
        let Some(spoiler) = spoiler else {
            return self.between(first, first, self.kind.or(Some(Construction::Slim)), job);
        };
        let second = &*spoiler.automaton(job)?;
        if duplicator.notes().named_letters && spoiler.notes().named_letters {
            let share = |own, other| format::share_letters(own, other, &job.budget);
            return self.between(&share(first, second)?, &share(second, first)?, self.kind, job);
        }
        self.between(first, second, self.kind, job)
    }

    fn between(
        &self,
        duplicator: &Automaton,
        spoiler: &Automaton,
        kind: Option<Construction>,
        job: &mut Job,
    ) -> Result<Played, Error> {
        let (simulates, engine, method, witness) = match self.game {
            AnyGame::Fair(game) if self.evidence => {
                let options = Options::default().with_game(game).with_spoiler_kind(kind);
                let options = options.with_engine(self.engine).with_seed(self.seed);
                let found = simulation::play(duplicator, spoiler, options, &job.budget)?;
                (found.simulates, found.engine, found.method, found.witness)
            }
            game => {
                let (simulates, engine) =
                    game.play((duplicator, spoiler), kind, self.engine, &job.budget)?;
                (simulates, engine, Method::Whole, None)
            }
        };
        if self.engine == Engine::Symbolic && engine != self.engine {
            let game = self.game;
            job.warn_all([format!(
                "{game} has no symbolic solver, so the explicit engine played it"
            )]);
        }
        let witness = witness.as_ref().map(WitnessRecord::new);
        Ok(Played { simulates, method: method.name(), engine: engine.name(), witness })
    }
}

/// For each game its record or its exception. The timeout is for each.
#[pyfunction]
pub fn play_many(
    py: Python<'_>,
    games: Vec<Opponents>,
    rules: Rules,
    timeout: Option<f64>,
) -> PyOutcome<Vec<Py<PyAny>>> {
    background::budget(timeout)?;
    let rules = Match::new(rules)?;
    let results = background::run(py, None, |job| {
        let listener = events::listener();
        let one = |(index, opponents): (usize, &Opponents)| {
            let mut own = job.part(timeout)?;
            let play = || rules.play(opponents, &mut own);
            let played = events::heard_by(listener.clone(), || verbose::about("game", index, play));
            Ok((played, own.warnings))
        };
        let all: Vec<_> =
            games.par_iter().with_max_len(1).enumerate().map(one).collect::<Result<_, Error>>()?;
        let (results, warnings): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        job.warn_all(warnings.concat());
        Ok(results)
    })?;
    let object = |result: Result<Played, Error>| match result {
        Ok(played) => played.into_py_any(py),
        Err(error) => PyErr::from(Raised::from(error)).into_py_any(py),
    };
    Ok(results.into_iter().map(object).collect::<PyResult<_>>()?)
}
