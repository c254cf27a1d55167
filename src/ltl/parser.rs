//! An operator-precedence parser with its own stack, so that no input can overflow the real one.

use std::ops::Range;
use std::str::FromStr;

use logos::Logos;

use super::formula::{Binary, Builder, Formula, Unary};
use super::lexer::{self, Token};
use crate::{InputError, Source};

type Span = Range<usize>;

impl Formula {
    /// Reads one formula in Spot's infix syntax.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let mut parser = Parser {
            source,
            builder: Builder::default(),
            waiting: Vec::new(),
            wants_operand: true,
        };
        let mut last = None;
        for (token, span) in Token::lexer(source.text()).spanned() {
            let token = token.map_err(|()| parser.stray_character(span.start))?;
            last = Some(span.clone());
            if parser.wants_operand {
                parser.operand(token, span)
            } else {
                parser.operator(token, span)
            }?;
        }
        let last = last.ok_or_else(|| source.error(0..0, "the formula is empty"))?;
        if parser.wants_operand {
            let message = format!(
                "the formula ends after {}, where an operand must follow",
                parser.quote(&last)
            );
            return Err(source.error(last.end..last.end, message));
        }
        parser.apply_while(|_| true)?;
        match parser.waiting.pop() {
            Some((_, span)) => Err(source.error(span, "this `(` is never closed")),
            None => Ok(parser.builder.finish()),
        }
    }
}

impl FromStr for Formula {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        Self::parse(&Source::new("formula", text))
    }
}

/// Something that waits for its right operand.
#[derive(Clone, Copy)]
enum Waiting {
    Open,
    Unary(Unary),
    /// `F[first:last]` or `G[first:last]`, by the operator that joins the steps.
    Bounded {
        join: Binary,
        first: usize,
        last: usize,
    },
    Binary(Binary),
}

fn precedence(operator: Binary) -> u8 {
    match operator {
        Binary::Implies | Binary::Equivalent => 0,
        Binary::Or => 1,
        Binary::Xor => 2,
        Binary::And => 3,
        Binary::Until | Binary::Release | Binary::WeakUntil | Binary::StrongRelease => 4,
    }
}

struct Parser<'a> {
    source: &'a Source,
    builder: Builder,
    waiting: Vec<(Waiting, Span)>,
    wants_operand: bool,
}

impl Parser<'_> {
    fn operand(&mut self, token: Token, span: Span) -> Result<(), InputError> {
        let added = match token {
            Token::Word => return self.word(span),
            Token::Steps => return self.steps(span),
            Token::Open => return self.wait(Waiting::Open, span),
            Token::Unary(operator) => return self.wait(Waiting::Unary(operator), span),
            Token::Constant(value) => self.builder.constant(value),
            Token::Quoted(None) => Err("this quotation mark is never closed".into()),
            Token::Quoted(Some(name)) if name.is_empty() => {
                Err("a proposition needs a name".into())
            }
            Token::Quoted(Some(name)) => self.builder.proposition(&name),
            Token::Binary(_) | Token::Close => Err(self.not_an_operand(&span)),
        };
        self.wants_operand = false;
        added.map_err(|message| self.source.error(span, message))
    }

    fn word(&mut self, mut span: Span) -> Result<(), InputError> {
        let text = self.source.text();
        while let Some(operator) = lexer::leading_unary(&text[span.clone()]) {
            self.wait(Waiting::Unary(operator), span.start..span.start + 1)?;
            span.start += 1;
        }
        let word = &text[span.clone()];
        let added = match lexer::constant(word) {
            Some(value) => self.builder.constant(value),
            None if word.is_empty() => return Ok(()),
            None if word.starts_with(|first: char| first.is_ascii_digit() || first == '.')
                || lexer::leading_binary(word).is_some_and(|(_, length)| length == word.len()) =>
            {
                Err(self.not_an_operand(&span) + "; a proposition of that name needs double quotes")
            }
            None => self.builder.proposition(word),
        };
        self.wants_operand = false;
        added.map_err(|message| self.source.error(span, message))
    }

    fn steps(&mut self, span: Span) -> Result<(), InputError> {
        let inside = self.source.text()[span.start + 1..span.end - 1].replace("..", ":");
        let bounds: Result<Vec<usize>, _> =
            inside.split([':', ',']).map(|bound| bound.trim().parse()).collect();
        let (join, first, last) = match (self.waiting.pop(), bounds.as_deref()) {
            (Some((Waiting::Unary(Unary::Next), _)), Ok(&[steps])) => (Binary::And, steps, steps),
            (Some((Waiting::Unary(Unary::Eventually), _)), Ok(&[first, last])) => {
                (Binary::Or, first, last)
            }
            (Some((Waiting::Unary(Unary::Always), _)), Ok(&[first, last])) => {
                (Binary::And, first, last)
            }
            _ => {
                return Err(self
                    .source
                    .error(span, "steps are written as in X[3], F[1:3] and G[1:3]"));
            }
        };
        if first > last {
            return Err(self.source.error(span, "the first step comes after the last"));
        }
        self.wait(Waiting::Bounded { join, first, last }, span)
    }

    fn operator(&mut self, token: Token, span: Span) -> Result<(), InputError> {
        let (operator, length) =
            match (&token, lexer::leading_binary(&self.source.text()[span.clone()])) {
                (Token::Binary(operator), _) => (*operator, span.len()),
                (Token::Word, Some(leading)) => leading,
                (Token::Close, _) => {
                    self.apply_while(|_| true)?;
                    let opening = self.waiting.pop();
                    return opening
                        .map(drop)
                        .ok_or_else(|| self.source.error(span, "this `)` closes nothing"));
                }
                _ => {
                    let message =
                        format!("expected a binary operator, found {}", self.quote(&span));
                    return Err(self.source.error(span, message));
                }
            };
        let groups_left = matches!(operator, Binary::And | Binary::Or | Binary::Xor);
        self.apply_while(|earlier| {
            precedence(earlier) + u8::from(groups_left) > precedence(operator)
        })?;
        self.wait(Waiting::Binary(operator), span.start..span.start + length)?;
        self.wants_operand = true;
        self.word(span.start + length..span.end)
    }

    fn wait(&mut self, waiting: Waiting, span: Span) -> Result<(), InputError> {
        if self.waiting.len() >= super::MAX_SIZE {
            let message = format!(
                "the formula passes the limit of {} open operators and parentheses",
                super::MAX_SIZE
            );
            return Err(self.source.error(span, message));
        }
        self.waiting.push((waiting, span));
        Ok(())
    }

    /// Applies waiting operators, up to a parenthesis or a binary one that is not `due`.
    fn apply_while(&mut self, due: impl Fn(Binary) -> bool) -> Result<(), InputError> {
        while let Some((waiting, span)) = self.waiting.last().cloned() {
            match waiting {
                Waiting::Unary(operator) => self.builder.unary(operator),
                Waiting::Bounded { join, first, last } => self.unroll(join, first, last),
                Waiting::Binary(operator) if due(operator) => self.builder.binary(operator),
                Waiting::Binary(_) | Waiting::Open => break,
            }
            .map_err(|message| self.source.error(span, message))?;
            self.waiting.pop();
        }
        Ok(())
    }

    /// `F[1:3] a` is `X(a | X(a | Xa))`.
    fn unroll(&mut self, join: Binary, first: usize, last: usize) -> Result<(), String> {
        (first..last).try_for_each(|_| self.builder.repeat())?;
        (first..last).try_for_each(|_| {
            self.builder.unary(Unary::Next).and_then(|()| self.builder.binary(join))
        })?;
        (0..first).try_for_each(|_| self.builder.unary(Unary::Next))
    }

    fn stray_character(&self, at: usize) -> InputError {
        let character = self.source.text()[at..].chars().next().unwrap_or(' ');
        let hint = match character {
            '<' | '>' | '=' | '≤' | '≥' | '≠' => {
                "; a comparison needs double quotes, as in \"x > 3\""
            }
            '\'' | '‘' | '’' | '`' => "; names are quoted with double quotes",
            '[' | ']' => "; group with parentheses, and write steps as in X[3] and F[1:3]",
            '{' | '}' => "; the regular expressions of PSL are not supported",
            _ => "",
        };
        let shown = if character.is_control() {
            character.escape_default().to_string()
        } else {
            character.into()
        };
        self.source
            .error(at..at + character.len_utf8(), format!("unexpected character `{shown}`{hint}"))
    }

    fn not_an_operand(&self, span: &Span) -> String {
        format!("expected an operand, found {}", self.quote(span))
    }

    fn quote(&self, span: &Span) -> String {
        let shown =
            self.source.text()[span.clone()].chars().filter(|character| !character.is_control());
        format!("`{}`", shown.take(40).collect::<String>())
    }
}
