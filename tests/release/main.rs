//! A program written against release 6f48016, with files and links that the release made.
//!
//! It uses the released interface alone, with struct literals and exhaustive matches. Never edit it
//! to suit a change: if it stops building or passing, the change is a break.

use chainmix::analysis::saved::{Contents, Verification};
use chainmix::analysis::{
    Analysis, Answer, Baseline, Estimator, Holder, LocalAnalysis, ModelPrior, Query, Reply, Report,
    Request, RunSettings, Settings,
};
use chainmix::chain::{
    Bounds, Chain, DataIdentity, Interval, Parameter, Prior, Run, RunInfo, Sampling, Selection,
};
use chainmix::export::{self, TableFormat};
use chainmix::figures::{self, Cache, FigureId, Style, TableId};
use chainmix::formats::MemoryFile;
use chainmix::numeric::Random;
use serde_json::Value;

const SAMPLES: &[u8] = include_bytes!("fixtures/samples.chainmix");
const RESULTS: &[u8] = include_bytes!("fixtures/results.chainmix");

const LINK: [(&str, &str); 8] = [
    ("estimator", "harmonic"),
    ("figure.titles", "false"),
    ("limits.levels", "[0.9]"),
    ("parameters", "[\"w\"]"),
    ("prior", "{\"weights\":{\"dark\":0.5,\"flat\":0.5}}"),
    ("run1.name", "flat"),
    ("run2.selection.burn_in", "0.5"),
    ("run2.typed_evidence", "{\"error\":0.1,\"ln_z\":-3.0}"),
];

fn open(bytes: &[u8]) -> (LocalAnalysis, Value) {
    let mut local = LocalAnalysis::default();
    let saved = local.open(&MemoryFile::new("old.chainmix", bytes.to_vec())).unwrap();
    (local, saved)
}

/// A unit Gaussian of this peak ln L, under a flat prior 20 wide.
fn gaussian(name: &str, peak: f64) -> Run {
    let mut random = Random::new(name.len() as u64);
    let x: ndarray::Array1<f64> = (0..4000).map(|_| random.normal()).collect();
    let ln_like = x.mapv(|x| peak - 0.5 * x * x);
    let parameter = Parameter {
        name: "x".into(),
        latex: None,
        prior: Some(Prior::Flat),
        bounds: Bounds { lower: Some(-10.0), upper: Some(10.0) },
        renames: Vec::new(),
        quantity: None,
    };
    let info = RunInfo {
        name: name.into(),
        format: "mine".into(),
        sampling: Sampling::Mcmc,
        burn_in: Some(0.0),
        temperature: None,
        parameters: vec![parameter],
        fixed: Vec::new(),
        data: DataIdentity { likelihoods: vec!["d".into()], user_functions: vec![], label: None },
        reported: None,
        caveats: Vec::new(),
        mapping: Vec::new(),
        questions: Vec::new(),
        diagnostics: Vec::new(),
    };
    let chain = Chain {
        file: "chain".into(),
        weight: ndarray::Array1::ones(x.len()),
        columns: vec![x],
        ln_post: Some(&ln_like - libm::log(20.0)),
        ln_like: Some(ln_like),
    };
    Run { info, chains: vec![chain] }
}

fn everything(analysis: &Analysis) -> Report {
    for id in FigureId::ALL {
        let figure = figures::draw(id, analysis, &Style::one_column(), &mut Cache::default());
        assert!(export::svg(&figure).contains("<svg") && !id.caption().is_empty());
    }
    for id in TableId::ALL {
        assert!(!export::table(&figures::tabulate(*id, analysis), TableFormat::Latex).is_empty());
    }
    analysis.saved_documents(Contents::ResultsOnly);
    analysis.report()
}

#[test]
fn a_driver_of_one_s_own_reaches_every_figure_and_table() {
    let (mut analysis, mut holders) = (Analysis::default(), Vec::new());
    for run in [gaussian("a", 0.0), gaussian("bb", libm::log(3.0))] {
        let id = analysis.reserve_id();
        analysis.insert_run(id, "", run.info.clone(), run.files(), RunSettings::default());
        holders.push((id, Holder::new(run)));
    }
    let report = loop {
        if let Some(report) = analysis.complete(everything) {
            break report;
        }
        for Request { run, generation, selection, smoothing, query } in analysis.take_requests(4) {
            let holder = &mut holders.iter_mut().find(|(id, _)| *id == run).unwrap().1;
            let request = Request { run, generation, selection, smoothing, query };
            let Reply { run, generation, query, answer } = holder.reply(&request);
            assert!(match query {
                Query::Overview => matches!(answer, Answer::Overview(_)),
                Query::Learned => matches!(answer, Answer::Learned(Ok(_))),
                Query::Marginal(_) | Query::Joint(..) | Query::Scatter(..) | Query::Walls => true,
                Query::HarmonicTerms | Query::Trace(_) | Query::BurnInScan | Query::Rows => true,
            });
            analysis.accept(Reply { run, generation, query, answer });
        }
    };
    let Report { format: 1, datasets, diagnostics: _ } = report else { panic!("another format") };
    assert_eq!(datasets[0].reliable, Some(true));
    assert!((datasets[0].models[1].probability.unwrap() - 0.75).abs() < 0.01);
}

#[test]
fn its_files_open_whole_and_show_the_numbers_that_they_were_saved_with() {
    for bytes in [SAMPLES, RESULTS] {
        let (mut local, saved) = open(bytes);
        let report = local.settle(everything);
        assert!(Verification::of(&saved, &report).passed());
        assert_eq!((report.diagnostics.len(), local.analysis.lacked_samples()), (0, false));
        let Settings { prior, smoothing, limits, figure, .. } = local.analysis.settings();
        assert_eq!(prior, &"lcdm=0.8,dark=0.2".parse::<ModelPrior>().unwrap());
        assert_eq!((*smoothing, &limits.levels[..]), (1.2, &[0.68, 0.99][..]));
        assert_eq!(figure.bands[0].label, "local");
        let selection = Selection {
            burn_in: Some(0.1),
            files_off: Default::default(),
            ranges: [("H0".into(), Interval { lower: 55.0, upper: 85.0 })].into(),
        };
        assert_eq!(local.analysis.entries()[0].settings.selection, selection);
        assert_eq!(local.analysis.datasets()[0].models[1].colour, Some([0xaa, 0x33, 0x77]));
    }
}

#[test]
fn a_file_saved_again_passes_the_released_verification() {
    let (mut local, _) = open(SAMPLES);
    local.analysis.forget(|_| true);
    let (mut again, saved) = open(&local.save(Contents::WithSamples).unwrap());
    again.analysis.forget(|_| true);
    assert!(Verification::of(&saved, &again.settle(Analysis::report)).passed());
}

#[test]
fn an_analysis_can_be_finished_on_another_thread() {
    let (mut local, _) = open(RESULTS);
    let report = std::thread::spawn(move || local.settle(Analysis::report)).join().unwrap();
    assert_eq!(report.datasets[0].models.len(), 2);
}

#[test]
fn its_links_are_followed_and_written_as_they_were() {
    let (mut local, _) = open(SAMPLES);
    let baseline = Baseline::of(&local.analysis);
    let link = LINK.map(|(key, value)| (key.to_owned(), value.to_owned()));
    baseline.apply(&link, &mut local.analysis).unwrap();
    assert_eq!(baseline.pairs(&local.analysis), link);
    let dataset = &local.settle(Analysis::report).datasets[0];
    assert_eq!((dataset.estimator, dataset.models[0].name.as_str()), (Estimator::Harmonic, "flat"));
    assert_eq!((dataset.models[0].prior, dataset.models[1].rows_kept), (0.5, Some(400)));
}
