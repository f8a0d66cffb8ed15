//! The parts of a card about which rows count, how they were read and where the run belongs.

use super::Subject;
use crate::analysis::Model;
use crate::prose::grouped;
use crate::web::actions::intake;
use crate::web::browser::dom::{Node, el};
use crate::web::state::update;
use crate::web::views::action_list::action_list;
use crate::web::views::typed::{self, evidence, optional, short};
use crate::web::views::widgets::{
    NEEDS_SAMPLES, checkbox, edit_run, hint, include, labelled, text_box, try_edit_run,
};

impl Subject<'_> {
    /// What the files leave open, with the answer in use.
    pub(super) fn questions(&self) -> Option<Node> {
        let run = self.model.run;
        let can_read_again = self.app.intake.files_of(run).is_some();
        let fields = self.entry.info.questions.iter().map(|question| {
            let id = question.id.clone();
            let choices = question.choices.iter().map(|choice| (&choice.value, &choice.label));
            labelled(
                &question.text,
                action_list(choices, &question.answer, move |value| {
                    intake::answer(run, &id, value)
                })
                .flag("disabled", !can_read_again),
            )
        });
        let why_not = (!can_read_again).then(|| hint("Another answer needs the original files."));
        (!self.entry.info.questions.is_empty())
            .then(|| el("div.asking").key("questions").children(fields).children(why_not))
    }

    pub(super) fn burn_in(&self) -> Node {
        let run = self.model.run;
        let burn_in = self.entry.burn_in();
        let input = text_box("input", &short(burn_in), move |typed| {
            let burn_in = optional(typed, typed::burn_in)?;
            edit_run(run, |settings| settings.selection.burn_in = burn_in);
            Ok(())
        });
        let input = input
            .attr("data-burn-in-for", &self.model.name)
            .attr("title", "A fraction of each chain; 1 or more means rows");
        el("div.pair")
            .child(labelled("Burn-in", input.flag("disabled", !self.entry.has_samples)))
            .child(labelled("Your own ln Z", self.typed_evidence()))
            .children((!self.entry.has_samples).then(|| hint("Burn-in, files and parameter priors need the samples, and this analysis holds results only.")))
    }

    fn typed_evidence(&self) -> Node {
        let run = self.model.run;
        let shown = self.entry.settings.typed_evidence.map(|typed| {
            short(typed.ln_z)
                + &typed.error.map(|error| format!(" ± {}", short(error))).unwrap_or_default()
        });
        let input = text_box("input", &shown.unwrap_or_default(), move |typed| {
            let typed = optional(typed, evidence)?;
            try_edit_run(run, |settings| settings.typed_evidence = typed)
        });
        input.attr("placeholder", "value +- error").attr("data-ln-z-for", &self.model.name)
    }

    pub(super) fn placement(&self) -> Node {
        let (run, datasets) = (self.model.run, self.app.analysis.datasets());
        let unused = (2..)
            .map(|number| format!("Data set {number}"))
            .find(|id| datasets.iter().all(|dataset| &dataset.id != id));
        let existing = datasets.iter().filter(|dataset| !dataset.is_measured());
        let existing = existing.map(|dataset| (dataset.id.clone(), dataset.name.as_str()));
        let options = existing.chain(unused.map(|id| (id, "A new data set")));
        labelled(
            "Belongs to",
            action_list(options, &self.dataset.id, move |id| {
                update(|app| {
                    app.analysis
                        .renaming(|own| own.edit_run(run, |run| run.dataset = Some(id.to_owned())))
                })
            }),
        )
    }

    /// The runs that could take this one's chains as their own.
    pub(super) fn joining(&self) -> Option<Node> {
        let (run, intake) = (self.model.run, &self.app.intake);
        let alike = |model: &&Model| {
            self.app
                .analysis
                .entry(model.run)
                .is_some_and(|entry| entry.info.unlike(&self.entry.info).is_none())
        };
        let hosts: Vec<_> = self
            .dataset
            .models
            .iter()
            .filter(|model| model.run != run && intake.files_of(model.run).is_some())
            .filter(alike)
            .cloned()
            .collect();
        if hosts.is_empty() || intake.files_of(run).is_none() {
            return None;
        }
        let names: Vec<_> =
            hosts.iter().map(|host| (host.name.clone(), host.label.clone())).collect();
        let options = [(String::new(), "No other run".to_owned())].into_iter().chain(names);
        let join = move |name: &str| {
            hosts
                .iter()
                .filter(|host| host.name == name)
                .for_each(|host| intake::join(run, host.run))
        };
        Some(labelled("Add these chains to", action_list(options, "", join)))
    }

    pub(super) fn files(&self) -> Vec<Node> {
        let run = self.model.run;
        let kept = self.app.analysis.overview(run).map(|overview| &overview.files);
        let switches = self.entry.files.iter().enumerate().map(|(at, file)| {
            let name = file.name.clone();
            let kept = kept
                .and_then(|files| files.get(at))
                .map(|file| format!("{} of ", grouped(file.rows_kept)))
                .unwrap_or_default();
            let label = el("span.file")
                .child(el("span").text(&file.name))
                .child(el("small").text(&format!(" {kept}{}", grouped(file.rows))));
            let on = !self.entry.settings.selection.files_off.contains(&name);
            checkbox(label, on, self.entry.has_samples, move |on| {
                edit_run(run, |settings| include(&mut settings.selection.files_off, &name, !on));
            })
        });
        switches.chain((!self.entry.has_samples).then(|| hint(NEEDS_SAMPLES))).collect()
    }

    pub(super) fn mapping(&self) -> Vec<Node> {
        let info = &self.entry.info;
        let likelihoods: Vec<_> = info
            .data
            .likelihoods
            .iter()
            .chain(&info.data.user_functions)
            .map(String::as_str)
            .collect();
        let lists =
            [("Sampled", self.model.sampled.join(", ")), ("Likelihoods", likelihoods.join(", "))];
        let lists = lists
            .into_iter()
            .filter(|(_, items)| !items.is_empty())
            .map(|(name, items)| hint(&format!("{name}: {items}.")));
        let sentences = info.mapping.iter().map(|sentence| hint(sentence));
        sentences.chain(lists).chain([self.derived_columns()]).collect()
    }

    fn derived_columns(&self) -> Node {
        let run = self.model.run;
        let listed = self.entry.settings.answers.get("derived").map_or("", String::as_str);
        let input = text_box("input", listed, move |typed| {
            intake::answer(run, "derived", if typed.trim().is_empty() { "none" } else { typed });
            Ok(())
        });
        let input = input.attr("placeholder", "S8, omegam");
        labelled(
            "Further derived columns",
            input.flag("disabled", self.app.intake.files_of(run).is_none()),
        )
    }
}
