//! The 2D plot: one pair of parameters as a figure of its own.

use super::axis::Scale;
use super::cache::{Cache, widest_first};
use super::chart::{Chart, ChartPanel};
use super::display::Figure;
use super::layer::{Layer, Role};
use super::legend::{LegendEntry, Swatch};
use super::quantity::{Quantity, is_negligible};
use super::scene::Scene;
use super::sheet::Sheet;
use super::style::Style;
use super::{panel, plane};
use crate::analysis::{Analysis, LegendPlace};
use crate::averaging::LimitRule;
use crate::tables::wording;
use crate::tex;

/// The panel's height over the figure's width, which leaves it a little wider than high.
const ASPECT: f64 = 0.74;

/// The room beyond the outermost contour, as a share of the length that the contours take.
const MARGIN: f64 = 0.15;

/// The shares by which the axes may grow, in turn, to clear a corner for the legend.
const GROWTHS: [f64; 3] = [0.0, 0.12, 0.25];

/// The width of a bar in the legend, in the widths of its model's line.
const BAR_SWATCH: f64 = 3.5;

/// The 2D plot of the parameters that the user has chosen for it, else of the usual ones.
pub(super) fn chosen(analysis: &Analysis, style: &Style, cache: &mut Cache) -> Figure {
    let Some(dataset) = analysis.current() else {
        return Figure::message(wording::NOTHING_LOADED, style);
    };
    match analysis.pair(dataset)[..] {
        [] => Figure::message(wording::NO_PARAMETER, style),
        [x, ref y @ ..] => {
            panel::draw(&x.name, y.first().map(|y| y.name.as_str()), analysis, style, cache)
        }
    }
}

/// Both parameters must be in some data set on show.
pub(super) fn draw(
    names: [&str; 2],
    analysis: &Analysis,
    style: &Style,
    cache: &mut Cache,
) -> Figure {
    let scene = Scene::by_dataset(analysis, &names, style);
    let quantities = names.map(|name| scene.quantity(name));
    let ([Some(x), Some(y)], false) = (quantities, scene.layers.is_empty()) else {
        return Figure::message("No model on show varies both of these parameters.", style);
    };
    let mut plot = Plot { scene: &scene, axes: [x, y], style };
    let can_grow = plot.fit_axes(cache);
    let fitted = plot.axes.each_ref().map(|axis| axis.scale);
    let place = analysis.preferences().legend;
    let mut legend = Vec::new();
    for growth in GROWTHS {
        for ((axis, scale), can_grow) in plot.axes.iter_mut().zip(fitted).zip(can_grow) {
            axis.scale = scale.map(|own| match can_grow {
                true => Scale { to: own.value(1.0 + growth), ..own },
                false => own,
            });
        }
        match plot.draw(Vec::new(), place, cache) {
            (figure, unplaced) if unplaced.is_empty() => return figure,
            (_, unplaced) if growth == 0.0 => legend = unplaced,
            _ => {}
        }
        if place != LegendPlace::Auto || can_grow == [false; 2] {
            break;
        }
    }
    plot.axes.iter_mut().zip(fitted).for_each(|(axis, scale)| axis.scale = scale);
    plot.draw(legend, LegendPlace::None, cache).0
}

struct Plot<'a> {
    scene: &'a Scene<'a>,
    axes: [Quantity<'a>; 2],
    style: &'a Style,
}

impl Plot<'_> {
    fn names(&self) -> [&str; 2] {
        self.axes.each_ref().map(|axis| axis.name)
    }

    /// Narrows each automatic axis to the contours. A triangle's axes also hold the tails of its
    /// diagonal, which may run to a far bound. Gives whether each upper end is free to grow.
    fn fit_axes(&mut self, cache: &mut Cache) -> [bool; 2] {
        let analysis = self.scene.analysis;
        let Some((contents, walls)) = analysis.complete(|_| self.contents(cache)) else {
            self.axes.iter_mut().for_each(|axis| axis.scale = None);
            return [false; 2];
        };
        [0, 1].map(|k| {
            let axis = &mut self.axes[k];
            let is_free =
                axis.is_ordinary() && !analysis.settings().figure.ranges.contains_key(axis.name);
            let Some(scale) = axis.scale.as_mut().filter(|_| is_free) else { return false };
            let references = self.scene.reference_values(axis.name, &|value| value);
            let values = || contents[k].iter().chain(&references).copied();
            let (from, to) = (values().fold(f64::NAN, f64::min), values().fold(f64::NAN, f64::max));
            let margin = MARGIN * (to - from);
            let (from, to) = (scale.from.max(from - margin), scale.to.min(to + margin));
            if margin > 0.0 && from < to {
                *scale = Scale::linear(from, to);
            }
            !walls[k].contains(&scale.to)
        })
    }

    /// For x and y, the ends of what each model takes up, and the upper prior bounds that it reaches.
    /// Models are taken one by one, so that the axes stay still while a prior moves.
    fn contents(&self, cache: &mut Cache) -> ([Vec<f64>; 2], [Vec<f64>; 2]) {
        let analysis = self.scene.analysis;
        let widest = widest_first(&analysis.settings().limits).levels.first().copied();
        // A bar's limits may leave all of the rest in one tail.
        let tail = (1.0 - widest.unwrap_or_default()) / 4.0;
        let (mut contents, mut walls) = <([Vec<f64>; 2], [Vec<f64>; 2])>::default();
        for layer in &self.scene.layers {
            let [Some(x), Some(y)] = self.names().map(|name| layer.dataset.variable(name)) else {
                continue;
            };
            let members = layer.members(&[x, y]);
            let most = members.iter().map(|member| member.1).fold(0.0, f64::max);
            for (model, _) in members.into_iter().filter(|own| !is_negligible(own.1, most)) {
                let windows = self.axes.each_ref().map(|axis| axis.window);
                let corners = analysis
                    .joint(x, y, model)
                    .and_then(|joint| cache.contours(&[1.0], vec![joint], windows)?.corners());
                for (k, variable) in [x, y].into_iter().enumerate() {
                    let Some(marginal) = analysis.marginal(variable, model) else { continue };
                    let bar = || [tail, 1.0 - tail].map(|share| marginal.quantile(share));
                    contents[k].extend(corners.map_or_else(bar, |own| own.map(|at| at[k])));
                    walls[k].extend(marginal.active_bounds().upper);
                }
            }
        }
        (contents, walls)
    }

    /// The figure with a legend `above` it, and its own legend in `place`. Gives that one's entries
    /// back if they did not go inside the axes.
    fn draw(
        &self,
        above: Vec<LegendEntry>,
        place: LegendPlace,
        cache: &mut Cache,
    ) -> (Figure, Vec<LegendEntry>) {
        let Self { scene, style, axes: [x, y] } = self;
        let chart = Chart {
            x: panel::axis(x),
            panels: vec![ChartPanel {
                aspect: ASPECT,
                ..ChartPanel::new(panel::axis(y), Vec::new())
            }],
            legend: above,
            notes: vec![self.notes().join(" ")],
            description: String::new(),
        };
        let (mut sheet, mut unplaced, size) = (Sheet::new(style), Vec::new(), style.tick_size());
        let height = chart.draw_framed(&mut sheet, 0.0, Sheet::boxed_frame, &mut |sheet, panel| {
            if x.scale.is_none() || y.scale.is_none() {
                return;
            }
            plane::draw(sheet, panel, scene, [x, y], &|_| true, Some(size), cache);
            let points = scene.label_points(sheet, panel, &[x, y], size);
            let legend = [self.legend(), scene.band_legend(style, &self.names()), points].concat();
            if place != LegendPlace::None && !sheet.legend_inside(&legend, panel.rect, place, size)
            {
                unplaced = legend;
            }
        });
        let levels = wording::levels(&scene.analysis.settings().limits);
        let [x, y] = [x, y].map(|quantity| tex::plain(quantity.latex));
        let labels = scene.points.iter().map(|(_, own)| &own.label).filter(|own| !own.is_empty());
        let marked: String = labels.map(|label| format!(" {label} is marked.")).collect();
        let description =
            format!("The {levels} contours of {y} against {x} in {}.{marked}", scene.summary());
        (sheet.finish(height, description), unplaced)
    }

    /// A model's swatch is the mark that it makes: contours, a bar or a dot.
    fn legend(&self) -> Vec<LegendEntry> {
        if self.scene.is_overlay() {
            return self.scene.compact_legend(self.style);
        }
        let entry = |layer: &Layer| {
            let usual = layer.legend_entry(self.scene.theme);
            let Role::Model(model) = layer.role else { return Some(usual) };
            let mut fixed = 0;
            for name in self.names() {
                let presence = &layer.dataset.variable(name)?.presence[model];
                fixed +=
                    usize::from(Some(presence).filter(|own| own.is_present())?.fixed().is_some());
            }
            let bar = Swatch::Line(layer.pen.scaled(BAR_SWATCH));
            Some(LegendEntry {
                swatch: [usual.swatch, bar, Swatch::Dot(layer.pen.colour)][fixed],
                ..usual
            })
        };
        self.scene.layers.iter().filter_map(entry).collect()
    }

    /// Only what a reader would not take for granted, so that the usual figure can go to print as it is.
    fn notes(&self) -> Vec<String> {
        let (scene, rule) = (self.scene, &self.scene.analysis.settings().limits);
        let mut notes = Vec::new();
        if rule.levels != LimitRule::default().levels {
            notes.push(format!("Contours hold {}.", wording::levels(rule)));
        }
        notes.extend(self.axes.iter().flat_map(|axis| axis.notes.clone()));
        let mut notes = scene.notes(notes);
        let is_partial = |layer: &Layer| {
            let variables = self.names().map(|name| layer.dataset.variable(name));
            let varies = |model: &usize| {
                variables.iter().flatten().all(|own| own.presence[*model].column().is_some())
            };
            let all = layer.dataset.models.len();
            layer.is_average() && (2..all).contains(&(0..all).filter(varies).count())
        };
        if !scene.is_overlay() {
            notes.extend(
                scene.absence(&self.names()).map(|absence| format!("This pair: {absence}.")),
            );
        } else if scene.layers.iter().any(is_partial) {
            notes.push("Averages are over the models in which both parameters vary.".into());
        }
        notes
    }
}
