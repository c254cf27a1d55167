//! The result of one case: a line of the journal and of `results.jsonl`.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use slimaut::{Error, Limit};

use super::plan::{ExperimentCase, Limits};

/// How a case ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CaseStatus {
    #[default]
    Ok,
    Timeout,
    Memory,
    /// One of the stated limits on size.
    Size,
    /// The input is bad, or a result failed its own check.
    Error,
    /// Its process ended with no answer.
    Crash,
    /// There is no input.
    Skipped,
}

impl CaseStatus {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Size => "size",
            Self::Error => "error",
            Self::Crash => "crash",
            Self::Skipped => "skipped",
        }
    }

    pub(super) fn of(error: &Error) -> Self {
        match error {
            Error::Limit(Limit::Time(_)) => Self::Timeout,
            Error::Limit(Limit::Memory(_)) => Self::Memory,
            Error::Limit(_) => Self::Size,
            _ => Self::Error,
        }
    }

    /// Whether it points to a fault, and is not just a measurement.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Error | Self::Crash)
    }
}

/// What one process found.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Measurement {
    pub status: CaseStatus,
    /// Under the keys of the command's own `--json`.
    pub values: Map<String, Value>,
    pub seconds: f64,
    pub cpu_seconds: Option<f64>,
    pub peak_bytes: Option<u64>,
    pub error: Option<String>,
}

impl Measurement {
    pub fn failed(status: CaseStatus, seconds: f64, error: String) -> Self {
        let (values, error) = (Map::new(), Some(error));
        Self { status, values, seconds, cpu_seconds: None, peak_bytes: None, error }
    }

    /// Adds the keys of an object, but for those that are null.
    pub fn note(&mut self, values: Value) {
        if let Value::Object(values) = values {
            self.values.extend(values.into_iter().filter(|(_, value)| !value.is_null()));
        }
    }

    /// Removes the automaton that the process has sent along.
    pub fn take_hoa(&mut self) -> Option<String> {
        serde_json::from_value(self.values.shift_remove("hoa")?).ok()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ResultRow {
    pub index: usize,
    pub(super) group: String,
    pub(super) name: String,
    pub(super) size: Option<usize>,
    pub(super) number: usize,
    pub(super) variant: String,
    pub status: CaseStatus,
    #[serde(flatten)]
    pub(super) values: Map<String, Value>,
    pub(super) seconds: f64,
    /// Rows of early releases lack it, and so does that of a process that gave no reply.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) cpu_seconds: Option<f64>,
    pub(super) peak_bytes: Option<u64>,
    pub(super) timeout: f64,
    pub(super) max_memory: u64,
    /// The release that measured it.
    #[serde(default)]
    pub(super) slimaut: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl ResultRow {
    pub(super) fn new(case: &ExperimentCase<'_>, measurement: Measurement) -> Self {
        let Measurement { status, values, seconds, cpu_seconds, peak_bytes, error } = measurement;
        let [group, name, variant] = case.names().map(str::to_owned);
        let (index, size, number) = (case.index, case.subject.size, case.subject.number);
        let Limits { timeout, max_memory, .. } = case.group.limits;
        Self {
            index,
            group,
            name,
            size,
            number,
            variant,
            status,
            values,
            seconds,
            cpu_seconds,
            peak_bytes,
            timeout,
            max_memory,
            slimaut: env!("CARGO_PKG_VERSION").to_owned(),
            error,
        }
    }

    /// One line of JSON, with its line end.
    pub fn to_line(&self) -> String {
        serde_json::json!(self).to_string() + "\n"
    }

    pub(super) fn belongs_to(&self, case: &ExperimentCase<'_>) -> bool {
        [&*self.group, &self.name, &self.variant] == case.names()
    }

    pub(super) fn is_answered(&self) -> bool {
        self.status == CaseStatus::Ok
    }

    /// Whether it ended with a result, and that is not `unknown`.
    pub(super) fn is_decided(&self) -> bool {
        self.is_answered()
            && self.text("verdict") != Some("unknown")
            && !self.values.contains_key("reason")
    }

    /// Whether it ended in the translation that came before its command.
    pub(super) fn is_untranslated(&self) -> bool {
        self.values.contains_key("translate_seconds") && !self.values.contains_key("input_states")
    }

    /// Whether it hit a limit that `limits` raises.
    pub(super) fn had_less_than(&self, limits: Limits) -> bool {
        let (had, has) = match self.is_untranslated() {
            true => {
                (self.quantity("translate_timeout").unwrap_or(self.timeout), limits.preparation())
            }
            false => (self.timeout, limits.timeout),
        };
        (self.status == CaseStatus::Timeout && had < has)
            || (self.status == CaseStatus::Memory && self.max_memory < limits.max_memory)
    }

    /// Whether it tells more about the case: it answers it, or failed under higher limits.
    pub(super) fn improves_on(&self, other: &Self) -> bool {
        let strength = |row: &Self| (row.is_answered(), row.timeout, row.max_memory);
        !other.is_answered() && strength(self) > strength(other)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.values.get(key)?.as_str()
    }

    /// A number, or a count that is written as text because it can pass 2^53.
    pub(super) fn quantity(&self, key: &str) -> Option<f64> {
        self.values.get(key)?.as_f64().or_else(|| self.text(key)?.parse().ok())
    }
}

/// A time as rows hold it: in seconds, to the microsecond.
pub(super) fn seconds_since(start: std::time::Instant) -> f64 {
    start.elapsed().as_micros() as f64 / 1e6
}
