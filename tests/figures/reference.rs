//! Figures against the files in `reference/`, as pdftoppm shows them.
//!
//! After a change that is meant, `UPDATE_FIGURES=1 cargo test --test figures` writes them anew.

use crate::charts::two_panels;
use crate::inspect::{run, scratch};
use crate::rivals::{pair, plot, settled, two_datasets};
use chainmix::analysis::{Band, ModelPrior};
use chainmix::export::pdf;
use chainmix::figures::{Figure, FigureId, Style, Theme};
use std::path::Path;

/// The share of colour values that may differ visibly: a contour may shift by part of a pixel.
const TOLERANCE: f64 = 0.001;

#[track_caller]
fn assert_as_before(name: &str, figure: &Figure) {
    let (folder, file) = (scratch(name), format!("{name}.pdf"));
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/figures/reference");
    std::fs::write(folder.join(&file), pdf(figure)).unwrap();
    if std::env::var_os("UPDATE_FIGURES").is_some() {
        std::fs::copy(folder.join(&file), kept.join(&file)).unwrap();
    }
    let [Some(new), Some(old)] =
        [&folder, &kept].map(|place| run("pdftoppm", &["-r", "100", &file], place))
    else {
        return;
    };
    assert!(new.status.success() && old.status.success());
    let (new, old, advice) =
        (new.stdout, old.stdout, format!("compare {file} in {folder:?} and {kept:?}"));
    assert_eq!(new.len(), old.len(), "the size has changed: {advice}");
    let differing = new.iter().zip(&old).filter(|(a, b)| a.abs_diff(**b) > 40).count();
    assert!(
        (differing as f64) < TOLERANCE * new.len() as f64,
        "{differing} values differ: {advice}"
    );
}

#[test]
fn triangle() {
    assert_as_before("triangle", &settled(&mut pair(), &FigureId::Triangle, &Style::one_column()));
}

#[test]
fn two_priors_in_the_dark() {
    let mut local = two_datasets("B");
    plot(&mut local, &["H0", "x"]);
    local.analysis.edit(|settings| {
        let figure = &mut settings.figure;
        figure.overlaid.insert("B".into());
        figure.hidden_models.extend(["narrow".into(), "broad".into()]);
        (figure.upper_prior, figure.bands) = (Some(ModelPrior::Occam), Band::hubble_pair().into());
    });
    let style = Style { theme: Theme::Dark, ..Style::one_column() };
    assert_as_before("two-priors", &settled(&mut local, &FigureId::Triangle, &style));
}

#[test]
fn whisker() {
    let mut local = two_datasets("B");
    local.analysis.edit(|settings| settings.figure.focus = Some("w".into()));
    assert_as_before("whisker", &settled(&mut local, &FigureId::Whisker, &Style::one_column()));
}

#[test]
fn chart() {
    assert_as_before("chart", &two_panels(&Style::one_column()));
}
