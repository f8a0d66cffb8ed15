//! The keeper of one run's samples, which answers queries about them.

use super::{Answer, ColumnId, Floats, Found, Overview, Query, Reply, Request, Rows, Task, Want};
use crate::chain::{Diagnostic, Run, Samples, Selection, Walls};
use crate::evidence::{self, Health};
use crate::marginals::{AxisKind, Column, Joint, Marginal, Scatter};
use std::sync::Arc;

/// Prepared columns are kept up to about this many values in all, and never fewer than eight.
const CACHED_VALUES: usize = 8_000_000;
const SCATTER_POINTS: usize = 400;

/// One run's samples, with the work that successive queries share.
pub struct Holder {
    run: Arc<Run>,
    selected: Option<Selected>,
}

type ColumnKey = (ColumnId, Option<AxisKind>);

struct Selected {
    selection: Selection,
    samples: Samples,
    health: Option<Health>,
    /// The most recently used comes last.
    columns: Vec<(ColumnKey, Arc<Column>)>,
}

impl Holder {
    /// Takes charge of a run.
    pub fn new(run: Run) -> Self {
        Self { run: Arc::new(run), selected: None }
    }

    /// The run, with every row.
    pub fn run(&self) -> &Run {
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
                let selected = self.select(&task.selection);
                Found::Measure(selected.map(|own| key.take(&own.samples)).unwrap_or_default())
            }
        }
    }

    fn answer(&mut self, query: Query, task: &Task) -> Answer {
        let selected = self.select(&task.selection);
        selected.and_then(|own| own.answer(query, task)).unwrap_or_else(Answer::Failed)
    }

    fn select(&mut self, selection: &Selection) -> Result<&mut Selected, Diagnostic> {
        let selected = match self.selected.take().filter(|old| &old.selection == selection) {
            Some(selected) => selected,
            None => Selected {
                selection: selection.clone(),
                samples: Samples::new(Arc::clone(&self.run), selection)?,
                health: None,
                columns: Vec::new(),
            },
        };
        Ok(self.selected.insert(selected))
    }
}

impl Selected {
    fn answer(&mut self, query: Query, task: &Task) -> Result<Answer, Diagnostic> {
        let (samples, smoothing) = (&self.samples, task.smoothing);
        let health = || evidence::health(samples);
        Ok(match query {
            Query::Overview => Answer::Overview(Box::new(Overview {
                files: samples.files.clone(),
                diagnostics: samples.diagnostics.clone(),
                health: self.health.get_or_insert_with(health).clone(),
                harmonic: evidence::harmonic(samples),
                fast_mpc: evidence::fast_mpc(samples),
                reported: evidence::reported(samples),
                ln_z_shift: samples.ln_z_shift,
            })),
            Query::Learned => {
                Answer::Learned(evidence::learned(samples, self.health.get_or_insert_with(health)))
            }
            Query::Marginal(x) => {
                Answer::Marginal(Arc::new(Marginal::of(&*self.column(x, task)?, smoothing)))
            }
            Query::Joint(x, y) => Answer::Joint(
                Joint::of(&*self.column(x, task)?, &*self.column(y, task)?, smoothing)
                    .map(Arc::new),
            ),
            Query::Scatter(x, y) => Answer::Scatter(Scatter::of(
                &*self.column(x, task)?,
                &*self.column(y, task)?,
                SCATTER_POINTS,
            )),
            Query::Walls => Answer::Walls(self.walls()?),
            Query::HarmonicTerms => Answer::HarmonicTerms(evidence::harmonic_terms(samples)),
            Query::Trace(parameter) => Answer::Trace(evidence::trace(samples, parameter)),
            Query::BurnInScan => {
                Answer::BurnInScan(evidence::burn_in_scan(&samples.run, &self.selection))
            }
            Query::Rows => Answer::Rows(Rows {
                weight: Floats(samples.weight.clone()),
                score: samples.score().map(|score| Floats(score.to_vec())),
                columns: (0..samples.parameters.len()).map(|i| Floats(samples.column(i))).collect(),
            }),
        })
    }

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
