//! What the command line sets for an experiment.

use std::time::Duration;

use slimaut::Engine;

/// What the command line sets. Each wins over the experiment's own value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    pub timeout: Option<Duration>,
    pub max_memory: Option<u64>,
    pub seed: Option<u64>,
    pub engine: Option<Engine>,
    pub runs: Option<usize>,
    pub episodes: Option<u64>,
}
