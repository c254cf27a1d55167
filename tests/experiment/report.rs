//! What the report makes of rows. They are written here, so no test depends on a clock.

use serde_json::{Value, json};

use super::{Lab, assert_has};

/// The text of the report on a sweep whose cases have these rows, and the folder `out` with it.
fn report(sweep: &str, rows: &[Value]) -> (String, Lab) {
    let lab = Lab::new(format!("[[sweep]]\nname = 'g'\n{sweep}"));
    lab.run("plan", &["--shard", "999/999"]).expect(0);
    let cases = lab.run("plan", &["--list", "--json"]).expect(0).json();
    assert_eq!(cases.len(), rows.len());
    let line = |(case, own): (&Value, &Value)| {
        let row = json!({ "number": 1, "status": "ok", "timeout": 8.0, "max_memory": 1 << 30 });
        let keys = [&row, case, own].into_iter().flat_map(|it| it.as_object().unwrap().clone());
        format!("{}\n", Value::Object(keys.collect()))
    };
    let journal = String::from_iter(cases.iter().zip(rows).map(line));
    lab.store("out", &lab.read("plan/experiment.json"), &journal);
    let text = lab.named("merge", "out", &["--require-complete"]).expect(0).stdout;
    (text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "), lab)
}

fn untranslated() -> Value {
    json!({ "status": "timeout", "seconds": 8.0, "translate_seconds": 8.0 })
}

/// Each cross is two strokes, which nothing else is.
fn crosses(svg: &str) -> usize {
    svg.lines().filter(|it| it.starts_with("<line") && it.contains("stroke-width=\"2\"")).count()
        / 2
}

#[test]
fn trivial_formulas_beside_timeouts_do_not_make_the_median_shrink() {
    let done = |states: u32| json!({ "states": states, "input_states": states, "seconds": 0.5, "translate_seconds": 1 });
    let (_, lab) = report(
        "command = 'reduce'\nrandom = 'ltl'\nsizes = [50, 200]\ncount = 2",
        &[done(26), done(1), done(30), untranslated()],
    );
    assert_has(
        &lab.read("out/summary.tex"),
        "50 & 2 & 2 & 28 & 28 & 0.500 \\\\\n200 & 2 & 1 & - & - & - ",
    );
    for plot in ["states", "input-states", "time"] {
        let svg = lab.read(&format!("out/plots/1-g-{plot}.svg"));
        assert_eq!(crosses(&svg), 1, "{plot}");
        assert_has(&svg, "no answer");
    }
    assert_has(&lab.read("out/index.html"), "For 1 of the formulas, one state is enough");
    assert_has(&lab.read("out/plots/1-g-time-by-states.svg"), "states of the automaton");
    assert_has(&lab.read("out/plots/1-g-cactus.svg"), "inputs answered, of 4");
}

#[test]
fn no_engine_leads_where_none_ran() {
    let row = |method: &str, engine: &str, seconds: f64| json!({ "input_states": 2, "verdict": "gfm", "method": method, "engine": engine, "seconds": seconds });
    let pairs = [
        [row("det", "explicit", 0.5), row("det", "symbolic", 0.1)],
        [row("witness", "explicit", 0.5), row("witness", "explicit", 0.1)],
        [untranslated(), untranslated()],
        [row("sim0", "explicit", 6e-5), row("sim0", "symbolic", 3e-5)],
        [row("sim0", "explicit", 0.1), row("sim0", "symbolic", 0.5)],
    ];
    let sweep = "command = 'check'\nformulas = ['a', 'b', 'c', 'd', 'e']\nengines = ['explicit', 'symbolic']";
    assert_has(
        &report(sweep, &pairs.concat()).0,
        "group explicit leads symbolic leads tie no answer no contest answers differ crossing\n\
         g 1 0 1 0 3 0\n",
    );
}

#[test]
fn the_translation_counts_for_all_variants_or_for_none() {
    let best = json!({ "states": 2, "seconds": 3.0, "cpu_seconds": 2.0 });
    let slim = json!({
        "states": 4, "input_states": 2, "seconds": 1.0, "cpu_seconds": 0.5,
        "translate_seconds": 4.0, "translate_cpu_seconds": 2.0,
    });
    let times = |kinds: &str, rows: &[Value]| {
        let (_, lab) = report(&format!("command = 'build'\nformulas = 'a'\nkinds = {kinds}"), rows);
        let last = lab.csv("out/summary.csv").pop().unwrap();
        [last["seconds"].clone(), last["CPU seconds"].clone()]
    };
    assert_eq!(times("['best', 'slim']", &[best, slim.clone()]), ["5.00", "2.50"]);
    assert_eq!(times("['sldba', 'slim']", &[slim.clone(), slim]), ["1.00", "0.50"]);
}

#[test]
fn a_translation_that_times_out_is_no_unknown_verdict() {
    let rows = [
        untranslated(),
        json!({ "status": "timeout", "verdict": "unknown", "input_states": 9, "seconds": 8.0 }),
        json!({ "verdict": "unknown", "input_states": 9, "seconds": 1.0 }),
    ];
    let (text, lab) = report("command = 'check'\nformulas = ['a', 'b', 'c']", &rows);
    assert_has(&text, "group variant gfm not-gfm unknown no automaton\ng auto 0 0 2 1\n");
    let totals = &lab.csv("out/summary.csv")[0];
    let keys = ["answered", "at a limit", "unknown", "no automaton", "seconds"];
    assert_eq!(keys.map(|key| &totals[key]), ["0", "1", "1", "1", "9.00"]);
    assert_has(&lab.read("out/plots/1-g-cactus.svg"), "time limit");
}

#[test]
fn two_variants_are_summed_up_where_both_answer() {
    let made = |states: u32| json!({ "states": states, "input_states": 1, "seconds": 1.0 });
    let late = json!({ "status": "timeout", "input_states": 1, "seconds": 8.0 });
    let (text, lab) = report(
        "command = 'build'\nformulas = ['a', 'b', 'c']\nkinds = ['slim', 'sldba']",
        &[made(1), made(8), made(4), made(2), made(100), late],
    );
    assert_has(&text, "g slim sldba 2 1 0 2 2\n");
    assert_has(&text, "g slim sldba 5 10 0.50 1 0 1\n");
    assert_eq!(crosses(&lab.read("out/plots/1-g-scatter-time-2-sldba.svg")), 1);
}

#[test]
fn names_stay_text_in_latex() {
    let lab = Lab::new("[[sweep]]\nname = '[a_b%#&\\x{$^~--é中'\nformulas = 'a'");
    lab.run("out", &[]).expect(0);
    assert_has(
        &lab.read("out/summary.tex"),
        r"{[}a\_b\%\#\&\textbackslash{}x\{\$\textasciicircum{}\textasciitilde{}-{}-é(U+4E2D) & auto",
    );
}
