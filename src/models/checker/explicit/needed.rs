//! Property-driven exploration: lists only the part of a model in which a goal is still open.
//!
//! The search runs over pairs of a state and what the path to it leaves open. A state is cut, and
//! gets a self-loop, if every path that reaches it has decided the goal. So no path is judged
//! differently than in the whole model.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::automata::ltl::{CoSafe, FiniteTask, Letters, Monitor, Rest};
use crate::models::checker::allowances::{LEAST_PAIRS, PAIRS_PER_STATE};
use crate::models::model::{Explorer, Labeller, Labelling, Model, Observer, Program, Transitions};
use crate::models::query::{Column, Goal, Objective, Period, StateReader, Until, Values, work};
use crate::{Automaton, Budget, Error, Letter, Limit, StateId};

/// What a path leaves open. A watcher numbers these from 0, the start.
type GoalPhase = u32;
/// The phase in which nothing will ever be decided.
const OPEN: GoalPhase = GoalPhase::MAX;
/// The steps granted to the automaton that watches a task on finite traces.
const FINITE_WATCHER: u64 = 10_000_000;

/// Follows a path, and tells when the goal is decided.
pub(crate) enum Watcher<'a> {
    /// The phase is the step. An earlier one leaves more open, so a state's first visit is enough.
    Until(&'a Until),
    /// The same, for a reward up to this step.
    Steps(u32),
    /// The phase is the state of the progression.
    CoSafe(Box<CoSafe>),
    Formula(Box<Monitor>),
    /// The phase is the set of states that the automaton, which is trimmed, may be in.
    Automaton(Automaton, IndexSet<Vec<StateId>, FxBuildHasher>),
}

fn accepts_all(automaton: &Automaton, state: StateId) -> bool {
    automaton
        .edges(state)
        .iter()
        .any(|edge| edge.accepting && edge.target == state && edge.guard.is_true())
}

impl<'a> Watcher<'a> {
    /// `None` if no finite path decides the column, or it has to show an infinite one.
    pub fn new(column: &'a Column, budget: &Budget) -> Result<Option<Self>, Limit> {
        let objective = match column {
            Column::Probability(objective) => objective,
            Column::Reward(objective, reward) => {
                return Ok(match (reward.period, &objective.goal) {
                    (Period::Steps(last) | Period::Instant(last), _) => Some(Self::Steps(last)),
                    (Period::UntilGoal, Goal::Formula(formula)) => {
                        Some(Self::CoSafe(Box::new(CoSafe::new(formula))))
                    }
                    (Period::UntilGoal, Goal::Finite(task)) => Self::of_finite(task, budget)?,
                    _ => None,
                });
            }
            _ => return Ok(None),
        };
        Ok(match (&objective.until, &objective.goal) {
            (Some(until), _) => Some(Self::Until(until)),
            (None, Goal::Formula(formula)) => {
                let monitor = Monitor::new(formula, budget)?;
                monitor.may_decide(0).then(|| Self::Formula(Box::new(monitor)))
            }
            (None, Goal::Finite(task)) => Self::of_finite(task, budget)?,
            (None, Goal::Accepted(automaton) | Goal::Rejected(automaton)) => {
                Self::of_automaton(automaton.trimmed(), budget)?
            }
        })
    }

    /// The model's letters are not known yet, and on all letters the automaton may be too large.
    fn of_finite(task: &FiniteTask, budget: &Budget) -> Result<Option<Self>, Limit> {
        let automaton = |budget: &Budget| task.punctual_objective(&Letters::all(), budget);
        budget
            .attempt(FINITE_WATCHER, automaton)?
            .map_or(Ok(None), |it| Self::of_automaton(it, budget))
    }

    fn of_automaton(trimmed: Automaton, budget: &Budget) -> Result<Option<Self>, Limit> {
        let mut may_decide = trimmed.initial().is_empty();
        for state in trimmed.states() {
            may_decide |=
                accepts_all(&trimmed, state) || !trimmed.missing_letters(state, budget)?.is_false();
        }
        let start = [trimmed.initial().to_vec()].into_iter().collect();
        Ok(may_decide.then_some(Self::Automaton(trimmed, start)))
    }

    /// The phase after `letter`; `None` once the goal is decided.
    fn step(
        &mut self,
        phase: GoalPhase,
        letter: &Letter,
        budget: &Budget,
    ) -> Result<Option<GoalPhase>, Limit> {
        Ok(match self {
            Self::Until(until) => {
                let is_over = (phase >= until.first && until.is_goal(letter))
                    || !until.may_wait(letter)
                    || until.last == Some(phase);
                (!is_over).then(|| (phase + 1).min(until.last.unwrap_or(until.first)))
            }
            Self::Steps(last) => (phase < *last).then_some(phase + 1),
            Self::CoSafe(reader) => match reader.step(phase, letter, budget)? {
                Rest::Open(next) => Some(next),
                Rest::Shown | Rest::Refuted => None,
            },
            Self::Formula(monitor) => monitor
                .step(phase as usize, letter, budget)?
                .map(|next| if monitor.may_decide(next) { next as GoalPhase } else { OPEN }),
            Self::Automaton(automaton, sets) => {
                let edges =
                    sets[phase as usize].iter().flat_map(|&s| automaton.edges_on(s, letter));
                let mut next: Vec<StateId> = edges.map(|edge| edge.target).collect();
                budget.spend(1 + next.len())?;
                next.sort_unstable();
                next.dedup();
                let is_over = next.is_empty() || next.iter().any(|&s| accepts_all(automaton, s));
                (!is_over).then(|| sets.insert_full(next).0 as GoalPhase)
            }
        })
    }
}

/// The pairs of a state and a phase that are found, and those that are still to visit.
#[derive(Default)]
struct PhasePairs {
    /// The phase in which each state was found.
    first: Vec<GoalPhase>,
    further: FxHashSet<(u32, GoalPhase)>,
    /// The further pairs that wait. First pairs are visited in the order of their states.
    waiting: VecDeque<(u32, GoalPhase)>,
}

impl PhasePairs {
    fn revisit(&mut self, state: u32, mut phase: GoalPhase) {
        if self.further.len() > LEAST_PAIRS + PAIRS_PER_STATE * self.first.len() {
            phase = OPEN;
        }
        let first = self.first[state as usize];
        if first != phase && first != OPEN && self.further.insert((state, phase)) {
            self.waiting.push_back((state, phase));
        }
    }
}

/// The rows of the matrix so far.
#[derive(Default)]
struct PartialMatrix {
    main: Transitions,
    cut: FixedBitSet,
    /// The states that were cut at first and needed later, each with its state in `late`.
    late_of: FxHashMap<usize, usize>,
    late: Transitions,
}

impl PartialMatrix {
    /// The successors of a state, which is listed if it was not yet.
    fn successors(&mut self, state: usize, explorer: &mut Explorer<'_>) -> Result<&[u32], Error> {
        if state == self.main.state_count() {
            explorer.expand(state, &mut self.main)?;
        } else if self.cut.contains(state) {
            self.cut.remove(state);
            self.late_of.insert(state, self.late.state_count());
            explorer.expand(state, &mut self.late)?;
        }
        Ok(match self.late_of.get(&state) {
            Some(&row) => self.late.successors(row),
            None => self.main.successors(state),
        })
    }

    fn merged(self) -> Result<(Transitions, FixedBitSet), Limit> {
        if self.late_of.is_empty() {
            return Ok((self.main, self.cut));
        }
        let mut all = Transitions::default();
        for state in 0..self.main.state_count() {
            match self.late_of.get(&state) {
                Some(&row) => all.copy_state(&self.late, row)?,
                None => all.copy_state(&self.main, state)?,
            }
        }
        Ok((all, self.cut))
    }
}

/// The needed part with its labelling. The atoms may read no column but that of the initial states.
pub(crate) fn needed_part(
    program: &Arc<Program>,
    objective: &Objective,
    mut watcher: Watcher<'_>,
    columns: &[Values],
    budget: &Budget,
    observer: Observer<'_>,
) -> Result<(Model, Labelling), Error> {
    let mut explorer = Explorer::new(program, &objective.atoms, budget, observer)?;
    let (mut reader, mut labeller) =
        (StateReader::new(program.variables(), columns), Labeller::default());
    let mut pairs = PhasePairs { first: vec![0; explorer.found()], ..PhasePairs::default() };
    let (mut rows, work) = (PartialMatrix::default(), work(&objective.atoms));
    let mut steps: FxHashMap<(GoalPhase, u32), Option<GoalPhase>> = FxHashMap::default();
    loop {
        budget.spend(work)?;
        let new = rows.main.state_count();
        let (state, phase) = match pairs.first.get(new) {
            Some(&phase) => {
                let truths = explorer.truths(new);
                if truths.contains(&None) {
                    let is_initial = new < explorer.initial_count;
                    reader.move_to_packed(explorer.packed(new), new, is_initial, false);
                    reader.label(&objective.atoms, &mut labeller)?;
                } else {
                    labeller.truths.clear();
                    labeller.truths.extend(truths.iter().flatten());
                    labeller.add();
                }
                (new, phase)
            }
            None => match pairs.waiting.pop_front() {
                Some((state, phase)) => (state as usize, phase),
                None => break,
            },
        };
        let key = (phase, labeller.labelling.of_state[state]);
        let next = match steps.get(&key) {
            _ if phase == OPEN => Some(OPEN),
            Some(&known) => known,
            None => {
                let next = watcher.step(phase, labeller.labelling.letter(state), budget)?;
                *steps.entry(key).or_insert(next)
            }
        };
        match next {
            Some(next) => {
                let successors = rows.successors(state, &mut explorer)?;
                pairs.first.resize(explorer.found(), next);
                if !matches!(watcher, Watcher::Until(_) | Watcher::Steps(_)) {
                    budget.spend(successors.len())?;
                    successors.iter().for_each(|&successor| pairs.revisit(successor, next));
                }
            }
            None if state == new => {
                rows.cut.grow_and_insert(state);
                rows.main.add_absorbing_state()?;
            }
            None => {}
        }
    }
    drop(pairs);
    let (transitions, cut) = rows.merged()?;
    Ok((explorer.finish(transitions, cut), labeller.labelling))
}
