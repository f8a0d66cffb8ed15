use super::{fixing, gaussian, probabilities};
use chainmix::analysis::saved::{Contents, Part, Verification, read_documents, write_container};
use chainmix::analysis::{Analysis, Estimator, LocalAnalysis, ModelPrior};
use chainmix::chain::Diagnostic;
use chainmix::figures::{self, Cache, FigureId, Style};
use chainmix::formats::MemoryFile;
use chainmix::numeric::Random;
use serde_json::Value;

fn original() -> LocalAnalysis {
    let simple = fixing(gaussian("a", &[("x", 0.0)], 0.0, 600), "y", 0.0);
    let mut local = LocalAnalysis::of([simple, gaussian("b", &[("x", 1.0), ("y", 1.0)], 2.0, 600)]);
    local.analysis.edit(|settings| settings.prior = ModelPrior::Occam);
    local
}

fn open(bytes: &[u8]) -> Result<(LocalAnalysis, Value), Diagnostic> {
    let mut local = LocalAnalysis::default();
    let report = local.open(&MemoryFile::new("test.chainmix", bytes.to_vec()))?;
    Ok((local, report))
}

fn with_manifest(bytes: &[u8], change: impl Fn(&mut Value)) -> Vec<u8> {
    let mut parts: Vec<Part> =
        read_documents(&MemoryFile::new("test.chainmix", bytes.to_vec())).unwrap();
    let mut manifest = serde_json::from_slice(&parts[0].bytes).unwrap();
    change(&mut manifest);
    parts[0].bytes = manifest.to_string().into_bytes();
    write_container(&parts).unwrap()
}

fn triangle(local: &mut LocalAnalysis) -> figures::Figure {
    local.settle(|analysis| {
        figures::draw(&FigureId::Triangle, analysis, &Style::two_column(), &mut Cache::default())
    })
}

#[test]
fn both_kinds_of_file_give_the_same_report_and_figure_under_any_prior() {
    for contents in [Contents::WithSamples, Contents::ResultsOnly] {
        let mut original = original();
        let (mut opened, _) = open(&original.save(contents).unwrap()).unwrap();
        assert_eq!(opened.analysis.has_all_samples(), contents == Contents::WithSamples);
        assert_eq!(opened.settle(Analysis::report), original.settle(Analysis::report));
        for local in [&mut original, &mut opened] {
            local.analysis.edit(|settings| {
                (settings.prior, settings.estimator) = (ModelPrior::Flat, Estimator::Harmonic)
            });
        }
        assert_eq!(opened.settle(Analysis::report), original.settle(Analysis::report));
        assert!(triangle(&mut opened) == triangle(&mut original));
    }
}

#[test]
fn verification_recomputes_and_notices_a_changed_number() {
    let (mut opened, mut saved) = open(&original().save(Contents::WithSamples).unwrap()).unwrap();
    opened.analysis.forget(|_| true);
    let again = opened.settle(Analysis::report);
    assert!(Verification::of(&saved, &again).passed());
    saved["datasets"][0]["models"][1]["probability"] = 0.5.into();
    let differences = Verification::of(&saved, &again).differences;
    assert!(
        differences.len() == 1 && differences[0].contains("models[b].probability"),
        "{differences:?}"
    );
}

#[test]
fn a_newer_format_and_impossible_settings_are_refused_in_words() {
    let bytes = original().save(Contents::ResultsOnly).unwrap();
    let refusal = |change: fn(&mut Value)| open(&with_manifest(&bytes, change)).err().unwrap().code;
    assert_eq!(refusal(|manifest| manifest["format"] = 2.into()), "saved-newer");
    assert_eq!(refusal(|manifest| manifest["settings"]["smoothing"] = 0.into()), "saved-damaged");
    assert_eq!(
        refusal(|manifest| manifest["runs"][0]["summaries"] = "gone.json".into()),
        "saved-damaged"
    );
}

#[test]
fn damage_anywhere_is_reported_or_harmless() {
    let mut original = original();
    let (bytes, expected) =
        (original.save(Contents::WithSamples).unwrap(), original.settle(Analysis::report));
    let mut random = Random::new(4);
    for _ in 0..200 {
        let mut damaged = bytes.clone();
        damaged[random.below(bytes.len())] ^= 1 << random.below(8);
        if let Ok((mut opened, _)) = open(&damaged) {
            assert_eq!(opened.settle(Analysis::report).datasets, expected.datasets);
            assert_eq!(
                opened.analysis.has_all_samples(),
                opened.analysis.file_diagnostics.is_empty()
            );
        }
        assert!(open(&bytes[..random.below(bytes.len() - 22)]).is_err());
    }
}

#[test]
fn files_of_format_1_open_whole() {
    for name in ["format-1-samples", "format-1-results"] {
        let path =
            format!("{}/tests/analysis/fixtures/{name}.chainmix", env!("CARGO_MANIFEST_DIR"));
        let (mut opened, saved) = open(&std::fs::read(path).unwrap()).unwrap();
        let report = opened.settle(Analysis::report);
        assert!(Verification::of(&saved, &report).passed(), "{name}");
        assert_eq!(probabilities(&report).len(), 2);
        assert_eq!(opened.analysis.has_all_samples(), name.ends_with("samples"));
        assert!(triangle(&mut opened).panels.len() >= 3 && !opened.analysis.lacked_samples());
    }
}
