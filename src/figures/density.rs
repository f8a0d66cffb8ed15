//! A panel of one parameter: each layer's density and point masses.

use super::axis::PanelRegion;
use super::geometry::{Point, Rect};
use super::layer::{Layer, Role};
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::{Align, Lettering, Sheet};
use super::style::Pen;
use crate::averaging::PointMass;
use crate::numeric::simplified;
use crate::prose::percent;
use crate::tex::Typeset;

/// The probabilities of up to this many point masses are written beside them.
const MOST_TAGGED: usize = 6;
/// A tag may rise this many of its ems above the highest curve.
const TAG_HEADROOM: f64 = 0.3;

/// What the densities are measured against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Heights {
    /// Each curve's own peak, as GetDist has it. A curve is lower by the share in point masses.
    EqualPeaks,
    /// The highest peak of all, so that areas are probabilities.
    EqualAreas,
}

impl Heights {
    /// TeX for the vertical axis of a parameter's panel.
    pub fn label(self, quantity: &Quantity) -> &'static str {
        match self {
            Self::EqualAreas if quantity.scale.is_some_and(|scale| scale.log) => {
                "\\text{Probability per decade}"
            }
            Self::EqualAreas => "\\text{Probability density}",
            Self::EqualPeaks => "P/P_\\mathrm{max}",
        }
    }

    /// What the settings ask for.
    pub fn chosen(scene: &Scene) -> Self {
        if scene.analysis.settings().figure.equal_areas {
            Self::EqualAreas
        } else {
            Self::EqualPeaks
        }
    }
}

struct Curve<'a, 'b> {
    layer: &'b Layer<'a>,
    points: Vec<Point>,
    peak: f64,
    masses: Vec<PointMass>,
}

/// The layers' curves from back to front, with the averages last.
fn curves<'a, 'b>(
    scene: &'b Scene<'a>,
    quantity: &Quantity,
    panel: &PanelRegion,
) -> Vec<Curve<'a, 'b>> {
    let order =
        |curve: &Curve| (curve.layer.is_average(), curve.layer.prominence(1.0) * curve.peak);
    let mut curves: Vec<Curve> = Vec::new();
    for layer in &scene.layers {
        let Some(mixture) = layer.mixture(scene.analysis, quantity.name) else { continue };
        let mixture = mixture.in_window(quantity.window);
        let curve = |(from, to): (f64, f64)| mixture.curve_in(quantity.coordinate(), from, to);
        let points = curve((panel.x.from, panel.x.to));
        // The peak of a negligible model may lie beyond the axis.
        let whole = if layer.is_negligible { curve(mixture.range()) } else { Vec::new() };
        let peak = points.iter().chain(&whole).map(|point| point[1]).fold(0.0, f64::max);
        let mut masses = mixture.point_masses();
        masses.iter_mut().for_each(|mass| mass.value = quantity.place(mass.value));
        let curve = Curve { layer, points, peak, masses };
        curves.insert(curves.partition_point(|other| order(other) <= order(&curve)), curve);
    }
    curves
}

/// Draws a parameter in a panel whose y runs from 0 to 1. Remarks are in type of `size`, and are
/// left out if that is `None`. The caller clips.
pub(super) fn draw(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    scene: &Scene,
    quantity: &Quantity,
    heights: Heights,
    size: Option<f64>,
) {
    let curves = curves(scene, quantity, panel);
    let remark = size.zip(scene.absence(&[quantity.name]));
    let headroom = remark.as_ref().map_or(0.0, |(size, _)| 1.35 * size / panel.rect.height);
    let top = 0.93 - headroom.min(0.35);
    let highest = curves.iter().map(|curve| curve.peak).fold(0.0, f64::max);
    let place = |curve: &Curve| {
        let continuous = 1.0 - curve.masses.iter().map(|mass| mass.probability).sum::<f64>();
        let full = if heights == Heights::EqualPeaks {
            curve.peak / continuous.max(1e-9)
        } else {
            highest
        };
        let placed =
            curve.points.iter().map(|&[x, y]| panel.to_pixel([x, top * y / full.max(1e-300)]));
        simplified(&placed.collect::<Vec<_>>(), sheet.style.flatness())
    };
    let lines: Vec<Vec<Point>> = curves.iter().map(place).collect();
    let floor = panel.rect.bottom();
    let drawn = || curves.iter().map(|curve| curve.layer).zip(&lines);

    // A filled average lies behind its models.
    for averages in [true, false] {
        for (layer, line) in
            drawn().filter(|(layer, _)| quantity.fills(layer) && layer.is_average() == averages)
        {
            let feet = [line.last(), line.first()].into_iter().flatten().map(|at| [at[0], floor]);
            let tint = layer.tint(0, 2, scene.theme).towards(scene.theme.background(), 0.25);
            sheet.fill(vec![line.iter().copied().chain(feet).collect()], tint);
        }
    }
    scene.draw_bands(sheet, panel, 0, quantity);
    for (layer, line) in drawn() {
        // Tails that lie on the axis are left out, so that they do not paint over it.
        let level = floor - 0.25 * layer.pen.width;
        for part in line.chunk_by(|a, b| a[1] < level || b[1] < level) {
            sheet.stroke(part.to_vec(), layer.pen);
        }
    }
    // With no curve to compare them with, the most probable value takes the full height.
    let likeliest = curves.iter().flat_map(|curve| &curve.masses).map(|mass| mass.probability);
    let unit = if highest > 0.0 { top } else { top / likeliest.fold(1e-9, f64::max) };
    model_bars(sheet, panel, &curves, unit);
    scene.draw_points(sheet, panel, &[quantity]);
    point_masses(sheet, panel, &curves, [top, unit], size);
    if let Some((size, remark)) = remark {
        let lettering = Lettering::new(size, scene.theme.muted(), Align::Centre);
        let at = [panel.rect.centre()[0], panel.rect.y + 1.1 * size];
        sheet.text(Typeset::named(&remark), at, lettering.within(panel.rect.width - 0.5 * size));
    }
}

fn masses<'a, 'b>(
    curves: &'b [Curve<'a, 'b>],
    averages: bool,
) -> Vec<(&'b Layer<'a>, &'b PointMass)> {
    let chosen = curves.iter().filter(|curve| curve.layer.is_average() == averages);
    chosen.flat_map(|curve| curve.masses.iter().map(|mass| (curve.layer, mass))).collect()
}

/// The greatest breadth that keeps the bars of a layer with many values apart.
fn bar_room(panel: &PanelRegion, curves: &[Curve]) -> f64 {
    let room = |curve: &Curve| {
        let [first, .., last] = &curve.masses[..] else { return None };
        let length = (panel.x.share(last.value) - panel.x.share(first.value)) * panel.rect.width;
        Some(0.8 * length.abs() / (curve.masses.len() - 1) as f64)
    };
    let crowded = curves.iter().filter(|curve| curve.masses.len() > MOST_TAGGED);
    crowded.filter_map(room).fold(f64::INFINITY, f64::min)
}

/// A model's fixed or discrete value is a bar, of height `unit` times its probability. Models that
/// have the same value share its breadth.
fn model_bars(sheet: &mut Sheet, panel: &PanelRegion, curves: &[Curve], unit: f64) {
    let (fixed, room) = (masses(curves, false), bar_room(panel, curves));
    for (index, (layer, mass)) in fixed.iter().enumerate() {
        let same = |other: &&(&Layer, &PointMass)| other.1.value == mass.value;
        let [lane, lanes] =
            [&fixed[..index], &fixed].map(|some| some.iter().filter(same).count() as f64);
        let colour = layer.tint(1, 2, sheet.style.theme);
        let pen = sheet.style.pen(colour).scaled(if lanes > 1.0 { 4.4 / lanes } else { 3.2 });
        let pen = Pen { width: pen.width.min(room / lanes), ..pen };
        let mut line = panel.to_pixels(&[[mass.value, 0.0], [mass.value, unit * mass.probability]]);
        line.iter_mut().for_each(|end| end[0] += (lane - (lanes - 1.0) / 2.0) * pen.width);
        sheet.stroke(line, pen);
    }
}

/// An average's point mass is a stem whose height is its probability, which is written beside it.
fn point_masses(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    curves: &[Curve],
    [top, unit]: [f64; 2],
    size: Option<f64>,
) {
    let stems = masses(curves, true);
    let tip = |mass: &PointMass| panel.to_pixel([mass.value, unit * mass.probability]);
    // Among many values, stems would hide the models' bars, and the dots are enough.
    let room = bar_room(panel, curves);
    for (layer, mass) in stems.iter().filter(|(layer, _)| room > 4.0 * layer.pen.width) {
        sheet.stroke(vec![panel.to_pixel([mass.value, 0.0]), tip(mass)], layer.pen.scaled(1.15));
    }
    for (layer, mass) in &stems {
        let Pen { colour, width, .. } = layer.pen;
        let width = width.min(room / 3.0).max(width / 2.0);
        if layer.role == Role::SecondAverage {
            sheet.hollow_dot(tip(mass), 2.3 * width, colour);
        } else {
            sheet.dots(vec![tip(mass)], 2.0 * width, colour);
        }
    }
    let are_few = curves.iter().all(|curve| curve.masses.len() <= MOST_TAGGED);
    let Some(size) = size.filter(|_| are_few) else { return };
    // A lone model's discrete values are tagged as an average's point masses are.
    let is_discrete = matches!(curves, [only] if !only.layer.is_average() && only.masses.len() > 1);
    let ceiling = (panel.to_pixel([0.0, top])[1] - TAG_HEADROOM * size).max(panel.rect.y);
    let floor = panel.inside(size).bottom();
    let bounds = Rect::between([panel.rect.x, ceiling], [panel.rect.right(), floor]);
    for (layer, mass) in if is_discrete { masses(curves, false) } else { stems } {
        let colour = if is_discrete { sheet.style.theme.ink() } else { layer.pen.colour };
        let (tip, text) = (tip(mass), Typeset::text(&percent(mass.probability)));
        if panel.rect.contains(tip[0], tip[1]) {
            sheet.tag(bounds, &[tip], &[text], Lettering::new(size, colour, Align::Left));
        }
    }
}
