//! Writes the view and the settings to the address and the browser's history.

use crate::analysis::Naming;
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
    let (runs, is_same) = (with(|app| app.analysis.namings()), fragment == address());
    if is_same && runs_then().as_ref() == Some(&runs) {
        return;
    }
    let state = JsValue::from(serde_json::to_string(&runs).ok());
    let url = link_with(&fragment);
    // A sandboxed frame has no history to write to, and works without it.
    let _ = window().history().and_then(|history| match as_new_step && !is_same {
        true => history.push_state_with_url(&state, "", Some(&url)),
        false => history.replace_state_with_url(&state, "", Some(&url)),
    });
}

/// The runs that this step of the history was written for. A link from outside has none.
pub fn runs_then() -> Option<Vec<Naming>> {
    let state = window().history().and_then(|history| history.state()).ok()?;
    serde_json::from_slice(state.as_string()?.as_bytes()).ok()
}

/// The page's own address with this fragment.
pub fn link_with(fragment: &str) -> String {
    let address = window().location().href().unwrap_or_default();
    format!("{}{fragment}", address.split('#').next().unwrap_or_default())
}
