//! The parser's place among the tokens.

use super::lexer::{Token, tokens};
use super::syntax::{Name, Span};
use super::{Fault, MAX_NESTING};

const KEYWORDS: [&str; 17] = [
    "bool",
    "const",
    "double",
    "endinit",
    "endmodule",
    "endrewards",
    "endsystem",
    "false",
    "formula",
    "global",
    "init",
    "int",
    "label",
    "module",
    "rewards",
    "system",
    "true",
];

pub(super) struct Cursor<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Result<Self, Fault> {
        Ok(Self { text, tokens: tokens(text)?, next: 0, depth: 0 })
    }

    pub fn token(&self) -> Token {
        self.tokens[self.next].0
    }

    pub fn span(&self) -> Span {
        self.tokens[self.next].1.clone()
    }

    /// From `start` to the end of the last token taken.
    pub fn span_from(&self, start: usize) -> Span {
        start..self.tokens[self.next.saturating_sub(1)].1.end
    }

    /// The text of the next token.
    pub fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    /// The text of a later token, which is empty at the end.
    pub fn ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.next + distance).map_or("", |(_, span)| &self.text[span.clone()])
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found: String = self.peek().chars().take(40).collect();
        let found =
            if found.is_empty() { "the end of the text".to_owned() } else { format!("`{found}`") };
        Fault::at(&self.span(), format!("expected {what}, found {found}"))
    }

    pub fn at_name(&self) -> bool {
        self.token() == Token::Word && !KEYWORDS.contains(&self.peek())
    }

    pub fn name(&mut self, what: &str) -> Result<Name, Fault> {
        if !self.at_name() {
            return Err(self.expected(what));
        }
        let name = Name { text: self.peek().to_owned(), span: self.span() };
        self.advance();
        Ok(name)
    }

    /// One or more items with `separator` between them.
    pub fn list<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == MAX_NESTING {
            return Err(Fault::too_deep(&self.span()));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }
}
