//! The methods that can only prove GFM-ness, on either engine: fair simulation (`sim0`), the two
//! AEC simulations (`sim1`, `sim2`; Hahn et al., TACAS 2020), and `lookahead`.
//!
//! Each plays the automaton against a construction on itself.

use std::cell::RefCell;

use slimaut_symbolic::Claim;

use super::options::{CheckOptions, Method};
use super::{lookahead, safe_edges};
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::Pairs;
use crate::automata::simulation::{self, Opponents, Parts, Search};
use crate::base::race;
use crate::base::throughput::Throughput;
use crate::{Budget, Engine, Limit};

/// Each is easier for the duplicator than the one before, and builds on it.
pub(super) const GAMES: [Method; 3] = [Method::Sim0, Method::Sim1, Method::Sim2];

pub(super) struct Proofs<'a> {
    automaton: &'a Trimmed,
    options: &'a CheckOptions,
    search: RefCell<Search<'a>>,
    has_tried_safe_edges: bool,
}

impl<'a> Proofs<'a> {
    pub(super) fn new(automaton: &'a Trimmed, options: &'a CheckOptions) -> Self {
        let opponents =
            Opponents { duplicator: automaton, spoiler: automaton, kind: Some(options.spoiler) };
        // The method `witness` looks for the same chains.
        let parts = (!options.methods.contains(&Method::Witness))
            .then(|| Parts::new(automaton, Some(automaton), options.seed));
        let search = RefCell::new(Search::new(opponents, parts, options.engine));
        Self { automaton, options, search, has_tried_safe_edges: false }
    }

    /// Whether `method`, a game or `lookahead`, proves the automaton GFM; and the engine that
    /// tells.
    pub(super) fn run(&mut self, method: Method, budget: &Budget) -> Result<(bool, Engine), Limit> {
        match method {
            Method::Sim0 => self.play(Claim::Nothing, budget),
            Method::Sim1 => self.play(Claim::Edge, budget),
            Method::Sim2 => self.play(Claim::UpdatedEdge, budget),
            _ => self.look_ahead(budget),
        }
    }

    fn play(&mut self, claim: Claim, budget: &Budget) -> Result<(bool, Engine), Limit> {
        let ((wins, _), engine) =
            simulation::race(self.search.get_mut(), claim, self.options.engine, budget)?;
        Ok((wins, engine))
    }

    fn look_ahead(&mut self, budget: &Budget) -> Result<(bool, Engine), Limit> {
        let (automaton, spoiler) = (self.automaton, self.options.spoiler);
        if self.options.engine != Engine::Symbolic && !self.has_tried_safe_edges {
            if safe_edges::sufficient(automaton, budget)?.is_some() {
                log::info!("the safe edges alone accept the language");
                return Ok((true, Engine::Explicit));
            }
            self.has_tried_safe_edges = true;
        }
        let explicit = |budget: &Budget| {
            let mut search = self.search.borrow_mut();
            let games = search.games(budget)?;
            let proved: Pairs = games.pooled().collect();
            lookahead::holds(&mut games.players, &proved, budget)
        };
        let symbolic = |budget: &Budget| slimaut_symbolic::looks_ahead(automaton, spoiler, budget);
        race::run(self.options.engine, Throughput::GAME, budget, explicit, symbolic)
    }
}
