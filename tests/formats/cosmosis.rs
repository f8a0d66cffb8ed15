use crate::fixtures::*;
use chainmix::chain::{Bounds, CaveatKind, Prior, Reported, Sampling};

const H: &str = "cosmological_parameters--h0";
const BARYONS: &str = "cosmological_parameters--omega_b";

fn mcmc(sampler: &str, rows: &str) -> String {
    format!("#s--x\tprior\tpost\n#sampler={sampler}\n#n_varied=1\n{rows}")
}

#[test]
fn columns_are_found_by_name_and_log_weights_are_exponentiated() {
    let run = run(&[("desi.txt", COSMOSIS_CHAIN)]);
    assert_eq!((names(&run).len(), sampled(&run)), (3, vec![H, BARYONS]));
    assert_eq!(weights(&run), [libm::exp(-1.0), 1.0, 0.0, 1.0]);
    assert_eq!((ln_like(&run)[0], ln_post(&run)[0]), (-11.5, -10.0));
    assert_eq!(run.info.reported, Some(Reported { ln_z: -11.5, error: Some(0.25) }));
    assert_eq!(run.info.sampling, Sampling::Nested);
    assert!(reports(&run).contains(&("prior-cut", None)));
}

#[test]
fn the_embedded_settings_describe_the_run() {
    let run = run(&[("desi.txt", COSMOSIS_CHAIN)]);
    let hubble = parameter(&run, H);
    assert_eq!((&hubble.prior, hubble.bounds), (&Some(Prior::Flat), Bounds::new(0.5, 0.9)));
    assert_eq!(hubble.latex.as_deref(), Some("h"));
    assert_eq!(parameter(&run, BARYONS).prior, Some(Prior::Gaussian { mean: 0.05, sd: 0.01 }));
    assert_eq!(fixed(&run), [("cosmological_parameters--w", -1.0)]);
    assert_eq!(run.info.data.likelihoods, ["my_sn (hd.csv)"]);
}

#[test]
fn walkers_keep_their_turns_past_damage() {
    let rows =
        "#walkers=2\n1\t0\t-1\n11\t0\t-1\nslurm: node lost\n2\t0\n12\t0\t-1\n3\t0\t-1\n13\t0\t-1\n";
    let run = run(&[("e.txt", mcmc("emcee", rows))]);
    assert_eq!((run.chains.len(), column(&run, "s--x")), (2, vec![1.0, 3.0, 11.0, 12.0, 13.0]));
    assert_eq!(reports(&run), [("stray-text", Some(7)), ("bad-row", Some(8))]);
}

#[test]
fn only_metropolis_files_with_the_same_settings_are_joined() {
    let count = |a: &str, b: &str| found(&[("c_1.txt", a), ("c_2.txt", b)]).plans.len();
    let (metropolis, emcee) = (mcmc("metropolis", "1\t0\t-1\n"), mcmc("emcee", "1\t0\t-1\n"));
    assert_eq!(count(&metropolis, &metropolis), 1);
    assert_eq!(count(&metropolis, &metropolis.replace("s--x", "s--y")), 2);
    assert_eq!(count(&emcee, &emcee), 2);
}

#[test]
fn importance_weights_multiply_the_earlier_ones() {
    let chain = "#s--x\told_weight\told_post\tlog_weight\tprior\tpost\n#sampler=importance\n#n_varied=1\n\
                 1\t2\t-1\t0\t0\t-1\n2\t4\t-1\t0\t0\t-1\n";
    let run = run(&[("i.txt", chain)]);
    assert_eq!((names(&run), weights(&run)), (vec!["s--x"], vec![0.5, 1.0]));
}

#[test]
fn only_the_last_dump_of_a_nested_run_counts() {
    let run = run(&[("n.txt", COSMOSIS_CHAIN.replace("nsample=4", "nsample=1"))]);
    assert_eq!(column(&run, H), [0.75]);
}

#[test]
fn a_nested_run_with_no_footer_may_be_unfinished() {
    let run = run(&[("n.txt", COSMOSIS_CHAIN.split("#nsample").next().unwrap())]);
    assert!(run.info.reported.is_none() && reports(&run).contains(&("run-unfinished", None)));
}

#[test]
fn like_was_the_posterior_in_old_files() {
    let run = run(&[("old.txt", "#s--x\tlike\n#sampler=metropolis\n#n_varied=1\n1\t-2.5\n")]);
    assert_eq!((ln_like(&run), ln_post(&run)), (vec![], vec![-2.5]));
    assert_eq!(run.info.caveats[0].kind, CaveatKind::Unnormalised);
}

#[test]
fn grids_and_optimisers_are_refused() {
    for (sampler, word) in [("grid", "grid"), ("maxlike", "optimiser"), ("apriori", "prior")] {
        let refusal = refusal(&[("g.txt", mcmc(sampler, "1\t0\t-1\n"))]);
        assert!(refusal.code == "not-samples" && refusal.message.contains(word), "{refusal}");
    }
}

#[test]
fn a_file_with_no_score_column_is_not_taken_for_a_plain_table() {
    assert_eq!(refusal(&[("c.txt", COSMOSIS_CHAIN.replace("post", "p"))]).code, "no-header");
}
