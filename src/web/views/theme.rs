//! Light or dark: the system's choice, unless the user has made another.

use crate::figures::Theme;
use crate::web::browser::{document, listen, window};
use crate::web::state::{update, with};
use web_sys::{MediaQueryList, Storage};

const THEME_KEY: &str = "chainmix-theme";

/// Takes the theme that the user last chose, else the system's, now and whenever that changes.
pub fn follow_system_theme() {
    with(|app| app.layout.theme = applied(wanted()));
    if let Some(query) = dark_scheme() {
        listen(&query, "change", |_| update(|app| app.layout.theme = applied(wanted())));
    }
}

/// Switches between light and dark. A choice is remembered while it differs from the system's.
pub fn toggle() {
    let theme = update(|app| {
        let other = if app.layout.theme == Theme::Dark { Theme::Light } else { Theme::Dark };
        app.layout.theme = applied(other);
        other
    });
    storage().map(|storage| match theme == system_theme() {
        true => storage.remove_item(THEME_KEY),
        false => storage.set_item(THEME_KEY, name(theme)),
    });
}

fn wanted() -> Theme {
    let stored = storage().and_then(|storage| storage.get_item(THEME_KEY).ok()?);
    let mut themes = [Theme::Light, Theme::Dark].into_iter();
    themes.find(|&theme| stored.as_deref() == Some(name(theme))).unwrap_or_else(system_theme)
}

/// The theme, once the style sheets have been told of it.
fn applied(theme: Theme) -> Theme {
    document().document_element().map(|root| root.set_attribute("data-theme", name(theme)));
    theme
}

fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

fn dark_scheme() -> Option<MediaQueryList> {
    window().match_media("(prefers-color-scheme: dark)").ok()?
}

fn system_theme() -> Theme {
    if dark_scheme().is_some_and(|query| query.matches()) { Theme::Dark } else { Theme::Light }
}

fn name(theme: Theme) -> &'static str {
    if theme == Theme::Dark { "dark" } else { "light" }
}
