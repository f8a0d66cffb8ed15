//! Whether data sets agree: by their joint run, and by the shift of parameters between them.

use super::findings::{number, sigmas};
use super::remarks::Remarks;
use super::wording::{self, NOTHING_LOADED, UNRELIABLE};
use super::{Cell, Table};
use crate::analysis::Analysis;
use crate::analysis::statistics::agreement::{Agreement, Triple};
use crate::analysis::statistics::finding::Uncertain;
use crate::analysis::statistics::shift::{MOST_PAIRS, Shifts};
use crate::chain::Code;
use crate::prose::{decimal, listed};

const AVERAGED: &str = "Averaged";

fn pair(triple: &Triple) -> String {
    format!("{} and {}", triple.datasets[0].name, triple.datasets[1].name)
}

/// ln R, ln S, d and nσ for each model of each two data sets that have a joint run.
pub(crate) fn suspiciousness(analysis: &Analysis) -> Table {
    let caption = "Tension between two data sets, from each model’s runs on the one, on the other and on both.";
    let triples = Triple::all(analysis);
    let mut table = Table { caption: caption.into(), ..Table::default() };
    let mut remarks = Remarks::default();
    for triple in &triples {
        let all = Agreement::all(analysis, triple);
        if all.is_empty() {
            let advice = "No model has a run in all three data sets. Give the runs of one model \
                          the same name (--name).";
            remarks.add("", &pair(triple), advice);
        }
        for (index, found) in all.iter().enumerate() {
            let label = found.model.unwrap_or(AVERAGED);
            let who = if triples.len() > 1 {
                format!("{label} ({})", pair(triple))
            } else {
                label.into()
            };
            let name = if index == 0 { Cell::Text(pair(triple)) } else { Cell::Empty };
            let cells = numbers(found, &who, &mut remarks);
            table.rows.push([name, Cell::text(label)].into_iter().chain(cells).collect());
        }
        let joint = triple.datasets[2];
        for model in triple.models().iter().map(|models| &joint.models[models[2]]) {
            let Some(entry) = analysis.entry(model.run) else { continue };
            let cuts = entry.info.diagnostics.iter().filter(|own| own.is(Code::PriorCut));
            for cut in cuts.filter(|own| !entry.has_settled(&own.message)) {
                remarks.add(
                    "",
                    &model.label,
                    &format!("{} ln R would fall by as much.", cut.message),
                );
            }
        }
        if all.iter().any(|own| own.model.is_none()) {
            let sentence = format!(
                "ln R is from each data set’s evidence averaged over the models above that have \
                 one, with the {} model prior.",
                wording::prior_name(&analysis.settings().prior)
            );
            remarks.add("", AVERAGED, &sentence);
        }
    }
    if triples.is_empty() {
        return Table::empty(
            caption,
            "This needs a model’s runs on two data sets and on both together. They are found by \
             their likelihoods; where the files do not show those, name the three (--tension).",
        );
    }
    if !table.rows.is_empty() {
        let formulas = ["\\ln R", "\\ln S", "d", "n\\sigma"].map(|tex| Cell::Math(tex.into()));
        table.header = ["Data sets", "Model"].map(Cell::text).into_iter().chain(formulas).collect();
        table.notes.push(
            "ln R is above 0 where the data agree, and grows with the width of the prior. The \
             suspiciousness ln S does not. nσ is the tail of χ² with d degrees of freedom at \
             d − 2 ln S, where d counts the parameters that both constrain."
                .into(),
        );
    }
    table.notes.extend(remarks.notes());
    table
}

fn numbers(found: &Agreement, who: &str, remarks: &mut Remarks) -> [Cell; 4] {
    let sound = found.concerns.is_empty();
    remarks.concerns(who, &found.concerns);
    let ln_r = match &found.ln_r {
        Err(absence) => remarks.absent(who, absence),
        Ok(own) => {
            remarks.concerns(who, &own.concerns);
            number(own.number, found.ln_r_is_reliable())
        }
    };
    let [ln_s, d, sigma] = match &found.suspiciousness {
        _ if found.model.is_none() => Default::default(),
        Err(absence) => [0, 1, 2].map(|_| remarks.absent(who, absence)),
        Ok(own) => [
            number(own.ln_s, sound),
            number(own.dimensionality, sound),
            own.sigma
                .as_ref()
                .map_or_else(|why| remarks.absent(who, why), |own| sigmas(*own, sound)),
        ],
    };
    [ln_r, ln_s, d, sigma]
}

/// For each two data sets with a joint run, their tension in a sentence.
pub(crate) fn verdicts(analysis: &Analysis) -> Vec<String> {
    let sentence = |triple: &Triple| {
        let all = Agreement::all(analysis, triple);
        let mark = |reliable: bool| if reliable { "" } else { "†" };
        let tensions = Vec::from_iter(all.iter().filter_map(|own| {
            let sigma = own.suspiciousness.as_ref().ok()?.sigma.as_ref().ok()?.value;
            Some(format!("{sigma:.1}σ{} in {}", mark(own.concerns.is_empty()), own.model?))
        }));
        let average = all.iter().find(|own| own.model.is_none()).and_then(|own| {
            let ln_r = decimal(own.ln_r.as_ref().ok()?.number.value, 1);
            Some(format!(" Averaged over models, ln R = {ln_r}{}.", mark(own.ln_r_is_reliable())))
        });
        (!tensions.is_empty()).then(|| {
            format!(
                "{} differ by {}.{}",
                pair(triple),
                listed(&tensions),
                average.unwrap_or_default()
            )
        })
    };
    Triple::all(analysis).iter().filter_map(sentence).collect()
}

/// The shift of the chosen parameters, beside what it would be for Gaussians.
pub(crate) fn shifts(analysis: &Analysis) -> Table {
    let caption = "The shift of parameters between independent measurements, as a number of σ.";
    if analysis.current().is_none() {
        return Table::empty(caption, NOTHING_LOADED);
    }
    let found = Shifts::of(analysis);
    let mut table = Table { caption: caption.into(), ..Table::default() };
    let (mut remarks, mut last) = (Remarks::default(), None);
    for row in &found.rows {
        let symbols =
            Vec::from_iter(row.variables.iter().map(|own| own.latex.as_str())).join(",\\ ");
        let start = [Cell::Math(symbols), Cell::Text(row.between.join(" against "))];
        let is_new = last.replace(start.clone()).as_ref() != Some(&start);
        let label = row.model.unwrap_or(AVERAGED);
        let mark = if row.reliable { "" } else { "^\\dagger" };
        let gaussian =
            row.gaussian.map_or(Cell::Empty, |own| Cell::Math(format!("{own:.2}{mark}")));
        let shift = match &row.shift {
            Err(absence) => remarks.absent(label, absence),
            Ok(own) if own.error.is_none() => {
                remarks.add(
                    "",
                    label,
                    "The samples run out before the two overlap, which leaves a lower limit.",
                );
                Cell::Math(format!("> {:.1}{mark}", (10.0 * own.sigma).floor() / 10.0))
            }
            Ok(own) => sigmas(Uncertain { value: own.sigma, error: own.error }, row.reliable),
        };
        let start = if is_new { start } else { Default::default() };
        table.rows.push(start.into_iter().chain([Cell::text(label), gaussian, shift]).collect());
    }
    if !table.rows.is_empty() {
        table.header =
            ["Parameter", "Between", "Model", "Gaussian", "Non-Gaussian"].map(Cell::text).into();
    }
    let general = match table.rows.is_empty() {
        true => {
            "This needs a reference band (--band), or two independent data sets with the chosen parameters."
        }
        false => {
            "The Gaussian number takes only means and covariances, as Paradiso et al. (2023) do. The \
                  other is the probability that the difference is denser than at zero."
        }
    };
    let notes = [
        (true, general.to_owned()),
        (found.skips_dependent, "Measurements that share a likelihood are not compared.".into()),
        (
            found.is_cut,
            format!("Only {MOST_PAIRS} pairs are shown, those of the data set on show first."),
        ),
        (found.rows.iter().any(|row| !row.reliable), UNRELIABLE.into()),
    ];
    table.notes =
        notes.into_iter().filter(|own| own.0).map(|own| own.1).chain(remarks.notes()).collect();
    table
}
