//! Policies whose memory is a state of the automaton.

use std::marker::PhantomData;
use std::path::Path;

use super::Model;
use super::labelling::Labelling;
use super::prism::Successors;
use super::product::{Position, Product};
use super::property::Stepper;
use crate::files::{spreadsheet_text, write_whole};
use crate::{Budget, Error, Limit, StateId};

/// A policy: what to do in each pair of states that it reaches.
#[derive(Debug)]
pub struct Strategy<'a> {
    pub(super) model: Model,
    borrowed: PhantomData<&'a Model>,
    /// Their states are numbered as in the model's matrix. The initial ones come first.
    pub(super) decisions: Vec<Decision>,
}

/// What a policy does in one pair of a model state and an automaton state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The state of the model, by its place in [`Model::state_names`].
    pub state: u32,
    /// The state of the automaton.
    pub memory: StateId,
    /// The choice of the model's state, counted from 0.
    pub action: u32,
    /// The next state of the automaton; `None` where that has no edge.
    pub next: Option<StateId>,
}

impl<'a> Strategy<'a> {
    /// The strategy that takes the choice that `pick` gives, and the Markov chain it leaves.
    pub(crate) fn follow(
        model: &Model,
        labelling: &Labelling,
        stepper: &mut Stepper,
        budget: &Budget,
        mut pick: impl FnMut(usize, StateId) -> Result<usize, Limit>,
    ) -> Result<(Self, Product), Limit> {
        let mut decisions = Vec::new();
        let chain = Product::explore(
            model,
            model.initial_count(),
            labelling,
            stepper,
            budget,
            &|_, _, _| {},
            |position| {
                let Position { state, memory, edges, actions } = position;
                let choice = pick(state, memory)?;
                let next = edges.get(choice / actions).map(|edge| edge.target);
                decisions.push(Decision {
                    state: state as u32,
                    memory,
                    action: (choice % actions) as u32,
                    next,
                });
                Ok(choice..choice + usize::from(next.is_some()))
            },
        )?;
        Ok((Self { model: model.clone(), borrowed: PhantomData, decisions }, chain))
    }

    /// Its decisions. Those of the initial states come first.
    pub fn decisions(&self) -> impl Iterator<Item = Decision> + '_ {
        let renumbered = |decision: &Decision| Decision {
            state: self.model.public_number(decision.state as usize) as u32,
            ..*decision
        };
        self.decisions.iter().map(renumbered)
    }

    /// The strategy as CSV, with the columns `model_state`, `automaton_state`, `action` and
    /// `next_automaton_state`. The rows of the initial states come first.
    ///
    /// # Errors
    /// At a limit.
    pub fn to_csv(&self, budget: &Budget) -> Result<String, Error> {
        let failed = |cause: csv::Error| Error::io("the strategy", cause.into());
        let mut bytes = Vec::new();
        let mut writer = csv::Writer::from_writer(&mut bytes);
        writer
            .write_record(["model_state", "automaton_state", "action", "next_automaton_state"])
            .map_err(failed)?;
        let mut successors = self.model.successors();
        for Decision { state, memory, action, next } in &self.decisions {
            let action = self.model.action_name(
                &mut successors,
                *state as usize,
                *action as usize,
                budget,
            )?;
            let next = next.map_or(String::new(), |next| next.to_string());
            let cells = [self.model.describe(*state as usize), memory.to_string(), action, next];
            writer
                .write_record(cells.iter().map(|cell| spreadsheet_text(cell).into_owned()))
                .map_err(failed)?;
        }
        drop(writer);
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Writes [`Strategy::to_csv`] to a file, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written, or at a limit.
    pub fn write(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<(), Error> {
        let text = self.to_csv(budget)?;
        write_whole(path, |file| file.write_all(text.as_bytes()))
    }
}

impl Model {
    /// A name that tells a choice from the others of its state: its action if that does, else
    /// with its commands. It is empty where chance picks the command, or there is none.
    pub(super) fn action_name(
        &self,
        successors: &mut Successors<'_>,
        state: usize,
        action: usize,
        budget: &Budget,
    ) -> Result<String, Error> {
        if self.is_cut(state) {
            return Ok(String::new());
        }
        if let Some(listed) = self.listed() {
            return Ok(listed.action_name(self.transitions().choices(state), action));
        }
        let (mut names, mut commands) = (Vec::new(), String::new());
        successors.for_each_choice(self.packed(state), budget, |choice| {
            if names.len() == action {
                commands = choice.commands();
            }
            names.push(choice.action().map(str::to_owned));
            Ok(())
        })?;
        Ok(match names.get(action) {
            _ if names.len() != self.transitions().choices(state).len() => String::new(),
            Some(Some(name))
                if names.iter().flatten().filter(|other| *other == name).count() == 1 =>
            {
                name.clone()
            }
            Some(Some(name)) => format!("{name}:{commands}"),
            _ => commands,
        })
    }
}
