//! A panel of two parameters: each layer's contours, and the lines and dots of fixed values.
//!
//! A posterior in the plane has up to three kinds of piece: an area, from models in which both
//! parameters vary; a line for each value at which models fix one; and a dot where they fix both.
//! The contours or limits of each piece hold their level of that piece's own probability.

use super::axis::PanelRegion;
use super::cache::{Cache, Rings, Traced};
use super::geometry::{Point, measures};
use super::layer::{Layer, Role};
use super::quantity::Quantity;
use super::scatter;
use super::scene::Scene;
use super::sheet::{Align, Lettering, Sheet};
use super::style::{Colour, Pen};
use crate::analysis::{Analysis, Variable};
use crate::prose::percent;
use crate::tex::Typeset;
use std::rc::Rc;

/// A piece of an average fades below this probability, and is not drawn below the second.
const FADING: f64 = 0.25;
const NEGLIGIBLE: f64 = 0.005;

/// A model with under this share of what the widest contour leaves out cannot move it. It stays off
/// the average's grid, which a broad one would make too coarse for the rest.
const UNSEEN: f64 = 0.02;

/// More models than this at one fixed value are counted, not named.
const MOST_NAMED: usize = 2;

enum Shape {
    Area(Rc<Traced>),
    /// The axis that is fixed, and the stretches within the limits at each level, widest first.
    Line(usize, Vec<Vec<[Point; 2]>>),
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
    axes: [&Quantity; 2],
    cache: &mut Cache,
) -> Option<Shape> {
    let (free, value) = match [0, 1].map(|k| group.fixed[k].map(|value| axes[k].place(value))) {
        [Some(x), Some(y)] => return Some(Shape::Dot([x, y])),
        [None, Some(y)] => (0, y),
        [Some(x), None] => (1, x),
        [None, None] => {
            let widest = analysis.settings().limits.levels.iter().copied().fold(0.0, f64::max);
            let least = UNSEEN * (1.0 - widest) * group.weights.iter().sum::<f64>();
            let members = group.models.iter().copied().zip(group.weights.iter().copied());
            // Collected first, so that every missing density is wanted at once.
            let joints: Vec<_> = members
                .map(|(model, weight)| Some((weight, analysis.joint(pair[0], pair[1], model)?)))
                .collect();
            let joints = joints.into_iter().collect::<Option<Vec<_>>>()?;
            let (weights, joints): (Vec<_>, Vec<_>) =
                joints.into_iter().filter(|(weight, _)| *weight >= least).unzip();
            return cache.contours(&weights, joints, axes.map(|axis| axis.window)).map(Shape::Area);
        }
    };
    let marginals: Vec<_> =
        group.models.iter().map(|&m| analysis.marginal(pair[free], m)).collect::<Option<_>>()?;
    let from = marginals.iter().map(|marginal| marginal.range().0).fold(f64::INFINITY, f64::min);
    let to = marginals.iter().map(|marginal| marginal.range().1).fold(f64::NEG_INFINITY, f64::max);
    let limits = cache.limits(&group.weights, &marginals).into_iter().map(|limit| {
        let stretches = match (axes[free].window, limit.lower.zip(limit.upper)) {
            (Some(turn), None) => vec![[turn.lower, turn.upper]],
            _ => axes[free].stretches((limit.lower.unwrap_or(from), limit.upper.unwrap_or(to))),
        };
        let point = |end: f64| if free == 0 { [end, value] } else { [value, end] };
        stretches.into_iter().map(|ends| ends.map(point)).collect()
    });
    Some(Shape::Line(1 - free, limits.collect()))
}

/// A layer's pieces: all of them, or none until every one can be drawn.
fn pieces<'a, 'b>(
    analysis: &Analysis,
    layer: &'b Layer<'a>,
    axes: [&Quantity; 2],
    cache: &mut Cache,
) -> Option<Vec<Piece<'a, 'b>>> {
    let pair = [layer.dataset.variable(axes[0].name)?, layer.dataset.variable(axes[1].name)?];
    let groups = groups(analysis, layer, pair)?;
    let total: f64 = groups.iter().flat_map(|group| &group.weights).sum();
    let mut pieces = Vec::new();
    for group in &groups {
        let probability = group.weights.iter().sum::<f64>() / total;
        if probability >= NEGLIGIBLE {
            pieces.push(shape(analysis, group, pair, axes, cache).map(|shape| Piece {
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
    contours: Rc<Rings>,
    prominence: f64,
}

/// Draws the layers whose roles pass `shows`, and the named points. With a `tag_size`, lines and dots
/// get the names of their models and their probabilities. The caller clips.
pub(super) fn draw(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    scene: &Scene,
    axes: [&Quantity; 2],
    shows: &dyn Fn(Role) -> bool,
    tag_size: Option<f64>,
    cache: &mut Cache,
) {
    let layers = || scene.layers.iter().filter(|layer| shows(layer.role));
    let pieces: Vec<Piece> =
        layers().filter_map(|layer| pieces(scene.analysis, layer, axes, cache)).flatten().collect();
    let areas = placed_areas(&pieces, panel, sheet.style.flatness());
    let is_filled = |placed: &&Placed| axes.iter().all(|axis| axis.fills(placed.piece.layer));
    for Placed { piece, contours, .. } in areas.iter().filter(is_filled) {
        for (rank, rings) in contours.iter().enumerate() {
            sheet.fill(
                rings.clone(),
                piece.faded(piece.layer.tint(rank, contours.len(), scene.theme)),
            );
        }
    }
    (0..2).for_each(|axis| scene.draw_bands(sheet, panel, axis, axes[axis]));
    if scene.analysis.settings().figure.samples {
        layers().for_each(|layer| scatter::draw(sheet, panel, scene, layer, axes));
    }
    for averages in [false, true] {
        for placed in areas.iter().filter(|placed| placed.piece.layer.is_average() == averages) {
            outline(sheet, placed);
        }
    }
    let mut ends = Vec::new();
    // Dots lie on bars, and an average's on its models'.
    let rank = |piece: &Piece| {
        2 * u8::from(matches!(piece.shape, Shape::Dot(_))) + u8::from(piece.layer.is_average())
    };
    for turn in 0..4 {
        for piece in pieces.iter().filter(|piece| rank(piece) == turn) {
            ends.extend(
                line_or_dot(sheet, panel, piece, lane(piece, &pieces)).map(|own| (piece, own)),
            );
        }
    }
    scene.draw_points(sheet, panel, &axes);
    if let Some(size) = tag_size {
        tag_fixed_values(sheet, panel, &ends, size);
    }
}

/// Writes one tag for each place where models fix a value, given the pieces there and their ends.
fn tag_fixed_values(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    ends: &[(&Piece, Vec<Point>)],
    size: f64,
) {
    // Dots were drawn last, and have the fewest places for a tag.
    for (index, (piece, anchors)) in ends.iter().enumerate().rev() {
        let is_here = |other: &&Piece| other.shape.fixed() == piece.shape.fixed();
        if ends[..index].iter().any(|(earlier, _)| is_here(earlier)) {
            continue;
        }
        let (mut names, mut shares) = (Vec::new(), Vec::new());
        for own in ends.iter().map(|end| end.0).filter(is_here) {
            if own.layer.is_average() {
                shares.push(percent(own.probability));
            } else if !names.contains(&own.layer.name.as_str()) {
                names.push(&own.layer.name);
            }
        }
        let names = match names.len() {
            ..=MOST_NAMED => names.join(", "),
            count => format!("{count} models"),
        };
        let parts = [names, shares.join(" / ")].into_iter().filter(|part| !part.is_empty());
        let parts: Vec<_> = parts.map(|part| Typeset::named(&part)).collect();
        let anchors = anchors.iter().copied().filter(|&[x, y]| panel.rect.contains(x, y));
        let lettering = Lettering::new(size, sheet.style.theme.ink(), Align::Left);
        sheet.tag(panel.inside(size), &Vec::from_iter(anchors), &parts, lettering);
    }
}

/// The pieces that are areas, from back to front.
fn placed_areas<'p, 'a, 'b>(
    pieces: &'p [Piece<'a, 'b>],
    panel: &PanelRegion,
    tolerance: f64,
) -> Vec<Placed<'p, 'a, 'b>> {
    let mut all: Vec<Placed> = Vec::new();
    for piece in pieces {
        let Shape::Area(traced) = &piece.shape else { continue };
        let contours = traced.placed(panel, tolerance);
        let [area, _] = contours.first().map_or([0.0; 2], |rings| measures(rings));
        let prominence = piece.layer.prominence(area);
        let place = all.partition_point(|other| other.prominence <= prominence);
        all.insert(place, Placed { piece, contours, prominence });
    }
    all
}

/// The innermost contour is the boldest. A filled model needs only a fine edge.
fn outline(sheet: &mut Sheet, Placed { piece, contours, .. }: &Placed) {
    let weight = if piece.layer.filled && !piece.layer.is_average() { 0.75 } else { 1.0 };
    for (rank, rings) in contours.iter().enumerate() {
        let pen = piece.pen().scaled(weight * if rank + 1 == contours.len() { 0.95 } else { 0.62 });
        // Along a thin ridge a full line would hide the colours beneath it.
        let [area, perimeter] = measures(rings);
        let pen = pen.scaled((area / (3.5 * pen.width * perimeter).max(1e-9)).clamp(0.65, 1.0));
        rings.iter().for_each(|ring| sheet.stroke(ring.clone(), pen));
    }
}

impl Shape {
    /// The values of x and y that it fixes.
    fn fixed(&self) -> [Option<f64>; 2] {
        match self {
            Shape::Area(_) => [None; 2],
            Shape::Dot(at) => at.map(Some),
            Shape::Line(fixed, limits) => {
                let start = limits.iter().flatten().next().map(|ends| ends[0]);
                [0, 1].map(|axis| start.filter(|_| axis == *fixed).map(|at| at[axis]))
            }
        }
    }
}

/// A line's or a dot's place among those of its kind at the same value, and their number.
fn lane(piece: &Piece, all: &[Piece]) -> (usize, usize) {
    let alike = |other: &&Piece| {
        other.layer.is_average() == piece.layer.is_average()
            && other.shape.fixed() == piece.shape.fixed()
    };
    let place = all.iter().filter(alike).position(|other| std::ptr::eq(other, piece));
    (place.unwrap_or(0), all.iter().filter(alike).count())
}

/// Draws a piece that is a line or a dot, and gives its ends. A model's is broad, so that the
/// average's shows on top of it. Lines at one value share their breadth side by side.
fn line_or_dot(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    piece: &Piece,
    (lane, lanes): (usize, usize),
) -> Option<Vec<Point>> {
    let unit = sheet.style.pen(piece.pen().colour);
    let (is_average, theme) = (piece.layer.is_average(), sheet.style.theme);
    let (fixed, limits) = match &piece.shape {
        Shape::Area(_) => return None,
        Shape::Dot(at) => {
            let radius = if is_average { 1.5 } else { 3.4 - 1.6 * lane as f64 / lanes as f64 };
            sheet.dots(vec![panel.to_pixel(*at)], radius * unit.width, unit.colour);
            return Some(vec![panel.to_pixel(*at)]);
        }
        Shape::Line(fixed, limits) => (*fixed, limits),
    };
    let several = f64::from(u8::from(lanes > 1));
    let breadth = if is_average { 1.4 + 1.4 * several } else { 4.2 + 1.6 * several } / lanes as f64;
    let shift = (lane as f64 - (lanes - 1) as f64 / 2.0) * breadth * unit.width;
    for (rank, stretches) in limits.iter().enumerate() {
        let pen = match is_average {
            true if rank + 1 < limits.len() => unit.scaled(0.45 * breadth),
            true => unit.scaled(breadth),
            false => Pen {
                colour: piece
                    .layer
                    .tint(rank, limits.len(), theme)
                    .towards(unit.colour, 0.3)
                    .with_alpha(1.0),
                ..unit.scaled(breadth)
            },
        };
        for mut line in stretches.iter().map(|ends| panel.to_pixels(ends)) {
            line.iter_mut().for_each(|end| end[fixed] += shift);
            sheet.stroke(line, pen);
        }
    }
    limits.first()?.last().map(|&[from, to]| panel.to_pixels(&[to, from]))
}
