//! Keeps φ within the region that the rows show to be supported.
//!
//! Mass of φ where the posterior has none raises ln Z with no sign in the terms: beyond a cut such
//! as w₀ + wₐ < 0, outside a disc, in a vetoed band, between modes or beside a thin ridge. So
//! φ's draws are compared with the rows, and regions that hold draws but no fitting rows are taken
//! out of φ, one at a time, if the testing rows confirm them. A needless cut costs only precision.
//! Whatever difference is left is measured, for the error and the verdict.

use super::cuts::{Cut, Weighted};
use super::density::Density;
use super::gaps;
use super::mismatch::{Mismatch, View};
use super::quadrics::WORK;
use crate::numeric::Random;
use std::cell::Cell;

/// Bounds on the time. A simplex or an ordering has about one cut for each of its parameters.
const MOST_CUTS: usize = 24;
const MOST_FAILED_VIEWS: usize = 3;
/// A cut must take this share of φ, or so many effective rows' worth if that is more, beyond this
/// many times the share that it takes of testing rows.
const LEAST_TAKEN: f64 = 0.003;
const LEAST_TAKEN_ROWS: f64 = 4.0;
const HELD_OUT_FACTOR: f64 = 2.0;
/// A cut that takes more than this leaves too few draws to go on with.
const MOST_TAKEN: f64 = 0.99;
/// More draws are made when fewer than this are left.
pub(super) const LEAST_DRAWS: f64 = 2800.0;
/// A view is tried if its mismatch is this significant. Once a cut has been found in one, others
/// are likely, and less will do.
const FIRST_SIGMAS: f64 = 3.3;
const LATER_SIGMAS: f64 = 2.0;
/// Less will do also with fewer effective rows than this, where a cut that matters is barely significant.
const FEW_ROWS: f64 = 300.0;
/// Where a plain normal fits, cuts are rare, and chance should seldom start the search. That takes
/// the first, plus the second times the log of the number of parameters, as the views grow in number.
const NORMAL_SIGMAS: [f64; 2] = [3.0, 0.3];
/// A plane that takes this share of a normal is no chord of a curved cut. No other cut is tried against
/// it and the planes that follow, if the rows are enough to keep its margin below the second share.
const PLAIN_PLANE: f64 = 0.2;
const PLAIN_MARGIN: f64 = 0.06;
/// By chance a wall with k slopes takes about k times this many effective rows' worth of φ.
const CHANCE_ROWS: f64 = 2.0;
/// A fitted wall lies partly outside the true one. So it is moved inwards by this many effective
/// rows' worth of φ for each slope, but by no more than this share.
const MARGIN_ROWS: f64 = 1.0;
const LARGEST_MARGIN: f64 = 0.1;
/// The same for each disc of a hole, which leaves wider slivers.
const HOLE_MARGIN_ROWS: f64 = 3.0;
const LARGEST_HOLE_MARGIN: f64 = 0.4;
/// So discs count for this share of what they take, and a wall that takes nearly as much is preferred.
const HOLE_DISCOUNT: f64 = 0.6;
/// What still leaks past a wall, as a share of the testing rows that it took before that. Empirical.
const LEAK: f64 = 0.25;
/// Discs only approach the outline of a region, and leave about this share of what they take. Empirical.
const HOLE_LEAK: f64 = 0.1;
/// A gap must hold the first of these many rows' worth of φ that gives gaps the testing rows
/// confirm. By chance 4% of φ lies in gaps of five, and none in gaps of eighty.
const GAP_ROWS: [f64; 5] = [80.0, 40.0, 20.0, 10.0, 5.0];
/// Together the gaps must gain this many, since the testing rows have chosen among those sizes.
const LEAST_GAP_ROWS: f64 = 15.0;

/// The rows of a fold and draws from φ, in whitened coordinates.
pub(super) struct Comparison {
    /// Every fitting row. No cut may take one.
    pub covered: Weighted,
    /// The fitting and the testing rows, weighted to follow φ.
    pub fitting: Weighted,
    pub testing: Weighted,
    pub draws: Weighted,
    /// The half of the draws that cuts are fitted to, and the half that they are confirmed on.
    pub draw_halves: [Weighted; 2],
    /// The effective sample size of the fitting rows.
    pub effective_rows: f64,
    /// The work done so far.
    pub work: Cell<usize>,
}

/// The cuts, and what they leave.
#[derive(Default)]
pub(super) struct Support {
    pub cuts: Vec<Cut>,
    /// The share of φ that may still lie beyond the true walls.
    pub leak: f64,
    /// The view that differs most at the end.
    pub view: Option<View>,
    /// Whether any view differed enough to be tried.
    pub was_suspect: bool,
}

/// The views that compete with each other for a turn.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Line,
    Plane,
    /// Of two parameters with clearly light tails.
    FlatPlane,
}

impl Comparison {
    /// Finds the cuts. `axes` are the parameters' directions, and `redraw` gives more draws from
    /// φ under some cuts. With no `axes`, only oblique planes are sought.
    pub fn restrict(
        &mut self,
        axes: &[Vec<f64>],
        density: &Density,
        random: &mut Random,
        redraw: impl Fn(&[Cut], &mut Random) -> Option<Weighted>,
    ) -> Support {
        let (mut support, mut failed) = (Support::default(), Vec::new());
        let (d, is_normal) = (self.draws.points.dimension as f64, density.is_normal());
        let first_sigmas = match density.is_unbounded_normal() {
            true => NORMAL_SIGMAS[0] + NORMAL_SIGMAS[1] * libm::log(d),
            false if self.effective_rows < FEW_ROWS => LATER_SIGMAS,
            false => FIRST_SIGMAS,
        };
        let (mut has_planes, mut least_sigmas) = (true, first_sigmas);
        let mut tries_plain = is_normal && MARGIN_ROWS * d < PLAIN_MARGIN * self.effective_rows;
        loop {
            let is_spent = support.cuts.len() == MOST_CUTS || self.work.get() > WORK;
            let first_try = (tries_plain && !is_spent).then(|| self.plane(false, random));
            let best = match first_try {
                Some(Some(plane))
                    if !support.cuts.is_empty() || self.gain(&plane) > PLAIN_PLANE =>
                {
                    Some(plane)
                }
                _ => {
                    tries_plain = false;
                    let sets = [&self.fitting, &self.testing, &self.draws];
                    let mismatch = (!axes.is_empty())
                        .then(|| Mismatch::of(sets, axes, self.effective_rows, !is_normal));
                    support.view = mismatch.as_ref().and_then(|found| found.views.first().cloned());
                    if is_spent {
                        return support;
                    }
                    let is_suspect = support
                        .view
                        .as_ref()
                        .is_some_and(|view| view.divergence.sigmas > first_sigmas);
                    support.was_suspect |= is_suspect;
                    let in_view = mismatch
                        .and_then(|found| self.in_any_view(&found, least_sigmas, &mut failed));
                    // A search for planes that has failed is repeated only when nothing else is left.
                    let plane = first_try.filter(|_| !is_suspect).unwrap_or_else(|| {
                        (has_planes || in_view.is_none()).then(|| self.plane(is_suspect, random))?
                    });
                    has_planes = plane.is_some();
                    least_sigmas = if in_view.is_some() { LATER_SIGMAS } else { least_sigmas };
                    plane
                        .into_iter()
                        .chain(in_view)
                        .max_by(|a, b| self.gain(a).total_cmp(&self.gain(b)))
                }
            };
            let Some(mut cut) = best else { return support };
            let (margin, leak) = self.allowances(&cut);
            support.leak += leak;
            cut.widen(&self.draws, margin * (1.0 - self.draws.within(&cut)));
            let sets = [&mut self.covered, &mut self.fitting, &mut self.testing, &mut self.draws];
            sets.into_iter().for_each(|set| set.remove(&cut));
            support.cuts.push(cut);
            if self.draws.count() < LEAST_DRAWS {
                let Some(draws) = redraw(&support.cuts, random) else { return support };
                self.draws = draws;
            }
            self.draw_halves = self.draws.halves();
        }
    }

    /// The share of what a cut leaves that it should be widened by, and the share that may still leak.
    fn allowances(&self, cut: &Cut) -> (f64, f64) {
        let taken = self.testing.within(cut);
        match cut {
            Cut::Beyond { slopes, .. } => {
                let margin = MARGIN_ROWS * slopes.len() as f64 / self.effective_rows;
                (margin.min(LARGEST_MARGIN), LEAK * taken)
            }
            Cut::Holes { discs, .. } => {
                let margin = HOLE_MARGIN_ROWS * discs.len() as f64 / self.effective_rows;
                (margin.min(LARGEST_HOLE_MARGIN), taken + HOLE_LEAK * self.draws.within(cut))
            }
            Cut::Gaps { .. } => (0.0, taken),
        }
    }

    /// The share of φ that a cut takes, beyond what it would by chance.
    pub fn gain(&self, cut: &Cut) -> f64 {
        let chance = match cut.freedom() {
            0 => HELD_OUT_FACTOR * self.testing.within(cut),
            slopes => CHANCE_ROWS * slopes as f64 / self.effective_rows,
        };
        let share = if matches!(cut, Cut::Holes { .. }) { HOLE_DISCOUNT } else { 1.0 };
        share * (self.draw_halves[1].within(cut) - chance)
    }

    pub fn is_confirmed(&self, cut: &Cut) -> bool {
        let least = LEAST_TAKEN.max(LEAST_TAKEN_ROWS / self.effective_rows)
            + HELD_OUT_FACTOR * self.testing.within(cut);
        (least..MOST_TAKEN).contains(&self.draw_halves[1].within(cut))
    }

    /// The best cut from the most significant view of each kind that has one, and from an ellipsoid
    /// around the flat parameters. Views without a cut are added to `failed`.
    fn in_any_view(
        &self,
        mismatch: &Mismatch,
        least_sigmas: f64,
        failed: &mut Vec<(Kind, Vec<usize>)>,
    ) -> Option<Cut> {
        let is_suspect = mismatch.views.first()?.divergence.sigmas > least_sigmas;
        let may_be_ball = is_suspect || mismatch.clearly_flat.len() > 2;
        let mut found: Vec<Cut> =
            may_be_ball.then(|| self.ellipsoid(mismatch)).flatten().into_iter().collect();
        let is_flat = |view: &View| view.places.iter().all(|k| mismatch.clearly_flat.contains(k));
        let kind_of = |view: &View| match view.places.len() {
            1 => Kind::Line,
            _ if is_flat(view) => Kind::FlatPlane,
            _ => Kind::Plane,
        };
        // Two flat parameters are so often a disc that they are tried on little evidence.
        for kind in [Kind::FlatPlane, Kind::Line, Kind::Plane]
            .into_iter()
            .filter(|&kind| is_suspect || kind == Kind::FlatPlane)
        {
            let views = mismatch.views.iter().filter(|view| kind_of(view) == kind);
            for view in views.take_while(|view| view.divergence.sigmas > LATER_SIGMAS) {
                let failures = failed.iter().filter(|(failed, _)| *failed == kind).count();
                if failures < MOST_FAILED_VIEWS
                    && failed.iter().all(|(_, places)| *places != view.places)
                {
                    let cuts = self.in_view(mismatch, view);
                    if !cuts.is_empty() {
                        found.extend(cuts);
                        break;
                    }
                    failed.push((kind, view.places.clone()));
                }
            }
        }
        found.into_iter().max_by(|a, b| self.gain(a).total_cmp(&self.gain(b)))
    }

    /// The confirmed cuts of each kind in a view.
    fn in_view(&self, mismatch: &Mismatch, view: &View) -> Vec<Cut> {
        let Some(basis) = mismatch.basis(&view.places) else { return Vec::new() };
        let count = self.covered.count().min(self.draw_halves[0].count());
        let least = GAP_ROWS.map(|rows| rows / count);
        let (empty, mut cuts) = match &basis[..] {
            [line] => (
                gaps::intervals(line, &self.covered, &self.draw_halves[0], &least),
                self.quadric(mismatch, view),
            ),
            _ => (
                gaps::discs(&basis, &self.covered, &self.draw_halves[0], &least),
                self.conics(mismatch, view, basis),
            ),
        };
        let best = empty.into_iter().max_by(|a, b| self.gain(a).total_cmp(&self.gain(b)));
        cuts.extend(best.filter(|cut| self.gain(cut) > LEAST_GAP_ROWS / count));
        cuts.retain(|cut| self.is_confirmed(cut));
        cuts
    }
}
