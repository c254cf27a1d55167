//! History trees (Safra's construction with Piterman's numbering): they follow all threads through
//! a graph at once, and tell by a parity condition whether one of them is marked infinitely often.
//!
//! Each node of a tree holds some of the threads' ends, and a child holds those of its parent's
//! that have been marked since the parent was last *fulfilled*. That happens when all its threads
//! lie in its children, which it then takes back. A node that is fulfilled infinitely often, and
//! never dies, has a thread that is marked infinitely often; and each such thread has such a node.

use smallvec::SmallVec;

use crate::StateId;
use crate::automata::chains::evidence::Slot;

/// What a step did to the oldest node that it touched. The highest colour that recurs is even
/// exactly if some thread is marked infinitely often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TreeColour(pub u32);

impl TreeColour {
    /// No node died or was fulfilled. All others are higher.
    pub(super) const QUIET: Self = Self(1);
}

/// A node, by its age. The root is the oldest, and stays for ever.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Age(u32);

const ROOT: Age = Age(0);

type Ages = SmallVec<[Age; 8]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct History {
    /// The ends of the threads, in order.
    pub(super) states: SmallVec<[StateId; 8]>,
    /// The deepest node that holds each of them.
    homes: Ages,
    /// The parent of each node.
    parents: Ages,
}

/// How a thread goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ThreadLink {
    /// From the state at this place, with no mark.
    Plain(usize),
    /// From the state at this place, with a mark.
    Marked(usize),
    /// It starts here; its past does not matter.
    Fresh,
}

/// A tree in which each node has got a youngest child, for its threads that are marked now.
struct Sprouted<'a> {
    parents: &'a [Age],
}

impl Sprouted<'_> {
    fn old_nodes(&self) -> u32 {
        self.parents.len() as u32
    }

    fn new_child(&self, node: Age) -> Age {
        Age(self.old_nodes() + node.0)
    }

    fn parent(&self, node: Age) -> Age {
        self.parents.get(node.0 as usize).copied().unwrap_or_else(|| Age(node.0 - self.old_nodes()))
    }

    /// From `node` up to the root.
    fn ancestry(&self, node: Age) -> impl Iterator<Item = Age> {
        std::iter::successors(Some(node), |&node| (node != ROOT).then(|| self.parent(node)))
    }

    /// Of two homes, a state takes the one in the older branch, or else the deeper one.
    fn better(&self, one: Age, other: Age) -> Age {
        let path = |node: Age| {
            let mut path: Ages = self.ancestry(node).collect();
            path.reverse();
            path.push(Age(u32::MAX));
            path
        };
        if one == other || path(one) < path(other) { one } else { other }
    }
}

impl History {
    pub(super) fn start(state: StateId) -> Self {
        let root: Ages = [ROOT].into_iter().collect();
        Self { states: [state].into_iter().collect(), homes: root.clone(), parents: root }
    }

    /// The states of each node, the oldest first, with a star on those that a child has too.
    pub(super) fn slots(&self) -> Vec<Slot> {
        let (tree, mut slots) = (Sprouted { parents: &self.parents }, Vec::new());
        for (&state, &home) in self.states.iter().zip(&self.homes) {
            slots.resize(self.parents.len(), Slot::new());
            tree.ancestry(home).for_each(|node| slots[node.0 as usize].push((state, node != home)));
        }
        slots
    }

    /// The tree after one step, whose `links` are sorted by target, and the colour of that step.
    /// The graph has at most `width` states at a time.
    pub(super) fn advance(
        &self,
        links: impl Iterator<Item = (ThreadLink, StateId)>,
        width: usize,
    ) -> (Self, TreeColour) {
        let tree = Sprouted { parents: &self.parents };
        let (mut states, mut homes) = (SmallVec::new(), Ages::new());
        for (link, target) in links {
            debug_assert!(states.last().is_none_or(|&last| last <= target));
            let home = match link {
                ThreadLink::Plain(source) => self.homes[source],
                ThreadLink::Marked(source) => tree.new_child(self.homes[source]),
                ThreadLink::Fresh => ROOT,
            };
            match homes.last_mut().filter(|_| states.last() == Some(&target)) {
                Some(other) => *other = tree.better(home, *other),
                None => {
                    states.push(target);
                    homes.push(home);
                }
            }
        }

        // Each state moves up to the highest fulfilled node above it, and what lies below that
        // dies.
        let inhabited = homes.clone();
        let is_fulfilled = |node: Age| node != ROOT && !inhabited.contains(&node);
        let mut alive = SmallVec::<[bool; 32]>::from_elem(false, 2 * self.parents.len());
        alive[ROOT.0 as usize] = true;
        for home in &mut homes {
            *home = tree.ancestry(*home).filter(|&node| is_fulfilled(node)).last().unwrap_or(*home);
            tree.ancestry(*home).for_each(|node| alive[node.0 as usize] = true);
        }
        let is_alive = |node: &Age| alive[node.0 as usize];

        // Each node but the root is the home of a state, so no age is above `width`.
        let touched =
            (1..tree.old_nodes()).map(Age).find(|node| !is_alive(node) || is_fulfilled(*node));
        let colour = touched.map_or(TreeColour::QUIET, |node| {
            TreeColour(2 * (width as u32 + 1 - node.0) + u32::from(!is_alive(&node)))
        });

        let new_age = |node: Age| Age((0..node.0).map(Age).filter(is_alive).count() as u32);
        let survivors = (0..2 * tree.old_nodes()).map(Age).filter(is_alive);
        let parents = survivors.map(|node| new_age(tree.parent(node))).collect();
        (Self { states, homes: homes.into_iter().map(new_age).collect(), parents }, colour)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use rustc_hash::FxHashMap;
    use slimaut_symbolic::graph;

    use super::*;
    use crate::testing::config;

    const WIDTH: usize = 4;

    /// The edges of one step, each with its source, its target and whether it is marked.
    type Layer = Vec<(usize, usize, bool)>;

    /// The highest colour that recurs when `layers` repeat for ever, from the state 0.
    fn recurring_colour(layers: &[Layer]) -> TreeColour {
        let (mut tree, mut colours) = (History::start(StateId::new(0)), Vec::new());
        let mut first_seen = FxHashMap::default();
        while !first_seen.contains_key(&tree) {
            first_seen.insert(tree.clone(), colours.len());
            for layer in layers {
                let link = |&(source, target, marked): &(usize, usize, bool)| {
                    let place = tree.states.iter().position(|state| state.index() == source)?;
                    let link =
                        if marked { ThreadLink::Marked(place) } else { ThreadLink::Plain(place) };
                    Some((link, StateId::new(target)))
                };
                let mut links: Vec<_> = layer.iter().filter_map(link).collect();
                links.sort_by_key(|&(_, target)| target);
                let (next, colour) = tree.advance(links.into_iter(), WIDTH);
                tree = next;
                colours.push(colour);
            }
        }
        *colours[first_seen[&tree]..].iter().max().unwrap()
    }

    proptest! {
        #![proptest_config(config(3000))]

        #[test]
        fn the_colour_is_even_exactly_if_a_thread_is_marked_infinitely_often(
            layers in vec(vec((0..WIDTH, 0..WIDTH, prop::bool::weighted(0.2)), 3..9), 1..4),
        ) {
            let marked_for_ever = graph::reaches_marked_cycle(WIDTH * layers.len(), |node| {
                let next = (node / WIDTH + 1) % layers.len() * WIDTH;
                let edges = layers[node / WIDTH].iter().filter(move |edge| edge.0 == node % WIDTH);
                edges.map(move |&(_, target, marked)| (next + target, marked))
            });
            prop_assert_eq!(recurring_colour(&layers).0.is_multiple_of(2), marked_for_ever[0]);
        }
    }

    #[test]
    fn a_fresh_link_forgets_the_marks_before_it() {
        let (state, mut tree) = (StateId::new(0), History::start(StateId::new(0)));
        for link in [ThreadLink::Marked(0), ThreadLink::Fresh].repeat(3) {
            let (next, colour) = tree.advance([(link, state)].into_iter(), 1);
            assert_eq!(colour.0 % 2, 1);
            tree = next;
        }
    }
}
