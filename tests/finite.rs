//! Tasks on finite traces, against a direct reading of their definition.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use slimaut::ltl::{Finite, FiniteTask, Letters, Next};
use slimaut::mdp::{Checker, Options, Value};
use slimaut::{Automaton, Budget, Engine, Letter, PropId, Source, StateId, format};

use crate::common::{slimaut, slimaut_with_input, strategies};

/// A letter is a number whose bits are `a`, `b` and `end`.
const NAMES: [&str; 3] = ["a", "b", "end"];
const END: u8 = 4;

#[derive(Clone, Debug)]
enum Ltlf {
    Atom(&'static str),
    Unary(&'static str, Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
}

impl Ltlf {
    fn text(&self) -> String {
        match self {
            Self::Atom(name) => (*name).to_owned(),
            Self::Unary(operator, inner) => format!("{operator}({})", inner.text()),
            Self::Binary(operator, both) => {
                format!("({} {operator} {})", both[0].text(), both[1].text())
            }
        }
    }

    /// Whether it holds on a non-empty `trace`, where a bare `X` is weak or strong.
    fn holds(&self, trace: &[u8], is_weak: bool) -> bool {
        let at = |part: &Self, step: usize| part.holds(&trace[step..], is_weak);
        let mut steps = 0..trace.len();
        match self {
            Self::Atom("last") => trace.len() == 1,
            Self::Atom(name) => {
                NAMES.iter().position(|it| it == name).is_none_or(|bit| trace[0] >> bit & 1 == 1)
            }
            Self::Unary(operator, inner) => {
                let later =
                    |step, beyond| if step < trace.len() { at(inner, step) } else { beyond };
                match *operator {
                    "!" => !at(inner, 0),
                    "X" => later(1, is_weak),
                    "X[!]" => later(1, false),
                    "WX" => later(1, true),
                    "X[2]" => later(2, is_weak),
                    "F[1:2]" => (1..=2).any(|step| later(step, is_weak)),
                    "F[1:9!]" => (1..=9).any(|step| later(step, false)),
                    "G[0:2!]" => (0..=2).all(|step| later(step, false)),
                    "G[1:9]" => (1..=9).all(|step| later(step, true)),
                    "G[1:$]" => steps.skip(1).all(|step| at(inner, step)),
                    "F" => steps.any(|step| at(inner, step)),
                    _ => steps.all(|step| at(inner, step)),
                }
            }
            Self::Binary(operator, both) => {
                let [left, right] = &**both;
                match *operator {
                    "&" => at(left, 0) && at(right, 0),
                    "|" => at(left, 0) || at(right, 0),
                    "->" => !at(left, 0) || at(right, 0),
                    "xor" => at(left, 0) != at(right, 0),
                    "<->" => at(left, 0) == at(right, 0),
                    "U" | "W" => steps
                        .find(|&step| at(right, step) || !at(left, step))
                        .map_or(*operator == "W", |step| at(right, step)),
                    _ => steps
                        .find(|&step| at(left, step) || !at(right, step))
                        .map_or(*operator == "R", |step| at(right, step)),
                }
            }
        }
    }

    /// The length of the shortest prefix that counts and satisfies it.
    fn first_success(&self, path: &[u8], is_weak: bool, has_end: bool) -> Option<usize> {
        let first_end = path.iter().position(|letter| letter & END != 0).map(|step| step + 1);
        let counts = |length: usize| !has_end || first_end == Some(length);
        (1..=path.len()).find(|&length| counts(length) && self.holds(&path[..length], is_weak))
    }
}

fn formulas() -> impl Strategy<Value = Ltlf> {
    const UNARY: &[&str] = &[
        "!", "!", "X", "X[!]", "WX", "F", "F", "G", "G", "X[2]", "F[1:2]", "F[1:9!]", "G[0:2!]",
        "G[1:9]", "G[1:$]",
    ];
    const BINARY: &[&str] = &["&", "&", "|", "->", "xor", "<->", "U", "W", "R", "M"];
    let atoms = select(&["a", "a", "a", "b", "b", "b", "end", "last", "true"][..]);
    atoms.prop_map(Ltlf::Atom).prop_recursive(4, 12, 2, |inner| {
        prop_oneof![
            (select(UNARY), inner.clone()).prop_map(|(sign, of)| Ltlf::Unary(sign, of.into())),
            (select(BINARY), [inner.clone(), inner])
                .prop_map(|(sign, of)| Ltlf::Binary(sign, of.into())),
        ]
    })
}

fn reading(is_weak: bool, has_end: bool) -> Finite {
    let mut finite = Finite::default();
    finite.next = Some(if is_weak { Next::Weak } else { Next::Strong });
    finite.end = has_end.then(|| Source::new("end", "end"));
    finite
}

/// The bit 8 stands for the last step of an episode.
fn letters(automaton: &Automaton, path: &[u8]) -> Vec<Letter> {
    let bit = |name: &String| NAMES.iter().position(|it| it == name).unwrap_or(3);
    let letter = |bits: &u8| {
        let names = automaton.propositions().iter().enumerate();
        names.filter(|(_, name)| bits >> bit(name) & 1 == 1).map(|it| PropId::new(it.0)).collect()
    };
    path.iter().map(letter).collect()
}

#[test]
fn the_automata_accept_what_the_definition_says() {
    let (budget, mut outcomes) = (Budget::unlimited(), [0; 2]);
    let paths = vec((vec(0..8_u8, 0..5), 0..8_u8), 12);
    strategies::for_all(
        300,
        (formulas(), any::<[bool; 2]>(), paths),
        |(formula, [is_weak, has_end], paths)| {
            let task = |has_end| {
                reading(is_weak, has_end).formula(&Source::new("task", formula.text())).unwrap()
            };
            let objective = task(has_end).objective(&Letters::all(), &budget).unwrap();
            assert!(objective.is_deterministic(&budget).unwrap());
            let again =
                slimaut::best::for_automaton(&objective, Default::default(), &budget).unwrap();
            assert_eq!(again.automaton().state_count(), objective.state_count(), "it is minimal");
            let judge = task(false).for_episodes(&budget).unwrap();
            for (mut path, repeated) in paths {
                let accepts = |automaton: &Automaton, path: &[u8]| {
                    automaton.accepts(&letters(automaton, path), &letters(automaton, &[repeated]))
                };
                // A repeated letter has shown all that it can after as many steps as bounds look ahead.
                let long = [&path[..], &[repeated; 12]].concat();
                let expected = formula.first_success(&long, is_weak, has_end).is_some();
                assert_eq!(accepts(&objective, &path), expected, "{} on {long:?}", formula.text());
                outcomes[usize::from(expected)] += 1;
                path.push(repeated);
                let expected = formula.holds(&path, is_weak);
                *path.last_mut().unwrap() |= 8;
                assert_eq!(accepts(&judge, &path), expected, "{} on {path:?}", formula.text());
            }
        },
    );
    assert!(outcomes.iter().all(|&count| count > 800), "{outcomes:?}");
}

/// For each step and each of two states: its letter, and for each of two actions the quarters of
/// probability of the first state of the next step. The last step repeats, and has `end`.
type Layers = Vec<[(u8, [u8; 2]); 2]>;

fn model(layers: &Layers) -> Checker {
    let last = layers.len() - 1;
    let mut text = format!("mdp module m t : [0..{last}]; s : [0..1];\n[] t={last} -> true;\n");
    for (step, layer) in layers[..last].iter().enumerate() {
        for (state, quarters) in (0..2).flat_map(|state| layer[state].1.map(|it| (state, it))) {
            let next = |state| format!("(t'=t+1) & (s'={state})");
            text += &format!(
                "[] t={step} & s={state} -> {quarters}/4:{} + 1-{quarters}/4:{};\n",
                next(0),
                next(1)
            );
        }
    }
    text += "endmodule\nrewards true : 1 + s; endrewards\n";
    for (bit, name) in NAMES.iter().enumerate() {
        let places = (0..=last).flat_map(|step| [(step, 0), (step, 1)]);
        let holding = places.filter(|&(step, state)| layers[step][state].0 >> bit & 1 == 1);
        let cases: String =
            holding.map(|(step, state)| format!(" | t={step} & s={state}")).collect();
        text += &format!("label \"{name}\" = false{cases};\n");
    }
    Checker::parse(&Source::new("model", text), None, &[], &Budget::unlimited()).unwrap()
}

/// The best expected `worth` of the paths that start with these `states`, over all policies.
fn best(
    layers: &Layers,
    states: &[usize],
    pick: fn(f64, f64) -> f64,
    worth: &dyn Fn(&[usize]) -> f64,
) -> f64 {
    let (step, state) = (states.len() - 1, states[states.len() - 1]);
    if states.len() == layers.len() {
        return worth(&[states, &[state; 12]].concat());
    }
    let [first, second] = [0, 1].map(|next| best(layers, &[states, &[next]].concat(), pick, worth));
    let [a, b] = layers[step][state].1.map(|quarters| match quarters {
        0 => second,
        4 => first,
        _ => (f64::from(quarters) * first + f64::from(4 - quarters) * second) / 4.0,
    });
    pick(a, b)
}

#[test]
fn solving_gives_the_sum_over_the_paths() {
    const PATHS: [(&str, &str); 6] = [
        ("G a", r#"G "a""#),
        ("a U b", r#""a" U "b""#),
        ("X b", r#"X "b""#),
        ("G[1:9] a", r#"G[1,9] "a""#),
        ("G[1:$] a", r#"G>=1 "a""#),
        ("X true", "X true"),
    ];
    let parsed = |text: &'static str| match text.split(' ').collect::<Vec<_>>()[..] {
        [operator, inner] => Ltlf::Unary(operator, Ltlf::Atom(inner).into()),
        ref all => Ltlf::Binary(all[1], [Ltlf::Atom(all[0]), Ltlf::Atom(all[2])].into()),
    };
    let state = (select(&[0, 1, 1, 1, 2, 3, 3, 5, 7][..]), [0..=4_u8, 0..=4_u8]);
    let inputs =
        (vec([state.clone(), state], 3..6), formulas(), select(&PATHS[..]), any::<[bool; 2]>());
    let (budget, mut fractions, mut costs) = (Budget::unlimited(), 0, 0);
    strategies::for_all(80, inputs, |(mut layers, formula, (plain, prism), [is_weak, has_end])| {
        layers.last_mut().unwrap().iter_mut().for_each(|state| state.0 |= END);
        let checker = model(&layers).on_finite_traces(reading(is_weak, has_end));
        let success = |formula: &Ltlf, states: &[usize]| {
            let letter =
                |(step, &state): (usize, &usize)| layers[step.min(layers.len() - 1)][state].0;
            formula.first_success(
                &Vec::from_iter(states.iter().enumerate().map(letter)),
                is_weak,
                has_end,
            )
        };
        let check = |text: &str, is_minimised: bool, expected: f64| {
            let query = checker.query(&Source::new("task", text), &budget).unwrap();
            let query = if is_minimised { query.minimised().unwrap() } else { query };
            for engine in [Engine::Explicit, Engine::Symbolic] {
                let mut options = Options::default();
                options.engine = engine;
                let Value::Number(found) =
                    checker.answer(&query, &options, &budget).unwrap().result()
                else {
                    panic!("{text}")
                };
                let is_near = found.value == expected || (found.value - expected).abs() < 1e-5;
                assert!(is_near, "{text}: {found:?}, not {expected}");
            }
        };
        let path = parsed(plain);
        for (name, pick) in [("max", f64::max as fn(f64, f64) -> f64), ("min", f64::min)] {
            let chance = |formula| {
                best(&layers, &[0], pick, &|states| success(formula, states).is_some().into())
            };
            check(&formula.text(), name == "min", chance(&formula));
            check(&format!("P{name}=? [ {prism} ]"), false, chance(&path));
            fractions += usize::from(chance(&formula).fract() != 0.0);
            let cost = best(&layers, &[0], pick, &|states| {
                let before =
                    |length: usize| states[..length - 1].iter().map(|&it| 1.0 + it as f64).sum();
                success(&path, states).map_or(f64::INFINITY, before)
            });
            check(&format!("R{name}=? [ {prism} ]"), false, cost);
            costs += usize::from(cost.is_finite() && cost > 0.0);
        }
    });
    assert!(fractions >= 10 && costs >= 15, "{fractions}, {costs}");
}

const HEADER: &str = r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY--"#;

#[test]
fn an_automaton_is_read_by_its_final_states_or_last_edges() {
    let built = |arguments: &[&str], input: &str| {
        let run =
            slimaut_with_input(&[&["build", "--finite", "--json"], arguments].concat(), input);
        let mut automaton =
            format::parse_str(run.expect(0).json()[0]["hoa"].as_str().unwrap()).unwrap();
        automaton.set_name("");
        automaton
    };
    let expected = built(&["--end", "b", "-f", "a & X(b & last)"], "");
    assert_eq!(expected.state_count(), 3);
    for body in [
        "State: 0 [0] 1 State: 1 [1] 2 State: 2 {0}",
        "State: 0 [0] 1 State: 1 [1] 2 {0} State: 2",
        "State: 0 {0} [0] 1 [0] 3 State: 1 [1&0] 2 State: 2 {0} State: 3 [1&!0] 2 [!1] 4 State: 4",
    ] {
        assert_eq!(built(&["--end", "b"], &format!("{HEADER} {body} --END--")), expected, "{body}");
    }
    let mixed = format!("{HEADER} State: 0 {{0}} [0] 1 State: 1 [1] 0 {{0}} --END--");
    let run = slimaut_with_input(&["build", "--finite"], mixed).expect(2);
    assert!(run.stderr.contains("either on states or on edges"), "{}", run.stderr);
}

#[test]
fn an_episode_is_decided_as_soon_as_that_is_sure() {
    let judge = |text: &str| {
        let task = Finite::default().formula(&Source::new("task", text)).unwrap();
        task.for_episodes(&Budget::unlimited()).unwrap()
    };
    let automaton = judge("F a & WX true");
    assert_eq!(automaton.propositions(), ["a", FiniteTask::LAST_STEP]);
    let letter = letters(&automaton, &[1]).remove(0);
    let won: StateId = automaton.edges_on(automaton.initial()[0], &letter).next().unwrap().target;
    assert!(automaton.edges(won)[0].guard.is_true() && automaton.edges(won)[0].accepting);
    assert_eq!(judge("G X a").edge_count(), 0);
}

#[test]
fn what_cannot_be_meant_is_refused_by_name() {
    const YARD: &str = "data/cases/yard.nm";
    for (arguments, cause) in [
        (&["build", "--finite", "-f", "X a & X[!] b"][..], "--next weak"),
        (&["build", "--finite", "-f", "G(a -> Y b)"], "`Y` is an operator on the past"),
        (&["build", "--finite", "-f", "a S b"], "`S` is an operator on the past"),
        (&["build", "--finite", "-f", "F(a & Ob)"], "`Ob` starts with an operator on the past"),
        (&["build", "--finite", "--end", "F a", "-f", "b"], "no temporal operator"),
        (&["build", "--finite", "--end", "Finished", "-f", "b"], "is read as `F inished`"),
        (&["build", "--finite", "--translator", "cat", "-f", "b"], "cannot be used with"),
        (&["build", "--end", "a", "-f", "b"], "--finite"),
        (&["build", "-f", "WX a"], "--finite"),
        (&["solve", YARD, "--finite"], "needs a property"),
        (&["solve", YARD, "--finite", "-f", "E [ F spot=2 ]"], "`E` and `A`"),
        (&["solve", YARD, "--finite", "-f", "Rmin=? [ C<=2 ]"], "with a path formula"),
        (&["solve", YARD, "--finite", "--end", "done", "-f", "G spot<3"], "\"done\" is no label"),
    ] {
        let run = slimaut(arguments).expect(2);
        assert!(run.stderr.contains(cause), "{arguments:?}: {}", run.stderr);
    }
}

#[test]
fn a_policy_and_a_learner_reach_the_value() {
    let folder = tempfile::tempdir().unwrap();
    let chain = folder.path().join("chain.drn").display().to_string();
    let task = ["data/cases/yard.nm", "--finite", "--end", "spot>=2", "-f", "G spot<3", "--json"];
    let value = |arguments: &[&str]| {
        slimaut(arguments).expect(0).json()[0]["probability"].as_f64().unwrap()
    };
    assert!((value(&[&["solve", "--induced", &chain], &task[..]].concat()) - 0.9).abs() < 1e-6);
    assert!((value(&["solve", &chain, "-f", "F spot=2", "--json"]) - 0.9).abs() < 1e-6);
    assert_eq!(value(&[&["solve", "--min"], &task[..]].concat()), 0.0);
    assert!((value(&[&["learn", "--episodes", "2000"], &task[..]].concat()) - 0.9).abs() < 1e-6);
}
