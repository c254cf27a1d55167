//! What the search grants each piece of optional work, in steps, and why.
//!
//! The first candidate is needed, and gets what it takes. All that follows saves a few per cent of
//! the states at best, so it gets about what a middling formula takes in all.

/// For each construction while there is no candidate. Rounds grow from here until there is one.
pub(super) const FIRST_ROUND: u64 = 20_000_000;
/// How much longer each round is than the one before. A failed round is wasted, so there are few.
pub(super) const ROUND_GROWTH: u64 = 4;
/// The LDBA of the smallest automaton usually wins, so the others get a round divided by this.
pub(super) const SIDE_SHARE: u64 = 12;
/// For each construction once there is a candidate. One that takes longer is seldom smaller.
pub(super) const RIVAL: u64 = 100_000;
/// For the product of automata for two halves of a formula, once there is a candidate.
pub(super) const HALVES: u64 = 50_000;
/// For the product with an obligation, or with the conjuncts `GF φ`. It is often far smaller than
/// any other candidate.
pub(super) const PROMISING_PARTS: u64 = 30_000_000;
/// For building a large conjunction from its parts. Past that, the tableau gets its turn.
pub(super) const COMPOSITION: u64 = 200_000_000;
/// For the deterministic automaton of a recurrence, which spares the others much of their work.
pub(super) const DERIVATIVES: u64 = 1_000_000;
/// For the tableau of `G φ` that guesses the recurring goals of `φ`. It has a case for each set of them.
pub(super) const SETTLING: u64 = 1_000_000;
/// A candidate from the parts that has at most this many edges may still lose…
pub(super) const FEW_EDGES: usize = 300;
/// …to the search on the whole formula, which then gets this much.
pub(super) const WHOLE_AFTER_PARTS: u64 = 1_500_000;
/// The same after the last product of nondeterministic parts, which often has states to spare.
pub(super) const WHOLE_AFTER_PRODUCT: u64 = 8_000_000;
/// For the tableau within either. If it takes more, so would the rest of the search.
pub(super) const TABLEAU_AFTER_PARTS: u64 = 1_000_000;
/// How many junctions deep a formula is built from its parts. Each level repeats the search.
pub(super) const DEEPEST_SPLIT: usize = 3;

/// A construction is not reduced if it has this many states more than the best, and half as many
/// again. Reduction seldom makes up for that.
pub(super) const RIVAL_SLACK: usize = 24;
/// Rivals and merges get this many times their steps while the best has over twice the states that
/// are known to be needed. Only then is there much to gain.
pub(super) const FAR_FROM_MINIMAL: u64 = 4;
/// Past this many states, sets of them are too wide to be held in full.
pub(super) const WIDEST: usize = 8192;

/// With a bound on states, the search gives up after so many steps for each…
pub(super) const PER_STATE: u64 = 30_000;
/// …and takes a small bound as this one, since a small result may have large intermediate ones.
pub(super) const LEAST_BOUND: u64 = 3_000;

/// For the negation of a formula, on top of twice what the formula took. It tells the residuals
/// apart exactly and allows merges, so it is worth more than any rival.
pub(super) const NEGATION: u64 = 4_000_000;
/// For the complement of an automaton, which is exponential unless the automaton is small.
pub(super) const COMPLEMENT: u64 = 1_000_000;
/// For telling sets of states apart exactly. It is polynomial, and fails only on large automata.
pub(super) const EXACT_FOOTPRINTS: u64 = 30_000_000;
/// For each simulation relation on an input. Without one, sets of states are many more.
pub(super) const SIMULATION: u64 = 10_000_000;
/// For dropping the recurrent components that others cover. The small ones are compared first,
/// and the reduction drops what a longer search would.
pub(super) const COVERING: u64 = 1_000_000;
/// For finding more residuals that contain the words of the recurrent components.
pub(super) const SATURATION: u64 = 6_000_000;

/// For the merges on the best candidate.
pub(super) const MERGES: u64 = 450_000;
/// Merges are not begun with fewer steps than this for each pair of a state and one of the
/// complement. They would end before the first trial.
pub(super) const MERGES_PER_PAIR: u64 = 20;
/// For dropping needless choices, which saves no state.
pub(super) const THINNING: u64 = 40_000;

/// For each part of a monitor. One that takes longer would multiply the automaton by thousands.
pub(super) const MONITOR: u64 = 2_000_000;
/// The most states that a monitor may grow to. Each state of the automaton may get a copy for each.
pub(super) const MONITOR_STATES: usize = 256;
