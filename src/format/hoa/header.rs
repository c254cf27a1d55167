//! The header of an automaton: everything up to `--BODY--`.

use std::ops::Range;

use indexmap::IndexSet;

use super::expression::{self, Aliases, Atom, Highest};
use super::tokens::{Token, Tokens};
use crate::format::MAX_STATES;
use crate::format::acceptance::Condition;
use crate::{Error, InputError, MAX_PROPOSITIONS, PropId, StateId};

#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) name: Option<String>,
    pub(super) states: Option<usize>,
    pub(super) initial: Vec<StateId>,
    pub(super) propositions: Vec<String>,
    pub(super) aliases: Aliases<'a>,
    pub(super) sets: usize,
    pub(super) condition: Condition,
    pub(super) atoms: Vec<Atom>,
    /// The proposition named `epsilon`, and where it is declared.
    pub(super) epsilon: Option<(PropId, Range<usize>)>,
    pub(super) warnings: Vec<InputError>,
}

pub(super) fn parse<'a>(tokens: &mut Tokens<'a>) -> Result<Header<'a>, Error> {
    version(tokens)?;
    let mut header = Header::default();
    let mut seen = Vec::new();
    // Headers come in any order, so these are checked at the end.
    let (mut last_start, mut highest): (Highest, Highest) = (None, None);
    while tokens.next != Token::Body {
        let start = tokens.offset();
        let key = tokens.expect(Token::Header, "a header item or `--BODY--`")?;
        let fault = |message: String| tokens.source.error(start..start + key.len(), message);
        if matches!(key, "States:" | "AP:" | "Acceptance:" | "name:") {
            if seen.contains(&key) {
                return Err(fault(format!("`{key}` is given twice")).into());
            }
            seen.push(key);
        }
        match key {
            "States:" => {
                header.states = Some(tokens.integer(
                    "the number of states",
                    MAX_STATES + 1,
                    past_state_limit,
                )?)
            }
            "Start:" => {
                let span = tokens.offset()..tokens.offset() + tokens.text().len();
                let state =
                    tokens.integer("the number of a state", MAX_STATES, past_state_limit)?;
                tokens.refuse_alternation()?;
                header.initial.push(StateId::new(state));
                if last_start.as_ref().is_none_or(|(last, _)| state > *last) {
                    last_start = Some((state, span));
                }
            }
            "AP:" => header.read_propositions(tokens)?,
            "Alias:" => {
                if header.aliases.contains_key(tokens.text()) {
                    return Err(
                        tokens.error(format!("the alias `{}` is defined twice", tokens.text()))
                    );
                }
                let name = tokens.expect(Token::Alias, "an alias, such as `@a`")?;
                let guard = expression::label(tokens, &header.aliases, &mut highest)?;
                header.aliases.insert(name, guard);
            }
            "Acceptance:" => {
                let what = "the number of acceptance sets";
                header.sets = tokens
                    .integer(what, 1 << 31, |sets| format!("{sets} is past the limit of 2^31"))?;
                (header.condition, header.atoms) = expression::condition(tokens, header.sets)?;
            }
            "name:" => header.name = Some(tokens.string("the name, in double quotes")?),
            "State:" => {
                return Err(fault("expected `--BODY--` before the first state".into()).into());
            }
            "HOA:" => {
                return Err(fault("a new automaton starts before this one has ended".into()).into());
            }
            _ => {
                if key.starts_with(|first: char| first.is_ascii_uppercase())
                    && header.warnings.len() < 10
                {
                    header.warnings.push(fault(format!(
                        "the unknown header `{key}` is ignored, but may change the meaning"
                    )));
                }
                while matches!(
                    tokens.next,
                    Token::Identifier | Token::Integer | Token::String | Token::Not
                ) {
                    tokens.advance()?;
                }
            }
        }
    }
    if !seen.contains(&"Acceptance:") {
        return Err(tokens.error("the header has no `Acceptance:`"));
    }
    if let (Some((state, span)), Some(states)) = (last_start, header.states)
        && state >= states
    {
        return Err(tokens.source.error(span, undeclared_state(&state.to_string(), states)).into());
    }
    header.check_propositions(tokens, highest)?;
    header.initial.sort_unstable();
    tokens.advance().map(|()| header)
}

fn version(tokens: &mut Tokens) -> Result<(), Error> {
    if tokens.text() != "HOA:" {
        return Err(match tokens.next {
            Token::Nothing => tokens.error("there is no automaton here"),
            _ => tokens
                .expected("`HOA: v1` at the start of an automaton (formulas go after -f or -F)"),
        });
    }
    tokens.advance()?;
    if tokens.text() != "v1" && !tokens.text().starts_with("v1.") {
        return Err(tokens.expected("the version `v1`"));
    }
    tokens.advance()
}

fn past_state_limit(number: &str) -> String {
    format!("{number} is past the limit of {MAX_STATES} states")
}

fn undeclared_state(state: &str, states: usize) -> String {
    format!("state {state} does not exist: `States:` declares {states}")
}

impl Header<'_> {
    fn read_propositions(&mut self, tokens: &mut Tokens) -> Result<(), Error> {
        let too_many =
            |count: &str| format!("{count} is past the limit of {MAX_PROPOSITIONS} propositions");
        let count = tokens.integer("the number of propositions", MAX_PROPOSITIONS + 1, too_many)?;
        let mut names = IndexSet::new();
        for index in 0..count {
            let span = tokens.offset()..tokens.offset() + tokens.text().len();
            let name =
                tokens.string(&format!("name {} of the {count} that `AP:` declares", index + 1))?;
            if name == "epsilon" {
                self.epsilon = Some((PropId::new(index), span.clone()));
            }
            if !names.insert(name) {
                return Err(tokens.source.error(span, "this proposition is listed twice").into());
            }
        }
        if tokens.next == Token::String {
            return Err(
                tokens.error(format!("`AP:` declares {count} propositions, but lists more"))
            );
        }
        self.propositions = names.into_iter().collect();
        Ok(())
    }

    pub(super) fn check_propositions(
        &self,
        tokens: &Tokens,
        highest: Highest,
    ) -> Result<(), Error> {
        let count = self.propositions.len();
        match highest {
            Some((index, span)) if index >= count => Err(tokens
                .source
                .error(span, format!("proposition {index} does not exist: `AP:` declares {count}"))
                .into()),
            _ => Ok(()),
        }
    }

    pub(super) fn state(&self, tokens: &mut Tokens) -> Result<StateId, Error> {
        let fault = |state: &str| {
            self.states
                .map_or_else(|| past_state_limit(state), |states| undeclared_state(state, states))
        };
        tokens
            .integer("the number of a state", self.states.unwrap_or(MAX_STATES), fault)
            .map(StateId::new)
    }
}
