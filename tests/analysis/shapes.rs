//! Periodic, discrete, heavy-tailed and logarithmic parameters, against closed forms.

use super::front_door::file;
use super::support::{assert_near, flat_prior_run};
use chainmix::analysis::saved::Contents;
use chainmix::analysis::{Baseline, LocalAnalysis, Summary};
use chainmix::averaging::JointMixer;
use chainmix::chain::Interval;
use chainmix::figures::{PanelRegion, Style};
use chainmix::formats::MemoryFile;
use chainmix::marginals::{Contour, Joint, Marginal};
use chainmix::numeric::{Random, normal_cdf, normal_quantile};
use chainmix::{Arrays, ErrorKind, ForRun, Options, Results, analyse};
use ndarray::Array2;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

const ROWS: usize = 20_000;
const TURN: Interval = Interval { lower: 0.0, upper: TAU };
const PERIODIC: &str = r#"{"p0":{"periodic":{"lower":0.0,"upper":6.283185307179586}}}"#;

type Draw<'a> = &'a dyn Fn(&mut Random) -> [f64; 2];

fn draws(seed: u64, draw: Draw) -> Vec<[f64; 2]> {
    let mut random = Random::new(seed);
    (0..ROWS).map(|_| draw(&mut random)).collect()
}

/// A model of x, drawn so, and a unit Gaussian y.
fn model(name: &str, ln_z: f64, draw: impl Fn(&mut Random) -> f64) -> Arrays {
    let rows = draws(name.len() as u64, &|random| [draw(random), random.normal()]);
    Arrays::new(name, vec!["x", "y"], Array2::from(rows)).independent().evidence(ln_z, Some(0.01))
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn periodic() -> Options {
    options(|options| options.periodic.push(("x".into(), TURN)))
}

fn logarithmic() -> Options {
    options(|options| options.log.push("x".into()))
}

fn x(results: &Results) -> Summary {
    results.report().datasets[0].parameters[0].averaged.clone().unwrap()
}

fn ends(summary: &Summary, level: usize) -> (f64, f64) {
    (summary.limits[level].lower.unwrap(), summary.limits[level].upper.unwrap())
}

fn diagonal(results: &mut Results) -> PanelRegion {
    results.figure("triangle", &Style::two_column()).unwrap().panels[0].clone()
}

fn angle(mean: f64, sd: f64) -> impl Fn(&mut Random) -> f64 {
    move |random| (mean + sd * random.normal()).rem_euclid(TAU)
}

fn cauchy(random: &mut Random) -> f64 {
    libm::tan(PI * (random.uniform() - 0.5))
}

/// The densities of p0 and of (p0, p1) in a run of these points, with the `axes` of a link.
fn densities(points: &[[f64; 2]], axes: &str) -> (Arc<Marginal>, Arc<Joint>) {
    let rows = points.iter().map(|point| point.to_vec()).collect();
    let mut local = LocalAnalysis::of([flat_prior_run(&[(-1e30, 1e30); 2], &[rows], |_| 0.0)]);
    Baseline::default().apply(&[("axes".into(), axes.into())], &mut local.analysis).unwrap();
    let found = local.settle(|analysis| {
        let [x, y] = &analysis.datasets()[0].variables[..] else { panic!() };
        analysis.marginal(x, 0).cloned().zip(analysis.joint(x, y, 0))
    });
    found.unwrap()
}

/// The share of the points inside, with x also tried a turn to each side if it is an angle.
fn share_inside(contour: &Contour, points: &[[f64; 2]], shifts: &[f64]) -> f64 {
    let inside = |x: f64, y: f64| {
        let edges = contour.rings.iter().flat_map(|ring| ring.array_windows());
        let crossed = edges.filter(|[a, b]| (a[1] > y) != (b[1] > y));
        crossed.filter(|[a, b]| x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])).count() % 2
            == 1
    };
    let held = points.iter().filter(|[x, y]| shifts.iter().any(|shift| inside(x + shift, *y)));
    held.count() as f64 / points.len() as f64
}

#[track_caller]
fn assert_contours_hold(contours: &[Contour], points: &[[f64; 2]], shifts: &[f64]) {
    for contour in contours {
        assert_near(share_inside(contour, points, shifts), contour.level, 0.02);
    }
}

#[test]
fn a_wrapped_gaussian_has_its_mean_and_limits_across_the_wrap() {
    for sd in [1e-4, 0.16, 0.8] {
        let mean = 0.3 * sd;
        let run = model("orbit", 0.0, angle(mean, sd)).range("x", 0.0, TAU);
        let mut results = analyse([run], &periodic()).unwrap();
        let found = x(&results);
        assert_near(found.mean / sd, 0.3, 0.03);
        assert_near(found.sd / sd, 1.0, 0.02);
        assert_near((ends(&found, 0).0 - mean) / sd, -0.994, 0.04);
        assert_near((ends(&found, 1).1 - mean) / sd, 1.96, 0.06);
        assert!(!found.separate_modes);
        let axis = diagonal(&mut results).x;
        assert!(axis.from < mean - 3.0 * sd && axis.to > mean + 3.0 * sd, "{axis:?}");
        assert!(axis.to - axis.from < 8.0 * sd);
    }
}

#[test]
fn a_uniform_angle_is_unconstrained_and_keeps_its_turn() {
    let run = model("flat", 0.0, |random| TAU * random.uniform());
    let mut results = analyse([run], &periodic()).unwrap();
    assert!(x(&results).limits.iter().all(|limit| limit.lower.or(limit.upper).is_none()));
    assert_near(x(&results).sd, TAU / 12.0_f64.sqrt(), 1e-12);
    let axis = diagonal(&mut results).x;
    assert_eq!((axis.from, axis.to), (0.0, TAU));
}

#[test]
fn angles_on_both_sides_of_the_wrap_average_to_one_between_them() {
    let runs = [model("before", 0.0, angle(-0.1, 0.2)), model("after", 0.0, angle(0.3, 0.2))];
    let found = x(&analyse(runs, &periodic()).unwrap());
    assert_near(found.mean, 0.1, 0.005);
    // R = exp(-σ²/2) cos(0.2) for the two together.
    assert_near(found.sd, (0.04 - 2.0 * libm::log(libm::cos(0.2))).sqrt(), 0.004);
    let below = |x: f64| (normal_cdf((x + 0.1) / 0.2) + normal_cdf((x - 0.3) / 0.2)) / 2.0;
    let (lower, upper) = ends(&found, 1);
    assert_near(below(upper) - below(lower), 0.95, 0.005);
}

#[test]
fn a_fixed_angle_keeps_its_value_in_an_average() {
    let fixed = Arrays::new("fixed", vec!["y"], Array2::from_shape_fn((50, 1), |at| at.0 as f64));
    let runs = [model("free", 0.0, angle(-0.2, 0.1)), fixed.evidence(0.0, Some(0.01))];
    let mut options = periodic();
    options.fix.push(ForRun::named("fixed", ("x".into(), 0.0)));
    let found = x(&analyse(runs, &options).unwrap());
    assert_near(found.mean, -0.1, 0.003);
    assert_eq!(found.point_masses[0].value, 0.0);
}

#[test]
fn a_density_that_goes_all_the_way_round_has_no_edge() {
    // (1 + 0.6 cos x) / 2π, by rejection.
    let draw = |random: &mut Random| loop {
        let x = TAU * random.uniform();
        if 1.6 * random.uniform() < 1.0 + 0.6 * libm::cos(x) {
            break [x, libm::sin(x) + random.normal()];
        }
    };
    let (marginal, joint) = densities(&draws(1, &draw), PERIODIC);
    for x in [0.0, 1.0, PI - 0.01, PI + 0.01, 5.0, TAU + 1.0] {
        let exact = (1.0 + 0.6 * libm::cos(x)) / TAU;
        assert_near(marginal.density_at(x) / exact, 1.0, 0.08);
        assert_near(joint.density_at(x, libm::sin(x)) * TAU.sqrt() / exact, 1.0, 0.15);
    }
    assert_contours_hold(&joint.contours(&[0.68, 0.95]), &draws(2, &draw), &[-TAU, 0.0, TAU]);
}

#[test]
fn mixed_contours_of_angles_hold_their_share() {
    let tilted = |mean: f64, sd: f64| {
        move |random: &mut Random| {
            let z = random.normal();
            [(mean + sd * z).rem_euclid(TAU), z + 0.5 * random.normal()]
        }
    };
    for other in [(0.3, 0.2), (3.0, 0.3), (1.0, 1.2)] {
        let shapes = [tilted(-0.1, 0.2), tilted(other.0, other.1)];
        let [a, b] = shapes.each_ref().map(|draw| densities(&draws(1, draw), PERIODIC).1);
        let fresh = shapes.each_ref().map(|draw| draws(2, draw)).concat();
        let contours = JointMixer::new(&[&a, &b]).contours(&[1.0, 1.0], &[0.68, 0.95]);
        assert_contours_hold(&contours, &fresh, &[-TAU, 0.0, TAU]);
    }
}

#[test]
fn a_switch_is_two_point_masses_alone_and_in_an_average() {
    let switch = |name, p: f64| model(name, 0.0, move |random| f64::from(random.uniform() < p));
    let mut alone = analyse([switch("one", 0.3)], &Options::default()).unwrap();
    let found = x(&alone);
    assert_eq!(Vec::from_iter(found.point_masses.iter().map(|mass| mass.value)), [0.0, 1.0]);
    assert_near(found.point_masses[1].probability, 0.3, 0.01);
    assert_eq!((ends(&found, 0), ends(&found, 1)), ((0.0, 0.0), (0.0, 1.0)));
    assert!(alone.table("constraints").unwrap().notes[0].contains("discrete, with the values 0 ("));
    assert_eq!(alone.report().to_value()["datasets"][0]["shapes"][0]["shape"], "discrete");

    let both =
        x(&analyse([switch("one", 0.3), switch("other", 0.8)], &Options::default()).unwrap());
    assert_near(both.point_masses[1].probability, 0.55, 0.01);
    assert!(both.latex.ends_with(r"\in [0,\, 1]"), "{}", both.latex);
}

#[test]
fn a_stuck_chain_is_not_discrete() {
    let rows = Array2::from_shape_fn((400, 1), |(row, _)| libm::sin((row / 20) as f64));
    let results = analyse([Arrays::new("stuck", vec!["x"], rows)], &Options::default()).unwrap();
    assert!(x(&results).point_masses.is_empty());
}

#[test]
fn the_strips_of_a_discrete_parameter_hold_their_share() {
    let draw = |random: &mut Random| {
        let state = random.below(3) as f64;
        [state, 2.0 * state + (1.0 + state) * random.normal()]
    };
    let contours = densities(&draws(1, &draw), "{}").1.contours(&[0.68, 0.95]);
    for contour in &contours {
        assert_near(share_inside(contour, &draws(2, &draw), &[0.0]), contour.level, 0.03);
        assert!(contour.rings.concat().iter().all(|[x, _]| (x - x.round()).abs() < 0.15));
    }
}

#[test]
fn heavy_tails_get_the_shortest_interval_of_their_samples() {
    let found = |draw: &dyn Fn(&mut Random) -> f64| {
        let mut results = analyse([model("heavy", 0.0, draw)], &Options::default()).unwrap();
        assert!(!x(&results).separate_modes);
        (x(&results), diagonal(&mut results).x)
    };
    let (both, axis) = found(&cauchy);
    assert_near(ends(&both, 0).1, libm::tan(PI * 0.34), 0.08);
    let (lower, upper) = ends(&both, 1);
    assert_near((libm::atan(upper) - libm::atan(lower)) / PI, 0.95, 0.005);
    assert!(!axis.log && axis.from > -20.0 && axis.to < 20.0);

    let (half, axis) = found(&|random| cauchy(random).abs());
    assert_eq!((half.limits[0].lower, axis.log), (None, false));
    assert_near(half.limits[0].upper.unwrap(), libm::tan(PI * 0.34), 0.06);
    assert_near(axis.from, 0.0, 1e-12);

    let (wide, axis) = found(&|random| libm::exp(3.0 * random.normal()));
    assert_near(libm::log(wide.limits[1].upper.unwrap()) / 3.0, normal_quantile(0.95), 0.04);
    assert!(axis.log);
}

#[test]
fn a_heavy_tailed_density_is_right_in_its_core_and_its_tails() {
    let draw = |random: &mut Random| [cauchy(random), random.normal()];
    let (marginal, joint) = densities(&draws(1, &draw), "{}");
    for x in [0.0, 1.0, -4.0, 20.0] {
        assert_near(marginal.density_at(x) * PI * (1.0 + x * x), 1.0, 0.12);
    }
    assert_contours_hold(&joint.contours(&[0.68, 0.95]), &draws(2, &draw), &[0.0]);

    let light = |random: &mut Random| [3.0 + random.normal(), random.normal()];
    let wide = |random: &mut Random| [libm::exp(3.0 * random.normal()), random.normal()];
    for heavy in [&draw as Draw, &wide] {
        let [a, b] = [heavy, &light].map(|draw| densities(&draws(1, draw), "{}").1);
        let contours = JointMixer::new(&[&a, &b]).contours(&[1.0, 1.0], &[0.68, 0.95]);
        assert_contours_hold(&contours, &[draws(2, heavy), draws(3, &light)].concat(), &[0.0]);
    }
}

#[test]
fn a_logarithmic_axis_has_the_limits_of_the_logarithm() {
    let run = model("wide", 0.0, |random| 1e-6 * libm::exp(2.0 * random.normal()));
    let mut results = analyse([run], &logarithmic()).unwrap();
    let (lower, upper) = ends(&x(&results), 0);
    assert_near(libm::log(lower / 1e-6), -2.0 * 0.994, 0.06);
    assert_near(libm::log(upper / 1e-6), 2.0 * 0.994, 0.06);
    assert!(x(&results).latex.contains(r"\in [1.") && diagonal(&mut results).x.log);

    // Even in ln x from the prior's bound up to an edge: an upper limit.
    let plateau = |random: &mut Random| libm::pow(10.0, -12.0 + 8.0 * random.uniform());
    let run = model("plateau", 0.0, plateau).range("x", 1e-12, 1e-2);
    let found = x(&analyse([run], &logarithmic()).unwrap());
    assert_eq!((found.limits[1].lower, found.separate_modes), (None, false));
    assert_near(libm::log10(found.limits[1].upper.unwrap()), -4.4, 0.04);
}

#[test]
fn a_logarithm_of_negative_samples_is_refused_with_a_warning() {
    let mut results = analyse([model("signed", 0.0, Random::normal)], &logarithmic()).unwrap();
    assert!(results.diagnostics().iter().any(|diagnostic| diagnostic.code == "not-positive"));
    assert!(!diagonal(&mut results).x.log);
    let both = options(|own| (own.log, own.linear) = (vec!["x".into()], vec!["x".into()]));
    let refused = analyse([model("signed", 0.0, Random::normal)], &both).err().unwrap();
    assert_eq!(refused.kind(), ErrorKind::Usage);
}

#[test]
fn the_kind_of_axis_travels_in_saved_files_and_links() {
    let mut results = analyse([model("orbit", 0.0, angle(0.05, 0.16))], &periodic()).unwrap();
    let linear = options(|options| options.linear.push("x".into()));
    let [whole, small] = [Contents::WithSamples, Contents::ResultsOnly]
        .map(|contents| file(results.save(contents).unwrap()));
    let verified = analyse([whole.clone()], &options(|options| options.verify = true)).unwrap();
    assert_eq!(x(&verified), x(&results));
    assert_eq!(x(&analyse([small.clone()], &Options::default()).unwrap()), x(&results));
    assert!(x(&analyse([whole.clone()], &linear).unwrap()).sd > 2.0);
    assert_eq!(analyse([small], &linear).err().unwrap().kind(), ErrorKind::Usage);

    let mut local = LocalAnalysis::default();
    local.open(&whole).unwrap();
    let link = Baseline::default().pairs(&local.analysis);
    assert!(link.contains(&("axes".into(), PERIODIC.replace("p0", "x"))), "{link:?}");
    let reversed = [("axes".into(), PERIODIC.replace("0.0", "9.0"))];
    assert!(Baseline::default().apply(&reversed, &mut local.analysis).is_err());
}

#[test]
fn r_minus_1_of_a_periodic_parameter_is_taken_on_the_circle() {
    // Two chains lie 1σ to either side of the seam, so that B = 2σ² and V = σ².
    let mut random = Random::new(1);
    let chain = |row: usize| 2 * row / ROWS;
    let point = |row: usize| {
        [(0.2 * (random.normal() + [-1.0, 1.0][chain(row)])).rem_euclid(TAU), random.normal()]
    };
    let rows = Array2::from((0..ROWS).map(point).collect::<Vec<_>>());
    let run = Arrays::new("orbit", vec!["x", "y"], rows).chains((0..ROWS).map(chain).collect());
    let run = run.evidence(0.0, Some(0.01));
    let mut results = analyse([run], &periodic()).unwrap();
    let r_minus_1 = |results: &Results| results.report().datasets[0].models[0].r_minus_1.unwrap();
    assert_near(r_minus_1(&results), 2.0, 0.12);
    let saved = file(results.save(Contents::WithSamples).unwrap());
    let linear = analyse([saved], &options(|options| options.linear.push("x".into()))).unwrap();
    assert!((r_minus_1(&linear) - 2.0).abs() > 0.15);
}

#[test]
fn the_averaged_chain_marks_a_periodic_parameter_and_keeps_it_in_one_turn() {
    let signed = |random: &mut Random| 0.3 * random.normal();
    let runs = [model("orbit", 0.0, angle(0.05, 0.16)), model("signed", 0.0, signed)];
    let files = analyse(runs, &periodic()).unwrap().averaged_chain().unwrap();
    let text = |name: &str| {
        String::from_utf8(files.iter().find(|(own, _)| own == name).unwrap().1.clone()).unwrap()
    };
    assert_eq!(text("averaged.ranges"), format!("x\t0e0\t{TAU:e}\tperiodic\ny\tN\tN\n"));
    let x = |line: &str| line.split(' ').nth(2).unwrap().parse::<f64>().unwrap();
    assert!(text("averaged.txt").lines().all(|line| TURN.contains(x(line))));
}

#[test]
fn cobaya_s_periodic_and_log_uniform_parameters_need_no_flag() {
    let settings = "likelihood: {mock: null}\nsampler: {mcmc: {}}\nparams:\n  \
        x: {prior: {min: 0, max: 6.283185307}, periodic: true}\n  \
        A: {prior: {dist: loguniform, a: 1.0e-12, b: 1.0e-2}}\n";
    let draw = |own: &mut Random| [angle(0.05, 0.16)(own), 1e-7 * libm::exp(own.normal())];
    let rows = draws(1, &draw).into_iter().map(|[x, a]| format!("1 0 {x:e} {a:e}\n"));
    let chain = "# weight minuslogpost x A\n".to_owned() + &rows.collect::<String>();
    let files = [("run.updated.yaml", settings), ("run.1.txt", &chain)]
        .map(|(name, text)| MemoryFile::new(name, text.as_bytes().to_vec()));
    let mut results = analyse(files, &Options::default()).unwrap();
    assert_near(x(&results).mean, 0.05, 0.005);
    assert!(results.figure("triangle", &Style::two_column()).unwrap().panels[1].y.log);
    assert!(results.methods().contains("circular"));
}

#[test]
fn a_negligible_model_sets_an_axis_only_if_it_leaves_the_rest_visible() {
    let length = |ln_z: f64, sd: f64| {
        let rival = model("rival", ln_z, move |random| sd * random.normal());
        let runs = [model("leading", 0.0, Random::normal), rival];
        let axis = diagonal(&mut analyse(runs, &Options::default()).unwrap()).x;
        (axis.to - axis.from) / 6.8
    };
    assert_near(length(-12.0, 300.0), 1.0, 0.1);
    assert_near(length(-12.0, 3.0), 1.0, 0.1);
    assert_near(length(-6.0, 3.0), 3.0, 0.3);
    assert_near(length(-2.0, 300.0), 300.0, 30.0);
}
