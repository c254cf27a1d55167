//! Random properties on random MDPs: every route to a value must give the same one.

use proptest::prelude::*;
use proptest::sample::select;
use slimaut::Budget;
use slimaut::mdp::{Explore, Method, Options, Value};

use super::random::{Mdp, mdp};
use super::{ask, ask_with, checker, count_cases, number};

/// A path formula in PRISM's syntax, with bounds on both sides of those that are written out.
fn path() -> impl Strategy<Value = String> {
    const BOUNDS: &[&str] = &["", "", "", "<=2", "<=10", ">=2", "[1,3]", "[1,9]"];
    let atom =
        select(&["\"p0\"", "\"p1\"", "!\"p0\"", "s>2", "s!=3", "s=4"][..]).prop_map(String::from);
    atom.prop_recursive(3, 6, 2, |inner| {
        let unary = (select(&["F", "G"][..]), select(BOUNDS), inner.clone());
        let binary = (inner.clone(), select(&["U", "W", "R"][..]), select(BOUNDS), inner.clone());
        prop_oneof![
            3 => unary.prop_map(|(operator, bound, inner)| format!("{operator}{bound} ({inner})")),
            3 => binary.prop_map(|(a, op, bound, b)| format!("({a}) {op}{bound} ({b})")),
            1 => inner.clone().prop_map(|inner| format!("X ({inner})")),
            2 => (inner.clone(), select(&["&", "|", "=>"][..]), inner)
                .prop_map(|(a, operator, b)| format!("({a}) {operator} ({b})")),
        ]
    })
}

pub fn property() -> impl Strategy<Value = String> {
    (select(&["min", "max"][..]), path()).prop_map(|(side, path)| format!("P{side}=? [ {path} ]"))
}

#[test]
fn the_needed_part_the_whole_model_and_the_induced_chain_agree() {
    let partial = count_cases(400, (mdp(), property()), |(mdp, property)| {
        let model = checker(&mdp.prism());
        let needed = ask(&model, &property);
        let mut options = Options::default();
        (options.explore, options.policy, options.every_state) = (Some(Explore::All), true, true);
        let mut whole = ask_with(&model, &property, &options).unwrap();
        let budget = Budget::unlimited();
        let chain = checker(&whole.strategy(&budget).unwrap().to_drn(&budget).unwrap());
        let values = [&needed, &whole, &ask(&chain, &property)].map(|it| number(it.result()));
        assert!(values.iter().all(|value| (value - values[0]).abs() <= 3e-6 * value), "{values:?}");
        needed.model().state_count() < whole.model().state_count()
    });
    assert!(partial > 80, "{partial}");
}

#[test]
fn counters_agree_with_the_translator() {
    let outer = select(&["F", "G", "G F", "F G", "s!=3 U"][..]);
    let inner = select(&["F<=9", "G<=9", "\"p0\" U<=9", "F[1,9]"][..]);
    let atom = || select(&["\"p0\"", "\"p1\"", "(F \"p1\")", "(G s>1)", "(X \"p0\")"][..]);
    let path = (outer, atom(), select(&["&", "|"][..]), inner, atom());
    let between = count_cases(100, (mdp(), path), |(mdp, (outer, a, join, inner, b))| {
        let (model, property) =
            (checker(&mdp.prism()), format!("Pmax=? [ {outer} {a} {join} ({inner} {b}) ]"));
        let mut options = Options::default();
        options.method = Method::Construction(slimaut::Construction::Slim);
        let counted = number(ask(&model, &property).result());
        let translated = number(ask_with(&model, &property, &options).unwrap().result());
        assert!((counted - translated).abs() <= 2e-6, "{property}: {counted}, {translated}");
        0.0 < counted && counted < 1.0
    });
    assert!(between > 5, "{between}");
}

/// The greatest probability of `F p0`, from each policy without memory in turn, as a fraction.
fn exact_reachability(mdp: &Mdp) -> (i128, i128) {
    let size = mdp.letters.len();
    let value = |policy: usize| {
        let branches =
            |state: usize| &mdp.actions[state][(policy >> state & 1) % mdp.actions[state].len()];
        let is_goal = |state: usize| mdp.letters[state] & 1 == 1;
        let mut is_live: Vec<bool> = (0..size).map(is_goal).collect();
        for state in (0..size).flat_map(|_| 0..size) {
            is_live[state] |= branches(state).iter().any(|&(to, _)| is_live[to]);
        }
        // Cramer's rule on 8x = 8Px + b, whose entries are integers.
        let mut matrix = vec![vec![0; size]; size];
        for (state, row) in matrix.iter_mut().enumerate() {
            row[state] = 8;
            for &(to, share) in branches(state).iter().filter(|_| is_live[state] && !is_goal(state))
            {
                row[to] -= (8.0 * share) as i128;
            }
        }
        let denominator = determinant(matrix.clone());
        (0..size).for_each(|state| matrix[state][0] = 8 * i128::from(is_goal(state)));
        (determinant(matrix), denominator)
    };
    (0..1 << size).map(value).max_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1))).unwrap()
}

/// By the algorithm of Bareiss.
fn determinant(mut matrix: Vec<Vec<i128>>) -> i128 {
    let (size, mut sign, mut last) = (matrix.len(), 1, 1);
    for step in 0..size {
        let Some(pivot) = (step..size).find(|&row| matrix[row][step] != 0) else { return 0 };
        sign *= if pivot == step { 1 } else { -1 };
        matrix.swap(step, pivot);
        for (row, column) in
            (step + 1..size).flat_map(|row| (step + 1..size).map(move |c| (row, c)))
        {
            matrix[row][column] = (matrix[row][column] * matrix[step][step]
                - matrix[row][step] * matrix[step][column])
                / last;
        }
        last = matrix[step][step];
    }
    sign * last
}

#[test]
fn a_threshold_at_the_very_value_is_settled() {
    let between = count_cases(600, mdp(), |mut mdp| {
        // With few goals, more values lie between 0 and 1.
        let is_goal = |(state, letter): (usize, &usize)| usize::from(state > 1 && *letter == 3);
        mdp.letters = mdp.letters.iter().enumerate().map(is_goal).collect();
        let ((above, below), model) = (exact_reachability(&mdp), checker(&mdp.prism()));
        for (property, expected) in [
            (format!("P<={above}/{below} [ F \"p0\" ]"), true),
            (format!("P<{above}/{below} [ F \"p0\" ]"), false),
            (format!("P>={}/{below} [ G !\"p0\" ]", below - above), true),
        ] {
            assert_eq!(ask(&model, &property).result(), Value::Truth(expected), "{property}");
        }
        0 < above && above < below
    });
    assert!(between > 40, "{between}");
}
