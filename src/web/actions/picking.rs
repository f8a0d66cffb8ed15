//! Files and folders that the user drops or picks.

use super::intake;
use crate::web::browser::{by_id, callback, document, failure, listen, window};
use crate::web::state::{notify, perform};
use crate::web::workers::DroppedFile;
use js_sys::Array;
use wasm_bindgen::prelude::*;
use web_sys::{
    DragEvent, Event, File, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry,
    HtmlInputElement,
};

pub fn listen_for_files() {
    for input in ["files", "folder"].into_iter().filter_map(by_id) {
        let input: HtmlInputElement = input.unchecked_into();
        // Files may have been chosen while the module was loading.
        take_chosen(&input);
        listen(&input.clone(), "change", move |_| take_chosen(&input));
    }
    listen(&window(), "dragover", |event| {
        if carries_files(event) {
            event.prevent_default();
            mark_dragging(true);
        }
    });
    listen(&window(), "dragleave", |event| {
        mark_dragging(
            carries_files(event) && event.unchecked_ref::<DragEvent>().related_target().is_some(),
        )
    });
    listen(&window(), "drop", |event| {
        mark_dragging(false);
        if carries_files(event) {
            event.prevent_default();
            take_dropped(event.unchecked_ref());
        }
    });
}

/// Opens the browser's picker behind the input with this id.
pub fn pick(id: &str) {
    by_id(id).inspect(|input| input.click());
}

/// A file under its path in the folder picked, else under its name.
pub fn with_path(file: &File) -> DroppedFile {
    let relative = js_sys::Reflect::get(file, &"webkitRelativePath".into())
        .ok()
        .and_then(|path| path.as_string());
    DroppedFile::new(&relative.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name()), file)
}

fn take_chosen(input: &HtmlInputElement) {
    let Some(list) = input.files().filter(|list| list.length() > 0) else { return };
    let files =
        (0..list.length()).filter_map(|at| list.get(at)).map(|file| with_path(&file)).collect();
    input.set_value("");
    perform(async move {
        intake::open(files).await;
        Ok(())
    });
}

fn carries_files(event: &Event) -> bool {
    let transfer = event.unchecked_ref::<DragEvent>().data_transfer();
    transfer.is_some_and(|transfer| transfer.types().includes(&"Files".into(), 0))
}

fn mark_dragging(dragging: bool) {
    document().body().map(|body| body.toggle_attribute_with_force("data-dragging", dragging));
}

fn take_dropped(event: &DragEvent) {
    let Some(items) = event.data_transfer().map(|transfer| transfer.items()) else { return };
    let (mut files, mut entries) = (Vec::new(), Vec::new());
    for item in (0..items.length()).filter_map(|at| items.get(at)) {
        match (item.webkit_get_as_entry(), item.get_as_file()) {
            (Ok(Some(folder)), _) if folder.is_directory() => entries.push(folder),
            (_, Ok(Some(file))) => files.push(with_path(&file)),
            _ => {}
        }
    }
    perform(async move {
        while let Some(entry) = entries.pop() {
            if let Err(thrown) = visit(&entry, &mut entries, &mut files).await {
                notify(
                    failure("unreadable", "It could not be opened", &thrown)
                        .in_file(&entry.full_path()),
                );
            }
        }
        intake::open(files).await;
        Ok(())
    });
}

async fn visit(
    entry: &FileSystemEntry,
    entries: &mut Vec<FileSystemEntry>,
    files: &mut Vec<DroppedFile>,
) -> Result<(), JsValue> {
    if entry.is_file() {
        let file = callback(|done, failed| {
            entry
                .unchecked_ref::<FileSystemFileEntry>()
                .file_with_callback_and_callback(&done, &failed)
        });
        files.push(DroppedFile::new(
            entry.full_path().trim_start_matches('/'),
            file.await?.unchecked_ref(),
        ));
        return Ok(());
    }
    // A folder's entries come in batches, of which the last is empty.
    let reader = entry.unchecked_ref::<FileSystemDirectoryEntry>().create_reader();
    loop {
        let batch = callback(|done, failed| {
            drop(reader.read_entries_with_callback_and_callback(&done, &failed))
        });
        let batch: Array = batch.await?.unchecked_into();
        if batch.length() == 0 {
            return Ok(());
        }
        entries.extend(batch.iter().map(JsCast::unchecked_into));
    }
}
