//! Tables as CSV.

use std::io::{self, Write};

use indexmap::IndexSet;
use serde_json::{Value, json};
use slimaut::files::spreadsheet_text;

use super::document::{NOTHING, ReportTable};
use crate::cli::experiment::folder::Results;

const FIRST_COLUMNS: [&str; 7] = ["index", "group", "name", "size", "number", "variant", "status"];
const LAST_COLUMNS: [&str; 7] =
    ["seconds", "cpu_seconds", "peak_bytes", "timeout", "max_memory", "slimaut", "error"];

/// Every row, with a column for each value that some row has. Lists, such as a learning curve, are
/// left out.
pub fn rows_table(results: &Results) -> ReportTable {
    let values =
        results.rows.values().flat_map(|row| &row.values).filter(|(_, value)| !value.is_array());
    let columns: IndexSet<&str> = FIRST_COLUMNS
        .into_iter()
        .chain(values.map(|(key, _)| key.as_str()))
        .chain(LAST_COLUMNS)
        .collect();
    let cell = |value: &Value| match value {
        Value::Null => NOTHING.to_owned(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let rows = results.rows.values().map(|row| json!(row));
    let rows = rows.map(|row| columns.iter().map(|&column| cell(&row[column])).collect()).collect();
    ReportTable { rows, ..ReportTable::new("", &columns) }
}

pub fn write_csv(table: &ReportTable, file: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(file);
    for line in std::iter::once(&table.header).chain(&table.rows) {
        writer.write_record(line.iter().map(|cell| spreadsheet_text(cell).into_owned()))?;
    }
    writer.flush()
}
