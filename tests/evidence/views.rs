//! The figures, the tables and the verdict, on nested Gaussian models with a known Bayes factor.

use crate::support::{assert_near, flat_prior_run};
use chainmix::analysis::{Estimator, LocalAnalysis};
use chainmix::chain::{FixedParameter, Parameter, Prior, Reported, Run};
use chainmix::figures::{self, Cache, Cell, FigureId, Style, Table, TableId, Theme};
use chainmix::numeric::{LN_SQRT_TAU, Random};

const FIGURES: [FigureId; 4] =
    [FigureId::PriorSensitivity, FigureId::BurnIn, FigureId::Traces, FigureId::ModelConvergence];
/// What each freed parameter adds to ln Z: its likelihood peaks 1σ from 0, in a prior 20σ wide.
const GAIN: f64 = 0.5 + LN_SQRT_TAU - 2.995_732_273_553_991;

/// The model that samples the first so many of three parameters, and holds the rest at 0.
fn model(name: &str, sampled: usize, rows: usize) -> Run {
    let mut random = Random::new(sampled as u64);
    let mut chain =
        || (0..rows).map(|_| (0..sampled).map(|_| 1.0 + random.normal()).collect()).collect();
    let ln_like = |x: &[f64]| (0..3).map(|i| -0.5 * (x.get(i).unwrap_or(&0.0) - 1.0).powi(2)).sum();
    let mut run =
        flat_prior_run(&vec![(-10.0, 10.0); sampled], &[chain(), chain(), chain()], ln_like);
    run.info.name = name.into();
    let fixed = |i| FixedParameter { parameter: Parameter::derived(&format!("p{i}")), value: 0.0 };
    run.info.fixed = (sampled..3).map(fixed).collect();
    run
}

fn three() -> LocalAnalysis {
    LocalAnalysis::of([model("one", 1, 3000), model("two", 2, 3000), model("three", 3, 3000)])
}

fn table(local: &mut LocalAnalysis, id: TableId) -> Table {
    let table = local.settle(|analysis| figures::tabulate(id, analysis));
    assert!(table.rows.iter().all(|row| row.len() == table.header.len()), "{table:?}");
    assert!(!table.rows.is_empty() || !table.notes.is_empty());
    table
}

fn leading_number(cell: &Cell) -> f64 {
    let text = cell.plain().replace('−', "-");
    text.chars().take_while(|c| "-.0123456789".contains(*c)).collect::<String>().parse().unwrap()
}

#[test]
fn bayes_factors_have_their_value_and_their_name() {
    let mut local = three();
    let rows = table(&mut local, TableId::BayesFactors).rows;
    assert_near(leading_number(&rows[1][1]), GAIN, 0.02);
    assert_near(leading_number(&rows[2][1]), 2.0 * GAIN, 0.02);
    let words: Vec<String> = rows.iter().map(|row| row[2].plain()).collect();
    assert_eq!(words, ["reference", "weak, for one", "moderate, for one"]);
    local.analysis.edit(|settings| settings.reference = Some("three".into()));
    assert_near(
        leading_number(&table(&mut local, TableId::BayesFactors).rows[0][1]),
        -2.0 * GAIN,
        0.02,
    );
    let (odds, row) = (libm::exp(GAIN), &table(&mut local, TableId::Probabilities).rows[0]);
    assert_near(leading_number(&row[1]), 100.0 / (1.0 + odds + odds * odds), 0.4);
    assert_near(leading_number(&row[2]), 90.0 / (0.9 + 0.05 * (odds + odds * odds)), 0.2);
    assert!(local.settle(figures::verdict)[0].starts_with("Converged"));
}

#[test]
fn savage_dickey_agrees_for_one_and_two_parameters() {
    let found = table(&mut three(), TableId::SavageDickey);
    assert_eq!(found.rows.len(), 3);
    for (row, freed) in found.rows.iter().zip([1.0, 2.0, 1.0]) {
        assert_near(leading_number(&row[3]), freed * GAIN, 0.15);
        assert!(!row[3].plain().contains('†'));
    }
    let mut narrower = model("one", 1, 3000);
    narrower.info.parameters[0].bounds.upper = Some(8.0);
    let found =
        table(&mut LocalAnalysis::of([narrower, model("two", 2, 3000)]), TableId::SavageDickey);
    assert!(
        found.rows[0][3].plain().contains('†') && found.notes[1].contains("prior of p0 differs")
    );
}

#[test]
fn one_doubtful_evidence_marks_every_probability() {
    let mut local = LocalAnalysis::of([model("one", 1, 3000), model("two", 2, 15)]);
    for id in [TableId::BayesFactors, TableId::Probabilities] {
        let found = table(&mut local, id);
        assert!(
            found.rows.iter().all(|row| row[row.len() - 1].plain().ends_with('†')),
            "{found:?}"
        );
        assert!(
            found.notes.iter().any(|note| note.starts_with("† two:") && note.contains("effective"))
        );
    }
    assert_eq!(table(&mut local, TableId::Convergence).rows[1][6].plain(), "failed†");
    assert!(local.settle(figures::verdict)[0].starts_with("Not converged: the samples of two"));
}

#[test]
fn estimators_stand_side_by_side_and_a_conflict_marks_the_reported_one() {
    let mut nested = model("two", 2, 3000);
    nested.info.reported = Some(Reported { ln_z: 0.0, error: Some(0.1) });
    let found = table(&mut LocalAnalysis::of([model("one", 1, 3000), nested]), TableId::Evidence);
    let marked: Vec<bool> =
        found.rows[1][1..].iter().map(|cell| cell.plain().contains('†')).collect();
    assert_eq!(marked, [false, true, true, true]);
    assert_eq!(found.rows[0][2], Cell::Empty);
    assert!(found.notes.iter().any(|note| note.contains("learned and the reported ln Z differ")));
}

#[test]
fn everything_draws_whatever_is_missing() {
    let mut unbounded = model("two", 2, 300);
    unbounded.info.parameters[1].prior = Some(Prior::Missing);
    let cases = [
        (vec![], [0, 0, 0, 0]),
        (vec![model("one", 1, 300)], [0, 1, 2, 0]),
        (vec![model("one", 1, 300), unbounded], [1, 2, 4, 2]),
        (vec![model("one", 1, 300), model("two", 2, 2)], [1, 2, 4, 2]),
    ];
    for (runs, panels) in cases {
        let mut local = LocalAnalysis::of(runs);
        for estimator in [Estimator::Auto, Estimator::FastMpc] {
            local.analysis.edit(|settings| settings.estimator = estimator);
            for (id, panels) in FIGURES.iter().zip(panels) {
                let style = Style::screen(380.0, Theme::Light);
                let figure = local
                    .settle(|analysis| figures::draw(id, analysis, &style, &mut Cache::default()));
                assert!(
                    figure.panels.len() == panels
                        || *id == FigureId::ModelConvergence && figure.panels.is_empty(),
                    "{id:?}"
                );
                assert!(!chainmix::export::svg(&figure).contains("NaN"));
            }
            for &id in TableId::ALL {
                assert!(!format!("{:?}", table(&mut local, id)).contains("NaN"));
            }
        }
    }
}
