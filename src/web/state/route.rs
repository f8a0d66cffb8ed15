//! The view and the settings in the address, as `#view?key=value&...`.

use super::App;
use crate::analysis::Baseline;
use crate::web::browser::Debounce;
use js_sys::encode_uri_component;

/// The name of the bundled example, in links and among the site's files.
pub const EXAMPLE: &str = "hubble";

/// Where the runs came from, when a link can fetch them again.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Origin {
    Example,
    /// A saved analysis at this address on the same site.
    Hosted(String),
}

/// A tab of the page.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Triangle,
    Marginals,
    Constraints,
    Evidence,
    Tension,
    Convergence,
    Share,
    /// The lesson of this name, or the list of them if it is empty.
    Learn(String),
}

impl View {
    /// The views of an analysis, under the questions that they answer.
    pub const QUESTIONS: [(&str, &[Self]); 5] = [
        ("What values?", &[Self::Triangle, Self::Marginals, Self::Constraints]),
        ("Which model?", &[Self::Evidence]),
        ("Do the data agree?", &[Self::Tension]),
        ("Can I trust it?", &[Self::Convergence]),
        ("", &[Self::Share]),
    ];

    pub fn title(&self) -> &'static str {
        match self {
            Self::Triangle => "Triangle",
            Self::Marginals => "Marginals",
            Self::Constraints => "Constraints",
            Self::Evidence => "Evidence",
            Self::Tension => "Tension",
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

    pub fn from_path(path: &str) -> Self {
        match path.strip_prefix("learn") {
            Some(lesson) => Self::Learn(lesson.trim_matches('/').to_owned()),
            None => {
                let mut views = Self::QUESTIONS.iter().flat_map(|(_, views)| *views);
                views.find(|view| view.path() == path).cloned().unwrap_or_default()
            }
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
    /// Delays the writing of the address.
    pub debounce: Debounce,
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
        // A link that fetches its runs finds them in the same places.
        let pairs = source.chain(match self.route.source {
            Some(_) => self.route.baseline.pairs(&self.analysis),
            None => self.route.baseline.lasting_pairs(&self.analysis),
        });
        pairs.map(|(key, value)| format!("{key}={}", escape(&value))).collect::<Vec<_>>().join("&")
    }
}

fn escape(value: &str) -> String {
    String::from(encode_uri_component(value))
        .replace("%2C", ",")
        .replace("%3A", ":")
        .replace("%2F", "/")
}
