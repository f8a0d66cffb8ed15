//! Other people's chains. Their rows and means are checked by tests/python/conformance.py.

use crate::fixtures::*;
use crate::support::{assert_near, shared};
use chainmix::chain::{CaveatKind, Run};
use chainmix::formats::gather;

fn open(path: &str) -> Run {
    let files = gather(&shared(&format!("chains/public/{path}"))).unwrap();
    read_all(&sources(&files), &[]).remove(0).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn rival_models_have_the_same_data() {
    let desi = ["lcdm", "ocdm", "wcdm", "w0wacdm"].map(|model| format!("cosmosis/desi-{model}"));
    let jla = ["lcdm", "olcdm"].map(|model| format!("montepython/jla-{model}"));
    for (paths, label) in [(&desi[..], "BAO"), (&jla[..], "SN")] {
        let runs: Vec<Run> = paths.iter().map(|path| open(path)).collect();
        for run in &runs {
            assert_eq!(
                (&run.info.data, run.info.data.label.as_deref()),
                (&runs[0].info.data, Some(label))
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn planck_with_its_nuisance_columns_dropped_says_so() {
    let run = open("cosmomc/planck18-columns-dropped");
    assert!(run.info.caveats.iter().any(|caveat| caveat.kind == CaveatKind::ColumnsMissing));
}

#[test]
#[ignore = "needs ../shared"]
fn gaussian_priors_from_the_settings_are_cosmomcs_own_chi2_prior() {
    let folder = shared("chains/public/cosmomc/raw-short-run");
    let files = ["test_1.txt", "test.inputparams", "test.paramnames"].map(|name| {
        (name, std::fs::read_to_string(folder.join(name)).unwrap().replace("chi2_prior", "hidden"))
    });
    let run = run(&files);
    for (ln_like, chi2) in ln_like(&run).iter().zip(column(&run, "chi2_CMB")) {
        assert_near(*ln_like, -chi2 / 2.0, 0.02);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn dead_points_give_polychords_own_evidence() {
    let folder = shared("chains/public/polychord/gaussian");
    let name = "gaussian_dead-birth.txt";
    let rebuilt = run(&[(name, std::fs::read(folder.join(name)).unwrap())]).info.reported.unwrap();
    assert_near(rebuilt.ln_z, -2.969, 0.05);
    assert_near(rebuilt.error.unwrap(), 0.182, 0.02);
}
