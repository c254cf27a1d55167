//! The symbolic engine's orders, words and quotients, against the explicit engine.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use slimaut::mdp::{Answer, Checker, Value};
use slimaut::{Automaton, Budget, Engine, Source};

use super::common::data;
use super::common::strategies::automaton;
use super::random_properties::property;
use super::symbolic::{agree, counts, module, on, size, system};
use super::{ask_with, case, checker, count_cases, number};

/// The symbolic engine's answer, which must take fewer than these steps.
#[track_caller]
fn within(steps: u64, model: &Checker, text: &str) -> Answer {
    let budget = Budget::unlimited();
    let query = model.query(&Source::new("p", text), &budget).unwrap();
    let answer = model.answer(&query, &on(Engine::Symbolic), &budget.with_steps(steps));
    answer.unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// A shift register with 2^bits states that no property reads. It always has one command.
fn noise(bits: usize) -> String {
    let variables: String = (0..bits).map(|bit| format!("n{bit} : bool; ")).collect();
    let shift: String = (1..bits).map(|bit| format!(" & (n{bit}'=n{})", bit - 1)).collect();
    format!(
        "\nmodule noise {variables}\n\
         [] true -> 0.5 : (n0'=true){shift} + 0.5 : (n0'=false){shift}; endmodule\n"
    )
}

/// Checks that a model with vast noise has the value that it has with little, and tells if that is
/// neither 0 nor 1.
#[track_caller]
fn quotient_agrees(text: &str, property: &str) -> bool {
    let [small, vast] = [1, 34].map(|bits| checker(&format!("{text}{}", noise(bits))));
    if size(&small, Engine::Explicit).is_err() {
        return false;
    }
    let found = within(500_000_000, &vast, property).result();
    match (found, ask_with(&small, property, &on(Engine::Explicit)).unwrap().result()) {
        (Value::Number(found), Value::Number(expected)) => {
            let are_sound = found.lower <= expected.upper && expected.lower <= found.upper;
            assert!(are_sound, "{found:?}, not {expected:?}");
            assert!((found.value - expected.value).abs() <= 3e-6 * expected.value);
            expected.value.fract() != 0.0
        }
        (found, expected) => {
            assert_eq!(found, expected);
            false
        }
    }
}

/// A walk that mostly ends in one of two sinks, with a partner that moves in step at times.
fn gamble() -> impl Strategy<Value = String> {
    let shares =
        select(&[["0.5", "0.25", "0.25"], ["1/3", "1/3", "1/3"], ["0.2", "t/2", "0.8-t/2"]][..]);
    let command = (select(&["", "a"][..]), shares, [0..8, 0..8, 5..8]);
    (select(&["mdp", "dtmc"][..]), vec(command, 6..11)).prop_map(|(kind, commands)| {
        let commands =
            commands.into_iter().enumerate().map(|(place, (action, shares, targets))| {
                let branches = [0, 1, 2].map(|it| format!("{} : (s'={})", shares[it], targets[it]));
                format!("[{action}] s={} -> {};\n", place % 6, branches.join(" + "))
            });
        format!(
            "{kind} module walk s : [0..7];\n{}[] s>5 -> true; endmodule
             module partner t : [0..1]; [a] true -> 0.3 : (t'=0) + 0.7 : (t'=1); endmodule
             label \"p0\" = s=6; label \"p1\" = s=1 | s<6 & t=0;",
            String::from_iter(commands)
        )
    })
}

#[test]
fn a_bisimulation_keeps_the_values_of_a_vast_model() {
    let text = prop_oneof![1 => system(), 4 => gamble()];
    let further = select(
        &[
            r#"Pmax=? [ F G "p0" ]"#,
            r#"Pmax=? [ (F "p0") & (G ("p1" => X s!=2)) ]"#,
            r#"Pmin=? [ G<=6 !"p0" ]"#,
            r#"Pmin=? [ "p1" W<=4 "p0" ]"#,
            r#"Pmax=? [ G[2,5] !"p0" ]"#,
            r#"Pmax=? [ "p1" U[1,7] "p0" ]"#,
            r#"filter(max, Pmax=? [ !"p1" U "p0" ], !"p0" & s>1)"#,
        ][..],
    );
    let property = prop_oneof![1 => property(), 2 => further.prop_map(str::to_owned)];
    let between = count_cases(80, (text, property), |(text, property)| {
        // A filter over no state is a mistake in the property.
        let is_empty = ask_with(&checker(&text), &property, &on(Engine::Explicit)).is_err();
        !is_empty && quotient_agrees(&text, &property)
    });
    assert!(between > 20, "{between}");
}

#[test]
fn a_quotient_tells_apart_probabilities_that_round_alike() {
    let text = "mdp module m s : [0..4];
        [] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=2);
        [] s=1 -> 0.3 : (s'=3) + 0.7 : (s'=4);
        [] s=2 -> 0.30000000000000000001 : (s'=3) + 0.69999999999999999999 : (s'=4);
        endmodule";
    let model = checker(&format!("{text}{}", noise(34)));
    let above = |bound| within(50_000_000, &model, &format!("Pmax=? [ F s=3 ] > {bound}")).result();
    assert_eq!(above("0.300000000000000000004"), Value::Truth(true));
    assert_eq!(above("0.300000000000000000005"), Value::Truth(false));
}

#[test]
fn a_symmetry_is_used_only_where_it_keeps_the_values() {
    let labels = select(
        &[
            r#"label "p0" = x=2 & y=2 & z=2; label "p1" = s>3;"#,
            r#"label "p0" = x+y+z=3; label "p1" = x=1 | y=1 | z=1;"#,
            r#"label "p0" = x=2; label "p1" = y+z=2;"#,
        ][..],
    );
    // The last copy may differ in one probability alone.
    let inputs = (select(&["mdp", "dtmc"][..]), module(), any::<bool>(), labels, property());
    let between = count_cases(400, inputs, |(kind, commands, is_skewed, labels, property)| {
        let alike =
            [("x+y>z", "x+y+z>2"), ("x!=y", "s!=1"), ("z=1 |", "#=1 |"), ("x>y ? z", "s>2 ? #")];
        let commands = alike.iter().fold(commands, |text, (old, new)| text.replace(old, new));
        let mut text = format!("{kind} global s : [0..6];\n");
        for name in ["x", "y", "z"] {
            let rare = if is_skewed && name == "z" { 0.25 } else { 0.1 };
            text += &format!(
                "module m{name} {name} : [0..2];\n{}\
                 [] {name}=0 & s<6 -> {rare} : (s'=6) + 1-{rare} : ({name}'=1);\nendmodule\n",
                commands.replace("x+y)", "#)").replace('#', name)
            );
        }
        let model = checker(&(text + labels));
        size(&model, Engine::Explicit).is_ok() && agree(&model, &property)
    });
    assert!(between > 40, "{between}");
}

#[test]
fn like_processes_are_listed_up_to_their_order() {
    // Each of 16 players throws until it has won or lost, so the winners are binomial.
    let mut text = "dtmc module p0 x0 : [0..3];
        [] x0=0 -> 0.5 : (x0'=1) + 0.5 : (x0'=2);
        [] x0=1 -> 0.5 : (x0'=0) + 0.5 : (x0'=3); endmodule\n"
        .to_owned();
    text.extend((1..16).map(|it| format!("module p{it} = p0 [x0=x{it}] endmodule\n")));
    let winners = Vec::from_iter((0..16).map(|it| format!("(x{it}=3 ? 1 : 0)"))).join("+");
    let answer = within(3_000_000, &checker(&text), &format!("P=? [ F {winners}>=2 ]"));
    let expected = 1.0 - (2.0_f64 / 3.0).powi(16) * (1.0 + 8.0);
    assert!((number(answer.result()) - expected).abs() < 1e-6);
    assert_eq!(answer.size().states, 4_u64.pow(16).into());
}

#[test]
fn the_order_of_declarations_changes_no_answer() {
    let places = Just(vec![0, 1, 2]).prop_shuffle();
    let between = count_cases(200, (system(), places, property()), |(text, places, property)| {
        let mut parts: Vec<&str> = text.split_inclusive("endmodule\n").collect();
        let (head, first) = parts[0].split_at(parts[0].find("module").unwrap());
        parts[0] = first;
        let modules: String = places.iter().map(|&place| parts[place]).collect();
        // Wide variables that are compared get their bits interleaved.
        let wide = modules.replace("[0..2]", "[0..300]");
        let text = if head.starts_with("mdp") && !text.contains("init") { wide } else { modules };
        let model = checker(&format!("{head}{text}{}", parts[3]));
        size(&model, Engine::Explicit).is_ok_and(|listed| {
            assert_eq!(counts(size(&model, Engine::Symbolic).unwrap()), counts(listed));
            agree(&model, &property)
        })
    });
    assert!(between > 5, "{between}");
}

#[test]
fn a_ring_costs_about_the_same_in_any_order() {
    count_cases(5, Just(Vec::from_iter(0..40)).prop_shuffle(), |places| {
        let module = |own: usize| {
            let left = (own + 1) % 40;
            format!(
                "module m{own} x{own} : [0..2]; [] x{own}=0 -> (x{own}'=1);
                 [] x{own}=1 & x{left}<2 & x{}<2 -> 0.5 : (x{own}'=2) + 0.5 : true;
                 [] x{own}=2 -> (x{own}'=0); endmodule\n",
                (own + 39) % 40
            )
        };
        let model = checker(&format!("mdp {}", String::from_iter(places.into_iter().map(module))));
        assert_eq!(number(within(3_000_000, &model, "Pmax=? [ G F x0=2 ]").result()), 1.0);
        true
    });
}

#[test]
fn integers_on_bits_are_those_of_single_states() {
    let leaf = select(&["x", "y", "b?1:-2", "3", "-5", "0"][..]).prop_map(|it| format!("({it})"));
    const FORMS: &[&str] = &[
        "(A+B)",
        "(A-B)",
        "(A*B)",
        "min(A,B)",
        "max(A,B)",
        "mod(A,5)",
        "mod(A,B)",
        "floor(A/B)",
        "(A<B ? B : y)",
        "(A=B ? 1 : x)",
        "(A/3>=B/7 ? A : 2)",
        "(A*0.5!=B ? 0 : B)",
        "pow(A,2)",
    ];
    let term = leaf.prop_recursive(3, 8, 2, |inner| {
        (select(FORMS), vec(inner, 2))
            .prop_map(|(form, parts)| form.replace('A', &parts[0]).replace('B', &parts[1]))
    });
    let model =
        checker("mdp module m x : [-9..14]; y : [3..22]; b : bool; endmodule init true endinit");
    let defined = count_cases(100, term, |term| {
        let text = format!("filter(sum, {term} * (x+10) + mod({term}, 7) * y)");
        let [found, expected] = [Engine::Symbolic, Engine::Explicit]
            .map(|engine| ask_with(&model, &text, &on(engine)).map(|it| it.result()).ok());
        assert_eq!(found, expected);
        expected.is_some()
    });
    assert!(defined > 50, "{defined}");
}

#[test]
fn the_steps_of_the_cliffs_stay_few() {
    let counters = |limit| {
        let constants = [("N", limit)];
        Checker::read(data("cases/two-counters.nm"), None, &constants, &Budget::unlimited())
            .unwrap()
    };
    for (model, text, expected, steps) in [
        (case("order-apart.nm"), "Pmax=? [ G F r0=2 ]", 1.0, 1_000_000),
        (counters("1000"), "Pmax=? [ F x=N & b0 ]", 1.0, 5_000_000),
        (counters("4000"), "Pmax=? [ F x=N & b0 ]", 1.0, 20_000_000),
        (case("wide.nm"), "Pmax=? [ F x=4 ]", 0.0625, 500_000),
        (case("between.nm"), "Pmax=? [ F c=1 ]", 0.5, 1_000_000),
        (case("between.nm"), "Pmax=? [ F<=5000 c=1 ]", 0.5, 1_000_000),
        (case("steps.nm"), "P=? [ F<=2000 x=1100 ]", 0.0253595, 5_000_000),
        (case("many-actions.nm"), "Pmax=? [ F x=1000 ]", 2.0 / 3.0, 5_000_000),
    ] {
        let found = number(within(steps, &model, text).result());
        assert!((found - expected).abs() < 1e-6, "{text}: {found}");
    }
}

/// Checks that the engines count the same product, and tells if that is larger than the model.
fn counts_alike(model: &Checker, automaton: Automaton) -> bool {
    let budget = Budget::unlimited();
    let query = model.automaton_query(automaton, &budget).unwrap();
    let [found, expected] = [Engine::Symbolic, Engine::Explicit].map(|engine| {
        let mut options = on(engine);
        options.method = slimaut::mdp::Method::Construction(slimaut::Construction::Slim);
        let answer = model.answer(&query, &options, &budget).unwrap();
        (answer.product_states().cloned().unwrap(), answer.size().states.clone())
    });
    assert_eq!(found, expected);
    found.0 > found.1
}

#[test]
fn the_product_is_counted_as_it_is_listed() {
    let larger = count_cases(200, (super::random::mdp(), automaton(4, 2)), |(mdp, automaton)| {
        counts_alike(&checker(&mdp.prism()), automaton)
    });
    assert!(larger > 20, "{larger}");
}

#[test]
fn a_product_with_modules_in_step_is_counted_as_it_is_listed() {
    let larger = count_cases(200, (system(), automaton(4, 2)), |(text, automaton)| {
        let model = checker(&text);
        size(&model, Engine::Explicit).is_ok() && counts_alike(&model, automaton)
    });
    assert!(larger > 20, "{larger}");
    // Here the search by single ticks ends first. The count is the explicit engine's.
    let lifts = std::fs::read_to_string(data("cases/cranes.props")).unwrap();
    let lifts = lifts.split_once(':').unwrap().1.trim_matches([' ', ';', '\n']);
    let answer = within(14_000_000, &case("cranes.nm"), lifts);
    assert_eq!(answer.product_states(), Some(&8_695_250_u32.into()));
}

#[test]
fn a_clock_that_nothing_reads_stays_out_of_the_fixpoints() {
    // Both models have the same reachable states, and the walk may end in a deadlock.
    let steps = |guard: &str| {
        let model = checker(&format!(
            "mdp module clock t : [0..200];
               [tick] t<200 -> (t'=t+1); [tick] t=200 -> true; endmodule
             module walk x : [0..120]; y : [0..3];
               [tick] x<120 & {guard} -> 0.5 : (x'=x+1) + 0.5 : (x'=min(120, x+3));
               [tick] x<120 & y<3 -> (y'=y+1); endmodule"
        ));
        let budget = Budget::unlimited();
        let query = model.query(&Source::new("p", "P>=1 [ F x=120 ]"), &budget).unwrap();
        let answer = model.answer(&query, &on(Engine::Symbolic), &budget).unwrap();
        assert_eq!(answer.result(), Value::Truth(true));
        budget.spent()
    };
    let [unread, read] = ["true", "t<200"].map(steps);
    assert!(3 * unread < 2 * read, "{unread} {read}");
}

#[test]
fn a_probability_with_many_values_is_encoded_in_few_steps() {
    let model = checker(
        "dtmc module urn red : [0..60] init 60; blue : [0..60] init 40;
         [] red>0 & blue>0 -> red/(red+blue) : (red'=red-1) + 1-red/(red+blue) : (blue'=blue-1);
         endmodule",
    );
    // The last ball is red as often as any other.
    let found = number(within(6_000_000, &model, "P=? [ F blue=0 ]").result());
    assert!((found - 0.6).abs() < 1e-6, "{found}");
}

#[test]
fn like_processes_are_listed_where_their_fixpoints_cost_more() {
    // Each walks on a ring. Once at 5, it may gamble on 7, from where it is lost for good.
    let mut text = "mdp module p0 x0 : [0..7];
        [] x0<6 -> 0.5 : (x0'=mod(x0+1, 6)) + 0.5 : (x0'=mod(x0+2, 6));
        [] x0=5 -> 0.25 : (x0'=6) + 0.75 : (x0'=7);
        [] x0=6 -> (x0'=0); [] x0=7 -> true; endmodule\n"
        .to_owned();
    text.extend((1..4).map(|it| format!("module p{it} = p0 [x0=x{it}] endmodule\n")));
    let model = checker(&(text + "formula sum = x0+x1+x2+x3; formula most = max(x0,x1,x2,x3);"));
    let between = [
        "Pmax=? [ G F sum=24 ]",
        "Pmax=? [ (F sum=24) & (G F sum=0) ]",
        "Pmin=? [ (G most!=6) | (F G most=7) ]",
        "Pmax=? [ (F most=6) & (F G most<6) ] > 0.25",
    ];
    assert!(between.into_iter().filter(|property| agree(&model, property)).count() >= 2);
}
