//! The Markov chain that a policy leaves of a model, in Storm's DRN format.

use std::fmt::Write;
use std::path::Path;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Strategy;
use crate::files::write_whole;
use crate::{Budget, Error, StateId};

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

impl Strategy<'_> {
    /// The chain as DRN. Its states are the pairs of a model state and a memory that the policy
    /// reaches; once the automaton has rejected, it takes each state's first choice.
    ///
    /// It has the model's labels, and one for each other proposition of the property. One that is
    /// no identifier, such as `x>3`, is named `ap0`, `ap1`, …, and a comment tells which is which.
    ///
    /// # Errors
    /// If a label has no value in some state, or at a limit.
    pub fn to_drn(&self, budget: &Budget) -> Result<String, Error> {
        let (model, graph) = (&self.model, self.model.transitions());
        let mut head = "// The Markov chain of a policy, written by slimaut\n".to_owned();
        let labels = self.labels(&mut head, budget)?;
        let decisions: FxHashMap<_, _> =
            self.decisions.iter().map(|made| ((made.state, Some(made.memory)), made)).collect();
        let starts = self.decisions[..model.initial_count()].iter();
        let mut pairs: IndexSet<(u32, Option<StateId>), FxBuildHasher> =
            starts.map(|made| (made.state, Some(made.memory))).collect();
        // Writing to a string cannot fail.
        let (mut body, mut number) = (String::new(), 0);
        while let Some(pair) = pairs.get_index(number) {
            let (state, decision) = (pair.0 as usize, decisions.get(pair));
            let (action, next) = decision.map_or((0, None), |made| (made.action, made.next));
            let holding = labels.iter().filter(|(_, states)| states.contains(state));
            let initial = (number < model.initial_count()).then_some("init");
            let _ = write!(body, "state {number}");
            for label in initial.into_iter().chain(holding.map(|(label, _)| label.as_str())) {
                let _ = write!(body, " {label}");
            }
            let _ = writeln!(body, "\n//[{}]\n\taction 0", model.describe(state));
            for (target, probability) in
                graph.branches(graph.choices(state).start + action as usize)
            {
                budget.spend(8)?;
                let target = pairs.insert_full((target as u32, next)).0;
                let _ = writeln!(body, "\t\t{target} : {probability}");
            }
            number += 1;
        }
        // DRN cannot declare a label, so those that never hold go on a state that is never reached.
        let is_seen =
            |states: &FixedBitSet| pairs.iter().any(|pair| states.contains(pair.0 as usize));
        let unseen = labels.iter().filter(|(_, states)| !is_seen(states));
        let unseen: Vec<&str> = unseen.map(|(label, _)| label.as_str()).collect();
        if !unseen.is_empty() {
            let (unseen, variables) = (unseen.join(" "), model.describe(0));
            let _ = writeln!(head, "// State {number} is unreachable, and only declares labels");
            let _ = writeln!(
                body,
                "state {number} {unseen}\n//[{variables}]\n\taction 0\n\t\t{number} : 1"
            );
            number += 1;
        }
        Ok(format!(
            "{head}@type: DTMC\n@parameters\n\n@reward_models\n\n@nr_states\n{number}\n\
             @nr_choices\n{number}\n@model\n{body}"
        ))
    }

    /// Writes [`Strategy::to_drn`] to a file, whole or not at all.
    ///
    /// # Errors
    /// As that, and if the file cannot be written.
    pub fn write_drn(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<(), Error> {
        let text = self.to_drn(budget)?;
        write_whole(path, |file| file.write_all(text.as_bytes()))
    }

    /// The model states of each label. A new name is explained in `comments`.
    fn labels(
        &self,
        comments: &mut String,
        budget: &Budget,
    ) -> Result<IndexMap<String, FixedBitSet>, Error> {
        let own = self.model.program().labels().map(|(name, _)| name.to_owned());
        let mut names: IndexSet<String> = own.chain(self.model.given.keys().cloned()).collect();
        if self.model.deadlock_count() > 0 {
            names.insert("deadlock".to_owned());
        }
        let mut fresh =
            (0..).map(|number| format!("ap{number}")).filter(|new| !names.contains(new));
        let mut labels = IndexMap::new();
        for name in &names {
            let states = self.model.labelling(std::slice::from_ref(name), budget)?.states_with(0);
            // A run may return to an initial state of the model without being in one of the chain.
            let label = if is_identifier(name) && name != "init" {
                name.clone()
            } else {
                let new = fresh.next().unwrap_or_default();
                let escaped = name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
                let _ = writeln!(comments, "// label \"{new}\" is the proposition \"{escaped}\"");
                new
            };
            labels.insert(label, states);
        }
        Ok(labels)
    }
}
