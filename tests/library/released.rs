//! Every public item of release 0.1.0, with the signature that it had. If this file needs a change
//! to compile, so do the programs of our users.
#![allow(clippy::type_complexity, reason = "the types are what is tested")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Cursor;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use slimaut::format::{self, Parsed, Pieces, ReadOptions};
use slimaut::generate::{self, Family, RandomLtl, RandomNba};
use slimaut::gfm::{self, Check, CheckOptions, Gfm, Method, Unknown, Verdict, Witness};
use slimaut::learn::{Checkpoint, Feedback, Learner, Objective, Reward, Run, Settings};
use slimaut::ltl::{self, ExternalTranslator, Formula};
use slimaut::mdp::{
    self, Choice, Model, Observer, Probability, Program, Property, Solution, Stage, Strategy,
};
use slimaut::{
    Automaton, BigUint, Budget, Construction, Cube, Edge, Engine, Error, Game, Guard, InputError,
    LazyAutomaton, Letter, Limit, PropId, Query, Reachability, Simulation, Source, StateId, best,
    reduce,
};

use crate::common::{data, example, rng};

/// Compiles if each item has its type.
macro_rules! signatures {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// Compiles if each type has these fields.
macro_rules! fields {
    ($($type:ty { $($field:ident: $of:ty),* })*) => {
        $($(let _: fn($type) -> $of = |value| value.$field;)*)*
    };
}

/// Compiles if each type has these traits.
macro_rules! traits {
    ($([$($type:ty),*]: [$($bounds:tt)*];)*) => {
        $({
            fn has<T: $($bounds)*>() {}
            $(has::<$type>();)*
        })*
    };
}

#[test]
fn functions_keep_their_signatures() {
    signatures! {
        best::for_formula => fn(&Formula, best::Options, &Budget) -> Result<Gfm, Error>;
        best::for_automaton => fn(&Automaton, best::Options, &Budget) -> Result<Gfm, Error>;
        slimaut::build =>
            fn(&Automaton, Construction, Option<usize>, &Budget) -> Result<Automaton, Limit>;
        Engine::name => fn(Engine) -> &'static str;
        format::share_letters => fn(&Automaton, &Automaton, &Budget) -> Result<Automaton, Limit>;
        format::to_dot => fn(&Automaton, &Budget) -> Result<String, Limit>;
        format::to_hoa => fn(&Automaton, &[(&str, &str)], &Budget) -> Result<String, Limit>;
        format::parse => fn(&Source, ReadOptions, &Budget) -> Result<Parsed, Error>;
        format::parse_str => fn(&str) -> Result<Automaton, Error>;
        Pieces::at_most => fn(Pieces, usize) -> Pieces;
        generate::any_stable => fn(usize) -> Result<Automaton, Error>;
        generate::lookback => fn(usize) -> Result<Automaton, Error>;
        Family::name => fn(&Family) -> &'static str;
        Family::formula => fn(&Family, usize) -> Result<Formula, Error>;
        Family::automaton => fn(&Family, usize) -> Result<Option<Automaton>, Error>;
        RandomLtl::new => fn(usize, RangeInclusive<usize>) -> Result<RandomLtl, Error>;
        RandomLtl::with_weight => fn(RandomLtl, &str, f64) -> Result<RandomLtl, Error>;
        RandomLtl::sample => fn(&RandomLtl, u64, u64) -> Result<Formula, Error>;
        RandomNba::sample => fn(&RandomNba, u64, u64) -> Result<Automaton, Error>;
        Gfm::construct => fn(&Automaton, Construction, &Budget) -> Result<Gfm, Error>;
        Gfm::automaton => fn(&Gfm) -> &Automaton;
        Gfm::into_automaton => fn(Gfm) -> Automaton;
        Gfm::reason => fn(&Gfm) -> &str;
        Method::name => fn(Method) -> &'static str;
        CheckOptions::with_methods => fn(CheckOptions, &[Method]) -> CheckOptions;
        CheckOptions::with_spoiler => fn(CheckOptions, Construction) -> Result<CheckOptions, Error>;
        CheckOptions::with_engine => fn(CheckOptions, Engine) -> CheckOptions;
        CheckOptions::with_seed => fn(CheckOptions, u64) -> CheckOptions;
        CheckOptions::with_effort => fn(CheckOptions, Option<f64>) -> CheckOptions;
        Verdict::name => fn(&Verdict) -> &'static str;
        gfm::check => fn(&Automaton, &CheckOptions, &Budget) -> Check;
        Witness::state_count => fn(&Witness) -> usize;
        Witness::letter => fn(&Witness, usize) -> &Letter;
        Witness::successors => fn(&Witness, usize) -> &[usize];
        Witness::to_prism => fn(&Witness) -> String;
        LazyAutomaton::as_given => fn(&Automaton) -> LazyAutomaton;
        LazyAutomaton::construction =>
            fn(&Automaton, Construction, &Budget) -> Result<LazyAutomaton, Limit>;
        LazyAutomaton::propositions => fn(&LazyAutomaton) -> &[String];
        LazyAutomaton::initial => fn(&LazyAutomaton) -> StateId;
        LazyAutomaton::state_count => fn(&LazyAutomaton) -> usize;
        LazyAutomaton::step =>
            fn(&mut LazyAutomaton, StateId, &Letter, &Budget)
                -> Result<Vec<(StateId, bool)>, Limit>;
        LazyAutomaton::edges =>
            fn(&mut LazyAutomaton, StateId, &Budget) -> Result<Vec<Edge>, Limit>;
        LazyAutomaton::describe => fn(&LazyAutomaton, StateId) -> String;
        Feedback::is_final => fn(&Feedback) -> bool;
        Objective::new => fn(&Property, Reward, f64, &Budget) -> Result<Objective, Error>;
        Objective::reset => fn(&mut Objective);
        Objective::state => fn(&Objective) -> StateId;
        Objective::choices => for<'a> fn(&'a mut Objective, &Letter) -> Result<&'a [Choice], Limit>;
        Learner::new =>
            fn(&'static Model, &Property, &Settings, &Budget) -> Result<Learner<'static>, Error>;
        Learner::with_checkpoints => fn(Learner<'static>, u64) -> Learner<'static>;
        Learner::run => fn(&Learner<'static>, u64, &Budget) -> Result<Run<'static>, Error>;
        Learner::run_all =>
            fn(&Learner<'static>, &[u64], &Budget, Observer) -> Result<Vec<Run<'static>>, Error>;
        Settings::check => fn(&Settings) -> Result<(), Error>;
        ExternalTranslator::translate =>
            fn(&ExternalTranslator, &Formula, &Budget) -> Result<Automaton, Error>;
        Formula::propositions => fn(&Formula) -> &[String];
        Formula::negated => fn(&Formula) -> Formula;
        Formula::size => fn(&Formula) -> usize;
        Formula::holds => fn(&Formula, &[Letter], &[Letter]) -> bool;
        ltl::translate => fn(&Formula, &Budget) -> Result<Automaton, Limit>;
        Model::parse => fn(&Source, &[(&str, &str)], &Budget) -> Result<Model, Error>;
        Model::state_count => fn(&Model) -> usize;
        Model::choice_count => fn(&Model) -> usize;
        Model::transition_count => fn(&Model) -> usize;
        Model::initial_count => fn(&Model) -> usize;
        Model::deadlock_count => fn(&Model) -> usize;
        Program::parse => fn(&Source, &[(&str, &str)], &Budget) -> Result<Program, Error>;
        Program::warnings => fn(&Program) -> &[InputError];
        Program::check_propositions => fn(&Program, &[String], &Budget) -> Result<(), Error>;
        Probability::is_below => fn(&Probability, &Probability) -> bool;
        Property::new => fn(&Automaton, &Budget) -> Result<Property, Limit>;
        Property::gfm => fn(&Gfm) -> Property;
        Property::construction => fn(&Automaton, Construction) -> Property;
        Property::as_given => fn(&Automaton) -> Property;
        Property::negated => fn(Property) -> Property;
        Property::minimised => fn(&Automaton, &Budget) -> Result<Property, Error>;
        Property::propositions => fn(&Property) -> &[String];
        Model::solve => for<'a> fn(&'a Model, &Property, &Budget) -> Result<Solution<'a>, Error>;
        Model::solve_with =>
            for<'a> fn(&'a Model, &Property, f64, &Budget, Observer) -> Result<Solution<'a>, Error>;
        Solution::probability => fn(&Solution<'static>) -> Probability;
        Solution::range => fn(&Solution<'static>) -> [Probability; 2];
        Solution::by_initial_state => for<'a> fn(&'a Solution<'static>) -> &'a [Probability];
        Solution::product_states => fn(&Solution<'static>) -> usize;
        Solution::automaton_states => fn(&Solution<'static>) -> usize;
        Solution::strategy =>
            fn(&mut Solution<'static>, &Budget) -> Result<Strategy<'static>, Limit>;
        Strategy::to_csv => fn(&Strategy<'static>, &Budget) -> Result<String, Error>;
        Query::parse => fn(&Source) -> Result<Query, Error>;
        slimaut::reach =>
            fn(&Automaton, Construction, Option<&Query>, Engine, &Budget)
                -> Result<Reachability, Error>;
        reduce::reduce => fn(&Automaton, &Budget) -> Result<Automaton, Limit>;
        reduce::simulates_directly => fn(&Automaton, &Automaton, &Budget) -> Result<bool, Limit>;
        reduce::simulates_with_delay => fn(&Automaton, &Automaton, &Budget) -> Result<bool, Limit>;
        slimaut::simulates =>
            fn(&Automaton, &Automaton, Option<Construction>, Game, Engine, &Budget)
                -> Result<Simulation, Error>;
        Source::name => fn(&Source) -> &str;
        Source::text => fn(&Source) -> &str;
        InputError::file => fn(&InputError) -> &str;
        InputError::line => fn(&InputError) -> usize;
        InputError::column => fn(&InputError) -> usize;
        InputError::message => fn(&InputError) -> &str;
        InputError::with_excerpt => fn(&InputError) -> String;
        StateId::new => fn(usize) -> StateId;
        StateId::index => fn(StateId) -> usize;
        Automaton::new => fn(Vec<String>) -> Automaton;
        Automaton::name => fn(&Automaton) -> Option<&str>;
        Automaton::propositions => fn(&Automaton) -> &[String];
        Automaton::initial => fn(&Automaton) -> &[StateId];
        Automaton::state_count => fn(&Automaton) -> usize;
        Automaton::edge_count => fn(&Automaton) -> usize;
        Automaton::edges => fn(&Automaton, StateId) -> &[Edge];
        Automaton::add_state => fn(&mut Automaton) -> StateId;
        Automaton::ensure_state => fn(&mut Automaton, StateId);
        Automaton::add_initial => fn(&mut Automaton, StateId);
        Automaton::add_edge => fn(&mut Automaton, StateId, Guard, StateId, bool);
        Automaton::set_edges => fn(&mut Automaton, StateId, Vec<Edge>);
        Automaton::merge_edges => fn(&mut Automaton, &Budget) -> Result<(), Limit>;
        Automaton::is_deterministic => fn(&Automaton, &Budget) -> Result<bool, Limit>;
        Automaton::branching => fn(&Automaton, &Budget) -> Result<usize, Limit>;
        Automaton::branches_more_than => fn(&Automaton, usize, &Budget) -> Result<bool, Limit>;
        Automaton::missing_letters => fn(&Automaton, StateId, &Budget) -> Result<Guard, Limit>;
        Automaton::complete => fn(&mut Automaton, &Budget) -> Result<(), Limit>;
        Automaton::live_states => fn(&Automaton) -> Vec<bool>;
        Automaton::trimmed => fn(&Automaton) -> Automaton;
        Automaton::with_one_initial_state => fn(Automaton) -> Automaton;
        Automaton::over_propositions =>
            fn(&Automaton, &[String], &Budget) -> Result<Automaton, Limit>;
        Automaton::accepts => fn(&Automaton, &[Letter], &[Letter]) -> bool;
        Budget::unlimited => fn() -> Budget;
        Budget::with_timeout => fn(&Budget, Duration) -> Budget;
        Budget::with_memory_limit => fn(&Budget, u64, fn() -> u64) -> Budget;
        Budget::with_steps => fn(&Budget, u64) -> Budget;
        Budget::spent => fn(&Budget) -> u64;
        Budget::time_left => fn(&Budget) -> Option<Duration>;
        Budget::spend => fn(&Budget, usize) -> Result<(), Limit>;
        Budget::check => fn(&Budget) -> Result<(), Limit>;
        Construction::name => fn(Construction) -> &'static str;
        Construction::is_gfm => fn(Construction) -> bool;
        Construction::keeps_language => fn(Construction) -> bool;
        Guard::and_within => fn(&Guard, &Guard, &Budget) -> Result<Guard, Limit>;
        Guard::or_within => fn(&Guard, &Guard, &Budget) -> Result<Guard, Limit>;
        Guard::minus_within => fn(&Guard, &Guard, &Budget) -> Result<Guard, Limit>;
        Guard::cubes => fn(&Guard, usize, &Budget) -> Result<Option<Vec<Cube>>, Limit>;
        Guard::proposition => fn(PropId) -> Guard;
        Guard::is_false => fn(&Guard) -> bool;
        Guard::is_true => fn(&Guard) -> bool;
        Guard::not => fn(&Guard) -> Guard;
        Guard::and => fn(&Guard, &Guard) -> Guard;
        Guard::or => fn(&Guard, &Guard) -> Guard;
        Guard::minus => fn(&Guard, &Guard) -> Guard;
        Guard::implies => fn(&Guard, &Guard) -> bool;
        Guard::intersects => fn(&Guard, &Guard) -> bool;
        Guard::contains => fn(&Guard, &Letter) -> bool;
        Guard::some_letter => fn(&Guard) -> Option<Letter>;
        Guard::count_letters => fn(&Guard, usize) -> BigUint;
        Guard::support => fn(&Guard) -> Vec<PropId>;
        PropId::new => fn(usize) -> PropId;
        PropId::index => fn(PropId) -> usize;
        Letter::contains => fn(&Letter, PropId) -> bool;
        Formula::parse => fn(&Source) -> Result<Formula, InputError>;
        Construction::ALL => &[Construction];
        Method::ALL => &[Method];
        Family::ALL => &[Family];
        [Guard::TRUE, Guard::FALSE] => [Guard; 2];
        [slimaut::MAX_PROPOSITIONS, format::MAX_STATES] => [usize; 2];
        [ltl::MAX_NESTING, ltl::MAX_SIZE] => [usize; 2];
        mdp::DEFAULT_PRECISION => f64;
        Cube::new() => Vec<(PropId, bool)>;
    }
}

#[test]
fn types_keep_their_fields_variants_and_traits() {
    fields! {
        best::Options { max_branching: Option<usize>, max_states: Option<usize> }
        ReadOptions { remove_epsilon: bool, complement: bool }
        Parsed { automaton: Automaton, named_letters: bool, warnings: Vec<InputError> }
        RandomNba {
            states: usize, propositions: usize, transition_density: f64, acceptance_density: f64
        }
        Unknown { exhausted: Vec<Method>, unfinished: Vec<Method>, limit: Option<Limit> }
        Check { verdict: Verdict, method: Option<Method>, engine: Engine }
        Feedback { reward: f64, discount: f64 }
        Checkpoint { episodes: u64, steps: u64, probability: Probability }
        Run { seed: u64, result: Checkpoint, curve: Vec<Checkpoint>, strategy: Strategy }
        Settings {
            episodes: u64, episode_length: u64, reward: Reward, zeta: f64, alpha: f64, explore: f64,
            discount: f64, plain: bool
        }
        Probability { value: f64, lower: f64, upper: f64 }
        Choice { target: StateId, accepting: bool }
        Reachability {
            states: BigUint, transitions: BigUint, depth: usize, engine: Engine,
            bdd_nodes: Option<usize>, matching: Option<BigUint>, word: Option<Vec<Letter>>
        }
        Simulation { simulates: bool, engine: Engine }
        Edge { guard: Guard, target: StateId, accepting: bool }
    }
    signatures! {
        [Engine::Auto, Engine::Symbolic, Engine::Explicit] => [Engine; 3];
        [Game::Sim0, Game::Sim1, Game::Sim2, Game::Gaec(NonZeroUsize::MIN)] => [Game; 4];
        [Construction::Slim, Construction::Cautious, Construction::Breakpoint] => [Construction; 3];
        [Construction::Sldba, Construction::SldbaSingle] => [Construction; 2];
        [Method::Det, Method::Sim0, Method::Sim1, Method::Sim2] => [Method; 4];
        [Method::Lookahead, Method::Exact, Method::Witness] => [Method; 3];
        [Stage::Model, Stage::Product, Stage::EndComponents] => [Stage; 3];
        [Stage::Values, Stage::Episodes] => [Stage; 2];
        [Reward::Terminal, Reward::Discounted] => [Reward; 2];
        [Limit::Time(Duration::ZERO), Limit::Memory(1_u64), Limit::Effort] => [Limit; 3];
        Limit::Size => fn(String) -> Limit;
        Error::Input => fn(InputError) -> Error;
        Error::Invalid => fn(String) -> Error;
        Error::Limit => fn(Limit) -> Error;
        |path, cause| Error::Io { path, cause } => fn(String, std::io::Error) -> Error;
        // These three are exhaustive, so they can gain no field or variant.
        |guard, target, accepting| Edge { guard, target, accepting } =>
            fn(Guard, StateId, bool) -> Edge;
        |states, propositions, transition_density, acceptance_density| {
            RandomNba { states, propositions, transition_density, acceptance_density }
        } => fn(usize, usize, f64, f64) -> RandomNba;
        |verdict| match verdict {
            Verdict::Gfm(proof) => (Some(proof), None, None),
            Verdict::NotGfm(witness) => (None, Some(witness), None),
            Verdict::Unknown(unknown) => (None, None, Some(unknown)),
        } => fn(Verdict) -> (Option<Gfm>, Option<Witness>, Option<Unknown>);
    }
    traits! {
        [StateId, PropId, Letter]: [Clone + Debug + Ord + Hash + Send + Sync];
        [Guard, Edge, Engine]: [Clone + Debug + Eq + Hash + Send + Sync];
        [Game, Construction, Method]: [Clone + Debug + Eq + Hash + Send + Sync];
        [Automaton, Formula, Limit, InputError]: [Clone + Debug + Eq + Send + Sync];
        [Reward, Stage, Choice]: [Copy + Debug + Eq + Send + Sync];
        [Feedback, Checkpoint, Probability, RandomNba]: [Copy + Debug + PartialEq + Send + Sync];
        [StateId, PropId, Engine, Game, Construction, Method]: [Copy];
        [best::Options, ReadOptions, Family, Simulation]: [Copy + Debug + Send + Sync];
        [Parsed, RandomLtl, Gfm, CheckOptions, Verdict, Unknown, Check, Witness, Settings,
            ExternalTranslator, Property, Query, Reachability, Source]:
            [Clone + Debug + Send + Sync];
        [Model, Program, Strategy, Run]: [Debug + Send + Sync];
        [Budget]: [Clone + Send + Sync];
        [Learner]: [Send + Sync];
        [Pieces, LazyAutomaton, Objective, Solution]: [Send];
        [Settings]: [PartialEq];
        [Automaton, Letter, Budget, Engine, Game, Construction, CheckOptions, Settings,
            best::Options, ReadOptions]: [Default];
        [StateId, Engine, Game, Construction, Method, Witness, Formula, Probability]: [Display];
        [Error, InputError, Limit]: [std::error::Error + Send + Sync];
        [Error]: [From<Limit> + From<InputError>];
        [Construction, Game]: [FromStr<Err = String>];
        [Formula]: [FromStr<Err = InputError>];
        [Family, ExternalTranslator]: [FromStr<Err = Error>];
        [Letter]: [FromIterator<PropId>];
        [Pieces]: [Iterator<Item = Result<Source, Error>>];
    }
    #[cfg(feature = "cli")]
    traits! {
        [Engine, Method, Reward]: [clap::ValueEnum];
    }
}

#[test]
fn generic_functions_take_and_give_what_they_did() -> Result<(), Error> {
    let (budget, a, path) = (&Budget::unlimited(), PropId::new(0), data("examples/fga.hoa"));
    let text = Source::read(&path)?.text().to_owned();
    let sources: [Source; 4] = [
        Source::new("in", &text),
        Source::from_bytes(String::from("in"), text.clone().into_bytes()),
        Pieces::new("in", Cursor::new(text)).next().unwrap()?,
        Pieces::open(&path)?.next().unwrap()?,
    ];
    let mut automaton: Automaton = format::read_file(&path)?.remove(0);
    for source in sources {
        assert_eq!(format::parse(&source, ReadOptions::default(), budget)?.automaton, automaton);
    }
    let (states, letter) = (automaton.states(), Letter::from_iter([a]));
    automaton.set_name("renamed");
    assert_eq!((states.len(), states.clone().next_back()), (2, Some(StateId::new(1))));
    assert_eq!(automaton.edges_on(StateId::new(0), &letter).collect::<Vec<&Edge>>().len(), 2);
    assert_eq!(letter.iter().collect::<Vec<PropId>>(), [a]);
    assert_eq!(Guard::cube([(a, true)]).rename(|same| same, budget)?, Guard::proposition(a));

    let source = Source::read(data("models/coin.prism"))?;
    let (program, quiet): (_, Observer) = (|| Program::parse(&source, &[], budget), &|_, _, _| {});
    let model = Model::explore(program()?, budget, quiet)?;
    assert_eq!(Model::explore(Arc::new(program()?), budget, quiet)?.deadlock_count(), 0);
    assert_eq!(model.deadlocks().collect::<Vec<String>>(), [""; 0]);
    let property = Property::new(&example("fga"), budget)?;
    assert_eq!(property.letter(|name: &str| name == "a"), letter);
    let strategy = model.solve(&property, budget)?.strategy(budget)?;
    let folder = tempfile::tempdir().unwrap();
    strategy.write(folder.path().join("policy.csv"), budget)?;
    assert_eq!(Source::read(folder.path().join("policy.csv"))?.text(), strategy.to_csv(budget)?);

    let mut objective = Objective::new(&property, Reward::Discounted, 0.5, budget)?;
    let choice = objective.choices(&letter)?[0];
    let feedback: Feedback = objective.take(choice, &mut rng(0));
    assert_eq!((objective.state(), feedback.reward > 0.0), (choice.target, choice.accepting));
    Ok(())
}
