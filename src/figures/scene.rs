//! The layers that a figure of posteriors shows, as the settings have them.

use super::layer::{Layer, Role, colour_of, dataset_colour};
use super::legend::{LegendEntry, Swatch};
use super::points::point_colour;
use super::quantity::{Quantity, is_negligible};
use super::style::{Colour, Dash, Style, Theme};
use crate::analysis::{Analysis, Comparison, Dataset, Filling, ModelPrior, NamedPoint};
use crate::prose::{listed, percent};
use crate::tables::wording::{self, PENDING, UNRELIABLE};
use crate::tex::Typeset;
use std::collections::BTreeSet;

/// More filled models than this hide one another, so they become lines.
pub(super) const MOST_FILLED: usize = 4;

/// A model under this probability does not set an axis.
const RULED_OUT: f64 = 0.001;

/// The layers of some data sets.
pub(super) struct Scene<'a> {
    pub analysis: &'a Analysis,
    pub theme: Theme,
    pub datasets: Vec<&'a Dataset>,
    pub layers: Vec<Layer<'a>>,
    /// The points to mark, with their colours.
    pub points: Vec<(Colour, NamedPoint)>,
    /// Sentences on averages that are missing or unreliable.
    pub cautions: Vec<String>,
}

impl<'a> Scene<'a> {
    /// One data set is coloured by model; several are coloured by data set and dashed by model.
    pub fn new(
        analysis: &'a Analysis,
        datasets: Vec<&'a Dataset>,
        style: &Style,
        both_priors: bool,
    ) -> Self {
        let theme = style.theme;
        let points = analysis.preferences().points.iter().enumerate();
        let points = points.map(|(index, own)| (point_colour(own, index), own.clone())).collect();
        let mut scene =
            Scene { analysis, theme, datasets, layers: Vec::new(), points, cautions: Vec::new() };
        let settings = analysis.settings();
        let second = settings.figure.upper_prior.as_ref().filter(|_| both_priors);
        for dataset in scene.datasets.clone() {
            let priors = [Some(&settings.prior), second].into_iter().flatten();
            let comparisons: Vec<Comparison> = priors
                .map(|prior| analysis.compare_with(dataset, prior, settings.estimator))
                .collect();
            scene.add_models(dataset, &comparisons, style);
            scene.add_averages(dataset, &comparisons, style);
        }
        scene.choose_filling();
        scene
    }

    pub fn is_overlay(&self) -> bool {
        self.datasets.len() > 1
    }

    /// Whether a model has a layer of its own, and does not show only as part of an average.
    pub fn draws(&self, dataset: &Dataset, model: usize) -> bool {
        self.layers.iter().any(|own| own.dataset.id == dataset.id && own.role == Role::Model(model))
    }

    /// The user's parameters, from any data set on show, else the featured ones of the current one.
    pub fn plotted(&self) -> Vec<Quantity<'a>> {
        let chosen = self.analysis.settings().parameters.iter().flatten();
        let chosen: Vec<Quantity> = chosen.filter_map(|name| self.quantity(name)).collect();
        match self.analysis.current() {
            Some(dataset) if chosen.is_empty() => {
                let featured = self.analysis.featured(dataset);
                featured.iter().filter_map(|variable| self.quantity(&variable.name)).collect()
            }
            _ => chosen,
        }
    }

    fn add_models(&mut self, dataset: &'a Dataset, comparisons: &[Comparison], style: &Style) {
        let count = dataset.models.len();
        let estimator = self.analysis.settings().estimator;
        let flat = self.analysis.compare_with(dataset, &ModelPrior::Flat, estimator);
        let is_minor = |model: usize, comparison: &Comparison| {
            let weights = comparison.weights().unwrap_or_default();
            !comparison.leaves_out(model)
                && weights.iter().any(|&leading| is_negligible(weights[model], leading))
        };
        let hidden = &self.analysis.settings().figure.hidden_models;
        for (index, model) in dataset.models.iter().enumerate().filter(|m| !m.1.is_in(hidden)) {
            let pen = if self.is_overlay() {
                let pen = style.pen(dataset_colour(self.analysis, dataset, self.theme));
                if count == 1 {
                    pen
                } else {
                    pen.scaled(0.7).dashed(Dash::nth(1 + model.palette_index % 4))
                }
            } else {
                style.pen(colour_of(model, self.theme)).scaled(if count == 1 { 1.0 } else { 0.8 })
            };
            let shares = comparisons.iter().map(|comparison| {
                comparison.weights().map_or(PENDING.into(), |weights| percent(weights[index]))
            });
            let probability =
                shares.collect::<Vec<_>>().join(" / ") + wording::dagger(&comparisons[0]);
            let is_ruled_out = comparisons.iter().chain([&flat]).all(|comparison| {
                comparison.probability(index).is_some_and(|own| own.value < RULED_OUT)
            });
            self.layers.push(Layer {
                dataset,
                role: Role::Model(index),
                weights: Some(
                    (0..count).map(|other| f64::from(u8::from(other == index))).collect(),
                ),
                pen,
                filled: false,
                name: wording::marked_label(self.analysis, model),
                share: comparisons[0].probability(index).map_or(1.0, |own| own.value),
                is_negligible: is_ruled_out
                    || comparisons.iter().chain([&flat]).all(|own| is_minor(index, own)),
                is_ruled_out,
                is_doubtful: !wording::dagger(&comparisons[0]).is_empty(),
                probability: (count > 1
                    && !wording::lacks_evidence(&comparisons[0])
                    && !comparisons[0].leaves_out(index))
                .then_some(probability),
            });
        }
    }

    fn add_averages(&mut self, dataset: &'a Dataset, comparisons: &[Comparison], style: &Style) {
        let settings = self.analysis.settings();
        let dagger = wording::average_dagger(self.analysis, dataset, &comparisons[0]);
        if wording::has_marks(self.analysis, dataset, &comparisons[0]) {
            self.caution(UNRELIABLE.into());
        }
        if dataset.models.len() == 1 || !settings.figure.average {
            return;
        }
        if wording::lacks_evidence(&comparisons[0]) {
            return self.caution(wording::why_no_average(dataset, &comparisons[0]));
        }
        wording::not_weighed(dataset, &comparisons[0])
            .into_iter()
            .for_each(|own| self.caution(own));
        let colour = match self.is_overlay() {
            true => dataset_colour(self.analysis, dataset, self.theme),
            false => self.theme.ink(),
        };
        let kinds = [
            (Role::Average, Dash::Solid, Some(&settings.prior), "below"),
            (Role::SecondAverage, Dash::DotDashed, settings.figure.upper_prior.as_ref(), "above"),
        ];
        for (comparison, (role, dash, prior, side)) in comparisons.iter().zip(kinds) {
            let name = match prior.filter(|_| comparisons.len() > 1) {
                Some(prior) => {
                    format!("Average{dagger}, {} prior ({side})", wording::prior_name(prior))
                }
                None => format!("Model average{dagger}"),
            };
            let (weights, pen) = (comparison.weights(), style.pen(colour).dashed(dash));
            self.layers.push(Layer {
                dataset,
                role,
                weights,
                pen,
                filled: false,
                name,
                probability: None,
                share: 1.0,
                is_negligible: false,
                is_ruled_out: false,
                is_doubtful: !dagger.is_empty(),
            });
        }
    }

    pub fn caution(&mut self, sentence: String) {
        if !self.cautions.contains(&sentence) {
            self.cautions.push(sentence);
        }
    }

    fn choose_filling(&mut self) {
        let models = self.layers.iter().filter(|layer| !layer.is_average()).count();
        let crowded = models > MOST_FILLED || self.is_overlay();
        let few_datasets = self.datasets.len() <= MOST_FILLED;
        for layer in &mut self.layers {
            let stands_for_data = layer.is_average() || layer.dataset.models.len() == 1;
            layer.filled = match self.analysis.settings().figure.filling {
                Filling::Auto if crowded || models == 0 => stands_for_data && few_datasets,
                Filling::Auto | Filling::Models => !layer.is_average(),
                Filling::Averages => stands_for_data,
                Filling::All => true,
                Filling::None => false,
            };
        }
    }

    /// The same scene with every line `factor` times as wide.
    pub fn with_pens_scaled(mut self, factor: f64) -> Self {
        self.layers.iter_mut().for_each(|layer| layer.pen = layer.pen.scaled(factor));
        self
    }

    /// The same scene with axes that hold every model, however improbable.
    pub fn with_every_model(mut self) -> Self {
        self.layers.iter_mut().for_each(|layer| layer.is_negligible = false);
        self
    }

    /// Why there are no layers.
    pub fn why_empty(&self) -> String {
        match self.datasets.is_empty() {
            true => wording::NOTHING_LOADED.into(),
            false => ["Every model is hidden.".into(), self.cautions.join(" ")]
                .join(" ")
                .trim_end()
                .into(),
        }
    }

    pub fn has_second_prior(&self) -> bool {
        self.layers.iter().any(|layer| layer.role == Role::SecondAverage)
    }

    /// The layers, under their data sets' names if there are several.
    pub fn legend(&self, style: &Style) -> Vec<LegendEntry> {
        if !self.is_overlay() {
            return self.layers.iter().map(|layer| layer.legend_entry(self.theme)).collect();
        }
        let mut entries = Vec::new();
        for group in self.layers.chunk_by(|a, b| a.dataset.id == b.dataset.id) {
            let heading = &group[0].dataset.name;
            let layers: Vec<_> =
                group.iter().filter(|layer| layer.role != Role::SecondAverage).collect();
            if layers.len() > 1 {
                entries.push(LegendEntry::text(Swatch::Heading, heading));
            }
            for layer in &layers {
                let dagger = if layer.is_doubtful { "†" } else { "" };
                let name = match (layer.is_average(), layers.len()) {
                    (true, 1) => format!("{heading}: model average{dagger}"),
                    (true, _) => format!("Model average{dagger}"),
                    (false, 1) => format!("{heading}: {}", layer.name),
                    (false, _) => layer.name.clone(),
                };
                entries.push(LegendEntry {
                    label: Typeset::named(&name),
                    ..layer.legend_entry(self.theme)
                });
            }
        }
        // The two priors are told apart once, not again for each data set.
        let pair = self.layers.array_windows().find(|[_, b]| b.role == Role::SecondAverage);
        entries.extend(pair.into_iter().flatten().map(|layer| {
            let pen = style.pen(self.theme.ink()).dashed(layer.pen.dash);
            LegendEntry::text(Swatch::Line(pen), &layer.name.replace('†', ""))
        }));
        entries
    }

    /// Sentences that explain a figure, if they are wanted, and then the cautions.
    pub fn notes(&self, mut key: Vec<String>) -> Vec<String> {
        let mut seen = BTreeSet::new();
        key.retain(|own| self.analysis.settings().figure.notes && seen.insert(own.clone()));
        [key, self.cautions.clone()].concat()
    }

    /// Explains the bars of a plane, if a model fixes one of these parameters.
    pub fn fixed_note(&self, names: &[&str]) -> Option<String> {
        let variables =
            self.datasets.iter().flat_map(|set| names.iter().filter_map(|name| set.variable(name)));
        let mut presences = variables.flat_map(|variable| &variable.presence);
        presences
            .any(|presence| presence.fixed().is_some())
            .then(|| "Bars lie at fixed values.".into())
    }

    /// Which models have these parameters, for the first data set in which not all do.
    pub fn absence(&self, names: &[&str]) -> Option<String> {
        self.datasets.iter().find_map(|dataset| {
            let variables: Option<Vec<_>> =
                names.iter().map(|name| dataset.variable(name)).collect();
            wording::absence(dataset, &variables?)
        })
    }

    /// The layers in words, for screen readers.
    pub fn summary(&self) -> String {
        let describe = |layer: &Layer| {
            let on = if self.is_overlay() {
                format!(" on {}", layer.dataset.name)
            } else {
                String::new()
            };
            layer.name_with_probability() + &on
        };
        listed(&self.layers.iter().map(describe).collect::<Vec<_>>())
    }
}
