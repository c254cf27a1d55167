//! The Hanoi Omega-Automata format, versions 1 and 1.1, without alternation.

mod alphabet;
mod body;
mod expression;
mod header;
mod mentions;
mod tokens;
mod writer;

pub use writer::to_hoa;

use super::parsed::{Parsed, ReadOptions};
use super::{buchi, epsilon};
use crate::{Budget, Error, Source};
use body::HoaBody;
use tokens::Tokens;

pub(super) fn parse(
    source: &Source,
    options: ReadOptions,
    budget: &Budget,
) -> Result<Parsed, Error> {
    let mut tokens = Tokens::new(source, budget)?;
    let mut header = header::parse(&mut tokens)?;
    let HoaBody { mut marked, silent, warnings } =
        body::parse(&mut tokens, &header, options.remove_epsilon)?;
    let named_letters = header.alphabet.has_named_letters();
    let (epsilon, declared_at) = header.alphabet.epsilon.unzip();
    // A text has one dialect, and Rabinizer's reserves no name.
    let epsilon = epsilon.filter(|_| silent.is_empty());
    let had_epsilon_edges = options.remove_epsilon && epsilon::has_any(&marked, &silent, epsilon);
    if options.remove_epsilon {
        marked = epsilon::remove(marked, silent, epsilon, budget)?;
    } else if let Some(span) = declared_at {
        let advice = "\"epsilon\" is read as an ordinary proposition; if it marks Mungojerrie's \
                      ε-edges, pass --remove-epsilon";
        header.warnings.push(source.error(span, advice));
    }
    header.warnings.extend(warnings);
    if options.complement {
        header.condition = marked.complement(&header.condition, budget)?;
    }
    let mut automaton = buchi::convert(marked, &header.condition, budget)?;
    if let Some(name) = header.name {
        automaton.set_name(name);
    }
    Ok(Parsed { automaton, named_letters, had_epsilon_edges, warnings: header.warnings })
}
