//! The reading of one run: its files, its progress, and what has been learnt about it.

use super::builder::{Builder, Origin};
use super::layout::Layout;
use super::meaning::Meaning;
use super::plan::RunPlan;
use super::rows::{Comment, TextFile, refuse_lfs_pointer};
use super::vocabulary::{self, Convention};
use crate::chain::{
    Answers, Caveat, CaveatKind, Chain, Code, Diagnostic, Facts, Loaded, Run, RunInfo, Severity,
};
use crate::formats::files::{Entry, Opener, Source, Stream, explain};
use crate::formats::text::{Lines, Tree, parse_yaml};
use crate::formats::{limits, names};
use crate::prose::{first_few, hexadecimal};
use sha2::{Digest, Sha256};

/// The chains of one file, or why it has none.
pub type Chains = Result<Vec<Chain>, Diagnostic>;

type FillRow<'a> = dyn FnMut(usize, &mut [f64]) -> Result<usize, Diagnostic> + 'a;

pub struct Job<'a> {
    pub plan: &'a RunPlan,
    pub answers: &'a Answers,
    pub info: RunInfo,
    pub facts: Facts,
    /// Whose names the parameters go by.
    pub convention: Convention,
    /// What the score column is taken for, where the user may say otherwise.
    pub meaning: Option<Meaning>,
    /// What the rows of an earlier reading have shown it to be.
    pub meaning_from_rows: Option<Meaning>,
    opener: Opener<'a>,
    progress: &'a mut dyn FnMut(u64),
    bytes_done: u64,
    files_read: usize,
    values: usize,
    weights_are_logarithms: bool,
}

impl<'a> Job<'a> {
    pub fn new(
        plan: &'a RunPlan,
        sources: &'a [&'a dyn Source],
        answers: &'a Answers,
        progress: &'a mut dyn FnMut(u64),
    ) -> Self {
        let (name, format) = (plan.name.clone(), plan.format.clone());
        Self {
            plan,
            answers,
            info: RunInfo { name, format, ..RunInfo::default() },
            facts: Facts::default(),
            convention: Convention::Unknown,
            meaning: None,
            meaning_from_rows: None,
            opener: Opener::new(sources),
            progress,
            bytes_done: 0,
            files_read: 0,
            values: 0,
            weights_are_logarithms: false,
        }
    }

    /// Adds a sentence on how the files were understood.
    pub fn explain(&mut self, sentence: impl Into<String>) {
        self.info.mapping.push(sentence.into());
    }

    pub fn tell(&mut self, diagnostic: Diagnostic) {
        self.info.diagnostics.push(diagnostic);
    }

    pub fn caveat(&mut self, kind: CaveatKind, message: impl Into<String>) {
        let kind = match kind {
            // The user's own code may hold a path, which must not reach a saved file.
            CaveatKind::ExtraPrior(identity) => {
                CaveatKind::ExtraPrior(hexadecimal(&Sha256::digest(identity)[..8]))
            }
            other => other,
        };
        self.info.caveats.push(Caveat { kind, message: message.into() });
    }

    /// Records that the settings sample these parameters, if any, but the chains lack their columns.
    pub fn require_columns(&mut self, missing: &[&str]) {
        if missing.is_empty() {
            return;
        }
        let message = format!(
            "The run sampled {}, but the chains have no columns for them, while the score still \
         depends on them. The evidence needs the chains as the sampler wrote them.",
            first_few(missing)
        );
        self.tell(Diagnostic::warning("columns-missing", &message));
        self.caveat(CaveatKind::ColumnsMissing, message);
    }

    pub fn open(&mut self, entry: &Entry) -> Result<Stream<'a>, Diagnostic> {
        self.opener.open(entry).map_err(explain)
    }

    pub fn open_text(&mut self, entry: &'a Entry) -> Result<TextFile<'a>, Diagnostic> {
        TextFile::new(entry, self.open(entry)?)
    }

    /// What `parse` makes of the sidecar whose name has this ending. One that is there but cannot
    /// be read is reported, and the run goes on without it.
    pub fn sidecar<T>(
        &mut self,
        ending: &str,
        parse: fn(&str) -> Result<T, Diagnostic>,
    ) -> Option<T> {
        let entry = self.plan.sidecar(ending)?;
        let parsed = self.whole_text(entry).and_then(|text| parse(&text));
        parsed.map_err(|failure| self.skip_file(entry, failure)).ok()
    }

    /// The same for a sidecar that the run cannot be read without.
    pub fn needed_sidecar<T>(
        &mut self,
        ending: &str,
        parse: fn(&str) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let missing =
            || Diagnostic::error("sidecar-missing", format!("There is no {ending} file."));
        let entry = self.plan.sidecar(ending).ok_or_else(missing)?;
        self.whole_text(entry)
            .and_then(|text| parse(&text))
            .map_err(|failure| failure.in_file(&entry.shown))
    }

    pub fn sidecar_text(&mut self, ending: &str) -> Option<String> {
        self.sidecar(ending, |text| Ok(text.to_owned()))
    }

    pub fn sidecar_yaml(&mut self, ending: &str) -> Option<Tree> {
        self.sidecar(ending, parse_yaml)
    }

    fn whole_text(&mut self, entry: &Entry) -> Result<String, Diagnostic> {
        let mut lines = Lines::new(self.open(entry)?.reader)?;
        refuse_lfs_pointer(lines.beginning()?)?;
        lines.release();
        let mut text = String::new();
        while let Some(line) = lines.next_line()? {
            text.push_str(&line.text());
            text.push('\n');
            if text.len() > limits::SIDECAR_BYTES {
                return Err(limits::exceeded(limits::SIDECAR_BYTES, "bytes in this file"));
            }
        }
        Ok(text)
    }

    fn skip_file(&mut self, entry: &Entry, mut failure: Diagnostic) {
        failure.message.push_str(" The run is read without this file.");
        if failure.is(Code::EmptyChain) {
            failure.severity = Severity::Warning;
        }
        self.tell(failure.in_file(&entry.shown));
    }

    /// Whether no file has been read yet, so that the next is the one to describe the run.
    pub fn is_first_file(&self) -> bool {
        self.files_read == 0
    }

    /// Reads each chain file with `read`. A file that fails is skipped, along with what was
    /// learnt from it.
    pub fn each_file(&mut self, mut read: impl FnMut(&mut Self, &'a Entry) -> Chains) -> Chains {
        let (mut chains, mut failures) = (Vec::new(), Vec::new());
        for entry in &self.plan.chains {
            let before = self.is_first_file().then(|| (self.info.clone(), self.facts.clone()));
            match read(self, entry) {
                Ok(more) => {
                    chains.extend(more);
                    self.files_read += 1;
                }
                Err(failure) if failure.is(Code::BadAnswer) => {
                    return Err(failure);
                }
                Err(failure) if failure.is(Code::TooManyValues) => {
                    return Err(Diagnostic::error(Code::Limit.name(), failure.message)
                        .in_file(&entry.shown));
                }
                Err(failure) if failure.is(Code::OutOfMemory) => {
                    return Err(failure.in_file(&entry.shown));
                }
                Err(failure) => {
                    failures.push((entry, failure));
                    if let Some(before) = before {
                        (self.info, self.facts) = before;
                    }
                }
            }
            self.bytes_done += entry.bytes;
            (self.progress)(self.bytes_done);
            if chains.len() > limits::CHAINS {
                return Err(
                    limits::exceeded(limits::CHAINS, "chains or walkers").in_file(&entry.shown)
                );
            }
        }
        if chains.is_empty() {
            let most_informative =
                failures.iter().min_by_key(|(_, failure)| failure.is(Code::EmptyChain));
            let (entry, failure) = most_informative.ok_or_else(|| {
                Diagnostic::error(Code::EmptyChain.name(), "This run has no chains.")
            })?;
            return Err(failure.clone().in_file(&entry.shown));
        }
        for (entry, failure) in failures {
            self.skip_file(entry, failure);
        }
        if self.weights_are_logarithms {
            exponentiate_weights(&mut chains);
        }
        Ok(chains)
    }

    /// Reads the rows of `file` below line `header_line`, and gives the comments among them too.
    pub fn rows(
        &mut self,
        file: TextFile,
        header_line: u64,
        layout: &Layout,
    ) -> Result<(Vec<Chain>, Vec<Comment>), Diagnostic> {
        let entry = file.entry;
        let mut builder = self.builder(layout)?;
        let mut progress = |taken: u64| (self.progress)(self.bytes_done + taken.min(entry.bytes));
        let comments = file.read_rows(header_line, layout, &mut builder, &mut progress)?;
        Ok((self.collect(entry, builder, layout)?, comments))
    }

    /// Makes chains of `count` rows that are not text. `fill` writes a row and gives its chain.
    pub fn rows_from(
        &mut self,
        entry: &Entry,
        layout: &Layout,
        count: usize,
        fill: &mut FillRow,
    ) -> Chains {
        let mut builder = self.builder(layout)?;
        builder.expected_rows = count;
        let mut row = vec![0.0; layout.names.len()];
        for index in 0..count {
            let chain = fill(index, &mut row)?;
            let cell_text = |cell: usize| row[cell].to_string();
            builder.push(&row, &Origin { chain, line: index as u64 + 1, cell_text: &cell_text })?;
        }
        let by_sample = |diagnostic: &mut Diagnostic| {
            if let Some(sample) = diagnostic.line.take() {
                diagnostic.message = format!("Sample {sample}: {}", diagnostic.message);
            }
        };
        let told = self.info.diagnostics.len();
        let mut chains = self.collect(entry, builder, layout);
        self.info.diagnostics[told..].iter_mut().chain(chains.as_mut().err()).for_each(by_sample);
        chains
    }

    fn builder<'b>(&self, layout: &'b Layout) -> Result<Builder<'b>, Diagnostic> {
        if layout.names.len() > limits::COLUMNS {
            return Err(limits::exceeded(limits::COLUMNS, "columns"));
        } else if layout.parameters.is_empty() {
            return Err(Diagnostic::error(
                Code::NoParameters.name(),
                "No column here is a parameter.",
            ));
        }
        let allowance = (limits::VALUES as f64 * self.plan.share.unwrap_or(1.0)) as usize;
        Ok(Builder::new(layout, allowance.saturating_sub(self.values)))
    }

    /// Takes the chains and the warnings from a builder that has had all its rows.
    fn collect(&mut self, entry: &Entry, builder: Builder, layout: &Layout) -> Chains {
        self.values += builder.values();
        let (chains, warnings) = builder.finish(names::file_name(&entry.shown))?;
        self.weights_are_logarithms = !layout.weight.logarithms.is_empty();
        warnings.into_iter().for_each(|warning| self.tell(warning.in_file(&entry.shown)));
        Ok(chains)
    }

    pub fn finish(mut self, chains: Vec<Chain>) -> Loaded {
        (self.progress)(self.plan.bytes);
        super::checks::make_names_unique(&mut self.info);
        vocabulary::identify(&mut self.info, self.convention);
        for list in [&mut self.info.data.likelihoods, &mut self.info.data.user_functions] {
            list.sort();
            list.dedup();
        }
        Loaded { run: Run { info: self.info, chains }, facts: self.facts }
    }
}

/// Turns logarithms into weights, the largest of which is 1.
fn exponentiate_weights(chains: &mut [Chain]) {
    let top = chains.iter().flat_map(|chain| &chain.weight).fold(f64::MIN, |top, &w| top.max(w));
    for chain in chains {
        chain.weight.mapv_inplace(|ln_weight| libm::exp(ln_weight - top));
    }
}
