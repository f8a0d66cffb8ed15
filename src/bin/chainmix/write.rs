//! The files that flags ask for.

use crate::Failure;
use crate::arguments::Arguments;
use crate::load::Loaded;
use chainmix::analysis::saved::{
    Contents, Part, SourceFile, pack_samples, samples_member, write_container,
};
use chainmix::formats::Source;
use rayon::prelude::*;
use std::path::Path;

pub fn files(arguments: &Arguments, loaded: &mut Loaded) -> Result<(), Failure> {
    let contents =
        if arguments.results_only { Contents::ResultsOnly } else { Contents::WithSamples };
    arguments.save.iter().try_for_each(|path| store(path, saved(loaded, contents)?))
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
    local.settle(|analysis| analysis.want_for_saving(contents));
    let mut parts = local.analysis.saved_documents(contents);
    for (place, entry) in local.analysis.entries().iter().enumerate() {
        if let Some(holder) =
            local.holders.get(&entry.id).filter(|_| contents == Contents::WithSamples)
        {
            parts.push(Part { name: samples_member(place), bytes: pack_samples(holder.run())? });
        }
    }
    Ok(write_container(&parts)?)
}

fn cannot_write(path: &Path, error: &std::io::Error) -> Failure {
    Failure::Data(format!("cannot write {}: {error}", path.display()))
}

fn store(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    std::fs::write(path, contents).map_err(|error| cannot_write(path, &error))
}
