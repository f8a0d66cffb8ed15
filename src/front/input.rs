//! What can be analysed.

use super::Arrays;
use crate::formats::MemoryFile;
use std::path::{Path, PathBuf};

/// Chains, or a saved analysis. Paths, [`MemoryFile`]s and [`Arrays`] all convert into it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Input {
    /// A file, a folder, an archive, a root such as `chains/lcdm`, or a `.chainmix` file.
    Path(PathBuf),
    /// A file in memory. Files are grouped into runs by their paths, as they are on disk.
    File(MemoryFile),
    /// The samples of one model.
    Arrays(Box<Arrays>),
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Input {
    fn from(path: &P) -> Self {
        Self::Path(path.as_ref().to_owned())
    }
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        Self::Path(path)
    }
}

impl From<MemoryFile> for Input {
    fn from(file: MemoryFile) -> Self {
        Self::File(file)
    }
}

impl From<Arrays> for Input {
    fn from(arrays: Arrays) -> Self {
        Self::Arrays(Box::new(arrays))
    }
}
