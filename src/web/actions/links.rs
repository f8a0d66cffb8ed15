//! Follows the address: opens its runs and applies its settings.

use super::history::{address, write};
use super::origin::open_origin;
use super::sharing;
use crate::chain::Diagnostic;
use crate::web::browser::{listen, window};
use crate::web::state::{EXAMPLE, Origin, View, perform, update, with};
use crate::web::workers::DroppedFile;
use js_sys::decode_uri_component;
use web_sys::Blob;

type Pairs = Vec<(String, String)>;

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
