//! HDF5 files: emcee's backend, ArviZ's netCDF, bilby's results, nautilus's checkpoint and plain arrays.

mod arviz;
mod blobs;
mod emcee;
mod jacobian;
mod log_prob;
mod nautilus;
mod plain;
mod variables;

use super::bilby;
use super::table::Table;
use crate::chain::{Code, Diagnostic};
use crate::formats::limits;
use crate::formats::text::{Tree, parse_json};
use crate::formats::toolkit::binary::contents;
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use hdf5_pure::{Dataset, File, Group};

/// Which sampler wrote a file is found on reading it. That is left to [`read`], which this entry
/// does not name, so that a program can know the format without holding the HDF5 library.
pub const FORMAT: Format = Format {
    recognise_bytes: |_, start| start.starts_with(MAGIC).then(|| Kind::headed(FORMAT.name, None)),
    root: bilby::root,
    ..Format::new("hdf5", |_| {
        Err(Diagnostic::error("bad-hdf5", "HDF5 files have a reader of their own."))
    })
};

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";

/// The most values in one array or chunk. Each is held raw, converted and in columns at once.
const ARRAY_VALUES: usize = limits::VALUES / 4;

pub fn read(job: &mut Job) -> Chains {
    let mut table = None;
    let chains = job.each_file(|job, entry| {
        let file = File::from_bytes(contents(job, entry)?).map_err(damaged)?;
        let root = file.root();
        let backends = emcee::backends(&root)?;
        if !backends.is_empty() {
            "emcee".clone_into(&mut job.info.format);
            emcee::read(job, entry, &root, &backends)
        } else if root.dataset("search_parameter_keys").is_ok() {
            "bilby".clone_into(&mut job.info.format);
            bilby::read_result(job, entry, &bilby_tree(&root)?)
        } else if let Ok(posterior) = root.group("posterior") {
            "arviz".clone_into(&mut job.info.format);
            arviz::read(job, entry, &root, &posterior)
        } else if let Some(group) = nautilus::group(&root) {
            "nautilus".clone_into(&mut job.info.format);
            nautilus::read(job, entry, &group)
        } else if let Some(arrays) = plain::arrays(&root)? {
            if root.dataset("samples").is_ok() && root.dataset("logprob").is_ok() {
                "zeus".clone_into(&mut job.info.format);
            }
            table.get_or_insert_with(Table::default).read_arrays(job, entry, arrays)
        } else {
            let message = "This HDF5 file is not from emcee, zeus, nautilus, ArviZ or bilby, and has \
                           no array called samples or chain. Save the samples under one of those names.";
            Err(Diagnostic::error(Code::NotAChain.name(), message))
        }
    })?;
    Ok(match table {
        Some(table) => table.finish(job, chains),
        None => chains,
    })
}

fn damaged(error: hdf5_pure::Error) -> Diagnostic {
    let message =
        format!("This HDF5 file is damaged, or uses a feature that is not read: {error}.");
    Diagnostic::error("bad-hdf5", message)
}

fn product(lengths: &[u64]) -> u64 {
    lengths.iter().fold(1, |product, &length| product.saturating_mul(length))
}

/// An array whose stated size has been checked before anything is allocated for it.
struct Array {
    dataset: Dataset,
    shape: Vec<u64>,
}

impl Array {
    fn open(group: &Group, name: &str) -> Result<Self, Diagnostic> {
        let dataset = group.dataset(name).map_err(damaged)?;
        let shape = dataset.shape().map_err(damaged)?;
        let array = Self { dataset, shape };
        array.check(product(&array.dataset.chunk_shape().map_err(damaged)?.unwrap_or_default()))?;
        Ok(array)
    }

    fn check(&self, values: u64) -> Result<(), Diagnostic> {
        let bytes = values.saturating_mul(self.dataset.element_size().map_err(damaged)?.max(8));
        if bytes > 8 * ARRAY_VALUES as u64 {
            return Err(limits::exceeded(ARRAY_VALUES, "numbers in one HDF5 array"));
        }
        Ok(())
    }

    fn is_numeric(&self) -> bool {
        use hdf5_pure::Datatype::{FixedPoint, FloatingPoint};
        matches!(self.dataset.datatype(), Ok(FixedPoint { .. } | FloatingPoint { .. }))
    }

    fn all(&self) -> Result<Vec<f64>, Diagnostic> {
        self.check(product(&self.shape))?;
        whole(self.dataset.read_f64(), product(&self.shape))
    }

    /// `count` indices of the first axis, from `start`.
    fn rows(&self, start: u64, count: u64) -> Result<Vec<f64>, Diagnostic> {
        let values = count.saturating_mul(product(self.shape.get(1..).unwrap_or_default()));
        self.check(values)?;
        whole(self.dataset.read_f64_rows(start, count), values)
    }
}

fn whole(values: Result<Vec<f64>, hdf5_pure::Error>, count: u64) -> Result<Vec<f64>, Diagnostic> {
    let values = Some(values.map_err(damaged)?).filter(|values| values.len() as u64 == count);
    values.ok_or_else(|| {
        Diagnostic::error("bad-hdf5", "An array in this file does not have its stated size.")
    })
}

/// The numeric arrays in a group, which together must fit in memory.
fn arrays(group: &Group) -> Result<Vec<(String, Array)>, Diagnostic> {
    let (mut arrays, mut values) = (Vec::new(), 0_u64);
    for name in group.datasets().map_err(damaged)? {
        let array = Array::open(group, &name)?;
        values = values.saturating_add(product(&array.shape));
        if values > 2 * ARRAY_VALUES as u64 {
            return Err(limits::exceeded(2 * ARRAY_VALUES, "numbers in one HDF5 group"));
        } else if array.is_numeric() {
            arrays.push((name, array));
        }
    }
    Ok(arrays)
}

/// A bilby result as its JSON form would give it.
fn bilby_tree(root: &Group) -> Result<Tree, Diagnostic> {
    let mut columns = Vec::new();
    for (name, array) in arrays(&root.group("posterior").map_err(damaged)?)? {
        columns.push((name, Tree::Numbers(array.all()?)));
    }
    let mut entries = vec![("posterior".to_owned(), Tree::Map(columns))];
    for key in bilby::KEYS {
        let Some(array) =
            Array::open(root, key).ok().filter(|a| product(&a.shape) <= limits::COLUMNS as u64)
        else {
            continue;
        };
        array.check(product(&array.shape))?;
        let value = match array.dataset.read_string().unwrap_or_default()[..] {
            [ref json] if key == "priors" => parse_json(&mut json.as_bytes(), |_| true)?,
            [ref text] => Tree::Text(text.clone()),
            [] if array.is_numeric() => {
                array.all()?.first().map_or(Tree::Null, |x| Tree::Text(x.to_string()))
            }
            [] => Tree::Text((array.dataset.read_raw().unwrap_or_default() == [1]).to_string()),
            ref texts => Tree::List(texts.iter().cloned().map(Tree::Text).collect()),
        };
        let is_empty_list =
            key.ends_with("_keys") && (array.is_numeric() || product(&array.shape) == 0);
        entries.extend((!is_empty_list).then(|| (key.to_owned(), value)));
    }
    Ok(Tree::Map(entries))
}
