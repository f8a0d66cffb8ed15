//! The toy problem of appendix A of Paradiso et al. (2023): y = m against y = x + m.

use super::exhibit::{chart, key, panel, table};
use super::sampling::{
    BURN_IN, CHAINS, Model, STEPS, evidences, first_probability, kept, reversible_jump, stream,
};
use super::{Chains, Control, Exhibit, Findings, Inputs, Job, Kind, Lesson, Scene, cobaya};
use crate::analysis::Floats;
use crate::chain::Diagnostic;
use crate::evidence::SEED;
use crate::figures::{Axis, Chart, Dash, LegendEntry, Mark, Point, Swatch, Table};
use crate::formats::Source;
use crate::numeric::LN_SQRT_TAU;
use crate::prose::{decimal, grouped, inflected, percent};

const VARIANCE: usize = 0;
const WIDTH: usize = 1;
const STEP: usize = 2;
/// The first of the points' coordinates, which follow as x and y in turn.
const POINTS: usize = 3;

/// The series of the findings. The first holds P(M₁|d) by each method.
const PROBABILITIES: usize = 0;
const VISITED_MODELS: usize = 1;
const VISITED_VALUES: usize = 2;

const MOVABLE: Kind = Kind::Point([[-0.75, 1.75], [-1.75, 1.75]]);
const WIDTHS: &[f64] = &[0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0];
const STOPS: &[f64] = &[
    1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 15.0, 20.0, 30.0, 50.0, 100.0, 200.0, 500.0,
    1000.0, 2000.0, 5000.0, 10_000.0,
];

pub(super) const LESSON: Lesson = Lesson {
    name: "toy",
    title: "Two points, two lines",
    summary: "A problem small enough to solve exactly, and three samplers’ answers to it.",
    paragraphs: &[
        "Is the line level, $y = m$, or does it rise, $y = x + m$? There are two data points, \
         which you can drag or move with the arrow keys. Both models have the same flat prior on \
         $m$, centred on zero.",
        "A reversible-jump sampler treats the model as one more parameter and hops between the \
         two. Its share of time in each is that model’s probability.",
        "Ordinary chains can give the same answer without any hopping. Each model gets four, tuned \
         for 1,000 steps and run for 10,000, with 40% dropped as burn-in. Two estimators turn \
         them into evidences. The harmonic one averages $1/L$ along the chains. The learned one \
         first fits, or learns, a simple density from some of the samples, and then compares it \
         with likelihood times prior at the others.",
        "At the paper’s points the best level line fits perfectly and the best rising line has \
         $\\chi^2 = 1$. A wide prior cancels, so the odds are $e^{1/2}$, or 62.2%. The paper \
         prints about 58%, but does not state its prior on $m$.",
    ],
    steps: &[],
    controls: &[
        Control::studied("variance", "Variance of each point", Kind::Range([0.05, 2.0, 0.05]), 0.5),
        Control::studied("width", "Width of the prior on $m$", Kind::Notches(WIDTHS), 20.0),
        Control::drawn("step", "Step of the sampler", Kind::Timeline(STOPS), STEPS as f64),
        Control::studied("point-1", "First data point", MOVABLE, 0.0),
        Control::studied("y-1", "", Kind::Hidden, 0.0),
        Control::studied("point-2", "Second data point", MOVABLE, 1.0),
        Control::studied("y-2", "", Kind::Hidden, 0.0),
    ],
    chains: Chains::Sampled { burn_in: BURN_IN, prior: None },
    repeats: 50,
    study,
    show,
};

fn points(values: &[f64]) -> &[Point] {
    values[POINTS..].as_chunks().0
}

/// For a line of fixed slope, χ² is a parabola in m about the mean of y - slope × x.
fn models(values: &[f64]) -> [Model; 2] {
    let (points, variance) = (points(values), values[VARIANCE]);
    let count = points.len() as f64;
    let model = |name, slope: f64| {
        let offsets = || points.iter().map(|[x, y]| y - slope * x);
        let centre = offsets().sum::<f64>() / count;
        let chi2 = offsets().map(|offset| (offset - centre).powi(2)).sum::<f64>() / variance;
        let peak = -0.5 * chi2 - count * (LN_SQRT_TAU + 0.5 * libm::log(variance));
        let sd = (variance / count).sqrt();
        Model { name, parameter: ["m", "m"], centre, sd, peak, width: values[WIDTH] }
    };
    [model("level", 0.0), model("rising", 1.0)]
}

/// The exact probability of the level line.
pub fn exact(inputs: &Inputs) -> f64 {
    let [level, rising] = models(&inputs.values);
    first_probability(0.5, level.ln_z() - rising.ln_z())
}

/// The mean over repeats of the probability of the level line, and its standard error, by the
/// harmonic mean, the learned estimator and reversible jumps. It needs two repeats or more.
pub fn means_and_errors(repeats: &[Findings]) -> [[f64; 2]; 3] {
    let count = repeats.len() as f64;
    [0, 1, 2].map(|method| {
        let found = || repeats.iter().map(|repeat| repeat.series[PROBABILITIES].0[method]);
        let mean = found().sum::<f64>() / count;
        let variance = found().map(|p| (p - mean).powi(2)).sum::<f64>() / (count - 1.0);
        [mean, (variance / count).sqrt()]
    })
}

fn study(inputs: &Inputs, job: Job, _: &[&dyn Source]) -> Result<Findings, Diagnostic> {
    let models = models(&inputs.values);
    let mut random = stream(inputs.seed, if let Job::Repeat(count) = job { count } else { 0 });
    let runs = models.map(|model| model.sample(CHAINS, STEPS, &mut random));
    if job == Job::Files {
        return Ok(cobaya::files(&models, &runs));
    }
    let mut estimates = Vec::new();
    for run in runs {
        let seed = if job == Job::Main { SEED } else { random.below(1 << 30) as u64 };
        estimates.extend(evidences(&kept(run, Some(BURN_IN))?, seed)?);
    }
    let by =
        |method: usize| first_probability(0.5, estimates[method].ln_z - estimates[2 + method].ln_z);
    let path = reversible_jump(&models, &mut random);
    let counted = &path[(BURN_IN * STEPS as f64) as usize..];
    let share =
        counted.iter().filter(|(model, _)| *model == 0).count() as f64 / counted.len() as f64;
    let mut series = vec![Floats(vec![by(0), by(1), share])];
    if job == Job::Main {
        series.push(Floats(path.iter().map(|&(model, _)| model as f64).collect()));
        series.push(Floats(path.iter().map(|&(_, value)| value).collect()));
    }
    Ok(Findings { series, estimates, ..Findings::default() })
}

fn show(scene: &Scene) -> Exhibit {
    let steps = (scene.inputs.values[STEP] as usize).clamp(1, STEPS);
    let visited = &scene.series(VISITED_MODELS)[..steps];
    let hops = visited.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let level = visited.iter().filter(|&&model| model == 0.0).count();
    let verdict = format!(
        "Step {}: the sampler has made {} {}, and spent {}% of its time on the level line.",
        grouped(steps),
        grouped(hops),
        inflected(hops, "hop"),
        decimal(100.0 * level as f64 / steps as f64, 1)
    );
    Exhibit { charts: [lines(scene, steps), history(scene, steps)], verdict, table: methods(scene) }
}

/// The data, each model's best line, and the lines that the sampler has just visited.
fn lines(scene: &Scene, steps: usize) -> Chart {
    const TRAIL: usize = 12;
    let values = &scene.inputs.values;
    let line = |model: usize, m: f64| [-1.0, 2.0].map(|x| [x, model as f64 * x + m]).to_vec();
    let mut marks = Vec::new();
    for step in steps.saturating_sub(TRAIL)..steps {
        let model = scene.series(VISITED_MODELS)[step] as usize;
        let mut pen = scene.pen(model).scaled(if step + 1 == steps { 1.7 } else { 0.7 });
        if step + 1 < steps {
            pen.colour.alpha = 0.3 * (TRAIL + step - steps + 1) as f64 / TRAIL as f64;
        }
        marks.push(Mark::Line(line(model, scene.series(VISITED_VALUES)[step]), pen));
    }
    let mut legend = Vec::new();
    for (index, (model, formula)) in models(values).iter().zip(["y = m", "y = x + m"]).enumerate() {
        let best = model.centre.max(-0.5 * model.width).min(0.5 * model.width);
        marks
            .push(Mark::Line(line(index, best), scene.pen(index).scaled(0.8).dashed(Dash::Dashed)));
        legend.push(LegendEntry::math(Swatch::Line(scene.pen(index)), formula));
    }
    legend.push(key(scene.guide(), "Best fit"));
    let sd = values[VARIANCE].sqrt();
    let bars = points(values).iter().map(|&[x, y]| [x, y - sd, y + sd]).collect();
    marks.push(Mark::ErrorBars(bars, scene.ink()));
    marks.push(Mark::Points(points(values).to_vec(), scene.ink().colour, 0.36));
    let axes = [Axis::new("x").between(-1.0, 2.0), Axis::new("y").between(-2.2, 2.2)];
    chart(
        axes,
        marks,
        legend,
        "Two data points, the best line of each model, and the sampler’s latest lines.",
    )
}

/// The sampler's path and its running share of time in the first model, on a logarithmic axis.
fn history(scene: &Scene, steps: usize) -> Chart {
    const JOINED_STEPS: usize = 60;
    let (mut dots, mut path, mut shares) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
    let (mut level, mut next) = (0.0, 0);
    for (step, &model) in scene.series(VISITED_MODELS)[..steps].iter().enumerate() {
        level += 1.0 - model;
        if step == next || step + 1 == steps {
            next += 1 + step / 70;
            let at = [(step + 1) as f64, scene.series(VISITED_VALUES)[step]];
            dots[model as usize].push(at);
            path.extend((step < JOINED_STEPS).then_some(at));
            shares.push([at[0], 100.0 * level / at[0]]);
        }
    }
    let values = scene.series(VISITED_VALUES).iter();
    let (least, most) = values.fold((f64::MAX, f64::MIN), |(a, b), &m| (a.min(m), b.max(m)));
    let mut marks = vec![Mark::Line(path, scene.guide().scaled(0.6).dashed(Dash::Solid))];
    marks.extend(
        dots.into_iter().enumerate().map(|(i, own)| Mark::Points(own, scene.colour(i), 0.15)),
    );
    let running = vec![
        Mark::HorizontalRule(100.0 * exact(scene.inputs), scene.guide()),
        Mark::Line(shares, scene.pen(0)),
    ];
    Chart {
        x: Axis::new("\\text{Step}").logarithmic().between(0.9, 1.1 * STEPS as f64),
        panels: vec![
            panel(Axis::new("m").between(least, most), marks, 0.5),
            panel(Axis::new("\\text{Level (\\%)}").between(-5.0, 105.0), running, 0.5),
        ],
        legend: vec![key(scene.pen(0), "Time on the level line"), key(scene.guide(), "Exact")],
        notes: Vec::new(),
        description:
            "The reversible-jump sampler’s path, and its share of time in the level model.".into(),
    }
}

fn methods(scene: &Scene) -> Table {
    let doubtful = scene.findings.estimates.iter().skip(1).step_by(2).any(|own| !own.reliable());
    let row = |name: &str, of: fn(f64) -> f64| {
        let mut row = format!("{name}|{}", percent(of(exact(scene.inputs))));
        for (method, &found) in scene.series(PROBABILITIES).iter().enumerate() {
            let mark = if doubtful && method == 1 { "†" } else { "" };
            row += &format!("|{}", scene.sampled(percent(of(found)) + mark));
        }
        row
    };
    let mut repeated = "Level, mean of repeats||–|–|–".to_owned();
    if scene.repeats.len() > 1 {
        let exact = decimal(100.0 * exact(scene.inputs), 2);
        repeated = format!("Level, mean of {}|{exact}%", scene.repeats.len());
        for [mean, error] in means_and_errors(scene.repeats) {
            let digits = if error < 5e-5 { 3 } else { 2 };
            repeated += &format!(
                "|{} ± {}%",
                decimal(100.0 * mean, digits),
                decimal(100.0 * error, digits)
            );
        }
    }
    let rows = [
        "|Exact|Harmonic|Learned|Reversible jump".to_owned(),
        row("Level", |p| p),
        row("Rising", |p| 1.0 - p),
        repeated,
        "Level, quoted from the paper||59 ± 1%||57.9 ± 0.3%".to_owned(),
    ];
    let note = if doubtful {
        "† The learned estimator doubts these chains. Open them to see why."
    } else {
        "Probabilities are after burn-in, and ± is a standard error. The quoted means are for the paper’s own points."
    };
    table("Model probabilities by each method", &rows, note)
}
