//! Planes and quadrics between the rows and φ's draws, and the starting points that find them.

use super::cuts::{Cut, FIRST_PENALTY_WEIGHTS, Features, LAST_PENALTY_WEIGHTS, PENALTY_WEIGHTS};
use super::cuts::{STEEPNESS, Separation, difference};
use super::lanes::LANES;
use super::mismatch::{Mismatch, View};
use super::support::Comparison;
use crate::numeric::{Random, dot};

/// Fitting a wall counts as its points times its features and so many more. The search ends after this much.
const FEATURE_OVERHEAD: usize = 15;
pub(super) const WORK: usize = 15_000_000;
/// The failed starts in a row that end the search for an oblique plane: one from each moment, or
/// more if both sets of rows are offset from the draws alike, with a product above [`SHARED_OFFSET`].
const FIRST_STARTS: usize = 2;
const MOST_STARTS: usize = 10;
const SHARED_OFFSET: f64 = 0.05;
/// A quadric grows to at most this many directions, and tries so many for each next one.
const MOST_DIRECTIONS: usize = 6;
const NEXT_DIRECTIONS: usize = 3;

/// A wall as it is being fitted.
struct Attempt {
    separation: Separation,
    wall: Vec<f64>,
    cut: Cut,
}

impl Comparison {
    fn attempt(&self, features: Features, start: impl FnOnce(&Separation) -> Vec<f64>) -> Attempt {
        let separation = Separation::new(features, &self.covered, &self.draw_halves[0]);
        let points = LANES * (self.covered.weights.len() + self.draw_halves[0].weights.len());
        self.work
            .update(|work| work + points * (separation.rows.points.dimension + FEATURE_OVERHEAD));
        let mut wall = start(&separation);
        let cut = separation.fit(&mut wall, &PENALTY_WEIGHTS);
        Attempt { separation, wall, cut }
    }

    fn steepened(&self, Attempt { separation, mut wall, cut }: Attempt) -> Cut {
        let steeper = separation.fit(&mut wall, &LAST_PENALTY_WEIGHTS);
        if self.draw_halves[0].within(&steeper) > self.draw_halves[0].within(&cut) {
            steeper
        } else {
            cut
        }
    }

    /// A plane in any direction, started from the differences in the mean and in the skew.
    pub fn plane(&self, is_suspect: bool, random: &mut Random) -> Option<Cut> {
        let mean = self.draws.mean();
        let guesses = [
            difference(&mean, &self.fitting.mean()),
            difference(&self.draws.skew(), &self.fitting.skew()),
        ];
        // Where several cuts meet, the first guesses point between them.
        let is_offset = dot(&guesses[0], &difference(&mean, &self.testing.mean())) > SHARED_OFFSET;
        (0..if is_offset || is_suspect { MOST_STARTS } else { FIRST_STARTS })
            .take_while(|_| self.work.get() <= WORK)
            .find_map(|start| {
                let mut guess = guesses[start % 2].clone();
                if start >= FIRST_STARTS {
                    let size = (dot(&guess, &guess) / guess.len() as f64).sqrt();
                    guess.iter_mut().for_each(|x| *x += size * random.normal());
                }
                let attempt = self.attempt(Features::All, |separation| {
                    let mut wall = separation.facing(&guess);
                    if is_suspect {
                        separation.fit(&mut wall, &FIRST_PENALTY_WEIGHTS);
                    }
                    wall
                });

                self.is_confirmed(&attempt.cut).then(|| self.steepened(attempt))
            })
    }

    /// A quadric in the direction of a line and in those others that differ most, started as a slab
    /// across the line and from the differences in the moments. It finds what is oblique to every view.
    pub fn quadric(&self, mismatch: &Mismatch, view: &View) -> Vec<Cut> {
        let mut places = view.places.clone();
        for &place in mismatch.views.iter().flat_map(|view| &view.places) {
            let more = [places.as_slice(), &[place]].concat();
            if more.len() <= MOST_DIRECTIONS && mismatch.basis(&more).is_some() {
                places = more;
            }
        }
        let Some(basis) = mismatch.basis(&places).filter(|basis| basis.len() > 1) else {
            return Vec::new();
        };
        let ([x, _], radius) = view.emptiest();
        let slab = self.attempt(Features::Quadratic(basis.clone()), |found| {
            let rest = vec![0.0; found.rows.points.dimension - 2];
            let wall = [&[2.0 * x, -1.0], &rest[..], &[x * x + 1.0 - radius * radius]].concat();
            wall.iter().map(|slope| slope * 0.5 * STEEPNESS / (radius * radius)).collect()
        });
        vec![self.steepened(self.better(slab, self.along_moments(basis)))]
    }

    fn along_moments(&self, basis: Vec<Vec<f64>>) -> Attempt {
        self.attempt(Features::Quadratic(basis), |found| {
            let of_rows =
                found.features.at(&self.fitting.points).weighted_sum(&self.fitting.weights);
            found.facing(&difference(&found.draws.mean(), &of_rows))
        })
    }

    fn better(&self, a: Attempt, b: Attempt) -> Attempt {
        if self.gain(&a.cut) > self.gain(&b.cut) { a } else { b }
    }

    /// An ellipsoid with the flat parameters as its axes. No plane shows a ball in many of them.
    pub fn ellipsoid(&self, mismatch: &Mismatch) -> Option<Cut> {
        let basis = mismatch.basis(&mismatch.flat).filter(|basis| basis.len() > 2)?;
        let attempt = self.attempt(Features::Squares(basis.clone()), |found| {
            found.facing(&[0.0, 1.0].repeat(basis.len()))
        });
        Some(self.steepened(attempt)).filter(|cut| self.is_confirmed(cut))
    }

    /// A line in the plane of `view`, and the best of three conics, grown to a quadric.
    pub fn conics(&self, mismatch: &Mismatch, view: &View, basis: Vec<Vec<f64>>) -> Vec<Cut> {
        let ([x, y], radius) = view.emptiest();
        let line = self.attempt(Features::Linear(basis.clone()), |found| found.facing(&[x, y]));
        let hole = self.attempt(Features::Quadratic(basis.clone()), |_| {
            let circle = [2.0 * x, -1.0, 2.0 * y, 0.0, -1.0, x * x + y * y + 2.0 - radius * radius];
            circle.map(|slope| slope * 0.5 * STEEPNESS / (radius * radius)).to_vec()
        });
        let rim = self.attempt(Features::Quadratic(basis.clone()), |found| {
            found.facing(&[0.0, 1.0, 0.0, 0.0, 1.0])
        });
        let conic = self.better(self.better(hole, rim), self.along_moments(basis));
        let quadric = self.grown(conic, mismatch, view.places.clone());
        [line, quadric].map(|attempt| self.steepened(attempt)).into()
    }

    /// Adds directions to a quadric for as long as it gains by them, as a disc grows to a ball.
    fn grown(&self, mut best: Attempt, mismatch: &Mismatch, mut places: Vec<usize>) -> Attempt {
        while places.len() < MOST_DIRECTIONS {
            let partner = |view: &View| match view.places[..] {
                [i, j] if places.contains(&i) != places.contains(&j) => {
                    Some(if places.contains(&i) { j } else { i })
                }
                _ => None,
            };
            let mut next = Vec::new();
            for place in mismatch.views.iter().filter_map(partner) {
                if next.len() < NEXT_DIRECTIONS && !next.contains(&place) {
                    next.push(place);
                }
            }
            let with = |place: usize| {
                let basis = mismatch.basis(&[places.as_slice(), &[place]].concat())?;
                let (slopes, limit) = best.wall.split_at(best.wall.len() - 1);
                let start = [slopes, &vec![0.0; basis.len() + 1], limit].concat();
                Some((place, self.attempt(Features::Quadratic(basis), |_| start)))
            };
            let larger = next
                .into_iter()
                .filter_map(with)
                .max_by(|a, b| self.gain(&a.1.cut).total_cmp(&self.gain(&b.1.cut)));
            match larger.filter(|(_, larger)| self.gain(&larger.cut) > self.gain(&best.cut)) {
                Some((place, larger)) => {
                    places.push(place);
                    best = larger;
                }
                None => break,
            }
        }
        best
    }
}
