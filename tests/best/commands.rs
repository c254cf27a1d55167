//! `build`, `translate` and `reduce` on the command line.

use super::common::{data, slimaut, slimaut_with_input};

#[test]
fn the_commands_build_reduce_and_compare() {
    let built = slimaut(&["build", "-f", "FG a | GF b", "--json"]).expect(0).json().remove(0);
    assert_eq!((&built["kind"], &built["states"]), (&"best".into(), &2.into()));
    let hoa = built["hoa"].as_str().unwrap();
    assert!(hoa.contains(&format!("gfm-reason: {}", built["gfm_reason"])), "{hoa}");
    slimaut_with_input(&["check", "--require-gfm"], hoa).expect(0);

    let input = "data/examples/guess-or-die.hoa";
    let states = |arguments: &[&str]| {
        slimaut(&[arguments, &[input, "--json"]].concat()).expect(0).json()[0]["states"]
            .as_u64()
            .unwrap()
    };
    assert_eq!(states(&["build"]), 4);
    assert!(
        states(&["build", "--kind", "slim", "--reduce"]) < states(&["build", "--kind", "slim"])
    );
    assert_eq!(states(&["reduce"]), 4);
    slimaut(&["build", input, "--max-states", "3"]).expect(3);
    slimaut(&["build", input, "--max-branching", "1"]).expect(2);
    slimaut(&["build", input, "--max-branching", "2", "--kind", "sldba"]).expect(2);

    let wins = |game, duplicator, spoiler| {
        slimaut(&["simulates", "--json", "--game", game, "-f", duplicator, "-f", spoiler])
            .expect(0)
            .json()[0]["simulates"]
            == true
    };
    assert!(wins("direct", "GF(a | b)", "GFb") && !wins("delayed", "GFb", "GF(a | b)"));
    assert!(wins("delayed", "FGa", "Ga") && !wins("direct", "FGa", "Ga"));
}

#[test]
fn the_number_of_threads_does_not_change_the_automata() {
    let formulas = std::fs::read_to_string(data("random-ltl/formulas.ltl")).unwrap();
    let some = formulas.lines().take(25).collect::<Vec<_>>().join("\n");
    let built =
        |jobs| slimaut_with_input(&["build", "-F", "-", "--jobs", jobs], &some).expect(0).stdout;
    assert_eq!(built("1"), built("3"));
}

#[test]
fn the_flags_for_letters_reach_every_kind_and_input() {
    let hoa = |arguments: &[&str]| slimaut(arguments).expect(0).stdout;
    let is_empty = |arguments: &[&str]| hoa(arguments).contains("State: 0\n--END--");
    for command in [&["build"][..], &["translate"], &["build", "--kind", "slim"]] {
        let with = |flags: &[&str]| is_empty(&[command, &["-f", "F(a & \"b,c\")"], flags].concat());
        assert!(!with(&[]) && !with(&["--exclusive", "a,b", "--exclusive", "d"]));
        assert!(with(&["--exclusive", "a, \"b,c\""]) && with(&["--letters", "!a"]));
        assert!(with(&["--letters", "a -> d", "--exclusive", "d,\"b,c\""]));
    }
    let settled = hoa(&["build", "data/examples/forgiving.hoa", "--letters", "!x"]);
    assert!(settled.contains("States: 1\n"), "{settled}");
    for (flag, value, cause) in [
        ("--letters", "G a", "must be Boolean"),
        ("--letters", "a & !a", "allows none"),
        ("--letters", "a &", "--letters"),
        ("--exclusive", "a,,b", "is empty"),
        ("--exclusive", "a,b,a", "listed twice"),
        ("--exclusive", "a,\"b", "never closed"),
    ] {
        let refusal = slimaut(&["build", "-f", "F a", flag, value]).expect(2).stderr;
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn build_says_what_it_forgives() {
    for (formula, reason) in [
        ("FG x | GF y", "forgiving: it adds second chances"),
        ("GF y", "deterministic; forgiving as it is"),
        ("FG x", "no way of forgiving"),
    ] {
        let built = slimaut(&["build", "--forgiving", "--json", "-f", formula]).expect(0).json();
        assert!(built[0]["gfm_reason"].as_str().unwrap().contains(reason), "{built:?}");
    }
    slimaut(&["build", "--forgiving", "--kind", "slim", "-f", "FG x"]).expect(2);
}

#[test]
fn ten_fairness_pairs_are_solved_and_learned_in_parts() {
    let pairs: Vec<_> = (0..10).map(|pair| format!("(GF en{pair} -> GF t{pair})")).collect();
    let (all, ring) = (pairs.join(" & "), "data/cases/ring.nm");
    let answer = |arguments: &[&str]| {
        slimaut(&[arguments, &[ring, "--json"]].concat()).expect(0).json().remove(0)
    };
    assert_eq!(answer(&["solve", "-f", &all])["probability"], 1.0);
    assert_eq!(answer(&["solve", "-f", &all, "--min"])["probability"], 0.0);
    assert_eq!(answer(&["solve", "-f", &format!("!({all})"), "--min"])["probability"], 0.0);
    assert_eq!(answer(&["learn", "-f", &all, "--episodes", "10"])["kind"], "parts");
}

#[test]
fn learn_takes_a_forgiving_automaton() {
    let learn = ["learn", "data/models/forgiveness.prism", "-f", "FG x | GF y", "--forgiving"];
    let learned = slimaut(&[&learn[..], &["--episodes", "20000", "--json"]].concat()).expect(0);
    assert_eq!(learned.json()[0]["probability"], 1.0);
    slimaut(&[&learn[..], &["--kind", "slim"]].concat()).expect(2);
}
