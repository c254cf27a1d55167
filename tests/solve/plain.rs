//! Plain formulas on a model: comparisons without quotes, and warnings.

use slimaut::mdp::Checker;
use slimaut::{Budget, Source};

use super::common::slimaut;
use super::{assert_results, case, checker};

fn warnings(checker: &Checker, text: &str) -> String {
    let query = checker.query(&Source::new("f", text), &Budget::unlimited()).unwrap();
    query.warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_comparison_needs_no_quotes() {
    let arrival = 6.0 / 7.0;
    assert_results(
        &case("ferry.nm"),
        &[
            ("F pier=2", arrival),
            ("FGpier=2", arrival),
            ("F(pier + 1) * 2 = 6", arrival),
            ("G(pier>=1 -> F pier<3 /\\ X pier!=3)", arrival),
            ("pier<2 U (max(pier, 1)=2 & cargo=true)", 9.0 / 14.0),
            ("<>(-pier = -2 <-> !pier<=5) --> G pier/3 < 0.9", arrival),
        ],
    );
    let bounded = case("ferry.nm").query(&Source::new("f", "F<=3 island"), &Budget::unlimited());
    assert!(bounded.unwrap_err().to_string().contains("a bound as in F[0:3]"));
    let capitals =
        checker("dtmc module m Goal : [0..1]; F1 : [0..1]; [] true -> (Goal'=1); endmodule");
    assert_results(&capitals, &[("F Goal=1", 1.0), ("G F1=0", 1.0), ("Goal=1", 0.0)]);
}

#[test]
fn another_meaning_in_prism_draws_a_warning_with_both_readings() {
    let ferry = case("ferry.nm");
    assert_results(&ferry, &[(r#"F "island" & "loaded""#, 6.0 / 7.0)]);
    let warning = warnings(&ferry, r#"F "island" & "loaded""#);
    assert!(
        warning.contains("`(F island) & loaded`") && warning.contains("`F (island & loaded)`"),
        "{warning}"
    );
    for text in [
        "F pier=2 & cargo",
        r#"F "pier=2" & "cargo""#,
        "cargo & pier<2 U pier=2",
        "G cargo => pier=0",
    ] {
        assert!(warnings(&ferry, text).contains("PRISM would read"), "{text}");
    }
    for text in [
        "FG island | GF cargo",
        r#"F "island" & G cargo"#,
        r#"F ("island" & cargo)"#,
        r#"G (cargo => (F (pier=2)))"#,
        r#"!"aground" U "island""#,
        r#"G F cargo | (G F pier=1)"#,
        "(F cargo) | (G pier=1) | true",
    ] {
        assert_eq!(warnings(&ferry, text), "", "{text}");
    }
}

#[test]
fn a_name_with_two_meanings_draws_a_warning() {
    let names = case("names.prism");
    assert_results(
        &names,
        &[("F done", 0.5), ("F Full", 0.0), (r#"F "Full""#, 0.5), (r#"F "(done)""#, 1.0)],
    );
    assert!(warnings(&names, "F done").starts_with("f:1:3: `done` is read as the label"));
    assert!(warnings(&names, "GFull").starts_with("f:1:2: `Full` is read as `F ull`"));
    assert_eq!(warnings(&names, r#"F "done" | G "Full" | F ull"#), "");
    let same = checker("dtmc module m a : bool; Goal : bool; endmodule label \"a\" = a;");
    assert_eq!(warnings(&same, "F a"), "");
    let error = same.query(&Source::new("f", "F Goal"), &Budget::unlimited()).unwrap_err();
    assert!(error.to_string().contains("`Goal` is read as `G oal`"), "{error}");
    let run = slimaut(&["solve", "data/cases/names.prism", "-f", "F Full"]).expect(0);
    assert!(run.stderr.starts_with("warning: -f:1:3: `Full`"), "{}", run.stderr);
}
