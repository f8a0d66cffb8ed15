//! Constraints as TeX: GetDist's forms, and those that only an average needs.

use super::limits::{Constraint, Limit, QuoteSd};
use super::mixture::PointMass;
use super::rounding::{Rounded, decimals, factored_exponent, to_decimals, to_figures};
use crate::prose::{finite, trimmed};

/// A 68% interval is printed as mean ± σ when its two errors differ by at most this share.
const SYMMETRIC: f64 = 0.1;

/// A one-sided limit that falls on a point mass of this much probability is shown to include it.
const NOTABLE_MASS: f64 = 0.01;

/// Beyond this ratio of its ends, errors of two figures about the mean would lose the lower limit.
const WIDE_RATIO: f64 = 20.0;

/// A σ of this many times an interval's whole length comes from far tails, and so does the mean.
const TAIL_SD: f64 = 2.0;

/// How a value follows its label.
enum Relation {
    Equals,
    Within,
    /// The value starts with its own `<` or `>`.
    Own,
}

impl Constraint {
    /// Applies the custom for a parameter of this name: a χ² is quoted as mean ± σ, as in GetDist.
    #[must_use]
    pub fn for_parameter(self, name: &str) -> Self {
        if name.starts_with("chi2") { Self { quote_sd: QuoteSd::Always, ..self } } else { self }
    }

    /// The constraint at one of its levels, such as `74.0\pm 1.4`, `< 0.12`, or `---` for none.
    ///
    /// A point mass that holds the whole level is its value and probability, `-1\ (72\%)`. An
    /// interval that does not contain the mean, spans decades or is discrete is its two ends,
    /// `[-1.12,\, -1.00]`.
    pub fn value_latex(&self, level_index: usize) -> String {
        self.statement(level_index).1
    }

    /// The constraint after a TeX label, such as `H_0 = 74.0\pm 1.4` or `\sum m_\nu < 0.12`.
    pub fn inline_latex(&self, label: &str, level_index: usize) -> String {
        match self.statement(level_index) {
            (Relation::Equals, value) => format!("{label} = {value}"),
            (Relation::Within, value) => format!(r"{label} \in {value}"),
            (Relation::Own, value) => format!("{label} {value}"),
        }
    }

    /// The mean and standard deviation, whatever the limits.
    pub fn mean_and_sd_latex(&self) -> String {
        if self.sd == 0.0 {
            return exact(self.mean);
        }
        let size = (self.mean + self.sd).abs().max((self.mean - self.sd).abs());
        let Rounded { centre, above, exponent, .. } =
            Rounded::new(self.mean, self.sd, self.sd, size);
        factored(format!(r"{centre}\pm {above}"), exponent)
    }

    fn statement(&self, level_index: usize) -> (Relation, String) {
        let limit = self.limits.get(level_index);
        let is_one_sigma = limit.is_some_and(Limit::is_one_sigma);
        match limit.map(|limit| (limit.lower, limit.upper)).unwrap_or_default() {
            _ if self.quote_sd == QuoteSd::Always && is_one_sigma => {
                (Relation::Equals, self.mean_and_sd_latex())
            }
            (None, None) => (Relation::Equals, "---".to_owned()),
            (None, Some(upper)) => (Relation::Own, self.one_sided(upper, "<", r"\leq")),
            (Some(lower), None) => (Relation::Own, self.one_sided(lower, ">", r"\geq")),
            (Some(lower), Some(upper)) if lower == upper => self.single(lower),
            (Some(lower), Some(upper)) if self.is_between_points(lower, upper) => {
                (Relation::Within, format!(r"[{},\, {}]", exact(lower), exact(upper)))
            }
            (Some(lower), Some(upper))
                if self.quote_sd == QuoteSd::Never && lower > 0.0 && upper > WIDE_RATIO * lower =>
            {
                let [lower, upper] = [lower, upper].map(|end| {
                    let exponent = factored_exponent(end);
                    with_power(to_figures(end, 2, exponent), exponent)
                });
                (Relation::Within, format!(r"[{lower},\, {upper}]"))
            }
            (Some(lower), Some(upper)) if !self.is_centred(lower, upper) => {
                (Relation::Within, interval(lower, upper))
            }
            (Some(lower), Some(upper)) => {
                (Relation::Equals, self.two_sided(lower, upper, is_one_sigma))
            }
        }
    }

    fn mass_at(&self, value: f64) -> Option<&PointMass> {
        self.point_masses.iter().find(|mass| mass.value == value)
    }

    /// Whether the mean can stand for an interval: it lies inside, and no far tail has drawn it aside.
    fn is_centred(&self, lower: f64, upper: f64) -> bool {
        let is_tail_heavy = self.quote_sd == QuoteSd::Never && self.sd > TAIL_SD * (upper - lower);
        let is_symmetric = ((upper - self.mean) / (self.mean - lower) - 1.0).abs() <= SYMMETRIC;
        (lower..=upper).contains(&self.mean) && (is_symmetric || !is_tail_heavy)
    }

    /// Whether all the probability is in point masses, two of which are these limits.
    fn is_between_points(&self, lower: f64, upper: f64) -> bool {
        let total: f64 = self.point_masses.iter().map(|mass| mass.probability).sum();
        total > 1.0 - 1e-9 && self.mass_at(lower).and(self.mass_at(upper)).is_some()
    }

    fn one_sided(&self, limit: f64, strict: &str, inclusive: &str) -> String {
        if self.mass_at(limit).is_some_and(|mass| mass.probability >= NOTABLE_MASS) {
            return format!("{inclusive} {}", exact(limit));
        }
        // Three figures, unless rounding to them would move the limit by over half a σ.
        let moved =
            |figures| (finite(&to_figures(limit, figures, 0)).unwrap_or(limit) - limit).abs();
        let figures = (3..17).find(|&figures| moved(figures) <= 0.5 * self.sd).unwrap_or(17);
        let exponent = factored_exponent(limit);
        let number = to_figures(limit, figures, exponent);
        format!("{strict} {}", with_power(number, exponent))
    }

    fn single(&self, value: f64) -> (Relation, String) {
        let text = exact(value);
        match self.mass_at(value) {
            _ if self.sd == 0.0 => (Relation::Equals, text),
            Some(mass) => (Relation::Equals, format!(r"{text}\ ({})", percent(mass.probability))),
            // Many samples repeat the value, which must not look fixed.
            None => (Relation::Within, format!(r"[{text},\, {text}]")),
        }
    }

    fn two_sided(&self, lower: f64, upper: f64, is_one_sigma: bool) -> String {
        let (above, below) = (upper - self.mean, self.mean - lower);
        let symmetric = (above / below - 1.0).abs() <= SYMMETRIC;
        if is_one_sigma && symmetric && self.quote_sd != QuoteSd::Never {
            return self.mean_and_sd_latex();
        }
        let size = upper.abs().max((self.mean + below).abs());
        let Rounded { centre, above, below, exponent } =
            Rounded::new(self.mean, above, below, size);
        factored(format!("{centre}^{{+{above}}}_{{-{below}}}"), exponent)
    }
}

/// Both ends, to the decimals that give the width two figures.
fn interval(lower: f64, upper: f64) -> String {
    let exponent = factored_exponent(lower.abs().max(upper.abs()));
    let places = decimals(&to_figures(upper - lower, 2, exponent));
    let [lower, upper] = [lower, upper].map(|end| to_decimals(end, places, exponent));
    with_power(format!(r"[{lower},\, {upper}]"), exponent)
}

/// A fixed value, to at most eight figures and without trailing zeros.
fn exact(value: f64) -> String {
    let exponent = factored_exponent(value);
    with_power(trimmed(&to_figures(value, 8, exponent)).to_owned(), exponent)
}

/// A probability that is short of certain, and is never rounded up to it.
fn percent(probability: f64) -> String {
    match 100.0 * probability {
        percent if percent > 99.9 => r">99.9\%".to_owned(),
        percent if percent > 99.0 => format!(r"{percent:.1}\%"),
        percent => format!(r"{percent:.0}\%"),
    }
}

fn factored(text: String, exponent: i32) -> String {
    if exponent == 0 { text } else { with_power(format!(r"\left(\,{text}\,\right)"), exponent) }
}

fn with_power(text: String, exponent: i32) -> String {
    if exponent == 0 { text } else { format!(r"{text}\cdot 10^{{{exponent}}}") }
}
