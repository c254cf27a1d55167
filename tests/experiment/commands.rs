//! Each command gives in a sweep what it gives on the command line.

use serde_json::{Value, json};

use super::{Lab, assert_has, column};
use crate::common::{data, slimaut};

fn rows_of(sweep: &str) -> Vec<Value> {
    Lab::new(format!("timeout = 600\n[[sweep]]\n{sweep}")).run("out", &["--json"]).expect(0).json()
}

fn values(rows: &[Value], key: &str) -> Value {
    rows.iter().map(|row| row[key].clone()).collect()
}

#[test]
fn each_input_plays_against_its_own_constructions() {
    let files = ["guess-next", "gfa-or-gfb-det"].map(|it| data(&format!("examples/{it}.hoa")));
    let rows = rows_of(&format!(
        "command = 'simulates'\nfiles = {files:?}\ngames = ['sim0', 'sim2']\nkinds = ['slim', 'sldba']"
    ));
    let variants = ["sim0, slim", "sim0, sldba", "sim2, slim", "sim2, sldba"];
    assert_eq!(column(&rows[..4], "variant"), variants);
    assert_eq!(values(&rows, "simulates"), json!([[false; 4], [true; 4]].concat()));
}

#[test]
fn several_commands_share_one_translation() {
    let rows = rows_of(
        "command = ['check', 'reduce', 'build']\nformulas = 'FG a'\nspoiler = ['sldba', 'slim']\n\
         translate-timeout = 700",
    );
    let variants = ["check, sldba, auto", "check, slim, auto", "reduce", "build"];
    assert_eq!(column(&rows, "variant"), variants);
    assert_eq!(values(&rows, "states"), json!([null, null, 2, 2]));
    assert_eq!(values(&rows, "input_states"), json!([2, 2, 2, 2]));
    assert!(rows.iter().all(|row| row["translate_seconds"] == rows[0]["translate_seconds"]));
    assert_eq!(
        (&rows[3]["compared_with"], &rows[3]["equivalent"]),
        (&json!("reduce"), &json!(true))
    );
}

#[test]
fn a_sweep_takes_the_options_of_build() {
    let formula = "(FG a | GF(b & X c)) & G(a -> F c)";
    for (keys, flags) in [
        ("forgiving = true\ncomplete = true", "--forgiving --complete"),
        ("max-branching = 2\nstate-based = true", "--max-branching 2 --state-based"),
        ("limit-deterministic = true", "--limit-deterministic"),
        ("epsilon-edges = 'mungojerrie'", "--epsilon-edges mungojerrie"),
        ("finite = true\nnext = 'weak'\nend = 'e'", "--finite --next weak --end e"),
        ("finite = true\nkinds = 'slim'", "--finite --kind slim"),
        ("exclusive = 'a,b,c'", "--exclusive a,b,c"),
        ("kinds = 'slim'\nreduce = true\nletters = '!b'", "--kind slim --reduce --letters !b"),
    ] {
        let row = &rows_of(&format!("command = 'build'\nformulas = '{formula}'\n{keys}"))[0];
        let command = ["build", "--json", "-f", formula].into_iter().chain(flags.split(' '));
        let alone = &slimaut(&Vec::from_iter(command)).expect(0).json()[0];
        for key in ["states", "edges", "branching", "deterministic", "limit_deterministic"] {
            assert_eq!(row[key], alone[key], "{key} with {flags}");
        }
    }
    assert_eq!(rows_of("command = 'build'\nformulas = 'XXa'\nmax-states = 2")[0]["status"], "size");
}

#[test]
fn solve_takes_formulas_and_property_files_and_scales_a_constant() {
    let model = "dtmc const int N; const double p; module m x: [0..N+1];\n\
                 [] x<N -> p:(x'=x+1) + 1-p:(x'=N+1); [] x>=N -> true; endmodule";
    let common = "[[sweep]]\ncommand = 'solve'\nmodels = 'walk.pm'\n";
    let lab = Lab::new(format!(
        "timeout = 600\n{common}formulas = 'F x=N'\nconstants = {{ p = 0.5 }}\n\
         size-constant = 'N'\nsizes = '1..3'\n\
         {common}formula-files = 'walk.props'\nconstants = 'N=1,p=0.25,k=0'"
    ));
    lab.write("walk.pm", model);
    lab.write("walk.props", "const int k;\n\"likely\": P>0.5 [ F x=N ];\nP=? [ F<=k x=N ];");
    let rows = lab.run("out", &["--json"]).expect(0).json();
    assert_eq!(values(&rows, "result"), json!([0.5, 0.25, 0.125, false, 0.0]));
    assert_eq!(column(&rows[2..4], "name"), ["F x=N, N=3", "likely"]);
    let finite = format!("{common}formulas = 'G x=0'\nconstants = 'N=1,p=0.5'\nfinite = true");
    lab.write("finite.toml", finite);
    let rows = lab.named(&lab.path("finite.toml"), "finite", &["--json"]).expect(0).json();
    assert_eq!(rows[0]["probability"], 1.0, "the first step is a trace that satisfies it");
    lab.write("walk.pm", model.replace("x>=N", "x=N"));
    assert_has(&lab.run("out", &[]).expect(2).stderr, "has another model");
}

#[test]
fn a_repeated_case_is_one_row_with_the_median() {
    let row = &rows_of("formulas = 'FG a'\nrepeats = 3")[0];
    let mut runs: Vec<f64> = serde_json::from_value(row["run_seconds"].clone()).unwrap();
    runs.sort_by(f64::total_cmp);
    assert_eq!((runs.len(), row["seconds"].as_f64()), (3, Some(runs[1])));
    assert!(cfg!(not(unix)) || row["cpu_seconds"].as_f64() > Some(0.0));
}

#[test]
fn frontier_gives_four_jobs_the_same_automata() {
    let cases = Lab::new("").named("frontier", "out", &["--list", "--json", "--sample", "1"]);
    let cases = cases.expect(0).json();
    assert_eq!(column(&cases, "variant"), ["check", "query", "simulates", "build"].repeat(2));
    for (group, propositions) in cases.chunks(4).zip([4, 12]) {
        assert_eq!(group[0]["group"], format!("{propositions} propositions"));
        let formula: slimaut::ltl::Formula = column(group, "name")[0].parse().unwrap();
        assert_eq!(formula.propositions().len(), propositions);
    }
}

#[test]
fn a_key_that_cannot_be_followed_gets_its_place_and_cause() {
    for (keys, message) in [
        ("forgiving = true", "3:1: `forgiving` does not go with"),
        ("min-states = 3", "3:1: `min-states` does not go with"),
        ("repeats = 0", "3:11: `repeats` must be a whole number"),
        ("command = 'simulates'\ngames = 'sim9'", "4:9: expected direct"),
        ("command = 'build'\nkinds = 'slim'\nforgiving = true", "1:1: "),
        ("command = 'build'\nreduce = 1", "4:10: `reduce` must be true or false"),
        ("command = 'build'\nexclusive = ['a', 'b']", "4:14: `exclusive` must be groups"),
        ("command = 'build'\nletters = 'F a'", "4:11: the formula for the letters must be"),
        ("command = 'translate'\ntranslate-timeout = 1", "4:1: `translate-timeout` does not go"),
        ("command = ['solve', 'check']", "3:11: `solve` has other inputs"),
        ("command = 'build'\nend = 'b'", "4:1: `end` does not go with"),
        ("command = 'solve'", "1:1: `solve` needs `models`"),
        ("command = 'solve'\nmodels = 'absent.nm'", "4:10: "),
        ("tools = 'ltl2tgba'", "3:9: `tools` must be a table"),
        ("tools = { t = 'no-such-tool %f' }", "3:15: the tool `no-such-tool` is not on the PATH"),
        ("tools = { t = './sweep.toml' }", "3:15: the tool `./sweep.toml` is no file that can be"),
        ("tools = { t = 'sh %f | cat' }", "3:15: the translator's command has a pipe"),
        ("tools = { t = 'sh %F' }", "3:15: a sweep has no %F"),
    ] {
        let lab = Lab::new(format!("[[sweep]]\nformulas = 'a'\n{keys}"));
        assert_has(&lab.run("out", &[]).expect(2).stderr, &format!("sweep.toml:{message}"));
        assert!(!std::path::Path::new(&lab.path("out")).exists());
    }
}
