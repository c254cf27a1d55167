//! The report as one HTML page that needs no other file and runs no script.

use std::io::{self, Write};

use super::data::rows_table;
use super::document::{Document, ReportTable, printable};
use crate::cli::experiment::folder::Results;
use crate::cli::experiment::outputs::{PLOTS, ROWS_CSV, ROWS_JSON, SUMMARY_CSV, SUMMARY_TEX};

/// The page lists this many cases, as a longer table makes it slow to open.
const LISTED_CASES: usize = 5000;

pub fn write(document: &Document, results: &Results, page: &mut dyn Write) -> io::Result<()> {
    let (title, style) = (escaped(&document.title), include_str!("page.css"));
    write!(
        page,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title} · slimaut experiment</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header>\n<p class=\"aside\">slimaut experiment</p>\n<h1>{title}</h1>\n\
         <p>{}</p>\n</header>\n",
        escaped(&document.status.join(" ")),
    )?;
    table(&document.summary, page)?;
    for section in &document.sections {
        writeln!(page, "<section>\n<h2>{}</h2>", escaped(&section.heading))?;
        section.notes.iter().try_for_each(|note| writeln!(page, "<p>{}</p>", escaped(note)))?;
        writeln!(page, "<div class=\"plots\">")?;
        section
            .plots
            .iter()
            .try_for_each(|plot| writeln!(page, "<figure>{}</figure>", plot.svg))?;
        writeln!(page, "</div>")?;
        section.tables.iter().try_for_each(|each| table(each, page))?;
        writeln!(page, "</section>")?;
    }
    let mut cases = rows_table(results);
    let which = if cases.rows.len() > LISTED_CASES {
        format!("The first {LISTED_CASES} cases")
    } else {
        "Every case".to_owned()
    };
    cases.rows.truncate(LISTED_CASES);
    writeln!(page, "<details>\n<summary>{which}</summary>")?;
    table(&cases, page)?;
    writeln!(
        page,
        "</details>\n<p class=\"aside\">The same folder has {ROWS_CSV}, {ROWS_JSON}, \
         {SUMMARY_CSV}, {SUMMARY_TEX}, and the plots in {PLOTS}/.</p>\n</body>\n</html>",
    )
}

fn table(table: &ReportTable, page: &mut dyn Write) -> io::Result<()> {
    let classes: Vec<_> = (0..table.header.len())
        .map(|column| if table.is_numeric(column) { " class=\"n\"" } else { "" })
        .collect();
    let line = |tag: &str, cells: &[String]| -> String {
        cells
            .iter()
            .zip(&classes)
            .map(|(text, class)| format!("<{tag}{class}>{}</{tag}>", escaped(text)))
            .collect()
    };
    if !table.caption.is_empty() {
        writeln!(page, "<h3>{}</h3>", escaped(&table.caption))?;
    }
    writeln!(
        page,
        "<div class=\"table\"><table>\n<thead><tr>{}</tr></thead>\n<tbody>",
        line("th", &table.header)
    )?;
    table.rows.iter().try_for_each(|row| writeln!(page, "<tr>{}</tr>", line("td", row)))?;
    writeln!(page, "</tbody>\n</table></div>")
}

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
