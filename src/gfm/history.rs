//! History trees (Safra's construction with Piterman's numbering): they follow all threads through
//! a graph at once, and tell by a parity condition whether one of them is marked infinitely often.

use smallvec::SmallVec;

use crate::StateId;

/// The colour of a step in which no node dies or is fulfilled; all others are higher.
pub(super) const QUIET: u32 = 1;

type Numbers = SmallVec<[u32; 8]>;

/// Nodes are numbered by age. Node 0 is the root, which stays for ever.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct History {
    /// The ends of the threads, in order.
    pub(super) states: SmallVec<[StateId; 8]>,
    /// The deepest node that holds each of them.
    homes: Numbers,
    parents: Numbers,
}

/// How a thread goes on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Link {
    /// From the state at this place, with no mark.
    Plain(usize),
    /// From the state at this place, with a mark.
    Marked(usize),
    /// It starts here; its past does not matter.
    Fresh,
}

impl History {
    pub(super) fn start(state: StateId) -> Self {
        Self {
            states: [state].into_iter().collect(),
            homes: [0].into_iter().collect(),
            parents: [0].into_iter().collect(),
        }
    }

    /// The tree after one step, whose `links` are sorted by target, and the colour of that step.
    /// The highest colour that recurs is even exactly if some thread is marked infinitely often.
    /// No tree may have more than `most` nodes.
    pub(super) fn advance(
        &self,
        links: impl Iterator<Item = (Link, StateId)>,
        most: u32,
    ) -> (Self, u32) {
        let old = self.parents.len() as u32;
        // Each old node gets a youngest child, for its threads that are marked now.
        let parent = |node: u32| if node < old { self.parents[node as usize] } else { node - old };
        let ancestry = |node: u32| {
            std::iter::successors(Some(node), move |&node| (node != 0).then(|| parent(node)))
        };
        // Of two homes a state takes the one in the older branch, or else the deeper one.
        let preference = |node: u32| {
            let mut path: Numbers = ancestry(node).collect();
            path.reverse();
            path.push(u32::MAX);
            path
        };
        let mut next =
            Self { states: SmallVec::new(), homes: Numbers::new(), parents: Numbers::new() };
        for (link, target) in links {
            let home = match link {
                Link::Plain(source) => self.homes[source],
                Link::Marked(source) => old + self.homes[source],
                Link::Fresh => 0,
            };
            match next.homes.last_mut().filter(|_| next.states.last() == Some(&target)) {
                Some(other) if preference(home) < preference(*other) => *other = home,
                Some(_) => {}
                None => {
                    next.states.push(target);
                    next.homes.push(home);
                }
            }
        }
        // A node whose threads all lie in its children has seen them all marked, and takes them
        // back.
        let inhabited = next.homes.clone();
        let is_fulfilled = |node: u32| node != 0 && !inhabited.contains(&node);
        let mut alive: SmallVec<[bool; 32]> = SmallVec::from_elem(false, 2 * old as usize);
        alive[0] = true;
        for home in &mut next.homes {
            *home = ancestry(*home).filter(|&node| is_fulfilled(node)).last().unwrap_or(*home);
            ancestry(*home).for_each(|node| alive[node as usize] = true);
        }
        let event = (1..old).find(|&node| !alive[node as usize] || is_fulfilled(node));
        let colour =
            event.map_or(QUIET, |node| 2 * (most - node) + u32::from(!alive[node as usize]));
        let number =
            |node: u32| alive[..node as usize].iter().filter(|&&alive| alive).count() as u32;
        next.homes.iter_mut().for_each(|home| *home = number(*home));
        next.parents = (0..2 * old)
            .filter(|&node| alive[node as usize])
            .map(|node| number(parent(node)))
            .collect();
        (next, colour)
    }
}
