//! The Hanoi Omega-Automata format, versions 1 and 1.1, without alternation.

mod alphabet;
mod body;
mod expression;
mod header;
mod mentions;
mod tokens;
mod writer;

pub use writer::to_hoa;

use super::acceptance::AcceptanceCondition;
use super::parsed::{Marks, Parsed, ReadOptions};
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
    let HoaBody {
        mut marked,
        silent,
        mut final_states,
        has_marked_states,
        has_marked_edges,
        warnings,
    } = body::parse(&mut tokens, &header, options.remove_epsilon)?;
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
    final_states.sort_unstable();
    let has_one_set =
        matches!(header.condition, AcceptanceCondition::Inf(_) | AcceptanceCondition::Constant(_));
    let marks = match (has_marked_states, has_marked_edges) {
        _ if !has_one_set || had_epsilon_edges || options.complement => Marks::Other,
        (true, true) => Marks::Other,
        (true, false) => Marks::OnStates(final_states),
        (false, _) => Marks::OnEdges,
    };
    let mut automaton = buchi::convert(marked, &header.condition, budget)?;
    if let Some(name) = header.name {
        automaton.set_name(name);
    }
    Ok(Parsed { automaton, named_letters, had_epsilon_edges, marks, warnings: header.warnings })
}
