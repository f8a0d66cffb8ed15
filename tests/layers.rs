//! Each module uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 15] = [
    "numeric",
    "prose",
    "tex",
    "chain",
    "formats",
    "evidence",
    "marginals",
    "averaging",
    "analysis",
    "tables",
    "figures",
    "export",
    "front",
    "lessons",
    "web",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_module_uses_a_later_one_and_only_the_page_knows_the_browser() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut checked = 0;
    for (place, layer) in LAYERS.iter().enumerate().filter(|(_, layer)| **layer != "web") {
        let later = LAYERS[place + 1..].iter().map(|later| format!("crate::{later}"));
        let forbidden: Vec<_> = later
            .chain(["crate::{", "web_sys", "js_sys", "wasm_bindgen"].map(String::from))
            .collect();
        let alone = Some(root.join(format!("{layer}.rs"))).filter(|file| file.exists());
        for path in sources(&root.join(layer)).into_iter().chain(alone) {
            let text = fs::read_to_string(&path).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                assert!(
                    !forbidden.iter().any(|name| line.contains(name)),
                    "{}: {line}",
                    path.display()
                );
            }
            checked += 1;
        }
    }
    assert!(checked > LAYERS.len());
}
