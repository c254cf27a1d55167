//! What a worker is asked. Both sides are the same binary, so this is no stored format.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use crate::cli::experiment::plan::{
    CaseGroup, CaseInput, CaseSubject, CaseTask, InputPlace, Limits,
};
use crate::cli::experiment::settings::GroupSettings;

#[derive(Serialize, Deserialize)]
pub(in crate::cli::experiment) enum WorkerJob {
    Task(CaseTask),
    /// Translate with this command.
    Tool(String),
    /// Compare the languages of the automata that two variants gave.
    Comparison {
        names: [String; 2],
        hoas: [String; 2],
    },
}

/// Why the automaton that a job gives must come back, as the value `hoa`.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(in crate::cli::experiment) enum HoaUse {
    None,
    /// It is the input of another task.
    Input,
    /// It is left out if it is too large to compare.
    Comparison,
}

#[derive(Serialize, Deserialize)]
pub(in crate::cli::experiment) struct WorkerRequest {
    pub job: WorkerJob,
    pub hoa: HoaUse,
    pub input: CaseInput,
    pub place: InputPlace,
    pub size: Option<usize>,
    pub settings: GroupSettings,
    pub folder: OsString,
    pub limits: Limits,
    /// Whether the whole process is measured, with its start and the writing of its automaton.
    pub counts_process: bool,
    pub seed: u64,
    /// The place of the subject in the plan, which picks its random query.
    pub ordinal: u64,
}

impl WorkerRequest {
    pub fn new(group: &CaseGroup, subject: &CaseSubject, job: WorkerJob) -> Self {
        Self {
            job,
            hoa: HoaUse::None,
            input: subject.input.clone(),
            place: subject.place.clone(),
            size: subject.size,
            settings: group.settings.clone(),
            folder: group.folder.clone().into(),
            limits: group.limits,
            counts_process: group.counts_processes(),
            seed: 0,
            ordinal: 0,
        }
    }
}
