//! The product of a model and an automaton, explored from its initial states.
//!
//! In `(s,q)` the controller sees the letter of `s`, picks an edge of `q` for it and an action of
//! `s`, and then chance moves. The choices of `(s,q)` are numbered `edge × actions + action`.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::labelling::Labelling;
use super::progress::STATES_PER_REPORT;
use super::property::Stepper;
use super::solver::{Accuracy, Aim, Optimum, maximise};
use super::transitions::{Transitions, numbered};
use super::{Choice, Model, Observer, Stage};
use crate::{Budget, Limit, StateId};

/// The first automaton states each get an array over the model's states, up to this many entries in
/// all.
const ARRAY_ENTRIES: usize = 1 << 25;
const MOST_ARRAYS: usize = 64;

/// Numbers pairs of states in the order they are found.
pub(crate) struct Pairs {
    list: Vec<(u32, StateId)>,
    model_states: usize,
    /// Each entry is a number plus 1, or 0. An array is empty until it is needed.
    arrays: Vec<Vec<u32>>,
    others: FxHashMap<(u32, StateId), u32>,
}

impl Pairs {
    fn new(model_states: usize) -> Self {
        let arrays = vec![Vec::new(); (ARRAY_ENTRIES / model_states).clamp(1, MOST_ARRAYS)];
        Self { list: Vec::new(), model_states, arrays, others: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    #[inline]
    pub fn number(&mut self, state: usize, memory: StateId) -> Result<u32, Limit> {
        let entry = match self.arrays.get_mut(memory.index()) {
            Some(array) => {
                if array.is_empty() {
                    *array = vec![0; self.model_states];
                }
                &mut array[state]
            }
            None => self.others.entry((state as u32, memory)).or_default(),
        };
        if *entry == 0 {
            self.list.push((state as u32, memory));
            *entry = numbered(self.list.len())?;
        }
        Ok(*entry - 1)
    }
}

/// A state of the product, as it is offered to a controller.
pub(crate) struct Position<'a> {
    pub state: usize,
    pub memory: StateId,
    pub edges: &'a [Choice],
    pub actions: usize,
}

pub(crate) struct Product {
    pub pairs: Pairs,
    transitions: Transitions,
    accepting: FixedBitSet,
    roots: usize,
}

impl Product {
    /// The part that is reached from the first `roots` states of the model, when each position
    /// keeps only the choices that `allow` gives.
    pub fn explore(
        model: &Model,
        roots: usize,
        labelling: &Labelling,
        stepper: &mut Stepper,
        budget: &Budget,
        observer: Observer<'_>,
        mut allow: impl FnMut(Position<'_>) -> Result<Range<usize>, Limit>,
    ) -> Result<Self, Limit> {
        let mut pairs = Pairs::new(model.state_count());
        for root in 0..roots {
            pairs.number(root, stepper.initial())?;
        }
        let (mut transitions, mut accepting) = (Transitions::default(), FixedBitSet::new());
        while let Some(&(state, memory)) = pairs.list.get(transitions.state_count()) {
            if transitions.state_count().is_multiple_of(STATES_PER_REPORT) {
                observer(Stage::Product, transitions.state_count(), pairs.len());
            }
            let (state, letter) = (state as usize, labelling.of_state[state as usize]);
            let edges =
                stepper.choices(memory, &labelling.letters[letter as usize], letter, budget)?;
            let actions = model.transitions().choices(state);
            let allowed = allow(Position { state, memory, edges, actions: actions.len() })?;
            budget.spend(1 + allowed.len())?;
            for choice in allowed {
                let edge = edges[choice / actions.len()];
                for (target, probability) in
                    model.transitions().branches(actions.start + choice % actions.len())
                {
                    transitions.add_branch(pairs.number(target, edge.target)?, probability);
                }
                if edge.accepting {
                    accepting.grow_and_insert(transitions.choice_count());
                }
                transitions.end_choice()?;
            }
            transitions.end_state()?;
        }
        transitions.shrink_to_fit();
        Ok(Self { pairs, transitions, accepting, roots })
    }

    /// [`Product::solve`] for the probability of accepting.
    pub fn maximise(
        &self,
        precision: f64,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Optimum, Limit> {
        self.solve(Accuracy::Within(precision), false, budget, observer)
    }

    /// Solves it. The policy numbers the choices of each state from 0, and has 0 where any will do.
    pub fn solve(
        &self,
        accuracy: Accuracy,
        is_loss: bool,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Optimum, Limit> {
        let aim = Aim { roots: self.roots, accuracy, is_loss };
        let mut optimum = maximise(&self.transitions, &self.accepting, aim, budget, observer)?;
        for (state, chosen) in optimum.policy.iter_mut().enumerate() {
            let choices = self.transitions.choices(state);
            *chosen = if choices.contains(&(*chosen as usize)) {
                *chosen - choices.start as u32
            } else {
                0
            };
        }
        Ok(optimum)
    }
}
