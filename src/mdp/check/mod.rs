//! Answers queries about one model.

mod answer;
mod checker;
mod evaluate;
mod filter;
mod operator;
mod options;

pub use answer::{Answer, Value};
pub use checker::Checker;
pub use options::{Explore, Method, Options};
