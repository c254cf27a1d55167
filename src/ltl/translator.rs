//! Automata for the rewritten form of one formula, for its parts, and for their negations.

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::rewrite::Rewriter;
use super::tableau::tableau;
use super::terms::{Shape, Side, Term, Terms};
use crate::automata::{GeneralisedEdge, combine};
use crate::reduce::{REDUCER, size};
use crate::{Automaton, Budget, Guard, Limit, StateId};

/// The steps granted to the tableau of a term that has an automaton from its parts already.
const SECOND_OPINION: u64 = 500_000;
/// How many junctions deep a term is taken apart.
const DEEPEST_SPLIT: usize = 8;

pub(crate) struct Translator {
    blank: Automaton,
    terms: Terms,
    negations: FxHashMap<Term, Term>,
}

/// Trimmed automata for one language, reduced in the ways that keep determinism and GFM-ness.
pub(crate) struct Forms {
    pub first: Automaton,
    /// From another term, with only co-safe terms under `GF` and safe ones under `FG`, if that was
    /// cheap.
    pub second: Option<(Term, Automaton)>,
}

/// A term as a conjunction or disjunction of two.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    side: Side,
    pub parts: [Term; 2],
    /// Whether the second part is one that the tableau handles badly and [`Translator::recurring`]
    /// well.
    pub isolates_recurrence: bool,
}

impl Translator {
    /// The translator, and the term of the whole formula.
    pub(crate) fn new(formula: &Formula, budget: &Budget) -> Result<(Self, Term), Limit> {
        let mut blank = Automaton::new(formula.propositions().to_vec());
        blank.set_name(formula.to_string());
        let mut translator = Self { blank, terms: Terms::new(), negations: FxHashMap::default() };
        let mut rewriter = translator.rewriter(budget);
        let root = rewriter.normal_form(&*formula.unrolled()?)?;
        let root = rewriter.simplest_equivalent(root, formula.propositions().len())?;
        Ok((translator, root))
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
        Ok(Forms { first, second: second.flatten() })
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

    fn by_tableau(&self, term: Term, budget: &Budget) -> Result<Automaton, Limit> {
        REDUCER.degeneralise(tableau(&self.terms, term, budget)?, &self.blank, budget)
    }

    /// The `φ` of `GF φ`, if it is co-safe.
    fn recurring_goal(&self, term: Term) -> Option<Term> {
        let goal = self.terms.under(Side::Or, self.terms.under(Side::And, term)?)?;
        self.terms.is_cosafe(goal).then_some(goal)
    }

    /// The goals of `GF φ1 & … & GF φn`, if all are co-safe and one takes more than a letter.
    fn recurring_goals(&self, term: Term) -> Option<Vec<Term>> {
        let goals =
            self.terms.items(Side::And, term).into_iter().map(|item| self.recurring_goal(item));
        let goals: Vec<Term> = goals.collect::<Option<_>>()?;
        goals
            .iter()
            .any(|&goal| !matches!(self.terms.shape(goal), Shape::Letters(_)))
            .then_some(goals)
    }

    /// For `GF φ1 & … & GF φn` with co-safe goals, a trimmed ring that waits, checks `φ1` once,
    /// waits, checks `φ2` once and so on. The tableau would follow every position at the same time.
    pub(crate) fn recurring(
        &self,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Automaton>, Limit> {
        let Some(goals) = self.recurring_goals(term) else { return Ok(None) };
        let (mut ring, home) = (self.blank.blank_copy(), StateId::new(0));
        ring.add_initial(home);
        let mut waiting = home;
        for (number, &goal) in goals.iter().enumerate() {
            let once = tableau(&self.terms, goal, budget)?.edges;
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

    /// `term` as a junction of two, if it is one. What no prefix bears on goes to the second part.
    pub(crate) fn split(&mut self, term: Term, budget: &Budget) -> Result<Option<Split>, Limit> {
        // F(a | b) ≡ Fa | Fb
        let under_eventually = self.terms.under(Side::Or, term);
        let (side, items) = match self.terms.shape(under_eventually.unwrap_or(term)) {
            Shape::Join(side, items) if under_eventually.is_none() || *side == Side::Or => {
                (*side, items.clone())
            }
            _ => return Ok(None),
        };
        budget.spend(items.len())?;
        let partition = |is_second: &dyn Fn(Term) -> bool| {
            let (second, first): (Vec<Term>, Vec<Term>) =
                items.iter().partition(|&&item| is_second(item));
            (!first.is_empty() && !second.is_empty()).then_some([first, second])
        };
        let recurrences = partition(&|item| self.recurring_goals(item).is_some());
        let isolates_recurrence = recurrences.is_some();
        let halves = recurrences
            .or_else(|| partition(&|item| self.terms.ignores_prefixes(item)))
            .or_else(|| partition(&|item| item >= items[items.len() / 2]));
        let Some(halves) = halves else { return Ok(None) };
        let [first, second] = halves.map(|half| {
            let mut rewriter = self.rewriter(budget);
            let part = rewriter.join(side, half)?;
            if under_eventually.is_some() { rewriter.eventually(Side::Or, part) } else { Ok(part) }
        });
        Ok(Some(Split { side, parts: [first?, second?], isolates_recurrence }))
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
