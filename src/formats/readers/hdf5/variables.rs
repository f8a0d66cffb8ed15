//! The variables of an ArviZ group: arrays of (chain, draw, ...).

use super::{arrays, product};
use crate::chain::Diagnostic;
use crate::formats::files::Entry;
use crate::formats::toolkit::job::Job;
use hdf5_pure::Group;

/// A variable's values, with `width` of them for each draw.
pub struct Variable {
    pub name: String,
    /// Its shape after the chain and the draw.
    shape: Vec<u64>,
    pub width: usize,
    pub values: Vec<f64>,
}

pub fn variables(
    group: &Group,
    only: Option<&str>,
    size: [u64; 2],
) -> Result<Vec<Variable>, Diagnostic> {
    let mut variables = Vec::new();
    for (name, array) in
        arrays(group)?.into_iter().filter(|own| only.is_none_or(|name| name == own.0))
    {
        if let Some(shape) = array.shape.strip_prefix(&size).filter(|_| product(&array.shape) > 0) {
            let (shape, width) = (shape.to_vec(), product(shape) as usize);
            variables.push(Variable { name, shape, width, values: array.all()? });
        }
    }
    // The file's own order depends on its hash tables.
    variables.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(variables)
}

/// The variables of a group that the run can do without, or `only` one of them.
pub fn optional_group(
    job: &mut Job,
    entry: &Entry,
    root: &Group,
    name: &str,
    only: Option<&str>,
    size: [u64; 2],
) -> Vec<Variable> {
    let found = root.group(name).map_or(Ok(Vec::new()), |group| variables(&group, only, size));
    found.unwrap_or_else(|failure| {
        let message = format!("{} The {name} group is not used.", failure.message);
        job.tell(Diagnostic::warning(&failure.code, message).in_file(&entry.shown));
        Vec::new()
    })
}

/// The sum over a group's variables for each draw, if it has any.
pub fn totals(group: &[Variable], draws: usize) -> Option<Vec<f64>> {
    let total = |draw: usize| group.iter().flat_map(|variable| variable.at(draw)).sum();
    (!group.is_empty()).then(|| (0..draws).map(total).collect())
}

impl Variable {
    pub fn at(&self, draw: usize) -> &[f64] {
        &self.values[draw * self.width..][..self.width]
    }

    /// `theta[2]` or `cov[0][1]`, counted from 0.
    pub fn element_name(&self, index: usize) -> String {
        let (mut rest, mut subscripts) = (index as u64, String::new());
        for length in self.shape.iter().rev() {
            subscripts = format!("[{}]{subscripts}", rest % length);
            rest /= length;
        }
        format!("{}{subscripts}", self.name)
    }
}
