//! Writes Graphviz DOT.

use std::fmt::Write;

use super::form::{Extras, Form};
use super::guard_text::{GuardTexts, proposition_text, quoted};
use crate::{Automaton, Budget, Limit};

/// The automaton as a Graphviz graph. Accepting edges are bold and carry a dot.
///
/// # Errors
/// If the automaton is ill-formed, or the budget ends.
pub fn to_dot(automaton: &Automaton, budget: &Budget) -> Result<String, Limit> {
    write(automaton, &Extras::default(), budget)
}

impl Form {
    /// It as [`to_dot`] writes an automaton. An ε-edge is dashed, and an accepting state has a
    /// double circle.
    ///
    /// # Errors
    /// As [`to_dot`].
    pub fn to_dot(&self, budget: &Budget) -> Result<String, Limit> {
        write(&self.automaton, &self.extras, budget)
    }
}

fn write(automaton: &Automaton, extras: &Extras, budget: &Budget) -> Result<String, Limit> {
    automaton.validate()?;
    let mut guards = GuardTexts::new(
        automaton.propositions().iter().map(|name| proposition_text(name)).collect(),
        " & ",
    );
    let mut text = String::from("digraph {\n  rankdir=LR\n  nodesep=0.7\n  node [shape=circle]\n");
    for state in automaton.initial() {
        let _ = writeln!(
            text,
            "  start{state} [label=\"\", shape=none, width=0]\n  start{state} -> {state}"
        );
    }
    for state in automaton.states() {
        budget.spend(1 + 4 * automaton.edges(state).len())?;
        let circle = if extras.accepts_in(state) { " [shape=doublecircle]" } else { "" };
        let _ = writeln!(text, "  {state}{circle}");
        for edge in automaton.edges(state) {
            let (dot, style) = if extras.accepts_on(edge) {
                (" ●", ", style=bold, color=darkgreen")
            } else {
                ("", "")
            };
            let guard = dot_label(&format!("{}{dot}", guards.text(&edge.guard, budget)?));
            let _ = writeln!(text, "  {state} -> {} [label={guard}{style}]", edge.target);
        }
        for target in extras.jumps(state) {
            let _ = writeln!(text, "  {state} -> {target} [label=\"ε\", style=dashed]");
        }
    }
    let aliases =
        guards.aliases.iter().enumerate().map(|(number, alias)| format!("@g{number} = {alias}"));
    let caption: Vec<String> =
        automaton.name().map(str::to_owned).into_iter().chain(aliases).collect();
    let _ = writeln!(text, "  label={}\n  labelloc=t\n}}", dot_label(&caption.join("\n")));
    Ok(text)
}

/// `text` in quotes. Graphviz would read `&name;` in it as an entity.
pub(crate) fn dot_label(text: &str) -> String {
    quoted(&text.replace("& ", "\0").replace('&', "&amp;").replace('\0', "& "))
}
