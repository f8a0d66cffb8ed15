//! The last analysis, kept in the browser's own storage so that a reload loses nothing.
//!
//! The record `last` is `[description, results, samples...]`: a results-only `.chainmix` file, then
//! for each run the key of a record that holds its samples, or null. Samples are written once, so a
//! change of settings rewrites only the small part. Storage that is full or refused costs the offer,
//! and nothing else.

use super::sharing::{self, documents};
use super::summaries::settled;
use crate::analysis::saved::Contents;
use crate::analysis::{Analysis, RunId};
use crate::web::browser::{callback, failure, now, sleep, spawn, window};
use crate::web::state::{App, perform, update, with};
use crate::web::workers::{DroppedFile, Pack, Worker, bundle};
use js_sys::Array;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, IdbDatabase, IdbObjectStore, IdbRequest, IdbTransactionMode};

const DATABASE: &str = "chainmix";
const STORE: &str = "analyses";
const LAST: &str = "last";
/// Milliseconds without a change before the analysis is stored.
const PAUSE: f64 = 700.0;
/// Storing keeps the cores busy for a while, so this many bytes of samples add a millisecond.
const BYTES_PER_MILLISECOND: u64 = 40_000;
/// Larger analyses are stored as results only.
const MAX_SAMPLE_BYTES: u64 = 150_000_000;

async fn outcome(request: &IdbRequest) -> Result<JsValue, JsValue> {
    callback(|done, failed| {
        request.set_onsuccess(Some(&done));
        request.set_onerror(Some(&failed));
    })
    .await?;
    request.result()
}

/// Makes one request of the store, and waits until it is committed.
async fn in_store(
    make: &dyn Fn(&IdbObjectStore) -> Result<IdbRequest, JsValue>,
) -> Result<JsValue, JsValue> {
    let opening = window().indexed_db()?.ok_or("no storage")?.open_with_u32(DATABASE, 1)?;
    let first_use = opening.clone();
    let create = move || {
        drop(first_use.result().and_then(|database| {
            database.unchecked_into::<IdbDatabase>().create_object_store(STORE)
        }))
    };
    let create = Closure::<dyn Fn()>::new(create);
    opening.set_onupgradeneeded(Some(create.as_ref().unchecked_ref()));
    let database: IdbDatabase = outcome(&opening).await?.unchecked_into();
    let transaction =
        database.transaction_with_str_and_mode(STORE, IdbTransactionMode::Readwrite)?;
    let request = make(&transaction.object_store(STORE)?);
    database.close();
    callback(|done, failed| {
        transaction.set_oncomplete(Some(&done));
        transaction.set_onabort(Some(&failed));
    })
    .await?;
    request?.result()
}

async fn get(key: JsValue) -> Result<JsValue, JsValue> {
    in_store(&|store| store.get(&key)).await
}

async fn put(key: &str, value: &JsValue) -> Result<JsValue, JsValue> {
    in_store(&|store| store.put_with_key(value, &key.into())).await
}

/// Finds out whether an analysis can be offered again.
pub fn look_for_last() {
    spawn(async {
        let record = get(LAST.into()).await.ok().and_then(|record| record.dyn_into::<Array>().ok());
        if let Some(description) = record.and_then(|record| record.get(0).as_string()) {
            update(|app| app.storage.last = Some(description));
        }
    });
}

/// Opens the stored analysis.
pub fn reopen() {
    perform(async {
        let read = async {
            let record: Array =
                get(LAST.into()).await?.dyn_into().map_err(|_| "it is no longer there")?;
            let mut samples = Vec::new();
            for key in record.iter().skip(2) {
                samples.push(if key.is_string() {
                    get(key).await?.dyn_into::<Blob>().ok()
                } else {
                    None
                });
            }
            Ok((record.get(1).dyn_into::<Blob>()?, samples))
        };
        let (results, samples) = read
            .await
            .map_err(|thrown| failure("storage", "The last analysis could not be read", &thrown))?;
        sharing::open_saved(DroppedFile::new("the last analysis", &results), &samples).await
    });
}

/// Empties the storage. The analysis on show is not stored again until it changes.
pub fn forget() {
    update(|app| {
        (app.storage.last, app.storage.signature) = (None, app.signature());
        app.storage.keys.clear();
    });
    perform(async {
        while with(|app| app.storage.writing) {
            sleep(50.0).await;
        }
        with(|app| (app.storage.last, app.storage.keys) = Default::default());
        let cleared = in_store(&IdbObjectStore::clear).await;
        cleared.map(drop).map_err(|thrown| {
            failure("storage", "The browser's storage could not be emptied", &thrown)
        })
    });
}

/// Stores the analysis once it has stopped changing.
pub fn store_later() {
    with(|app| {
        let extra = app.sample_bytes().min(MAX_SAMPLE_BYTES) / BYTES_PER_MILLISECOND;
        app.storage.debounce.after(PAUSE + extra as f64, store_now);
    });
}

fn store_now() {
    if with(|app| app.storage.writing) {
        return with(|app| app.storage.debounce.after(PAUSE, store_now));
    }
    let Some(signature) = with(App::begin_storing) else { return };
    spawn(async move {
        let stored = store_analysis().await;
        if with(|app| app.storage.refused) != stored.is_err() {
            update(|app| app.storage.refused = stored.is_err());
        }
        with(|app| {
            app.storage.last = stored.ok().or(app.storage.last.take());
            (app.storage.signature, app.storage.writing) = (signature, false);
        });
    });
}

async fn store_analysis() -> Result<String, JsValue> {
    // Files that have moved since have no checksums, but their analysis is still worth keeping.
    let _ = sharing::take_checksums().await;
    let small = with(|app| app.sample_bytes() <= MAX_SAMPLE_BYTES);
    if !small {
        settled(Analysis::full_report).await;
    }
    let (description, runs) = with(|app| {
        let runs = app.analysis.entries().iter().map(|entry| {
            ((entry.id, entry.readings), app.workers.get(&entry.id).filter(|_| small).cloned())
        });
        let sets = app.analysis.datasets().iter().map(|set| {
            let models: Vec<_> = set.models.iter().map(|model| model.label.as_str()).collect();
            format!("{} ({})", models.join(", "), set.name)
        });
        (sets.collect::<Vec<_>>().join("; "), runs.collect::<Vec<_>>())
    });
    let results = with(|app| documents(&app.analysis, Contents::ResultsOnly));
    let record = Array::of2(
        &description.as_str().into(),
        bundle(results).await.map_err(|error| error.message)?.as_ref(),
    );
    for (reading, worker) in runs {
        let key = match worker {
            Some(worker) => store_samples(reading, &worker).await.ok(),
            None => None,
        };
        record.push(&key.map_or(JsValue::NULL, JsValue::from));
    }
    put(LAST, &record).await?;
    let keys: Array = in_store(&IdbObjectStore::get_all_keys).await?.unchecked_into();
    for key in keys.iter().filter(|key| key != LAST && !record.includes(key, 2)) {
        in_store(&|store| store.delete(&key)).await?;
    }
    Ok(description)
}

/// The key under which a run's samples are stored, after storing them if they were not.
async fn store_samples(reading: (RunId, u32), worker: &Worker) -> Result<String, JsValue> {
    let key = with(|app| {
        app.storage
            .keys
            .entry(reading)
            .or_insert_with(|| format!("samples {} {}", now(), reading.0.0))
            .clone()
    });
    // Another tab may have stored its own analysis since.
    if get(key.as_str().into()).await?.is_undefined() {
        let packed = worker.call(Pack { alone: true }).await.map_err(|error| error.message)?;
        put(&key, &packed.0.into()).await?;
    }
    Ok(key)
}
