//! Compressed files and archives.

use crate::fixtures::*;
use flate2::{Compression, Crc, write::DeflateEncoder, write::GzEncoder};
use std::io::Write;

/// "a,b\n1.5,2.5\n3.5,4.5\n" through `xz`.
const XZ_TABLE: &[u8] = b"\
    \xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x16\x00\x00\x00\x74\x2f\
    \xe5\xa3\x01\x00\x13\x61\x2c\x62\x0a\x31\x2e\x35\x2c\x32\x2e\x35\x0a\x33\x2e\x35\x2c\x34\
    \x2e\x35\x0a\x00\x96\xc0\x27\x48\x3f\x51\x2b\xd5\x00\x01\x2c\x14\xf8\x0a\x6d\x03\x1f\xb6\
    \xf3\x7d\x01\x00\x00\x00\x00\x04\x59\x5a";

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn tar(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = Vec::new();
    let mut add = |name: &str, kind: u8, data: &str| {
        let header = format!(
            "{name:\0<124.100}{:011o}\0{:20}{}{:\0<100}ustar  \0",
            data.len(),
            "",
            kind as char,
            ""
        );
        for part in [&header, data] {
            archive.extend(part.bytes());
            archive.resize(archive.len().next_multiple_of(512), 0);
        }
    };
    for (name, text) in files {
        if name.len() > 100 {
            add("././@LongLink", b'L', name);
        }
        add(name, b'0', text);
    }
    [archive, vec![0; 1024]].concat()
}

pub fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let words = |words: &[usize]| -> Vec<u8> {
        words.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect()
    };
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, text) in files {
        let (mut encoder, mut crc) =
            (DeflateEncoder::new(Vec::new(), Compression::default()), Crc::new());
        encoder.write_all(text.as_bytes()).unwrap();
        crc.update(text.as_bytes());
        let packed = encoder.finish().unwrap();
        let sizes = words(&[crc.sum() as usize, packed.len(), text.len(), name.len()]);
        let shared = [&[20, 0, 0, 0, 8, 0, 0, 0, 0, 0], &sizes[..]].concat();
        directory.extend(
            [b"PK\x01\x02\x14\0", &shared[..], &[0; 10], &words(&[archive.len()]), name.as_bytes()]
                .concat(),
        );
        archive.extend([b"PK\x03\x04", &shared[..], name.as_bytes(), &packed].concat());
    }
    let end = words(&[0, files.len() * 0x10001, directory.len(), archive.len()]);
    [&archive[..], &directory, b"PK\x05\x06", &end, &[0, 0]].concat()
}

#[test]
fn every_format_reads_the_same_from_every_container() {
    for files in EVERY_FORMAT {
        let paths: Vec<String> = files.iter().map(|(path, _)| format!("{path}.gz")).collect();
        let gzipped =
            paths.iter().zip(files).map(|(path, (_, text))| (path.as_str(), gzip(text.as_bytes())));
        let clean = run(files);
        for packed in [
            gzipped.collect(),
            vec![("a.zip", zip(files))],
            vec![("a.tar", tar(files))],
            vec![("a.tar.gz", gzip(&tar(files)))],
        ] {
            assert_eq!(
                (contents(&run(&packed)), run(&packed).info.name),
                (contents(&clean), "m".to_owned())
            );
        }
    }
}

#[test]
fn xz_is_read() {
    assert_eq!(column(&run(&[("t.csv.xz", XZ_TABLE)]), "b"), [2.5, 4.5]);
}

#[test]
fn folders_in_an_archive_keep_their_runs_apart() {
    let deep = format!("{}m.1.txt", "long/".repeat(30));
    let files =
        [("a/m.1.txt", COBAYA_CHAIN), (&deep, COBAYA_CHAIN), ("__MACOSX/a/._m.1.txt", "\0\x05")];
    for archive in [zip(&files), tar(&files)] {
        let discovery = found(&[("x", archive)]);
        let keys: Vec<&str> = discovery.plans.iter().map(|plan| plan.key.as_str()).collect();
        assert_eq!(keys, ["x/a/m", &format!("x/{}m", "long/".repeat(30))]);
        assert_eq!((discovery.plans[0].sources(), discovery.diagnostics.len()), (vec!["x"], 0));
    }
}

fn long_table() -> String {
    (0..20_000).fold("a,b\n".to_owned(), |text, row| text + &format!("{row}.5,{}\n", row * row))
}

#[test]
fn a_cut_gzip_file_keeps_its_whole_rows() {
    let packed = gzip(long_table().as_bytes());
    let run = run(&[("t.csv.gz", &packed[..packed.len() / 2])]);
    let rows = column(&run, "b");
    assert!(rows.len() > 5000 && rows.iter().zip(0..).all(|(b, row)| *b == f64::from(row * row)));
    assert_eq!(reports(&run), [("file-cut-short", Some(rows.len() as u64 + 2))]);
}

#[test]
fn a_wrong_checksum_or_a_cut_archive_is_refused() {
    let mut archive = zip(&[("t.csv", &long_table())]);
    assert_eq!(refusal(&[("a.zip", &archive[..1000])]).code, "file-cut-short");
    let crc = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap() + 16;
    archive[crc] ^= 1;
    assert!(refusal(&[("a.zip", archive)]).message.contains("checksum"));
}

#[test]
fn links_in_a_tar_are_read_or_reported() {
    use tar::EntryType::{Link, Symlink};
    let mut builder = tar::Builder::new(Vec::new());
    let mut link = |kind, name: &str, target: &str| {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(0);
        builder.append_link(&mut header, name, target).unwrap();
    };
    link(Symlink, "soft/m.1.txt", "../real/./m.1.txt");
    link(Link, "soft/m.updated.yaml", "real/m.updated.yaml");
    link(Symlink, "folder", "real");
    link(Symlink, "lost.1.txt", "/elsewhere/m.1.txt");
    link(Symlink, "loop.1.txt", "loop.1.txt");
    let files = tar(&[("real/m.1.txt", COBAYA_CHAIN), ("real/m.updated.yaml", COBAYA_YAML)]);
    let archive = memory(&[("a.tgz", gzip(&[builder.get_ref().clone(), files].concat()))]);
    let (runs, faults): (Vec<_>, Vec<_>) =
        read_all(&sources(&archive), &[]).into_iter().partition(Result::is_ok);
    let expected = contents(&run(EVERY_FORMAT[0]));
    assert_eq!(runs.iter().flatten().map(contents).collect::<Vec<_>>(), [&*expected; 3]);
    assert_eq!(faults.len(), 2);
    assert!(faults.into_iter().all(|fault| fault.unwrap_err().message.contains("is a link to")));
}
