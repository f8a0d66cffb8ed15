//! Best fits from the files of minimisers.
//!
//! `cases/cobaya-minimiser` is Cobaya 3.6.2's own output, from its MCMC and from its minimiser with
//! and without the prior. χ² is 6 + ((x - 1)/0.5)² + ((y - 0.6)/0.4)² + ((x + y - 2)/0.6)², in two
//! likelihoods. x has a unit Gaussian prior, and y is flat in `free` and 0 in `fixed`.

use super::gaussians::fit_of;
use super::support::{assert_near, unpacked};
use chainmix::formats::MemoryFile;
use chainmix::numeric::Random;
use chainmix::{Options, analyse};
use serde_json::Value;

/// The least χ² is 6 plus the last term's offset over the sum of the three variances.
const LEAST: f64 = 6.0 + 0.4 * 0.4 / 0.77;

fn report(files: Vec<MemoryFile>) -> Value {
    analyse(files, &Options::default()).unwrap().report().to_value()
}

fn cobaya(names: &[&str]) -> Vec<MemoryFile> {
    let folder = unpacked("cases/cobaya-minimiser");
    let chains = ["free.1.txt", "free.updated.yaml", "fixed.1.txt", "fixed.updated.yaml"];
    let read = |name: &&str| MemoryFile::new(name, std::fs::read(folder.join(name)).unwrap());
    chains.iter().chain(names).map(read).collect()
}

fn text(name: &str, contents: &str) -> MemoryFile {
    MemoryFile::new(name, contents.into())
}

fn best(report: &Value, name: &str) -> f64 {
    assert_eq!(fit_of(report, name)["chi2_best_from"], "minimiser", "{}", report["diagnostics"]);
    fit_of(report, name)["chi2_best"].as_f64().unwrap()
}

#[test]
fn cobayas_best_fit_is_its_likelihoods_without_the_prior_of_its_heading() {
    for file in ["free.bestfit", "free.bestfit.txt"] {
        let report = report(cobaya(&[file, "free.minimum"]));
        assert_near(best(&report, "free"), LEAST, 0.001);
        assert_near(
            fit_of(&report, "free")["likelihoods"][0]["chi2_best"].as_f64().unwrap(),
            4.111,
            0.01,
        );
        // Its rival's best fit is from the rows, which the prior holds back.
        assert_eq!(fit_of(&report, "free")["delta_chi2_reliable"], false);
    }
    // With y = 0 the posterior peaks at x = 43/35.
    let x = 43.0_f64 / 35.0;
    let at_peak = 8.25 + ((x - 1.0) / 0.5).powi(2) + ((x - 2.0) / 0.6).powi(2);
    for file in ["fixed.minimum", "fixed.minimum.txt"] {
        let report = report(cobaya(&[file, "free.minimum"]));
        assert_near(best(&report, "fixed"), at_peak, 0.001);
        assert_eq!(fit_of(&report, "fixed")["chi2_best_file"], file);
    }
}

#[test]
fn a_file_that_is_damaged_or_cannot_be_of_this_run_is_named_and_not_used() {
    let heading = "# weight minuslogpost x y chi2\n";
    let cases = [
        (format!("{heading}1 7 1 0.7 6.9\n"), "the rows fit better"),
        (format!("{heading}1 7 1 0.7 -40\n"), "far below"),
        (format!("{heading}1 7 1\n"), "3 values follow 5 names"),
        ("# weight minuslogpost x chi2\n1 7 1 6.2\n".into(), "has no y"),
    ];
    for (contents, cause) in cases {
        let mut files = cobaya(&[]);
        files.push(text("free.bestfit.txt", &contents));
        let report = report(files);
        assert_eq!(fit_of(&report, "free")["chi2_best_from"], "best-row");
        assert!(
            format!("{}{}", fit_of(&report, "free")["remark"], report["diagnostics"])
                .contains(cause)
        );
    }
}

/// Rows of a unit Gaussian in x, as `row` writes them.
fn chain(row: impl Fn(f64) -> String) -> String {
    let mut random = Random::new(3);
    (0..3000).map(|_| row(random.normal()) + "\n").collect()
}

#[test]
fn cosmomcs_gaussian_priors_are_taken_out_of_its_rows_and_its_minimum() {
    // The likelihood and the prior each give half of the posterior's x².
    let rows =
        chain(|x| format!("1 {0} {x} {1} {2}", 5.0 + x * x / 2.0, 10.0 + x * x / 2.0, x * x / 2.0));
    let minimum = " -log(Like) =    5.0100\n  chi-sq    =    10.0200\n \n    1  0.1414214E+00   x   x\n \n    \
                   2  0.1001000E+02   chi2_data   c\n    3  0.1000000E-01   chi2_prior   p\n \n \
                   -log(Like)     chi-sq   data\n      5.005     10.010   CMB: data\n";
    let report = report(vec![
        text("m_1.txt", &rows),
        text("m.paramnames", "x x\nchi2_data* c\nchi2_prior* p\n"),
        text("m.minimum", minimum),
    ]);
    assert_near(best(&report, "m"), 10.01, 1e-9);
    assert_near(fit_of(&report, "m")["chi2_mean"].as_f64().unwrap(), 10.5, 0.05);
}

#[test]
fn montepythons_minimiser_is_read_and_its_best_row_is_not() {
    let log_param = "data.experiments=['test']\ndata.parameters['x'] = [0, -9, 9, 1, 1, 'cosmo']\n";
    let mut files = vec![
        text("m/log.param", log_param),
        text("m/2024-01-31_3000__1.txt", &chain(|x| format!("1 {} {x}", 5.0 + x * x / 2.0))),
        text("m/m.bestfit", "#                x\n 1.000000e-03\t\n"),
    ];
    assert_eq!(fit_of(&report(files.clone()), "m")["chi2_best_from"], "best-row");
    files.push(text(
        "m/results.minimized",
        "# minimized \\chi^2 = 10.0 \n#                x\n 0.000000e+00\t\n",
    ));
    assert_near(best(&report(files), "m"), 10.0, 0.0);
}
