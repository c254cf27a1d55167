//! `slimaut experiment`. The stored folder is its interface.
//!
//! A plan lists the cases. The runner gives each to a worker process and adds its row to the
//! journal of a folder. Every other file there is derived from the plan and the journal.

mod built_in;
mod case;
mod choices;
mod command;
mod draw;
mod folder;
mod measure;
mod median;
mod outputs;
mod plan;
mod processes;
mod report;
mod row;
mod run;
mod sameness;
mod selection;
mod settings;
mod sweep;
mod tool;
mod worker;

pub use command::{Args, run};
