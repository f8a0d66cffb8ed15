//! Each module uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 17] = [
    "numeric",
    "prose",
    "tex",
    "formula",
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
    "command",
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

/// The parts of `formats/`. Readers sit above a toolkit that knows no format, and below a detector
/// that knows them all.
const FORMAT_LAYERS: [&str; 8] =
    ["limits", "names", "failure", "text", "files", "toolkit", "readers", "detector"];

/// The modules in `folder`, each with those beside it that it uses. `path` is the folder's own.
fn uses_within(folder: &Path, path: &str) -> Vec<(String, Vec<String>)> {
    let modules = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let with_uses = |module: PathBuf| {
        let mut used = Vec::new();
        for file in if module.is_dir() { sources(&module) } else { vec![module.clone()] } {
            let depth = file.strip_prefix(folder).unwrap().iter().count();
            let relative = "super::".repeat(depth - usize::from(file.ends_with("mod.rs")));
            let text = fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]").next().unwrap().lines();
            let code: String = code.filter(|line| !line.trim_start().starts_with("//")).collect();
            for rest in code.split(path).skip(1).chain(code.split(&relative).skip(1)) {
                let list = rest.strip_prefix('{').map(|list| list.split('}').next().unwrap());
                let items = list.map_or(vec![rest], |list| list.split(',').collect());
                for item in items {
                    let name = item.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next();
                    used.extend(
                        name.filter(|name| !["", "super"].contains(name)).map(String::from),
                    );
                }
            }
        }
        (module.file_stem().unwrap().to_string_lossy().into_owned(), used)
    };
    modules.filter(|module| !module.ends_with("mod.rs")).map(with_uses).collect()
}

#[test]
fn no_part_of_formats_uses_a_later_one() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/formats");
    let modules = uses_within(&folder, "crate::formats::");
    assert_eq!(modules.len(), FORMAT_LAYERS.len());
    for (module, used) in modules {
        let place = FORMAT_LAYERS.iter().position(|layer| *layer == module).unwrap();
        for name in used {
            assert!(FORMAT_LAYERS[..=place].contains(&name.as_str()), "{module} uses {name}");
        }
    }
}

#[test]
fn neither_the_toolkit_nor_the_readers_import_each_other_in_a_ring() {
    for part in ["toolkit", "readers"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/formats").join(part);
        let mut left = uses_within(&folder, &format!("crate::formats::{part}::"));
        assert!(left.iter().any(|(_, used)| !used.is_empty()));
        while !left.is_empty() {
            let names: Vec<String> = left.iter().map(|(name, _)| name.clone()).collect();
            left.retain(|(own, used)| used.iter().any(|name| name != own && names.contains(name)));
            assert!(left.len() < names.len(), "a ring among {names:?}");
        }
    }
}
