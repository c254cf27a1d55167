//! The BDD engine of `slimaut`: guards, automata, and the breakpoint constructions as relations on
//! pairs of variable vectors, with reachability and simulation games on them. It has no I/O.
//!
//! Programs should use the `slimaut` crate, whose interface is stable; this one serves it.
//!
//! ```
//! use slimaut_symbolic::{Automaton, Budget, Construction, Guard, PropId, reach};
//!
//! // FG p0 ∨ … ∨ FG p39
//! let mut automaton = Automaton::new((0..40).map(|index| format!("p{index}")).collect());
//! let waiting = automaton.add_state();
//! automaton.add_initial(waiting);
//! automaton.add_edge(waiting, Guard::TRUE, waiting, false);
//! for index in 0..40 {
//!     let (stable, holds) = (automaton.add_state(), Guard::proposition(PropId::new(index)));
//!     automaton.add_edge(waiting, holds.clone(), stable, false);
//!     automaton.add_edge(stable, holds, stable, true);
//! }
//! let slim = reach(&automaton, Construction::Slim, None, &Budget::unlimited())?;
//! assert_eq!(slim.states, (3_u128.pow(40) + 2_u128.pow(40) - 1).into());
//! # Ok::<(), slimaut_symbolic::Limit>(())
//! ```

mod automaton;
mod budget;
mod construction;
mod dd;
pub mod directed;
mod encoding;
mod fold;
mod game;
pub mod graph;
mod guard;
pub mod model;
mod query;
mod reach;
pub mod tableau;
mod unions;

pub use automaton::{Automaton, Edge, StateId};
pub use budget::{Budget, Event, Failure, Limit, Pacer, TooLarge};
pub use construction::Construction;
pub use dd::forest::{Forest, Memo, Tree};
pub use fold::fold_in_pairs;
pub use game::{Claim, SafetyWin, Turn, looks_ahead, play_safety, simulates};
pub use guard::{
    Coverage, Cube, Guard, Letter, LetterClass, LetterSample, MAX_PROPOSITIONS, PropId, partition,
};
pub use query::{Condition, Pair, Path, Side};
pub use reach::{
    Extent, Question, Reached, image_of_reachable, is_logged_depth, reach, reach_into,
};
pub use unions::GuardUnions;
