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
    /// A counter or a sampler's own bookkeeping.
    Ignored,
    /// Bookkeeping that only a nested sampler has.
    OfNestedRun,
}

/// Names in lower case, without punctuation, with `ln` for `log` and `minus` for any minus sign.
const ROLES: &[(Role, &str)] = &[
    (Role::Weight, "weight weights wt wgt multiplicity mult sampleweight"),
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
    (Role::PerhapsScore(Meaning::LnLike), "lnprob lnprobability lnp lp like likelihood score ll"),
    (Role::PerhapsScore(Meaning::MinusLnLike), "minuslnprob minuslnp"),
    (Role::PerhapsScore(Meaning::LnPost), "post posterior"),
    (Role::LnPrior, "lnprior lprior"),
    (Role::MinusLnPrior, "minuslnprior"),
    (Role::Chain, "chain chains chainid chainindex chainnumber walker walkerid walkerindex"),
    (Role::Ignored, "unnamed0 index row id step steps iter iteration draw sample sampleid"),
    (Role::OfNestedRun, "nlive lnlbirth lnvol lnz lnzerr"),
];

impl Role {
    pub fn of(name: &str) -> Self {
        let lower = name.trim_start_matches('#').to_ascii_lowercase();
        let signed =
            lower.strip_prefix(['-', '−']).map_or(lower.clone(), |rest| format!("minus{rest}"));
        let plain: String = signed.chars().filter(|c| c.is_alphanumeric()).collect();
        let plain = plain.replace("log", "ln").replace("negative", "minus").replace("neg", "minus");
        match ROLES.iter().find(|(_, names)| names.split(' ').any(|known| known == plain)) {
            // With a capital, these are as likely to be a metallicity and a period.
            Some(_) if matches!(name, "logZ" | "log_Z" | "logP" | "log_P") => Self::Parameter,
            Some((Self::PerhapsScore(_), _)) if name.ends_with("__") => Self::Ignored,
            Some((role, _)) => *role,
            None if name.is_empty() || name.ends_with("__") => Self::Ignored,
            None => Self::Parameter,
        }
    }
}
