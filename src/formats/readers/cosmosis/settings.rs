//! The three ini files that CosmoSIS copies into a chain's header.

use crate::chain::{
    Bounds, CaveatKind, DataIdentity, Diagnostic, FixedParameter, Parameter, Prior,
};
use crate::formats::text::{Head, Ini, numbers_in};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::questions;
use crate::formats::toolkit::vocabulary::{self, Convention};
use crate::formats::{limits, names};

/// The sections whose names have a fixed meaning.
const STANDARD_SECTIONS: [&str; 3] = ["cosmological_parameters", "planck", "distances"];

/// Labels of well-known parameters that are not in the vocabulary, or are in other units there.
const LABELS: [(&str, &str); 12] = [
    ("cosmological_parameters--h0", "h"),
    ("cosmological_parameters--omega_nu", r"\Omega_\nu"),
    ("cosmological_parameters--s_8_input", r"S_8^\mathrm{in}"),
    ("cosmological_parameters--sigma_12", r"\sigma_{12}"),
    ("cosmological_parameters--cosmomc_theta", r"\theta_\mathrm{MC}"),
    ("supernova_params--m", "M"),
    ("supernova_params--alpha", r"\alpha"),
    ("supernova_params--beta", r"\beta"),
    ("supernova_params--deltam", r"\Delta M"),
    ("intrinsic_alignment_parameters--a", r"A_\mathrm{IA}"),
    ("intrinsic_alignment_parameters--alpha", r"\eta_\mathrm{IA}"),
    ("halo_model_parameters--logt_agn", r"\log_{10} T_\mathrm{AGN}"),
];

pub struct Settings {
    pipeline: Ini,
    values: Ini,
    priors: Ini,
}

impl Settings {
    /// Everything is put in lower case, since CosmoSIS ignores the case of names.
    pub fn of(head: &Head) -> Self {
        let [pipeline, values, priors] = ["PARAMS", "VALUES", "PRIORS"].map(|name| {
            let (start, end) = (format!("START_OF_{name}_INI"), format!("END_OF_{name}_INI"));
            let lines =
                head.preamble.iter().map(|(_, line)| line.trim_matches(['"', ',', ';', '\t']));
            let block = lines
                .skip_while(|line| !line.contains(&start))
                .take_while(|line| !line.contains(&end));
            let lines: Vec<&str> = block.filter_map(|line| line.strip_prefix("## ")).collect();
            Ini::parse(&lines.join("\n").to_ascii_lowercase())
        });
        Self { pipeline, values, priors }
    }

    /// Text that is the same for all the chains of one run.
    pub fn signature(&self) -> String {
        format!("{:?} {:?} {:?}", self.values.entries, self.priors.entries, self.data().likelihoods)
    }

    /// Fills in all that is known of a run with these parameter columns, `varied` of them sampled.
    pub fn describe(
        &self,
        job: &mut Job,
        columns: &[&str],
        varied: Option<usize>,
    ) -> Result<(), Diagnostic> {
        job.info.parameters =
            columns.iter().map(|column| self.sampled(&column.to_ascii_lowercase())).collect();
        let has_range = |parameter: &Parameter| parameter.bounds != Bounds::default();
        let ranges = job.info.parameters.iter().filter(|parameter| has_range(parameter)).count();
        for (index, parameter) in job.info.parameters.iter_mut().enumerate() {
            let is_sampled = match varied {
                Some(varied) if varied > ranges => index < varied,
                _ => has_range(parameter) || ranges == 0,
            };
            if !is_sampled {
                (parameter.prior, parameter.bounds) = (None, Bounds::default());
            }
        }
        if varied.is_none() && ranges == 0 && !questions::settle_sampled(job)? {
            let message = "The header has lost its settings, so it is only a guess which parameters are \
                           sampled. Say which is the last of them.";
            job.caveat(CaveatKind::Unnormalised, message);
        }
        let mut missing = Vec::new();
        for (section, key, value) in self.values.entries.iter().take(limits::COLUMNS) {
            let name = format!("{section}--{key}");
            match numbers_in(value)[..] {
                [value] => job.info.fixed.push(FixedParameter { parameter: named(&name), value }),
                [low, .., high]
                    if low < high && !job.info.parameters.iter().any(|p| p.name == name) =>
                {
                    missing.push(name)
                }
                _ => {}
            }
        }
        if missing.is_empty() && varied.is_some_and(|varied| varied > columns.len()) {
            missing.push("more parameters".to_owned());
        }
        job.require_columns(&missing.iter().map(String::as_str).collect::<Vec<_>>());
        job.info.data = self.data();
        Ok(())
    }

    fn sampled(&self, name: &str) -> Parameter {
        let (section, key) = name.split_once("--").unwrap_or(("", name));
        let mut bounds = match self.values.numbers(section, key)[..] {
            [lower, .., upper] if lower < upper => Bounds::new(lower, upper),
            _ => Bounds::default(),
        };
        let stated = self.priors.get(section, key).unwrap_or("uniform");
        let (form, numbers) = stated.split_once(char::is_whitespace).unwrap_or((stated, ""));
        let prior = match (form.get(..3), &numbers_in(numbers)[..], bounds.lower.zip(bounds.upper))
        {
            (Some("gau" | "nor"), &[mean, sd], _) if sd > 0.0 => Prior::Gaussian { mean, sd },
            (Some("uni"), &[], Some(_)) => Prior::Flat,
            (Some("uni"), &[low, high], Some((lower, upper)))
                if low.max(lower) < high.min(upper) =>
            {
                bounds = Bounds::new(low.max(lower), high.min(upper));
                Prior::Flat
            }
            (Some("uni"), ..) => Prior::Other("included in post".to_owned()),
            _ => Prior::Other(stated.to_owned()),
        };
        Parameter { prior: Some(prior), bounds, ..named(name) }
    }

    /// The likelihood modules of the pipeline, each with its data file if it names one.
    fn data(&self) -> DataIdentity {
        let list = |key| {
            self.pipeline.get("pipeline", key).unwrap_or_default().split_whitespace().take(1000)
        };
        let identify = |module: &str| {
            let code = self.pipeline.get(module, "file").unwrap_or_default();
            let data = self.pipeline.get(module, "data_file").map(names::file_name);
            let is_likelihood = code.contains("likelihood/")
                || names::file_name(code).contains("like")
                || list("likelihoods").any(|name| name == module)
                || vocabulary::data_kind(module)
                    .is_some_and(|kind| kind != "WL" && !module.contains("consistency"));
            is_likelihood
                .then(|| data.map_or(module.to_owned(), |data| format!("{module} ({data})")))
        };
        let mut found: Vec<String> = list("modules").filter_map(identify).collect();
        if found.is_empty() {
            found = list("likelihoods").map(str::to_owned).collect();
        }
        vocabulary::data_identity(&found.iter().map(String::as_str).collect::<Vec<_>>())
    }
}

fn named(name: &str) -> Parameter {
    let standard = name.split_once("--").filter(|(section, _)| STANDARD_SECTIONS.contains(section));
    let quantity = standard.and_then(|(_, key)| vocabulary::quantity(key, Convention::Cosmosis));
    let own = LABELS.iter().find(|(known, _)| *known == name).map(|(_, label)| (*label).to_owned());
    let latex = own.or_else(|| Some(quantity.as_ref()?.latex.clone()));
    Parameter { latex, quantity, ..Parameter::derived(name) }
}
