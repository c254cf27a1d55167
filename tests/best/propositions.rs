//! Many propositions, and specifications that are built from their parts.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use slimaut::generate::RandomLtl;
use slimaut::ltl;

use super::common::strategies;
use super::*;

const PATTERNS: &[&str] = &[
    "G(a -> F b)",
    "G(a -> (b U c))",
    "G(a -> X(b W c))",
    "G((a & G b) -> F c)",
    "G((a & F b) | (c & F a))",
    "(G(a -> F b) | G(c -> F a))",
    "(GF a | F(b & F c))",
    "(F a | G b)",
    "(a W b)",
    "GF a",
];

/// Conjunctions of patterns over three propositions, some with an assumption or a guess.
fn specifications() -> impl Strategy<Value = String> {
    let literal = select(&["p0", "p1", "p2", "!p0", "!p1", "!p2"][..]);
    let pattern = (select(PATTERNS), vec(literal, 3)).prop_map(|(pattern, of)| {
        pattern.replace('a', of[0]).replace('b', of[1]).replace('c', of[2])
    });
    let frames =
        &["{}", "{}", "GF p0 -> ({})", "(GF p1 & (p0 W p2)) -> ({})", "{} & (FG p0 | GF p1)"];
    (vec(pattern, 4..7), select(&frames[..]))
        .prop_map(|(parts, frame)| frame.replace("{}", &parts.join(" & ")))
}

/// Whether two automata over the same propositions accept a common word.
fn overlap(left: &Automaton, right: &Automaton) -> bool {
    let mut product = Automaton::new(left.propositions().to_vec());
    // The third component says whose accepting edge is awaited.
    let state = |a: StateId, b: StateId, turn: usize| {
        StateId::new(2 * (a.index() * right.state_count() + b.index()) + turn)
    };
    product.add_initial(state(left.initial()[0], right.initial()[0], 0));
    for (a, b) in left.states().flat_map(|a| right.states().map(move |b| (a, b))) {
        for (own, other) in
            left.edges(a).iter().flat_map(|own| right.edges(b).iter().map(move |it| (own, it)))
        {
            for (turn, is_seen) in [own.accepting, other.accepting].into_iter().enumerate() {
                let target = state(own.target, other.target, turn ^ usize::from(is_seen));
                if own.guard.intersects(&other.guard) {
                    product.add_edge(
                        state(a, b, turn),
                        own.guard.and(&other.guard),
                        target,
                        is_seen,
                    );
                }
            }
        }
    }
    product.trimmed().edge_count() > 0
}

#[test]
fn a_specification_keeps_its_language() {
    let larger = Cell::new(0);
    proptest!(strategies::config(60), |(text in specifications())| {
        let formula = parsed(&text);
        let found = best_for(&formula, Options::default());
        assert_gfm(&found, Options::default(), |prefix, cycle| formula.holds(prefix, cycle));
        assert_language(&ltl::translate(&formula, &unlimited())?, |prefix, cycle| formula.holds(prefix, cycle));
        prop_assert!(!overlap(&found, &ltl::translate(&formula.negated(), &unlimited())?));
        larger.set(larger.get() + usize::from(found.state_count() > 4));
    });
    assert!(larger.get() > 15, "{larger:?}");
}

#[test]
fn formulas_over_many_propositions_keep_their_language() {
    let inputs =
        (7..=20_usize).prop_flat_map(|width| (Just(width), vec(strategies::formula(width, 2), 3)));
    proptest!(strategies::config(40), |((width, parts) in inputs)| {
        // The first conjunct is true, and fixes the propositions and their order.
        let names: String = (0..width).map(|index| format!("p{index} | ")).collect();
        let formula = parsed(&format!("({names}true) & (GF({}) | FG({}) & ({}))", parts[0], parts[1], parts[2]));
        let holds = |prefix: &[Letter], cycle: &[Letter]| formula.holds(prefix, cycle);
        assert_gfm(&best_for(&formula, Options::default()), Options::default(), holds);
        assert_language(&ltl::translate(&formula, &unlimited())?, holds);
    });
}

#[test]
fn automata_over_many_propositions_keep_their_language() {
    let inputs = (7..=20_usize).prop_flat_map(|width| strategies::automaton(4, width));
    proptest!(strategies::config(40), |(input in inputs)| {
        let found = best::for_automaton(&input, Options::default(), &unlimited())?.into_automaton();
        assert_gfm(&found, Options::default(), |prefix, cycle| input.accepts(prefix, cycle));
    });
}

#[test]
fn a_boolean_part_costs_no_more_than_a_proposition() {
    proptest!(strategies::config(30), |(text in formulas())| {
        let wide = text.replace("p0", "(a & b & !c)").replace("p1", "(d xor e)").replace("p2", "(f | g | h)");
        let [narrow, found] = [&text, &wide].map(|text| best_for(&parsed(text), Options::default()));
        assert_language(&found, |prefix, cycle| parsed(&wide).holds(prefix, cycle));
        prop_assert_eq!(found.state_count(), narrow.state_count());
    });
}

/// The tableau of each would take many times these steps.
#[test]
fn large_specifications_are_small_and_cheap() {
    let each = |agents: usize, pattern: &str| {
        Vec::from_iter((0..agents).map(|agent| pattern.replace('#', &agent.to_string())))
            .join(" & ")
    };
    let arbiter = "(!g# W r#) & G((g# & X(!g# & !r#)) -> X(!g# W r#)) & G((g# & G !r#) -> F !g#) & G(r# -> F g#)";
    let one_grant = "G((!g0 & !g1 & (!g2 | !g3)) | (!g2 & !g3 & (!g0 | !g1)))";
    for (text, states) in [
        (format!("{one_grant} & {}", each(4, arbiter)), 85),
        (format!("({}) -> ({})", each(5, "GF !r#"), each(5, "G(r# -> F g#)")), 87),
        (each(6, "G((r# & !d# & e#) -> F g#)"), 193),
        ("G((a & Fb) | (c & Fd) | (e & Ff))".to_owned(), 25),
    ] {
        let budget = unlimited().with_steps(10_000_000);
        let found = best::for_formula(&parsed(&text), Options::default(), &budget).unwrap();
        assert!(found.automaton().state_count() <= states, "{text}: {found:?}");
        let budget = unlimited().with_steps(10_000_000);
        assert!(ltl::translate(&parsed(&text), &budget).unwrap().state_count() <= states, "{text}");
    }
}

#[test]
fn a_specification_can_be_made_forgiving() {
    let formula = parsed("GF a -> (G(b -> F c) & G(d -> F e) & G(f -> F g) & G(h -> F i))");
    let mut options = Options::default();
    options.forgiving = true;
    let found = best::for_formula(&formula, options, &unlimited()).unwrap();
    assert!(found.reason().contains("second chances"), "{}", found.reason());
    assert_language(found.automaton(), |prefix, cycle| formula.holds(prefix, cycle));
}

/// The plain tableau of this formula is large, and most of its states accept no word.
#[test]
fn a_deep_formula_keeps_its_language() {
    let formula = parsed(include_str!("../../data/cases/deep.ltl").trim());
    let found = ltl::translate(&formula, &unlimited().with_steps(10_000_000)).unwrap();
    assert_language(&found, |prefix, cycle| formula.holds(prefix, cycle));
}

/// These are large enough to lose vacuous parts, and for the tableau to compare its terms.
#[test]
fn a_large_formula_and_its_negation_share_the_words() {
    let mut larger = 0;
    for (propositions, size) in [(3, 120), (9, 60), (16, 45)] {
        for index in 0..7 {
            let formula =
                RandomLtl::new(propositions, size..=size).unwrap().sample(3, index).unwrap();
            let budget = unlimited().with_steps(3_000_000);
            let both = [formula.clone(), formula.negated()].map(|it| ltl::translate(&it, &budget));
            let [Ok(own), Ok(other)] = both else { continue };
            assert_language(&own, |prefix, cycle| formula.holds(prefix, cycle));
            assert_language(&other, |prefix, cycle| !formula.holds(prefix, cycle));
            assert!(!overlap(&own, &other), "{formula}");
            larger += usize::from(own.state_count() > 10);
        }
    }
    assert!(larger >= 5, "{larger}");
}

#[test]
fn always_a_cosafe_formula_keeps_its_language() {
    let goal =
        select(&["F b", "(c U d)", "X F d", "F(b & X c)", "F(a & F d)", "F !c", "(a M b)"][..]);
    let case = (select(&["a", "!a", "c", "!b", "e"][..]), goal);
    proptest!(strategies::config(25), |(cases in vec(case, 2..4))| {
        let cases = Vec::from_iter(cases.iter().map(|(now, goal)| format!("({now} & {goal})")));
        let formula = parsed(&format!("G({})", cases.join(" | ")));
        let found = best_for(&formula, Options::default());
        assert_language(&found, |prefix, cycle| formula.holds(prefix, cycle));
        prop_assert_ne!(verdict(&found), "not-gfm");
        prop_assert!(!overlap(&found, &ltl::translate(&formula.negated(), &unlimited())?));
    });
}
