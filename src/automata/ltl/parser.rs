//! An operator-precedence parser with its own stack, so that no input can overflow the real one.

use std::ops::Range;
use std::str::FromStr;

use logos::Logos;

use super::builder::Builder;
use super::foreign;
use super::formula::Formula;
use super::lexer::{self, Token};
use super::operators::{Binary, MAX_STEPS, Next, Steps, Unary};
use super::parsed::{Mention, Parsed};
use crate::{InputError, Source};

type Span = Range<usize>;
type Embedded<'a> = Option<&'a dyn Fn(&str) -> Option<usize>>;

impl Formula {
    /// Reads one formula in Spot's infix syntax.
    ///
    /// # Errors
    /// If the text is no formula, or passes a limit.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        Ok(Self::parse_as(source, None, None)?.formula)
    }

    /// Where [`Formula::parse`] splits a word such as `Gate`, or reads a name that another tool
    /// takes for a constant.
    pub fn warnings(source: &Source) -> Vec<InputError> {
        Self::parse_as(source, None, None).map_or(Vec::new(), |parsed| parsed.warnings(source))
    }

    /// [`Formula::parse`], where `embedded` may claim the start of the text that it is given as
    /// one proposition, by telling its length. On `finite` traces, with the meaning of a bare `X` if
    /// that is given, each `X` of the result is strong.
    pub(crate) fn parse_as(
        source: &Source,
        embedded: Embedded<'_>,
        finite: Option<Option<Next>>,
    ) -> Result<Parsed, InputError> {
        let mut parser = FormulaParser {
            source,
            embedded,
            builder: Builder::default(),
            waiting: Vec::new(),
            wants_operand: true,
            names: Vec::new(),
            claimed_to: 0,
            finite,
            bare_next: None,
            has_strong_next: false,
            last: None,
        };
        let mut last = None;
        let mut tokens = Token::lexer(source.text());
        while let Some(token) = tokens.next() {
            let span = tokens.span();
            if token == Ok(Token::Comment(true)) {
                continue;
            }
            let may_start_name = matches!(token, Ok(Token::Word | Token::Open) | Err(()));
            if !(parser.wants_operand && may_start_name && parser.claim(span.start)?) {
                match token.map_err(|()| parser.stray_character(span.start))? {
                    Token::Comment(_) => Err(source.error(span.clone(), "this comment never ends")),
                    token if parser.wants_operand => parser.operand(token, span.clone()),
                    token => parser.operator(token, span.clone()),
                }?;
            }
            tokens.bump(parser.claimed_to.saturating_sub(span.end));
            last = Some(span);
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
        if let (Some(None), Some(span), true) = (finite, parser.bare_next, parser.has_strong_next) {
            let message = "beside `[!]`, this is weak in Spot, but here it is strong by default; say \
                           which is meant with --next weak or --next strong";
            return Err(source.error(span, message));
        }
        match parser.waiting.pop() {
            Some((_, span)) => Err(source.error(span, "this `(` is never closed")),
            None => Ok(Parsed {
                formula: parser.builder.finish(),
                names: parser.names,
                last: parser.last,
            }),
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
enum OpenOperator {
    Open,
    Unary(Unary),
    /// With what they mean on a finite trace that is too short, unless they are bare.
    Steps(Steps, Option<Next>),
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

struct FormulaParser<'a> {
    source: &'a Source,
    embedded: Embedded<'a>,
    builder: Builder,
    waiting: Vec<(OpenOperator, Span)>,
    wants_operand: bool,
    names: Vec<Mention>,
    /// The end of the last text that `embedded` claimed.
    claimed_to: usize,
    finite: Option<Option<Next>>,
    /// A place whose meaning depends on that of a bare `X`.
    bare_next: Option<Span>,
    has_strong_next: bool,
    /// The first place of the constant `last`.
    last: Option<Span>,
}

impl FormulaParser<'_> {
    /// Whether `embedded` takes the text from `start` on for a proposition, which is then added.
    fn claim(&mut self, start: usize) -> Result<bool, InputError> {
        let rest = &self.source.text()[start..];
        let Some(length) = self.embedded.and_then(|claim| claim(rest)) else { return Ok(false) };
        (self.claimed_to, self.wants_operand) = (start + length, false);
        let added = self.proposition(&rest[..length], start..start + length, None);
        added.map(|()| true).map_err(|message| self.source.error(start..start + length, message))
    }

    fn proposition(
        &mut self,
        name: &str,
        span: Span,
        word_start: Option<usize>,
    ) -> Result<(), String> {
        self.names.push(Mention { name: name.to_owned(), span, word_start });
        self.builder.proposition(name)
    }

    fn operand(&mut self, token: Token, span: Span) -> Result<(), InputError> {
        let added = match token {
            Token::Word => return self.word(span.start, span),
            Token::Steps => return self.steps(span),
            Token::Open => return self.wait(OpenOperator::Open, span),
            Token::Unary(operator) => return self.wait(OpenOperator::Unary(operator), span),
            Token::Constant(value) => self.builder.constant(value),
            Token::Quoted(None) => Err("this quotation mark is never closed".into()),
            Token::Quoted(Some(name)) if name.is_empty() => {
                Err("a proposition needs a name".into())
            }
            Token::Quoted(Some(name)) => self.proposition(&name, span.clone(), None),
            Token::Binary(_) | Token::Close | Token::Overline | Token::Comment(_) => {
                Err(self.not_an_operand(&span))
            }
        };
        self.wants_operand = false;
        added.map_err(|message| self.source.error(span, message))
    }

    fn word(&mut self, word_start: usize, mut span: Span) -> Result<(), InputError> {
        let text = self.source.text();
        while let Some((operator, length)) = self.leading_operator(&text[span.clone()]) {
            self.wait(operator, span.start..span.start + length)?;
            span.start += length;
            if !span.is_empty() && self.claim(span.start)? {
                return Ok(());
            }
        }
        let word = &text[span.clone()];
        let added = match lexer::constant(word) {
            Some(value) => self.builder.constant(value),
            None if word.is_empty() => return Ok(()),
            None if self.finite.is_some() && word.eq_ignore_ascii_case("last") => {
                self.last.get_or_insert(span.clone());
                self.builder
                    .constant(false)
                    .and_then(|()| self.builder.steps_as(Next::Weak, Steps::at(1)))
            }
            None if self.finite.is_some() && foreign::starts_with_past(word) => Err(format!(
                "`{word}` starts with an operator on the past, which is not supported; a \
                 proposition of that name needs double quotes"
            )),
            None if word.starts_with(|first: char| first.is_ascii_digit() || first == '.')
                || lexer::leading_binary(word).is_some_and(|(_, length)| length == word.len()) =>
            {
                Err(self.not_an_operand(&span) + "; a proposition of that name needs double quotes")
            }
            None => self.proposition(word, span.clone(), Some(word_start)),
        };
        self.wants_operand = false;
        added.map_err(|message| self.source.error(span, message))
    }

    /// The temporal operator that `word` starts with, and its length.
    fn leading_operator(&self, word: &str) -> Option<(OpenOperator, usize)> {
        let after_weak = word.strip_prefix('W').filter(|_| self.finite.is_some());
        if after_weak.and_then(lexer::leading_unary) == Some(Unary::Next) {
            return Some((OpenOperator::Steps(Steps::at(1), Some(Next::Weak)), 2));
        }
        lexer::leading_unary(word).map(|operator| (OpenOperator::Unary(operator), 1))
    }

    fn steps(&mut self, span: Span) -> Result<(), InputError> {
        let fault = |message: &str| self.source.error(span.clone(), message);
        let misspelled = || fault("steps are written as in X[3], F[1:3], G[1:3] and F[1:$]");
        let number = |text: &str| {
            let step = text.parse::<u64>().map_err(|_| misspelled())?;
            let step = u32::try_from(step).ok().filter(|&step| step <= MAX_STEPS);
            step.ok_or_else(|| fault(&format!("this passes the size limit of {MAX_STEPS} steps")))
        };
        let inside = self.source.text()[span.start + 1..span.end - 1].trim().replace("..", ":");
        let bounds = inside.strip_suffix('!').unwrap_or(&inside).split([':', ',']);
        let bounds: Vec<&str> = bounds.map(str::trim).collect();
        let Some((OpenOperator::Unary(operator), _)) = self.waiting.pop() else {
            return Err(misspelled());
        };
        let (first, last) = match (operator, &bounds[..]) {
            (Unary::Next, [""]) if inside == "!" => (1, Some(1)),
            (Unary::Not, _) => return Err(misspelled()),
            (_, [step]) => (number(step)?, Some(number(step)?)),
            (Unary::Eventually | Unary::Always, [first, "" | "$"]) => (number(first)?, None),
            (Unary::Eventually | Unary::Always, [first, last]) => {
                (number(first)?, Some(number(last)?))
            }
            _ => return Err(misspelled()),
        };
        self.has_strong_next |= inside.ends_with('!');
        let is_always = (operator == Unary::Always).then_some(Next::Weak);
        let next = inside.ends_with('!').then_some(Next::Strong).or(is_always);
        match last {
            Some(last) if first > last => Err(fault("the first step comes after the last")),
            Some(last) => {
                let every = operator != Unary::Eventually;
                self.wait(OpenOperator::Steps(Steps { every, first, last }, next), span)
            }
            None => {
                self.wait(OpenOperator::Steps(Steps::at(first), next), span.clone())?;
                self.wait(OpenOperator::Unary(operator), span)
            }
        }
    }

    fn operator(&mut self, token: Token, span: Span) -> Result<(), InputError> {
        let (operator, length) =
            match (&token, lexer::leading_binary(&self.source.text()[span.clone()])) {
                (Token::Binary(operator), _) => (*operator, span.len()),
                (Token::Word, Some(leading)) => leading,
                (Token::Overline, _) => {
                    let negated = self.builder.unary(Unary::Not);
                    return negated.map_err(|message| self.source.error(span, message));
                }
                (Token::Close, _) => {
                    self.apply_while(|_| true)?;
                    let opening = self.waiting.pop();
                    return opening
                        .map(drop)
                        .ok_or_else(|| self.source.error(span, "this `)` closes nothing"));
                }
                _ => {
                    let before = self.names.last().filter(|it| it.word_start.is_some());
                    let words = before
                        .map(|it| &*it.name)
                        .into_iter()
                        .chain([&self.source.text()[span.clone()]]);
                    let hint = words.filter_map(foreign::operator).next().unwrap_or_default();
                    let message =
                        format!("expected a binary operator, found {}{hint}", self.quote(&span));
                    return Err(self.source.error(span, message));
                }
            };
        let groups_left = matches!(operator, Binary::And | Binary::Or | Binary::Xor);
        self.apply_while(|earlier| {
            precedence(earlier) + u8::from(groups_left) > precedence(operator)
        })?;
        self.wait(OpenOperator::Binary(operator), span.start..span.start + length)?;
        self.wants_operand = true;
        self.word(span.start, span.start + length..span.end)
    }

    fn wait(&mut self, waiting: OpenOperator, span: Span) -> Result<(), InputError> {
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
                OpenOperator::Unary(Unary::Next) if self.finite.is_some() => {
                    self.apply_steps(Steps::at(1), None, &span)
                }
                OpenOperator::Unary(operator) => self.builder.unary(operator),
                OpenOperator::Steps(steps, next) => self.apply_steps(steps, next, &span),
                OpenOperator::Binary(operator) if due(operator) => self.builder.binary(operator),
                OpenOperator::Binary(_) | OpenOperator::Open => break,
            }
            .map_err(|message| self.source.error(span, message))?;
            self.waiting.pop();
        }
        Ok(())
    }

    fn apply_steps(&mut self, steps: Steps, next: Option<Next>, span: &Span) -> Result<(), String> {
        let Some(bare) = self.finite else { return self.builder.steps(steps) };
        if next.is_none() && steps.last > 0 {
            self.bare_next.get_or_insert(span.clone());
        }
        self.builder.steps_as(next.or(bare).unwrap_or(Next::Strong), steps)
    }

    fn stray_character(&self, at: usize) -> InputError {
        let character = self.source.text()[at..].chars().next().unwrap_or(' ');
        let hint = match character {
            '<' | '>' | '=' | '≤' | '≥' | '≠' if self.embedded.is_some() => {
                "; a comparison is written as in x<=3 or x=1, a bound as in F[0:3], and a property \
                 of PRISM as in Pmax=? [ F<=3 x=1 ]"
            }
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
        let is_first =
            self.names.is_empty() && foreign::is_binary(&self.source.text()[span.clone()]);
        let hint = if is_first { foreign::PREFIX } else { "" };
        format!("expected an operand, found {}{hint}", self.quote(span))
    }

    fn quote(&self, span: &Span) -> String {
        let shown =
            self.source.text()[span.clone()].chars().filter(|character| !character.is_control());
        format!("`{}`", shown.take(40).collect::<String>())
    }
}
