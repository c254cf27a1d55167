//! The search: gather automata that are known to be GFM, the most promising first, and stop at one
//! that has a state for each residual and no more. [`super::effort`] has what each step may take.

use super::breakpoint::from_the_start;
use super::jumps::LimitDeterministic;
use super::language::{Footprints, Language};
use super::pool::{GfmCandidate, Pool};
use super::reason::Origin;
use super::restart::with_restarts;
use super::shape::{Shape, with_second_part};
use super::{Options, effort};
use crate::automata::algebra::complement::accepts_all_of;
use crate::automata::algebra::residual::marked_for_language;
use crate::automata::gfm::{self, CheckOptions, Unknown, Verdict};
use crate::automata::ltl::{Decomposition, Forms, Split, Term, Translator};
use crate::automata::reduce::{REDUCER, size_text};
use crate::{Automaton, Budget, Construction, Engine, Limit};

/// The best candidate for a language that came as an automaton.
pub(super) fn for_automaton(
    language: &Language,
    options: Options,
    budget: &Budget,
) -> Result<GfmCandidate, Limit> {
    Gathering::new(language, options, budget)?.gather(|_| Ok(()))
}

/// The best limit-deterministic candidate, where the `best` of all is not.
pub(super) fn limit_deterministic(
    language: &Language,
    best: &Automaton,
    deterministic: Option<Automaton>,
    options: Options,
    budget: &Budget,
) -> Result<GfmCandidate, Limit> {
    let mut search = Gathering::new(language, options, budget)?;
    search.pool.offer(deterministic, Origin::Deterministic)?;
    search.pool.offer(with_second_part(best, effort::RIVAL, budget)?, Origin::SecondPart)?;
    // Its accepting components are often smaller than those of the language's own automata.
    search.offer_as_main(best)?;
    let is_wide = language.smallest().state_count() > effort::WIDEST;
    search.gather(|search| {
        if search.pool.states().is_some() {
            return Ok(());
        }
        let found = with_second_part(best, search.steps(), budget)?;
        // No other construction runs on a wide automaton, so a longer round would not help.
        let is_last = is_wide && found.is_some();
        search.pool.offer(found, Origin::SecondPart)?;
        if is_last && search.pool.states().is_none() {
            let cause = "the automaton is too large to keep to both the branching and the shape";
            return Err(Limit::Size(cause.to_owned()));
        }
        Ok(())
    })
}

/// The best candidate for `term`, which lies `depth` junctions deep in its formula, and what was
/// learned about its language. Nothing is learned where it is built from its parts alone.
pub(super) fn for_term(
    translator: &mut Translator,
    term: Term,
    depth: usize,
    options: Options,
    budget: &Budget,
) -> Result<(GfmCandidate, Option<Language>), Limit> {
    let minimal = match options.max_states {
        None => translator.minimal(term, budget)?,
        Some(most) => budget
            .attempt(steps_within(most), |budget| translator.minimal(term, budget))?
            .ok_or_else(|| too_large(most))?,
    };
    if let Some(minimal) = minimal {
        return Ok((GfmCandidate::deterministic(minimal), None));
    }
    if let Some(decomposition) = translator.decomposition(term, budget)?
        && let Some(composed) = budget
            .attempt(
                options.max_states.map_or(u64::MAX, steps_within).min(effort::COMPOSITION),
                |budget| composed(translator, term, decomposition, depth, options, budget),
            )?
            .flatten()
    {
        log::info!("built from its parts: {}", size_text(&composed.automaton));
        let steps = match decomposition {
            Decomposition::Product(_) if depth == 0 => effort::WHOLE_AFTER_PRODUCT,
            _ if composed.automaton.edge_count() <= effort::FEW_EDGES => effort::WHOLE_AFTER_PARTS,
            _ => return Ok((composed, None)),
        };
        let whole = budget.attempt(steps, |budget| {
            let forms = translator.forms(term, &budget.with_steps(effort::TABLEAU_AFTER_PARTS))?;
            as_a_whole(translator, (term, forms), Some(&composed), depth, options, budget)
        })?;
        return Ok(whole.unwrap_or((composed, None)));
    }
    let forms = translator.forms(term, budget)?;
    as_a_whole(translator, (term, forms), None, depth, options, budget)
}

/// A candidate from the parts of `term`.
fn composed(
    translator: &mut Translator,
    term: Term,
    decomposition: Decomposition,
    depth: usize,
    options: Options,
    budget: &Budget,
) -> Result<Option<GfmCandidate>, Limit> {
    Ok(match decomposition {
        Decomposition::Deterministic => {
            translator.deterministic(term, budget)?.map(GfmCandidate::deterministic)
        }
        Decomposition::Sum(split) | Decomposition::Product(split)
            if depth < effort::DEEPEST_SPLIT =>
        {
            let automaton =
                product(translator, split, depth + 1, options, budget)?.with_one_initial_state();
            let is_allowed = Shape::of(options).allows(&automaton, budget)?;
            is_allowed.then_some(GfmCandidate { automaton, reason: Origin::Combination.into() })
        }
        _ => None,
    })
}

/// The product of the best automata for two parts, which lie `depth` junctions deep.
fn product(
    translator: &mut Translator,
    split: Split,
    depth: usize,
    options: Options,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let mut best = |part| for_term(translator, part, depth, options, budget);
    let parts = [best(split.parts[0])?.0.automaton, best(split.parts[1])?.0.automaton];
    translator.combine(split, parts, budget)
}

/// [`for_term`] by way of the tableau. The result is no larger than a `known` candidate.
fn as_a_whole(
    translator: &mut Translator,
    (term, forms): (Term, Forms),
    known: Option<&GfmCandidate>,
    depth: usize,
    options: Options,
    budget: &Budget,
) -> Result<(GfmCandidate, Option<Language>), Limit> {
    let (language, plain) = Language::of_term(translator, term, forms, budget)?;
    let mut search = Gathering::new(&language, options, budget)?;
    if let Some(known) = known {
        search.pool.offer(Some(known.automaton.clone()), known.reason.origin)?;
    }
    if let Some(ring) = translator.recurring(plain, budget)? {
        search.offer_restarts(&REDUCER.both_ways(ring, budget)?)?;
    }
    let is_known = known.is_some_and(|known| known.reason.origin == Origin::Deterministic);
    if !is_known && !search.pool.is_minimal() {
        let steps = search.pool.states().map_or(effort::DERIVATIVES, |_| search.steps());
        let derivatives = budget.attempt(steps, |budget| translator.deterministic(term, budget))?;
        search.pool.offer(derivatives.flatten(), Origin::Deterministic)?;
    }
    if !search.pool.is_minimal()
        && let Some(Some(settling)) =
            budget.attempt(effort::SETTLING, |budget| translator.settling(term, budget))?
    {
        search.offer_as_main(&settling)?;
    }
    let split = translator.split(plain, budget)?.filter(|_| depth < effort::DEEPEST_SPLIT);
    let (ring, halves) = (split.filter(|split| split.isolates_recurrence), split);
    if let Some(obligation) =
        translator.split_off_obligation(term, budget)?.filter(|_| depth < effort::DEEPEST_SPLIT)
    {
        search.offer_product(translator, obligation, depth + 1, effort::PROMISING_PARTS)?;
    }
    if let Some(ring) = ring {
        search.offer_product(translator, ring, depth + 1, effort::PROMISING_PARTS)?;
    }
    let best = search.gather(|search| {
        if search.pool.states().is_none() {
            let derivatives = search.attempt(|budget| translator.deterministic(term, budget))?;
            search.pool.offer(derivatives.flatten(), Origin::Deterministic)?;
        }
        let steps = match search.pool.states() {
            None => search.round,
            Some(_) if ring.is_some() => return Ok(()),
            Some(_) => search.pool.worth(effort::HALVES),
        };
        halves.map_or(Ok(()), |halves| search.offer_product(translator, halves, depth + 1, steps))
    })?;
    Ok((best, Some(language)))
}

/// The work after which an automaton with at most so many states is no longer expected.
fn steps_within(most: usize) -> u64 {
    effort::PER_STATE.saturating_mul(effort::LEAST_BOUND.max(most as u64))
}

fn too_large(most: usize) -> Limit {
    Limit::Size(format!("found no GFM automaton with at most {most} states"))
}

struct Gathering<'a> {
    language: &'a Language,
    options: Options,
    budget: &'a Budget,
    pool: Pool<'a>,
    /// The steps that this round grants the main construction.
    round: u64,
    /// Whether the construction at hand is the main one: the LDBA of the smallest automaton.
    is_main: bool,
}

impl<'a> Gathering<'a> {
    /// Starts with the candidates that take no construction.
    fn new(language: &'a Language, options: Options, budget: &'a Budget) -> Result<Self, Limit> {
        let pool = Pool::new(language, Shape::of(options), budget);
        let round = effort::FIRST_ROUND;
        let mut search = Self { language, options, budget, pool, round, is_main: false };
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
        mut offer_more: impl FnMut(&mut Self) -> Result<(), Limit>,
    ) -> Result<GfmCandidate, Limit> {
        let automata = &self.language.automata;
        let mut footprints: Vec<Footprints> = Vec::new();
        loop {
            let narrow =
                automata.iter().filter(|automaton| automaton.state_count() <= effort::WIDEST);
            for (index, automaton) in narrow.enumerate() {
                if self.pool.is_minimal() {
                    break;
                }
                if index == footprints.len() {
                    footprints.push(self.language.footprints(automaton, self.budget)?);
                }
                self.is_main = index == 0;
                self.offer_residuals(automaton, &footprints[index])?;
            }
            self.is_main = false;
            automata.iter().try_for_each(|automaton| self.offer_checked(automaton))?;
            automata.iter().try_for_each(|automaton| self.offer_breakpoints(automaton))?;
            offer_more(&mut self)?;
            if self.pool.states().is_some() {
                return self.pool.into_best();
            }
            if let Some(most) = self.options.max_states
                && (self.pool.fewest_states > most || self.round > steps_within(most))
            {
                return Err(too_large(most));
            }
            self.round = self.round.saturating_mul(effort::ROUND_GROWTH);
            log::info!("no candidate yet; each construction now gets up to {} steps", self.round);
        }
    }

    /// The steps granted to the construction at hand.
    fn steps(&self) -> u64 {
        match (self.pool.states(), self.is_main) {
            (None, true) => self.round,
            (None, false) | (Some(_), true) => self.round / effort::SIDE_SHARE,
            (Some(_), false) => self.pool.worth(effort::RIVAL),
        }
    }

    fn attempt<T>(
        &self,
        work: impl FnOnce(&Budget) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        self.budget.attempt(self.steps(), work)
    }

    fn offer_restarts(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        self.pool.offer(with_restarts(automaton, self.budget)?, Origin::Restarts)
    }

    /// Offers the product of the best automata for two parts, which lie `depth` junctions deep.
    fn offer_product(
        &mut self,
        translator: &mut Translator,
        split: Split,
        depth: usize,
        steps: u64,
    ) -> Result<(), Limit> {
        if self.pool.is_minimal() {
            return Ok(());
        }
        log::info!("building two parts of the formula on their own, in up to {steps} steps");
        let product = self
            .budget
            .attempt(steps, |budget| product(translator, split, depth, self.options, budget))?;
        self.pool.offer(product, Origin::Combination)
    }

    /// Offers an automaton as it is, if `check` proves it.
    fn offer_checked(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        let would_help = self.pool.fewest_states..self.pool.states().unwrap_or(usize::MAX);
        if !would_help.contains(&automaton.state_count()) || !self.pool.allows(automaton)? {
            return Ok(());
        }
        let options = CheckOptions::default().with_engine(Engine::Explicit);
        let check = gfm::check(automaton, &options, &self.budget.with_steps(self.steps()));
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

    /// [`Self::offer_residuals`] for a further automaton, with the steps of the main construction.
    fn offer_as_main(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        if !self.pool.is_minimal() && automaton.state_count() <= effort::WIDEST {
            self.is_main = true;
            self.offer_residuals(automaton, &self.language.footprints(automaton, self.budget)?)?;
            self.is_main = false;
        }
        Ok(())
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
        let count = residuals.members.len();
        log::info!("subset construction: {count} residuals");
        if footprints.exact {
            self.pool.fewest_states = count.max(1);
        }
        if self.pool.is_minimal() {
            return Ok(());
        }
        if footprints.exact && self.language.complement.is_some() {
            self.offer_if_complete(&residuals.automaton)?;
        }
        if self.pool.states().is_some_and(|states| states <= count) {
            return Ok(());
        }
        // Only the search for the components can be exponential.
        let parts = self.budget.attempt(u64::MAX, |budget| {
            LimitDeterministic::new(automaton, &residuals, footprints.exact, self.steps(), budget)
        })?;
        let Some(parts) = parts else { return Ok(()) };
        self.pool
            .offer(self.attempt(|budget| parts.joined(budget))?, Origin::LimitDeterministic)?;
        if self.options.max_branching.is_some() && !self.pool.is_minimal() {
            let in_turns = self.attempt(|budget| parts.joined_in_turns(budget))?;
            self.pool.offer(in_turns, Origin::LimitDeterministic)?;
        }
        Ok(())
    }

    /// Offers the breakpoint automaton where it has the whole language, and the slim automaton.
    fn offer_breakpoints(&mut self, automaton: &Automaton) -> Result<(), Limit> {
        if self.pool.is_minimal() || !automaton.branches_more_than(1, self.budget)? {
            return Ok(());
        }
        let wants_slim = !self.pool.shape.is_limit_deterministic;
        if automaton.state_count() > effort::WIDEST {
            let slim = |budget: &Budget| crate::build(automaton, Construction::Slim, None, budget);
            let slim = if wants_slim { self.attempt(slim)? } else { None };
            return self.pool.offer(slim, Origin::Slim);
        }
        let most = self.pool.largest_rival();
        let Some(breakpoint) =
            self.attempt(|budget| from_the_start(automaton, false, most, budget))?
        else {
            return Ok(());
        };
        self.offer_if_complete(&breakpoint)?;
        if self.pool.is_minimal() || !wants_slim {
            return Ok(());
        }
        let slim = self.attempt(|budget| from_the_start(automaton, true, most, budget))?;
        self.pool.offer(slim, Origin::Slim)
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
