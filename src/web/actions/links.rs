//! Follows the address: opens its runs and applies its settings.

use super::history::{address, runs_then, write};
use super::origin::open_origin;
use super::sharing;
use crate::analysis::RUN_ORDER;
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
    let (view, source, mut pairs) = parse(&address());
    let bad_link = |cause| {
        Diagnostic::warning("bad-link", format!("Part of this link was not followed: {cause}."))
    };
    // A bare link to a lesson says nothing about the analysis, so it leaves the settings alone.
    let sets_settings = !(view.stands_alone() && pairs.is_empty());
    let then = runs_then();
    let mut order =
        then.as_ref().map(|runs| Vec::from_iter(runs.iter().map(|run| run.tag.clone())));
    let here = tags();
    let has_its_runs = order.iter().flatten().any(|tag| here.contains(tag));
    with(|app| app.route.following += 1);
    update(|app| app.route.view = view.clone());
    perform(async move {
        let opened = match (saved, source.transpose().map_err(bad_link)) {
            (Some(saved), _) => {
                sharing::open_saved(DroppedFile::new("this page", &saved), &[]).await
            }
            (None, Ok(Some(source)))
                if !has_its_runs && with(|app| app.route.source.as_ref() != Some(&source)) =>
            {
                let opened = open_origin(source).await;
                // The user's own runs may stand before those that the link has brought.
                if with(|app| app.route.source.is_none()) {
                    order = Some(tags().into_iter().filter(|tag| !here.contains(tag)).collect());
                }
                opened
            }
            (None, source) => source.map(drop),
        };
        pairs.splice(..0, order.map(|tags| (RUN_ORDER.to_owned(), tags.join(","))));
        let applied = update(|app| {
            app.route.view = view;
            app.route.following = app.route.following.saturating_sub(1);
            if sets_settings {
                app.route.baseline.apply(&pairs, &mut app.analysis).map_err(bad_link)?;
                app.analysis.follow_names(&then.unwrap_or_default());
            }
            Ok(())
        });
        // The address is put in its usual form, so that going back does not add a step.
        write(false);
        opened.and(applied)
    });
}

fn tags() -> Vec<String> {
    with(|app| app.analysis.entries().iter().map(|entry| entry.tag.clone()).collect())
}
