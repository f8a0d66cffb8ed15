//! A run read in parts is the run read whole, or is not put together at all.

use crate::fixtures::*;
use chainmix::chain::{Answers, Run};
use chainmix::formats::{assemble, discover, read};

fn in_parts(files: &[(&str, String)], count: usize) -> Option<Run> {
    let files = memory(files);
    let parts = discover(&sources(&files)).plans[0].parts(count);
    let read = |part| read(part, &sources(&files), &Answers::new(), &mut |_| {}).ok();
    assemble(parts.iter().map(read).collect::<Option<_>>()?)
}

/// Three different chains, the last of them changed by `edit`.
fn cobaya(edit: &dyn Fn(&str) -> String) -> Vec<(&'static str, String)> {
    vec![
        ("m.1.txt", COBAYA_CHAIN.to_owned() + "stray words\n"),
        ("m.2.txt", COBAYA_CHAIN.replace("70.25", "70.50")),
        ("m.3.txt", edit(&COBAYA_CHAIN.replace("70.25", "70.75"))),
        ("m.updated.yaml", COBAYA_YAML.to_owned()),
    ]
}

#[test]
fn parts_give_the_same_rows_and_the_same_warnings_in_the_same_order() {
    let files = cobaya(&|chain| chain.to_owned() + "  1  5.00  70.");
    let whole = run(&files);
    assert_eq!(reports(&whole), [("stray-text", Some(5)), ("half-written-row", Some(5))]);
    for count in [2, 3, 8] {
        assert_eq!(in_parts(&files, count).as_ref(), Some(&whole));
    }
    let cosmomc = [
        ("c_1.txt", COSMOMC_CHAIN),
        ("c_2.txt", &COSMOMC_CHAIN.replace("0.15", "0.16")),
        ("c.paramnames", COSMOMC_NAMES),
        ("c.ranges", COSMOMC_RANGES),
        ("c.inputparams", COSMOMC_INPUTS),
    ]
    .map(|(name, text)| (name, text.to_owned()));
    assert_eq!(in_parts(&cosmomc, 2), Some(run(&cosmomc)));
}

#[test]
fn parts_that_say_different_things_about_the_run_are_not_assembled() {
    let edits: [&dyn Fn(&str) -> String; 4] = [
        &|chain| chain.replace("68.50", "168.5"),
        &|chain| chain.replace("H0       x", "x       H0"),
        &|chain| {
            chain.replace("5.00   70", "2.50   70").replace("4.50", "2.25").replace("6.25", "3.125")
        },
        &|_| String::new(),
    ];
    for (number, edit) in edits.into_iter().enumerate() {
        assert_eq!(in_parts(&cobaya(edit), 3), None, "edit {number}");
    }
}

#[test]
fn small_runs_and_formats_whose_files_depend_on_each_other_stay_whole() {
    assert_eq!(found(&cobaya(&str::to_owned)).plans[0].parts_for(8), []);
    let montepython = [
        ("r/log.param", LOG_PARAM),
        ("r/2024-01-31_10__1.txt", MONTEPYTHON_CHAIN),
        ("r/2024-01-31_10__2.txt", MONTEPYTHON_CHAIN),
    ];
    assert_eq!(found(&montepython).plans[0].parts(2), []);
}
