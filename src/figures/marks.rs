//! What a chart's panel can show, in the units of the data.

use super::axis::PanelRegion;
use super::geometry::Point;
use super::sheet::{Align, Lettering, Sheet};
use super::style::{Colour, Pen};
use crate::numeric::simplified;
use crate::tex::Typeset;

/// Something plotted. Points that are not finite are left out, and break a line.
#[derive(Debug, Clone, PartialEq)]
pub enum Mark {
    /// A line through points.
    Line(Vec<Point>, Pen),
    /// The area between two curves, given as x, lower and upper.
    Band(Vec<[f64; 3]>, Colour),
    /// Discs, with their radius in ems (0.22 suits a few points, 0.08 a cloud).
    Points(Vec<Point>, Colour, f64),
    /// Rings, with their radius in ems: values that are not to be trusted.
    HollowPoints(Vec<Point>, Colour, f64),
    /// Vertical error bars, given as x, lower and upper.
    ErrorBars(Vec<[f64; 3]>, Pen),
    /// A line from bottom to top at this x.
    VerticalRule(f64, Pen),
    /// A line from side to side at this y.
    HorizontalRule(f64, Pen),
    /// A strip from bottom to top between two values of x.
    VerticalSpan(f64, f64, Colour),
    /// TeX just above a point, moved if need be to stay in the panel.
    Label(Point, String, Align, Colour),
}

fn is_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

impl Mark {
    /// The values of x (`axis` 0) or y (1) that an automatic range must hold.
    pub(super) fn extent(&self, axis: usize) -> Vec<f64> {
        match self {
            Mark::Line(points, _) | Mark::Points(points, ..) | Mark::HollowPoints(points, ..) => {
                points.iter().map(|point| point[axis]).collect()
            }
            Mark::Band(rows, _) | Mark::ErrorBars(rows, _) => {
                rows.iter().flat_map(|row| [row[axis], row[2 * axis]]).collect()
            }
            Mark::VerticalRule(at, _) if axis == 0 => vec![*at],
            Mark::HorizontalRule(at, _) if axis == 1 => vec![*at],
            Mark::VerticalSpan(from, to, _) if axis == 0 => vec![*from, *to],
            _ => Vec::new(),
        }
    }

    /// Draws the mark in a panel. The caller clips.
    pub fn draw(&self, sheet: &mut Sheet, panel: &PanelRegion) {
        let (em, flatness) = (sheet.style.font_size, sheet.style.flatness());
        let placed = |points: &[Point]| -> Vec<Point> {
            points.iter().filter(|point| is_finite(*point)).map(|&at| panel.to_pixel(at)).collect()
        };
        match self {
            Mark::Line(points, pen) => {
                for part in points.split(|point| !is_finite(point)) {
                    sheet.stroke(simplified(&placed(part), flatness), *pen);
                }
            }
            Mark::Band(rows, colour) => {
                let ring = |part: &[[f64; 3]]| {
                    let lower = part.iter().map(|row| [row[0], row[1]]);
                    let upper = part.iter().rev().map(|row| [row[0], row[2]]);
                    simplified(&placed(&lower.chain(upper).collect::<Vec<_>>()), flatness)
                };
                sheet.fill(rows.split(|row| !is_finite(row)).map(ring).collect(), *colour);
            }
            Mark::Points(points, colour, radius) => {
                sheet.dots(placed(points), radius * em, *colour)
            }
            Mark::HollowPoints(points, colour, radius) => {
                placed(points)
                    .into_iter()
                    .for_each(|at| sheet.hollow_dot(at, radius * em, *colour));
            }
            Mark::ErrorBars(rows, pen) => {
                for &[x, lower, upper] in rows {
                    sheet.stroke(placed(&[[x, lower], [x, upper]]), *pen);
                }
            }
            Mark::VerticalRule(at, pen) => sheet.stroke(panel.rule(0, *at).to_vec(), *pen),
            Mark::HorizontalRule(at, pen) => sheet.stroke(panel.rule(1, *at).to_vec(), *pen),
            Mark::VerticalSpan(from, to, colour) => {
                sheet.fill_rect(panel.strip(0, *from, *to), *colour)
            }
            Mark::Label(at, tex, align, colour) => {
                let lettering = Lettering::new(sheet.style.tick_size(), *colour, *align);
                label(sheet, panel, Typeset::math(tex), *at, lettering);
            }
        }
    }
}

fn label(sheet: &mut Sheet, panel: &PanelRegion, line: Typeset, at: Point, lettering: Lettering) {
    let ([x, y], rect, size) = (panel.to_pixel(at), panel.rect, lettering.size);
    let (margin, room) = (0.35 * size, rect.width - 0.7 * size);
    let length = (line.width * size).min(room);
    let left = match lettering.align {
        Align::Left => x + margin,
        Align::Centre => x - length / 2.0,
        Align::Right => x - margin - length,
    };
    let left = left.min(rect.right() - margin - length).max(rect.x + margin);
    let baseline = (y - 0.4 * size).min(rect.bottom() - 0.6 * size).max(rect.y + 1.15 * size);
    sheet.text(line, [left, baseline], Lettering { align: Align::Left, ..lettering }.within(room));
}
