//! Gives getdist_densities.py our densities of its samples: JSON in on standard input, JSON out.

use chainmix::chain::{Bounds, Sampling};
use chainmix::marginals::{Column, Joint, Marginal};
use serde::Deserialize;
use serde_json::{Value, json};
use std::error::Error;

#[derive(Deserialize)]
struct Case {
    weights: Vec<f64>,
    axes: [Axis; 2],
}

#[derive(Deserialize)]
struct Axis {
    values: Vec<f64>,
    bounds: Bounds,
    /// Where to evaluate the densities.
    grid: Vec<f64>,
}

/// A summary as it is after being posted or saved.
fn stored<T: serde::Serialize + serde::de::DeserializeOwned>(summary: &T) -> serde_json::Result<T> {
    serde_json::from_str(&serde_json::to_string(summary)?)
}

fn answer(Case { weights, axes }: Case) -> Result<Value, Box<dyn Error>> {
    let (mut columns, mut marginals) = (Vec::new(), Vec::new());
    for axis in &axes {
        let column = Column::from_rows(axis.values.clone(), &weights, axis.bounds, Sampling::Mcmc);
        let column = column.ok_or("no usable row")?;
        let marginal = stored(&Marginal::of(&column, 1.0))?;
        marginals.push(axis.grid.iter().map(|&x| marginal.density_at(x)).collect::<Vec<_>>());
        columns.push(column);
    }
    let joint = stored(&Joint::of(&columns[0], &columns[1], 1.0).ok_or("a constant column")?)?;
    let row = |&y: &f64| axes[0].grid.iter().map(|&x| joint.density_at(x, y)).collect::<Vec<_>>();
    let contours = joint.contours(&[0.68, 0.95]).into_iter().map(|contour| contour.rings);
    Ok(json!({
        "marginals": marginals,
        "density": axes[1].grid.iter().map(row).collect::<Vec<_>>(),
        "contours": contours.collect::<Vec<_>>(),
    }))
}

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        println!("{}", answer(serde_json::from_str(&line?)?)?);
    }
    Ok(())
}
