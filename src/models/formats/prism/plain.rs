//! Plain formulas on a model: their comparisons, and the places where they may mislead.

use super::compiler::Compiler;
use super::cursor::{Context, Cursor};
use super::fault::PROPERTY_START;
use super::lexer::PrismToken;
use super::parse_term::{Precedence, infix};
use super::scope::{Quoted, Scope};
use crate::automata::ltl::{self, Formula, Mention, Parsed};
use crate::models::expr::Expression;
use crate::{InputError, Limit, Source};

/// The longest comparison without quotes, in bytes. Each operand is tried for one.
const LONGEST_COMPARISON: usize = 2000;
/// Operators of plain formulas that start like one of arithmetic.
const FORMULA_OPERATORS: [&str; 9] = ["->", "-->", "<->", "<-->", "=>", "<=>", "<>", "/\\", "/*"];
/// The work spent on showing that two readings mean the same, and so need no warning.
const COMPARISON_EFFORT: u64 = 2_000_000;

/// The length of the comparison that `text` starts with, such as `x + 1 <= N`.
pub(super) fn comparison(text: &str, scope: &Scope) -> Option<usize> {
    let ends = |&(at, character): &(usize, char)| {
        at > LONGEST_COMPARISON
            || "&|\"[]#".contains(character)
            || FORMULA_OPERATORS.iter().any(|operator| text[at..].starts_with(operator))
    };
    let text = &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)];
    if !text.contains(['<', '>', '=']) {
        return None;
    }
    let mut cursor = Cursor::new(text, 0, Context::Model);
    if cursor.peek().starts_with(['F', 'G', 'X']) && !scope.meanings.contains_key(cursor.peek()) {
        return None;
    }
    cursor.term_above(Precedence::Order).ok()?;
    infix(cursor.peek())
        .filter(|(level, _)| matches!(level, Precedence::Order | Precedence::Equality))?;
    cursor.advance();
    cursor.term_above(Precedence::Order).ok()?;
    Some(cursor.span_from(0).end)
}

/// Where a name of the model is read as operators before a shorter name, as `Full` is.
pub(super) fn split_names(source: &Source, parsed: &Parsed, scope: &Scope) -> Vec<InputError> {
    let warning = |Mention { name, span, word_start }: &Mention| {
        let word = |start: usize| &source.text()[start..span.end];
        let is_known = |word| scope.meanings.contains_key(word) || scope.quoted.contains_key(word);
        let start = ((*word_start)?..span.start).find(|&start| is_known(word(start)))?;
        let (whole, operators) = (word(start), &source.text()[start..span.start]);
        let message = format!(
            "`{whole}` is read as `{operators} {name}`, although the model has `{whole}`; for \
             that, \
             write `\"{whole}\"`"
        );
        Some(source.error(start..span.end, message))
    };
    parsed.names.iter().filter_map(warning).collect()
}

/// Where `last` is read as the end of the trace, although the model has that name.
pub(super) fn shadowed_last(source: &Source, parsed: &Parsed, scope: &Scope) -> Option<InputError> {
    let span = parsed.last.clone()?;
    let name = &source.text()[span.clone()];
    let message =
        format!("`{name}` is the last step of the trace; for the model's, write `\"{name}\"`");
    (scope.meanings.contains_key(name) || scope.quoted.contains_key(name))
        .then(|| source.error(span, message))
}

impl Compiler<'_> {
    /// Where a name without quotes is both a label and a variable that means something else.
    pub fn ambiguous_names(&mut self, source: &Source, parsed: &Parsed) -> Vec<InputError> {
        let (scope, mut warned) = (self.scope, Vec::new());
        let mut warnings = Vec::new();
        for Mention { name, span, .. } in parsed.names.iter().filter(|m| m.word_start.is_some()) {
            if !scope.meanings.contains_key(name) || warned.contains(&name) {
                continue;
            }
            let variable: Option<Expression> = self.name(name, span).ok().map(|typed| typed.0);
            match scope.quoted.get(name) {
                Some(Quoted::ModelLabel(label)) if Some(label) == variable.as_ref() => continue,
                None | Some(Quoted::Property(_)) => continue,
                Some(_) => warned.push(name),
            }
            let message = format!(
                "`{name}` is read as the label, but the model also has a variable, formula or \
                 constant of that name, which PRISM would read; write `\"{name}\"` for the label, \
                 or `\"({name})\"` for the other"
            );
            warnings.push(source.error(span.clone(), message));
        }
        warnings
    }

    /// A warning if PRISM would read the text of `formula` too, but with another meaning.
    pub fn other_reading(
        &mut self,
        source: &Source,
        formula: &Formula,
    ) -> Result<Option<InputError>, Limit> {
        let mut cursor = Cursor::new(source.text(), PROPERTY_START, Context::Path);
        let path =
            cursor.path().ok().filter(|_| cursor.token() == PrismToken::End && !cursor.was_lenient);
        let Some(theirs) = path.and_then(|path| self.as_plain_formula(&path).ok()) else {
            return Ok(None);
        };
        if theirs == *formula {
            return Ok(None);
        }
        if let Ok(differ) = format!("({formula}) xor ({theirs})").parse::<Formula>()
            && let Some(words) =
                self.budget.attempt(COMPARISON_EFFORT, |budget| ltl::translate(&differ, budget))?
            && !words.live_states().contains(&true)
        {
            return Ok(None);
        }
        let text = source.text().trim();
        let message = format!(
            "this is read as Spot does, `{formula:#}`, but PRISM would read `{theirs:#}`; for \
             that, write `Pmax=? [ {text} ]`"
        );
        Ok(Some(source.error(0..source.text().len(), message)))
    }
}
