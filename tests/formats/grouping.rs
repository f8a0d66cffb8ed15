//! Which files make a run, in memory and on disk.

use crate::fixtures::*;
use chainmix::chain::Answers;
use chainmix::formats::{Discovery, Source, discover, gather, read};
use std::fs;
use std::path::Path;

#[test]
fn a_run_keeps_its_key_as_its_files_arrive() {
    for files in EVERY_FORMAT {
        assert_eq!(found(&files[..1]).plans[0].key, found(files).plans[0].key);
    }
    let key = |files: &[(&str, &str)]| found(files).plans[0].key.clone();
    assert_eq!(
        key(&[("m_1.txt", COSMOMC_CHAIN)]),
        key(&[("m_1.txt", COSMOMC_CHAIN), ("m_2.txt", COSMOMC_CHAIN)])
    );
}

#[test]
fn a_sidecar_with_no_folder_joins_the_one_run_that_it_can_belong_to() {
    let run = run(&[("c/m.1.txt", COBAYA_CHAIN), ("m.updated.yaml", COBAYA_YAML)]);
    assert_eq!(sampled(&run), ["H0", "x"]);
    let late = crate::fixtures::run(&[
        ("c/2024-01-01_9__1.txt", MONTEPYTHON_CHAIN),
        ("log.param", LOG_PARAM),
    ]);
    assert_eq!(sampled(&late), ["omega_b", "M"]);
    let two = found(&[
        ("a/m.1.txt", COBAYA_CHAIN),
        ("b/m.1.txt", COBAYA_CHAIN),
        ("m.updated.yaml", COBAYA_YAML),
    ]);
    assert_eq!(two.passed_over[0].file, "m.updated.yaml");
}

#[test]
fn other_files_are_passed_over_with_a_reason() {
    let discovery = found(&[
        ("c/m.1.txt", COBAYA_CHAIN),
        ("c/m.covmat", "1 0\n0 1\n"),
        ("c/README.txt", "Chains for the paper.\n"),
        ("c/spectrum.dat", "2 1.5\n3 2.5\n"),
        ("c/other.updated.yaml", COBAYA_YAML),
        ("c/Makefile", "all:\n"),
        ("c/truth.json", "{}"),
    ]);
    assert_eq!(
        (discovery.plans.len(), discovery.passed_over.len(), discovery.diagnostics),
        (1, 6, vec![])
    );
    assert!(discovery.passed_over.iter().any(|file| file.reason.contains("covariance")));
}

#[test]
fn plans_survive_json_and_progress_reaches_their_size() {
    for files in EVERY_FORMAT.map(memory) {
        let sources = sources(&files);
        let discovery = discover(&sources);
        let copy: Discovery =
            serde_json::from_str(&serde_json::to_string(&discovery).unwrap()).unwrap();
        assert_eq!(copy, discovery);
        let mut heard = Vec::new();
        read(&copy.plans[0], &sources, &Answers::new(), &mut |bytes| heard.push(bytes)).unwrap();
        assert!(heard.is_sorted() && heard.last() == Some(&copy.plans[0].bytes));
    }
}

#[test]
fn an_argument_gives_a_chain_a_run_or_a_folder() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gather");
    fs::create_dir_all(folder.join("sub")).unwrap();
    for chain in ["m.1.txt", "m.2.txt", "m_OLD.1.txt", "sub/m.1.txt"] {
        fs::write(folder.join(chain), COBAYA_CHAIN).unwrap();
    }
    fs::write(folder.join("m.updated.yaml"), COBAYA_YAML).unwrap();
    let gathered = |argument: &str| -> Vec<String> {
        let files = gather(&folder.join(argument)).unwrap();
        files.iter().map(|file| file.path().rsplit("gather/").next().unwrap().to_owned()).collect()
    };
    assert_eq!(gathered("m.2.txt"), ["m.2.txt", "m.updated.yaml"]);
    assert_eq!(gathered("m"), ["m.1.txt", "m.2.txt", "m.updated.yaml"]);
    assert_eq!(gathered("m.updated.yaml"), gathered("m"));
    assert_eq!(gathered("").len(), 5);
    assert_eq!(gather(&folder.join("absent")).unwrap_err().code, "not-found");
}
