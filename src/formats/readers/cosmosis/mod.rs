//! CosmoSIS: one self-contained text file, or `name_N.txt` for parallel Metropolis chains.
//!
//! Columns are found by name. `post` is ln L + ln π with π normalised, and larger is better.

mod settings;

use crate::chain::{CaveatKind, Chain, Diagnostic, Reported, Sampling};
use crate::formats::limits;
use crate::formats::text::{Head, Header, parse_number};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use crate::formats::toolkit::layout::{Layout, Pick, Split, Sum, Weight};
use crate::formats::toolkit::rows::{Comment, drop_first_rows, required_header};
use crate::prose::counted;
use settings::Settings;

pub const FORMAT: Format = Format { recognise, ..Format::new("cosmosis", read) };

/// Samplers whose rows are not drawn from the posterior, and what the rows are.
const NOT_SAMPLES: [(&str, &str); 4] = [
    ("grid snake star", "points on a grid"),
    ("maxlike minuit gridmax", "an optimiser's best fit"),
    ("apriori", "draws from the prior"),
    ("list test fisher", "a list of evaluations"),
];
const NESTED: [&str; 7] =
    ["multinest", "polychord", "nautilus", "dynesty", "pocomc", "poco", "ultranest"];
const BOOKKEEPING: [&str; 11] = [
    "prior",
    "like",
    "post",
    "weight",
    "log_weight",
    "old_post",
    "old_like",
    "old_prior",
    "old_weight",
    "old_log_weight",
    "component",
];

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
    let mut layout = Layout::default();
    let chains = job.each_file(|job, entry| {
        let file = job.open_text(entry)?;
        let header = required_header(header(&file.head), "post and names such as section--name")?;
        if job.is_first_file() {
            layout = describe(job, &file.head, &header)?;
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
    let scores = chains.iter().flat_map(|chain| chain.ln_post.iter().flatten());
    if let rejected @ 1.. = scores.filter(|&&score| score == f64::NEG_INFINITY).count() {
        let message = format!(
            "The pipeline rejected {} inside the prior ranges. The prior is not renormalised for \
             such a cut, so ln Z counts that region as having zero likelihood.",
            counted(rejected, "row")
        );
        job.tell(Diagnostic::warning("prior-cut", message));
    }
    Ok(chains)
}

fn describe(job: &mut Job, head: &Head, header: &Header) -> Result<Layout, Diagnostic> {
    let count = |key| head.setting(key).and_then(|value| value.parse::<usize>().ok());
    let mut cells: Vec<usize> = (0..header.names.len()).collect();
    cells.retain(|&cell| !BOOKKEEPING.contains(&header.names[cell].to_ascii_lowercase().as_str()));
    let columns: Vec<&str> = cells.iter().map(|&cell| header.names[cell].as_str()).collect();
    Settings::of(head).describe(job, &columns, count("n_varied"))?;
    let picks =
        cells.iter().zip(&job.info.parameters).map(|(&cell, p)| Pick::new(cell, p.is_sampled()));
    let mut layout =
        Layout { names: header.names.clone(), parameters: picks.collect(), ..Layout::default() };

    let all = |names: [&str; 2]| names.iter().filter_map(|name| header.find(name)).collect();
    layout.weight = Weight {
        factors: all(["weight", "old_weight"]),
        logarithms: all(["log_weight", "old_log_weight"]),
    };
    let weights: Vec<&str> =
        layout.weight_cells().map(|cell| header.names[cell].as_str()).collect();
    if !weights.is_empty() || NESTED.contains(&sampler(head).as_str()) {
        job.info.sampling = Sampling::Nested;
    }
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
    set_scores(job, header, &mut layout);
    Ok(layout)
}

fn set_scores(job: &mut Job, header: &Header, layout: &mut Layout) {
    let [prior, like, post] = ["prior", "like", "post"].map(|name| header.find(name));
    layout.ln_post = post.or(like).map(|cell| Sum::of(cell, 1.0));
    let meaning;
    (layout.ln_like, meaning) = match (prior, like, post) {
        (_, Some(like), Some(_)) => {
            (Some(Sum::of(like, 1.0)), "ln L = like, and ln(L × prior) = post.")
        }
        (Some(prior), None, Some(post)) => (
            Some(Sum::of(post, 1.0).and(prior, -1.0)),
            "ln L = post - prior, and ln(L × prior) = post.",
        ),
        (Some(prior), Some(like), None) => {
            layout.ln_post = Some(Sum::of(like, 1.0).and(prior, 1.0));
            (Some(Sum::of(like, 1.0)), "ln L = like, and ln(L × prior) = like + prior.")
        }
        (_, _, Some(_)) => (None, "ln(L × prior) = post."),
        (_, _, None) => {
            (None, "ln(L × prior) = like, which is what CosmoSIS called it before 2016.")
        }
    };
    job.explain(meaning);
    if prior.is_none() && layout.ln_like.is_none() {
        let message = "This file is from before CosmoSIS wrote a prior column, and does not show \
                       whether its prior is normalised. Run it again with a current version.";
        job.caveat(CaveatKind::Unnormalised, message);
    }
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
    Some(Diagnostic::warning("run-unfinished", message))
}
