//! Automata for the rewritten form of one formula, for its parts, and for their negations.

use rustc_hash::FxHashMap;
use slimaut_symbolic::Forest;

use super::alphabet::Alphabet;
use super::derivatives::minimal_automaton;
use super::formula::Formula;
use super::letters::Letters;
use super::rewrite::Rewriter;
use super::split::{Decomposition, Split};
use super::terms::{Class, Shape, Side, Term, Terms};
use crate::automata::algebra::{GeneralisedEdge, combine};
use crate::automata::reduce::{REDUCER, size, size_text};
use crate::{Automaton, Budget, Guard, Limit, StateId};

/// The steps granted to the tableau of a term that has an automaton from its parts already.
const SECOND_OPINION: u64 = 500_000;
/// How many junctions deep a term is taken apart.
const DEEPEST_SPLIT: usize = 8;

/// Its automata are over a working alphabet, until [`Translator::decoded`].
pub(crate) struct Translator {
    blank: Automaton,
    alphabet: Alphabet,
    terms: Terms,
    negations: FxHashMap<Term, Term>,
}

/// Trimmed automata for one language, reduced in the ways that keep determinism and GFM-ness.
pub(crate) struct Forms {
    pub first: Automaton,
    /// From another term, with only co-safe terms under `GF` and safe ones under `FG`, if that was
    /// cheap.
    pub second: Option<(Term, Automaton)>,
    /// What they took.
    pub steps: u64,
}

/// The letters that satisfy `formula`, if it speaks of the first letter alone.
pub(super) fn guard_of(formula: &Formula, budget: &Budget) -> Result<Option<Guard>, Limit> {
    let (translator, root) = Translator::over(formula, Guard::TRUE, budget)?;
    Ok(match translator.terms.shape(root) {
        Shape::Letters(guard) => Some(translator.alphabet.decode(guard, budget)?),
        _ => None,
    })
}

/// Whether no finite prefix bears on `formula`, by its syntax.
pub(crate) fn ignores_prefixes(formula: &Formula, budget: &Budget) -> Result<bool, Limit> {
    // A bound that is too long to write out is a size limit.
    let found =
        budget.attempt(u64::MAX, |budget| Translator::over(formula, Guard::TRUE, budget))?;
    Ok(found.is_some_and(|(translator, root)| translator.ignores_prefixes(root)))
}

impl Translator {
    /// The translator for these letters, and the term of the whole formula.
    pub(crate) fn new(
        formula: &Formula,
        letters: &Letters,
        budget: &Budget,
    ) -> Result<(Self, Term), Limit> {
        let allowed = letters.over(formula.propositions(), budget)?;
        let (mut translator, mut root) = Self::over(formula, allowed, budget)?;
        // As a smaller alphabet, a conjunct such as `G !crash` costs no state.
        let invariant = translator.rewriter(budget).invariant(root)?;
        if !invariant.is_true() && !invariant.is_false() {
            let allowed = translator.alphabet.decode(&invariant, budget)?;
            (translator, root) = Self::over(formula, allowed, budget)?;
        }
        translator.blank.set_name(formula.to_string());
        if !translator.terms.is(Class::Obligation, root) {
            let propositions = formula.propositions().len();
            root = translator.rewriter(budget).simplest_equivalent(root, propositions)?;
        }
        Ok((translator, root))
    }

    fn over(formula: &Formula, allowed: Guard, budget: &Budget) -> Result<(Self, Term), Limit> {
        let mut alphabet = Alphabet::new(
            allowed,
            formula.propositions().len(),
            |budget| formula.boolean_parts(budget),
            budget,
        )?;
        let (mut terms, mut negations) = (Terms::new(), FxHashMap::default());
        let mut rewriter =
            Rewriter { terms: &mut terms, negations: &mut negations, budget, fuel: 0 };
        let root = rewriter.normal_form(&*formula.unrolled()?, &mut alphabet)?;
        let blank = Automaton::new(formula.propositions().to_vec());
        Ok((Self { blank, alphabet, terms, negations }, root))
    }

    /// One of its automata, over the letters of the formula.
    pub(crate) fn decoded(
        &self,
        automaton: Automaton,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        self.alphabet.decoded(automaton, budget)
    }

    /// The minimal deterministic automaton, trimmed, if `term` is an obligation by its syntax and
    /// no part of it takes too long.
    pub(crate) fn minimal(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        if !self.terms.is(Class::Obligation, term) {
            return Ok(None);
        }
        let (side, mut parts) = match self.terms.shape(term) {
            Shape::Join(Side::Or, items) => (Side::Or, items.clone()),
            _ => (Side::And, self.conjuncts(term, budget)?),
        };
        if !parts.iter().all(|&part| self.terms.is(Class::Obligation, part)) {
            parts = vec![term];
        }
        let minimal = minimal_automaton(&mut self.terms, (side, &parts), &self.blank, budget)?;
        let found = || minimal.as_ref().map_or("given up".to_owned(), size_text);
        log::info!("minimal automaton of an obligation: {}", found());
        Ok(minimal)
    }

    /// A trimmed deterministic automaton, if the syntax of `term` shows that it has one.
    pub(crate) fn deterministic(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        let forest = &mut Forest::new(budget);
        let Some(composed) = self.rewriter(budget).composed(term, forest)? else { return Ok(None) };
        let automaton = composed.degeneralised(&self.blank, forest)?;
        log::info!(
            "deterministic product of the parts: {} states; degeneralised: {}",
            composed.rows.len(),
            size_text(&automaton)
        );
        Ok(Some(automaton))
    }

    /// A trimmed automaton from those of its parts, if `term` has a large conjunction.
    pub(super) fn by_parts(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        match self.decomposition(term, budget)? {
            None => Ok(None),
            Some(Decomposition::Deterministic) => self.deterministic(term, budget),
            Some(Decomposition::Sum(split) | Decomposition::Product(split)) => {
                let [first, second] =
                    split.parts.map(|part| match self.decomposition(part, budget)? {
                        Some(Decomposition::Deterministic) => self.deterministic(part, budget),
                        _ => self.automaton(part, budget).map(Some),
                    });
                first?
                    .zip(second?)
                    .map(|parts| self.combine(split, parts.into(), budget))
                    .transpose()
            }
        }
    }

    /// A recurrence that implies `term`: `GF y` for `FG x | GF y`.
    pub(crate) fn recurrent_part(&mut self, term: Term, budget: &Budget) -> Result<Term, Limit> {
        self.rewriter(budget).recurrent_part(term)
    }

    /// The conjuncts of `term`, with `G(a & b)` as `Ga` and `Gb`.
    pub(crate) fn conjuncts(&mut self, term: Term, budget: &Budget) -> Result<Vec<Term>, Limit> {
        self.rewriter(budget).conjuncts(term)
    }

    fn rewriter<'a>(&'a mut self, budget: &'a Budget) -> Rewriter<'a> {
        Rewriter { terms: &mut self.terms, negations: &mut self.negations, budget, fuel: 0 }
    }

    /// Automata for `term` as it is and with its limits made plain.
    pub(crate) fn forms(&mut self, term: Term, budget: &Budget) -> Result<Forms, Limit> {
        let start = budget.spent();
        let first = self.automaton(term, budget)?;
        let second = budget.attempt(2 * (SECOND_OPINION + budget.spent() - start), |budget| {
            let plain = self.rewriter(budget).with_plain_limits(term)?;
            (plain != term).then(|| Ok((plain, self.automaton(plain, budget)?))).transpose()
        })?;
        Ok(Forms { first, second: second.flatten(), steps: budget.spent() - start })
    }

    /// For `G φ` with a co-safe `φ`, an automaton that accepts only once it has guessed which goals
    /// recur.
    pub(crate) fn settling(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        let until = self.rewriter(budget).until_settled(term)?;
        until.map(|until| self.by_tableau(until, budget)).transpose()
    }

    /// Whether no finite prefix bears on `term`, by its syntax.
    pub(crate) fn ignores_prefixes(&self, term: Term) -> bool {
        self.terms.ignores_prefixes(term)
    }

    fn automaton(&mut self, term: Term, budget: &Budget) -> Result<Automaton, Limit> {
        self.automaton_within(term, DEEPEST_SPLIT, budget)
    }

    /// A trimmed automaton for the words that do not satisfy `term`.
    pub(crate) fn complement(&mut self, term: Term, budget: &Budget) -> Result<Automaton, Limit> {
        log::info!("translating the negation, which tells the languages of states apart");
        let negation = self.rewriter(budget).negation(term)?;
        self.automaton(negation, budget)
    }

    fn automaton_within(
        &mut self,
        term: Term,
        depth: usize,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let from_parts = if let Some(recurring) = self.recurring(term, budget)? {
            REDUCER.forward(&recurring, budget)?
        } else if let Some(split) =
            self.split(term, budget)?.filter(|split| split.isolates_recurrence && depth > 0)
        {
            let [first, second] =
                split.parts.map(|part| self.automaton_within(part, depth - 1, budget));
            self.combine(split, [first?, second?], budget)?
        } else {
            return self.by_tableau(term, budget);
        };
        let whole = budget.attempt(SECOND_OPINION, |budget| self.by_tableau(term, budget))?;
        Ok(whole.filter(|whole| size(whole).0 <= size(&from_parts).0).unwrap_or(from_parts))
    }

    fn by_tableau(&mut self, term: Term, budget: &Budget) -> Result<Automaton, Limit> {
        let tableau = self.rewriter(budget).deep_tableau(term)?;
        let states = tableau.edges.len();
        let reduced = REDUCER.degeneralise(tableau, &self.blank, budget)?;
        log::info!("tableau: {states} states; degeneralised and reduced: {}", size_text(&reduced));
        Ok(reduced)
    }

    /// For `GF φ1 & … & GF φn` with co-safe goals, a trimmed ring that waits, checks `φ1` once,
    /// waits, checks `φ2` once and so on. The tableau would follow every position at the same time.
    pub(crate) fn recurring(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        let Some(goals) = self.terms.recurring_goals(term) else { return Ok(None) };
        let (mut ring, home) = (self.blank.blank_copy(), StateId::new(0));
        ring.add_initial(home);
        let mut waiting = home;
        for (number, &goal) in goals.iter().enumerate() {
            let once = self.rewriter(budget).tableau(goal, budget)?.edges;
            let is_done = |state: usize| match &once[state][..] {
                [GeneralisedEdge { guard, target, postponed }] => {
                    *target == state && guard.is_true() && postponed.is_empty()
                }
                _ => false,
            };
            let copy = |state: usize| StateId::new(waiting.index() + 1 + state);
            let next = if number + 1 == goals.len() { home } else { copy(once.len()) };
            ring.add_edge(waiting, Guard::TRUE, waiting, false);
            let sources = once.iter().enumerate().map(|(state, edges)| (copy(state), edges));
            for (source, edges) in sources.chain([(waiting, &once[0])]) {
                for edge in edges {
                    let target = if is_done(edge.target) { next } else { copy(edge.target) };
                    ring.add_edge(source, edge.guard.clone(), target, target == home);
                }
            }
            waiting = next;
        }
        Ok(Some(ring.trimmed()))
    }

    /// `term` as a junction of two, if it is one.
    pub(crate) fn split(&mut self, term: Term, budget: &Budget) -> Result<Option<Split>, Limit> {
        self.rewriter(budget).split(term)
    }

    /// How to build `term` from its parts, if it has a large conjunction.
    pub(crate) fn decomposition(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Decomposition>, Limit> {
        self.rewriter(budget).decomposition(term)
    }

    /// `term` as the conjunction of an obligation and something else, if it is one.
    pub(crate) fn split_off_obligation(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Split>, Limit> {
        self.rewriter(budget).split_off_obligation(term)
    }

    /// A trimmed automaton for a split term from automata for its parts. It is GFM if both are.
    pub(crate) fn combine(
        &self,
        split: Split,
        parts: [Automaton; 2],
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let [first, second] = parts.map(Automaton::with_one_initial_state);
        let product = match split.side {
            Side::Or if self.terms.ignores_prefixes(split.parts[1]) => {
                return REDUCER
                    .forward(&combine::either_in_the_end(first, &second, budget)?, budget);
            }
            Side::Or => combine::either(first, second, budget)?,
            Side::And => combine::both(&first, &second, budget)?,
        };
        REDUCER.degeneralise(product, &self.blank, budget)
    }
}
