//! The parts of a card that supply a missing prior range, or ask "what if it were wider?".

use super::Subject;
use crate::analysis::RunId;
use crate::chain::{Bounds, Interval, Parameter, Plateaus, Prior, Walls};
use crate::tex::label_of_name;
use crate::web::browser::dom::{Node, el};
use crate::web::state::update;
use crate::web::views::typed::{interval, interval_text, optional, short};
use crate::web::views::widgets::{NEEDS_SAMPLES, assign, hint, math, text_box};

/// A longer list of missing ranges waits behind a disclosure.
const ASKED_AT_ONCE: usize = 8;

impl Subject<'_> {
    /// The ranges that the files do not state, when the comparison needs them.
    pub(super) fn missing_ranges(&self) -> Option<Node> {
        let info = &self.entry.info;
        let cancelling = self.app.analysis.ranges_that_cancel(self.entry);
        let missing: Vec<_> = info
            .parameters
            .iter()
            .enumerate()
            .filter(|(_, own)| {
                own.prior == Some(Prior::Missing) && !cancelling.contains(&own.name.as_str())
            })
            .collect();
        if missing.is_empty() || self.entry.reported().is_some() || !self.entry.has_samples {
            return None;
        }
        let rows = || {
            let advice = hint(
                "The files give no prior for these. Type the flat range that each should have; other runs that lack it take it too.",
            );
            [advice]
                .into_iter()
                .chain(missing.iter().map(|&(index, own)| self.range_row(index, own)))
                .collect::<Vec<_>>()
        };
        Some(match missing.len() <= ASKED_AT_ONCE && self.dataset.models.len() > 1 {
            true => el("div.asking").key("ranges").children(rows()),
            false => self.section(
                "missing",
                &format!("Prior ranges for the evidence ({})", missing.len()),
                &rows,
            ),
        })
    }

    pub(super) fn prior_ranges(&self) -> Vec<Node> {
        let advice = match self.entry.has_samples {
            true => {
                "What if a flat prior were narrower or wider? Edit its range. An end that the posterior reaches can only move inwards."
            }
            false => NEEDS_SAMPLES,
        };
        let sampled =
            self.entry.info.parameters.iter().enumerate().filter(|(_, own)| own.is_sampled());
        [hint(advice)]
            .into_iter()
            .chain(sampled.map(|(index, own)| self.range_row(index, own)))
            .collect()
    }

    fn range_row(&self, index: usize, own: &Parameter) -> Node {
        let name = math(
            &own.latex.clone().unwrap_or_else(|| label_of_name(self.dataset.short_name(&own.name))),
        );
        let row = el("div.setting").key(&own.name).attr("title", &own.name).child(name);
        match &own.prior {
            Some(Prior::Gaussian { mean, sd }) => {
                row.child(el("span.fixed").text(&format!("{} ± {}", short(*mean), short(*sd))))
            }
            Some(Prior::Other(description)) => row.child(el("span.fixed").text(description)),
            _ => {
                let walls = self
                    .entry
                    .has_samples
                    .then(|| self.app.analysis.walls(self.model.run)?.get(index).copied());
                let walls = walls.flatten().unwrap_or_default();
                let reached = match (walls.lower, walls.upper) {
                    (true, true) => Some("reaches both ends"),
                    (true, false) => Some("reaches the lower end"),
                    (false, true) => Some("reaches the upper end"),
                    (false, false) => None,
                };
                row.child(self.range_box(index, own, walls))
                    .children(reached.map(|reached| el("small").text(reached)))
            }
        }
    }

    fn range_box(&self, index: usize, own: &Parameter, walls: Walls) -> Node {
        let (run, name, bounds) = (self.model.run, own.name.clone(), own.bounds);
        let stated = bounds
            .lower
            .zip(bounds.upper)
            .map(|(lower, upper)| Interval { lower, upper })
            .filter(|_| own.prior == Some(Prior::Flat));
        let edited = self.entry.settings.selection.ranges.get(&own.name).copied();
        let alike = self.lacking_the_same(index, own);
        let plateaus = stated.and_then(|_| self.app.analysis.plateaus(run)?.get(index).copied());
        let input = text_box(
            "input",
            &edited.or(stated).map(interval_text).unwrap_or_default(),
            move |typed| {
                let range = optional(typed, interval)?
                    .map(|range| within_walls(range, bounds, walls, plateaus.unwrap_or_default()))
                    .transpose()?;
                update(|app| {
                    app.analysis.edit_run(run, |settings| {
                        assign(
                            &mut settings.selection.ranges,
                            &name,
                            range.filter(|range| Some(*range) != stated),
                        )
                    });
                    for (other, name) in &alike {
                        app.analysis.edit_run(*other, |settings| {
                            assign(&mut settings.selection.ranges, name, range)
                        });
                    }
                });
                Ok(())
            },
        );
        let end = |bound: Option<f64>, word: &str| bound.map_or(word.to_owned(), short);
        input
            .attr("aria-label", &format!("Prior range of {} in {}", own.name, self.model.label))
            .attr(
                "placeholder",
                &format!("{} to {}", end(bounds.lower, "low"), end(bounds.upper, "high")),
            )
            .flag("data-edited", edited.is_some())
            .flag("disabled", !self.entry.has_samples)
    }

    /// The rivals that lack a prior for the same parameter, in the same units, and have no range of
    /// their own for it.
    fn lacking_the_same(&self, index: usize, own: &Parameter) -> Vec<(RunId, String)> {
        let (alias, range) =
            (&self.model.aliases[index], self.entry.settings.selection.ranges.get(&own.name));
        let rivals = self
            .dataset
            .models
            .iter()
            .filter(|rival| rival.run != self.model.run && own.prior == Some(Prior::Missing));
        let lacking = rivals.filter_map(|rival| {
            let entry = self.app.analysis.entry(rival.run)?;
            let theirs =
                &entry.info.parameters[rival.aliases.iter().position(|other| other == alias)?];
            let follows = entry.settings.selection.ranges.get(&theirs.name) == range;
            (theirs.prior == own.prior && theirs.bounds == own.bounds && follows)
                .then(|| (rival.run, theirs.name.clone()))
        });
        lacking.collect()
    }
}

/// The range with any end that was left as shown put back on its exact bound, unless it crosses a
/// bound that the posterior reaches or goes far over a plateau.
fn within_walls(
    range: Interval,
    bounds: Bounds,
    walls: Walls,
    plateaus: Plateaus,
) -> Result<Interval, String> {
    let exact = |end: f64, bound: Option<f64>| {
        bound.filter(|bound| short(*bound) == short(end)).unwrap_or(end)
    };
    let range = Interval {
        lower: exact(range.lower, bounds.lower),
        upper: exact(range.upper, bounds.upper),
    };
    match walls.crossed_by(range, bounds) {
        Some(wall) => Err(format!(
            "The posterior reaches {}, and the chains say nothing beyond it.",
            short(wall)
        )),
        None => plateaus
            .objection(range, bounds)
            .map_or(Ok(range), |why| Err(format!("Too wide: {why}."))),
    }
}
