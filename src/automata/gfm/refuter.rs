//! The methods `witness` and `exact`: counterexample-guided refinement (CEGAR) of a safety game.
//!
//! The game of [`Safety`] starts from the assumption that no Markov chain separates any two
//! states. If the duplicator wins, his strategy relies on that for some pairs. A chain that
//! separates one of them refines the game, and he must look for another strategy. It ends when he
//! has none, which gives a witness, or when all his pairs are proved.

use std::cell::RefCell;

use slimaut_symbolic::{SafetyWin, TooLarge, Turn};

use super::exact::Exact;
use super::options::CheckOptions;
use super::round::{Round, take_turn};
use super::waiting;
use crate::automata::chains::chain::Chain;
use crate::automata::chains::duel::Duel;
use crate::automata::chains::evidence::missing;
use crate::automata::chains::ranks::Ranks;
use crate::automata::chains::safety::{Reliance, Safety, Wait};
use crate::automata::chains::sampler::Sampler;
use crate::automata::chains::separators::Separators;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::Pair;
use crate::base::race;
use crate::base::throughput::Throughput;
use crate::{Budget, Engine, Limit};

/// Who is ahead in the safety game, by the pairs separated so far.
enum Lead {
    Unknown,
    Spoiler(Vec<Turn>, Engine),
    Duplicator(Reliance, Engine),
}

pub(super) struct Refuter<'a> {
    automaton: &'a Trimmed,
    engine: Engine,
    sampler: Sampler<'a>,
    separators: Separators,
    /// The explicit engine's game, which grows from round to round.
    safety: RefCell<Option<Safety>>,
    lead: Lead,
    /// With this many separators, he has no strategy that ignores the subset.
    cannot_wait_with: Option<usize>,
    duel: Option<Duel>,
    ranks: Ranks,
    exact: Exact,
}

impl<'a> Refuter<'a> {
    pub(super) fn new(
        automaton: &'a Trimmed,
        options: &CheckOptions,
        keeps_evidence: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let duel = keeps_evidence.then(|| Duel::new(automaton, automaton, budget)).transpose()?;
        Ok(Self {
            automaton,
            engine: options.engine,
            sampler: Sampler::new(automaton, options.seed),
            separators: Separators::new(automaton, automaton, budget)?,
            safety: RefCell::new(None),
            lead: Lead::Unknown,
            cannot_wait_with: None,
            duel: duel.map(|duel| Duel { evidence: Some(Vec::new()), ..duel }),
            ranks: Ranks::default(),
            exact: Exact::default(),
        })
    }

    /// Solves the safety game again if a new separator has broken his strategy, within `round`.
    pub(super) fn play(&mut self, round: Round, budget: &Budget) -> Result<(), Limit> {
        let (automaton, separators) = (self.automaton, &self.separators);
        let stands = |reliance: &Reliance| {
            reliance.is_complete && !reliance.met.iter().any(|&(p, q)| separators.separates(p, q))
        };
        match &self.lead {
            Lead::Spoiler(..) => return Ok(()),
            Lead::Duplicator(reliance, _) if stands(reliance) => return Ok(()),
            _ => self.lead = Lead::Unknown,
        }
        let may_wait = round.has_shortcuts()
            && self.engine != Engine::Symbolic
            && self.cannot_wait_with != Some(separators.count());
        if may_wait {
            let wait = |budget: &Budget| waiting::strategy(automaton, separators, budget);
            let name = "the search for a strategy without subsets";
            match take_turn(name, round.proof_steps(), TooLarge::GivesUp, budget, wait)? {
                Some(Some(reliance)) => {
                    log::info!(
                        "the duplicator's strategy relies on {} pairs",
                        reliance.to_prove.len()
                    );
                    self.lead = Lead::Duplicator(reliance, Engine::Explicit);
                    return Ok(());
                }
                Some(None) => self.cannot_wait_with = Some(separators.count()),
                None => {}
            }
        }
        let explicit = |budget: &Budget| match &mut *self.safety.borrow_mut() {
            Some(safety) => safety.play(separators, budget),
            empty => {
                empty.insert(Safety::new(automaton, automaton, budget)?).play(separators, budget)
            }
        };
        let separated = separators.pairs();
        let symbolic = |budget: &Budget| {
            slimaut_symbolic::play_safety(automaton, |p, q| separated.holds(p, q), budget)
        };
        let race =
            |budget: &Budget| race::run(self.engine, Throughput::GAME, budget, explicit, symbolic);
        let steps = match self.engine {
            _ if self.cannot_wait_with.is_some() => round.pressing_steps(),
            Engine::Symbolic => round.proof_steps(),
            _ => round.search_steps(),
        };
        self.lead = match take_turn("the safety game", steps, TooLarge::Fails, budget, race)? {
            None => Lead::Unknown,
            Some((SafetyWin::Spoiler(turns), engine)) => Lead::Spoiler(turns, engine),
            Some((SafetyWin::Duplicator(pairs), engine)) => {
                log::info!("the duplicator's strategy relies on {} pairs", pairs.len());
                Lead::Duplicator(Reliance::on_all(pairs, true), engine)
            }
        };
        Ok(())
    }

    /// Tests random chains, and solves the game again if they separate a new pair.
    pub(super) fn sample(&mut self, round: Round, budget: &Budget) -> Result<(), Limit> {
        let Some(steps) = round.sampling_steps(self.automaton.edge_count()) else { return Ok(()) };
        let relied = match &self.lead {
            Lead::Spoiler(..) => return Ok(()),
            Lead::Duplicator(reliance, _) if reliance.is_complete => Some(&reliance.met[..]),
            _ => None,
        };
        let known = self.separators.count();
        take_turn("the drawing of chains", steps, TooLarge::GivesUp, budget, |budget| {
            self.separators.sample(&mut self.sampler, round.is_thorough(), relied, budget)
        })?;
        if self.separators.count() > known { self.play(round, budget) } else { Ok(()) }
    }

    /// Attacks his pairs with bounded ranks. Gives whether that has nothing more to try.
    pub(super) fn rank(&mut self, round: Round, budget: &Budget) -> Result<bool, Limit> {
        let rank = |refuter: &mut Self, pairs: &[Pair], budget: &Budget| {
            let duel = Duel::kept_in(&mut refuter.duel, refuter.automaton, budget)?;
            refuter.ranks.separate_one(duel, pairs, budget)
        };
        let name = "the game with bounded ranks";
        Ok(self.attack(name, round, round.search_steps(), budget, rank)?.is_some())
    }

    /// Decides his pairs by the exact game. If that proves all, gives the safety game's engine.
    pub(super) fn settle(
        &mut self,
        round: Round,
        budget: &Budget,
    ) -> Result<Option<Engine>, Limit> {
        let attack = |refuter: &mut Self, pairs: &[Pair], budget: &Budget| {
            let duel = Duel::kept_in(&mut refuter.duel, refuter.automaton, budget)?;
            refuter.exact.separate_one(refuter.automaton, duel, pairs, round.proof_steps(), budget)
        };
        self.attack("exact", round, round.proof_steps(), budget, attack)
    }

    /// Lets `separate_one` work on his pairs for up to `steps`. If it ends with none separated, and
    /// his strategy is complete, gives the engine that found that.
    fn attack(
        &mut self,
        name: &str,
        round: Round,
        steps: u64,
        budget: &Budget,
        separate_one: impl Fn(&mut Self, &[Pair], &Budget) -> Result<Option<(Pair, Chain)>, Limit>,
    ) -> Result<Option<Engine>, Limit> {
        let end = budget.spent().saturating_add(steps);
        loop {
            let left = end.saturating_sub(budget.spent());
            let found = take_turn(name, left, TooLarge::Fails, budget, |budget| {
                let pairs = self.pairs_to_prove(budget)?;
                separate_one(self, &pairs, budget)
            })?;
            match (found, &self.lead) {
                (Some(Some((pair, chain))), _) => {
                    log::info!("a chain of {} states separates a pair", chain.len());
                    self.separators.add(chain, pair, round.search_steps(), budget)?;
                    self.play(round, budget)?;
                }
                (Some(None), Lead::Duplicator(reliance, engine)) if reliance.is_complete => {
                    return Ok(Some(*engine));
                }
                _ => return Ok(None),
            }
        }
    }

    /// The pairs that his strategy relies on. While the game is unsolved, those of its explored
    /// part stand in for them, or else the initial pair.
    fn pairs_to_prove(&mut self, budget: &Budget) -> Result<Vec<Pair>, Limit> {
        if matches!(self.lead, Lead::Unknown) {
            let mut pairs = match self.safety.get_mut() {
                Some(safety) => safety.relied_pairs(budget)?,
                None => vec![(self.automaton.start(), self.automaton.start())],
            };
            pairs.retain(|&(p, q)| !self.separators.separates(p, q));
            self.lead = Lead::Duplicator(Reliance::on_all(pairs, false), Engine::Explicit);
        }
        Ok(match &self.lead {
            Lead::Duplicator(reliance, _) => reliance.to_prove.clone(),
            _ => Vec::new(),
        })
    }

    /// Once the explicit engine has settled it: his strategy, its pairs, and their proofs.
    pub(super) fn proof(
        &mut self,
        budget: &Budget,
    ) -> Result<(Vec<Wait>, Vec<Pair>, &mut Duel), Limit> {
        let (Lead::Duplicator(reliance, _), Some(duel)) = (&mut self.lead, &mut self.duel) else {
            return Err(missing("a strategy"));
        };
        let waits = match (reliance.waits.take(), self.safety.get_mut()) {
            (Some(waits), _) => waits,
            (None, Some(safety)) => safety.waits(budget)?,
            (None, None) => return Err(missing("the safety game")),
        };
        Ok((waits, reliance.to_prove.clone(), duel))
    }

    /// If the spoiler has won, her strategy as a chain, and the engine that found it.
    pub(super) fn witness(&self, budget: &Budget) -> Result<Option<(Chain, Engine)>, Limit> {
        let Lead::Spoiler(turns, engine) = &self.lead else { return Ok(None) };
        Ok(Some((self.separators.chain_of(turns, self.automaton, budget)?, *engine)))
    }
}
