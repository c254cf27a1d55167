//! An automaton, with what is known of it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use slimaut::episode::{Guesser, Tracker};
use slimaut::format::{self, Form, Marks, Pieces, ReadOptions};
use slimaut::ltl::{self, Letters};
use slimaut::{Budget, Error, Letter, Limit, PropId, StateId};

use crate::background::{self, Job};
use crate::errors::PyOutcome;
use crate::names::letter;

/// The arguments `letters` and `exclusive`, as they were given.
#[derive(Clone, Default, FromPyObject, IntoPyObject)]
pub struct Alphabet(Option<String>, Vec<Vec<String>>);

impl Alphabet {
    pub fn letters(&self, job: &mut Job) -> Result<Letters, Error> {
        let mut letters = match &self.0 {
            Some(text) => Letters::satisfying(&job.formula("letters", text)?, &job.budget)?,
            None => Letters::all(),
        };
        for group in &self.1 {
            letters = letters.and(&Letters::exclusive(group, &job.budget)?, &job.budget)?;
        }
        Ok(letters)
    }

    /// That of an automaton which was built for this one, and is now asked to keep to `other` too.
    pub fn and(&self, other: &Self) -> Self {
        let both = self.0.iter().chain(&other.0).cloned().reduce(|a, b| format!("({a}) & ({b})"));
        Self(both, [&self.1[..], &other.1].concat())
    }
}

/// What a pickle keeps beside the HOA text.
#[derive(Clone, Default, FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Notes {
    pub alphabet: Alphabet,
    pub gfm_reason: Option<String>,
    pub named_letters: bool,
}

impl Notes {
    pub fn headers(&self) -> Vec<(&str, &str)> {
        self.gfm_reason.iter().map(|reason| ("gfm-reason", &**reason)).collect()
    }
}

#[pyclass(frozen, module = "slimaut._native")]
pub struct Automaton {
    pub given: slimaut::Automaton,
    #[pyo3(get)]
    pub notes: Notes,
    marks: Marks,
    tracker: OnceLock<Arc<Tracker>>,
    guesser: OnceLock<Arc<Guesser>>,
}

/// What a pickle keeps of marks that were not on edges: the final states, if it had those.
type KeptMarks = (Option<Vec<usize>>,);

/// `next`, `accepting` and `mask` by state, letter and choice, and then `won` and `lost` by state.
type Tables<'py> = (Bound<'py, PyArray1<i32>>, [Bound<'py, PyArray1<bool>>; 4]);

impl Automaton {
    pub fn new(given: slimaut::Automaton, notes: Notes) -> Self {
        Self {
            given,
            notes,
            marks: Marks::OnEdges,
            tracker: OnceLock::new(),
            guesser: OnceLock::new(),
        }
    }

    /// It with just those edges accepting that end a finite word which it accepts.
    pub fn on_finite_words(&self) -> Result<slimaut::Automaton, Error> {
        self.marks.on_finite_words(&self.given)
    }

    fn form(&self, state_based: bool, budget: &Budget) -> Result<Form, Limit> {
        let form = Form::from(self.given.clone());
        if state_based { form.state_based(budget) } else { Ok(form) }
    }

    pub fn tracker(&self, py: Python<'_>) -> PyOutcome<&Arc<Tracker>> {
        if let Some(known) = self.tracker.get() {
            return Ok(known);
        }
        let tracker = background::run(py, None, |job| {
            let letters = self.notes.alphabet.letters(job)?;
            // They were told when it was built.
            job.warnings.clear();
            Ok(Tracker::new(&self.given, &letters, &job.budget)?)
        })?;
        Ok(self.tracker.get_or_init(|| Arc::new(tracker)))
    }

    pub fn guesser(&self, py: Python<'_>) -> PyOutcome<&Arc<Guesser>> {
        if let Some(known) = self.guesser.get() {
            return Ok(known);
        }
        let tracker = self.tracker(py)?.clone();
        let guesser = background::run(py, None, |job| Ok(Guesser::new(tracker, &job.budget)?))?;
        Ok(self.guesser.get_or_init(|| Arc::new(guesser)))
    }
}

#[pymethods]
impl Automaton {
    #[staticmethod]
    #[pyo3(signature = (hoa, notes, marks = None))]
    fn restore(
        py: Python<'_>,
        hoa: &str,
        notes: Notes,
        marks: Option<KeptMarks>,
    ) -> PyOutcome<Self> {
        let marks = match marks {
            None => Marks::OnEdges,
            Some((Some(finals),)) => {
                Marks::OnStates(finals.into_iter().map(StateId::new).collect())
            }
            Some((None,)) => Marks::Other,
        };
        Ok(Self {
            marks,
            ..Self::new(background::run(py, None, |_| format::parse_str(hoa))?, notes)
        })
    }

    #[getter]
    fn marks(&self) -> Option<KeptMarks> {
        match &self.marks {
            Marks::OnEdges => None,
            Marks::OnStates(finals) => Some((Some(finals.iter().map(|it| it.index()).collect()),)),
            Marks::Other => Some((None,)),
        }
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.given.name()
    }

    #[getter]
    fn propositions(&self) -> &[String] {
        self.given.propositions()
    }

    #[getter]
    fn edge_count(&self) -> usize {
        self.given.edge_count()
    }

    #[getter]
    fn state_count(&self) -> usize {
        self.given.state_count() + usize::from(self.given.initial().len() != 1)
    }

    #[getter]
    fn initial(&self, py: Python<'_>) -> PyOutcome<usize> {
        Ok(self.tracker(py)?.initial().index())
    }

    #[getter]
    fn branching(&self, py: Python<'_>) -> PyOutcome<usize> {
        Ok(self.tracker(py)?.branching())
    }

    /// The most choices that are left where the wrapper guesses.
    #[getter]
    fn guessed_branching(&self, py: Python<'_>) -> PyOutcome<usize> {
        Ok(self.guesser(py)?.branching())
    }

    fn choices(&self, state: i64, names: &Bound<'_, PyAny>) -> PyOutcome<Vec<(usize, bool)>> {
        let tracker = self.tracker(names.py())?;
        let (letter, sink) = (letter(tracker, names)?, tracker.sink().index());
        let Some(state) = usize::try_from(state).ok().filter(|&state| state <= sink) else {
            let cause = format!("there is no state {state}: the automaton has {sink}");
            return Err(Error::Invalid(cause).into());
        };
        let choices = tracker.choices(StateId::new(state), &letter);
        Ok(choices.map(|choice| (choice.target.index(), choice.accepting)).collect())
    }

    /// As they are, where `choices` has only those that can still accept.
    fn edges(&self, state: usize, names: HashSet<String>) -> PyOutcome<Vec<(usize, bool)>> {
        let (count, all) = (self.given.state_count(), self.given.propositions());
        if state >= count {
            let cause = format!("there is no state {state}: the automaton has {count}");
            return Err(Error::Invalid(cause).into());
        }
        let holding = (0..all.len()).filter(|&index| names.contains(&all[index]));
        let letter: Letter = holding.map(PropId::new).collect();
        let edges = self.given.edges_on(StateId::new(state), &letter);
        Ok(edges.map(|edge| (edge.target.index(), edge.accepting)).collect())
    }

    /// Whether it is deterministic, and whether it is limit-deterministic.
    fn shape(&self, py: Python<'_>) -> PyOutcome<(bool, bool)> {
        background::run(py, None, |job| {
            let form = self.form(false, &job.budget)?;
            Ok((form.is_deterministic(&job.budget)?, form.is_limit_deterministic(&job.budget)?))
        })
    }

    fn tables<'py>(
        &self,
        py: Python<'py>,
        letters: Vec<Bound<'py, PyAny>>,
    ) -> PyOutcome<Tables<'py>> {
        let tracker = self.tracker(py)?;
        let letters = letters.iter().map(|names| letter(tracker, names));
        let letters = letters.collect::<PyOutcome<Vec<_>>>()?;
        let states = || (0..=tracker.sink().index()).map(StateId::new);
        let (next, accepting, mask) = background::run(py, None, |job| {
            let (mut next, mut accepting, mut mask) = (Vec::new(), Vec::new(), Vec::new());
            for (state, letter) in states().flat_map(|at| letters.iter().map(move |it| (at, it))) {
                job.budget.spend(tracker.branching())?;
                let count = tracker.choices(state, letter).count();
                for number in 0..tracker.branching() {
                    let choice = tracker.choice(state, letter, number);
                    next.push(choice.target.index() as i32);
                    accepting.push(choice.accepting);
                    mask.push(number < count);
                }
            }
            Ok((next, accepting, mask))
        })?;
        let won = states().map(|state| tracker.is_won(state)).collect();
        let lost = states().map(|state| tracker.is_lost(state)).collect();
        Ok((
            next.into_pyarray(py),
            [accepting, mask, won, lost].map(|flags| flags.into_pyarray(py)),
        ))
    }

    fn to_hoa(&self, py: Python<'_>, state_based: bool) -> PyOutcome<String> {
        background::run(py, None, |job| {
            Ok(self.form(state_based, &job.budget)?.to_hoa(&self.notes.headers(), &job.budget)?)
        })
    }

    fn to_dot(&self, py: Python<'_>, state_based: bool) -> PyOutcome<String> {
        background::run(py, None, |job| {
            Ok(self.form(state_based, &job.budget)?.to_dot(&job.budget)?)
        })
    }
}

/// Every automaton of a file, or else of `text`.
#[pyfunction]
pub fn read_automata(
    py: Python<'_>,
    path: Option<PathBuf>,
    text: Vec<u8>,
    remove_epsilon: bool,
    timeout: Option<f64>,
) -> PyOutcome<Vec<Automaton>> {
    let mut options = ReadOptions::default();
    options.remove_epsilon = remove_epsilon;
    background::run(py, timeout, |job| {
        let pieces = match path {
            Some(path) => Pieces::open(path)?,
            None => Pieces::new("<text>", Cursor::new(text)),
        };
        let read = |piece: Result<_, Error>| {
            let parsed = format::parse(&piece?, options, &job.budget)?;
            job.warn_all(&parsed.warnings);
            let notes = Notes { named_letters: parsed.named_letters, ..Notes::default() };
            Ok(Automaton { marks: parsed.marks, ..Automaton::new(parsed.automaton, notes) })
        };
        pieces.map(read).collect()
    })
}

/// What most jobs take.
#[derive(FromPyObject)]
pub enum Task {
    Formula(String),
    Automaton(Py<Automaton>),
}

/// The name of a formula in error messages.
pub const FORMULA: &str = "<formula>";

impl Task {
    /// A formula is translated.
    pub fn automaton(&self, job: &mut Job) -> Result<Cow<'_, slimaut::Automaton>, Error> {
        Ok(match self {
            Self::Automaton(automaton) => Cow::Borrowed(&automaton.get().given),
            Self::Formula(text) => {
                let mut translated = ltl::translate(&job.formula(FORMULA, text)?, &job.budget)?;
                translated.set_name(text.trim());
                Cow::Owned(translated)
            }
        })
    }

    pub fn notes(&self) -> Notes {
        match self {
            Self::Automaton(automaton) => automaton.get().notes.clone(),
            Self::Formula(_) => Notes::default(),
        }
    }
}
