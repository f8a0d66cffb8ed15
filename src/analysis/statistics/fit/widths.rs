//! ln B against the width of an extra parameter's flat prior.
//!
//! Another range changes ln Z by ln(posterior mass kept) - ln(new width / old width). The range
//! narrows about the reference model's value, else about its own middle. It widens at the ends that
//! the posterior does not reach, and as far as an edited range may.

use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::statistics::inert::is_ede_fraction;
use crate::analysis::statistics::shapes::Shape;
use crate::analysis::{Analysis, Comparison, Dataset, Measure, Presence, Variable};
use crate::chain::{Bounds, Interval, Plateaus, Prior, Samples, Walls};
use serde::{Deserialize, Serialize};

/// The curve has this many points for each factor of ten.
const STEPS: i32 = 60;
/// It spans this many factors of ten each way, and more on the wide side until ln B has turned.
const DECADES: i32 = 2;
const MOST_DECADES: i32 = 8;
/// It ends where the range keeps fewer effective samples than this: an error of 0.1 in ln B.
const FEWEST_SAMPLES: f64 = 100.0;
/// ln B tends to 0 as a lone extra parameter's prior closes, so noise crosses 0 there. It has turned
/// only if it gets this many errors beyond.
const CLEAR: f64 = 2.0;

/// How the posterior of a column ends at its bounds.
#[derive(Serialize, Deserialize)]
pub(super) struct Ends(usize);

impl Measure for Ends {
    const NAME: &'static str = "ends";
    type Output = (Walls, Plateaus);

    fn take(&self, samples: &Samples) -> Option<Self::Output> {
        let (bounds, values) = (samples.parameters.get(self.0)?.bounds, samples.column(self.0));
        Some((Walls::touched(bounds, &values, &samples.weight), Plateaus::of(samples, self.0)))
    }
}

pub(crate) struct WidthCurve<'a> {
    pub variable: &'a Variable,
    /// The prior in use, and its ln B.
    pub range: Interval,
    pub now: BayesFactor,
    /// Each width, with ln B and its error.
    pub points: Vec<[f64; 3]>,
    /// The nearest prior under which ln B is 0.
    pub turn: Option<Interval>,
}

/// The ranges of one prior, by their width.
struct Family {
    range: Interval,
    centre: f64,
    /// Whether the lower and the upper end can move outwards.
    free: [bool; 2],
}

impl Family {
    fn at(&self, width: f64) -> Option<Interval> {
        let Interval { lower, upper } = self.range;
        let excess = width - self.range.width();
        if excess > 0.0 {
            let count = self.free.iter().filter(|&&free| free).count();
            let [down, up] = self.free.map(|free| if free { excess / count as f64 } else { 0.0 });
            return Interval::new(lower - down, upper + up).filter(|_| count > 0);
        }
        let nearer = (self.centre - lower).min(upper - self.centre);
        let reach = (width / 2.0).max(width - nearer);
        Interval::new(lower.max(self.centre - reach), upper.min(self.centre + reach))
    }
}

impl<'a> WidthCurve<'a> {
    /// A curve for each parameter with a flat prior that a model samples and the reference does not.
    pub fn all(
        analysis: &Analysis,
        dataset: &'a Dataset,
        comparison: &Comparison,
        model: usize,
    ) -> Vec<Self> {
        let reference = analysis.reference(dataset);
        let Some(now) = BayesFactor::of(comparison, model, reference) else { return Vec::new() };
        let extra = dataset.variables.iter().filter(|own| !own.presence[reference].is_sampled());
        extra.filter_map(|own| Self::of(analysis, own, [model, reference], now)).collect()
    }

    fn of(
        analysis: &Analysis,
        variable: &'a Variable,
        [model, reference]: [usize; 2],
        now: BayesFactor,
    ) -> Option<Self> {
        let Presence::Column { run, id, bounds, sampled: true } = variable.presence[model] else {
            return None;
        };
        let entry = analysis.entry(run)?;
        let own = entry.info.parameters.get(id.index)?;
        let is_edited = entry.settings.selection.ranges.contains_key(&own.name);
        let range = Interval::new(bounds.lower?, bounds.upper?).filter(|_| {
            (is_edited || own.prior == Some(Prior::Flat)) && !entry.is_reshaped(id.index)
        })?;
        let (marginal, ends) =
            (analysis.marginal(variable, model), analysis.measure(run, &Ends(id.index)));
        let is_circle = Shape::of(marginal?) == Some(Shape::Periodic);
        let (spread, (walls, plateaus)) = (marginal?.spread().filter(|_| !is_circle)?, ends?);
        let samples = analysis.overview(run)?.health.effective_samples;
        let fixed = variable.presence[reference].fixed();
        let centre = fixed.or(is_ede_fraction(&variable.name).then_some(0.0));
        let centre =
            centre.unwrap_or(range.lower.midpoint(range.upper)).clamp(range.lower, range.upper);
        let free = [!walls.lower && centre > range.lower, !walls.upper && centre < range.upper];
        let family = Family { range, centre, free };
        let point = |step: i32| {
            let width = range.width() * libm::exp10(f64::from(step) / f64::from(STEPS));
            let new = family.at(width)?;
            let in_own_units =
                Interval { lower: new.lower / id.scale, upper: new.upper / id.scale };
            let old = Bounds::scaled(bounds, id.scale.recip());
            let kept = match step {
                ..0 => spread.share_up_to(new.upper) - spread.share_up_to(new.lower),
                0 => return Some([width, now.ln_b, now.error.unwrap_or(0.0)]),
                _ => plateaus.objection(in_own_units, old).is_none().then_some(1.0)?,
            };
            let noise = ((1.0 - kept).max(0.0) / (kept * samples)).sqrt();
            let ln_b = now.ln_b + libm::log(kept * range.width() / width);
            (kept * samples >= FEWEST_SAMPLES)
                .then(|| [width, ln_b, libm::hypot(noise, now.error.unwrap_or(0.0))])
        };
        let to_turn = (now.ln_b / std::f64::consts::LN_10 + 0.5).ceil() as i32;
        let narrower = Vec::from_iter((0..=DECADES * STEPS).map_while(|step| point(-step)));
        let wider = (0..=to_turn.clamp(DECADES, MOST_DECADES) * STEPS).map_while(point);
        let wider = Vec::from_iter(wider);
        let turn = crossing(if now.ln_b < 0.0 { &narrower } else { &wider });
        let points = narrower.into_iter().skip(1).rev().chain(wider).collect();
        Some(Self { variable, range, now, points, turn: turn.and_then(|width| family.at(width)) })
    }
}

/// The width at which ln B first changes sign along these points.
fn crossing(points: &[[f64; 3]]) -> Option<f64> {
    let sign = points.first()?[1].signum();
    points.iter().find(|[_, ln_b, error]| sign * ln_b < -CLEAR * error)?;
    let pair = points.windows(2).find(|pair| sign * pair[1][1] <= 0.0)?;
    let ([from, before, _], [to, after, _]) = (pair[0], pair[1]);
    Some(from * libm::pow(to / from, before / (before - after)))
}
