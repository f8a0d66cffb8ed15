//! The row of 1D plots: each plotted parameter's posterior, side by side.

use super::FigureId;
use super::axis::{PanelRegion, Scale};
use super::chart::Chart;
use super::density::{self, Heights};
use super::display::Figure;
use super::frame::Side;
use super::geometry::Rect;
use super::legend::{LegendEntry, Swatch};
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::{Align, Lettering, Sheet};
use super::style::Style;
use super::ticks::{Notation, Room, Ticks};
use super::titles::TITLE_LINE;
use crate::analysis::{Analysis, LegendPlace};
use crate::prose::listed;
use crate::tables::wording;
use crate::tex::{self, Typeset};

/// The least and the greatest width of a panel, and the space after it, in ems. One column of a
/// journal then holds three panels, and two columns hold six.
const WIDTHS: (f64, f64) = (7.0, 22.0);
const GAP: f64 = 0.8;

/// A panel's height over its width.
const ASPECT: f64 = 0.85;

/// The room above the first line of titles, the depth of an axis label's baseline below its panel,
/// and the room from there to the next row, in ems.
const HEADROOM: f64 = 0.4;
const LABEL_DEPTH: f64 = 2.35;
const FOOTROOM: f64 = 0.65;

/// Where the baseline of the vertical label lies, in ems from the left.
const LABEL_PLACE: f64 = 1.15;

pub(super) fn draw(analysis: &Analysis, style: &Style) -> Figure {
    let scene = Scene::by_dataset(analysis, &[], style);
    let quantities = scene.plotted();
    if scene.layers.is_empty() {
        return Figure::message(&scene.why_empty(), style);
    } else if quantities.is_empty() {
        return Figure::message(wording::NO_PARAMETER, style);
    }
    let names: Vec<&str> = quantities.iter().map(|quantity| quantity.name).collect();
    let mut legend =
        [scene.compact_legend(style), scene.reference_legend(style, &names, false)].concat();
    for entry in &mut legend {
        if let Swatch::Contours(.., pen) = entry.swatch {
            entry.swatch = Swatch::Line(style.pen(pen.colour));
        }
    }
    let row = Row { scene: &scene, quantities: &quantities, legend: &legend, style };
    match analysis.preferences().legend {
        LegendPlace::None => row.draw(None, false),
        LegendPlace::Auto | LegendPlace::Above => row.draw(None, true),
        corner => row.draw(Some(corner), false),
    }
}

struct Row<'a> {
    scene: &'a Scene<'a>,
    quantities: &'a [Quantity<'a>],
    legend: &'a [LegendEntry],
    style: &'a Style,
}

impl Row<'_> {
    /// With the legend in a `corner` of the last panel, or `above` if asked for or too large for that.
    fn draw(&self, corner: Option<LegendPlace>, above: bool) -> Figure {
        let Self { scene, quantities, legend, style } = *self;
        let (em, size, left) = (style.font_size, style.tick_size(), Chart::bare_margin(style));
        let room = style.width - left;
        let most = ((room / ((WIDTHS.0 + GAP) * em)) as usize).max(1);
        let columns = quantities.len().div_ceil(quantities.len().div_ceil(most));
        let pitch = (room / columns as f64).min((WIDTHS.1 + GAP) * em).floor();
        let width = (pitch - GAP * em).round();
        let area = Rect { x: left, y: 0.0, width: room - GAP * em, height: 0.0 };
        let titles = scene.titled().len();

        let mut sheet = Sheet::new(style);
        let mut bottom = if above { sheet.legend_rows(legend, area, size) } else { 0.0 };
        let mut is_placed = true;
        for (row, own) in quantities.chunks(columns).enumerate() {
            let y = (bottom + HEADROOM * em + titles as f64 * TITLE_LINE * size).ceil() + 0.5;
            let height = (ASPECT * width).round();
            for (column, quantity) in own.iter().enumerate() {
                let rect = Rect { x: left + column as f64 * pitch, y, width, height };
                let is_last = row * columns + column + 1 == quantities.len();
                is_placed &= self.panel(&mut sheet, rect, quantity, corner.filter(|_| is_last));
                sheet.title(&scene.title(quantity, false), rect, size);
            }
            let label = Typeset::math(Heights::chosen(scene).label(&Quantity::default()));
            let lettering = Lettering::new(em, style.theme.ink(), Align::Centre);
            sheet.text(
                label,
                [LABEL_PLACE * em, y + height / 2.0],
                lettering.upwards().within(height),
            );
            bottom = y + height + (LABEL_DEPTH + FOOTROOM) * em;
        }
        if !is_placed {
            return self.draw(None, true);
        }
        let notes = (titles > 0).then(|| scene.titles_note()).into_iter();
        let notes =
            scene.notes(notes.chain(quantities.iter().flat_map(|own| own.notes.clone())).collect());
        let height = sheet.notes(&[notes.join(" ")], Rect { y: bottom, ..area });
        let labels: Vec<String> = quantities.iter().map(|own| tex::plain(own.latex)).collect();
        sheet.finish(height, format!("Posteriors of {} in {}.", listed(&labels), scene.summary()))
    }

    /// Gives false if the legend was to go in it, and does not fit.
    fn panel(
        &self,
        sheet: &mut Sheet,
        rect: Rect,
        quantity: &Quantity,
        corner: Option<LegendPlace>,
    ) -> bool {
        let (em, size) = (self.style.font_size, self.style.tick_size());
        // Labels of neighbouring panels stay half of the gap apart.
        let overhang = [GAP * em / 4.0; 2];
        let ticks = quantity.ticks(&Room { length: rect.width, size, along: true, overhang });
        let (mut is_placed, mut label) = (true, quantity.latex.to_owned());
        if let Some(scale) = quantity.scale {
            let region = PanelRegion {
                labels: [quantity.latex.into(), String::new()],
                enlarged: Some(FigureId::Panel { x: quantity.name.into(), y: None }),
                ..PanelRegion::new(rect, scale, Scale::linear(0.0, 1.0))
            };
            sheet.clipped(rect, |sheet| {
                density::draw(
                    sheet,
                    &region,
                    self.scene,
                    quantity,
                    Heights::chosen(self.scene),
                    Some(size),
                );
                is_placed =
                    corner.is_none_or(|own| sheet.legend_inside(self.legend, rect, own, size));
            });
            sheet.panels.push(region);
            label = Notation::of(&scale).label(quantity.latex);
        }
        sheet.frame(rect, &ticks, &Ticks::default(), size);
        sheet.tick_labels(rect, Side::Bottom, &ticks, size, false);
        let lettering =
            Lettering::new(em, self.scene.theme.ink(), Align::Centre).within(rect.width);
        sheet.text(
            Typeset::math(&label),
            [rect.centre()[0], rect.bottom() + LABEL_DEPTH * em],
            lettering,
        );
        is_placed
    }
}
