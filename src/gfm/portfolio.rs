//! Runs the methods in rounds of growing length, the cheapest first, until one reaches a verdict.

use std::cell::RefCell;

use slimaut_symbolic::Claim;

use super::exact::Exact;
use super::refuter::Refuter;
use super::{Check, CheckOptions, Gfm, Method, Unknown, Verdict, Witness, lookahead};
use crate::engine::race;
use crate::game::{Games, Pairs, Players};
use crate::{Automaton, Budget, Engine, Limit};

/// The steps of effort 1.
const USUAL_STEPS: f64 = 1e9;
const FIRST_ROUND: u64 = 2_000;
const GROWTH: u64 = 4;
/// Random chains find what they can find early, so their rounds stop at this many steps for each
/// edge.
const SAMPLING_PER_EDGE: u64 = 40_000;
/// The proofs start afresh in each round, while the search for a witness goes on.
const PROOF_SHARE: u64 = 4;
/// Rounds shorter than this leave the proofs out, as most automata are refuted in them.
const FIRST_PROOF_ROUND: u64 = 8_000;
/// From rounds this long on, the exact game no longer waits for the cheaper proofs to fail.
const FIRST_IMPATIENT_ROUND: u64 = 8_000_000;

const GAMES: [(Method, Claim); 3] = [
    (Method::Sim0, Claim::Nothing),
    (Method::Sim1, Claim::Edge),
    (Method::Sim2, Claim::UpdatedEdge),
];

/// Decides whether `automaton` is good for MDPs. At a limit the verdict is [`Verdict::Unknown`].
pub fn check(automaton: &Automaton, options: &CheckOptions, budget: &Budget) -> Check {
    let budget = options
        .effort
        .map_or_else(|| budget.clone(), |effort| budget.with_steps((effort * USUAL_STEPS) as u64));
    let chosen = || Method::ALL.iter().copied().filter(|method| options.methods.contains(method));
    let mut agenda = Agenda { open: chosen().collect(), too_large: Vec::new() };
    let limit = match decide(automaton, options, &mut agenda, &budget) {
        Ok(Some(check)) => return check,
        Ok(None) => agenda.too_large.last().map(|(_, limit)| limit.clone()),
        Err(limit) => Some(limit),
    };
    let is_unfinished = |method: &Method| {
        agenda.has(*method) || agenda.too_large.iter().any(|(other, _)| other == method)
    };
    let (unfinished, exhausted) = chosen().partition(is_unfinished);
    Check {
        verdict: Verdict::Unknown(Unknown { exhausted, unfinished, limit }),
        method: None,
        engine: options.engine,
    }
}

/// The methods that may still reach a verdict.
struct Agenda {
    open: Vec<Method>,
    too_large: Vec<(Method, Limit)>,
}

impl Agenda {
    fn has(&self, method: Method) -> bool {
        self.open.contains(&method)
    }

    /// Gives `methods` up to `steps`. They end if the work does, or if it outgrows the memory or a
    /// size limit.
    fn run<T>(
        &mut self,
        methods: &[Method],
        steps: u64,
        budget: &Budget,
        work: impl FnOnce(&Budget) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        let result = match work(&budget.with_steps(steps)) {
            Ok(result) => Some(result),
            Err(Limit::Effort) => return budget.check().map(|()| None),
            Err(limit @ (Limit::Size(_) | Limit::Memory(_))) => {
                budget.check()?;
                self.too_large.extend(methods.iter().map(|&method| (method, limit.clone())));
                None
            }
            Err(limit) => return Err(limit),
        };
        self.open.retain(|method| !methods.contains(method));
        Ok(result)
    }
}

fn decide(
    given: &Automaton,
    options: &CheckOptions,
    agenda: &mut Agenda,
    budget: &Budget,
) -> Result<Option<Check>, Limit> {
    let proved = |method: Method, engine| {
        let reason = if method == Method::Det {
            "deterministic".to_owned()
        } else {
            format!("proved by {method}")
        };
        Check {
            verdict: Verdict::Gfm(Gfm::vouched(given.clone(), reason)),
            method: Some(method),
            engine,
        }
    };
    let mut automaton = given.trimmed().with_one_initial_state();
    automaton.merge_edges(budget)?;
    if agenda.has(Method::Det)
        && agenda
            .run(&[Method::Det], u64::MAX, budget, |budget| automaton.is_deterministic(budget))?
            == Some(true)
    {
        return Ok(Some(proved(
            Method::Det,
            if options.engine == Engine::Auto { Engine::Explicit } else { options.engine },
        )));
    }
    let mut portfolio = Portfolio {
        automaton: &automaton,
        options,
        refuter: None,
        games: RefCell::new(None),
        exact: None,
    };
    if automaton.edge_count() == 0 {
        // No chain is accepted, so there is no witness, and nothing for the exact game to rule out.
        agenda.open.retain(|&method| method != Method::Witness);
        if agenda.open.first() == Some(&Method::Exact) {
            return Ok(Some(proved(Method::Exact, Engine::Explicit)));
        }
    }
    let mut round = FIRST_ROUND;
    while !agenda.open.is_empty() {
        let refutes = agenda.has(Method::Witness) || agenda.has(Method::Exact);
        if refutes && automaton.edge_count() > 0 {
            portfolio.search(round, agenda, budget)?;
        }
        if !portfolio.is_refuted() && (round >= FIRST_PROOF_ROUND || !refutes) {
            let steps = if refutes { round.saturating_mul(PROOF_SHARE) } else { u64::MAX };
            if let Some((method, engine)) = portfolio.prove(steps, agenda, budget)? {
                return Ok(Some(proved(method, engine)));
            }
        }
        if let Some(refuter) = portfolio.refuter.as_mut().filter(|refuter| refuter.has_won()) {
            let witness = Witness::checked(&refuter.witness(budget)?, given, budget)?;
            let witness =
                witness.ok_or_else(|| Limit::Internal("a witness failed its check".into()))?;
            return Ok(Some(Check {
                verdict: Verdict::NotGfm(witness),
                method: Some(Method::Witness),
                engine: Engine::Explicit,
            }));
        }
        round = round.saturating_mul(GROWTH);
    }
    Ok(None)
}

struct Portfolio<'a> {
    /// Trimmed, with one initial state.
    automaton: &'a Automaton,
    options: &'a CheckOptions,
    refuter: Option<Refuter<'a>>,
    games: RefCell<Option<Games>>,
    exact: Option<Exact>,
}

impl Portfolio<'_> {
    fn is_refuted(&self) -> bool {
        self.refuter.as_ref().is_some_and(Refuter::has_won)
    }

    /// One round of the search for a witness.
    fn search(&mut self, round: u64, agenda: &mut Agenda, budget: &Budget) -> Result<(), Limit> {
        let refuter = match &mut self.refuter {
            Some(refuter) => refuter,
            empty => empty.insert(Refuter::new(self.automaton, self.options.seed, budget)?),
        };
        budget.attempt(round, |budget| refuter.explore(budget))?;
        let longest = SAMPLING_PER_EDGE * self.automaton.edge_count() as u64;
        if agenda.has(Method::Witness) && !refuter.has_won() {
            budget.attempt(round.min(longest), |budget| {
                refuter.sample(round > FIRST_PROOF_ROUND, budget)
            })?;
            refuter.catch_up(budget)?;
            if round > longest && refuter.is_explored() {
                agenda.open.retain(|&method| method != Method::Witness);
            }
        }
        Ok(())
    }

    fn with_games<T>(
        &self,
        budget: &Budget,
        work: impl FnOnce(&mut Games) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        match &mut *self.games.borrow_mut() {
            Some(games) => work(games),
            empty => work(empty.insert(Games::new(Players::new(
                self.automaton,
                self.automaton,
                Some(self.options.spoiler),
                budget,
            )?))),
        }
    }

    /// One round of the proofs. Each starts once those before it have ended.
    fn prove(
        &mut self,
        steps: u64,
        agenda: &mut Agenda,
        budget: &Budget,
    ) -> Result<Option<(Method, Engine)>, Limit> {
        let (automaton, options) = (self.automaton, self.options);
        let (methods, claims): (Vec<Method>, Vec<Claim>) =
            GAMES.into_iter().filter(|&(method, _)| agenda.has(method)).unzip();
        let play = |budget: &Budget| {
            race::run(
                options.engine,
                race::Trust::GAME,
                budget,
                |budget| self.with_games(budget, |games| games.first_win(&claims, budget)),
                |budget| {
                    slimaut_symbolic::first_win(
                        automaton,
                        automaton,
                        Some(options.spoiler),
                        &claims,
                        budget,
                    )
                },
            )
        };
        if !methods.is_empty()
            && let Some((Some(won), engine)) = agenda.run(&methods, steps, budget, play)?
        {
            return Ok(GAMES
                .iter()
                .find(|&&(_, claim)| claim == won)
                .map(|&(method, _)| (method, engine)));
        }
        let impatient = steps >= PROOF_SHARE * FIRST_IMPATIENT_ROUND;
        let is_next = |agenda: &Agenda, method| {
            agenda.open.first() == Some(&method) || (impatient && agenda.has(method))
        };
        let look_ahead = |budget: &Budget| {
            self.with_games(budget, |games| {
                let proved: Pairs = games.pooled().collect();
                lookahead::holds(&mut games.players, &proved, budget)
            })
        };
        if is_next(agenda, Method::Lookahead)
            && agenda.run(&[Method::Lookahead], steps, budget, look_ahead)? == Some(true)
        {
            return Ok(Some((Method::Lookahead, Engine::Explicit)));
        }
        let Some(refuter) = self.refuter.as_mut().filter(|_| is_next(agenda, Method::Exact)) else {
            return Ok(None);
        };
        let found = agenda.run(&[Method::Exact], steps, budget, |budget| {
            let exact = match &mut self.exact {
                Some(exact) => exact,
                empty => empty.insert(Exact::new(automaton, budget)?),
            };
            let is_gfm = refuter.decide(exact, budget)?;
            // Otherwise the safety game must be explored further.
            if is_gfm || refuter.has_won() { Ok(is_gfm) } else { Err(Limit::Effort) }
        })?;
        Ok((found == Some(true)).then_some((Method::Exact, Engine::Explicit)))
    }
}
