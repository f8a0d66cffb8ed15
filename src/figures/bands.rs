//! A parameter's reference bands and markers.

use super::axis::PanelRegion;
use super::legend::{LegendEntry, Swatch};
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::Sheet;
use super::style::{Colour, Dash, Pen, Style};
use crate::analysis::Band;

const BAND_ALPHA: f64 = 0.16;

impl<'a> Scene<'a> {
    /// A parameter's bands, each with its colour.
    pub fn bands(&self, name: &str) -> impl Iterator<Item = (Colour, &'a Band)> {
        const COLOURS: [u32; 4] = [0x858e9b, 0xe0ae1e, 0x9273d6, 0xb57f62];
        let all = self.analysis.settings().figure.bands.iter();
        let coloured = COLOURS.into_iter().cycle().map(Colour::rgb).zip(all);
        coloured.filter(move |(_, band)| band.parameter == name)
    }

    /// Draws a parameter's bands at 1σ and 2σ, and its markers, along x (`axis` 0) or y (1).
    pub fn draw_bands(&self, sheet: &mut Sheet, panel: &PanelRegion, axis: usize, of: &Quantity) {
        for (colour, band) in self.bands(of.name) {
            let mean = of.place(band.mean);
            if band.sd == 0.0 {
                sheet.stroke(panel.rule(axis, mean).to_vec(), marker_pen(&sheet.style, colour));
                continue;
            }
            for reach in [2.0 * band.sd, band.sd] {
                let strip = panel.strip(axis, mean - reach, mean + reach);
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
