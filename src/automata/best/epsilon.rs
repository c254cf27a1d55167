//! The LDBA whose only choices are ε-edges, from a deterministic first part to a deterministic
//! second one. It is made from any LDBA that is GFM, and the proofs say why it is GFM too.
//!
//! The first part follows the residuals, and an ε-edge leads from a residual to a state whose words
//! all belong to it. So a jump does not depend on the letter before it, and costs no state.

use rustc_hash::FxHashSet;
use slimaut_symbolic::graph;

use super::language::simulated;
use crate::automata::algebra::choices::reaches_choice;
use crate::automata::algebra::complement::complement_from_each_state;
use crate::automata::algebra::edges::{append, map_edges, with_most_marks};
use crate::automata::algebra::product::Product;
use crate::automata::algebra::residual::Residuals;
use crate::automata::game::{Pairs, Players, classic_wins};
use crate::{Automaton, Budget, Edge, Guard, Limit, StateId};

/// The steps for the games between targets with choices. Each win keeps the subsets smaller.
const GAMES: u64 = 4_000_000;
/// The steps for dropping needless ε-edges, which seldom saves a state.
const PRUNING: u64 = 2_000_000;

/// The edges that read letters, and for each state the targets of its ε-edges.
pub(super) type EpsilonParts = (Automaton, Vec<Vec<StateId>>);

type Pair = [StateId; 2];

/// `ldba` is trimmed, limit-deterministic and GFM, with one initial state.
pub(super) fn with_epsilon_edges(ldba: &Automaton, budget: &Budget) -> Result<EpsilonParts, Limit> {
    let source = Source::new(ldba, budget)?;
    let (first, wholes) = source.first_part(budget)?;
    let runs = Product::reachable(&first, ldba, budget)?;
    let mut jumps = vec![Vec::new(); first.state_count()];
    for [residual, entry] in runs.after_recurring_right_marks() {
        jumps[residual.index()].push(entry);
    }
    let pairs: Vec<Pair> = runs.pairs().filter(|[_, own]| source.is_late[own.index()]).collect();
    budget.attempt(PRUNING, |budget| source.prune(&first, &pairs, &mut jumps, budget))?;
    let (mut automaton, jumps) = joined(first, &source.deterministic, jumps, &wholes);
    automaton.merge_edges(budget)?;
    Ok((automaton, jumps))
}

struct Source<'a> {
    ldba: &'a Automaton,
    /// For each state, whether a choice can follow.
    has_choices: Vec<bool>,
    /// For each state, whether an accepting edge leads to it, at once or later.
    is_late: Vec<bool>,
    /// The same states, where those with choices have no edges.
    deterministic: Automaton,
    /// Its first states accept what those of `deterministic` reject.
    complement: Automaton,
}

impl<'a> Source<'a> {
    fn new(ldba: &'a Automaton, budget: &Budget) -> Result<Self, Limit> {
        let has_choices = reaches_choice(ldba, budget)?;
        let deterministic =
            map_edges(ldba, |source, edge| (!has_choices[source.index()]).then(|| edge.clone()));
        let complement = complement_from_each_state(&deterministic, budget)?;
        let edges = ldba.states().flat_map(|state| ldba.edges(state));
        let entries = edges.filter(|edge| edge.accepting).map(|edge| edge.target.index());
        let successors = |state| ldba.edges(StateId::new(state)).iter().map(|it| it.target.index());
        let mut is_late = vec![false; ldba.state_count()];
        for state in graph::reachable(ldba.state_count(), entries, successors) {
            is_late[state] = true;
        }
        Ok(Self { ldba, has_choices, is_late, deterministic, complement })
    }

    /// Those of `pairs` whose second state, which has no choices, has all the words of the first.
    fn included(
        &self,
        mut pairs: FxHashSet<Pair>,
        budget: &Budget,
    ) -> Result<FxHashSet<Pair>, Limit> {
        let excess = Product::from(self.ldba, &self.complement, pairs.iter().copied(), budget)?;
        for pair in excess.overlapping_pairs() {
            pairs.remove(&pair);
        }
        Ok(pairs)
    }

    /// The edges of each state that a choice can follow: those to such states, and the others.
    fn choices(&self) -> impl Iterator<Item = (StateId, [Vec<&'a Edge>; 2])> {
        self.ldba.states().filter(|state| self.has_choices[state.index()]).map(|state| {
            let edges = self.ldba.edges(state).iter();
            let (open, settled) = edges.partition(|edge| self.has_choices[edge.target.index()]);
            (state, [open, settled])
        })
    }

    /// Pairs of targets of one state on one letter, of which the second is known to be as good as
    /// the first: it has no choices and all its words, or it wins `sim0` against it.
    fn beaten_targets(&self, budget: &Budget) -> Result<FxHashSet<Pair>, Limit> {
        let (mut beaten, mut is_contested) = (FxHashSet::default(), false);
        // Few targets beat those with choices, so those few alone meet the many others.
        for side in [0, 1] {
            let mut siblings = FxHashSet::default();
            for (_, sides) in self.choices() {
                for own in sides.iter().flatten() {
                    let letters =
                        won_letters(own, sides[..side].iter().flatten(), &beaten, budget)?;
                    for other in sides[side].iter().take_while(|_| !letters.is_false()) {
                        budget.spend(1)?;
                        if own.target != other.target && letters.meets(&other.guard, budget)? {
                            siblings.insert([other.target, own.target]);
                        }
                    }
                }
            }
            let (open, settled): (FxHashSet<Pair>, _) =
                siblings.into_iter().partition(|[_, own]| self.has_choices[own.index()]);
            beaten.extend(self.included(settled, budget)?);
            // The only target with choices on its letter is taken without a game.
            is_contested |= side == 0 && !open.is_empty();
            let won = |budget: &Budget| {
                let mut players = Players::new(self.ldba, self.ldba, None, budget)?;
                let roots = open.iter().map(|&[other, own]| (other, own));
                classic_wins(&mut players, roots, &Pairs::default(), budget)
            };
            if is_contested {
                beaten.extend(budget.attempt(GAMES, won)?.into_iter().flatten().map(Pair::from));
            }
        }
        Ok(beaten)
    }

    /// The edges of a run that waits. On each letter it takes a target that beats all others, or
    /// else the targets with choices. As the automaton is GFM, one such run always keeps the whole
    /// residual. Every edge is accepting.
    fn waiting_edges(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let (beaten, mut waiting) = (self.beaten_targets(budget)?, self.deterministic.clone());
        for (state, [open, settled]) in self.choices() {
            let mut decided = Guard::FALSE;
            for own in open.iter().chain(&settled) {
                let letters = won_letters(own, open.iter().chain(&settled), &beaten, budget)?;
                let letters = letters.minus_within(&decided, budget)?;
                decided = decided.or_within(&letters, budget)?;
                waiting.add_edge(state, letters, own.target, true);
            }
            for edge in open {
                waiting.add_edge(
                    state,
                    edge.guard.minus_within(&decided, budget)?,
                    edge.target,
                    true,
                );
            }
            // No run that keeps the residual comes here, but the subsets want every state alive.
            if waiting.edges(state).is_empty() {
                waiting.set_edges(state, self.ldba.edges(state).to_vec());
            }
        }
        Ok(map_edges(&waiting, |_, edge| Some(Edge { accepting: true, ..edge.clone() })))
    }

    /// A deterministic automaton without marks whose state tells the residual. For each of its
    /// states comes a late one with just those words, if one is known.
    fn first_part(&self, budget: &Budget) -> Result<(Automaton, Vec<Option<StateId>>), Limit> {
        let waiting = self.waiting_edges(budget)?;
        let is_late = |state: &StateId| self.is_late[state.index()];
        if !waiting.branches_more_than(1, budget)? {
            let first = map_edges(&waiting, |_, it| Some(Edge { accepting: false, ..it.clone() }));
            return Ok((
                first,
                waiting.states().map(|state| Some(state).filter(is_late)).collect(),
            ));
        }
        let below = simulated(&with_most_marks(self.ldba), budget)?;
        let Residuals { automaton, members } = Residuals::by_simulation(&waiting, &below, budget)?;
        let wholes = members.iter().map(|members| {
            let mut late = members.ones().map(StateId::new).filter(is_late);
            late.find(|state| members.is_subset(&below[state.index()]))
        });
        Ok((automaton, wholes.collect()))
    }

    /// Where a residual has several jumps, drops each whose accepting runs all come to a place at
    /// which another jump accepts as much. Runs are among `pairs`. A limit leaves `jumps` right.
    fn prune(
        &self,
        first: &Automaton,
        pairs: &[Pair],
        jumps: &mut [Vec<StateId>],
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut rivals = FxHashSet::default();
        for &[residual, own] in pairs {
            budget.spend(jumps[residual.index()].len())?;
            rivals.extend(jumps[residual.index()].iter().map(|&jump| [own, jump]));
        }
        let included = self.included(rivals, budget)?;
        // The first round drops only what its own residual covers, which takes no product.
        for is_thorough in [false, true] {
            for at in first.states() {
                for place in (0..jumps[at.index()].len()).rev() {
                    let mut rest = jumps[at.index()].clone();
                    let dropped = rest.remove(place);
                    budget.spend(1 + rest.len())?;
                    let is_covered = |&[residual, own]: &Pair| {
                        let left = if residual == at { &rest } else { &jumps[residual.index()] };
                        left.iter().any(|&jump| included.contains(&[own, jump]))
                    };
                    let mut is_needless = is_covered(&[at, dropped]);
                    if !is_needless && is_thorough && !rest.is_empty() {
                        budget.spend(pairs.len())?;
                        let open = pairs.iter().copied().filter(|pair| !is_covered(pair));
                        let open = Product::among(first, self.ldba, open, budget)?;
                        is_needless = open.after_recurring_right_marks().is_empty();
                    }
                    if is_needless {
                        jumps[at.index()] = rest;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The letters of `own` on which its target has `beaten` those of all `others`.
fn won_letters<'a>(
    own: &Edge,
    others: impl Iterator<Item = &'a &'a Edge>,
    beaten: &FxHashSet<Pair>,
    budget: &Budget,
) -> Result<Guard, Limit> {
    let mut letters = own.guard.clone();
    for other in others.filter(|other| other.target != own.target) {
        budget.spend(1)?;
        if letters.is_false() {
            break;
        }
        if !beaten.contains(&[other.target, own.target]) {
            letters = letters.minus_within(&other.guard, budget)?;
        }
    }
    Ok(letters)
}

/// What the initial state reaches of both parts, in breadth-first order. A residual with one of
/// `wholes` jumps there alone, and no state is kept for the sake of its other edges.
fn joined(
    mut both: Automaton,
    second: &Automaton,
    mut jumps: Vec<Vec<StateId>>,
    wholes: &[Option<StateId>],
) -> EpsilonParts {
    let moved = append(&mut both, second);
    for (jumps, whole) in jumps.iter_mut().zip(wholes) {
        *jumps = whole
            .as_ref()
            .map_or(&jumps[..], std::slice::from_ref)
            .iter()
            .map(|&it| moved(it))
            .collect();
    }
    jumps.resize(both.state_count(), Vec::new());
    let start = both.initial().iter().map(|state| state.index());
    let kept = graph::reachable(both.state_count(), start, |state| {
        let edges = both.edges(StateId::new(state)).iter();
        let needed = edges.filter(move |_| wholes.get(state).is_none_or(Option::is_none));
        needed.map(|edge| &edge.target).chain(&jumps[state]).map(|target| target.index())
    });
    let mut renumbered = vec![None; both.state_count()];
    kept.iter().enumerate().for_each(|(new, &old)| renumbered[old] = Some(StateId::new(new)));
    let mut automaton = both.blank_copy();
    automaton.add_initial(StateId::new(0));
    for (new, &old) in kept.iter().enumerate() {
        let moved = |it: &Edge| Some(Edge { target: renumbered[it.target.index()]?, ..it.clone() });
        let edges = both.edges(StateId::new(old)).iter().filter_map(moved);
        automaton.set_edges(StateId::new(new), edges.collect());
    }
    let targets =
        |&old: &usize| jumps[old].iter().filter_map(|it| renumbered[it.index()]).collect();
    (automaton, kept.iter().map(targets).collect())
}
