//! Everything that the user can choose.

use super::FigureSettings;
use crate::averaging::LimitRule;
use crate::chain::{Answers, Interval, Reported, Selection};
use crate::prose::finite;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// Where each model's ln Z comes from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Estimator {
    /// For each run, `Reported` where it exists, else `Learned`.
    #[default]
    Auto,
    /// The learned harmonic mean.
    Learned,
    /// The harmonic mean of the likelihood, as in Paradiso et al. (2023).
    Harmonic,
    /// The harmonic mean with every weight set to 1, as in the Fast-MPC program.
    FastMpc,
    /// A nested sampler's own value, or one that the user typed.
    Reported,
}

impl Estimator {
    /// Every estimator.
    pub const ALL: [Self; 5] =
        [Self::Auto, Self::Learned, Self::Harmonic, Self::FastMpc, Self::Reported];

    /// Its name on the command line, in links and in the report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Learned => "learned",
            Self::Harmonic => "harmonic",
            Self::FastMpc => "fast-mpc",
            Self::Reported => "reported",
        }
    }
}

impl FromStr for Estimator {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|estimator| estimator.name() == name);
        found.ok_or_else(|| format!("expected one of {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// The probabilities of the models before the data.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ModelPrior {
    /// The same for every model.
    #[default]
    Flat,
    /// 90% on the model with the fewest sampled parameters.
    Occam,
    /// Weights by model name, normalised in each data set. Models not named share what the weights
    /// leave of 1. If they leave nothing, those take the mean weight, or 0 if one model has it all.
    Weights(BTreeMap<String, f64>),
}

impl ModelPrior {
    fn is_valid(&self) -> bool {
        let Self::Weights(weights) = self else { return true };
        weights.values().all(|&weight| weight >= 0.0) && weights.values().sum::<f64>().is_finite()
    }
}

impl FromStr for ModelPrior {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let weight = |item: &str| {
            let (name, value) = item.rsplit_once('=')?;
            let value = finite(value).filter(|weight| *weight >= 0.0)?;
            Some((name.trim().to_owned(), value))
        };
        match text {
            "flat" => Ok(Self::Flat),
            "occam" => Ok(Self::Occam),
            _ => text
                .split(',')
                .map(weight)
                .collect::<Option<BTreeMap<_, _>>>()
                .filter(|weights| weights.values().any(|&w| w > 0.0))
                .map(Self::Weights)
                .ok_or_else(|| {
                    "expected flat, occam, or weights such as lcdm=0.9,ede=0.1 (none negative, not all zero)".into()
                }),
        }
    }
}

/// The choices that apply to the whole analysis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Where ln Z comes from.
    pub estimator: Estimator,
    /// The model prior.
    pub prior: ModelPrior,
    /// The parameters to plot, in order. `None` takes up to six sampled ones, shared ones first.
    pub parameters: Option<Vec<String>>,
    /// Whether the report and the tables keep to `parameters` instead of listing all.
    pub only_chosen: bool,
    /// The levels and the kind of limits.
    pub limits: LimitRule,
    /// A factor on the automatic bandwidths.
    pub smoothing: f64,
    /// Whether to treat all runs as fitted to the same data.
    pub one_dataset: bool,
    /// The id of the data set on show. `None` takes the first.
    pub dataset: Option<String>,
    /// The user's names for data sets, by id.
    pub dataset_names: BTreeMap<String, String>,
    /// The model that Bayes factors and widening are measured against. `None` takes the simplest.
    pub reference: Option<String>,
    /// How figures look.
    pub figure: FigureSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            estimator: Estimator::default(),
            prior: ModelPrior::default(),
            parameters: None,
            only_chosen: false,
            limits: LimitRule::default(),
            smoothing: 1.0,
            one_dataset: false,
            dataset: None,
            dataset_names: BTreeMap::new(),
            reference: None,
            figure: FigureSettings::default(),
        }
    }
}

impl Settings {
    /// The least and greatest factors on bandwidths.
    pub const SMOOTHING: RangeInclusive<f64> = 0.2..=5.0;

    /// Drops what was set for the model with this name.
    pub(super) fn forget_model(&mut self, name: &str) {
        for prior in [Some(&mut self.prior), self.figure.upper_prior.as_mut()] {
            if let Some(ModelPrior::Weights(weights)) = prior {
                weights.remove(name);
            }
        }
        self.figure.hidden_models.remove(name);
        self.reference.take_if(|reference| reference == name);
    }

    /// Gives the model called `new` what was set, `before`, for the one called `old`.
    pub(super) fn copy_model_settings(&mut self, before: &Self, old: &str, new: &str) {
        let priors = [
            (Some(&mut self.prior), Some(&before.prior)),
            (self.figure.upper_prior.as_mut(), before.figure.upper_prior.as_ref()),
        ];
        for pair in priors {
            if let (Some(ModelPrior::Weights(weights)), Some(ModelPrior::Weights(then))) = pair {
                weights.extend(then.get(old).map(|&weight| (new.to_owned(), weight)));
            }
        }
        if before.figure.hidden_models.contains(old) {
            self.figure.hidden_models.insert(new.to_owned());
        }
        if before.reference.as_deref() == Some(old) {
            self.reference = Some(new.to_owned());
        }
    }

    /// Checks values that come from outside: a link, a saved file or the command line.
    ///
    /// # Errors
    /// Says what is out of range.
    pub fn check(&self) -> Result<(), String> {
        let levels = &self.limits.levels;
        let figure = &self.figure;
        let mut priors = [Some(&self.prior), figure.upper_prior.as_ref()].into_iter().flatten();
        require([
            (Self::SMOOTHING.contains(&self.smoothing), "smoothing must be from 0.2 to 5"),
            ((1..=6).contains(&levels.len()), "there must be one to six levels"),
            (
                levels.iter().all(|level| (0.01..=0.9999).contains(level)),
                "each level must be from 0.01 to 0.9999",
            ),
            (priors.all(ModelPrior::is_valid), "prior weights must not be negative"),
            (figure.ranges.values().all(is_ordered), "an axis range must run from low to high"),
            (
                figure.bands.iter().all(|band| band.sd >= 0.0 && (band.mean + band.sd).is_finite()),
                "a band's σ must not be negative",
            ),
        ])
    }
}

fn is_ordered(range: &Interval) -> bool {
    Interval::new(range.lower, range.upper).is_some()
}

fn require<const N: usize>(conditions: [(bool, &str); N]) -> Result<(), String> {
    conditions
        .into_iter()
        .find(|(holds, _)| !holds)
        .map_or(Ok(()), |(_, rule)| Err(rule.to_owned()))
}

/// The choices that apply to one run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunSettings {
    /// The user's name for the model.
    pub name: Option<String>,
    /// The id of the data set that the user put it in. An id that no other run has makes a new one.
    pub dataset: Option<String>,
    /// The user's colour, as red, green and blue.
    pub colour: Option<[u8; 3]>,
    /// Burn-in, file switches and prior ranges.
    pub selection: Selection,
    /// The answers that its files were read with.
    pub answers: Answers,
    /// An evidence that the user typed, which takes the place of the sampler's.
    pub typed_evidence: Option<Reported>,
    /// The user's matches, by the parameter's name in the files. They override automatic ones.
    pub aliases: BTreeMap<String, Alias>,
    /// Parameters of other models that the user says this model holds fixed, with their values.
    pub fixed: BTreeMap<String, f64>,
}

impl RunSettings {
    /// Checks values that come from outside, as [`Settings::check`] does.
    ///
    /// # Errors
    /// Says what is out of range.
    pub fn check(&self) -> Result<(), String> {
        let not_negative = |x: f64| x.is_finite() && x >= 0.0;
        let sound =
            |typed: Reported| typed.ln_z.is_finite() && typed.error.is_none_or(not_negative);
        require([
            (self.selection.burn_in.is_none_or(not_negative), "the burn-in must not be negative"),
            (
                self.selection.ranges.values().all(is_ordered),
                "a prior range must run from low to high",
            ),
            (
                self.typed_evidence.is_none_or(sound),
                "ln Z must be a number, and its error not negative",
            ),
            (
                self.aliases.values().all(|alias| alias.scale.is_normal() && alias.scale > 0.0),
                "a change of units must be positive",
            ),
            (self.fixed.values().all(|value| value.is_finite()), "a fixed value must be a number"),
        ])
    }
}

/// The name and units under which a parameter is compared across runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    /// The shared name.
    pub name: String,
    /// The positive factor from the run's values to the shared units.
    pub scale: f64,
}
