//! A Gaussian posterior in `a` and `b` with a known ln Z, and ways to sample and write it.

use chainmix::numeric::Random;

pub const SD: [f64; 2] = [0.1, 0.2];
/// The ln of a flat prior on [-5, 5] in both. The likelihood is normalised, so this is ln Z too.
pub const LN_Z: f64 = -2.0 * std::f64::consts::LN_10;
pub const BOX: &str = "--range a=-5:5 --range b=-5:5";

pub type Point = [f64; 2];

pub fn ln_normal(x: f64, sd: f64) -> f64 {
    -0.5 * (x / sd).powi(2) - libm::log(sd * std::f64::consts::TAU.sqrt())
}

pub fn ln_like([a, b]: Point) -> f64 {
    ln_normal(a, SD[0]) + ln_normal(b, SD[1])
}

pub fn draws(count: usize, seed: u64) -> Vec<Point> {
    let mut random = Random::new(seed);
    (0..count).map(|_| SD.map(|sd| sd * random.normal())).collect()
}

/// Metropolis chains that start 15σ out, with their repeats written out.
pub fn walkers(count: usize, steps: usize, seed: u64) -> Vec<Vec<Point>> {
    let mut random = Random::new(seed);
    let mut walk = |_| {
        let angle = std::f64::consts::TAU * random.uniform();
        let mut point = [15.0 * SD[0] * libm::cos(angle), 15.0 * SD[1] * libm::sin(angle)];
        let step = |_| {
            let proposal = [0, 1].map(|k| point[k] + 1.5 * SD[k] * random.normal());
            if libm::log(random.uniform()) < ln_like(proposal) - ln_like(point) {
                point = proposal;
            }
            point
        };
        (0..steps).map(step).collect()
    };
    (0..count).map(&mut walk).collect()
}

/// The rows of all the walkers, a step at a time.
pub fn interleaved(walkers: &[Vec<Point>]) -> Vec<Point> {
    (0..walkers[0].len()).flat_map(|step| walkers.iter().map(move |walker| walker[step])).collect()
}

/// A table with spaces between its cells, below `header` if that is not empty.
pub fn written(header: &str, points: &[Point], mut cells: impl FnMut(Point) -> Vec<f64>) -> String {
    let row = |&point: &Point| cells(point).iter().map(|x| format!("{x:.7e} ")).collect::<String>();
    let header = (!header.is_empty()).then(|| header.to_owned());
    header.into_iter().chain(points.iter().map(row)).map(|line| line + "\n").collect()
}

/// With columns a, b, loglike and logprior.
pub fn table(points: &[Point]) -> String {
    written("a b loglike logprior", points, |x| vec![x[0], x[1], ln_like(x), LN_Z])
}
