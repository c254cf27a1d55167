//! The search: gather automata that are known to be GFM, the cheapest first.

use super::breakpoint::from_the_start;
use super::jumps::LimitDeterministic;
use super::language::{Footprints, Language};
use super::pool::{Candidate, Pool};
use super::reason::Origin;
use super::restart::with_restarts;
use super::{EFFORT, Options, REDUCER};
use crate::automata::complement::{accepts_all_of, complement_from_each_state};
use crate::automata::residual::marked_for_language;
use crate::gfm::{self, CheckOptions, Unknown, Verdict};
use crate::ltl::{Forms, Split, Term, Translator};
use crate::{Automaton, Budget, Construction, Engine, Limit};

/// Past this many states, sets of them are too wide to be held in full.
const WIDEST: usize = 8192;
/// With a bound on states, the search gives up after so many steps for each.
const STEPS_PER_STATE: u64 = 30_000;
/// How many junctions deep a formula is built from its parts.
const DEEPEST_SPLIT: usize = 3;

pub(super) fn for_automaton(
    input: &Automaton,
    options: Options,
    budget: &Budget,
) -> Result<Candidate, Limit> {
    let input = input.trimmed();
    let mut language = Language::new(
        [REDUCER.forward(&input.clone().with_one_initial_state(), budget)?],
        None,
        budget,
    )?;
    language.complement = budget.attempt(4 * EFFORT, |budget| {
        let automaton = language.smallest();
        let complement = if automaton.branches_more_than(1, budget)? {
            let residuals = language.footprints(automaton, budget)?.residuals(automaton, budget)?;
            let parts = LimitDeterministic::new(automaton, &residuals, EFFORT, budget)?;
            parts.complement(&budget.with_steps(EFFORT))?
        } else {
            complement_from_each_state(automaton, budget)?
        };
        REDUCER.both_ways(REDUCER.forward(&complement, budget)?, budget)
    })?;
    let mut search = Search::new(&language, options, budget)?;
    search.offer_restarts(&input)?;
    search.gather(|_, _| Ok(()))
}

pub(super) fn for_term(
    translator: &mut Translator,
    term: Term,
    depth: usize,
    options: Options,
    budget: &Budget,
) -> Result<Candidate, Limit> {
    let start = budget.spent();
    let Forms { first, second } = translator.forms(term, budget)?;
    let (plain, second) = second.unzip();
    let complement = budget.attempt(3 * EFFORT + 2 * (budget.spent() - start), |budget| {
        REDUCER.both_ways(translator.complement(term, budget)?, budget)
    })?;
    let mut language = Language::new(second.into_iter().chain([first]), complement, budget)?;
    language.ignores_prefixes = translator.ignores_prefixes(term);
    let term = plain.unwrap_or(term);
    let mut search = Search::new(&language, options, budget)?;
    if let Some(ring) = translator.recurring(term, budget)? {
        search.offer_restarts(&ring)?;
        search.offer_restarts(&REDUCER.both_ways(ring, budget)?)?;
    }
    let split = translator.split(term, budget)?.filter(|_| depth < DEEPEST_SPLIT);
    search.gather(|pool, effort| {
        let Some(split @ Split { parts, isolates_recurrence, .. }) =
            split.filter(|_| !pool.is_minimal())
        else {
            return Ok(());
        };
        let combined = budget.attempt(
            effort.saturating_mul(if isolates_recurrence || pool.states().is_none() {
                8
            } else {
                1
            }),
            |budget| {
                let [first, second] =
                    parts.map(|part| for_term(translator, part, depth + 1, options, budget));
                translator.combine(split, [first?.automaton, second?.automaton], budget)
            },
        )?;
        pool.offer(combined, Origin::Combination)
    })
}

struct Search<'a> {
    language: &'a Language,
    options: Options,
    budget: &'a Budget,
    pool: Pool<'a>,
    /// The steps granted to the construction at hand.
    effort: u64,
}

impl<'a> Search<'a> {
    /// Starts with the candidates that take no construction.
    fn new(language: &'a Language, options: Options, budget: &'a Budget) -> Result<Self, Limit> {
        let pool = Pool::new(language, options.max_branching, budget);
        let mut search = Self { language, options, budget, pool, effort: EFFORT };
        for automaton in &language.automata {
            if !automaton.branches_more_than(1, budget)? {
                search.pool.offer(Some(automaton.clone()), Origin::Deterministic)?;
            }
            search.offer_restarts(automaton)?;
        }
        Ok(search)
    }

    /// Runs the constructions and `offer_more`, in ever longer rounds until there is a candidate.
    fn gather(
        mut self,
        mut offer_more: impl FnMut(&mut Pool, u64) -> Result<(), Limit>,
    ) -> Result<Candidate, Limit> {
        let (language, budget) = (self.language, self.budget);
        let mut footprints: Vec<Footprints> = Vec::new();
        let mut effort = EFFORT;
        while !self.pool.is_minimal() {
            let start = budget.spent();
            let is_cheap =
                |pool: &Pool| pool.states().is_none() || budget.spent() - start < 2 * EFFORT;
            let narrow =
                language.automata.iter().filter(|automaton| automaton.state_count() <= WIDEST);
            // Jumps on the first automaton usually win, so they get most of a long round.
            let side_effort = EFFORT.max(effort / 8);
            for (index, automaton) in narrow.enumerate() {
                self.effort = if index == 0 { effort } else { side_effort };
                if !self.pool.is_minimal() && is_cheap(&self.pool) {
                    if index == footprints.len() {
                        footprints.push(language.footprints(automaton, budget)?);
                    }
                    self.offer_residuals(automaton, &footprints[index])?;
                }
            }
            self.effort = side_effort;
            for automaton in &language.automata {
                self.offer_checked(automaton)?;
            }
            for automaton in &language.automata {
                if is_cheap(&self.pool) || self.options.max_branching.is_some() {
                    self.offer_breakpoints(automaton)?;
                }
            }
            offer_more(&mut self.pool, side_effort)?;
            if self.pool.states().is_some() {
                break;
            }
            effort = effort.saturating_mul(4);
            if let Some(most) = self.options.max_states
                && (self.pool.fewest_states > most
                    || effort / STEPS_PER_STATE > (most as u64).max(10_000))
            {
                return Err(Limit::Size(format!(
                    "found no GFM automaton with at most {most} states"
                )));
            }
        }
        self.pool.into_best()
    }

    fn attempt<T>(
        &self,
        work: impl FnOnce(&Budget) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        self.budget.attempt(self.effort, work)
    }

    fn offer_restarts(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        self.pool.offer(with_restarts(automaton, self.budget)?, Origin::Restarts)
    }

    fn offer_checked(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        let would_help = self.pool.fewest_states..self.pool.states().unwrap_or(usize::MAX);
        if !would_help.contains(&automaton.state_count()) || !self.pool.allows(automaton)? {
            return Ok(());
        }
        let options = CheckOptions::default().with_engine(Engine::Explicit);
        let check = gfm::check(automaton, &options, &self.budget.with_steps(self.effort));
        match (check.verdict, check.method) {
            (Verdict::Gfm(proved), Some(method)) => {
                self.pool.offer(Some(proved.into_automaton()), Origin::Checked(method))
            }
            // To go on would let the machine decide the result.
            (Verdict::Unknown(Unknown { limit: Some(limit @ Limit::Memory(_)), .. }), _) => {
                Err(limit)
            }
            _ => self.budget.check(),
        }
    }

    /// Offers the residuals as a deterministic automaton, and as the first part of one that jumps.
    fn offer_residuals(
        &mut self,
        automaton: &Automaton,
        footprints: &Footprints,
    ) -> Result<(), Limit> {
        let Some(residuals) = self.attempt(|budget| footprints.residuals(automaton, budget))?
        else {
            return Ok(());
        };
        if footprints.exact {
            self.pool.fewest_states = residuals.members.len().max(1);
        }
        if footprints.exact && self.language.complement.is_some() {
            self.offer_if_complete(&residuals.automaton)?;
        } else if let Some(breakpoint) = self.attempt(|budget| {
            from_the_start(automaton, false, 2 * residuals.members.len(), budget)
        })? {
            self.offer_if_complete(&breakpoint)?;
        }
        if self.pool.states().is_some_and(|states| states <= residuals.members.len()) {
            return Ok(());
        }
        let parts =
            self.budget.attempt(self.effort + LimitDeterministic::COVERING_EFFORT, |budget| {
                LimitDeterministic::new(automaton, &residuals, self.effort, budget)
            })?;
        let Some(parts) = parts else { return Ok(()) };
        self.pool
            .offer(self.attempt(|budget| parts.joined(budget))?, Origin::LimitDeterministic)?;
        if self.options.max_branching.is_some() && !self.pool.is_minimal() {
            self.pool.offer(
                self.attempt(|budget| parts.joined_in_turns(budget))?,
                Origin::LimitDeterministic,
            )?;
        }
        Ok(())
    }

    /// Offers the breakpoint automaton where it has the whole language, and the slim automaton.
    fn offer_breakpoints(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        if self.pool.is_minimal() || !automaton.branches_more_than(1, self.budget)? {
            return Ok(());
        }
        if automaton.state_count() > WIDEST {
            let slim =
                self.attempt(|budget| crate::build(automaton, Construction::Slim, None, budget))?;
            return self.pool.offer(slim, Origin::Slim);
        }
        // Reduction seldom makes up for a construction that is many times too large.
        let most = self.pool.states().map_or(usize::MAX, |states| 40 + 4 * states);
        let Some(breakpoint) =
            self.attempt(|budget| from_the_start(automaton, false, most, budget))?
        else {
            return Ok(());
        };
        self.offer_if_complete(&breakpoint)?;
        if self.pool.is_minimal() {
            return Ok(());
        }
        self.pool.offer(
            self.attempt(|budget| from_the_start(automaton, true, most, budget))?,
            Origin::Slim,
        )
    }

    /// Offers a deterministic automaton for a part of the language, if marks can give it the rest.
    fn offer_if_complete(&mut self, partial: &Automaton) -> Result<(), Limit> {
        let Language { complement, .. } = self.language;
        let whole = self.language.smallest();
        let complete = self.attempt(|budget| match complement {
            _ if accepts_all_of(partial, whole, budget)? => Ok(Some(partial.clone())),
            Some(complement) => marked_for_language(partial, whole, complement, budget),
            None => Ok(None),
        })?;
        self.pool.offer(complete.flatten(), Origin::Deterministic)
    }
}
