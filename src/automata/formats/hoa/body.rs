//! The body of an automaton: its states and edges.
//!
//! An edge with no label, in a state with none, has two readings. In HOA a state may have one such
//! edge for each letter, in order, and no others: *implicit labels*. Rabinizer writes its ε-edges
//! so, in any number and beside edges with labels.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::expression;
use super::header::HoaHeader;
use super::mentions::Mentions;
use super::tokens::{HoaToken, Tokens};
use crate::automata::formats::marked::{MarkSet, Marked, MarkedEdge};
use crate::{Error, Guard, InputError, StateId};

/// Past this many, states that are declared but never used get no memory.
const MAX_UNUSED_STATES: usize = 100_000;
const EPSILON_ADVICE: &str = "if they are Rabinizer's ε-edges, pass --remove-epsilon";

pub(super) struct HoaBody {
    pub(super) marked: Marked,
    /// The ε-edges that were written with no label. Their guards are true.
    pub(super) silent: Vec<MarkedEdge>,
    /// The states whose own marks meet the condition, and whether any state or edge has marks.
    pub(super) final_states: Vec<StateId>,
    pub(super) has_marked_states: bool,
    pub(super) has_marked_edges: bool,
    pub(super) warnings: Vec<InputError>,
}

struct BodyReader<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
    header: &'t HoaHeader<'a>,
    allows_epsilon: bool,
    body: HoaBody,
    mentions: Mentions,
    has_edge_labels: bool,
    /// The states that were read as having implicit labels.
    implicit: Vec<ImplicitState>,
    /// Most automata repeat a few labels and sets of marks.
    labels: FxHashMap<&'a str, Guard>,
    implicit_labels: Vec<Guard>,
    colours: FxHashMap<Vec<usize>, MarkSet>,
}

struct ImplicitState {
    /// Its number in the text.
    span: Range<usize>,
    /// Its part of [`Marked::edges`].
    edges: Range<usize>,
}

/// With `allows_epsilon`, edges that cannot have implicit labels are ε-edges, and no fault.
pub(super) fn parse<'a>(
    tokens: &mut Tokens<'a>,
    header: &HoaHeader<'a>,
    allows_epsilon: bool,
) -> Result<HoaBody, Error> {
    let mut mentions = Mentions::default();
    header.starts.iter().for_each(|start| mentions.enter(start.state, start.offset));
    let mut initial: Vec<StateId> = header.starts.iter().map(|start| start.state).collect();
    initial.sort_unstable();
    let mut marked = Marked::new(header.alphabet.names.clone(), initial);
    if let Some(states @ 1..=MAX_UNUSED_STATES) = header.states {
        marked.mention(StateId::new(states - 1));
    }
    let mut reader = BodyReader {
        tokens,
        header,
        allows_epsilon,
        body: HoaBody {
            marked,
            silent: Vec::new(),
            final_states: Vec::new(),
            has_marked_states: false,
            has_marked_edges: false,
            warnings: Vec::new(),
        },
        mentions,
        has_edge_labels: false,
        implicit: Vec::new(),
        labels: FxHashMap::default(),
        implicit_labels: Vec::new(),
        colours: FxHashMap::default(),
    };
    let mut expected = "`State:` or `--END--`";
    while !reader.tokens.eat(HoaToken::End)? {
        if reader.tokens.text() != "State:" {
            return Err(reader.tokens.expected(expected));
        }
        reader.state()?;
        expected = "an edge, `State:` or `--END--`";
    }
    if reader.tokens.next != HoaToken::Nothing {
        return Err(reader
            .tokens
            .expected("nothing after `--END--`, as one automaton is read here"));
    }
    reader.reconsider_implicit_labels();
    reader.body.warnings.extend(reader.mentions.undefined(reader.tokens.source));
    Ok(reader.body)
}

impl BodyReader<'_, '_> {
    fn state(&mut self) -> Result<(), Error> {
        self.tokens.advance()?;
        let state_label = self.label()?;
        let (text, span) = (self.tokens.source, self.tokens.extent());
        let source = self.header.state(self.tokens)?;
        if !self.mentions.define(source) {
            return Err(text.error(span, format!("state {source} is defined twice")).into());
        }
        self.tokens.budget.spend(1)?;
        self.body.marked.mention(source);
        self.tokens.eat(HoaToken::String)?;
        let mut marks = Vec::new();
        self.marks(&mut marks)?;
        let (state_marks, colour) = (marks.len(), self.colour(&marks));
        self.body.has_marked_states |= state_marks > 0;
        let is_final = self.header.condition.holds(self.body.marked.atoms(colour));
        self.body.final_states.extend(is_final.then_some(source));
        let (mut has_labels, mut unlabelled) = (false, Vec::new());
        while matches!(self.tokens.next, HoaToken::OpenLabel | HoaToken::Integer) {
            self.tokens.budget.spend(2)?;
            let start = self.tokens.offset();
            let fault = |message: &str| Err(text.error(start..start + 1, message).into());
            let own_label = self.label()?;
            has_labels |= own_label.is_some();
            if has_labels && state_label.is_some() {
                return fault("this edge has a label, and so has its state");
            }
            let label = own_label.or_else(|| state_label.clone());
            if has_labels && (label.is_none() || !unlabelled.is_empty()) && !self.allows_epsilon {
                let cause = "this state has edges with labels and edges without";
                return fault(&format!("{cause}; {EPSILON_ADVICE}"));
            }
            marks.truncate(state_marks);
            match label {
                Some(guard) => {
                    let edge = self.edge(source, guard, &mut marks)?;
                    self.body.marked.add_edge(edge);
                }
                None => unlabelled.push(self.edge(source, Guard::TRUE, &mut marks)?),
            }
            self.body.has_marked_edges |= marks.len() > state_marks;
        }
        self.has_edge_labels |= has_labels;
        // A text that is cut off here gets the error for that.
        if unlabelled.is_empty() || self.tokens.next == HoaToken::Nothing {
            return Ok(());
        }
        if !has_labels && self.header.alphabet.size() == Some(unlabelled.len()) {
            return self.label_implicitly(unlabelled, span);
        }
        if !self.allows_epsilon {
            let (count, needed) = (unlabelled.len(), self.header.alphabet.size_text());
            let message = format!(
                "state {source} has {count} edges without labels; implicit labels need {needed}; \
                 {EPSILON_ADVICE}"
            );
            return Err(text.error(span, message).into());
        }
        self.body.silent.extend(unlabelled);
        Ok(())
    }

    /// Reads the target and the marks of an edge. `marks` holds those of its state.
    #[inline]
    fn edge(
        &mut self,
        source: StateId,
        guard: Guard,
        marks: &mut Vec<usize>,
    ) -> Result<MarkedEdge, Error> {
        let offset = self.tokens.offset();
        let target = self.header.state(self.tokens)?;
        self.tokens.refuse_alternation()?;
        if !guard.is_false() {
            self.mentions.enter(target, offset);
        }
        self.marks(marks)?;
        Ok(MarkedEdge { source, guard, target, colour: self.colour(marks) })
    }

    fn label_implicitly(
        &mut self,
        edges: Vec<MarkedEdge>,
        span: Range<usize>,
    ) -> Result<(), Error> {
        let (alphabet, marked) = (&self.header.alphabet, &mut self.body.marked);
        for letter in self.implicit_labels.len()..edges.len() {
            self.tokens.budget.spend(alphabet.names.len())?;
            self.implicit_labels.push(alphabet.letter(letter));
        }
        let first = marked.edges.len();
        for (edge, guard) in edges.into_iter().zip(&self.implicit_labels) {
            marked.add_edge(MarkedEdge { guard: guard.clone(), ..edge });
        }
        self.implicit.push(ImplicitState { span, edges: first..marked.edges.len() });
        Ok(())
    }

    /// A state of Rabinizer's may have just as many ε-edges as there are letters, and nothing else.
    /// Only the rest of the automaton can tell that from implicit labels.
    fn reconsider_implicit_labels(&mut self) {
        let Some(first) = self.implicit.first() else { return };
        let are_silent = self.header.claims_explicit_labels || !self.body.silent.is_empty();
        let advice = match (are_silent, self.allows_epsilon) {
            (true, true) => return self.silence_implicit_edges(),
            (true, false) => EPSILON_ADVICE,
            (false, true) if self.has_edge_labels => {
                "if they are ε-edges, add `properties: explicit-labels` to the header"
            }
            (false, _) => return,
        };
        let message = format!("the edges of this state are read as one for each letter; {advice}");
        self.body.warnings.push(self.tokens.source.error(first.span.clone(), message));
    }

    fn silence_implicit_edges(&mut self) {
        let HoaBody { marked, silent, .. } = &mut self.body;
        let mut is_silent = vec![false; marked.edges.len()];
        self.implicit.drain(..).for_each(|state| is_silent[state.edges].fill(true));
        for (edge, is_silent) in std::mem::take(&mut marked.edges).into_iter().zip(is_silent) {
            if is_silent {
                silent.push(MarkedEdge { guard: Guard::TRUE, ..edge });
            } else {
                marked.edges.push(edge);
            }
        }
    }

    fn label(&mut self) -> Result<Option<Guard>, Error> {
        if self.tokens.next != HoaToken::OpenLabel {
            return Ok(None);
        }
        let rest = self.tokens.remainder();
        // A bracket in a comment would not end the label.
        let text = rest
            .bytes()
            .position(|byte| byte == b']' || byte == b'/')
            .filter(|&end| rest.as_bytes()[end] == b']');
        let text = text.map(|end| &rest[..=end]);
        if let Some((text, guard)) = text.and_then(|text| self.labels.get_key_value(text)) {
            return self.tokens.skip(text.len()).map(|()| Some(guard.clone()));
        }
        self.tokens.advance()?;
        let mut highest = None;
        let guard = expression::label(self.tokens, &self.header.aliases, &mut highest)?;
        self.header.alphabet.check(self.tokens, highest)?;
        let guard = self.header.alphabet.restrict(guard, self.tokens.budget)?;
        self.tokens.expect(HoaToken::CloseLabel, "`&`, `|` or `]`")?;
        self.labels.extend(text.map(|text| (text, guard.clone())));
        Ok(Some(guard))
    }

    fn marks(&mut self, marks: &mut Vec<usize>) -> Result<(), Error> {
        if self.tokens.eat(HoaToken::OpenMarks)? {
            while !self.tokens.eat(HoaToken::CloseMarks)? {
                marks.push(expression::acceptance_set(
                    self.tokens,
                    self.header.sets,
                    "the number of an acceptance set or `}`",
                )?);
            }
        }
        Ok(())
    }

    fn colour(&mut self, marks: &[usize]) -> MarkSet {
        if let Some(&colour) = self.colours.get(marks) {
            return colour;
        }
        let atoms = self.header.atoms.iter().enumerate();
        let met = atoms.filter(|(_, atom)| marks.contains(&atom.set) != atom.complemented);
        let colour = self.body.marked.colour(met.map(|(number, _)| number).collect());
        self.colours.insert(marks.to_vec(), colour);
        colour
    }
}
