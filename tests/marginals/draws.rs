//! Samples of known distributions, and measures of contours.

use chainmix::averaging::{Constraint, LimitRule, Mixture};
use chainmix::chain::{Answers, Bounds, Run, Sampling};
use chainmix::formats::{Source, discover, read};
use chainmix::marginals::{Column, Contour, Marginal};
use chainmix::numeric::{Random, normal_quantile};

pub const FREE: Bounds = Bounds { lower: None, upper: None };

pub fn above(lower: f64) -> Bounds {
    Bounds { lower: Some(lower), upper: None }
}

pub fn column(values: Vec<f64>, bounds: Bounds) -> Column {
    let weights = vec![1.0; values.len()];
    Column::from_rows(values, &weights, bounds, Sampling::Mcmc).unwrap()
}

/// A distribution's evenly spaced quantiles in random order: samples with no noise in one dimension.
pub fn ideal(quantile: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut values: Vec<f64> = (0..20_000).map(|k| quantile((f64::from(k) + 0.5) / 2e4)).collect();
    crate::support::shuffle(&mut values, &mut Random::new(1));
    values
}

pub fn marginal(quantile: impl Fn(f64) -> f64, bounds: Bounds) -> Marginal {
    Marginal::of(&column(ideal(quantile), bounds), 1.0)
}

pub fn gaussian(mean: f64, sd: f64) -> Marginal {
    marginal(|p| mean + sd * normal_quantile(p), FREE)
}

pub fn half_gaussian(wall: f64, sd: f64) -> Marginal {
    marginal(|p| wall + sd * normal_quantile(0.5 + p / 2.0), above(wall))
}

pub fn constraint(parts: &[(f64, &Marginal)]) -> Constraint {
    Mixture::new(parts).unwrap().constraint(&LimitRule::default())
}

pub fn ends(constraint: &Constraint, level_index: usize) -> (f64, f64) {
    let limit = &constraint.limits[level_index];
    (limit.lower.unwrap(), limit.upper.unwrap())
}

/// Points that are a function of two independent unit Gaussians.
pub fn points(seed: u64, count: usize, shape: impl Fn(f64, f64) -> [f64; 2]) -> Vec<[f64; 2]> {
    let mut random = Random::new(seed);
    (0..count).map(|_| shape(random.normal(), random.normal())).collect()
}

pub fn columns(points: &[[f64; 2]], bounds: [Bounds; 2]) -> [Column; 2] {
    [0, 1].map(|axis| column(points.iter().map(|point| point[axis]).collect(), bounds[axis]))
}

/// The share of the points that the non-zero rule fills.
pub fn share_inside(contour: &Contour, points: &[[f64; 2]]) -> f64 {
    let edges = || contour.rings.iter().flat_map(|ring| ring.array_windows());
    let inside = |&&[x, y]: &&[f64; 2]| {
        let crossed = edges().filter(|[a, b]| (a[1] > y) != (b[1] > y));
        let ahead = crossed.filter(|[a, b]| x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]));
        ahead.map(|[a, b]| if b[1] > a[1] { 1 } else { -1 }).sum::<i32>() != 0
    };
    points.iter().filter(inside).count() as f64 / points.len() as f64
}

/// The one run in these files.
pub fn only_run(files: &[impl Source]) -> Run {
    let sources: Vec<&dyn Source> = files.iter().map(|file| file as &dyn Source).collect();
    let [plan] = &discover(&sources).plans[..] else { panic!("expected one run") };
    read(plan, &sources, &Answers::new(), &mut |_| {}).unwrap()
}
