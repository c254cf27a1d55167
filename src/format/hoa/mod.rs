//! The Hanoi Omega-Automata format, version 1, without alternation.

mod body;
mod expression;
mod header;
mod tokens;
mod writer;

pub use writer::to_hoa;

use super::{Parsed, ReadOptions, epsilon};
use crate::{Budget, Error, Source};
use tokens::Tokens;

pub(super) fn parse(
    source: &Source,
    options: ReadOptions,
    budget: &Budget,
) -> Result<Parsed, Error> {
    let mut tokens = Tokens::new(source, budget)?;
    let mut header = header::parse(&mut tokens)?;
    let mut marked = body::parse(&mut tokens, &header)?;
    if let Some((proposition, span)) = header.epsilon {
        if options.remove_epsilon {
            marked = epsilon::remove(marked, proposition, budget)?;
        } else {
            let advice = "\"epsilon\" is read as an ordinary proposition; if it marks Mungojerrie's ε-edges, pass --remove-epsilon";
            header.warnings.push(source.error(span, advice));
        }
    }
    if options.complement {
        header.condition = marked.complement(&header.condition, budget)?;
    }
    let mut automaton = marked.into_buchi(&header.condition, budget)?;
    if let Some(name) = header.name {
        automaton.set_name(name);
    }
    Ok(Parsed { automaton, named_letters: false, warnings: header.warnings })
}
