//! Runs that a link can fetch: the bundled example, and analyses hosted on the same site.

use super::{intake, sharing};
use crate::analysis::{Band, Baseline};
use crate::chain::{Code, Diagnostic, file_name};
use crate::web::browser::{failure, fetch};
use crate::web::state::{App, EXAMPLE, Origin, update};
use crate::web::workers::DroppedFile;

/// Fetches the example or a hosted analysis.
pub async fn fetch_origin(source: &Origin) -> Result<DroppedFile, Diagnostic> {
    let (address, what) = match source {
        Origin::Example => {
            (format!("examples/{EXAMPLE}.zip"), "The example could not be fetched".to_owned())
        }
        Origin::Hosted(address) => (address.clone(), format!("{address} could not be fetched")),
    };
    let contents = fetch(&address)
        .await
        .map_err(|thrown| failure(Code::FetchFailed.name(), &what, &thrown))?;
    Ok(DroppedFile::new(file_name(&address), &contents))
}

/// Fetches the example or a hosted analysis, and adds it.
pub async fn open_origin(source: Origin) -> Result<(), Diagnostic> {
    let file = fetch_origin(&source).await?;
    // Runs that a link brought can be fetched again. The user's own are never thrown away.
    let alone = update(|app| {
        if app.route.source.is_some() {
            let following = app.route.following;
            app.clear();
            app.route.following = following;
        }
        app.analysis.entries().is_empty()
    });
    match source {
        Origin::Example => intake::open(vec![file]).await,
        Origin::Hosted(_) => sharing::open_saved(file, &[]).await?,
    }
    update(|app| {
        if alone && !app.analysis.entries().is_empty() {
            if source == Origin::Example {
                present_example(app);
            }
            app.route.source = Some(source);
        }
    });
    Ok(())
}

/// The example's BBN constraint is a prior, so its likelihoods alone would misname its data sets.
fn present_example(app: &mut App) {
    let sets = app.analysis.datasets().iter();
    let names = sets.map(|set| (set.id.clone(), set.id.replace("BAO", "BAO + BBN"))).collect();
    app.analysis.edit(|settings| {
        settings.dataset_names = names;
        settings.parameters = Some(["H0", "ombh2", "omegam", "w"].map(String::from).into());
        settings.figure.bands = Band::hubble_pair().to_vec();
    });
    app.route.baseline = Baseline::of(&app.analysis);
}
