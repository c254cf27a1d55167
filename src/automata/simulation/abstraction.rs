//! Fair simulation against a *lenient* spoiler, who can do all that any construction can.
//!
//! From `(S,B)` she may always take a plain edge to `(R,R')`, and an accepting one to `(R',∅)`. That
//! makes the game monotone, so it is solved backwards on [`Regions`], and none of her states is
//! ever listed. A low *level* gives her still more: regions are rounded up, and her members may
//! read different letters. Each level rounds less, until he wins or nothing was rounded.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use slimaut_symbolic::graph;

use super::clauses::Clauses;
use super::diagrams::Diagrams;
use super::opponents::Opponents;
use super::product::{Cell, Flow, Product};
use super::regions::{Made, Regions, SingleStates, Step};
use crate::{Budget, Construction, Engine, Limit, StateId};

/// A union keeps this many times the clauses of the level before, and at first one.
const CLAUSE_GROWTH: usize = 4;
/// How often each level may halve the letters of a cell, beyond the level before.
const HALVINGS_PER_LEVEL: u32 = 6;

/// What a level shows of the real game.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// He wins every game.
    DuplicatorWins,
    /// She wins fair simulation.
    SpoilerWins,
    /// She wins here, but may not at the next level.
    TooCoarse,
    /// She wins with nothing rounded, but her construction may be weaker than the lenient one.
    Inconclusive,
}

impl Standing {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::DuplicatorWins => "the duplicator wins",
            Self::SpoilerWins => "the spoiler wins fair simulation",
            Self::TooCoarse => "the spoiler wins, but may owe that to its rounding",
            Self::Inconclusive => "the spoiler wins, but may owe that to its lenient rules",
        }
    }
}

/// An [`Abstraction`], whatever its regions are.
pub(super) trait Refinable {
    /// Solves the next level. After a limit, it goes on with the component where it stopped.
    fn refine(&mut self, budget: &Budget) -> Result<Standing, Limit>;

    /// Whether he is known to win in `state` against her state with these `members`. Some word
    /// must lead to both.
    fn is_won(&self, state: StateId, members: &[(StateId, bool)]) -> bool;
}

/// The abstraction with the regions that suit `engine`.
pub(super) fn on_engine<'a>(
    opponents: Opponents<'a>,
    engine: Engine,
    budget: &Budget,
) -> Result<Box<dyn Refinable + 'a>, Limit> {
    let (product, count) = (Product::new(opponents, budget)?, opponents.spoiler.state_count());
    let is_as_strong = matches!(opponents.kind, Some(Construction::Slim | Construction::Cautious));
    Ok(match (engine, opponents.kind) {
        (Engine::Symbolic, _) => {
            Abstraction::boxed(product, Diagrams::new(count, budget), is_as_strong)
        }
        (_, Some(_)) => Abstraction::boxed(product, Clauses::new(count), is_as_strong),
        (_, None) => Abstraction::boxed(product, SingleStates { count }, true),
    })
}

struct Abstraction<'a, R: Regions> {
    product: Product<'a>,
    regions: R,
    /// Whether the real spoiler wins fair simulation wherever this one does.
    is_as_strong: bool,
    /// For each of his states, a region outside which he wins. Empty until the product is explored.
    upper: Vec<R::Region>,
    /// His SCCs, each after those that it leads to.
    components: Vec<Vec<usize>>,
    /// For each of his states, its component and its place there.
    places: Vec<(usize, usize)>,
    level: u32,
    /// How many components this level has solved, and whether it has rounded nothing so far.
    solved: usize,
    is_exact: bool,
    /// The pre-images so far in the component at hand, as the fixpoints repeat most of them.
    preimages: FxHashMap<(Step, R::Region), Preimage<R>>,
    flows: Vec<Flow>,
}

/// A region before a step. If she may owe some of it to members that read different letters, there
/// is a flow that tells those apart.
type Preimage<R> = (<R as Regions>::Region, Option<Flow>);

/// The cells of one component that have an answer in it, each after the place of its state.
struct InnerCells {
    cells: Vec<(usize, Cell)>,
    /// For each place, the cells with a plain answer that leads there.
    askers: Vec<Vec<usize>>,
    has_accepting_answer: bool,
}

impl<R: Regions> Refinable for Abstraction<'_, R> {
    fn refine(&mut self, budget: &Budget) -> Result<Standing, Limit> {
        self.regions.charge_to(budget);
        if self.upper.is_empty() {
            self.prepare(budget)?;
        }
        while self.solved < self.components.len() {
            self.solve_component(budget)?;
            (self.solved, self.preimages) = (self.solved + 1, FxHashMap::default());
        }
        let initial: Vec<_> =
            self.product.spoiler.initial().iter().map(|&it| (it, false)).collect();
        let standing = match (self.is_exact, self.is_as_strong) {
            _ if self.is_won(self.product.duplicator.initial(), &initial) => {
                Standing::DuplicatorWins
            }
            (true, true) => Standing::SpoilerWins,
            (true, false) => Standing::Inconclusive,
            (false, _) => Standing::TooCoarse,
        };
        (self.level, self.solved, self.is_exact) = (self.level + 1, 0, true);
        Ok(standing)
    }

    fn is_won(&self, state: StateId, members: &[(StateId, bool)]) -> bool {
        self.upper.get(state.index()).is_some_and(|upper| !self.regions.contains(upper, members))
    }
}

impl<'a, R: Regions + 'a> Abstraction<'a, R> {
    fn boxed(product: Product<'a>, regions: R, is_as_strong: bool) -> Box<dyn Refinable + 'a> {
        let (upper, components, places, preimages, flows) = Default::default();
        let (level, solved, is_exact) = (0, 0, true);
        Box::new(Self {
            product,
            regions,
            is_as_strong,
            upper,
            components,
            places,
            level,
            solved,
            is_exact,
            preimages,
            flows,
        })
    }
}

impl<R: Regions> Abstraction<'_, R> {
    fn prepare(&mut self, budget: &Budget) -> Result<(), Limit> {
        self.product.explore(budget)?;
        let Product { beside, cells, duplicator, .. } = &self.product;
        let upper = beside.iter().map(|members| self.regions.having(members, budget));
        self.upper = upper.collect::<Result<_, _>>()?;
        let found = graph::components(cells.len(), |state| {
            let answers = cells[state].iter().flat_map(|cell| duplicator.answers(cell.choice));
            answers.map(|(target, _)| target.index())
        });
        self.components = vec![Vec::new(); found.count];
        for (state, &component) in found.of.iter().enumerate() {
            let states = &mut self.components[component as usize];
            self.places.push((component as usize, states.len()));
            states.push(state);
        }
        Ok(())
    }

    /// Lowers `upper` on the component at hand to the positions that she wins.
    ///
    /// `μ Z. ν Y. μ X. cpre(he accepts → Z, else she accepts → Y, else → X)`
    fn solve_component(&mut self, budget: &Budget) -> Result<(), Limit> {
        let states = self.components[self.solved].clone();
        let (mut won, inner) = self.exits(&states, budget)?;
        let upper: Vec<_> = states.iter().map(|&state| self.upper[state].clone()).collect();
        let mut may_grow = !inner.cells.is_empty();
        while may_grow {
            let mut recurring = upper.clone();
            loop {
                let attracted = self.attractor(&inner, &won, &recurring, budget)?;
                let within = recurring.iter().zip(&attracted);
                let within = within.map(|(old, new)| self.regions.intersection(old, new, budget));
                let within = within.collect::<Result<Vec<_>, _>>()?;
                if within == recurring {
                    break;
                }
                recurring = within;
            }
            may_grow = false;
            for (won, recurring) in won.iter_mut().zip(&recurring) {
                // Only his accepting edges read `Z`.
                may_grow |= self.add(recurring, won, budget)? && inner.has_accepting_answer;
            }
        }
        for (&state, won) in states.iter().zip(&won) {
            self.upper[state] = self.regions.intersection(&self.upper[state], won, budget)?;
        }
        Ok(())
    }

    /// Where she wins by a cell that makes him leave the component, and the other cells.
    fn exits(
        &mut self,
        states: &[usize],
        budget: &Budget,
    ) -> Result<(Vec<R::Region>, InnerCells), Limit> {
        let mut won = vec![self.regions.empty(); states.len()];
        let askers = vec![Vec::new(); states.len()];
        let mut inner = InnerCells { cells: Vec::new(), askers, has_accepting_answer: false };
        // Automata are mostly numbered from their start, and this goes backwards.
        for (place, &state) in states.iter().enumerate().rev() {
            for cell in self.product.cells[state].clone() {
                let mut leaves = true;
                for &(target, accepting) in self.product.duplicator.answers(cell.choice) {
                    let (component, target) = self.places[target.index()];
                    if component == self.solved {
                        leaves = false;
                        inner.has_accepting_answer |= accepting;
                        inner.askers[target].extend((!accepting).then_some(inner.cells.len()));
                    }
                }
                if !leaves {
                    inner.cells.push((place, cell));
                    continue;
                }
                let goal = self.goal(cell, &[], &[], budget)?;
                for accepts in [false, true] {
                    self.add_before((place, cell), accepts, &goal, &mut won[place], budget)?;
                }
            }
        }
        Ok((won, inner))
    }

    /// `μ X. won ∪ cpre(he accepts → won, else she accepts → recurring, else → X)`
    fn attractor(
        &mut self,
        inner: &InnerCells,
        won: &[R::Region],
        recurring: &[R::Region],
        budget: &Budget,
    ) -> Result<Vec<R::Region>, Limit> {
        let mut attracted = won.to_vec();
        for &(place, cell) in &inner.cells {
            let goal = self.goal(cell, won, recurring, budget)?;
            self.add_before((place, cell), true, &goal, &mut attracted[place], budget)?;
        }
        let mut stale: VecDeque<usize> = (0..inner.cells.len()).collect();
        let mut is_stale = vec![true; stale.len()];
        while let Some(number) = stale.pop_front() {
            is_stale[number] = false;
            let (place, cell) = inner.cells[number];
            let goal = self.goal(cell, won, &attracted, budget)?;
            if self.add_before((place, cell), false, &goal, &mut attracted[place], budget)? {
                let askers = inner.askers[place].iter();
                stale.extend(askers.filter(|&&it| !std::mem::replace(&mut is_stale[it], true)));
            }
        }
        Ok(attracted)
    }

    /// Where she must arrive to beat all his answers in `cell`. In the component at hand, that
    /// depends on whether the answer accepts.
    fn goal(
        &mut self,
        cell: Cell,
        after_accepting: &[R::Region],
        after_plain: &[R::Region],
        budget: &Budget,
    ) -> Made<R> {
        let after = |&(target, accepting): &(StateId, bool)| match self.places[target.index()] {
            (component, _) if component != self.solved => &self.upper[target.index()],
            (_, place) if accepting => &after_accepting[place],
            (_, place) => &after_plain[place],
        };
        let answers = self.product.duplicator.answers(cell.choice);
        answers[1..].iter().map(after).try_fold(after(&answers[0]).clone(), |all, region| {
            self.regions.intersection(&all, region, budget)
        })
    }

    /// Adds to `found` her states from which a letter of a cell leads into `goal`, and gives
    /// whether it grew.
    fn add_before(
        &mut self,
        (place, Cell { letters, .. }): (usize, Cell),
        accepts: bool,
        goal: &R::Region,
        found: &mut R::Region,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let duplicator = self.components[self.solved][place];
        budget.spend(2)?;
        if *goal == self.regions.empty() || *found == self.upper[duplicator] {
            return Ok(false);
        }
        let (mut open, mut has_grown) = (vec![(letters, HALVINGS_PER_LEVEL * self.level)], false);
        while let Some((letters, halvings)) = open.pop() {
            let (before, splitter) =
                self.preimage(Step { duplicator, letters, accepts }, goal, budget)?;
            if let Some(flow) = splitter
                && !self.regions.is_subset([&before, found], budget)?
            {
                if halvings > 0 {
                    let halves = self.product.halves(letters, flow, budget)?;
                    open.extend(halves.map(|half| (half, halvings - 1)));
                    continue;
                }
                self.is_exact = false;
            }
            has_grown |= self.add(&before, found, budget)?;
        }
        Ok(has_grown)
    }

    fn preimage(
        &mut self,
        step: Step,
        goal: &R::Region,
        budget: &Budget,
    ) -> Result<Preimage<R>, Limit> {
        budget.spend(2)?;
        let new = match self.preimages.entry((step, goal.clone())) {
            Entry::Occupied(known) => return Ok(known.get().clone()),
            Entry::Vacant(new) => new,
        };
        self.product.flows(step.duplicator, step.letters, &mut self.flows, budget)?;
        let before = self.regions.before(goal, step, &self.flows, budget)?;
        let may_gain = !self.regions.needs_one_member(goal);
        let splitter = may_gain.then(|| self.flows.iter().find(|flow| !flow.is_total)).flatten();
        Ok(new.insert((before, splitter.copied())).clone())
    }

    /// Adds `more` to `region`, and gives whether it grew.
    fn add(
        &mut self,
        more: &R::Region,
        region: &mut R::Region,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        if self.regions.is_subset([more, region], budget)? {
            return Ok(false);
        }
        let most = CLAUSE_GROWTH.saturating_pow(self.level);
        let (union, is_exact) = self.regions.union([more, region], most, budget)?;
        (*region, self.is_exact) = (union, self.is_exact && is_exact);
        Ok(true)
    }
}
