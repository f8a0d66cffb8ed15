//! Tables as LaTeX, CSV and Markdown.

use crate::inspect::assert_compiles;
use crate::tex::{awkward_labels, huge_labels};
use chainmix::export::{TableFormat, table};
use chainmix::figures::{Cell, Table, tex};

fn one_column(cells: Vec<Cell>) -> Table {
    let rows = cells.into_iter().map(|cell| vec![cell]).collect();
    Table { caption: "Caption".into(), header: vec![Cell::text("Name")], rows, notes: Vec::new() }
}

#[test]
fn latex_keeps_ordinary_labels_recognisable() {
    assert_eq!(tex::latex_math(r"\Omega_{\rm b} h^2"), r"\Omega_{\mathrm{b}}h^{2}");
    assert_eq!(tex::latex_math(r"74.0^{+1.2}_{-0.9}"), r"74.0^{+1.2}_{-0.9}");
    assert_eq!(tex::latex_text("a_b & 100% é"), r"a\_b \& 100\% \'{e}");
}

#[test]
fn latex_notes_set_parameters_as_their_rows_do() {
    let mut content = one_column(vec![Cell::Math(r"f_{\rm EDE}".into()), Cell::Math("w".into())]);
    content.notes = vec!["f_EDE and w: only in a_b.".into()];
    let expected = r"$f_{\mathrm{EDE}}$ and $w$: only in a\_b.\par";
    assert!(table(&content, TableFormat::Latex).lines().any(|line| line == expected));
}

#[test]
fn a_label_cannot_run_a_latex_command() {
    for label in [r"\input{other}", r"$\def\x{1}$", "^^5cinput x", r"\text{\end{document}}"] {
        for written in [tex::latex_math(label), tex::latex_text(label)] {
            let commands = [r"\input", r"\def", r"\end", "^^"];
            assert!(!commands.iter().any(|command| written.contains(command)), "{written}");
        }
    }
}

#[test]
fn latex_compiles_whatever_the_labels() {
    let every_character: Vec<char> = ('\0'..'\u{500}').chain('\u{2000}'..'\u{2300}').collect();
    let mut labels = awkward_labels(2000);
    labels.extend(every_character.chunks(8).map(String::from_iter));
    labels.extend(huge_labels());
    let tables = labels.chunks(30).map(|labels| {
        let row = |label: &String| vec![Cell::text(label), Cell::Math(label.clone())];
        let rows = labels.iter().map(row).collect();
        let content = Table {
            caption: labels[0].clone(),
            header: row(&labels[1]),
            rows,
            notes: labels[..2].to_vec(),
        };
        table(&content, TableFormat::Latex) + "\\clearpage\n"
    });
    let empty = table(&Table::empty("Nothing", "There is one model."), TableFormat::Latex);
    assert_compiles("awkward-labels", &(empty + &tables.collect::<String>()));
}

#[test]
fn csv_disarms_formulas_and_keeps_numbers() {
    let texts = ["=cmd()", " +cmd()", "-1+cmd()", "@cmd", "-1.5e-3", "a,\"b\"", "x;=cmd()"];
    let formulas = ["-1.02", r"-1.02\pm 0.05", "=x", r"-3.5\%"];
    let cells = texts.map(Cell::text).into_iter().chain(formulas.map(|tex| Cell::Math(tex.into())));
    let written = table(&one_column(cells.collect()), TableFormat::Csv);
    let expected = [
        "Name",
        "'=cmd()",
        "' +cmd()",
        "'-1+cmd()",
        "'@cmd",
        "-1.5e-3",
        "\"a,\"\"b\"\"\"",
        "\"x;=cmd()\"",
        "-1.02",
        "−1.02 ± 0.05",
        "'= x",
        "-3.5%",
    ];
    assert_eq!(written.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn markdown_escapes_markup() {
    let written = table(&one_column(vec![Cell::text("<b>|a_b\n[x]")]), TableFormat::Markdown);
    assert_eq!(written.lines().last(), Some(r"| &lt;b&gt;\|a\_b \[x\] |"));
    assert_eq!(TableFormat::from_extension("TEX"), Some(TableFormat::Latex));
}
