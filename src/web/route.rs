//! The view and the settings in the address, as `#view?key=value&...`.

use super::app::{App, perform, update, with};
use super::browser::{Burst, listen, sleep, spawn, window};
use super::origin::{EXAMPLE, Origin, open_origin};
use super::sharing;
use super::workers::DroppedFile;
use crate::analysis::Baseline;
use crate::chain::Diagnostic;

use js_sys::{decode_uri_component, encode_uri_component};
use wasm_bindgen::JsValue;
use web_sys::Blob;

/// A run of changes, such as a drag, becomes one step of the history after this many milliseconds.
const RECORD_PAUSE: f64 = 400.0;

type Pairs = Vec<(String, String)>;

/// A tab of the page.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Triangle,
    Marginals,
    Constraints,
    Evidence,
    Convergence,
    Share,
    /// The lesson of this name, or the list of them if it is empty.
    Learn(String),
}

impl View {
    pub const RESULTS: [Self; 6] = [
        Self::Triangle,
        Self::Marginals,
        Self::Constraints,
        Self::Evidence,
        Self::Convergence,
        Self::Share,
    ];

    pub fn title(&self) -> &'static str {
        match self {
            Self::Triangle => "Triangle",
            Self::Marginals => "Marginals",
            Self::Constraints => "Constraints",
            Self::Evidence => "Evidence",
            Self::Convergence => "Convergence",
            Self::Share => "Share",
            Self::Learn(_) => "Learn",
        }
    }

    /// Whether it shows something with no run loaded.
    pub fn stands_alone(&self) -> bool {
        matches!(self, Self::Learn(_))
    }

    /// Its address from the `#`, with a query. Empty for the untouched page.
    pub fn fragment(&self, query: &str) -> String {
        match (self, query) {
            (Self::Triangle, "") => String::new(),
            (_, "") => format!("#{}", self.path()),
            _ => format!("#{}?{query}", self.path()),
        }
    }

    fn path(&self) -> String {
        match self {
            Self::Learn(lesson) if !lesson.is_empty() => format!("learn/{lesson}"),
            _ => self.title().to_ascii_lowercase(),
        }
    }

    fn from_path(path: &str) -> Self {
        match path.strip_prefix("learn") {
            Some(lesson) => Self::Learn(lesson.trim_matches('/').to_owned()),
            None => Self::RESULTS.into_iter().find(|view| view.path() == path).unwrap_or_default(),
        }
    }
}

/// What the address says.
#[derive(Default)]
pub struct Route {
    pub view: View,
    pub source: Option<Origin>,
    /// What the address is relative to.
    pub baseline: Baseline,
    /// [`App::query`] as of the frame being drawn, for its links.
    pub query: String,
    redraws: Burst,
    /// How many links are being followed. The address is left alone until they are.
    pub following: usize,
}

impl App {
    /// The part of the address that says where the runs came from and how the settings differ.
    pub fn query(&self) -> String {
        let source = self.route.source.iter().map(|source| match source {
            Origin::Example => ("example".to_owned(), EXAMPLE.to_owned()),
            Origin::Hosted(address) => ("open".to_owned(), address.clone()),
        });
        let pairs = source.chain(self.route.baseline.pairs(&self.analysis));
        pairs.map(|(key, value)| format!("{key}={}", escape(&value))).collect::<Vec<_>>().join("&")
    }
}

fn escape(value: &str) -> String {
    String::from(encode_uri_component(value))
        .replace("%2C", ",")
        .replace("%3A", ":")
        .replace("%2F", "/")
}

fn address() -> String {
    window().location().hash().unwrap_or_default()
}

fn parse(fragment: &str) -> (View, Option<Result<Origin, String>>, Pairs) {
    let fragment = fragment.trim_start_matches('#');
    let (path, query) = match fragment.split_once('?') {
        None if fragment.contains('=') => ("", fragment),
        parts => parts.unwrap_or((fragment, "")),
    };
    let (mut source, mut pairs) = (None, Pairs::new());
    for (key, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
        let value = decode_uri_component(value).map_or_else(|_| value.to_owned(), String::from);
        match key {
            "example" if value == EXAMPLE => source = Some(Ok(Origin::Example)),
            "example" => source = Some(Err(format!("there is no example called {value}"))),
            "open" => source = Some(Ok(Origin::Hosted(value))),
            _ => pairs.push((key.to_owned(), value)),
        }
    }
    (View::from_path(path), source, pairs)
}

/// Opens what a saved page carries, follows the address, and keeps following it.
pub fn start(saved: Option<Blob>) {
    listen(&window(), "popstate", |_| follow(None));
    if saved.is_some() || !address().is_empty() {
        follow(saved);
    }
}

fn follow(saved: Option<Blob>) {
    let (view, source, pairs) = parse(&address());
    let bad_link = |cause| {
        Diagnostic::warning("bad-link", format!("Part of this link was not followed: {cause}."))
    };
    // A bare link to a lesson says nothing about the analysis, so it leaves the settings alone.
    let sets_settings = !(view.stands_alone() && pairs.is_empty());
    with(|app| app.route.following += 1);
    update(|app| app.route.view = view.clone());
    perform(async move {
        let opened = match (saved, source.transpose().map_err(bad_link)) {
            (Some(saved), _) => {
                sharing::open_saved(DroppedFile::new("this page", &saved), &[]).await
            }
            (None, Ok(Some(source))) if with(|app| app.route.source.as_ref() != Some(&source)) => {
                open_origin(source).await
            }
            (None, source) => source.map(drop),
        };
        let applied = update(|app| {
            app.route.view = view;
            app.route.following = app.route.following.saturating_sub(1);
            let wanted = sets_settings && pairs != app.route.baseline.pairs(&app.analysis);
            if wanted {
                app.route.baseline.apply(&pairs, &mut app.analysis).map_err(bad_link)
            } else {
                Ok(())
            }
        });
        // The address is put in its usual form, so that going back does not add a step.
        write(false);
        opened.and(applied)
    });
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
    let is_latest = with(|app| app.route.redraws.join());
    spawn(async move {
        sleep(RECORD_PAUSE).await;
        if is_latest() {
            write(true);
        }
    });
}

fn write(as_new_step: bool) {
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
