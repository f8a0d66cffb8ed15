//! Arrays at the root of a file, as zeus and people's own scripts save them.

use super::{Array, damaged, product};
use crate::chain::Diagnostic;
use crate::formats::limits;
use crate::formats::readers::table::roles::is_samples;
use crate::formats::toolkit::arrays::Arrays;
use hdf5_pure::Group;

/// The arrays, if one of them is named as samples are.
pub fn arrays(root: &Group) -> Result<Option<Arrays>, Diagnostic> {
    let mut names = root.datasets().map_err(damaged)?;
    // Alone, `points` is the store of a nested sampler's proposals.
    if !names.iter().any(|name| is_samples(name)) || names == ["points"] {
        return Ok(None);
    }
    names.sort();
    let mut arrays = Arrays::default();
    for name in names {
        let array = Array::open(root, &name)?;
        if array.is_numeric() {
            let length = |&length: &u64| usize::try_from(length).unwrap_or(usize::MAX);
            let shape: Vec<usize> = array.shape.iter().map(length).collect();
            arrays.count(&shape)?;
            arrays.add(&name, shape, array.all()?);
        } else if product(&array.shape) <= limits::COLUMNS as u64
            && array.check(product(&array.shape)).is_ok()
            && let Ok(texts) = array.dataset.read_string()
        {
            arrays.texts.push((name, texts));
        } else {
            arrays.others.push(name);
        }
    }
    Ok(Some(arrays))
}
