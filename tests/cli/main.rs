//! The command line, run as a user would.

#[path = "../support/mod.rs"]
mod support;

use chainmix::analysis::saved::read_documents;
use chainmix::formats::DiskFile;
use chainmix::numeric::Random;
use serde_json::Value;
use std::f64::consts::{LN_10, TAU};
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};
use support::assert_near;

/// A folder with the Cobaya runs `one` and `two` of a unit Gaussian, whose evidences are as 1 to 3.
struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let folder =
            Self(PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("home-of-alice").join(name));
        let _ = fs::remove_dir_all(&folder.0);
        fs::create_dir_all(&folder.0).unwrap();
        let (mut random, ln_width) = (Random::new(7), libm::log(20.0));
        for (root, peak) in [("one", 0.0), ("two", libm::log(3.0))] {
            for chain in 1..=2 {
                let rows = (0..2000).map(|_| {
                    let x = random.normal();
                    let chi2 = x * x - 2.0 * peak;
                    format!("1 {} {x} {ln_width} {chi2}\n", ln_width + chi2 / 2.0)
                });
                folder.write(
                    &format!("{root}.{chain}.txt"),
                    &format!(
                        "# weight minuslogpost x minuslogprior chi2\n{}",
                        rows.collect::<String>()
                    ),
                );
            }
            folder.write(&format!("{root}.updated.yaml"), "output: /home/alice/run\nlikelihood: {test: {path: /home/alice}}\nparams: {x: {prior: {min: -10, max: 10}}}\n");
        }
        folder
    }

    fn write(&self, name: &str, contents: &str) {
        fs::write(self.0.join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.join(name)).unwrap()).into()
    }

    fn run(&self, call: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_chainmix"))
            .current_dir(&self.0)
            .args(call.split_whitespace())
            .output()
            .unwrap()
    }

    fn report(&self, call: &str) -> Value {
        let output = self.run(&format!("{call} --json"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn first(&self, call: &str, pointer: &str) -> f64 {
        self.report(call)["datasets"][0]["models"][0]
            .pointer(pointer)
            .and_then(Value::as_f64)
            .unwrap()
    }
}

#[test]
fn runs_keep_the_order_of_the_arguments_and_get_their_exact_probabilities() {
    let folder = Folder::new("order");
    assert_near(folder.first("two one", "/probability"), 0.75, 0.01);
    assert_near(folder.first(".", "/probability"), 0.25, 0.01);
    assert_near(folder.first(". --prior one=0.75,two=0.25", "/probability"), 0.5, 0.01);
    let tables = String::from_utf8(folder.run(".").stdout).unwrap();
    assert!(tables.contains("2800 of 4000") && tables.contains("Averaged over both"), "{tables}");
}

#[test]
fn flags_reach_the_run_that_they_name() {
    let folder = Folder::new("flags");
    assert_eq!(folder.first(". --burn-in 0.1 --burn-in one:500", "/rows_kept"), 3000.0);
    assert_eq!(folder.first(". --skip one.2.txt", "/rows_kept"), 1400.0);
    assert_eq!(folder.first(". --join two=one", "/rows"), 8000.0);
    let ln_z = 0.5 * libm::log(TAU) - libm::log(20.0);
    assert_near(
        folder.first(". --range one:x=-100:100", "/evidence/learned/ln_z"),
        ln_z - LN_10,
        0.03,
    );
    assert_eq!(folder.first(". --ln-z one=-3,0.2", "/evidence/reported/error"), 0.2);
    assert_eq!(folder.report(". --group two=other")["datasets"][1]["name"], "other");
    let matched = folder.report(". --match two:x=y,2 --fix one:y=0 --params y");
    assert_near(
        matched["datasets"][0]["parameters"][0]["by_model"]["two"]["sd"].as_f64().unwrap(),
        2.0,
        0.1,
    );
}

#[test]
fn a_wrong_call_exits_with_2_and_names_the_fault() {
    let folder = Folder::new("wrong");
    for (call, fault) in [
        ("--estimator best", "expected one of"),
        ("--prior three=1", "no model called `three`"),
        ("--prior one=1", "leaves nothing for `two`"),
        ("--params nope", "no parameter called `nope`"),
        ("--range x=1:0", "LO must be below HI"),
        ("--range nope=0:1", "not a sampled parameter"),
        ("--burn-in=-1", "must not be negative"),
        ("--burn-in three:0.1", "no run called `three`"),
        ("--triangle plot.png", ".svg or .pdf"),
        ("--table nope=a.tex", "constraints"),
        ("--weight x", "its files settle it"),
    ] {
        let output = folder.run(&format!(". {call}"));
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && complaint.contains(fault),
            "{call}: {complaint}"
        );
    }
}

#[test]
fn a_bad_file_costs_only_itself_and_nothing_usable_exits_with_1() {
    let folder = Folder::new("bad");
    folder.write("bad.1.txt", "# weight minuslogpost x minuslogprior chi2\n1 2 oops 3 4\n");
    let report = folder.report(".");
    assert_eq!(report["datasets"][0]["models"].as_array().unwrap().len(), 2);
    let error = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .find(|found| found["severity"] == "error")
        .unwrap();
    assert_eq!((&error["file"], &error["line"]), (&"bad.1.txt".into(), &2.into()));
    for call in ["bad.1.txt", "nowhere", "nowhere.chainmix", "one --burn-in 9999"] {
        assert_eq!(folder.run(call).status.code(), Some(1), "{call}");
    }
}

#[test]
fn figures_tables_and_the_averaged_chain_are_written() {
    let folder = Folder::new("write");
    folder.report(". --triangle t.pdf --figure whisker=w.svg --table constraints=c.tex --methods m.tex --averaged-chain out --columns 1");
    for (name, mark) in [
        ("t.pdf", "%PDF"),
        ("w.svg", "<svg"),
        ("c.tex", "tabular"),
        ("m.tex", "Paradiso"),
        ("m.bib", "@"),
    ] {
        assert!(folder.read(name).contains(mark), "{name}");
    }
    let mean = |call| {
        folder.report(call)["datasets"][0]["parameters"][0]["averaged"]["mean"].as_f64().unwrap()
    };
    assert_near(mean("out --params x"), mean("one two"), 1e-6);
}

#[test]
fn a_saved_file_gives_the_same_report_and_holds_no_paths() {
    let folder = Folder::new("save");
    folder.write("notes.pdf", "%PDF");
    folder.write("one.3.txt", "# weight minuslogpost x minuslogprior chi2\n1 2 oops 3 4\n");
    let expected = folder.report(&format!("{} --save full.chainmix", folder.0.display()));
    assert_eq!(
        folder.report("full.chainmix --verify --save small.chainmix --results-only"),
        expected
    );
    assert_eq!(folder.report("small.chainmix"), expected);
    assert_eq!(folder.run("small.chainmix --burn-in 0.5").status.code(), Some(2));
    let parts = read_documents(&DiskFile::new(&folder.0.join("small.chainmix"))).unwrap();
    let text: String = parts.iter().map(|part| String::from_utf8_lossy(&part.bytes)).collect();
    assert!(text.contains("\"sha256\"") && !text.contains("alice"));
}

#[test]
fn the_methods_never_overwrite_a_bibliography_of_the_user_s() {
    let folder = Folder::new("bibliography");
    folder.write("paper.bib", "@book{mine}");
    for _ in 0..2 {
        let output = folder.run("one two --methods paper.tex");
        assert!(String::from_utf8_lossy(&output.stderr).contains("in paper.chainmix.bib"));
    }
    assert_eq!(folder.read("paper.bib"), "@book{mine}");
    assert!(folder.read("paper.chainmix.bib").contains("Paradiso"));
}

#[test]
fn a_range_is_written_in_any_usual_way() {
    let folder = Folder::new("ranges");
    let ln_z = |range: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chainmix"));
        let output =
            command.current_dir(&folder.0).args(["one", "--json", "--range", range]).output();
        let report: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
        report["datasets"][0]["models"][0]["evidence"]["learned"]["ln_z"].as_f64().unwrap()
    };
    for range in ["x=-5:5", "x=[-5, 5]", "x=[-5,5]", "x=-5 5", "x=-5 to 5"] {
        assert_near(ln_z(range), 0.5 * libm::log(TAU) - LN_10, 0.03);
    }
}
