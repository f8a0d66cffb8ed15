//! PTMCMCSampler: `chain_T.txt` for each temperature T, with enterprise's `pars.txt` and `priors.txt`.
//!
//! A row has the parameters, ln L / T + ln π, ln L, and the acceptance rates of steps and of swaps.

use crate::chain::{Assumption, Bounds, Diagnostic, Parameter, Prior, Stake, Topic};
use crate::formats::names;
use crate::formats::text::{Head, parse_number};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::positional;
use crate::formats::toolkit::score::{self, Meaning};

pub const FORMAT: Format =
    Format { claim, companions: &[NAMES, PRIORS, "jumps.txt"], ..Format::new("ptmcmc", read) };

const NAMES: &str = "pars.txt";
const PRIORS: &str = "priors.txt";
const LAST_COLUMNS: [&str; 4] = ["ln posterior", "ln L", "acceptance", "swap acceptance"];
/// The scores are printed to six decimals, and ranges are often rounded too.
const SAME_PRIOR: f64 = 1e-3;

/// The temperature in a chain's name. The hot chain samples the prior.
fn temperature(path: &str) -> Option<f64> {
    match names::file_name(path).strip_prefix("chain_")?.strip_suffix(".txt")? {
        "hot" => Some(f64::INFINITY),
        number => parse_number(number),
    }
}

fn claim(listing: &mut Listing) {
    let is_cold = |path: &str, kind: &Kind| {
        temperature(path) == Some(1.0)
            && matches!(kind, Kind::Bare(cells) if *cells > LAST_COLUMNS.len())
    };
    for cold in listing.paths(is_cold) {
        let folder = names::split(&cold).0;
        let is_own =
            cold.ends_with("_1.0.txt") || !listing.all_beside(folder, FORMAT.companions).is_empty();
        if !is_own {
            continue;
        }
        let sidecars = listing.all_beside(folder, &[NAMES, PRIORS]);
        listing.claim(FORMAT.name, folder, std::slice::from_ref(&cold), &sidecars);
        let is_hot = |path: &str, _: &Kind| {
            names::split(path).0 == folder && temperature(path).is_some_and(|heat| heat > 1.0)
        };
        for hot in listing.paths_from(folder, is_hot) {
            listing.pass_over(&hot, "a hotter chain of a tempered run, whose coldest is read");
        }
    }
}

fn read(job: &mut Job) -> Chains {
    job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        let is_rate = |x: &f64| (0.0..=1.0).contains(x);
        let has_rates = |row: &&Vec<f64>| row.iter().rev().take(2).all(is_rate);
        let count = file.head.cells.saturating_sub(LAST_COLUMNS.len());
        if count == 0 || 2 * file.head.rows.iter().filter(has_rates).count() < file.head.rows.len()
        {
            let message = "This is named as PTMCMCSampler's chain, but does not end with its two \
                           acceptance rates. Rename it to read it as a plain table.";
            return Err(
                Diagnostic::error("columns-mismatch", message).at_line(file.head.first_line)
            );
        }
        describe(job, count);
        let layout = scores(job, &file.head)?;
        Ok(job.rows(file, 0, &layout)?.0)
    })
}

fn describe(job: &mut Job, count: usize) {
    job.info.parameters = positional::unnamed(count);
    let listed = job.sidecar_text(NAMES).unwrap_or_default();
    let listed: Vec<&str> = listed.lines().map(str::trim).filter(|name| !name.is_empty()).collect();
    if listed.len() == count {
        job.info
            .parameters
            .iter_mut()
            .zip(listed)
            .for_each(|(p, name)| name.clone_into(&mut p.name));
    } else if !listed.is_empty() {
        let message = format!(
            "The run has {count} parameters but {} names, so the names are not used.",
            listed.len()
        );
        job.tell(Diagnostic::warning("columns-mismatch", message));
    }
    positional::assume_numbered_names(job, "p");
    let priors = job.sidecar_text(PRIORS).unwrap_or_default();
    for (name, prior) in priors.lines().filter_map(|line| line.trim().split_once(':')).take(count) {
        // `rho:Uniform(...)[30]` stands for `rho_0` to `rho_29`.
        let is_element = |own: &str| {
            let number = own.strip_prefix(name).and_then(|rest| rest.strip_prefix('_'));
            prior.ends_with(']') && number.is_some_and(|number| number.parse::<u32>().is_ok())
        };
        for parameter in
            job.info.parameters.iter_mut().filter(|p| p.name == name || is_element(&p.name))
        {
            *parameter = with_prior(&parameter.name, prior.trim());
        }
    }
    job.facts.assume(Assumption::stated(
        Topic::Sampled,
        "PTMCMCSampler writes only sampled parameters.",
    ));
    let rows = "Rows have equal weight, and are a Markov chain at temperature 1 with its burn-in.";
    job.explain(rows);
    job.facts.assume(Assumption::stated(Topic::Rows, rows));
    if job.info.parameters.iter().any(|parameter| parameter.name == "nmodel") {
        job.facts.assume(Assumption::guessed(
            Topic::Prior,
            Stake::Evidence,
            "nmodel switches between the models of a hypermodel, whose rows are taken as one model's.",
            "Take their odds from the share of rows at each nmodel.",
        ));
    }
}

/// A parameter from a prior such as `Uniform(pmin=-18, pmax=-11)`.
fn with_prior(name: &str, prior: &str) -> Parameter {
    let (class, call) = prior.split_once('(').unwrap_or((prior, ""));
    let number = |key: &str| {
        let value = call
            .split([',', ')'])
            .find_map(|pair| pair.trim().strip_prefix(key)?.strip_prefix('='));
        parse_number(value?).filter(|x| x.is_finite())
    };
    let bounds = Bounds { lower: number("pmin"), upper: number("pmax") };
    let prior = match (class, number("mu"), number("sigma")) {
        ("Uniform", ..) if bounds.width().is_some_and(|width| width > 0.0) => Prior::Flat,
        ("Normal" | "TruncNormal", Some(mean), Some(sd)) if sd > 0.0 => {
            Prior::Gaussian { mean, sd }
        }
        _ => Prior::Other(class.to_owned()),
    };
    Parameter::sampled(name, prior, bounds)
}

fn scores(job: &mut Job, head: &Head) -> Result<Layout, Diagnostic> {
    let parameters = &job.info.parameters;
    let (post, like) = (parameters.len(), parameters.len() + 1);
    let priors = head.rows.iter().map(|row| row[post] - row[like]).filter(|x| x.is_finite());
    let is_always = |value: f64| priors.clone().all(|prior| (prior - value).abs() < SAME_PRIOR);
    let width = |p: &Parameter| p.bounds.width().filter(|_| p.prior == Some(Prior::Flat));
    let ln_flat: f64 = parameters.iter().filter_map(width).map(|width| -libm::log(width)).sum();
    let is_flat = parameters.iter().all(|p| width(p).is_some());
    let is_listed = parameters.iter().all(|p| p.prior != Some(Prior::Missing));
    let likeliest = if is_always(0.0) { Meaning::LnLike } else { Meaning::LnPost };
    let column = "the fourth column from the end";
    let meaning = likeliest.unless_overridden(job, column)?;
    let text = "The last four columns are the ln posterior, ln L and two acceptance rates.";
    job.explain(text);
    job.facts.assume(Assumption::stated(Topic::Score, text));
    let remedy = "If it is not, say so (--score-is lnlike) and give the ranges.";
    let prior = match meaning.has_prior() {
        _ if score::is_stated(job) => {
            Assumption::answered(Topic::Prior, format!("The score is {}.", meaning.formula()))
        }
        false => Assumption::checked(
            Topic::Prior,
            "The ln prior is 0 throughout, so it comes from ranges.",
        ),
        true if is_flat && is_always(ln_flat) => Assumption::checked(
            Topic::Prior,
            "The ln prior in the rows is that of the ranges in priors.txt.",
        ),
        true if is_listed && !is_flat => Assumption::stated(
            Topic::Prior,
            "The ln posterior has enterprise's priors, which are normalised.",
        ),
        true => {
            let text = "The prior in the ln posterior is taken as normalised, though no priors.txt bears that out.";
            Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy)
        }
    };
    job.explain(&prior.text);
    job.facts.assume(prior);
    let (ln_like, ln_post) = if meaning.has_prior() {
        positional::include_priors(&mut job.info.parameters);
        (Sum::of(like, 1.0), meaning.logarithm(post))
    } else {
        let others = job.info.parameters.iter_mut().filter(|p| p.prior != Some(Prior::Flat));
        others.for_each(|parameter| parameter.prior = Some(Prior::Missing));
        (meaning.logarithm(like), meaning.logarithm(like).plus(ln_flat))
    };
    let columns = positional::columns(&[], &job.info.parameters, &LAST_COLUMNS);
    Ok(Layout { ln_like: Some(ln_like), ln_post: Some(ln_post), ..columns })
}
