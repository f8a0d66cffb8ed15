//! The page and its workers. This is the only module that knows the browser.
//!
//! Each part uses only those before it:
//!
//! 1. [`browser`] wraps the browser's interfaces.
//! 2. [`workers`] hold the samples and do the slow work.
//! 3. [`state`] is everything that the page knows, in one [`state::App`].
//! 4. [`actions`] are what the user sets going.
//! 5. [`views`] turn the state into a tree of nodes, whose events call the actions.
//! 6. [`drawing`] draws the views after each change, and [`hooks`] serve scripts.

mod actions;
mod browser;
mod drawing;
mod hooks;
mod state;
mod views;
mod workers;

pub use browser::Host;
pub use hooks::{memory_in_use, open_files, report};
pub use workers::{serve, serve_hdf5};

/// Takes over the document.
pub fn start(host: Host) {
    browser::install_fonts();
    let saved = host.saved();
    browser::keep_host(host);
    drawing::start();
    actions::undo::listen_for_gestures();
    actions::picking::listen_for_files();
    actions::links::start(saved);
    browser::spawn(workers::warm_up(|| state::with(|app| app.awaits_files())));
    actions::storage::look_for_last();
}
