//! Figures, tables and other results as downloads.

use super::summaries::{settled, whole};
use crate::analysis::{Analysis, Query};
use crate::chain::Diagnostic;
use crate::export::{self, TableFormat};
use crate::figures::catalogue::{Plot, TableEntry};
use crate::figures::{Cache, Figure, Style};
use crate::web::browser::{blob, callback, download, failure, painter, write_to_clipboard};
use crate::web::state::{perform, update, with};
use crate::web::workers::{DroppedFile, bundle};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::Blob;

/// The kind of file that a figure becomes.
#[derive(Clone, Copy)]
pub enum Picture {
    /// As many pixels wide as the user has chosen.
    Png,
    Svg,
    Pdf,
}

pub fn figure(plot: Plot, style: Style, picture: Picture) {
    perform(async move {
        let mut cache = Cache::default();
        let figure =
            whole("this figure", |analysis| plot.draw(analysis, &style, &mut cache)).await?;
        download_figure(&with(|app| plot.file_name(&app.analysis)), &figure, picture).await
    });
}

/// Hands a finished figure to the user.
pub async fn download_figure(
    name: &str,
    figure: &Figure,
    picture: Picture,
) -> Result<(), Diagnostic> {
    let (extension, contents) = match picture {
        Picture::Svg => ("svg", blob(export::svg(figure).as_bytes())),
        Picture::Pdf => ("pdf", blob(&export::pdf(figure))),
        Picture::Png => (
            "png",
            png(figure, with(|app| app.layout.png_width))
                .await
                .map_err(|thrown| failure("export-failed", "The PNG could not be made", &thrown))?,
        ),
    };
    download(&format!("{name}.{extension}"), &contents)
}

async fn png(figure: &Figure, width: f64) -> Result<Blob, JsValue> {
    let surface = painter::painted(figure, width / figure.width)?;
    let image = callback(|done, _| drop(surface.to_blob(&done))).await?;
    image.dyn_into().map_err(|_| "this browser cannot make one so large".into())
}

pub fn table(entry: &'static TableEntry, format: TableFormat) {
    perform(async move {
        let text = export::table(&whole("this table", entry.tabulate).await?, format);
        download(&format!("{}.{}", entry.name, format.extension()), &blob(text.as_bytes()))
    });
}

/// Downloads the text that `write` makes of the finished analysis.
pub fn text(name: String, write: impl Fn(&Analysis) -> String + 'static) {
    perform(async move { download(&name, &blob(settled(write).await.as_bytes())) });
}

/// Puts text on the clipboard. Safari allows that only at once, within the user's click.
pub fn copy(text: String) {
    let started = write_to_clipboard(&text);
    perform(async move {
        let refusal = |thrown| {
            failure("export-failed", "Select the text and copy it: the browser refused", &thrown)
        };
        let outcome = async { JsFuture::from(started?).await }.await;
        update(|app| app.layout.copied = text);
        outcome.map(drop).map_err(refusal)
    });
}

pub fn averaged_chain() {
    perform(async {
        let files = settled(export::averaged_chain).await;
        with(|app| app.analysis.forget(|query| query == Query::Rows));
        let files = files.ok_or_else(|| {
            Diagnostic::error(
                "export-failed",
                "The averaged chain needs every model's samples and probability.",
            )
        })?;
        download_zip("averaged-chain.zip", &files).await
    });
}

pub fn covmats() {
    perform(async {
        let files = settled(export::covmats).await;
        if files.is_empty() {
            let message = "A covariance needs the samples of a sampled parameter.";
            return Err(Diagnostic::error("export-failed", message));
        }
        download_zip("covmats.zip", &files).await
    });
}

async fn download_zip(name: &str, files: &[(String, Vec<u8>)]) -> Result<(), Diagnostic> {
    let members = files.iter().map(|(name, bytes)| DroppedFile::new(name, &blob(bytes))).collect();
    download(name, &bundle(members).await?)
}
