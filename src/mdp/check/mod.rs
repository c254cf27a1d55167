//! Answers queries about one model.

mod answer;
mod checker;
mod engines;
mod evaluate;
mod filter;
mod on_sets;
mod operator;
mod options;
mod settling;

pub use answer::{Answer, Value};
pub use checker::Checker;
pub use options::{Explore, Method, Options};
