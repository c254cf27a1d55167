//! The product of a model and an automaton as a model, and DRN as output.

use proptest::sample::select;
use slimaut::mdp::{Checker, Explore, Method, Model, Options, StateSpace};
use slimaut::{Budget, Construction, Engine, Error, Source};

use super::common::{slimaut, strategies};
use super::random::mdp;
use super::{ask, ask_with, assert_results, case, checker, count_cases, number, on};

const BEST: &str = r#"Pmax=? [ G F "accepting" ]"#;

fn product(model: &Checker, text: &str, options: &Options) -> Result<Model, Error> {
    let budget = &Budget::unlimited();
    model.product(&model.query(&Source::new("p", text), budget)?, options, budget, &|_, _, _| {})
}

/// The product, written and read again.
fn written(model: &Checker, text: &str, options: &Options) -> Checker {
    checker(&product(model, text, options).unwrap().to_drn(&Budget::unlimited()).unwrap())
}

#[test]
fn the_product_has_the_value_of_its_property_and_of_any_other() {
    let methods =
        [Method::Any, Method::Best, Method::AsGiven, Method::Construction(Construction::Slim)];
    let prefixes = select(&["", "FG", "GF", "FG p0 | GF"][..]);
    let inputs = (mdp(), prefixes, strategies::formula(2, 2), select(methods.to_vec()));
    let between = count_cases(200, inputs, |(mdp, prefix, formula, method)| {
        let (model, text, mut options) =
            (checker(&mdp.prism()), format!("{prefix}({formula})"), Options::default());
        options.method = method;
        let expected = number(ask_with(&model, &text, &options).unwrap().result());
        let other = r#"Pmin=? [ "p0" U "p1" & s>1 ]"#;
        let cases = [(BEST, expected), (other, number(ask(&model, other).result()))];
        assert_results(&written(&model, &text, &options), &cases);
        0.0 < expected && expected < 1.0
    });
    assert!(between >= 15, "{between}");
}

#[test]
fn it_keeps_rewards_labels_actions_and_both_states() {
    let (trip, text) = (case("trip.nm"), "X leg=2");
    let rewards = [
        r#"R{"fuel"}min=? [ F "home" ]"#,
        r#"R{"time"}max=? [ F "home" ]"#,
        r#"R{"time"}max=? [ I=1 ]"#,
    ];
    let cases = rewards.map(|it| (it, number(ask(&trip, it).result())));
    let options = Options::default();
    assert_results(&written(&trip, text, &options), &cases);
    assert_results(&written(&case("trip.drn"), text, &options), &cases);
    let space = StateSpace::new(&product(&trip, text, &options).unwrap());
    assert_eq!(space.action_names(0, &Budget::unlimited()).unwrap(), ["fly", "rail"]);
    let guessing = product(&trip, "FG leg=0", &options).unwrap().to_drn(&Budget::unlimited());
    let first = guessing.unwrap().split("state 1").next().unwrap().to_owned();
    assert_eq!(first.matches("action fly [").count(), 2, "{first}");
    let names = Vec::from_iter(space.model().state_names());
    assert_eq!(names[0], "leg=0 & automaton_state=0");
    assert!(names.contains(&"leg=2 & automaton_state=-1".to_owned()), "{names:?}");
}

#[test]
fn names_that_the_product_needs_make_way() {
    let options = Options::default();
    let once = written(&case("trip.nm"), "F leg=1", &options);
    let twice = written(&once, r#""init" & G !"accepting" & F automaton_state>=0"#, &options);
    let cases = [
        (BEST, 1.0),
        (r#"Pmax=? [ (G F "model_accepting") & (G F "accepting") ]"#, 0.0),
        (r#"Pmin=? [ "model_init" & model_state=0 & model_automaton_state=0 ]"#, 1.0),
    ];
    assert_results(&twice, &cases);
    assert_results(&written(&case("toss.tra"), "F x=1", &options), &[("P=? [ X x=1 ]", 0.5)]);
}

#[test]
fn each_kind_of_question_has_its_product_or_an_error() {
    let ferry = case("ferry.nm");
    for text in ["Pmax=? [ F<=3 pier=2 ]", "Pmax=? [ F Pmax>=0.5 [ X pier=2 ] ]", "false", "true"] {
        let expected = number(ask(&ferry, text).result());
        for engine in [Engine::Auto, Engine::Symbolic, Engine::Explicit] {
            assert_results(&written(&case("ferry.nm"), text, &on(engine)), &[(BEST, expected)]);
        }
    }
    let chain = written(&case("toss.tra"), r#"P>=0.1 [ X "heads" ]"#, &Options::default());
    assert_results(&chain, &[(BEST, 0.5)]);
    let mut needed = Options::default();
    needed.explore = Some(Explore::Needed);
    for (text, options, cause) in [
        ("Pmin=? [ F pier=2 ]", Options::default(), "asks for a minimum"),
        ("P>=0.5 [ F pier=2 ]", Options::default(), "asks for a minimum"),
        ("E [ F pier=2 ]", Options::default(), "one outermost `P` operator"),
        ("F pier=2", needed, "the whole model"),
    ] {
        let error = product(&ferry, text, &options).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn the_command_writes_it_and_never_loses_the_value() {
    let folder = tempfile::tempdir().unwrap();
    let [model, file] =
        ["m.nm", "p.drn"].map(|name| folder.path().join(name).display().to_string());
    let text = "mdp module m s : [0..1]; [go] true -> 0.25 : (s'=1) + 0.75 : true; endmodule
        rewards \"debt\" true : -1; endrewards rewards [go] s=0 : 2; endrewards";
    std::fs::write(&model, text).unwrap();
    let solve = |flags: &[&str]| {
        slimaut(&[&["solve", &model, "--product", &file, "--json"], flags].concat())
    };
    assert!(
        solve(&["-f", "X s=1", "-f", "true"]).expect(2).stderr.contains("exactly one property")
    );
    assert_eq!(solve(&["-f", "X s=1", "--min"]).expect(2).json()[0]["result"], 0.25);
    assert!(!std::fs::exists(&file).unwrap());
    assert!(solve(&["-f", "X s=1"]).expect(0).stderr.contains("the product lacks these rewards"));
    let product = Checker::read(&file, None, &[], &Budget::unlimited()).unwrap();
    assert_results(&product, &[(BEST, 0.25), ("Rmax=? [ F s=1 ]", 8.0)]);
}
