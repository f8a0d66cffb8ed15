//! Covariances as the `.covmat` files that Cobaya, CosmoMC, MontePython and GetDist read.

use crate::analysis::Analysis;
use crate::analysis::statistics::covariance::Covariance;

/// The names and contents of a file for each model of the current data set, and for their average.
///
/// A model's has its sampled parameters, under their names and units in its own files. The
/// average's has those that any model samples and all have or fix, under their shared names.
pub(crate) fn covmats(analysis: &Analysis) -> Vec<(String, Vec<u8>)> {
    let Some(dataset) = analysis.current() else { return Vec::new() };
    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    let mut add = |name: &str, names: &[&str], matrix: &[Vec<f64>]| {
        let allowed = |c: char| if c.is_alphanumeric() || "_-+.".contains(c) { c } else { '_' };
        let mut root: String = name.chars().map(allowed).collect();
        while files.iter().any(|file| file.0.eq_ignore_ascii_case(&format!("{root}.covmat"))) {
            root.push('_');
        }
        let file = (format!("{root}.covmat"), contents(names, matrix).into_bytes());
        files.extend((!names.is_empty()).then_some(file));
    };
    for model in &dataset.models {
        let found = analysis.entry(model.run).and_then(|entry| analysis.sampled_covariance(entry));
        found.inspect(|(names, matrix)| add(&model.name, names, matrix));
    }
    if dataset.models.len() > 1
        && let Some(found) = Covariance::of_average(analysis, dataset, &dataset.sampled_variables())
    {
        // A proposal's covariance must be positive definite.
        let kept = Vec::from_iter((0..found.variables.len()).filter(|&i| found.matrix[i][i] > 0.0));
        let names = Vec::from_iter(kept.iter().map(|&i| found.variables[i].name.as_str()));
        let row = |&i: &usize| kept.iter().map(|&j| found.matrix[i][j]).collect();
        add("averaged", &names, &Vec::from_iter(kept.iter().map(row)));
    }
    files
}

fn contents(names: &[&str], matrix: &[Vec<f64>]) -> String {
    let is_gap = |c: char| c.is_whitespace() || c.is_control();
    let names = Vec::from_iter(names.iter().map(|name| name.replace(is_gap, "_")));
    let line =
        |row: &Vec<f64>| Vec::from_iter(row.iter().map(|x| format!("{x:.16e}"))).join(" ") + "\n";
    format!("# {}\n", names.join(" ")) + &matrix.iter().map(line).collect::<String>()
}
