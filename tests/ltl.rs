//! Formulas: parsing, printing, translation and generation.

use crate::common::{data, random_lasso, rng, slimaut, slimaut_with_input, strategies, tsv};
use proptest::{prop_assert_eq, proptest};
use rand::Rng;
use rand::seq::IndexedRandom;
use slimaut::generate::{self, Family, RandomLtl, RandomNba};
use slimaut::ltl::{self, Formula, MAX_NESTING};
use slimaut::{Automaton, Budget, Construction, Letter, Limit, PropId};

fn formula(text: &str) -> Formula {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn translate(formula: &Formula) -> Automaton {
    ltl::translate(formula, &Budget::unlimited()).unwrap()
}

#[track_caller]
fn assert_same_lassos(formula: &Formula, automaton: &Automaton, lassos: usize) {
    let mut rng = rng(formula.size() as u64);
    for _ in 0..lassos {
        let (prefix, cycle) = random_lasso(&mut rng, formula.propositions().len());
        assert_eq!(
            automaton.accepts(&prefix, &cycle),
            formula.holds(&prefix, &cycle),
            "{formula} on {prefix:?} {cycle:?}"
        );
    }
}

#[test]
fn precedence_and_spellings_are_those_of_spot() {
    for (typed, printed) in [
        ("a U b U c", "a U (b U c)"),
        ("a -> b <-> c -> d", "a -> (b <-> (c -> d))"),
        ("a | b xor c & d R e", "a | (b xor (c & (d R e)))"),
        ("a W b & c xor d | e -> f", "((((a W b) & c) xor d) | e) -> f"),
        ("!a M Gb", "!a M Gb"),
        ("a & b & (c & d)", "a & b & (c & d)"),
        ("[]<>a && ~b || c => d <=> e V f", "((GFa & !b) | c) -> (d <-> (e R f))"),
        ("□◇a ∧ ¬○b ∨ ⊤ → (c ↔ ⊥)", "((GFa & !Xb) | true) -> (c <-> false)"),
        (r"a /\ b \/ c ^ ()d", "(a & b) | (c xor Xd)"),
        ("GFa&XFp3&(b)Uc&0R!d", "GFa & XFp3 & (b U c) & (false R !d)"),
        ("TRUE & False & 1 & X(0) & Ftrue", "true & false & true & Xfalse & Ftrue"),
        ("F1 | Ready | aUb | x.y | größe", r#""F1" | "Ready" | "aUb" | "x.y" | "größe""#),
        (
            r#"G"x > 3" U “y = 1” U "a\"b\\" U "true""#,
            r#"G"x > 3" U ("y = 1" U ("a\"b\\" U "true"))"#,
        ),
        ("X[2]a & F[1:2]b & G[0..1](c U d)", "XXa & X(b | Xb) & ((c U d) & X(c U d))"),
        ("\tG\u{A0}a  # a comment", "Ga"),
    ] {
        assert_eq!(formula(typed).to_string(), printed);
        assert_eq!(formula(printed), formula(typed));
    }
    assert_eq!(formula(r#"b U "a" U a"#).propositions(), ["b", "a"]);
}

#[test]
fn an_error_names_its_place_and_cause() {
    for (text, column, cause) in [
        ("", 1, "empty"),
        ("a U", 4, "ends after `U`"),
        ("□(a ∧ b", 2, "never closed"),
        ("a)", 2, "closes nothing"),
        ("a b", 3, "expected a binary operator, found `b`"),
        ("a & | b", 5, "expected an operand, found `|`"),
        ("G(x > 3)", 5, "double quotes"),
        ("F \"x", 3, "never closed"),
        ("F \"\"", 3, "needs a name"),
        ("a & 2", 5, "found `2`"),
        ("U a", 1, "found `U`"),
        ("F[3:1]a", 2, "first step"),
        ("X[99999999999999999999999]a", 2, "X[3]"),
        ("F[0:99999999999]a", 2, "size limit"),
        ("a & \u{1}", 5, r"\u{1}"),
        ("a € b", 3, "unexpected character `€`"),
    ] {
        let error = text.parse::<Formula>().unwrap_err();
        assert!(error.column() == column && error.message().contains(cause), "{text}: {error}");
    }
}

#[test]
fn any_text_is_refused_or_prints_as_it_parses() {
    let pieces = [
        "a", "b", "p1", "F", "G", "X", "U", "R", "W", "M", "V", "xor", "0", "1", "true", "(", "(",
        ")", ")", " ", " ", "!", "&", "|", "->", "<->", "<", "[", "]", "[1:2]", "[2]", "\"", "\\",
        "“", "”", "é", "□", "∧", "\n", "#", ".", "\u{301}", "\0",
    ];
    let (mut rng, mut parsed) = (rng(1), 0);
    for _ in 0..100_000 {
        let text: String =
            (0..rng.random_range(1..9)).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        match text.parse::<Formula>() {
            Ok(read) => {
                parsed += 1;
                assert_eq!(formula(&read.to_string()), read, "{text:?}");
            }
            Err(error) => assert!(error.with_excerpt().contains(error.message()), "{text:?}"),
        }
    }
    assert!(parsed > 1000, "{parsed}");
}

#[test]
fn the_evaluator_follows_the_definitions() {
    // `a` is proposition 0, and `b` is proposition 1.
    let word = |text: &str| -> Vec<Letter> {
        let letter = |names: &str| {
            ["a", "b"]
                .iter()
                .zip(0..)
                .filter(|(name, _)| names.contains(*name))
                .map(|(_, id)| PropId::new(id))
                .collect()
        };
        text.split_whitespace().map(letter).collect()
    };
    for (text, prefix, cycle, holds) in [
        ("a U b", "a a", "b", true),
        ("a U b", "", "a", false),
        ("a W b", "", "a", true),
        ("a W b", "a -", "b", false),
        ("a R b", "b ab", "-", true),
        ("a R b", "b a", "b", false),
        ("a M b", "", "b", false),
        ("GF(a & Xb)", "", "b - a", true),
        ("GF(a & Xb)", "a b", "b a -", false),
        ("FGa xor XXb", "- - b", "a", false),
    ] {
        assert_eq!(formula(text).holds(&word(prefix), &word(cycle)), holds, "{text}");
        assert_eq!(formula(text).negated().holds(&word(prefix), &word(cycle)), !holds, "{text}");
    }
}

#[test]
fn random_formulas_translate_to_their_lassos() {
    let weighted = |propositions, size, weights: &[(&str, f64)]| {
        let plain = RandomLtl::new(propositions, size..=size).unwrap();
        weights
            .iter()
            .fold(plain, |random, &(symbol, weight)| random.with_weight(symbol, weight).unwrap())
    };
    let limits = [
        ("F", 5.0),
        ("G", 5.0),
        ("X", 2.0),
        ("and", 3.0),
        ("or", 3.0),
        ("true", 0.0),
        ("false", 0.0),
    ];
    let waits = [("U", 4.0), ("R", 4.0), ("W", 4.0), ("M", 4.0), ("true", 0.0), ("false", 0.0)];
    for (propositions, weights) in [(3, &[][..]), (2, &limits), (2, &waits), (12, &limits)] {
        // A formula shrinks with its size.
        proptest!(strategies::config(500), |(size in 3..=22_usize, index in 0..1000_u64)| {
            let sampled = weighted(propositions, size, weights).sample(0, index)?;
            prop_assert_eq!(&formula(&sampled.to_string()), &sampled);
            assert_same_lassos(&sampled, &translate(&sampled), 40);
        });
    }
}

proptest! {
    #![proptest_config(strategies::config(400))]

    #[test]
    fn any_formula_translates_to_its_lassos(text in strategies::formula(3, 4)) {
        assert_same_lassos(&formula(&text), &translate(&formula(&text)), 40);
    }
}

#[test]
fn the_corpus_translates_about_as_small_as_with_spot() {
    let formulas = std::fs::read_to_string(data("random-ltl/formulas.ltl")).unwrap();
    let formulas: Vec<Formula> = formulas.lines().map(formula).collect();
    let automata: Vec<Automaton> = formulas.iter().map(translate).collect();
    formulas
        .iter()
        .zip(&automata)
        .for_each(|(formula, automaton)| assert_same_lassos(formula, automaton, 20));
    let rows = tsv(data("random-ltl/expected.tsv"));
    let logarithms = rows.iter().map(|row| {
        let ours = automata[row["line"].parse::<usize>().unwrap() - 1].state_count();
        (ours as f64 / row["nba"].parse::<f64>().unwrap()).ln()
    });
    let mean = (logarithms.sum::<f64>() / rows.len() as f64).exp();
    assert!(mean <= 1.0, "{mean}");
}

#[test]
fn obligations_get_their_minimal_deterministic_automata() {
    for (text, states) in [
        ("Ga | Gb", 3),
        ("Fa | Gb", 3),
        ("F(a & Xb)", 3),
        ("F(a & XXb)", 5),
        ("Ga U b", 4),
        ("Fa & G!a", 1),
        ("Fa | G!a", 1),
    ] {
        let automaton = translate(&formula(text));
        assert_eq!(
            (automaton.state_count(), automaton.is_deterministic(&Budget::unlimited())),
            (states, Ok(true)),
            "{text}"
        );
    }
}

#[test]
fn patterns_with_many_propositions_stay_small() {
    for (name, n, states) in [
        ("and-gf", 40, 40),
        ("or-fg", 40, 41),
        ("and-fg", 100, 2),
        ("or-gf", 100, 1),
        ("sequence", 30, 31),
        ("lookback", 60, 61),
    ] {
        let formula = name.parse::<Family>().unwrap().formula(n).unwrap();
        assert_eq!(translate(&formula).state_count(), states, "{name}");
    }
    for family in Family::ALL {
        let formula = family.formula(3).unwrap();
        assert_same_lassos(&formula, &translate(&formula), 200);
        family
            .automaton(3)
            .unwrap()
            .inspect(|automaton| assert_same_lassos(&formula, automaton, 200));
    }
}

#[test]
fn deep_formulas_are_answered_or_refused_on_a_small_stack() {
    let deep = || {
        let nested = |opening: &str, closing: &str, depth| {
            format!("{}a{}", opening.repeat(depth), closing.repeat(depth))
        };
        assert_eq!(translate(&formula(&nested("(", ")", 200_000))).state_count(), 2);
        assert_eq!(translate(&formula(&nested("(Fb & ", ")", 50_000))).state_count(), 3);
        assert_eq!(
            translate(&formula(&nested("X", "", MAX_NESTING))).state_count(),
            MAX_NESTING + 2
        );
        for (opening, closing) in [
            ("GF", ""),
            ("FX", ""),
            ("!(b U ", ")"),
            ("F(b | X", ")"),
            ("G(b <-> ", ")"),
            ("(", " W Xb)"),
        ] {
            let answer = ltl::translate(
                &formula(&nested(opening, closing, 600)),
                &Budget::unlimited().with_steps(3_000_000),
            );
            assert!(matches!(answer, Ok(_) | Err(Limit::Effort)), "{opening}");
            let error = nested(opening, closing, MAX_NESTING + 1).parse::<Formula>().unwrap_err();
            assert!(error.message().contains("nesting limit of 2000"), "{error}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn a_file_of_formulas_reads_the_same_however_it_was_saved() {
    let text = "# größe\n□◇\"é\"\n\n\ta U b";
    let automata = |bytes: Vec<u8>| {
        let answers = slimaut_with_input(&["translate", "--json"], bytes).expect(0).json();
        answers.iter().map(|answer| answer["hoa"].to_string()).collect::<Vec<_>>()
    };
    let clean = automata(text.into());
    assert_eq!(clean.len(), 2);
    let windows = format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n"));
    assert_eq!(automata(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(automata(windows.into()), clean);
}

#[test]
fn a_bad_or_slow_formula_does_not_stop_the_batch() {
    let run = slimaut_with_input(&["translate", "--json", "-F", "-"], "Fa\n\n(a U\nGb\n").expect(2);
    let answers = run.json();
    assert!(answers[1]["error"].as_str().unwrap().starts_with("<stdin>:3:5: "), "{}", answers[1]);
    assert_eq!((&answers[0]["states"], &answers[2]["states"]), (&2.into(), &1.into()));
    let huge = "and-f".parse::<Family>().unwrap().formula(60).unwrap().to_string();
    let run =
        slimaut(&["translate", "--json", "--timeout", "0.3", "-f", &huge, "-f", "a"]).expect(3);
    assert_eq!((&run.json()[0]["limit"], &run.json()[1]["states"]), (&"timeout".into(), &2.into()));
}

#[test]
fn another_translator_gets_the_formula_as_one_argument() {
    let own = shlex::try_quote(env!("CARGO_BIN_EXE_slimaut")).unwrap();
    let with = |command: &str, text: &str| {
        slimaut(&["translate", "--json", "--translator", command, "-f", text])
    };
    let awkward = r#"G("$(x); 'y' %f" -> F b)"#;
    let expected = &slimaut(&["translate", "--json", "-f", awkward]).json()[0]["hoa"];
    for command in [
        format!("{own} translate -f"),
        format!("{own} translate --formula=%f --jobs 1"),
        format!("{own} translate %F >%O"),
        format!("{own} translate -f %f > %H"),
        format!(r#"sh -c 'test %%s = "%"s && echo busy && "$0" translate "$1" >"$2"' {own} %F %O"#),
    ] {
        assert_eq!(&with(&command, awkward).expect(0).json()[0]["hoa"], expected);
    }
    for (command, cause) in [
        ("no-such-translator".to_owned(), "could not be run"),
        (format!("{own} no-such-command"), "unrecognized subcommand"),
        (format!("{own} --version"), "other than HOA"),
        (format!("{own} translate -f a -f"), "more than one automaton"),
        (format!("{own} translate -f '%f & z'"), "\"z\""),
        ("'open".to_owned(), "unclosed quote"),
        ("ltl3ba -H -f %s".to_owned(), "has %s, the formula in Spin's syntax"),
        ("lbt < %L".to_owned(), "has %L"),
        (format!("{own} translate -f %f | cat >%O"), "no shell runs it"),
        ("true %O".to_owned(), "printed no automaton"),
    ] {
        let run = with(&command, "a").expect(2);
        assert!(run.stderr.contains(cause), "{command}: {}", run.stderr);
    }
}

#[test]
fn generators_follow_their_seed_and_parameters() {
    let formulas = |seed| {
        slimaut(&[
            "gen",
            "ltl",
            "-n",
            "50",
            "--size",
            "20",
            "--propositions",
            "2",
            "--weights",
            "X=0,U=9",
            "--seed",
            seed,
        ])
        .expect(0)
        .stdout
    };
    assert_eq!(formulas("1"), formulas("1"));
    assert_ne!(formulas("1"), formulas("2"));
    let text = formulas("1");
    assert!(text.lines().count() == 50 && text.lines().all(|line| formula(line).size() == 20));
    assert!(
        !text.contains('X')
            && !text.contains("p2")
            && text.matches('U').count() > 3 * text.matches('R').count()
    );

    let random = RandomNba {
        states: 100,
        propositions: 2,
        transition_density: 1.1,
        acceptance_density: 1.0,
    };
    let automaton = random.sample(3, 0).unwrap();
    assert_ne!(automaton, random.sample(3, 1).unwrap());
    for letter in [Letter::default(), Letter::from_iter([PropId::new(1)])] {
        let edges = automaton.states().flat_map(|state| automaton.edges_on(state, &letter));
        assert_eq!(edges.filter(|edge| edge.accepting).count(), 110);
    }

    let slim = |automaton| {
        slimaut::build(&automaton, Construction::Slim, None, &Budget::unlimited())
            .unwrap()
            .state_count()
    };
    assert_eq!(slim(generate::any_stable(5).unwrap()), 243 + 32 - 1);
    assert_eq!(slim(generate::lookback(6).unwrap()), 8 * 32);

    for bad in [
        &["ltl", "--size", "0"][..],
        &["ltl", "--weights", "Y=1"],
        &["ltl", "--weights", "U=-1"],
        &["ltl", "--weights", "ap=0,true=0,false=0"],
        &["nba", "--states", "0"],
        &["nba", "--states", "2", "--transition-density", "3"],
        &["nba", "--acceptance-density", "NaN"],
        &["family", "lookback", "0"],
        &["family", "nameless", "3"],
    ] {
        assert!(
            slimaut(&[&["gen"], bad].concat()).expect(2).stderr.starts_with("error: "),
            "{bad:?}"
        );
    }
}
