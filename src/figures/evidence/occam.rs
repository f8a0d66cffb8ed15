//! What each ln B is made of, and how it depends on the width of a prior.

use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::statistics::finding::Absence;
use crate::analysis::statistics::fit::{Contrast, WidthCurve};
use crate::analysis::{Analysis, Dataset};
use crate::figures::{
    Axis, Chart, ChartPanel, Colour, Dash, Figure, LegendEntry, Mark, Style, Swatch, colour_of,
};
use crate::prose::{decimal, listed};
use crate::tables::wording::{PENDING, UNRELIABLE};
use crate::tables::{fit, phrases};
use crate::tex;

/// The middles of the two bars as shares of a panel's height, and half their thickness.
const BARS: [f64; 2] = [0.68, 0.32];
const HALF_BAR: f64 = 0.14;
/// The length of a bar's point, as a share of the axis.
const POINT: f64 = 0.018;
/// How far a penalty's colour is moved towards the background.
const PALE: f64 = 0.6;

fn compared(analysis: &Analysis) -> Option<&Dataset> {
    analysis.current().filter(|dataset| dataset.models.len() > 1)
}

fn ln_b_axis(dataset: &Dataset, reference: usize) -> Axis {
    let against = tex::named_as_tex(&format!(" against {}", dataset.models[reference].label));
    Axis::new(&format!("\\ln B{against}"))
}

/// A bar from one value that points to another.
fn arrow([from, to]: [f64; 2], middle: f64, span: f64, colour: Colour) -> Mark {
    let shoulder = to - (to - from).clamp(-POINT * span, POINT * span);
    let across = |x: f64| [x, middle - HALF_BAR, middle + HALF_BAR];
    Mark::Band(vec![across(from), across(shoulder), [to, middle, middle]], colour)
}

/// For each model, ln B = Δ⟨ln L⟩ - ΔD_KL as a step forward and a step back.
pub(in crate::figures) fn fit_and_penalty(analysis: &Analysis, style: &Style) -> Figure {
    let Some(dataset) = compared(analysis) else {
        return Figure::message(phrases::nothing_to_compare(analysis), style);
    };
    let (comparison, reference) = (analysis.compare(dataset), analysis.reference(dataset));
    let (mut found, mut lacking) = (Vec::new(), Vec::new());
    for (index, model) in dataset.models.iter().enumerate().filter(|own| own.0 != reference) {
        match (
            Contrast::of(analysis, dataset, index),
            BayesFactor::of(&comparison, index, reference),
        ) {
            (Ok(contrast), Some(factor)) => found.push((model, contrast, factor)),
            (Err(Absence::Pending), _) => {}
            _ if comparison.evidence.iter().any(Option::is_none) => {}
            _ => lacking.push(&model.label),
        }
    }
    let lacking = (!lacking.is_empty()).then(|| {
        format!(
            "There is no split for {}, which needs ln L and ln Z of both models.",
            listed(&lacking)
        )
    });
    if found.is_empty() {
        return Figure::message(lacking.as_deref().unwrap_or(PENDING), style);
    }
    let ends = found.iter().flat_map(|(_, own, factor)| [own.better_fit.value, factor.ln_b]);
    let (least, most) = ends.fold((-0.5, 0.5), |(a, b): (f64, f64), x| (a.min(x), b.max(x)));
    let (span, theme) = (most - least, style.theme);
    let pale = |colour: Colour| colour.towards(theme.background(), PALE);
    let mut chart = Chart {
        x: ln_b_axis(dataset, reference).between(least - 0.06 * span, most + 0.06 * span),
        legend: vec![
            LegendEntry::text(Swatch::Patch(theme.muted()), "Better fit"),
            LegendEntry::text(Swatch::Patch(pale(theme.muted())), "Occam penalty"),
            LegendEntry::math(Swatch::Dot(theme.ink()), "\\ln B"),
        ],
        ..Chart::default()
    };
    for (model, contrast, factor) in &found {
        let (gain, ln_b, colour) =
            (contrast.better_fit.value, factor.ln_b, colour_of(model, theme));
        let error = factor.error.unwrap_or(0.0);
        let marks = vec![
            Mark::VerticalRule(0.0, style.pen(theme.muted()).scaled(0.6).dashed(Dash::Dashed)),
            arrow([0.0, gain], BARS[0], span, colour),
            arrow([gain, ln_b], BARS[1], span, pale(colour)),
            Mark::Line(
                vec![[ln_b - error, BARS[1]], [ln_b + error, BARS[1]]],
                style.pen(theme.ink()),
            ),
            Mark::Points(vec![[ln_b, BARS[1]]], theme.ink(), 0.28),
        ];
        // Rounded first, so that the printed sum is right.
        let [gain, ln_b] = [gain, ln_b].map(|value| (100.0 * value).round() / 100.0);
        let title = format!(
            "{}: {} {} {} = {}{}",
            model.label,
            decimal(gain, 2),
            if ln_b < gain { "−" } else { "+" },
            decimal((gain - ln_b).abs(), 2),
            decimal(ln_b, 2),
            if factor.reliable && contrast.reliable { "" } else { "†" }
        );
        let y = Axis::new("").between(0.0, 1.0).without_ticks();
        chart.panels.push(ChartPanel { y, marks, title, aspect: 0.0 });
    }
    let titles = Vec::from_iter(chart.panels.iter().map(|panel| panel.title.as_str())).join("; ");
    chart.description = tex::spelt(&format!("Better fit less Occam penalty gives ln B. {titles}."));
    chart.notes.extend(lacking.into_iter().chain(titles.contains('†').then(|| UNRELIABLE.into())));
    chart.draw(style)
}

/// Each model's ln B as the prior of one of its extra parameters narrows and widens.
pub(in crate::figures) fn prior_width(analysis: &Analysis, style: &Style) -> Figure {
    let Some(dataset) = compared(analysis) else {
        return Figure::message(phrases::nothing_to_compare(analysis), style);
    };
    let (comparison, reference) = (analysis.compare(dataset), analysis.reference(dataset));
    let mut chart = Chart {
        x: Axis::new(&tex::named_as_tex("Width of the prior, over that in use")).logarithmic(),
        ..Chart::default()
    };
    let muted = style.theme.muted();
    let mut marks = vec![Mark::HorizontalRule(0.0, style.pen(muted).scaled(0.6))];
    let (mut points, mut turns, mut is_marked) = (Vec::new(), Vec::new(), false);
    for (index, model) in dataset.models.iter().enumerate() {
        let curves = WidthCurve::all(analysis, dataset, &comparison, index);
        turns.extend(
            curves
                .iter()
                .filter_map(fit::turning)
                .map(|own| format!(" In {}, it is 0 if {own}.", model.label)),
        );
        for (place, curve) in curves.iter().enumerate() {
            let pen = style.pen(colour_of(model, style.theme)).dashed(Dash::nth(place));
            let mark = if curve.now.reliable { "" } else { "†" };
            let turn = curve.turn.map(|range| {
                let [new, old] = [range, curve.range].map(|own| fit::roughly(own.width()));
                tex::named_as_tex(&format!(", turns at a width of {new} (now {old})"))
            });
            let start = tex::named_as_tex(&format!("{}{mark}: ", model.label));
            let name = start + &tex::enclosed(&curve.variable.latex) + &turn.unwrap_or_default();
            let own = curve
                .points
                .iter()
                .map(|&[width, ln_b, error]| (width / curve.range.width(), ln_b, error));
            let band = own.clone().map(|(x, ln_b, error)| [x, ln_b - error, ln_b + error]);
            marks.push(Mark::Band(band.collect(), pen.colour.with_alpha(0.16)));
            marks.push(Mark::Line(own.map(|(x, ln_b, _)| [x, ln_b]).collect(), pen));
            points.push(Mark::Points(vec![[1.0, curve.now.ln_b]], pen.colour, 0.26));
            let turn = curve.turn.map(|range| [range.width() / curve.range.width(), 0.0]);
            points.push(Mark::HollowPoints(Vec::from_iter(turn), pen.colour, 0.3));
            chart.legend.push(LegendEntry::math(Swatch::Line(pen), &name));
            is_marked |= !curve.now.reliable;
        }
    }
    if points.is_empty() {
        let reason =
            "This needs ln B, and a parameter with a flat prior that the reference model lacks.";
        return Figure::message(reason, style);
    }
    chart.legend.push(LegendEntry::text(Swatch::Dot(muted), "In use"));
    chart
        .legend
        .extend(turns.first().map(|_| LegendEntry::text(Swatch::Ring(muted), "Turning point")));
    chart.description = format!(
        "ln B against the width of each extra parameter’s prior.{}",
        tex::spelt(&turns.concat())
    );
    let method = "One prior changes at a time. It narrows about the reference model’s value, and \
                  widens only where the posterior has died away.";
    chart.notes.extend(analysis.settings().figure.notes.then(|| method.into()));
    chart.notes.extend(is_marked.then(|| UNRELIABLE.into()));
    marks.extend(points);
    chart.panels.push(ChartPanel::new(ln_b_axis(dataset, reference), marks));
    chart.draw(style)
}
