//! Which columns of a plain table hold the likelihood and the prior, and whether they agree.

use super::columns::Columns;
use super::roles::{Role, is_ambiguous, is_probability};
use crate::chain::{Assumption, Diagnostic, Prior, Stake, Topic};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::positional;
use crate::formats::toolkit::score::{self, Meaning, assume_unless_stated};
use crate::numeric::Moments;

/// Scores printed to five digits agree to this share of their size, and in any case to this much.
const ROUNDING: f64 = 2e-4;
const SAME_SCORE: f64 = 0.02;
/// A column with an ambiguous name is a score if it is as closely correlated as this with another.
const SCORE_CORRELATION: f64 = 0.9;

/// The column that the score comes from.
struct Score {
    cell: usize,
    meaning: Meaning,
    /// Whether its name settles its meaning.
    is_named: bool,
}

impl Columns<'_> {
    /// Sets both scores, and gives the prior of the sampled parameters.
    pub(super) fn scores(
        &mut self,
        job: &mut Job,
        layout: &mut Layout,
    ) -> Result<Prior, Diagnostic> {
        let Some(Score { cell, meaning, is_named }) =
            self.score(job, layout.weight_cells().count() > 0)?
        else {
            let text = "No column is a likelihood or a posterior, so the samples give no evidence.";
            job.explain(text);
            job.facts.assume(Assumption::stated(Topic::Score, text));
            job.facts.assume(Assumption::stated(Topic::Prior, "With no score, no prior is used."));
            return Ok(Prior::Other("not stated".to_owned()));
        };
        let score = meaning.logarithm(cell);
        let prior = self.find(|role| role == Role::LnPrior).map(|cell| (cell, 1.0));
        let prior = prior.or(self.find(|role| role == Role::MinusLnPrior).map(|cell| (cell, -1.0)));
        let with_prior = |sign: f64| prior.map(|(cell, own)| score.clone().and(cell, sign * own));
        self.free_parameters(&[Some(score.clone()), with_prior(1.0)]);
        let posterior = self.posterior(job).filter(|_| !meaning.has_prior());
        let (ln_like, ln_post, source) = match (meaning.has_prior(), with_prior(1.0), &posterior) {
            (true, ..) => (with_prior(-1.0), score, prior.map(|prior| prior.0)),
            (false, Some(sum), _) => (Some(score), sum, prior.map(|prior| prior.0)),
            (false, None, Some(other)) => {
                (Some(score), other.meaning.logarithm(other.cell), Some(other.cell))
            }
            (false, None, None) => (Some(score.clone()), score, None),
        };
        let is_left_out =
            ln_like.as_ref().is_some_and(|like| self.rows(like).eq(self.rows(&ln_post)))
                && !(meaning.has_prior() && score::is_stated(job));
        source.inspect(|&source| self.roles[source] = Role::Used);

        let column = format!("column {}", self.names[cell]);
        if !is_named || score::is_stated(job) {
            meaning.assume(job, &column);
        } else {
            job.facts.assume(Assumption::stated(
                Topic::Score,
                format!("The score is {column}, {}.", meaning.formula()),
            ));
        }
        let holder = format!("column {}", self.names[source.unwrap_or(cell)]);
        let in_holder = format!("The prior is in {holder}, and is taken as normalised.");
        let needs_ranges = "The table has no prior density, or one of 1 throughout, so each sampled parameter needs a range.";
        job.explain(if is_left_out { needs_ranges } else { &in_holder });
        match (is_left_out, source, &posterior) {
            // A prior of 0 makes the likelihood and the posterior one, so the guess between them is idle.
            (true, Some(_), _) => job.facts.settle(Assumption::checked(Topic::Prior, needs_ranges)),
            _ if !is_named || score::is_stated(job) => {}
            (true, None, _) => job.facts.assume(Assumption::stated(Topic::Prior, needs_ranges)),
            (false, None, _) | (false, _, Some(Score { is_named: false, .. }))
                if prior.is_none() =>
            {
                let remedy = "If it is not, or a flat prior added 0, say that the score is ln L \
                              (--score-is) and give the ranges.";
                assume_unless_stated(job, Topic::Prior, in_holder, remedy);
            }
            _ => job.facts.assume(Assumption::stated(Topic::Prior, in_holder)),
        }
        let is_in_score = prior.is_none() && posterior.as_ref().is_some_and(|own| !own.is_named);
        if let Some(other) = posterior.filter(|_| prior.is_some()) {
            self.compare_posterior(job, &other, &ln_post);
        }
        (layout.ln_like, layout.ln_post) = (ln_like, Some(ln_post));
        Ok(match (is_left_out, is_in_score) {
            (true, _) => Prior::Missing,
            (false, true) => Prior::in_score(),
            (false, false) => Prior::Other(format!("in {holder}")),
        })
    }

    fn score(&mut self, job: &mut Job, is_weighted: bool) -> Result<Option<Score>, Diagnostic> {
        let with_prior =
            |wanted| self.find(|role| matches!(role, Role::Score(m) if m.has_prior() == wanted));
        let named = with_prior(false).or(with_prior(true));
        let perhaps =
            (0..self.names.len()).filter(|&cell| matches!(self.roles[cell], Role::PerhapsScore(_)));
        let perhaps = perhaps.min_by_key(|&cell| is_ambiguous(&self.names[cell]));
        let guess =
            perhaps.or((!self.has_header && is_weighted && self.names.len() > 2).then_some(1));
        let text = "Which column is the likelihood or the posterior?";
        let Some(cell) = self.choose(job, "score", text, named.or(guess), named.is_none())? else {
            return Ok(None);
        };
        let column = format!("column {}", self.names[cell]);
        let has_prior_column =
            self.find(|role| matches!(role, Role::LnPrior | Role::MinusLnPrior)).is_some();
        let role = Role::of(&self.names[cell]);
        let meaning = match role {
            Role::Score(meaning) => meaning.unless_overridden(job, &column)?,
            // Beside a prior, a log probability is the posterior.
            Role::PerhapsScore(Meaning::LnLike)
                if (has_prior_column || self.is_turing()) && is_probability(&self.names[cell]) =>
            {
                Meaning::LnPost.ask(job, &column)?
            }
            Role::PerhapsScore(meaning) => meaning.ask(job, &column)?,
            _ if positional::starts_like_nested(self.head) => Meaning::Chi2.ask(job, &column)?,
            _ if self.has_header && self.values(cell).iter().all(|&x| x < 0.0) => {
                Meaning::LnLike.ask(job, &column)?
            }
            _ => Meaning::MinusLnLike.ask(job, &column)?,
        };
        job.explain(format!("Column {} is {}.", self.names[cell], meaning.formula()));
        Ok(Some(Score { cell, meaning, is_named: matches!(role, Role::Score(_)) }))
    }

    /// A further column that holds the posterior. One that only may is passed over once the user
    /// has said what the score means.
    fn posterior(&self, job: &Job) -> Option<Score> {
        let candidate = |(cell, role): (usize, &Role)| match *role {
            Role::Score(meaning) if meaning.has_prior() => {
                Some(Score { cell, meaning, is_named: true })
            }
            Role::PerhapsScore(_)
                if score::is_stated(job) || !is_probability(&self.names[cell]) =>
            {
                None
            }
            Role::PerhapsScore(Meaning::MinusLnLike) => {
                Some(Score { cell, meaning: Meaning::MinusLnPost, is_named: false })
            }
            Role::PerhapsScore(_) => {
                Some(Score { cell, meaning: Meaning::LnPost, is_named: false })
            }
            _ => None,
        };
        self.roles.iter().enumerate().filter_map(candidate).min_by_key(|score| !score.is_named)
    }

    /// Makes a parameter of each column such as `score` or `post` that follows none of `scores`.
    fn free_parameters(&mut self, scores: &[Option<Sum>]) {
        for cell in 0..self.names.len() {
            let follows = |score: &Sum| {
                self.correlation(&Sum::of(cell, 1.0), score).abs() > SCORE_CORRELATION
            };
            if matches!(self.roles[cell], Role::PerhapsScore(_))
                && is_ambiguous(&self.names[cell])
                && !scores.iter().flatten().any(follows)
            {
                self.roles[cell] = Role::Parameter;
            }
        }
    }

    /// Checks a posterior column against the sum of the likelihood and the prior.
    fn compare_posterior(&self, job: &mut Job, other: &Score, sum: &Sum) {
        let posterior = other.meaning.logarithm(other.cell);
        let differs = |(a, b): (f64, f64)| (a - b).abs() > SAME_SCORE + ROUNDING * a.abs();
        let name = &self.names[other.cell];
        if !self.rows(&posterior).zip(self.rows(sum)).any(differs) {
            let text = format!("The likelihood and the prior add up to column {name}.");
            job.facts.assume(Assumption::checked(Topic::Prior, text));
        } else if !job.answers.contains_key("score") {
            let text = format!(
                "The likelihood and the prior do not add up to column {name}, which is not used."
            );
            let remedy = "Say which column to take (--score).";
            job.facts.assume(Assumption::guessed(Topic::Prior, Stake::Evidence, text, remedy));
        }
    }

    /// A sum on the first rows, with 0 where it is not finite.
    fn rows(&self, sum: &Sum) -> impl Iterator<Item = f64> {
        let whole =
            self.head.rows.iter().filter(|row| row.len() >= self.names.len().min(self.head.cells));
        let value = |row: &Vec<f64>| {
            sum.terms.iter().all(|term| term.0 < row.len()).then(|| sum.value(row))
        };
        whole.map(move |row| value(row).filter(|x| x.is_finite()).unwrap_or(0.0))
    }

    fn correlation(&self, one: &Sum, other: &Sum) -> f64 {
        let [one, other] = [one, other].map(|sum| self.rows(sum).collect::<Vec<_>>());
        let weights = vec![1.0; one.len()];
        let [a, b] = [&one, &other].map(|values| Moments::of(values, &weights));
        let products = one.iter().zip(&other).map(|(x, y)| (x - a.mean) * (y - b.mean));
        products.sum::<f64>() / (one.len() as f64 * a.sd * b.sd)
    }
}
