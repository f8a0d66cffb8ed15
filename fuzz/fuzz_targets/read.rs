//! Discovers and reads arbitrary files, and checks what every reading promises.
//!
//! An input is any number of files, each as `\x1c` + path + `\n` + contents. The tests
//! give the first seeds.
#![no_main]

#[allow(dead_code)]
#[path = "../../tests/formats/fixtures.rs"]
mod fixtures;
#[path = "../../tests/formats/promises.rs"]
mod promises;

use fixtures::{EVERY_FORMAT, memory, read_all, sources};
use std::fs;

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/read");

fn write_seeds() {
    fs::create_dir_all(CORPUS).unwrap();
    for (index, files) in EVERY_FORMAT.iter().enumerate() {
        let seed: String = files.iter().map(|(path, text)| format!("\x1c{path}\n{text}")).collect();
        fs::write(format!("{CORPUS}/seed-{index}"), seed).unwrap();
    }
}

fn file(part: &[u8]) -> Option<(&str, &[u8])> {
    let end = part.iter().position(|&byte| byte == b'\n')?;
    Some((str::from_utf8(&part[..end]).ok()?, &part[end + 1..]))
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| {
    let files: Vec<_> = input.split(|&byte| byte == 0x1c).filter_map(file).collect();
    read_all(&sources(&memory(&files)), &[]).iter().for_each(promises::assert_sound);
});
