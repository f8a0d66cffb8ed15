//! What a worker can be told to do. Each command is one type, with its result and its work.

use super::files::DroppedFile;
use super::messages::{AsJson, Shared, post};
use super::transfer::{RunBuffer, RunHeader};
use crate::analysis::saved::{self, Part, SourceFile};
use crate::analysis::{Answer, Floats, Found, Holder, Outline, Rows, Task};
use crate::chain::{Answers, Diagnostic, Loaded, RunInfo};
use crate::formats::{self, Discovery, Reader, RunPlan, as_sources};
use crate::lessons::{ALL as LESSONS, Findings, Inputs, Job};
use crate::web::browser::{blob, now};
use js_sys::WebAssembly;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

/// Milliseconds between reports of progress.
const PROGRESS_PAUSE: f64 = 100.0;

/// A message to a worker. Each is listed in `serving.rs`.
pub(crate) trait Command: Serialize + DeserializeOwned {
    const NAME: &'static str;
    type Output: Serialize + DeserializeOwned;

    /// Does the work, in the worker that holds `holder`.
    fn run(self, holder: &mut Option<Holder>) -> Result<Self::Output, Diagnostic>;
}

fn held(holder: &mut Option<Holder>) -> Result<&mut Holder, Diagnostic> {
    holder
        .as_mut()
        .ok_or_else(|| Diagnostic::error("no-samples", "The samples of this run are not loaded."))
}

/// Groups files into runs.
#[derive(Serialize, Deserialize)]
pub struct Discover(pub Vec<DroppedFile>);

impl Command for Discover {
    const NAME: &'static str = "discover";
    type Output = Discovery;

    fn run(self, _: &mut Option<Holder>) -> Result<Discovery, Diagnostic> {
        Ok(formats::discover(&as_sources(&self.0)))
    }
}

/// Reads a run from chain files, and keeps it.
#[derive(Serialize, Deserialize)]
pub struct Read {
    pub plan: RunPlan,
    pub files: Vec<DroppedFile>,
    pub answers: Answers,
}

impl Read {
    fn with(&self, reader: Reader) -> Result<Loaded, Diagnostic> {
        let mut reported = now();
        reader.load(&self.plan, &as_sources(&self.files), &self.answers, &mut |bytes| {
            if now() - reported > PROGRESS_PAUSE {
                reported = now();
                post(&(bytes as f64).into());
            }
        })
    }
}

fn hold(loaded: Loaded, holder: &mut Option<Holder>) -> RunHeader {
    let header = AsJson(Outline::from(&loaded));
    *holder = Some(Holder::new(loaded.run));
    header
}

impl Command for Read {
    const NAME: &'static str = "read";
    type Output = RunHeader;

    fn run(self, holder: &mut Option<Holder>) -> Result<RunHeader, Diagnostic> {
        Ok(hold(self.with(Reader::TEXT)?, holder))
    }
}

/// Reads a part of a run for another worker.
#[derive(Serialize, Deserialize)]
pub struct ReadPart(pub Read);

impl Command for ReadPart {
    const NAME: &'static str = "read-part";
    type Output = RunBuffer;

    fn run(self, _: &mut Option<Holder>) -> Result<RunBuffer, Diagnostic> {
        self.0.with(Reader::TEXT).map(RunBuffer::of)
    }
}

/// Reads a run from HDF5 files for another worker. It is the one command of the second module,
/// which is fetched only when it is needed.
#[derive(Serialize, Deserialize)]
pub struct ReadHdf5(pub Read);

impl Command for ReadHdf5 {
    const NAME: &'static str = "read-hdf5";
    type Output = RunBuffer;

    fn run(self, _: &mut Option<Holder>) -> Result<RunBuffer, Diagnostic> {
        self.0.with(Reader::HDF5).map(RunBuffer::of)
    }
}

/// Keeps a run that other workers have read, whole or in parts, if the parts fit together.
#[derive(Serialize, Deserialize)]
pub struct Assemble(pub Vec<RunBuffer>);

impl Command for Assemble {
    const NAME: &'static str = "assemble";
    type Output = Option<RunHeader>;

    fn run(self, holder: &mut Option<Holder>) -> Result<Option<RunHeader>, Diagnostic> {
        let mut parts: Vec<Loaded> = self.0.into_iter().map(RunBuffer::open).collect();
        let run = if parts.len() == 1 { parts.pop() } else { formats::assemble_loaded(parts) };
        Ok(run.map(|run| hold(run, holder)))
    }
}

/// The member of a container that holds one run's samples and nothing else.
pub const SAMPLES_MEMBER: &str = "samples.npz";

/// Reads the documents of a saved analysis.
#[derive(Serialize, Deserialize)]
pub struct OpenSaved(pub DroppedFile);

impl Command for OpenSaved {
    const NAME: &'static str = "open-saved";
    type Output = Vec<Part>;

    fn run(self, _: &mut Option<Holder>) -> Result<Vec<Part>, Diagnostic> {
        saved::read_documents(&self.0)
    }
}

/// Reads a run from a saved analysis, and keeps it.
#[derive(Serialize, Deserialize)]
pub struct ReadSaved {
    pub file: DroppedFile,
    pub member: String,
    pub info: AsJson<RunInfo>,
}

impl Command for ReadSaved {
    const NAME: &'static str = "read-saved";
    type Output = ();

    fn run(self, holder: &mut Option<Holder>) -> Result<(), Diagnostic> {
        *holder = Some(Holder::new(saved::read_samples(&self.file, &self.member, self.info.0)?));
        Ok(())
    }
}

/// Lets go of the run held.
#[derive(Serialize, Deserialize)]
pub struct Release;

impl Command for Release {
    const NAME: &'static str = "release";
    type Output = ();

    fn run(self, holder: &mut Option<Holder>) -> Result<(), Diagnostic> {
        *holder = None;
        Ok(())
    }
}

/// Computes a summary of the run held.
#[derive(Serialize, Deserialize)]
pub struct Ask(pub AsJson<Task>);

impl Command for Ask {
    const NAME: &'static str = "ask";
    type Output = Answered;

    fn run(self, holder: &mut Option<Holder>) -> Result<Answered, Diagnostic> {
        Ok(held(holder)?.perform(&self.0.0).into())
    }
}

/// What a holder has found, on its way to the page. Rows go as flat buffers.
#[derive(Serialize, Deserialize)]
pub enum Answered {
    Summary(AsJson<Found>),
    Rows(Rows),
}

impl From<Found> for Answered {
    fn from(found: Found) -> Self {
        match found {
            Found::Answer(Answer::Rows(rows)) => Self::Rows(rows),
            summary => Self::Summary(AsJson(summary)),
        }
    }
}

impl From<Answered> for Found {
    fn from(answered: Answered) -> Self {
        match answered {
            Answered::Summary(summary) => summary.0,
            Answered::Rows(rows) => Self::Answer(Answer::Rows(rows)),
        }
    }
}

/// Packs the samples of the run held.
#[derive(Serialize, Deserialize)]
pub struct Pack {
    /// Whether they go into a container of their own, as [`SAMPLES_MEMBER`], for the browser to keep.
    pub alone: bool,
}

impl Command for Pack {
    const NAME: &'static str = "pack";
    type Output = Shared;

    fn run(self, holder: &mut Option<Holder>) -> Result<Shared, Diagnostic> {
        let mut bytes = saved::pack(held(holder)?.run_as_read(), !self.alone)?;
        if self.alone {
            bytes = saved::write_container(&[Part { name: SAMPLES_MEMBER.to_owned(), bytes }])?;
        }
        Ok(Shared(blob(&bytes)))
    }
}

/// Takes the checksums of files.
#[derive(Serialize, Deserialize)]
pub struct Checksums(pub Vec<DroppedFile>);

impl Command for Checksums {
    const NAME: &'static str = "checksums";
    type Output = Vec<SourceFile>;

    fn run(self, _: &mut Option<Holder>) -> Result<Vec<SourceFile>, Diagnostic> {
        self.0.iter().map(|file| SourceFile::of(file)).collect()
    }
}

/// Makes a zip of its members.
#[derive(Serialize, Deserialize)]
pub struct Bundle(pub Vec<DroppedFile>);

impl Command for Bundle {
    const NAME: &'static str = "bundle";
    type Output = Shared;

    fn run(self, _: &mut Option<Holder>) -> Result<Shared, Diagnostic> {
        let parts = self
            .0
            .iter()
            .map(|member| Ok(Part { name: member.path.clone(), bytes: member.read_whole()? }));
        Ok(Shared(blob(&saved::write_container(&parts.collect::<Result<Vec<_>, Diagnostic>>()?)?)))
    }
}

/// Does a piece of a lesson's slow work.
#[derive(Serialize, Deserialize)]
pub struct Study {
    pub lesson: usize,
    pub values: Floats,
    pub seed: u32,
    pub job: Job,
    pub example: Vec<DroppedFile>,
}

impl Command for Study {
    const NAME: &'static str = "study";
    type Output = Findings;

    fn run(self, _: &mut Option<Holder>) -> Result<Findings, Diagnostic> {
        let inputs = Inputs { values: self.values.0, seed: self.seed };
        (LESSONS[self.lesson].study)(&inputs, self.job, &as_sources(&self.example))
    }
}

/// Tells the bytes of wasm memory that the worker has taken.
#[derive(Serialize, Deserialize)]
pub struct MemoryInUse;

impl MemoryInUse {
    /// The same for the caller's own thread.
    pub fn here() -> f64 {
        let memory: WebAssembly::Memory = wasm_bindgen::memory().unchecked_into();
        memory.buffer().unchecked_into::<js_sys::ArrayBuffer>().byte_length().into()
    }
}

impl Command for MemoryInUse {
    const NAME: &'static str = "memory";
    type Output = f64;

    fn run(self, _: &mut Option<Holder>) -> Result<f64, Diagnostic> {
        Ok(Self::here())
    }
}
