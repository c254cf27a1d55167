//! Names that tell the choices of a state apart.

use std::ops::Range;

use super::listed::{Model, Origin};
use super::successors::Successors;
use crate::{Budget, Error};

/// Names the choices of a model, and keeps its buffers from state to state.
pub(crate) struct ActionNames<'a> {
    model: &'a Model,
    successors: Option<Successors<'a>>,
}

impl<'a> ActionNames<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, successors: None }
    }

    /// The action of a choice if no other of its state has it, and else that with its commands or
    /// its position. It is empty where chance picks the command, or there is none.
    pub fn name(&mut self, state: usize, action: usize, budget: &Budget) -> Result<String, Error> {
        Ok(self.names(state, action..action + 1, budget)?.remove(0))
    }

    /// [`ActionNames::name`] for each choice of `state`.
    pub fn all(&mut self, state: usize, budget: &Budget) -> Result<Vec<String>, Error> {
        self.names(state, 0..self.model.transitions().choices(state).len(), budget)
    }

    fn names(
        &mut self,
        state: usize,
        wanted: Range<usize>,
        budget: &Budget,
    ) -> Result<Vec<String>, Error> {
        let (model, choices) = (self.model, self.model.transitions().choices(state));
        budget.spend(wanted.len() * choices.len() / 16)?;
        let program = match model.origin() {
            _ if model.is_cut(state) => return Ok(vec![String::new(); wanted.len()]),
            Origin::Program(program) => program,
            Origin::List(list) => {
                let choices = &list.choices[choices];
                let name = |action: usize| {
                    let name = &list.action_names[choices[action].action as usize];
                    match choices.iter().filter(|it| it.action == choices[action].action).count() {
                        _ if name.is_empty() => action.to_string(),
                        1 => name.clone(),
                        _ => format!("{name}:{action}"),
                    }
                };
                return Ok(wanted.map(name).collect());
            }
        };
        let (mut names, mut commands) = (Vec::new(), Vec::new());
        let successors = self.successors.get_or_insert_with(|| Successors::new(program));
        successors.for_each_choice(model.packed(state), budget, |offer| {
            commands.extend(wanted.contains(&names.len()).then(|| offer.commands()));
            names.push(offer.action().map(str::to_owned));
            Ok(())
        })?;
        if names.len() != choices.len() {
            return Ok(vec![String::new(); wanted.len()]);
        }
        let name = |(name, commands): (&Option<String>, String)| match name {
            Some(own) if names.iter().filter(|it| *it == name).count() == 1 => own.clone(),
            Some(own) => format!("{own}:{commands}"),
            None => commands,
        };
        Ok(names[wanted].iter().zip(commands).map(name).collect())
    }

    /// [`ActionNames::name`] for a file, where a number at the end is always a position.
    pub fn cell(&mut self, state: usize, action: usize, budget: &Budget) -> Result<String, Error> {
        let name = self.name(state, action, budget)?;
        Ok(match name.rsplit(':').next().map(str::parse::<f64>) {
            Some(Ok(number)) if number.is_finite() && number != action as f64 => {
                format!("{name}:{action}")
            }
            _ => name,
        })
    }
}
