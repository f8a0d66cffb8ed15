//! Samples drawn over the contours of a plane.

use super::axis::PanelRegion;
use super::geometry::Point;
use super::layer::Layer;
use super::quantity::Quantity;
use super::scene::Scene;
use super::sheet::Sheet;

/// A dot's radius is this many ems plus this share of the panel's width.
const RADIUS: (f64, f64) = (0.055, 0.0008);

/// A dot has its layer's colour, this far towards the ink and with this opacity.
const SHADE: f64 = 0.35;
const OPACITY: f64 = 0.7;

/// A model's samples. An average shows those of its hidden models, thinned to their probabilities.
pub(super) fn draw(
    sheet: &mut Sheet,
    panel: &PanelRegion,
    scene: &Scene,
    layer: &Layer,
    axes: [&Quantity; 2],
) {
    let [Some(x), Some(y)] = axes.map(|axis| layer.dataset.variable(axis.name)) else { return };
    let radius = RADIUS.0 * sheet.style.font_size + RADIUS.1 * panel.rect.width;
    let on_panel = |at: &Point| panel.rect.contains(at[0], at[1]);
    for (model, weight) in layer.members(&[x, y]) {
        if layer.is_average() && scene.draws(layer.dataset, model) {
            continue;
        }
        let Some(scatter) = scene.analysis.scatter(x, y, model) else { continue };
        let is_kept = |k: usize| ((k + 1) as f64 * weight) as u64 > (k as f64 * weight) as u64;
        let kept = scatter.points.iter().enumerate().filter(|(k, _)| is_kept(*k));
        let centres = kept
            .map(|(_, point)| panel.to_pixel([0, 1].map(|k| axes[k].place(point[k]))))
            .filter(on_panel)
            .collect();
        sheet.dots(
            centres,
            radius,
            layer.pen.colour.towards(scene.theme.ink(), SHADE).with_alpha(OPACITY),
        );
    }
}
