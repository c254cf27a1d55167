//! The product of a model and an automaton as a model of its own, for other tools to go on from.
//!
//! Acceptance moves from choices to states. A pair whose edges all accept has the label itself. In
//! any other, an accepting edge leads to a copy of its target that has it.

use super::product::{LabelledModel, Product};
use super::property::Property;
use super::stepper::Stepper;
use crate::automata::algebra::Worklist;
use crate::models::expr::Type;
use crate::models::model::{
    ActionNames, Labelling, ListedVariable, Model, ModelBuilder, RewardStructure, STATE_NUMBER,
};
use crate::{Budget, Error, Limit, StateId};

const ACCEPTING: &str = "accepting";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ProductState {
    own: usize,
    /// `None` once the automaton has had no edge.
    memory: Option<StateId>,
    is_accepting: bool,
}

struct States<'a> {
    found: Worklist<ProductState>,
    stepper: Stepper,
    labelling: &'a Labelling,
    budget: &'a Budget,
}

impl States<'_> {
    /// The next memories, each with whether its edge accepts.
    fn edges(
        &mut self,
        own: usize,
        memory: Option<StateId>,
    ) -> Result<impl Iterator<Item = (Option<StateId>, bool)> + Clone, Limit> {
        let edges = match memory {
            Some(memory) => self.stepper.choices_in(memory, self.labelling, own, self.budget)?,
            None => &[],
        };
        let rejection = edges.is_empty().then_some((None, false));
        Ok(edges.iter().map(|edge| (Some(edge.target), edge.accepting)).chain(rejection))
    }

    fn number(
        &mut self,
        own: usize,
        memory: Option<StateId>,
        is_due: bool,
    ) -> Result<usize, Limit> {
        let is_accepting = is_due || self.edges(own, memory)?.all(|(_, accepts)| accepts);
        Ok(self.found.number(ProductState { own, memory, is_accepting }))
    }
}

impl Model {
    /// Its product with the automaton of `property`. There, the greatest probability of
    /// `G F "accepting"` is that of [`Model::solve`].
    ///
    /// The product has this model's variables, labels, rewards and names of actions, and its initial
    /// states in their order. A state offers all its actions once for each edge of the automaton. The variable
    /// `automaton_state` is the state before the letter is read, or -1 once there has been no edge;
    /// the model goes on from there. A listed model's states keep their numbers in `model_state`, or
    /// in `x` if that was their name. A label or variable of this model gets the prefix `model_` if
    /// the product needs its name.
    ///
    /// # Errors
    /// If the property is minimised, the model lacks a proposition, or at a limit.
    pub fn product(&self, property: &Property, budget: &Budget) -> Result<Self, Error> {
        if property.is_minimised() {
            let cause = "a product gives a maximum, and this asks for a minimum; ask for the maximum \
                         of the negation, and subtract that from 1";
            return Err(Error::Invalid(cause.to_owned()));
        }
        let labelling = &self.labelling(property.propositions(), budget)?;
        let (graph, roots) = (self.transitions(), self.initial_count());
        // That picks the automaton and numbers its states, as it does for a policy.
        let Product { stepper, .. } =
            property.product(LabelledModel { graph, labelling }, roots, budget, &|_, _, _| {})?;
        let start = Some(stepper.initial());
        let mut states = States { found: Worklist::default(), stepper, labelling, budget };
        let (mut builder, mut actions) = (ModelBuilder::new(roots), ActionNames::new(self));
        for root in 0..roots {
            builder.add_initial(states.number(root, start, false)?)?;
        }
        let tables = self.reward_tables(budget)?;
        for (name, table) in &tables {
            let (name, fault) = ((*name).to_owned(), table.as_ref().err().cloned());
            builder.rewards.push((RewardStructure { name, fault }, Vec::new()));
        }
        let tables =
            || tables.iter().enumerate().filter_map(|(at, it)| Some((at, it.1.as_ref().ok()?)));
        let mut branches = Vec::new();
        while let Some((number, ProductState { own, memory, .. })) = states.found.pop() {
            let (edges, names) =
                (Vec::from_iter(states.edges(own, memory)?), actions.plain(own, budget)?);
            let is_mixed = edges.iter().any(|&(_, accepts)| !accepts);
            let offers = edges
                .iter()
                .flat_map(|edge| graph.choices(own).zip(&names).map(move |it| (edge, it)));
            for (place, (&(next, accepts), (choice, name))) in offers.enumerate() {
                branches.clear();
                for (target, probability) in graph.branches(choice) {
                    budget.spend(8)?;
                    branches.push((states.number(target, next, accepts && is_mixed)?, probability));
                }
                builder.states = states.found.len();
                builder.add_choice(number, name, &branches)?;
                tables().for_each(|(at, it)| {
                    builder.earn(at, number, Some(place), it.of_action[choice])
                });
            }
            tables().for_each(|(at, it)| builder.earn(at, number, None, it.of_state[own]));
        }
        let states = Vec::from_iter(states.found.keys().copied());
        self.add_labels(&states, &mut builder, budget)?;
        self.add_variables(&states, &mut builder, budget)?;
        builder.finish(budget)
    }

    fn add_labels(
        &self,
        states: &[ProductState],
        builder: &mut ModelBuilder,
        budget: &Budget,
    ) -> Result<(), Error> {
        let mut by_own = Vec::from_iter(0..states.len());
        by_own.sort_by_key(|&state| states[state].own);
        let copies = |&own: &usize| {
            let later = &by_own[by_own.partition_point(|&state| states[state].own < own)..];
            later.iter().copied().take_while(move |&state| states[state].own == own)
        };
        let labels = self.label_states(budget)?;
        for (&name, holding) in &labels {
            let holding = Vec::from_iter(holding.iter().flat_map(copies));
            budget.spend(1 + holding.len())?;
            builder.add_label(
                &made_way(name, &[ACCEPTING, "init"], |it| labels.contains_key(it)),
                &holding,
            )?;
        }
        let accepting = (0..states.len()).filter(|&state| states[state].is_accepting);
        builder.add_label(ACCEPTING, &Vec::from_iter(accepting))
    }

    fn add_variables(
        &self,
        states: &[ProductState],
        builder: &mut ModelBuilder,
        budget: &Budget,
    ) -> Result<(), Error> {
        let (variables, own) = (&self.signature().variables, ["automaton_state", "model_state"]);
        let is_taken = |name: &str| variables.list.iter().any(|it| it.name == name);
        let reserved = &own[..1 + usize::from(variables.is_numbered)];
        for (place, variable) in variables.list.iter().enumerate() {
            budget.spend(states.len())?;
            let name = match variables.is_numbered && place == 0 {
                true if self.has_state_number() => STATE_NUMBER.to_owned(),
                true => own[1].to_owned(),
                false => made_way(&variable.name, reserved, is_taken),
            };
            let value = |it: &ProductState| {
                variable.low.wrapping_add_unsigned(variable.offset(self.packed(it.own)))
            };
            let (is_boolean, values) =
                (variable.kind == Type::Bool, states.iter().map(value).collect());
            builder.add_listed(ListedVariable { name, is_boolean, values })?;
        }
        let memory = |it: &ProductState| it.memory.map_or(-1, |memory| memory.index() as i32);
        builder.add_variable(own[0], states.iter().map(memory).collect())
    }
}

/// `name`, or if that is `reserved` a longer one that is not taken.
fn made_way(name: &str, reserved: &[&str], is_taken: impl Fn(&str) -> bool) -> String {
    let mut new = name.to_owned();
    while reserved.contains(&name) && (new == name || is_taken(&new)) {
        new.insert_str(0, "model_");
    }
    new
}
