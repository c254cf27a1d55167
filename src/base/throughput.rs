//! The policy of the races on automata: the lane that has dealt with more states for each step leads.

use slimaut_symbolic::Event;

use super::race::{ENGINES, EXPLICIT, RaceLead, SYMBOLIC, TurnPolicy};
use crate::Budget;

/// The turns of the lane that leads are this many times as long.
const LEADER_SHARE: u64 = 16;
const EITHER: &str = "either may be the first to answer";

#[derive(Clone, Copy)]
pub(crate) struct Throughput {
    names: [&'static str; 2],
    /// How many times as long the turns of each lane are before the symbolic one reports, and why.
    /// That starts slowly, and reports only once its BDDs have grown or its search is deep.
    first_shares: ([u64; 2], &'static str),
    /// The symbolic lane leads only with more states than this for each step.
    least_pace: f64,
    states: [f64; 2],
}

impl Throughput {
    /// Small layers are all that counting needs.
    pub const COUNTING: Self = Self::new(ENGINES, [1, LEADER_SHARE], "its BDDs are still small");
    /// A game is costly on few states too, and both lanes go on long after they have met them all.
    /// BDDs pay only while they take fewer steps for a state than a listed game would.
    pub const GAME: Self =
        Self { least_pace: 0.01, ..Self::new(ENGINES, [2, 1], "its steps take less time") };
    /// The same race, where the first lane is on BDDs too.
    pub const SYMBOLIC_GAME: Self = Self {
        least_pace: Self::GAME.least_pace,
        ..Self::new(["her part with the abstraction", "the whole game"], [1, 1], EITHER)
    };
    pub const QUERY: Self =
        Self::new(["the forward search", "the search for the query"], [1, 1], EITHER);
    /// For a query on sizes.
    pub const SIZES: Self = Self::new(
        ["the search for large sets", "the directed search"],
        [4, 1],
        "it soon stops where it cannot answer",
    );

    const fn new(names: [&'static str; 2], first_shares: [u64; 2], reason: &'static str) -> Self {
        Self { names, first_shares: (first_shares, reason), least_pace: 0.0, states: [0.0; 2] }
    }
}

impl TurnPolicy for Throughput {
    fn names(&self) -> [&'static str; 2] {
        self.names
    }

    fn hear(&mut self, lane: usize, event: Event, _: &Budget) {
        match event {
            Event::Explored(states) => self.states[lane] = states,
            Event::Irregular => self.states[lane] = 1.0,
            _ => {}
        }
    }

    fn turn(&self, lane: usize, steps: [u64; 2]) -> (u64, RaceLead) {
        if self.states[SYMBOLIC] == 0.0 {
            let (shares, reason) = self.first_shares;
            let leader = [EXPLICIT, SYMBOLIC].into_iter().find(|&it| shares[it] > shares[1 - it]);
            return (shares[lane], RaceLead { lane: leader, reason });
        }
        let pace = |lane: usize| self.states[lane] / (1 + steps[lane]) as f64;
        let is_symbolic = pace(SYMBOLIC) > pace(EXPLICIT).max(self.least_pace);
        let leader = if is_symbolic { SYMBOLIC } else { EXPLICIT };
        let lead =
            RaceLead { lane: Some(leader), reason: "it deals with more states for each step" };
        (if leader == lane { LEADER_SHARE } else { 1 }, lead)
    }
}
