//! Writes Storm's direct encoding, DRN: a model, or anything whose states each stand for one of its
//! own.

use std::fmt::Write;
use std::path::Path;

use indexmap::IndexSet;

use crate::files::write_whole;
use crate::models::model::{ActionNames, Model, RewardTable, STATE_NUMBER};
use crate::{Budget, Error, Limit};

impl Model {
    /// It as DRN, for Storm. Variables are comments, which Storm skips and slimaut reads.
    ///
    /// A label that is no identifier, such as `x>3`, is named `ap0`, `ap1`, …, and a comment tells
    /// which is which. A reward structure with a [fault](Model::reward_faults) is left out.
    ///
    /// # Errors
    /// If a label has no value in some state, or at a limit.
    pub fn to_drn(&self, budget: &Budget) -> Result<String, Error> {
        let tables = self.reward_tables(budget)?.into_iter();
        let (names, tables): (Vec<&str>, Vec<RewardTable>) =
            tables.filter_map(|(name, table)| Some((name, table.ok()?))).unzip();
        let mut text = DrnText::new(self, "Written by slimaut", &names, budget)?;
        let (graph, mut actions) = (self.transitions(), ActionNames::new(self));
        for state in self.public_order() {
            text.state(
                state,
                state < self.initial_count(),
                tables.iter().map(|it| it.of_state[state]),
            );
            for (choice, name) in graph.choices(state).zip(actions.plain(state, budget)?) {
                let branches = graph.branches(choice).map(|(to, it)| (self.public_number(to), it));
                text.choice(&name, tables.iter().map(|it| it.of_action[choice]), branches)?;
            }
        }
        Ok(text.finish(self.signature().is_chain)?)
    }

    /// Writes [`Model::to_drn`] to a file, whole or not at all.
    ///
    /// # Errors
    /// As that, and if the file cannot be written.
    pub fn write_drn(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<(), Error> {
        let text = self.to_drn(budget)?;
        write_whole(path, |file| file.write_all(text.as_bytes()))
    }
}

/// The text so far. Writing to a string cannot fail, so those results are dropped.
pub(crate) struct DrnText<'a> {
    model: &'a Model,
    comments: String,
    body: String,
    rewards: IndexSet<String>,
    /// Each with whether a state has had it.
    labels: Vec<(String, bool)>,
    /// Sorted pairs of a state of the model and the place of a label that holds there.
    holding: Vec<(usize, usize)>,
    states: usize,
    choices: usize,
    budget: &'a Budget,
}

impl<'a> DrnText<'a> {
    /// With the labels of `model`, and reward structures of these names, which may be empty.
    pub fn new(
        model: &'a Model,
        title: &str,
        rewards: &[&str],
        budget: &'a Budget,
    ) -> Result<Self, Error> {
        let (mut comments, all) = (format!("// {title}\n"), model.label_states(budget)?);
        let mut fresh = (0..).map(|it| format!("ap{it}")).filter(|new| !all.contains_key(&**new));
        let (mut labels, mut holding) = (Vec::new(), Vec::new());
        for (&name, states) in &all {
            holding.extend(states.iter().map(|&state| (state, labels.len())));
            // A run may return to an initial state of the model without being in one of the text.
            if is_identifier(name) && name != "init" {
                labels.push((name.to_owned(), false));
                continue;
            }
            let new = fresh.next().unwrap_or_default();
            let escaped = name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
            let _ = writeln!(comments, "// label \"{new}\" is the proposition \"{escaped}\"");
            labels.push((new, false));
        }
        holding.sort_unstable();
        let mut words = IndexSet::new();
        for name in rewards {
            let mut word = one_word(name, "reward");
            while words.contains(&word) || word != *name && rewards.contains(&&*word) {
                word.push('_');
            }
            words.insert(word);
        }
        let (body, rewards) = (String::new(), words);
        Ok(Self { model, comments, body, rewards, labels, holding, states: 0, choices: 0, budget })
    }

    /// Starts the next state, which stands for `state` of the model.
    pub fn state(&mut self, state: usize, is_initial: bool, rewards: impl Iterator<Item = f64>) {
        let own = &self.holding[self.holding.partition_point(|it| it.0 < state)..];
        let own = Vec::from_iter(own.iter().take_while(|it| it.0 == state).map(|it| it.1));
        self.labelled_state(state, is_initial, &own, rewards);
    }

    fn labelled_state(
        &mut self,
        state: usize,
        is_initial: bool,
        labels: &[usize],
        rewards: impl Iterator<Item = f64>,
    ) {
        let _ = write!(self.body, "state {}", self.states);
        self.add_rewards(rewards);
        self.body.extend(is_initial.then_some(" init"));
        for &label in labels {
            self.labels[label].1 = true;
            self.body.extend([" ", &self.labels[label].0]);
        }
        // The text may number its states anew, so the old number is one of the variables.
        let number = if self.model.has_state_number() { [STATE_NUMBER, "="] } else { [""; 2] };
        let _ = writeln!(self.body, "\n//[{}{}]", number.concat(), self.model.describe(state));
        self.states += 1;
    }

    /// Gives the last state one more choice.
    pub fn choice(
        &mut self,
        action: &str,
        rewards: impl Iterator<Item = f64>,
        branches: impl Iterator<Item = (usize, f64)>,
    ) -> Result<(), Limit> {
        self.body.extend(["\taction ", &one_word(action, "__NOLABEL__")]);
        self.add_rewards(rewards);
        self.body.push('\n');
        for (target, probability) in branches {
            self.budget.spend(8)?;
            let _ = writeln!(self.body, "\t\t{target} : {probability}");
        }
        self.choices += 1;
        Ok(())
    }

    fn add_rewards(&mut self, rewards: impl Iterator<Item = f64>) {
        for (place, reward) in rewards.enumerate() {
            let _ = write!(self.body, "{}{reward}", if place == 0 { " [" } else { ", " });
        }
        self.body.extend((!self.rewards.is_empty()).then_some("]"));
    }

    pub fn finish(mut self, is_chain: bool) -> Result<String, Limit> {
        // DRN cannot declare a label, so those that never hold go on a state that is never reached.
        let unseen = Vec::from_iter((0..self.labels.len()).filter(|&label| !self.labels[label].1));
        if !unseen.is_empty() {
            let (last, none) = (self.states, std::iter::repeat_n(0.0, self.rewards.len()));
            let _ =
                writeln!(self.comments, "// State {last} is unreachable, and only declares labels");
            self.labelled_state(0, false, &unseen, none.clone());
            self.choice("0", none, [(last, 1.0)].into_iter())?;
        }
        let Self { comments, mut body, rewards, states, choices, budget, .. } = self;
        let (kind, rewards) =
            (if is_chain { "DTMC" } else { "MDP" }, Vec::from_iter(rewards).join(" "));
        budget.reserve(body.len())?;
        body.insert_str(
            0,
            &format!(
                "{comments}@type: {kind}\n@parameters\n\n@reward_models\n{rewards}\n\
                 @nr_states\n{states}\n@nr_choices\n{choices}\n@model\n"
            ),
        );
        Ok(body)
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

/// A name ends at a space, and a bracket starts the rewards.
fn one_word(name: &str, if_empty: &str) -> String {
    let is_special = |letter: char| letter.is_whitespace() || letter == '[';
    if name.is_empty() { if_empty.to_owned() } else { name.replace(is_special, "_") }
}
