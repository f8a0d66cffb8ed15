//! The part of a card that matches its parameters to other runs', and fixes those that it lacks.

use super::Subject;
use crate::analysis::{Alias, Variable};
use crate::tex;
use crate::web::browser::dom::{Node, el};
use crate::web::views::typed::{self, number, optional, short};
use crate::web::views::widgets::{assign, button, edit_run, hint, math, text_box, try_edit_run};

impl Subject<'_> {
    /// Offers to fix the standard parameters that this model lacks, and a rival has.
    pub(super) fn usual_values(&self) -> Option<Node> {
        let (run, usual) = (self.model.run, self.dataset.usual_values(self.index));
        let equation =
            |(own, value): &(&Variable, f64)| format!("{} = {value}", tex::enclosed(&own.latex));
        let equations = usual.iter().map(equation).collect::<Vec<_>>().join(",\\ ");
        let values: Vec<_> = usual.iter().map(|(own, value)| (own.name.clone(), *value)).collect();
        let fix = move || edit_run(run, |settings| settings.fixed.extend(values.clone()));
        let offer = button("button.link.offer", "Fix ", fix).child(math(&equations));
        let why = "This model has no samples of these, so it is left out of their averages";
        (!usual.is_empty()).then(|| offer.attr("title", why).attr("data-fix-for", &self.model.name))
    }

    pub(super) fn matches(&self) -> Vec<Node> {
        let lacking = self
            .dataset
            .variables
            .iter()
            .filter(|variable| variable.presence[self.index].column().is_none());
        let mut parts: Vec<Node> = lacking.map(|variable| self.fixed_row(variable)).collect();
        if !parts.is_empty() {
            let advice = "This model has no samples of these. A value makes one a point mass in the average; with none, the model is left out of its average.";
            parts.insert(0, hint(advice));
        }
        parts.push(hint("Parameters with one name are compared across runs. To match one, type the other’s name and any factor that converts to it, as in H0 * 100. To unmatch it, type a new name."));
        parts.extend(
            self.entry
                .info
                .parameters
                .iter()
                .zip(&self.model.aliases)
                .filter(|(own, _)| !self.entry.facts.fit.is_unlisted(&own.name))
                .map(|(own, alias)| self.alias_row(&own.name, alias)),
        );
        parts
    }

    fn fixed_row(&self, variable: &Variable) -> Node {
        let (run, name) = (self.model.run, variable.name.clone());
        let input = text_box(
            "input",
            &variable.presence[self.index].fixed().map(short).unwrap_or_default(),
            move |typed| {
                let value = optional(typed, number)?;
                edit_run(run, |settings| assign(&mut settings.fixed, &name, value));
                Ok(())
            },
        );
        let input = input.attr("placeholder", "absent").attr(
            "aria-label",
            &format!("Fixed value of {} in {}", variable.name, self.model.label),
        );
        el("div.setting.fixing").key(&variable.name).child(math(&variable.latex)).child(input)
    }

    fn alias_row(&self, own: &str, alias: &Alias) -> Node {
        let (run, name) = (self.model.run, own.to_owned());
        let shown = if alias.scale == 1.0 {
            alias.name.clone()
        } else {
            format!("{} * {}", alias.name, short(alias.scale))
        };
        let input = text_box("input", &shown, move |typed| {
            let alias = optional(typed, |text| typed::alias(text, &['*', '×']))?;
            try_edit_run(run, |settings| assign(&mut settings.aliases, &name, alias))
        });
        let input =
            input.attr("aria-label", &format!("Shared name of {own} in {}", self.model.label));
        el("div.setting")
            .key(own)
            .child(el("span").text(own))
            .child(input.flag("disabled", !self.entry.has_samples))
    }
}
