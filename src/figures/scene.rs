//! What a figure of posteriors shows: its layers and their looks, its bands and its ranges.

use super::axis::{PanelRegion, Scale};
use super::constraints::value_latex;
use super::legend::{LegendEntry, Swatch};
use super::sheet::Sheet;
use super::style::{Colour, Dash, Pen, Style, Theme, model_colour};
use super::tex::Typeset;
use super::wording::{self, PENDING, UNRELIABLE};
use crate::analysis::{Analysis, Band, Comparison, Dataset, Filling, Model, Variable, percent};
use crate::averaging::{Constraint, Mixture};
use crate::marginals::Marginal;

/// More filled models than this hide one another, so they become lines.
const MOST_FILLED: usize = 4;

/// The colour of a model in figures: the user's, else its own in the palette.
pub fn colour_of(model: &Model, theme: Theme) -> Colour {
    let chosen = model.colour.map(|[red, green, blue]| Colour { red, green, blue, alpha: 1.0 });
    chosen.unwrap_or_else(|| model_colour(model.palette_index, theme))
}

/// The colour of a data set among others: the first that the user gave to one of its models, else
/// its own in the palette.
pub fn dataset_colour(analysis: &Analysis, dataset: &Dataset, theme: Theme) -> Colour {
    let place = analysis.datasets().iter().position(|other| other.id == dataset.id);
    match dataset.models.iter().find(|model| model.colour.is_some()) {
        Some(model) => colour_of(model, theme),
        None => model_colour(place.unwrap_or(0), theme),
    }
}

/// What a layer is the posterior of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The model with this index.
    Model(usize),
    /// The average under the model prior.
    Average,
    /// The average under the second model prior.
    SecondAverage,
}

/// One posterior on show.
pub(super) struct Layer<'a> {
    pub dataset: &'a Dataset,
    pub role: Role,
    /// The weight of each model. `None` while the probabilities are being computed.
    pub weights: Option<Vec<f64>>,
    pub pen: Pen,
    pub filled: bool,
    /// Its name in plain text.
    pub name: String,
    /// The model's probability under each prior on show, in plain text.
    pub probability: Option<String>,
    /// The model's probability; 1 for an average, and where there are no probabilities.
    pub share: f64,
    /// Whether the probabilities of its data set are unreliable.
    pub is_doubtful: bool,
}

impl<'a> Layer<'a> {
    pub fn is_average(&self) -> bool {
        !matches!(self.role, Role::Model(_))
    }

    /// The index and weight of each model that enters it and has all these parameters.
    pub fn members(&self, variables: &[&Variable]) -> Vec<(usize, f64)> {
        let enters = |&(model, _): &(usize, f64)| {
            (self.is_average() || self.role == Role::Model(model))
                && variables.iter().all(|variable| variable.presence[model].is_present())
        };
        self.weights.iter().flatten().copied().enumerate().filter(enters).collect()
    }

    /// Its posterior for one parameter.
    pub fn mixture(&self, analysis: &'a Analysis, name: &str) -> Option<Mixture<'a>> {
        let variable = self.dataset.variable(name)?;
        match self.role {
            Role::Model(model) => Mixture::new(&[(1.0, analysis.marginal(variable, model)?)]),
            _ => analysis.mixture(variable, self.weights.as_ref()?),
        }
    }

    pub fn constraint(&self, analysis: &'a Analysis, name: &str) -> Option<Constraint> {
        Some(
            self.mixture(analysis, name)?
                .constraint(&analysis.settings().limits)
                .for_parameter(name),
        )
    }

    /// TeX for its limits on a parameter at the first level, or for why it has none.
    pub fn limits_latex(&self, analysis: &'a Analysis, name: &str) -> String {
        match analysis.complete(|_| self.constraint(analysis, name)) {
            Some(Some(constraint)) => value_latex(&constraint, 0),
            Some(None) if self.weights.is_some() => "\\text{absent}".into(),
            _ => PENDING.into(),
        }
    }

    pub fn name_with_probability(&self) -> String {
        match &self.probability {
            Some(probability) => format!("{} ({probability})", self.name),
            None => self.name.clone(),
        }
    }

    /// The colour of the area within one of `count` contours, the widest having rank 0.
    ///
    /// Tints are nearly opaque: clear colours would blend to grey where three models overlap.
    pub fn tint(&self, rank: usize, count: usize, theme: Theme) -> Colour {
        let (outer, inner) = match (theme, self.pen.colour == theme.ink()) {
            (Theme::Light, false) => (0.27, 0.66),
            (Theme::Dark, false) => (0.36, 0.78),
            (_, true) => (0.15, 0.38),
        };
        let depth = if count > 1 { rank as f64 / (count - 1) as f64 } else { 0.5 };
        let tint = theme.background().towards(self.pen.colour, outer + depth * (inner - outer));
        tint.with_alpha(if rank == 0 { 0.78 } else { 0.85 })
    }

    /// How far to the front its fill belongs, given the room that it takes. A narrow model lies on
    /// a broad one, and of two alike the more probable is in front.
    pub fn prominence(&self, room: f64) -> f64 {
        (self.share + 0.1) / room.max(1e-9)
    }

    fn legend_entry(&self, theme: Theme) -> LegendEntry {
        let [outer, inner] = [0, 1].map(|rank| self.tint(rank, 2, theme));
        let swatch = match self.filled {
            true => Swatch::Contours(outer, inner, self.pen.scaled(0.7)),
            false => Swatch::Line(self.pen),
        };
        let value = self.probability.as_deref().map(Typeset::text);
        LegendEntry { value, ..LegendEntry::text(swatch, &self.name) }
    }
}

/// A parameter on an axis.
pub(super) struct Quantity<'a> {
    pub name: &'a str,
    pub latex: &'a str,
    /// Its range. `None` until every model's density has arrived, so that axes are drawn once.
    pub scale: Option<Scale>,
}

/// The layers of some data sets.
pub(super) struct Scene<'a> {
    pub analysis: &'a Analysis,
    pub theme: Theme,
    pub datasets: Vec<&'a Dataset>,
    pub layers: Vec<Layer<'a>>,
    /// Sentences on averages that are missing or unreliable.
    pub cautions: Vec<String>,
}

impl<'a> Scene<'a> {
    /// The current data set and those overlaid on it.
    pub fn shown(analysis: &'a Analysis) -> Vec<&'a Dataset> {
        let current = analysis.current();
        let overlaid = analysis.datasets().iter().filter(|dataset| {
            analysis.settings().figure.overlaid.contains(&dataset.id)
                && current.is_some_and(|current| current.id != dataset.id)
        });
        current.into_iter().chain(overlaid).collect()
    }

    /// One data set is coloured by model; several are coloured by data set and dashed by model.
    pub fn new(
        analysis: &'a Analysis,
        datasets: Vec<&'a Dataset>,
        style: &Style,
        both_priors: bool,
    ) -> Self {
        let theme = style.theme;
        let mut scene =
            Scene { analysis, theme, datasets, layers: Vec::new(), cautions: Vec::new() };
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

    fn is_overlay(&self) -> bool {
        self.datasets.len() > 1
    }

    fn add_models(&mut self, dataset: &'a Dataset, comparisons: &[Comparison], style: &Style) {
        let count = dataset.models.len();
        let hidden = &self.analysis.settings().figure.hidden_models;
        for (index, model) in
            dataset.models.iter().enumerate().filter(|m| !hidden.contains(&m.1.name))
        {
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
            self.layers.push(Layer {
                dataset,
                role: Role::Model(index),
                weights: Some(
                    (0..count).map(|other| f64::from(u8::from(other == index))).collect(),
                ),
                pen,
                filled: false,
                name: model.label.clone(),
                share: comparisons[0].probabilities.as_ref().map_or(1.0, |all| all[index].value),
                is_doubtful: !wording::dagger(&comparisons[0]).is_empty(),
                probability: (count > 1 && !wording::lacks_evidence(&comparisons[0]))
                    .then_some(probability),
            });
        }
    }

    fn add_averages(&mut self, dataset: &'a Dataset, comparisons: &[Comparison], style: &Style) {
        let settings = self.analysis.settings();
        let dagger = wording::dagger(&comparisons[0]);
        if !dagger.is_empty() {
            self.caution(UNRELIABLE.into());
        }
        if dataset.models.len() == 1 || !settings.figure.average {
            return;
        }
        if wording::lacks_evidence(&comparisons[0]) {
            return self.caution(wording::why_no_average(dataset, &comparisons[0]));
        }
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
                is_doubtful: !dagger.is_empty(),
            });
        }
    }

    fn caution(&mut self, sentence: String) {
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

    /// The parameter with this name, if a data set on show has it.
    pub fn quantity(&self, name: &str) -> Option<Quantity<'a>> {
        let variable = self.datasets.iter().find_map(|dataset| dataset.variable(name))?;
        Some(Quantity { name: &variable.name, latex: &variable.latex, scale: self.scale(name) })
    }

    /// The user's range, else one that holds every layer and band. Unless models are hidden, it
    /// does not depend on the probabilities, so it stays still while a prior moves.
    fn scale(&self, name: &str) -> Option<Scale> {
        let extent = self.analysis.complete(|_| self.extent(name));
        if let Some(range) = self.analysis.settings().figure.ranges.get(name) {
            return Some(Scale::linear(range.lower, range.upper));
        }
        let (spans, mut marks) = extent.filter(|(spans, marks)| spans.len() + marks.len() > 0)?;
        marks.extend(
            self.bands(name).flat_map(|(_, band)| [-2.0, 2.0].map(|k| band.mean + k * band.sd)),
        );
        let hull = |margin: f64| {
            let all = spans.iter().copied().chain(marks.iter().map(|x| (x - margin, x + margin)));
            all.fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let (from, to) = hull(0.0);
        let (from, to) = hull(if spans.is_empty() { 0.3 } else { 0.07 } * (to - from));
        Some(Scale::linear(from, to))
    }

    /// The spans of the layers' densities, and the values at which models fix the parameter.
    fn extent(&self, name: &str) -> (Vec<(f64, f64)>, Vec<f64>) {
        let (mut spans, mut points) = (Vec::new(), Vec::new());
        let hidden = &self.analysis.settings().figure.hidden_models;
        for layer in &self.layers {
            let Some(variable) = layer.dataset.variable(name) else { continue };
            if let Role::Model(model) = layer.role {
                let Some(marginal) = self.analysis.marginal(variable, model) else { continue };
                match marginal.as_point() {
                    Some(value) => points.push(value),
                    None => spans.push(snug_range(marginal)),
                }
            } else if layer.dataset.models.iter().any(|model| hidden.contains(&model.name)) {
                spans.extend(layer.mixture(self.analysis, name).map(|mixture| mixture.range()));
            }
        }
        (spans, points)
    }

    /// A parameter's bands, each with its colour.
    pub fn bands(&self, name: &str) -> impl Iterator<Item = (Colour, &'a Band)> {
        const COLOURS: [u32; 4] = [0x858e9b, 0xe0ae1e, 0x9273d6, 0xb57f62];
        let all = self.analysis.settings().figure.bands.iter();
        let coloured = COLOURS.into_iter().cycle().map(Colour::rgb).zip(all);
        coloured.filter(move |(_, band)| band.parameter == name)
    }

    /// Draws a parameter's bands at 1σ and 2σ, and its markers, along x (`axis` 0) or y (1).
    pub fn draw_bands(&self, sheet: &mut Sheet, panel: &PanelRegion, axis: usize, name: &str) {
        for (colour, band) in self.bands(name) {
            if band.sd == 0.0 {
                sheet
                    .stroke(panel.rule(axis, band.mean).to_vec(), marker_pen(&sheet.style, colour));
                continue;
            }
            for reach in [2.0 * band.sd, band.sd] {
                let strip = panel.strip(axis, band.mean - reach, band.mean + reach);
                sheet.fill_rect(strip, colour.with_alpha(BAND_ALPHA));
            }
        }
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
                    label: Typeset::text(&name),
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
        key.retain(|_| self.analysis.settings().figure.notes);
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

    /// The named bands and markers of these parameters.
    pub fn band_legend(&self, style: &Style, names: &[&str]) -> Vec<LegendEntry> {
        let bands = names.iter().flat_map(|name| self.bands(name));
        let entry = |(colour, band): (Colour, &Band)| {
            let swatch = match band.sd == 0.0 {
                true => Swatch::Line(marker_pen(style, colour)),
                false => Swatch::Patch(colour.with_alpha(2.0 * BAND_ALPHA)),
            };
            LegendEntry::text(swatch, &band.label)
        };
        bands.filter(|(_, band)| !band.label.is_empty()).map(entry).collect()
    }

    /// Which models of the first data set have these parameters, if not all do.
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
        wording::listed(&self.layers.iter().map(describe).collect::<Vec<_>>())
    }
}

const BAND_ALPHA: f64 = 0.16;

fn marker_pen(style: &Style, colour: Colour) -> Pen {
    style.pen(colour).scaled(0.75).dashed(Dash::Dashed)
}

/// A range that ends at a wall, or a little beyond all but 0.1% of the samples: ±3.4σ of a Gaussian.
fn snug_range(marginal: &Marginal) -> (f64, f64) {
    let ((from, to), walls) = (marginal.range(), marginal.active_bounds());
    let end = |wall: Option<f64>, outer: f64, share: f64| {
        wall.unwrap_or_else(|| 0.4 * outer + 0.6 * marginal.quantile(share))
    };
    (end(walls.lower, from, 0.001), end(walls.upper, to, 0.999))
}
