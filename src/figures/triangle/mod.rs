//! The triangle: each parameter on the diagonal, and each pair below it.

mod grid;
mod labels;

use super::axis::{PanelRegion, Scale};
use super::cache::Cache;
use super::density::{self, Heights};
use super::display::Figure;
use super::frame::Side;
use super::geometry::Rect;
use super::layer::Role;
use super::legend::{LegendEntry, ROW};
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::Sheet;
use super::style::{Dash, Pen, Style};
use super::ticks::Ticks;
use super::{FigureId, panel, plane};
use crate::analysis::Analysis;
use crate::prose::listed;
use crate::tables::wording;
use crate::tex;
use grid::Grid;
use labels::Ruler;

pub(super) fn draw(analysis: &Analysis, style: &Style, cache: &mut Cache) -> Figure {
    let scene = Scene::new(analysis, analysis.shown(), style, true);
    let quantities = scene.plotted();
    match quantities.as_slice() {
        _ if scene.layers.is_empty() => return Figure::message(&scene.why_empty(), style),
        [] => return Figure::message(wording::NO_PARAMETER, style),
        [only] => return panel::draw(only.name, None, analysis, style, cache),
        _ => {}
    }
    let square = scene.has_second_prior();
    let grid = Grid::new(style, quantities.len(), scene.titled().len(), square);
    // Lines are as fine as the type is small.
    let fine = Style { font_size: grid.name_size.min(grid.side / 5.0), ..*style };
    let scene = scene.with_pens_scaled(fine.font_size / style.font_size);

    let mut sheet = Sheet::new(style);
    let (grid, notes) = draw_legend(&mut sheet, grid, &scene, &quantities);
    sheet.style = fine;
    let rulers = Ruler::all(&quantities, &grid);
    let triangle = Triangle { scene: &scene, grid, quantities: &quantities, rulers: &rulers };
    for (row, quantity) in quantities.iter().enumerate() {
        for column in 0..if square { grid.count } else { row + 1 } {
            triangle.draw_panel(&mut sheet, row, column, cache);
        }
        if grid.title_lines > 0 {
            labels::draw_title(&mut sheet, &grid, row, &scene, quantity);
        }
    }
    for side in [Side::Bottom, Side::Left].into_iter().chain(square.then_some(Side::Right)) {
        labels::draw_side(
            &mut sheet,
            &grid,
            side,
            &quantities,
            &rulers[usize::from(side != Side::Bottom)],
        );
    }
    sheet.style.font_size = legend_size(style, &grid);
    let y = grid.top + grid.extent() + grid.margin(grid.ticks_turned);
    let height = sheet.notes(&notes, Rect { x: grid.left, y, width: grid.extent(), height: 0.0 });
    let labels: Vec<String> =
        quantities.iter().map(|quantity| tex::plain(quantity.latex)).collect();
    let levels = wording::levels(&analysis.settings().limits);
    let description = format!(
        "Triangle plot of {}, with the {levels} contours of {}.",
        listed(&labels),
        scene.summary()
    );
    sheet.finish(height + 0.2 * style.font_size, description)
}

/// Says what contours and titles mean.
fn key(scene: &Scene, grid: &Grid, names: &[&str]) -> Vec<String> {
    let rule = &scene.analysis.settings().limits;
    let mut key = vec![format!("Contours hold {}.", wording::levels(rule))];
    key.extend(scene.fixed_note(names));
    key.extend((grid.title_lines > 0).then(|| scene.titles_note()));
    key
}

/// The size of the legend's type, which follows that of the axis labels part of the way down.
fn legend_size(style: &Style, grid: &Grid) -> f64 {
    (1.1 * grid.name_size).clamp(0.8 * style.font_size, style.font_size)
}

/// Puts the legend in the empty corner, or above the grid if it does not fit there. Gives the grid
/// in its place, and the notes that must go below it.
fn draw_legend(
    sheet: &mut Sheet,
    grid: Grid,
    scene: &Scene,
    quantities: &[Quantity],
) -> (Grid, Vec<String>) {
    let style = sheet.style;
    let em = legend_size(&style, &grid);
    let names: Vec<&str> = quantities.iter().map(|quantity| quantity.name).collect();
    let entries = [scene.legend(&style), scene.reference_legend(&style, &names, true)].concat();
    let mut key = key(scene, &grid, &names);
    key.extend(quantities.iter().flat_map(|quantity| quantity.notes.clone()));
    let notes = scene.notes(key);
    // A dagger may yet be added to a name, and must not move the legend.
    let widest = entries.iter().map(LegendEntry::width).fold(0.0, f64::max).max(9.6);
    let placed = grid.starting_at(0.2 * em);
    let fits = |width: f64, bottom: f64| {
        !scene.has_second_prior() && width + 0.8 * em <= placed.free_width(bottom)
    };
    let corner = |size: f64| {
        let (width, height) = (widest.min(24.0) * size, entries.len() as f64 * ROW * size);
        let right = placed.left + placed.extent();
        let area = |y: f64| Rect { x: right - width, y, width, height };
        [placed.top - 0.3 * size, 0.2 * em]
            .map(area)
            .into_iter()
            .find(|area| fits(width, area.bottom()))
    };
    let sizes = [1.0, 0.9, 0.8].map(|factor| factor * em);
    let Some((size, area)) = sizes.into_iter().find_map(|size| Some((size, corner(size)?))) else {
        let area = Rect { x: grid.left, y: 0.1 * em, width: grid.extent(), height: 0.0 };
        let height = sheet.legend_rows(&entries, area, 0.9 * em);
        return (grid.starting_at(height + 0.5 * em), vec![notes.join(" ")]);
    };
    // The notes follow the legend if there is room, and then set its width.
    let mut trial = Sheet::new(&Style { font_size: size, ..style });
    let width = area.width.max(13.2 * size);
    let wide = Rect { x: area.right() - width, width, ..area };
    let bottom = trial.notes(&notes, Rect { y: area.bottom() + 0.5 * size, ..wide });
    if fits(width, bottom) {
        sheet.legend_column(&entries, Rect { width: area.width, ..wide }, size);
        sheet.items.append(&mut trial.items);
        return (placed, Vec::new());
    }
    sheet.legend_column(&entries, area, size);
    (placed, vec![notes.join(" ")])
}

struct Triangle<'a> {
    scene: &'a Scene<'a>,
    grid: Grid,
    quantities: &'a [Quantity<'a>],
    rulers: &'a [Vec<Ruler>; 2],
}

impl Triangle<'_> {
    fn draw_panel(&self, sheet: &mut Sheet, row: usize, column: usize, cache: &mut Cache) {
        let Triangle { scene, grid, .. } = self;
        let (x, y) = (&self.quantities[column], &self.quantities[row]);
        let rect = grid.panel(row, column);
        let (Some(x_scale), Some(y_scale)) = (x.scale, y.scale) else {
            let width = sheet.style.hairline();
            return sheet
                .stroke_rect(rect, Pen { colour: scene.theme.faint(), width, dash: Dash::Solid });
        };
        let upright = (row != column).then_some(y);
        let region = PanelRegion {
            rect,
            x: x_scale,
            y: if row == column { Scale::linear(0.0, 1.0) } else { y_scale },
            labels: [x.latex.into(), upright.map_or("", |y| y.latex).into()],
            enlarged: Some(FigureId::Panel { x: x.name.into(), y: upright.map(|y| y.name.into()) }),
        };
        sheet.clipped(rect, |sheet| {
            if row == column {
                let size = grid.numbered.then_some(0.92 * grid.tick_size);
                density::draw(sheet, &region, scene, x, Heights::chosen(scene), size);
            } else {
                let without = if row > column { Role::SecondAverage } else { Role::Average };
                plane::draw(sheet, &region, scene, [x, y], &|role| role != without, None, cache);
            }
        });
        let y_ticks = if row == column { &Ticks::default() } else { &self.rulers[1][row].ticks };
        sheet.frame(rect, &self.rulers[0][column].ticks, y_ticks, grid.tick_size);
        sheet.panels.push(region);
    }
}
