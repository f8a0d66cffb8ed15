//! Keeping the keyboard's place while the document changes.

use super::document;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

/// No box for text is among them, since focus there would bring up a phone's keyboard.
const CONTROLS: &str = "button:enabled, a[href], select:enabled";

/// Where an element stands.
struct Place {
    parent: Element,
    previous: Option<Element>,
}

/// Makes a change. If that removes the control with the focus, the nearest like it takes over.
pub fn kept_through(change: impl FnOnce()) {
    let Some(active) = document().active_element() else { return change() };
    let ancestors = std::iter::successors(Some(active.clone()), |own| own.parent_element());
    let place = |own: Element| {
        Some(Place { parent: own.parent_element()?, previous: own.previous_element_sibling() })
    };
    let trail: Vec<Place> = ancestors.filter_map(place).collect();
    change();
    let body = document().body().map(Element::from);
    if document().active_element() != body || Some(&active) == body.as_ref() {
        return;
    }
    // A control that has only moved loses the focus too.
    let next = if active.is_connected() { Some(active) } else { successor(&active, &trail) };
    if let Some(next) = next {
        let _ = next.unchecked_into::<HtmlElement>().focus();
    }
}

fn successor(gone: &Element, trail: &[Place]) -> Option<Element> {
    let classes = gone.class_name().replace(' ', ".");
    let alike = (!classes.is_empty()).then(|| format!("button.{classes}:enabled"));
    trail.iter().filter(|place| place.parent.is_connected()).find_map(|place| {
        let previous = place.previous.clone().filter(|own| own.is_connected());
        let in_its_place = match &previous {
            Some(previous) => previous.next_element_sibling(),
            None => place.parent.first_element_child(),
        };
        let near = [in_its_place, previous, Some(place.parent.clone())];
        let first = |selector: &str, among: &[Option<Element>]| {
            among.iter().flatten().find_map(|own| match own.matches(selector) {
                Ok(true) => Some(own.clone()),
                _ => own.query_selector(selector).ok().flatten(),
            })
        };
        alike.as_ref().and_then(|alike| first(alike, &near[..2])).or_else(|| first(CONTROLS, &near))
    })
}
