//! The part of a card that lists what its results assume, and asks to confirm the guesses.

use super::Subject;
use crate::analysis::doubts::Line;
use crate::chain::{Basis, Topic};
use crate::web::browser::dom::{Node, el};
use crate::web::state::update;
use crate::web::views::widgets::{button, hint, without_flags};

fn title(topic: Topic) -> &'static str {
    match topic {
        Topic::Score => "Score",
        Topic::Prior => "Prior",
        Topic::Sampled => "Columns",
        Topic::Rows => "Rows",
        Topic::Data => "Data",
        Topic::Names => "Names",
        Topic::Model => "Model",
        Topic::Evidence => "Evidence",
    }
}

impl Subject<'_> {
    /// Whether a line marks a probability or a limit. A lone model's ln Z can wait.
    pub(super) fn is_urgent(&self, line: &Line) -> bool {
        line.marks
            && (self.dataset.models.len() > 1
                || !self.app.analysis.limit_concerns(self.model.run).is_empty())
    }

    /// The guesses that need the user's attention.
    pub(super) fn guesses(&self, lines: &[Line]) -> Option<Node> {
        let urgent: Vec<_> =
            lines.iter().filter(|line| self.is_urgent(line)).map(|own| self.line(own)).collect();
        (!urgent.is_empty()).then(|| el("ul.asking.checklist").key("guesses").children(urgent))
    }

    /// The other assumptions, with how each is known.
    pub(super) fn checklist(&self, lines: &[Line]) -> Node {
        self.section("assumptions", "Assumptions", &|| {
            let others = lines.iter().filter(|line| !self.is_urgent(line));
            vec![el("ul.checklist").children(others.map(|line| self.line(line)))]
        })
    }

    fn line(&self, line: &Line) -> Node {
        let (run, topic) = (self.model.run, line.topic);
        let (sign, basis) = match line.basis {
            Basis::Files => ("✓", "stated by the files"),
            Basis::Rows => ("✓", "checked against the rows"),
            Basis::User => ("✓", "confirmed by you"),
            Basis::Guess => (if line.marks { "†" } else { "?" }, "a guess"),
        };
        let action = match line.is_open {
            true => Some(("Confirm", true)),
            false => {
                self.entry.preferences.confirmed.contains(&topic).then_some(("Withdraw", false))
            }
        };
        let action = action.map(|(label, confirmed)| {
            let selector = if line.marks { "button" } else { "button.link" };
            button(selector, label, move || {
                update(|app| app.analysis.confirm(run, topic, confirmed))
            })
            .attr("aria-label", &format!("{label}: {} of {}", title(topic), self.model.label))
            .attr("data-confirm", &format!("{}:{}", self.model.name, topic.id()))
        });
        let heading = el("p.topic")
            .child(el("span.sign").attr("aria-hidden", "true").text(sign))
            .child(el("b").text(title(topic)))
            .child(el("small").text(basis))
            .children(action);
        let text = without_flags(format!("{} {}", line.text, line.remedy).trim_end());
        el("li")
            .key(topic.id())
            .flag("data-guess", line.basis == Basis::Guess)
            .child(heading)
            .child(hint(&text))
    }
}
