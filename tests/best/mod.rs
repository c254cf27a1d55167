//! The best GFM automaton, and reduction by simulation.

mod commands;
mod conjunctions;
mod forgiving;
mod forms;
mod letters;
mod obligations;
mod propositions;
mod reduction;
mod search;

use crate::common;
use crate::common::{random_lasso, rng};
use slimaut::best::{self, Options};
use slimaut::gfm::{self, CheckOptions};
use slimaut::ltl::Formula;
use slimaut::{Automaton, Budget, Engine, Game, Letter, StateId};

fn unlimited() -> Budget {
    Budget::unlimited()
}

fn slim_only() -> Options {
    let mut options = Options::default();
    options.max_branching = Some(2);
    options
}

fn best_for(formula: &Formula, options: Options) -> Automaton {
    best::for_formula(formula, options, &unlimited()).unwrap().into_automaton()
}

fn verdict(automaton: &Automaton) -> &'static str {
    gfm::check(automaton, &CheckOptions::default().with_effort(Some(0.02)), &unlimited())
        .verdict
        .name()
}

fn simulates(duplicator: &Automaton, spoiler: &Automaton) -> bool {
    slimaut::simulates(duplicator, spoiler, None, Game::Sim0, Engine::Explicit, &unlimited())
        .unwrap()
        .simulates
}

#[track_caller]
fn assert_language(automaton: &Automaton, expected: impl Fn(&[Letter], &[Letter]) -> bool) {
    let mut rng = rng(automaton.edge_count() as u64);
    for _ in 0..60 {
        let (prefix, cycle) = random_lasso(&mut rng, automaton.propositions().len());
        assert_eq!(
            automaton.accepts(&prefix, &cycle),
            expected(&prefix, &cycle),
            "{automaton:?} on {prefix:?} {cycle:?}"
        );
    }
}

fn parsed(text: &str) -> Formula {
    text.parse().unwrap()
}

/// `automaton` with `start` as its one initial state.
fn starting_in(automaton: &Automaton, start: StateId) -> Automaton {
    let mut moved = Automaton::new(automaton.propositions().to_vec());
    automaton.states().for_each(|state| moved.set_edges(state, automaton.edges(state).to_vec()));
    moved.add_initial(start);
    moved
}

/// Checks all that `best` promises, and gives whether `check` proves the automaton.
#[track_caller]
fn assert_gfm(
    automaton: &Automaton,
    options: Options,
    expected: impl Fn(&[Letter], &[Letter]) -> bool,
) -> bool {
    let branching = automaton.branching(&unlimited()).unwrap();
    assert!(options.max_branching.is_none_or(|most| branching <= most), "{automaton:?}");
    assert_eq!(automaton.initial().len(), 1);
    assert_language(automaton, expected);
    let verdict = verdict(automaton);
    assert_ne!(verdict, "not-gfm", "{automaton:?}");
    verdict == "gfm"
}

/// Formulas over `p0`, `p1` and `p2`, of which many speak of the limit and so need a guess.
fn formulas() -> impl proptest::strategy::Strategy<Value = String> {
    use proptest::prelude::*;
    use proptest::sample::select;

    let part =
        || (select(&["", "G", "F", "GF", "FG", "FG"][..]), common::strategies::formula(3, 2));
    let junction =
        (part(), select(&["&", "|", "|", "U"][..]), part(), select(&["&", "|"][..]), part())
            .prop_map(|((p, a), inner, (q, b), outer, (r, c))| {
                format!("({p}({a}) {inner} {q}({b})) {outer} {r}({c})")
            });
    prop_oneof![common::strategies::formula(3, 4), junction]
}
