//! How 3σ and a Bayes factor below 1 can both be right: Lindley's paradox.

use super::exhibit::{chart, curve, key, table};
use super::sampling::Model;
use super::{Chains, Control, Exhibit, Findings, Kind, Lesson, Scene};
use crate::figures::{Align, Axis, Chart, LegendEntry, Mark, Swatch};
use crate::numeric::{LN_SQRT_TAU, normal_cdf};
use crate::prose::{decimal, exact_percent, grouped};
use std::f64::consts::LN_10;

const SIGMA: usize = 0;
const WIDTH: usize = 1;
const WIDTHS: &[f64] = &[10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0, 10_000.0, 100_000.0];
/// The ends of the axis of widths.
const PLOTTED_WIDTHS: [f64; 2] = [5.0, 2e5];
/// The measurements for which the predictions are drawn, in σ.
const PLOTTED_REACH: f64 = 6.0;

pub(super) const LESSON: Lesson = Lesson {
    name: "lindley",
    title: "Three sigma, and a Bayes factor below 1",
    summary: "A significance and a Bayes factor answer different questions, so both can be right.",
    paragraphs: &[
        "A measurement lies $n\\sigma$ from zero. One model fixes $\\theta = 0$. Its rival leaves \
         $\\theta$ free, under a flat prior centred on zero.",
        "The significance asks how rarely the fixed model would give such data. It takes the free \
         model at its best fit, $\\Delta\\chi^2 = -n^2$, and never looks at the prior.",
        "The Bayes factor asks which model predicted the data better. The free model spread its \
         prediction over the whole prior, so a value that is rare under the fixed model can be \
         rarer still under the free one. This is Lindley’s paradox.",
        "$\\ln B$ is the gain in mean $\\ln L$ less the Occam penalty. Widen the prior and only the \
         penalty grows, until $\\ln B$ turns. So quote both numbers, and say why the prior is as \
         wide as it is. The Evidence view shows the same for your own chains.",
    ],
    steps: &[],
    controls: &[
        Control::drawn(
            "sigma",
            "The measurement, in $\\sigma$",
            Kind::Range([0.0, 5.0, 0.25]),
            3.0,
        ),
        Control::drawn("width", "Width of the prior, in $\\sigma$", Kind::Notches(WIDTHS), 1000.0),
    ],
    chains: Chains::None,
    repeats: 0,
    study: |_, _, _| Ok(Findings::default()),
    show,
};

/// The free model, for a measurement at `centre`. Its evidence is its prediction for that value.
fn free(centre: f64, width: f64) -> Model {
    Model {
        name: "free",
        parameter: ["theta", "\\theta"],
        centre,
        sd: 1.0,
        peak: -LN_SQRT_TAU,
        width,
    }
}

fn ln_b(model: &Model) -> f64 {
    model.ln_z() - model.ln_like(0.0)
}

/// ⟨χ²⟩ of a unit Gaussian that the prior cuts off.
fn mean_chi2(model: &Model) -> f64 {
    let [low, high] = [-0.5, 0.5].map(|side| side * model.width - model.centre);
    let edge = |z: f64| z * libm::exp(-0.5 * z * z - LN_SQRT_TAU);
    1.0 - (edge(high) - edge(low)) / (normal_cdf(high) - normal_cdf(low))
}

/// The width at which ln B is 0, if the prior then holds the whole likelihood.
fn turning_width(sigma: f64) -> Option<f64> {
    let width = libm::exp(0.5 * sigma * sigma + LN_SQRT_TAU);
    Some(width).filter(|&width| ln_b(&free(sigma, width)).abs() < 0.01 && width > PLOTTED_WIDTHS[0])
}

fn show(scene: &Scene) -> Exhibit {
    let sigma = scene.inputs.values[SIGMA];
    let model = free(sigma, scene.inputs.values[WIDTH]);
    let (ln_b, gain) = (ln_b(&model), 0.5 * (sigma * sigma - mean_chi2(&model)));
    let rows = [
        "Free model|$\\Delta\\chi^2|$p|Better fit|Occam penalty|$\\ln B".to_owned(),
        format!(
            "Against the fixed|{}|{}|{}|{}|{}",
            decimal(-sigma * sigma, 2),
            exact_percent(2.0 * normal_cdf(-sigma)),
            decimal(gain, 2),
            decimal(gain - ln_b, 2),
            decimal(ln_b, 2)
        ),
    ];
    let odds = libm::exp(ln_b.abs());
    let odds = if odds < 10.0 { decimal(odds, 1) } else { grouped(odds.round() as usize) };
    let turn = turning_width(sigma).map(|width| {
        format!(" They turn at a prior {}$\\sigma$ wide.", grouped(width.round() as usize))
    });
    let verdict = format!(
        "At ${sigma}\\sigma$ from zero, the odds are {odds} to 1 for the {} model.{}",
        if ln_b < 0.0 { "fixed" } else { "free" },
        turn.unwrap_or_default()
    );
    let note = "All exact. p is the chance that the fixed model gives a value as far from zero.";
    Exhibit {
        charts: [predictions(scene, &model), against_width(scene, &model)],
        verdict,
        table: table("The free model against the fixed one", &rows, note),
    }
}

fn predictions(scene: &Scene, model: &Model) -> Chart {
    let fixed = |x: f64| libm::exp(free(x, model.width).ln_like(0.0));
    let spread = |x: f64| libm::exp(free(x, model.width).ln_z());
    let at = model.centre;
    let marks = vec![
        Mark::VerticalRule(at, scene.guide()),
        Mark::Label([at, 2.0], "\\text{Measured}".into(), Align::Right, scene.style.theme.muted()),
        Mark::Line(curve(-PLOTTED_REACH, PLOTTED_REACH, &fixed), scene.pen(0)),
        Mark::Line(curve(-PLOTTED_REACH, PLOTTED_REACH, &spread), scene.pen(1)),
        Mark::Points(vec![[at, fixed(at)]], scene.colour(0), 0.32),
        Mark::Points(vec![[at, spread(at)]], scene.colour(1), 0.32),
    ];
    let axes = [
        Axis::new("\\text{Measurement, in }\\sigma").between(-PLOTTED_REACH, PLOTTED_REACH),
        Axis::new("\\text{Predicted density}").logarithmic().between(5e-7, 5.0),
    ];
    let legend = vec![key(scene.pen(0), "Fixed model"), key(scene.pen(1), "Free model")];
    chart(axes, marks, legend, "What each model predicts for the measurement, and the value found.")
}

fn against_width(scene: &Scene, model: &Model) -> Chart {
    let [from, to] = PLOTTED_WIDTHS;
    let mut line = curve(libm::log10(from), libm::log10(to), &|power| {
        ln_b(&free(model.centre, libm::exp(LN_10 * power)))
    });
    line.iter_mut().for_each(|point| point[0] = libm::exp(LN_10 * point[0]));
    let (best, colour) = (0.5 * model.centre * model.centre, scene.colour(1));
    let turn = turning_width(model.centre).map(|width| [width, 0.0]);
    let marks = vec![
        Mark::HorizontalRule(0.0, scene.guide()),
        Mark::HorizontalRule(best, scene.ink()),
        Mark::Line(line, scene.pen(1)),
        Mark::HollowPoints(Vec::from_iter(turn), colour, 0.34),
        Mark::Points(vec![[model.width, ln_b(model)]], colour, 0.32),
    ];
    let axes = [
        Axis::new("\\text{Width of the prior, in }\\sigma").logarithmic().between(from, to),
        Axis::new("\\text{Preference for the free model}"),
    ];
    let legend = vec![
        LegendEntry::math(Swatch::Line(scene.ink()), "-\\Delta\\chi^2/2"),
        LegendEntry::math(Swatch::Line(scene.pen(1)), "\\ln B"),
    ];
    chart(axes, marks, legend, "ln B falls as the prior widens, while the best fit stays as it is.")
}
