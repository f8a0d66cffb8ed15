//! Reading chain files: each format, then what holds for all of them.

mod cobaya;
mod fixtures;
mod numbers;
#[path = "../support/mod.rs"]
mod support;
