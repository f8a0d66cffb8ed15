//! Painting only what differs from the figure that is already on the canvas.
//!
//! Rasterising is much of the cost of a frame, and most of that is text, frames and the models' own
//! contours, which stay as they are while a prior moves.

use super::display::{Figure, Item, Painter, paint_items};
use super::geometry::{Point, Rect};

/// A clip with all that it confines, or one item outside any clip.
#[derive(PartialEq)]
struct Block<'a> {
    bounds: Rect,
    items: &'a [Item],
}

fn bounds(item: &Item) -> Option<Rect> {
    let around = |points: &[Point], margin| Some(Rect::around(points)?.grown(margin));
    match item {
        Item::Fill { rings, .. } => around(&rings.concat(), 0.0),
        Item::Stroke { line, pen } => around(line, pen.width / 2.0),
        Item::Dots { centres, radius, .. } => around(centres, *radius),
        // Accents and leaning letters may stray from the line's own box.
        Item::Text(text) => Some(Rect::around(&text.corners())?.grown(0.12 * text.size())),
        Item::Clip(rect) => Some(*rect),
        Item::Unclip => None,
    }
}

fn blocks(mut items: &[Item]) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    while let Some(first) = items.first() {
        let end = items
            .iter()
            .position(|item| !matches!(first, Item::Clip(_)) || matches!(item, Item::Unclip));
        let (own, rest) = items.split_at(end.map_or(items.len(), |end| end + 1));
        blocks.extend(bounds(first).map(|bounds| Block { bounds, items: own }));
        items = rest;
    }
    blocks
}

/// The bounds of the blocks that are in only one of the lists, or are out of order.
fn differences(old: &[Block], new: &[Block]) -> Vec<Rect> {
    let (mut changed, mut next) = (Vec::new(), 0);
    for block in new {
        match old[next..].iter().position(|other| other == block) {
            Some(skipped) => {
                changed.extend(old[next..next + skipped].iter().map(|gone| gone.bounds));
                next += skipped + 1;
            }
            None => changed.push(block.bounds),
        }
    }
    changed.extend(old[next..].iter().map(|gone| gone.bounds));
    changed
}

/// Joins rectangles wherever one costs no more to paint than two.
fn joined(rects: Vec<Rect>) -> Vec<Rect> {
    let area = |rect: &Rect| rect.width * rect.height;
    let mut kept: Vec<Rect> = Vec::new();
    for mut rect in rects {
        kept.retain(|other| {
            let both = Rect::around(&[rect.corners(), other.corners()].concat()).unwrap_or(rect);
            let apart = !rect.meets(other) || area(&both) > area(&rect) + area(other);
            rect = if apart { rect } else { both };
            apart
        });
        kept.push(rect);
    }
    kept
}

/// The rectangle grown to whole device pixels, so that clipping to it leaves no seam.
fn snapped(rect: Rect, magnification: f64) -> Rect {
    let [from, _, to, _] = rect.corners();
    let (from, to) =
        (from.map(|at| (at * magnification).floor()), to.map(|at| (at * magnification).ceil()));
    Rect::between(from.map(|at| at / magnification), to.map(|at| at / magnification))
}

impl Figure {
    /// Parts the figure into a backdrop and what moves over it. In each clip, the items from the
    /// first that `before` did not have in its place are taken to be moving.
    pub fn parted(&self, before: &Figure) -> [Figure; 2] {
        let old = blocks(&before.items);
        let (mut still, mut moving) = (Vec::new(), Vec::new());
        for Block { bounds, items } in blocks(&self.items) {
            let earlier = || old.iter().find(|block| block.items[0] == items[0]);
            let kept = match items {
                [Item::Clip(_), ..] => earlier().map_or(items.len(), |earlier| {
                    items.iter().zip(earlier.items).take_while(|(a, b)| a == b).count()
                }),
                _ => items.len(),
            };
            still.extend_from_slice(&items[..kept]);
            if kept < items.len() {
                still.push(Item::Unclip);
                moving.push(Item::Clip(bounds));
                moving.extend_from_slice(&items[kept..]);
            }
        }
        [still, moving].map(|items| Figure {
            items,
            panels: Vec::new(),
            description: String::new(),
            ..*self
        })
    }

    /// Turns a surface that shows `before` into one that shows this figure, at `magnification`
    /// device pixels to the unit. If the two differ in size or background it paints nothing and gives
    /// `false`: the caller then starts afresh.
    #[must_use]
    pub fn repaint(&self, before: &Figure, painter: &mut dyn Painter, magnification: f64) -> bool {
        if (self.width, self.height, self.background)
            != (before.width, before.height, before.background)
        {
            return false;
        }
        let new = blocks(&self.items);
        for area in joined(differences(&blocks(&before.items), &new)) {
            let area = snapped(area, magnification);
            painter.clip(Some(area));
            painter.fill(&area.grown(1.0).corners(), self.background);
            for block in new.iter().filter(|block| block.bounds.meets(&area)) {
                if let [Item::Clip(rect), confined @ .., Item::Unclip] = block.items {
                    painter.clip(None);
                    painter.clip(Some(rect.within(&area)));
                    paint_items(confined, painter, magnification);
                    painter.clip(None);
                    painter.clip(Some(area));
                } else {
                    paint_items(block.items, painter, magnification);
                }
            }
            painter.clip(None);
        }
        true
    }
}
