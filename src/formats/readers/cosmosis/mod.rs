//! CosmoSIS: one self-contained text file, or `name_N.txt` for parallel Metropolis chains.
//!
//! Columns are found by name. `post` is ln L + ln π with π normalised, and larger is better.

mod columns;
mod pipeline;
mod settings;

use crate::chain::{Assumption, Chain, Diagnostic, Parameter, Reported, Sampling, Stake, Topic};
use crate::formats::limits;
use crate::formats::text::{Head, Header, parse_number};
use crate::formats::toolkit::assumptions;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Pick, Split};
use crate::formats::toolkit::rows::{Comment, drop_first_rows, required_header};
use crate::prose::{counted, first_few};
use settings::Settings;

pub const FORMAT: Format = Format { recognise, ..Format::new("cosmosis", read) };

/// Samplers whose rows are not drawn from the posterior, and what the rows are.
const NOT_SAMPLES: [(&str, &str); 4] = [
    ("grid snake star", "points on a grid"),
    ("maxlike pmaxlike minuit gridmax", "an optimiser's best fit"),
    ("apriori latin_hypercube latinhypercube", "draws from the prior"),
    ("list test fisher", "a list of evaluations"),
];
const NESTED: [&str; 7] =
    ["multinest", "polychord", "nautilus", "dynesty", "pocomc", "poco", "ultranest"];
const MARKOV: [&str; 5] = ["metropolis", "emcee", "zeus", "kombine", "pymc"];

fn header(head: &Head) -> Option<Header> {
    let has_section = |name: &String| name.trim_matches('-').contains("--");
    head.header_where(|header| {
        header.names.iter().any(has_section)
            && header.find("post").or(header.find("like")).is_some()
    })
}

fn sampler(head: &Head) -> String {
    head.setting("sampler").unwrap_or_default().to_ascii_lowercase()
}

fn recognise(head: &Head) -> Option<Kind> {
    let sampler = sampler(head);
    let refused =
        NOT_SAMPLES.iter().find(|(names, _)| names.split(' ').any(|name| name == sampler));
    if let Some((_, what)) = refused.filter(|_| head.setting("n_varied").is_some()) {
        return Some(Kind::NotSamples(format!(
            "CosmoSIS's {sampler} sampler, which writes {what}"
        )));
    }
    let Some(header) = header(head) else {
        // Reading it will say what is missing. As a plain table it would lose its walkers.
        return head.setting("n_varied").map(|_| Kind::headed(FORMAT.name, None));
    };
    let is_parallel = sampler == "metropolis";
    let signature =
        is_parallel.then(|| format!("{:?} {}", header.names, Settings::of(head).signature()));
    Some(Kind::headed(FORMAT.name, signature.as_deref()))
}

fn read(job: &mut Job) -> Chains {
    let (mut layout, mut settings, mut has_prior_twice) = (Layout::default(), None, false);
    let mut chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        let header = required_header(header(&file.head), "post and names such as section--name")?;
        if job.is_first_file() {
            layout = describe(job, settings.insert(Settings::of(&file.head)), &file.head, &header)?;
            has_prior_twice = columns::set_scores(job, &file.head, &mut layout);
        }
        layout.check_header(&header)?;
        let sampler = sampler(&file.head);
        let (mut chains, comments) = job.rows(file, header.line, &layout)?;
        if NESTED.contains(&sampler.as_str()) {
            let warning = read_footer(job, &comments, &mut chains[0]);
            job.info.diagnostics.extend(warning.map(|warning| warning.in_file(&entry.shown)));
        }
        Ok(chains)
    })?;
    if has_prior_twice {
        chains.iter_mut().for_each(columns::remove_prior_from_weights);
    }
    if let Some(settings) = settings {
        settings.pipeline.note_cuts(job, &chains);
    }
    Ok(chains)
}

fn describe(
    job: &mut Job,
    settings: &Settings,
    head: &Head,
    header: &Header,
) -> Result<Layout, Diagnostic> {
    let count = |key| head.setting(key).and_then(|value| value.parse::<usize>().ok());
    let cells = parameter_cells(job, head, header);
    let names: Vec<&str> = cells.iter().map(|&cell| header.names[cell].as_str()).collect();
    settings.describe(job, &names, count("n_varied"))?;
    let picks =
        cells.iter().zip(&job.info.parameters).map(|(&cell, p)| Pick::new(cell, p.is_sampled()));
    let mut layout =
        Layout { names: header.names.clone(), parameters: picks.collect(), ..Layout::default() };

    layout.weight = columns::weight(&layout);
    let weights: Vec<&str> =
        layout.weight_cells().map(|cell| header.names[cell].as_str()).collect();
    let sampler = sampler(head);
    if has_weights_of_its_own(&layout) || NESTED.contains(&sampler.as_str()) {
        job.info.sampling = Sampling::Nested;
    }
    assumptions::rows(
        job,
        job.info.sampling == Sampling::Nested || MARKOV.contains(&sampler.as_str()),
    );
    if !weights.is_empty() {
        job.explain(format!("The weight is from {}.", weights.join(" and ")));
    } else if let Some(walkers @ 2..) = count("walkers") {
        if walkers > limits::CHAINS {
            return Err(limits::exceeded(limits::CHAINS, "chains or walkers"));
        }
        layout.split = Split::Walkers(walkers);
        job.explain(format!("Rows have equal weight, and belong to {walkers} walkers in turn."));
    } else {
        job.explain("Rows have equal weight.");
    }
    Ok(layout)
}

/// Each round of importance sampling adds one weight and one `old_post`. With no other weight, the
/// rows are still those of a Markov chain, burn-in and all.
fn has_weights_of_its_own(layout: &Layout) -> bool {
    let weights = columns::weight(layout);
    weights.factors.len() + weights.logarithms.len()
        > columns::cells(layout, &["old_post", "old_like"]).len()
}

/// Every cell but the bookkeeping, and the extra outputs that only repeat an earlier column.
fn parameter_cells(job: &mut Job, head: &Head, header: &Header) -> Vec<usize> {
    let (mut cells, mut repeats) = (Vec::<usize>::new(), Vec::new());
    for (cell, name) in header.names.iter().enumerate() {
        let is_same = |&other: &usize| {
            header.names[other].eq_ignore_ascii_case(name)
                && head.rows.iter().all(|row| row.get(cell) == row.get(other))
        };
        if cells.iter().any(is_same) {
            repeats.push(name);
        } else if !columns::is_bookkeeping(name) {
            cells.push(cell);
        }
    }
    if !repeats.is_empty() {
        job.explain(format!("Left out, as copies of earlier columns: {}.", first_few(&repeats)));
    }
    cells
}

/// For CosmoSIS's output in CosmoMC's layout, whose `.paramnames` lists the bookkeeping too.
pub fn adapt_positional(job: &mut Job, layout: &mut Layout, score_has_prior: bool) {
    let weight = columns::weight(layout);
    layout.weight.factors.extend(weight.factors);
    layout.weight.logarithms = weight.logarithms;
    if has_weights_of_its_own(layout) {
        job.info.sampling = Sampling::Nested;
    }
    if let Some(prior) = columns::cells(layout, &["prior"]).pop().filter(|_| score_has_prior) {
        layout.ln_like = layout.ln_post.clone().map(|post| post.and(prior, -1.0));
    }
    layout.parameters.retain(|pick| !columns::is_bookkeeping(&layout.names[pick.cell]));
    job.info.parameters.retain(|parameter| !columns::is_bookkeeping(&parameter.name));
    for parameter in &mut job.info.parameters {
        // Extra outputs are written in capitals.
        if parameter.name.contains("--") && !parameter.name.contains(char::is_lowercase) {
            parameter.prior = None;
        }
        let Parameter { latex, quantity, .. } =
            settings::named(&parameter.name.to_ascii_lowercase());
        (parameter.latex, parameter.quantity) = (parameter.latex.take().or(latex), quantity);
    }
    job.explain("This is CosmoSIS's output, whose prior and weight columns are not parameters.");
}

/// Takes the evidence from a nested run's last lines, and keeps only its last dump of samples.
fn read_footer(job: &mut Job, comments: &[Comment], chain: &mut Chain) -> Option<Diagnostic> {
    let value = |key: &str| {
        comments.iter().rev().find_map(|comment| {
            let (_, value) = comment
                .text
                .split_once('=')
                .filter(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
            parse_number(value.trim_matches([' ', '\t', ',', ';', '"'])).filter(|x| x.is_finite())
        })
    };
    let (ln_z, error) =
        (value("log_z").or(value("logz")), value("log_z_error").or(value("logz_error")));
    job.info.reported = ln_z.map(|ln_z| Reported { ln_z, error });
    let stated = value("nsample").map_or(chain.rows(), |count| count as usize);
    if (1..chain.rows()).contains(&stated) {
        let earlier = chain.rows() - stated;
        drop_first_rows(chain, earlier);
        let message = format!(
            "The first {} are earlier dumps of the same run, and are left out.",
            counted(earlier, "row")
        );
        return Some(Diagnostic::note("earlier-dumps", message));
    }
    let message = match ln_z {
        None => "There is no log_z footer, so this nested run may be unfinished.".to_owned(),
        Some(_) if stated > chain.rows() => {
            format!("The footer counts {}, but there are {}.", counted(stated, "row"), chain.rows())
        }
        Some(_) => return None,
    };
    let text = format!("{message} The rows are taken as the whole run.");
    let remedy = "Let the run finish, or copy the whole file again.";
    job.facts.assume(Assumption::guessed(Topic::Rows, Stake::Limits, text, remedy));
    Some(Diagnostic::warning("run-unfinished", message))
}
