//! Faults of a run that show in its score, ln(Lπ).

use super::Concern;
use super::algebra;
use super::rows;
use super::rows::row_name;
use super::spread::Spread;
use crate::chain::{Code, Samples, Span};
use crate::numeric::{Moments, dot, quantiles, rising, sort};
use crate::prose::first_few;
use nalgebra::DVector;

/// The rows that stand for the run in these checks.
const ROWS: usize = 2000;
/// No gap in the score smaller than this is suspect, however narrow the score's spread.
const LEAST_GAP: f64 = 5.0;

/// A row is a freak only if less than this share of the others come near its score.
const FREAK_SHARE: f64 = 0.01;
/// Nor is it one if the chains come near it on this many separate visits, as to the neck of a funnel.
const FUNNEL_VISITS: usize = 5;
/// A larger burn-in than this is not advised.
const LARGEST_BURN_IN: f64 = 0.8;

/// A column may be rounding error if the others leave less than this share of its variance.
const THIN: f64 = 1e-6;

/// A run's score, with its usual level and spread in a chain.
pub(super) struct Score<'a> {
    samples: &'a Samples,
    values: &'a [f64],
    /// The weighted median of each chain's second half.
    levels: Vec<f64>,
    /// The upper median of `levels`.
    pub level: f64,
    /// The σ of a normal with the quartiles of a typical chain's second half.
    pub sd: f64,
}

impl<'a> Score<'a> {
    pub fn of(samples: &'a Samples) -> Option<Self> {
        let values = samples.score()?;
        let summary = |span: &Span| {
            let late: Vec<usize> = (span.rows.start + span.rows.len() / 2..span.rows.end).collect();
            let (few, shares) = rows::thin(&late, &samples.weight, ROWS);
            let scores: Vec<f64> = few.iter().map(|&row| values[row]).collect();
            let [low, middle, high] = quantiles(&scores, &shares, [0.25, 0.5, 0.75]);
            (middle, (high - low) / 1.349)
        };
        let (levels, sds): (Vec<f64>, Vec<f64>) = samples.spans.iter().map(summary).unzip();
        let median = |values: &[f64]| values[rising(values)[values.len() / 2]];
        Some(Self { samples, values, level: median(&levels), sd: median(&sds), levels })
    }

    /// Whether the chain at this place in the spans stays far below the others.
    pub fn is_stuck(&self, span: usize) -> bool {
        let scores = &self.values[self.samples.spans[span].rows.clone()];
        let (late_gap, usual) = (self.level - self.levels[span], self.level - self.sd);
        let ever_usual = scores.len() < 20 || scores.iter().any(|&score| score > usual);
        // A smaller gap will do for a chain that has never once climbed out.
        late_gap > 3.0 * self.sd + if ever_usual { LEAST_GAP } else { 1.0 }
    }

    /// Chains that start lower than any chain ever is in its second half.
    pub fn burn_in_left(&self, stuck: &[usize]) -> Option<Concern> {
        let spans = || {
            let spans = self.samples.spans.iter().enumerate();
            spans.filter(|(k, _)| !stuck.contains(k)).map(|(_, span)| span)
        };
        let scores = |span: &Span| &self.values[span.rows.clone()];
        let late = spans().flat_map(|span| &scores(span)[span.rows.len() / 2..]);
        let floor = late.copied().fold(f64::INFINITY, f64::min) - LEAST_GAP.max(self.sd);
        let (mut names, mut lowest, mut needed) = (Vec::new(), f64::INFINITY, 0.0_f64);
        for span in spans() {
            let climb = scores(span).iter().take_while(|&&score| score < self.level - self.sd);
            let (length, least) = (climb.clone().count(), climb.copied().fold(f64::MAX, f64::min));
            if least < floor {
                let end =
                    self.samples.source_rows[(span.rows.start + length).min(span.rows.end - 1)];
                needed = needed.max(end as f64 / self.samples.run.chains[span.chain].rows() as f64);
                lowest = lowest.min(least);
                names.push(self.samples.chain_name(span));
            }
        }
        let burn_in = ((needed * 20.0).floor() + 1.0) / 20.0;
        let remedy = match burn_in <= LARGEST_BURN_IN {
            true => format!("Raise the burn-in to at least {burn_in:.2}"),
            false => "Too few rows follow it for a cut to help: run the sampler for longer".into(),
        };
        let message = format!(
            "Burn-in is left in {}: the first kept rows lie up to {:.0} below the usual ln \
             posterior, lower than any later row. {remedy}.",
            first_few(&names),
            self.level - lowest,
        );
        (!names.is_empty()).then(|| Concern::new(Code::BurnInLeft.name(), message))
    }

    /// A row whose score is far above anything that a posterior of `dimension` parameters allows.
    pub fn freak_row(&self, dimension: usize) -> Option<Concern> {
        let row =
            (0..self.values.len()).max_by(|&a, &b| self.values[a].total_cmp(&self.values[b]))?;
        let allowed = 4.0 * LEAST_GAP + dimension as f64 + 8.0 * self.sd;
        let excess = self.values[row] - self.levels.iter().copied().fold(f64::MIN, f64::max);
        // In the neck of a funnel many rows lie far above the usual level, and lead up to the highest.
        let near = self.values.iter().filter(|&&score| self.values[row] - score < allowed).count();
        let is_rare = (near as f64) < FREAK_SHARE * self.values.len() as f64 + 2.0;
        (excess > allowed && is_rare && !self.often_leads_up(self.values[row], allowed)).then(|| {
            let message = format!(
                "The ln posterior of {} is {excess:.0} above the usual level, where {allowed:.0} \
                 is the most expected. Either the row is corrupt and should be removed, or the \
                 chains have missed the main peak.",
                row_name(self.samples, row)
            );
            Concern::new(Code::DominatingRow.name(), message)
        })
    }

    /// Whether the chains come within `allowed` of the `top` score again and again, and their
    /// scores lead up to it with no gap of half that.
    fn often_leads_up(&self, top: f64, allowed: f64) -> bool {
        let is_near = |score: f64| top - score < allowed;
        let visits = self.values.windows(2).filter(|pair| !is_near(pair[0]) && is_near(pair[1]));
        let mut high: Vec<f64> = self.values.iter().copied().filter(|&x| x >= self.level).collect();
        sort(&mut high);
        visits.count() >= FUNNEL_VISITS
            && high.windows(2).all(|pair| pair[1] - pair[0] < 0.5 * allowed)
    }

    /// A few rows in whitened coordinates, with their scores. `None` if a column is degenerate.
    pub fn whitened(&self, spread: &Spread, parameters: &[usize]) -> Option<Whitened> {
        let root = algebra::root(&spread.covariance).ok()?;
        let all: Vec<usize> = (0..self.samples.rows()).collect();
        let (few, shares) = rows::thin(&all, &self.samples.weight, ROWS);
        let columns = spread.gather(self.samples, parameters, &few);
        let point = |row: usize| {
            let offset = |i: usize| columns[i][row] - spread.mean[i];
            algebra::solve(&root, &DVector::from_vec((0..columns.len()).map(offset).collect()))
        };
        Some(Whitened {
            points: (0..few.len()).map(point).collect(),
            scores: few.iter().map(|&row| self.values[row] - self.level).collect(),
            unexplained: (0..columns.len())
                .map(|i| root[(i, i)].powi(2) / spread.covariance[(i, i)])
                .collect(),
            shares,
        })
    }
}

/// Rows whose coordinates have zero mean and unit covariance.
pub(super) struct Whitened {
    points: Vec<DVector<f64>>,
    scores: Vec<f64>,
    shares: Vec<f64>,
    /// The share of each column's variance that the columns before it leave.
    unexplained: Vec<f64>,
}

impl Whitened {
    /// How the score falls with `fall`: its covariance with the score, negated.
    fn pull(&self, fall: &[f64]) -> f64 {
        let mean = Moments::of(fall, &self.shares).mean;
        (0..fall.len()).map(|k| self.shares[k] * (mean - fall[k]) * self.scores[k]).sum()
    }

    /// A column that is a linear function of others but for the rounding in the files. A thin
    /// direction of a real posterior pulls on the score, by 1 if it is Gaussian; rounding does not.
    pub fn idle_column(&self) -> Option<usize> {
        let squares =
            |i: usize| self.points.iter().map(|point| point[i] * point[i]).collect::<Vec<_>>();
        (0..self.unexplained.len())
            .find(|&i| self.unexplained[i] < THIN && self.pull(&squares(i)) < 0.25)
    }

    /// For a near-Gaussian posterior the score falls by half the squared distance from the mean.
    /// Another slope means that the column is not what it was taken for.
    pub fn wrong_scale(&self) -> Option<Concern> {
        let falls: Vec<f64> =
            self.points.iter().map(|z| 0.5 * dot(z.as_slice(), z.as_slice())).collect();
        let [fall, score] = [&falls, &self.scores].map(|values| Moments::of(values, &self.shares));
        let slope = self.pull(&falls) / fall.sd.powi(2);
        let shape = fall.sd.powi(2) / (0.5 * self.unexplained.len() as f64);
        let gaussian = slope * fall.sd / score.sd > 0.9 && (0.75..1.35).contains(&shape);
        let likely = match slope {
            _ if !gaussian => return None,
            1.6.. => "The column may hold χ² (-2 ln L), or the chains may have been run hot",
            ..0.6 => "The column may have been halved once too often",
            _ => return None,
        };
        let message = format!(
            "The score falls {slope:.1} times as fast as the density of the samples does, and the \
             two should match. {likely}. Check what the score column means."
        );
        Some(Concern::new("score-scale", message))
    }
}
