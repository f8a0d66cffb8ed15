//! What column 2 holds. CosmoMC, GetDist and CosmoSIS all write this layout, and the other columns
//! often show which did.

use super::priors::Priors;
use super::{data, position};
use crate::chain::{Assumption, CaveatKind, Diagnostic, Prior, Sampling, Stake, Topic};
use crate::formats::readers::{cobaya, cosmosis};
use crate::formats::text::Head;
use crate::formats::toolkit::agreement::Terms;
use crate::formats::toolkit::data::add_unknown;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::score::{self, Meaning};
use crate::formats::toolkit::{assumptions, positional};

const COLUMN: &str = "column 2";
/// Names of columns, each with the factor that makes it ln L or ln π.
const LIKELIHOODS: [(&str, f64); 7] = [
    ("chi2", -0.5),
    ("loglike", 1.0),
    ("logl", 1.0),
    ("lnlike", 1.0),
    ("lnl", 1.0),
    ("log_likelihood", 1.0),
    ("minusloglike", -1.0),
];
const PRIORS: [(&str, f64); 4] =
    [("minuslogprior", -1.0), ("logprior", 1.0), ("lnprior", 1.0), ("log_prior", 1.0)];
const OTHERS: [&str; 5] = ["logpost", "lnpost", "minuslogpost", "logl_birth", "nlive"];

/// Whether a name is that of a score or a part of one, which no sampler varies.
pub fn is_bookkeeping(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    LIKELIHOODS.iter().chain(&PRIORS).any(|(known, _)| *known == name)
        || OTHERS.contains(&name.as_str())
        || ["chi2_", "minuslogprior__"].iter().any(|start| name.starts_with(start))
}

/// A column with one of these names. GetDist moves one that is constant to `.ranges`.
fn find(job: &Job, priors: &Priors, names: &[(&str, f64)]) -> Option<Sum> {
    names.iter().find_map(|&(name, factor)| {
        let index = job.info.parameters.iter().position(|own| own.name.eq_ignore_ascii_case(name));
        let constant = || Some(Sum::default().plus(factor * priors.constants.get(name)?));
        index.map(|index| Sum::of(index + 2, factor)).or_else(constant)
    })
}

fn whole_rows<'a>(job: &Job, head: &'a Head) -> Vec<&'a [f64]> {
    let cells = job.info.parameters.len() + 2;
    head.rows.iter().filter(|row| row.len() == cells).map(Vec::as_slice).collect()
}

fn set_temperature(job: &mut Job, temperature: f64) {
    job.info.temperature = Some(temperature).filter(|&temperature| temperature != 1.0);
}

#[derive(Default)]
pub struct Scores {
    pub layout: Layout,
    pub like_has_gaussians: bool,
    /// Whether the columns are those of CosmoMC itself.
    pub is_cosmomc: bool,
}

impl Scores {
    pub fn choose(job: &mut Job, head: &Head, priors: &Priors) -> Result<Self, Diagnostic> {
        let rows = whole_rows(job, head);
        let (like, prior) = (find(job, priors, &LIKELIHOODS), find(job, priors, &PRIORS));
        let is_cobaya = is_from_cobaya(job, priors);
        if is_cobaya {
            describe_cobaya(job, priors);
        }
        // People write 0 for a flat prior, whereas Cobaya's 0 is a box of unit volume.
        let prior = prior.filter(|sum| is_cobaya || rows.iter().any(|row| sum.value(row) != 0.0));
        let has_chi2_prior = find(job, priors, &[("chi2_prior", 1.0)]).is_some();
        if !is_cobaya && (priors.has_inputs || has_chi2_prior) {
            return Self::of_cosmomc(job, &rows, priors);
        }
        let lacks_prior = like.as_ref().is_some_and(|like| {
            Terms::new(rows.iter().map(|row| [row[1], 0.0, -like.value(row)])).add_up(1.0)
        });
        let meaning = match (like, prior) {
            (Some(like), Some(prior)) => {
                return Self::with_both_terms(job, &rows, priors, [like, prior], lacks_prior);
            }
            (Some(_), None) if lacks_prior && !score::is_stated(job) => {
                let text = "Column 2 is -ln L, as the likelihood's own column shows.";
                job.facts.assume(Assumption::checked(Topic::Score, text));
                let text = "Column 2 has no prior, and flat ones are added from .ranges.";
                job.facts.assume(Assumption::checked(Topic::Prior, text));
                Meaning::MinusLnLike.unless_overridden(job, COLUMN)?
            }
            _ if job.info.parameters.iter().any(|own| own.name.contains("--")) => {
                return Self::of_cosmosis(job, priors);
            }
            _ if is_cobaya => Self::guess(job, Meaning::MinusLnPost)?,
            _ if positional::starts_like_nested(head) && job.info.sampling != Sampling::Nested => {
                if !score::is_stated(job) && job.meaning_from_rows.is_none() {
                    let message = "These look like a nested sampler's rows, so column 2 is taken \
                                   as -2 ln L, as PolyChord and MultiNest write it. Say whether \
                                   it is (--score-is), or add the run's stats file.";
                    job.tell(Diagnostic::warning("score-guessed", message));
                }
                Self::guess(job, Meaning::Chi2)?
            }
            _ => Self::guess(job, Meaning::MinusLnLike)?,
        };
        Ok(Self::of_meaning(job, priors, meaning))
    }

    fn guess(job: &mut Job, likeliest: Meaning) -> Result<Meaning, Diagnostic> {
        let meaning = likeliest.ask(job, COLUMN)?;
        meaning.assume(job, COLUMN);
        Ok(meaning)
    }

    fn of_meaning(job: &mut Job, priors: &Priors, meaning: Meaning) -> Self {
        let mut layout = positional::layout(&job.info.parameters, meaning, priors.ln_normalisation);
        for sum in layout.ln_like.iter_mut().chain(&mut layout.ln_post) {
            sum.terms[0].1 *= job.info.temperature.unwrap_or(1.0);
        }
        job.explain(format!("Column 1 is the weight, and column 2 is {}.", meaning.formula()));
        if meaning.has_prior() {
            positional::include_priors(&mut job.info.parameters);
        } else {
            job.explain(priors.origin(job));
        }
        Self { layout, like_has_gaussians: !meaning.has_prior(), is_cosmomc: false }
    }

    fn of_cosmomc(job: &mut Job, rows: &[&[f64]], priors: &Priors) -> Result<Self, Diagnostic> {
        let usual = Meaning::MinusLnLike;
        let meaning = usual.unless_overridden(job, COLUMN)?;
        assumptions::column_two(job, meaning, priors.origin(job));
        let chi2_prior = position(&job.info.parameters, "chi2_prior").map(|index| index + 2);
        if meaning == usual {
            check_chi2_columns(job, rows, priors, chi2_prior);
        }
        let mut scores = Self { is_cosmomc: true, ..Self::of_meaning(job, priors, meaning) };
        if let Some(cell) =
            chi2_prior.filter(|_| job.info.temperature.is_none() && meaning == usual)
        {
            scores.layout.ln_like = Some(Sum::of(1, -1.0).and(cell, 0.5));
            scores.like_has_gaussians = false;
            job.explain("Column 2 also holds chi2_prior/2, which is taken out of ln L.");
        }
        Ok(scores)
    }

    /// For a run with ln L and a normalised ln π of its own, such as GetDist saves from Cobaya's.
    fn with_both_terms(
        job: &mut Job,
        rows: &[&[f64]],
        priors: &Priors,
        [like, prior]: [Sum; 2],
        lacks_prior: bool,
    ) -> Result<Self, Diagnostic> {
        let terms =
            Terms::new(rows.iter().map(|row| [row[1], -prior.value(row), -like.value(row)]));
        let temperature = terms.temperature(job.info.temperature.unwrap_or(1.0));
        let varies = rows.iter().any(|row| prior.value(row) != prior.value(rows[0]));
        let parameters = &mut job.info.parameters;
        if varies && parameters.iter().all(|own| own.prior != Some(Prior::Missing)) {
            // One of the bounded priors is not flat, and nothing says which.
            parameters.iter_mut().flat_map(|own| &mut own.prior).for_each(|p| *p = Prior::Missing);
        }
        if temperature.is_none() && !lacks_prior {
            let meaning = Meaning::MinusLnPost.ask(job, COLUMN)?;
            let mut scores = Self::of_meaning(job, priors, meaning);
            meaning.assume(job, COLUMN);
            note_reweighting(job);
            if let Some(post) = scores.layout.ln_post.clone().filter(|_| meaning.has_prior()) {
                scores.layout.ln_like = Some(combined(post, &prior, -1.0));
            }
            return Ok(scores);
        }
        set_temperature(job, temperature.unwrap_or(1.0));
        positional::include_priors(&mut job.info.parameters);
        let mut layout = positional::layout(&job.info.parameters, Meaning::MinusLnPost, 0.0);
        (layout.ln_post, layout.ln_like) = (Some(combined(like.clone(), &prior, 1.0)), Some(like));
        let text = "ln L and ln prior have columns of their own, which column 2 agrees with.";
        job.explain(text);
        job.facts.assume(Assumption::checked(Topic::Score, text));
        let text = "The run's own ln prior is normalised, so none is added from .ranges.";
        job.facts.assume(Assumption::stated(Topic::Prior, text));
        Ok(Self { layout, ..Self::default() })
    }

    /// CosmoSIS puts +`post` in column 2, and its other bookkeeping among the parameters.
    fn of_cosmosis(job: &mut Job, priors: &Priors) -> Result<Self, Diagnostic> {
        let is_own = job.info.parameters.last().is_some_and(|last| last.name == "prior")
            && job.plan.sidecar(".ranges").is_none()
            && position(&job.info.parameters, "old_post").is_none();
        let meaning = if is_own {
            let meaning = Meaning::LnPost.unless_overridden(job, COLUMN)?;
            assumptions::column_two(
                job,
                meaning,
                "CosmoSIS's post has the normalised prior in it.",
            );
            meaning
        } else {
            Self::guess(job, Meaning::LnPost)?
        };
        let mut scores = Self::of_meaning(job, priors, meaning);
        cosmosis::adapt_positional(job, &mut scores.layout, meaning.has_prior());
        Ok(scores)
    }
}

/// `sum` plus `factor` times `other`.
fn combined(sum: Sum, other: &Sum, factor: f64) -> Sum {
    let sum = sum.plus(factor * other.constant);
    other.terms.iter().fold(sum, |sum, &(cell, own)| sum.and(cell, factor * own))
}

fn bookkeeping_names(job: &Job, priors: &Priors) -> Vec<String> {
    let columns = job.info.parameters.iter().map(|own| &own.name);
    columns.chain(priors.constants.keys()).filter(|name| is_bookkeeping(name)).cloned().collect()
}

fn is_from_cobaya(job: &Job, priors: &Priors) -> bool {
    let names = bookkeeping_names(job, priors);
    let has = |start: &str| names.iter().any(|name| name.starts_with(start));
    has("minuslogprior") || (has("chi2__") && !has("chi2_prior"))
}

fn describe_cobaya(job: &mut Job, priors: &Priors) {
    job.explain("This was saved from a Cobaya run.");
    let names = bookkeeping_names(job, priors);
    // Totals by type come before chi2, and single likelihoods after it.
    let first = names.iter().position(|name| name == "chi2").unwrap_or(0);
    cobaya::likelihoods_in_columns(job, names[first..].iter().map(String::as_str));
    cobaya::priors_in_columns(job, names.iter().map(String::as_str));
}

/// GetDist's reweighting adds to column 2, and leaves the χ² columns as they were.
fn note_reweighting(job: &mut Job) {
    add_unknown(job, "reweighting");
    score::assume_unless_stated(
        job,
        Topic::Prior,
        "Column 2 has a term that the χ² and prior columns lack, as it has after reweighting. \
         That term is taken as a further likelihood."
            .to_owned(),
        "If it is a prior, type in a ln Z that has its normalisation (--ln-z).",
    );
}

/// T × column 2 is half the χ² of the likelihoods and of the Gaussian priors. CosmoMC's
/// `chi2_prior` is whatever the likelihoods leave of twice column 2.
fn check_chi2_columns(job: &mut Job, rows: &[&[f64]], priors: &Priors, chi2_prior: Option<usize>) {
    let columns = data::columns(job);
    let is_whole = job.info.caveats.iter().all(|own| own.kind != CaveatKind::ColumnsMissing);
    let Some(cell) = chi2_prior.filter(|_| is_whole && !columns.is_empty()) else { return };
    let like = |row: &[f64]| columns.iter().map(|(index, _)| row[index + 2] / 2.0).sum::<f64>();
    if !Terms::new(rows.iter().map(|row| [row[1], row[cell] / 2.0, like(row)])).add_up(1.0) {
        return note_reweighting(job);
    } else if !priors.are_all_known {
        return;
    }
    let terms = rows.iter().map(|row| [row[1], priors.half_chi2(&row[2..]), like(row)]);
    match Terms::new(terms).temperature(job.info.temperature.unwrap_or(1.0)) {
        Some(temperature) => {
            set_temperature(job, temperature);
            let text = "Column 2 agrees with the χ² columns and the stated Gaussian priors.";
            job.facts.assume(Assumption::checked(Topic::Score, text));
        }
        None => job.facts.assume(Assumption::guessed(
            Topic::Prior,
            Stake::Evidence,
            "The priors are taken from .inputparams, yet chi2_prior is not what they give.",
            "Check that the file belongs to these chains, or type in a ln Z (--ln-z).",
        )),
    }
}
