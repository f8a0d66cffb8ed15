//! A panel of two parameters: each layer's contours, and the lines and dots of fixed values.
//!
//! A posterior in the plane has up to three kinds of piece: an area, from models in which both
//! parameters vary; a line for each value at which models fix one; and a dot where they fix both.
//! The contours or limits of each piece hold their level of that piece's own probability.

use super::axis::PanelRegion;
use super::cache::{Cache, Rings};
use super::density::tag;
use super::geometry::{Point, Rect, simplified};
use super::marks::FLATNESS;
use super::scene::{Layer, Role, Scene};
use super::sheet::{Align, Lettering, Sheet};
use super::style::{Colour, Dash, Pen};
use crate::analysis::{Analysis, Variable, percent};
use std::sync::Arc;

/// A piece of an average fades below this probability, and is not drawn below the second.
const FADING: f64 = 0.1;
const NEGLIGIBLE: f64 = 0.005;

enum Shape {
    Area(Arc<Rings>),
    /// The ends of the limits at each level, widest first.
    Line(Vec<[Point; 2]>),
    Dot(Point),
}

struct Piece<'a, 'b> {
    layer: &'b Layer<'a>,
    probability: f64,
    shape: Shape,
}

impl Piece<'_, '_> {
    fn faded(&self, colour: Colour) -> Colour {
        colour.with_alpha(colour.alpha * (self.probability / FADING).clamp(0.2, 1.0))
    }

    fn pen(&self) -> Pen {
        Pen { colour: self.faded(self.layer.pen.colour), ..self.layer.pen }
    }
}

/// The models of a layer that fix the same parameters at the same values.
struct Group {
    fixed: [Option<f64>; 2],
    models: Vec<usize>,
    weights: Vec<f64>,
}

fn groups(analysis: &Analysis, layer: &Layer, pair: [&Variable; 2]) -> Option<Vec<Group>> {
    let mut groups: Vec<Group> = Vec::new();
    for (model, weight) in layer.members(&pair) {
        let [x, y] = pair.map(|variable| analysis.marginal(variable, model));
        let fixed = [x?.as_point(), y?.as_point()];
        let place = groups.iter().position(|group| group.fixed == fixed).unwrap_or_else(|| {
            groups.push(Group { fixed, models: Vec::new(), weights: Vec::new() });
            groups.len() - 1
        });
        groups[place].models.push(model);
        groups[place].weights.push(weight);
    }
    Some(groups)
}

fn shape(
    analysis: &Analysis,
    group: &Group,
    pair: [&Variable; 2],
    cache: &mut Cache,
) -> Option<Shape> {
    let (free, value) = match group.fixed {
        [Some(x), Some(y)] => return Some(Shape::Dot([x, y])),
        [None, Some(y)] => (0, y),
        [Some(x), None] => (1, x),
        [None, None] => {
            // Collected first, so that every missing density is wanted at once.
            let joints: Vec<_> =
                group.models.iter().map(|&m| analysis.joint(pair[0], pair[1], m)).collect();
            let joints: Vec<_> = joints.into_iter().collect::<Option<_>>()?;
            return Some(Shape::Area(cache.contours(&group.weights, &joints)));
        }
    };
    let marginals: Vec<_> =
        group.models.iter().map(|&m| analysis.marginal(pair[free], m)).collect::<Option<_>>()?;
    let from = marginals.iter().map(|marginal| marginal.range().0).fold(f64::INFINITY, f64::min);
    let to = marginals.iter().map(|marginal| marginal.range().1).fold(f64::NEG_INFINITY, f64::max);
    let limits = cache.limits(&group.weights, &marginals).into_iter().map(|limit| {
        [limit.lower.unwrap_or(from), limit.upper.unwrap_or(to)]
            .map(|end| if free == 0 { [end, value] } else { [value, end] })
    });
    Some(Shape::Line(limits.collect()))
}

/// A layer's pieces: all of them, or none until every one can be drawn.
fn pieces<'a, 'b>(
    analysis: &Analysis,
    layer: &'b Layer<'a>,
    names: [&str; 2],
    cache: &mut Cache,
) -> Option<Vec<Piece<'a, 'b>>> {
    let pair = [layer.dataset.variable(names[0])?, layer.dataset.variable(names[1])?];
    let groups = groups(analysis, layer, pair)?;
    let total: f64 = groups.iter().flat_map(|group| &group.weights).sum();
    let mut pieces = Vec::new();
    for group in &groups {
        let probability = group.weights.iter().sum::<f64>() / total;
        if probability >= NEGLIGIBLE {
            pieces.push(shape(analysis, group, pair, cache).map(|shape| Piece {
                layer,
                probability,
                shape,
            }));
        }
    }
    pieces.into_iter().collect()
}

/// A piece's contours on the figure, widest first.
struct Placed<'p, 'a, 'b> {
    piece: &'p Piece<'a, 'b>,
    contours: Rings,
    area: f64,
}

/// Draws the layers whose roles pass `shows`. With a `tag_size`, the lines and dots of
/// averages get their probabilities. The caller clips.
pub(super) fn draw(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    scene: &Scene,
    names: [&str; 2],
    shows: &dyn Fn(Role) -> bool,
    tag_size: Option<f64>,
    cache: &mut Cache,
) {
    (0..2).for_each(|axis| scene.draw_bands(sheet, panel, axis, names[axis]));
    let layers = || scene.layers.iter().filter(|layer| shows(layer.role));
    let pieces: Vec<Piece> = layers()
        .filter_map(|layer| pieces(scene.analysis, layer, names, cache))
        .flatten()
        .collect();
    let areas = placed_areas(&pieces, panel, FLATNESS * sheet.style.font_size);
    for Placed { piece, contours, .. } in areas.iter().filter(|placed| placed.piece.layer.filled) {
        for (rank, rings) in contours.iter().enumerate() {
            sheet.fill(rings.clone(), piece.faded(piece.layer.tint(rank, scene.theme)));
        }
    }
    if scene.analysis.settings().figure.samples {
        layers().for_each(|layer| samples(sheet, panel, scene, layer, names));
    }
    for averages in [false, true] {
        for placed in areas.iter().filter(|placed| placed.piece.layer.is_average() == averages) {
            outline(sheet, placed);
        }
    }
    let mut taken = Vec::new();
    for averages in [false, true] {
        for piece in pieces.iter().filter(|piece| piece.layer.is_average() == averages) {
            let Some(end) = line_or_dot(sheet, panel, piece) else { continue };
            if let Some(size) = tag_size.filter(|_| averages && panel.rect.contains(end[0], end[1]))
            {
                let lettering = Lettering::new(size, piece.layer.pen.colour, Align::Left);
                tag(sheet, panel.rect, end, &percent(piece.probability), lettering, &mut taken);
            }
        }
    }
}

/// The pieces that are areas, largest first, so that a narrow model lies on a broad one.
fn placed_areas<'p, 'a, 'b>(
    pieces: &'p [Piece<'a, 'b>],
    panel: &PanelRegion,
    tolerance: f64,
) -> Vec<Placed<'p, 'a, 'b>> {
    let mut all: Vec<Placed> = Vec::new();
    for piece in pieces {
        let Shape::Area(contours) = &piece.shape else { continue };
        let place = |ring: &Vec<Point>| simplified(&panel.to_pixels(ring), tolerance);
        let contours: Rings =
            contours.iter().map(|rings| rings.iter().map(place).collect()).collect();
        let edges = contours.iter().take(1).flatten().flat_map(|ring| ring.array_windows());
        let area = edges.map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs();
        all.insert(
            all.partition_point(|other| other.area >= area),
            Placed { piece, contours, area },
        );
    }
    all
}

/// The innermost contour is the boldest. A filled model needs only a fine edge.
fn outline(sheet: &mut Sheet, Placed { piece, contours, .. }: &Placed) {
    let weight = if piece.layer.filled && !piece.layer.is_average() { 0.7 } else { 1.0 };
    for (rank, rings) in contours.iter().enumerate() {
        let pen = piece.pen().scaled(weight * if rank + 1 == contours.len() { 1.0 } else { 0.68 });
        rings.iter().for_each(|ring| sheet.stroke(ring.clone(), pen));
    }
}

/// Draws a piece that is a line or a dot, and gives its far end. A model's is broad and soft, so
/// that the average's shows on top of it.
fn line_or_dot(sheet: &mut Sheet, panel: &PanelRegion, piece: &Piece) -> Option<Point> {
    let unit = sheet.style.pen(piece.pen().colour).dashed(Dash::Solid);
    let is_average = piece.layer.is_average();
    match &piece.shape {
        Shape::Area(_) => None,
        Shape::Dot(at) => {
            let at = panel.to_pixel(*at);
            sheet.dots(vec![at], unit.width * if is_average { 1.6 } else { 2.8 }, unit.colour);
            Some(at)
        }
        Shape::Line(limits) => {
            for (rank, ends) in limits.iter().enumerate() {
                let inner = rank + 1 == limits.len();
                let pen = match (is_average, inner) {
                    (true, true) => unit.scaled(1.7),
                    (true, false) => unit.scaled(0.75),
                    (false, true) => {
                        Pen { colour: unit.colour.with_alpha(0.7), ..unit.scaled(3.8) }
                    }
                    (false, false) => {
                        Pen { colour: unit.colour.with_alpha(0.4), ..unit.scaled(2.6) }
                    }
                };
                sheet.stroke(panel.to_pixels(ends), pen);
            }
            limits.first().map(|ends| panel.to_pixel(ends[1]))
        }
    }
}

/// A model's samples. An average shows those of its hidden models, thinned to their probabilities.
fn samples(sheet: &mut Sheet, panel: &PanelRegion, scene: &Scene, layer: &Layer, names: [&str; 2]) {
    let [Some(x), Some(y)] = names.map(|name| layer.dataset.variable(name)) else { return };
    let hidden = &scene.analysis.settings().figure.hidden_models;
    let radius = 0.055 * sheet.style.font_size + 0.0008 * panel.rect.width;
    let on_panel = |at: &Point| Rect::contains(&panel.rect, at[0], at[1]);
    for (model, weight) in layer.members(&[x, y]) {
        if layer.is_average() && !hidden.contains(&layer.dataset.models[model].name) {
            continue;
        }
        let Some(scatter) = scene.analysis.scatter(x, y, model) else { continue };
        let is_kept = |k: usize| ((k + 1) as f64 * weight) as u64 > (k as f64 * weight) as u64;
        let kept = scatter.points.iter().enumerate().filter(|(k, _)| is_kept(*k));
        let centres = kept.map(|(_, &point)| panel.to_pixel(point)).filter(on_panel).collect();
        sheet.dots(
            centres,
            radius,
            layer.pen.colour.towards(scene.theme.ink(), 0.25).with_alpha(0.55),
        );
    }
}
