//! Tasks on finite traces, and the Büchi automata for what they ask of an infinite path.

use indexmap::IndexSet;
use slimaut_symbolic::{Forest, Tree};

use super::formula::Formula;
use super::letters::Letters;
use super::ltlf::{self, Meanings};
use super::operators::Next;
use super::parsed::Parsed;
use crate::automata::algebra::dfa::{Dfa, Prefixes};
use crate::automata::reduce::size_text;
use crate::{Automaton, Budget, Error, Guard, InputError, Limit, MAX_PROPOSITIONS, PropId, Source};

/// How tasks on finite traces are read.
///
/// ```
/// use slimaut::ltl::{Finite, Letters};
/// use slimaut::{Budget, Source};
///
/// let mut finite = Finite::default();
/// finite.end = Some(Source::new("end", "done"));
/// let task = finite.formula(&Source::new("task", "G safe & F goal"))?;
/// assert_eq!(task.objective(&Letters::all(), &Budget::unlimited())?.state_count(), 3);
/// # Ok::<(), slimaut::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Finite {
    /// What a bare `X` means in the last step. By default it is strong, and an error beside `X[!]`.
    pub next: Option<Next>,
    /// A Boolean formula. The one trace that counts ends with the first step in which it holds, and a
    /// path without such a step fails. By default, any non-empty prefix of a path may satisfy the task.
    pub end: Option<Source>,
}

impl Finite {
    /// Reads a formula of LTL on finite traces (LTLf), as Spot and LTLf2DFA spell it.
    ///
    /// # Errors
    /// If the text is no such formula, or [`Finite::end`] no Boolean one.
    pub fn formula(&self, source: &Source) -> Result<FiniteTask, Error> {
        let parsed = Formula::parse_as(source, None, Some(self.next))?;
        let warnings = parsed.warnings(source);
        self.task(Traces::Formula(parsed.formula), warnings)
    }

    /// Takes an automaton that accepts a trace if a run on it ends with an accepting edge.
    /// [`Marks::on_finite_words`](crate::format::Marks::on_finite_words) gives one for a file.
    ///
    /// # Errors
    /// If it fails [`Automaton::validate`], or [`Finite::end`] is no Boolean formula.
    pub fn automaton(&self, automaton: Automaton) -> Result<FiniteTask, Error> {
        automaton.validate()?;
        self.task(Traces::Automaton(automaton), Vec::new())
    }

    fn task(&self, traces: Traces, mut warnings: Vec<InputError>) -> Result<FiniteTask, Error> {
        warnings.extend(self.end.iter().flat_map(Formula::warnings));
        let read = |source| condition(Formula::parse_as(source, None, None)?, source);
        let end = self.end.as_ref().map(read).transpose()?;
        if let Some(source) = &self.end
            && let Ok(Parsed { last: Some(span), .. }) = Formula::parse_as(source, None, Some(None))
        {
            let message =
                "here this is a proposition, as a path has no last step; put it in quotes";
            warnings.push(source.error(span, message));
        }
        Ok(FiniteTask { warnings, ..FiniteTask::new(traces, end)? })
    }
}

/// The formula that was read from `source`, if it can tell where a trace ends.
pub(crate) fn condition(parsed: Parsed, source: &Source) -> Result<Formula, InputError> {
    if parsed.formula.nodes.iter().any(|node| node.is_temporal()) {
        let hint = parsed.split_words(source).first().map(|it| format!("; {}", it.message()));
        let message = "the end of a trace is a condition on one step, with no temporal operator";
        return Err(
            source.error(0..source.text().len(), message.to_owned() + &hint.unwrap_or_default())
        );
    }
    Ok(parsed.formula)
}

/// The traces that satisfy a task.
#[derive(Clone, Debug)]
pub(crate) enum Traces {
    /// Its `X` is strong.
    Formula(Formula),
    Automaton(Automaton),
}

/// A set of finite traces, and which prefixes of a path are held against it. [`Finite`] makes one.
#[derive(Clone, Debug)]
pub struct FiniteTask {
    traces: Traces,
    end: Option<Formula>,
    propositions: Vec<String>,
    warnings: Vec<InputError>,
}

impl FiniteTask {
    /// The proposition that [`FiniteTask::for_episodes`] adds.
    pub const LAST_STEP: &str = "last step of the episode";

    pub(crate) fn new(traces: Traces, end: Option<Formula>) -> Result<Self, Limit> {
        let own = match &traces {
            Traces::Formula(formula) => formula.propositions(),
            Traces::Automaton(automaton) => automaton.propositions(),
        };
        let all = own.iter().chain(end.iter().flat_map(Formula::propositions)).cloned();
        let propositions = Vec::from_iter(all.collect::<IndexSet<_>>());
        if propositions.len() >= MAX_PROPOSITIONS {
            let most = MAX_PROPOSITIONS - 1;
            return Err(Limit::Size(format!(
                "a task on finite traces has over {most} propositions"
            )));
        }
        Ok(Self { traces, end, propositions, warnings: Vec::new() })
    }

    /// The names of its own propositions, and then the further ones of its end.
    pub fn propositions(&self) -> &[String] {
        &self.propositions
    }

    /// The places that were read, but may not mean what their author wants.
    pub fn warnings(&self) -> &[InputError] {
        &self.warnings
    }

    /// The minimal deterministic Büchi automaton for the paths of these letters that satisfy it.
    ///
    /// # Errors
    /// If `budget` ends.
    pub fn objective(&self, letters: &Letters, budget: &Budget) -> Result<Automaton, Limit> {
        let forest = &mut Forest::new(budget);
        let (dfa, prefixes) = self.dfa(letters, forest)?;
        let automaton = dfa.objective(prefixes, forest)?.automaton(forest, &self.blank(&[]))?;
        log::info!("objective of a task on finite traces: {}", size_text(&automaton));
        Ok(letters.restrict(&automaton, budget)?.with_one_initial_state())
    }

    /// [`FiniteTask::objective`] whose first accepting edge ends the trace that satisfies the task.
    pub(crate) fn punctual_objective(
        &self,
        letters: &Letters,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let forest = &mut Forest::new(budget);
        let (dfa, prefixes) = self.dfa(letters, forest)?;
        dfa.punctual_objective(prefixes, &self.blank(&[]), forest)
    }

    /// The minimal deterministic automaton that judges an episode by its own trace. The letter of the
    /// episode's last step must have [`FiniteTask::LAST_STEP`]. After that letter, or once the outcome
    /// is sure, the automaton accepts every word or none.
    ///
    /// # Errors
    /// If the task has an [end](Finite::end) or a proposition of that name, or `budget` ends.
    pub fn for_episodes(&self, budget: &Budget) -> Result<Automaton, Limit> {
        if self.end.is_some() || self.propositions.iter().any(|name| name == Self::LAST_STEP) {
            return Err(Limit::Invalid(
                "an episode has its own end, which the task cannot name".to_owned(),
            ));
        }
        let forest = &mut Forest::new(budget);
        let minimal = self.dfa(&Letters::all(), forest)?.0.minimal(forest)?;
        Ok(minimal.automaton(forest, &self.blank(&[Self::LAST_STEP]))?.with_one_initial_state())
    }

    fn blank(&self, further: &[&str]) -> Automaton {
        let further = further.iter().map(|&name| name.to_owned());
        let mut blank = Automaton::new(self.propositions.iter().cloned().chain(further).collect());
        if let Traces::Automaton(given) = &self.traces {
            given.name().into_iter().for_each(|name| blank.set_name(name));
        }
        blank
    }

    /// Each letter stands for the nearest allowed one, so no state is made for the others.
    fn dfa(&self, letters: &Letters, forest: &mut Forest) -> Result<(Dfa, Prefixes), Limit> {
        let allowed = forest.letters(&letters.over(&self.propositions, forest.budget())?)?;
        let tree = |guard: &Guard, forest: &mut Forest| {
            forest.letters(guard).and_then(|letters| forest.constrain(letters, allowed))
        };
        let each =
            (0..=self.propositions.len()).map(|index| Guard::proposition(PropId::new(index)));
        let all: Vec<Tree> = each.map(|guard| tree(&guard, forest)).collect::<Result<_, _>>()?;
        let last = all[self.propositions.len()];
        let meanings = Meanings { propositions: &all, goes_on: forest.not(last)? };
        let end = self.end.as_ref().map(|end| {
            let place = |name| self.propositions.iter().position(|own| own == name);
            let own = Vec::from_iter(end.propositions().iter().filter_map(place).map(|at| all[at]));
            ltlf::letters(end, Meanings { propositions: &own, ..meanings }, forest)
        });
        let prefixes = Prefixes { last, end: end.transpose()? };
        let automaton = match &self.traces {
            Traces::Formula(formula) => {
                return Ok((ltlf::dfa(formula, meanings, forest)?, prefixes));
            }
            Traces::Automaton(automaton) => automaton,
        };
        let mut dfa = Dfa { initial: Tree::FALSE, rows: Vec::new() };
        for state in automaton.states() {
            let mut row = Tree::FALSE;
            for edge in automaton.edges(state) {
                let (letters, target) =
                    (tree(&edge.guard, forest)?, forest.atom(edge.target.index()));
                let step = forest.choose(last, Tree::constant(edge.accepting), target)?;
                row = forest.and(letters, step).and_then(|step| forest.or(row, step))?;
            }
            dfa.rows.push(row);
        }
        for state in automaton.initial() {
            let atom = forest.atom(state.index());
            dfa.initial = forest.or(dfa.initial, atom)?;
        }
        Ok((dfa, prefixes))
    }
}
