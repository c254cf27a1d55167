//! A caller's mistake gives an error that names it, and never a panic.

use std::fmt::Display;

use slimaut::gfm::{self, CheckOptions, Gfm, Verdict};
use slimaut::learn::{Learner, Objective, Reward, Settings};
use slimaut::mdp::{Model, Property};
use slimaut::{
    Automaton, Budget, Construction, Edge, Engine, Error, Game, Guard, LazyAutomaton, Letter,
    Limit, MAX_PROPOSITIONS, PropId, Query, Source, StateId, best, format, generate, ltl, reduce,
};

use crate::common::{data, example, rng};

const HUGE: [usize; 3] = [u32::MAX as usize - 1, u32::MAX as usize, usize::MAX];

fn coin() -> Model {
    let source = Source::read(data("models/coin.prism")).unwrap();
    Model::parse(&source, &[], &Budget::unlimited()).unwrap()
}

fn reads(index: usize) -> Guard {
    Guard::proposition(PropId::new(index))
}

/// A nondeterministic automaton over `names`, after `change`.
fn changed(names: &[&str], change: impl FnOnce(&mut Automaton, StateId)) -> Automaton {
    let mut automaton = Automaton::new(names.iter().map(|&name| name.to_owned()).collect());
    let [first, second] = [0, 1].map(StateId::new);
    automaton.add_initial(first);
    automaton.add_edge(first, Guard::TRUE, first, false);
    automaton.add_edge(first, reads(0), second, false);
    automaton.add_edge(second, reads(0), second, true);
    change(&mut automaton, first);
    automaton
}

/// Automata with a mistake each, and words of the error for it.
fn ill_formed() -> Vec<(Automaton, &'static str)> {
    // Names that the model can read, so that their number is the only mistake.
    let too_many = Vec::from_iter((0..=MAX_PROPOSITIONS).map(|index| format!("a & {index}>0")));
    let too_many: Vec<&str> = too_many.iter().map(String::as_str).collect();
    let mut all = vec![
        (changed(&["a", "a"], |_, _| {}), "two propositions are named \"a\""),
        (changed(&too_many, |_, _| {}), "4097 propositions"),
        (changed(&[], |_, _| {}), "reads proposition 0"),
    ];
    for index in [1, 9, MAX_PROPOSITIONS, usize::MAX] {
        let add = |automaton: &mut Automaton, at| automaton.add_edge(at, reads(index), at, true);
        all.push((changed(&["a"], add), "but it declares only 1"));
    }
    for far in HUGE.map(StateId::new) {
        let edge = Edge { guard: Guard::TRUE, target: far, accepting: true };
        let automata = [
            changed(&["a"], |automaton, at| automaton.add_edge(at, Guard::TRUE, far, true)),
            changed(&["a"], |automaton, at| automaton.set_edges(at, vec![edge])),
            changed(&["a"], |automaton, _| automaton.add_initial(far)),
            changed(&["a"], |automaton, _| automaton.ensure_state(far)).trimmed(),
        ];
        all.extend(automata.map(|automaton| (automaton, "is too large")));
    }
    all
}

fn failure<T>(result: Result<T, impl Display>) -> String {
    result.map_or_else(|error| error.to_string(), |_| "no error".to_owned())
}

/// What each job says of `bad`.
fn failures(bad: &Automaton) -> Vec<(&'static str, String)> {
    let (budget, good, model) = (&Budget::unlimited(), &changed(&["a"], |_, _| {}), &coin());
    let (slim, auto, start) = (Construction::Slim, Engine::Auto, StateId::new(0));
    macro_rules! each {
        ($($job:expr),* $(,)?) => { vec![$((stringify!($job), failure($job))),*] };
    }
    let check = || match gfm::check(bad, &CheckOptions::default(), budget).verdict {
        Verdict::Unknown(unknown) => unknown.limit.map_or(Ok(()), Err),
        _ => Ok(()),
    };
    let mut failures = each![
        bad.validate(),
        bad.over_propositions(&[], budget),
        format::to_hoa(bad, &[], budget),
        format::to_dot(bad, budget),
        format::share_letters(bad, good, budget),
        format::share_letters(good, bad, budget),
        slimaut::build(bad, slim, None, budget),
        slimaut::reach(bad, slim, None, Engine::Explicit, budget),
        slimaut::reach(bad, slim, None, Engine::Symbolic, budget),
        slimaut::simulates(bad, good, None, Game::Sim0, auto, budget),
        slimaut::simulates(good, bad, Some(slim), Game::Sim1, auto, budget),
        LazyAutomaton::construction(bad, slim, budget),
        LazyAutomaton::as_given(bad).step(start, &Letter::default(), budget),
        LazyAutomaton::as_given(bad).edges(start, budget),
        reduce::reduce(bad, budget),
        reduce::simulates_directly(bad, good, budget),
        reduce::simulates_directly(good, bad, budget),
        reduce::simulates_with_delay(bad, good, budget),
        reduce::simulates_with_delay(good, bad, budget),
        check(),
        Gfm::construct(bad, slim, budget),
        best::for_automaton(bad, best::Options::default(), budget),
        Property::new(bad, budget),
        Property::minimised(bad, budget),
    ];
    for property in [Property::as_given(bad), Property::construction(bad, slim).negated()] {
        property.letter(|_| true);
        failures.extend(each![model.solve(&property, budget)]);
    }
    for property in [Property::as_given(bad), Property::construction(bad, slim)] {
        failures.extend(each![
            Learner::new(model, &property, &Settings::default(), budget),
            Objective::new(&property, Reward::Terminal, 0.9, budget),
        ]);
    }
    failures
}

#[test]
fn every_job_refuses_an_ill_formed_automaton_and_says_why() {
    for (automaton, cause) in ill_formed() {
        let mut unclear = failures(&automaton);
        unclear.retain(|(_, error)| !(error.starts_with("ill-formed") && error.contains(cause)));
        assert_eq!(unclear, [], "expected `{cause}`");
    }
}

#[test]
fn a_mistake_and_a_failed_self_check_are_no_limits() {
    let error = |limit: Limit| Error::from(limit);
    assert!(matches!(error(Limit::Invalid("a".into())), Error::Invalid(_)));
    assert!(matches!(error(Limit::Internal("a".into())), Error::Internal(_)));
    assert!(matches!(error(Limit::Size("a".into())), Error::Limit(_)));
}

#[test]
fn guards_take_any_literals() {
    let (budget, [a, b]) = (Budget::unlimited(), [7, 9].map(PropId::new));
    assert_eq!(Guard::cube([(a, true), (a, true)]), reads(7));
    assert_eq!(Guard::cube([(a, true), (b, true), (a, false)]), Guard::FALSE);
    assert_eq!(reads(7).minus(&reads(9)).rename(|_| a, &budget), Ok(Guard::FALSE));
    assert_eq!(reads(0).or(&reads(9)).count_letters(2), 2_u8.into());
    assert_eq!(reads(3).not().count_letters(1), 2_u8.into());
    assert!(reads(9).count_letters(usize::MAX) > u64::MAX.into());
    assert!(reads(usize::MAX).cubes(usize::MAX, &budget).unwrap().is_some());
    assert_eq!(Budget::unlimited().with_steps(9).spend(usize::MAX), Err(Limit::Effort));
}

#[test]
fn an_edge_with_a_false_guard_is_no_edge() {
    let dead = |target| Edge { guard: Guard::FALSE, target, accepting: true };
    let automaton = changed(&["a"], |automaton, at| automaton.set_edges(at, vec![dead(at)]));
    assert_eq!((automaton.edge_count(), automaton.trimmed().state_count()), (1, 0));
}

#[test]
fn a_state_that_does_not_exist_has_no_edges_and_cannot_be_stepped_from() {
    let (automaton, budget, letter) = (example("fga"), &Budget::unlimited(), &Letter::default());
    for state in [9].into_iter().chain(HUGE).map(StateId::new) {
        assert_eq!(automaton.edges(state), []);
        assert_eq!(automaton.edges_on(state, letter).count(), 0);
        assert_eq!(automaton.missing_letters(state, budget), Ok(Guard::TRUE));
        let slim = LazyAutomaton::construction(&automaton, Construction::Slim, budget).unwrap();
        for mut lazy in [LazyAutomaton::as_given(&automaton), slim] {
            assert!(failure(lazy.step(state, letter, budget)).starts_with("there is no state"));
            assert!(failure(lazy.edges(state, budget)).starts_with("there is no state"));
            assert_eq!(lazy.describe(state), state.to_string());
        }
    }
    let query = Query::parse(&Source::new("query", "S(9)")).unwrap();
    let found = slimaut::reach(&automaton, Construction::Slim, Some(&query), Engine::Auto, budget);
    assert!(matches!(found, Err(Error::Input(_))));
    let check = gfm::check(&example("guess-next"), &CheckOptions::default(), budget);
    let Verdict::NotGfm(witness) = check.verdict else { panic!("{check:?}") };
    assert_eq!((witness.successors(usize::MAX), witness.letter(usize::MAX)), (&[][..], letter));
}

#[test]
fn a_choice_of_another_objective_is_refused_at_the_next_step() {
    let budget = &Budget::unlimited();
    let objective = |automaton: &Automaton| {
        Objective::new(&Property::as_given(automaton), Reward::Terminal, 0.9, budget).unwrap()
    };
    let all: Letter = (0..9).map(PropId::new).collect();
    let mut large = objective(&generate::any_stable(9).unwrap());
    let foreign = *large.choices(&all).unwrap().last().unwrap();
    let mut small = objective(&example("fga"));
    small.take(foreign, &mut rng(0));
    assert!(failure(small.choices(&all)).starts_with("there is no state 9"));
}

#[test]
fn propositions_that_an_automaton_lacks_play_no_part_in_a_letter() {
    let (automaton, budget) = (example("fga"), &Budget::unlimited());
    let plain: Letter = [PropId::new(0)].into_iter().collect();
    let odd: Letter = [0, 1, 70, usize::MAX].map(PropId::new).into_iter().collect();
    let cycle = std::slice::from_ref(&odd);
    assert!(automaton.accepts(&[], cycle) && !automaton.accepts(cycle, &[]));
    let formula: ltl::Formula = "FG a".parse().unwrap();
    assert!(formula.holds(&[], cycle) && !formula.holds(cycle, &[]));
    for &kind in Construction::ALL {
        let mut lazy = LazyAutomaton::construction(&automaton, kind, budget).unwrap();
        let start = lazy.initial();
        assert_eq!(lazy.step(start, &odd, budget), lazy.step(start, &plain, budget));
    }
}

#[test]
fn numbers_out_of_range_are_refused() {
    let (automaton, budget, model) = (changed(&["a"], |_, _| {}), &Budget::unlimited(), coin());
    let property = Property::new(&automaton, budget).unwrap();
    let is_invalid = |result: Result<(), Error>| matches!(result, Err(Error::Invalid(_)));
    for bad in [f64::NAN, -1.0, f64::NEG_INFINITY] {
        let options = CheckOptions::default().with_effort(Some(bad));
        let verdict = gfm::check(&automaton, &options, budget).verdict;
        let Verdict::Unknown(unknown) = verdict else { panic!("an effort of {bad} was taken") };
        assert!(matches!(unknown.limit, Some(Limit::Invalid(_))), "{unknown:?}");
        assert!(is_invalid(model.solve_with(&property, bad, budget, &|_, _, _| {}).map(drop)));
        assert!(is_invalid(Objective::new(&property, Reward::Terminal, bad, budget).map(drop)));
        for field in 0..4 {
            let mut settings = Settings::default();
            let Settings { zeta, alpha, explore, discount, .. } = &mut settings;
            *[zeta, alpha, explore, discount][field] = bad;
            assert!(is_invalid(Learner::new(&model, &property, &settings, budget).map(drop)));
        }
        let random = generate::RandomLtl::new(1, 1..=5).unwrap();
        assert!(is_invalid(random.with_weight("F", bad).map(drop)));
        for (transition_density, acceptance_density) in [(bad, 0.5), (1.0, bad)] {
            let (states, propositions) = (3, 1);
            let random = generate::RandomNba {
                states,
                propositions,
                transition_density,
                acceptance_density,
            };
            assert!(is_invalid(random.sample(0, 0).map(drop)));
        }
    }
    for size in [0, usize::MAX] {
        assert!(is_invalid(generate::any_stable(size).map(drop)));
        assert!(is_invalid(generate::RandomLtl::new(1, size..=size).map(drop)));
    }
    assert!(failure(format::to_hoa(&automaton, &[("a b", "")], budget)).contains("a header"));
    assert!(
        failure(automaton.over_propositions(&["b", "b"].map(String::from), budget))
            .contains("two propositions")
    );
}

#[test]
fn extreme_numbers_in_range_get_an_answer_or_an_error() {
    let (automaton, budget, model) = (changed(&["a"], |_, _| {}), &Budget::unlimited(), coin());
    let options = CheckOptions::default().with_effort(Some(f64::INFINITY)).with_seed(u64::MAX);
    assert_eq!(gfm::check(&automaton, &options, budget).verdict.name(), "gfm");
    let options = CheckOptions::default().with_methods(&[]);
    assert_eq!(gfm::check(&automaton, &options, budget).verdict.name(), "unknown");
    for (most, fits) in [(0, false), (usize::MAX, true)] {
        let mut options = best::Options::default();
        (options.max_states, options.max_branching) = (Some(most), Some(most));
        assert_eq!(best::for_automaton(&automaton, options, budget).is_ok(), fits);
        assert_eq!(
            slimaut::build(&automaton, Construction::Slim, Some(most), budget).is_ok(),
            fits
        );
        assert_eq!(automaton.branches_more_than(most, budget), Ok(!fits));
    }
    let longest = Game::Gaec(std::num::NonZeroUsize::MAX);
    let game = slimaut::simulates(&automaton, &automaton, None, longest, Engine::Auto, budget);
    assert!(game.unwrap().simulates);
    let mut settings = Settings::default();
    settings.episodes = 5;
    for checkpoints in [0, u64::MAX] {
        let learner = Learner::new(&model, &Property::as_given(&automaton), &settings, budget);
        let learner = learner.unwrap().with_checkpoints(checkpoints);
        assert_eq!(learner.run(u64::MAX, budget).unwrap().result.episodes, 5);
        assert!(learner.run_all(&[], budget, &|_, _, _| {}).unwrap().is_empty());
    }
}
