//! What a holder is asked, and what it finds. These can grow; [`Request`] and [`Reply`], which
//! cannot, stand for the tasks that are a [`Query`].

use super::axes::Axes;
use super::measure::MeasureKey;
use super::{Analysis, Answer, Query, Reply, Request, RunId};
use crate::chain::{Diagnostic, Recipe, Selection};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A summary that an analysis lacks. Queries are served first.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Want {
    Query(Query),
    Measure(MeasureKey),
}

/// Says what a result answers.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub run: RunId,
    /// Tells results that later settings have outdated.
    pub generation: u32,
    pub want: Want,
}

/// A want, with all that a holder needs to meet it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Task {
    pub ticket: Ticket,
    pub selection: Selection,
    /// The factor on bandwidths.
    pub smoothing: f64,
    pub axes: Axes,
    pub recipe: Recipe,
}

/// The result of a [`Task`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Found {
    Answer(Answer),
    /// Null if the rows cannot give it.
    Measure(Value),
}

impl From<&Request> for Task {
    fn from(request: &Request) -> Self {
        let Request { run, generation, query, smoothing, .. } = *request;
        let ticket = Ticket { run, generation, want: Want::Query(query) };
        let (selection, recipe) = (request.selection.clone(), Recipe::default());
        Self { ticket, selection, smoothing, axes: Axes::new(), recipe }
    }
}

impl Analysis {
    /// Turns wants into requests, leaving at most `in_flight` unanswered for each run.
    ///
    /// A request can ask only a [`Query`], so a statistic that needs anything else is withheld.
    /// [`LocalAnalysis`](super::LocalAnalysis) has no such limit.
    pub fn take_requests(&mut self, in_flight: usize) -> Vec<Request> {
        let mut requests = Vec::new();
        for Task { ticket, selection, smoothing, recipe, .. } in self.take_tasks(in_flight) {
            let Ticket { run, generation, .. } = ticket;
            match ticket.want {
                Want::Query(_) if recipe.weighting != Default::default() => {
                    let message = "A request cannot carry cuts or measurements. Use LocalAnalysis.";
                    let failure = Diagnostic::error("not-reweighted", message);
                    self.record(ticket, Found::Answer(Answer::Failed(failure)));
                }
                Want::Query(query) => {
                    requests.push(Request { run, generation, selection, smoothing, query });
                }
                Want::Measure(_) => self.record(ticket, Found::Measure(Value::Null)),
            }
        }
        requests
    }

    /// Takes in a holder's reply, unless it is outdated.
    pub fn accept(&mut self, reply: Reply) {
        let Reply { run, generation, query, answer } = reply;
        self.record(Ticket { run, generation, want: Want::Query(query) }, Found::Answer(answer));
    }
}
