//! `slimaut experiment` as its users run it: sweeps, limits, resuming, shards and reports.

mod commands;
mod inputs;
mod report;
#[cfg(target_os = "linux")]
mod tools;

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::common::{Run, data, slimaut, tsv};
use serde_json::{Value, json};

/// 14 quick cases, of which the random ones depend on the seed.
const SWEEP: &str = r#"
timeout = 600
[[sweep]]
family = "any-stable"
sizes = "1..3"
engines = ["explicit", "symbolic"]
[[sweep]]
command = "check"
random = "ltl"
sizes = [6, 9]
count = 4
"#;
/// The explicit engine cannot list these 10^19 states under any limit.
const ENDLESS: &str = "[[sweep]]\nfamily = 'any-stable'\nsizes = 40\nengine = 'explicit'\n";

/// A scratch folder with one sweep file.
struct Lab(tempfile::TempDir);

impl Lab {
    fn new(sweep: impl AsRef<[u8]>) -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("sweep.toml", sweep);
        lab
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn named(&self, name: &str, out: &str, flags: &[&str]) -> Run {
        slimaut(&[&["experiment", name, "--out", &self.path(out)], flags].concat())
    }

    fn run(&self, out: &str, flags: &[&str]) -> Run {
        self.named(&self.path("sweep.toml"), out, flags)
    }

    fn rows(&self, out: &str) -> Vec<Value> {
        self.read(&format!("{out}/results.jsonl"))
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// The rows without what differs from run to run.
    fn answers(&self, out: &str) -> Vec<Value> {
        let mut rows = self.rows(out);
        for row in &mut rows {
            row.as_object_mut()
                .unwrap()
                .retain(|key, _| !key.ends_with("seconds") && key != "peak_bytes");
        }
        rows
    }

    fn csv(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    fn files(&self, folder: &str) -> Vec<PathBuf> {
        let mut files: Vec<_> =
            fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
        files.sort();
        files
    }

    /// The index of every whole line of the journal, in rising order: one for each time a case ran.
    fn journal(&self, out: &str) -> Vec<u64> {
        let texts = self
            .files(&format!("{out}/journal"))
            .into_iter()
            .map(|file| fs::read_to_string(file).unwrap());
        let text = texts.collect::<Vec<_>>().join("\n");
        let rows = text.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let mut indices: Vec<_> = rows.map(|row| row["index"].as_u64().unwrap()).collect();
        indices.sort_unstable();
        indices
    }
}

fn column<'a>(rows: &'a [Value], key: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[key].as_str().unwrap_or("-")).collect()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in {text:.3000}");
}

#[test]
fn a_sweep_gives_the_known_counts_in_every_form() {
    let lab = Lab::new(SWEEP);
    let printed = lab.run("out", &["--json"]).expect(0).json();
    let rows = lab.rows("out");
    assert_eq!(printed, rows);
    assert_eq!(column(&rows[..6], "states"), ["4", "4", "12", "12", "34", "34"]);
    assert_eq!(column(&rows[..2], "engine"), ["explicit", "symbolic"]);
    assert!(rows[1]["bdd_nodes"].as_u64() > Some(0) && rows[1]["peak_bytes"].as_u64() > Some(0));
    let table = lab.csv("out/results.csv");
    assert_eq!((table.len(), table[4]["states"].as_str()), (14, "34"));
    let page = lab.read("out/index.html");
    assert_eq!(page.matches("<svg").count(), lab.files("out/plots").len());
    assert_has(&page, "Where the engines cross");
    assert!(!["<script", "<link", "src=", "url("].iter().any(|reference| page.contains(reference)));
}

#[test]
fn the_seed_decides_the_rows_and_the_jobs_do_not() {
    let lab = Lab::new(format!("seed = 5\n{SWEEP}"));
    lab.run("file", &["--jobs", "1"]).expect(0);
    lab.run("flag", &["--jobs", "3", "--seed", "5"]).expect(0);
    lab.run("zero", &["--seed", "0"]).expect(0);
    assert_eq!(lab.answers("file"), lab.answers("flag"));
    assert_ne!(lab.answers("file"), lab.answers("zero"));
    let generated = slimaut(&["gen", "ltl", "--size", "6", "--seed", "5"]).stdout;
    assert_eq!(lab.rows("file")[6]["name"], generated.trim());
}

#[test]
fn limits_and_bad_inputs_are_rows_and_a_higher_limit_repeats_only_its_own() {
    let lab = Lab::new(format!(
        "timeout = 600\n{ENDLESS}timeout = 0.02\n\
         [[sweep]]\nfamily = 'lookback'\nsizes = 40\nengine = 'explicit'\nmax_memory = '2M'\n\
         [[sweep]]\nformulas = ['a U', 'GF a']\n"
    ));
    assert_has(&lab.run("out", &[]).expect(2).stderr, "sweep.toml:13:17: ");
    assert_eq!(column(&lab.rows("out"), "status"), ["timeout", "memory", "error", "ok"]);
    lab.run("out", &[]).expect(2);
    assert_eq!(lab.journal("out"), [1, 2, 3, 4]);
    lab.run("out", &["--timeout", "0.04"]).expect(2);
    assert_eq!(lab.journal("out"), [1, 1, 2, 3, 4]);
    assert_eq!(lab.rows("out")[0]["timeout"], 0.04);
    lab.run("out", &["--retry"]).expect(2);
    assert_eq!(lab.journal("out"), [1, 1, 1, 2, 2, 3, 3, 4]);
}

#[test]
fn a_killed_run_resumes_with_nothing_lost_or_repeated() {
    let lab = Lab::new(format!("{SWEEP}{ENDLESS}"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_slimaut"));
    command.args([
        "experiment",
        &lab.path("sweep.toml"),
        "--out",
        &lab.path("out"),
        "--json",
        "--jobs",
        "1",
    ]);
    let mut run = command.stdout(Stdio::piped()).spawn().unwrap();
    let before: Vec<_> =
        BufReader::new(run.stdout.take().unwrap()).lines().take(14).map(Result::unwrap).collect();
    run.kill().unwrap();
    run.wait().unwrap();
    let journal = &lab.files("out/journal")[0];
    let bytes = fs::read(journal).unwrap();
    fs::write(journal, &bytes[..bytes.len() - 20]).unwrap();

    lab.write(
        "sweep.toml",
        format!("# A comment and a limit change no case.\n{SWEEP}{ENDLESS}timeout = 0.02"),
    );
    let resumed = lab.run("out", &["--json"]).expect(0);
    assert_eq!(resumed.stderr, "resuming: 13 of 15 cases are done; 2 to run\n");
    assert_eq!(resumed.stdout.lines().take(13).collect::<Vec<_>>(), before[..13]);
    assert_eq!(lab.journal("out"), Vec::from_iter(1..=15));
}

#[test]
fn a_damaged_row_is_named_and_measured_again() {
    let lab = Lab::new(SWEEP);
    lab.run("out", &["--jobs", "1"]).expect(0);
    let (answers, journal) = (lab.answers("out"), &lab.files("out/journal")[0]);
    fs::write(journal, fs::read_to_string(journal).unwrap().replace("{\"index\":3,", "\0\0"))
        .unwrap();
    assert_has(&lab.run("out", &[]).expect(0).stderr, ".log:3: this row is damaged");
    assert_eq!(lab.answers("out"), answers);
}

#[test]
fn a_folder_with_other_contents_is_left_alone() {
    let lab = Lab::new(SWEEP);
    lab.run("out", &["--sample", "1"]).expect(0);
    let rows = lab.rows("out");
    assert_has(&lab.run("out", &["--seed", "1"]).expect(2).stderr, "its seed is 0, not 1");
    assert_has(
        &lab.named("learning", "out", &[]).expect(2).stderr,
        "it is `sweep`, not `learning`",
    );
    for (old, new, cause) in [
        ("1..3", "2..3", "its case 1 is `any-stable / any-stable 1 / explicit`"),
        ("count = 4", "count = 5", "it has 14 cases, not 16"),
        ("count = 4", "count = 4\nmethods = ['det']", "has other settings"),
    ] {
        lab.write("sweep.toml", SWEEP.replace(old, new));
        assert_has(&lab.run("out", &[]).expect(2).stderr, cause);
    }
    lab.run("other", &["--sample", "1"]).expect(0);
    let merge = lab.named("merge", "merged", &[&lab.path("out"), &lab.path("other")]).expect(2);
    assert_has(&merge.stderr, "holds another experiment than");
    assert_eq!((lab.rows("out"), lab.journal("out")), (rows, vec![1, 2, 7]));

    lab.write("index.html", "mine");
    assert_has(&lab.run(".", &[]).expect(2).stderr, "has `index.html` but no experiment.json");
    assert_eq!(lab.read("index.html"), "mine");
}

#[test]
fn a_folder_of_the_first_release_opens_and_resumes_and_a_later_format_is_refused() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let read = |name: &str| fs::read_to_string(stored.join(name)).unwrap();
    let (plan, journal) =
        (read("folder/experiment.json"), read("folder/journal/001797748815388-46brnZ.log"));
    let lab = Lab::new(read("sweep.toml"));
    fs::create_dir_all(lab.path("out/journal")).unwrap();
    lab.write("out/experiment.json", &plan);
    lab.write("out/journal/1.log", &journal);
    assert_has(&lab.named("merge", "out", &[]).expect(0).stderr, "6 of the 12 cases are missing");
    assert_eq!(lab.read("out/results.jsonl"), journal);

    let resumed = lab.run("out", &["--json", "--require-complete"]).expect(0).stdout;
    assert_eq!(lab.journal("out"), Vec::from_iter(1..=12), "each case ran once");
    journal.lines().for_each(|row| assert_has(&resumed, row));
    assert_eq!(column(&lab.rows("out"), "status"), ["ok"; 12]);
    assert_eq!(column(&lab.rows("out")[..4], "states"), ["4", "4", "12", "12"]);
    assert_eq!(lab.read("out/experiment.json"), plan);

    lab.write("out/experiment.json", plan.replace("\"format\":1", "\"format\":2"));
    assert_has(&lab.run("out", &[]).expect(2).stderr, "it has format 2");
}

#[test]
fn a_stored_sweep_of_queries_resumes() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/queries");
    let read = |name: &str| fs::read_to_string(stored.join(name)).unwrap();
    let lab = Lab::new(read("sweep.toml"));
    lab.store("out", &read("experiment.json"), &read("journal.log"));
    let resumed = lab.run("out", &["--json", "--require-complete"]).expect(0).stdout;
    read("journal.log").lines().for_each(|row| assert_has(&resumed, row));
    assert_eq!(lab.journal("out"), Vec::from_iter(1..=6), "each case ran once");
    assert_eq!(column(&lab.rows("out"), "status"), ["ok"; 6]);
}

/// The `experiment.json` that `release` wrote for a built-in experiment; see the README beside it.
fn released_plan(release: &str, name: &str) -> String {
    let text = fs::read_to_string(released(&format!("{name}.json"))).unwrap();
    match (name, release) {
        ("scaling", "20c47e1") => [12, 10].iter().fold(text, |text, &n| {
            text.replace(&format!("<-> {}a", "X".repeat(n)), &format!("<-> X[{n}]a"))
        }),
        ("paper", _) => {
            let read = |name| fs::read_to_string(data(name)).unwrap();
            let (formulas, corpus) =
                (read("random-ltl/formulas.ltl"), read("random-ltl/automata.hoa"));
            let mut automata = corpus.split_inclusive("--END--\n").peekable();
            let mut by_spot = |formula: &str| {
                let own = automata.next_if(|hoa| hoa.contains(&format!("name: \"{formula}\"")));
                let missing =
                    json!({ "missing": "the corpus has no automaton, as Spot took over 20 s" });
                own.map_or(missing, |hoa| json!({ "automaton": hoa.trim() }))
            };
            let subjects = |input: &mut dyn FnMut(&str) -> Value| {
                let subject = |(name, number)| {
                    let input = input(name);
                    json!({ "name": name, "size": null, "number": number, "input": input })
                };
                formulas.lines().zip(1..).map(subject).collect()
            };
            let mut plan: Value = serde_json::from_str(&text).unwrap();
            plan["groups"][0]["subjects"] = subjects(&mut by_spot);
            plan["groups"][1]["subjects"] = subjects(&mut |formula| json!({ "formula": formula }));
            format!("{plan}\n")
        }
        ("queries", _) => {
            let mut plan: Value = serde_json::from_str(&text).unwrap();
            let subjects = plan["groups"][0]["subjects"].as_array_mut().unwrap();
            for mut subject in std::mem::take(subjects) {
                subject["input"] = json!({ "formula": subject["name"] });
                subjects.extend(vec![subject; 5]);
            }
            format!("{plan}\n")
        }
        _ => text,
    }
}

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/built-in").join(name)
}

impl Lab {
    fn store(&self, out: &str, plan: &str, journal: &str) {
        fs::create_dir_all(self.path(&format!("{out}/journal"))).unwrap();
        self.write(&format!("{out}/experiment.json"), plan);
        self.write(&format!("{out}/journal/0.log"), journal);
    }
}

#[test]
fn every_built_in_experiment_goes_on_in_the_folders_of_earlier_releases() {
    let lab = Lab::new("");
    for stored in tsv(released("checksums.tsv")) {
        let (release, name) = (&*stored["release"], &*stored["experiment"]);
        let plan = released_plan(release, name);
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        assert_eq!(
            format!("{:016x}", plan.bytes().fold(0xcbf2_9ce4_8422_2325, mix)),
            stored["plan"]
        );
        let out = &format!("{name}-{release}");
        let journal = fs::read_to_string(released(&format!("{out}.log"))).unwrap();
        lab.store(out, &plan, &journal);

        // Each selects a few quick cases, of which some have no row yet.
        let flags: &[_] = match name {
            "learning" => &["--runs", "2", "--episodes", "40", "--shard", "12/12"],
            _ => &["--sample", "2"],
        };
        let run = |more: &[&str]| lab.named(name, out, &[flags, more].concat());
        run(&["--timeout", "600"]).expect(0);
        let (rows, text) = (lab.rows(out), lab.read(&format!("{out}/results.jsonl")));
        journal.lines().for_each(|row| assert_has(&text, row));
        assert!(rows.len() > journal.lines().count());
        assert_eq!(column(&rows, "status"), vec!["ok"; rows.len()]);
        assert_eq!(lab.journal(out).len(), rows.len(), "each case ran once");
        assert_eq!(lab.read(&format!("{out}/experiment.json")), plan);
        assert_has(&run(&["--seed", "1"]).expect(2).stderr, "its seed is 0, not 1");
    }
    let [earlier, later] = ["scaling-ec97fc7", "scaling-20c47e1"].map(|out| lab.path(out));
    lab.named("merge", "merged", &[&earlier, &later]).expect(0);
    assert_eq!(lab.rows("merged"), lab.rows("scaling-ec97fc7"));
}

/// A plan as a release with other generators would have stored it: `GF a` is its every formula.
fn with_other_formulas(plan: &str) -> String {
    let mut plan: Value = serde_json::from_str(plan).unwrap();
    for group in plan["groups"].as_array_mut().unwrap() {
        let is_drawn = group["size_label"] == "size of the formula";
        for subject in group["subjects"].as_array_mut().unwrap() {
            if ["formula", "family", "automaton"].iter().any(|key| !subject["input"][key].is_null())
            {
                subject["input"] = json!({ "formula": "GF a" });
            }
            if is_drawn {
                subject["name"] = "GF a".into();
            }
        }
    }
    plan.to_string()
}

#[test]
fn a_folder_keeps_the_inputs_that_it_was_started_with() {
    let lab = Lab::new(SWEEP);
    let sweep = lab.path("sweep.toml");
    for (name, out) in [("paper", "p"), ("scaling", "s"), ("queries", "q"), (&*sweep, "own")] {
        // This shard has no case, so it only stores the plan.
        lab.named(name, out, &["--shard", "99999/99999"]).expect(0);
        let other = format!("other-{out}");
        lab.store(&other, &with_other_formulas(&lab.read(&format!("{out}/experiment.json"))), "");
        lab.named(name, &other, &["--sample", "1", "--timeout", "600"]).expect(0);
        let mut rows = lab.rows(&other);
        rows.retain(|row| row["group"] != "Tabakov–Vardi");
        assert!(rows.len() > 2 && rows.iter().all(|row| row["input_states"] == 1), "{rows:?}");
    }
    // Rows on other random formulas answer other cases.
    let merge = lab.named("merge", "own", &[&lab.path("other-own")]).expect(2);
    assert_has(&merge.stderr, "its case 7 is");
}

#[test]
fn other_propositions_or_formulas_of_the_user_are_still_refused() {
    let sweep = |propositions: usize, formula: &str| {
        format!(
            "[[sweep]]\nrandom = 'ltl'\nsizes = 30\ncount = 40\npropositions = {propositions}\n\
             [[sweep]]\nformula-files = 'in.ltl'\n[[sweep]]\nformulas = '{formula}'"
        )
    };
    let (lab, flags) = (Lab::new(sweep(3, "a")), ["--shard", "99/99"]);
    lab.write("in.ltl", "F a");
    lab.run("out", &flags).expect(0);
    let plan = lab.read("out/experiment.json");
    assert_has(&plan, "\"propositions\":3,");
    lab.store("early", &plan.replace("\"propositions\":3,", ""), "");
    for out in ["out", "early"] {
        for (sweep, cause) in [
            (sweep(2, "a"), "another number of propositions"),
            (sweep(4, "a"), "another number of propositions"),
            (sweep(3, "b"), "its case 42 is"),
        ] {
            lab.write("sweep.toml", sweep);
            assert_has(&lab.run(out, &flags).expect(2).stderr, cause);
        }
        lab.write("sweep.toml", sweep(3, "a"));
        lab.run(out, &flags).expect(0);
    }
}

#[test]
fn a_sweep_of_queries_asks_every_engine_the_same_and_reports_by_size() {
    let lab = Lab::new(
        "timeout = 600\n[[sweep]]\ncommand = 'query'\nrandom = 'nba'\nsizes = [6, 16]\ncount = 1\n\
         queries = 4\nengines = ['explicit', 'symbolic']\n\
         [[sweep]]\ncommand = 'query'\nformulas = ['FG a', 'GF a']\nquery = 'B(0) & S(1)'",
    );
    let run = lab.run("out", &[]).expect(2);
    assert_has(&run.stderr, "state 1 does not exist");
    assert_has(&run.stdout, "16 to 31");
    let rows = lab.rows("out");
    for pair in rows[..16].chunks(2) {
        assert!(pair[0]["matches"].is_boolean());
        assert!(
            ["query", "matches", "word_length"].iter().all(|&key| pair[0][key] == pair[1][key])
        );
    }
    assert_ne!(rows[0]["query"], rows[2]["query"]);
    assert_eq!((&rows[16]["matches"], rows[17].get("matches")), (&false.into(), None));
    assert_has(&lab.read("out/plots/1-random-automata-answered.svg"), "% answered");
}

#[test]
fn shards_in_one_folder_or_merged_equal_one_run() {
    let lab = &Lab::new(SWEEP);
    lab.run("whole", &[]).expect(0);
    std::thread::scope(|scope| {
        for shard in 1..=3 {
            for out in ["shared".to_owned(), format!("part{shard}")] {
                scope.spawn(move || lab.run(&out, &["--shard", &format!("{shard}/3")]).expect(0));
            }
        }
    });
    let [first, second, third] = [1, 2, 3].map(|shard| lab.path(&format!("part{shard}")));
    let partial = lab.named("merge", "merged", &[&first, &second, "--require-complete"]).expect(1);
    assert_has(&partial.stderr, "4 of the 14 cases are missing");
    lab.named("merge", "merged", &[&second, &third, "--require-complete"]).expect(0);
    for out in ["shared", "merged"] {
        assert_eq!(lab.answers(out), lab.answers("whole"));
        assert_eq!(lab.journal(out), Vec::from_iter(1..=14));
    }
    for shard in ["0/3", "4/3", "1", "1/0"] {
        assert_has(&lab.run("none", &["--shard", shard]).expect(2).stderr, "I from 1 to N");
    }
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_spreads_a_run() {
    let lab = Lab::new(SWEEP);
    for out in ["shared", "part{}"] {
        let mut parallel = Command::new("parallel");
        parallel.args([
            "--quote",
            "--jobs",
            "3",
            env!("CARGO_BIN_EXE_slimaut"),
            "experiment",
            "sweep.toml",
        ]);
        parallel
            .args(["--shard", "{}/3", "--out", out, ":::", "1", "2", "3"])
            .current_dir(lab.path("."));
        let output = parallel.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    lab.named("merge", "merged", &[&lab.path("part1"), &lab.path("part2"), &lab.path("part3")])
        .expect(0);
    assert_eq!(lab.journal("shared"), Vec::from_iter(1..=14));
    assert_eq!(lab.answers("merged"), lab.answers("shared"));
}

#[test]
fn a_bad_sweep_gets_its_place_and_cause_and_no_folder() {
    for (sweep, message) in [
        ("", "1:1: the file has no [[sweep]] table"),
        ("[[sweep]\n", "1:9: "),
        ("timeout = 0\n", "1:11: `timeout` must be a positive number"),
        ("timeout = nan\n", "1:11: `timeout` must be a positive number"),
        ("max-memory = 4\n", "1:14: `max-memory` must be a size"),
        ("[[sweep]]\n", "1:1: this sweep has no inputs"),
        ("[[sweep]]\nsizez = 1", "2:1: unknown key `sizez`"),
        ("[[sweep]]\nfamily = 'look'", "2:10: `family` must be one of"),
        ("[[sweep]]\nfamily = 'lookback'", "1:1: this sweep needs `sizes`"),
        ("[[sweep]]\nfamily = 'lookback'\nsizes = []", "3:9: `sizes` is empty"),
        ("[[sweep]]\nfamily = 'lookback'\nsizes = [1, -2]", "3:13: `sizes` must be a whole number"),
        ("[[sweep]]\nfamily = 'lookback'\nsizes = '9..2'", "3:9: `sizes` must be numbers"),
        ("[[sweep]]\nfamily = 'lookback'\nsizes = 999999", "3:9: the size of a family"),
        (
            "[[sweep]]\nfamily = 'lookback'\nsizes = 2\ncount = 3",
            "4:1: `count` does not go with `family`",
        ),
        (
            "[[sweep]]\nrandom = 'ltl'\nsizes = '1..99'\ncount = 99999",
            "4:9: an experiment has at most",
        ),
        ("[[sweep]]\nrandom = 'nba'\nsizes = 1", "3:9: at size 1: the transition density"),
        ("[[sweep]]\nrandom = 'nba'\ncommand = 'translate'", "2:10: these are automata"),
        ("[[sweep]]\nformulas = 'a'\nengines = ['auto', 'auto']", "3:20: `auto` is listed twice"),
        ("[[sweep]]\nformula = 'a'\nformulas = 'b'", "3:1: `formulas` repeats `formula`"),
        ("[[sweep]]\nfiles = ['absent.hoa']", "2:10: "),
        ("[[sweep]]\ncommand = 'query'\nformulas = 'a'\nquery = 'S(1) &'", "4:16: expected"),
        ("[[sweep]]\nformulas = 'a'\nquery = 'S(1)'", "3:1: `query` does not go with"),
        (
            "[[sweep]]\ncommand = 'query'\nformulas = 'a'\nquery = 'S(0)'\nqueries = 2",
            "5:1: `queries` does not go with",
        ),
    ] {
        let lab = Lab::new(sweep);
        assert_has(&lab.run("out", &[]).expect(2).stderr, &format!("sweep.toml:{message}"));
        assert!(!Path::new(&lab.path("out")).exists());
    }
    assert_has(
        &Lab::new("").named("papers", "out", &[]).expect(2).stderr,
        "`papers` is no experiment",
    );
}

#[test]
fn a_sweep_saved_on_windows_reads_the_same_and_finds_its_files() {
    let sweep = "[[sweep]]\ncommand = 'check'\nfiles = ['in.hoa']\n\
                 [[sweep]]\ncommand = 'translate'\nformula-files = ['in.ltl']\n";
    let units = "\u{FEFF}"
        .encode_utf16()
        .chain(sweep.replace('\n', "\r\n").encode_utf16().collect::<Vec<_>>());
    let lab = Lab::new(units.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let example = |name| fs::read_to_string(data(name)).unwrap();
    lab.write("in.hoa", example("examples/guess-next.hoa") + &example("examples/forgiving.hoa"));
    lab.write("in.ltl", "# properties\n\nG(r -> F g)\n");
    let rows = lab.run("out", &["--json", "--timeout", "600"]).expect(0).json();
    assert_eq!(column(&rows, "verdict"), ["not-gfm", "gfm", "-"]);
    assert_eq!((&rows[2]["name"], &rows[2]["states"]), (&"G(r -> F g)".into(), &2.into()));
}

#[test]
fn names_stay_text() {
    let (name, formula) = ("=1+1</svg><script>&", "F \"<img src=x>, y\"");
    let lab =
        Lab::new(format!("name = '{name}'\n[[sweep]]\nname = '{name}'\nformulas = ['{formula}']"));
    lab.run("out", &[]).expect(0);
    assert_eq!(lab.rows("out")[0]["group"], name);
    for table in ["out/results.csv", "out/summary.csv"] {
        assert_eq!(lab.csv(table)[0]["group"], format!("'{name}"));
    }
    assert_eq!(lab.csv("out/results.csv")[0]["name"], formula);
    for file in lab.files("out/plots").into_iter().chain([lab.path("out/index.html").into()]) {
        let text = fs::read_to_string(file).unwrap();
        assert_has(&text, "=1+1&lt;/svg&gt;&lt;script&gt;&amp;");
        assert!(!text.contains("<script") && !text.contains("<img"));
    }
}

#[test]
fn counts_past_floating_point_stay_exact_and_are_plotted() {
    let lab = Lab::new(
        "[[sweep]]\nfamily = 'lookback'\nsizes = [2, 130]\nengine = 'symbolic'\ntimeout = 600",
    );
    lab.run("out", &[]).expect(0);
    assert_eq!(
        lab.rows("out")[1]["states"],
        (slimaut::BigUint::from(132_u8) << 129_u8).to_string()
    );
    assert_has(&lab.read("out/plots/1-lookback-states.svg"), "log₁₀ of the states");
}

#[test]
fn paper_accounts_for_every_formula_and_agrees_with_the_corpus() {
    // Spot has no automaton for line 593.
    let lab = Lab::new("");
    lab.named("paper", "out", &["--shard", "593/5000", "--timeout", "0.01"]).expect(0);
    lab.named("paper", "out", &["--sample", "3", "--timeout", "600"]).expect(0);
    let rows = lab.rows("out");
    assert_eq!(column(&rows[6..8], "status"), ["skipped"; 2]);
    for (pair, expected) in rows.chunks(2).zip(&tsv(data("random-ltl/expected.tsv"))[..3]) {
        assert_eq!(pair[1]["input_states"].to_string(), expected["nba"]);
        assert_eq!(pair[1]["verdict"], expected["verdict"]);
        assert_eq!(pair[0]["verdict"], expected["verdict"].replace("not-gfm", "unknown"));
    }
    let summary = lab.csv("out/summary.csv");
    let of = |class: &str| summary.iter().find(|row| row["class"] == class).unwrap();
    assert_eq!(of("all").values().filter(|cell| *cell == "1000").count(), 5);
    assert_eq!(of("nosim")["published"], "501");
    assert_eq!(of("no automaton")["Spot 2.13: full check"], "1");
    assert_eq!(of("not run")["slimaut translate: full check"], "997");
}

#[test]
fn scaling_learning_and_the_example_run() {
    let lab = Lab::new("");
    let flags = ["--sample", "1", "--timeout", "600"];
    assert_has(&lab.named("scaling", "scaling", &flags).expect(0).stdout, "Tabakov–Vardi");
    for pair in lab.rows("scaling").chunks(2) {
        assert_eq!(column(pair, "status"), ["ok"; 2]);
        assert_eq!(pair[0]["states"], pair[1]["states"]);
    }
    lab.named("data/sweeps/example.toml", "example", &flags).expect(0);
    assert_eq!(column(&lab.rows("example"), "status"), ["ok"; 6]);

    lab.named("learning", "learning", &["--runs", "1", "--episodes", "40", "--timeout", "600"])
        .expect(0);
    for row in lab.rows("learning") {
        assert_eq!(
            row["curve"].as_array().unwrap().last().unwrap(),
            &json!([40, row["probability"]])
        );
    }
    let page = lab.read("learning/index.html");
    for study in ["milk", "oddChocolates", "forgiveness"] {
        assert_has(&page, &format!("<h2>{study}</h2>"));
    }
}
