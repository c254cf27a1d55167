//! The searches for a query alone, against the listed states.

use std::cell::{Cell, RefCell};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use slimaut_symbolic::directed::{self, Answer};
use slimaut_symbolic::{Condition, Pair, Path, Question, Reached, Side};

use super::explicit::largest::{self, SizeBound};
use super::explicit::{self, unfolding::Unfolding};
use super::replay;
use crate::automata::{formats, generate};
use crate::testing::{config, dense_automaton};
use crate::{
    Automaton, Budget, Construction, Extent, Guard, Letter, Limit, PropId, Query, Source, StateId,
};

fn parse(query: &str) -> Condition {
    Query::parse(&Source::new("query", query)).unwrap().condition
}

fn search(
    automaton: &Automaton,
    kind: Construction,
    condition: &Condition,
    budget: &Budget,
) -> Result<Answer, Limit> {
    let mut listing = Unfolding::new(automaton, kind, budget)?.without_jumps();
    directed::search(automaton, kind, condition, &mut listing, budget)
}

/// The length of a shortest word, by listing the states.
fn listed(automaton: &Automaton, kind: Construction, condition: &Condition) -> Option<usize> {
    let length = Cell::new(None);
    let on_match = &|path: Path| {
        length.set(Some(path.len()));
        Ok(())
    };
    let question = Some(Question { condition, extent: Extent::FirstMatch, on_match });
    explicit::reach_into(&mut Reached::default(), automaton, kind, question, &Budget::unlimited())
        .unwrap();
    length.get()
}

/// Conjunctions of nested tests, with states of any number.
fn condition() -> impl Strategy<Value = Condition> {
    let side = || select(&[Side::First, Side::First, Side::Second][..]);
    let sizes = (0..5_usize, select(&[0, 1, usize::MAX][..]));
    let state = (0..840_usize).prop_map(StateId::new);
    let test = prop_oneof![
        5 => (side(), state).prop_map(|(side, state)| Condition::Contains(side, state)),
        1 => (side(), sizes).prop_map(|(side, (least, more))| {
            Condition::Size(side, least..=least.saturating_add(more))
        }),
    ];
    let part = test.prop_recursive(2, 6, 2, |inner| {
        prop_oneof![
            2 => inner.clone().prop_map(|it| Condition::Not(Box::new(it))),
            1 => vec(inner.clone(), 0..3).prop_map(Condition::All),
            2 => vec(inner, 1..3).prop_map(Condition::Any),
        ]
    });
    vec(part, 1..5).prop_map(Condition::All)
}

fn wrap_states(condition: &mut Condition, states: usize) {
    match condition {
        Condition::Contains(_, state) => *state = StateId::new(state.index() % states),
        Condition::Size(..) => {}
        Condition::Not(inner) => wrap_states(inner, states),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter_mut().for_each(|part| wrap_states(part, states))
        }
    }
}

/// Sparse ones over four letters have long words and local reasons. Some get a second start.
fn automaton() -> impl Strategy<Value = Automaton> {
    let sparse = (3..11_usize, 0.7..1.5, 0.0..0.7, any::<u64>()).prop_map(|drawn| {
        let (states, transition_density, acceptance_density, index) = drawn;
        generate::RandomNba { states, propositions: 2, transition_density, acceptance_density }
            .sample(0, index)
            .unwrap()
    });
    (prop_oneof![dense_automaton(8), sparse], prop::bool::weighted(0.3)).prop_map(|drawn| {
        let (mut automaton, has_second_start) = drawn;
        automaton.add_initial(StateId::new(has_second_start.into()));
        automaton
    })
}

#[test]
fn the_directed_search_alone_agrees_with_the_listed_states() {
    // Long words; proofs on a part of the states; proofs that visit states.
    let seen = RefCell::new([0; 3]);
    let outcome = TestRunner::new(config(1500)).run(&(automaton(), condition()), |drawn| {
        let (automaton, mut condition) = drawn;
        wrap_states(&mut condition, automaton.state_count());
        for &kind in Construction::ALL {
            let mut seen = seen.borrow_mut();
            let length = match search(&automaton, kind, &condition, &Budget::unlimited()).unwrap() {
                Answer::Match(path) => {
                    seen[0] += usize::from(path.len() >= 4);
                    Some(replay::word_of(path, &automaton, kind, &condition).unwrap().len())
                }
                Answer::NoMatch(how) => {
                    seen[1] += usize::from(2 * how.tracked.len() < automaton.state_count());
                    seen[2] += usize::from(how.visited > 0);
                    None
                }
            };
            prop_assert_eq!(length, listed(&automaton, kind, &condition), "{}", kind);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(matches!(*seen.borrow(), [(200..), (200..), (20..)]), "{seen:?}");
}

#[test]
fn the_largest_sets_bound_the_words_to_a_match() {
    // Proofs of no match; matches on their first chances.
    let (seen, budget) = (RefCell::new([0; 2]), &Budget::unlimited());
    let size = (select(&[Side::First, Side::Second][..]), 1..7_usize)
        .prop_map(|(side, least)| Condition::Size(side, least..=usize::MAX));
    let sized = (size, proptest::option::of(condition()))
        .prop_map(|(size, rest)| Condition::All([size].into_iter().chain(rest).collect()));
    let drawn = (automaton(), prop_oneof![sized, condition()], select(Construction::ALL));
    let outcome = TestRunner::new(config(2000)).run(&drawn, |(automaton, mut condition, kind)| {
        wrap_states(&mut condition, automaton.state_count());
        let (expected, mut seen) = (listed(&automaton, kind, &condition), seen.borrow_mut());
        let SizeBound::FirstChances(words) =
            largest::bound(&automaton, &condition, budget).unwrap()
        else {
            seen[0] += 1;
            prop_assert_eq!(expected, None);
            return Ok(());
        };
        prop_assert!(expected.is_none_or(|length| length >= words[0].len()));
        let mut real = Unfolding::by_letters(&automaton, kind, budget).unwrap().without_jumps();
        for path in
            words.into_iter().filter_map(|it| real.path_to_match(it, &condition, budget).unwrap())
        {
            seen[1] += usize::from(path.len() >= 2);
            let word = replay::word_of(path, &automaton, kind, &condition);
            prop_assert_eq!(word.ok().map(|word| word.len()), expected);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(matches!(*seen.borrow(), [(200..), (200..)]), "{seen:?}");
}

#[test]
fn a_limit_never_becomes_an_answer() {
    let (automaton, condition) = (generate::lookback(9).unwrap(), parse("S(9) & B(4) & !S(8)"));
    for &kind in Construction::ALL {
        let expected = listed(&automaton, kind, &condition);
        let length = |steps| {
            search(&automaton, kind, &condition, &Budget::unlimited().with_steps(steps))
                .map(|it| if let Answer::Match(path) = it { Some(path.len()) } else { None })
        };
        let lengths: Vec<_> = (0..24).map(|power| length(1 << power)).collect();
        assert!(lengths.iter().all(|it| *it == Ok(expected) || *it == Err(Limit::Effort)));
        assert_eq!((&lengths[0], &lengths[23]), (&Err(Limit::Effort), &Ok(expected)));
    }
}

#[test]
fn the_directed_search_reads_only_the_propositions_that_matter() {
    let (automaton, budget) = (generate::any_stable(300).unwrap(), Budget::unlimited());
    let found = search(&automaton, Construction::Slim, &parse("B(7) & !S(7) | B(0)"), &budget);
    assert!(matches!(found, Ok(Answer::NoMatch(how)) if how.tracked == [0, 7].map(StateId::new)));
}

#[test]
fn an_automaton_with_no_initial_state_has_no_match() {
    let mut automaton = Automaton::new(Vec::new());
    automaton.add_edge(StateId::new(0), Guard::TRUE, StateId::new(0), true);
    let found = search(&automaton, Construction::Slim, &parse("true"), &Budget::unlimited());
    assert!(matches!(found, Ok(Answer::NoMatch(_))));
}

#[test]
fn the_replay_refuses_a_false_edge_and_a_state_that_does_not_match() {
    let automaton = formats::parse_str(include_str!("../../../data/examples/fga.hoa")).unwrap();
    let a: Letter = [PropId::new(0)].into_iter().collect();
    let replays = |kind, query, letter: &Letter, members: &[usize], in_subset_phase| {
        let first = members.iter().copied().map(StateId::new).collect();
        let path = vec![(letter.clone(), Pair { first, second: Vec::new(), in_subset_phase })];
        replay::word_of(path, &automaton, kind, &parse(query)).is_ok()
    };
    assert!(replays(Construction::Slim, "S(1)", &a, &[0, 1], false));
    assert!(!replays(Construction::Slim, "S(1)", &Letter::default(), &[0, 1], false));
    assert!(!replays(Construction::Slim, "S(1)", &a, &[1], false));
    assert!(!replays(Construction::Slim, "B(1)", &a, &[0, 1], false));
    assert!(replays(Construction::Sldba, "S(1)", &a, &[0, 1], false));
    assert!(!replays(Construction::Sldba, "S(1)", &a, &[1], true));
    assert!(!replays(Construction::SldbaSingle, "S(1)", &a, &[0, 1], false));
}
