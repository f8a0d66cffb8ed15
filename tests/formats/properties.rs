//! Seeded properties: how bytes arrive never matters, and no bytes can break a promise of `Run`.

use crate::arrays::small;
use crate::fixtures::*;
use crate::more_samplers::{CODA, PTMCMC, SIMPLEMC};
use crate::other_fields::emcee_file;
use crate::packing::{gzip, tar, zip};
use crate::promises::assert_sound;
use chainmix::formats::{MemoryFile, ReadSeek, Source};
use chainmix::numeric::Random;
use std::io::{self, Read, Seek, SeekFrom};

/// A file that gives at most a random few bytes at each read.
struct Trickle(MemoryFile, u64);

struct Chunks<'a>(Box<dyn ReadSeek + 'a>, Random, usize);

impl Source for Trickle {
    fn path(&self) -> &str {
        self.0.path()
    }

    fn size(&self) -> u64 {
        self.0.size()
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(Chunks(self.0.open()?, Random::new(self.1), 1 << (self.1 % 10))))
    }
}

impl Read for Chunks<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1 + self.1.below(self.2));
        self.0.read(&mut buffer[..length])
    }
}

impl Seek for Chunks<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

fn file_sets() -> Vec<Vec<(&'static str, Vec<u8>)>> {
    let owned = |files: &[(&'static str, &str)]| {
        files.iter().map(|&(path, text)| (path, text.into())).collect()
    };
    let mut sets: Vec<Vec<_>> = EVERY_FORMAT.into_iter().map(owned).collect();
    let rows = COBAYA_CHAIN.split_once('\n').unwrap().1;
    let long = format!("{COBAYA_CHAIN}{}é\n{rows}1 2", rows.repeat(20)).replace('\n', "\r\n");
    let wide = format!("\u{feff}{long}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    sets.extend(
        [
            ("m.1.txt", wide),
            ("m.1.txt.gz", gzip(long.as_bytes())),
            ("m.1.txt", long.into()),
            ("a.zip", zip(EVERY_FORMAT[0])),
            ("a.tar", tar(EVERY_FORMAT[1])),
            ("a.h5", emcee_file()),
        ]
        .map(|file| vec![file]),
    );
    let binary = ["records.npy", "columns.npz", "matrix.npz", "astropy.fits", "arrays.h5"];
    let parquet =
        ["plain", "pandas", "polars", "gzip", "vector"].map(|name| format!("{name}.parquet"));
    for name in binary.into_iter().chain(parquet.iter().map(String::as_str)) {
        sets.push(vec![(if name.ends_with(".npz") { "m.npz" } else { "m.dat" }, small(name))]);
    }
    sets.extend([&PTMCMC[..], &SIMPLEMC, &CODA].map(owned));
    sets
}

#[test]
fn any_split_into_chunks_gives_the_same_run() {
    for files in file_sets() {
        let whole = run(&files);
        for seed in 0..20 {
            let split: Vec<Trickle> =
                memory(&files).into_iter().map(|file| Trickle(file, seed)).collect();
            let run = read_all(&sources(&split), &[]).remove(0).unwrap();
            assert_eq!((contents(&run), &run.info), (contents(&whole), &whole.info), "seed {seed}");
        }
    }
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    const PIECES: [&str; 20] = [
        "nan",
        "-inf",
        "1e999",
        "1e308",
        "0",
        "-",
        "\n",
        "\r",
        "#",
        "\"",
        ",",
        ";",
        "\t",
        " ",
        "é",
        "*",
        "[",
        "{",
        "=",
        "99999999999999999999",
    ];
    let start = random.below(bytes.len() + 1);
    let end = bytes.len().min(start + random.below(12));
    let replacement: Vec<u8> = match random.below(12) {
        0 => return bytes.truncate(start),
        1 | 2 => Vec::new(),
        3 => bytes[start..end].repeat(3),
        4..7 => (start..end.min(start + 2))
            .map(|_| random.below(256) as u8)
            .chain(bytes[end.min(start + 2)..end].to_vec())
            .collect(),
        _ => PIECES[random.below(PIECES.len())].into(),
    };
    bytes.splice(start..end, replacement);
}

#[test]
fn mutated_files_give_a_sound_run_or_a_refusal() {
    let mut random = Random::new(2);
    let (mut runs, mut refusals) = (0, 0);
    for files in file_sets() {
        for _ in 0..1000 {
            let mut files = files.clone();
            for _ in 0..=random.below(4) {
                let index = random.below(files.len());
                mutate(&mut files[index].1, &mut random);
            }
            for outcome in read_all(&sources(&memory(&files)), &[]) {
                *if outcome.is_ok() { &mut runs } else { &mut refusals } += 1;
                assert_sound(&outcome);
            }
        }
    }
    assert!(runs > 3000 && refusals > 1000, "{runs} runs and {refusals} refusals");
}
