//! The Savage-Dickey ratio of nested models, beside their Bayes factor.

use super::phrases::{self, measured};
use crate::analysis::{Analysis, Dataset, Presence, Variable};
use crate::averaging::{self, DensityRatio, Nesting, prior_density};
use crate::chain::{CaveatKind, Prior};
use crate::figures::remarks::Remarks;
use crate::figures::wording::{NOTHING_LOADED, PENDING};
use crate::figures::{Cell, Table, tex};
use crate::prose::listed;

/// A model, and another that is the same with some parameters held fixed.
struct Nested<'a> {
    analysis: &'a Analysis,
    dataset: &'a Dataset,
    outer: usize,
    inner: usize,
    /// The parameters that only the outer model samples.
    extra: Vec<&'a Variable>,
}

/// Each pair of nested models of the current data set, with ln B found both ways.
pub(in crate::figures) fn savage_dickey(analysis: &Analysis) -> Table {
    let caption =
        "The Savage-Dickey density ratio of nested models, as an independent check of ln B.";
    let Some(dataset) = analysis.current() else { return Table::empty(caption, NOTHING_LOADED) };
    let count = dataset.models.len();
    let pairs = (0..count).flat_map(|outer| (0..count).map(move |inner| (outer, inner)));
    let mut table = Table { caption: caption.into(), ..Table::default() };
    let mut remarks = Remarks::default();
    for nested in pairs.filter_map(|(outer, inner)| Nested::new(analysis, dataset, outer, inner)) {
        let [outer, inner] = [nested.outer, nested.inner].map(|model| &dataset.models[model].label);
        let who = format!("{outer} against {inner}");
        match nested.ratio() {
            Err(reason) => remarks.add("", &who, &reason),
            Ok(ratio) => table.rows.push(nested.row(ratio, &who, &mut remarks)),
        }
    }
    if !table.rows.is_empty() {
        table.header =
            ["Model", "Against", "At", "Savage-Dickey", "From ln Z"].map(Cell::text).into();
        table.notes.push(format!(
            "Both columns are ln B; the last is from {}. The ratio's error is approximate.",
            phrases::source(analysis, &[dataset])
        ));
    }
    table.notes.extend(remarks.notes());
    if table.notes.is_empty() {
        table.notes.push("No model here is another with some parameters held fixed.".into());
    }
    table
}

impl<'a> Nested<'a> {
    fn new(
        analysis: &'a Analysis,
        dataset: &'a Dataset,
        outer: usize,
        inner: usize,
    ) -> Option<Self> {
        let differs = |variable: &Variable| {
            variable.presence[outer]
                .fixed()
                .zip(variable.presence[inner].fixed())
                .is_some_and(|(a, b)| a != b)
        };
        let is_extra =
            |v: &&Variable| v.presence[outer].is_sampled() && !v.presence[inner].is_sampled();
        let extra = dataset.variables.iter().filter(is_extra).collect();
        (dataset.extends(outer, inner) && !dataset.variables.iter().any(differs)).then_some(Self {
            analysis,
            dataset,
            outer,
            inner,
            extra,
        })
    }

    /// The ratio, or `None` while it is being computed; else why there is none.
    fn ratio(&self) -> Result<Option<DensityRatio>, String> {
        let unfixed =
            self.extra.iter().filter(|variable| variable.presence[self.inner].fixed().is_none());
        let unfixed: Vec<&str> = unfixed.map(|variable| variable.name.as_str()).collect();
        if !unfixed.is_empty() {
            return Err(format!(
                "The files do not say at what value the simpler model holds {}.",
                listed(&unfixed)
            ));
        }
        if self.extra.len() > 2 {
            return Err(
                "The ratio is computed for one or two extra parameters, and no more.".into()
            );
        }
        let nestings = self.extra.iter().map(|variable| self.nesting(variable));
        let nestings: Vec<_> = nestings.collect::<Result<_, _>>()?;
        let joint = match self.extra[..] {
            [x, y] => self.analysis.joint(x, y, self.outer).map(Some),
            _ => Some(None),
        };
        let overview = self.analysis.overview(self.dataset.models[self.outer].run);
        let nestings: Option<Vec<Nesting>> = nestings.into_iter().collect();
        let (Some(nestings), Some(joint), Some(overview)) = (nestings, joint, overview) else {
            return Ok(None);
        };
        let ratio = averaging::savage_dickey(
            &nestings,
            joint.as_deref(),
            overview.health.effective_samples,
        );
        ratio.map(Some).ok_or_else(|| "No samples come near the simpler model, so the data disfavour it by more than the ratio can measure.".into())
    }

    fn nesting(&self, variable: &'a Variable) -> Result<Option<Nesting<'a>>, String> {
        let value = variable.presence[self.inner].fixed().unwrap_or_default();
        match self.prior_density(variable, self.outer, value) {
            None => {
                Err(format!("The prior of {} is not known to be flat or Gaussian.", variable.name))
            }
            Some(0.0) => Err(format!(
                "{} = {value} lies outside the prior, so the models are not nested.",
                variable.name
            )),
            Some(prior_density) => {
                let marginal = self.analysis.marginal(variable, self.outer);
                Ok(marginal.map(|marginal| Nesting { marginal, value, prior_density }))
            }
        }
    }

    fn prior_density(&self, variable: &Variable, model: usize, value: f64) -> Option<f64> {
        let Presence::Column { run, id, bounds, .. } = variable.presence[model] else {
            return None;
        };
        let entry = self.analysis.entry(run)?;
        let parameter = &entry.info.parameters[id.index];
        let edited = entry.settings.selection.ranges.contains_key(&parameter.name);
        prior_density(
            if edited { &Prior::Flat } else { parameter.prior.as_ref()? },
            id.scale,
            bounds,
            value,
        )
    }

    /// Why the ratio may not be the Bayes factor.
    fn doubts(&self, ratio: DensityRatio) -> Vec<String> {
        let run = self.dataset.models[self.outer].run;
        let extra_priors = |model: usize| -> Vec<&CaveatKind> {
            let caveats = self
                .analysis
                .entry(self.dataset.models[model].run)
                .map(|entry| &entry.info.caveats);
            let kinds = caveats.into_iter().flatten().map(|caveat| &caveat.kind);
            kinds.filter(|kind| matches!(kind, CaveatKind::ExtraPrior(_))).collect()
        };
        let has_other_prior = |variable: &&Variable| {
            let is_shared = variable.presence[self.inner].is_sampled();
            let Some(marginal) =
                is_shared.then(|| self.analysis.marginal(variable, self.outer)).flatten()
            else {
                return false;
            };
            let [outer, inner] =
                [self.outer, self.inner].map(|m| self.prior_density(variable, m, marginal.mean()));
            outer.zip(inner).is_some_and(|(outer, inner)| (outer / inner - 1.0).abs() > 1e-3)
        };
        let unlike = self.dataset.variables.iter().filter(has_other_prior);
        let unlike: Vec<&str> = unlike.map(|variable| variable.name.as_str()).collect();
        let unhealthy = self
            .analysis
            .overview(run)
            .is_some_and(|overview| !overview.health.concerns.is_empty());
        let doubts = [
            (
                !ratio.reliable(),
                "Few samples come near the simpler model, so the density there is poorly known."
                    .into(),
            ),
            (unhealthy, "The samples of the larger model fail a convergence check.".into()),
            (
                !unlike.is_empty(),
                format!(
                    "The prior of {} differs between the two, and the ratio assumes that it does not.",
                    listed(&unlike)
                ),
            ),
            (
                extra_priors(self.outer) != extra_priors(self.inner),
                "The two have different extra priors or cuts, which the ratio ignores.".into(),
            ),
        ];
        doubts.into_iter().filter(|(applies, _)| *applies).map(|(_, doubt)| doubt).collect()
    }

    fn row(&self, ratio: Option<DensityRatio>, who: &str, remarks: &mut Remarks) -> Vec<Cell> {
        let equation = |variable: &&Variable| {
            let value = variable.presence[self.inner].fixed().unwrap_or_default();
            format!("{} = {}", tex::enclosed(&variable.latex), value as f32)
        };
        let from_ratio = ratio.map_or(Cell::text(PENDING), |ratio| {
            let doubts = self.doubts(ratio);
            doubts.iter().for_each(|doubt| remarks.add("† ", who, doubt));
            measured(ratio.ln_b, Some(ratio.error), doubts.is_empty())
        });
        let comparison = self.analysis.compare(self.dataset);
        let from_evidence = phrases::BayesFactor::of(&comparison, self.outer, self.inner);
        if from_evidence.is_some_and(|found| !found.reliable) {
            remarks.add("† ", who, "An evidence behind the last column failed a check.");
        }
        vec![
            Cell::text(&self.dataset.models[self.outer].label),
            Cell::text(&self.dataset.models[self.inner].label),
            Cell::Math(self.extra.iter().map(equation).collect::<Vec<_>>().join(",\\ ")),
            from_ratio,
            from_evidence.map_or_else(|| phrases::absent(&comparison), phrases::BayesFactor::cell),
        ]
    }
}
