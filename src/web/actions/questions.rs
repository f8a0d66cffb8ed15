//! Adding, changing and removing formulas, and dragging a measurement.

use super::history::go_to;
use super::summaries::send_requests;
use crate::analysis::{Analysis, Dataset, Definition, Preferences, typed};
use crate::chain::Bounds;
use crate::formula::Fault;
use crate::tables::headline;
use crate::web::browser::{by_id, now, spawn};
use crate::web::state::{
    App, Draft, Drag, Question, View, drawn, end_drag, request_frame, update, with,
};
use web_sys::Event;

/// While a slider keeps moving, only the probabilities follow it. After this many milliseconds the
/// figures are given the time to catch up.
const LONGEST_LAG: f64 = 400.0;

/// The id of the list that adds a formula.
pub const ADDER: &str = "ask";

/// Gives an element the keyboard, once it is drawn.
pub fn focus_when_drawn(id: &'static str) {
    spawn(async move {
        drawn().await;
        by_id(id).map(|element| element.focus());
    });
}

/// Changes the formulas, or says why not.
pub fn change(change: &dyn Fn(&mut Preferences)) {
    update(|app| app.questions.refusal = app.analysis.ask(change).err());
}

pub fn remove(question: Question, at: usize) {
    fn without<T>(list: &mut Vec<T>, at: usize) {
        list.drain(at.min(list.len())..list.len().min(at + 1));
    }
    let shown =
        with(|app| app.analysis.current().map(|own| app.analysis.unmeasured(own).id.clone()));
    change(&|own| match question {
        Question::Derived => without(&mut own.derived, at),
        Question::Measurement => without(&mut own.measurements, at),
        Question::Cut => without(&mut own.cuts, at),
        Question::Curve => without(&mut own.curves, at),
    });
    update(|app| {
        app.questions.draft.take_if(|draft| draft.replaces.is_some());
        stay_with(&mut app.analysis, shown);
    });
    focus_when_drawn(ADDER);
}

/// Removes the measurements that make a data set, or that were added to it.
pub fn remove_measurements(analysis: &mut Analysis, id: &str) {
    let shown = analysis.current().map(|own| analysis.unmeasured(own).id.clone());
    let is_other = |dataset: &str| dataset != id && Dataset::measured_id(dataset) != id;
    analysis.prefer(|own| own.measurements.retain(|own| is_other(&own.dataset)));
    stay_with(analysis, shown);
}

/// Shows the data set with this id, if the one that measurements made of it has just gone.
fn stay_with(analysis: &mut Analysis, id: Option<String>) {
    let chosen = analysis.settings().dataset.as_ref();
    if chosen.is_some_and(|chosen| analysis.datasets().iter().all(|own| own.id != *chosen)) {
        analysis.edit(|settings| settings.dataset = id);
    }
}

/// Takes a form's formula and shows its result, or leaves the form open with what is wrong.
pub fn submit(draft: Draft) {
    let fault = update(|app| take(&mut app.analysis, &draft)).err();
    if fault.is_none() && draft.question == Question::Curve {
        go_to(View::Marginals);
    }
    focus_when_drawn(if fault.is_some() { "formula" } else { ADDER });
    update(|app| {
        app.questions.refusal = None;
        app.questions.draft = fault.is_some().then_some(Draft { fault, ..draft });
    });
}

fn take(analysis: &mut Analysis, draft: &Draft) -> Result<(), Fault> {
    fn put<T: Clone>(list: &mut Vec<T>, at: Option<usize>, new: &T) {
        match at.and_then(|at| list.get_mut(at)) {
            Some(old) => old.clone_from(new),
            None => list.push(new.clone()),
        }
    }
    let field = |at: usize| draft.fields[at].trim().to_owned();
    let refused = |message: String| Fault::of("", message);
    let (formula, is_curve) = (field(Draft::FORMULA), draft.question == Question::Curve);
    match draft.question {
        Question::Cut => return analysis.ask(&|own| put(&mut own.cuts, draft.replaces, &formula)),
        Question::Measurement => {
            let number = |at| match field(at).as_str() {
                "" => Err(refused("Give the measurement’s mean and σ.".into())),
                text => typed::number(text).map_err(refused),
            };
            return analysis.add_measurement(&formula, number(Draft::MEAN)?, number(Draft::SD)?);
        }
        Question::Derived | Question::Curve => {}
    }
    let bounds = match field(Draft::BOUNDS).as_str() {
        "" if is_curve => Definition::USUAL_RANGE,
        "" => Bounds::default(),
        text => typed::bounds(text).map_err(refused)?,
    };
    let (new, label) =
        (Definition { name: field(Draft::NAME), formula, bounds }, field(Draft::LABEL));
    analysis.ask(&|own| {
        put(if is_curve { &mut own.curves } else { &mut own.derived }, draft.replaces, &new)
    })?;
    let plotted = analysis.current().filter(|_| !is_curve).map(|own| analysis.featured(own));
    let plotted = plotted.map(|all| Vec::from_iter(all.iter().map(|own| own.name.clone())));
    analysis.edit(|settings| {
        if let Some(names) = plotted.filter(|names| !names.contains(&new.name)) {
            settings.parameters = Some([names, vec![new.name.clone()]].concat());
        }
        if !label.is_empty() {
            settings.figure.labels.insert(new.name, label);
        } else if draft.replaces.is_some() {
            settings.figure.labels.remove(&new.name);
        }
    });
    Ok(())
}

/// Moves a measurement to this mean and σ, as soon as the workers are free for it.
pub fn move_measurement(at: usize, values: [f64; 2]) {
    update(|app| {
        let start = Drag { next: None, is_answered: true, behind_since: now() };
        app.questions.drag.get_or_insert(start).next = Some((at, values));
        app.apply_next_value();
    });
    send_requests();
}

/// Applies a value that is still waiting when the slider is let go, so that a drag is one step to undo.
pub fn release(event: &Event) {
    with(|app| {
        if let Some(drag) = app.questions.drag.as_mut().filter(|drag| drag.next.is_some()) {
            (drag.is_answered, drag.behind_since) = (true, now());
            app.apply_next_value();
        }
    });
    end_drag(event);
}

/// Notes what a frame has drawn of a drag, and goes on to its next value or ends it.
pub fn follow_drag() {
    if with(App::note_frame) {
        request_frame();
    }
}

impl App {
    /// Asks for what the answer needs, and gives whether all that is here.
    fn has_answer(&self) -> bool {
        self.analysis.complete(|own| own.current().map(|dataset| headline(own, dataset))).is_some()
    }

    fn note_frame(&mut self) -> bool {
        let is_answered = self.questions.drag.is_some() && self.has_answer();
        let Some(drag) = &mut self.questions.drag else { return false };
        drag.is_answered = is_answered;
        if self.frames.complete && drag.next.is_none() && !self.layout.dragging {
            self.questions.drag = None;
        }
        self.apply_next_value()
    }

    /// Gives whether a waiting value was applied.
    fn apply_next_value(&mut self) -> bool {
        let Some(drag) = self.questions.drag.as_mut().filter(|drag| drag.is_answered) else {
            return false;
        };
        if self.frames.complete {
            drag.behind_since = now();
        }
        let is_due = now() - drag.behind_since < LONGEST_LAG;
        let Some((at, [mean, sd])) = drag.next.take_if(|_| is_due) else { return false };
        (drag.is_answered, self.frames.complete) = (false, false);
        let mut id = None;
        self.analysis.prefer(|own| {
            if let Some(own) = own.measurements.get_mut(at) {
                (own.mean, own.sd, id) = (mean, sd, Some(Dataset::measured_id(&own.dataset)));
            }
        });
        if id.is_some() && self.analysis.shown().iter().all(|own| Some(&own.id) != id.as_ref()) {
            self.analysis.edit(|settings| settings.dataset = id);
        }
        self.analysis.forget_wants();
        self.has_answer();
        true
    }
}
