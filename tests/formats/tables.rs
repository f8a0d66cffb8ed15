use crate::fixtures::*;
use chainmix::chain::{Prior, Reported, Run, Sampling};

fn table(text: &str) -> Run {
    run(&[("t.csv", text)])
}

fn answers(run: &Run) -> Vec<(&str, &str)> {
    run.info
        .questions
        .iter()
        .map(|question| (question.id.as_str(), question.answer.as_str()))
        .collect()
}

#[test]
fn obvious_names_need_no_question() {
    let run = table(TABLE);
    assert_eq!((sampled(&run), answers(&run)), (vec!["a", "b"], vec![]));
    assert_eq!((weights(&run), ln_post(&run)), (vec![1.0, 2.0, 1.0], vec![-6.0, -4.75, -7.25]));
}

#[test]
fn each_name_of_a_score_has_its_meaning() {
    for (name, expected) in [
        ("logL", 3.0),
        ("Log_Likelihood", 3.0),
        ("-lnL", -3.0),
        ("neg_log_like", -3.0),
        ("chi2", -1.5),
    ] {
        let run = table(&format!("x,{name}\n0.5,3\n0.25,4\n"));
        assert_eq!(
            (ln_like(&run)[0], names(&run), answers(&run)),
            (expected, vec!["x"], vec![]),
            "{name}"
        );
        assert_eq!(parameter(&run, "x").prior, Some(Prior::Missing));
    }
    let run = table("x,logpost,logprior\n0.5,-3,-1\n0.25,-4,-1\n");
    assert_eq!((ln_like(&run), ln_post(&run)), (vec![-2.0, -3.0], vec![-3.0, -4.0]));
}

#[test]
fn a_prior_of_zero_throughout_is_not_a_normalised_one() {
    let run = table("x,loglike,logprior\n0.5,-3,0\n0.25,-4,0\n");
    assert_eq!(parameter(&run, "x").prior, Some(Prior::Missing));
}

#[test]
fn dark_energy_is_not_a_weight() {
    let run = table("w,chi2\n-1.1,3\n-0.9,4\n");
    assert_eq!((names(&run), weights(&run)), (vec!["w"], vec![1.0, 1.0]));
}

#[test]
fn a_table_with_no_header_is_asked_about() {
    let files = [("t.txt", "1 5.5 0.25 7.5\n3 4.5 0.75 8.5\n")];
    let guessed = run(&files);
    assert_eq!(
        answers(&guessed)[..3],
        [("weight", "col1"), ("score", "col2"), ("score-is", "minus-lnlike")]
    );
    assert_eq!((names(&guessed), ln_like(&guessed)), (vec!["col3", "col4"], vec![-5.5, -4.5]));
    assert_eq!(reports(&guessed), [("weight-guessed", None), ("score-guessed", None)]);

    let told =
        answered(&files, &[("weight", "none"), ("score", "col4"), ("score-is", "chi2")]).unwrap();
    assert_eq!((names(&told), ln_like(&told)), (vec!["col1", "col2", "col3"], vec![-3.75, -4.25]));
    assert_eq!((weights(&told), reports(&told)), (vec![1.0, 1.0], vec![]));
}

#[test]
fn a_wrong_answer_is_told_the_choices() {
    let refusal = answered(&[("t.csv", TABLE)], &[("weight", "mass")]).unwrap_err();
    assert!(refusal.message.ends_with("none, weight, loglike, logprior, a, b."), "{refusal}");
}

#[test]
fn a_chain_column_splits_the_rows() {
    for labels in [["0", "1"], ["left", "right"]] {
        let [a, b] = labels;
        let run = table(&format!("chain,step,x,y\n{a},1,1.5,2\n{b},1,2.5,3\n{a},2,3.5,4\n"));
        assert_eq!(
            (run.chains.len(), column(&run, "x"), names(&run)),
            (2, vec![1.5, 3.5, 2.5], vec!["x", "y"])
        );
    }
}

#[test]
fn a_constant_column_is_a_fixed_parameter() {
    let run = table("x,w\n0.5,-1\n0.25,-1\n");
    assert_eq!((names(&run), fixed(&run)), (vec!["x"], vec![("w", -1.0)]));
}

#[test]
fn weights_may_span_any_range() {
    assert_eq!(weights(&table("weight,x\n1e-66,1\n6e3,2\n0,3\n")), [1e-66, 6e3, 0.0]);
}

#[test]
fn row_names_from_r_and_pandas_are_not_parameters() {
    for text in ["\"x\" \"y\"\n\"1\" 0.5 1.5\n\"2\" 0.25 2.5\n", ",x,y\n0,0.5,1.5\n1,0.25,2.5\n"] {
        assert_eq!(
            (names(&table(text)), column(&table(text), "y")),
            (vec!["x", "y"], vec![1.5, 2.5])
        );
    }
    assert_eq!(column(&table("0,1,2\n0.5,1.5,2.5\n0.25,1.25,2.25\n"), "2"), [2.5, 2.25]);
}

#[test]
fn anesthetic_has_three_header_rows() {
    let run = table(
        ",,x,logL,logL_birth,nlive\nlabels,,$\\xi$,$L$,$B$,$n$\n,weights,,,,\n0,0.25,1.5,-9.5,,2\n1,0.75,2.5,-3.5,,1\n",
    );
    assert_eq!((names(&run), weights(&run), reports(&run)), (vec!["x"], vec![0.25, 0.75], vec![]));
    assert_eq!(
        (parameter(&run, "x").latex.as_deref(), run.info.sampling),
        (Some(r"\xi"), Sampling::Nested)
    );
}

#[test]
fn an_ultranest_folder_is_one_run_with_its_evidence() {
    let run = run(&[
        ("fit/chains/weighted_post.txt", "weight logl a\n0.25 -9.5 1.5\n0.75 -3.5 2.5\n"),
        ("fit/chains/equal_weighted_post.txt", "a\n2.5\n2.5\n"),
        ("fit/info/results.json", r#"{"logz": -4.5, "logzerr": 0.5}"#),
    ]);
    assert_eq!((run.info.name.as_str(), run.info.sampling), ("fit", Sampling::Nested));
    assert_eq!(run.info.reported, Some(Reported { ln_z: -4.5, error: Some(0.5) }));
}

#[test]
fn numbered_tables_are_chains_but_years_are_not() {
    assert_eq!(run(&[("t_1.csv", TABLE), ("t_2.csv", TABLE)]).chains.len(), 2);
    assert_eq!(found(&[("planck_2015.csv", TABLE), ("planck_2018.csv", TABLE)]).plans.len(), 2);
}

#[test]
fn a_name_has_a_quantity_only_where_its_meaning_is_certain() {
    let quantity = |files: &[(&str, &str)], name| {
        parameter(&run(files), name)
            .quantity
            .clone()
            .map(|quantity| (quantity.name, quantity.scale))
    };
    let is = |name: &str, scale| Some((name.to_owned(), scale));
    assert_eq!(quantity(EVERY_FORMAT[2], "omega_b"), is("ombh2", 1.0));
    assert_eq!(quantity(EVERY_FORMAT[3], "cosmological_parameters--omega_b"), is("omegab", 1.0));
    assert_eq!(quantity(EVERY_FORMAT[3], "cosmological_parameters--h0"), is("H0", 100.0));
    let plain = [("t.csv", "omega_b,h,tau,omegabh2\n1,2,3,4\n2,3,4,5\n")];
    assert_eq!(["omega_b", "h", "tau"].map(|name| quantity(&plain, name)), [None, None, None]);
    assert_eq!(quantity(&plain, "omegabh2"), is("ombh2", 1.0));
}

#[test]
fn draws_exported_from_stan_are_a_table_of_chains() {
    let run = table("lp__,mu,.chain,.iteration,.draw\n-7.5,0.5,1,1,1\n-6.5,0.25,2,1,2\n");
    assert_eq!((names(&run), run.chains.len(), ln_post(&run)), (vec!["mu"], 2, vec![]));
}

#[test]
fn a_header_longer_than_its_rows_is_never_ignored() {
    let empty_column = table("weight\tchi2\ta\tb\n1\t2.5\t0.5\t\n2\t3.5\t1.5\t\n");
    assert_eq!((names(&empty_column), ln_like(&empty_column)), (vec!["a"], vec![-1.25, -1.75]));
    let refusal = refusal(&[("t.txt", "weight chi2 a b\n1 2.5 0.5\n2 3.5 1.5\n")]);
    assert!(refusal.message.contains("3 values where 4 are expected"), "{refusal}");
}
