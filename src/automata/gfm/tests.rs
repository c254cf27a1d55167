//! The ways to decide a pair of states, each against the others and against the definition.

use std::cell::Cell;

use proptest::test_runner::TestRunner;

use super::exact::Exact;
use super::{nested, safe_edges};
use crate::automata::chains::almost_sure;
use crate::automata::chains::chain::Chain;
use crate::automata::chains::duel::Duel;
use crate::automata::chains::ranks::Ranks;
use crate::automata::chains::trimmed::Trimmed;
use crate::automata::game::{Pair, Pairs, Players};
use crate::testing::{config, dense_automaton};
use crate::{Automaton, Budget, Construction, LazyAutomaton};

/// Runs `test` on seeded automata that accept some word.
fn for_all(cases: u32, states: usize, test: impl Fn(&Trimmed)) {
    let outcome = TestRunner::new(config(cases)).run(&dense_automaton(states), |automaton| {
        Trimmed::new(&automaton, &Budget::unlimited()).unwrap().iter().for_each(&test);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

fn all_pairs(automaton: &Automaton) -> Vec<Pair> {
    automaton.states().flat_map(|p| automaton.states().map(move |q| (p, q))).collect()
}

fn separates(chain: &Chain, automaton: &Automaton, (p, q): Pair) -> bool {
    let budget = &Budget::unlimited();
    let mut hers =
        LazyAutomaton::construction(automaton, Construction::Breakpoint, budget).unwrap();
    let start = hers.singleton(p, budget).unwrap();
    let mut his = LazyAutomaton::as_given(automaton);
    almost_sure::accepts(chain, &mut hers, &[(0, start)], budget).unwrap()[0]
        && !almost_sure::accepts(chain, &mut his, &[(0, q)], budget).unwrap()[0]
}

/// The pairs that nested lookahead proves at `depth`.
fn proved_at(automaton: &Trimmed, depth: usize) -> Vec<Pair> {
    let (budget, mut pairs) = (&Budget::unlimited(), all_pairs(automaton));
    let mut duel = Duel::new(automaton, automaton, budget).unwrap();
    let starts: Vec<_> = pairs.iter().map(|&pair| duel.start(pair, budget).unwrap()).collect();
    nested::prove(automaton, &mut duel, &starts, depth, budget).unwrap();
    let mut starts = starts.iter();
    pairs.retain(|_| duel.proved.contains(starts.next().unwrap()));
    pairs
}

#[test]
fn bounded_ranks_separate_no_pair_that_is_proved_and_few_pairs_are_left() {
    let [separated, by_nesting, open] = [0; 3].map(Cell::new);
    for_all(400, 5, |automaton| {
        let budget = &Budget::unlimited();
        let (plain, proved) = (proved_at(automaton, 0), proved_at(automaton, 3));
        assert!(plain.iter().all(|pair| proved.contains(pair)));
        by_nesting.update(|count| count + proved.len() - plain.len());
        let (mut ranks, mut duel) =
            (Ranks::default(), Duel::new(automaton, automaton, budget).unwrap());
        for pair in all_pairs(automaton) {
            match ranks.separate_one(&mut duel, &[pair], budget).unwrap() {
                Some((_, chain)) => {
                    assert!(
                        separates(&chain, automaton, pair) && !proved.contains(&pair),
                        "{pair:?}"
                    );
                    separated.update(|count| count + 1);
                }
                None => open.update(|count| count + usize::from(!proved.contains(&pair))),
            }
        }
    });
    let counts = [&separated, &by_nesting, &open].map(Cell::get);
    assert!(counts[0] > 300 && counts[1] > 30 && counts[2] < 20, "{counts:?}");
}

#[test]
fn the_exact_game_alone_agrees_with_bounded_ranks_and_nested_lookahead() {
    let [separated, inseparable] = [0; 2].map(Cell::new);
    for_all(250, 3, |automaton| {
        let (budget, proved) = (&Budget::unlimited(), proved_at(automaton, 3));
        let (mut exact, mut duel) =
            (Exact::default(), Duel::new(automaton, automaton, budget).unwrap());
        for pair in all_pairs(automaton) {
            // With no steps for nested lookahead, all is left to the game.
            let play =
                |budget: &Budget| exact.separate_one(automaton, &mut duel, &[pair], 0, budget);
            match budget.attempt(300_000, play).unwrap() {
                Some(Some((_, chain))) => {
                    assert!(
                        separates(&chain, automaton, pair) && !proved.contains(&pair),
                        "{pair:?}"
                    );
                    separated.update(|count| count + 1);
                }
                Some(None) => {
                    let fresh = &mut Duel::new(automaton, automaton, budget).unwrap();
                    assert!(
                        Ranks::default().separate_one(fresh, &[pair], budget).unwrap().is_none()
                    );
                    inseparable.update(|count| count + 1);
                }
                None => {}
            }
        }
    });
    assert!(separated.get() > 100 && inseparable.get() > 100, "{separated:?} {inseparable:?}");
}

#[test]
fn safe_edges_prove_only_what_lookahead_proves() {
    let with_choices = Cell::new(0);
    for_all(600, 5, |automaton| {
        let budget = &Budget::unlimited();
        if safe_edges::sufficient(automaton, budget).unwrap().is_some() {
            let spoiler = Some(Construction::SldbaSingle);
            let players = &mut Players::new(automaton, automaton, spoiler, budget).unwrap();
            assert!(super::lookahead::holds(players, &Pairs::default(), budget).unwrap());
            with_choices
                .update(|count| count + usize::from(!automaton.is_deterministic(budget).unwrap()));
        }
    });
    assert!(with_choices.get() > 50, "{with_choices:?}");
}
