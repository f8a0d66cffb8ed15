//! Writes the view and the settings to the address and the browser's history.

use crate::web::browser::window;
use crate::web::state::{View, update, with};
use wasm_bindgen::JsValue;

/// A run of changes, such as a drag, becomes one step of the history after this many milliseconds.
const RECORD_PAUSE: f64 = 400.0;

/// The address from its `#`.
pub fn address() -> String {
    window().location().hash().unwrap_or_default()
}

/// Leaves a lesson for the results of files that have just been opened.
pub fn show_results() {
    if with(|app| {
        app.route.view.stands_alone()
            && app.route.following == 0
            && !app.analysis.entries().is_empty()
    }) {
        go_to(View::default());
    }
}

/// Shows another view, as a step of the history.
pub fn go_to(view: View) {
    write(true);
    update(|app| app.route.view = view);
    write(true);
}

/// Puts the settings into the address once they have stopped changing.
pub fn record_later() {
    with(|app| app.route.debounce.after(RECORD_PAUSE, || write(true)));
}

pub fn write(as_new_step: bool) {
    let Some(fragment) =
        with(|app| (app.route.following == 0).then(|| app.route.view.fragment(&app.query())))
    else {
        return;
    };
    if fragment == address() {
        return;
    }
    let url = link_with(&fragment);
    // A sandboxed frame has no history to write to, and works without it.
    let _ = window().history().and_then(|history| match as_new_step {
        true => history.push_state_with_url(&JsValue::NULL, "", Some(&url)),
        false => history.replace_state_with_url(&JsValue::NULL, "", Some(&url)),
    });
}

/// The page's own address with this fragment.
pub fn link_with(fragment: &str) -> String {
    let address = window().location().href().unwrap_or_default();
    format!("{}{fragment}", address.split('#').next().unwrap_or_default())
}
