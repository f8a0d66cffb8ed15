//! Which column of a plain table is what: by name where that is obvious, else by asking.

use super::roles::Role;
use crate::chain::{Diagnostic, Parameter, Prior, Sampling};
use crate::formats::text::Head;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Pick, Split, Sum, Weight};
use crate::formats::toolkit::positional;
use crate::formats::toolkit::questions::{self, ask_column};
use crate::formats::toolkit::score::{self, Meaning};
use crate::prose::first_few;

pub struct Columns<'a> {
    head: &'a Head,
    names: &'a [String],
    /// A column that has been given a job becomes [`Role::Ignored`].
    roles: Vec<Role>,
    has_header: bool,
}

impl<'a> Columns<'a> {
    pub fn new(head: &'a Head, names: &'a [String], has_header: bool) -> Self {
        Self { head, names, roles: names.iter().map(|name| Role::of(name)).collect(), has_header }
    }

    /// Describes the run's parameters, and gives the layout of its rows.
    pub fn resolve(
        mut self,
        job: &mut Job,
        labels: &[Option<String>],
    ) -> Result<Layout, Diagnostic> {
        let mut layout =
            Layout { names: self.names.to_vec(), hand_made: true, ..Layout::default() };
        let is_nested = self.find(|role| role == Role::OfNestedRun).is_some();
        layout.weight = self.weight(job)?;
        if is_nested || !layout.weight.logarithms.is_empty() {
            job.info.sampling = Sampling::Nested;
        }
        let prior = self.scores(job, &mut layout)?;
        let named = self.find(|role| role == Role::Chain);
        if let Some(cell) =
            self.choose(job, "chain", "Which column tells the chains apart?", named, false)?
        {
            layout.split = Split::ByCell(cell);
            job.explain(format!("Column {} tells the chains apart.", self.names[cell]));
        }
        let cells = self.parameters(job, &prior, labels);
        let is_open = !job.info.questions.is_empty() && layout.ln_post.is_some();
        if is_open || questions::has_doubt_about_sampled(job) {
            questions::settle_sampled(job)?;
        }
        layout.parameters = cells
            .iter()
            .zip(&job.info.parameters)
            .map(|(&cell, p)| Pick::new(cell, p.is_sampled()))
            .collect();
        Ok(layout)
    }

    fn find(&self, test: impl Fn(Role) -> bool) -> Option<usize> {
        self.roles.iter().position(|&role| test(role))
    }

    /// The numbers of a column in the first rows.
    fn values(&self, cell: usize) -> Vec<f64> {
        self.head
            .rows
            .iter()
            .filter_map(|row| row.get(cell).copied())
            .filter(|x| !x.is_nan())
            .collect()
    }

    /// Whether a column holds repeat counts, and does not merely count the rows.
    fn holds_counts(&self, cell: usize) -> bool {
        let values = self.values(cell);
        let is_counter = values.len() > 3 && values.is_sorted_by(|a, b| a < b);
        !values.is_empty() && !is_counter && values.iter().all(|x| *x >= 1.0 && x.fract() == 0.0)
    }

    /// The user's column for `id`, else `likeliest`. It is asked for only if `is_open`.
    fn choose(
        &mut self,
        job: &mut Job,
        id: &str,
        text: &str,
        likeliest: Option<usize>,
        is_open: bool,
    ) -> Result<Option<usize>, Diagnostic> {
        let mut chosen = likeliest;
        let is_answered = job.answers.contains_key(id);
        if is_open || is_answered {
            let cells: Vec<usize> =
                (0..self.names.len()).filter(|&cell| !self.names[cell].is_empty()).collect();
            chosen = ask_column(job, id, text, self.names, &cells, likeliest)?;
        }
        if let Some(cell) = chosen {
            self.roles[cell] = Role::Ignored;
            if is_open && !is_answered {
                let message = format!(
                    "Column {} is taken as the {id}. The file does not say so: check it.",
                    self.names[cell]
                );
                job.tell(Diagnostic::warning(&format!("{id}-guessed"), message));
            }
        }
        Ok(chosen)
    }

    fn weight(&mut self, job: &mut Job) -> Result<Weight, Diagnostic> {
        let named =
            self.find(|role| role == Role::Weight).or(self.find(|role| role == Role::LnWeight));
        let is_positive = |cell: &usize| self.values(*cell).iter().all(|&x| x >= 0.0);
        let perhaps = self.find(|role| role == Role::PerhapsWeight).filter(is_positive);
        let guess = match self.has_header {
            true => perhaps.filter(|&cell| self.holds_counts(cell)),
            false => (self.names.len() > 2
                && (self.holds_counts(0) || positional::starts_like_nested(self.head)))
            .then_some(0),
        };
        let has_score = self.find(|role| matches!(role, Role::Score(_))).is_some();
        let is_open = named.is_none()
            && (!has_score
                || perhaps.is_some()
                || self.holds_counts(0) && self.roles[0] == Role::Parameter);
        let Some(cell) =
            self.choose(job, "weight", "Which column is the weight?", named.or(guess), is_open)?
        else {
            job.explain("Rows have equal weight.");
            return Ok(Weight::default());
        };
        let name = &self.names[cell];
        if Role::of(name) == Role::LnWeight {
            job.explain(format!("The weight is the exponential of column {name}."));
            return Ok(Weight { factors: Vec::new(), logarithms: vec![cell] });
        }
        job.explain(format!("The weight is column {name}."));
        Ok(Weight::of(cell))
    }

    /// The score column and what it means.
    fn score(
        &mut self,
        job: &mut Job,
        is_weighted: bool,
    ) -> Result<Option<(usize, Meaning)>, Diagnostic> {
        let with_prior =
            |wanted| self.find(|role| matches!(role, Role::Score(m) if m.has_prior() == wanted));
        let named = with_prior(false).or(with_prior(true));
        let perhaps = self.find(|role| matches!(role, Role::PerhapsScore(_)));
        let guess =
            perhaps.or((!self.has_header && is_weighted && self.names.len() > 2).then_some(1));
        let text = "Which column is the likelihood or the posterior?";
        let Some(cell) = self.choose(job, "score", text, named.or(guess), named.is_none())? else {
            return Ok(None);
        };
        let column = format!("column {}", self.names[cell]);
        let has_prior_column =
            self.find(|role| matches!(role, Role::LnPrior | Role::MinusLnPrior)).is_some();
        let meaning = match Role::of(&self.names[cell]) {
            Role::Score(meaning) => meaning.unless_overridden(job, &column)?,
            // Beside a prior, a log probability is the posterior.
            Role::PerhapsScore(Meaning::LnLike)
                if has_prior_column && self.names[cell].contains(['p', 'P']) =>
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
        Ok(Some((cell, meaning)))
    }

    /// Sets both scores, and gives the prior of the sampled parameters.
    fn scores(&mut self, job: &mut Job, layout: &mut Layout) -> Result<Prior, Diagnostic> {
        let Some((cell, meaning)) = self.score(job, layout.weight_cells().count() > 0)? else {
            job.explain(
                "No column is a likelihood or a posterior, so the samples give no evidence.",
            );
            return Ok(Prior::Other("not stated".to_owned()));
        };
        let score = meaning.logarithm(cell);
        let prior = self.find(|role| role == Role::LnPrior).map(|cell| (cell, 1.0));
        let prior = prior.or(self.find(|role| role == Role::MinusLnPrior).map(|cell| (cell, -1.0)));
        let posterior = self.roles.iter().enumerate().find_map(|(cell, role)| match role {
            Role::Score(other) if other.has_prior() => Some((cell, other.logarithm(cell))),
            _ => None,
        });
        let (ln_like, ln_post, source) = match (meaning.has_prior(), prior, posterior) {
            (false, Some((prior, sign)), _) => (Some(score.clone()), score.and(prior, sign), prior),
            (false, None, Some((other, posterior))) => (Some(score), posterior, other),
            (false, None, None) => (Some(score.clone()), score, cell),
            (true, prior, _) => (
                prior.map(|(p, sign)| score.clone().and(p, -sign)),
                score,
                prior.map_or(cell, |p| p.0),
            ),
        };
        let is_left_out = ln_like.as_ref().is_some_and(|like| self.are_equal(like, &ln_post));
        (layout.ln_like, layout.ln_post) = (ln_like, Some(ln_post));
        if is_left_out && !(meaning.has_prior() && score::is_stated(job)) {
            job.explain("The table has no prior density, or one of 1 throughout, so each sampled parameter needs a range.");
            return Ok(Prior::Missing);
        }
        let source = &self.names[source];
        job.explain(format!("The prior is in column {source}."));
        if !score::is_stated(job) {
            let message = format!(
                "The prior in column {source} is taken as normalised, and as a density in all the \
                 sampled columns. ln Z is wrong if it is not, or if any of those is really derived."
            );
            job.tell(Diagnostic::note("prior-assumed-normalised", message));
        }
        Ok(Prior::Other(format!("in column {source}")))
    }

    fn are_equal(&self, one: &Sum, other: &Sum) -> bool {
        let reach = one.terms.iter().chain(&other.terms).map(|term| term.0).max().unwrap_or(0);
        let mut whole = self.head.rows.iter().filter(|row| row.len() > reach);
        one == other
            || whole.all(|row| {
                (one.value(row) - other.value(row))
                    .abs()
                    .partial_cmp(&0.0)
                    .is_none_or(|o| o.is_eq())
            })
    }

    /// Adds the remaining columns of numbers to the run, and gives their cells.
    fn parameters(&self, job: &mut Job, prior: &Prior, labels: &[Option<String>]) -> Vec<usize> {
        let (mut cells, mut unused) = (Vec::new(), Vec::new());
        for (cell, (name, role)) in self.names.iter().zip(&self.roles).enumerate() {
            let numbers = self.values(cell).len();
            match role {
                Role::Parameter | Role::PerhapsWeight if numbers > 0 => {
                    let is_sampled = !name.ends_with('*') && 2 * numbers > self.head.rows.len();
                    let (latex, prior) =
                        (labels.get(cell).cloned().flatten(), is_sampled.then(|| prior.clone()));
                    job.info.parameters.push(Parameter {
                        latex,
                        prior,
                        ..Parameter::derived(name.trim_end_matches('*'))
                    });
                    cells.push(cell);
                }
                Role::Parameter | Role::PerhapsWeight => unused.push(name.as_str()),
                _ => {}
            }
        }
        if !unused.is_empty() {
            let message = format!(
                "These columns begin with no numbers, and are not read: {}. If one is a sampled \
                 parameter, the evidence is wrong without it.",
                first_few(&unused)
            );
            job.tell(Diagnostic::warning("text-columns", message));
        }
        cells
    }
}
