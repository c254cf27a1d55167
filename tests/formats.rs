//! Reading and writing HOA, BA and DOT.

mod common;

use std::io::Cursor;

use common::{
    data, outside_data, random_automaton, random_lasso, rng, slimaut, slimaut_with_input,
};
use rand::Rng;
use slimaut::format::{self, Pieces, ReadOptions};
use slimaut::gfm::{self, CheckOptions};
use slimaut::{Automaton, Budget, Error, Guard, Letter, PropId, Source, StateId};

fn parse(text: &str) -> Automaton {
    format::parse_str(text).unwrap()
}

fn hoa(automaton: &Automaton) -> String {
    format::to_hoa(automaton, &[], &Budget::unlimited()).unwrap()
}

fn read_stream(bytes: impl Into<Vec<u8>>) -> Vec<Result<Automaton, Error>> {
    let budget = Budget::unlimited().with_steps(5_000_000);
    let read = |piece: Result<Source, Error>| {
        Ok(format::parse(&piece?, ReadOptions::default(), &budget)?.automaton)
    };
    Pieces::new("in", Cursor::new(bytes.into())).map(read).collect()
}

const PLAIN: &str = "HOA: v1\nStates: 2\nStart: 0\nAP: 2 \"a\" \"b\"\nAcceptance: 1 Inf(0)\n--BODY--\n\
    State: 0\n[!0&!1] 0\n[0&!1] 1\n[!0&1] 0\n[0&1] 1\nState: 1\n[0] 0 {0}\n[0] 1 {0}\n--END--\n";

#[test]
fn every_spelling_gives_the_same_automaton() {
    for text in [
        r#"HOA: v1 Alias: @a 0 Acceptance: 1 (Inf(0)) Alias: @only !1 & @a tool: "x" "1" Start: 0 AP: 2 "a" "b" other: t 3 "s" --BODY--
           State: 1 "one" {0} [@a] 0 [!!@a | f] 1 State: 0 [!(0|1)] 0 [@only] 1 [/* ] */ !0&t&1] 0 [((0)&(1))] 1 {} --END--"#,
        r#"/* a /* nested */ --END-- */ HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY-- State: 0 0 1 0 1 State: [0] 1 0 {0} 1 {0} --END--"#,
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 2 Inf(1) | Fin(0) --BODY-- State: 0 {0} 0 1 0 1 State: [0] 1 {1} 0 1 --END--"#,
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 3 Inf(0) | Inf(2) --BODY-- State: 0 0 {1} 1 0 1 State: [0] 1 0 {0} 1 {2} --END--"#,
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(!0) --BODY-- State: 0 {0} 0 1 0 1 State: [0] 1 0 1 --END--"#,
    ] {
        assert_eq!(read_stream(text).remove(0).unwrap(), parse(PLAIN), "{text}");
    }
}

#[test]
fn files_as_people_save_them_give_the_same_automaton() {
    let text = PLAIN.replace("--BODY--", "name: \"é\" /* ß */\n--BODY--");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for bytes in [
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").replace(' ', "\t").trim_end().into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(read_stream(bytes).remove(0).unwrap(), parse(&text));
    }
}

#[test]
fn a_fault_has_its_place_and_cause_and_spares_the_rest_of_the_stream() {
    for (from, to, expected) in [
        ("v1", "v2", "1:6: expected the version `v1`"),
        ("States: 2", "States: 2000000000", "2:9: 2000000000 is past the limit"),
        ("States: 2", "States: 2 States: 2", "2:11: `States:` is given twice"),
        ("Start: 0", "Start: 2", "3:8: state 2 does not exist"),
        ("Start: 0", "Start: 0&1", "3:9: alternation"),
        ("AP: 2", "AP: 3", "5:1: expected name 3 of the 3"),
        ("AP: 2", "AP: 5000", "4:5: 5000 is past the limit of 4096"),
        ("\"b\"", "\"a\"", "4:11: this proposition is listed twice"),
        ("\"b\"", "\"b", "4:11: this string is never closed"),
        ("Inf(0)", "Inf(1)", "5:19: acceptance set 1 does not exist"),
        ("Acceptance: 1 Inf(0)", "", "6:1: the header has no `Acceptance:`"),
        ("[0&1] 1", "[0&2] 1", "11:4: proposition 2 does not exist"),
        ("[0&1] 1", "[0&@x] 1", "11:4: the alias `@x` is not defined"),
        ("[0&1] 1", "[0&1 1", "11:6: expected `&`, `|` or `]`"),
        ("[0&1] 1", "[0&1] 7", "11:7: state 7 does not exist"),
        ("[0&1] 1", "[0&1] 0&1", "11:8: alternation"),
        ("[0&1] 1", "1", "11:1: this state has edges with labels and edges without"),
        ("[0&1] 1", "[0&1] 1 § ", "11:9: unexpected character '§'"),
        ("[0&1] 1", "/* [0&1] 1", "11:1: this comment is never closed"),
        ("State: 1", "State: 0", "12:8: state 0 is defined twice"),
        ("State: 1", "State: [t] 1", "13:1: this edge has a label, and so has its state"),
        ("[0] 0 {0}\n[0] 1 {0}", "0 1 0", "12:8: state 1 has 3 edges without labels"),
        ("--END--", "", "14:10: expected an edge, `State:` or `--END--`"),
    ] {
        let found = read_stream(PLAIN.replace(from, to) + PLAIN);
        let error = found[0].as_ref().unwrap_err().to_string();
        assert!(error.starts_with(&format!("in:{expected}")), "{error}");
        assert_eq!((found.len(), found[1].as_ref().unwrap()), (2, &parse(PLAIN)), "{expected}");
    }
}

#[test]
fn aborted_automata_are_left_out_and_places_count_on() {
    let stream = format!("HOA: v1 States: --ABORT--{PLAIN}HOA: v1 x--ABORT-- --END-- HOA: v1 ?");
    let found: Vec<_> = read_stream(stream)
        .into_iter()
        .map(|result| result.err().map(|error| error.to_string()))
        .collect();
    assert_eq!(found[0], None);
    assert!(found[1].as_ref().unwrap().starts_with("in:16:9: expected a header item"), "{found:?}");
    assert!(found[2].as_ref().unwrap().starts_with("in:16:36: unexpected character"), "{found:?}");
}

#[test]
fn nesting_costs_no_stack() {
    let deep = |inner: &str| format!("{}{inner}{}", "(".repeat(200_000), ")".repeat(200_000));
    assert_eq!(parse(&PLAIN.replace("[0&1]", &format!("[{}]", deep("0&1")))), parse(PLAIN));
    assert!(
        format::parse_str(&PLAIN.replace("Inf(0)", &deep("Inf(0)")))
            .unwrap_err()
            .to_string()
            .contains("limit of 1000")
    );
}

#[test]
fn written_hoa_reads_back_the_same() {
    for seed in 0..300 {
        let mut automaton = random_automaton(&mut rng(seed), 6, 1 + seed as usize % 10);
        automaton.set_name("\"quoted\" \\n --END--\nHOA: /* é");
        let text = hoa(&automaton);
        assert_eq!(read_stream(text.clone()).remove(0).unwrap(), automaton);
        let budget = Budget::unlimited();
        assert_eq!(
            text.contains(" deterministic"),
            automaton.initial().len() == 1 && automaton.branching(&budget).unwrap() <= 1
        );
        assert_eq!(
            text.contains(" complete"),
            automaton
                .states()
                .all(|state| automaton.missing_letters(state, &budget).unwrap().is_false())
        );
    }
}

#[test]
fn a_guard_with_too_many_cubes_is_written_through_aliases() {
    let mut automaton = Automaton::new((0..40).map(|index| format!("p{index}")).collect());
    let parity = (0..40)
        .map(|index| Guard::proposition(PropId::new(index)))
        .fold(Guard::FALSE, |odd, next| odd.minus(&next).or(&next.minus(&odd)));
    automaton.add_edge(StateId::new(0), parity, StateId::new(0), true);
    assert!(hoa(&automaton).len() < 5000);
    assert_eq!(parse(&hoa(&automaton)), automaton);
}

/// A condition on three sets as text, and its value for each set of recurring colours. A colour is
/// a set of marks.
fn random_condition(rng: &mut impl Rng, depth: usize) -> (String, Vec<bool>) {
    if depth == 0 || rng.random_bool(0.2) {
        let (set, complemented, finite) =
            (rng.random_range(0..3), rng.random_bool(0.2), rng.random_bool(0.5));
        let met = |colours: usize| {
            (0..8).any(|colour| {
                colours >> colour & 1 == 1 && (colour >> set & 1 == 1) != complemented
            })
        };
        let text = format!(
            "{}({}{set})",
            if finite { "Fin" } else { "Inf" },
            if complemented { "!" } else { "" }
        );
        return (text, (0..256).map(|colours| met(colours) != finite).collect());
    }
    let ((left, a), (right, b), both) =
        (random_condition(rng, depth - 1), random_condition(rng, depth - 1), rng.random_bool(0.5));
    (
        format!("({left} {} {right})", if both { '&' } else { '|' }),
        a.iter().zip(b).map(|(&a, b)| if both { a && b } else { a || b }).collect(),
    )
}

#[test]
fn any_acceptance_on_a_deterministic_automaton_keeps_its_language_and_is_gfm() {
    for seed in 0..400 {
        let rng = &mut rng(seed);
        let (condition, accepts) = random_condition(rng, 3);
        // For each of three states and two letters, a target and a colour.
        let table: Vec<(usize, usize)> =
            (0..6).map(|_| (rng.random_range(0..3), rng.random_range(0..8))).collect();
        let edge = |(target, colour): (usize, usize)| {
            format!(
                "{target} {{{}}}",
                (0..3)
                    .filter(|set| colour >> set & 1 == 1)
                    .map(|set| format!(" {set}"))
                    .collect::<String>()
            )
        };
        let body: String = (0..3)
            .map(|state| {
                format!("State: {state} {} {} ", edge(table[2 * state]), edge(table[2 * state + 1]))
            })
            .collect();
        let text = format!(
            "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 3 {condition} --BODY-- {body} --END--"
        );
        let (automaton, mut options) = (parse(&text), ReadOptions::default());
        options.complement = true;
        let complement = format::parse(&Source::new("in", text), options, &Budget::unlimited())
            .unwrap()
            .automaton;
        for (prefix, cycle) in (0..30).map(|_| random_lasso(rng, 1)) {
            let run = |(state, colours): (usize, usize), letter: &Letter| {
                let (target, colour) = table[2 * state + letter.iter().count()];
                (target, colours | 1 << colour)
            };
            let repeated = || cycle.iter().cycle().take(6 * cycle.len());
            assert_ne!(
                automaton.accepts(&prefix, &cycle),
                complement.accepts(&prefix, &cycle),
                "seed {seed}"
            );
            let (settled, _) = prefix.iter().chain(repeated()).fold((0, 0), run);
            assert_eq!(
                automaton.accepts(&prefix, &cycle),
                accepts[repeated().fold((settled, 0), run).1],
                "seed {seed}"
            );
        }
        let check = gfm::check(
            &automaton,
            &CheckOptions::default().with_effort(Some(1e-3)),
            &Budget::unlimited(),
        );
        assert_ne!(check.verdict.name(), "not-gfm", "seed {seed}");
        assert!(
            condition.contains("Fin") || automaton.is_deterministic(&Budget::unlimited()).unwrap()
        );
    }
}

#[test]
fn converting_acceptance_does_not_repair_an_automaton() {
    let guessing = std::fs::read_to_string(data("examples/guess-next.hoa")).unwrap();
    // The first needs a counter. The second needs a jump, as its extra loop must be left for good.
    for (condition, extra) in [("1 Inf(0) & Inf(!0)", ""), ("2 Fin(1) & Inf(0)", "[t] 0 {0 1}")] {
        let text =
            guessing.replace("1 Inf(0)", condition).replace("[t] 2", &format!("[t] 2 {extra}"));
        assert_eq!(
            gfm::check(&parse(&text), &CheckOptions::default(), &Budget::unlimited())
                .verdict
                .name(),
            "not-gfm"
        );
    }
}

#[test]
fn epsilon_edges_are_removed_under_a_flag_and_draw_a_warning_without() {
    let text = r#"HOA: v1 Start: 0 AP: 2 "epsilon" "a" Acceptance: 1 Inf(0) --BODY-- State: 0 [t] 0 [0] 1 State: 1 [0] 0 [0] 2 State: 2 [1] 2 {0} --END--"#;
    assert!(slimaut_with_input(&["reach"], text).expect(0).stderr.contains("--remove-epsilon"));
    let run = slimaut_with_input(&["build", "--kind", "slim", "--remove-epsilon"], text).expect(0);
    let (automaton, a) = (parse(&run.stdout), [PropId::new(0)].into_iter().collect::<Letter>());
    assert_eq!((automaton.propositions(), &*run.stderr), (&["a".to_owned()][..], ""));
    assert!(
        automaton.accepts(&[Letter::default()], std::slice::from_ref(&a))
            && !automaton.accepts(&[], &[a, Letter::default()])
    );
}

#[test]
fn ba_letters_exclude_each_other() {
    let automaton = parse("[1]\nx,[1]->[0]\ny, [0] -> [1]\n\n[0]\n");
    let [x, y] = [0, 1].map(|index| [PropId::new(index)].into_iter().collect::<Letter>());
    assert_eq!(automaton.initial(), [StateId::new(1)]);
    assert!(
        automaton.accepts(&[], &[x.clone(), y.clone()])
            && !automaton.accepts(&[], &[x.iter().chain(y.iter()).collect()])
    );
    // The first edge names the initial state, and with none listed all states accept.
    assert!(parse("x,[a 1,2]->[a 1,2]").accepts(&[], &[x]));
    assert!(
        format::parse_str("[0]\nx,[0]->[1]\nx,[1]-[0]")
            .unwrap_err()
            .to_string()
            .contains(":3:1: the arrow is missing")
    );
    assert!(
        format::parse_str("[0]\nx,[0]->[1]\n1")
            .unwrap_err()
            .to_string()
            .contains(":3:1: expected a state")
    );

    let folder = tempfile::tempdir().unwrap();
    let [few, more] =
        [("few.ba", "x,[0]->[0]"), ("more.ba", "y,[0]->[0]\nx,[0]->[0]")].map(|(name, text)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name).display().to_string()
        });
    assert_eq!(
        slimaut(&["simulates", "--json", &more, &few]).expect(0).json()[0]["simulates"],
        true
    );
    assert_eq!(
        slimaut(&["simulates", "--json", &few, &more]).expect(0).json()[0]["simulates"],
        false
    );
}

#[test]
fn names_stay_text_in_dot() {
    let mut automaton = parse(&PLAIN.replace("\"a\"", r#""\" ]; evil [label=\"&lt;\\N""#));
    automaton.set_name("} \\");
    let dot = format::to_dot(&automaton, &Budget::unlimited()).unwrap();
    assert!(
        dot.contains(r#"[label="\"\\\" ]; evil [label=\\\"&amp;lt;\\\\N\" ●", style=bold"#),
        "{dot}"
    );
    assert!(dot.contains(r#"label="} \\""#));
}

#[test]
fn damaged_input_never_panics() {
    let samples = [
        PLAIN.replace("1 Inf(0)", "2 (Fin(!0) | Inf(1)) & Inf(0) Alias: @a 0|1 /* c */"),
        "[0]\na,[0]->[1]\nb,[1]->[0]\n[1]\n".to_owned(),
    ];
    let (mut read, mut refused) = (0, 0);
    for seed in 0..60_000 {
        let rng = &mut rng(seed);
        let mut bytes = samples[seed as usize % 2].clone().into_bytes();
        for _ in 0..rng.random_range(1..4) {
            let (at, from) = (rng.random_range(0..bytes.len()), rng.random_range(0..bytes.len()));
            let insert = if rng.random() {
                vec![rng.random()]
            } else {
                bytes[from..bytes.len().min(from + rng.random_range(1..12))].to_vec()
            };
            bytes.splice(at..bytes.len().min(at + rng.random_range(0..3)), insert);
        }
        for result in read_stream(bytes) {
            match result {
                Ok(automaton) => {
                    read +=
                        usize::from(parse(&hoa(&automaton)).edge_count() == automaton.edge_count())
                }
                Err(Error::Input(fault)) => {
                    refused += usize::from(fault.with_excerpt().contains(fault.message()))
                }
                Err(_) => {}
            }
        }
    }
    assert!(read > 2000 && refused > 2000, "{read} read, {refused} refused");
}

#[test]
#[ignore = "needs SLIMAUT_TEST_DATA"]
fn public_automata_are_read_or_refused_for_alternation() {
    let files = ["public-automata", "models/mungojerrie"]
        .iter()
        .flat_map(|folder| std::fs::read_dir(outside_data(folder)).unwrap());
    let files: Vec<_> = files
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "hoa" || end == "ba"))
        .collect();
    let refused: Vec<_> = files
        .iter()
        .filter_map(|path| format::read_file(path).err())
        .map(|error| error.to_string())
        .collect();
    assert!(
        files.len() > 40 && refused.len() == 1 && refused[0].contains("alternation"),
        "{refused:?}"
    );
}
