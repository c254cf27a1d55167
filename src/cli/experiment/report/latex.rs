//! The tables of a report as a LaTeX document. It needs only the packages of every installation.

use std::io::{self, Write};

use super::document::{Document, ReportTable};

/// A larger table is set in pieces, so that each fits on a page.
const MOST_ROWS: usize = 28;
const MOST_COLUMNS: usize = 12;
const CELL_CHARACTERS: usize = 120;

const PREAMBLE: &str = r"% Each tabular can be copied into a paper as it is.
\documentclass{article}
\usepackage[a4paper,landscape,margin=2cm]{geometry}
\usepackage{graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}
\raggedright
";

pub fn write(document: &Document, file: &mut dyn Write) -> io::Result<()> {
    let (title, status) = (cell(&document.title), escaped(&document.status.join(" ")));
    writeln!(file, "{PREAMBLE}\\section*{{{title}}}\n{status}\n")?;
    table(&document.summary, file)?;
    for section in document.sections.iter().filter(|section| !section.tables.is_empty()) {
        writeln!(file, "\\subsection*{{{}}}", cell(&section.heading))?;
        section.notes.iter().try_for_each(|note| writeln!(file, "{}\n", escaped(note)))?;
        section.tables.iter().try_for_each(|each| table(each, file))?;
    }
    writeln!(file, "\\end{{document}}")
}

fn table(table: &ReportTable, file: &mut dyn Write) -> io::Result<()> {
    if !table.caption.is_empty() {
        writeln!(file, "\\subsubsection*{{{}}}", cell(&table.caption))?;
    }
    let others = Vec::from_iter(1..table.header.len());
    for columns in others.chunks(MOST_COLUMNS - 1) {
        // Each piece repeats the first column, which names the rows.
        let columns = || [0].iter().chain(columns).copied();
        let side = |column| if table.is_numeric(column) { 'r' } else { 'l' };
        let line = |cell: &dyn Fn(usize) -> String| Vec::from_iter(columns().map(cell)).join(" & ");
        let heading = |column: usize| {
            let text = &table.header[column];
            let Some((above, below)) = text.split_once(": ").or(text.split_once(", ")) else {
                return cell(text);
            };
            format!(
                "\\shortstack[{}]{{{}\\strut\\\\{}\\strut}}",
                side(column),
                cell(above),
                cell(below)
            )
        };
        for rows in table.rows.chunks(MOST_ROWS) {
            let sides = String::from_iter(columns().map(side));
            writeln!(file, "\\fitted{{%\n\\begin{{tabular}}{{{sides}}}\n\\hline")?;
            writeln!(file, "{} \\\\\n\\hline", line(&heading))?;
            for row in rows {
                writeln!(file, "{} \\\\", line(&|column| cell(&row[column])))?;
            }
            writeln!(file, "\\hline\n\\end{{tabular}}}}\n")?;
        }
    }
    Ok(())
}

fn cell(text: &str) -> String {
    let rest = if text.chars().nth(CELL_CHARACTERS).is_some() { "…" } else { "" };
    escaped(&format!("{text:.CELL_CHARACTERS$}{rest}"))
}

/// `text` as LaTeX prints it with its default fonts. A character that those lack is spelled out.
fn escaped(text: &str) -> String {
    let (mut result, mut characters) = (String::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        let plain = character.to_string();
        result += &match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
            '\\' => r"\textbackslash{}".to_owned(),
            '~' => r"\textasciitilde{}".to_owned(),
            '^' => r"\textasciicircum{}".to_owned(),
            '<' => r"\textless{}".to_owned(),
            '>' => r"\textgreater{}".to_owned(),
            '|' => r"\textbar{}".to_owned(),
            '"' => r"\texttt{\char34}".to_owned(),
            '`' => r"\texttt{\char18}".to_owned(),
            // At the start of a row, these would belong to the `\\` before them.
            '[' | '*' => format!("{{{character}}}"),
            // Two of these would merge into a dash or a quotation mark.
            '-' | '\'' if characters.peek() == Some(&character) => plain + "{}",
            '₀'..='₉' => format!("$_{}$", u32::from(character) - u32::from('₀')),
            '…' => r"\dots{}".to_owned(),
            'Ð' | 'ð' | 'Þ' | 'þ' | '×' | '÷' => spelled(character),
            ' '..='~' | 'À'..='ÿ' | '–' | '—' | '‘' | '’' | '“' | '”' => plain,
            _ if character.is_control() => " ".to_owned(),
            _ => spelled(character),
        };
    }
    result
}

fn spelled(character: char) -> String {
    format!("(U+{:04X})", u32::from(character))
}
