//! A row of chips with which parameters are chosen and put in order.

use super::action_list::action_list;
use super::widgets::{button, icon_button, math};
use crate::analysis::{Dataset, Variable};
use crate::tex;
use crate::web::browser::dom::{Node, el};
use std::rc::Rc;

/// The most parameters that can be chosen.
const MOST_CHOSEN: usize = 40;

/// What parameters are chosen for.
#[derive(Clone, Copy)]
pub struct Picker {
    /// The id of its list.
    pub id: &'static str,
    /// What they go in, as in "the plot".
    pub purpose: &'static str,
    /// Takes their names. None means the default choice.
    pub choose: fn(Vec<String>),
}

impl Picker {
    pub fn view(self, dataset: &Dataset, chosen: &[&Variable]) -> Node {
        let names = Rc::new(Vec::from_iter(chosen.iter().map(|variable| variable.name.clone())));
        let chips = chosen.iter().enumerate().map(|(at, own)| self.chip(dataset, &names, at, own));
        el("div.picker")
            .attr("role", "group")
            .attr("aria-label", &format!("Parameters in {}", self.purpose))
            .children(chips)
            .child(self.adder(dataset, &names))
    }

    fn chip(
        self,
        dataset: &Dataset,
        names: &Rc<Vec<String>>,
        at: usize,
        variable: &Variable,
    ) -> Node {
        let changing = |change: fn(&mut Vec<String>, usize)| {
            let names = Rc::clone(names);
            move || {
                let mut names = names.to_vec();
                change(&mut names, at);
                (self.choose)(names);
            }
        };
        let earlier = button(
            "button.label",
            "",
            changing(
                |names, at| if at == 0 { names.rotate_left(1) } else { names.swap(at - 1, at) },
            ),
        );
        let name = dataset.short_name(&variable.name);
        let move_it =
            format!("Move {name} {}", if at == 0 { "to the end" } else { "one place earlier" });
        let remove = icon_button(
            "button.icon.close",
            &format!("Remove {name} from {}", self.purpose),
            changing(|names, at| drop(names.remove(at))),
        );
        el("span.chip")
            .key(&variable.name)
            .child(earlier.attr("title", &move_it).child(math(&variable.latex)))
            .children((names.len() > 1).then_some(remove))
    }

    fn adder(self, dataset: &Dataset, names: &Rc<Vec<String>>) -> Node {
        const ALL_SAMPLED: &str = " all";
        const DEFAULT: &str = " default";
        let others = dataset
            .variables
            .iter()
            .filter(|variable| names.len() < MOST_CHOSEN && !names.contains(&variable.name));
        let options = others.map(|own| (own.name.as_str(), variable_label(dataset, own)));
        let presets = [(ALL_SAMPLED, "All sampled parameters"), (DEFAULT, "The default choice")]
            .map(|(value, label)| (value, label.to_owned()));
        let sampled = dataset
            .variables
            .iter()
            .filter(|variable| variable.presence.iter().any(|presence| presence.is_sampled()));
        let sampled: Vec<_> =
            sampled.take(MOST_CHOSEN).map(|variable| variable.name.clone()).collect();
        let names = Rc::clone(names);
        let on_choice = move |choice: &str| match choice {
            "" => {}
            ALL_SAMPLED => (self.choose)(sampled.clone()),
            DEFAULT => (self.choose)(Vec::new()),
            name => (self.choose)(names.iter().cloned().chain([name.to_owned()]).collect()),
        };
        let options = [("", "Add…".to_owned())].into_iter().chain(options).chain(presets);
        action_list(options, "", on_choice)
            .attr("id", self.id)
            .attr("aria-label", &format!("Add a parameter to {}", self.purpose))
    }
}

/// A parameter's label and short name in plain text, for a list.
pub fn variable_label(dataset: &Dataset, variable: &Variable) -> String {
    let (label, name) = (tex::plain(&variable.latex), dataset.short_name(&variable.name));
    if label == name || name.contains(['$', '\\']) { label } else { format!("{label}  ({name})") }
}
