//! A portfolio: it runs the methods in rounds of growing length, the cheapest first, until one
//! reaches a verdict.
//!
//! [`super::round`] holds the allowances.

use slimaut_symbolic::TooLarge;

use super::agenda::Agenda;
use super::options::{CheckOptions, Method};
use super::proofs::{GAMES, Proofs};
use super::refuter::Refuter;
use super::round::{Round, take_turn};
use super::verdict::{Check, Gfm, Verdict};
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::chains::witness::Witness;
use crate::{Automaton, Budget, Engine, Limit};

/// The two methods that rest on the safety game.
const REFUTING: [Method; 2] = [Method::Exact, Method::Witness];

/// Decides whether `automaton` is good for MDPs. At a limit the verdict is [`Verdict::Unknown`],
/// and so it is for an automaton that fails [`Automaton::validate`].
pub fn check(automaton: &Automaton, options: &CheckOptions, budget: &Budget) -> Check {
    let mut agenda = Agenda::new(&options.methods);
    let stop = match decide(automaton, options, &mut agenda, budget) {
        Ok(Some(check)) => {
            let (verdict, method) = (check.verdict.name(), check.method.map_or("", Method::name));
            log::info!(
                "the verdict is {verdict}, by {method} on the {} engine",
                check.engine.name()
            );
            return check;
        }
        Ok(None) => None,
        Err(limit) => Some(limit),
    };
    let unknown = agenda.into_unknown(stop);
    log::info!("the verdict is unknown: {unknown}");
    Check { verdict: Verdict::Unknown(unknown), method: None, engine: options.engine }
}

fn decide(
    given: &Automaton,
    options: &CheckOptions,
    agenda: &mut Agenda,
    budget: &Budget,
) -> Result<Option<Check>, Limit> {
    given.validate()?;
    let budget = &options.bound(budget)?;
    let engine = if options.engine == Engine::Auto { Engine::Explicit } else { options.engine };
    let Some(mut automaton) = Trimmed::new(given, budget)? else {
        // With no word there is no witness, and every proof holds.
        agenda.end(Method::Witness);
        return Ok(agenda.open().next().map(|method| proved(given, method, engine)));
    };
    let (states, edges) = (automaton.state_count(), automaton.edge_count());
    log::info!("checking whether {states} useful states with {edges} edges are GFM");
    if agenda.has(Method::Det) && automaton.is_deterministic(budget)? {
        return Ok(Some(proved(given, Method::Det, engine)));
    }
    agenda.end(Method::Det);
    // The games alone are the paper's procedure, which is about the automaton as it stands.
    let mut may_reduce = !has_only_games(agenda);
    let mut portfolio = Portfolio::new(given, &automaton, options);
    let mut round = Round::FIRST;
    while agenda.open().next().is_some() {
        if may_reduce
            && round.has_shortcuts()
            && let Some(quotient) =
                budget.attempt(round.proof_steps(), |budget| automaton.quotient(budget))?
        {
            may_reduce = false;
            if let Some(quotient) = quotient {
                let (states, edges) = (quotient.state_count(), quotient.edge_count());
                log::info!(
                    "going on with the quotient by direct simulation: {states} states, {edges} edges"
                );
                drop(portfolio);
                automaton = quotient;
                portfolio = Portfolio::new(given, &automaton, options);
            }
        }
        if !may_reduce && (has_only_games(agenda) || agenda.open().eq([Method::Lookahead])) {
            round = Round::ENDLESS;
        }
        if let Some(check) = portfolio.run(round, agenda, budget)? {
            return Ok(Some(check));
        }
        round = round.next();
    }
    Ok(None)
}

fn has_only_games(agenda: &Agenda) -> bool {
    agenda.open().all(|method| GAMES.contains(&method))
}

fn proved(given: &Automaton, method: Method, engine: Engine) -> Check {
    let reason = match method {
        Method::Det => "deterministic".to_owned(),
        _ => format!("proved by {method}"),
    };
    Check {
        verdict: Verdict::Gfm(Gfm::vouched(given.clone(), reason)),
        method: Some(method),
        engine,
    }
}

pub(super) struct Portfolio<'a> {
    given: &'a Automaton,
    automaton: &'a Trimmed,
    options: &'a CheckOptions,
    proofs: Proofs<'a>,
    refuter: Option<Refuter<'a>>,
    keeps_evidence: bool,
}

impl<'a> Portfolio<'a> {
    fn new(given: &'a Automaton, automaton: &'a Trimmed, options: &'a CheckOptions) -> Self {
        let proofs = Proofs::new(automaton, options);
        Self { given, automaton, options, proofs, refuter: None, keeps_evidence: false }
    }

    /// One whose refuter keeps what a certificate needs.
    pub(super) fn keeping_evidence(automaton: &'a Trimmed, options: &'a CheckOptions) -> Self {
        Self { keeps_evidence: true, ..Self::new(automaton, automaton, options) }
    }

    pub(super) fn refuter(&mut self) -> Option<&mut Refuter<'a>> {
        self.refuter.as_mut()
    }

    /// One round. Refutation goes first, as it is cheap and most automata with choices are not GFM.
    pub(super) fn run(
        &mut self,
        round: Round,
        agenda: &mut Agenda,
        budget: &Budget,
    ) -> Result<Option<Check>, Limit> {
        for turn in [Self::search, Self::prove, Self::rank, Self::settle] {
            if let Some((method, engine)) = turn(self, round, agenda, budget)? {
                return Ok(Some(proved(self.given, method, engine)));
            }
            let Some(refuter) = &self.refuter else { continue };
            if let Some((chain, engine)) = refuter.witness(budget)? {
                log::info!("checking a witness of {} states", chain.len());
                let verdict = Verdict::NotGfm(Witness::checked(&chain, self.given, budget)?);
                return Ok(Some(Check { verdict, method: Some(Method::Witness), engine }));
            }
        }
        Ok(None)
    }

    /// Lets the refuter work for those of `methods` that are open.
    fn with_refuter<T>(
        &mut self,
        methods: &[Method],
        agenda: &mut Agenda,
        budget: &Budget,
        work: impl FnOnce(&mut Refuter<'a>) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        if !methods.iter().any(|&method| agenda.has(method)) {
            return Ok(None);
        }
        let outcome = match &mut self.refuter {
            Some(refuter) => work(refuter),
            empty => Refuter::new(self.automaton, self.options, self.keeps_evidence, budget)
                .and_then(|refuter| work(empty.insert(refuter))),
        };
        agenda.survive(methods, outcome, budget)
    }

    /// The safety game, with the pairs that drawn chains separate.
    fn search(&mut self, round: Round, agenda: &mut Agenda, budget: &Budget) -> TurnResult {
        self.with_refuter(&REFUTING, agenda, budget, |refuter| refuter.play(round, budget))?;
        let sample = |refuter: &mut Refuter| refuter.sample(round, budget);
        self.with_refuter(&[Method::Witness], agenda, budget, sample).map(|_| None)
    }

    /// The games, each once the one before has ended, and `lookahead`.
    fn prove(&mut self, round: Round, agenda: &mut Agenda, budget: &Budget) -> TurnResult {
        for method in GAMES.into_iter().chain([Method::Lookahead]).filter(|_| round.has_games()) {
            if !may_start(method, round, agenda) {
                continue;
            }
            let outcome =
                take_turn(method.name(), round.proof_steps(), TooLarge::Fails, budget, |budget| {
                    self.proofs.run(method, budget)
                });
            match agenda.survive(&[method], outcome, budget)?.flatten() {
                Some((true, engine)) => return Ok(Some((method, engine))),
                Some((false, _)) => {
                    log::info!("{method} has no proof, and drops out");
                    agenda.end(method);
                }
                None => {}
            }
        }
        Ok(None)
    }

    /// Bounded ranks: the last resort of `witness`, and far quicker to a chain than the exact game.
    fn rank(&mut self, round: Round, agenda: &mut Agenda, budget: &Budget) -> TurnResult {
        let rank = |refuter: &mut Refuter| refuter.rank(round, budget);
        if round.has_shortcuts()
            && self.with_refuter(&REFUTING, agenda, budget, rank)? == Some(true)
            && round.sampling_steps(self.automaton.edge_count()).is_none()
        {
            agenda.end(Method::Witness);
        }
        Ok(None)
    }

    /// The exact game.
    fn settle(&mut self, round: Round, agenda: &mut Agenda, budget: &Budget) -> TurnResult {
        if !round.has_games() || !may_start(Method::Exact, round, agenda) {
            return Ok(None);
        }
        let settle = |refuter: &mut Refuter| refuter.settle(round, budget);
        let engine = self.with_refuter(&[Method::Exact], agenda, budget, settle)?.flatten();
        Ok(engine.map(|engine| (Method::Exact, engine)))
    }
}

/// The method that has proved the automaton GFM in its turn, and its engine.
type TurnResult = Result<Option<(Method, Engine)>, Limit>;

/// A game always waits for those before it, whose work it needs. The others wait only a while.
fn may_start(method: Method, round: Round, agenda: &Agenda) -> bool {
    agenda.open().next() == Some(method)
        || (agenda.has(method) && round.is_impatient() && !GAMES.contains(&method))
}
