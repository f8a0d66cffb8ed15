//! Two posteriors, a Bayes factor and a prior.

use super::exhibit::{chart, curve, density_axis, key, shaded, table};
use super::sampling::{BURN_IN, CHAINS, Model, STEPS, first_probability, kept, stream};
use super::{Chains, Control, Exhibit, Findings, Inputs, Job, Kind, Lesson, Scene, cobaya};
use crate::averaging::Mixture;
use crate::chain::Diagnostic;
use crate::figures::{Axis, Chart, LegendEntry, Mark, Swatch};
use crate::formats::Source;
use crate::marginals::{Column, Marginal};
use crate::prose::{decimal, percent};
use std::sync::Arc;

const BAYES_FACTOR: usize = 0;
const PRIOR: usize = 1;
const SEPARATION: usize = 2;
const NAMES: [&str; 2] = ["A", "B"];
const FACTORS: &[f64] =
    &[0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0];

pub(super) const LESSON: Lesson = Lesson {
    name: "averaging",
    title: "Why average over models?",
    summary: "Two models measure the same thing and disagree. See what picking the winner hides.",
    paragraphs: &[
        "Models A and B are fitted to the same data, and each gives its own posterior for a \
         parameter $\\theta$. Each error bar assumes that its model is true.",
        "The data also weigh the models. The evidence $Z$ is how well a model predicted them, and \
         the Bayes factor $Z_A/Z_B$ multiplies your prior odds to give the posterior odds.",
        "If you are unsure of the model, your posterior for $\\theta$ is the sum of the two, each \
         weighted by its model’s probability. Its variance is the models’ own, averaged, plus a \
         term for their disagreement: $P_A P_B (\\mu_A - \\mu_B)^2$. That term can make the \
         average wider than either.",
        "Move the Bayes factor through 1. The best model’s answer leaps from one peak to the \
         other, while the average barely stirs. Then close the gap: where the models agree, it \
         does not matter which is right.",
    ],
    steps: &[],
    controls: &[
        Control::drawn("bayes-factor", "Bayes factor $Z_A/Z_B$", Kind::Notches(FACTORS), 2.0),
        Control::drawn("prior", "Prior probability of A", Kind::Range([0.0, 1.0, 0.01]), 0.5),
        Control::studied("gap", "Gap $\\mu_B - \\mu_A$", Kind::Range([0.0, 6.0, 0.25]), 3.5),
    ],
    chains: Chains::Sampled { burn_in: BURN_IN, prior: Some(PRIOR) },
    repeats: 0,
    study,
    show,
};

/// The peaks are set so that the evidences stand in the chosen ratio.
fn models(values: &[f64]) -> [Model; 2] {
    let model = |name, centre, sd: f64, factor: f64| {
        let peak = libm::log(factor / sd);
        Model { name, parameter: ["theta", "\\theta"], centre, sd, peak, width: 40.0 }
    };
    [model(NAMES[0], 0.0, 1.0, values[BAYES_FACTOR]), model(NAMES[1], values[SEPARATION], 1.2, 1.0)]
}

fn study(inputs: &Inputs, job: Job, _: &[&dyn Source]) -> Result<Findings, Diagnostic> {
    let (models, mut random) = (models(&inputs.values), stream(inputs.seed, 0));
    let runs = models.map(|model| model.sample(CHAINS, STEPS, &mut random));
    if job == Job::Files {
        return Ok(cobaya::files(&models, &runs));
    }
    let mut findings = Findings::default();
    for run in runs {
        let column = Column::new(&kept(run, Some(BURN_IN))?, 0, 1.0)?;
        findings.marginals.push(Arc::new(Marginal::of(&column, 1.5)));
    }
    Ok(findings)
}

/// The average that gives this probability to A.
fn mixed<'a>(scene: &'a Scene, first: f64) -> Option<Mixture<'a>> {
    let posteriors = &scene.findings.marginals;
    Mixture::new(&[(first, &posteriors[0]), (1.0 - first, &posteriors[1])])
}

fn show(scene: &Scene) -> Exhibit {
    let values = &scene.inputs.values;
    let first = first_probability(values[PRIOR], libm::log(values[BAYES_FACTOR]));
    let (priors, weights) = ([values[PRIOR], 1.0 - values[PRIOR]], [first, 1.0 - first]);
    let posteriors = &scene.findings.marginals;
    let best = usize::from(first < 0.5);
    let interval = [0.16, 0.84].map(|share| posteriors[best].quantile(share));

    let mut rows = vec!["|Prior|Probability|Mean|Standard deviation".to_owned()];
    let mut verdict = String::new();
    for (i, own) in posteriors.iter().enumerate() {
        let (prior, weight) = (percent(priors[i]), percent(weights[i]));
        let (mean, sd) = (decimal(own.mean(), 2), decimal(own.sd(), 2));
        rows.push(format!("Model {}|{prior}|{weight}|{mean}|{sd}", NAMES[i]));
    }
    if let Some(average) = mixed(scene, first) {
        rows.push(format!("Average|||{}|{}", decimal(average.mean(), 2), decimal(average.sd(), 2)));
        verdict = format!(
            "Choose {} alone, and the interval that you call 68% holds {}% of the probability.",
            NAMES[best],
            decimal(
                100.0 * (average.share_up_to(interval[1]) - average.share_up_to(interval[0])),
                0
            )
        );
    }
    let note =
        "Each posterior is estimated from four Metropolis chains, as it would be from your files.";
    Exhibit {
        charts: [densities(scene, weights, best, interval), widths(scene, first)],
        verdict,
        table: table("Each model and their average", &rows, note),
    }
}

fn densities(scene: &Scene, weights: [f64; 2], best: usize, [from, to]: [f64; 2]) -> Chart {
    let (posteriors, (left, right)) = (&scene.findings.marginals, (-4.0, 10.0));
    let part = |i: usize, x: f64| weights[i] * posteriors[i].density_at(x);
    let shade = scene.style.theme.muted().with_alpha(0.14);
    let (mut marks, mut legend) = (vec![Mark::VerticalSpan(from, to, shade)], Vec::new());
    for (i, own) in posteriors.iter().enumerate() {
        marks.push(shaded(&curve(left, right, &|x| part(i, x)), scene.colour(i)));
        marks.push(Mark::Line(curve(left, right, &|x| own.density_at(x)), scene.pen(i)));
        legend.push(key(scene.pen(i), NAMES[i]));
    }
    marks.push(Mark::Line(curve(left, right, &|x| part(0, x) + part(1, x)), scene.ink()));
    legend.push(key(scene.ink(), "Average"));
    legend.push(LegendEntry::text(Swatch::Patch(shade), &format!("68% in {}", NAMES[best])));
    let axes = [Axis::new("\\theta").between(left, right), density_axis(0.41)];
    chart(axes, marks, legend, "The posterior of θ in models A and B, and their average.")
}

fn widths(scene: &Scene, first: f64) -> Chart {
    let posteriors = &scene.findings.marginals;
    let total = |p: f64| mixed(scene, p).map_or(f64::NAN, |average| average.sd());
    let within =
        |p: f64| (p * posteriors[0].sd().powi(2) + (1.0 - p) * posteriors[1].sd().powi(2)).sqrt();
    let marks = vec![
        Mark::Line(curve(0.0, 1.0, &within), scene.guide()),
        Mark::Line(curve(0.0, 1.0, &total), scene.ink()),
        Mark::Points(vec![[first, total(first)]], scene.colour(2), 0.42),
    ];
    let legend = vec![key(scene.ink(), "Average"), key(scene.guide(), "If the models agreed")];
    let axes = [
        Axis::new("\\text{Probability of A}").between(0.0, 1.0),
        Axis::new("\\text{Standard deviation of }\\theta").between(0.0, 3.5),
    ];
    chart(axes, marks, legend, "The width of the average against the probability of model A.")
}
