//! The rewards, solved exactly on random models, against the solver's best probability.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::guessing_tests::{ENDS, Rows, TASKS, guesser, optimum, rows, smallest, space};
use super::shaping::nearness;
use super::{Ending, Phase, Pick, Referee, Runs, Scorer, Shaping, Tracker, Transition};
use crate::automata::algebra::Worklist;
use crate::automata::ltl::Letters;
use crate::learning::tabular::Reward;
use crate::mdp::{InducedChain, Property, StateSpace};
use crate::testing::config;
use crate::{Automaton, Budget, Error, Letter, StateId};

/// Tasks with the part of them that is won outright, and whether an accepted word comes to pay on
/// every step.
const WINNABLE: [(&str, &str, bool); 6] = [
    ("F(a & F(b & !a))", "F(a & F(b & !a))", true),
    ("a U b", "a U b", true),
    ("F(a & b) | FG !a", "F(a & b)", true),
    ("FG a & G(a | b)", "false", true),
    ("F(a & b) | (GF a & GF b)", "F(a & b)", false),
    ("(b U (a & b)) | (FG !a & GF b)", "b U (a & b)", false),
];
/// Without γ, steps that do not pay are not discounted. This much makes their equations regular.
const LEAK: f64 = 1e-13;
const TRAINED: Phase = Phase::Training { step: 0, warmup: 0 };
const UNSHAPED: Setup = Setup {
    reward: Reward::Discounted,
    zeta: 1.0 - 1e-8,
    gamma: None,
    progress: 0.0,
    ending: None,
    agent_guesses: false,
    phase: TRAINED,
};

#[derive(Clone, Copy, Debug)]
struct Setup {
    reward: Reward,
    zeta: f64,
    /// The learner's discount, on top of that of each step.
    gamma: Option<f64>,
    progress: f64,
    /// If there is one, the environment terminates in the [`ENDS`].
    ending: Option<Ending>,
    agent_guesses: bool,
    phase: Phase,
}

/// A referee or a scorer. The state of the former is the one that its runs have reached.
enum Judge {
    Referee(Referee),
    Scorer(Scorer),
}

fn only(state: StateId) -> Runs {
    Runs { reached: vec![state], followed: Vec::new() }
}

fn tracker(automaton: &Automaton) -> Tracker {
    Tracker::new(automaton, &Letters::all(), &Budget::unlimited()).unwrap()
}

impl Judge {
    fn new(automaton: &Automaton, setup: Setup) -> Self {
        let (scheme, ending) = ((setup.reward, setup.zeta), setup.ending.unwrap_or(Ending::Repeat));
        let shaping =
            Shaping { gamma: setup.gamma, progress: setup.progress, ..Shaping::default() };
        if setup.agent_guesses {
            let referee = Referee::new(tracker(automaton).into(), scheme, ending, true);
            return Self::Referee(referee.unwrap().shaped(shaping).unwrap());
        }
        let scorer = Scorer::new(guesser(automaton), scheme, ending, true);
        Self::Scorer(scorer.unwrap().shaped(shaping).unwrap())
    }

    fn tracker(&self) -> &Tracker {
        match self {
            Self::Referee(referee) => referee.tracker(),
            Self::Scorer(scorer) => scorer.guesser().tracker(),
        }
    }

    fn start(&self, first: &Letter) -> Runs {
        match self {
            Self::Referee(referee) => only(referee.start(first)),
            Self::Scorer(scorer) => scorer.guesser().start(first),
        }
    }

    /// The next runs, the reward and the discount.
    fn step(&self, runs: &Runs, made: Transition<'_>, phase: Phase) -> (Runs, f64, f64) {
        match self {
            Self::Referee(referee) => {
                let step = referee.step_with(runs.reached[0], made, phase, 0.0);
                (only(step.state), step.reward, step.discount)
            }
            Self::Scorer(scorer) => {
                let score = scorer.step(runs, made, phase);
                (score.runs, score.reward, score.discount)
            }
        }
    }

    fn branching(&self) -> usize {
        match self {
            Self::Referee(referee) => referee.tracker().branching(),
            Self::Scorer(scorer) => scorer.guesser().branching(),
        }
    }

    fn follow(&self, space: &StateSpace, policy: impl Fn(usize, Runs) -> Pick) -> InducedChain {
        let (ask, budget) =
            (|at, runs| Ok::<_, Error>(vec![policy(at, runs)]), &Budget::unlimited());
        let chain = match self {
            Self::Referee(it) => {
                it.tracker().follow(space, budget, |at, state| ask(at, only(state)))
            }
            Self::Scorer(it) => {
                it.guesser().follow(space, true, budget, |at, runs| ask(at, runs.clone()))
            }
        };
        chain.unwrap()
    }
}

/// What an action with a choice earns at once, how much of the future it gives up, and where the
/// rest of that goes. The three are kept apart, as a sum would lose the small ones.
#[derive(Clone, Default)]
struct Effect {
    reward: f64,
    lost: f64,
    next: Vec<(usize, f64)>,
}

/// The game that an agent plays, from what its judge answers alone.
struct Game {
    positions: Worklist<(usize, Runs)>,
    options: Vec<Vec<(Pick, Effect)>>,
}

impl Game {
    fn new(space: &StateSpace, judge: &Judge, setup: Setup) -> Self {
        let (gamma, leak) = setup.gamma.map_or((1.0, LEAK), |gamma| (gamma, 0.0));
        // A draw matters only by its side of the toll and of ζ.
        let mut cuts = [0.0, (1.0 - setup.zeta).sqrt(), setup.zeta, 1.0];
        cuts.sort_by(f64::total_cmp);
        let names = judge.tracker().automaton().propositions();
        let shown = space.letters(names, &Budget::unlimited()).unwrap();
        let letter = |state: usize| &shown.letters[shown.of_state[state] as usize];
        let starts = space.initial().map(|state| (state, judge.start(letter(state))));
        let (mut positions, mut options) = (Worklist::from_iter(starts), Vec::new());
        while let Some((_, (state, runs))) = positions.pop() {
            let (before, choices, mut own) = (letter(state), judge.branching(), Vec::new());
            for number in 0..space.action_count(state) * choices {
                let (action, choice, mut effect) =
                    (number / choices, number % choices, Effect::default());
                for (target, share) in space.branches(state, action).unwrap() {
                    let has_ended = setup.ending.is_some() && ENDS.contains(&target);
                    for cut in cuts.windows(2) {
                        let (draw, share) = (cut[0].midpoint(cut[1]), share * (cut[1] - cut[0]));
                        let after = letter(target);
                        let made = Transition { before, choice, after, has_ended, draw };
                        let (next, reward, discount) = judge.step(&runs, made, setup.phase);
                        effect.reward += share * reward;
                        effect.lost += share * (1.0 - gamma * discount + leak);
                        if discount > 0.0 {
                            let next = positions.number((target, next));
                            effect.next.push((next, share * gamma * discount));
                        }
                    }
                }
                own.push((Pick { action, choice: Some(choice), probability: 1.0 }, effect));
            }
            options.push(own);
        }
        Self { positions, options }
    }

    /// The returns of a policy, by an elimination that never subtracts.
    fn returns(&self, policy: &[usize]) -> Vec<f64> {
        let count = policy.len();
        // The last two columns are the reward, and what is lost.
        let mut matrix = vec![vec![0.0; count + 2]; count];
        for (row, (options, &pick)) in matrix.iter_mut().zip(self.options.iter().zip(policy)) {
            let effect = &options[pick].1;
            effect.next.iter().for_each(|&(next, share)| row[next] += share);
            (row[count], row[count + 1]) = (effect.reward, effect.lost);
        }
        for gone in 0..count {
            matrix[gone][gone] = 0.0;
            let leaving = matrix[gone][..count].iter().sum::<f64>() + matrix[gone][count + 1];
            matrix[gone].iter_mut().for_each(|entry| *entry /= leaving);
            let pivot = matrix[gone].clone();
            for row in &mut matrix {
                let share = std::mem::take(&mut row[gone]);
                row.iter_mut().zip(&pivot).for_each(|(entry, via)| *entry += share * via);
            }
        }
        matrix.iter().map(|row| row[count]).collect()
    }

    /// A policy that earns most, by policy iteration. Rounding may lead it in a circle of ties.
    fn solve(&self) -> Vec<usize> {
        let mut tried = Worklist::from_iter([vec![0; self.options.len()]]);
        let mut policy = Vec::new();
        while let Some((_, next)) = tried.pop() {
            let returns = self.returns(&next);
            policy = next;
            let improved = self.options.iter().enumerate().map(|(at, options)| {
                let gain = |pick: usize| {
                    let Effect { reward, lost, next } = &options[pick].1;
                    let changes = next.iter().map(|&(to, it)| it * (returns[to] - returns[at]));
                    reward - lost * returns[at] + changes.sum::<f64>()
                };
                let best = (0..options.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap();
                if gain(best) > gain(policy[at]) + 1e-14 { best } else { policy[at] }
            });
            tried.number(improved.collect());
        }
        policy
    }

    /// The best return, and the chain of a policy that earns it.
    fn best(space: &StateSpace, judge: &Judge, setup: Setup) -> (f64, InducedChain) {
        let game = Self::new(space, judge, setup);
        let policy = game.solve();
        let chain = judge.follow(space, |state, runs| match game.positions.find(&(state, runs)) {
            Some(at) => game.options[at][policy[at]].0,
            None => {
                assert!(setup.ending.is_some() && ENDS.contains(&state));
                Pick { action: 0, choice: Some(0), probability: 1.0 }
            }
        });
        (game.returns(&policy)[0], chain)
    }
}

fn probability(chain: &InducedChain, automaton: &Automaton) -> f64 {
    chain.probability(&Property::as_given(automaton), 1e-9, &Budget::unlimited()).unwrap().value
}

/// The best return; and for a policy that earns it, the probabilities that the word is accepted,
/// and that its own run accepts.
fn outcome(space: &StateSpace, automaton: &Automaton, setup: Setup) -> [f64; 3] {
    let (earned, chain) = Game::best(space, &Judge::new(automaton, setup), setup);
    let accepts = chain.accepted(1e-9, &Budget::unlimited()).unwrap().value;
    [earned, probability(&chain, automaton), accepts]
}

#[test]
fn the_best_return_is_the_best_probability_and_its_policy_attains_that() {
    for (formula, leaves_no_choice) in TASKS {
        let (automaton, gambles) = (smallest(formula), Cell::new(0));
        assert_eq!(guesser(&automaton).leaves_no_choice(), leaves_no_choice, "{formula}");
        let result = TestRunner::new(config(300)).run(&rows(), |rows| {
            let space = space(&rows, 0);
            let best = optimum(&space, &automaton);
            let [earned, holds, accepts] = outcome(&space, &automaton, UNSHAPED);
            prop_assert!((earned - best).abs() < 0.01, "{formula} earns {earned} of {best}");
            prop_assert!((holds - best).abs() < 1e-5, "{formula} holds with {holds} of {best}");
            prop_assert!((accepts - best).abs() < 1e-5, "{formula} accepts {accepts} of {best}");
            gambles.set(gambles.get() + usize::from(best > 0.0 && best < 1.0));
            Ok(())
        });
        result.unwrap();
        assert!(gambles.get() >= 5, "{formula} was a gamble on {} models", gambles.get());
    }
}

/// A model with a setup for it. Where it terminates, it stays for ever.
fn rows_and_setup() -> impl Strategy<Value = (Rows, Setup)> {
    let ending = prop::sample::select(vec![None, Some(Ending::Repeat), Some(Ending::Lose)]);
    let reward = prop::sample::select(vec![Reward::Discounted, Reward::Terminal]);
    (rows(), ending, reward, any::<bool>()).prop_map(|(mut rows, ending, reward, agent_guesses)| {
        for state in ENDS.into_iter().filter(|_| ending.is_some()) {
            rows[state].0 = vec![[state; 3]];
        }
        (rows, Setup { ending, reward, agent_guesses, ..UNSHAPED })
    })
}

#[test]
fn with_gamma_and_progress_the_best_paid_policy_has_the_best_probability() {
    for (formula, outright, pays_always) in WINNABLE {
        let (automaton, gambles) = (smallest(formula), Cell::new(0));
        let if_the_end_loses = smallest(&format!("({outright}) | (({formula}) & G !end)"));
        let result = TestRunner::new(config(300)).run(&rows_and_setup(), |(rows, setup)| {
            // A constant discount tells apart how often a word pays, unless pay ends the episode.
            let reward = if pays_always { setup.reward } else { Reward::Terminal };
            let (zeta, gamma) = (1.0 - 1e-6, 1.0 - 1e-9);
            let win = if reward == Reward::Terminal { 1.0 } else { 1000.0 };
            let setup = Setup { reward, zeta, gamma: Some(gamma), ..setup };
            let loses = setup.ending == Some(Ending::Lose);
            let (space, meant) =
                (space(&rows, 0), if loses { &if_the_end_loses } else { &automaton });
            let best = optimum(&space, meant);
            for progress in [0.0, 0.5] {
                let setup = Setup { progress, ..setup };
                let (earned, chain) = Game::best(&space, &Judge::new(&automaton, setup), setup);
                let (earned, holds) = (earned / win, probability(&chain, meant));
                prop_assert!((holds - best).abs() < 1e-5, "{formula} holds with {holds} of {best}");
                let is_right = progress > 0.0 || (earned - best).abs() < 0.03;
                prop_assert!(is_right, "{formula} earns {earned} of {best}");
            }
            gambles.set(gambles.get() + usize::from(best > 0.0 && best < 1.0));
            Ok(())
        });
        result.unwrap();
        assert!(gambles.get() >= 5, "{formula} was a gamble on {} models", gambles.get());
    }
}

#[test]
fn progress_takes_the_same_from_every_policy_at_any_discount() {
    let tasks = WINNABLE.map(|it| it.0).into_iter().chain(["FG a | GF b"]);
    let (automata, shaped) = (Vec::from_iter(tasks.map(smallest)), Cell::new(0));
    let cases = (rows_and_setup(), 0..automata.len(), 0.5..0.999, 0..3_u64);
    let result = TestRunner::new(config(500)).run(&cases, |((rows, setup), task, gamma, step)| {
        let (space, phase) = (space(&rows, 0), Phase::Training { step, warmup: 2 });
        let [plain, guided] = [0.0, 2.0].map(|progress| {
            let setup = Setup { zeta: 0.9, gamma: Some(gamma), progress, phase, ..setup };
            Game::new(&space, &Judge::new(&automata[task], setup), setup)
        });
        let taken = |policy: &[usize]| {
            let returns = plain.returns(policy).into_iter().zip(guided.returns(policy));
            Vec::from_iter(returns.map(|(plain, guided)| plain - guided))
        };
        let expected = taken(&plain.solve());
        let last = Vec::from_iter(plain.options.iter().map(|options| options.len() - 1));
        for policy in [guided.solve(), vec![0; last.len()], last] {
            for (taken, expected) in taken(&policy).iter().zip(&expected) {
                prop_assert!((taken - expected).abs() < 1e-9, "{taken} and {expected}");
            }
        }
        shaped.set(shaped.get() + usize::from(expected.iter().any(|&it| it > 0.01)));
        Ok(())
    });
    result.unwrap();
    assert!(shaped.get() >= 100, "only {} games had a potential", shaped.get());
}

#[test]
fn without_the_toll_it_is_best_to_slip_for_ever() {
    // The first action goes to and fro, and the second settles with probability 1/3.
    let space = space(
        &vec![
            (vec![[1; 3], [2, 3, 3]], [false, false]),
            (vec![[0; 3]], [true, false]),
            (vec![[2; 3]], [true, false]),
            (vec![[3; 3]], [false, false]),
        ],
        0,
    );
    let rounded = |phase| {
        outcome(&space, &smallest("FG a"), Setup { phase, ..UNSHAPED }).map(|it| (it * 99.).round())
    };
    assert_eq!(rounded(Phase::Evaluation), [99.0, 0.0, 0.0]);
    assert_eq!(rounded(TRAINED), [33.0; 3]);
}

#[test]
fn the_allowance_falls_evenly_and_only_in_training() {
    let (judge, idle) =
        (Judge::new(&smallest("FG a"), Setup { zeta: 0.9, ..UNSHAPED }), &Letter::default());
    let made = Transition { before: idle, choice: 0, after: idle, has_ended: false, draw: 0.0 };
    let earned = |phase| {
        let (_, reward, discount) = judge.step(&judge.start(idle), made, phase);
        ((reward * 1e4).round(), discount)
    };
    let by_step = [0, 1, 4, 9].map(|step| earned(Phase::Training { step, warmup: 4 }));
    assert_eq!(by_step, [(500.0, 0.9), (375.0, 0.9), (0.0, 1.0), (0.0, 1.0)]);
    assert_eq!(earned(Phase::Evaluation), (0.0, 1.0));
}

#[test]
fn each_goal_of_a_sequence_is_one_level_nearer() {
    for (formula, goals) in [
        ("F(a & F(b & F(c & F d)))", "abcd"),
        ("F(a & F(b & F(a & F b)))", "abab"),
        ("F a & F b & F c & F d", "cadb"),
        ("F(a & F(b & F(a & F b))) & G s & G !t", "abab"),
    ] {
        let tracker = tracker(&smallest(formula));
        let (nearness, mut state) = (nearness(&tracker), tracker.initial());
        let mut levels = vec![nearness[state.index()]];
        for goal in goals.chars() {
            let letter = tracker.letter([&goal.to_string(), "s"]).unwrap();
            state = tracker.choice(state, &letter, 0).target;
            levels.push(nearness[state.index()]);
        }
        assert_eq!(levels, [0.0, 0.25, 0.5, 0.75, 1.0], "{formula}");
        assert_eq!(nearness[tracker.sink().index()], 0.0);
    }
}
