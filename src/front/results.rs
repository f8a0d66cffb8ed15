//! A finished analysis, and all that can be made of it.

use super::Error;
use super::load::Origins;
use super::names::{shared_names, unknown};
use crate::analysis::saved::Contents;
use crate::analysis::{Analysis, FullReport, LocalAnalysis, Model, Query, condensed};
use crate::chain::Diagnostic;
use crate::export;
use crate::figures::catalogue::{self, Plot, TableEntry};
use crate::figures::{Cache, Cell, Figure, Style, Table};
use crate::tables;

/// What [`analyse`](super::analyse) gives. The report is complete. Figures and tables are computed
/// when they are asked for, and are complete too.
pub struct Results {
    pub(super) local: LocalAnalysis,
    pub(super) origins: Origins,
    pub(super) report: FullReport,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) verification: Option<String>,
}

fn plot(name: &str) -> Result<Plot, Error> {
    let known = catalogue::figures().map(|entry| entry.name);
    Plot::named(name).ok_or_else(|| unknown("figure", name, known))
}

fn table(name: &str) -> Result<&'static TableEntry, Error> {
    let known = catalogue::tables().map(|entry| entry.name);
    catalogue::table(name).ok_or_else(|| unknown("table", name, known))
}

impl Results {
    /// Every number.
    pub fn report(&self) -> &FullReport {
        &self.report
    }

    /// The report's diagnostics, with the folders of their files.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What [`Options::verify`](super::Options::verify) found, in a sentence.
    pub fn verification(&self) -> Option<&str> {
        self.verification.as_deref()
    }

    /// The same for people to read: a message that holds for many runs or files is given once.
    pub fn messages(&mut self) -> Vec<Diagnostic> {
        condensed(self.local.settle(|analysis| analysis.diagnostics_by_run(Model::key)))
    }

    /// The probabilities and limits, as text for a terminal that is `width` characters wide.
    pub fn summary(&mut self, width: usize) -> String {
        self.local.settle(|analysis| export::summary(analysis, width))
    }

    /// Checks the name of a figure, before any chain is read.
    ///
    /// # Errors
    /// Lists the figures that there are.
    pub fn check_figure(name: &str) -> Result<(), Error> {
        plot(name).map(drop)
    }

    /// Checks the name of a table, before any chain is read.
    ///
    /// # Errors
    /// Lists the tables that there are.
    pub fn check_table(name: &str) -> Result<(), Error> {
        table(name).map(drop)
    }

    /// The figure of this name, such as `triangle`, `row` or `panel=H0,w`, for [`export::pdf`] or
    /// [`export::svg`].
    ///
    /// # Errors
    /// When there is none of that name, or it needs samples that a saved file does not hold.
    pub fn figure(&mut self, name: &str, style: &Style) -> Result<Figure, Error> {
        let (mut plot, mut cache) = (plot(name)?, Cache::default());
        if let Some(names) = name.strip_prefix("panel=") {
            let pieces: Vec<String> = names.split(',').map(String::from).collect();
            plot = match &shared_names(&self.local.analysis, &pieces)?[..] {
                [x] => Plot::Panel { x: x.clone(), y: None },
                [x, y] => Plot::Panel { x: x.clone(), y: Some(y.clone()) },
                _ => return Err(Error::usage("a panel shows one parameter or two")),
            };
        }
        self.whole(&format!("the figure {name}"), |analysis| plot.draw(analysis, style, &mut cache))
    }

    /// The table of this name, such as `constraints`, for [`export::table`].
    ///
    /// # Errors
    /// As for a figure.
    pub fn table(&mut self, name: &str) -> Result<Table, Error> {
        self.whole(&format!("the table {name}"), table(name)?.tabulate)
    }

    /// A sentence for an abstract in plain text, on the parameters of [`Options::quote`](super::Options::quote).
    pub fn sentence(&mut self) -> String {
        self.local.settle(tables::sentence).iter().map(Cell::plain).collect()
    }

    /// The same in LaTeX that needs no package.
    pub fn sentence_latex(&mut self) -> String {
        export::latex_sentence(&self.local.settle(tables::sentence))
    }

    /// A methods paragraph in LaTeX, which cites [`export::BIBTEX`].
    pub fn methods(&mut self) -> String {
        self.local.settle(export::methods)
    }

    /// The averaged chain in GetDist's format, as the names and contents of its files.
    ///
    /// # Errors
    /// When there are no probabilities, or no samples.
    pub fn averaged_chain(&mut self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let files = self.whole("the averaged chain", export::averaged_chain)?;
        self.local.analysis.forget(|query| query == Query::Rows);
        files
            .ok_or_else(|| Error::data("there are no probabilities, so there is no averaged chain"))
    }

    /// A `.covmat` file for each model of the data set on show, and one for their average, as their
    /// names and contents.
    ///
    /// # Errors
    /// When no model has rows, or a saved file holds neither samples nor covariances.
    pub fn covmats(&mut self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let files = Some(self.local.settle(export::covmats)).filter(|files| !files.is_empty());
        files.ok_or_else(|| Error::data("a covariance needs the samples of a sampled parameter"))
    }

    /// The analysis as a `.chainmix` file.
    ///
    /// # Errors
    /// When it is too large, or a source file can no longer be read for its checksum.
    pub fn save(&mut self, contents: Contents) -> Result<Vec<u8>, Error> {
        self.origins.record_checksums(&mut self.local.analysis)?;
        Ok(self.local.save(contents)?)
    }

    /// What `build` makes, unless part of it would be missing for want of samples.
    fn whole<T>(&mut self, what: &str, mut build: impl FnMut(&Analysis) -> T) -> Result<T, Error> {
        Ok(self.local.settle(|analysis| analysis.whole(what, &mut build))?)
    }
}
