//! Densities, limits and their averages, against closed forms and GetDist.

mod averages;
mod awkward;
mod draws;
mod exports;
mod joints;
mod limits;
mod printing;
mod reference;
#[path = "../support/mod.rs"]
mod support;
