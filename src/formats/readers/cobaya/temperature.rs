//! A Cobaya chain's temperature, T = (minuslogprior + chi2/2) / minuslogpost.
//!
//! The rows outrank the YAML, which keeps its temperature after post-processing has removed it.

use crate::chain::Diagnostic;
use crate::formats::text::Header;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::rows::TextFile;

/// The columns agree if they differ by less than this share of their sizes, which allows for
/// numbers printed to four digits.
const TOLERANCE: f64 = 1e-3;

pub fn of(job: &mut Job, file: &TextFile, header: &Header, stated: Option<f64>) -> f64 {
    let stated = stated.unwrap_or(1.0);
    let cells = ["minuslogpost", "minuslogprior", "chi2"].map(|name| header.find(name));
    let [Some(post), Some(prior), Some(chi2)] = cells else { return stated };
    let whole = file.head.rows.iter().filter(|row| row.len() == header.names.len());
    let rows: Vec<[f64; 3]> = whole
        .map(|row| [row[post], row[prior], row[chi2] / 2.0])
        .filter(|row| row.iter().all(|value| value.is_finite()))
        .collect();
    let fits = |temperature: f64| {
        let agrees = |[post, prior, like]: &&[f64; 3]| {
            (temperature * post - prior - like).abs()
                <= TOLERANCE * (1.0 + prior.abs() + like.abs())
        };
        4 * rows.iter().filter(agrees).count() >= 3 * rows.len()
    };
    let product: f64 = rows.iter().map(|[post, prior, like]| post * (prior + like)).sum();
    let square: f64 = rows.iter().map(|[post, ..]| post * post).sum();
    let fitted = (1e4 * product / square).round() / 1e4;
    let is_fit = |t: f64| t > 0.0 && t.is_finite() && fits(t);
    let found = [stated, 1.0, fitted].into_iter().find(|&temperature| is_fit(temperature));
    if found.is_none() {
        let message = "minuslogpost is not minuslogprior + chi2/2 at any temperature, so the \
                       columns may have been edited. minuslogprior and chi2 are the ones used.";
        let warning = Diagnostic::warning("columns-disagree", message);
        job.tell(warning.in_file(&file.entry.shown).at_line(header.line + 1));
    }
    found.unwrap_or(stated)
}
