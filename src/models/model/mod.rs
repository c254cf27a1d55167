//! Markov decision processes, apart from any language that they are written in.
//!
//! A [`Program`] is guarded commands, and a [`Model`] has its states listed. A model comes from
//! exploring a program, or from a [`ModelBuilder`]. Both have a [`Signature`]: the names that a
//! property may use.

mod actions;
mod builder;
mod expansion;
mod explore;
mod guard_index;
mod guard_memo;
mod initial;
mod labelling;
mod listed;
mod program;
mod progress;
mod rewards;
mod signature;
mod size;
mod spellings;
mod successors;
mod transitions;
mod written;

pub(crate) use self::actions::ActionNames;
pub use self::builder::ModelBuilder;
pub(crate) use self::builder::{ListedVariable, MOST_STATES};
pub(crate) use self::expansion::add_choices;
pub(crate) use self::explore::Explorer;
pub(crate) use self::guard_index::ModuleGuards;
pub(crate) use self::guard_memo::GuardMemo;
pub(crate) use self::labelling::{Labeller, Labelling};
pub use self::listed::Model;
pub(crate) use self::listed::{Earning, Origin};
pub use self::program::Program;
pub(crate) use self::program::{Command, RewardItem, RewardItems, Synchronisation, Update};
pub(crate) use self::progress::STATES_PER_REPORT;
pub use self::progress::{Observer, Stage};
pub(crate) use self::rewards::{Measure, RewardTable, check_reward};
pub(crate) use self::signature::{Definition, RewardStructure, STATE_NUMBER, Signature};
pub use self::size::Size;
pub(crate) use self::spellings::Spellings;
pub(crate) use self::successors::{NEGATIVE_ROUNDING, SUM_TOLERANCE, Successors};
pub(crate) use self::transitions::{Transitions, merge_branches};
pub(crate) use self::written::Written;
