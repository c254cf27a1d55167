//! `slimaut._native`: the library's jobs for the Python package, which gives them their signatures
//! and documentation.

mod automaton;
mod background;
mod building;
mod comparing;
mod deciding;
mod errors;
mod evaluating;
mod finite;
mod learning;
mod model;
mod names;
mod picture;
mod playing;
mod reaching;
mod referee;
mod solving;

use std::ffi::OsString;

use pyo3::prelude::*;
use slimaut::cli::{self, memory::Counting};

/// It counts this module's heap alone, so the memory limit leaves Python's objects out.
#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    py.detach(|| cli::run(arguments, launcher))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        automaton::{Automaton, read_automata},
        building::{build, build_form, build_many, reduce, translate},
        command,
        comparing::compare,
        deciding::{check, verify},
        evaluating::evaluate,
        finite::episode_automaton,
        learning::learn,
        model::Model,
        names::holding,
        picture::draw,
        playing::play_many,
        reaching::reach,
        referee::Referee,
        solving::{Solved, product, solve},
    };

    #[pymodule_export]
    const LAST_STEP: &str = slimaut::ltl::FiniteTask::LAST_STEP;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
