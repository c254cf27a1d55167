//! The work on one input.

use slimaut::Budget;

pub struct Job {
    /// Its place among the inputs, from 1.
    pub index: usize,
    pub name: String,
    pub budget: Budget,
    pub warnings: Vec<String>,
}
