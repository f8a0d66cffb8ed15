//! A parameter's axis in a scene: its range, and its bands and markers.

use super::axis::{PanelRegion, Scale};
use super::layer::Role;
use super::legend::{LegendEntry, Swatch};
use super::scene::Scene;
use super::sheet::Sheet;
use super::style::{Colour, Dash, Pen, Style};
use crate::analysis::Band;
use crate::marginals::Marginal;

const BAND_ALPHA: f64 = 0.16;

/// A parameter on an axis.
pub(super) struct Quantity<'a> {
    pub name: &'a str,
    pub latex: &'a str,
    /// Its range. `None` until every model's density has arrived, so that axes are drawn once.
    pub scale: Option<Scale>,
}

impl<'a> Scene<'a> {
    /// The parameter with this name, if a data set on show has it.
    pub fn quantity(&self, name: &str) -> Option<Quantity<'a>> {
        let variable = self.datasets.iter().find_map(|dataset| dataset.variable(name))?;
        Some(Quantity { name: &variable.name, latex: &variable.latex, scale: self.scale(name) })
    }

    /// The user's range, else one that holds every layer and band. Unless models are hidden, it
    /// does not depend on the probabilities, so it stays still while a prior moves.
    fn scale(&self, name: &str) -> Option<Scale> {
        let extent = self.analysis.complete(|_| self.extent(name));
        if let Some(range) = self.analysis.settings().figure.ranges.get(name) {
            return Some(Scale::linear(range.lower, range.upper));
        }
        let (spans, mut marks) = extent.filter(|(spans, marks)| spans.len() + marks.len() > 0)?;
        marks.extend(
            self.bands(name).flat_map(|(_, band)| [-2.0, 2.0].map(|k| band.mean + k * band.sd)),
        );
        let hull = |margin: f64| {
            let all = spans.iter().copied().chain(marks.iter().map(|x| (x - margin, x + margin)));
            all.fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let (from, to) = hull(0.0);
        let (from, to) = hull(if spans.is_empty() { 0.3 } else { 0.07 } * (to - from));
        Some(Scale::linear(from, to))
    }

    /// The spans of the layers' densities, and the values at which models fix the parameter.
    fn extent(&self, name: &str) -> (Vec<(f64, f64)>, Vec<f64>) {
        let (mut spans, mut points) = (Vec::new(), Vec::new());
        let hidden = &self.analysis.settings().figure.hidden_models;
        for layer in &self.layers {
            let Some(variable) = layer.dataset.variable(name) else { continue };
            if let Role::Model(model) = layer.role {
                let Some(marginal) = self.analysis.marginal(variable, model) else { continue };
                match marginal.as_point() {
                    Some(value) => points.push(value),
                    None => spans.push(snug_range(marginal)),
                }
            } else if layer.dataset.models.iter().any(|model| model.is_in(hidden)) {
                spans.extend(layer.mixture(self.analysis, name).map(|mixture| mixture.range()));
            }
        }
        (spans, points)
    }

    /// A parameter's bands, each with its colour.
    pub fn bands(&self, name: &str) -> impl Iterator<Item = (Colour, &'a Band)> {
        const COLOURS: [u32; 4] = [0x858e9b, 0xe0ae1e, 0x9273d6, 0xb57f62];
        let all = self.analysis.settings().figure.bands.iter();
        let coloured = COLOURS.into_iter().cycle().map(Colour::rgb).zip(all);
        coloured.filter(move |(_, band)| band.parameter == name)
    }

    /// Draws a parameter's bands at 1σ and 2σ, and its markers, along x (`axis` 0) or y (1).
    pub fn draw_bands(&self, sheet: &mut Sheet, panel: &PanelRegion, axis: usize, name: &str) {
        for (colour, band) in self.bands(name) {
            if band.sd == 0.0 {
                sheet
                    .stroke(panel.rule(axis, band.mean).to_vec(), marker_pen(&sheet.style, colour));
                continue;
            }
            for reach in [2.0 * band.sd, band.sd] {
                let strip = panel.strip(axis, band.mean - reach, band.mean + reach);
                sheet.fill_rect(strip, colour.with_alpha(BAND_ALPHA));
            }
        }
    }

    /// The named bands and markers of these parameters.
    pub fn band_legend(&self, style: &Style, names: &[&str]) -> Vec<LegendEntry> {
        let bands = names.iter().flat_map(|name| self.bands(name));
        let entry = |(colour, band): (Colour, &Band)| {
            let swatch = match band.sd == 0.0 {
                true => Swatch::Line(marker_pen(style, colour)),
                false => Swatch::Patch(colour.with_alpha(2.0 * BAND_ALPHA)),
            };
            LegendEntry::text(swatch, &band.label)
        };
        bands.filter(|(_, band)| !band.label.is_empty()).map(entry).collect()
    }
}

fn marker_pen(style: &Style, colour: Colour) -> Pen {
    style.pen(colour).scaled(0.75).dashed(Dash::Dashed)
}

/// A range that ends at a wall, or a little beyond all but 0.1% of the samples: ±3.4σ of a Gaussian.
fn snug_range(marginal: &Marginal) -> (f64, f64) {
    let ((from, to), walls) = (marginal.range(), marginal.active_bounds());
    let end = |wall: Option<f64>, outer: f64, share: f64| {
        wall.unwrap_or_else(|| 0.4 * outer + 0.6 * marginal.quantile(share))
    };
    (end(walls.lower, from, 0.001), end(walls.upper, to, 0.999))
}
