//! Occam's razor, and why the harmonic mean misses it.

use super::exhibit::{chart, curve, key, table};
use super::sampling::{Model, evidences, first_probability, kept, stream};
use super::{Chains, Control, Exhibit, Findings, Inputs, Job, Kind, Lesson, Scene, cobaya};
use crate::analysis::Floats;
use crate::chain::{Diagnostic, Run, Samples};
use crate::evidence::SEED;
use crate::figures::{Align, Axis, Chart, LegendEntry, Mark, Swatch};
use crate::formats::Source;
use crate::numeric::LN_SQRT_TAU;
use crate::prose::{decimal, percent};

const WIDTH: usize = 0;
const SAMPLES: usize = 1;
const WIDTHS: &[f64] = &[3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0, 10_000.0];
const LENGTHS: &[f64] =
    &[1000.0, 2000.0, 3000.0, 5000.0, 10_000.0, 20_000.0, 30_000.0, 50_000.0, 100_000.0];
/// The running mean swings too widely to plot before this step.
const FIRST_PLOTTED: f64 = 100.0;
/// The palette's places for the harmonic and the learned estimator.
const COLOURS: [usize; 2] = [1, 2];

/// The width of the rival prior, which is one of `WIDTHS`.
const NARROW_WIDTH: f64 = 10.0;

pub(super) const LESSON: Lesson = Lesson {
    name: "occam",
    title: "Occam’s razor and the harmonic mean",
    summary: "A wider prior costs evidence. The harmonic mean never gets the bill.",
    paragraphs: &[
        "A measurement gives $\\theta = 2.5 \\pm 1$. One model fixes $\\theta = 0$. Its rival leaves \
         $\\theta$ free, under a flat prior centred on zero.",
        "The evidence is the likelihood averaged over the prior. Widen the prior tenfold and nine \
         tenths of it lie where the data rule it out, so $Z$ falls tenfold. This is Occam’s razor: \
         a model pays for the predictions that it wastes.",
        "The posterior does not change, though, and neither does the chain. The harmonic mean sees \
         only the likelihoods along the chain, so it stays where it is. The learned estimator also \
         uses the prior’s density, and follows the truth.",
        "Now add samples. The mean of $1/L$ is ruled by rare visits to the far tails, so the \
         estimate creeps up and then drops at a single step. It would be right only after the \
         chain had wandered over the whole prior.",
        "The fixed model has nothing to sample, and so no chain. The chains that you can analyse \
         are those of the table’s last row: your prior, against one that is 10 wide.",
    ],
    steps: &[],
    controls: &[
        Control::drawn("width", "Width of the prior on $\\theta$", Kind::Notches(WIDTHS), 30.0),
        Control::studied("samples", "Samples", Kind::Notches(LENGTHS), 3000.0),
    ],
    // The chain starts where its tuning ended, so a longer one only adds to a shorter one.
    chains: Chains::Sampled { burn_in: 0.0, prior: None },
    repeats: 0,
    study,
    show,
};

fn model(width: f64) -> Model {
    let parameter = ["theta", "\\theta"];
    Model { name: "chosen_prior", parameter, centre: 2.5, sd: 1.0, peak: -LN_SQRT_TAU, width }
}

/// Every width gets the same random numbers, so chains differ only where they meet a prior bound.
fn sample(model: &Model, inputs: &Inputs) -> Run {
    model.sample(1, inputs.values[SAMPLES] as usize, &mut stream(inputs.seed, 0))
}

/// For each width in turn, two estimates and the running harmonic mean.
fn study(inputs: &Inputs, job: Job, _: &[&dyn Source]) -> Result<Findings, Diagnostic> {
    if job == Job::Files {
        let models =
            [model(inputs.values[WIDTH]), Model { name: "width_10", ..model(NARROW_WIDTH) }];
        return Ok(cobaya::files(&models, &models.map(|model| sample(&model, inputs))));
    }
    let mut findings = Findings::default();
    for &width in WIDTHS {
        let samples = kept(sample(&model(width), inputs), Some(0.0))?;
        findings.estimates.extend(evidences(&samples, SEED)?);
        findings.series.push(running_harmonic_mean(&samples));
    }
    Ok(findings)
}

/// Steps and ln Z in turn. Rows that change neither visibly are left out, but never a jump.
fn running_harmonic_mean(samples: &Samples) -> Floats {
    let (mut steps, mut sum, mut drawn) = (0.0, 0.0, Vec::new());
    let (mut last_drawn, mut previous) = (0.0, [0.0; 2]);
    for (weight, ln_like) in samples.weight.iter().zip(samples.ln_like.iter().flatten()) {
        steps += weight;
        sum += weight * libm::exp(-ln_like);
        let now = [steps, libm::log(steps / sum)];
        if previous[0] >= FIRST_PLOTTED
            && (steps > 1.02 * last_drawn || previous[1] - now[1] > 0.005)
        {
            drawn.extend([previous, now].as_flattened());
            last_drawn = steps;
        }
        previous = now;
    }
    drawn.extend(previous);
    Floats(drawn)
}

fn show(scene: &Scene) -> Exhibit {
    let place =
        WIDTHS.partition_point(|&width| width < scene.inputs.values[WIDTH]).min(WIDTHS.len() - 1);
    let free = model(WIDTHS[place]);
    let (exact, fixed) = (free.ln_z(), free.ln_like(0.0));
    let (harmonic, learned) =
        (&scene.findings.estimates[2 * place], &scene.findings.estimates[2 * place + 1]);
    let mark = if learned.reliable() { "" } else { "†" };
    // Each text is made from a method's ln Z for the chosen prior, and for the narrow one.
    let narrow = 2 * WIDTHS.partition_point(|&width| width < NARROW_WIDTH);
    let row = |name: &str, text: &dyn Fn(f64, f64) -> String| {
        let rivals = &scene.findings.estimates[narrow..];
        let harmonic = scene.sampled(text(harmonic.ln_z, rivals[0].ln_z));
        let learned = scene.sampled(text(learned.ln_z, rivals[1].ln_z) + mark);
        format!("{name}|{}|{harmonic}|{learned}", text(exact, model(NARROW_WIDTH).ln_z()))
    };
    let probability = |ln_b: f64| percent(first_probability(0.5, ln_b));
    let rows = [
        "Free model|Exact|Harmonic|Learned".to_owned(),
        row("$\\ln Z", &|ln_z, _| decimal(ln_z, 2)),
        row("Probability, against the fixed model", &|ln_z, _| probability(ln_z - fixed)),
        row("Probability, against a prior 10 wide", &|ln_z, rival| probability(ln_z - rival)),
    ];
    let note = if learned.reliable() {
        "Each width has its own Metropolis chain, from the same random numbers. The models are equally probable beforehand."
    } else {
        "† The learned estimator doubts so short a chain. Add samples."
    };
    let ratio = libm::exp(harmonic.ln_z - exact);
    let verdict = format!(
        "The harmonic mean gives {} times the true evidence.",
        scene.sampled(decimal(ratio, usize::from(ratio < 10.0)))
    );
    Exhibit {
        charts: [against_width(scene, &free), against_samples(scene, place)],
        verdict,
        table: table("The free model’s evidence by each method", &rows, note),
    }
}

fn against_width(scene: &Scene, chosen: &Model) -> Chart {
    let mut exact =
        curve(libm::log(2.0), libm::log(15e3), &|ln_width| model(libm::exp(ln_width)).ln_z());
    exact.iter_mut().for_each(|point| point[0] = libm::exp(point[0]));
    let fixed = chosen.ln_like(0.0);
    let muted = scene.style.theme.muted();
    let mut marks = vec![
        Mark::VerticalSpan(chosen.width / 1.3, chosen.width * 1.3, muted.with_alpha(0.14)),
        Mark::HorizontalRule(fixed, scene.guide()),
        Mark::Label([15e3, fixed], "\\text{Fixed model}".into(), Align::Right, muted),
        Mark::Line(exact, scene.ink()),
    ];
    let mut legend = vec![key(scene.ink(), "Exact")];
    for (method, name) in ["Harmonic", "Learned"].into_iter().enumerate() {
        let estimates = scene.findings.estimates.iter().skip(method).step_by(2);
        let points = WIDTHS.iter().zip(estimates).map(|(&width, own)| [width, own.ln_z]).collect();
        let colour = scene.colour(COLOURS[method]);
        marks.push(Mark::Points(points, colour, [0.36, 0.28][method]));
        legend.push(LegendEntry::text(Swatch::Dot(colour), name));
    }
    let axes = [
        Axis::new("\\text{Width of the prior}").logarithmic().between(2.0, 15e3),
        Axis::new("\\ln Z").between(-10.0, -1.0),
    ];
    chart(
        axes,
        marks,
        legend,
        "The exact, harmonic and learned evidence against the width of the prior.",
    )
}

fn against_samples(scene: &Scene, place: usize) -> Chart {
    let running = scene.series(place).as_chunks().0;
    let pen = scene.pen(COLOURS[0]);
    let marks = vec![
        Mark::Line(running.to_vec(), pen),
        Mark::Points(running.last().copied().into_iter().collect(), pen.colour, 0.36),
    ];
    let axes = [
        Axis::new("\\text{Samples}").logarithmic().between(FIRST_PLOTTED, 1.3e5),
        Axis::new("\\ln Z"),
    ];
    let legend = vec![key(pen, "Harmonic mean as the chain grows")];
    chart(axes, marks, legend, "The harmonic mean’s ln Z against the number of samples.")
}
