//! CmdStan's CSV: one file a chain, with its settings in comments.
//!
//! `lp__` is on the unconstrained scale and lacks constants, while the columns are constrained, so
//! there is no score unless the user names one.

use crate::chain::{
    Assumption, CaveatKind, Chain, Code, Diagnostic, Parameter, Prior, Stake, Topic,
};
use crate::formats::names;
use crate::formats::text::{Head, Header};
use crate::formats::toolkit::derived;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Pick};
use crate::formats::toolkit::questions::ask_column;
use crate::formats::toolkit::rows::{Comment, drop_first_rows, required_header};
use crate::formats::toolkit::score::Meaning;
use crate::prose::counted;

pub const FORMAT: Format =
    Format { recognise, root: |path, _| root(path), ..Format::new("cmdstan", read) };

fn header(head: &Head) -> Option<Header> {
    // Stan's interfaces export all the chains in one table, which is read as a table.
    let is_export = |header: &Header| {
        [".chain", "chain__", "chain"].iter().any(|name| header.find(name).is_some())
    };
    let is_cmdstan = head.setting("stan_version_major").is_some();
    head.header_where(|header| {
        !header.commented && header.find("lp__").is_some() && (is_cmdstan || !is_export(header))
    })
}

fn setting<'a>(head: &'a Head, key: &str) -> Option<&'a str> {
    head.setting(key)?.split_whitespace().next()
}

fn recognise(head: &Head) -> Option<Kind> {
    let method = setting(head, "method").filter(|_| head.setting("stan_version_major").is_some());
    let what = match method {
        None | Some("sample") => {
            let signature = format!(
                "{:?} {:?} {:?}",
                header(head)?.names,
                setting(head, "model"),
                setting(head, "file")
            );
            return Some(Kind::headed(FORMAT.name, Some(&signature)));
        }
        Some("optimize") => "an optimiser's best fit",
        Some("variational" | "pathfinder" | "laplace") => "draws from an approximation",
        Some(_) => "something else",
    };
    Some(Kind::NotSamples(format!(
        "Stan's {} method, which writes {what}",
        names::excerpt(method?)
    )))
}

/// The root of `fit_2.csv`, and of `fit-2.csv` and `fit-2-5f3a9c.csv` as Stan's interfaces name them.
fn root(path: &str) -> &str {
    let stem = names::stem(path);
    let tagged = stem
        .rsplit_once('-')
        .filter(|(_, tag)| tag.len() == 6 && tag.bytes().all(|b| b.is_ascii_hexdigit()));
    match tagged.map_or(stem, |(start, _)| start).rsplit_once('-') {
        Some((root, number)) if number.len() < 4 && number.parse::<u32>().is_ok() => root,
        _ => names::root(path),
    }
}

fn read(job: &mut Job) -> Chains {
    let (mut layout, mut dimensions) = (Layout::default(), None);
    let chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        let header = required_header(header(&file.head), "lp__")?;
        if job.is_first_file() {
            layout = describe(job, &header)?;
        }
        layout.check_header(&header)?;
        let saved_warmup = saved_warmup(&file.head);
        let (mut chains, comments) = job.rows(file, header.line, &layout)?;
        dimensions = dimensions.or(dimensions_of_metric(&comments));
        let adapted =
            comments.iter().find(|comment| comment.text.contains("Adaptation terminated"));
        let warmup = adapted.map_or(saved_warmup, |comment| comment.rows);
        if warmup >= chains[0].rows() {
            return Err(Diagnostic::error(
                Code::EmptyChain.name(),
                "This chain never left its warm-up.",
            ));
        } else if warmup > 0 {
            drop_first_rows(&mut chains[0], warmup);
            let message = format!("The {} of saved warm-up are left out.", counted(warmup, "row"));
            job.tell(Diagnostic::note("warm-up", message).in_file(&entry.shown));
        }
        Ok(chains)
    })?;
    mark_sampled(job, &chains, dimensions, layout.ln_like.is_some());
    Ok(chains)
}

fn describe(job: &mut Job, header: &Header) -> Result<Layout, Diagnostic> {
    let (names, lp) = (&header.names, header.find("lp__"));
    job.info.burn_in = Some(0.0);
    job.facts.assume(Assumption::stated(
        Topic::Rows,
        "Each file is a Markov chain, and its warm-up is left out.",
    ));
    let candidates: Vec<usize> =
        (0..names.len()).filter(|&cell| Some(cell) == lp || !names[cell].ends_with("__")).collect();
    let text = "Which column, if any, holds the full log density? lp__ lacks its constants.";
    let score = ask_column(job, "score", text, names, &candidates, None)?;
    let cells = candidates.iter().filter(|&&cell| ![score, lp].contains(&Some(cell)));
    let parameters: Vec<Pick> = cells.map(|&cell| Pick::new(cell, false)).collect();
    job.info.parameters =
        parameters.iter().map(|pick| Parameter::derived(&names[pick.cell])).collect();
    let mut layout = Layout { names: names.clone(), parameters, ..Layout::default() };
    let Some(cell) = score else {
        job.explain("Rows have equal weight. lp__ lacks constants and has a Jacobian, so it gives no evidence.");
        job.facts.assume(Assumption::stated(
            Topic::Score,
            "lp__ lacks constants and has a Jacobian, so there is no score.",
        ));
        job.facts.assume(Assumption::stated(Topic::Prior, "With no score, no prior is used."));
        return Ok(layout);
    };
    let meaning = Meaning::LnPost.ask(job, &names[cell])?;
    job.explain(format!("Rows have equal weight, and {} is {}.", names[cell], meaning.formula()));
    meaning.assume(job, &names[cell]);
    layout.ln_post = Some(meaning.logarithm(cell));
    layout.ln_like = layout.ln_post.clone().filter(|_| !meaning.has_prior());
    if score == lp {
        let message = "lp__ drops the constants of `~` statements and includes the Jacobian of \
                       constrained parameters. Write the full log density as a generated quantity.";
        job.facts.fit.fault = Some(message.into());
        job.caveat(CaveatKind::Unnormalised, message);
    }
    Ok(layout)
}

/// The number of warm-up rows that the settings promise.
fn saved_warmup(head: &Head) -> usize {
    let count = |key| setting(head, key).and_then(|value| value.parse::<usize>().ok());
    let is_saved = matches!(setting(head, "save_warmup"), Some("1" | "true"));
    let steps = count("num_warmup").filter(|_| is_saved).unwrap_or(0);
    steps.div_ceil(count("thin").unwrap_or(1).max(1))
}

/// The number of unconstrained parameters, from the first row of the inverse mass matrix.
fn dimensions_of_metric(comments: &[Comment]) -> Option<usize> {
    let title = comments.iter().position(|comment| comment.text.contains("inverse mass matrix"))?;
    let row = comments.get(title + 1).filter(|row| row.is_whole)?;
    Some(row.text.split(',').filter(|cell| !cell.trim().is_empty()).count())
        .filter(|&count| count > 0)
}

/// Stan writes its parameters before its transformed parameters and generated quantities.
fn mark_sampled(
    job: &mut Job,
    chains: &[Chain],
    dimensions: Option<usize>,
    prior_is_missing: bool,
) {
    let prior = if prior_is_missing {
        Prior::Missing
    } else {
        Prior::Other("in the Stan program".to_owned())
    };
    for (index, parameter) in
        job.info.parameters.iter_mut().enumerate().take(dimensions.unwrap_or(usize::MAX))
    {
        let is_whole = chains.iter().flat_map(|chain| &chain.columns[index]).all(|x| x.is_finite());
        parameter.prior = is_whole.then(|| prior.clone());
    }
    let text = match dimensions {
        Some(count) => format!(
            "The metric has {count} dimensions, so the first {count} columns are taken as sampled."
        ),
        None => "The file does not mark derived columns, so all are taken as sampled.".to_owned(),
    };
    job.explain(&text);
    // A generated quantity may be random, and then no function of the parameters.
    let stake = if dimensions.is_some() { Stake::Nothing } else { Stake::Evidence };
    job.facts.assume(Assumption::guessed(Topic::Sampled, stake, text, derived::REMEDY));
}
