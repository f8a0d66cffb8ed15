//! ArviZ's netCDF: a `posterior` group of arrays (chain, draw, ...).
//!
//! ln L and ln π are the sums over the `log_likelihood` and `log_prior` groups, where those exist.
//! `lp` is not used, since it is on the unconstrained scale.

use super::{arrays, product};
use crate::chain::{Code, Diagnostic, Parameter, Prior};
use crate::formats::files::Entry;
use crate::formats::limits;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::layout::{Layout, Sum};
use crate::formats::toolkit::positional;
use hdf5_pure::Group;

/// A variable's values, with `width` of them for each draw.
struct Variable {
    name: String,
    /// Its shape after the chain and the draw.
    shape: Vec<u64>,
    width: usize,
    values: Vec<f64>,
}

pub fn read(job: &mut Job, entry: &Entry, root: &Group, posterior: &Group) -> Chains {
    let shapes = arrays(posterior)?;
    let length = |name| shapes.iter().find(|(other, _)| other == name)?.1.shape.first().copied();
    let first =
        shapes.iter().find_map(|(_, array)| Some([*array.shape.first()?, *array.shape.get(1)?]));
    let size =
        length("chain").zip(length("draw")).map(<[u64; 2]>::from).or(first).unwrap_or_default();
    let variables = variables(posterior, size)?;
    if variables.is_empty() {
        return Err(Diagnostic::error(
            Code::EmptyChain.name(),
            "The posterior group has no arrays of chains and draws.",
        ));
    } else if variables.iter().map(|variable| variable.width).sum::<usize>() > limits::COLUMNS {
        return Err(limits::exceeded(limits::COLUMNS, "columns"));
    }
    let (_, likes) = totals(job, entry, root, "log_likelihood", size);
    let (sampled, priors) = totals(job, entry, root, "log_prior", size);
    for variable in &variables {
        let is_sampled = sampled.is_empty() || sampled.contains(&variable.name);
        let prior = is_sampled.then(|| Prior::Other("in the model".to_owned()));
        let element = |index| Parameter {
            prior: prior.clone(),
            ..Parameter::derived(&variable.element_name(index))
        };
        job.info.parameters.extend((0..variable.width).map(element));
    }
    let layout = describe(job, !likes.is_empty(), !priors.is_empty());
    job.rows_from(entry, &layout, product(&size) as usize, &mut |index, row| {
        let values = variables.iter().flat_map(|v| &v.values[index * v.width..][..v.width]);
        let scores = [&likes, &priors].map(|totals| totals.get(index).unwrap_or(&0.0));
        row.iter_mut().zip(values.chain(scores)).for_each(|(cell, value)| *cell = *value);
        Ok(index / size[1] as usize)
    })
}

fn describe(job: &mut Job, has_like: bool, has_prior: bool) -> Layout {
    job.info.burn_in = Some(0.0);
    job.explain("Rows have equal weight, and the tuning steps are not among them.");
    job.explain(match (has_like, has_prior) {
        (true, true) => "ln L and ln prior are the sums over the log_likelihood and log_prior groups.",
        (true, false) => "ln L is the sum over the log_likelihood group. With no log_prior group, the prior is unknown.",
        (false, _) => "There is no log_likelihood group, and lp is on the unconstrained scale, so there is no score.",
    });
    let count = job.info.parameters.len();
    let ln_like = has_like.then(|| Sum::of(count, 1.0));
    let ln_post = ln_like.clone().filter(|_| has_prior).map(|like| like.and(count + 1, 1.0));
    Layout {
        ln_like,
        ln_post,
        ..positional::columns(&[], &job.info.parameters, &["log_likelihood", "log_prior"])
    }
}

fn variables(group: &Group, size: [u64; 2]) -> Result<Vec<Variable>, Diagnostic> {
    let mut variables = Vec::new();
    for (name, array) in arrays(group)? {
        if let Some(shape) = array.shape.strip_prefix(&size).filter(|_| product(&array.shape) > 0) {
            let (shape, width) = (shape.to_vec(), product(shape) as usize);
            variables.push(Variable { name, shape, width, values: array.all()? });
        }
    }
    // The file's own order depends on its hash tables.
    variables.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(variables)
}

/// The names of a group's variables, and their sum for each draw. Empty if it cannot be had.
fn totals(
    job: &mut Job,
    entry: &Entry,
    root: &Group,
    name: &str,
    size: [u64; 2],
) -> (Vec<String>, Vec<f64>) {
    let found = root.group(name).map_or(Ok(Vec::new()), |group| variables(&group, size));
    let variables = found.unwrap_or_else(|failure| {
        let message = format!("{} The {name} group is not used.", failure.message);
        job.tell(Diagnostic::warning(&failure.code, message).in_file(&entry.shown));
        Vec::new()
    });
    let draws = if variables.is_empty() { 0 } else { product(&size) as usize };
    let total =
        |draw: usize| variables.iter().flat_map(|v| &v.values[draw * v.width..][..v.width]).sum();
    let totals = (0..draws).map(total).collect();
    (variables.into_iter().map(|variable| variable.name).collect(), totals)
}

impl Variable {
    /// `theta[2]` or `cov[0][1]`, counted from 0.
    fn element_name(&self, index: usize) -> String {
        let (mut rest, mut subscripts) = (index as u64, String::new());
        for length in self.shape.iter().rev() {
            subscripts = format!("[{}]{subscripts}", rest % length);
            rest /= length;
        }
        format!("{}{subscripts}", self.name)
    }
}
