//! A list whose options do something, such as adding a parameter.
//!
//! On a closed list, the arrow keys and letters change the value at each press. Here they only
//! browse, and Enter chooses.

use super::widgets::control;
use crate::web::browser::dom::{BROWSED, Node, el};
use crate::web::browser::{sleep, spawn};
use std::cell::Cell;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{Event, KeyboardEvent};

thread_local! {
    /// Whether a key is being handled, so that a change is that key's and not the open list's.
    static IN_KEY_PRESS: Cell<bool> = const { Cell::new(false) };
}

/// Options of `(value, label)`, with `resting` on show until another is chosen.
pub fn action_list<V: AsRef<str>, L: AsRef<str>>(
    options: impl IntoIterator<Item = (V, L)>,
    resting: &str,
    choose: impl Fn(&str) + 'static,
) -> Node {
    let option =
        |(value, label): (V, L)| el("option").attr("value", value.as_ref()).text(label.as_ref());
    with_keys(el("select").children(options.into_iter().map(option)), resting, Rc::new(choose))
}

fn with_keys(list: Node, resting: &str, choose: Rc<dyn Fn(&str)>) -> Node {
    let rest = resting.to_owned();
    let finish = Rc::new(move |event: &Event, is_chosen: bool| {
        let Some(list) = control(event) else { return };
        let _ = list.remove_attribute(BROWSED);
        match list.value() {
            value if is_chosen && value != rest => choose(&value),
            _ => list.set_value(&rest),
        }
    });
    let [on_key, on_change, on_blur] = [(); 3].map(|()| Rc::clone(&finish));
    let is_browsed = |event: &Event| control(event).is_some_and(|list| list.has_attribute(BROWSED));
    list.value(resting)
        .on("keydown", move |event| {
            match event.dyn_ref::<KeyboardEvent>().map(KeyboardEvent::key).as_deref() {
                Some(key @ ("Enter" | "Escape")) if is_browsed(event) => {
                    event.prevent_default();
                    on_key(event, key == "Enter");
                }
                _ => note_key(event),
            }
        })
        .on("keypress", note_key)
        .on("change", move |event| match IN_KEY_PRESS.get() {
            true => drop(control(event).map(|list| list.set_attribute(BROWSED, ""))),
            false => on_change(event, true),
        })
        .on("blur", move |event| on_blur(event, false))
}

fn note_key(event: &Event) {
    let key = event.dyn_ref::<KeyboardEvent>().map(KeyboardEvent::key).unwrap_or_default();
    // These close an open list, with its option chosen.
    IN_KEY_PRESS.set(!["Enter", "Tab", " "].contains(&key.as_str()));
    spawn(async {
        sleep(0.0).await;
        IN_KEY_PRESS.set(false);
    });
}
