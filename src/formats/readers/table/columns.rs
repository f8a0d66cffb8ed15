//! Which column of a plain table is what: by name where that is obvious, else by asking.

use super::roles::Role;
use crate::chain::{Assumption, Code, Diagnostic, Parameter, Prior, Sampling, Stake, Topic};
use crate::formats::text::Head;
use crate::formats::toolkit::derived;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::layout::{Layout, Pick, Split, Weight};
use crate::formats::toolkit::questions::{self, ask_column};
use crate::formats::toolkit::{positional, score};
use crate::prose::{first_few, listed};

/// Weights that are not counts differ by more than this factor within a few rows.
const WEIGHT_SPREAD: f64 = 20.0;

pub struct Columns<'a> {
    pub(super) head: &'a Head,
    pub(super) names: &'a [String],
    pub(super) roles: Vec<Role>,
    pub(super) has_header: bool,
}

impl<'a> Columns<'a> {
    pub fn new(head: &'a Head, names: &'a [String], has_header: bool) -> Self {
        let mut columns = Self { head, names, roles: Vec::new(), has_header };
        let role = |cell: usize| Role::judged(&names[cell], &columns.values(cell));
        columns.roles = (0..names.len()).map(role).collect();
        // Turing's `log_density` is that of the sampler's own unconstrained coordinates.
        if columns.is_turing()
            && let Some(cell) = names.iter().position(|name| name == "log_density")
        {
            columns.roles[cell] = Role::Diagnostic;
        }
        columns
    }

    /// Whether these are the columns of Turing's Hamiltonian samplers.
    pub(super) fn is_turing(&self) -> bool {
        ["hamiltonian_energy", "log_density"]
            .iter()
            .all(|own| self.names.iter().any(|name| name == own))
    }

    /// Describes the run's parameters, and gives the layout of its rows.
    pub fn resolve(
        &mut self,
        job: &mut Job,
        labels: &[Option<String>],
    ) -> Result<Layout, Diagnostic> {
        let mut layout =
            Layout { names: self.names.to_vec(), hand_made: true, ..Layout::default() };
        let is_nested = self.find(|role| role == Role::OfNestedRun).is_some();
        layout.weight = self.weight(job)?;
        if is_nested {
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
        let has_doubt = questions::has_doubt_about_sampled(job);
        if is_open || has_doubt {
            questions::settle_sampled(job)?;
        }
        assume_sampled(job, has_doubt);
        self.announce_unread(job);
        layout.parameters = cells
            .iter()
            .zip(&job.info.parameters)
            .map(|(&cell, p)| Pick::new(cell, p.is_sampled()))
            .collect();
        Ok(layout)
    }

    pub(super) fn find(&self, test: impl Fn(Role) -> bool) -> Option<usize> {
        self.roles.iter().position(|&role| test(role))
    }

    /// The numbers of a column in the first rows.
    pub(super) fn values(&self, cell: usize) -> Vec<f64> {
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

    /// Whether a column could hold the weights of nested or importance samples.
    fn spans_decades(&self, cell: usize) -> bool {
        let values = self.values(cell);
        let least = values.iter().copied().fold(f64::INFINITY, f64::min);
        let greatest = values.iter().copied().fold(0.0, f64::max);
        // A nested run's first weights may all have underflowed.
        least >= 0.0 && greatest <= 1.0 && greatest >= WEIGHT_SPREAD * least
    }

    /// The user's column for `id`, else `likeliest`. It is asked for only if `is_open`.
    pub(super) fn choose(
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
            self.roles[cell] = Role::Used;
            // With no header, nothing at all says what a column is.
            let is_accepted = is_answered || id == "score" && score::is_stated(job);
            if is_open && !is_accepted && !self.has_header {
                let message = format!(
                    "Column {} is taken as the {id}. The file does not say so: check it, and say which is (--{id}).",
                    self.names[cell]
                );
                let code = if id == "score" { Code::ScoreGuessed } else { Code::WeightGuessed };
                job.tell(Diagnostic::warning(code.name(), message));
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
            true => perhaps.filter(|&cell| self.holds_counts(cell) || self.spans_decades(cell)),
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
            // The first column is where a weight would be.
            let has_ones = self.holds_counts(0) && self.values(0).contains(&1.0);
            let is_suspect = self.roles[0] == Role::Parameter
                && named.is_none()
                && (has_ones || !self.has_header && self.spans_decades(0));
            let text = match is_suspect {
                true => {
                    format!("Rows have equal weight, and column {} is a parameter.", self.names[0])
                }
                false => "Rows have equal weight.".to_owned(),
            };
            assume_weight(job, text, is_suspect);
            return Ok(Weight::default());
        };
        let name = &self.names[cell];
        assume_weight(job, format!("The weights are in column {name}."), named.is_none());
        if Role::of(name) == Role::LnWeight {
            job.explain(format!("The weight is the exponential of column {name}."));
            return Ok(Weight { factors: Vec::new(), logarithms: vec![cell] });
        }
        job.explain(format!("The weight is column {name}."));
        Ok(Weight::of(cell))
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

    /// Names each column that is neither a parameter nor in use.
    fn announce_unread(&self, job: &mut Job) {
        let named = |test: &dyn Fn(Role) -> bool| -> Vec<&str> {
            let columns = self.names.iter().zip(&self.roles);
            let wanted = columns.filter(|(name, role)| !name.is_empty() && test(**role));
            wanted.map(|(name, _)| name.as_str()).collect()
        };
        let is_read = |role| matches!(role, Role::Parameter | Role::PerhapsWeight | Role::Used);
        let unread = named(&|role| !is_read(role));
        if unread.is_empty() {
            return;
        }
        let text =
            format!("Not read, as counters, bookkeeping or further scores: {}.", listed(&unread));
        job.explain(&text);
        if named(&|role| role == Role::OfNestedRun).len() < unread.len() {
            job.tell(Diagnostic::note(
                "columns-unread",
                format!("{text} Rename any that is a parameter."),
            ));
        }
        // Whole numbers that recur in no order may be the values of a discrete parameter.
        for cell in (0..self.names.len()).filter(|&cell| self.roles[cell] == Role::Counter) {
            let values = self.values(cell);
            let recurs = (1..values.len()).any(|row| values[..row].contains(&values[row]));
            let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
            let stays = values.windows(2).any(|pair| pair[0] == pair[1]);
            if recurs && stays && falls > 1 && !self.names[cell].is_empty() {
                let text =
                    format!("Column {} is taken as a label, and not read.", self.names[cell]);
                let remedy = "If it is a parameter, rename it. If it tells the chains apart, say so (--chain).";
                job.facts.assume(Assumption::guessed(
                    Topic::Sampled,
                    Stake::Evidence,
                    text,
                    remedy,
                ));
            }
        }
    }
}

fn assume_weight(job: &mut Job, text: String, is_guess: bool) {
    let remedy = "Say which column is the weight, if any (--weight).";
    job.facts.assume(match (job.answers.contains_key("weight"), is_guess) {
        (true, _) => Assumption::answered(Topic::Rows, text),
        (false, true) => Assumption::guessed(Topic::Rows, Stake::Limits, text, remedy),
        (false, false) => Assumption::stated(Topic::Rows, text),
    });
}

/// `is_by_name` says that some columns are taken as derived because their names usually are.
fn assume_sampled(job: &mut Job, is_by_name: bool) {
    let sampled = job.info.parameters.iter().filter(|parameter| parameter.is_sampled());
    let sampled: Vec<&str> = sampled.map(|parameter| parameter.name.as_str()).collect();
    let text = format!("The sampled parameters are taken to be {}.", first_few(&sampled));
    let is_answered =
        job.answers.get(questions::LAST_SAMPLED).is_some_and(|last| last != "unknown");
    let stake = if is_by_name { Stake::Evidence } else { Stake::Nothing };
    job.facts.assume(match is_answered {
        true => Assumption::answered(Topic::Sampled, text),
        false => Assumption::guessed(Topic::Sampled, stake, text, derived::REMEDY),
    });
}
