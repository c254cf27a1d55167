//! Seeded random MDPs, solved a second time by the definitions alone.

use std::collections::HashMap;
use std::fmt::Write;

use rand::Rng;
use slimaut::mdp::Property;
use slimaut::{Automaton, Budget, Construction, Letter, PropId};

use super::common::{random_automaton, rng};
use super::{model, probability, property};

type Branches = Vec<(usize, f64)>;

/// State 0 is initial. Bit `i` of a letter is the proposition `p<i>`.
pub struct Mdp {
    letters: Vec<usize>,
    actions: Vec<Vec<Branches>>,
}

impl Mdp {
    pub fn random(rng: &mut impl Rng) -> Self {
        let states = rng.random_range(2..10);
        let mut actions = vec![Vec::new(); states];
        for (state, actions) in actions.iter_mut().enumerate() {
            for _ in 0..rng.random_range(1..=2) {
                // Mostly forward edges give several end components, and values between 0 and 1.
                let least = if rng.random_bool(0.85) { state / 2 * 2 } else { 0 };
                let weights: &[f64] =
                    [&[1.0][..], &[0.5, 0.5], &[0.125, 0.25, 0.625]][rng.random_range(0..3)];
                let most = if (2..6).contains(&state) { (least + 2).min(states) } else { states };
                actions.push(
                    weights.iter().map(|&weight| (rng.random_range(least..most), weight)).collect(),
                );
            }
        }
        Self { letters: (0..states).map(|_| rng.random_range(0..4)).collect(), actions }
    }

    pub fn prism(&self) -> String {
        let mut text = format!("mdp module m s : [0..{}];\n", self.letters.len());
        for (state, actions) in self.actions.iter().enumerate() {
            for (action, branches) in actions.iter().enumerate() {
                let updates: Vec<_> =
                    branches.iter().map(|(to, weight)| format!("{weight} : (s'={to})")).collect();
                writeln!(text, "[a{action}] s={state} -> {};", updates.join(" + ")).unwrap();
            }
        }
        text += "endmodule\n";
        for bit in 0..2 {
            let holding =
                (0..self.letters.len()).filter(|&state| self.letters[state] >> bit & 1 == 1);
            let tests =
                holding.fold("false".to_owned(), |tests, state| format!("{tests} | s={state}"));
            writeln!(text, "label \"p{bit}\" = {tests};").unwrap();
        }
        text
    }

    /// The syntactic value: the almost-sure region as a nested fixpoint, then value iteration.
    fn reference_value(&self, automaton: &Automaton) -> f64 {
        let automaton = automaton.clone().with_one_initial_state();
        let size = self.letters.len();
        let mut product: Vec<Vec<(bool, Branches)>> = Vec::new();
        for (memory, state) in
            automaton.states().flat_map(|memory| (0..size).map(move |state| (memory, state)))
        {
            let letter: Letter =
                (0..2).filter(|bit| self.letters[state] >> bit & 1 == 1).map(PropId::new).collect();
            let choices = automaton.edges_on(memory, &letter).flat_map(|edge| {
                let moved =
                    move |&(to, weight): &(usize, f64)| (edge.target.index() * size + to, weight);
                self.actions[state]
                    .iter()
                    .map(move |branches| (edge.accepting, branches.iter().map(moved).collect()))
            });
            product.push(choices.collect());
        }
        // νY. μX. some choice stays in Y, and is accepting or may lead to X
        let mut sure = vec![true; product.len()];
        for _ in 0..product.len() {
            let mut closer = vec![false; product.len()];
            for _ in 0..product.len() {
                let is_good = |(accepting, to): &(bool, Branches)| {
                    to.iter().all(|to| sure[to.0])
                        && (*accepting || to.iter().any(|to| closer[to.0]))
                };
                closer = product.iter().map(|choices| choices.iter().any(is_good)).collect();
            }
            sure = closer;
        }
        let mut values: Vec<f64> = sure.iter().map(|&sure| sure.into()).collect();
        for node in (0..3000).flat_map(|_| 0..product.len()) {
            let worth = |(_, to): &(bool, Branches)| {
                to.iter().map(|&(to, weight)| weight * values[to]).sum()
            };
            values[node] = product[node].iter().map(worth).fold(values[node], f64::max);
        }
        values[automaton.initial()[0].index() * size]
    }

    /// The chain that a strategy in CSV leaves. Where the automaton has no edge, any action will
    /// do.
    fn under(&self, csv: &str) -> Self {
        let rows: Vec<Vec<&str>> =
            csv.lines().skip(1).map(|line| line.split(',').collect()).collect();
        let state = |row: &[&str]| row[0].strip_prefix("s=").unwrap().parse::<usize>().unwrap();
        let mut places: HashMap<_, _> =
            rows.iter().enumerate().map(|(at, row)| ((state(row), row[1]), at)).collect();
        let size = self.letters.len();
        places.extend((0..size).map(|state| ((state, ""), rows.len() + state)));
        let steps = rows.iter().map(|row| (state(row), row[2][1..].parse().unwrap(), row[3]));
        let (letters, actions) = (steps.chain((0..size).map(|state| (state, 0_usize, ""))))
            .map(|(state, action, next)| {
                let branches = self.actions[state][action]
                    .iter()
                    .map(|&(to, weight)| (places[&(to, next)], weight));
                (self.letters[state], vec![branches.collect()])
            })
            .unzip();
        Self { letters, actions }
    }
}

fn cases(count: u64) -> impl Iterator<Item = (u64, Mdp, Automaton)> {
    (0..count).map(|seed| {
        let mut rng = rng(seed);
        (seed, Mdp::random(&mut rng), random_automaton(&mut rng, 4, 2))
    })
}

#[test]
fn the_bounds_hold_the_value_that_the_definitions_give() {
    let mut between = 0;
    for (seed, mdp, automaton) in cases(3000) {
        let found = probability(&model(&mdp.prism()), &Property::as_given(&automaton));
        let expected = mdp.reference_value(&automaton);
        assert!(
            found.lower - 1e-9 <= expected && expected <= found.upper + 1e-9,
            "seed {seed}: {found:?}, {expected}"
        );
        assert!(found.upper - found.lower <= 1e-6, "seed {seed}: {found:?}");
        between += usize::from(found.lower < found.upper);
    }
    assert!(between > 100, "only {between} values are neither 0 nor 1");
}

#[test]
fn every_way_to_a_gfm_automaton_gives_one_value() {
    let mut losses = 0;
    for (seed, mdp, automaton) in cases(2000) {
        let model = model(&mdp.prism());
        let best = probability(&model, &property(&automaton));
        for &kind in Construction::ALL.iter().filter(|kind| kind.is_gfm()) {
            let other = probability(&model, &Property::construction(&automaton, kind));
            assert!(
                (other.value - best.value).abs() <= 1e-6,
                "seed {seed}, {kind}: {other:?}, {best:?}"
            );
        }
        let given = probability(&model, &Property::as_given(&automaton));
        assert!(!best.is_below(&given), "seed {seed}");
        losses += usize::from(given.is_below(&best));
    }
    assert!(losses > 0);
}

#[test]
fn the_written_strategy_attains_the_value_when_replayed() {
    let budget = Budget::unlimited();
    let mut minima = 0;
    for (seed, mdp, automaton) in cases(1500) {
        let model = model(&mdp.prism());
        let minimum = Property::minimised(&automaton, &budget).ok();
        minima += usize::from(minimum.is_some());
        for goal in [Some(property(&automaton)), minimum].into_iter().flatten() {
            let mut solution = model.solve(&goal, &budget).unwrap();
            let chain = mdp.under(&solution.strategy(&budget).unwrap().to_csv(&budget).unwrap());
            let replayed = probability(&super::model(&chain.prism()), &property(&automaton));
            assert!(
                (replayed.value - solution.probability().value).abs() <= 2e-6,
                "seed {seed}: {replayed:?}"
            );
        }
    }
    assert!(minima > 100);
}
