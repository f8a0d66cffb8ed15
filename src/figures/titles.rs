//! The limits that stand above a panel of one parameter.

use super::geometry::Rect;
use super::layer::{Layer, Role};
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::{Align, Lettering, Sheet};
use super::style::Colour;
use crate::prose::text_as_tex;
use crate::tables::wording;
use crate::tex::{self, Typeset};

/// The most constraints that stand above one panel.
const MOST_TITLED: usize = 3;

/// The distance between the lines of a title, and from the panel to the last baseline, in its own ems.
pub(super) const TITLE_LINE: f64 = 1.5;
const TITLE_GAP: f64 = 0.62;

impl<'a> Scene<'a> {
    /// The layers whose limits are the titles: each data set's average, else its models.
    pub fn titled(&self) -> Vec<&Layer<'a>> {
        let is_averaged = |layer: &Layer| {
            self.layers.iter().any(|own| own.is_average() && own.dataset.id == layer.dataset.id)
        };
        let layers =
            self.layers.iter().filter(|own| own.role == Role::Average || !is_averaged(own));
        let layers: Vec<_> = layers.collect();
        let wanted = self.analysis.settings().figure.titles && !self.has_second_prior();
        if wanted && layers.len() <= MOST_TITLED { layers } else { Vec::new() }
    }

    /// Says what the titles are.
    pub fn titles_note(&self) -> String {
        let averaged =
            if self.titled().iter().all(|own| own.is_average()) { "averaged " } else { "" };
        format!(
            "Titles give {averaged}{}.",
            wording::first_limits(&self.analysis.settings().limits)
        )
    }

    /// TeX and a colour for each line of a title, which starts with the label if it is `labelled`.
    pub fn title(&self, quantity: &Quantity, labelled: bool) -> Vec<(String, Colour)> {
        let layers = self.titled();
        let line = |layer: &&Layer<'a>| {
            let constraint = layer.constraint(self.analysis, quantity.name)?;
            let label = tex::enclosed(quantity.latex);
            let is_open =
                constraint.limits.first().is_none_or(|own| own.lower.or(own.upper).is_none());
            let text = match (labelled, is_open) {
                (false, true) => text_as_tex("unconstrained"),
                (true, true) => label + &text_as_tex(" unconstrained"),
                (false, false) => constraint.value_latex(0),
                (true, false) => constraint.inline_latex(&label, 0),
            };
            let dagger =
                if layer.is_average() && layer.is_doubtful { "\\,\\text{†}" } else { "" };
            Some((
                text + dagger,
                if layers.len() == 1 { self.theme.ink() } else { layer.pen.colour },
            ))
        };
        layers.iter().filter_map(line).collect()
    }
}

impl Sheet {
    /// Writes the lines of a title above a panel.
    pub(super) fn title(&mut self, lines: &[(String, Colour)], panel: Rect, size: f64) {
        for (line, (text, colour)) in lines.iter().rev().enumerate() {
            let baseline = panel.y - (TITLE_GAP + line as f64 * TITLE_LINE) * size;
            let lettering = Lettering::new(size, *colour, Align::Centre).within(panel.width);
            self.number(Typeset::math(text), [panel.centre()[0], baseline], lettering);
        }
    }
}
