//! Other translators in a sweep. Small scripts stand in for them.

use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::json;

use super::{Lab, assert_has, column};

/// `FG a` with one state, which takes two as a Büchi automaton.
const CO_BUCHI: &str = "HOA: v1 States: 1 Start: 0 AP: 1 \"a\" Acceptance: 1 Fin(0)\n\
                        --BODY-- State: 0 [0] 0 [!0] 0 {0} --END--";
/// It leaves a child and a process of another session behind, and writes down all three.
const SPREADING: &str = "sleep 600 & a=$!; setsid sleep 600 & echo $$ $a $! > new; mv new pids";

/// A sweep of `FG a` with tools that each run a script.
fn lab(keys: &str, scripts: &[(&str, &str)]) -> Lab {
    let tools = scripts.iter().map(|(name, _)| format!("{name} = 'sh {name}.sh %f'\n"));
    let tools = String::from_iter(tools);
    let lab = Lab::new(format!("[[sweep]]\nformulas = 'FG a'\n{keys}\n[sweep.tools]\n{tools}"));
    scripts.iter().for_each(|(name, script)| lab.write(&format!("{name}.sh"), script));
    lab.write("right.hoa", CO_BUCHI);
    lab.write("wrong.hoa", CO_BUCHI.replace("Fin", "Inf"));
    lab
}

fn wait_until(condition: impl Fn() -> bool) {
    assert!((0..6000).any(|_| condition() || (sleep(Duration::from_millis(10)), false).1));
}

fn have_ended(lab: &Lab) -> bool {
    let has_ended = |id| {
        let status = std::fs::read_to_string(format!("/proc/{id}/status"));
        status.map_or(true, |status| status.contains("zombie"))
    };
    lab.read("pids").split_whitespace().all(has_ended)
}

#[test]
fn a_tool_is_a_variant_with_its_own_size_and_a_wrong_language_is_named() {
    let scripts = [("right", "cat right.hoa"), ("wrong", "cat wrong.hoa")];
    let lab = lab("command = 'build'\ntimeout = 600\nepsilon-edges = 'rabinizer'", &scripts);
    let run = lab.run("out", &[]).expect(0);
    let rows = lab.rows("out");
    assert_eq!(column(&rows, "variant"), ["best", "right", "wrong"]);
    assert_eq!([&rows[1]["states"], &rows[1]["buchi_states"]], [1, 2]);
    assert_eq!([&rows[1]["equivalent"], &rows[2]["equivalent"]], [true, false]);
    // `wrong` accepts just the words that `FG a` does not.
    let has_gap = rows[2]["word"]["cycle"].as_array().unwrap().contains(&json!([]));
    assert_eq!(rows[2]["word_accepted"], has_gap);
    let difference = rows[2]["difference"].as_str().unwrap();
    assert!(difference.starts_with(if has_gap { "wrong accepts" } else { "best accepts" }));
    for text in [run.stderr, run.stdout, lab.read("out/index.html")] {
        assert_has(&text, difference);
    }
    assert_has(&lab.read("out/plots/1-formulas-scatter-states-2-right.svg"), "right, states");
}

#[test]
fn on_finite_traces_a_tool_gets_the_formula_as_written_and_is_not_compared() {
    let script = "printf %s \"$1\" > given; cat wrong.hoa";
    let lab = lab("command = 'build'\ntimeout = 600\nfinite = true", &[("dfa", script)]);
    lab.write("sweep.toml", lab.read("sweep.toml").replace("FG a", "X[!] a"));
    let rows = lab.run("out", &["--json"]).expect(0).json();
    assert_eq!((&rows[1]["states"], rows[1].get("compared_with")), (&json!(1), None));
    assert_eq!(lab.read("given"), "X[!] a");
}

#[test]
fn a_case_that_runs_later_is_still_compared() {
    let scripts = [("late", "test -e ready && cat wrong.hoa"), ("right", "cat right.hoa")];
    let lab = lab("command = 'translate'\ntimeout = 600\nmax-states = 1", &scripts);
    assert_has(&lab.run("out", &[]).expect(2).stderr, "the tool `sh` failed (exit status: 1)");
    lab.write("ready", "");
    let rows = lab.run("out", &["--retry", "--json"]).expect(0).json();
    assert_eq!(column(&rows, "status"), ["size", "ok", "ok"]);
    assert_eq!(
        (&rows[1]["compared_with"], &rows[1]["equivalent"]),
        (&json!("right"), &json!(false))
    );
}

#[test]
fn no_shell_reads_the_formula_and_other_commands_get_the_tools_automaton() {
    let script = "printf '%s\\n' \"$1\" >> given; cat right.hoa";
    let lab = lab("command = 'check'\ntimeout = 600\nrepeats = 2", &[("other", script)]);
    let formula = "F\"$(touch x); %f\"";
    lab.write("sweep.toml", lab.read("sweep.toml").replace("FG a", formula));
    let rows = lab.run("out", &["--json"]).expect(0).json();
    assert_eq!(column(&rows, "variant"), ["auto", "other"]);
    assert_eq!(column(&rows, "method")[0], "det");
    assert_ne!(column(&rows, "method")[1], "det");
    assert_eq!(lab.read("given"), format!("{formula}\n").repeat(2));
    assert!(!Path::new(&lab.path("x")).exists());
}

#[test]
fn a_tool_keeps_to_the_limits_and_its_faults_are_rows() {
    let scripts = [
        ("greedy", "awk 'BEGIN { s = \"x\"; while (length(s) < 2e8) s = s s; while (1) ; }'"),
        ("talkative", "yes"),
        ("confused", "echo hello"),
    ];
    let lab = lab("command = 'translate'\ntimeout = 600\nmax-memory = '40M'", &scripts);
    let rows = lab.run("out", &["--json"]).expect(2).json();
    assert_eq!(column(&rows, "status"), ["ok", "memory", "memory", "error"]);
}

#[test]
fn no_process_outlives_its_case() {
    for (end, timeout, status) in [("cat right.hoa", 600.0, "ok"), ("wait", 1.0, "timeout")] {
        let keys = format!("command = 'translate'\ntimeout = {timeout}");
        let lab = lab(&keys, &[("other", &format!("{SPREADING}; {end}"))]);
        assert_eq!(lab.run("out", &["--json"]).expect(0).json()[1]["status"], status);
        assert!(have_ended(&lab));
    }
}

#[test]
fn no_process_outlives_a_killed_run() {
    let lab =
        lab("command = 'translate'\ntimeout = 600", &[("other", &format!("{SPREADING}; wait"))]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_slimaut"));
    command.args(["experiment", &lab.path("sweep.toml"), "--out", &lab.path("out")]);
    let mut run = command.stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| Path::new(&lab.path("pids")).exists());
    assert!(!have_ended(&lab));
    run.kill().unwrap();
    run.wait().unwrap();
    wait_until(|| have_ended(&lab));
}

#[test]
fn the_benchmarks_against_spot_are_sweeps_that_can_be_read() {
    let lab = Lab::new("");
    std::os::unix::fs::symlink("/bin/sh", lab.path("ltl2tgba")).unwrap();
    for (name, cases) in [("tasks", 126), ("syntcomp", 60), ("random", 3000)] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_slimaut"));
        command.arg("experiment").arg(crate::common::data(&format!("sweeps/spot-{name}.toml")));
        let formulas = std::fs::File::open(crate::common::data("tasks/specifications.ltl"));
        command.arg("--list").env("PATH", lab.path("")).stdin(formulas.unwrap());
        let listed = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert_eq!(listed.lines().count(), cases, "{name}");
    }
}
