//! Language equivalence of an automaton and a formula or another automaton, as two inclusions.
//!
//! A word too many is one that it shares with the negated formula: an emptiness check. A word too
//! few is an accepting run of the formula's automaton beside which no run of this one accepts. For
//! that it is determinised on the fly with Safra trees, and fair simulation prunes the search.
//! Another automaton has no negation at hand, so each of the two is searched for the other's words.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use slimaut_symbolic::TooLarge;

use super::history::{History, ThreadLink, TreeColour};
use crate::automata::algebra::combine;
use crate::automata::algebra::edges::map_guards;
use crate::automata::algebra::generalised::Counting;
use crate::automata::chains::chain::Lasso;
use crate::automata::chains::overlap::CommonWords;
use crate::automata::chains::paths::ShortestPaths;
use crate::automata::chains::sampler::Sampler;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::formats::share_letters;
use crate::automata::game::parity::{self, Arena, Player};
use crate::automata::game::{JointAnswer, Pairs, Players, classic_wins};
use crate::automata::ltl::{self, Formula};
use crate::{Automaton, Budget, Error, Guard, Limit, StateId};

/// The first try of the complete search gets this many steps, which settle a small automaton. So do
/// the drawn words that come next, and show most slips of a large one.
const QUICK_STEPS: u64 = 200_000;

/// A word that tells an automaton from a formula, or from another automaton.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The word.
    pub word: Lasso,
    /// The propositions of its letters: the automaton's, and then the other ones.
    pub propositions: Vec<String>,
    /// True if the automaton accepts it and the other side does not; false for the reverse.
    pub is_accepted: bool,
}

/// `None` if `automaton` accepts exactly the words that satisfy `formula`. Propositions are matched
/// by name. Only words on `letters`, a guard over the automaton's propositions, count.
///
/// ```
/// use slimaut::{Budget, Guard, format, gfm};
///
/// let automaton = format::parse_str(include_str!("../../../data/examples/fga.hoa"))?;
/// let budget = Budget::unlimited();
/// let compare = |text: &str| gfm::compare(&automaton, &text.parse()?, &Guard::TRUE, &budget);
/// assert!(compare("FG a")?.is_none());
/// assert!(compare("G a")?.is_some_and(|difference| difference.is_accepted));
/// # Ok::<(), slimaut::Error>(())
/// ```
///
/// # Errors
/// A limit, or an automaton that fails [`Automaton::validate`].
pub fn compare(
    automaton: &Automaton,
    formula: &Formula,
    letters: &Guard,
    budget: &Budget,
) -> Result<Option<Difference>, Error> {
    automaton.validate()?;
    let translated = |formula: &Formula| {
        restricted(&ltl::translate(formula, budget)?, automaton.propositions(), letters, budget)
    };
    let wanted = translated(formula)?;
    let own = automaton.over_propositions(wanted.propositions(), budget)?.with_one_initial_state();
    let unwanted = translated(&formula.negated())?.with_one_initial_state();
    let (positive, negative) = (wanted.state_count(), unwanted.state_count());
    log::info!("comparing with the formula's {positive} states, and its negation's {negative}");
    let (word, is_accepted) = match common_word(&own, &unwanted, budget)? {
        Some(word) => (word, true),
        None => match missing_word(&own, &wanted, budget)? {
            Some(word) => (word, false),
            None => return Ok(None),
        },
    };
    Difference::checked(word, is_accepted, [&own, &wanted]).map(Some)
}

/// [`compare`] for the words that `other` accepts.
///
/// # Errors
/// As [`compare`].
pub fn compare_automata(
    automaton: &Automaton,
    other: &Automaton,
    letters: &Guard,
    budget: &Budget,
) -> Result<Option<Difference>, Error> {
    automaton.validate()?;
    let other = restricted(other, automaton.propositions(), letters, budget)?;
    let own = restricted(automaton, other.propositions(), letters, budget)?;
    let [own, other] = [own, other].map(|it| it.trimmed().with_one_initial_state());
    // The two searches take turns, as one may find a word long before the other ends.
    let (mut open, mut steps) = (VecDeque::from([true, false]), 4 * QUICK_STEPS);
    while let Some(is_accepted) = open.pop_front() {
        let (lacking, having) = if is_accepted { (&other, &own) } else { (&own, &other) };
        let turn = if open.is_empty() { u64::MAX } else { steps };
        let search = |budget: &Budget| missing_word(lacking, having, budget);
        match budget.attempt_with(turn, TooLarge::Fails, search)? {
            Some(Some(word)) => {
                return Difference::checked(word, is_accepted, [&own, &other]).map(Some);
            }
            Some(None) => {}
            None => open.push_back(is_accepted),
        }
        steps = steps.saturating_mul(2);
    }
    Ok(None)
}

impl Difference {
    fn checked(word: Lasso, is_accepted: bool, sides: [&Automaton; 2]) -> Result<Self, Error> {
        if sides.map(|side| side.accepts(&word.prefix, &word.cycle)) != [is_accepted, !is_accepted]
        {
            let cause = "a word that should tell them apart does not";
            return Err(Limit::Internal(cause.to_owned()).into());
        }
        let propositions = sides[0].propositions().to_vec();
        Ok(Self { word: word.shortened(), propositions, is_accepted })
    }
}

/// `automaton` over propositions that start with `first`, and on `letters` alone.
fn restricted(
    automaton: &Automaton,
    first: &[String],
    letters: &Guard,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let all = automaton.over_propositions(first, budget)?;
    let kept = map_guards(&all, |guard| guard.and_within(letters, budget))?;
    kept.validate().map(|()| kept)
}

/// [`compare`] for an automaton with [named letters](crate::format::Parsed::named_letters): only
/// words with one proposition at a time count.
///
/// # Errors
/// As [`compare`].
pub fn compare_on_named_letters(
    automaton: &Automaton,
    formula: &Formula,
    budget: &Budget,
) -> Result<Option<Difference>, Error> {
    let with_all_letters = Automaton::new(formula.propositions().to_vec());
    let automaton = share_letters(automaton, &with_all_letters, budget)?;
    compare(&automaton, formula, &one_at_a_time(&automaton), budget)
}

/// [`compare_automata`] where one or both have named letters, as the flag beside each tells.
///
/// # Errors
/// As [`compare`].
pub fn compare_automata_on_named_letters(
    (automaton, is_named): (&Automaton, bool),
    (other, is_other_named): (&Automaton, bool),
    budget: &Budget,
) -> Result<Option<Difference>, Error> {
    let widened = |own: &Automaton, rest: &Automaton, is_named| match is_named {
        true => share_letters(own, rest, budget),
        false => own.over_propositions(share_letters(own, rest, budget)?.propositions(), budget),
    };
    let own = widened(automaton, other, is_named)?;
    compare_automata(
        &own,
        &widened(other, automaton, is_other_named)?,
        &one_at_a_time(&own),
        budget,
    )
}

/// The letters in which just one of the propositions of `automaton` holds.
fn one_at_a_time(automaton: &Automaton) -> Guard {
    let (mut none, mut one) = (Guard::TRUE, Guard::FALSE);
    for letter in (0..automaton.propositions().len()).rev() {
        let holds = Guard::proposition(crate::PropId::new(letter));
        (none, one) = (none.minus(&holds), one.minus(&holds).or(&none.and(&holds)));
    }
    one
}

fn common_word(
    one: &Automaton,
    other: &Automaton,
    budget: &Budget,
) -> Result<Option<Lasso>, Limit> {
    let counting = Counting { backwards: false, carries_over: false };
    let both = combine::both(one, other, budget)?.degeneralised(one, counting, budget)?;
    let Some(both) = Trimmed::new(&both, budget)? else { return Ok(None) };
    ShortestPaths::new(&both).accepted_lasso(both.initial(), budget).map(Some)
}

/// A word of `wanted` that `own` rejects.
fn missing_word(
    own: &Automaton,
    wanted: &Automaton,
    budget: &Budget,
) -> Result<Option<Lasso>, Limit> {
    let Some(wanted) = Trimmed::new(wanted, budget)? else { return Ok(None) };
    if let Some(found) = budget.attempt(QUICK_STEPS, |budget| search(own, &wanted, budget))? {
        return Ok(found);
    }
    match budget.attempt(QUICK_STEPS, |budget| draw_until_rejected(own, &wanted, budget))? {
        Some(word) => Ok(Some(word)),
        None => search(own, &wanted, budget),
    }
}

fn draw_until_rejected(own: &Automaton, wanted: &Trimmed, budget: &Budget) -> Result<Lasso, Limit> {
    let mut sampler = Sampler::new(wanted, 0);
    loop {
        let word = sampler.word(budget)?;
        budget.spend((word.prefix.len() + word.cycle.len()) * own.edge_count())?;
        if !own.accepts(&word.prefix, &word.cycle) {
            return Ok(word);
        }
    }
}

fn search(own: &Automaton, wanted: &Trimmed, budget: &Budget) -> Result<Option<Lasso>, Limit> {
    let mut players = Players::new(&own.trimmed(), wanted, None, budget)?;
    let start = players.initial();
    let included = classic_wins(&mut players, [start], &Pairs::default(), budget)?;
    let mut overlap = CommonWords::default();
    overlap.explore(&mut players, [start], budget)?;
    let trees = IndexSet::from_iter([History::start(start.1)]);
    let search = InclusionGame { players, included, overlap, trees, width: own.state_count() + 1 };
    search.word(
        InclusionNode { wanted: start.0, tree: 0, highest: TreeColour::QUIET, has_accepted: false },
        budget,
    )
}

/// A game that the spoiler plays alone: she spells an accepted word on which all his threads fail.
struct InclusionGame {
    players: Players,
    /// Pairs in which he accepts all that she does.
    included: Pairs,
    overlap: CommonWords,
    trees: IndexSet<History, FxBuildHasher>,
    width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct InclusionNode {
    wanted: StateId,
    tree: usize,
    /// The highest colour of his threads since her last accepting edge. It counts at the next one.
    highest: TreeColour,
    has_accepted: bool,
}

impl InclusionGame {
    fn successors(
        &mut self,
        node: &InclusionNode,
        budget: &Budget,
    ) -> Result<Vec<(Guard, InclusionNode)>, Limit> {
        let tree = self.trees[node.tree].clone();
        let before = if node.has_accepted { TreeColour::QUIET } else { node.highest };
        let mut successors = Vec::new();
        for step in self.players.joint_moves(node.wanted, &tree.states, budget)? {
            let pair = |answer: &JointAnswer| (step.target, answer.target);
            if step.answers.iter().any(|answer| self.included.contains(&pair(answer))) {
                continue;
            }
            budget.spend(8 + 2 * step.answers.len())?;
            let answers = step.answers.iter().filter(|answer| self.overlap.holds(pair(answer)));
            let links = answers.map(|answer| match answer.accepting {
                true => (ThreadLink::Marked(answer.source), answer.target),
                false => (ThreadLink::Plain(answer.source), answer.target),
            });
            let (next, colour) = tree.advance(links, self.width);
            let next = InclusionNode {
                wanted: step.target,
                tree: self.trees.insert_full(next).0,
                highest: before.max(colour),
                has_accepted: step.accepting,
            };
            successors.push((step.letters, next));
        }
        Ok(successors)
    }

    /// The word of her winning strategy from `start`, if she has one.
    fn word(mut self, start: InclusionNode, budget: &Budget) -> Result<Option<Lasso>, Limit> {
        let solution = parity::solve(&mut self, [start], budget)?;
        if solution.winner(&start) != Some(Player::Spoiler) {
            return Ok(None);
        }
        let (mut visited, mut letters, mut node) = (IndexSet::new(), Vec::new(), start);
        while visited.insert(node) {
            let mut successors = self.successors(&node, budget)?.into_iter();
            let (guard, next) =
                successors
                    .find(|(_, next)| solution.choice(&node) == Some(next))
                    .ok_or_else(|| Limit::Internal("a game has a win with no move".to_owned()))?;
            letters.push(guard.some_letter().unwrap_or_default());
            node = next;
        }
        let cycle = letters.split_off(visited.insert_full(node).0);
        Ok(Some(Lasso { prefix: letters, cycle }))
    }
}

impl Arena for InclusionGame {
    type Node = InclusionNode;

    fn expand(
        &mut self,
        node: &InclusionNode,
        moves: &mut Vec<InclusionNode>,
        budget: &Budget,
    ) -> Result<(Player, u32), Limit> {
        moves.extend(self.successors(node, budget)?.into_iter().map(|(_, next)| next));
        Ok((Player::Spoiler, if node.has_accepted { node.highest.0 } else { 0 }))
    }
}
