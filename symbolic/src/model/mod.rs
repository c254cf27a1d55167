//! Markov decision processes on BDDs: their reachable states, their product with an automaton, and
//! the states in which it accepts almost surely, or not at all. No probability occurs here.
//!
//! A model's fixpoints apply hundreds of small relations to sets that change little, so its
//! diagrams share one table of nodes and one cache, where biodivine would copy each set each time.

mod layout;
mod memory;
mod product;
mod region;
mod saturation;
mod store;
mod system;

pub use layout::{Layout, State};
pub use memory::{Memory, MemoryState};
pub use product::{Chance, Product};
pub use region::{Region, Space};
pub use system::{Command, Counts, Description, System, Update};
