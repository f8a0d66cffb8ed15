//! Whether the chains have converged, and whether the probabilities have.

use super::phrases::{points, two_figures};
use super::remarks::Remarks;
use super::wording::{self, NOTHING_LOADED, PENDING};
use super::{Cell, Table};
use crate::analysis::statistics::convergence::{GOOD_ERROR, Verdict};
use crate::analysis::{Analysis, Comparison, Dataset, Estimator, Model};
use crate::prose::listed;

/// R-1 and the effective sample size of each run of the current data set.
pub(crate) fn convergence(analysis: &Analysis) -> Table {
    let caption = "The convergence of each run, after its burn-in.";
    let Some(dataset) = analysis.current() else { return Table::empty(caption, NOTHING_LOADED) };
    let mut header = ["Model", "Chains", "Rows kept", "", "Effective samples", "Scatter", "Checks"]
        .map(Cell::text);
    header[3] = Cell::Math("R-1".into());
    let mut remarks = Remarks::default();
    let row = |model: &Model| {
        let mut row = vec![Cell::text(&model.label)];
        row.extend(measures(analysis, model, &mut remarks).into_iter().flatten());
        row.resize(
            header.len(),
            if analysis.failure(model.run).is_some() { Cell::Empty } else { Cell::text(PENDING) },
        );
        row
    };
    let rows = dataset.models.iter().map(row).collect();
    let meanings = [
        "R-1 is GetDist's, the largest eigenvalue over the sampled parameters; it is undefined for \
         one chain. Effective samples are those of the slowest parameter.",
        "Scatter is that of the learned ln Z of single chains, in units of their errors. Well \
         above 1, the chains disagree.",
    ];
    let notes = meanings.map(String::from).into_iter().chain(remarks.notes()).collect();
    Table { caption: caption.into(), header: header.into(), rows, notes }
}

fn measures(analysis: &Analysis, model: &Model, remarks: &mut Remarks) -> Option<[Cell; 6]> {
    if let Some(failure) = analysis.failure(model.run) {
        remarks.add("", &model.label, &failure.message);
    }
    let overview = analysis.overview(model.run)?;
    let health = &overview.health;
    let learned = (health.chains > 1).then(|| analysis.evidence(model.run, Estimator::Learned));
    let scatter =
        learned.as_ref().and_then(|outcome| outcome.as_ref()?.as_ref().ok()?.chain_scatter());
    for concern in &health.concerns {
        remarks.add("† ", &model.label, &concern.message);
    }
    let excessive = scatter.is_some_and(|scatter| scatter.excessive);
    if excessive {
        remarks.add(
            "† ",
            &model.label,
            "The ln Z of single chains scatter more than their errors allow.",
        );
    }
    let count = |count: usize| Cell::Math(count.to_string());
    Some([
        count(health.chains),
        count(overview.rows_kept()),
        health.r_minus_1.map_or(Cell::text("undefined"), two_figures),
        count(health.effective_samples.round() as usize),
        match (scatter, learned) {
            (Some(scatter), _) => Cell::Math(format!("{:.1}", scatter.ratio)),
            (None, Some(None)) => Cell::text(PENDING),
            (None, _) => Cell::Empty,
        },
        Cell::text(if health.concerns.is_empty() && !excessive { "passed" } else { "failed†" }),
    ])
}

/// Whether the probabilities of the current data set have converged, in plain sentences. The first
/// is the verdict. Empty until the evidences are known.
///
/// It rests on the checks of each run, on the Monte Carlo error of each probability, and on whether
/// the ln Z of single chains scatter more than their errors allow.
pub fn verdict(analysis: &Analysis) -> Vec<String> {
    let Some(dataset) = analysis.current() else { return Vec::new() };
    let comparison = analysis.compare(dataset);
    let Some(verdict) = Verdict::of(analysis, dataset, &comparison) else { return Vec::new() };
    let mut remarks = Remarks::default();
    for model in &dataset.models {
        let health = analysis.overview(model.run).map(|overview| &overview.health);
        let on_limits = analysis.limit_concerns(model.run);
        for concern in health.into_iter().flat_map(|health| &health.concerns).chain(&on_limits) {
            remarks.add("† ", &model.label, &concern.message);
        }
    }
    if dataset.models.len() > 1 {
        remarks.explain(dataset, &comparison, "");
    }
    let mut sentences = vec![sentence(dataset, verdict)];
    sentences.extend(of_scatter(dataset, &comparison));
    sentences.extend(remarks.notes().map(|note| note.trim_start_matches("† ").to_owned()));
    sentences
}

fn sentence(dataset: &Dataset, verdict: Verdict) -> String {
    let labels =
        |models: Vec<usize>| listed(&wording::model_labels(dataset, &|at| models.contains(&at)));
    match verdict {
        Verdict::NotConverged { models } => {
            format!("Not converged: the samples of {} fail a check.", labels(models))
        }
        Verdict::Passed => "The chains pass every check.".into(),
        Verdict::NoProbabilities => {
            "The chains pass every check, but there are no probabilities to judge.".into()
        }
        Verdict::Unreliable { models } => format!(
            "The chains pass their own checks, but the probabilities are unreliable: the evidence \
             of {} cannot be trusted.",
            labels(models)
        ),
        Verdict::PrecisionUnknown => "The chains pass every check, but an evidence has no error, \
             so the precision of the probabilities is unknown."
            .into(),
        Verdict::Converged { error } => format!(
            "Converged: every check passes, and the Monte Carlo error of each probability is at \
             most {} percentage points.",
            points(error)
        ),
        Verdict::Imprecise { error } => format!(
            "Every check passes, but the Monte Carlo error of a probability is {} percentage \
             points. About {:.0} times the samples would bring it down to {:.0}.",
            points(error),
            (error / GOOD_ERROR).powi(2).ceil(),
            100.0 * GOOD_ERROR
        ),
    }
}

/// What the single chains say, where they agree. Disagreement is among the concerns already.
fn of_scatter(dataset: &Dataset, comparison: &Comparison) -> Vec<String> {
    let scatter = |model: usize| comparison.estimate(model)?.chain_scatter();
    let agreeing =
        wording::model_labels(dataset, &|model| scatter(model).is_some_and(|s| !s.excessive));
    let lone = wording::model_labels(dataset, &|model| {
        comparison.estimate(model).is_some_and(|e| e.chains.len() == 1)
    });
    let sentences = [
        (
            agreeing.is_empty(),
            format!(
                "Single chains give the same ln Z within their errors for {}.",
                listed(&agreeing)
            ),
        ),
        (
            lone.is_empty(),
            format!(
                "There is only one chain for {}, so nothing independent confirms it.",
                listed(&lone)
            ),
        ),
    ];
    sentences.into_iter().filter(|(none, _)| !none).map(|(_, sentence)| sentence).collect()
}
