//! The checks on rows that follow every reader, on a posterior whose answers are known.

use crate::analysed::Analysed;
use crate::fixtures::{answered, found, names, run, sampled};
use crate::support::{assert_near, shuffle};
use crate::toy::*;
use chainmix::chain::{Prior, Sampling};
use chainmix::numeric::Random;

fn analysed(table: &str, flags: &str) -> Analysed {
    Analysed::text(&[("t.txt", table)], flags)
}

fn with_scores(header: &str, scores: impl Fn(Point) -> Vec<f64>) -> String {
    written(&format!("a b {header}"), &draws(2000, 1), |x| [x.to_vec(), scores(x)].concat())
}

#[test]
fn a_tables_own_columns_need_no_confirming_and_a_lone_posterior_does() {
    analysed(&table(&draws(2000, 1)), "").assert_ln_z(&[LN_Z]).assert_trusted();
    let posterior = with_scores("logpost", |x| vec![ln_like(x) + LN_Z]);
    analysed(&posterior, "").assert_ln_z(&[LN_Z]).assert_marked("taken as normalised");
    analysed(&posterior, "--score-is lnpost").assert_trusted();
    let unequal = with_scores("loglike logprior logpost", |x| vec![ln_like(x), LN_Z, ln_like(x)]);
    analysed(&unequal, "").assert_marked("do not add up");
    analysed(&unequal, "--score loglike").assert_ln_z(&[LN_Z]).assert_trusted();
}

#[test]
fn the_warnings_about_a_table_with_no_header_go_once_it_is_confirmed() {
    let text = written("", &draws(2000, 1), |x| vec![1.0, -ln_like(x), x[0], x[1]]);
    let ranges = "--range col3=-5:5 --range col4=-5:5";
    assert!(analysed(&text, ranges).assert_marked("--weight").says("-guessed"));
    let confirmed = analysed(&text, &format!("{ranges} --confirm all"));
    assert!(!confirmed.assert_ln_z(&[LN_Z]).assert_trusted().says("-guessed"));
}

#[test]
fn a_column_that_the_score_ignores_is_marked() {
    let mut random = Random::new(9);
    let cells = |x: Point| vec![x[0], x[1], random.normal(), ln_like(x), LN_Z];
    let text = written("a b noise loglike logprior", &draws(2000, 1), cells);
    analysed(&text, "").assert_marked("--answer derived=noise");
    analysed(&text, "--answer derived=noise").assert_ln_z(&[LN_Z]).assert_trusted();
}

#[test]
fn a_misnamed_score_is_marked_with_the_answer_that_mends_it() {
    for (factor, answer) in [(-1.0, "minus-lnlike"), (-2.0, "chi2")] {
        let text = with_scores("loglike logprior", |x| vec![factor * ln_like(x), LN_Z]);
        let flag = format!("--score-is {answer}");
        assert!(analysed(&text, "").says(&flag) && !analysed(&text, "").is_trusted());
        assert!(!analysed(&text, &flag).assert_ln_z(&[LN_Z]).assert_trusted().says("--score-is"));
    }
}

#[test]
fn a_prior_that_is_doubled_left_out_or_unnormalised_is_marked() {
    // Half of the precision in `a` comes from a Gaussian prior.
    let sd = SD[0] * std::f64::consts::SQRT_2;
    let prior = |x: Point| ln_normal(x[0], sd) + LN_Z / 2.0;
    let like = |x: Point| ln_normal(x[0], sd) + ln_normal(x[1], SD[1]);
    let both =
        |scores: &dyn Fn(Point) -> Vec<f64>| analysed(&with_scores("loglike logprior", scores), "");
    let ln_z = ln_normal(0.0, 2.0 * SD[0]) + LN_Z / 2.0;
    both(&|x| vec![like(x), prior(x)]).assert_ln_z(&[ln_z]).assert_trusted();
    both(&|x| vec![like(x) + prior(x), prior(x)]).assert_marked("hold the prior already");
    both(&|x| vec![like(x), -0.5 * (x[0] / sd).powi(2)]).assert_marked("lack its normalisation");
    analysed(&with_scores("loglike", |x| vec![like(x)]), BOX)
        .assert_marked("prior that is not flat");
}

#[test]
fn scores_of_other_rows_give_no_trusted_evidence() {
    for points in [draws(2000, 1), walkers(1, 2000, 1).remove(0)] {
        let mut scores: Vec<f64> = points.iter().copied().map(ln_like).collect();
        shuffle(&mut scores, &mut Random::new(2));
        let cells = |x: Point| vec![x[0], x[1], scores.pop().unwrap(), LN_Z];
        let found = analysed(&written("a b loglike logprior", &points, cells), "");
        if !found.says("one and the same point") {
            found.assert_marked("may not belong to these rows");
        }
        assert!(!found.is_trusted());
    }
}

#[test]
fn a_constant_score_is_none_unless_the_rows_are_a_flat_priors() {
    let constant = analysed(&with_scores("loglike logprior", |_| vec![0.0, LN_Z]), "");
    assert!(constant.evidences().all(|own| own.is_null()));
    let mut random = Random::new(3);
    let points: Vec<Point> = (0..2000).map(|_| [0; 2].map(|_| 10.0 * random.uniform())).collect();
    let flat = written("a b loglike logprior", &points, |x| vec![x[0], x[1], 0.0, LN_Z]);
    analysed(&flat, "").assert_ln_z(&[0.0]);
}

type Function = fn(f64, f64) -> f64;

const FUNCTIONS: [Function; 7] = [
    |m, s| s * (m / 0.3).sqrt(),
    |m, s| (m - 0.3) * (s - 0.8),
    |m, s| (m - 0.3) / (s - 0.8),
    |m, _| libm::log10(m),
    |m, s| libm::hypot(m - 0.3, s - 0.8),
    |m, s| libm::pow(m * s, 0.6) / libm::pow(m + s, 0.2),
    |m, s| 1.0 - m - s,
];

/// Correlated parameters and a last column that is `function` of the first two, give or take a
/// real scatter of this share of its size.
fn with_function(dimensions: usize, digits: usize, function: Function, scatter: f64) -> String {
    let mut random = Random::new(dimensions as u64);
    let header: String = (0..dimensions).map(|k| format!("x{k} ")).collect();
    let mut text = header + "last loglike logprior\n";
    let width = scatter * (function(0.33, 0.84) - function(0.31, 0.81)).abs();
    for _ in 0..800 {
        let z: Vec<f64> = (0..=dimensions).map(|_| random.normal()).collect();
        let mut x: Vec<f64> =
            (0..dimensions).map(|k| z[k] + 0.5 * z[k.saturating_sub(1)]).collect();
        (x[0], x[1]) = (0.3 + 0.02 * x[0], 0.8 + 0.03 * x[1]);
        x.push(function(x[0], x[1]) + width * z[dimensions]);
        let squares: f64 = z[..dimensions + usize::from(scatter > 0.0)].iter().map(|z| z * z).sum();
        text.extend(x.iter().map(|x| format!("{x:.0$e} ", digits - 1)));
        text += &format!("{} -20\n", -0.5 * squares);
    }
    text
}

#[test]
fn a_function_of_other_columns_is_found_and_a_thin_ridge_is_not() {
    for (number, function) in FUNCTIONS.into_iter().enumerate() {
        for (dimensions, digits) in [(2, 5), (8, 17), (30, 5)] {
            let run = run(&[("t.txt", with_function(dimensions, digits, function, 0.0))]);
            assert_eq!(sampled(&run), names(&run)[..dimensions], "function {number}");
            assert!(run.info.diagnostics[0].message.starts_with("last is a function of x0"));
        }
        for (dimensions, scatter) in [(2, 1e-3), (8, 3e-2)] {
            let run = run(&[("t.txt", with_function(dimensions, 8, function, scatter))]);
            assert_eq!(sampled(&run), names(&run), "function {number}");
        }
    }
}

#[test]
fn a_column_said_to_be_derived_takes_its_flat_prior_with_it() {
    let rows = written("", &draws(2000, 1), |x| vec![1.0, -ln_like(x), x[0] * x[1], x[0], x[1]]);
    let files = [
        ("m.txt", rows.as_str()),
        ("m.paramnames", "c[1,2]\na\nb\n"),
        ("m.ranges", "c[1,2] -25 25\na -5 5\nb -5 5\n"),
    ];
    let flags = "--answer derived=c[1,2] --score-is minus-lnlike";
    Analysed::text(&files, flags).assert_ln_z(&[LN_Z]).assert_trusted();
    let run = answered(&files, &[("derived", "none")]).unwrap();
    assert!(run.info.parameters.iter().all(|own| own.prior == Some(Prior::Flat)));
}

#[test]
fn a_name_gives_way_to_the_values_and_unread_columns_are_named() {
    for name in ["index", "step", "sample", "chain", "post", "score", "logz", "weight"] {
        let mut count = 0.0;
        let text = written(&format!("n_row a {name} loglike"), &draws(200, 4), |x| {
            count += 1.0;
            vec![count, x[0], x[1], ln_like(x)]
        });
        let run = run(&[("t.txt", text)]);
        assert_eq!(sampled(&run), ["a", name]);
        assert!(run.info.diagnostics[0].message.contains("n_row"));
    }
}

#[test]
fn walkers_are_found_in_turn_or_one_after_another_and_each_loses_its_burn_in() {
    for count in [2, 7, 32] {
        let walkers = walkers(count, 9000 / count, 5);
        for rows in [interleaved(&walkers), walkers.concat()] {
            let text = table(&rows);
            assert_eq!(run(&[("t.txt", &text)]).chains.len(), count);
            analysed(&text, "").assert_sd("a", SD[0]).assert_ln_z(&[LN_Z]).assert_trusted();
        }
    }
}

#[test]
fn only_markov_chains_lose_rows() {
    let kept = |text: &str| analysed(text, "").models()[0]["rows_kept"].as_u64().unwrap();
    let mut points = draws(1000, 6);
    assert_eq!(kept(&table(&points)), 1000);
    points.sort_by(|a, b| ln_like(*b).total_cmp(&ln_like(*a)));
    assert_eq!(kept(&table(&points)), 1000);
    let chain = walkers(1, 10_000, 6).remove(0);
    assert_eq!(kept(&table(&chain.iter().copied().step_by(20).collect::<Vec<_>>())), 350);
    let reweighted =
        written("a b loglike logwt", &chain, |x| vec![x[0], x[1], ln_like(x), x[0] / 10.0]);
    assert_eq!(
        (kept(&reweighted), run(&[("t.txt", &reweighted)]).info.sampling),
        (7000, Sampling::Mcmc)
    );
}

#[test]
fn numbered_files_are_one_run_only_if_they_share_a_score() {
    let chains = walkers(3, 3000, 7);
    let rival = |offset: f64| {
        written("a b loglike logprior", &chains[2], |x| vec![x[0], x[1], ln_like(x) + offset, LN_Z])
    };
    let runs = |root: &str, last: String| {
        let paths = [1, 2, 3].map(|number| format!("{root}_{number}.txt"));
        let texts = [table(&chains[0]), table(&chains[1]), last];
        found(&paths.iter().map(String::as_str).zip(texts).collect::<Vec<_>>()).plans.len()
    };
    let nested = table(&chains[2].iter().map(|x| [x[0], 0.0]).collect::<Vec<_>>());
    assert_eq!(
        [runs("model", rival(0.0)), runs("fit", rival(0.5)), runs("fit", nested)],
        [1, 2, 2]
    );

    // Under one .paramnames they stay together, and are marked.
    let [first, second] =
        [0, 1].map(|k| written("", &chains[k], |x| vec![1.0, k as f64 - ln_like(x), x[0], x[1]]));
    let files = [("m_1.txt", &first[..]), ("m_2.txt", &second), ("m.paramnames", "a\nb\n")];
    Analysed::text(&files, BOX).assert_marked("different models");
}

#[test]
fn no_burn_in_is_advised_that_would_leave_nothing() {
    let climbing: Vec<Point> =
        (0..200).map(|step| [3.0 * (1.0 - f64::from(step) / 200.0), 0.0]).collect();
    let mut chains = walkers(3, 2000, 8);
    chains[2] = [climbing, draws(10, 8)].concat();
    let mut labels = chains.iter().enumerate().flat_map(|(k, chain)| vec![k as f64; chain.len()]);
    let text = written("chain a b loglike logprior", &chains.concat(), |x| {
        vec![labels.next().unwrap(), x[0], x[1], ln_like(x), LN_Z]
    });
    let found = analysed(&text, "");
    assert_near(found.models()[0]["burn_in"].as_f64().unwrap(), 0.3, 0.0);
    assert!(!found.is_trusted() && !found.0.to_string().contains("at least 1.00"));
}
