//! Reading chain files: each format, then what holds for all of them.

mod analysed;
mod arrays;
mod by_products;
mod cobaya;
mod cosmology_runs;
mod cosmomc;
mod cosmosis;
mod damage;
mod fixtures;
mod grouping;
mod identities;
mod montepython;
mod more_samplers;
mod nested;
mod numbers;
mod other_fields;
mod packing;
mod parts;
mod promises;
mod properties;
mod published;
mod real_samplers;
mod refusals;
mod row_checks;
mod same_run;
mod saved_forms;
#[path = "../support/mod.rs"]
mod support;
mod tables;
mod toy;
