//! A Cobaya chain's temperature, T = (minuslogprior + chi2/2) / minuslogpost.
//!
//! The rows outrank the YAML, which keeps its temperature after post-processing has removed it.

use crate::chain::{Assumption, Diagnostic, Stake, Topic};
use crate::formats::text::Header;
use crate::formats::toolkit::agreement::Terms;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::rows::TextFile;

/// Also records whether the three columns agree.
pub fn of(job: &mut Job, file: &TextFile, header: &Header, stated: Option<f64>) -> f64 {
    let stated = stated.unwrap_or(1.0);
    let cells = ["minuslogpost", "minuslogprior", "chi2"].map(|name| header.find(name));
    let [Some(post), Some(prior), Some(chi2)] = cells else { return stated };
    let whole = file.head.rows.iter().filter(|row| row.len() == header.names.len());
    let terms = Terms::new(whole.map(|row| [row[post], row[prior], row[chi2] / 2.0]));
    let found = terms.temperature(stated);
    if found.is_none() {
        let text = "minuslogpost is not minuslogprior + chi2/2 at any temperature, so the \
                    columns may have been edited. minuslogprior and chi2 are the ones used.";
        let remedy = "If the weights were changed too, change chi2 to match, or use Cobaya's post.";
        let note = Diagnostic::note("columns-disagree", text);
        job.tell(note.in_file(&file.entry.shown).at_line(header.line + 1));
        job.facts.assume(Assumption::guessed(Topic::Score, Stake::Evidence, text, remedy));
    }
    found.unwrap_or(stated)
}
