//! A nested proof as the nodes of a certificate.
//!
//! A node has one slot for each level that it is in: the runs of that level's chase. A trap starts
//! the chase of its level afresh, and ends those inside it. An inner chase starts on the arc that
//! its `Z` has pruned, and ends where the spoiler leaves its case.

use rustc_hash::FxHashMap;

use super::case::Case;
use super::fixpoint::{Chases, NestedProof, Verdicts};
use super::states::{StateBits, SuccessorTable};
use crate::automata::algebra::Worklist;
use crate::automata::chains::evidence::{Evidence, Key, Node, Plan, missing};
use crate::automata::game::Players;
use crate::{Budget, Limit, StateId};

/// One `Z`, with the case that it is for.
pub(super) struct NestingLevel {
    case: Case,
    held: Vec<StateBits>,
    /// How many levels may lie inside it.
    depth: usize,
    /// The level around it, and for each node of the case the chase of that level that it is.
    outer: Option<(usize, Vec<usize>)>,
    /// Made on first use.
    inside: Option<Inside>,
}

struct Inside {
    chases: Chases,
    /// For each chase, the levels whose case has it, in the order of the proof.
    levels: Vec<Vec<usize>>,
}

impl NestingLevel {
    pub(super) fn outermost(case: Case, held: Vec<StateBits>, depth: usize) -> Self {
        Self { case, held, depth, outer: None, inside: None }
    }

    /// The node of its case that is this chase of the level around it.
    fn node_of(&self, chase: usize) -> Option<usize> {
        self.outer.as_ref()?.1.binary_search(&chase).ok()
    }

    fn target(&self, node: usize, class: u32) -> Option<usize> {
        let arcs = &self.case.0[node].arcs;
        let place = arcs.binary_search_by_key(&class, |arc| arc.class).ok()?;
        Some(arcs[place].target as usize)
    }
}

/// A node of the certificate, by its innermost level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct LevelPlace {
    level: usize,
    node: usize,
    runs: StateBits,
}

/// How a step ends, with how many outer slots it keeps.
enum ChaseEnding {
    /// All chases go on.
    Chasing(usize),
    /// A run of the next one takes an accepting edge.
    Accepted(usize),
    /// The next slot is that of another `Z`.
    Switched(usize),
}

impl ChaseEnding {
    fn kind(self) -> usize {
        match self {
            Self::Chasing(kept) => 3 * kept,
            Self::Accepted(kept) => 3 * kept + 1,
            Self::Switched(kept) => 3 * kept + 2,
        }
    }
}

pub(super) struct Levels {
    table: SuccessorTable,
    verdicts: Verdicts,
    /// The node of the first case for each state of the spoiler, and one state for each node.
    node_of: FxHashMap<StateId, usize>,
    spoilers: FxHashMap<usize, StateId>,
    levels: Vec<NestingLevel>,
    places: Worklist<LevelPlace>,
}

impl Levels {
    pub(super) fn new(
        outermost: NestingLevel,
        nodes: Vec<(StateId, usize)>,
        table: SuccessorTable,
        verdicts: Verdicts,
    ) -> Self {
        let spoilers = nodes.iter().map(|&(spoiler, node)| (node, spoiler)).collect();
        let (node_of, levels) = (nodes.into_iter().collect(), vec![outermost]);
        Self { table, verdicts, node_of, spoilers, levels, places: Worklist::default() }
    }

    /// Rules out the cases of `level` once more, and this time keeps each `Z`.
    fn open(&mut self, level: usize, budget: &Budget) -> Result<(), Limit> {
        let NestingLevel { ref case, ref held, depth: depth @ 1.., inside: None, .. } =
            self.levels[level]
        else {
            return Ok(());
        };
        let mut proof = NestedProof { table: &self.table, verdicts: &mut self.verdicts, budget };
        let chases = proof.chases(case, held)?;
        let mut inner = vec![Vec::new(); chases.nodes.len()];
        let mut open: Vec<_> = chases.graph.bottoms().collect();
        while let Some((members, mut case)) = open.pop() {
            let keep = |case: &Case, held: &[StateBits], depth| {
                members.iter().for_each(|&chase| inner[chase].push(self.levels.len()));
                let outer = Some((level, members.clone()));
                let (case, held) = (case.clone(), held.to_vec());
                self.levels.push(NestingLevel { case, held, depth, outer, inside: None });
            };
            if !proof.shrink(&mut case, depth - 1, keep)? {
                return Err(missing("a case"));
            }
            let chases_of = |nodes: Vec<usize>| nodes.iter().map(|&node| members[node]).collect();
            open.extend(case.bottoms().map(|(nodes, case)| (chases_of(nodes), case)));
        }
        self.levels[level].inside = Some(Inside { chases, levels: inner });
        Ok(())
    }

    /// The place that a node of the case of `level` is in the level around it, and the levels
    /// there.
    fn around(&self, level: usize, node: usize) -> Option<(LevelPlace, usize, &[usize])> {
        let (outer, chases) = self.levels[level].outer.as_ref()?;
        let (inside, chase) = (self.levels[*outer].inside.as_ref()?, chases[node]);
        let (node, runs) = inside.chases.nodes[chase];
        Some((
            LevelPlace { level: *outer, node: node as usize, runs },
            chase,
            &inside.levels[chase],
        ))
    }

    fn start(&mut self, level: usize, node: usize, state: StateId) -> Key {
        Key::Own(self.places.number(LevelPlace { level, node, runs: StateBits::only(state) }))
    }

    /// The node that shows why `state` has won at `node`, and how many levels lie around it.
    /// `nesting` levels lie around `level`.
    fn winner(
        &mut self,
        level: usize,
        node: usize,
        state: StateId,
        nesting: usize,
    ) -> (Key, usize) {
        let Some((outer, chase, levels)) = self.around(level, node) else {
            return (Key::Proved((self.spoilers[&node], state)), 0);
        };
        let holder = levels.iter().take_while(|&&earlier| earlier != level).find_map(|&earlier| {
            let node = self.levels[earlier].node_of(chase)?;
            self.levels[earlier].held[node].meets(StateBits::only(state)).then_some((earlier, node))
        });
        match holder {
            Some((earlier, node)) => (self.start(earlier, node, state), nesting),
            None => self.winner(outer.level, outer.node, state, nesting - 1),
        }
    }

    /// The inner level that has pruned the arc of `place` on `class`, with its node and his state.
    fn pruner(&self, place: LevelPlace, class: u32) -> Option<(usize, usize, StateId)> {
        let inside = self.levels[place.level].inside.as_ref()?;
        let chase = inside.chases.nodes.find(&(place.node as u32, place.runs))?;
        let targets = self.table.image(inside.chases.graph.0[chase].failing, class).all;
        inside.levels[chase].iter().find_map(|&inner| {
            let level = &self.levels[inner];
            let node = level.target(level.node_of(chase)?, class)?;
            Some((inner, node, (targets & level.held[node]).members().next()?))
        })
    }

    /// The traps and the free node on `class`, for the `places` of one node, the outermost first.
    fn step(
        &mut self,
        places: &[LevelPlace],
        class: u32,
    ) -> (Vec<(StateId, Key)>, Key, ChaseEnding) {
        let (mut traps, mut traps_before) = (Vec::new(), Vec::new());
        let list = |traps: &mut Vec<(StateId, Key)>, state, key| {
            if traps.iter().all(|&(listed, _)| listed != state) {
                traps.push((state, key));
            }
        };
        let (mut next, mut kept) = (places[0], 0);
        for &LevelPlace { level, node, runs } in places {
            let Some(node) = self.levels[level].target(node, class) else { break };
            let (image, held) = (self.table.image(runs, class), self.levels[level].held[node]);
            traps_before.push(traps.len());
            if let Some(state) = (image.all & self.levels[level].case.0[node].won).members().next()
            {
                let (key, kept) = self.winner(level, node, state, kept);
                traps.truncate(traps_before[kept]);
                list(&mut traps, state, key);
                return (traps, key, ChaseEnding::Switched(kept));
            }
            if let Some(state) = (image.accepting & held).members().next() {
                let key = self.start(level, node, state);
                list(&mut traps, state, key);
                return (traps, key, ChaseEnding::Accepted(kept));
            }
            for state in (image.all & held).members() {
                list(&mut traps, state, self.start(level, node, state));
            }
            (next, kept) = (LevelPlace { level, node, runs: image.all & held }, kept + 1);
        }
        let Some((inner, node, state)) = self.pruner(places[kept - 1], class) else {
            return (traps, Key::Own(self.places.number(next)), ChaseEnding::Chasing(kept));
        };
        let key = self.start(inner, node, state);
        list(&mut traps, state, key);
        (traps, key, ChaseEnding::Switched(kept))
    }
}

impl Evidence for Levels {
    fn node(&mut self, key: Key, _: &mut Players, budget: &Budget) -> Result<Node<Key>, Limit> {
        let innermost = match key {
            Key::Proved((spoiler, state)) => {
                LevelPlace { level: 0, node: self.node_of[&spoiler], runs: StateBits::only(state) }
            }
            Key::Own(number) => self.places[number],
        };
        self.open(innermost.level, budget)?;
        let outward =
            |place: &LevelPlace| self.around(place.level, place.node).map(|(outer, ..)| outer);
        let mut places: Vec<_> = std::iter::successors(Some(innermost), outward).collect();
        places.reverse();
        let mut plans = Vec::new();
        for arc in self.levels[0].case.0[places[0].node].arcs.clone() {
            budget.spend(4 * places.len())?;
            let (traps, free, ending) = self.step(&places, arc.class);
            let letters = self.table.classes[arc.class as usize].clone();
            let spoiler = self.spoilers[&(arc.target as usize)];
            plans.push(Plan { letters, spoiler, traps, free, kind: ending.kind() });
        }
        let slot = |place: &LevelPlace| place.runs.members().map(|state| (state, false)).collect();
        let slots = places.iter().map(slot).collect();
        Ok(Node { spoiler: self.spoilers[&places[0].node], slots, plans })
    }
}
