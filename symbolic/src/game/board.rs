//! The moves of the two players as operations on sets: the controllable predecessor (cpre).

use super::positions::{DuplicatorScc, Positions};
use crate::dd::region::{Region, Space};
use crate::encoding::Encoded;
use crate::graph::Components;
use crate::{Automaton, Budget, Limit, StateId};

/// The store's cache has room for this many results for each node of the spoiler's steps.
const CACHED_PER_NODE: usize = 16;

/// An edge of the duplicator.
struct DuplicatorEdge {
    letters: Region,
    target: usize,
    accepting: bool,
}

pub(super) struct Board<'a> {
    pub(super) spoiler: &'a Encoded,
    pub(super) budget: &'a Budget,
    pub(super) space: Space,
    pub(super) initial: Region,
    /// The first half of the spoiler's steps, from her reachable states.
    pub(super) steps: Region,
    /// Her edges, from raw results to states.
    pub(super) plain: Region,
    pub(super) accepting: Region,
    pub(super) any_edge: Region,
    /// The variables of her state, of a raw result, of the letter, and of the last two together.
    now: Region,
    next: Region,
    letter: Region,
    pub(super) choice: Region,
    answers: Vec<Vec<DuplicatorEdge>>,
    pub(super) components: Vec<DuplicatorScc>,
}

impl<'a> Board<'a> {
    /// The duplicator is complete, and over the spoiler's propositions.
    pub(super) fn new(
        duplicator: &Automaton,
        spoiler: &'a Encoded,
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        let space = Space::new(budget);
        let mut steps = space.import(&spoiler.reachable(budget)?)?;
        for cluster in spoiler.clusters() {
            steps = steps.and(&space.import(cluster)?)?;
        }
        let cached = (CACHED_PER_NODE * space.node_count()).next_power_of_two();
        space.compute(|store| {
            store.widen_cache(cached);
            Ok(steps.id())
        })?;
        let letters = spoiler.alphabet.guards_of(duplicator, budget)?;
        let (found, mut answers) = (duplicator.components(), Vec::new());
        for state in duplicator.states() {
            // Those whose goals change least often come first, so that their conjunction is
            // remembered.
            let mut edges: Vec<_> = duplicator.edges(state).iter().collect();
            edges.sort_by_key(|edge| {
                (found.of[edge.target.index()], !edge.accepting, edge.target == state)
            });
            let answer = |edge: &crate::Edge| {
                let letters = space.import(&letters[&edge.guard])?;
                Ok(DuplicatorEdge {
                    letters,
                    target: edge.target.index(),
                    accepting: edge.accepting,
                })
            };
            answers.push(edges.into_iter().map(answer).collect::<Result<_, Limit>>()?);
        }
        let (plain, accepting) = (space.import(&spoiler.plain)?, space.import(&spoiler.accepting)?);
        let (next, letter) =
            (space.variables(&spoiler.next)?, space.variables(&spoiler.alphabet.variables())?);
        Ok(Self {
            spoiler,
            budget,
            initial: space.import(&spoiler.initial)?,
            steps,
            any_edge: plain.or(&accepting)?,
            plain,
            accepting,
            now: space.variables(&spoiler.now)?,
            choice: next.and(&letter)?,
            next,
            letter,
            answers,
            components: components(duplicator, &found),
            space,
        })
    }

    pub(super) fn no_positions(&self) -> Positions {
        Positions(vec![self.space.constant(false); self.states()])
    }

    pub(super) fn states(&self) -> usize {
        self.answers.len()
    }

    /// The letters and raw results for which one of the spoiler's `edges` forces the duplicator
    /// from `state` into `after_accepting` over his accepting edges, and into `after_plain` over
    /// the others.
    pub(super) fn forcing(
        &self,
        state: usize,
        edges: &Region,
        after_accepting: &Positions,
        after_plain: &Positions,
    ) -> Result<Region, Limit> {
        let mut forced = self.space.constant(true);
        for answer in &self.answers[state] {
            let goal =
                &if answer.accepting { after_accepting } else { after_plain }.0[answer.target];
            forced = forced.minus(&answer.letters.minus(goal)?)?;
        }
        forced.and_exists(edges, &self.now)
    }

    /// The states from which one of `steps` is among the `forcing` ones.
    pub(super) fn controllable_predecessors(
        &self,
        steps: &Region,
        forcing: &Region,
    ) -> Result<Region, Limit> {
        steps.and_exists(forcing, &self.choice)
    }

    /// [`Board::controllable_predecessors`] of a growing goal, over `edges`, as a step for
    /// [`Positions::close_under`]. Each call pays only for what has been added since the last.
    pub(super) fn approach<'s>(
        &'s self,
        steps: &'s Positions,
        edges: &'s Region,
        won: Option<&'s Positions>,
    ) -> impl FnMut(usize, &Positions) -> Result<Region, Limit> + 's {
        let mut seen = self.no_positions();
        move |state, goal| {
            let forcing = self.forcing(state, edges, won.unwrap_or(goal), goal)?;
            let added = forcing.minus(&seen.0[state])?;
            seen.0[state] = forcing;
            self.controllable_predecessors(&steps.0[state], &added)
        }
    }

    /// The positions that plays reach from his state `start`. With `avoided`, he takes only the
    /// first of his edges that does not lead there.
    ///
    /// `μ X. initial ∪ successors(X)`
    pub(super) fn reachable(
        &self,
        start: StateId,
        avoided: Option<&Positions>,
    ) -> Result<Positions, Limit> {
        let mut reached = self.no_positions();
        let mut fresh = reached.clone();
        fresh.0[start.index()] = self.initial.clone();
        while fresh.0.iter().any(|set| !set.is_empty()) {
            for state in 0..self.states() {
                let sources = std::mem::replace(&mut fresh.0[state], self.space.constant(false))
                    .minus(&reached.0[state])?;
                if sources.is_empty() {
                    continue;
                }
                reached.0[state] = reached.0[state].or(&sources)?;
                let results = self.steps.and_exists(&sources, &self.now)?;
                let mut arrivals = results.and_exists(&self.any_edge, &self.next)?;
                for answer in &self.answers[state] {
                    let mut taken = answer.letters.clone();
                    if let Some(avoided) = avoided {
                        taken = taken.minus(&avoided.0[answer.target])?;
                    }
                    let targets = arrivals.and_exists(&taken, &self.letter)?;
                    if avoided.is_some() {
                        arrivals = arrivals.minus(&taken)?;
                    }
                    fresh.0[answer.target] = fresh.0[answer.target].or(&targets)?;
                }
            }
        }
        Ok(reached)
    }
}

fn components(duplicator: &Automaton, found: &Components) -> Vec<DuplicatorScc> {
    let mut components: Vec<DuplicatorScc> =
        (0..found.count).map(|_| DuplicatorScc::default()).collect();
    let mut places = Vec::new();
    for (state, &number) in found.of.iter().enumerate() {
        let component = &mut components[number as usize];
        places.push(component.states.len());
        component.states.push(state);
        component.predecessors.push(Vec::new());
    }
    for (state, &number) in duplicator.states().zip(&found.of) {
        for edge in
            duplicator.edges(state).iter().filter(|edge| found.of[edge.target.index()] == number)
        {
            let component = &mut components[number as usize];
            component.predecessors[places[edge.target.index()]].push(places[state.index()]);
            component.has_accepting_edge |= edge.accepting;
        }
    }
    components
}
