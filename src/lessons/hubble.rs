//! A guided walk through the bundled example, beside the values of Paradiso et al. (2023).

use super::exhibit::{chart, curve, density_axis, key, shaded, table};
use super::sampling::{evidences, kept};
use super::{Chains, Control, Exhibit, Findings, Inputs, Job, Kind, Lesson, Scene, Step};
use crate::analysis::{Analysis, Band, Floats, folder_of};
use crate::averaging::{LimitRule, Mixture, occam_prior, probabilities};
use crate::chain::{Answers, Diagnostic};
use crate::evidence::{Estimate, SEED};
use crate::figures::{Align, Axis, Chart, LegendEntry, Mark, Swatch};
use crate::formats::{self, Source};
use crate::marginals::{Column, Marginal};
use crate::prose::{decimal, percent};
use std::sync::Arc;

const STOP: usize = 0;
const DATA: usize = 1;
const PRIOR: usize = 2;
const ESTIMATOR: usize = 3;
const RIVALS: usize = 4;

const FOLDERS: [&str; 2] = ["bao_bbn", "bao_bbn_h0"];
/// Each model's run, its label, and its place in the palette of the main view.
const MODELS: [(&str, &str, usize); 3] =
    [("lcdm", "ΛCDM", 1), ("ede", "EDE", 0), ("wcdm", "wCDM", 2)];
/// The paper's tables 1 and 2, by data set and model prior: P(ΛCDM) and the averaged H0.
const QUOTED: [[(f64, &str); 2]; 2] = [
    [(0.787, "70.3^{+1.4}_{-2.7}"), (0.971, "68.8^{+1.6}_{-2.4}")],
    [(0.003, "74.0\\pm 1.4"), (0.025, "73.9\\pm 1.5")],
];
/// The stops from which the rivals are shown, and then the probabilities and the average.
const RIVALS_FROM: f64 = 1.0;
const AVERAGE_FROM: f64 = 2.0;
const LAST_STOP: f64 = 5.0;

pub(super) const LESSON: Lesson = Lesson {
    name: "hubble",
    title: "The Hubble tension, averaged",
    summary: "Walk through real chains to a value of $H_0$ that allows for not knowing the model.",
    paragraphs: &[
        "These are the bundled example’s chains: baryon acoustic oscillations (BAO), with \
                   the baryon density from nucleosynthesis (BBN). They are not the paper’s own, \
                   whose results are quoted beside them. Take the steps in turn.",
    ],
    steps: &[
        Step {
            title: "The tension",
            text: "In ΛCDM these data agree with Planck’s CMB measurement of $H_0$, and not with the \
                   local distance ladder of Riess et al. The two bands mark those measurements.",
            values: &[0.0, 0.0, 0.0, 1.0],
        },
        Step {
            title: "Each model’s answer",
            text: "Early dark energy (EDE) can shorten the sound horizon by almost any amount, and \
                   BAO alone cannot tell. Its posterior stretches far to high $H_0$. The small \
                   error bar was ΛCDM’s assumption as much as the data’s verdict.",
            values: &[1.0, 0.0, 0.0, 1.0],
        },
        Step {
            title: "Weighing the models",
            text: "Without the local measurement neither model wins, and the average keeps ΛCDM’s \
                   peak and EDE’s tail. The paper has its own chains, and uses the harmonic \
                   mean: switch the estimator to see how much that alone matters.",
            values: &[2.0, 0.0, 0.0, 1.0],
        },
        Step {
            title: "Adding the local measurement",
            text: "ΛCDM must now settle between two values that disagree, and its evidence collapses. \
                   EDE fits both. Bear in mind that it was invented to do just that.",
            values: &[3.0, 1.0, 0.0, 1.0],
        },
        Step {
            title: "Occam’s prior",
            text: "A sceptic gives the simpler model 90% beforehand. These data overrule that. \
                   Switch back to BAO + BBN, and the same prior tips the balance.",
            values: &[4.0, 1.0, 1.0, 1.0],
        },
        Step {
            title: "The averaged value",
            text: "Leave the local measurement out again, so that it can be compared. Averaging eases \
                   the tension with a long tail, which owes much to EDE’s prior. It holds only for \
                   the models on the list: add wCDM and it moves again.",
            values: &[LAST_STOP, 0.0, 0.0, 1.0],
        },
    ],
    controls: &[
        Control::drawn("stop", "", Kind::Hidden, LAST_STOP),
        Control::drawn("data", "Data", Kind::Choice(&["BAO + BBN", "+ local H₀"]), 0.0),
        Control::drawn("prior", "Model prior", Kind::Choice(&["Flat", "Occam’s"]), 0.0),
        Control::drawn("estimator", "Estimator", Kind::Choice(&["Harmonic", "Learned"]), 1.0),
        Control::drawn("rivals", "Rivals to ΛCDM", Kind::Choice(&["EDE", "+ wCDM"]), 0.0),
    ],
    chains: Chains::Example,
    repeats: 0,
    study,
    show,
};

/// For each data set and model in turn: two estimates, H0, and the count of sampled parameters.
fn study(_: &Inputs, _: Job, example: &[&dyn Source]) -> Result<Findings, Diagnostic> {
    let plans = formats::discover(example).plans;
    let mut findings = Findings { series: vec![Floats(Vec::new())], ..Findings::default() };
    for folder in FOLDERS {
        for (name, ..) in MODELS {
            let missing = || {
                let message = format!("The example has no run {folder}/{name} with H0 in it.");
                Diagnostic::error("example-damaged", message)
            };
            let mut plans = plans.iter();
            let plan = plans.find(|plan| plan.name == name && folder_of(plan) == folder);
            let run = formats::Reader::TEXT.read(
                plan.ok_or_else(missing)?,
                example,
                &Answers::new(),
                &mut |_| {},
            )?;
            let samples = kept(run, None)?;
            let hubble = samples.parameters.iter().position(|own| own.name == "H0");
            let column = Column::new(&samples, hubble.ok_or_else(missing)?, 1.0)?;
            findings.marginals.push(Arc::new(Marginal::of(&column, 1.0)));
            findings.estimates.extend(evidences(&samples, SEED)?);
            findings.series[0].0.push(samples.sampled().len() as f64);
        }
    }
    Ok(findings)
}

/// The models on show, weighed as the reader has chosen.
struct Weighted<'a> {
    priors: Vec<f64>,
    /// Each model's probability and posterior.
    parts: Vec<(f64, &'a Marginal)>,
    doubtful: bool,
}

fn weigh<'a>(scene: &'a Scene) -> Weighted<'a> {
    let choice = |control: usize| usize::from(scene.inputs.values[control] > 0.0);
    let first = choice(DATA) * MODELS.len();
    let runs = first..first + 2 + choice(RIVALS);
    let sizes: Vec<usize> = runs.clone().map(|run| scene.series(0)[run] as usize).collect();
    let flat = vec![1.0 / sizes.len() as f64; sizes.len()];
    let priors = if choice(PRIOR) == 1 { occam_prior(&sizes) } else { flat };
    let estimates: Vec<&Estimate> =
        runs.clone().map(|run| &scene.findings.estimates[2 * run + choice(ESTIMATOR)]).collect();
    let weights = probabilities(&priors, &estimates);
    let parts =
        weights.iter().zip(runs).map(|(own, run)| (own.value, &*scene.findings.marginals[run]));
    Weighted {
        priors,
        parts: parts.collect(),
        doubtful: !estimates.iter().all(|own| own.reliable()),
    }
}

fn limits(parts: &[(f64, &Marginal)]) -> String {
    Mixture::new(parts)
        .map(|own| own.constraint(&LimitRule::default()).value_latex(0))
        .unwrap_or_default()
}

fn show(scene: &Scene) -> Exhibit {
    let values = &scene.inputs.values;
    let weighted = weigh(scene);
    let (quoted, quoted_hubble) =
        QUOTED[usize::from(values[DATA] > 0.0)][usize::from(values[PRIOR] > 0.0)];
    let quoted = [quoted, 1.0 - quoted];
    let charts = [posteriors(scene, &weighted), bars(scene, &weighted, quoted)];
    let verdict = verdict(scene, &weighted);
    if values[STOP] < AVERAGE_FROM {
        let own = weighted.parts[..models_shown(scene, &weighted)].iter().zip(MODELS);
        let own = own.map(|(part, model)| format!("{}|${}", model.1, limits(&[(1.0, part.1)])));
        let rows = Vec::from_iter(["|H₀ (68%)".to_owned()].into_iter().chain(own));
        let note = "The models are weighed in the third step.";
        return Exhibit { charts, verdict, table: table("Each model’s own result", &rows, note) };
    }
    let mark = if weighted.doubtful { "†" } else { "" };
    let mut rows = vec!["|Probability|Paper (quoted)|H₀ (68%)|Paper (quoted)".to_owned()];
    for (i, &(weight, own)) in weighted.parts.iter().enumerate() {
        let paper = quoted.get(i).map(|&p| percent(p)).unwrap_or_default();
        rows.push(format!(
            "{}|{}{mark}|{paper}|${}|",
            MODELS[i].1,
            percent(weight),
            limits(&[(1.0, own)])
        ));
    }
    rows.push(format!("Average|||${}|${quoted_hubble}", limits(&weighted.parts)));
    let doubt = if weighted.doubtful { "† Not a reliable estimate. " } else { "" };
    let note = format!(
        "{doubt}Quoted from Paradiso et al. (2023), who weigh ΛCDM and EDE alone and add supernovae along with the local H₀."
    );
    Exhibit { charts, verdict, table: table("Our results and the paper’s", &rows, &note) }
}

fn models_shown(scene: &Scene, weighted: &Weighted) -> usize {
    if scene.inputs.values[STOP] >= RIVALS_FROM { weighted.parts.len() } else { 1 }
}

/// Puts the lesson's data set on show, and leaves out the example's runs of a model that it lacks.
pub(super) fn present(inputs: &Inputs, analysis: &mut Analysis) {
    let choice = |control: usize| usize::from(inputs.values[control] > 0.0);
    // The example was added last, so any runs of the user's with the same names come before its own.
    let run = |analysis: &Analysis, folder: &str, name: &str| {
        let mut entries = analysis.entries().iter();
        entries.rfind(|own| own.folder == folder && own.info.name == name).map(|own| own.id)
    };
    for folder in FOLDERS {
        for (index, (name, ..)) in MODELS.into_iter().enumerate() {
            if let Some(id) = run(analysis, folder, name) {
                analysis.prefer_for(id, |own| own.left_out = index >= 2 + choice(RIVALS));
            }
        }
    }
    let first = run(analysis, FOLDERS[choice(DATA)], MODELS[0].0);
    let mut datasets = analysis.datasets().iter();
    let shown = datasets.find(|set| set.models.iter().any(|own| Some(own.run) == first));
    if let Some(id) = shown.map(|set| set.id.clone()) {
        analysis.edit(|settings| settings.dataset = Some(id));
    }
}

/// The tension means nothing once the local value is in the data.
fn verdict(scene: &Scene, weighted: &Weighted) -> String {
    let (values, (probability, alone)) = (&scene.inputs.values, weighted.parts[0]);
    if values[DATA] > 0.0 && values[STOP] < AVERAGE_FROM {
        return format!("ΛCDM settles between the bands, at {}.", decimal(alone.mean(), 1));
    } else if values[DATA] > 0.0 {
        let (mean, probability) = (decimal(alone.mean(), 1), percent(probability));
        return format!(
            "ΛCDM settles between the bands, at {mean}, and keeps {probability} of the probability."
        );
    }
    let [_, local] = Band::hubble_pair();
    let tension = |posterior: &Mixture| decimal(posterior.moments().tension(local.moments()), 1);
    let opening = format!("ΛCDM lies {}σ from the local value.", tension(&Mixture::of(alone)));
    let Some(all) = Mixture::new(&weighted.parts).filter(|_| values[STOP] >= AVERAGE_FROM) else {
        return opening;
    };
    let above = percent(1.0 - all.share_up_to(local.mean));
    format!("{opening} The average lies {}σ from it, with {above} above it.", tension(&all))
}

fn posteriors(scene: &Scene, weighted: &Weighted) -> Chart {
    let stop = scene.inputs.values[STOP];
    let (left, right) = if scene.inputs.values[DATA] > 0.0 { (64.0, 80.0) } else { (55.0, 95.0) };
    let peak = weighted.parts[0].1.density_at(weighted.parts[0].1.mean()) * 1.08;
    let (mut marks, mut legend, muted) = (Vec::new(), Vec::new(), scene.style.theme.muted());
    for (band, (name, align)) in
        Band::hubble_pair().iter().zip([("Planck", Align::Right), ("Local", Align::Left)])
    {
        let (from, to) = (band.mean - band.sd, band.mean + band.sd);
        marks.push(Mark::VerticalSpan(from, to, muted.with_alpha(0.2)));
        let at = [if align == Align::Right { from } else { to }, 2.0 * peak];
        marks.push(Mark::Label(at, format!("\\text{{{name}}}"), align, muted));
    }
    let shown = models_shown(scene, weighted);
    for (&(weight, own), (_, label, colour)) in weighted.parts[..shown].iter().zip(MODELS) {
        let share = if stop >= AVERAGE_FROM { weight } else { 1.0 };
        marks.push(shaded(
            &curve(left, right, &|x| share * own.density_at(x)),
            scene.colour(colour),
        ));
        marks.push(Mark::Line(curve(left, right, &|x| own.density_at(x)), scene.pen(colour)));
        legend.push(key(scene.pen(colour), label));
    }
    if let Some(average) = Mixture::new(&weighted.parts).filter(|_| stop >= AVERAGE_FROM) {
        marks.push(Mark::Line(average.curve(left, right), scene.ink()));
        legend.push(key(scene.ink(), "Average"));
    }
    let axes = [Axis::new("H_0\\ \\text{(km/s/Mpc)}").between(left, right), density_axis(peak)];
    chart(axes, marks, legend, "The posterior of H0, with the Planck and the local measurement.")
}

/// Each model's prior and, once they are weighed, a bar for its probability and the paper's value.
fn bars(scene: &Scene, weighted: &Weighted, quoted: [f64; 2]) -> Chart {
    let (mut marks, ink) = (Vec::new(), scene.ink().colour);
    let is_weighed = scene.inputs.values[STOP] >= AVERAGE_FROM;
    for (i, &(weight, _)) in weighted.parts.iter().enumerate() {
        let (x, (_, label, colour)) = (i as f64, MODELS[i]);
        let bar = [x - 0.3, x + 0.3].map(|edge| [edge, 0.0, 100.0 * weight]);
        marks.extend(
            is_weighed.then(|| Mark::Band(bar.to_vec(), scene.colour(colour).with_alpha(0.6))),
        );
        let prior = [x - 0.4, x + 0.4].map(|edge| [edge, 100.0 * weighted.priors[i]]);
        marks.push(Mark::Line(prior.to_vec(), scene.guide().scaled(1.4)));
        let paper = quoted.get(i).filter(|_| is_weighed);
        marks.extend(paper.map(|p| Mark::HollowPoints(vec![[x, 100.0 * p]], ink, 0.36)));
        marks.push(Mark::Label([x, 120.0], format!("\\text{{{label}}}"), Align::Centre, ink));
    }
    let mut legend = vec![key(scene.guide().scaled(1.4), "Prior")];
    if is_weighed {
        legend.insert(
            0,
            LegendEntry::text(Swatch::Patch(scene.style.theme.muted().with_alpha(0.6)), "Ours"),
        );
        legend.push(LegendEntry::text(Swatch::Ring(ink), "Paper (quoted)"));
    }
    let axes = [
        Axis::new("\\text{Model}").between(-0.6, weighted.parts.len() as f64 - 0.4).without_ticks(),
        Axis::new("\\text{Probability (\\%)}").between(-4.0, 116.0),
    ];
    let description = match is_weighed {
        true => "Each model’s probability, with its prior and the paper’s value.",
        false => "Each model’s prior probability.",
    };
    chart(axes, marks, legend, description)
}
