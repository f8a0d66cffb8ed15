//! SimpleMC: GetDist's layout, with `root_Summary.txt` beside it.
//!
//! Column 2 is -ln L. For several likelihoods, the `*_like` columns and `theory_prior` add up to ln L.

use crate::chain::{Assumption, Diagnostic, Reported, Sampling, Topic};
use crate::formats::names;
use crate::formats::text::{Head, parse_number};
use crate::formats::toolkit::agreement::Terms;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::Layout;
use crate::formats::toolkit::listing::Listing;
use crate::formats::toolkit::score::{self, Meaning};
use crate::formats::toolkit::{assumptions, checks, positional, vocabulary};

pub const FORMAT: Format = Format { recognise_bytes, claim, ..Format::new("simplemc", read) };

const SUMMARY: &str = "_Summary.txt";
const NAMES: &str = ".paramnames";

fn recognise_bytes(path: &str, start: &[u8]) -> Option<Kind> {
    let rule = start.strip_prefix(b"SUMMARY")?.trim_ascii_start();
    (rule.starts_with(b"---") && names::without(path, SUMMARY).is_some()).then_some(Kind::Sidecar)
}

fn claim(listing: &mut Listing) {
    // A Markov chain that is still running has its best fit, but no summary yet.
    for root in listing.roots_ending(&[SUMMARY, ".maxlike"]).into_iter().rev() {
        let mut sidecars = listing.all_beside(&root, &[NAMES, SUMMARY]);
        sidecars.retain(|path| listing.kind(path) == Some(&Kind::Sidecar));
        let is_own = sidecars.len() == 2 || listing.beside(&root, ".maxlike").is_some();
        if is_own && listing.beside(&root, NAMES).is_some() {
            let chains = listing.numbered(&root, Kind::is_table);
            listing.claim(FORMAT.name, &root, &chains, &sidecars);
        }
    }
}

/// The lines of the form `name: value +/- error`.
fn estimates(summary: &str) -> Vec<(&str, f64, Option<f64>)> {
    let estimate = |line| {
        let (name, numbers) = str::split_once(line, ':')?;
        let (value, error) = numbers.split_once("+/-")?;
        let number = |text: &str| parse_number(text.trim()).filter(|x| x.is_finite());
        Some((name.trim(), number(value)?, number(error).map(f64::abs)))
    };
    summary.lines().filter_map(estimate).collect()
}

fn is_part_of_likelihood(name: &str) -> bool {
    name.ends_with("_like") || name == "theory_prior"
}

fn read(job: &mut Job) -> Chains {
    job.info.parameters = job.needed_sidecar(NAMES, positional::parse_paramnames)?;
    let summary = job.sidecar_text(SUMMARY).unwrap_or_default();
    let estimates = estimates(&summary);
    let evidence = estimates.iter().find(|(name, ..)| *name == "logz");
    job.info.reported = evidence.map(|&(_, ln_z, error)| Reported { ln_z, error });
    let is_summarised = |name: &str| estimates.iter().any(|own| own.0 == name);
    let lists_sampled = is_summarised(&job.info.parameters[0].name);
    for parameter in &mut job.info.parameters {
        let name = parameter.name.as_str();
        parameter
            .prior
            .take_if(|_| is_part_of_likelihood(name) || lists_sampled && !is_summarised(name));
    }
    match lists_sampled {
        true => assumptions::sampled_stated(job, "the summary"),
        false => assumptions::ask_sampled(job, false, "the run's _Summary.txt")?,
    }
    identify_data(job);
    let mut layout = Layout::default();
    let chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        if job.is_first_file() {
            layout = scores(job, &file.head)?;
        }
        positional::check_width(&file, &layout, "the .paramnames file")?;
        Ok(job.rows(file, 0, &layout)?.0)
    })?;
    if evidence.is_some() || checks::rises_like_nested_samples(&chains) {
        job.info.sampling = Sampling::Nested;
    }
    assumptions::rows(job, true);
    Ok(chains)
}

/// The data are named in the root, as in `LCDM_phy_HD+SN_mcmc`.
fn identify_data(job: &mut Job) {
    let name = job.plan.name.as_str();
    let after = ["_phy_", "_pre_"].iter().find_map(|mark| Some(name.split_once(mark)?.1));
    let data = after.and_then(|rest| {
        ["_mcmc", "_nested", "_emcee"].iter().find_map(|mark| Some(rest.split_once(mark)?.0))
    });
    if let Some(data) = data {
        let parts: Vec<&str> = data.split('+').collect();
        job.info.data.label = vocabulary::data_label(&parts);
        job.info.data.likelihoods = parts.into_iter().map(str::to_owned).collect();
        job.facts.assume(Assumption::stated(
            Topic::Data,
            format!("The run's name gives its data as {data}."),
        ));
    }
}

fn scores(job: &mut Job, head: &Head) -> Result<Layout, Diagnostic> {
    let names = job.info.parameters.iter().map(|parameter| parameter.name.as_str());
    let parts: Vec<usize> =
        names.zip(2..).filter(|own| is_part_of_likelihood(own.0)).map(|own| own.1).collect();
    let whole = head.rows.iter().filter(|row| row.len() == job.info.parameters.len() + 2);
    let terms =
        Terms::new(whole.map(|row| [row[1], 0.0, parts.iter().map(|&cell| -row[cell]).sum()]));
    let prior =
        "Column 2 has no flat prior in it. Its Gaussian priors count as part of the likelihood.";
    let meaning = if !parts.is_empty() && terms.add_up(1.0) && !score::is_stated(job) {
        let text = "Column 2 is -ln L, as the likelihoods' own columns show.";
        job.facts.assume(Assumption::checked(Topic::Score, text));
        job.facts.assume(Assumption::stated(Topic::Prior, prior));
        Meaning::MinusLnLike.unless_overridden(job, "column 2")?
    } else if job.plan.name.contains("_mcmc") || job.plan.name.contains("_nested") {
        let meaning = Meaning::MinusLnLike.unless_overridden(job, "column 2")?;
        assumptions::column_two(job, meaning, prior);
        meaning
    } else {
        // With emcee, some releases write -2 ln L.
        let meaning = Meaning::MinusLnLike.ask(job, "column 2")?;
        meaning.assume(job, "column 2");
        meaning
    };
    job.explain(format!("Column 1 is the weight, and column 2 is {}.", meaning.formula()));
    if meaning.has_prior() {
        positional::include_priors(&mut job.info.parameters);
    }
    Ok(positional::layout(&job.info.parameters, meaning, 0.0))
}
