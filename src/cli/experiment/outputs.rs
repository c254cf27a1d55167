//! The names of the files that are derived from a folder's plan and journal.

pub const PAGE: &str = "index.html";
pub const ROWS_CSV: &str = "results.csv";
pub const ROWS_JSON: &str = "results.jsonl";
pub const SUMMARY_CSV: &str = "summary.csv";
pub const PLOTS: &str = "plots";
pub const ALL: [&str; 5] = [PAGE, ROWS_CSV, ROWS_JSON, SUMMARY_CSV, PLOTS];
