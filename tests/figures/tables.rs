//! The tables of limits and of tension.

use crate::inspect::assert_compiles;
use crate::rivals::{pair, run, two_datasets};
use chainmix::analysis::{Analysis, Band, LocalAnalysis, ModelPrior};
use chainmix::export::{TableFormat, table};
use chainmix::figures::{Cell, Table, TableId, tabulate};

fn settled(local: &mut LocalAnalysis, id: TableId) -> Table {
    let table = local.settle(|analysis| tabulate(id, analysis));
    assert!(table.rows.iter().all(|row| row.len() == table.header.len()));
    table
}

fn plain(row: &[Cell]) -> Vec<String> {
    row.iter().map(Cell::plain).collect()
}

fn notes(table: &Table) -> String {
    table.notes.join("\n")
}

#[test]
fn constraints_are_by_model_and_averaged() {
    let table = settled(&mut pair(), TableId::Constraints);
    let header =
        ["Parameter", "Average, 68% CL", "Average, 95% CL", "narrow, 68% CL", "broad, 68% CL"];
    assert_eq!(plain(&table.header), header);
    let rows: Vec<_> = table.rows.iter().map(|row| plain(row)).collect();
    assert!(rows[0][1].starts_with("69.6"), "{}", rows[0][1]);
    assert_eq!(rows[0][3..], ["68.0 ± 1.0", "72.0 ± 3.0"]);
    assert_eq!(rows[2][3..], ["−1 (fixed)", "−0.90 ± 0.10"]);
    assert_eq!(rows[3], ["f", "5.0 ± 1.0", "5.0 +2.0 −2.0", "", "5.0 ± 1.0"]);
    for remark in [
        "narrow 60.0%, broad 40.0%",
        "w: the average includes a point mass of 60.0% at −1",
        "f: only in broad",
    ] {
        assert!(notes(&table).contains(remark), "{}", notes(&table));
    }
}

#[test]
fn separate_modes_are_noted() {
    let apart = [("a", -6.0), ("b", 6.0)]
        .map(|(name, mean)| run(name, "A", Some(1.0), &[("x", mean, 1.0)]));
    let table = settled(&mut LocalAnalysis::of(apart), TableId::Constraints);
    assert!(notes(&table).contains("x: the average has separate modes"));
}

#[test]
fn without_an_average_each_model_has_every_level() {
    let runs = ["a", "b"].map(|name| run(name, "A", None, &[("x", 5.0, 1.0)]));
    let table = settled(&mut LocalAnalysis::of(runs), TableId::Constraints);
    assert_eq!(plain(&table.header)[1..], ["a, 68% CL", "a, 95% CL", "b, 68% CL", "b, 95% CL"]);
    assert_eq!(table.notes, ["No average: there is no evidence for a and b."]);
}

#[test]
fn a_table_keeps_its_shape_while_loading() {
    let mut local = pair();
    let early = tabulate(TableId::Constraints, &local.analysis);
    let late = settled(&mut local, TableId::Constraints);
    assert_eq!((&early.header, early.rows.len()), (&late.header, late.rows.len()));
    assert_eq!(plain(&early.rows[0])[1..], ["…"; 4]);
}

/// Occam's prior gives the narrow model 27/29, and so H0 a mean of 68.28.
#[test]
fn by_prior_has_a_row_a_prior_and_a_column_a_data_set() {
    let mut local = two_datasets("B");
    local.analysis.edit(|s| {
        s.prior = ModelPrior::Weights([("narrow".into(), 0.0), ("broad".into(), 1.0)].into())
    });
    let table = settled(&mut local, TableId::ByPrior);
    assert_eq!(plain(&table.header), ["Parameter", "Model prior", "A", "B"]);
    assert_eq!(table.rows.len(), 3 * 3, "f is in one model only");
    assert!(
        plain(&table.rows[0])[2].starts_with("69.6") && plain(&table.rows[1])[2].starts_with("68.")
    );
    assert_eq!(plain(&table.rows[2]), ["", "Custom", "72.0 ± 3.0", "74.0 ± 2.0"]);
    assert_eq!(plain(&table.rows[7])[2], "−1 (93%)");
}

#[test]
fn own_parameters_are_those_that_a_rival_lacks_or_fixes() {
    let table = settled(&mut two_datasets("B"), TableId::OwnParameters);
    let rows: Vec<_> = table.rows.iter().map(|row| plain(row)).collect();
    assert_eq!(
        rows,
        [["broad", "w", "−0.90 ± 0.10", "−1.20 ± 0.10"], ["", "f", "5.0 ± 1.0", "6.00 ± 0.50"]]
    );
}

#[test]
fn tension_follows_the_papers_formulas() {
    let mut local = two_datasets("A+B");
    let band = Band { parameter: "H0".into(), label: "Marker".into(), mean: 64.0, sd: 0.0 };
    local.analysis.edit(|settings| settings.figure.bands = vec![band]);
    let table = settled(&mut local, TableId::Tension);
    let rows: Vec<_> = table.rows.iter().map(|row| plain(row)).collect();
    assert_eq!(rows[0][..4], ["H₀", "A", "68.0 ± 1.0", "69.6 ± 2.8"]);
    assert!(rows[0][4].starts_with("+18"));
    assert_eq!(rows[1][4], "0.0%");
    assert_eq!(rows[2], ["", "A against A+B ‡", "2.7σ", "1.3σ", ""]);
    assert_eq!(rows[3], ["", "A against Marker", "4.0σ", "2.0σ", ""]);
    assert!(
        notes(&table).contains("the model is narrow") && notes(&table).contains("not independent")
    );
}

#[test]
fn a_table_that_does_not_apply_says_why() {
    let mut alone = LocalAnalysis::of([run("a", "A", None, &[("x", 0.0, 1.0)])]);
    for id in [TableId::ByPrior, TableId::OwnParameters, TableId::Tension] {
        let table = settled(&mut alone, id);
        assert!(table.rows.is_empty() && table.notes.len() == 1);
    }
    for &id in TableId::ALL {
        assert_eq!(TableId::from_name(id.name()), Some(id));
        assert!(tabulate(id, &Analysis::default()).rows.is_empty());
    }
}

#[test]
fn every_table_compiles_with_awkward_names() {
    let mut local = two_datasets(r"<img onerror=x> a_b & 100% \input{x}");
    local
        .analysis
        .edit(|s| s.figure.labels.extend([("w".into(), r"}$ \end{table} w_a_b & %".into())]));
    let latex = |&id| {
        table(&local.settle(|analysis| tabulate(id, analysis)), TableFormat::Latex)
            + "\\clearpage\n"
    };
    assert_compiles("catalogue", &TableId::ALL.iter().map(latex).collect::<String>());
}
