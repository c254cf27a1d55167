//! The work on one input.

use slimaut::Budget;

use super::output::Answer;

pub struct Job {
    /// Its place among the inputs, from 1.
    pub index: usize,
    pub name: String,
    pub budget: Budget,
    pub warnings: Vec<String>,
    /// What is printed beside the error, should the job fail.
    pub so_far: Answer,
}

impl Job {
    pub fn new(index: usize, name: String, budget: Budget) -> Self {
        Self { index, name, budget, warnings: Vec::new(), so_far: Answer::default() }
    }
}
