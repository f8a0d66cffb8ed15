//! Typesetting, axes, figures, tables and their exports.

#[path = "../support/mod.rs"]
mod support;

mod charts;
mod for_a_paper;
mod inspect;
mod one_parameter;
mod reference;
mod rivals;
mod tables;
mod tables_as_files;
mod tex;
mod ticks;
mod triangle;
