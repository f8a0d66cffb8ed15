//! Runs on posteriors with gaps, curved cuts, many modes, thin ridges, wrapped angles and discrete
//! parameters. Each has exact draws and a normalised density, so its evidence is known.
#![allow(dead_code)]

use chainmix::chain::{Bounds, Chain, Parameter, Prior, Run, RunInfo};
use chainmix::numeric::{LN_SQRT_TAU, Random, ln_sum_exp, normal_cdf, sort};
use libm::{cos, exp, lgamma, log, pow, sin, tan};
use std::f64::consts::{PI, TAU};

/// The evidence of every run made here.
pub const LN_Z: f64 = -1400.0;
/// Every posterior has this many more parameters, each normal about a multiple of the one before.
const FOLLOWERS: usize = 3;
const SLOPE: f64 = 0.5;
/// The share of a chain's steps that are fresh exact draws. The others are random-walk Metropolis.
const FRESH: f64 = 0.15;

/// The hard part of a posterior.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hard {
    /// A normal with this many bands vetoed, which hold a quarter of it.
    Bands(usize),
    /// A normal in two parameters, with a disc vetoed.
    Hole,
    /// This many unit balls of this many parameters, each nearly uniform.
    Balls(usize, usize),
    /// This many weakly measured parameters in ascending order.
    Ordered(usize),
    /// This many fractions that sum to 1, less the last, several of them piled up at zero.
    Simplex(usize),
    /// This many narrow modes of unequal mass, scattered in three parameters.
    Modes(usize),
    /// A curve y x³ = 1, known to a part in a thousand.
    Ridge,
    /// A circle, known to a part in a hundred.
    Ring,
    /// This many angles, each peaked where it wraps.
    Angles(usize),
    /// A parameter that is 0, 1 or 2, and sets the centre and the width of another.
    Discrete,
    /// A mixture of this many components that can be exchanged, in all their orders.
    Labels(usize),
    /// A hierarchical model: a mean, a scatter, and this many noisy measurements shrunk by them.
    Members(usize),
    /// This many parameters with Cauchy distributions, and a normal one.
    Cauchy(usize),
    /// This many normal parameters, each correlated with the one before.
    Normal(usize),
}

/// The kinds that the study and the tests go through.
pub const KINDS: [Hard; 17] = [
    Hard::Bands(1),
    Hard::Bands(6),
    Hard::Hole,
    Hard::Balls(1, 2),
    Hard::Balls(3, 2),
    Hard::Balls(2, 3),
    Hard::Ordered(5),
    Hard::Simplex(8),
    Hard::Modes(8),
    Hard::Modes(30),
    Hard::Ridge,
    Hard::Ring,
    Hard::Angles(4),
    Hard::Discrete,
    Hard::Labels(3),
    Hard::Members(40),
    Hard::Cauchy(4),
];

const HOLE_RADIUS: f64 = 0.7;
const BALL_TILT: f64 = 0.6;
const MODE_WIDTH: f64 = 0.05;
const RIDGE_WIDTH: f64 = 1e-3;
const RING_WIDTH: f64 = 0.01;
const ANGLE_WIDTH: f64 = 0.4;
/// For each discrete value its probability, and the centre and width that it gives.
const CLASSES: [[f64; 3]; 3] = [[0.6, 0.0, 1.0], [0.3, 1.5, 0.5], [0.1, -1.0, 0.7]];
const LABEL_WIDTH: f64 = 0.08;
/// Of the mean of a hierarchical model, and of the log of its scatter.
const HUB_WIDTH: f64 = 0.25;

fn ln_normal(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - LN_SQRT_TAU - log(sd)
}

fn only_if(is_inside: bool, ln_density: f64) -> f64 {
    if is_inside { ln_density } else { f64::NEG_INFINITY }
}

/// The Dirichlet parameter of fraction `k`.
fn concentration(k: usize) -> usize {
    [6, 1, 3, 1][k % 4]
}

/// The centre and the width of member `k`, which was measured with unit noise.
fn member(k: usize, mean: f64, scatter: f64) -> (f64, f64) {
    let shrinkage = scatter * scatter / (1.0 + scatter * scatter);
    (mean + shrinkage * (2.0 * sin(k as f64) - mean), shrinkage.sqrt())
}

/// The mass and the centre of each of `count` modes.
fn modes(count: usize) -> Vec<(f64, [f64; 3])> {
    let mut random = Random::new(count as u64);
    let total = (count * (count + 3) / 2) as f64;
    (0..count)
        .map(|k| ((k + 2) as f64 / total, [(); 3].map(|()| 10.0 * random.uniform())))
        .collect()
}

/// The place of a weight, chosen in proportion to it.
fn choose(weights: impl Iterator<Item = f64>, random: &mut Random) -> usize {
    let mut left = random.uniform();
    let is_passed = |weight: &f64| {
        left -= weight;
        left > 0.0
    };
    weights.take_while(is_passed).count()
}

impl Hard {
    fn draw_core(self, random: &mut Random) -> Vec<f64> {
        let normals = |count: usize, random: &mut Random| {
            (0..count).map(|_| random.normal()).collect::<Vec<_>>()
        };
        match self {
            Self::Bands(_) | Self::Hole => loop {
                let x = normals(if self == Self::Hole { 2 } else { 1 }, random);
                if self.ln_core(&x).is_finite() {
                    return x;
                }
            },
            Self::Balls(count, d) => {
                let ball = |_| loop {
                    let x: Vec<f64> = (0..d).map(|_| 2.0 * random.uniform() - 1.0).collect();
                    let is_inside = x.iter().map(|x| x * x).sum::<f64>() < 1.0;
                    if is_inside && 2.0 * random.uniform() < 1.0 + BALL_TILT * x[0] {
                        return x;
                    }
                };
                (0..count).flat_map(ball).collect()
            }
            Self::Ordered(count) => {
                let mut x: Vec<f64> =
                    (0..count).map(|_| pow(random.uniform(), 1.0 / 1.3)).collect();
                sort(&mut x);
                x
            }
            Self::Simplex(count) => {
                let gamma = |k| (0..concentration(k)).map(|_| -log(random.uniform())).sum();
                let parts: Vec<f64> = (0..count).map(gamma).collect();
                parts[..count - 1].iter().map(|part| part / parts.iter().sum::<f64>()).collect()
            }
            Self::Modes(count) => {
                let modes = modes(count);
                let (_, centre) = modes[choose(modes.iter().map(|mode| mode.0), random)];
                centre.map(|x| x + MODE_WIDTH * random.normal()).into()
            }
            Self::Ridge => {
                let x = 1.0 + random.uniform();
                vec![x, (1.0 + RIDGE_WIDTH * random.normal()) / x.powi(3)]
            }
            Self::Ring => {
                let (radius, angle) = (1.0 + RING_WIDTH * random.normal(), TAU * random.uniform());
                vec![radius * cos(angle), radius * sin(angle)]
            }
            Self::Angles(count) => {
                normals(count, random).iter().map(|z| (ANGLE_WIDTH * z).rem_euclid(TAU)).collect()
            }
            Self::Discrete => {
                let class = choose(CLASSES.iter().map(|class| class[0]), random);
                vec![class as f64, CLASSES[class][1] + CLASSES[class][2] * random.normal()]
            }
            Self::Labels(count) => {
                let mut x: Vec<f64> =
                    (0..count).map(|k| k as f64 + LABEL_WIDTH * random.normal()).collect();
                (1..count).for_each(|k| x.swap(k, random.below(k + 1)));
                x
            }
            Self::Members(count) => {
                let (mean, scatter) =
                    (HUB_WIDTH * random.normal(), exp(HUB_WIDTH * random.normal()));
                let members = (0..count).map(|k| member(k, mean, scatter));
                [mean, scatter]
                    .into_iter()
                    .chain(members.map(|(m, s)| m + s * random.normal()))
                    .collect()
            }
            Self::Cauchy(count) => {
                let mut x: Vec<f64> =
                    (0..count).map(|_| tan(PI * (random.uniform() - 0.5))).collect();
                x.push(random.normal());
                x
            }
            Self::Normal(_) => normals(1, random),
        }
    }

    fn ln_core(self, x: &[f64]) -> f64 {
        let standard = || x.iter().map(|&x| ln_normal(x, 0.0, 1.0)).sum::<f64>();
        match self {
            Self::Bands(count) => {
                let is_vetoed = ((normal_cdf(x[0]) * count as f64).fract() - 0.55).abs() < 0.125;
                only_if(!is_vetoed, standard() - log(0.75))
            }
            Self::Hole => only_if(
                libm::hypot(x[0], x[1]) > HOLE_RADIUS,
                standard() + 0.5 * HOLE_RADIUS.powi(2),
            ),
            Self::Balls(_, d) => {
                let ln_volume = 0.5 * d as f64 * log(PI) - lgamma(0.5 * d as f64 + 1.0);
                let ball = |x: &[f64]| {
                    only_if(
                        x.iter().map(|x| x * x).sum::<f64>() < 1.0,
                        log(1.0 + BALL_TILT * x[0]) - ln_volume,
                    )
                };
                x.chunks(d).map(ball).sum()
            }
            Self::Ordered(count) => {
                let ln_each: f64 = x.iter().map(|&x| log(1.3) + 0.3 * log(x)).sum();
                only_if(
                    x[0] > 0.0 && x.is_sorted() && x[count - 1] < 1.0,
                    ln_each + lgamma(count as f64 + 1.0),
                )
            }
            Self::Simplex(count) => {
                let fractions = || x.iter().copied().chain([1.0 - x.iter().sum::<f64>()]);
                let alphas = || (0..count).map(|k| concentration(k) as f64);
                let ln_each: f64 =
                    fractions().zip(alphas()).map(|(x, a)| (a - 1.0) * log(x) - lgamma(a)).sum();
                only_if(fractions().all(|x| x > 0.0), ln_each + lgamma(alphas().sum()))
            }
            Self::Modes(count) => ln_sum_exp(modes(count).iter().map(|(mass, centre)| {
                log(*mass)
                    + x.iter().zip(centre).map(|(&x, &c)| ln_normal(x, c, MODE_WIDTH)).sum::<f64>()
            })),
            Self::Ridge => {
                let centre = 1.0 / x[0].powi(3);
                only_if((1.0..2.0).contains(&x[0]), ln_normal(x[1], centre, RIDGE_WIDTH * centre))
            }
            Self::Ring => {
                let radius = libm::hypot(x[0], x[1]);
                ln_normal(radius, 1.0, RING_WIDTH) - log(TAU * radius)
            }
            Self::Angles(_) => {
                let angle = |&x: &f64| {
                    only_if((0.0..TAU).contains(&x), ln_normal(x.min(TAU - x), 0.0, ANGLE_WIDTH))
                };
                x.iter().map(angle).sum()
            }
            Self::Discrete => {
                let class = (0..CLASSES.len()).find(|&k| k as f64 == x[0]).map(|k| CLASSES[k]);
                class.map_or(f64::NEG_INFINITY, |[mass, centre, width]| {
                    log(mass) + ln_normal(x[1], centre, width)
                })
            }
            Self::Labels(count) => {
                let mut x = x.to_vec();
                sort(&mut x);
                let each = x.iter().enumerate().map(|(k, &x)| ln_normal(x, k as f64, LABEL_WIDTH));
                each.sum::<f64>() - lgamma(count as f64 + 1.0)
            }
            Self::Members(_) => {
                let members = x[2..].iter().enumerate().map(|(k, &own)| {
                    let (centre, width) = member(k, x[0], x[1]);
                    ln_normal(own, centre, width)
                });
                let hubs = ln_normal(x[0], 0.0, HUB_WIDTH) + ln_normal(log(x[1]), 0.0, HUB_WIDTH);
                only_if(x[1] > 0.0, hubs - log(x[1]) + members.sum::<f64>())
            }
            Self::Cauchy(count) => {
                let heavy = x[..count].iter().map(|x| log(PI * (1.0 + x * x)));
                ln_normal(x[count], 0.0, 1.0) - heavy.sum::<f64>()
            }
            Self::Normal(_) => standard(),
        }
    }

    fn followers(self) -> usize {
        if let Self::Normal(count) = self { count - 1 } else { FOLLOWERS }
    }

    /// An exact draw.
    pub fn draw(self, random: &mut Random) -> Vec<f64> {
        let mut x = self.draw_core(random);
        (0..self.followers()).for_each(|_| x.push(SLOPE * x[x.len() - 1] + random.normal()));
        x
    }

    /// ln(Lπ).
    pub fn ln_post(self, x: &[f64]) -> f64 {
        let core = x.len() - self.followers();
        let followers =
            x[core - 1..].windows(2).map(|pair| ln_normal(pair[1], SLOPE * pair[0], 1.0));
        LN_Z + self.ln_core(&x[..core]) + followers.sum::<f64>()
    }

    /// Four stationary chains, with about so many fresh `draws` in all.
    pub fn run(self, draws: usize, seed: u64) -> Run {
        let mut random = Random::new(seed);
        let chain = |_| {
            let mut points = vec![self.draw(&mut random)];
            for _ in 0..(draws as f64 / (4.0 * FRESH)) as usize {
                points.push(self.step(&points[points.len() - 1], &mut random));
            }
            points
        };
        self.run_of(&(0..4).map(chain).collect::<Vec<_>>())
    }

    /// One chain of independent draws.
    pub fn independent(self, draws: usize, seed: u64) -> Run {
        let mut random = Random::new(seed);
        self.run_of(&[(0..draws).map(|_| self.draw(&mut random)).collect()])
    }

    fn step(self, x: &[f64], random: &mut Random) -> Vec<f64> {
        let fresh = self.draw(random);
        if random.uniform() < FRESH {
            return fresh;
        }
        let (other, scale) =
            (self.draw(random), exp(-2.0 * random.uniform()) / (x.len() as f64).sqrt());
        let next: Vec<f64> = (0..x.len()).map(|i| x[i] + scale * (fresh[i] - other[i])).collect();
        if log(random.uniform()) < self.ln_post(&next) - self.ln_post(x) {
            next
        } else {
            x.to_vec()
        }
    }

    /// The run with these steps in each chain. Repeated steps become weights.
    pub fn run_of(self, chains: &[Vec<Vec<f64>>]) -> Run {
        let d = chains[0][0].len();
        let chain = |(k, steps): (usize, &Vec<Vec<f64>>)| {
            let rows = || steps.chunk_by(|a, b| a == b);
            Chain {
                file: format!("run.{}.txt", k + 1),
                columns: (0..d).map(|i| rows().map(|same| same[0][i]).collect()).collect(),
                weight: rows().map(|same| same.len() as f64).collect(),
                ln_like: None,
                ln_post: Some(rows().map(|same| self.ln_post(&same[0])).collect()),
            }
        };
        let parameter = |i| {
            Parameter::sampled(&format!("p{i}"), Prior::Other("stated".into()), Bounds::default())
        };
        let parameters = (0..d).map(parameter).collect();
        let info =
            RunInfo { name: "run".into(), burn_in: Some(0.0), parameters, ..RunInfo::default() };
        Run { info, chains: chains.iter().enumerate().map(chain).collect() }
    }
}
