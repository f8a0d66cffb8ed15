//! Densities, limits and their averages, against closed forms and GetDist.

mod averages;
mod awkward;
mod draws;
mod joints;
mod limits;
mod printing;
#[path = "../support/mod.rs"]
mod support;
