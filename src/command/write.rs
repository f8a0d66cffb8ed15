//! The files that flags ask for.

use super::Failure;
use super::arguments::{Arguments, Columns};
use crate::Results;
use crate::analysis::saved::Contents;
use crate::export::{self, TableFormat};
use crate::figures::Style;
use std::path::{Path, PathBuf};

/// A figure or table to write, known to be possible before any chain is read.
pub struct Output<'a> {
    name: &'a str,
    kind: Kind,
    path: &'a Path,
}

enum Kind {
    Pdf,
    Svg,
    Table(TableFormat),
}

/// The figures and tables asked for.
pub fn outputs(arguments: &Arguments) -> Result<Vec<Output<'_>>, Failure> {
    let must_end = |path: &Path, endings: &str| {
        Failure::Usage(format!("{} must end in {endings}", path.display()))
    };
    let triangle = arguments.triangle.iter().map(|path| ("triangle", path));
    let figures = arguments.figure.iter().map(|(name, path)| (name.as_str(), path));
    let mut outputs = Vec::new();
    for (name, path) in triangle.chain(figures) {
        Results::check_figure(name)?;
        let kind = match extension(path).as_str() {
            "pdf" => Kind::Pdf,
            "svg" => Kind::Svg,
            _ => return Err(must_end(path, ".svg or .pdf")),
        };
        outputs.push(Output { name, kind, path });
    }
    for (name, path) in &arguments.table {
        Results::check_table(name)?;
        let format = TableFormat::from_extension(&extension(path));
        let kind = Kind::Table(format.ok_or_else(|| must_end(path, ".tex, .csv or .md"))?);
        outputs.push(Output { name, kind, path });
    }
    Ok(outputs)
}

pub fn style(arguments: &Arguments) -> Style {
    match arguments.columns {
        Columns::One => Style::one_column(),
        Columns::Two => Style::two_column(),
    }
}

pub fn files(
    arguments: &Arguments,
    outputs: &[Output],
    results: &mut Results,
) -> Result<(), Failure> {
    let style = style(arguments);
    for Output { name, kind, path } in outputs {
        match kind {
            Kind::Pdf => store(path, export::pdf(&results.figure(name, &style)?))?,
            Kind::Svg => store(path, export::svg(&results.figure(name, &style)?))?,
            Kind::Table(format) => store(path, export::table(&results.table(name)?, *format))?,
        }
    }
    if let Some(path) = &arguments.sentence {
        let text =
            if extension(path) == "tex" { results.sentence_latex() } else { results.sentence() };
        store(path, text + "\n")?;
    }
    if let Some(path) = &arguments.methods {
        store(path, results.methods())?;
        store(&place_for_references(path), export::BIBTEX)?;
    }
    if let Some(folder) = &arguments.averaged_chain {
        store_all(folder, results.averaged_chain()?)?;
    }
    if let Some(folder) = &arguments.covmat {
        store_all(folder, results.covmats()?)?;
    }
    let contents =
        if arguments.results_only { Contents::ResultsOnly } else { Contents::WithSamples };
    arguments.save.iter().try_for_each(|path| store(path, results.save(contents)?))
}

/// Beside the methods paragraph, but never over a bibliography that holds anything else.
fn place_for_references(methods: &Path) -> PathBuf {
    let is_free = |path: &PathBuf| {
        !path.exists() || std::fs::read(path).is_ok_and(|old| old == export::BIBTEX.as_bytes())
    };
    let usual = methods.with_extension("bib");
    if is_free(&usual) {
        return usual;
    }
    let numbered = (2..).map(|number| format!("chainmix-{number}.bib"));
    let endings = std::iter::once("chainmix.bib".to_owned()).chain(numbered);
    let free =
        endings.map(|ending| methods.with_extension(ending)).find(is_free).unwrap_or_default();
    eprintln!(
        "note: {} is left as it is. The references are in {}.",
        usual.display(),
        free.display()
    );
    free
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn cannot_write(path: &Path, error: &std::io::Error) -> Failure {
    Failure::Data(format!("cannot write {}: {error}", path.display()))
}

fn store(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    std::fs::write(path, contents).map_err(|error| cannot_write(path, &error))
}

fn store_all(folder: &Path, files: Vec<(String, Vec<u8>)>) -> Result<(), Failure> {
    std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    files.into_iter().try_for_each(|(name, bytes)| store(&folder.join(name), bytes))
}
