//! The files in which the minimisers of Cobaya, CosmoMC and MontePython leave a best fit.

use crate::chain::Diagnostic;
use crate::formats::names::excerpt;
use crate::formats::text::parse_number;

pub struct File {
    pub ending: &'static str,
    pub parse: fn(&str) -> Result<Point, Diagnostic>,
    /// Whether it holds the maximum of the posterior, and not of the likelihood.
    pub of_posterior: bool,
}

/// In the order of preference. Cobaya writes `.bestfit` when it is told to ignore the prior.
/// MontePython's file of that name is only its best row, with no χ², and no run claims it.
pub const FILES: [File; 5] = [
    File { ending: ".bestfit", parse: listing, of_posterior: false },
    File { ending: ".bestfit.txt", parse: cobaya_row, of_posterior: false },
    File { ending: ".minimum", parse: listing, of_posterior: true },
    File { ending: ".minimum.txt", parse: cobaya_row, of_posterior: true },
    File { ending: "results.minimized", parse: montepython, of_posterior: false },
];

#[derive(Default)]
pub struct Point {
    values: Vec<(String, f64)>,
    /// -2 ln L.
    pub chi2: Option<f64>,
    /// The same plus the χ² of any Gaussian priors, as CosmoMC's heading has it.
    pub with_gaussian_priors: Option<f64>,
}

impl Point {
    /// The value of a parameter or a χ². MontePython drops the `*` of a name in some files.
    pub fn value(&self, name: &str) -> Option<f64> {
        let name = name.replace('*', "");
        let is_named = |own: &&(String, f64)| own.0.replace('*', "").eq_ignore_ascii_case(&name);
        self.values.iter().rfind(is_named).map(|own| own.1)
    }
}

fn damaged(line: u64, cause: &str) -> Diagnostic {
    Diagnostic::warning("minimum-unread", format!("This best fit cannot be read: {cause}."))
        .at_line(line)
}

fn number(text: &str, line: u64) -> Result<f64, Diagnostic> {
    let cause = || damaged(line, &format!("{} is not a finite number", excerpt(text.trim())));
    parse_number(text.trim()).filter(|value| value.is_finite()).ok_or_else(cause)
}

/// CosmoMC's layout, which Cobaya follows: `-log(Like) = ...`, then blocks of lines such as
/// `1 0.0225 omegabh2 LABEL`. That heading includes the priors, even in Cobaya's `.bestfit`.
fn listing(text: &str) -> Result<Point, Diagnostic> {
    let (mut point, mut block, mut is_between_blocks) = (Point::default(), 0, false);
    for (line, contents) in (1..).zip(text.lines()) {
        let words: Vec<&str> = contents.split_whitespace().collect();
        match words[..] {
            [] => is_between_blocks = true,
            [.., "-log(Like)", "=", value] => {
                point.with_gaussian_priors = Some(2.0 * number(value, line)?);
            }
            [index, value, name, ..] if index.parse::<u32>().is_ok() => {
                if std::mem::take(&mut is_between_blocks) {
                    block = point.values.len();
                }
                point.values.push((name.to_owned(), number(value, line)?));
            }
            _ => {}
        }
    }
    let heading = point.with_gaussian_priors.ok_or_else(|| damaged(1, "it has no -log(Like)"))?;
    // Cobaya ends with a block of its likelihoods. Their totals by type come in the one before.
    let last = &point.values[block..];
    let is_cobaya = !last.is_empty() && last.iter().all(|own| own.0.starts_with("chi2__"));
    let summed = is_cobaya.then(|| last.iter().map(|own| own.1).sum());
    point.chi2 =
        point.value("chi2").or(summed).or(point.value("chi2_prior").map(|own| heading - own));
    // Cobaya's heading has the volume of its flat priors too, and only CosmoMC's ends in `data`.
    if !text.lines().any(|line| line.split_whitespace().eq(["-log(Like)", "chi-sq", "data"])) {
        point.with_gaussian_priors = None;
    }
    Ok(point)
}

/// A line of names, and the next line's numbers.
fn named_row<'a>(mut lines: impl Iterator<Item = (u64, &'a str)>) -> Result<Point, Diagnostic> {
    let (Some((_, header)), Some((line, row))) = (lines.next(), lines.next()) else {
        return Err(damaged(1, "it has no row of values"));
    };
    let names =
        header.trim_start().trim_start_matches('#').split(|c: char| c.is_whitespace() || c == ',');
    let names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
    let cells: Vec<&str> = row.split_whitespace().collect();
    if cells.len() != names.len() {
        return Err(damaged(line, &format!("{} values follow {} names", cells.len(), names.len())));
    }
    // A derived parameter may have no value there.
    let named = |(name, cell): (&str, &str)| Some((name.to_owned(), number(cell, line).ok()?));
    Ok(Point {
        values: names.into_iter().zip(cells).filter_map(named).collect(),
        ..Point::default()
    })
}

fn filled_lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// A chain of one row.
fn cobaya_row(text: &str) -> Result<Point, Diagnostic> {
    let point = named_row(filled_lines(text))?;
    Ok(Point { chi2: point.value("chi2"), ..point })
}

/// `# minimized \chi^2 = ...` above the names and values.
fn montepython(text: &str) -> Result<Point, Diagnostic> {
    let mut lines = filled_lines(text);
    let heading = lines.next().and_then(|(line, text)| Some((line, text.split_once('=')?.1)));
    let (line, chi2) = heading.ok_or_else(|| damaged(1, "it does not begin with its χ²"))?;
    Ok(Point { chi2: Some(number(chi2, line)?), ..named_row(lines)? })
}
