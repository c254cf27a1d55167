//! Random MDPs, solved a second time by the definitions alone.

use std::collections::HashMap;
use std::fmt::Write;

use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use slimaut::mdp::Property;
use slimaut::{Automaton, Budget, Construction, Letter, PropId};

use super::common::strategies;
use super::{count_cases, model, probability, property};

type Branches = Vec<(usize, f64)>;

/// State 0 is initial. Bit `i` of a letter is the proposition `p<i>`.
#[derive(Clone, Debug)]
pub struct Mdp {
    pub letters: Vec<usize>,
    pub actions: Vec<Vec<Branches>>,
}

pub fn mdp() -> impl Strategy<Value = Mdp> {
    const SHARES: [&[f64]; 3] = [&[1.0], &[0.5, 0.5], &[0.125, 0.25, 0.625]];
    // A target is drawn as any number and wrapped, so that dropping a state leaves a model.
    let action = (weighted(0.15), 0..SHARES.len(), [0..2520_usize, 0..2520, 0..2520]);
    vec((0..4_usize, vec(action, 1..=2)), 2..10).prop_map(|rows| {
        let branches = |state: usize, &(may_return, shares, draws): &(bool, usize, [usize; 3])| {
            // Mostly forward edges give several end components, and values between 0 and 1.
            let least = if may_return { 0 } else { state / 2 * 2 };
            let most = if (2..6).contains(&state) { rows.len().min(least + 2) } else { rows.len() };
            let targets = draws.into_iter().map(|draw| least + draw % (most - least));
            targets.zip(SHARES[shares].iter().copied()).collect()
        };
        let actions = |state: usize| rows[state].1.iter().map(|it| branches(state, it)).collect();
        Mdp {
            letters: rows.iter().map(|row| row.0).collect(),
            actions: (0..rows.len()).map(actions).collect(),
        }
    })
}

impl Mdp {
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

fn case() -> impl Strategy<Value = (Mdp, Automaton)> {
    (mdp(), strategies::automaton(4, 2))
}

#[test]
fn the_bounds_hold_the_value_that_the_definitions_give() {
    let between = count_cases(2500, case(), |(mdp, automaton)| {
        let found = probability(&model(&mdp.prism()), &Property::as_given(&automaton));
        let expected = mdp.reference_value(&automaton);
        assert!(
            (found.lower - 1e-9..=found.upper + 1e-9).contains(&expected),
            "{found:?}, {expected}"
        );
        assert!(found.upper - found.lower <= 1e-6, "{found:?}");
        found.lower < found.upper
    });
    assert!(between > 60, "only {between} values are neither 0 nor 1");
}

#[test]
fn every_way_to_a_gfm_automaton_gives_one_value() {
    let automaton = prop_oneof![strategies::automaton(4, 2), strategies::guesser(4, 2)];
    let losses = count_cases(1000, (mdp(), automaton), |(mdp, automaton)| {
        let model = model(&mdp.prism());
        let best = probability(&model, &property(&automaton));
        for &kind in Construction::ALL.iter().filter(|kind| kind.is_gfm()) {
            let other = probability(&model, &Property::construction(&automaton, kind));
            assert!((other.value - best.value).abs() <= 1e-6, "{kind}: {other:?}, {best:?}");
        }
        let given = probability(&model, &Property::as_given(&automaton));
        assert!(!best.is_below(&given));
        given.is_below(&best)
    });
    assert!(losses > 0);
}

#[test]
fn the_written_strategy_attains_the_value_when_replayed() {
    let budget = Budget::unlimited();
    let minima = count_cases(1500, case(), |(mdp, automaton)| {
        let model = model(&mdp.prism());
        let minimum = Property::minimised(&automaton, &budget).ok();
        for goal in [&property(&automaton)].into_iter().chain(&minimum) {
            let mut solution = model.solve(goal, &budget).unwrap();
            let chain = mdp.under(&solution.strategy(&budget).unwrap().to_csv(&budget).unwrap());
            let replayed = probability(&super::model(&chain.prism()), &property(&automaton));
            assert!((replayed.value - solution.probability().value).abs() <= 2e-6, "{replayed:?}");
        }
        minimum.is_some()
    });
    assert!(minima > 100);
}
