//! The files that flags ask for.

use crate::Failure;
use crate::arguments::{Arguments, Columns};
use crate::load::Loaded;
use crate::names::unknown;
use chainmix::analysis::saved::{Contents, SourceFile};
use chainmix::analysis::{Analysis, LocalAnalysis};
use chainmix::export::{self, TableFormat};
use chainmix::figures::{self, Cache, FigureId, Style, TableId};
use chainmix::formats::Source;
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// One file to write, known to be possible before any chain is read.
pub enum Output {
    Figure(FigureId, bool, PathBuf),
    Table(TableId, TableFormat, PathBuf),
}

/// The figures and tables asked for.
pub fn outputs(arguments: &Arguments) -> Result<Vec<Output>, Failure> {
    let figure = |id, path: &Path| match extension(path).as_str() {
        kind @ ("svg" | "pdf") => Ok(Output::Figure(id, kind == "pdf", path.to_owned())),
        _ => Err(Failure::Usage(format!("{} must end in .svg or .pdf", path.display()))),
    };
    let mut outputs = Vec::new();
    if let Some(path) = &arguments.triangle {
        outputs.push(figure(FigureId::Triangle, path)?);
    }
    for (name, path) in &arguments.figure {
        let id = FigureId::from_name(name)
            .ok_or_else(|| unknown("figure", name, FigureId::ALL.iter().map(FigureId::name)))?;
        outputs.push(figure(id, Path::new(path))?);
    }
    for (name, path) in &arguments.table {
        let id = TableId::from_name(name)
            .ok_or_else(|| unknown("table", name, TableId::ALL.iter().map(|id| id.name())))?;
        let format = TableFormat::from_extension(&extension(Path::new(path)));
        outputs.push(Output::Table(
            id,
            format
                .ok_or_else(|| Failure::Usage(format!("{path} must end in .tex, .csv or .md")))?,
            path.into(),
        ));
    }
    Ok(outputs)
}

pub fn files(
    arguments: &Arguments,
    outputs: &[Output],
    loaded: &mut Loaded,
) -> Result<(), Failure> {
    let local = &mut loaded.local;
    let style = match arguments.columns {
        Columns::One => Style::one_column(),
        Columns::Two => Style::two_column(),
    };
    let mut cache = Cache::default();
    for output in outputs {
        match output {
            Output::Figure(id, as_pdf, path) => {
                let figure =
                    whole(local, path, |analysis| figures::draw(id, analysis, &style, &mut cache))?;
                store(
                    path,
                    if *as_pdf { export::pdf(&figure) } else { export::svg(&figure).into_bytes() },
                )?;
            }
            Output::Table(id, format, path) => {
                let table = whole(local, path, |analysis| figures::tabulate(*id, analysis))?;
                store(path, export::table(&table, *format))?;
            }
        }
    }
    if let Some(path) = &arguments.methods {
        store(path, local.settle(export::methods))?;
        store(&path.with_extension("bib"), export::BIBTEX)?;
    }
    if let Some(folder) = &arguments.averaged_chain {
        let files = whole(local, folder, export::averaged_chain)?;
        let files = files.ok_or_else(|| {
            Failure::Data("there are no probabilities, so there is no averaged chain".into())
        })?;
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
        files.into_iter().try_for_each(|(name, bytes)| store(&folder.join(name), bytes))?;
    }
    let contents =
        if arguments.results_only { Contents::ResultsOnly } else { Contents::WithSamples };
    arguments.save.iter().try_for_each(|path| store(path, saved(loaded, contents)?))
}

/// What `build` makes, unless part of it would be missing for want of samples.
fn whole<T>(
    local: &mut LocalAnalysis,
    path: &Path,
    build: impl FnMut(&Analysis) -> T,
) -> Result<T, Failure> {
    local.analysis.forget_wants();
    let result = local.settle(build);
    if local.analysis.lacked_samples() {
        return Err(Failure::Data(format!(
            "{} needs samples that this results-only file does not hold",
            path.display()
        )));
    }
    Ok(result)
}

fn saved(loaded: &mut Loaded, contents: Contents) -> Result<Vec<u8>, Failure> {
    let local = &mut loaded.local;
    for (&id, plan) in &loaded.plans {
        let paths = plan.sources();
        let own = loaded.files.par_iter().filter(|file| paths.contains(&file.path()));
        local
            .analysis
            .set_sources(id, own.map(|file| SourceFile::of(file)).collect::<Result<_, _>>()?);
    }
    Ok(local.save(contents)?)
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
