//! Gives turns of growing length to the three ways to win a game, until one of them holds.

use std::cell::RefCell;
use std::fmt;
use std::sync::OnceLock;

use slimaut_symbolic::{Claim, TooLarge};

use super::abstraction::{self, Refinable, Standing};
use super::opponents::Opponents;
use super::parts::{self, Parts};
use crate::automata::chains::chain::Chain;
use crate::automata::chains::witness::Witness;
use crate::automata::game::{Games, Pair};
use crate::base::race;
use crate::base::throughput::Throughput;
use crate::{Budget, Engine, LazyAutomaton, Limit};

/// The steps of a turn in the first round, which is enough for most automata of a few states.
const FIRST_TURN: u64 = 8_000;
/// The whole game starts afresh in each round. With this growth, all its earlier tries cost a third
/// of the last one.
const GROWTH: u64 = 4;
/// Drawn chains find most of what they can find in turns of up to these steps. After that they get
/// only one part in `LATE_DRAWING_PART`.
const LAST_FULL_DRAWING: u64 = 512_000;
const LATE_DRAWING_PART: u64 = 8;
/// Once she has won, the search for a witness goes on until its turns have this many steps.
const LAST_TURN_FOR_EVIDENCE: u64 = 512_000;

/// How a game was won.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The spoiler wins even if she is held to the words of a small Markov chain.
    Part,
    /// The duplicator wins even against a spoiler who may do more. Or she wins there, and it is
    /// known that she gains nothing by that.
    Abstraction,
    /// The game itself was solved.
    Whole,
}

impl Method {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Part => "part",
            Self::Abstraction => "abstraction",
            Self::Whole => "whole",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Whether he wins, and how that was shown.
pub(crate) type Win = (bool, Method);

/// It keeps its work from one game to the next, and past a limit.
pub(crate) struct Search<'a> {
    opponents: Opponents<'a>,
    /// Never `Auto`.
    engine: Engine,
    turn: u64,
    parts: Option<Parts<'a>>,
    /// The chains that have been proposed, and on which she has not lost.
    proposed: Vec<Chain>,
    /// A witness on whose words she has won.
    witness: Option<Witness>,
    abstraction: Option<Box<dyn Refinable + 'a>>,
    /// What its last level has shown.
    standing: Option<Standing>,
    games: Option<Games>,
    /// What the whole game on listed positions has outgrown.
    too_large: Option<Limit>,
}

/// The game on `engine`, and the engine that won it. The whole game on BDDs cannot keep its work
/// from turn to turn, so it races `search`.
pub(crate) fn race(
    search: &mut Search,
    claim: Claim,
    engine: Engine,
    budget: &Budget,
) -> Result<(Win, Engine), Limit> {
    let (opponents, search) = (search.opponents, RefCell::new(search));
    let in_turns = |budget: &Budget| search.borrow_mut().play(claim, budget);
    let on_bdds = |budget: &Budget| Ok((opponents.play_on_bdds(claim, budget)?, Method::Whole));
    if engine != Engine::Symbolic {
        return race::run(engine, Throughput::GAME, budget, in_turns, on_bdds);
    }
    // The search has no whole game here, so its end is no reason to give.
    let stop = OnceLock::new();
    let on_bdds =
        |budget: &Budget| on_bdds(budget).inspect_err(|it: &Limit| drop(stop.set(it.clone())));
    match race::run(Engine::Auto, Throughput::SYMBOLIC_GAME, budget, in_turns, on_bdds) {
        Err(limit @ Limit::Size(_)) => Err(stop.into_inner().unwrap_or(limit)),
        outcome => outcome.map(|(win, _)| (win, engine)),
    }
}

/// Makes `None` of a limit of size or memory, which need not stop the other methods.
fn surviving<T>(
    name: &str,
    outcome: Result<T, Limit>,
    on_limit: impl FnOnce(Limit),
    budget: &Budget,
) -> Result<Option<T>, Limit> {
    match outcome {
        Err(limit @ (Limit::Size(_) | Limit::Memory(_))) => {
            log::info!("{name} drops out ({limit})");
            on_limit(limit);
            budget.check().map(|()| None)
        }
        other => other.map(Some),
    }
}

impl<'a> Search<'a> {
    /// Without `parts`, she wins only by the other two methods.
    pub(crate) fn new(opponents: Opponents<'a>, parts: Option<Parts<'a>>, engine: Engine) -> Self {
        Self {
            opponents,
            engine: if engine == Engine::Auto { Engine::Explicit } else { engine },
            turn: FIRST_TURN,
            parts,
            proposed: Vec::new(),
            witness: None,
            abstraction: None,
            standing: None,
            games: None,
            too_large: None,
        }
    }

    /// The game on listed positions.
    pub(crate) fn games(&mut self, budget: &Budget) -> Result<&mut Games, Limit> {
        match &mut self.games {
            Some(games) => Ok(games),
            empty => Ok(empty.insert(Games::new(self.opponents.players(budget)?))),
        }
    }

    /// On the symbolic engine it leaves the whole game to [`race`], and may end with a size limit.
    fn play(&mut self, claim: Claim, budget: &Budget) -> Result<Win, Limit> {
        loop {
            for method in [Self::play_on_parts, Self::play_abstractly, Self::play_whole] {
                if let Some(win) = method(self, claim, budget)? {
                    return Ok(win);
                }
            }
            if !self.has_parts() && !self.may_refine() {
                let open = || Limit::Size("only the whole game can decide it".to_owned());
                return Err(self.too_large.take().unwrap_or_else(open));
            }
            self.turn = self.turn.saturating_mul(GROWTH);
        }
    }

    /// For a game that she has won: a chain that shows it, if a short search finds one.
    pub(super) fn into_witness(
        mut self,
        claim: Claim,
        budget: &Budget,
    ) -> Result<Option<Witness>, Limit> {
        (self.games, self.abstraction) = (None, None);
        // She wins fair simulation too, so each search for a chain may start at once.
        self.standing = Some(Standing::SpoilerWins);
        let last = self.turn.max(LAST_TURN_FOR_EVIDENCE);
        while self.witness.is_none() && self.has_parts() && self.turn <= last {
            match self.play_on_parts(claim, budget) {
                Err(fault @ (Limit::Internal(_) | Limit::Interrupted)) => return Err(fault),
                // The answer stands without its evidence.
                Err(_) => break,
                Ok(_) => self.turn = self.turn.saturating_mul(GROWTH),
            }
        }
        Ok(self.witness)
    }

    fn has_parts(&self) -> bool {
        !self.proposed.is_empty() || self.parts.as_ref().is_some_and(|parts| !parts.is_exhausted())
    }

    fn may_refine(&self) -> bool {
        matches!(self.standing, None | Some(Standing::TooCoarse))
    }

    pub(super) fn play_on_parts(
        &mut self,
        claim: Claim,
        budget: &Budget,
    ) -> Result<Option<Win>, Limit> {
        if self.witness.is_some() && self.opponents.is_spoiler_gfm() {
            return Ok(Some((false, Method::Part)));
        }
        let outcome = self.propose(budget);
        surviving("the search for a chain", outcome, |_| self.parts = None, budget)?;
        for place in (0..self.proposed.len()).rev() {
            let chain = self.proposed[place].clone();
            let play = |budget: &Budget| self.wins_on(&chain, claim, budget);
            let steps = self.turn.saturating_mul(GROWTH);
            let outcome = budget.attempt_with(steps, TooLarge::Fails, play);
            match surviving("the game on a chain", outcome, drop, budget)? {
                Some(None) => {}
                Some(Some((true, witness))) => {
                    self.witness = witness;
                    return Ok(Some((false, Method::Part)));
                }
                _ => drop(self.proposed.remove(place)),
            }
        }
        Ok(None)
    }

    fn propose(&mut self, budget: &Budget) -> Result<(), Limit> {
        let Some(parts) = &mut self.parts else { return Ok(()) };
        let steps = self.turn.min(LAST_FULL_DRAWING).max(self.turn / LATE_DRAWING_PART);
        self.proposed.extend(parts.draw(steps, budget)?);
        // The first level of the abstraction costs less, and tells whether she has a chance.
        if self.standing.is_some() {
            let follow = |budget: &Budget| parts.follow_one_run(budget);
            self.proposed
                .extend(budget.attempt_with(self.turn, TooLarge::Fails, follow)?.flatten());
        }
        Ok(())
    }

    /// Whether she wins on the words of `chain`, and the chain made small if it is a witness.
    fn wins_on(
        &self,
        chain: &Chain,
        claim: Claim,
        budget: &Budget,
    ) -> Result<(bool, Option<Witness>), Limit> {
        let Opponents { duplicator, spoiler, kind } = self.opponents;
        log::info!("holding the spoiler to the words of a chain of {} states", chain.len());
        let witness = Witness::between(chain, duplicator, spoiler, kind, budget)?;
        // She accepts a witness almost surely if she is GFM, and then he loses every game on it.
        if witness.is_some() && self.engine == Engine::Explicit && self.opponents.is_spoiler_gfm() {
            return Ok((true, witness));
        }
        let chain = witness.as_ref().map_or(chain, Witness::chain);
        let [duplicator, spoiler] = &parts::held_to(self.opponents, chain, budget)?;
        let mut search = Search::new(Opponents { duplicator, spoiler, kind }, None, self.engine);
        let ((simulates, _), _) = race(&mut search, claim, self.engine, budget)?;
        Ok((!simulates, witness))
    }

    pub(super) fn play_abstractly(
        &mut self,
        claim: Claim,
        budget: &Budget,
    ) -> Result<Option<Win>, Limit> {
        let steps = self.turn.saturating_mul(2);
        let refine = |budget: &Budget| {
            while self.may_refine() {
                let abstraction = match &mut self.abstraction {
                    Some(abstraction) => abstraction,
                    empty => {
                        empty.insert(abstraction::on_engine(self.opponents, self.engine, budget)?)
                    }
                };
                let standing = abstraction.refine(budget)?;
                log::info!("the abstraction has solved a level: {}", standing.describe());
                self.standing = Some(standing);
            }
            Ok(())
        };
        let outcome = budget.attempt_with(steps, TooLarge::Fails, refine);
        let give_up = |_| (self.abstraction, self.standing) = (None, Some(Standing::Inconclusive));
        surviving("the abstraction", outcome, give_up, budget)?;
        // On single states, the explicit engine's regions are those of the game itself.
        let is_whole = self.opponents.kind.is_none() && self.engine == Engine::Explicit;
        let method = if is_whole { Method::Whole } else { Method::Abstraction };
        Ok(match self.standing {
            Some(Standing::DuplicatorWins) => Some((true, method)),
            Some(Standing::SpoilerWins) if claim == Claim::Nothing => Some((false, method)),
            _ => None,
        })
    }

    fn play_whole(&mut self, claim: Claim, budget: &Budget) -> Result<Option<Win>, Limit> {
        if self.too_large.is_some() || self.engine == Engine::Symbolic {
            return Ok(None);
        }
        let has_rivals = self.has_parts() || self.may_refine();
        let steps = if has_rivals { self.turn.saturating_mul(2) } else { u64::MAX };
        let outcome =
            budget.attempt_with(steps, TooLarge::Fails, |budget| self.play_on_lists(claim, budget));
        let give_up = |limit| (self.games, self.too_large) = (None, Some(limit));
        Ok(surviving("the whole game", outcome, give_up, budget)?
            .flatten()
            .map(|it| (it, Method::Whole)))
    }

    /// It lists no position behind one that he wins in the abstraction.
    fn play_on_lists(&mut self, claim: Claim, budget: &Budget) -> Result<bool, Limit> {
        self.games(budget)?;
        let Self { games: Some(games), abstraction, .. } = self else {
            unreachable!("it was made")
        };
        let is_won = |spoiler: &LazyAutomaton, (hers, his): Pair| {
            abstraction.as_ref().is_some_and(|known| known.is_won(his, &spoiler.members(hers)))
        };
        games.wins(claim, &is_won, budget)
    }
}
