//! Markov chains that show an automaton not to be GFM, or not to simulate another.

use std::fmt::{self, Write};
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::almost_sure;
use super::chain::Chain;
use crate::automata::formats::{dot_label, letter_text, quoted};
use crate::{Automaton, Budget, Construction, LazyAutomaton, Letter, Limit, PropId};

/// The work spent on making a checked witness smaller.
const SHRINK_STEPS: u64 = 30_000;

/// Names that PRISM or Storm do not take for a label.
const RESERVED: &str = "A bool C ceil clock const ctmc ctmdp deadlock double dtmc E endinit \
    endinvariant endmodule endobservables endplayer endrewards endsystem F false filter floor \
    formula func G global I init int invariant label ma max mdp min module nondeterministic \
    observable observables of P player Pmax Pmin pomdp popta prob probabilistic pta R rate rewards \
    Rmax Rmin S smg stochastic system true U W X";

/// A Markov chain on which an automaton's language has probability 1, while the product with the
/// automaton accepts with a lower one. Both facts have been checked, without floating point.
/// For a simulation game, the language is the spoiler's and the product the duplicator's.
///
/// It starts in state 0, and each state moves to each of its successors with equal probability.
#[derive(Clone, Debug)]
pub struct Witness {
    propositions: Vec<String>,
    chain: Chain,
    is_of_game: bool,
}

/// The two facts that make a witness, tested on the automaton as it was given.
struct WitnessChecker {
    given: LazyAutomaton,
    /// The language has probability 1 exactly if one of these accepts almost surely. The breakpoint
    /// automaton comes first, as it is far cheaper than the slim one.
    acceptors: Vec<LazyAutomaton>,
}

impl WitnessChecker {
    fn holds(&mut self, chain: &Chain, budget: &Budget) -> Result<bool, Limit> {
        let accepts = |automaton: &mut LazyAutomaton| {
            let start = (0, automaton.initial());
            Ok::<_, Limit>(almost_sure::accepts(chain, automaton, &[start], budget)?[0])
        };
        if !accepts(&mut self.given)? {
            for acceptor in &mut self.acceptors {
                if accepts(acceptor)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Fuses nodes for as long as the result is a witness.
    fn shrink(&mut self, chain: &mut Chain, budget: &Budget) -> Result<(), Limit> {
        let mut dropped = chain.len();
        while dropped > 1 {
            dropped -= 1;
            for (kept, pool) in (0..dropped).flat_map(|kept| [(kept, false), (kept, true)]) {
                budget.spend(chain.len())?;
                if chain.0[kept].letter == chain.0[dropped].letter {
                    let smaller = chain.fused(kept, dropped, pool).merged(budget)?;
                    if self.holds(&smaller, budget)? {
                        *chain = smaller;
                        dropped = chain.len();
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Witness {
    /// The chain, made small. It is an internal error unless it is a witness against `automaton`.
    pub(crate) fn checked(
        chain: &Chain,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let witness = Self::between(chain, automaton, automaton, None, budget)?;
        let witness = witness.map(|witness| Self { is_of_game: false, ..witness });
        witness.ok_or_else(|| Limit::Internal("a witness failed its check".to_owned()))
    }

    /// The chain, made small, if `duplicator` fails on it while the language of `spoiler`, or of its
    /// construction `kind`, has probability 1.
    pub(crate) fn between(
        chain: &Chain,
        duplicator: &Automaton,
        spoiler: &Automaton,
        kind: Option<Construction>,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        let slim = kind.is_none_or(Construction::keeps_language).then_some(Construction::Slim);
        let acceptors = [Construction::Breakpoint].into_iter().chain(slim);
        let acceptors = acceptors.map(|kind| LazyAutomaton::construction(spoiler, kind, budget));
        let mut checker = WitnessChecker {
            given: LazyAutomaton::as_given(duplicator),
            acceptors: acceptors.collect::<Result<_, _>>()?,
        };
        let mut chain = chain.merged(budget)?;
        if !checker.holds(&chain, budget)? {
            return Ok(None);
        }
        // The verdict stands whichever limit ends this.
        let _ = checker.shrink(&mut chain, &budget.with_steps(SHRINK_STEPS));
        Ok(Some(Self { propositions: spoiler.propositions().to_vec(), chain, is_of_game: true }))
    }

    pub(crate) fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The names of the propositions. For a game, those of the spoiler come first, and then the
    /// duplicator's others.
    pub fn propositions(&self) -> &[String] {
        &self.propositions
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.chain.len()
    }

    /// The letter of a state, over [`Witness::propositions`]; empty if there is no such state.
    pub fn letter(&self, state: usize) -> &Letter {
        static EMPTY: LazyLock<Letter> = LazyLock::new(Letter::default);
        self.chain.0.get(state).map_or(&EMPTY, |state| &state.letter)
    }

    /// The successors of a state: none, if there is no such state.
    pub fn successors(&self, state: usize) -> &[usize] {
        self.chain.0.get(state).map_or(&[], |state| &state.successors)
    }

    /// The chain as a PRISM `dtmc`, with a label for each proposition. A name that PRISM forbids
    /// is replaced, and a comment maps it back.
    pub fn to_prism(&self) -> String {
        let [hers, his] =
            if self.is_of_game { ["spoiler", "duplicator"] } else { ["automaton"; 2] };
        let mut text = format!(
            "// The {hers}'s language holds on this chain with probability 1,\n\
             // but the product with the {his} accepts with a lower probability.\n\
             dtmc\n\nmodule witness\n",
        );
        let labels = self.labels();
        let variable = unused("s".to_owned(), &labels.iter().map(String::as_str).collect());
        let _ = writeln!(text, "  {variable} : [0..{}] init 0;", self.state_count().max(2) - 1);
        for (state, node) in self.chain.0.iter().enumerate() {
            let share = share(&node.successors);
            let updates: Vec<_> = node
                .successors
                .iter()
                .map(|next| format!("{share} : ({variable}'={next})"))
                .collect();
            let _ = writeln!(text, "  [] {variable}={state} -> {};", updates.join(" + "));
        }
        text.push_str("endmodule\n\n");
        for (index, (label, name)) in labels.iter().zip(&self.propositions).enumerate() {
            if label != name {
                let _ = writeln!(text, "// label \"{label}\" is the proposition {}", quoted(name));
            }
            let states = (0..self.state_count())
                .filter(|&state| self.letter(state).contains(PropId::new(index)));
            let condition =
                states.map(|state| format!("{variable}={state}")).collect::<Vec<_>>().join(" | ");
            let _ = writeln!(
                text,
                "label \"{label}\" = {};",
                if condition.is_empty() { "false" } else { &condition }
            );
        }
        text
    }

    /// The chain as a Graphviz graph.
    pub fn to_dot(&self) -> String {
        let mut text = String::from(
            "digraph {\n  rankdir=LR\n  node [shape=box]\n  \
             start [label=\"\", shape=none, width=0]\n  start -> 0\n",
        );
        for (state, node) in self.chain.0.iter().enumerate() {
            let letter = letter_text(&node.letter, &self.propositions);
            let _ =
                writeln!(text, "  {state} [label={}]", dot_label(&format!("{state}: {letter}")));
            let share = share(&node.successors);
            for next in &node.successors {
                let _ = writeln!(text, "  {state} -> {next} [label=\"{share}\"]");
            }
        }
        text + "}\n"
    }

    fn labels(&self) -> Vec<String> {
        let taken = self.propositions.iter().map(String::as_str).collect();
        let label = |(index, name): (usize, &String)| {
            let allowed = name.starts_with(|first: char| !first.is_ascii_digit())
                && name
                    .chars()
                    .all(|character| character.is_ascii_alphanumeric() || character == '_')
                && !RESERVED.split_whitespace().any(|word| word == name);
            if allowed { name.clone() } else { unused(format!("ap{index}"), &taken) }
        };
        self.propositions.iter().enumerate().map(label).collect()
    }
}

/// The probability of each of the `successors`, as text.
fn share(successors: &[usize]) -> String {
    match successors.len() {
        1 => "1".to_owned(),
        count => format!("1/{count}"),
    }
}

fn unused(mut name: String, taken: &FxHashSet<&str>) -> String {
    while taken.contains(name.as_str()) {
        name.push('_');
    }
    name
}

/// One line a state, such as `0: {a} -> 0 or 1`.
impl fmt::Display for Witness {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chain.0.iter().enumerate().try_for_each(|(state, node)| {
            let successors: Vec<_> = node.successors.iter().map(usize::to_string).collect();
            writeln!(
                formatter,
                "{state}: {} -> {}",
                letter_text(&node.letter, &self.propositions),
                successors.join(" or ")
            )
        })
    }
}
