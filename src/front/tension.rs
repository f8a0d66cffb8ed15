//! The options that say which data sets and parameters to compare.

use super::names::{called, shared_names, unknown};
use super::{Error, Options};
use crate::analysis::Analysis;

pub(super) fn apply(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    let triples = options.tension.iter().map(|text| triple(analysis, text));
    let triples: Vec<_> = triples.collect::<Result<_, _>>()?;
    let shift = shared_names(analysis, &options.shift)?;
    if shift.len() > 2 || (shift.len() == 2 && shift[0] == shift[1]) {
        return Err(Error::usage("--shift takes one parameter, or two different ones"));
    }
    analysis.prefer(|preferences| {
        preferences.tensions.extend(triples);
        if !shift.is_empty() {
            preferences.shift = shift;
        }
    });
    Ok(())
}

/// The id of the data set that has this name, or that has all the runs of this name.
fn dataset(analysis: &Analysis, name: &str) -> Option<String> {
    let (datasets, name) = (analysis.datasets(), name.trim().to_owned());
    let of_runs = || {
        let runs = called(analysis, Some(&name)).ok()?;
        datasets.iter().find(|set| runs.iter().all(|(_, model)| set.models.contains(model)))
    };
    let named = datasets.iter().find(|set| set.name == name);
    let found = named.or(datasets.iter().find(|set| set.id == name)).or_else(of_runs);
    found.filter(|set| !set.is_measured()).map(|set| set.id.clone())
}

/// The ids in `A,B,JOINT`, though a name may hold commas.
fn triple(analysis: &Analysis, text: &str) -> Result<[String; 3], Error> {
    let pieces: Vec<&str> = text.split(',').collect();
    let (mut rest, mut ids) = (&pieces[..], Vec::new());
    while let Some(first) = rest.first() {
        let joined = |count: usize| Some((count, dataset(analysis, &rest[..count].join(","))?));
        let known =
            analysis.datasets().iter().filter(|set| !set.is_measured()).map(|set| &set.name);
        let (count, id) =
            (1..=rest.len()).find_map(joined).ok_or_else(|| unknown("data set", first, known))?;
        ids.push(id);
        rest = &rest[count..];
    }
    let different =
        <[String; 3]>::try_from(ids).ok().filter(|[a, b, c]| a != b && a != c && b != c);
    different.ok_or_else(|| {
        Error::usage(
            "--tension takes three different data sets: two, and their combination. Use --group to \
             put runs on different data into data sets of their own",
        )
    })
}
