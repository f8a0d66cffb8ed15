//! Why a model wins: its fit and its Occam penalty, the part of each likelihood, and a sentence for
//! where nσ and ln B point opposite ways.

use super::findings::{number, sigmas};
use super::remarks::Remarks;
use super::wording::NOTHING_LOADED;
use super::{Cell, Table};
use crate::analysis::statistics::bayes_factors::BayesFactor;
use crate::analysis::statistics::finding::{Uncertain, symbol};
use crate::analysis::statistics::fit::{Contrast, Fit, Source, WidthCurve};
use crate::analysis::{Analysis, Dataset};
use crate::prose::{decimal, significant};

/// From this many σ, a better fit is spoken of as a preference.
const PREFERENCE: f64 = 1.5;
/// A part of χ² that no likelihood's column holds is shown if it is larger than this.
const REST: f64 = 0.05;

pub(crate) fn tabulate(analysis: &Analysis) -> Table {
    match analysis.current() {
        Some(dataset) => of_dataset(analysis, dataset),
        None => Table::empty("Each model’s fit.", NOTHING_LOADED),
    }
}

pub(crate) fn of_dataset(analysis: &Analysis, dataset: &Dataset) -> Table {
    let (reference, compares) = (analysis.reference(dataset), dataset.models.len() > 1);
    let against = format!(" Δχ² and nσ are against {}.", dataset.models[reference].label);
    let caption = format!(
        "Each model’s best-fit χ² = −2 ln L, its DIC, its Occam penalty and its dimensionality d.{}",
        if compares { &against } else { "" }
    );
    let math = |tex: &str| Cell::Math(tex.into());
    let mut header = vec![Cell::text("Model"), math("\\chi^2_\\mathrm{best}"), Cell::text("From")];
    header.extend(["\\Delta\\chi^2", "n\\sigma"].into_iter().filter(|_| compares).map(math));
    header.extend([Cell::text("DIC"), Cell::text("Occam penalty"), math("d")]);
    let (mut rows, mut remarks, mut has_fit) = (Vec::new(), Remarks::default(), false);
    for (index, model) in dataset.models.iter().enumerate() {
        let who = &model.label;
        let mut row = vec![Cell::text(who)];
        match Fit::of(analysis, model.run) {
            Err(absence) => row.resize(header.len(), remarks.absent(who, &absence)),
            Ok(fit) => {
                let sound = fit.concerns.is_empty();
                has_fit = true;
                remarks.concerns(who, &fit.concerns);
                row.extend([number(fit.best.chi2, sound), source(&fit, who, &mut remarks)]);
                if index != reference {
                    row.extend(contrast(analysis, dataset, index, &mut remarks));
                } else if compares {
                    row.extend([math("0"), Cell::Empty]);
                }
                let penalty = match fit.penalty(analysis, model.run) {
                    Err(absence) => remarks.absent(who, &absence),
                    Ok(found) => {
                        remarks.concerns(who, &found.concerns);
                        number(found.number, sound && found.concerns.is_empty())
                    }
                };
                row.extend([number(fit.dic, sound), penalty, number(fit.dimensionality, sound)]);
            }
        }
        rows.push(row);
    }
    let notes = Vec::from_iter(remarks.notes());
    if !has_fit && !notes.is_empty() {
        return Table { caption, notes, ..Table::default() };
    }
    Table { caption, header, rows, notes }
}

fn source(fit: &Fit, who: &str, remarks: &mut Remarks) -> Cell {
    fit.best.remark.iter().for_each(|remark| remarks.add("", who, remark));
    let has_prior = fit.summary.at_mode.is_some();
    let (name, remark) = match fit.best.source {
        Source::Minimiser(minimum) if minimum.of_posterior && has_prior => {
            ("minimiser", "χ² is that of the likelihood alone, at the peak of the posterior.")
        }
        Source::Minimiser(_) => ("minimiser", ""),
        Source::BestRow if fit.best.depends_on_prior => (
            "best row",
            "A prior is not flat, so the error of χ² reaches to its value at the posterior’s peak.",
        ),
        Source::BestRow => ("best row", ""),
        Source::Moments => (
            "moments",
            "No row comes near the best fit, so it is ⟨χ²⟩ − Var(χ²)/2, which is exact for a \
             Gaussian. Add the minimiser’s file to use that instead.",
        ),
    };
    if !remark.is_empty() {
        remarks.add("", who, remark);
    }
    Cell::text(name)
}

fn contrast(
    analysis: &Analysis,
    dataset: &Dataset,
    model: usize,
    remarks: &mut Remarks,
) -> [Cell; 2] {
    let who = &dataset.models[model].label;
    let found = match Contrast::of(analysis, dataset, model) {
        Ok(found) => found,
        Err(absence) => return [0, 1].map(|_| remarks.absent(who, &absence)),
    };
    remarks.concerns(who, &found.concerns);
    let sigma = match &found.sigma {
        Err(absence) => remarks.absent(who, absence),
        Ok(own) => {
            remarks.concerns(who, own.concern.as_slice());
            sigmas(own.sigma, found.sigma_is_reliable())
        }
    };
    [number(found.delta_chi2, found.reliable), sigma]
}

/// Each likelihood's χ² at the reference model's best fit, and its change in each other model.
pub(crate) fn by_likelihood(analysis: &Analysis) -> Table {
    let caption = "Each likelihood’s χ² at the reference model’s best fit, and its change at each \
                   other model’s. A negative change favours that model.";
    let Some(dataset) = analysis.current() else { return Table::empty(caption, NOTHING_LOADED) };
    let reference = analysis.reference(dataset);
    let order =
        [reference].into_iter().chain((0..dataset.models.len()).filter(|&at| at != reference));
    let (mut remarks, mut fits) = (Remarks::default(), Vec::new());
    for (at, model) in order.map(|at| (at, &dataset.models[at])) {
        match Fit::of(analysis, model.run) {
            Err(absence) => drop(remarks.absent(&model.label, &absence)),
            Ok(fit) if fit.likelihoods.len() < 2 => remarks.add(
                "",
                &model.label,
                "The files do not have a χ² for each of several likelihoods.",
            ),
            Ok(fit) => fits.push((at, fit)),
        }
    }
    let mut table = Table { caption: caption.into(), ..Table::default() };
    if let Some((_, base)) = fits.first().filter(|(at, _)| *at == reference) {
        let (mut names, mut columns) = (Vec::<&str>::new(), Vec::new());
        for own in fits.iter().flat_map(|(_, fit)| &fit.likelihoods) {
            names.extend(Some(own.name).filter(|name| !names.contains(name)));
        }
        let has_rest =
            fits.iter().any(|(_, fit)| rest(fit).is_some_and(|own| own.value.abs() > REST));
        let parts = |fit: &Fit| {
            let part = |name: &&str| fit.likelihoods.iter().find(|own| own.name == *name)?.best;
            let ends = has_rest.then(|| rest(fit)).into_iter().chain([Some(fit.best.chi2)]);
            Vec::from_iter(names.iter().map(part).chain(ends))
        };
        table.header.push(Cell::text("Likelihood"));
        for (at, fit) in &fits {
            let who = &dataset.models[*at].label;
            let contrast = Contrast::of(analysis, dataset, *at).ok().filter(|_| *at != reference);
            let reliable = contrast.as_ref().map_or(fit.concerns.is_empty(), |own| own.reliable);
            remarks.concerns(who, &fit.concerns);
            contrast.iter().for_each(|own| remarks.concerns(who, &own.concerns));
            table
                .header
                .push(Cell::Text(format!("{}χ², {who}", if *at == reference { "" } else { "Δ" })));
            let cells = parts(fit).into_iter().zip(parts(base)).map(|(own, other)| {
                let found =
                    if *at == reference { own } else { own.zip(other).map(|(a, b)| a.minus(b)) };
                found.map_or(Cell::Empty, |found| number(found, reliable))
            });
            columns.push(Vec::from_iter(cells));
        }
        let labels = names.iter().copied().chain(has_rest.then_some("The rest")).chain(["Total"]);
        for (row, label) in labels.enumerate() {
            let cells = columns.iter().map(|column| column[row].clone());
            table.rows.push([Cell::text(label)].into_iter().chain(cells).collect());
        }
    }
    table.notes.extend(remarks.notes());
    table
}

/// What the likelihoods with columns leave of the best-fit χ².
fn rest(fit: &Fit) -> Option<Uncertain> {
    let parts = fit.likelihoods.iter().map(|own| Some(own.best?.value)).sum::<Option<f64>>()?;
    Some(Uncertain { value: fit.best.chi2.value - parts, error: None })
}

/// A number to two figures.
pub(crate) fn roughly(value: f64) -> String {
    significant(format!("{value:.1e}").parse().unwrap_or(value)).replace('-', "−")
}

/// Says where ln B turns along a curve, as "the prior on w were 0.85 wide instead of 2.6".
pub(crate) fn turning(curve: &WidthCurve) -> Option<String> {
    Some(format!(
        "the prior on {} were {} wide instead of {}",
        symbol(curve.variable),
        roughly(curve.turn?.width()),
        roughly(curve.range.width())
    ))
}

/// For each model that nσ prefers and ln B does not, says why both can be right.
pub(crate) fn disagreements(analysis: &Analysis, dataset: &Dataset) -> Vec<String> {
    let (comparison, reference) = (analysis.compare(dataset), analysis.reference(dataset));
    let sentence = |model: usize| {
        let factor = BayesFactor::of(&comparison, model, reference).filter(|own| own.ln_b < 0.0)?;
        let contrast = Contrast::of(analysis, dataset, model).ok()?;
        let sigma = contrast.sigma.as_ref().ok()?.sigma.value;
        (sigma >= PREFERENCE).then_some(())?;
        let [own, other] = [model, reference].map(|at| &dataset.models[at].label);
        let mark = |reliable: bool| if reliable { "" } else { "†" };
        let gain = contrast.better_fit.value;
        let curves = WidthCurve::all(analysis, dataset, &comparison, model);
        let turns = Vec::from_iter(curves.iter().filter_map(turning));
        let turn = match turns.is_empty() {
            true => String::new(),
            false => format!(" ln B would be 0 if {}.", turns.join(", or if ")),
        };
        Some(format!(
            "{own} fits better than {other} by {sigma:.1}σ{}, yet ln B = {}{} favours {other}. nσ \
             looks only at the best fits, while ln B averages over the prior: {own} gains {} in \
             mean ln L, and pays {} more in Occam penalty for prior that the data rule out.{turn}",
            mark(contrast.sigma_is_reliable()),
            decimal(factor.ln_b, 1),
            mark(factor.reliable),
            decimal(gain, 1),
            decimal(gain - factor.ln_b, 1),
        ))
    };
    (0..dataset.models.len()).filter_map(sentence).collect()
}
