//! Saving, opening and verifying analyses.

use super::summaries::settled;
use crate::analysis::saved::{Contents, packed_size, samples_member};
use crate::analysis::{Analysis, Baseline, RunId};
use crate::chain::Diagnostic;
use crate::web::browser::{blob, download, failure, host};
use crate::web::state::{Package, Sizes, perform, update, with};
use crate::web::workers::{
    self, AsJson, Checksums, DroppedFile, OpenSaved, Pack, ReadSaved, SAMPLES_MEMBER, Worker,
    bundle,
};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::Blob;

/// Browsers cannot open a page, or hold a text, much larger than these samples make.
pub const MAX_SAVED_SAMPLE_BYTES: u64 = 300_000_000;

/// Adds a saved analysis. `loose_samples`, if given, holds each run's samples in a container of its own.
pub async fn open_saved(
    file: DroppedFile,
    loose_samples: &[Option<Blob>],
) -> Result<(), Diagnostic> {
    let parts = workers::once(OpenSaved(file.clone())).await?;
    let reads = update(|app| {
        let alone = app.analysis.entries().is_empty();
        let known = app.analysis.file_diagnostics.len();
        let restored = app.analysis.restore(&parts).map_err(|error| error.in_file(&file.path))?;
        app.intake.given.inherited.extend_from_slice(&app.analysis.file_diagnostics[known..]);
        if alone {
            app.route.baseline = Baseline::of(&app.analysis);
            (app.sharing.is_restored, app.sharing.audit) = (!loose_samples.is_empty(), None);
        }
        let mut reads = Vec::new();
        for (place, (id, member)) in restored.runs.into_iter().enumerate() {
            let loose = loose_samples.get(place).and_then(Option::as_ref);
            let loose = loose
                .map(|samples| (DroppedFile::new(&file.path, samples), SAMPLES_MEMBER.to_owned()));
            let (Some((file, member)), Some(entry)) =
                (loose.or(member.map(|member| (file.clone(), member))), app.analysis.entry(id))
            else {
                continue;
            };
            let bytes = packed_size(&entry.info, entry.files.iter().map(|file| file.rows).sum());
            let worker = Worker::for_run(bytes, app.workers.values());
            reads.push((
                id,
                worker.call(ReadSaved { file, member, info: AsJson(entry.info.clone()) }),
            ));
            app.workers.insert(id, worker);
            app.analysis.set_has_samples(id, true);
        }
        Ok::<_, Diagnostic>(reads)
    })?;
    for (id, read) in reads {
        if let Err(failure) = read.await {
            update(|app| app.workers.contains_key(&id).then(|| app.lose_worker(id, &failure)));
        }
    }
    Ok(())
}

/// Saves the analysis, and hands it to the user.
pub fn save(package: Package, contents: Contents) {
    perform(async move {
        let file = container(contents).await?;
        match package {
            Package::File => download("analysis.chainmix", &file),
            Package::Page => download("analysis.html", &page_with(&file).await?),
        }
    });
}

async fn page_with(analysis: &Blob) -> Result<Blob, Diagnostic> {
    let page = JsFuture::from(host().page_with(analysis)).await;
    page.map(JsCast::unchecked_into)
        .map_err(|thrown| failure("save-failed", "The page could not be saved", &thrown))
}

async fn container(contents: Contents) -> Result<Blob, Diagnostic> {
    if contents == Contents::WithSamples && with(|app| app.sample_bytes()) > MAX_SAVED_SAMPLE_BYTES
    {
        let message = "These samples are too many for a browser to save. Save the results only, under Share, or use the command line's --save.";
        return Err(Diagnostic::error("save-failed", message));
    }
    take_checksums().await?;
    settled(|analysis| analysis.want_for_saving(contents)).await;
    let (mut members, packs) = with(|app| {
        let holders =
            app.analysis.entries().iter().enumerate().filter(|_| contents == Contents::WithSamples);
        let packs: Vec<_> = holders
            .filter_map(|(place, entry)| {
                Some((place, app.workers.get(&entry.id)?.call(Pack { alone: false })))
            })
            .collect();
        (documents(&app.analysis, contents), packs)
    });
    for (place, pack) in packs {
        members.push(DroppedFile::new(&samples_member(place), &pack.await?.0));
    }
    bundle(members).await
}

pub fn documents(analysis: &Analysis, contents: Contents) -> Vec<DroppedFile> {
    analysis
        .saved_documents(contents)
        .iter()
        .map(|part| DroppedFile::new(&part.name, &blob(&part.bytes)))
        .collect()
}

/// Records the checksums of the files that the runs were read from.
pub async fn take_checksums() -> Result<(), Diagnostic> {
    let calls: Vec<(RunId, _)> = with(|app| {
        let unrecorded = app.analysis.entries().iter().filter(|entry| entry.sources.is_empty());
        let files = unrecorded.filter_map(|entry| Some((entry.id, app.intake.files_of(entry.id)?)));
        let mut pool: Vec<Worker> = Vec::new();
        let call = |(at, (id, files)): (usize, _)| {
            pool.extend((at < workers::cores()).then(Worker::take));
            (id, pool[at % pool.len()].call(Checksums(files)))
        };
        files.enumerate().map(call).collect()
    });
    for (id, sources) in calls {
        let sources = sources.await?;
        with(|app| app.analysis.set_sources(id, sources));
    }
    Ok(())
}

/// Measures what each way of saving would come to.
pub fn measure_sizes() {
    if with(|app| std::mem::replace(&mut app.sharing.measuring, true)) {
        return;
    }
    perform(async {
        settled(|analysis| analysis.want_for_saving(Contents::ResultsOnly)).await;
        let (signature, samples) = with(|app| (app.signature(), app.sample_bytes() as f64));
        let mut sizes = [0.0; 2];
        for (size, contents) in sizes.iter_mut().zip([Contents::ResultsOnly, Contents::WithSamples])
        {
            *size = bundle(with(|app| documents(&app.analysis, contents)))
                .await
                .map_or(0.0, |file| file.size());
        }
        let app_size = page_with(&blob(&[])).await.ok().map(|page| page.size());
        let sizes =
            Sizes { app: app_size, results_only: sizes[0], with_samples: sizes[1] + samples };
        update(|app| {
            (app.sharing.sizes, app.sharing.measuring) = (Some((signature, sizes)), false)
        });
        Ok(())
    });
}

/// Computes the saved report again from the samples, under the saved settings.
pub fn verify() {
    let refused = |cause| {
        Diagnostic::error(
            "verify-failed",
            format!("The saved settings could not be applied: {cause}."),
        )
    };
    perform(async move {
        let changes = update(|app| {
            let changes = app.route.baseline.pairs(&app.analysis);
            app.sharing.audit = None;
            app.analysis.forget(|_| true);
            app.route.baseline.apply(&[], &mut app.analysis).map(|()| changes)
        });
        let audit = settled(Analysis::audit).await;
        update(|app| {
            app.sharing.audit = audit;
            app.route.baseline.apply(&changes?, &mut app.analysis)
        })
        .map_err(refused)
    });
}
