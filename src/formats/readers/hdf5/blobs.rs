//! emcee's blobs: whatever else the user's function returned. Named ones may hold ln L and ln π.

use super::log_prob::Parts;
use super::{Array, damaged, product};
use crate::chain::Diagnostic;
use crate::formats::readers::table::roles::Role;
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::score::Meaning;
use crate::prose::first_few;
use hdf5_pure::{CompoundMember, Datatype, DatatypeByteOrder, Group};

/// The parts of the score in the first `steps` steps. The other blobs are named as unread.
pub fn parts(job: &mut Job, group: &Group, steps: u64, walkers: u64) -> Parts {
    let Ok(blobs) = Array::open(group, "blobs") else { return Parts::default() };
    let (mut parts, mut unread) = (Parts::default(), Vec::new());
    let members = match blobs.dataset.datatype() {
        Ok(Datatype::Compound { members, .. }) if blobs.shape.get(1..) == Some(&[walkers]) => {
            members
        }
        _ => Vec::new(),
    };
    for member in &members {
        let slot = match Role::of(&member.name) {
            Role::Score(Meaning::LnLike) => Some(&mut parts.like),
            Role::LnPrior => Some(&mut parts.prior),
            _ => None,
        };
        match slot.and_then(|slot| Some((slot, field(&blobs, member, steps).ok()??))) {
            Some((slot, values)) => *slot = Some(values),
            None => unread.push(member.name.as_str()),
        }
    }
    let text = match (members.is_empty(), unread.is_empty()) {
        (true, _) => "The blobs have no names, and are not read.".to_owned(),
        (false, false) => format!("These blobs are not read: {}.", first_few(&unread)),
        (false, true) => return parts,
    };
    job.explain(&text);
    job.tell(Diagnostic::note("columns-unread", text));
    parts
}

/// One field of the records, if it is a number as NumPy writes them.
fn field(
    blobs: &Array,
    member: &CompoundMember,
    steps: u64,
) -> Result<Option<Vec<f64>>, Diagnostic> {
    let Datatype::FloatingPoint { size, byte_order: DatatypeByteOrder::LittleEndian, .. } =
        member.datatype
    else {
        return Ok(None);
    };
    let count = steps.saturating_mul(product(&blobs.shape[1..]));
    blobs.check(count)?;
    let bytes = blobs.dataset.read_raw_rows(0, steps).map_err(damaged)?;
    let record = blobs.dataset.element_size().map_err(damaged)?.max(1) as usize;
    let number = |record: &[u8]| {
        let bytes = record.get(usize::try_from(member.byte_offset).ok()?..)?;
        match size {
            8 => bytes.first_chunk().map(|bytes| f64::from_le_bytes(*bytes)),
            4 => bytes.first_chunk().map(|bytes| f32::from_le_bytes(*bytes).into()),
            _ => None,
        }
    };
    let values: Option<Vec<f64>> = bytes.chunks_exact(record).map(number).collect();
    Ok(values.filter(|values| values.len() as u64 == count))
}
