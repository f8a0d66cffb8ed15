//! The χ² of each likelihood among a run's columns, and the best fit in its minimiser's file.

use crate::chain::{Diagnostic, Loaded, Minimum, Prior, Term};
use crate::formats::names;
use crate::formats::readers::{cobaya, cosmomc, minimum};
use crate::formats::toolkit::job::Job;

/// The start and the end of the names that CosmoSIS and SimpleMC give to a likelihood's column, with
/// the factor that makes it a χ². The first kind that a run has is taken.
const COLUMNS: [(&str, &str, &str, f64); 3] = [
    ("cosmosis", "likelihoods--", "_like", -2.0),
    ("cosmosis", "data_vector--", "_chi2", 1.0),
    ("simplemc", "", "_like", -2.0),
];

/// A likelihood's χ² is kept to this step, which is finer than it is ever quoted. Being a power of
/// two, it leaves a saved column a quarter of its size.
const TERM_STEP: f64 = 1.0 / 1024.0;

/// Rounds the columns that are kept only for χ² by likelihood.
pub fn round_terms(Loaded { run, facts }: &mut Loaded) {
    for chain in &mut run.chains {
        let columns = chain.columns.iter_mut().zip(&run.info.parameters);
        for (column, _) in columns.filter(|(_, own)| facts.fit.is_unlisted(&own.name)) {
            column.mapv_inplace(|chi2| (chi2 / TERM_STEP).round_ties_even() * TERM_STEP);
        }
    }
}

pub fn describe(job: &mut Job) {
    if job.facts.fit.terms.is_empty() {
        job.facts.fit.terms = terms(job);
    }
    job.facts.fit.minimum = minimum::FILES.iter().find_map(|file| read_minimum(job, file));
}

fn terms(job: &Job) -> Vec<Term> {
    let term = |column: &str, name: &str, factor| Term {
        name: name.to_owned(),
        column: column.to_owned(),
        factor,
        at_minimum: None,
        is_unlisted: false,
    };
    let columns = Vec::from_iter(job.info.parameters.iter().map(|own| own.name.as_str()));
    // GetDist saves Cobaya's totals by type before chi2, and its single likelihoods after it.
    let total = columns.iter().position(|name| *name == "chi2");
    if job.info.format == cosmomc::FORMAT.name && total.is_none() {
        let found = cosmomc::chi2_columns(job).into_iter();
        return found.map(|(index, tag)| term(columns[index], &tag, 1.0)).collect();
    } else if [cobaya::FORMAT.name, cosmomc::FORMAT.name].contains(&job.info.format.as_str()) {
        let named = |column: &&str| Some(term(column, column.strip_prefix("chi2__")?, 1.0));
        return columns[total.unwrap_or(0)..].iter().filter_map(named).collect();
    }
    let kinds = COLUMNS.iter().filter(|kind| kind.0 == job.info.format);
    let mut each = kinds.map(|&(_, start, end, factor)| {
        let named = |column: &&str| {
            let lower = column.to_ascii_lowercase();
            Some(term(column, lower.strip_prefix(start)?.strip_suffix(end)?, factor))
        };
        Vec::from_iter(columns.iter().filter_map(named))
    });
    each.find(|found| !found.is_empty()).unwrap_or_default()
}

fn read_minimum(job: &mut Job, file: &minimum::File) -> Option<Minimum> {
    let point = job.sidecar(file.ending, file.parse)?;
    let shown = &job.plan.sidecar(file.ending)?.shown;
    let sampled = || job.info.parameters.iter().filter(|own| own.is_sampled());
    let lacking = sampled().find(|own| point.value(&own.name).is_none());
    let is_flat = sampled().all(|own| own.prior == Some(Prior::Flat));
    let chi2 = point.chi2.or(point.with_gaussian_priors.filter(|_| is_flat));
    let fault = match (lacking, chi2) {
        (Some(own), _) => format!("has no {}, so it is of another model", own.name),
        (None, None) => "does not give χ² apart from the priors".to_owned(),
        (None, Some(chi2)) => {
            for term in &mut job.facts.fit.terms {
                term.at_minimum = point.value(&term.column).map(|value| term.factor * value);
            }
            let name = names::file_name(shown).to_owned();
            return Some(Minimum { file: name, chi2, of_posterior: file.of_posterior });
        }
    };
    let message = format!("This best fit {fault}. It is not used; run the minimiser again.");
    job.tell(Diagnostic::warning("minimum-unused", message).in_file(shown));
    None
}
