//! PRISM's languages: from text to a compiled program whose states can be listed, and to compiled
//! properties.

mod compile_path;
mod compile_property;
mod compiler;
mod cursor;
mod estimate;
mod expression;
mod fault;
mod guard_index;
mod initial;
mod lexer;
mod modules;
mod parse_file;
mod parse_property;
mod parse_system;
mod parse_term;
mod plain;
mod program;
mod property_file;
mod propositions;
mod query;
mod scope;
mod simplify;
mod successors;
mod syntax;
mod system;
mod variables;
mod vocabulary;

pub use self::estimate::Estimate;
pub(crate) use self::expression::{Expression, Operator, Step, Type, without_residue};
pub(crate) use self::modules::Command;
pub(crate) use self::program::ListedVariable;
pub use self::program::Program;
pub use self::property_file::PropertyFile;
pub use self::query::Query;
pub(crate) use self::query::{Column, Direction, Filter, Goal, Objective, Reduction, Until};
pub(crate) use self::successors::{NEGATIVE_ROUNDING, SUM_TOLERANCE, Successors};
pub(crate) use self::vocabulary::Vocabulary;
