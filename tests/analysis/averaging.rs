use super::support::assert_near;
use super::{fixing, gaussian, has, parameter, probabilities, report};
use chainmix::analysis::{Analysis, Estimator, LocalAnalysis, ModelPrior, RunSettings};
use chainmix::chain::{Bounds, Caveat, CaveatKind, Interval, Prior, Reported, Run};
use chainmix::prose::percent;

#[test]
fn equal_evidence_gives_each_model_half_whatever_its_length() {
    let result = report([
        gaussian("short", &[("x", -1.0)], 0.0, 1000),
        gaussian("long", &[("x", 1.0)], 0.0, 10_000),
    ]);
    assert_near(probabilities(&result)[0], 0.5, 0.02);
    let averaged = parameter(&result, "x").averaged.as_ref().unwrap();
    assert_near(averaged.mean, 0.0, 0.06);
    assert_near(averaged.sd, 2.0_f64.sqrt(), 0.04);
}

#[test]
fn repeating_a_model_or_scaling_its_weights_changes_nothing() {
    let (a, b) = (
        gaussian("a", &[("x", -1.0)], 0.0, 2000),
        gaussian("b", &[("x", 1.0), ("y", 0.0)], 2.0, 2000),
    );
    let (mut twice, mut scaled) = (b.clone(), b.clone());
    twice.chains.extend(b.chains.clone());
    scaled.chains.iter_mut().for_each(|chain| chain.weight *= 1234.5);
    for estimator in [Estimator::Auto, Estimator::Harmonic, Estimator::FastMpc] {
        let outcome = |second: &Run| {
            let mut local = LocalAnalysis::of([a.clone(), second.clone()]);
            local.analysis.edit(|settings| settings.estimator = estimator);
            let result = local.settle(Analysis::report);
            (probabilities(&result)[0], parameter(&result, "x").averaged.as_ref().unwrap().mean)
        };
        let expected = outcome(&b);
        for found in [outcome(&twice), outcome(&scaled)] {
            assert_near(found.0, expected.0, 1e-9);
            assert_near(found.1, expected.1, 1e-9);
        }
    }
}

#[test]
fn a_fixed_parameter_is_a_point_mass_and_an_absent_one_is_left_out() {
    let simple = gaussian("simple", &[("x", 0.0)], 0.0, 3000);
    let extended = gaussian("extended", &[("x", 0.0), ("w", 2.0), ("f", 5.0)], 5.0, 3000);
    let result = report([fixing(simple, "w", -1.0), extended]);
    let odds = libm::exp(5.0) * std::f64::consts::TAU / 1600.0;
    let p = probabilities(&result)[0];
    assert_near(p, 1.0 / (1.0 + odds), 0.02);
    let w = parameter(&result, "w").averaged.as_ref().unwrap();
    assert_eq!(w.point_masses[0].value, -1.0);
    assert_near(w.point_masses[0].probability, p, 1e-12);
    assert_near(w.mean, -p + 2.0 * (1.0 - p), 0.03);
    let f = parameter(&result, "f");
    assert_near(f.averaged.as_ref().unwrap().mean, 5.0, 0.05);
    assert!(!f.by_model.contains_key("simple"));
}

#[test]
fn occam_s_prior_reproduces_the_paper_s_first_table() {
    for (flat, occam) in [(0.509, 0.903), (0.787, 0.971), (0.828, 0.977)] {
        let mut local = LocalAnalysis::default();
        for (run, p) in [
            (gaussian("a", &[("x", 0.0)], 0.0, 200), flat),
            (gaussian("b", &[("x", 0.0), ("y", 0.0)], 0.0, 200), 1.0 - flat),
        ] {
            let typed_evidence = Some(Reported { ln_z: libm::log(p), error: None });
            local.add(run, "", RunSettings { typed_evidence, ..RunSettings::default() });
        }
        local.analysis.edit(|settings| settings.prior = ModelPrior::Occam);
        assert_near(probabilities(&local.settle(Analysis::report))[0], occam, 5e-4);
    }
}

#[test]
fn moving_one_prior_keeps_the_ratio_of_the_others() {
    let local =
        LocalAnalysis::of(["a", "b", "c"].map(|name| gaussian(name, &[("x", 0.0)], 0.0, 20)));
    let dataset = &local.analysis.datasets()[0];
    let start: ModelPrior = "a=0.2,b=0.6".parse().unwrap();
    for (found, expected) in
        start.with(dataset, 0, 0.6).probabilities(dataset).into_iter().zip([0.6, 0.3, 0.1])
    {
        assert_near(found, expected, 1e-12);
    }
    assert_eq!(
        start.with(dataset, 0, 1.0).with(dataset, 0, 0.5).probabilities(dataset),
        [0.5, 0.25, 0.25]
    );
}

#[test]
fn a_missing_prior_leaves_the_probabilities_empty_and_says_what_would_supply_them() {
    let mut open = gaussian("open", &[("x", 1.0)], 0.0, 1000);
    open.info.parameters[0].prior = Some(Prior::Missing);
    let result = report([gaussian("known", &[("x", 0.0)], 0.0, 1000), open]);
    assert!(result.datasets[0].models.iter().all(|model| model.probability.is_none()));
    let x = parameter(&result, "x");
    assert!(x.averaged.is_none() && x.by_model.len() == 2);
    assert!(has(&result, "no-probabilities") && has(&result, "prior-missing"));
}

#[test]
fn an_extra_prior_spoils_the_probabilities_unless_every_model_shares_it() {
    let with_extra = |name| {
        let mut run = gaussian(name, &[("x", 0.0)], 0.0, 3000);
        run.info.caveats.push(Caveat {
            kind: CaveatKind::ExtraPrior("SZ".into()),
            message: "An extra prior.".into(),
        });
        run
    };
    assert_eq!(report([with_extra("a"), with_extra("b")]).datasets[0].reliable, Some(true));
    assert_eq!(
        report([with_extra("a"), gaussian("b", &[("x", 0.0)], 0.0, 3000)]).datasets[0].reliable,
        Some(false)
    );
}

#[test]
fn percentages_never_round_to_certainty() {
    assert_eq!(
        [0.998, 0.9996, 0.999_999, 3e-7, 0.0].map(percent),
        ["99.8%", "99.96%", ">99.99%", "<0.01%", "0%"]
    );
}

#[test]
fn a_reported_evidence_is_withheld_when_a_range_cuts_a_prior_that_the_files_lack() {
    let reported_within = |lower, upper| {
        let mut run = gaussian("nested", &[("x", 0.0)], 0.0, 2000);
        run.info.reported = Some(Reported { ln_z: -2.5, error: Some(0.1) });
        let parameter = &mut run.info.parameters[0];
        (parameter.prior, parameter.bounds) = (Some(Prior::Missing), Bounds::default());
        let mut local = LocalAnalysis::of([run]);
        let id = local.analysis.entries()[0].id;
        local.analysis.edit_run(id, |settings| {
            settings.selection.ranges.insert("x".into(), Interval { lower, upper });
        });
        local.settle(|analysis| analysis.evidence(id, Estimator::Auto)).unwrap()
    };
    assert_eq!(reported_within(-20.0, 20.0).unwrap().ln_z, -2.5);
    assert_eq!(reported_within(0.0, 20.0).unwrap_err().code, "prior-unknown");
}
