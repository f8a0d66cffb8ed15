//! From options to derived parameters, curves, cuts and measurements.

use super::names::called;
use super::{Error, ForRun, Options};
use crate::analysis::{Analysis, Definition, RunId, typed};
use crate::chain::Bounds;
use crate::formula::Fault;

fn refused(flag: &str) -> impl Fn(Fault) -> Error {
    move |fault| Error::usage(format!("{flag}: {fault}"))
}

/// A name with `FORMULA[,LO:HI]`. No formula holds a colon, but within a name in quotes.
fn definition((name, text): &(String, String), usual: Bounds) -> Result<Definition, Fault> {
    let is_range = |rest: &str| rest.contains(':') && !rest.contains(['"', '\'', '`']);
    let (formula, bounds) = match text.rsplit_once(',').filter(|(_, rest)| is_range(rest)) {
        Some((formula, rest)) => {
            (formula, typed::bounds(rest).map_err(|why| Fault::of(rest, why))?)
        }
        None => (text.as_str(), usual),
    };
    Ok(Definition { name: name.trim().to_owned(), formula: formula.trim().to_owned(), bounds })
}

/// Takes in the formulas that other options may refer to. Gives the options without the labels and
/// ranges of curves, which are set here, since a curve is no parameter.
pub(super) fn define(options: &Options, analysis: &mut Analysis) -> Result<Options, Error> {
    for given in &options.derive {
        definition(given, Bounds::default())
            .and_then(|new| analysis.ask(&|own| own.derived.push(new.clone())))
            .map_err(refused("--derive"))?;
    }
    for given in &options.curve {
        definition(given, Definition::USUAL_RANGE)
            .and_then(|new| analysis.ask(&|own| own.curves.push(new.clone())))
            .map_err(refused("--curve"))?;
    }
    for condition in &options.cut {
        analysis
            .ask(&|own| own.cuts.push(condition.trim().to_owned()))
            .map_err(refused("--cut"))?;
    }
    if options.renormalise {
        if analysis.entries().iter().all(|entry| !entry.can_be_renormalised())
            && !analysis.preferences().renormalise
        {
            return Err(Error::usage(
                "--renormalise: no run's files give the formula of a cut that is still to be \
                 renormalised. If a sampler made one, state it with --cut",
            ));
        }
        analysis.ask(&|own| own.renormalise = true).map_err(refused("--renormalise"))?;
    }
    give_prior_masses(options, analysis)?;
    let (mut options, curves) = (options.clone(), analysis.preferences().curves.clone());
    let is_curve = |name: &String| curves.iter().any(|own| own.name == *name);
    analysis.edit(|settings| {
        settings.figure.labels.extend(options.label.extract_if(.., |own| is_curve(&own.0)));
        settings.figure.ranges.extend(options.axis.extract_if(.., |own| is_curve(&own.0)));
    });
    Ok(options)
}

fn give_prior_masses(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    for ForRun { run, value } in &options.prior_mass {
        let mass = typed::share(&value.to_string()).map_err(Error::usage)?;
        let cut = called(analysis, run.as_ref())?.into_iter().map(|(entry, _)| entry);
        let cut: Vec<RunId> =
            cut.filter(|own| !own.posed.cuts.is_empty()).map(|own| own.id).collect();
        if cut.is_empty() {
            return Err(Error::usage("--prior-mass: no --cut narrows that prior"));
        }
        cut.into_iter().for_each(|run| analysis.give_prior_mass(run, Some(mass)));
    }
    Ok(())
}

/// Adds the measurements to the data set on show.
pub(super) fn measure(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    for (formula, (mean, sd)) in &options.measure {
        analysis.add_measurement(formula, *mean, *sd).map_err(refused("--measure"))?;
    }
    Ok(())
}
