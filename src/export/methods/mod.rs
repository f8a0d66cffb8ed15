//! A methods paragraph in LaTeX that states the settings in use, and its references.

mod account;
mod fit;
mod formulas;
mod words;

use crate::analysis::statistics::shapes::Shape;
use crate::analysis::{Analysis, Dataset, Presence};
use crate::prose;
use crate::tex::latex_math;
use account::Account;
use words::{listed, rounded, share_of};

/// The works that [`methods`] may cite.
pub const BIBTEX: &str = include_str!("../methods.bib");

/// A paragraph for a paper, a sentence a line. It needs no LaTeX package, and cites [`BIBTEX`].
///
/// It leaves out what is still being computed, so call it through [`Analysis::complete`].
pub fn methods(analysis: &Analysis) -> String {
    let datasets = analysis.datasets();
    let averages = datasets.iter().any(|dataset| dataset.models.len() > 1);
    let program = format!(r"\textsc{{chainmix}}~{}", env!("CARGO_PKG_VERSION"));
    let mut sentences = vec![if averages {
        format!(
            "We used {program} for Bayesian model averaging~\\cite{{Paradiso2024}}, in which each \
             model's posterior is weighted by its probability, the normalised product of its prior \
             probability and its evidence $Z$."
        )
    } else {
        format!("We analysed the posterior samples with {program}.")
    }];
    for dataset in datasets {
        sentences.extend(
            Account { analysis, dataset, comparison: analysis.compare(dataset) }.sentences(),
        );
        sentences.extend(fit::best_fits(analysis, dataset));
    }
    sentences.extend(fit::tensions(analysis));
    if averages {
        sentences.extend(conventions(datasets));
    }
    sentences.extend(formulas::definitions(analysis));
    sentences.extend(limits(analysis));
    sentences.extend(special_shapes(analysis));
    sentences.join("\n") + "\n"
}

/// How fixed and absent parameters are averaged, where there are any.
fn conventions(datasets: &[Dataset]) -> impl Iterator<Item = String> {
    let all =
        || datasets.iter().flat_map(|set| &set.variables).flat_map(|variable| &variable.presence);
    let fixed = all().any(|presence| presence.fixed().is_some()).then_some(
        "A parameter that a model fixes enters the average as a point mass with that model's probability.",
    );
    let absent = all()
        .any(|presence| *presence == Presence::Absent)
        .then_some("A parameter that some models lack is averaged over the models that have it.");
    fixed.into_iter().chain(absent).map(String::from)
}

fn limits(analysis: &Analysis) -> [String; 2] {
    let settings = analysis.settings();
    let factors = analysis.entries().iter().map(|run| run.smoothing.unwrap_or(settings.smoothing));
    let [least, most] =
        [f64::min, f64::max].map(|pick| factors.clone().reduce(pick).unwrap_or(settings.smoothing));
    let widths = match (least, most) {
        (1.0, 1.0) => "automatic bandwidths".to_owned(),
        _ if least == most => format!("{} times the automatic bandwidths", rounded(least)),
        _ => format!(
            "{} to {} times the automatic bandwidths, depending on the model",
            rounded(least),
            rounded(most)
        ),
    };
    let levels = listed(settings.limits.levels.iter().map(|&level| share_of(level)));
    let kind = if settings.limits.equal_tail {
        "equal-tail credible intervals"
    } else {
        "credible limits by the rules of \\textsc{GetDist}~\\cite{Lewis2019}: equal-tail intervals, \
         highest-density intervals for skewed posteriors, and one-sided limits at prior bounds"
    };
    [
        format!("Densities are boundary-corrected kernel estimates with {widths}."),
        format!("We quote posterior means with {levels} {kind}."),
    ]
}

/// A sentence for each kind of parameter that is not treated by GetDist's rules.
fn special_shapes(analysis: &Analysis) -> impl Iterator<Item = String> {
    let treatments = [
        (Shape::Periodic, "densities are wrapped, and means and standard deviations are circular"),
        (Shape::Discrete, "each value is a point mass"),
        (Shape::HeavyTailed, "the tails are heavy, and intervals are the samples' shortest"),
        (Shape::Logarithmic, "densities and limits are found in the logarithm"),
    ];
    treatments.into_iter().filter_map(|(shape, treatment)| {
        let mut labels = Vec::new();
        for variable in analysis.datasets().iter().flat_map(|dataset| analysis.listed(dataset)) {
            let marginals =
                (0..variable.presence.len()).filter_map(|at| analysis.marginal(variable, at));
            let shapes = Vec::from_iter(marginals.filter_map(|own| Shape::of(own)));
            let label = format!("${}$", latex_math(&variable.latex));
            if shapes.contains(&shape) && !labels.contains(&label) {
                labels.push(label);
            }
        }
        (!labels.is_empty()).then(|| format!("For {}, {treatment}.", prose::listed(&labels)))
    })
}
