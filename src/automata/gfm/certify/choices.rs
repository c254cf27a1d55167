//! The certificate of safe edges. Its lemmas show that the automaton loses nothing without its other
//! edges, and that any two targets of safe edges on one letter simulate each other.

use super::draft::Draft;
use super::nodes;
use super::subject::{self, Named, WorkingAutomaton};
use crate::automata::chains::evidence::{Evidence, Key, Node, missing};
use crate::automata::game::{ClassicWin, Pair, Pairs, Players};
use crate::{Automaton, Budget, Limit};

/// `safe` has the states of the subject, and its safe edges.
pub(super) fn write(
    subject: &WorkingAutomaton,
    safe: &Automaton,
    budget: &Budget,
) -> Result<String, Limit> {
    let mut draft = subject.draft.clone();
    if *safe == *subject.automaton {
        compare_choices(&mut draft, subject.named(), budget)?;
        return Ok(draft.by_choices());
    }
    let (safe, origins) = subject::trim(safe, budget)?.ok_or_else(|| missing("a word"))?;
    let names = draft.helpers(&safe, budget)?;
    let (all, part) = (subject.named(), (&*safe, &names[..]));
    subject::simulate(&mut draft, part, all, |(p, q)| origins[p.index()] == q, budget)?;
    let starts = Pairs::from_iter([(subject.automaton.start(), safe.start())]);
    play(&mut draft, all, part, starts, budget)?;
    draft.line(format_args!("start {}", names[safe.start().index()]), budget)?;
    compare_choices(&mut draft, part, budget)?;
    Ok(draft.by_choices())
}

fn compare_choices(draft: &mut Draft, named: Named, budget: &Budget) -> Result<(), Limit> {
    let mut rivals = Pairs::default();
    for edges in named.0.states().map(|state| named.0.edges(state)) {
        for edge in edges {
            budget.spend(edges.len())?;
            for other in edges.iter().filter(|other| other.target != edge.target) {
                if edge.guard.meets(&other.guard, budget)? {
                    rivals.insert((edge.target, other.target));
                }
            }
        }
    }
    play(draft, named, named, rivals, budget)
}

/// Writes the lemmas for `pairs`, for which the duplicator wins the simulation game.
fn play(
    draft: &mut Draft,
    (hers, her_names): Named,
    (his, his_names): Named,
    pairs: Pairs,
    budget: &Budget,
) -> Result<(), Limit> {
    let mut players = Players::new(his, hers, None, budget)?;
    let mut win = ClassicWin::new(&mut players, pairs.iter().copied(), &Pairs::default(), budget)?;
    let node = |key| {
        let node = win.node(key, &mut players, budget)?;
        Ok(Node { spoiler: her_names[node.spoiler.index()], ..node })
    };
    nodes::write(draft, pairs.iter().map(|&pair: &Pair| Key::Proved(pair)), his_names, node, budget)
}
