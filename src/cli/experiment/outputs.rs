//! The names of the files that are derived from a folder's plan and journal.

pub const PAGE: &str = "index.html";
pub const ROWS_CSV: &str = "results.csv";
pub const ROWS_JSON: &str = "results.jsonl";
pub const SUMMARY_CSV: &str = "summary.csv";
pub const SUMMARY_TEX: &str = "summary.tex";
pub const PLOTS: &str = "plots";
pub const ALL: [&str; 6] = [PAGE, ROWS_CSV, ROWS_JSON, SUMMARY_CSV, SUMMARY_TEX, PLOTS];
