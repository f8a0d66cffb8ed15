//! Typesetting, axes, figures, tables and their exports.

#[path = "../support/mod.rs"]
mod support;

mod charts;
mod inspect;
mod tables_as_files;
mod tex;
mod ticks;
