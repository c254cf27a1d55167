//! PRISM's languages: from text to a compiled program whose states can be listed, and to compiled
//! properties.

mod compile_operator;
mod compile_path;
mod compile_property;
mod compiler;
mod cursor;
mod fault;
mod finite;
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
mod scope;
mod syntax;
mod system;
mod vocabulary;

pub use self::property_file::PropertyFile;
pub(crate) use self::propositions::aliases;
pub(crate) use self::vocabulary::Vocabulary;
