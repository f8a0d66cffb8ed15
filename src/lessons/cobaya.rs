//! A lesson's chains as Cobaya files, and how the main view opens them.

use super::sampling::Model;
use super::{Chains, Findings, Inputs, Lesson};
use crate::analysis::saved::Part;
use crate::analysis::{Analysis, Entry, ModelPrior};
use crate::chain::{Chain, Run};

/// The likelihood's name in the files, which tells these runs from the user's own.
const LIKELIHOOD: &str = "chainmix.lesson";

/// The files of each model's run.
pub(super) fn files(models: &[Model], runs: &[Run]) -> Findings {
    let mut files = Vec::new();
    let mut add = |name: String, text: String| files.push(Part { name, bytes: text.into_bytes() });
    for (model, run) in models.iter().zip(runs) {
        add(format!("{}.updated.yaml", model.name), settings(model));
        run.chains.iter().for_each(|chain| add(chain.file.clone(), rows(model, chain)));
    }
    Findings { files, ..Findings::default() }
}

fn settings(model: &Model) -> String {
    let ([name, latex], edge) = (model.parameter, 0.5 * model.width);
    format!(
        "likelihood:\n  {LIKELIHOOD}:\n    type: Lesson\n\
         params:\n  {name}:\n    prior:\n      min: -{edge}\n      max: {edge}\n    latex: {latex}\n\
         sampler:\n  mcmc:\n    temperature: 1\n"
    )
}

fn rows(model: &Model, chain: &Chain) -> String {
    let mut text = format!(
        "# weight minuslogpost {} minuslogprior minuslogprior__0 chi2 chi2__{LIKELIHOOD}\n",
        model.parameter[0]
    );
    let prior = libm::log(model.width);
    for (weight, &x) in chain.weight.iter().zip(&chain.columns[0]) {
        let (post, chi2) = (-model.ln_post(x), -2.0 * model.ln_like(x));
        text += &format!("{weight} {post:.8} {x:.8} {prior:.8} {prior:.8} {chi2:.8} {chi2:.8}\n");
    }
    text
}

/// Whether a run was read from files that a lesson wrote.
pub fn is_from_lesson(entry: &Entry) -> bool {
    entry.info.data.likelihoods == [LIKELIHOOD]
}

/// Puts a lesson's runs on show with its burn-in. Its model prior is taken only if there are no
/// other runs, since the prior applies to them all.
pub fn present(lesson: &Lesson, inputs: &Inputs, analysis: &mut Analysis) {
    let (burn_in, prior) = match lesson.chains {
        Chains::Sampled { burn_in, prior } => (burn_in, prior),
        Chains::Example => return super::hubble::present(inputs, analysis),
        Chains::None => return,
    };
    let own = analysis.entries().iter().filter(|entry| is_from_lesson(entry));
    let own: Vec<_> = own.map(|entry| entry.id).collect();
    for &id in &own {
        analysis.edit_run(id, |settings| settings.selection.burn_in = Some(burn_in));
    }
    let mut datasets = analysis.datasets().iter();
    let Some(dataset) = datasets.find(|set| own.contains(&set.models[0].run)) else { return };
    let id = dataset.id.clone();
    let prior = (own.len() == analysis.entries().len()).then(|| {
        let flat = ModelPrior::Flat;
        prior.map(|control| flat.with(dataset, 0, inputs.values[control])).unwrap_or(flat)
    });
    analysis.edit(|settings| {
        settings.dataset = Some(id);
        if let Some(prior) = prior {
            settings.prior = prior;
        }
    });
}
