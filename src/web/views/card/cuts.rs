//! The part of a card about the normalisation of a prior that is cut.

use super::Subject;
use crate::analysis::typed::share;
use crate::chain::Code;
use crate::web::actions::questions;
use crate::web::browser::dom::{Node, el};
use crate::web::state::update;
use crate::web::views::typed::{optional, short};
use crate::web::views::widgets::{button, labelled, text_box};

impl Subject<'_> {
    /// Asks for the share of the prior that the cuts keep, where that cannot be computed.
    pub(super) fn prior_mass(&self) -> Option<Node> {
        let (run, given) = (self.model.run, self.entry.posed.given_mass);
        let absence =
            self.comparison.evidence[self.index].as_ref().and_then(|own| own.as_ref().err());
        let input = text_box("input", &given.map(short).unwrap_or_default(), move |typed| {
            let mass = optional(typed, share)?;
            update(|app| app.analysis.give_prior_mass(run, mass));
            Ok(())
        });
        let input =
            input.attr("placeholder", "0.5 or 50%").attr("data-prior-mass-for", &self.model.name);
        (given.is_some() || absence.is_some_and(|own| own.is(Code::PriorMassMissing))).then(|| {
            el("div.asking")
                .key("mass")
                .child(labelled("Share of the prior that the cut keeps", input))
        })
    }

    /// Offers to renormalise the prior for the sampler's own cut, where that moves a probability.
    pub(super) fn renormalisation(&self) -> Option<Node> {
        let renormalise = || questions::change(&|own| own.renormalise = true);
        let concerns = self.comparison.concerns(self.index);
        let matters = self.entry.info.caveats.is_empty()
            || concerns.iter().any(|own| own.is(Code::ExtraPrior));
        let is_possible = self.entry.can_be_renormalised() && self.app.analysis.has_all_samples();
        (matters && is_possible && self.dataset.models.len() > 1).then(|| {
            button("button.link.offer", "Renormalise the prior for the cut", renormalise).key("cut")
        })
    }
}
