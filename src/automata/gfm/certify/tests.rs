//! What `check` seldom reaches: the export of the exact game, and the rule on nodes that no search
//! has made.

use std::cell::{Cell, RefCell};

use proptest::test_runner::TestRunner;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::draft::Draft;
use super::subject::WorkingAutomaton;
use super::{lemmas, nodes};
use crate::automata::algebra::edges::cycles_only;
use crate::automata::certificate::{Verification, verify};
use crate::automata::chains::almost_sure;
use crate::automata::chains::chain::{self, Chain};
use crate::automata::chains::duel::Duel;
use crate::automata::chains::evidence::{Node, Plan, Slot};
use crate::automata::gfm::exact::Exact;
use crate::automata::gfm::nested;
use crate::testing::{config, dense_automaton};
use crate::{Automaton, Budget, Guard, LazyAutomaton, PropId, Source, StateId};

fn for_all(cases: u32, states: usize, test: impl Fn(&Automaton, &WorkingAutomaton)) {
    let outcome = TestRunner::new(config(cases)).run(&dense_automaton(states), |automaton| {
        let subject = WorkingAutomaton::new(&automaton, &Budget::unlimited()).unwrap();
        subject.iter().for_each(|subject| test(&automaton, subject));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// The step that fails before the conclusion, if one does.
fn flaw(automaton: &Automaton, text: &str) -> Option<&'static str> {
    match verify(automaton, &Source::new("draft", text), &Budget::unlimited()).unwrap() {
        Verification::Invalid(flaw) if flaw.step != "lemma" => Some(flaw.step),
        _ => None,
    }
}

/// Verifies the lemmas for all pairs that `prove` proves, and gives the slots of their nodes.
fn export(
    automaton: &Automaton,
    subject: &WorkingAutomaton,
    prove: impl Fn(&mut Duel, (StateId, StateId)),
) -> Vec<Vec<String>> {
    let (budget, states) = (&Budget::unlimited(), subject.automaton.states());
    let mut duel = Duel::new(&subject.automaton, &subject.automaton, budget).unwrap();
    duel.evidence = Some(Vec::new());
    let live = cycles_only(&subject.automaton).live_states();
    let pairs = states.clone().flat_map(|p| states.clone().map(move |q| (p, q)));
    let mut pairs: Vec<_> = pairs.filter(|(p, _)| live[p.index()]).collect();
    pairs.retain(|&pair| {
        prove(&mut duel, pair);
        let start = duel.start(pair, budget).unwrap();
        duel.proved.contains(&start)
    });
    let text = lemmas::write(subject, &mut duel, &pairs, budget).unwrap().by_choices();
    assert_eq!(flaw(automaton, &text), None, "{text}");
    let nodes = text.lines().filter(|line| line.starts_with("node"));
    nodes.map(|line| line.split(' ').skip(3).map(str::to_owned).collect()).collect()
}

#[test]
fn each_win_in_the_exact_game_is_exported() {
    let with_stars = Cell::new(0);
    for_all(250, 3, |automaton, subject| {
        let nodes = export(automaton, subject, |duel, pair| {
            // With no steps for nested lookahead, all is left to the games.
            let play = |budget: &Budget| {
                Exact::default().separate_one(&subject.automaton, duel, &[pair], 0, budget)
            };
            Budget::unlimited().attempt(100_000, play).unwrap();
        });
        let has_star = nodes.iter().flatten().any(|slot| slot.contains('*'));
        with_stars.update(|count| count + usize::from(has_star));
    });
    assert!(with_stars.get() > 10, "{with_stars:?}");
}

#[test]
fn each_nested_proof_is_exported() {
    let by_depth = RefCell::new([0; 5]);
    for_all(600, 6, |automaton, subject| {
        let nodes = export(automaton, subject, |duel, pair| {
            let budget = &Budget::unlimited();
            let start = duel.start(pair, budget).unwrap();
            nested::prove(&subject.automaton, duel, &[start], 3, budget).unwrap();
        });
        by_depth.borrow_mut()[nodes.iter().map(Vec::len).max().unwrap_or(0)] += 1;
    });
    let counts = by_depth.into_inner();
    assert!(counts[2] > 20 && counts[3] > 0, "{counts:?}");
}

/// A node whose plans are drawn, so that all conditions hold but perhaps the descent.
fn drawn_node(
    automaton: &Automaton,
    (spoiler, slots): (StateId, Vec<Slot>),
    rng: &mut impl Rng,
) -> Node<(StateId, Vec<Slot>)> {
    let mut plans = Vec::new();
    for letters in [false, true].map(|holds| Guard::cube([(PropId::new(0), holds)])) {
        let letter = &letters.some_letter().unwrap();
        let edges = slots.iter().flatten().flat_map(|&(q, _)| automaton.edges_on(q, letter));
        let mut targets: Vec<_> = edges.map(|edge| edge.target).collect();
        targets.sort_unstable();
        targets.dedup();
        for edge in automaton.edges_on(spoiler, letter) {
            targets.shuffle(rng);
            let listed = &targets[..targets.len().min(rng.random_range(1..=2))];
            let mut next = |listed: &[StateId]| {
                let mut slot: Slot = listed.iter().map(|&q| (q, rng.random_bool(0.1))).collect();
                let last = slot.last().filter(|_| rng.random_bool(0.1)).map(|&it| vec![it]);
                slot.sort_unstable();
                (edge.target, [slot].into_iter().chain(last).filter(|it| !it.is_empty()).collect())
            };
            let traps = (0..listed.len()).map(|at| (listed[at], next(&listed[..=at]))).collect();
            let (letters, free) = (letters.clone(), next(listed));
            plans.push(Plan { letters, spoiler: edge.target, traps, free, kind: plans.len() });
        }
    }
    Node { spoiler, slots, plans }
}

/// All chains of two nodes, side by side.
fn small_chains() -> Chain {
    let node = |at: usize| {
        let choice = if at.is_multiple_of(2) { at / 2 % 6 } else { at / 12 };
        let successors = (0..2).filter(|bit| (choice / 2 + 1) >> bit & 1 == 1);
        chain::Node {
            letter: (choice % 2 == 1).then(|| PropId::new(0)).into_iter().collect(),
            successors: successors.map(|bit| at / 2 * 2 + bit).collect(),
        }
    };
    Chain((0..72).map(node).collect())
}

#[test]
fn no_chain_refutes_drawn_nodes_that_the_rule_accepts() {
    let (chains, budget) = (small_chains(), &Budget::unlimited());
    let rng = RefCell::new(Xoshiro256PlusPlus::seed_from_u64(1));
    let [accepted, false_lemmas] = [0; 2].map(Cell::new);
    for_all(600, 3, |_, subject| {
        let (automaton, rng) = (&*subject.automaton, &mut *rng.borrow_mut());
        let states: Vec<_> = automaton.states().collect();
        let accepts = |&state: &StateId| {
            let starts: Vec<_> = (0..chains.len()).map(|node| (node, state)).collect();
            let mut given = LazyAutomaton::as_given(automaton);
            almost_sure::accepts(&chains, &mut given, &starts, budget).unwrap()
        };
        let accepts: Vec<_> = states.iter().map(accepts).collect();
        for (&p, &q) in states.iter().flat_map(|p| states.iter().map(move |q| (p, q))) {
            let is_refuted = accepts[p.index()].iter().zip(&accepts[q.index()]).any(|(p, q)| p > q);
            let (mut draft, root) = (Draft::new(states.len()), (p, vec![vec![(q, false)]]));
            let node = |key| Ok(drawn_node(automaton, key, rng));
            nodes::write(&mut draft, [root], &states, node, budget).unwrap();
            let text = draft.by_choices();
            let found = flaw(automaton, &text);
            assert!(found == Some("descent") || (found.is_none() && !is_refuted), "{text}");
            accepted.update(|count| count + usize::from(found.is_none()));
            false_lemmas.update(|count| count + usize::from(is_refuted));
        }
    });
    assert!(accepted.get() > 100 && false_lemmas.get() > 100, "{accepted:?} {false_lemmas:?}");
}
