//! The sentences on best fits, and on tensions between data sets.

use super::words::{listed, name};
use crate::analysis::statistics::agreement::{Agreement, Triple};
use crate::analysis::statistics::finding::Uncertain;
use crate::analysis::statistics::fit::{Contrast, Fit, Source};
use crate::analysis::statistics::shift::Shifts;
use crate::analysis::{Analysis, Dataset};
use crate::prose::{fixed, inflected};
use crate::tex::{latex_math, latex_named};

fn number(found: Uncertain) -> String {
    let error = found.error.map(|error| format!(r" \pm {:.2}", error.max(0.01)));
    fixed(found.value, 2) + &error.unwrap_or_default()
}

fn flag(reliable: bool) -> &'static str {
    if reliable { "" } else { ", which the program flagged as unreliable" }
}

/// Where a data set's best fits come from, and how they compare.
pub(super) fn best_fits(analysis: &Analysis, dataset: &Dataset) -> Vec<String> {
    let reference = analysis.reference(dataset);
    let contrast = |model: usize| {
        let found = Contrast::of(analysis, dataset, model).ok().filter(|_| model != reference)?;
        let (sigma, reliable) =
            found.sigma.as_ref().map_or((String::new(), found.reliable), |own| {
                let degrees = inflected(own.freedom, "degree");
                let text = format!(
                    r" (${:.1}\sigma$ for {} {degrees} of freedom)",
                    own.sigma.value, own.freedom
                );
                (text, found.sigma_is_reliable())
            });
        let label = name(&dataset.models[model]);
        Some(format!("${}$ for {label}{sigma}{}", number(found.delta_chi2), flag(reliable)))
    };
    let contrasts = listed((0..dataset.models.len()).filter_map(contrast));
    if contrasts.is_empty() {
        return Vec::new();
    }
    let mut sources: Vec<(&str, Vec<String>)> = Vec::new();
    for model in &dataset.models {
        let Ok(fit) = Fit::of(analysis, model.run) else { continue };
        let source = match fit.best.source {
            Source::Minimiser(minimum) if minimum.of_posterior => "the maximum of the posterior",
            Source::Minimiser(_) => "the maximum of the likelihood",
            Source::BestRow => "the best sample",
            Source::Moments => r"$\langle\chi^2\rangle - \mathrm{Var}(\chi^2)/2$",
        };
        match sources.iter_mut().find(|known| known.0 == source) {
            Some((_, models)) => models.push(name(model)),
            None => sources.push((source, vec![name(model)])),
        }
    }
    let sources =
        sources.into_iter().map(|(source, models)| format!("from {source} for {}", listed(models)));
    vec![
        format!(r"We took the best-fit $\chi^2 = -2\ln L$ {}.", listed(sources)),
        format!(r"Against {}, $\Delta\chi^2$ is {contrasts}.", name(&dataset.models[reference])),
    ]
}

/// The tensions of data sets with a joint run, and how shifts are measured.
pub(super) fn tensions(analysis: &Analysis) -> Vec<String> {
    let mut sentences = Vec::new();
    for triple in Triple::all(analysis) {
        let account = |own: &Agreement| {
            let ln_r = own.ln_r.iter().map(|own| format!(r"$\ln R = {}$", number(own.number)));
            let ln_s = own.suspiciousness.iter().map(|own| {
                let sigma =
                    own.sigma.iter().map(|sigma| format!(r", or ${:.1}\sigma$", sigma.value));
                let [ln_s, d] = [own.ln_s, own.dimensionality].map(number);
                format!(r"$\ln S = {ln_s}$ with $d = {d}${}", String::from_iter(sigma))
            });
            let numbers = Some(listed(ln_r.chain(ln_s))).filter(|text| !text.is_empty())?;
            let place = own.model.map_or("averaged over models".into(), |label| {
                format!("in {}", latex_named(label))
            });
            Some(format!("{place}, {numbers}{}", flag(own.ln_r_is_reliable())))
        };
        let accounts = Vec::from_iter(Agreement::all(analysis, &triple).iter().filter_map(account));
        let [a, b, joint] = triple.datasets.map(|own| latex_named(&own.name));
        sentences.extend((!accounts.is_empty()).then(|| {
            format!(
                "We measured the tension between ``{a}'' and ``{b}'', with ``{joint}'' as their \
                 combination, by the evidence ratio $R$ and the suspiciousness \
                 $S$~\\cite{{Handley2019}}: {}.",
                accounts.join("; ")
            )
        }));
    }
    let mut symbols: Vec<String> = Vec::new();
    for row in Shifts::of(analysis).rows.iter().filter(|row| row.shift.is_ok()) {
        let own = Vec::from_iter(row.variables.iter().map(|own| latex_math(&own.latex))).join(", ");
        let own = if row.variables.len() > 1 { format!("$({own})$") } else { format!("${own}$") };
        symbols.extend(Some(own).filter(|own| !symbols.contains(own)));
    }
    sentences.extend((!symbols.is_empty()).then(|| {
        format!(
            "The non-Gaussian shift in {} between independent measurements is the probability that \
             their difference has a higher density than at zero, as a number of $\\sigma$.",
            listed(symbols)
        )
    }));
    sentences
}
