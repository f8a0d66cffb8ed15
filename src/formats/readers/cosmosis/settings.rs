//! The three ini files that CosmoSIS copies into a chain's header.

use super::pipeline::{Pipeline, interpolated};
use crate::chain::{
    Assumption, Bounds, Diagnostic, FixedParameter, Parameter, Prior, Stake, Topic,
};
use crate::formats::limits;
use crate::formats::text::{Head, Ini, numbers_in};
use crate::formats::toolkit::assumptions;
use crate::formats::toolkit::data::{Likelihood, portable};
use crate::formats::toolkit::job::Job;
use crate::formats::toolkit::vocabulary::{self, Convention};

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
    pub pipeline: Pipeline,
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
        Self { pipeline: Pipeline(pipeline), values, priors }
    }

    /// Text that is the same for all the chains of one run.
    pub fn signature(&self) -> String {
        let data: Vec<String> =
            self.pipeline.likelihoods().iter().map(Likelihood::identity).collect();
        format!("{:?} {:?} {data:?}", self.values.entries, self.priors.entries)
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
                Some(varied) => index < varied && has_range(parameter),
                None => has_range(parameter) || ranges == 0,
            };
            if !is_sampled {
                (parameter.prior, parameter.bounds) = (None, Bounds::default());
            }
        }
        if varied.is_none() && ranges == 0 {
            assumptions::ask_sampled(job, true, "the header that CosmoSIS wrote")?;
        } else {
            assumptions::sampled_stated(job, "the header");
        }
        self.note_forms(job);
        let mut missing = Vec::new();
        for (section, key, value) in self.values.entries.iter().take(limits::COLUMNS) {
            let name = format!("{section}--{key}");
            match numbers_in(&interpolated(&self.values, section, value))[..] {
                _ if section == "default" => {}
                [value] => job.info.fixed.push(FixedParameter { parameter: named(&name), value }),
                [value, .., high] if value == high => {
                    job.info.fixed.push(FixedParameter { parameter: named(&name), value });
                }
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
        self.pipeline.identify_data(job);
        Ok(())
    }

    fn sampled(&self, name: &str) -> Parameter {
        let (section, key) = name.split_once("--").unwrap_or(("", name));
        let range =
            interpolated(&self.values, section, self.values.get(section, key).unwrap_or_default());
        let mut bounds = match numbers_in(&range)[..] {
            [lower, .., upper] if lower < upper => Bounds::new(lower, upper),
            _ => Bounds::default(),
        };
        let stated = self.stated_prior(name);
        let (form, numbers) = stated.split_once(char::is_whitespace).unwrap_or((&stated, ""));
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
            (Some("one"), &[low, high], Some((lower, upper)))
                if low.max(lower) < high.min(upper) =>
            {
                bounds = Bounds::new(low.max(lower), high.min(upper));
                Prior::Other(stated.clone())
            }
            // A table's path would say where the user keeps their files.
            (Some("tab" | "loa"), ..) => Prior::Other(format!("{form} {}", portable(numbers))),
            _ => Prior::Other(stated.clone()),
        };
        Parameter { prior: Some(prior), bounds, ..named(name) }
    }

    /// The prior of a parameter, as the priors file gives it.
    fn stated_prior(&self, name: &str) -> String {
        let (section, key) = name.split_once("--").unwrap_or(("", name));
        interpolated(&self.priors, section, self.priors.get(section, key).unwrap_or("uniform"))
    }

    fn note_forms(&self, job: &mut Job) {
        for Parameter { name, .. } in job.info.parameters.iter().filter(|own| own.is_sampled()) {
            match self.stated_prior(name).get(..3) {
                Some("one") => drop(job.facts.log_uniform.insert(name.clone())),
                Some("tab" | "loa") => job.facts.assume(Assumption::guessed(
                    Topic::Prior,
                    Stake::Evidence,
                    format!("The tabulated prior of {name} is taken to integrate to 1 over its range. CosmoSIS does not renormalise it."),
                    "If it does not, subtract the logarithm of its integral from ln Z and type that in (--ln-z).",
                )),
                _ => {}
            }
        }
    }
}

pub fn named(name: &str) -> Parameter {
    let standard = name.split_once("--").filter(|(section, _)| STANDARD_SECTIONS.contains(section));
    let quantity = standard.and_then(|(_, key)| vocabulary::quantity(key, Convention::Cosmosis));
    let own = LABELS.iter().find(|(known, _)| *known == name).map(|(_, label)| (*label).to_owned());
    let latex = own.or_else(|| Some(quantity.as_ref()?.latex.clone()));
    Parameter { latex, quantity, ..Parameter::derived(name) }
}
