//! The probabilities and evidences against the burn-in.

use crate::analysis::{Analysis, Estimator, Model};
use crate::averaging::{probabilities, standing_concerns};
use crate::chain::Sampling;
use crate::evidence::{BURN_IN_FRACTIONS, BurnInPoint, Estimate};
use crate::figures::{
    Axis, Chart, ChartPanel, Dash, Figure, LegendEntry, Mark, Pen, Style, Swatch, colour_of,
};
use crate::numeric::sort;
use crate::prose::text_as_tex;
use crate::tables::phrases;
use crate::tables::wording::NOTHING_LOADED;

/// The shift across between one model's points and the next's, so that their errors can be seen.
const STAGGER: f64 = 0.007;

/// A value at one burn-in.
struct Reading {
    fraction: f64,
    value: f64,
    error: Option<f64>,
    reliable: bool,
}

/// Above, each model's probability; below, how its ln Z moves.
pub(in crate::figures) fn burn_in(analysis: &Analysis, style: &Style) -> Figure {
    let Some(dataset) = analysis.current() else { return Figure::message(NOTHING_LOADED, style) };
    let models = &dataset.models;
    if !models.iter().any(|model| depends_on_burn_in(analysis, model)) {
        return Figure::message(
            "These evidences come from nested samplers or were typed in, so no burn-in affects them.",
            style,
        );
    }
    let mut scans: Vec<_> = models.iter().map(|model| scan(analysis, model)).collect();
    for (index, scan) in scans.iter_mut().enumerate() {
        let doubts = analysis.rival_doubts(dataset, index);
        scan.iter_mut().flatten().for_each(|estimate| estimate.concerns.extend_from_slice(&doubts));
    }
    let priors = analysis.settings().prior.probabilities(dataset);
    let mut chart = Chart {
        x: Axis::new(&text_as_tex("Burn-in fraction")).between(-0.04, 0.84),
        description: "Model probabilities and evidences against the burn-in.".into(),
        notes: vec![format!("From {}.", phrases::source(analysis, &[dataset]))],
        ..Chart::default()
    };
    let rule = style.pen(style.theme.muted()).scaled(0.6).dashed(Dash::Dashed);
    let in_use = models.iter().filter_map(|model| fraction_in_use(analysis, model));
    let mut upper: Vec<Mark> = in_use.map(|fraction| Mark::VerticalRule(fraction, rule)).collect();
    upper.dedup();
    let mut lower = upper.clone();
    let mut any_unreliable = false;
    for (index, model) in models.iter().enumerate() {
        let pen = style.pen(colour_of(model, style.theme));
        let offset = STAGGER * (index as f64 - 0.5 * (models.len() - 1) as f64)
            / (models.len() as f64 / 4.0).max(1.0);
        let shifts = shifts(&scans, index);
        any_unreliable |= shifts.iter().any(|reading| !reading.reliable);
        upper.extend(marks(&probability_readings(&scans, &priors, index), offset, pen, style));
        lower.extend(marks(&shifts, offset, pen, style));
        chart.legend.push(LegendEntry::text(Swatch::Line(pen), &model.label));
    }
    chart.legend.push(LegendEntry::text(Swatch::Line(rule), "In use"));
    if any_unreliable {
        chart.legend.push(LegendEntry::text(Swatch::Ring(style.theme.muted()), "† Unreliable"));
    }
    if models.len() > 1 {
        let y = Axis::new(&text_as_tex("Probability")).between(-0.05, 1.05);
        chart.panels.push(ChartPanel { aspect: 0.36, ..ChartPanel::new(y, upper) });
    }
    let y = Axis::new("\\ln Z - \\text{median}");
    chart.panels.push(ChartPanel { aspect: 0.3, ..ChartPanel::new(y, lower) });
    chart.draw(style)
}

fn depends_on_burn_in(analysis: &Analysis, model: &Model) -> bool {
    analysis.resolve(model.run, analysis.settings().estimator) != Estimator::Reported
        && analysis.entry(model.run).is_some_and(|entry| entry.info.sampling == Sampling::Mcmc)
}

fn fraction_in_use(analysis: &Analysis, model: &Model) -> Option<f64> {
    let entry = analysis.entry(model.run).filter(|_| depends_on_burn_in(analysis, model))?;
    Some(entry.burn_in()).filter(|&burn_in| burn_in < 1.0)
}

/// A model's evidence at each of the fractions, where it has one.
fn scan(analysis: &Analysis, model: &Model) -> Vec<Option<Estimate>> {
    let estimator = analysis.resolve(model.run, analysis.settings().estimator);
    if !depends_on_burn_in(analysis, model) {
        return vec![
            analysis.evidence(model.run, estimator).and_then(Result::ok);
            BURN_IN_FRACTIONS.len()
        ];
    }
    let doubts = analysis.evidence_doubts(model.run, estimator);
    let pick = |point: &BurnInPoint| {
        let sampled = match estimator {
            Estimator::Harmonic => point.harmonic.clone(),
            Estimator::FastMpc => point.fast_mpc.clone(),
            _ => point.learned.clone(),
        };
        let mut estimate =
            analysis.shifted(model.run, estimator, sampled.map(Ok), Some(point.fraction))?.ok()?;
        estimate.concerns.extend_from_slice(&doubts);
        Some(estimate)
    };
    analysis
        .burn_in_scan(model.run)
        .map_or(Vec::new(), |scan| scan.points.iter().map(pick).collect())
}

/// The estimates that exist at the fraction with this index.
fn at(scans: &[Vec<Option<Estimate>>], step: usize) -> Vec<&Estimate> {
    scans.iter().filter_map(|scan| scan.get(step)?.as_ref()).collect()
}

fn probability_readings(
    scans: &[Vec<Option<Estimate>>],
    priors: &[f64],
    model: usize,
) -> Vec<Reading> {
    let reading = |(step, fraction): (usize, f64)| {
        let all = Some(at(scans, step)).filter(|all| all.len() == scans.len())?;
        let found = probabilities(priors, &all)[model];
        let reliable = all.iter().all(|estimate| standing_concerns(estimate, &all).is_empty());
        Some(Reading { fraction, value: found.value, error: found.error, reliable })
    };
    BURN_IN_FRACTIONS.into_iter().enumerate().filter_map(reading).collect()
}

/// A model's ln Z, less its median over the fractions.
fn shifts(scans: &[Vec<Option<Estimate>>], model: usize) -> Vec<Reading> {
    let mut values: Vec<f64> =
        scans[model].iter().flatten().map(|estimate| estimate.ln_z).collect();
    sort(&mut values);
    let reading = |(step, fraction): (usize, f64)| {
        let estimate = scans[model].get(step)?.as_ref()?;
        let reliable = standing_concerns(estimate, &at(scans, step)).is_empty();
        Some(Reading {
            fraction,
            value: estimate.ln_z - values[values.len() / 2],
            error: estimate.error,
            reliable,
        })
    };
    BURN_IN_FRACTIONS.into_iter().enumerate().filter_map(reading).collect()
}

fn marks(readings: &[Reading], offset: f64, pen: Pen, style: &Style) -> [Mark; 5] {
    let points = |keep: &dyn Fn(&Reading) -> bool| {
        readings.iter().filter(|r| keep(r)).map(|r| [r.fraction + offset, r.value]).collect()
    };
    let bar = |r: &Reading| Some([r.fraction + offset, r.value - r.error?, r.value + r.error?]);
    [
        Mark::Line(points(&|_| true), pen.scaled(0.8)),
        Mark::ErrorBars(readings.iter().filter_map(bar).collect(), pen.scaled(0.7)),
        Mark::Points(points(&|r| r.reliable), pen.colour, 0.2),
        Mark::Points(points(&|r| !r.reliable), style.theme.background(), 0.22),
        Mark::HollowPoints(points(&|r| !r.reliable), pen.colour, 0.22),
    ]
}
