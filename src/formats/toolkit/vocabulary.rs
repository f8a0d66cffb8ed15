//! The quantities that names certainly stand for, and short names for data.
//!
//! A name is read in its own code's convention: `omega_b` is Ω_b h² to CLASS and Ω_b to CosmoSIS,
//! and in a plain table it is neither.

use crate::chain::{Parameter, Quantity, RunInfo};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    /// Only names that mean one thing everywhere.
    Unknown,
    /// CAMB, CosmoMC, and Cobaya unless its theory code is CLASS.
    Camb,
    Class,
    Cosmosis,
}

/// A quantity's usual name and label, then its names anywhere, in CAMB, in CLASS and in CosmoSIS.
/// `h*100` says that 100 times `h` is the quantity.
#[rustfmt::skip]
const QUANTITIES: &[[&str; 6]] = &[
    ["H0", "H_0", "H0 H_0", "", "h*100", "h0*100 hubble"],
    ["ombh2", r"\Omega_\mathrm{b} h^2", "ombh2 omegabh2 Omega_bh2 Omega_b_h2 Obh2", "", "omega_b", ""],
    ["omch2", r"\Omega_\mathrm{c} h^2", "omch2 omegach2 Omega_ch2 Omega_c_h2 Och2", "", "omega_cdm", ""],
    ["omegamh2", r"\Omega_\mathrm{m} h^2", "omegamh2 ommh2", "", "omega_m", ""],
    ["omnuh2", r"\Omega_\nu h^2", "omnuh2 omeganuh2", "", "", ""],
    ["omegam", r"\Omega_\mathrm{m}", "omegam Omega_m Omega_M OmegaM Omegam", "omm", "Omega0_m", "omega_m"],
    ["omegab", r"\Omega_\mathrm{b}", "omegab Omega_b", "", "", "omega_b"],
    ["omegac", r"\Omega_\mathrm{c}", "omegac Omega_c Omega_cdm", "", "", "omega_c"],
    ["omegal", r"\Omega_\Lambda", "omegal Omega_Lambda", "omega_de", "", "omega_lambda"],
    ["omk", r"\Omega_K", "omk omegak Omega_k Omega_K", "", "", "omega_k"],
    ["ns", r"n_\mathrm{s}", "n_s", "ns", "ns", ""],
    ["nrun", r"n_\mathrm{run}", "nrun", "", "alpha_s", "n_run"],
    ["As", r"A_\mathrm{s}", "", "As", "A_s As", "a_s"],
    ["logA", r"\ln(10^{10} A_\mathrm{s})", "ln10^{10}A_s ln_A_s_1e10", "logA", "logA", "log1e10as"],
    ["tau", r"\tau_\mathrm{reio}", "tau_reio", "tau", "", "tau"],
    ["zrei", r"z_\mathrm{re}", "zrei z_reio", "zre", "", ""],
    ["r", "r", "", "r", "r", "r_t"],
    ["w", "w_0", "w0_fld", "w", "", "w"],
    ["wa", "w_a", "wa_fld", "wa", "", "wa"],
    ["mnu", r"\sum m_\nu", "mnu", "", "", ""],
    ["nnu", r"N_\mathrm{eff}", "nnu", "", "N_eff Neff", ""],
    ["YHe", r"Y_\mathrm{P}", "YHe", "yheused yhe", "", "yhe"],
    ["Alens", r"A_\mathrm{L}", "Alens", "", "A_L", "a_lens"],
    ["sigma8", r"\sigma_8", "sigma8 sigma_8", "", "", "sigma8_input"],
    ["S8", "S_8", "S8 S_8", "", "", "s_8"],
    ["rdrag", r"r_\mathrm{d}", "rdrag rs_drag", "", "rs_d", "rs_zdrag"],
    ["age", r"\mathrm{Age}/\mathrm{Gyr}", "", "age", "age", ""],
    ["theta_MC_100", r"100\theta_\mathrm{MC}", "theta_MC_100", "", "", ""],
    ["theta_s_100", r"100\theta_\mathrm{s}", "theta_s_100 theta_s_1e2 100*theta_s 100theta_s", "", "", ""],
    ["A_planck", r"y_\mathrm{cal}", "A_planck calPlanck", "", "", "a_planck"],
];

/// The quantity that `name` stands for.
pub fn quantity(name: &str, convention: Convention) -> Option<Quantity> {
    QUANTITIES.iter().find_map(|[usual, latex, names @ ..]| {
        let mut known = names[0].split(' ').chain(names[convention as usize].split(' '));
        let scale = known.find_map(|known| {
            let (known, scale) = known.strip_suffix("*100").map_or((known, 1.0), |k| (k, 100.0));
            (known == name && !name.is_empty()).then_some(scale)
        })?;
        Some(Quantity { name: (*usual).to_owned(), latex: (*latex).to_owned(), scale })
    })
}

/// Gives each parameter its quantity. Where two stand for the same one, as `h` and `H0` may, it
/// goes to the one with the usual name, else to the first.
pub fn identify(info: &mut RunInfo, convention: Convention) {
    let fixed = info.fixed.iter_mut().map(|fixed| &mut fixed.parameter);
    let mut parameters: Vec<&mut Parameter> = info.parameters.iter_mut().chain(fixed).collect();
    let mut taken: Vec<String> = Vec::new();
    for index in 0..parameters.len() {
        let parameter = &mut *parameters[index];
        let mut names = std::iter::once(&parameter.name).chain(&parameter.renames);
        let found =
            parameter.quantity.take().or_else(|| names.find_map(|n| quantity(n, convention)));
        let Some(found) = found.filter(|found| !taken.contains(&found.name)) else { continue };
        let owner = parameters.iter().position(|other| other.name == found.name);
        if owner.is_none_or(|owner| owner == index) {
            taken.push(found.name.clone());
            parameters[index].quantity = Some(found);
        }
    }
}

/// Kinds of data, each with words that mark a likelihood's name as that kind.
const DATA_KINDS: &[(&str, &str)] = &[
    ("CMB", "cmb planck act spt wmap bicep bk15 bk18 plik lowl lowe simall camspec lensing lowteb"),
    ("BAO", "bao desi boss eboss sdss sixdf 6df mgs"),
    ("SN", "sn sne jla pantheon pantheonplus union union3 desy5 supernova"),
    ("H0", "h0 hst riess sh0es shoes freedman"),
    ("BBN", "bbn"),
    ("WL", "kids hsc cfhtlens shear 2pt wl"),
];

/// The kind of data that a likelihood's name shows, such as `BAO` for `bao.desi_dr2`.
pub fn data_kind(likelihood: &str) -> Option<&'static str> {
    let lower = likelihood.to_ascii_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).find_map(|word| {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let marks = |words: &str| words.split(' ').any(|known| known == word || known == stem);
        Some(DATA_KINDS.iter().find(|(_, words)| marks(words))?.0)
    })
}

/// A label such as `CMB + BAO`, from a kind or a name for each likelihood.
pub fn data_label(parts: &[&str]) -> Option<String> {
    let known = DATA_KINDS.iter().map(|(kind, _)| *kind).filter(|kind| parts.contains(kind));
    let mut distinct: Vec<&str> = known.collect();
    for part in parts {
        if distinct.len() < 6 && !distinct.contains(part) {
            distinct.push(part);
        }
    }
    (!distinct.is_empty()).then(|| distinct.join(" + "))
}

/// Whether a name is one that cosmologists nearly always derive and do not sample.
pub fn is_usually_derived(name: &str, earlier: &[&str]) -> bool {
    let has = |names: &[&str]| earlier.iter().any(|name| names.contains(name));
    let densities = has(&["omch2", "omegach2", "omega_cdm"]);
    match name {
        "As" | "A_s" | "sigma8" => has(&["logA", "As", "A_s"]),
        "H0" => has(&["theta", "theta_MC_100", "theta_s_100", "theta_s_1e2", "cosmomc_theta"]),
        "omegam" | "Omega_m" | "omegamh2" | "omegal" | "rdrag" | "rs_drag" | "age" => densities,
        _ => name.starts_with("chi2_"),
    }
}
