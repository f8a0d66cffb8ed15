//! The `wasm-bindgen` program, with only the flags that Trunk and `scripts/site.mjs` give it.
//!
//! The work is done by wasm-bindgen's own library. Its own program comes with a test runner, a web
//! server and TLS, which take longer to compile than that library does.

use anyhow::{Context, Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let mut bindgen = Bindgen::new();
    bindgen.typescript(true).omit_default_module_path(false);
    let mut folder = None;
    for word in std::env::args().skip(1) {
        match word.split_once('=').filter(|_| word.starts_with("--")).unwrap_or((&word, "")) {
            ("--version", "") => {
                println!("wasm-bindgen {}", env!("CARGO_PKG_VERSION"));
                return Ok(());
            }
            ("--out-dir", path) => folder = Some(path.to_owned()),
            ("--out-name", name) => _ = bindgen.out_name(name),
            ("--target", "no-modules") => _ = bindgen.no_modules(true)?,
            ("--no-typescript", "") => _ = bindgen.typescript(false),
            ("--no-demangle", "") => _ = bindgen.demangle(false),
            ("--remove-name-section", "") => _ = bindgen.remove_name_section(true),
            (path, "") if !path.starts_with('-') => _ = bindgen.input_path(path),
            _ => bail!("{word} is not among the flags in scripts/bindgen/main.rs"),
        }
    }
    bindgen.generate(folder.context("--out-dir is missing")?)
}
