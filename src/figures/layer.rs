//! One posterior on show, and its look.

use super::legend::{LegendEntry, Swatch};
use super::style::{Colour, Pen, Theme, model_colour};
use crate::analysis::{Analysis, Dataset, Model, Variable};
use crate::averaging::{Constraint, Mixture};
use crate::tables::constraints::value_latex;
use crate::tables::wording::PENDING;
use crate::tex::Typeset;

/// The colour of a model in figures: the user's, else its own in the palette.
pub fn colour_of(model: &Model, theme: Theme) -> Colour {
    let chosen = model.colour.map(|[red, green, blue]| Colour { red, green, blue, alpha: 1.0 });
    chosen.unwrap_or_else(|| model_colour(model.palette_index, theme))
}

/// The colour of a data set among others: the first that the user gave to one of its models, else
/// its own in the palette.
pub fn dataset_colour(analysis: &Analysis, dataset: &Dataset, theme: Theme) -> Colour {
    let is_chosen =
        |model: &&Model| analysis.entry(model.run).is_some_and(|own| own.settings.colour.is_some());
    match dataset.models.iter().find(is_chosen) {
        Some(model) => colour_of(model, theme),
        None => model_colour(analysis.palette_place(dataset), theme),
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
    /// Its name, with any TeX between dollar signs.
    pub name: String,
    /// The model's probability under each prior on show, in plain text.
    pub probability: Option<String>,
    /// The model's probability; 1 for an average, and where there are no probabilities.
    pub share: f64,
    /// Whether it is a model too improbable to set an axis, under a flat prior and those on show.
    pub is_negligible: bool,
    /// Whether it is so improbable that it does not lengthen an axis at all.
    pub is_ruled_out: bool,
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
            Role::Model(model) => Some(Mixture::of(analysis.marginal(variable, model)?)),
            _ => analysis.mixture(variable, self.weights.as_ref()?),
        }
    }

    pub fn constraint(&self, analysis: &'a Analysis, name: &str) -> Option<Constraint> {
        Some(analysis.constraint(&self.mixture(analysis, name)?, name))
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

    pub fn legend_entry(&self, theme: Theme) -> LegendEntry {
        let [outer, inner] = [0, 1].map(|rank| self.tint(rank, 2, theme));
        let swatch = match self.filled {
            true => Swatch::Contours(outer, inner, self.pen.scaled(0.7)),
            false => Swatch::Line(self.pen),
        };
        let value = self.probability.as_deref().map(Typeset::text);
        LegendEntry { value, ..LegendEntry::text(swatch, &self.name) }
    }
}
