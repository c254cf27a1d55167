//! The body of an automaton: its states and edges.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression;
use super::header::Header;
use super::tokens::{Token, Tokens};
use crate::format::marked::{Colour, Marked, MarkedEdge};
use crate::{Error, Guard, PropId, StateId};

/// Past this many, states that are declared but never used get no memory.
const MAX_UNUSED_STATES: usize = 100_000;

struct Body<'t, 'a> {
    tokens: &'t mut Tokens<'a>,
    header: &'t Header<'a>,
    marked: Marked,
    defined: FxHashSet<usize>,
    /// Most automata repeat a few labels and sets of marks.
    labels: FxHashMap<&'a str, Guard>,
    colours: FxHashMap<Vec<usize>, Colour>,
}

pub(super) fn parse<'a>(tokens: &mut Tokens<'a>, header: &Header<'a>) -> Result<Marked, Error> {
    let mut marked = Marked::new(header.propositions.clone(), header.initial.clone());
    if let Some(states @ 1..=MAX_UNUSED_STATES) = header.states {
        marked.mention(StateId::new(states - 1));
    }
    let mut body = Body {
        tokens,
        header,
        marked,
        defined: FxHashSet::default(),
        labels: FxHashMap::default(),
        colours: FxHashMap::default(),
    };
    while !body.tokens.eat(Token::End)? {
        body.state()?;
    }
    if body.tokens.next != Token::Nothing {
        return Err(body.tokens.expected("nothing after `--END--`, as one automaton is read here"));
    }
    Ok(body.marked)
}

impl Body<'_, '_> {
    fn state(&mut self) -> Result<(), Error> {
        if self.tokens.text() != "State:" {
            let what = if self.defined.is_empty() {
                "`State:` or `--END--`"
            } else {
                "an edge, `State:` or `--END--`"
            };
            return Err(self.tokens.expected(what));
        }
        self.tokens.advance()?;
        let state_label = self.label()?;
        let span = self.tokens.offset()..self.tokens.offset() + self.tokens.text().len();
        let source = self.header.state(self.tokens)?;
        let text = self.tokens.source;
        if !self.defined.insert(source.index()) {
            return Err(text.error(span, format!("state {source} is defined twice")).into());
        }
        self.tokens.budget.spend(1)?;
        self.marked.mention(source);
        self.tokens.eat(Token::String)?;
        let mut marks = Vec::new();
        self.marks(&mut marks)?;
        let state_marks = marks.len();
        let propositions = self.header.propositions.len();
        let letters = 1_usize.checked_shl(propositions as u32);
        let (mut explicit, mut implicit) = (0, 0);
        while matches!(self.tokens.next, Token::OpenLabel | Token::Integer) {
            self.tokens.budget.spend(2)?;
            let start = self.tokens.offset();
            let fault = |message: &str| Err(text.error(start..start + 1, message).into());
            let guard = match (&state_label, self.label()?) {
                (Some(_), Some(_)) => return fault("this edge has a label, and so has its state"),
                (Some(guard), None) => guard.clone(),
                (None, Some(guard)) => {
                    explicit += 1;
                    guard
                }
                (None, None) => {
                    implicit += 1;
                    let bit = |index: usize| {
                        (implicit - 1_usize)
                            .checked_shr(index as u32)
                            .is_some_and(|rest| rest & 1 == 1)
                    };
                    Guard::cube((0..propositions).map(|index| (PropId::new(index), bit(index))))
                }
            };
            if explicit > 0 && implicit > 0 {
                return fault("this state has edges with labels and edges without");
            }
            let target = self.header.state(self.tokens)?;
            self.tokens.refuse_alternation()?;
            marks.truncate(state_marks);
            self.marks(&mut marks)?;
            let colour = self.colour(&marks);
            self.marked.add_edge(MarkedEdge { source, guard, target, colour });
        }
        if implicit > 0 && Some(implicit) != letters && self.tokens.next != Token::Nothing {
            let message = format!(
                "state {source} has {implicit} edges without labels; implicit labels need 2^{propositions}"
            );
            return Err(text.error(span, message).into());
        }
        Ok(())
    }

    fn label(&mut self) -> Result<Option<Guard>, Error> {
        if self.tokens.next != Token::OpenLabel {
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
        self.header.check_propositions(self.tokens, highest)?;
        self.tokens.expect(Token::CloseLabel, "`&`, `|` or `]`")?;
        self.labels.extend(text.map(|text| (text, guard.clone())));
        Ok(Some(guard))
    }

    fn marks(&mut self, marks: &mut Vec<usize>) -> Result<(), Error> {
        if self.tokens.eat(Token::OpenMarks)? {
            while !self.tokens.eat(Token::CloseMarks)? {
                marks.push(expression::acceptance_set(
                    self.tokens,
                    self.header.sets,
                    "the number of an acceptance set or `}`",
                )?);
            }
        }
        Ok(())
    }

    fn colour(&mut self, marks: &[usize]) -> Colour {
        if let Some(&colour) = self.colours.get(marks) {
            return colour;
        }
        let atoms = self.header.atoms.iter().enumerate();
        let met = atoms.filter(|(_, atom)| marks.contains(&atom.set) != atom.complemented);
        let colour = self.marked.colour(met.map(|(number, _)| number).collect());
        self.colours.insert(marks.to_vec(), colour);
        colour
    }
}
