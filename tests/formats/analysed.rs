//! Files taken through the front door with the command line's flags, and questions for the report.

use crate::support::{assert_near, unpacked};
use chainmix::formats::MemoryFile;
use chainmix::{Input, Options};
use clap::{Args, Command, FromArgMatches};
use serde_json::Value;

pub struct Analysed(pub Value);

impl Analysed {
    pub fn of(inputs: impl IntoIterator<Item = impl Into<Input>>, flags: &str) -> Self {
        let command = Options::augment_args(Command::new("chainmix").no_binary_name(true));
        let options =
            Options::from_arg_matches(&command.get_matches_from(flags.split_whitespace()));
        let results = chainmix::analyse(inputs, &options.unwrap()).unwrap();
        Self(serde_json::to_value(results.report()).unwrap())
    }

    /// Some of the files of tests/fixtures/cases/NAME.tar.xz.
    pub fn case(name: &str, files: &str, flags: &str) -> Self {
        let folder = unpacked(&format!("cases/{name}"));
        Self::of(files.split(' ').map(|file| folder.join(file)), flags)
    }

    pub fn text(files: &[(&str, &str)], flags: &str) -> Self {
        Self::of(files.iter().map(|(path, text)| MemoryFile::new(path, (*text).into())), flags)
    }

    pub fn models(&self) -> &[Value] {
        self.0["datasets"][0]["models"].as_array().unwrap()
    }

    /// The evidence in use of each model, which is null where there is none.
    pub fn evidences(&self) -> impl Iterator<Item = &Value> {
        self.models()
            .iter()
            .map(|model| &model["evidence"][model["estimator"].as_str().unwrap_or("")])
    }

    pub fn is_trusted(&self) -> bool {
        self.evidences().all(|evidence| evidence["reliable"] == true)
    }

    #[track_caller]
    pub fn assert_ln_z(&self, truths: &[f64]) -> &Self {
        assert_eq!(self.models().len(), truths.len());
        for (evidence, truth) in self.evidences().zip(truths) {
            assert_near(evidence["ln_z"].as_f64().unwrap_or(f64::NAN), *truth, 0.1);
        }
        self
    }

    #[track_caller]
    pub fn assert_trusted(&self) -> &Self {
        assert!(self.is_trusted(), "{:?}", self.evidences().collect::<Vec<_>>());
        self
    }

    /// There is a mark, and a concern has these words.
    #[track_caller]
    pub fn assert_marked(&self, words: &str) -> &Self {
        let concerns: String = self.evidences().map(|own| own["concerns"].to_string()).collect();
        assert!(!self.is_trusted() && concerns.contains(words), "{concerns}");
        self
    }

    /// Whether a diagnostic has these words.
    pub fn says(&self, words: &str) -> bool {
        self.0["diagnostics"].to_string().contains(words)
    }

    /// A parameter's summary in the first model.
    pub fn summary(&self, name: &str) -> &Value {
        let mut parameters = self.0["datasets"][0]["parameters"].as_array().unwrap().iter();
        let parameter =
            parameters.find(|own| own["name"].as_str().unwrap().ends_with(name)).unwrap();
        &parameter["by_model"][self.models()[0]["name"].as_str().unwrap()]
    }

    #[track_caller]
    pub fn assert_sd(&self, name: &str, truth: f64) -> &Self {
        assert_near(self.summary(name)["sd"].as_f64().unwrap() / truth, 1.0, 0.12);
        self
    }
}
