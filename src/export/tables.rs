//! A table as LaTeX, CSV or Markdown. In each, users' text stays text.

use crate::figures::{Cell, Table};
use crate::prose::finite;
use crate::tex;

/// A file format for tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableFormat {
    /// A `table` environment that needs no package.
    Latex,
    /// Comma-separated values (RFC 4180) in UTF-8: the header and the rows alone.
    Csv,
    /// A pipe table, as GitHub reads it.
    Markdown,
}

impl TableFormat {
    /// Every format.
    pub const ALL: [TableFormat; 3] = [Self::Latex, Self::Csv, Self::Markdown];

    /// The usual ending of a file's name, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Latex => "tex",
            Self::Csv => "csv",
            Self::Markdown => "md",
        }
    }

    /// The format with this ending, in either case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }
}

/// The table as the text of a file.
pub fn table(table: &Table, format: TableFormat) -> String {
    match format {
        TableFormat::Latex => latex(table),
        TableFormat::Csv => {
            lines(table, &csv_cell).iter().map(|row| row.join(",") + "\r\n").collect()
        }
        TableFormat::Markdown => markdown(table),
    }
}

/// The header and the rows, written cell by cell and filled out to one length.
fn lines(table: &Table, write: &dyn Fn(&Cell) -> String) -> Vec<Vec<String>> {
    let rows = || std::iter::once(&table.header).chain(&table.rows);
    let columns = rows().map(Vec::len).max().unwrap_or(0);
    let line =
        |row: &Vec<Cell>| (0..columns).map(|k| write(row.get(k).unwrap_or(&Cell::Empty))).collect();
    rows().filter(|_| columns > 0).map(line).collect()
}

/// Whether a column holds only words, and so is set flush left.
fn is_wordy(table: &Table, column: usize) -> bool {
    let is_formula = |row: &Vec<Cell>| matches!(row.get(column), Some(Cell::Math(_)));
    column == 0 || !table.rows.iter().any(is_formula)
}

fn latex_cell(cell: &Cell) -> String {
    /// TeX cannot measure a row wider than about 5 metres.
    const MOST_CHARACTERS: usize = 300;
    match cell {
        Cell::Text(text) if text.chars().count() > MOST_CHARACTERS => {
            tex::latex_named(&text.chars().take(MOST_CHARACTERS).chain(['…']).collect::<String>())
        }
        Cell::Text(text) => tex::latex_named(text),
        Cell::Math(formula) => match tex::latex_math(formula) {
            written if written.is_empty() => written,
            written => format!("${written}$"),
        },
        Cell::Empty => String::new(),
    }
}

fn latex(table: &Table) -> String {
    let rows = lines(table, &latex_cell);
    let widths = column_widths(&lines(table, &Cell::plain));
    // A column of a journal holds about 56 characters of small type, and a page twice that.
    let characters: usize = widths.iter().map(|width| width + 2).sum();
    let is_wide = characters > 56;
    let size = match characters {
        0..=108 => "small",
        109..=122 => "footnotesize",
        _ => "scriptsize",
    };
    let environment = if is_wide { "table*" } else { "table" };
    let caption = tex::latex_named(&table.caption);
    let mut text = format!("\\begin{{{environment}}}\n\\centering\n\\caption{{{caption}}}\n");
    if let Some((header, body)) = rows.split_first() {
        let columns = widths.iter().enumerate().map(|(k, &width)| match is_wordy(table, k) {
            true if width > 48 => "p{0.35\\linewidth}",
            true => "l",
            false => "c",
        });
        let line = |row: &Vec<String>| row.join(" & ") + " \\\\\n";
        text += &format!("\\smallskip\\{size}\n");
        text += "\\renewcommand{\\arraystretch}{1.35}\\setlength{\\tabcolsep}{4.5pt}\n";
        text += &format!("\\begin{{tabular}}{{{}}}\n\\hline\\hline\n", columns.collect::<String>());
        text += &(line(header) + "\\hline\n");
        text.extend(body.iter().map(line));
        text += "\\hline\n\\end{tabular}\n";
    }
    if !table.notes.is_empty() {
        text += "\\par\\smallskip\n\\begin{minipage}{\\linewidth}\\footnotesize\n";
        text.extend(table.notes.iter().map(|note| latex_note(note, table) + "\\par\n"));
        text += "\\end{minipage}\n";
    }
    text + &format!("\\end{{{environment}}}\n")
}

/// A sentence as LaTeX that needs no package.
pub(crate) fn latex_sentence(cells: &[Cell]) -> String {
    let write = |cell: &Cell| match cell {
        Cell::Text(text) => tex::latex_named(text),
        _ => latex_cell(cell),
    };
    cells.iter().map(write).collect()
}

/// A note, with the parameters that it starts by naming ("f_EDE and w: ...") set as in their rows.
fn latex_note(note: &str, table: &Table) -> String {
    let labels = table.rows.iter().flat_map(|row| row.iter().take(2));
    let labels: Vec<(String, &Cell)> = labels
        .filter(|cell| matches!(cell, Cell::Math(_)))
        .map(|cell| (cell.plain(), cell))
        .collect();
    let (mut written, mut rest) = (String::new(), note);
    while let Some((cell, joint, after)) = labels.iter().find_map(|(label, cell)| {
        let after = rest.strip_prefix(label.as_str())?;
        [", ", " and ", ": "]
            .into_iter()
            .find_map(|joint| Some((cell, joint, after.strip_prefix(joint)?)))
    }) {
        written += &(latex_cell(cell) + joint);
        rest = after;
        if joint == ": " {
            return written + &tex::latex_named(rest);
        }
    }
    tex::latex_named(note)
}

fn column_widths(rows: &[Vec<String>]) -> Vec<usize> {
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    (0..rows.first().map_or(0, Vec::len)).map(width).collect()
}

/// A number stays one that a spreadsheet reads. Anything else that could start a formula gets
/// the apostrophe that marks it as text.
fn csv_cell(cell: &Cell) -> String {
    let mut text = cell.plain();
    let ascii = text.replace('−', "-");
    let digits = ascii.strip_suffix('%').unwrap_or(&ascii);
    if digits.trim() == digits && finite(digits).is_some() {
        return ascii;
    }
    if text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        text.insert(0, '\'');
    }
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        text = format!("\"{}\"", text.replace('"', "\"\""));
    }
    text
}

fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '$' | '~' | '#' => {
                escaped.extend(['\\', character]);
            }
            _ => escaped.push(if character.is_control() { ' ' } else { character }),
        }
    }
    escaped
}

fn markdown(table: &Table) -> String {
    let mut rows = lines(table, &|cell| markdown_text(&cell.plain()));
    let widths: Vec<usize> =
        column_widths(&rows).iter().map(|width| *width.clamp(&3, &60)).collect();
    let mut text = markdown_text(&tex::spelt(&table.caption)) + "\n";
    if !rows.is_empty() {
        rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        text.push('\n');
    }
    for row in rows {
        text.extend(row.iter().zip(&widths).map(|(cell, width)| format!("| {cell:width$} ")));
        text += "|\n";
    }
    text.extend(table.notes.iter().map(|note| format!("\n{}\n", markdown_text(&tex::spelt(note)))));
    text
}
