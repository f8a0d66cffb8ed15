//! A run's samples as a NumPy `.npz` archive.

use super::container::{Writer, member, open};
use super::damaged;
use crate::chain::{Chain, Diagnostic, Run, RunInfo};
use crate::formats::{MemoryFile, Source, ZipArchive};
use ndarray::Array1;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
const HEADER_BYTES: usize = 128;
const CHAIN_LIST: &str = "chains.json";
/// The arrays of a run up to this size are compressed. That gains a fifth to a half, which matters
/// for a page that is sent by mail, and would take many seconds for a large run.
const DEFLATED_BYTES: u64 = 16_000_000;

/// Close to the size of [`pack_samples`] for a run of this many rows, before any compression.
pub fn packed_size(info: &RunInfo, rows: usize) -> u64 {
    8 * (info.parameters.len() as u64 + 3) * rows as u64
}

/// Every row of a run, burn-in included.
///
/// # Errors
/// When memory runs out.
pub fn pack_samples(run: &Run) -> Result<Vec<u8>, Diagnostic> {
    pack(run, true)
}

/// As [`pack_samples`]. A copy that stays in the browser is made sooner with no compression.
pub(crate) fn pack(run: &Run, may_deflate: bool) -> Result<Vec<u8>, Diagnostic> {
    let size = packed_size(&run.info, run.chains.iter().map(Chain::rows).sum())
        + 2000 * run.chains.len() as u64;
    let mut archive = Writer::with_capacity(size)?;
    let files: Vec<&str> = run.chains.iter().map(|chain| chain.file.as_str()).collect();
    archive.add(CHAIN_LIST, &serde_json::to_vec(&files).map_err(damaged)?, true)?;
    for (index, chain) in run.chains.iter().enumerate() {
        let mut write = |name: &str, shape: String, columns: &[Array1<f64>]| {
            let mut npy = header(&shape);
            npy.reserve_exact(8 * columns.len() * chain.rows());
            columns.iter().flatten().for_each(|value| npy.extend(value.to_le_bytes()));
            archive.add(&format!("{index}/{name}.npy"), &npy, may_deflate && size <= DEFLATED_BYTES)
        };
        write("columns", format!("{}, {}", chain.columns.len(), chain.rows()), &chain.columns)?;
        for (name, values) in [
            ("weight", Some(&chain.weight)),
            ("ln_like", chain.ln_like.as_ref()),
            ("ln_post", chain.ln_post.as_ref()),
        ] {
            if let Some(values) = values {
                write(name, format!("{},", chain.rows()), std::slice::from_ref(values))?;
            }
        }
    }
    archive.finish()
}

/// The run whose samples are the named member of a saved analysis.
///
/// # Errors
/// When the arrays are damaged or do not fit `info`.
pub fn read_samples(source: &dyn Source, name: &str, info: RunInfo) -> Result<Run, Diagnostic> {
    let read = || {
        // Large arrays are not compressed, so a far larger member is not one that chainmix wrote.
        let limit = source.size().saturating_mul(64).max(DEFLATED_BYTES);
        let packed = MemoryFile::new(name, member(&open(source)?, name, limit)?);
        let archive = open(&packed)?;
        let files: Vec<String> =
            serde_json::from_slice(&member(&archive, CHAIN_LIST, limit)?).map_err(damaged)?;
        let chain = |(index, file)| read_chain(&archive, index, file, &info, limit);
        files.into_iter().enumerate().map(chain).collect::<Result<_, _>>()
    };
    let chains = read().map_err(|error| error.in_file(source.path()))?;
    Ok(Run { info, chains })
}

fn header(shape: &str) -> Vec<u8> {
    let mut header = MAGIC.to_vec();
    header.extend((HEADER_BYTES as u16 - 10).to_le_bytes());
    header.extend(
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}").bytes(),
    );
    header.resize(HEADER_BYTES - 1, b' ');
    header.push(b'\n');
    header
}

fn read_chain(
    archive: &ZipArchive,
    index: usize,
    file: String,
    info: &RunInfo,
    limit: u64,
) -> Result<Chain, Diagnostic> {
    let array = |name: &str| -> Result<Option<Vec<f64>>, Diagnostic> {
        let name = format!("{index}/{name}.npy");
        if archive.names().all(|own| own != name) {
            return Ok(None);
        }
        doubles(&member(archive, &name, limit)?)
            .map(Some)
            .ok_or_else(|| damaged(format!("{name} is not an array of doubles")))
    };
    let (weight, values) =
        (array("weight")?.unwrap_or_default(), array("columns")?.unwrap_or_default());
    let (ln_like, ln_post) = (array("ln_like")?, array("ln_post")?);
    let rows = weight.len();
    let usable = |values: &[f64]| {
        values.len() == rows && values.iter().zip(&weight).all(|(x, w)| x.is_finite() || *w == 0.0)
    };
    let columns = || values.chunks(rows.max(1));
    let sound = weight.iter().all(|w| w.is_finite() && *w >= 0.0)
        && Some(values.len()) == rows.checked_mul(info.parameters.len())
        && columns()
            .zip(&info.parameters)
            .all(|(column, parameter)| !parameter.is_sampled() || usable(column))
        && ln_like.iter().chain(&ln_post).all(|score| usable(score));
    if !sound {
        return Err(damaged(format!("the arrays of {file} do not fit together")));
    }
    let mut columns: Vec<Array1<f64>> = columns().map(|column| column.to_vec().into()).collect();
    columns.resize(info.parameters.len(), Array1::zeros(0));
    Ok(Chain {
        file,
        columns,
        weight: weight.into(),
        ln_like: ln_like.map(Array1::from),
        ln_post: ln_post.map(Array1::from),
    })
}

fn doubles(npy: &[u8]) -> Option<Vec<f64>> {
    let (length, rest) = npy.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (header, data) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
    let header = std::str::from_utf8(header).ok()?;
    let (values, left_over) = data.as_chunks();
    let expected = header.contains("'<f8'")
        && header.contains("'fortran_order': False")
        && left_over.is_empty();
    expected.then(|| values.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}
