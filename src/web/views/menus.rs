//! The closing of menus.

use crate::web::browser::{document, listen, window};
use crate::web::state::{update, with};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, KeyboardEvent};

/// Closes the open menu at Escape, or at a click outside it.
pub fn listen_for_menu_closing() {
    let close = || {
        if with(|app| app.layout.menu.is_some()) {
            update(|app| app.layout.menu = None);
        }
    };
    listen(&window(), "keydown", move |event| {
        if event.dyn_ref::<KeyboardEvent>().is_some_and(|pressed| pressed.key() == "Escape") {
            let opener = document().query_selector(".menu > [aria-expanded=true]").ok().flatten();
            opener.map(|opener| opener.unchecked_into::<HtmlElement>().focus());
            close();
        }
    });
    listen(&window(), "click", move |event| {
        let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        if target.is_some_and(|target| target.closest(".menu, .side") == Ok(None)) {
            close();
        }
    });
}
