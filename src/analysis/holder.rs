//! The keeper of one run's samples, which answers queries about them.

use super::axes::periods;
use super::{Answer, ColumnId, Floats, Found, Overview, Query, Reply, Request, Rows, Task, Want};
use crate::chain::{DerivedColumn, Diagnostic, Run, Samples, Selection, Walls, Weighting};
use crate::evidence::{self, Health, Ratio};
use crate::marginals::{AxisKind, Column, Joint, Marginal, Scatter};
use std::sync::Arc;

/// Prepared columns are kept up to about this many values in all, and never fewer than eight.
const CACHED_VALUES: usize = 8_000_000;
const SCATTER_POINTS: usize = 400;

/// One run's samples, with the work that successive queries share.
pub struct Holder {
    run: Arc<Run>,
    /// The formulas of the run's last columns.
    derived: Vec<DerivedColumn>,
    selected: Option<Selected>,
}

type ColumnKey = (ColumnId, Option<AxisKind>);

struct Selected {
    selection: Selection,
    /// The rows as they were sampled, which evidences and convergence are found from.
    samples: Arc<Samples>,
    /// With the periods that it was found under.
    health: Option<(Vec<(usize, f64)>, Health)>,
    /// The latest weighting without a measurement, and the latest with one.
    weighted: [Option<Weighted>; 2],
}

/// The selected rows under cuts and measurements, if there are any.
struct Weighted {
    weighting: Weighting,
    samples: Arc<Samples>,
    ratio: Option<Ratio>,
    /// The most recently used comes last.
    columns: Vec<(ColumnKey, Arc<Column>)>,
}

impl Holder {
    /// Takes charge of a run.
    pub fn new(run: Run) -> Self {
        Self { run: Arc::new(run), derived: Vec::new(), selected: None }
    }

    /// The run, with every row. Its last columns are any that formulas have added.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// The run as it was read.
    pub(crate) fn run_as_read(&mut self) -> &Run {
        self.derive(&[]);
        &self.run
    }

    /// Computes what `request` asks for.
    pub fn reply(&mut self, request: &Request) -> Reply {
        let Request { run, generation, query, .. } = *request;
        Reply { run, generation, query, answer: self.answer(query, &request.into()) }
    }

    /// Computes what `task` asks for.
    pub(crate) fn perform(&mut self, task: &Task) -> Found {
        match &task.ticket.want {
            Want::Query(query) => Found::Answer(self.answer(*query, task)),
            Want::Measure(key) => {
                let value = self.select(task).and_then(|own| match key.is_of_rows_as_sampled() {
                    true => Ok(key.take(&own.samples)),
                    false => Ok(key.take(&own.weighted(task)?.samples)),
                });
                Found::Measure(value.unwrap_or_default())
            }
        }
    }

    fn answer(&mut self, query: Query, task: &Task) -> Answer {
        self.select(task).and_then(|own| own.answer(query, task)).unwrap_or_else(Answer::Failed)
    }

    fn derive(&mut self, derived: &[DerivedColumn]) {
        if self.derived != derived {
            // With the selection gone, nothing else holds the run, so it is not copied.
            self.selected = None;
            let own = self.run.info.parameters.len() - self.derived.len();
            Arc::make_mut(&mut self.run).derive(own, derived);
            self.derived = derived.to_vec();
        }
    }

    fn select(&mut self, task: &Task) -> Result<&mut Selected, Diagnostic> {
        self.derive(&task.recipe.derived);
        let selected = match self.selected.take().filter(|old| old.selection == task.selection) {
            Some(selected) => selected,
            None => Selected {
                selection: task.selection.clone(),
                samples: Arc::new(Samples::new(Arc::clone(&self.run), &task.selection)?),
                health: None,
                weighted: [None, None],
            },
        };
        Ok(self.selected.insert(selected))
    }
}

impl Selected {
    fn answer(&mut self, query: Query, task: &Task) -> Result<Answer, Diagnostic> {
        let (samples, smoothing) = (&Arc::clone(&self.samples), task.smoothing);
        let mut column = |id| self.weighted(task)?.column(id, task);
        Ok(match query {
            Query::Marginal(x) => Answer::Marginal(Arc::new(Marginal::of(&*column(x)?, smoothing))),
            Query::Joint(x, y) => {
                Answer::Joint(Joint::of(&*column(x)?, &*column(y)?, smoothing).map(Arc::new))
            }
            Query::Scatter(x, y) => {
                Answer::Scatter(Scatter::of(&*column(x)?, &*column(y)?, SCATTER_POINTS))
            }
            Query::Overview => Answer::Overview(Box::new(self.overview(task)?)),
            Query::Learned => Answer::Learned(evidence::learned(samples, self.health(task))),
            Query::Walls => Answer::Walls(self.walls()?),
            Query::HarmonicTerms => {
                Answer::HarmonicTerms(evidence::harmonic_terms(&self.weighted(task)?.samples))
            }
            Query::Trace(parameter) => Answer::Trace(evidence::trace(samples, parameter)),
            Query::BurnInScan => {
                let periods = periods(&task.axes, &samples.parameters);
                Answer::BurnInScan(evidence::periodic_burn_in_scan(
                    &samples.run,
                    &self.selection,
                    &periods,
                ))
            }
            Query::Rows => {
                let samples = &self.weighted(task)?.samples;
                let columns = (0..samples.parameters.len()).map(|i| Floats(samples.column(i)));
                Answer::Rows(Rows {
                    weight: Floats(samples.weight.clone()),
                    score: samples.score().map(|score| Floats(score.to_vec())),
                    columns: columns.collect(),
                })
            }
        })
    }

    fn health(&mut self, task: &Task) -> &Health {
        let periods = periods(&task.axes, &self.samples.parameters);
        self.health.take_if(|(known, _)| *known != periods);
        let find = || (periods.clone(), evidence::periodic_health(&self.samples, &periods));
        &self.health.get_or_insert_with(find).1
    }

    fn overview(&mut self, task: &Task) -> Result<Overview, Diagnostic> {
        let (samples, health) = (&Arc::clone(&self.samples), self.health(task).clone());
        let weighted = self.weighted(task)?;
        Ok(Overview {
            files: weighted.samples.files.clone(),
            diagnostics: samples.diagnostics.clone(),
            health: match weighted.ratio {
                Some(ratio) => ratio.health(health, &weighted.samples),
                None => health,
            },
            harmonic: evidence::harmonic(&weighted.samples),
            fast_mpc: evidence::fast_mpc(&weighted.samples),
            reported: evidence::reported(samples),
            ln_z_shift: samples.ln_z_shift,
        })
    }

    fn weighted(&mut self, task: &Task) -> Result<&mut Weighted, Diagnostic> {
        let weighting = &task.recipe.weighting;
        let slot = &mut self.weighted[usize::from(!weighting.ln_like.is_empty())];
        if let Some(known) = slot.take().filter(|old| old.weighting == *weighting) {
            return Ok(slot.insert(known));
        }
        let (samples, ratio) = if *weighting == Weighting::default() {
            (Arc::clone(&self.samples), None)
        } else {
            let ln_ratios = self.samples.ln_ratios(weighting)?;
            let ratio = Ratio::of(&self.samples, &ln_ratios);
            (Arc::new(self.samples.weighted(weighting, &ln_ratios)), Some(ratio))
        };
        let weighting = weighting.clone();
        Ok(slot.insert(Weighted { weighting, samples, ratio, columns: Vec::new() }))
    }

    /// Walls belong to the files' own priors, so they are judged with no range edited.
    fn walls(&self) -> Result<Vec<Walls>, Diagnostic> {
        let unedited = Selection { ranges: Default::default(), ..self.selection.clone() };
        let samples = Samples::new(Arc::clone(&self.samples.run), &unedited)?;
        let mut walls = vec![Walls::default(); samples.parameters.len()];
        for i in samples.sampled() {
            walls[i] =
                Walls::touched(samples.parameters[i].bounds, &samples.column(i), &samples.weight);
        }
        Ok(walls)
    }
}

impl Weighted {
    fn column(&mut self, id: ColumnId, task: &Task) -> Result<Arc<Column>, Diagnostic> {
        let axis = task.axes.get(&id.index).copied();
        let column = match self.columns.iter().position(|(cached, _)| *cached == (id, axis)) {
            Some(at) => self.columns.remove(at).1,
            None => Arc::new(Column::on_axis(&self.samples, id.index, id.scale, axis)?),
        };
        if self.columns.len() >= (CACHED_VALUES / self.samples.rows()).max(8) {
            self.columns.remove(0);
        }
        self.columns.push(((id, axis), Arc::clone(&column)));
        Ok(column)
    }
}
