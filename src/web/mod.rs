//! The page and its workers. This is the only module that knows the browser.
//!
//! All state is in one [`app::App`]. Events change it, [`views`] turn it into a tree of
//! [`dom::Node`]s, and [`drawing`] notes which summaries are wanted from the [`workers`].

mod app;
mod browser;
mod canvas;
mod dom;
mod drawing;
mod exports;
mod hooks;
mod intake;
mod lessons;
mod origin;
mod painter;
mod picking;
mod route;
mod sharing;
mod storage;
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
    picking::listen_for_files();
    route::start(saved);
    browser::spawn(workers::rehearse(|| app::with(|app| app.awaits_files())));
    storage::look_for_last();
}
