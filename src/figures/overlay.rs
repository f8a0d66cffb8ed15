//! Overlaid data sets as papers show them: one posterior for each, and fixed models as points.

use super::layer::{Layer, Role};
use super::legend::{LegendEntry, Swatch};
use super::scene::{MOST_FILLED, Scene};
use super::style::Style;
use crate::analysis::{Analysis, Dataset, Filling, NamedPoint, Variable};
use crate::tables::wording::{self, UNRELIABLE};
use crate::tex::Typeset;

impl<'a> Scene<'a> {
    /// The data sets on show, in the order of the analysis. If there are several, each keeps only its
    /// average over the models that vary all of `names`, or those models where it has no average.
    pub fn by_dataset(analysis: &'a Analysis, names: &[&str], style: &Style) -> Self {
        let shown = analysis.shown();
        let datasets = analysis.datasets().iter();
        let datasets = datasets.filter(|set| shown.iter().any(|own| own.id == set.id)).collect();
        let mut scene = Scene::new(analysis, datasets, style, true);
        if !scene.is_overlay() || scene.has_second_prior() {
            return scene;
        }
        let (mut all, mut has_rivals) = (std::mem::take(&mut scene.layers), false);
        let mut fixed = Vec::new();
        for dataset in scene.datasets.clone() {
            let own: Vec<Layer> = all.extract_if(.., |own| own.dataset.id == dataset.id).collect();
            let variables = names.iter().map(|name| dataset.variable(name));
            let Some(variables) = variables.collect::<Option<Vec<_>>>() else { continue };
            let varies =
                |&model: &usize| variables.iter().all(|own| own.presence[model].column().is_some());
            let free: Vec<usize> = (0..dataset.models.len()).filter(varies).collect();
            has_rivals |= free.len() > 1;
            fixed.extend(own.iter().filter_map(|layer| fixed_point(layer, &variables)));
            scene.add_dataset(dataset, own, &free, style);
        }
        scene.mark_fixed_models(fixed);
        scene.cautions.retain(|caution| has_rivals && caution != UNRELIABLE);
        let is_marked = |layer: &Layer| layer.name.ends_with('†');
        if scene.layers.iter().any(is_marked) {
            scene.caution(UNRELIABLE.into());
        }
        scene
    }

    fn add_dataset(
        &mut self,
        dataset: &Dataset,
        mut layers: Vec<Layer<'a>>,
        free: &[usize],
        style: &Style,
    ) {
        for weights in
            layers.iter_mut().filter(|own| own.is_average()).flat_map(|own| &mut own.weights)
        {
            let others = weights.iter_mut().enumerate().filter(|(model, _)| !free.contains(model));
            others.for_each(|(_, weight)| *weight = 0.0);
        }
        let is_free = |layer: &Layer| matches!(layer.role, Role::Model(at) if free.contains(&at));
        let is_usable = |layer: &Layer| {
            layer.is_average()
                && layer.weights.as_ref().is_none_or(|all| all.iter().any(|&own| own > 0.0))
        };
        if free.is_empty() {
            // Its models are bars, or points.
            layers.retain(|layer| !layer.is_average());
        } else if (free.len() == 1 && layers.iter().any(is_free)) || !layers.iter().any(is_usable) {
            layers.retain(is_free);
        } else {
            layers.retain(is_usable);
        }
        let is_alone = layers.len() == 1;
        let filled = match self.analysis.settings().figure.filling {
            Filling::Auto => is_alone && self.datasets.len() <= MOST_FILLED,
            Filling::Averages => is_alone,
            Filling::Models | Filling::All => true,
            Filling::None => false,
        };
        for mut layer in layers {
            if let [only] = free {
                layer.name = wording::marked_label(self.analysis, &dataset.models[*only]);
            }
            self.layers.push(Layer {
                pen: if is_alone { style.pen(layer.pen.colour) } else { layer.pen },
                filled,
                probability: None,
                share: 1.0,
                is_negligible: false,
                is_ruled_out: false,
                ..layer
            });
        }
    }

    /// Marks each place once, for the simplest model there, unless the user has a point there. A line
    /// that a crosshair already draws is left out.
    fn mark_fixed_models(&mut self, mut fixed: Vec<(usize, NamedPoint)>) {
        let rank = |(size, point): &(usize, NamedPoint)| (usize::MAX - point.values.len(), *size);
        while let Some(next) = (0..fixed.len()).min_by_key(|&at| rank(&fixed[at])) {
            let (_, point) = fixed.remove(next);
            let is_covered = self.points.iter().any(|(_, known)| {
                point.values.iter().all(|(name, value)| known.values.get(name) == Some(value))
            });
            if !is_covered {
                self.points.push((self.theme.ink(), point));
            }
        }
    }

    /// The legend. Where each data set has one posterior of one kind, that kind heads their names.
    pub fn compact_legend(&self, style: &Style) -> Vec<LegendEntry> {
        let kind = |layer: &Layer| layer.name.trim_end_matches('†').to_owned();
        let are_alike = |[a, b]: &[Layer; 2]| a.dataset.id != b.dataset.id && kind(a) == kind(b);
        let first = self.layers.first().filter(|_| self.is_overlay());
        let Some(first) = first.filter(|_| self.layers.array_windows().all(are_alike)) else {
            return self.legend(style);
        };
        let entry = |layer: &Layer| {
            let dagger = if layer.name.ends_with('†') { "†" } else { "" };
            let label = Typeset::named(&format!("{}{dagger}", layer.dataset.name));
            LegendEntry { label, ..layer.legend_entry(self.theme) }
        };
        let heading = LegendEntry::text(Swatch::Heading, &kind(first));
        [heading].into_iter().chain(self.layers.iter().map(entry)).collect()
    }
}

/// The number of a model's sampled parameters, and the point or line at which it fixes these, if it
/// has them all and fixes any.
fn fixed_point(layer: &Layer, variables: &[&Variable]) -> Option<(usize, NamedPoint)> {
    let Role::Model(index) = layer.role else { return None };
    let model = &layer.dataset.models[index];
    let mut point =
        NamedPoint { label: model.label.clone(), crosshair: true, ..NamedPoint::default() };
    for variable in variables {
        let presence = Some(&variable.presence[index]).filter(|own| own.is_present())?;
        point.values.extend(presence.fixed().map(|value| (variable.name.clone(), value)));
    }
    (!point.values.is_empty()).then_some((model.sampled.len(), point))
}
