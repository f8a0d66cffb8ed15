//! What Python saves: NumPy, FITS, Parquet and HDF5 arrays, and the headers of its text tables.
//!
//! The files in `small/` hold the twelve rows of [`expected`]. The others are runs of a Gaussian
//! with σ = 0.1 and 0.2, under a flat prior on [-5, 5]², but for anesthetic's own example.

use crate::fixtures::*;
use crate::support::{assert_near, read_runs, unpacked};
use chainmix::chain::{Prior, Run, Sampling};
use chainmix::numeric::Moments;

pub fn small(name: &str) -> Vec<u8> {
    std::fs::read(unpacked("python").join("small").join(name)).unwrap()
}

fn saved(name: &str) -> Run {
    let [run] = read_runs(&unpacked("python").join(name)).try_into().unwrap();
    run
}

/// a, b and log_prob.
fn expected() -> [Vec<f64>; 3] {
    let of = |value: fn(u32) -> f64| (0..12).map(value).collect();
    [
        of(|i| f64::from(i * 5 % 13) / 8.0 - 0.5),
        of(|i| f64::from(i * 7 % 11) / 4.0 + 0.125),
        of(|i| -f64::from(i % 7) - 0.5),
    ]
}

/// An array of doubles under a header with this shape.
pub fn npy(shape: &str, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let start = [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()];
    start.concat().into_iter().chain(values.into_iter().flat_map(f64::to_le_bytes)).collect()
}

#[track_caller]
fn assert_gaussian(run: &Run, sds: [f64; 2]) {
    for (name, sd) in sampled(run).into_iter().zip(sds) {
        assert_near(Moments::of(&column(run, name), &weights(run)).sd / sd, 1.0, 0.15);
    }
}

#[test]
fn every_container_gives_the_same_rows() {
    let named = "records.npy aligned.npy columns.npz matrix.npz transposed.npz astropy.fits arrays.h5 \
                 pandas.parquet polars.parquet gzip.parquet plain.parquet \
                 ipac.tbl astropy.rdb astropy.ecsv ruled.txt commas.txt listed.txt";
    let vectors = ["vector.fits", "vector.parquet"].map(|file| (file, ["theta[0]", "theta[1]"]));
    for (file, [a, b]) in named.split(' ').map(|file| (file, ["a", "b"])).chain(vectors) {
        let run = run(&[(file, small(file))]);
        assert_eq!((names(&run), sampled(&run)), (vec![a, b], vec![a, b]), "{file}");
        assert_eq!([column(&run, a), column(&run, b), ln_like(&run)], expected(), "{file}");
        assert!(run.info.diagnostics.iter().all(|own| own.line.is_none()), "{file}");
        assert!(run.info.questions.iter().any(|question| question.id == "score-is"), "{file}");
    }
    let bare = run(&[("bare.npy", small("bare.npy"))]);
    assert_eq!([column(&bare, "col1"), column(&bare, "col2")], expected()[..2]);
}

#[test]
fn arrays_that_are_not_read_are_named() {
    for (file, name) in [("columns.npz", "x"), ("matrix.npz", "settings"), ("astropy.fits", "tag")]
    {
        let run = run(&[(file, small(file))]);
        assert!(run.info.mapping.iter().any(|line| line.ends_with(&format!("not read: {name}."))));
    }
}

#[test]
fn walkers_are_found_on_either_axis() {
    let by_step = saved("emcee/m_chain.npy");
    assert_eq!((by_step.info.name.as_str(), by_step.chains.len()), ("m", 8));
    assert_gaussian(&by_step, [0.1, 0.2]);
    // More walkers than steps, each staying near its own value.
    let value = |walker: u32, step: u32| {
        f64::from(walker * 7 % 30) + 0.01 * f64::from(step * 3 % 10) + 0.005
    };
    let first = npy("10, 30, 1", (0..300).map(|i| value(i % 30, i / 30)));
    let second = npy("30, 10, 1", (0..300).map(|i| value(i / 10, i % 10)));
    let [first, second] = [first, second].map(|bytes| run(&[("m.npy", bytes)]));
    assert_eq!((first.chains.len(), &first.chains), (30, &second.chains));
}

#[test]
fn zeus_and_emcee_have_the_likelihood_of_each_point() {
    for (run, format) in [(saved("zeus.h5"), "zeus"), (saved("emcee"), "numpy")] {
        assert_eq!((run.info.format.as_str(), run.chains.len()), (format, 8));
        let points = column(&run, "p1").into_iter().zip(column(&run, "p2"));
        for ((a, b), found) in points.zip(ln_like(&run)) {
            let peak = -libm::log(std::f64::consts::TAU * 0.02);
            assert_near(found, peak - 50.0 * a * a - 12.5 * b * b, 1e-4);
        }
        assert_eq!(parameter(&run, "p1").prior, Some(Prior::Missing));
    }
}

#[test]
fn nested_samplers_give_their_own_evidence() {
    // dynesty's logz[-1] and logzerr[-1], anesthetic's logZ() and its spread, nautilus's log_z and 1/√n_eff.
    for (file, ln_z, error, within) in [
        ("dynesty.npz", -4.919_802, 0.316_890, 1e-6),
        ("anesthetic.csv", -3.902_302, 0.284, 0.01),
        ("anesthetic.parquet", -3.902_302, 0.284, 0.01),
        ("nautilus.h5", -4.544_995, 0.043_351, 1e-6),
    ] {
        let run = saved(file);
        let reported = run.info.reported.expect(file);
        assert_near(reported.ln_z, ln_z, within);
        assert_near(reported.error.unwrap(), error, 2.0 * within);
        assert_eq!((names(&run).len(), run.info.sampling), (2, Sampling::Nested), "{file}");
    }
    assert_gaussian(&saved("dynesty.npz"), [0.1, 0.2]);
}

#[test]
fn nautilus_says_that_its_points_are_in_the_unit_cube() {
    let (cube, posterior) = (saved("nautilus.h5"), saved("nautilus_posterior.npz"));
    assert_eq!((sampled(&cube), reports(&cube)), (vec!["u1", "u2"], vec![("unit-cube", None)]));
    assert_eq!(ln_like(&cube), ln_like(&posterior));
    assert_gaussian(&cube, [0.01, 0.02]);
    assert_gaussian(&posterior, [0.1, 0.2]);
    assert_near(posterior.info.reported.unwrap().ln_z, -4.544_995, 1e-6);
}

#[test]
fn dead_points_that_are_not_all_there_give_no_evidence() {
    let whole = std::fs::read_to_string(unpacked("python").join("anesthetic.csv")).unwrap();
    let kept = whole.lines().enumerate().filter(|(line, _)| !(3..60).contains(line));
    let later: String = kept.map(|(_, text)| format!("{text}\n")).collect();
    for run in [saved("compressed.csv"), run(&[("m.csv", later)])] {
        assert_eq!(run.info.reported, None);
        assert!(run.info.mapping.iter().any(|line| line.contains("not all the dead points")));
    }
}

#[test]
fn refusals_say_what_to_save() {
    for (file, words) in [
        ("objects.npy", "np.savez"),
        ("objects.npz", "np.savez"),
        ("run.save", "np.savez"),
        ("image.fits", "Table("),
        ("brotli.parquet", "to_parquet"),
    ] {
        assert!(refusal(&[(file, small(file))]).message.contains(words), "{file}");
    }
    assert_eq!(refusal(&[("run.pkl", "")]).code, "pickle");
    assert!(found(&[("run.pkl", ""), ("m.csv", TABLE)]).passed_over[0].reason.contains("np.savez"));
}

#[test]
fn a_header_that_claims_too_much_allocates_nothing() {
    for shape in ["1000000000, 1000", "4294967296, 4294967296, 2"] {
        assert_eq!(refusal(&[("m.npy", npy(shape, [0.5; 8]))]).code, "file-cut-short");
    }
    assert_eq!(refusal(&[("m.npy", npy("2, 2, 10001", vec![0.5; 40_004]))]).code, "limit");
    let mut fits = small("astropy.fits");
    let card = fits.windows(9).position(|key| key == b"NAXIS2  =").unwrap();
    fits[card + 15..card + 30].fill(b'9');
    assert_eq!(refusal(&[("m.fits", fits)]).code, "file-cut-short");
}

#[test]
fn a_file_cut_anywhere_is_refused_or_whole() {
    for file in ["records.npy", "matrix.npz", "astropy.fits", "polars.parquet"] {
        let (bytes, mut refusals) = (small(file), 0);
        for length in (16..bytes.len()).step_by(7) {
            match answered(&[(file, &bytes[..length])], &[]) {
                Ok(run) => assert_eq!(ln_like(&run), expected()[2]),
                Err(_) => refusals += 1,
            }
        }
        assert!(refusals > 50, "{file}");
    }
}
