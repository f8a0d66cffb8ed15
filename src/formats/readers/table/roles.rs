//! What the name of a table's column says about it.

use crate::formats::toolkit::score::Meaning;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Parameter,
    Weight,
    LnWeight,
    /// Often a weight, but could be a parameter.
    PerhapsWeight,
    Score(Meaning),
    /// A score whose name does not settle its meaning, with the likeliest.
    PerhapsScore(Meaning),
    LnPrior,
    MinusLnPrior,
    Chain,
    /// It numbers or labels the rows.
    Counter,
    /// A sampler's own bookkeeping.
    Diagnostic,
    /// It has been given its job.
    Used,
    /// Bookkeeping that only a nested sampler has.
    OfNestedRun,
}

/// So many whole numbers at equal steps are no samples.
const LEAST_COUNTED_ROWS: usize = 8;

/// Names of scores and of a nested sampler's bookkeeping that people also give to parameters.
const AMBIGUOUS: [&str; 10] =
    ["lnp", "lp", "like", "likelihood", "score", "ll", "post", "posterior", "lnz", "lnvol"];

/// Names in lower case, without punctuation, with `ln` for `log` and `minus` for any minus sign.
const ROLES: &[(Role, &str)] = &[
    (Role::Weight, "weight weights wt wgt multiplicity mult sampleweight importanceweights"),
    (Role::LnWeight, "lnweight lnweights lnwt lnw"),
    (Role::PerhapsWeight, "w n count counts repeats nrepeat freq frequency"),
    (Role::Score(Meaning::LnLike), "lnlike lnl lnlik lnlikelihood lnlikes lnlkl llike"),
    (
        Role::Score(Meaning::MinusLnLike),
        "minuslnlike minuslnl minuslnlik minuslnlikelihood minuslnlkl nll mlnlike",
    ),
    (
        Role::Score(Meaning::Chi2),
        "chi2 chisq chisqr chisquare chisquared χ2 χ² minus2lnl minus2lnlike m2lnl deviance",
    ),
    (Role::Score(Meaning::LnPost), "lnpost lnposterior"),
    (Role::Score(Meaning::MinusLnPost), "minuslnpost minuslnposterior"),
    (
        Role::PerhapsScore(Meaning::LnLike),
        "lnprob lnprobs lnprobability lndensity lnjoint lnp lp like likelihood score ll",
    ),
    (Role::PerhapsScore(Meaning::MinusLnLike), "minuslnprob minuslnp"),
    (Role::PerhapsScore(Meaning::LnPost), "post posterior"),
    (Role::LnPrior, "lnprior lprior"),
    (Role::MinusLnPrior, "minuslnprior"),
    (Role::Chain, "chain chains chainid chainindex chainnumber walker walkerid walkerindex"),
    (Role::Counter, "unnamed0 index row id step steps iter iteration draw sample sampleid"),
    (
        Role::Diagnostic,
        "nsteps isaccept acceptancerate acceptancefraction stepsize nomstepsize treedepth \
         hamiltonianenergy hamiltonianenergyerror maxhamiltonianenergyerror numericalerror diverging \
         ncall samplesid samplesit samplesn samplesbound samplesbatch bounditer",
    ),
    (Role::OfNestedRun, "nlive lnlbirth lnvol lnz lnzerr"),
];

/// Names of arrays of samples, in the same form. `arr0` is the first that `np.savez` was given.
const SAMPLES: &str = "samples chain chains flatchain flatsamples samplesflat chainflat points draws \
                       posterior posteriorsamples equalweights arr0";

pub fn plain(name: &str) -> String {
    let lower = name.trim_start_matches('#').to_ascii_lowercase();
    let signed =
        lower.strip_prefix(['-', '−']).map_or(lower.clone(), |rest| format!("minus{rest}"));
    let plain: String = signed.chars().filter(|c| c.is_alphanumeric()).collect();
    plain.replace("log", "ln").replace("negative", "minus").replace("neg", "minus")
}

/// Whether an array or a file of this name holds the samples themselves.
pub fn is_samples(name: &str) -> bool {
    SAMPLES.split(' ').any(|known| known == plain(name))
}

pub fn is_ambiguous(name: &str) -> bool {
    AMBIGUOUS.contains(&plain(name).as_str())
}

/// Whether the name of a score, such as `log_prob`, could be that of the posterior.
pub fn is_probability(name: &str) -> bool {
    !["like", "likelihood", "ll", "score"].contains(&plain(name).as_str())
}

impl Role {
    pub fn of(name: &str) -> Self {
        let plain = plain(name);
        match ROLES.iter().find(|(_, names)| names.split(' ').any(|known| known == plain)) {
            // With a capital, these are as likely to be a metallicity and a period.
            Some(_) if matches!(name, "logZ" | "log_Z" | "logP" | "log_P") => Self::Parameter,
            Some((Self::PerhapsScore(_), _)) if name.ends_with("__") => Self::Diagnostic,
            Some((role, _)) => *role,
            None if name.is_empty() => Self::Counter,
            None if name.ends_with("__") => Self::Diagnostic,
            None => Self::Parameter,
        }
    }

    /// The role of a column with this name and these first numbers. A spectral `index`, a mass
    /// `weight` or a redshift `logz` is a parameter.
    pub fn judged(name: &str, values: &[f64]) -> Self {
        let role = Self::of(name);
        let is_whole = values.iter().all(|x| x.fract() == 0.0);
        let is_monotonic = values.is_sorted() || values.iter().rev().is_sorted();
        let is_possible = match role {
            Self::Counter | Self::Chain => is_whole || name.is_empty(),
            Self::Weight => 2 * values.iter().filter(|x| **x < 0.0).count() <= values.len() / 2 + 2,
            Self::OfNestedRun => is_monotonic || !is_ambiguous(name),
            _ => true,
        };
        let counts_rows = values.len() >= LEAST_COUNTED_ROWS
            && is_whole
            && values[0] < values[1]
            && values.windows(2).all(|pair| pair[1] - pair[0] == values[1] - values[0]);
        match role {
            Self::Parameter if counts_rows => Self::Counter,
            _ if is_possible => role,
            _ => Self::Parameter,
        }
    }
}
