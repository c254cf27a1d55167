//! Linear temporal logic: formulas, and their translation to Büchi automata.
//!
//! ```
//! use slimaut::{Budget, ltl};
//!
//! let formula: ltl::Formula = "G(request -> F grant)".parse()?;
//! assert_eq!(ltl::translate(&formula, &Budget::unlimited())?.state_count(), 2);
//! # Ok::<(), slimaut::Error>(())
//! ```

mod alphabet;
mod builder;
mod compose;
mod conjuncts;
mod cosafe;
mod counters;
mod derivatives;
mod dnf;
mod equivalents;
mod external;
mod finite;
mod foreign;
mod formula;
mod lasso;
mod letters;
mod lexer;
mod limits;
mod ltlf;
mod monitor;
mod normal;
mod operators;
mod parsed;
mod parser;
mod parts;
mod progression;
mod rewrite;
mod samples;
mod split;
mod tableau;
mod terms;
mod translate;
mod translator;
mod vacuity;

pub(crate) use alphabet::Alphabet;
pub(crate) use builder::Builder;
pub(crate) use cosafe::{CoSafe, Rest};
pub(crate) use counters::TRANSLATOR_BOUND;
pub use external::ExternalTranslator;
pub use finite::{Finite, FiniteTask};
pub(crate) use finite::{Traces, condition};
pub use formula::{Formula, MAX_NESTING, MAX_SIZE};
pub use letters::Letters;
pub(crate) use monitor::Monitor;
pub(crate) use operators::{Binary, Steps, Unary};
pub use operators::{MAX_STEPS, Next};
pub(crate) use parsed::{Mention, Parsed};
pub(crate) use split::{Decomposition, Split};
pub(crate) use terms::Term;
pub use translate::{translate, translate_on};
pub(crate) use translator::{Forms, Translator, ignores_prefixes};
