//! RABIT's BA format: initial states, then `letter,source->target` lines, then accepting states.

use indexmap::IndexSet;

use super::parsed::{Marks, Parsed};
use crate::automata::algebra::MAX_STATES;
use crate::{Automaton, Budget, Error, Guard, Limit, MAX_PROPOSITIONS, Source, StateId};

fn is_bracketed(name: &str) -> bool {
    name.starts_with('[') && name.ends_with(']')
}

/// By the file's ending, or else by an edge in its first lines that no prose or formula resembles.
pub(super) fn looks_like_ba(source: &Source) -> bool {
    let text = source.text().trim_start();
    let is_word = |text: &str| {
        !text.is_empty()
            && text
                .chars()
                .all(|character| character.is_alphanumeric() || "_-.".contains(character))
    };
    let is_state = |text: &str| is_bracketed(text.trim()) || is_word(text.trim());
    let is_edge = |line: &str| {
        let ends = line
            .split_once(',')
            .and_then(|(letter, rest)| Some((letter.trim(), rest.split_once("->")?)));
        ends.is_some_and(|(letter, (from, to))| {
            !letter.contains(' ') && is_state(from) && is_state(to)
        })
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    !text.starts_with("HOA:")
        && !text.starts_with("/*")
        && (source.name().to_ascii_lowercase().ends_with(".ba")
            || lines.find(|line| is_edge(line) || !is_state(line)).is_some_and(is_edge))
}

pub(super) fn parse(source: &Source, budget: &Budget) -> Result<Parsed, Error> {
    let (mut letters, mut states) = (IndexSet::new(), IndexSet::new());
    let (mut initial, mut edges, mut accepting) = (Vec::new(), Vec::new(), Vec::new());
    let (mut offset, mut listed) = (0, Vec::new());
    for whole in source.text().split_inclusive('\n') {
        budget.spend(4)?;
        let (line, start) = (whole.trim(), offset + whole.len() - whole.trim_start().len());
        offset += whole.len();
        let fault = |message: &str| Error::from(source.error(start..start + line.len(), message));
        let mut state = |name| match str::trim(name) {
            "" => Err(fault("a state is missing: expected `letter,source->target`")),
            name if name.contains("->") => {
                Err(fault("there are two arrows: expected `letter,source->target`"))
            }
            name if name.matches('[').count() != name.matches(']').count() => {
                Err(fault("the brackets of a state do not match"))
            }
            name => Ok(states.insert_full(name).0),
        };
        if let Some((left, target)) = line.split_once("->") {
            let letter = left.split_once(',').filter(|(letter, _)| !letter.trim().is_empty());
            let (letter, from) = letter
                .ok_or_else(|| fault("the letter is missing: expected `letter,source->target`"))?;
            if !accepting.is_empty() {
                return Err(fault("this edge follows an accepting state; those come last"));
            }
            edges.push((state(from)?, letters.insert_full(letter.trim()).0, state(target)?));
            if letters.len() > MAX_PROPOSITIONS {
                return Err(fault(&format!("this letter is past the limit of {MAX_PROPOSITIONS}")));
            }
        } else if line.split('[').next().is_some_and(|before| before.contains(',')) {
            return Err(fault("the arrow is missing: expected `letter,source->target`"));
        } else if !line.is_empty() {
            let state = state(line)?;
            if edges.is_empty() { &mut initial } else { &mut accepting }.push(state);
            listed.push((state, start..start + line.len()));
        }
        if states.len() > MAX_STATES {
            return Err(fault(&format!("this state is past the limit of {MAX_STATES}")));
        }
    }
    // A stray line would pass for a state, and so change which states accept.
    let mut in_edge = vec![false; states.len()];
    edges.iter().for_each(|&(from, _, to)| (in_edge[from], in_edge[to]) = (true, true));
    let uses_brackets = edges.first().is_none_or(|&(from, ..)| is_bracketed(states[from]));
    let mut warnings = Vec::new();
    for (state, span) in listed.into_iter().filter(|&(state, _)| !in_edge[state]) {
        if uses_brackets && !is_bracketed(states[state]) {
            return Err(source
                .error(span, "expected a state such as `[0]`, or an edge such as `a,[0]->[1]`")
                .into());
        } else if warnings.is_empty() {
            warnings.push(source.error(span, "this state is in no edge"));
        }
    }
    if initial.is_empty() {
        initial.extend(edges.first().map(|&(from, ..)| from));
    }
    // With no accepting state listed, all are.
    let mut is_accepting = vec![accepting.is_empty(); states.len()];
    accepting.iter().for_each(|&state| is_accepting[state] = true);
    let numbers = numbers(&states);
    let mut automaton = Automaton::new(letters.iter().map(|&letter| letter.to_owned()).collect());
    initial.iter().for_each(|&state| automaton.add_initial(numbers[state]));
    let only = |letter| {
        budget.spend(letters.len())?;
        Ok(super::letters::only(letter, letters.len()))
    };
    let guards: Vec<Guard> = (0..letters.len()).map(only).collect::<Result<_, Limit>>()?;
    for (from, letter, target) in edges {
        automaton.add_edge(
            numbers[from],
            guards[letter].clone(),
            numbers[target],
            is_accepting[from],
        );
    }
    let mut finals =
        Vec::from_iter((0..states.len()).filter(|&it| is_accepting[it]).map(|it| numbers[it]));
    finals.sort_unstable();
    let marks = Marks::OnStates(finals);
    Ok(Parsed { automaton, named_letters: true, had_epsilon_edges: false, marks, warnings })
}

/// States named `[0]`, `[1]`, … keep their numbers; others are numbered as they appear.
fn numbers(names: &IndexSet<&str>) -> Vec<StateId> {
    let own_number = |name: &&str| {
        let number: usize = name.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?;
        (number < 10 * names.len() + 1000 && format!("[{number}]") == *name)
            .then(|| StateId::new(number))
    };
    names
        .iter()
        .map(own_number)
        .collect::<Option<_>>()
        .unwrap_or_else(|| (0..names.len()).map(StateId::new).collect())
}
