//! Automata for other tools: limit-deterministic, with ε-edges, and with marks on states.

use std::collections::BTreeSet;

use proptest::prelude::*;
use slimaut::Source;
use slimaut::format::{self, Dialect, Form, ReadOptions};
use slimaut::gfm::Gfm;
use slimaut::ltl::Letters;

use super::common::strategies::{any_automaton, for_all};
use super::common::{slimaut, slimaut_with_input};
use super::*;

fn limit_deterministic(max_branching: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.limit_deterministic, options.max_branching) = (true, max_branching);
    options
}

/// The states that `roots` reach by edges that read letters.
fn reached(automaton: &Automaton, roots: impl IntoIterator<Item = StateId>) -> BTreeSet<StateId> {
    let (mut seen, mut open) = (BTreeSet::new(), Vec::from_iter(roots));
    while let Some(state) = open.pop() {
        if seen.insert(state) {
            open.extend(automaton.edges(state).iter().map(|edge| edge.target));
        }
    }
    seen
}

fn after_marks(automaton: &Automaton) -> BTreeSet<StateId> {
    let edges = automaton.states().flat_map(|state| automaton.edges(state));
    reached(automaton, edges.filter(|edge| edge.accepting).map(|edge| edge.target))
}

fn has_no_choice_after_a_mark(automaton: &Automaton) -> bool {
    after_marks(automaton).into_iter().all(|state| {
        let edges = automaton.edges(state);
        (0..edges.len())
            .all(|at| edges[..at].iter().all(|it| !it.guard.intersects(&edges[at].guard)))
    })
}

/// Two deterministic parts with all the states, which ε-edges alone join. The first has no mark.
#[track_caller]
fn assert_two_parts(form: &Form) {
    let automaton = form.letter_edges();
    assert!(automaton.is_deterministic(&unlimited()).unwrap() && automaton.initial().len() == 1);
    let first = reached(automaton, automaton.initial().iter().copied());
    let jumps = |&state: &StateId| form.epsilon_edges(state).to_vec();
    let second = reached(automaton, first.iter().flat_map(jumps));
    assert!(first.is_disjoint(&second) && second.iter().all(|state| jumps(state).is_empty()));
    assert_eq!(first.len() + second.len(), automaton.state_count());
    assert!(second.is_empty() || after_marks(automaton).is_subset(&second));
}

/// What its text reads back as.
fn read_back(form: &Form) -> Automaton {
    let mut options = ReadOptions::default();
    options.remove_epsilon = true;
    let text = Source::new("written", form.to_hoa(&[], &unlimited()).unwrap());
    let parsed = format::parse(&text, options, &unlimited()).unwrap();
    assert!(parsed.warnings.is_empty());
    parsed.automaton
}

/// Checks the ε-forms of `gfm`, and gives whether they have ε-edges.
#[track_caller]
fn assert_epsilon_forms(gfm: &Gfm, expected: impl Fn(&[Letter], &[Letter]) -> bool) -> bool {
    let (options, budget) = (Options::default(), &unlimited());
    let form = |dialect| best::with_epsilon_edges(gfm, dialect, options, budget).unwrap();
    let (plain, other) = (form(Dialect::Rabinizer), form(Dialect::Mungojerrie));
    let marked = plain.clone().state_based(budget).unwrap();
    assert_two_parts(&plain);
    assert_two_parts(&marked);
    assert_eq!(read_back(&plain), read_back(&other));
    for form in [&plain, &marked.completed(budget).unwrap()] {
        assert!(has_no_choice_after_a_mark(&read_back(form)));
        assert_gfm(&read_back(form), options, &expected);
    }
    !plain.is_deterministic(budget).unwrap()
}

#[test]
fn each_form_of_a_formula_has_its_shape_and_the_language_and_is_gfm() {
    let (mut reshaped, mut with_jumps) = (0, 0);
    for_all(100, (formulas(), proptest::option::weighted(0.3, Just(2))), |(text, branching)| {
        let (formula, options) = (parsed(&text), limit_deterministic(branching));
        let holds = |prefix: &[Letter], cycle: &[Letter]| formula.holds(prefix, cycle);
        let found = best::for_formula(&formula, options, &unlimited()).unwrap();
        assert!(has_no_choice_after_a_mark(found.automaton()));
        assert_gfm(found.automaton(), options, holds);
        with_jumps += usize::from(assert_epsilon_forms(&found, holds));
        let plain =
            best_for(&formula, if branching.is_some() { slim_only() } else { Options::default() });
        let is_shaped = Form::from(plain.clone()).is_limit_deterministic(&unlimited()).unwrap();
        assert_eq!(is_shaped, has_no_choice_after_a_mark(&plain));
        assert_eq!(is_shaped, plain == *found.automaton());
        reshaped += usize::from(!is_shaped);
    });
    assert!(reshaped >= 4 && with_jumps >= 12, "{reshaped} and {with_jumps}");
}

#[test]
fn so_has_each_form_of_an_automaton() {
    let mut with_jumps = 0;
    for_all(150, any_automaton(5), |given| {
        let holds = |prefix: &[Letter], cycle: &[Letter]| given.accepts(prefix, cycle);
        let options = limit_deterministic(None);
        let found = best::for_automaton(&given, options, &unlimited()).unwrap();
        assert!(has_no_choice_after_a_mark(found.automaton()));
        assert_gfm(found.automaton(), options, holds);
        with_jumps += usize::from(assert_epsilon_forms(&found, holds));
    });
    assert!(with_jumps >= 15, "{with_jumps}");
}

#[test]
fn a_gfm_automaton_of_any_shape_gives_an_epsilon_form() {
    let mut with_jumps = 0;
    for_all(100, any_automaton(3), |given| {
        let slim = Gfm::construct(&given, slimaut::Construction::Slim, &unlimited()).unwrap();
        with_jumps += usize::from(assert_epsilon_forms(&slim, |a, b| given.accepts(a, b)));
    });
    assert!(with_jumps >= 15, "{with_jumps}");
}

#[test]
fn the_forms_keep_to_their_letters() {
    let formula = parsed("(FG(a | b) | GF(c & X d)) & GF(e | f | g)");
    let letters = Letters::exclusive(formula.propositions(), &unlimited()).unwrap();
    let options = limit_deterministic(None);
    let found = best::for_formula_on(&formula, &letters, options, &unlimited()).unwrap();
    let form = best::with_epsilon_edges(&found, Dialect::Rabinizer, options, &unlimited()).unwrap();
    assert_two_parts(&form);
    let (back, allowed) =
        (read_back(&form), letters.over(formula.propositions(), &unlimited()).unwrap());
    assert!(back.states().flat_map(|at| back.edges(at)).all(|edge| edge.guard.implies(&allowed)));
    assert!(gfm::compare(&back, &formula, &allowed, &unlimited()).unwrap().is_none());
}

proptest! {
    #![proptest_config(common::strategies::config(300))]

    #[test]
    fn marks_on_states_keep_the_language_the_verdict_and_the_shape(given in any_automaton(5)) {
        let form = Form::from(given.clone()).state_based(&unlimited()).unwrap();
        let (marked, accepting) = (form.letter_edges(), form.accepting_states().unwrap());
        for state in marked.states() {
            assert!(marked.edges(state).iter().all(|it| it.accepting == accepting.contains(&state)));
        }
        assert_language(&read_back(&form), |prefix, cycle| given.accepts(prefix, cycle));
        assert!(simulates(marked, &given) && simulates(&given, marked));
        assert!(marked.state_count() <= 2 * given.state_count());
        assert!(form.branching(&unlimited()).unwrap() <= given.branching(&unlimited()).unwrap());
        assert!(has_no_choice_after_a_mark(marked) || !has_no_choice_after_a_mark(&given));
        assert_eq!(form.clone().state_based(&unlimited()).unwrap().letter_edges(), marked);
    }
}

fn built(arguments: &[&str]) -> serde_json::Value {
    slimaut(&[&["build", "--json", "-f"], arguments].concat()).expect(0).json().remove(0)
}

#[test]
fn the_forms_are_small() {
    for (formula, sizes) in [
        ("FG a", [2, 2, 2]),
        ("FG a | GF b", [3, 3, 4]),
        ("F a | FG b", [3, 4, 4]),
        ("GF a & GF b", [2, 2, 3]),
        ("FG a | FG b | FG c | GF d", [5, 5, 6]),
        ("false", [1, 1, 1]),
    ] {
        let flags = ["--epsilon-edges", "rabinizer", "--state-based"];
        let states = [&["--limit-deterministic"], &flags[..2], &flags]
            .map(|flags| built(&[&[formula], flags].concat())["states"].as_u64().unwrap());
        assert_eq!(states, sizes, "{formula}");
    }
    let ring = "GF(a & XXb) & GF(c & XXd) & GF(e & XXf)";
    assert!(built(&[ring, "--epsilon-edges", "rabinizer"])["states"].as_u64().unwrap() <= 13);
}

#[test]
fn each_dialect_is_written_as_its_readers_want_it() {
    let hoa = |arguments: &[&str]| built(arguments)["hoa"].as_str().unwrap().to_owned();
    let body = |text: &str| text.split_once("--BODY--\n").unwrap().1.replace('\n', ";");
    let (bare, named) = (["--epsilon-edges", "rabinizer"], ["--epsilon-edges", "mungojerrie"]);
    let text = hoa(&["FG a", bare[0], bare[1]]);
    assert_eq!(body(&text), "State: 0;[t] 0;1;State: 1;[0] 1 {0};--END--;");
    assert!(text.contains("trans-acc\n"), "it is not deterministic: {text}");
    let text = hoa(&["FG a", named[0], named[1], "--state-based", "--complete"]);
    assert_eq!(
        body(&text),
        "State: 0;[t] 0;[1] 1;State: 1 {0};[0] 1;[!0] 2;State: 2;[t] 2;--END--;"
    );
    assert!(text.contains("AP: 2 \"a\" \"epsilon\"\n") && text.contains("state-acc complete\n"));
    assert!(hoa(&["GF a", named[0], named[1]]).contains("AP: 1 \"a\"\n"));

    let check = ["check", "--remove-epsilon", "--require-gfm", "--against", "FG epsilon"];
    slimaut_with_input(&check, hoa(&["FG epsilon", bare[0], bare[1]])).expect(0);

    let bounded = hoa(&["FG a & F[0:2] b", bare[0], bare[1]]);
    assert!(bounded.lines().all(|line| line.matches(':').count() <= 1), "{bounded}");
    let parity =
        format!("FG({})", Vec::from_iter((0..10).map(|it| format!("p{it}"))).join(" xor "));
    assert!(hoa(&[&parity]).contains('@') && !hoa(&[&parity, bare[0], bare[1]]).contains('@'));

    let picture = built(&["FG a", bare[0], bare[1], "--state-based", "--format", "dot"]);
    let dot = picture["dot"].as_str().unwrap();
    assert!(dot.contains("0 -> 1 [label=\"ε\"") && dot.contains("1 [shape=doublecircle]"), "{dot}");
    assert_eq!((&picture["edges"], &picture["branching"]), (&3.into(), &2.into()));
}

#[test]
fn the_json_tells_the_shape() {
    let shape = |found: serde_json::Value| {
        [&found["deterministic"], &found["limit_deterministic"]].map(|it| it.as_bool().unwrap())
    };
    assert_eq!(shape(built(&["GF a"])), [true, true]);
    assert_eq!(shape(built(&["FG a | GF b"])), [false, false]);
    assert_eq!(shape(built(&["FG a", "--epsilon-edges", "rabinizer"])), [false, true]);
    let sldba = ["FG a | GF b", "--kind", "sldba", "--reduce", "--limit-deterministic"];
    assert_eq!(shape(built(&sldba)), [false, true]);
    let marked = slimaut(&["translate", "-f", "GF a", "--state-based"]).expect(0).stdout;
    let reduced = slimaut_with_input(&["reduce", "--state-based", "--json"], marked).expect(0);
    assert_eq!(reduced.json()[0]["states"], 2);
    assert_eq!(shape(reduced.json().remove(0)), [true, true]);
}

#[test]
fn the_old_flag_epsilon_removes_edges_and_warns_where_there_are_none() {
    let warns = |arguments: &[&str], input: &str| {
        let run = slimaut_with_input(&[arguments, &["--epsilon"]].concat(), input).expect(0);
        run.stderr.contains("`build --epsilon-edges` writes them")
    };
    for (formula, dialect) in
        [("FG a", "rabinizer"), ("FG a", "mungojerrie"), ("GF a", "rabinizer")]
    {
        let found = built(&[formula, "--epsilon-edges", dialect]);
        assert_eq!(warns(&["build"], found["hoa"].as_str().unwrap()), formula == "GF a");
    }
    for command in [&["build"][..], &["translate"], &["check"], &["solve", "data/cases/trip.nm"]] {
        assert!(warns(&[command, &["-f", "F home"]].concat(), ""), "{command:?}");
    }
}

#[test]
fn a_combination_that_cannot_be_met_is_an_error() {
    for (flags, status, cause) in [
        ("--limit-deterministic --forgiving", 2, "both forgiving and limit-deterministic"),
        ("--epsilon-edges rabinizer --forgiving", 2, "both forgiving and limit-deterministic"),
        ("--limit-deterministic --kind slim", 2, "use `best` or `sldba`"),
        ("--epsilon-edges rabinizer --kind sldba", 2, "has no ε-edges"),
        ("--epsilon-edges rabinizer --max-branching 2", 2, "a state has 3 choices"),
        ("--epsilon-edges mungojerrie", 2, "rename that proposition"),
        ("--epsilon-edges owl", 2, "rabinizer, mungojerrie"),
        ("--limit-deterministic --max-states 2", 3, "2 states"),
        ("--limit-deterministic --state-based --max-states 3", 3, "3 states"),
    ] {
        let arguments = ["build", "-f", "FG a | GF epsilon"].into_iter().chain(flags.split(' '));
        let run = slimaut(&Vec::from_iter(arguments)).expect(status);
        assert!(run.stdout.is_empty() && run.stderr.contains(cause), "{flags}: {}", run.stderr);
    }
}
