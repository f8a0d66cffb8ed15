//! The data of a Cobaya run, from its `likelihood` block or else from its χ² columns.

use crate::chain::{Parameter, Term};
use crate::formats::text::Tree;
use crate::formats::toolkit::data::{self, Likelihood};
use crate::formats::toolkit::job::Job;

/// The likelihood that is 1 everywhere, and only absorbs unused parameters.
const UNIT: &str = "one";
/// Options that Cobaya gives to every likelihood, and that say nothing of its data.
const COMMON: [&str; 17] = [
    "type",
    "class",
    "external",
    "version",
    "stop_at_error",
    "params",
    "prior",
    "input_params",
    "output_params",
    "input_params_prefix",
    "output_params_prefix",
    "derived",
    "requires",
    "provides",
    "python_path",
    "packages_path",
    "product_id",
];

pub fn from_block(job: &mut Job, block: &[(String, Tree)]) {
    let (mut likelihoods, mut user_functions) = (Vec::new(), Vec::new());
    for (key, entry) in block {
        let is_own = entry.text().is_some() || !entry.get("external").is_null();
        let name = entry.get("class").text().unwrap_or(key);
        // People name a function after the model as often as after the data.
        let mut likelihood = Likelihood::new(if is_own { "own function" } else { name });
        let options = entry.entries().iter().filter(|(key, _)| !COMMON.contains(&key.as_str()));
        options.for_each(|(key, value)| add_option(&mut likelihood, key, value));
        if let Some(kind) = entry.get("type").names().first() {
            (*kind).clone_into(&mut likelihood.kind);
        }
        if is_own {
            user_functions.push(key.clone());
        }
        if likelihood.has_settings() || !(is_own || name == UNIT) {
            likelihoods.push(likelihood);
        }
    }
    data::identify(job, &likelihoods, user_functions);
}

/// Cobaya writes every default, so an option that is null or false equals one that an older
/// version lacks.
fn add_option(likelihood: &mut Likelihood, key: &str, value: &Tree) {
    match value {
        Tree::Map(entries) => {
            for (inner, value) in entries {
                add_option(likelihood, &format!("{key}.{inner}"), value);
            }
        }
        Tree::Text(text) if text.eq_ignore_ascii_case("false") => {}
        _ => likelihood.set(key, &flattened(value)),
    }
}

/// All the text in a tree, with the keys of each map in order.
pub fn flattened(tree: &Tree) -> String {
    match tree {
        Tree::List(items) => items.iter().map(flattened).collect::<Vec<_>>().join(" "),
        Tree::Map(entries) => {
            let entry = |(key, value): &(String, Tree)| format!("{key} {}", flattened(value));
            let mut entries: Vec<String> = entries.iter().map(entry).collect();
            entries.sort();
            entries.join(" ")
        }
        _ => tree.number().map_or(tree.text().unwrap_or_default().to_owned(), |x| x.to_string()),
    }
}

/// From columns such as `chi2__bao.desi_dr2`. Only a packaged likelihood has a dot in its name.
pub fn from_columns<'a>(job: &mut Job, columns: impl Iterator<Item = &'a str>) {
    let names = columns.filter_map(|name| name.strip_prefix("chi2__")).filter(|name| *name != UNIT);
    let (packaged, own): (Vec<&str>, Vec<&str>) = names.partition(|name| name.contains('.'));
    let likelihoods: Vec<Likelihood> = packaged.into_iter().map(Likelihood::new).collect();
    job.facts.lacks_data_settings = true;
    data::identify(job, &likelihoods, own.into_iter().map(str::to_owned).collect());
}

/// Keeps each likelihood's χ² after the parameters, unless a lone one only repeats the total.
pub fn keep_columns(job: &mut Job, columns: &[String]) {
    let is_new = |column: &&String| {
        job.info.parameters.iter().all(|own| !own.name.eq_ignore_ascii_case(column))
    };
    let term = |column: &String| {
        let name = column.strip_prefix("chi2__").filter(|name| *name != UNIT)?.to_owned();
        Some(Term {
            name,
            column: column.clone(),
            factor: 1.0,
            at_minimum: None,
            is_unlisted: true,
        })
    };
    let mut terms: Vec<Term> = Vec::new();
    for term in columns.iter().filter(is_new).filter_map(term) {
        if !terms.contains(&term) {
            terms.push(term);
        }
    }
    if terms.len() > 1 {
        job.info.parameters.extend(terms.iter().map(|term| Parameter::derived(&term.column)));
        job.facts.fit.terms = terms;
    }
}
