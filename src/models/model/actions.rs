//! Names that tell the choices of a state apart.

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
        let (model, choices) = (self.model, self.model.transitions().choices(state));
        let program = match model.origin() {
            _ if model.is_cut(state) => return Ok(String::new()),
            Origin::Program(program) => program,
            Origin::List(list) => {
                let choices = &list.choices[choices];
                let name = &list.action_names[choices[action].action as usize];
                return Ok(
                    match choices.iter().filter(|it| it.action == choices[action].action).count() {
                        _ if name.is_empty() => action.to_string(),
                        1 => name.clone(),
                        _ => format!("{name}:{action}"),
                    },
                );
            }
        };
        let (mut names, mut commands) = (Vec::new(), String::new());
        let successors = self.successors.get_or_insert_with(|| Successors::new(program));
        successors.for_each_choice(model.packed(state), budget, |offer| {
            if names.len() == action {
                commands = offer.commands();
            }
            names.push(offer.action().map(str::to_owned));
            Ok(())
        })?;
        Ok(match names.get(action) {
            _ if names.len() != choices.len() => String::new(),
            Some(Some(name)) if names.iter().flatten().filter(|it| *it == name).count() == 1 => {
                name.clone()
            }
            Some(Some(name)) => format!("{name}:{commands}"),
            _ => commands,
        })
    }

    /// The action of each choice of `state` as the model has it: several may be the same, or empty.
    pub fn plain(&mut self, state: usize, budget: &Budget) -> Result<Vec<String>, Error> {
        let (model, choices) = (self.model, self.model.transitions().choices(state));
        let mut names = Vec::with_capacity(choices.len());
        match model.origin() {
            _ if model.is_cut(state) => {}
            Origin::Program(program) => {
                let successors = self.successors.get_or_insert_with(|| Successors::new(program));
                successors.for_each_choice(model.packed(state), budget, |offer| {
                    names.push(offer.action().unwrap_or_default().to_owned());
                    Ok(())
                })?;
            }
            Origin::List(list) => {
                let own = list.choices[choices.clone()].iter();
                names.extend(own.map(|choice| list.action_names[choice.action as usize].clone()));
            }
        }
        // Otherwise chance picks the command, or there is none.
        Ok(if names.len() == choices.len() { names } else { vec![String::new(); choices.len()] })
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
