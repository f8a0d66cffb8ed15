//! One run's card: its name, probability and prior, and what needs the user's attention.

mod checklist;
mod cuts;
mod parameters;
mod ranges;
mod reading;

use super::notices;
use super::typed::short;
use super::widgets::{
    checkbox, control, disclosure, edit_run, icon_button, message, slider, text_box,
};
use crate::analysis::doubts::Line;
use crate::analysis::{Comparison, Dataset, Entry, Model};
use crate::chain::{Code, Diagnostic, Severity, Topic};
use crate::figures::{Colour, colour_of};
use crate::prose::{exact_percent, grouped, percent};
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, end_drag, update};

/// What every part of a card is about.
struct Subject<'a> {
    app: &'a App,
    dataset: &'a Dataset,
    comparison: &'a Comparison,
    index: usize,
    model: &'a Model,
    entry: &'a Entry,
}

pub fn view(app: &App, dataset: &Dataset, comparison: &Comparison, index: usize) -> Option<Node> {
    let model = &dataset.models[index];
    let subject =
        Subject { app, dataset, comparison, index, model, entry: app.analysis.entry(model.run)? };
    let lines = app.analysis.checklist(dataset, comparison, index);
    let mut diagnostics = app.analysis.model_diagnostics(dataset, comparison, index);
    diagnostics.retain(|told| !told.is(Code::UsualValue));
    diagnostics.retain(|told| !lines.iter().any(|line| line.marks && line.tells(told)));
    let (notes, warnings): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|diagnostic| diagnostic.severity == Severity::Note);
    let rivals = dataset.models.len() > 1;
    let ranges = subject.missing_ranges();
    // How a run is read and where it belongs are set on its own card, and not under measurements.
    let is_own = !dataset.is_measured();
    let details = if notes.is_empty() { "Details" } else { "Details and notes" };
    let card =
        el("article.card")
            .key(&model.run.0.to_string())
            .attr("style", &format!("--model: {}", colour_of(model, app.layout.theme).hex()))
            .attr("aria-label", &format!("{}, {}", model.label, dataset.name))
            .child(subject.heading(rivals))
            .children(rivals.then(|| subject.probability_bar()))
            .children(rivals.then(|| subject.prior_slider()))
            .child(subject.facts())
            .children(subject.warnings(&warnings, ranges.is_some()))
            .children(subject.guesses(&lines))
            .children(subject.questions().filter(|_| is_own))
            .children(ranges)
            .children(subject.prior_mass())
            .children(subject.renormalisation())
            .children(subject.usual_values())
            .children((rivals && subject.is_in_doubt(&lines)).then(|| inclusion(model, true)))
            .child(el("div.sections").key("sections").child(subject.checklist(&lines)).children(
                is_own.then(|| {
                    subject.section("details", details, &|| subject.details(&notes, &lines))
                }),
            ));
    Some(card)
}

/// The card of a run that is left out.
pub fn left_out(model: &Model) -> Node {
    let heading = el("div.heading").child(el("b").text(&model.label)).child(removal(model));
    el("article.card.out")
        .key(&model.run.0.to_string())
        .attr("aria-label", &model.label)
        .child(heading)
        .child(inclusion(model, false))
}

fn inclusion(model: &Model, included: bool) -> Node {
    let run = model.run;
    let set = move |on: bool| update(|app| app.analysis.prefer_for(run, |own| own.left_out = !on));
    checkbox(text("In the comparison"), included, true, set).attr("data-included", &model.name)
}

fn removal(model: &Model) -> Node {
    let (run, label) = (model.run, format!("Remove {}", model.label));
    icon_button("button.icon.close", &label, move || update(|app| app.remove_run(run)))
}

/// A format's name as its authors spell it.
fn sampler_name(format: &str) -> &str {
    let names = [
        "ArviZ",
        "CmdStan",
        "Cobaya",
        "CosmoMC",
        "CosmoSIS",
        "MontePython",
        "MultiNest",
        "PolyChord",
        "UltraNest",
    ];
    names.into_iter().find(|name| name.eq_ignore_ascii_case(format)).unwrap_or(format)
}

impl Subject<'_> {
    fn section(&self, id: &str, summary: &str, contents: &dyn Fn() -> Vec<Node>) -> Node {
        disclosure(
            self.app,
            "div.disclosure",
            &format!("{id} {}", self.model.run.0),
            summary,
            contents,
        )
    }

    /// Whether leaving it out would lift a mark or a warning from its rivals.
    fn is_in_doubt(&self, lines: &[Line]) -> bool {
        matches!(self.comparison.evidence[self.index], Some(Err(_)))
            || lines
                .iter()
                .any(|line| line.marks && matches!(line.topic, Topic::Model | Topic::Data))
    }

    fn details(&self, notes: &[&Diagnostic], lines: &[Line]) -> Vec<Node> {
        let parts = [
            self.burn_in(),
            self.placement(),
            self.section("files", &format!("Files ({})", self.entry.files.len()), &|| self.files()),
            self.section("priors", "Parameter priors", &|| self.prior_ranges()),
            self.section("matches", "Names and fixed values", &|| self.matches()),
            self.section("mapping", "How the files were read", &|| self.mapping()),
        ];
        let switch = (self.dataset.models.len() > 1 && !self.is_in_doubt(lines))
            .then(|| inclusion(self.model, true));
        notes
            .iter()
            .map(|note| message(note))
            .chain(switch)
            .chain(parts)
            .chain(self.joining())
            .collect()
    }

    fn heading(&self, rivals: bool) -> Node {
        let (run, label) = (self.model.run, &self.model.label);
        let colour = el("input.swatch")
            .attr("type", "color")
            .attr("aria-label", &format!("Colour of {label}"));
        let colour = colour.value(&colour_of(self.model, self.app.layout.theme).hex()).on(
            "input",
            move |event| {
                let chosen = control(event).and_then(|input| Colour::from_hex(&input.value()));
                edit_run(run, |settings| {
                    settings.colour = chosen.map(|colour| [colour.red, colour.green, colour.blue])
                });
            },
        );
        let name = text_box("input.title", label, move |name| {
            update(|app| {
                let runs = app.analysis.runs_of_model(run);
                runs.into_iter().for_each(|run| app.analysis.rename_model(run, name));
            });
            Ok(())
        });
        el("div.heading")
            .child(colour)
            .child(name.attr("aria-label", "Model name").attr("title", &self.model.name))
            .children(
                self.probability()
                    .filter(|_| rivals)
                    .map(|probability| self.probability_text(probability)),
            )
            .children((!self.dataset.is_measured()).then(|| removal(self.model)))
    }

    fn probability(&self) -> Option<f64> {
        Some(self.comparison.probability(self.index)?.value)
    }

    fn probability_text(&self, probability: f64) -> Node {
        let shown = el("span.probability")
            .child(el("span.unseen").text("Probability "))
            .text(&percent(probability));
        let doubtful = !self.comparison.reliable();
        shown.children(doubtful.then(|| {
            el("abbr.dagger")
                .attr("title", "This rests on a failed check or an unconfirmed guess")
                .text("†")
        }))
    }

    fn probability_bar(&self) -> Node {
        let share = el("div")
            .attr("style", &format!("transform: scaleX({:.4})", self.probability().unwrap_or(0.0)));
        el("div.share")
            .attr("aria-hidden", "true")
            .flag("data-doubtful", !self.comparison.reliable())
            .child(share)
    }

    fn prior_slider(&self) -> Node {
        let (id, index, prior) =
            (self.dataset.id.clone(), self.index, self.comparison.priors[self.index]);
        let input = slider("input", ["0", "1", "0.001"], prior, move |value| {
            update(|app| {
                let dataset = app.analysis.datasets().iter().find(|dataset| dataset.id == id);
                if let Some(prior) =
                    dataset.map(|dataset| app.analysis.settings().prior.with(dataset, index, value))
                {
                    app.analysis.edit(|settings| settings.prior = prior);
                }
                app.layout.dragging = true;
            });
        });
        // A drag that ends where it began is no `change`.
        let input = input
            .on("change", end_drag)
            .on("pointerup", end_drag)
            .on("pointercancel", end_drag)
            .attr("data-prior-for", &self.model.name)
            .attr("aria-label", &format!("Prior probability of {}", self.model.label))
            .attr("aria-valuetext", &exact_percent(prior));
        el("div.prior")
            .child(el("span").text("Prior"))
            .child(input)
            .child(el("span.amount").text(&exact_percent(prior)))
    }

    fn facts(&self) -> Node {
        let rows = self.app.analysis.overview(self.model.run).map(|overview| {
            format!("{} of {} rows", grouped(overview.rows_kept()), grouped(overview.rows()))
        });
        let burn_in = match self.entry.burn_in() {
            0.0 => "no burn-in".to_owned(),
            rows @ 1.0.. => format!("burn-in {rows:.0} rows"),
            share => format!("burn-in {}%", short(100.0 * share)),
        };
        let ln_z = self.comparison.estimate(self.index).map(|estimate| {
            let digits = if estimate.error.is_some_and(|error| error < 0.02) { 3 } else { 2 };
            let error =
                estimate.error.map(|error| format!(" ± {error:.digits$}")).unwrap_or_default();
            format!(
                "ln Z = {:.digits$}{error}{}",
                estimate.ln_z,
                if self.comparison.is_sound(self.index) { "" } else { " †" }
            )
            .replace('-', "−")
        });
        let facts =
            [Some(sampler_name(&self.entry.info.format).to_owned()), rows, Some(burn_in), ln_z];
        el("p.facts").children(facts.iter().flatten().map(|fact| el("span").text(fact).text(" ")))
    }

    /// Leaves out what the answer above the figures says, and what the card asks for itself.
    fn warnings(&self, warnings: &[&Diagnostic], asks_for_ranges: bool) -> Vec<Node> {
        let said = |code: &str| {
            code == Code::HarmonicMean.name()
                || (asks_for_ranges && code == Code::PriorMissing.name())
        };
        let unsaid: Vec<_> =
            warnings.iter().copied().filter(|warning| !said(&warning.code)).collect();
        notices::warnings(self.app, &self.model.run.0.to_string(), &unsaid)
    }
}
