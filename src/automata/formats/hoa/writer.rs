//! Writes HOA.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use slimaut_symbolic::Coverage;

use crate::automata::formats::form::{Dialect, EPSILON, Extras, Form};
use crate::automata::formats::guard_text::{GuardTexts, quoted};
use crate::{Automaton, Budget, Guard, Limit};

/// The automaton in HOA, with acceptance on edges and `properties:` that are true.
///
/// Each of `notes` is the lower-case name of a further header, and its text.
///
/// # Errors
/// If the automaton is ill-formed, a note has a name that HOA does not allow, or the budget ends.
pub fn to_hoa(
    automaton: &Automaton,
    notes: &[(&str, &str)],
    budget: &Budget,
) -> Result<String, Limit> {
    write(automaton, &Extras::default(), notes, budget)
}

impl Form {
    /// It as [`to_hoa`] writes an automaton.
    ///
    /// The tools that read ε-edges know only a part of HOA. So in a [`Dialect`] there are no
    /// aliases, and in Rabinizer's a name or note is left out if it has a colon.
    ///
    /// # Errors
    /// As [`to_hoa`], and a size limit if a label is too long to do without aliases.
    pub fn to_hoa(&self, notes: &[(&str, &str)], budget: &Budget) -> Result<String, Limit> {
        write(&self.automaton, &self.extras, notes, budget)
    }
}

fn write(
    automaton: &Automaton,
    extras: &Extras,
    notes: &[(&str, &str)],
    budget: &Budget,
) -> Result<String, Limit> {
    automaton.validate()?;
    if let Some((key, _)) = notes.iter().find(|(key, _)| !is_header_name(key)) {
        return Err(Limit::Invalid(format!("{key:?} cannot be the name of a header")));
    }
    let mut propositions: Vec<&str> = automaton.propositions().iter().map(String::as_str).collect();
    let mut guards =
        GuardTexts::new((0..propositions.len()).map(|index| index.to_string()).collect(), "&");
    if extras.dialect.is_some() {
        guards = guards.without_aliases();
    }
    let mut epsilon_label = String::new();
    if extras.dialect == Some(Dialect::Mungojerrie) && extras.jump_count() > 0 {
        epsilon_label = format!("[{}] ", propositions.len());
        propositions.push(EPSILON);
    }
    let line_end = |is_accepting| if is_accepting { " {0}\n" } else { "\n" };
    let mut text = String::new();
    for state in automaton.states() {
        budget.spend(1 + automaton.edges(state).len())?;
        let _ = write!(text, "State: {state}{}", line_end(extras.accepts_in(state)));
        for edge in automaton.edges(state) {
            text.extend(["[", guards.text(&edge.guard, budget)?, "] "]);
            let _ = write!(text, "{}{}", edge.target, line_end(extras.accepts_on(edge)));
        }
        for target in extras.jumps(state) {
            let _ = writeln!(text, "{epsilon_label}{target}");
        }
    }
    text.push_str("--END--\n");

    // DeepLTL splits a header at each colon, and expects two pieces.
    let note = |key: &str, note: &str| {
        let is_readable = extras.dialect != Some(Dialect::Rabinizer) || !note.contains(':');
        is_readable.then(|| format!("{key}: {}", quoted(note)))
    };
    let mut header = vec!["HOA: v1".to_owned()];
    header.extend(automaton.name().and_then(|name| note("name", name)));
    header.push(format!("States: {}", automaton.state_count()));
    header.extend(automaton.initial().iter().map(|state| format!("Start: {state}")));
    header.push(
        propositions
            .iter()
            .fold(format!("AP: {}", propositions.len()), |line, name| line + " " + &quoted(name)),
    );
    header.extend(
        guards
            .aliases
            .iter()
            .enumerate()
            .map(|(number, alias)| format!("Alias: @g{number} {alias}")),
    );
    header.push("acc-name: Buchi\nAcceptance: 1 Inf(0)".to_owned());
    header.push(format!(
        "properties: trans-labels explicit-labels {}{}",
        if extras.is_state_based() { "state-acc" } else { "trans-acc" },
        shape(automaton, extras, budget)?
    ));
    header.extend(notes.iter().filter_map(|(key, text)| note(key, text)));
    header.push("--BODY--\n".to_owned());
    text.insert_str(0, &header.join("\n"));
    Ok(text)
}

fn is_header_name(key: &str) -> bool {
    key.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
}

/// The properties `deterministic` and `complete`, where they hold.
fn shape(automaton: &Automaton, extras: &Extras, budget: &Budget) -> Result<String, Limit> {
    let (mut deterministic, mut complete) = (
        automaton.initial().len() <= 1 && extras.jump_count() == 0,
        !automaton.initial().is_empty(),
    );
    let mut seen: FxHashSet<Vec<&Guard>> = FxHashSet::default();
    for state in automaton.states() {
        if !deterministic && !complete {
            break;
        }
        if !seen.insert(automaton.edges(state).iter().map(|edge| &edge.guard).collect()) {
            continue;
        }
        let mut read = Coverage { disjoint: deterministic, ..Coverage::EMPTY };
        automaton.edges(state).iter().try_for_each(|edge| read.add(&edge.guard, budget))?;
        deterministic = read.disjoint;
        complete &= read.letters.is_true();
    }
    Ok([(deterministic, " deterministic"), (complete, " complete")]
        .iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, name)| *name)
        .collect())
}
