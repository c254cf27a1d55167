//! A guesser against the definition of acceptance, and the random models of the rewards' tests.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;

use super::tests::word;
use super::{DrawnStart, Event, Guesser, Outcome, Tracker};
use crate::automata::algebra::Worklist;
use crate::automata::best;
use crate::automata::ltl::{self, Letters};
use crate::mdp::{ModelBuilder, Property, StateSpace};
use crate::testing::{config, dense_automaton};
use crate::{Automaton, Budget};

/// Each with whether the guesser leaves no choice.
pub(super) const TASKS: [(&str, bool); 11] = [
    ("FG a", true),
    ("FG a & G(a | b)", true),
    ("FG a | FG b", true),
    ("FG(a | X b)", true),
    ("a U G b", true),
    ("GF a & GF b", true),
    ("FG a & GF b & GF !b", true),
    ("FG a | GF b", false),
    ("(FG a & GF b) | (FG !a & GF !b)", true),
    ("(FG a & GF b) | GF(!a & !b)", false),
    ("(GF a -> GF b) & F !a", false),
];
/// The states with the label `end`.
pub(super) const ENDS: [usize; 2] = [3, 7];

pub(super) fn guesser(automaton: &Automaton) -> Arc<Guesser> {
    let budget = Budget::unlimited();
    let tracker = Tracker::new(automaton, &Letters::all(), &budget).unwrap();
    Arc::new(Guesser::new(Arc::new(tracker), &budget).unwrap())
}

pub(super) fn smallest(formula: &str) -> Automaton {
    let found =
        best::for_formula(&formula.parse().unwrap(), Default::default(), &Budget::unlimited());
    found.unwrap().into_automaton()
}

/// For each state its actions, each with three equally likely targets; and whether `a` and `b`
/// hold.
pub(super) type Rows = Vec<(Vec<[usize; 3]>, [bool; 2])>;

pub(super) fn rows() -> impl Strategy<Value = Rows> {
    let action = prop_oneof![[0..8_usize, 0..8, 0..8], (0..8_usize).prop_map(|it| [it; 3])];
    vec((vec(action, 1..=2), any::<[bool; 2]>()), 8).prop_map(|mut rows| {
        // The last two pairs of states are traps, so that the optimum is often a gamble.
        for (state, (actions, _)) in rows.iter_mut().enumerate().skip(4) {
            actions.iter_mut().flatten().for_each(|target| *target = state / 2 * 2 + *target % 2);
        }
        rows
    })
}

pub(super) fn space(rows: &Rows, initial: usize) -> StateSpace {
    let mut builder = ModelBuilder::new(rows.len());
    for (state, (actions, _)) in rows.iter().enumerate() {
        for targets in actions {
            builder.add_choice(state, "", &targets.map(|target| (target, 1.0 / 3.0))).unwrap();
        }
    }
    for (place, name) in ["a", "b"].into_iter().enumerate() {
        let holding = (0..rows.len()).filter(|&state| rows[state].1[place]);
        builder.add_label(name, &Vec::from_iter(holding)).unwrap();
    }
    builder
        .add_label("end", &Vec::from_iter(ENDS.into_iter().filter(|&it| it < rows.len())))
        .unwrap();
    builder.add_initial(initial).unwrap();
    StateSpace::new(&builder.finish(&Budget::unlimited()).unwrap())
}

pub(super) fn optimum(space: &StateSpace, automaton: &Automaton) -> f64 {
    let budget = Budget::unlimited();
    space.model().solve(&Property::as_given(automaton), &budget).unwrap().probability().value
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn endless_pay_without_slips_is_acceptance(
        automaton in dense_automaton(4),
        prefix in word(1..4),
        cycle in word(1..5),
        choices in vec(0..3_usize, 4),
    ) {
        let guesser = guesser(&automaton);
        let letters = [&prefix[..], &cycle].concat();
        let after = |place: usize| if place + 1 < letters.len() { place + 1 } else { prefix.len() };
        let mut seen = Worklist::from_iter([(0, guesser.start(&letters[0]))]);
        let (mut events, mut looped, is_accepted) = (vec![], 0, automaton.accepts(&prefix, &cycle));
        while let Some((_, (place, runs))) = seen.pop() {
            if let Some(outcome) = guesser.outcome(&runs, &letters[place]) {
                prop_assert_eq!(outcome == Outcome::Won, is_accepted);
            }
            let (before, choice) = (&letters[place], choices[place % choices.len()]);
            let (next, event) = guesser.step(&runs, before, choice, &letters[after(place)]);
            looped = seen.number((after(place), next));
            events.push(event);
        }
        let recurs = |event| events[looped..].contains(&event);
        let is_paid = recurs(Event::Pays) && !recurs(Event::Slips);
        prop_assert!(is_paid == is_accepted || (is_accepted && !guesser.leaves_no_choice()));
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_drawn_start_gives_the_mean(rows in rows(), task in 0..TASKS.len(), first in 0.0..1.0) {
        let budget = Budget::unlimited();
        let automaton = ltl::translate(&TASKS[task].0.parse()?, &budget)?;
        let distribution = [(1, first), (3, 1.0 - first)];
        let drawn =
            DrawnStart::new(&space(&rows, 0), &distribution, automaton.propositions(), &budget)?;
        let parts = distribution.map(|(at, share)| share * optimum(&space(&rows, at), &automaton));
        let whole = optimum(drawn.space(), &DrawnStart::delay(&automaton));
        prop_assert!((whole - parts[0] - parts[1]).abs() < 1e-5);
    }
}
