//! PRISM programs on BDDs: expressions as sets of states, commands as relations, and the values of
//! one `P` operator, for which only the states that the graph leaves undecided are listed.

mod encoded;
mod operator;
mod tables;
mod undecided;

pub(super) use self::encoded::Encoded;
pub(super) use self::tables::{Table, Tabulator};
pub(super) use self::undecided::Solved;
