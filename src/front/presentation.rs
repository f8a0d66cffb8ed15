//! The options that name data sets, mark points, place legends and choose what is quoted.

use super::names::{dataset_id, shared_name, shared_names};
use super::{Error, Options};
use crate::analysis::{Analysis, NamedPoint};

pub(super) fn apply(options: &Options, analysis: &mut Analysis) -> Result<(), Error> {
    let mut preferences = analysis.preferences().clone();
    let crosshairs =
        options.crosshair.iter().map(|own| NamedPoint { crosshair: true, ..own.clone() });
    for mut point in options.point.iter().cloned().chain(crosshairs) {
        for (name, value) in std::mem::take(&mut point.values) {
            if !value.is_finite() {
                return Err(Error::usage(format!(
                    "the value of `{name}` at a point must be finite"
                )));
            }
            point.values.insert(shared_name(analysis, &name)?, value);
        }
        preferences.points.push(point);
    }
    preferences.legend = options.legend.unwrap_or(preferences.legend);
    if !options.quote.is_empty() {
        preferences.quoted = shared_names(analysis, &options.quote)?;
        let dataset = analysis.current();
        let is_lacking = |name: &&String| dataset.is_some_and(|own| own.variable(name).is_none());
        if let Some(name) = preferences.quoted.iter().find(is_lacking) {
            let message = format!(
                "--quote: the data set on show has no `{name}`. Choose another with --dataset"
            );
            return Err(Error::usage(message));
        }
    }
    let names =
        options.dataset_name.iter().map(|(old, new)| Ok((dataset_id(analysis, old)?, new.clone())));
    let names: Vec<_> = names.collect::<Result<_, Error>>()?;
    analysis.edit(|settings| settings.dataset_names.extend(names));
    analysis.prefer(|old| *old = preferences);
    Ok(())
}
