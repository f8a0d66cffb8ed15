//! PTMCMCSampler, SimpleMC, CODA and Turing. The cases are exact draws, written in each one's layout.

use crate::fixtures::*;
use crate::support::{assert_near, read_runs, unpacked};
use chainmix::chain::{Bounds, Prior, Run, Sampling};
use chainmix::numeric::Moments;

pub const PTMCMC: [(&str, &str); 3] = [
    ("m/chain_1.txt", "0.5\t1.5\t0.25\t-12.5\t-10\t0.3\t1\n0.75\t1.25\t0.5\t-11.25\t-9\t0.4\t1\n"),
    ("m/pars.txt", "x\nrho_0\nrho_1\n"),
    ("m/priors.txt", "x:Normal(mu=0, sigma=2.0)\nrho:Uniform(pmin=0, pmax=2)[2]\n"),
];
pub const SIMPLEMC: [(&str, &str); 3] = [
    ("M_phy_HD+SN_mcmc_1.txt", "1 7.5 0.3 0.7 -3 -4 -0.5\n2 6.25 0.25 0.75 -2 -4.125 -0.125\n"),
    (
        "M_phy_HD+SN_mcmc.paramnames",
        "Om\t\\Omega_m\nOl\tOl\nHD_like\tHD\nSN_like\tSN\ntheory_prior\tNone\n",
    ),
    ("M_phy_HD+SN_mcmc_Summary.txt", "SUMMARY\n-------\nmaxlike: 6.25\nOm: 0.2667 +/- 0.0236\n"),
];
pub const CODA: [(&str, &str); 2] = [
    ("fitchain1.txt", "11  0.5\n12  0.25\n13  0.75\n11  1.5\n12  2.5\n13  2.25\n13  9\n"),
    ("fitindex.txt", "a 1 3\ntheta[1,2] 4 6\nlate 7 7\n"),
];

fn case(name: &str, path: &str) -> Vec<Run> {
    read_runs(&unpacked(&format!("cases/{name}")).join(path))
}

fn sd(run: &Run, name: &str) -> f64 {
    Moments::of(&column(run, name), &weights(run)).sd
}

/// The ln prior of each row is this.
#[track_caller]
fn assert_prior(run: &Run, ln_prior: f64) {
    assert!(!ln_like(run).is_empty());
    for (post, like) in ln_post(run).into_iter().zip(ln_like(run)) {
        assert_near(post - like, ln_prior, 1e-4);
    }
}

#[test]
fn ptmcmc_is_its_coldest_chain_with_enterprises_names_and_priors() {
    for path in ["chains", "chains/curn/chain_1.0.txt"] {
        let [run] = case("ptmcmc-folder", path).try_into().unwrap();
        assert_eq!(
            (run.info.name.as_str(), sampled(&run)),
            ("curn", vec!["gw_log10_A", "gw_gamma"])
        );
        assert_near(sd(&run, "gw_gamma"), 0.3, 0.02);
        assert_prior(&run, -libm::log(49.0));
    }
    let listed = run(&PTMCMC);
    assert_eq!(parameter(&listed, "x").prior, Some(Prior::Gaussian { mean: 0.0, sd: 2.0 }));
    assert_eq!(parameter(&listed, "rho_1").bounds, Bounds::new(0.0, 2.0));
    assert_eq!((ln_post(&listed), ln_like(&listed)), (vec![-12.5, -11.25], vec![-10.0, -9.0]));
}

#[test]
fn a_ptmcmc_prior_of_zero_needs_ranges() {
    let run = run(&[("m/chain_1.0.txt", "0.5 -10 -10 0.3 1\n0.75 -9 -9 0.4 1\n")]);
    assert_eq!(parameter(&run, "p1").prior, Some(Prior::Missing));
    assert_eq!(
        crate::fixtures::run(&[("chain_1.txt", "1 2.5 3 4 5\n2 3.5 4 5 6\n")]).info.format,
        "table"
    );
}

#[test]
fn simplemc_gives_its_evidence_and_no_likelihood_as_a_parameter() {
    let [extra, flat] = case("simplemc-folder", "chains").try_into().unwrap();
    assert_eq!([&extra, &flat].map(|run| run.info.reported.unwrap().error), [Some(0.15); 2]);
    assert_near(flat.info.reported.unwrap().ln_z, -23.118, 1e-3);
    assert_near(extra.info.reported.unwrap().ln_z, -24.688, 1e-3);
    assert_eq!((sampled(&flat), flat.info.sampling), (vec!["Om", "h"], Sampling::Nested));
    assert_eq!(ln_like(&flat)[0], -37.961);
    let chain = run(&SIMPLEMC);
    assert_eq!((sampled(&chain), ln_like(&chain)), (vec!["Om"], vec![-7.5, -6.25]));
    assert_eq!(chain.info.data.likelihoods, ["HD", "SN"]);
}

#[test]
fn coda_is_one_run_of_its_chains() {
    let [jags] = case("jags-coda", "CODAindex.txt").try_into().unwrap();
    assert_eq!(
        (jags.chains.len(), sampled(&jags), ln_like(&jags).len()),
        (3, vec!["a", "b"], 1200)
    );
    assert_near(sd(&jags, "a"), 0.112, 0.01);
    let small = run(&CODA);
    assert_eq!(
        (names(&small), column(&small, "theta[1,2]")),
        (vec!["a", "theta[1,2]"], vec![1.5, 2.5, 2.25])
    );
}

#[test]
fn damage_never_shifts_one_coda_variable_against_another() {
    let with =
        |from, to| [(CODA[0].0, CODA[0].1.replace(from, to)), (CODA[1].0, CODA[1].1.to_owned())];
    let run = run(&with("12  0.25", "oops"));
    assert_eq!((column(&run, "a"), column(&run, "theta[1,2]")), (vec![0.5, 0.75], vec![1.5, 2.25]));
    assert_eq!(refusal(&with("12  0.25\n", "")).code, "columns-mismatch");
}

#[test]
fn turings_bookkeeping_is_neither_a_parameter_nor_the_score() {
    for file in ["nuts.csv", "logjoint.csv"] {
        let [run] = case("turing-csv", file).try_into().unwrap();
        assert_eq!(names(&run), ["a", "b"]);
        assert_prior(&run, -libm::log(100.0));
    }
    let old = run(&[(
        "m.csv",
        "s,log_density,hamiltonian_energy,lp\n0.5,-3.2,4.5,-2.5\n0.25,-4.9,5.5,-3.5\n",
    )]);
    assert_eq!((names(&old), ln_post(&old)), (vec!["s"], vec![-2.5, -3.5]));
    assert_ne!(parameter(&old, "s").prior, Some(Prior::Missing));
}
