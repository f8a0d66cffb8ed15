//! A panel of one parameter: each layer's density and point masses.

use super::axis::PanelRegion;
use super::geometry::{Point, Rect, simplified};
use super::marks::FLATNESS;
use super::scene::{Layer, Role, Scene};
use super::sheet::{Align, Lettering, MIDDLE, Sheet};
use super::tex::Typeset;
use crate::analysis::percent;
use crate::averaging::PointMass;

/// What the densities are measured against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Heights {
    /// Each curve's own peak, as GetDist has it. A curve is lower by the share in point masses.
    EqualPeaks,
    /// The highest peak of all, so that areas are probabilities.
    EqualAreas,
}

impl Heights {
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

/// Draws a parameter in a panel whose y runs from 0 to 1. Remarks are in type of `size`, and are
/// left out if that is `None`. The caller clips.
pub(super) fn draw(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    scene: &Scene,
    name: &str,
    heights: Heights,
    size: Option<f64>,
) {
    scene.draw_bands(sheet, panel, 0, name);
    let curves: Vec<Curve> = scene
        .layers
        .iter()
        .filter_map(|layer| {
            let mixture = layer.mixture(scene.analysis, name)?;
            let points = mixture.curve(panel.x.from, panel.x.to);
            let peak = points.iter().map(|point| point[1]).fold(1e-300, f64::max);
            Some(Curve { layer, points, peak, masses: mixture.point_masses() })
        })
        .collect();

    let remark = size.zip(scene.absence(&[name]));
    let headroom = remark.as_ref().map_or(0.0, |(size, _)| 1.35 * size / panel.rect.height);
    let top = 0.93 - headroom.min(0.35);
    let highest = curves.iter().map(|curve| curve.peak).fold(0.0, f64::max);
    let lines: Vec<Vec<Point>> = curves
        .iter()
        .map(|curve| {
            let continuous = 1.0 - curve.masses.iter().map(|mass| mass.probability).sum::<f64>();
            let factor = match heights {
                Heights::EqualPeaks => top * continuous / curve.peak,
                Heights::EqualAreas => top / highest,
            };
            let placed = curve.points.iter().map(|&[x, y]| panel.to_pixel([x, y * factor]));
            simplified(&placed.collect::<Vec<_>>(), FLATNESS * sheet.style.font_size)
        })
        .collect();

    for (curve, line) in curves.iter().zip(&lines).filter(|(curve, _)| curve.layer.filled) {
        let feet = [line.last(), line.first()]
            .into_iter()
            .flatten()
            .map(|at| [at[0], panel.rect.bottom()]);
        let tint = curve.layer.tint(0, scene.theme);
        sheet.fill(
            vec![line.iter().copied().chain(feet).collect()],
            tint.with_alpha(0.7 * tint.alpha),
        );
    }
    for averages in [false, true] {
        for (curve, line) in
            curves.iter().zip(&lines).filter(|(c, _)| c.layer.is_average() == averages)
        {
            for part in off_the_floor(line, panel.rect.bottom() - 0.25 * curve.layer.pen.width) {
                sheet.stroke(part.to_vec(), curve.layer.pen);
            }
        }
    }
    point_masses(sheet, panel, &curves, top, size);
    if let Some((size, remark)) = remark {
        let lettering = Lettering::new(size, scene.theme.muted(), Align::Centre);
        let at = [panel.rect.centre()[0], panel.rect.y + 1.1 * size];
        sheet.text(Typeset::text(&remark), at, lettering.within(panel.rect.width - 0.5 * size));
    }
}

/// The stretches of a curve that rise above `floor`, so that tails do not paint over the axis.
fn off_the_floor(line: &[Point], floor: f64) -> Vec<&[Point]> {
    line.chunk_by(|a, b| a[1] < floor || b[1] < floor).collect()
}

/// A model's fixed value is a line of full height. An average's point mass is a stem whose height
/// is its probability, which is written beside it.
fn point_masses(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    curves: &[Curve],
    top: f64,
    size: Option<f64>,
) {
    let masses = |averages: bool| {
        let chosen = curves.iter().filter(move |curve| curve.layer.is_average() == averages);
        chosen.flat_map(|curve| curve.masses.iter().map(move |mass| (curve.layer, mass)))
    };
    let fixed: Vec<_> = masses(false).collect();
    for (index, (layer, mass)) in fixed.iter().enumerate() {
        // Models that fix the same value take turns along its line.
        let same = |other: &&(&Layer, &PointMass)| other.1.value == mass.value;
        let (turn, sharing) =
            (fixed[..index].iter().filter(same).count(), fixed.iter().filter(same).count());
        let pieces = if sharing == 1 { 1 } else { 5 * sharing };
        for piece in (turn..pieces).step_by(sharing) {
            let ends = [piece, piece + 1].map(|k| [mass.value, top * k as f64 / pieces as f64]);
            sheet.stroke(panel.to_pixels(&ends), layer.pen);
        }
    }
    let mut taken: Vec<Rect> = Vec::new();
    for (layer, mass) in masses(true) {
        let stem = panel.to_pixels(&[[mass.value, 0.0], [mass.value, top * mass.probability]]);
        let (tip, radius) = (stem[1], 1.7 * layer.pen.width);
        sheet.stroke(stem, layer.pen.scaled(1.15));
        if layer.role == Role::SecondAverage {
            sheet.hollow_dot(tip, 1.15 * radius, layer.pen.colour);
        } else {
            sheet.dots(vec![tip], radius, layer.pen.colour);
        }
        if let Some(size) = size.filter(|_| panel.rect.contains(tip[0], tip[1])) {
            let ceiling = panel.to_pixel([mass.value, top])[1] - 0.2 * size;
            let bounds =
                Rect::between([panel.rect.x, ceiling], [panel.rect.right(), panel.rect.bottom()]);
            let lettering = Lettering::new(size, layer.pen.colour, Align::Left);
            tag(sheet, bounds, tip, &percent(mass.probability), lettering, &mut taken);
        }
    }
}

/// Writes a few characters beside a point, on a patch of the ground, on a side where they stay
/// within `bounds` and clear of the tags in `taken`. With no such side they are left out.
pub(super) fn tag(
    sheet: &mut Sheet,
    bounds: Rect,
    [x, y]: Point,
    text: &str,
    lettering: Lettering,
    taken: &mut Vec<Rect>,
) {
    let (line, size) = (Typeset::text(text), lettering.size);
    let (width, height, gap) = ((line.width + 0.3) * size, 1.1 * size, 0.4 * size);
    let y = (y - height / 2.0).min(bounds.bottom() - height - gap).max(bounds.y);
    let sides = [x + gap, x - gap - width].map(|x| Rect { x, y, width, height });
    let is_free = |patch: &Rect| {
        patch.x >= bounds.x
            && patch.right() <= bounds.right()
            && !taken.iter().any(|other| other.meets(patch))
    };
    let Some(patch) = sides.into_iter().find(is_free) else { return };
    sheet.fill_rect(patch, sheet.style.theme.background().with_alpha(0.8));
    sheet.text(line, [patch.x + 0.15 * size, patch.centre()[1] + MIDDLE * size], lettering);
    taken.push(patch);
}
